//! The problem in x and the multipliers of its constraints.
//!
//! Each row gets the slope of F for its length, so that a multiplier is about as large as x. That
//! is the slope at the solution, which may be far from the one at the start: for a logarithmic
//! utility it falls with the square of the budget. So the rows are scaled again as x moves.

use varineq_kernels::vector::{self, scattered};
use varineq_operators::Structure;

use crate::{
    Affine, Constraints, Error, Matrix, Operator, Product, Set, Solution, Solver, Status,
    try_from_fn,
};

/// The steps after which a new scaling is reviewed.
const TRIAL: u64 = 100;
/// The most scalings in one solve.
const SCALINGS: usize = 20;
/// A slope is kept while it is within this factor of the local one.
const SLACK: f64 = 10.0;

pub(crate) struct Extended<'a> {
    pub constraints: &'a Constraints,
    /// The set of x, and the bounds on the multipliers.
    pub set: Product,
    pub slope: f64,
    /// Whether the slope follows x.
    pub adaptive: bool,
}

impl Extended<'_> {
    /// The start and the point found are x, followed by the multipliers of the rows as given.
    pub fn solve(
        &mut self,
        solver: &mut Solver<'_>,
        operator: &mut dyn Operator,
    ) -> Result<Solution, Error> {
        let (settings, mut solver) = (solver.settings.clone(), solver.reborrow());
        let (mut total, mut brief, mut scalings) = (None::<Solution>, self.adaptive, 0);
        loop {
            let left = total.iter().fold(settings.clone(), |all, spent| all.after(spent));
            solver.settings = if brief { left.brief(TRIAL) } else { left };
            let mut found = self.solve_scaled(&mut solver, operator)?.after(total.take());
            let paused = brief && found.status == Status::IterationLimit;
            let ended = matches!(found.status, Status::Solved | Status::Stalled);
            brief = false;
            if self.adaptive && (paused || ended) && scalings < SCALINGS {
                let slope = self.local_slope(operator, &found.x, solver.length)?;
                found.evaluations += 2;
                if slope.is_normal() && !(1.0 / SLACK..SLACK).contains(&(slope / self.slope)) {
                    (self.slope, brief, scalings) = (slope, true, scalings + 1);
                }
            }
            if !brief && !paused {
                return Ok(found);
            }
            solver.start = Some(found.x.clone());
            total = Some(found);
        }
    }

    fn solve_scaled(
        &self,
        solver: &mut Solver<'_>,
        operator: &mut dyn Operator,
    ) -> Result<Solution, Error> {
        let (n, constraints) = (operator.dim(), self.constraints);
        let mut scales = vec![0.0_f64; constraints.rows()];
        constraints.for_each(|i, _, entry| scales[i] = scales[i].hypot(entry));
        vector::update(&mut scales, [], |norm, []| {
            self.slope / if norm > 0.0 { norm } else { 1.0 }
        });
        let rows = Matrix::from_entries(scales.len(), n, |put| {
            constraints.for_each(|i, j, entry| put(i, j, scales[i] * entry))
        })?;
        let bounds: Vec<f64> =
            constraints.bounds.iter().zip(&scales).map(|(bound, scale)| bound * scale).collect();

        if let Some(start) = &mut solver.start {
            vector::update(&mut start[n..], [&scales], |multiplier, [scale]| multiplier / scale);
        }
        let mut found =
            solver.dispatch(&mut *with_multipliers(operator, &rows, &bounds)?, &self.set)?;
        vector::update(&mut found.x[n..], [&scales], |multiplier, [scale]| multiplier * scale);
        Ok(found)
    }

    /// The slope of F around the x in `point`, but at least a tenth of its size over that of x.
    fn local_slope(
        &self,
        operator: &mut dyn Operator,
        point: &[f64],
        length: f64,
    ) -> Result<f64, Error> {
        let n = operator.dim();
        let shift = |(i, x): (usize, &f64)| x + 1e-4 * x.abs().max(length) * (1.5 + scattered(i));
        let mut near: Vec<f64> = point.iter().enumerate().map(shift).collect();
        self.set.project(&mut near);
        let (x, near, mut here, mut there) = (&point[..n], &near[..n], vec![0.0; n], vec![0.0; n]);
        operator.evaluate(x, &mut here)?;
        operator.evaluate(near, &mut there)?;
        let slope = vector::distance(&here, &there) / vector::distance(x, near);
        Ok(slope.max(0.1 * vector::norm_inf(&here) / vector::norm_inf(x).max(length)))
    }
}

/// (x, λ) ↦ (F(x) + Aᵀλ, b − Ax), which is monotone if F is, and affine if F is.
fn with_multipliers<'a>(
    operator: &'a mut dyn Operator,
    a: &'a Matrix,
    b: &'a [f64],
) -> Result<Box<dyn Operator + 'a>, Error> {
    let (n, all) = (a.columns(), a.columns() + a.rows());
    if let Structure::Affine(affine) = operator.structure() {
        let matrix = Matrix::from_entries(all, all, |put| {
            affine.matrix().for_each(&mut *put);
            a.for_each(|i, j, entry| {
                put(j, n + i, entry);
                put(n + i, j, -entry);
            });
        })?;
        return Ok(Box::new(Affine::new(matrix, [affine.offset(), b].concat())?));
    }
    let mut prices = vec![0.0; n];
    Ok(Box::new(try_from_fn(all, move |point, out| {
        let ((x, multipliers), (f, slack)) = (point.split_at(n), out.split_at_mut(n));
        a.mul_transposed(multipliers, &mut prices);
        a.mul(x, slack);
        vector::update(slack, [b], |used, [bound]| bound - used);
        operator.evaluate(x, f).map(|()| vector::update(f, [&prices], |f, [price]| f + price))
    })))
}
