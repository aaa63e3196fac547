//! `auto`: the stages for each class of problem.
//!
//! A stage is taken if its condition holds and no stage before it has settled the problem.

use self::Origin::{Best, Start};
use self::Until::{FactorizingPays, Missed, Stalled};
use super::outlook::Outlook;
use crate::model::Class;

#[rustfmt::skip]
pub(super) fn auto(class: &Class) -> &'static [Stage] {
    match class {
        Class::Game(_) => const { &[
            stage("pivots",         |o| o.is_tiny(),                Start, Missed),
            stage("halpern",        |_| true,                       Start, FactorizingPays),
            stage("interior-point", |o| o.factors_fit(),            Best,  Stalled),
            stage("lemke",          |o| o.suits_pivots(),           Start, Stalled),
            stage("halpern",        |o| o.has_left_first_order(),   Best,  Stalled),
        ] },
        Class::Lcp(..) => const { &[
            stage("pivots",         |o| o.is_tiny(),                Start, Missed),
            stage("relaxation",     |o| o.suits_sweeps(),           Start, FactorizingPays),
            stage("anderson",       |o| o.prefers_first_order(),    Best,  FactorizingPays),
            stage("interior-point", |o| o.factors_fit(),            Best,  Stalled),
            stage("lemke",          |o| o.suits_pivots(),           Start, Stalled),
            stage("newton",         |o| o.affords_newton(),         Best,  Stalled),
            stage("anderson",       |o| o.has_left_first_order(),   Best,  Stalled),
        ] },
        _ => const { &[
            stage("newton",         |o| o.prefers_newton(),         Start, Stalled),
            stage("anderson",       |_| true,                       Start, FactorizingPays),
            stage("newton",         |o| o.affords_newton(),         Best,  Stalled),
            // On the constraints alone, to prove that they conflict.
            stage("interior-point", |o| o.has_constraints_on_box(), Best,  Stalled),
            stage("newton",         |o| o.affords_newton(),         Start, Stalled),
            stage("anderson",       |o| o.has_left_first_order(),   Best,  Stalled),
        ] },
    }
}

/// Where a stage begins. A method is never run from the same point twice, unless it was cut short.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    /// The user's start, or the default one.
    Start,
    /// The best point so far.
    Best,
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

type Condition = fn(&mut Outlook<'_>) -> bool;

#[derive(Clone, Copy)]
pub(super) struct Stage {
    pub method: &'static str,
    pub condition: Condition,
    pub origin: Origin,
    pub until: Until,
}

const fn stage(method: &'static str, condition: Condition, origin: Origin, until: Until) -> Stage {
    Stage { method, condition, origin, until }
}

impl Stage {
    /// The plan for a method that is asked for by name.
    pub fn alone(method: &'static str) -> Self {
        stage(method, |_| true, Start, Stalled)
    }
}
