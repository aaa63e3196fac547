//! A model in one scenario.

use std::sync::Arc;

use varineq::expr::Tape;
use varineq::expr::symbolic::View;
use varineq::lowered::{Party, Players, Role};
use varineq::operators::Failure;
use varineq::{BoxSet, Operator};

use super::programs::Programs;
use crate::draft::{Kind, check_bounds};
use crate::error::Error;
use crate::lower::check_pair;

/// With values for its parameters, and so with bounds.
pub(crate) struct Posed<'a> {
    pub programs: &'a Programs,
    /// Those of the statement, and then the factors of the weighted rows.
    pub parameters: Vec<f64>,
    pub bounds: BoxSet,
    /// If the problem is solved on its simplices, the unknown that each of its entries is.
    pub order: Option<Vec<usize>>,
}

impl<'a> Posed<'a> {
    /// Each row has the factor 1 so far. An idle unknown is fixed at its `start`, or else nearest 0.
    pub fn new(
        programs: &'a Programs,
        mut parameters: Vec<f64>,
        start: &[Option<f64>],
    ) -> Result<Self, Error> {
        let (system, ends) = (&programs.system, programs.bounds.evaluate(&[], &parameters));
        let mut bounds = Vec::with_capacity(programs.roles.len());
        for (j, &[lower, upper]) in ends.as_chunks().0.iter().enumerate() {
            check_bounds(|| system.unknown_name(j), [lower, upper])?;
            check_pair(&system.draft, j, [lower, upper])?;
            let given = start[j].filter(|_| system.roles[j].party().is_none());
            bounds.push(if system.is_idle[j] {
                [given.unwrap_or(0.0).clamp(lower, upper); 2]
            } else {
                [lower, upper]
            });
        }
        let least_slope =
            |&kink| if let View::Unary(..) = system.graph().view(kink) { -1.0 } else { 0.0 };
        bounds.extend(system.kinks.iter().map(|kink| [least_slope(kink), 1.0]));
        bounds.resize(programs.roles.len(), [f64::NEG_INFINITY, f64::INFINITY]);
        let [lower, upper] = [0, 1].map(|end| Vec::from_iter(bounds.iter().map(|own| own[end])));
        parameters.resize(parameters.len() + system.weighted.len(), 1.0);
        Ok(Self { programs, parameters, bounds: BoxSet::new(lower, upper)?, order: None })
    }

    pub fn range(&self, j: usize) -> [f64; 2] {
        [self.bounds.lower()[j], self.bounds.upper()[j]]
    }

    /// A copy of `tape` with these parameters.
    pub fn operator(&self, tape: &Tape) -> Tape {
        let mut tape = tape.clone();
        tape.set_parameters(&self.parameters);
        tape
    }

    pub fn set_weights(&mut self, weights: &[f64]) {
        self.parameters[self.programs.system.draft.parameters.len()..].copy_from_slice(weights);
    }
}

impl Players for Posed<'_> {
    fn roles(&self) -> &Arc<[Role]> {
        &self.programs.roles
    }

    fn bounds(&self) -> &BoxSet {
        &self.bounds
    }

    /// The multiplier of a simplex is what makes the least of its rows 0.
    fn unknowns(&self, x: &[f64]) -> Vec<f64> {
        let Some(order) = &self.order else { return x.to_vec() };
        let [mut z, mut value] =
            [0.0, f64::NAN].map(|filler| vec![filler; self.programs.roles.len()]);
        order.iter().zip(x).for_each(|(&j, &x)| z[j] = x);
        // A tape fails only for a point of another size.
        _ = self.operator(&self.programs.tape).evaluate(&z, &mut value);
        for simplex in &self.programs.simplices.0 {
            z[simplex.multiplier] =
                -simplex.variables.iter().map(|&j| value[j]).fold(f64::INFINITY, f64::min);
        }
        z
    }

    fn as_seen(&self) -> Result<Tape, Failure> {
        let (mut tape, mut parameters) =
            (self.programs.as_seen()?.clone(), self.parameters.clone());
        parameters[self.programs.system.draft.parameters.len()..].fill(1.0);
        tape.set_parameters(&parameters);
        Ok(tape)
    }

    fn objectives(&self, unknowns: &[f64]) -> Vec<f64> {
        let values = self.programs.values.evaluate(unknowns, &self.parameters);
        let players =
            self.programs.system.draft.families.iter().filter(|own| own.kind == Kind::Players);
        players.flat_map(|own| &values[own.span()]).copied().collect()
    }

    fn kink_weights(&self, unknowns: &[f64]) -> Vec<(usize, Party, f64)> {
        let terms = &self.programs.system.kink_weights;
        let weights = if terms.is_empty() {
            Vec::new()
        } else {
            self.programs.kink_weights.evaluate(unknowns, &self.parameters)
        };
        terms
            .iter()
            .zip(weights)
            .map(|((slope, party, _), weight)| (*slope, party.clone(), weight))
            .collect()
    }

    fn settle(&self, unknowns: &mut [f64]) {
        let first = self.programs.system.stated();
        if first == unknowns.len() {
            return;
        }
        for (j, value) in (first..).zip(self.programs.added.evaluate(unknowns, &self.parameters)) {
            match self.programs.roles[j] {
                Role::Sum => unknowns[j] = if value.is_finite() { value } else { 0.0 },
                _ if value == 0.0 || value.is_nan() => {}
                _ => unknowns[j] = self.range(j)[usize::from(value < 0.0)],
            }
        }
    }

    fn player_name(&self, player: u32) -> String {
        format!("`{}`", self.programs.system.draft.player_name(player))
    }

    fn unknown_name(&self, index: usize) -> String {
        format!("`{}`", self.programs.system.unknown_name(index))
    }
}
