//! The methods that can be chosen by name. A new one needs an entry here.

mod constants;
mod own;
mod published;
mod setup;

use varineq_diagnostics::bounds::{
    operator_extrapolation_step, past_extrapolation_step, tseng_step,
};
use varineq_methods::run::Watch;
use varineq_methods::{
    AnchoredExtragradient, Beta, Extragradient, MirrorDescent, OperatorExtrapolation,
    PastExtrapolation, ReflectedGradient, Smoothness, Tseng,
};

use self::constants::Constants;
use self::published::{
    bregman, descent, fixed, golden_ratio, mirror_prox, nesterov, regularized, varying,
};
use self::setup::Built;
pub(crate) use self::setup::{Setup, Used};
use crate::{Distance, Error};

/// The problems on which a method can take its steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Domain {
    Game,
    /// A sparse or dense matrix on a box, which the method does not factorise.
    Matrix,
    /// Any matrix on a box, so also a game with its multipliers.
    Lcp,
    Box,
    AnySet,
}

#[derive(Clone, Copy, Debug)]
enum Build {
    /// Not one method, but a plan.
    Plan,
    /// A part of `auto`: Euclidean, and without parameters.
    Own(Domain, for<'a> fn(&Setup<'a, '_>) -> Built<'a>),
    Published(for<'a> fn(Constants<'_, 'a, '_>) -> Built<'a>),
}
use Build::{Own, Plan, Published};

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
    build: Build,
    pub(crate) watch: Watch,
}

const fn entry(
    name: &'static str,
    [summary, assumes, needs]: [&'static str; 3],
    build: Build,
) -> MethodInfo {
    MethodInfo { name, summary, assumes, needs, build, watch: Watch::FIRST_ORDER }
}

/// Sweeps that converge at all do so steadily.
const SWEEPS: Watch = Watch::FIRST_ORDER.within(50);
/// The residual need not fall along a path of factorisations or pivots, but few rest for longer.
const FACTORIZING: Watch = Watch { patience: Some(200), thorough: true };
/// On its way to the solution of least norm the residual may rise for long.
const REGULARIZING: Watch = Watch { patience: None, thorough: false };

const LIPSCHITZ: &str = "F monotone and Lipschitz";
const LOCAL: &str = "F monotone and locally Lipschitz";
const EVERYWHERE: &str = "F monotone and Lipschitz, also outside the set";
const STRONG: &str = "F strongly monotone and Lipschitz";
const RELATIVE: &str = "F monotone and smooth relative to the geometry";
const ROUGH: &str = "F monotone, and relatively smooth up to an error δ";
const STEP: &str = "L, or a step";

#[rustfmt::skip]
const CATALOG: &[MethodInfo] = &[
    entry("auto", ["picks among the next seven, and changes over when that pays", LOCAL, "nothing"],
        Plan),
    entry("anderson", ["adaptive extragradient with Anderson acceleration and restarts", LOCAL, "nothing"],
        Own(Domain::AnySet, own::anderson)),
    entry("halpern", ["restarted Halpern primal-dual method with an exact finish", "a matrix game", "nothing"],
        Own(Domain::Game, own::halpern)),
    entry("relaxation", ["over-relaxed sweeps with Anderson acceleration", "a nearly symmetric positive definite matrix on a box", "nothing"],
        Own(Domain::Matrix, own::relaxation)).watched(SWEEPS),
    entry("interior-point", ["Newton steps on the active set, then Mehrotra's method", "a monotone matrix on a box", "memory for its factors"],
        Own(Domain::Lcp, own::interior_point)).watched(FACTORIZING),
    entry("lemke", ["complementary pivots, with Lemke and Howson's start for a game", "a small or medium matrix on a box, which need not be monotone", "memory for its tableau"],
        Own(Domain::Lcp, own::lemke)).watched(FACTORIZING),
    entry("newton", ["semismooth Newton steps in units of their own, with proximal restarts", "F smooth, on boxes, simplices and balls; it need not be monotone", "memory for a Jacobian and its factors"],
        Own(Domain::Box, own::newton)).watched(FACTORIZING),
    entry("pivots", ["the simplex method or principal pivots, in one step", "a small game, or a small positive definite matrix on a box", "nothing"],
        Own(Domain::Matrix, own::pivots)).watched(FACTORIZING),
    entry("projection", ["the projected step against F", STRONG, "μ and L, or a step"],
        Published(|c| descent(c, MirrorDescent::projection))),
    entry("mirror-descent", ["the same in any geometry", STRONG, "μ and L, or a step"],
        Published(|c| descent(c, MirrorDescent::new))),
    entry("extragradient", ["Korpelevich's method", LIPSCHITZ, STEP],
        Published(|c| varying(c, Extragradient::new, Extragradient::with_steps, tseng_step))),
    entry("regularized-extragradient", ["Antipin and Vasiliev: slowly to the solution of least norm, despite noise", LIPSCHITZ, "L, and the noise level if there is one"],
        Published(regularized)).watched(REGULARIZING),
    entry("bregman-extragradient", ["Vedel, Denisov and Semenov: a falling step without a line search", "F pseudomonotone and Lipschitz", "nothing"],
        Published(bregman)),
    entry("tseng", ["forward-backward-forward: one projection a step", EVERYWHERE, STEP],
        Published(|c| varying(c, Tseng::new, Tseng::with_steps, tseng_step))),
    entry("past-extrapolation", ["Popov's method: one evaluation a step", LIPSCHITZ, STEP],
        Published(|c| varying(c, PastExtrapolation::new, PastExtrapolation::with_steps, past_extrapolation_step))),
    entry("operator-extrapolation", ["one evaluation and one projection a step", LIPSCHITZ, STEP],
        Published(|c| varying(c, OperatorExtrapolation::new, OperatorExtrapolation::with_steps, operator_extrapolation_step))),
    entry("nesterov", ["dual extrapolation, at a linear rate in L/μ", STRONG, "μ and L"],
        Published(|c| nesterov(c, Beta::Fixed))),
    entry("nesterov-adaptive", ["Stonyakin: the same, with an estimate of L that rises and falls", STRONG, "μ"],
        Published(|c| nesterov(c, Beta::Adaptive))),
    entry("nesterov-nondecreasing", ["Stonyakin: the same, with an estimate that only rises", STRONG, "μ"],
        Published(|c| nesterov(c, Beta::Nondecreasing))),
    entry("mirror-prox", ["Nemirovski's method, at a linear rate if μ > 0", RELATIVE, "L"],
        Published(|c| mirror_prox(c, |_| Smoothness::Fixed))),
    entry("mirror-prox-adaptive", ["the same, with an estimate of L that rises and falls", RELATIVE, "nothing"],
        Published(|c| mirror_prox(c, |_| Smoothness::Adaptive))),
    entry("mirror-prox-slack", ["the same, with the slack δ in its test", ROUGH, "δ, or it is 0"],
        Published(|c| mirror_prox(c, Smoothness::Slack))),
    entry("mirror-prox-scaled-slack", ["the same, with the slack Lδ", ROUGH, "δ, or it is 0"],
        Published(|c| mirror_prox(c, Smoothness::ScaledSlack))),
    entry("golden-ratio", ["Malitsky's adaptive method: one evaluation a step", LOCAL, "nothing"],
        Published(golden_ratio)),
    entry("reflected-gradient", ["Malitsky: one evaluation, at a reflected point", EVERYWHERE, STEP],
        Published(|c| fixed(c, ReflectedGradient::new, past_extrapolation_step))),
    entry("anchored-extragradient", ["Yoon and Ryu: a residual that falls as 1/k", LIPSCHITZ, STEP],
        Published(|c| fixed(c, AnchoredExtragradient::new, |_, l| 1.0 / (3f64.sqrt() * l)))),
];

/// Every method that can be chosen by name.
pub fn catalog() -> &'static [MethodInfo] {
    CATALOG
}

pub(crate) fn find(name: &str) -> Result<&'static MethodInfo, Error> {
    CATALOG.iter().find(|info| info.name == name).ok_or_else(|| Error::UnknownMethod {
        name: name.into(),
        known: CATALOG.iter().map(|info| info.name).collect::<Vec<_>>().join(", "),
    })
}

impl MethodInfo {
    const fn watched(self, watch: Watch) -> Self {
        Self { watch, ..self }
    }

    pub(crate) fn domain(&self) -> Domain {
        if let Own(domain, _) = self.build { domain } else { Domain::AnySet }
    }

    pub(crate) fn is_published(&self) -> bool {
        matches!(self.build, Published(_))
    }

    pub(crate) fn check_geometry(&self, distance: &Distance) -> Result<(), Error> {
        if self.is_published() || *distance == Distance::Euclidean {
            return Ok(());
        }
        let need = "the Euclidean geometry; choose another method, such as mirror-prox-adaptive";
        Err(Error::Missing { method: self.name, need: need.into() })
    }

    /// Noise is added to the values of F, so a method that reads its matrix or its slopes would
    /// not meet it.
    pub(crate) fn check_sees_noise(&self) -> Result<(), Error> {
        let need = "an exact F, and noise has been added".into();
        if self.domain() == Domain::AnySet {
            Ok(())
        } else {
            Err(Error::Missing { method: self.name, need })
        }
    }

    pub(crate) fn build<'a>(&self, setup: &mut Setup<'a, '_>) -> Built<'a> {
        match self.build {
            Plan => Err(Error::Missing { method: self.name, need: "a plan".into() }),
            Own(_, build) => build(setup),
            Published(build) => build(Constants::new(self.name, setup)?),
        }
    }
}
