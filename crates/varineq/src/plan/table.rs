//! `auto`: the stages for each class of problem.
//!
//! A stage is taken if its condition holds and no stage before it has settled the problem. It
//! starts from the best point so far, and ends when its method stalls or its rule for leaving holds.

use super::outlook::Outlook;
use crate::model::Class;

/// When a stage is taken.
pub(super) type Condition = fn(&mut Outlook<'_>) -> bool;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Until {
    /// The method stalls.
    Stalled,
    /// It stalls, or the rest of its steps would cost more than factorising.
    FactorizingPays,
}

#[derive(Clone, Copy)]
pub(super) struct Stage {
    pub method: &'static str,
    pub condition: Condition,
    pub until: Until,
}

const fn stage(method: &'static str, condition: Condition, until: Until) -> Stage {
    Stage { method, condition, until }
}

impl Stage {
    /// The plan for a method that is asked for by name.
    pub fn alone(method: &'static str) -> Self {
        stage(method, |_| true, Until::Stalled)
    }
}

use Until::{FactorizingPays, Stalled};

#[rustfmt::skip]
pub(super) fn auto(class: &Class) -> &'static [Stage] {
    match class {
        Class::Game(_) => const { &[
            stage("halpern",        |_| true,                     FactorizingPays),
            stage("interior-point", |o| o.factors_fit(),          Stalled),
            stage("halpern",        |o| o.has_left_first_order(), Stalled),
        ] },
        Class::Lcp(..) => const { &[
            stage("relaxation",     |o| o.suits_sweeps(),         FactorizingPays),
            stage("anderson",       |o| o.prefers_first_order(),  FactorizingPays),
            stage("interior-point", |o| o.factors_fit(),          Stalled),
            stage("anderson",       |o| o.has_left_first_order(), Stalled),
        ] },
        _ => const { &[
            stage("anderson",       |_| true,                     Stalled),
        ] },
    }
}
