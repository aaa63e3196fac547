//! The plan for the solution of least norm: continuation in Tikhonov's α.
//!
//! The solution of F + αx tends to it as α → 0, and for small α is a smooth function of α. So a
//! few warm-started solves are extrapolated to α = 0, long before α is lost in rounding.

use varineq_diagnostics::Measure;
use varineq_kernels::vector;
use varineq_methods::Oracle;
use varineq_methods::run::{Goal, Run};

use super::planner::Planner;
use crate::instance::Instance;
use crate::reformulate::{Reformulation, Tikhonov, through};
use crate::{Error, Solution, Status, measure};

/// Each α is this share of the one before.
const RATIO: f64 = 0.25;
/// The values of α, which reach 1e-12 of the slope of F.
const ALPHAS: i32 = 21;
/// The degree of the extrapolation.
const DEGREE: usize = 3;
/// Extrapolation magnifies errors, so each α is solved to the rounding error, or until its measure
/// has rested for `PATIENCE` steps (a published method may rest for longer). A solution whose measure is above `USABLE` ends the series.
const EXACT: Goal = Goal { tolerance: 1e-13, absolute: None };
const PATIENCE: u64 = 300;
const USABLE: f64 = 1e-9;
/// An estimate of the limit is put to the test once it has changed by less than this.
const PROMISING: f64 = 1e-3;
/// The estimates should agree to the first multiple of the tolerance, and must to the second.
const AGREEMENT: [f64; 2] = [10.0, 100.0];

/// Richardson's extrapolation: updates the last row of the tableau with the newest solution.
fn extrapolate(row: &mut Vec<Vec<f64>>, newest: &[f64]) {
    let mut next = vec![newest.to_vec()];
    for (degree, old) in (1..).zip(row.iter().take(DEGREE)) {
        let weight = (RATIO.powi(-degree) - 1.0).recip();
        let pairs = next[next.len() - 1].iter().zip(old);
        next.push(pairs.map(|(new, old)| new + weight * (new - old)).collect());
    }
    *row = next;
}

/// The solution for one α. `None` if the run was stopped in its set-up.
fn regularized(
    planner: &Planner<'_>,
    run: &mut Run<'_>,
    instance: &Instance<'_>,
    f: &mut Oracle<'_>,
    alpha: f64,
    start: &[f64],
) -> Result<Option<Solution>, Error> {
    let (planner, tikhonov) = (
        Planner {
            patience: if planner.named.is_some_and(|info| info.is_published()) {
                u64::MAX
            } else {
                PATIENCE
            },
            ..*planner
        },
        Tikhonov::new(instance, alpha),
    );
    through(&tikhonov, f, &mut start.to_vec(), |f| {
        let prepared = run.attempt(|| {
            let instance = tikhonov.instance(instance)?;
            measure::of(&instance, f.operator(), planner.slope, (USABLE, planner.options.memory))
                .map(|measure| (instance, measure))
        })?;
        let Some((instance, mut measure)) = prepared else { return Ok(None) };
        planner.solve(run, &instance, f, &mut *measure, EXACT, start).map(Some)
    })
}

pub(crate) fn solve(
    planner: &Planner<'_>,
    run: &mut Run<'_>,
    instance: &Instance<'_>,
    f: &mut Oracle<'_>,
    measure: &mut dyn Measure,
    goal: Goal,
    start: Vec<f64>,
) -> Result<Solution, Error> {
    planner.named.map_or(Ok(()), |info| info.check_continues())?;
    let (n, length) = (instance.variables(), instance.length);
    let apart = move |a: &[f64], b: &[f64]| {
        vector::max([&a[..n], &b[..n]], |[a, b]| (a - b).abs())
            / vector::norm_inf(&a[..n]).max(length)
    };

    // The best estimate of the limit, and how far it is from the one before it.
    let (mut row, mut best, mut doubt) = (Vec::<Vec<f64>>::new(), start, f64::INFINITY);
    for alpha in (0..ALPHAS).map(|k| planner.slope * RATIO.powi(k)) {
        let found = regularized(planner, run, instance, f, alpha, row.first().unwrap_or(&best))?;
        let Some(found) = found else { break };
        if found.measure > USABLE || found.measure.is_nan() {
            best = if doubt.is_finite() { best } else { found.x };
            break;
        }
        let previous = row.last().cloned();
        extrapolate(&mut row, &found.x);
        let limit = &row[row.len() - 1];
        let change = previous.map_or(f64::INFINITY, |previous| apart(limit, &previous));
        if change <= PROMISING {
            // A point that rests on a bound for several α has not arrived unless it solves F.
            let solved = planner.solve(run, instance, f, measure, goal, limit)?;
            if solved.status == Status::Infeasible {
                return Ok(solved);
            }
            let change = change.max(apart(&solved.x, limit));
            if change < doubt && solved.is_solved() {
                (best, doubt) = (solved.x, change);
            }
        } else if doubt == f64::INFINITY {
            best = found.x;
        }
        if doubt <= AGREEMENT[0] * goal.tolerance || run.stopped().is_some() {
            break;
        }
    }

    let mut solution = planner.solve(run, instance, f, measure, goal, &best)?;
    if solution.is_solved() && doubt.max(apart(&solution.x, &best)) > AGREEMENT[1] * goal.tolerance
    {
        solution.status = run.stopped().unwrap_or(Status::Stalled);
        let estimate = match doubt.is_finite() {
            true => format!("is settled only to {doubt:.1e}"),
            false => "was not reached".into(),
        };
        solution.message = format!(
            "this is a solution ({}), but the one of least norm {estimate}",
            solution.message
        );
    }
    Ok(solution)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cubic_in_alpha_is_extrapolated_exactly() {
        let mut row = Vec::new();
        for alpha in (0..4).map(|k| RATIO.powi(k)) {
            extrapolate(&mut row, &[7.0 + alpha * (1.0 - alpha * (2.0 + 3.0 * alpha))]);
        }
        assert!((row[DEGREE][0] - 7.0).abs() < 1e-14);
    }
}
