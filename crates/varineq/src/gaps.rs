//! The gap functions, with `auto` as their inner maximiser.

use std::time::Instant;

use varineq_diagnostics::{self as diagnostics, Bracket};
use varineq_geometry::Geometry;
use varineq_methods::run::Run;
use varineq_operators::Failure;

use crate::instance::Class;
use crate::options::Options;
use crate::path::{self, Statement};
use crate::{Error, Operator, Set, Settings};

fn maximize(
    operator: &mut dyn Operator,
    set: &dyn Set,
    start: &[f64],
) -> Result<Vec<f64>, Failure> {
    let settings = Settings::new().tolerance(1e-14).patience(300).max_iterations(20_000);
    let options = Options { start: Some(start.to_vec()), ..Options::default() };
    let class = Class::of(operator, set)?;
    let statement =
        Statement { operator, set, class, is_function: false, multipliers: None, lowered: None };
    Ok(path::solve(Run::new(settings, Instant::now())?, &options, statement)?.x)
}

/// Gap(x) = sup over y in C of ⟨F(y), x − y⟩, for a monotone F and a bounded set. It is exact for
/// an affine F, and otherwise a bracket.
pub fn gap(mut operator: impl Operator, set: impl Set, x: &[f64]) -> Result<Bracket, Error> {
    Ok(diagnostics::gap(&mut operator, &set, x, Some(&mut maximize))?)
}

/// Nesterov's f(x) = sup over y in C of ⟨F(y), x − y⟩ + (μ/2)‖y − x‖², for a μ-strongly monotone F.
/// It is exact for an affine F, and otherwise a bracket.
pub fn strong_gap(
    mut operator: impl Operator,
    mut geometry: impl Geometry,
    mu: f64,
    x: &[f64],
) -> Result<Bracket, Error> {
    Ok(diagnostics::strong_gap(&mut operator, &mut geometry, mu, x, Some(&mut maximize))?)
}
