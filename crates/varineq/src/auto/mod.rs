//! The default choice of method.

mod handover;
mod rescue;

use varineq_methods::Anderson;

use self::handover::Handover;
use self::rescue::Rescue;
use crate::Lcp;
use crate::catalog::Built;
use crate::setup::{Kind, Setup};

pub(crate) fn choose<'a>(setup: &Setup<'a, '_>) -> Built<'a> {
    Ok(match setup.kind {
        Kind::Game { payoffs, .. } => Box::new(Rescue::new(payoffs, setup)?),
        Kind::Lcp(lcp) => Box::new(Handover::new(lcp, setup)?),
        _ => anderson(setup)?,
    })
}

/// The Anderson method, in equilibrated variables if the problem is a matrix on a box.
pub(crate) fn anderson<'a>(setup: &Setup<'a, '_>) -> Built<'a> {
    match setup.kind {
        Kind::Lcp(lcp) => equilibrated_anderson(lcp, setup.start),
        _ => Ok(Box::new(Anderson::new(setup.set, setup.start)?)),
    }
}

fn equilibrated_anderson<'a>(lcp: &'a Lcp, start: &[f64]) -> Built<'a> {
    let scales = lcp.operator().positive_equilibration(lcp.bounds());
    Ok(Box::new(Anderson::new(lcp.bounds(), start)?.scaled(&scales)?))
}
