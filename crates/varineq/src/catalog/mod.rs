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
    bregman, descent, fast_extragradient, fixed, from_factory, golden_ratio, mirror_prox, nesterov,
    regularized, varying,
};
use self::setup::Built;
pub(crate) use self::setup::{Analysis, Setup, Used};
use crate::{Distance, Error};

/// The problems on which a method can take its steps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Domain {
    Game,
    /// A sparse or dense matrix on a box, which the method does not factorise.
    Matrix,
    /// Any matrix on a box, so also a game with its multipliers.
    Lcp,
    /// Any F on a box, so also on a set that is a box but for smooth constraints.
    Box,
    /// Whichever of those two the problem is.
    LcpOrBox,
    /// Any F, on a set that knows the derivative of its projection.
    Projection,
    AnySet,
}

/// What a method can do. The planner asks this, and never a name.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Abilities {
    pub domain: Domain,
    /// Whether it stays at a start that is a solution already.
    pub keeps_start: bool,
    /// Whether it heads for the solution of least norm by itself.
    pub regularizes: bool,
    /// The bytes of its vectors for each variable, a little above the peak that was measured with
    /// 500,000 variables.
    pub bytes: f64,
    pub watch: Watch,
}

const PLAIN: Abilities = Abilities {
    domain: Domain::AnySet,
    keeps_start: true,
    regularizes: false,
    bytes: 240.0,
    watch: Watch::FIRST_ORDER,
};
const ACCELERATED: Abilities = Abilities { bytes: 460.0, ..PLAIN };
/// Sweeps that converge at all do so steadily.
const SWEEPING: Abilities =
    Abilities { domain: Domain::Matrix, watch: Watch::FIRST_ORDER.within(50), ..ACCELERATED };
/// The residual need not fall along a path of factorisations or pivots, but few rest for longer.
const FACTORIZING: Abilities = Abilities {
    domain: Domain::Lcp,
    watch: Watch { patience: Some(200), factorizes: true },
    ..ACCELERATED
};
/// The residual need not fall before the last block is solved.
const SUBSTITUTING: Abilities = Abilities {
    domain: Domain::LcpOrBox,
    watch: Watch { patience: None, factorizes: true },
    ..ACCELERATED
};
const PIVOTING: Abilities = Abilities { bytes: PLAIN.bytes, ..FACTORIZING };
/// On its way to the solution of least norm the residual may rise for long.
const REGULARIZING: Abilities =
    Abilities { regularizes: true, watch: Watch { patience: None, factorizes: false }, ..PLAIN };

#[derive(Clone, Copy, Debug)]
enum Build {
    /// Not one method, but a plan.
    Plan,
    /// A part of `auto`: Euclidean, and without parameters.
    Own(for<'a> fn(&Setup<'a, '_>) -> Built<'a>),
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
    pub(crate) abilities: Abilities,
}

const fn entry(
    name: &'static str,
    [summary, assumes, needs]: [&'static str; 3],
    build: Build,
) -> MethodInfo {
    MethodInfo { name, summary, assumes, needs, build, abilities: PLAIN }
}

const LIPSCHITZ: &str = "F monotone and Lipschitz";
const LOCAL: &str = "F monotone and locally Lipschitz";
const EVERYWHERE: &str = "F monotone and Lipschitz, also outside the set";
const STRONG: &str = "F strongly monotone and Lipschitz";
const RELATIVE: &str = "F monotone and smooth relative to the geometry";
const ROUGH: &str = "F monotone, and relatively smooth up to an error δ";
const STEP: &str = "L, or a step";

// The methods that `auto` uses.
#[rustfmt::skip]
pub(crate) static ANDERSON: MethodInfo =
    entry("anderson", ["adaptive extragradient with Anderson acceleration and restarts", LOCAL, "nothing"],
        Own(own::anderson)).with(ACCELERATED);
/// The same without its acceleration, for an F that fades at infinity. It has no name of its own.
pub(crate) static DOWNHILL: MethodInfo = MethodInfo { build: Own(own::downhill), ..ANDERSON };
#[rustfmt::skip]
pub(crate) static HALPERN: MethodInfo =
    entry("halpern", ["restarted Halpern primal-dual method with an exact finish", "a matrix game", "nothing"],
        Own(own::halpern)).with(Abilities { domain: Domain::Game, bytes: 120.0, ..PLAIN });
#[rustfmt::skip]
pub(crate) static RELAXATION: MethodInfo =
    entry("relaxation", ["over-relaxed sweeps with Anderson acceleration", "a nearly symmetric positive definite matrix on a box", "nothing"],
        Own(own::relaxation)).with(SWEEPING);
#[rustfmt::skip]
pub(crate) static INTERIOR_POINT: MethodInfo =
    entry("interior-point", ["Newton steps on the active set, then Mehrotra's method", "F monotone and smooth, on boxes, simplices, balls and half-spaces", "memory for a Jacobian and its factors"],
        Own(own::interior_point)).with(Abilities { domain: Domain::LcpOrBox, ..FACTORIZING });
/// The same with shifts for players who are not convex. It takes even a matrix for a function.
pub(crate) static CONVEXIFIED: MethodInfo =
    MethodInfo { build: Own(own::convexified), ..INTERIOR_POINT };
/// It only prepares a start, so it cannot be chosen by name. Its residual may rise on the way.
pub(crate) static SIGN_STEPS: MethodInfo =
    entry("sign-steps", [""; 3], Own(own::sign_steps)).with(Abilities {
        domain: Domain::Box,
        watch: Watch { patience: None, factorizes: false },
        ..PLAIN
    });
#[rustfmt::skip]
pub(crate) static LEMKE: MethodInfo =
    entry("lemke", ["complementary pivots, with Lemke and Howson's start for a game", "a small or medium matrix on a box, which need not be monotone", "memory for its tableau"],
        Own(own::lemke)).with(Abilities { keeps_start: false, ..PIVOTING });
#[rustfmt::skip]
pub(crate) static NEWTON: MethodInfo =
    entry("newton", ["semismooth Newton steps in units of their own, with proximal restarts", "F smooth, on boxes, simplices, balls and half-spaces; it need not be monotone", "memory for a Jacobian and its factors"],
        Own(own::newton)).with(Abilities { domain: Domain::Box, ..FACTORIZING });
/// The same, given up after a short rest. On the normal map of a singular problem it may wander for long.
pub(crate) static BRIEF_NEWTON: MethodInfo =
    NEWTON.with(Abilities { watch: FACTORIZING.watch.within(8), ..NEWTON.abilities });
#[rustfmt::skip]
pub(crate) static PROXIMAL_NEWTON: MethodInfo =
    entry("proximal-newton", ["semismooth Newton steps on the natural map, with a proximal term", "F monotone and smooth, on cones or any set that knows the slopes of its projection", "memory for a Jacobian and its factors"],
        Own(own::proximal_newton)).with(Abilities { domain: Domain::Projection, ..FACTORIZING });
#[rustfmt::skip]
pub(crate) static PIVOTS: MethodInfo =
    entry("pivots", ["the simplex method or principal pivots, in one step", "a small game, or a small positive definite matrix on a box", "nothing"],
        Own(own::pivots)).with(Abilities { domain: Domain::Matrix, ..PIVOTING });
#[rustfmt::skip]
pub(crate) static SUBSTITUTION: MethodInfo =
    entry("substitution", ["Newton's method on one block after another", "a block-triangular matrix or Jacobian, as of a recursive model", "the Jacobian's pattern"],
        Own(own::substitution)).with(SUBSTITUTING);
#[rustfmt::skip]
pub(crate) static REGULARIZED: MethodInfo =
    entry("regularized-extragradient", ["Antipin and Vasiliev: slowly to the solution of least norm, despite noise", LIPSCHITZ, "L, and the noise level if there is one"],
        Published(regularized)).with(REGULARIZING);

#[rustfmt::skip]
static CATALOG: &[MethodInfo] = &[
    entry("auto", ["picks among the methods down to `logit`, and changes over when that pays", LOCAL, "nothing"],
        Plan),
    ANDERSON, HALPERN, RELAXATION, INTERIOR_POINT, LEMKE, NEWTON, PIVOTS, SUBSTITUTION, PROXIMAL_NEWTON,
    entry("logit", ["tracing the logit equilibria, with a Newton finish", "a strategic game of any number of players", "nothing"],
        Own(own::logit)).with(Abilities { domain: Domain::Projection, ..FACTORIZING }),
    entry("projection", ["the projected step against F", STRONG, "μ and L, or a step"],
        Published(|c| descent(c, MirrorDescent::projection))),
    entry("mirror-descent", ["the same in any geometry", STRONG, "μ and L, or a step"],
        Published(|c| descent(c, MirrorDescent::new))),
    entry("extragradient", ["Korpelevich's method", LIPSCHITZ, STEP],
        Published(|c| varying(c, Extragradient::new, Extragradient::with_steps, tseng_step))),
    REGULARIZED,
    entry("bregman-extragradient", ["Vedel, Denisov and Semenov: a falling step without a line search", "F pseudomonotone and Lipschitz", "nothing"],
        Published(bregman)),
    entry("tseng", ["one projection a step", EVERYWHERE, STEP],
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
    entry("fast-extragradient", ["Lee and Kim: the same at the whole step 1/L", EVERYWHERE, STEP],
        Published(fast_extragradient)),
];

/// A method that a factory makes. It is treated as a published one.
pub(crate) static FROM_FACTORY: MethodInfo =
    entry("a method of one's own", [""; 3], Published(from_factory));

/// The other names under which the literature knows a method, each with ours.
const OTHER_NAMES: [(&str, &str); 4] = [
    ("popov", "past-extrapolation"),
    ("optimistic", "past-extrapolation"),
    ("forward-reflected-backward", "operator-extrapolation"),
    ("forward-backward-forward", "tseng"),
];

/// Every method that can be chosen by name.
pub fn catalog() -> &'static [MethodInfo] {
    CATALOG
}

pub(crate) fn find(name: &str) -> Result<&'static MethodInfo, Error> {
    CATALOG
        .iter()
        .find(|info| info.name == name || info.other_names().any(|own| own == name))
        .ok_or_else(|| Error::UnknownMethod {
            name: name.into(),
            known: CATALOG.iter().map(|info| info.name).collect::<Vec<_>>().join(", "),
        })
}

impl MethodInfo {
    /// The other names by which it can be chosen.
    pub fn other_names(&self) -> impl Iterator<Item = &'static str> {
        OTHER_NAMES.into_iter().filter(|pair| pair.1 == self.name).map(|pair| pair.0)
    }

    const fn with(self, abilities: Abilities) -> Self {
        Self { abilities, ..self }
    }

    pub(crate) fn is_plan(&self) -> bool {
        matches!(self.build, Plan)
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
        if self.abilities.domain == Domain::AnySet {
            Ok(())
        } else {
            Err(Error::Missing { method: self.name, need })
        }
    }

    /// The way to the solution of least norm leads through other problems, each begun at the answer of
    /// the one before.
    pub(crate) fn check_continues(&self) -> Result<(), Error> {
        let need = match self.abilities {
            Abilities { domain: Domain::Game, .. } => {
                "a matrix game, which the problems on the way to the least norm are not"
            }
            Abilities { keeps_start: false, .. } => {
                "to begin afresh, and so cannot keep to the solution of least norm"
            }
            _ => return Ok(()),
        };
        Err(Error::Missing { method: self.name, need: need.into() })
    }

    pub(crate) fn build<'a>(&self, setup: &mut Setup<'a, '_>) -> Built<'a> {
        match self.build {
            Plan => Err(Error::Missing { method: self.name, need: "a plan".into() }),
            Own(build) => build(setup),
            Published(build) => build(Constants::new(self.name, setup)?),
        }
    }
}
