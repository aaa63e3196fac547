//! The problem, and the result.

use std::fmt;

use varineq::geometry::Error as Invalid;
use varineq::lowered::Lowered;
use varineq::{Cone, Error, Matrix, Operator, Set, Solution, Solver};
use varineq_kernels::{BlockMatrix, Storage, vector};

use crate::law::times;
use crate::measure::Coulomb;
use crate::plan::Plan;
use crate::scaled::{Scaled, Velocities};

/// The contacts of one time step. See the [crate's example](crate).
#[derive(Clone, Debug)]
pub struct Friction(Scaled);

/// The outcome of solving a [`Friction`] problem.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contacts {
    /// The status and the counts. Its point is the forces r, which is also the form of a start.
    pub solution: Solution,
    /// Wr + q.
    pub velocities: Vec<f64>,
}

fn mistake(cause: String) -> Error {
    Error::Model { cause }
}

impl Friction {
    /// From W, q and the coefficients of friction `mu`: one for all contacts, or one for each. 0 is frictionless.
    ///
    /// W is usually positive semidefinite. It may be singular, and need not be symmetric.
    pub fn new(w: &Matrix, q: &[f64], mu: &[f64]) -> Result<Self, Error> {
        let (shape, entries) = ([w.rows(), w.columns()], w.storage().values().len());
        match w.storage() {
            Storage::Dense(dense) => Self::by_rows(
                shape,
                entries,
                |i| dense.view().row(i).iter().copied().enumerate(),
                q,
                mu,
            ),
            Storage::Sparse(sparse) => {
                let row = |i: usize| {
                    sparse.row(i).0.iter().map(|&j| j as usize).zip(sparse.row(i).1.iter().copied())
                };
                Self::by_rows(shape, entries, row, q, mu)
            }
        }
    }

    /// The same for a W with about so many `entries`, which are finite and in range, from the `(column, value)` pairs of each row.
    #[doc(hidden)]
    pub fn by_rows<R: Iterator<Item = (usize, f64)>>(
        [n, columns]: [usize; 2],
        entries: usize,
        row: impl Fn(usize) -> R,
        q: &[f64],
        mu: &[f64],
    ) -> Result<Self, Error> {
        if n != columns || n == 0 || n % 3 != 0 {
            return Err(mistake(format!(
                "W is {n} × {columns}, but must be square, with three rows for each contact"
            )));
        }
        Invalid::check_vector("q", q, n)?;
        if mu.len() != 1 && mu.len() != n / 3 {
            return Err(mistake(format!(
                "mu has {} entries, but needs 1, or one for each of the {} contacts",
                mu.len(),
                n / 3
            )));
        }
        let cone = |(k, &own): (usize, &f64)| {
            let place =
                || if mu.len() == 1 { "mu".into() } else { format!("entry {} of mu", k + 1) };
            Cone::with_slope(3, own).map_err(|_| {
                mistake(format!("{} is {own}, but must be finite and at least 0", place()))
            })
        };
        let mut cones = mu.iter().enumerate().map(cone).collect::<Result<Vec<_>, _>>()?;
        cones.resize(n / 3, cones[0]);
        let matrix = BlockMatrix::new(n / 3, entries, row)
            .map_err(|shortage| Error::Memory { need: format!("W needs {shortage}") })?;
        let scaled = Scaled::new(matrix, q, cones);
        if !scaled.forces.iter().chain(&scaled.speeds).all(|unit| unit.is_normal())
            || vector::first_not_finite(scaled.offset.as_flattened()).is_some()
        {
            return Err(mistake(
                "q over the diagonal of W gives forces beyond the range of floating-point numbers"
                    .into(),
            ));
        }
        Ok(Self(scaled))
    }

    /// Solves with the default options.
    pub fn solve(&self) -> Result<Contacts, Error> {
        self.solve_with(&mut Solver::new())
    }

    /// Solves with the options of a `solver`. The forces of the last time step are a good [start](Solver::start).
    pub fn solve_with(&self, solver: &mut Solver<'_>) -> Result<Contacts, Error> {
        let (problem, mut operator) = (&self.0, Velocities(&self.0, Vec::new()));
        let [mut start, mut velocities] = [(); 2].map(|()| vec![0.0; problem.dim()]);
        if let Some(given) = solver.given_start() {
            Invalid::check_vector("the start", given, problem.dim())?;
            // Without q, no force is the answer.
            if problem.size > 0.0 {
                start.copy_from_slice(given);
                problem.project(&mut start);
            }
        }
        let lowered =
            Lowered { starts: vec![start], specialist: Some(&Plan(problem)), ..Lowered::default() };
        let mut solution = solver.solve_lowered(&mut operator, problem, &lowered)?;
        if !solution.is_solved() && solution.has_point() {
            operator.evaluate(&solution.x, &mut velocities)?;
            let (contact, _) = Coulomb(problem).worst_contact(&solution.x, &velocities);
            solution.message += &format!("; furthest from the law is contact {}", contact + 1);
        }
        problem.enter(&solution.x, &mut operator.1);
        problem.velocities(&operator.1, velocities.as_chunks_mut().0);
        velocities
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(&problem.speeds)
            .for_each(|(u, &unit)| *u = times(unit, *u));
        Ok(Contacts { solution, velocities })
    }
}

impl fmt::Display for Contacts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.solution.fmt(f)
    }
}
