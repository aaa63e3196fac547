//! Solves with a matrix A that may be singular.
//!
//! The factors give (AᵀA + s²)⁻¹Aᵀb. Repeating that on the residual removes the shift s for all singular values above it,
//! and leaves the others alone. So it finds the least solution, and shows both kinds of trouble: a right side outside the
//! range, and a null space.

use varineq::Matrix;
use varineq::diagnostics::Linearization;
use varineq::operators::scaling::Scales;
use varineq_kernels::linear::Kind;
use varineq_kernels::vector::{add_multiple, norm};

use crate::error::Error;

/// s, for a matrix whose entries are about 1. It is the default tolerance, to which the point and so the matrix are known.
const SHIFT: f64 = 1e-8;
const ROUNDS: usize = 40;
/// A residual or a part in the null space counts from this fraction of its vector on.
const REMAINDER: f64 = 1e-7;

#[derive(Debug)]
pub(super) struct Inverse {
    linear: Linearization,
    /// The outputs that the null space leaves open.
    pub open: Vec<usize>,
}

impl Inverse {
    /// The rows and columns that are pinned must be 0.
    pub fn new(matrix: &Matrix, is_pinned: impl Fn(usize) -> bool) -> Result<Self, Error> {
        let scales = Scales::symmetric(vec![1.0; matrix.rows()]);
        let mut linear = Linearization::of_matrix(matrix, scales, Kind::LeastSquares, usize::MAX);
        linear.pin(is_pinned);
        let solved = linear.solve_shifted(SHIFT, &vec![0.0; matrix.rows()], f64::INFINITY);
        solved.map(|_| Self { linear, open: Vec::new() }).ok_or(Error::Memory {
            need: "the factors of the Jacobian do not fit in memory".into(),
        })
    }

    /// The least x with Ax = b, if there is any.
    pub fn solve(&mut self, b: &[f64]) -> Option<Vec<f64>> {
        let (x, left) = self.least_squares(b)?;
        (left <= REMAINDER * norm(b)).then_some(x)
    }

    /// The part of `x` in the null space, if it has one.
    pub fn null_part(&mut self, x: &[f64]) -> Option<Vec<f64>> {
        let mut part = Vec::from_iter(
            x.iter()
                .zip(&self.linear.diagonal)
                .map(|(&x, entry)| if entry.is_finite() { x } else { 0.0 }),
        );
        let mut image = part.clone();
        // The second pass removes what rounding has left of the first.
        for _ in 0..2 {
            self.linear.matrix().mul(&part, &mut image);
            add_multiple(&mut part, -1.0, &self.least_squares(&image)?.0);
        }
        (norm(&part) > REMAINDER * norm(x)).then_some(part)
    }

    /// x, and the norm of its residual.
    fn least_squares(&mut self, b: &[f64]) -> Option<(Vec<f64>, f64)> {
        let (mut x, mut residual, mut left) = (vec![0.0; b.len()], b.to_vec(), norm(b));
        for _ in 0..ROUNDS {
            let mut next = x.clone();
            add_multiple(&mut next, 1.0, &self.linear.apply_factors(&residual)?);
            residual.iter_mut().zip(b).for_each(|(own, b)| *own = -b);
            self.linear.matrix().add_product_exactly(&next, &mut residual);
            residual.iter_mut().for_each(|own| *own = -*own);
            if norm(&residual) >= 0.9 * left || norm(&residual).is_nan() {
                break;
            }
            (x, left) = (next, norm(&residual));
        }
        Some((x, left))
    }
}
