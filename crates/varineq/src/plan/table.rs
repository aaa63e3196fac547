//! `auto`: the stages for each class of problem.
//!
//! A stage is taken if its condition holds and no stage before it has settled the problem.

use self::Origin::{Best, Last, Start};
use self::Problem::{Conflict, Relaxed, Sides, Stated, Whole};
use self::Until::{FactorizingPays, Missed, Stalled};
use super::outlook::Outlook;
use crate::catalog::{
    ANDERSON, BRIEF_NEWTON, CONVEXIFIED, DOWNHILL, HALPERN, INTERIOR_POINT, LEMKE, MethodInfo,
    NEWTON, PIVOTS, PROXIMAL_NEWTON, RELAXATION, SIGN_STEPS, SUBSTITUTION,
};
use crate::instance::{Class, Instance};

#[rustfmt::skip]
pub(super) fn auto(instance: &Instance<'_>) -> &'static [Stage] {
    match instance.class {
        _ if instance.set.has_term() => const { &[
            stage(&ANDERSON,        |_| true,                       Start, FactorizingPays),
            stage(&BRIEF_NEWTON,    |o| o.affords_newton(),         Best,  Stalled),
            stage(&ANDERSON,        |o| o.has_left_first_order(),   Start, Stalled),
            stage(&DOWNHILL,        |o| o.has_climbed,              Start, Stalled),
            stage(&NEWTON,          |o| o.affords_newton(),         Best,  Stalled),
        ] },
        Class::Game(_) => const { &[
            stage(&PIVOTS,          |o| o.is_tiny(),                Start, Missed),
            stage(&HALPERN,         |_| true,                       Start, FactorizingPays),
            stage(&INTERIOR_POINT,  |o| o.factors_fit(),            Best,  Stalled),
            stage(&LEMKE,           |o| o.suits_pivots(),           Start, Stalled),
            stage(&HALPERN,         |o| o.has_left_first_order(),   Best,  Stalled),
        ] },
        Class::Lcp(..) => const { &[
            stage(&PIVOTS,          |o| o.is_tiny(),                Start, Missed),
            stage(&RELAXATION,      |o| o.suits_sweeps(),           Start, FactorizingPays),
            stage(&ANDERSON,        |o| o.prefers_first_order(),    Best,  FactorizingPays),
            stage(&INTERIOR_POINT,  |o| o.factors_fit(),            Best,  Stalled),
            stage(&SUBSTITUTION,    |_| true,                       Start, Stalled),
            stage(&LEMKE,           |o| o.suits_pivots(),           Start, Stalled),
            stage(&NEWTON,          |o| o.affords_newton(),         Best,  Stalled),
            stage(&ANDERSON,        |o| o.has_left_first_order(),   Best,  Stalled),
        ] },
        _ => const { &[
            stage(&CONVEXIFIED,     |o| o.has_players(),            Start, Stalled),
            stage(&SIGN_STEPS,      |o| o.has_players(),            Start, Stalled),
            stage(&NEWTON,          |o| o.has_players(),            Last,  Stalled),
            stage(&INTERIOR_POINT,  |o| o.prefers_interior_point(), Start, Stalled),
            stage(&NEWTON,          |o| o.has_come_near(),          Best,  Stalled),
            stage(&NEWTON,          |o| o.prefers_newton(),         Start, Stalled),
            stage(&PROXIMAL_NEWTON, |o| o.prefers_natural_map(),    Start, Stalled),
            stage(&ANDERSON,        |_| true,                       Start, FactorizingPays),
            stage(&INTERIOR_POINT,  |o| o.prefers_interior_point(), Best,  Stalled),
            stage(&NEWTON,          |o| o.affords_newton(),         Best,  Stalled),
            stage(&PROXIMAL_NEWTON, |o| o.affords_natural_map(),    Best,  Stalled),
            stage(&SUBSTITUTION,    |_| true,                       Start, Stalled),
            stage(&INTERIOR_POINT,  |o| o.has_constraints_on_box(), Best,  Stalled).on(Conflict),
            stage(&DOWNHILL,        |o| o.has_climbed,              Start, Stalled),
            stage(&NEWTON,          |o| o.affords_newton(),         Start, Stalled),
            stage(&INTERIOR_POINT,  |o| o.affords_newton(),         Start, Stalled),
            stage(&ANDERSON,        |o| o.has_left_first_order(),   Best,  Stalled),
        ] },
    }
}

/// The stages that follow if those have failed, or have found a solution that breaks a side condition.
#[rustfmt::skip]
pub(super) static LAST_RESORTS: &[Stage] = &[
    stage(&CONVEXIFIED,     |o| o.has_players(),               Start, Stalled),
    stage(&INTERIOR_POINT,  |o| o.is_presolved(),              Start, Stalled).on(Relaxed),
    stage(&NEWTON,          |o| o.is_presolved(),              Start, Stalled).on(Relaxed),
    stage(&INTERIOR_POINT,  |o| o.is_lcp_that_fits(),          Start, Stalled).on(Conflict),
    stage(&NEWTON,          |o| o.is_presolved(),              Best,  Stalled).on(Whole),
    stage(&NEWTON,          |o| o.is_presolved(),              Start, Stalled).on(Whole),
    stage(&NEWTON,          |o| o.is_presolved(),              Best,  Stalled).on(Sides),
    stage(&NEWTON,          |o| o.is_presolved(),              Last,  Stalled).on(Whole),
];

/// The stage that follows each objection to a point. It begins where the player at fault has moved to.
pub(super) static ESCAPE: Stage = stage(&CONVEXIFIED, |_| true, Last, Stalled);

/// The method for the one step from a start that is a solution already.
pub(super) fn refinement(outlook: &Outlook<'_>) -> &'static MethodInfo {
    match outlook.one_newton_step_is_cheap() {
        true if outlook.costs.projection_slopes.is_some() => &PROXIMAL_NEWTON,
        true => &NEWTON,
        false => &ANDERSON,
    }
}

/// What a stage's method solves.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Problem {
    Stated,
    /// Linear conditions that any solution meets, in order to prove that they conflict.
    Conflict,
    /// The stated problem without the bounds that are only side conditions.
    Relaxed,
    /// The side conditions alone.
    Sides,
    /// The stated problem and its side conditions together.
    Whole,
}

/// Where a stage begins. A method is never run from the same point twice, unless it was cut short.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    /// The user's start, or the default one.
    Start,
    /// The best point so far.
    Best,
    /// Where the stage before has ended.
    Last,
}

/// When a stage is left.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Until {
    /// Its method stalls.
    Stalled,
    /// It stalls, or the rest of its steps would cost more than factorising.
    FactorizingPays,
    /// Its one try has missed. A point that only looked good then yields to those of the next stages.
    Missed,
}

type Condition = fn(&Outlook<'_>) -> bool;

#[derive(Clone, Copy)]
pub(super) struct Stage {
    pub method: &'static MethodInfo,
    pub condition: Condition,
    pub origin: Origin,
    pub until: Until,
    pub problem: Problem,
}

const fn stage(
    method: &'static MethodInfo,
    condition: Condition,
    origin: Origin,
    until: Until,
) -> Stage {
    Stage { method, condition, origin, until, problem: Stated }
}

impl Stage {
    const fn on(self, problem: Problem) -> Self {
        Self { problem, ..self }
    }

    /// The plan for a method that is asked for by name.
    pub fn alone(method: &'static MethodInfo) -> Self {
        stage(method, |_| true, Start, Stalled)
    }
}
