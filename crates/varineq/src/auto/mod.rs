//! The default choice of method.

mod handover;
mod rescue;

use varineq_methods::Anderson;

use self::handover::Handover;
use self::rescue::Rescue;
use crate::catalog::Built;
use crate::setup::{Kind, Setup};
use crate::{Error, Set};

pub(crate) fn choose<'a>(setup: &Setup<'a, '_>) -> Built<'a> {
    Ok(match setup.kind {
        Kind::Game { payoffs, .. } => Box::new(Rescue::new(payoffs, setup)?),
        Kind::Lcp(lcp) => Box::new(Handover::new(lcp, setup)?),
        _ => Box::new(anderson(setup)?),
    })
}

/// The Anderson method, in equilibrated variables if the problem is a matrix on a box.
pub(crate) fn anderson<'a>(setup: &Setup<'a, '_>) -> Result<Anderson<&'a dyn Set>, Error> {
    let method = Anderson::new(setup.set, setup.start)?;
    match setup.kind {
        Kind::Lcp(lcp) => method.scaled(&lcp.operator().positive_equilibration(lcp.bounds())),
        _ => Ok(method),
    }
}
