//! The reformulation in which a method takes its steps.

use super::rescaling::Rescaling;
use super::table::Problem;
use crate::catalog::{Domain, MethodInfo};
use crate::instance::{Class, Instance};
use crate::lowered::Sides;
use crate::options::Options;
use crate::reformulate::{
    Feasibility, NormalMap, OnBox, Reformulation, Relaxed, Scaling, Subgame, Whole,
};
use crate::{BoxSet, Error};

pub(super) type Form<'a> = Box<dyn Reformulation + 'a>;

fn boxed<'a>(form: impl Reformulation + 'a) -> Form<'a> {
    Box::new(form)
}

/// Another `problem` than the stated one, for a solve that has come to `point`. `None` if `instance` has no such.
pub(super) fn other_problem<'a>(
    problem: Problem,
    instance: &Instance<'a>,
    point: &[f64],
) -> Result<Option<Form<'a>>, Error> {
    let whole = || {
        instance
            .sides
            .map_or(Ok(None), Sides::rows)?
            .map(|rows| Whole::new(rows, point.len()))
            .transpose()
    };
    Ok(match (problem, &instance.class) {
        (Problem::Stated, _) => None,
        (Problem::Conflict, Class::Lcp(f, bounds)) => {
            let (all, bounds) = match whole()? {
                Some(whole) if let Some(all) = whole.affine(f)? => (all, whole.bounds),
                _ => (f.clone(), bounds.clone()),
            };
            Some(boxed(Feasibility::of_signs(&all, &bounds, point)?))
        }
        (Problem::Conflict, _) => Feasibility::of_constraints(instance, point)?.map(boxed),
        (Problem::Relaxed, _) => {
            let bounds = instance.sides.and_then(|sides| sides.presolved.relaxed_bounds());
            bounds.map(|bounds| boxed(Relaxed { bounds, inner_set: instance.set }))
        }
        (Problem::Sides, _) => whole()?.map(Whole::without_square).map(boxed),
        (Problem::Whole, _) => whole()?.map(boxed),
    })
}

/// `None` if the method works on `instance` as it is. Only `auto` leaves parts of the problem out, and no
/// strategy if the solution of least norm is wanted.
pub(super) fn form<'a>(
    info: &MethodInfo,
    (auto, options): (bool, &Options),
    instance: &Instance<'a>,
    rescaling: &mut Rescaling,
) -> Result<Option<Form<'a>>, Error> {
    if !auto
        && instance.set.has_term()
        && !matches!(info.abilities.domain, Domain::AnySet | Domain::Box)
    {
        let need =
            "a problem without a proximal term; use auto, anderson, newton or a published method"
                .into();
        return Err(Error::Missing { method: info.name, need });
    }
    Ok(match (info.abilities.domain, &instance.class, instance.constraints) {
        (Domain::Game, Class::Game(payoffs), _) if auto && !options.least_norm => {
            Subgame::of(payoffs)?.map(boxed)
        }
        (Domain::Lcp | Domain::LcpOrBox, Class::Game(payoffs), _) => {
            OnBox::of(instance.set).map(|form| form.for_game(payoffs)).transpose()?.map(boxed)
        }
        (Domain::Projection, ..) => None,
        (Domain::Box, ..) if instance.set.has_term() => {
            Some(boxed(NormalMap::new(instance.set, rescaling.slope)))
        }
        (Domain::Box | Domain::LcpOrBox, ..) if BoxSet::of(instance.set).is_some() => None,
        (Domain::Box | Domain::LcpOrBox, ..) => OnBox::of(instance.set).map(boxed),
        (.., Some(rows)) if info.is_published() => {
            Some(boxed(Scaling::within_constants(instance, &rows.matrix, rescaling.slope)?))
        }
        // The other methods equilibrate a matrix on a box themselves.
        (_, Class::Lcp(..), _) | (.., None) => None,
        (.., Some(rows)) => Some(boxed(rescaling.begin(&rows.matrix))),
    })
}
