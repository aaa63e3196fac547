//! The solves that it takes to meet all the conditions of a model.

use varineq::diagnostics::NaturalResidual;
use varineq::methods::run::Spent;
use varineq::{Constraints, Error, Operator, Solution, Solver, Status};

use super::names::Names;
use super::system::{Form, Row, System};

/// As a rule the square form's solution meets the side conditions, and one solve is all. Otherwise the whole
/// form goes on from there, and then from the start. One clock and one set of limits hold for all of them.
pub(super) struct Search<'a, 's> {
    solver: &'a mut Solver<'s>,
    system: &'a System,
    names: &'a Names,
    spent: Spent,
    /// The latest result, with the counts and the history of all.
    latest: Option<Solution>,
}

fn has_failed(solution: &Solution) -> bool {
    matches!(solution.status, Status::Stalled | Status::Diverged | Status::NotFinite)
}

fn failure(cause: String) -> Error {
    Error::Operator(cause.into())
}

impl<'a, 's> Search<'a, 's> {
    pub fn new(solver: &'a mut Solver<'s>, system: &'a System, names: &'a Names) -> Self {
        Self { solver, system, names, spent: Spent::now(), latest: None }
    }

    /// The result, and the whole form if it is one of that. If all fails, it is the first failure.
    pub fn run(
        mut self,
        square: &mut Form,
        starts: &[Vec<f64>],
    ) -> Result<(Solution, Option<Form>), Error> {
        let mut first = None;
        for start in starts {
            let (found, near) = self.solve_square(square, start)?;
            if !has_failed(&found) {
                return Ok((self.with_totals(found), None));
            }
            first.get_or_insert(found);
            let Some(mut whole) = self.system.whole().map_err(failure)? else { continue };
            for point in near.iter().filter(|&near| near != start).chain([start]) {
                let point = padded(point, &whole.rows);
                let found = self.solve(&mut whole, &point)?;
                if !has_failed(&found) {
                    return Ok((self.with_totals(found), Some(whole)));
                }
                // The whole form is singular, so its measure may not tell a solution from a point near one.
                let x = &found.x[..start.len()];
                if self.broken_side(x, found.tolerance)?.is_none()
                    && let (found, _) = self.solve_square(square, x)?
                    && !has_failed(&found)
                {
                    return Ok((self.with_totals(found), None));
                }
            }
        }
        Ok((self.with_totals(first.expect("there is a start")), None))
    }

    /// A solution that breaks a side condition is a failure, and is returned beside it.
    fn solve_square(
        &mut self,
        square: &mut Form,
        start: &[f64],
    ) -> Result<(Solution, Option<Vec<f64>>), Error> {
        let mut found = self.solve(square, start)?;
        if found.is_solved()
            && self.system.has_side_conditions_at(&found.x)
            && let Some((row, error)) = self.broken_side(&found.x, found.tolerance)?
        {
            (found.status, found.measure) = (Status::Stalled, error);
            found.message = format!(
                "no point was found at which all rows hold; this one solves the square part of the model, but {} \
                 fails by {error:.1e} of its terms",
                self.names.row(row)
            );
            let near = found.x.clone();
            return Ok((found, Some(near)));
        }
        Ok((found, None))
    }

    /// The row of the worst side condition that does not hold within the `tolerance` of `x`, and its error.
    fn broken_side(&self, x: &[f64], tolerance: f64) -> Result<Option<(usize, f64)>, Error> {
        let Some(Form { mut tape, set, rows }) = self.system.sides().map_err(failure)? else {
            return Ok(None);
        };
        let (x, mut values) = (padded(x, &rows), vec![0.0; rows.len()]);
        tape.evaluate(&x, &mut values)?;
        let measure = NaturalResidual::new(&mut tape, set, 1.0)?.for_tolerance(tolerance, 0);
        let worst = measure.rows_that_do_not_cross(&mut tape, &x, &values)?;
        Ok(worst
            .first()
            .map(|row| (rows[row.index].source.map_or(0, |source| source.0), row.error)))
    }

    fn solve(&mut self, form: &mut Form, start: &[f64]) -> Result<Solution, Error> {
        self.solver.replace_start(Some(start.into()));
        let found = self
            .solver
            .solve_constrained_after(
                self.spent,
                &mut form.tape,
                form.set.clone(),
                &Constraints::new(),
            )?
            .solution;
        self.spent = self.spent.up_to(&found);
        self.latest = Some(self.latest.take().into_iter().fold(found.clone(), Solution::following));
        Ok(found)
    }

    fn with_totals(self, found: Solution) -> Solution {
        self.latest.into_iter().fold(found, Solution::with_totals_of)
    }
}

/// `x`, with 0 for the variable of each further one of the `rows`.
fn padded(x: &[f64], rows: &[Row]) -> Vec<f64> {
    x.iter().copied().chain(std::iter::repeat(0.0)).take(rows.len()).collect()
}
