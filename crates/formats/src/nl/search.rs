//! The solves that it takes to meet all the conditions of a model.

use varineq::methods::run::Spent;
use varineq::{Constraints, Error, Solution, Solver, Status};

use super::names::Names;
use super::system::{Form, System};

/// As a rule the square form's solution meets the side conditions, and one solve is all. Otherwise the whole
/// form goes on from there, and then from the start. One clock and one set of limits hold for all of them.
pub(super) struct Search<'a, 's> {
    solver: &'a mut Solver<'s>,
    system: &'a mut System,
    square: &'a mut Form,
    names: &'a Names,
    /// Made when it is first needed.
    whole: Option<Option<Form>>,
    spent: Spent,
    /// The latest result, with the counts and the history of all.
    latest: Option<Solution>,
}

fn has_failed(solution: &Solution) -> bool {
    matches!(solution.status, Status::Stalled | Status::Diverged | Status::NotFinite)
}

impl<'a, 's> Search<'a, 's> {
    pub fn new(
        solver: &'a mut Solver<'s>,
        system: &'a mut System,
        square: &'a mut Form,
        names: &'a Names,
    ) -> Self {
        Self { solver, system, square, names, whole: None, spent: Spent::now(), latest: None }
    }

    /// The result, and the whole form if it is one of that. If all fails, it is the first failure.
    pub fn run(mut self, starts: &[Vec<f64>]) -> Result<(Solution, Option<Form>), Error> {
        let mut first = None;
        for start in starts {
            let (found, near) = self.solve_square(start)?;
            if !has_failed(&found) {
                return Ok((self.with_totals(found), None));
            }
            first.get_or_insert(found);
            for point in near.iter().filter(|&near| near != start).chain([start]) {
                let Some(found) = self.solve(true, point)? else { break };
                if !has_failed(&found) {
                    return Ok((self.with_totals(found), self.whole.flatten()));
                }
                // The whole form is singular, so its measure may not tell a solution from a point near one.
                let x = &found.x[..start.len()];
                if self.worst_side(x)?.1 <= found.tolerance
                    && let (found, _) = self.solve_square(x)?
                    && !has_failed(&found)
                {
                    return Ok((self.with_totals(found), None));
                }
            }
        }
        Ok((self.with_totals(first.expect("there is a start")), None))
    }

    /// A solution that breaks a side condition is a failure, and is returned beside it.
    fn solve_square(&mut self, start: &[f64]) -> Result<(Solution, Option<Vec<f64>>), Error> {
        let mut found = self.solve(false, start)?.expect("there is a square form");
        if !found.is_solved() || !self.system.has_side_conditions_at(&found.x) {
            return Ok((found, None));
        }
        let (row, error) = self.worst_side(&found.x)?;
        found.measure = found.measure.max(error);
        if error <= found.tolerance {
            found.message += &format!(", and {error:.1e} in the side conditions");
            return Ok((found, None));
        }
        found.status = Status::Stalled;
        found.message = format!(
            "no point was found at which all rows hold; this one solves the square part of the model, but {} \
             fails by {error:.1e} of its terms",
            self.names.row(row)
        );
        let near = found.x.clone();
        Ok((found, Some(near)))
    }

    fn make_whole(&mut self) -> Result<(), Error> {
        if self.whole.is_none() {
            self.whole = Some(self.system.whole().map_err(|cause| Error::Operator(cause.into()))?);
        }
        Ok(())
    }

    fn worst_side(&mut self, x: &[f64]) -> Result<(usize, f64), Error> {
        self.make_whole()?;
        Ok(self.whole.iter_mut().flatten().next().map_or((0, 0.0), |whole| whole.worst_side(x)))
    }

    /// `None` if the `whole` form is asked for, and is the square one.
    fn solve(&mut self, whole: bool, start: &[f64]) -> Result<Option<Solution>, Error> {
        let mut start = start.to_vec();
        let form = if whole {
            self.make_whole()?;
            let Some(Some(form)) = &mut self.whole else { return Ok(None) };
            start.resize(form.rows.len(), 0.0);
            form
        } else {
            &mut *self.square
        };
        self.solver.replace_start(Some(start));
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
        Ok(Some(found))
    }

    fn with_totals(&mut self, found: Solution) -> Solution {
        self.latest.take().into_iter().fold(found, Solution::with_totals_of)
    }
}
