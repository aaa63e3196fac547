//! The reformulation in which a method takes its steps.

use super::rescaling::Rescaling;
use crate::catalog::MethodInfo;
use crate::model::{Class, Model};
use crate::reformulate::{Feasibility, OnBox, Reformulation, Scaling, Subgame};
use crate::{BoxSet, Error};

fn boxed<'a>(form: impl Reformulation + 'a) -> Box<dyn Reformulation + 'a> {
    Box::new(form)
}

/// `None` if the method works on `model` as it is. Some forms are only for the stages of `auto`.
pub(super) fn form(
    info: &MethodInfo,
    auto: bool,
    model: &Model<'_>,
    rescaling: &mut Rescaling,
) -> Result<Option<Box<dyn Reformulation>>, Error> {
    Ok(match (info.name, &model.class, model.constraints) {
        ("halpern", Class::Game(payoffs), _) if auto => Subgame::of(payoffs)?.map(boxed),
        ("interior-point" | "lemke", Class::Game(payoffs), _) => {
            OnBox::of(model.set).map(|form| form.for_game(payoffs)).transpose()?.map(boxed)
        }
        ("interior-point", Class::Opaque, _) if auto => Feasibility::of(model)?.map(boxed),
        ("newton", ..) if BoxSet::of(model.set).is_some() => None,
        ("newton", ..) => OnBox::of(model.set).map(boxed),
        (.., Some(rows)) if info.is_published() => {
            Some(boxed(Scaling::within_constants(model, &rows.matrix, rescaling.slope)?))
        }
        // The other methods equilibrate a matrix on a box themselves.
        (_, Class::Lcp(..), _) | (.., None) => None,
        (.., Some(rows)) => Some(boxed(rescaling.begin(&rows.matrix))),
    })
}
