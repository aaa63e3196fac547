//! The methods that can be chosen by name.

use varineq_methods::{Halpern, InteriorPoint, Method};

use crate::setup::{Kind, Setup};
use crate::{Error, auto};

pub(crate) type Built<'a> = Result<Box<dyn Method + 'a>, Error>;

/// A method that [`Solver::method`](crate::Solver::method) knows.
#[derive(Clone, Copy, Debug)]
pub struct MethodInfo {
    /// Its name.
    pub name: &'static str,
    /// What it is.
    pub summary: &'static str,
    /// What it assumes of the problem.
    pub assumes: &'static str,
    /// The constants that it needs.
    pub needs: &'static str,
    build: for<'a> fn(&Setup<'a>) -> Built<'a>,
}

const CATALOG: &[MethodInfo] = &[
    MethodInfo {
        name: "auto",
        summary: "picks among the next three, and changes over when that pays",
        assumes: "F monotone",
        needs: "nothing",
        build: auto::choose,
    },
    MethodInfo {
        name: "anderson",
        summary: "adaptive extragradient with Anderson acceleration and restarts",
        assumes: "F monotone and locally Lipschitz",
        needs: "nothing",
        build: |setup| Ok(Box::new(auto::anderson(setup)?)),
    },
    MethodInfo {
        name: "halpern",
        summary: "restarted Halpern primal-dual method with an exact finish",
        assumes: "a matrix game",
        needs: "nothing",
        build: |setup| match setup.kind {
            Kind::Game { payoffs, .. } => Ok(Box::new(Halpern::new(payoffs, setup.start)?)),
            _ => Err(Error::Missing { method: "halpern", need: "a matrix game".into() }),
        },
    },
    MethodInfo {
        name: "interior-point",
        summary: "Newton steps on the active set, and Mehrotra's method if they do not settle",
        assumes: "F = Mx + q monotone, on a box",
        needs: "memory for the factors of M",
        build: |setup| match setup.kind {
            Kind::Lcp(lcp) => Ok(Box::new(InteriorPoint::new(
                lcp.operator(),
                lcp.bounds(),
                setup.start,
                setup.memory,
            )?)),
            _ => Err(Error::Missing { method: "interior-point", need: "a matrix on a box".into() }),
        },
    },
];

/// Every method that can be chosen by name.
pub fn catalog() -> &'static [MethodInfo] {
    CATALOG
}

pub(crate) fn build<'a>(name: &str, setup: &Setup<'a>) -> Built<'a> {
    let info =
        CATALOG.iter().find(|info| info.name == name).ok_or_else(|| Error::UnknownMethod {
            name: name.into(),
            known: CATALOG.iter().map(|info| info.name).collect::<Vec<_>>().join(", "),
        })?;
    (info.build)(setup)
}
