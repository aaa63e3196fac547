//! The solution of least norm, by continuation in Tikhonov's α.
//!
//! The solution of F + αx tends to it as α → 0, and for small α is a smooth function of α. So a
//! few warm-started solves are extrapolated to α = 0, long before α is lost in rounding.

use varineq_kernels::vector;
use varineq_operators::{Regularized, Structure};

use crate::{Affine, Error, Matrix, Operator, Solution, Solver, Status};

/// Each α is this share of the one before.
const RATIO: f64 = 0.25;
/// The values of α, which reach 1e-12 of the slope of F.
const STAGES: i32 = 21;
/// The degree of the extrapolation.
const DEGREE: usize = 3;

/// F + αx, still affine if F is.
fn tikhonov<'a>(
    operator: &'a mut dyn Operator,
    alpha: f64,
) -> Result<Box<dyn Operator + 'a>, Error> {
    let Structure::Affine(affine) = operator.structure() else {
        return Ok(Box::new(Regularized::tikhonov(operator, alpha)?));
    };
    let matrix = Matrix::from_entries(affine.dim(), affine.dim(), |put| {
        (0..affine.dim()).for_each(|i| put(i, i, alpha));
        affine.matrix().for_each(put);
    })?;
    Ok(Box::new(Affine::new(matrix, affine.offset())?))
}

/// Richardson's extrapolation: updates the last row of the tableau with the newest solution.
fn extrapolate(row: &mut Vec<Vec<f64>>, newest: &[f64]) {
    let mut next = vec![newest.to_vec()];
    for (degree, old) in (1..).zip(row.iter().take(DEGREE)) {
        let weight = (RATIO.powi(-degree) - 1.0).recip();
        next.push(
            next[next.len() - 1]
                .iter()
                .zip(old)
                .map(|(new, old)| new + weight * (new - old))
                .collect(),
        );
    }
    *row = next;
}

impl Solver<'_> {
    /// Calls `solve` once, or if the solution of least norm is wanted, on a sequence of
    /// regularised operators. Its points may have more entries than `operator` has.
    pub(crate) fn select(
        &mut self,
        operator: &mut dyn Operator,
        slope: f64,
        mut solve: impl FnMut(&mut Solver<'_>, &mut dyn Operator) -> Result<Solution, Error>,
    ) -> Result<Solution, Error> {
        if !self.least_norm {
            return solve(self, operator);
        }
        let (n, settings, length) = (operator.dim(), self.settings.clone(), self.length);
        let apart = move |a: &[f64], b: &[f64]| {
            vector::max([&a[..n], &b[..n]], |[a, b]| (a - b).abs())
                / vector::norm_inf(&a[..n]).max(length)
        };
        let mut solver = self.reborrow();
        solver.least_norm = false;
        let mut total: Option<Solution> = None;
        let mut run = |operator: &mut dyn Operator, start: Option<&[f64]>, exact: bool| {
            solver.start = start.map(<[f64]>::to_vec).or(solver.start.take());
            let left =
                total.as_ref().map_or(settings.clone(), |spent| settings.clone().after(spent));
            solver.settings = if exact { left.exact() } else { left };
            let stage = solve(&mut solver, operator)?;
            let sum = stage.after(total.take());
            Ok::<_, Error>(total.insert(sum).clone())
        };

        // The best estimate of the limit, and how far it is from the one before it.
        let (mut row, mut best, mut doubt) = (Vec::<Vec<f64>>::new(), Vec::new(), f64::INFINITY);
        let mut cut_short = None;
        for stage in 0..STAGES {
            let found = run(
                &mut *tikhonov(operator, slope * RATIO.powi(stage))?,
                row.first().map(|x| &x[..]),
                true,
            )?;
            let previous = row.last().cloned();
            extrapolate(&mut row, &found.x);
            if !matches!(found.status, Status::Solved | Status::Stalled) || found.measure > 1e-9 {
                cut_short = Some(found.status)
                    .filter(|status| !matches!(status, Status::Solved | Status::Stalled));
                best = if best.is_empty() { found.x } else { best };
                break;
            }
            let limit = &row[row.len() - 1];
            let change = previous.map_or(f64::INFINITY, |previous| apart(limit, &previous));
            if change <= 1e-3 {
                // A point that rests on a bound for several α has not arrived unless it solves F.
                let solved = run(operator, Some(limit), false)?;
                let change = change.max(apart(&solved.x, limit));
                if change < doubt {
                    (best, doubt) = (solved.x, change);
                }
                if doubt <= 10.0 * settings.target() || solved.status == Status::Infeasible {
                    break;
                }
            } else if doubt == f64::INFINITY {
                best = found.x;
            }
        }

        let mut solution = run(operator, Some(&best), false)?;
        if solution.is_solved() && doubt.max(apart(&solution.x, &best)) > 100.0 * settings.target()
        {
            solution.status = cut_short.unwrap_or(Status::Stalled);
            let estimate = if doubt.is_finite() {
                format!("is settled only to {doubt:.1e}")
            } else {
                "was not reached".into()
            };
            solution.message = format!(
                "this is a solution ({}), but the one of least norm {estimate}",
                solution.message
            );
        }
        Ok(solution)
    }
}
