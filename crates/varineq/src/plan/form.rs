//! The reformulation in which a method takes its steps.

use super::rescaling::Rescaling;
use crate::catalog::{Domain, MethodInfo};
use crate::model::{Class, Model};
use crate::options::Options;
use crate::reformulate::{Feasibility, OnBox, Reformulation, Scaling, Subgame};
use crate::{BoxSet, Error};

fn boxed<'a>(form: impl Reformulation + 'a) -> Box<dyn Reformulation + 'a> {
    Box::new(form)
}

/// `None` if the method works on `model` as it is. Only `auto` leaves parts of the problem out, and no
/// strategy if the solution of least norm is wanted.
pub(super) fn form<'a>(
    info: &MethodInfo,
    (auto, options): (bool, &Options),
    (model, point): (&Model<'a>, &[f64]),
    rescaling: &mut Rescaling,
) -> Result<Option<Box<dyn Reformulation + 'a>>, Error> {
    Ok(match (info.abilities.domain, &model.class, model.constraints) {
        (Domain::Game, Class::Game(payoffs), _) if auto && !options.least_norm => {
            Subgame::of(payoffs)?.map(boxed)
        }
        (Domain::Lcp | Domain::LcpOrBox, Class::Game(payoffs), _) => {
            OnBox::of(model.set).map(|form| form.for_game(payoffs)).transpose()?.map(boxed)
        }
        (Domain::Lcp, Class::Opaque, _) if auto => Feasibility::of(model, point)?.map(boxed),
        (Domain::Box | Domain::LcpOrBox, ..) if BoxSet::of(model.set).is_some() => None,
        (Domain::Box | Domain::LcpOrBox, ..) => OnBox::of(model.set).map(boxed),
        (.., Some(rows)) if info.is_published() => {
            Some(boxed(Scaling::within_constants(model, &rows.matrix, rescaling.slope)?))
        }
        // The other methods equilibrate a matrix on a box themselves.
        (_, Class::Lcp(..), _) | (.., None) => None,
        (.., Some(rows)) => Some(boxed(rescaling.begin(&rows.matrix))),
    })
}
