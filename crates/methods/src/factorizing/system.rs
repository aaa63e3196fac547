//! The problem in equilibrated variables, and accurate solves with its matrix.

use varineq_geometry::BoxSet;
use varineq_kernels::vector::{self, clip};
use varineq_operators::{Affine, Matrix};

use super::factors::Factors;

/// The most corrections of one solve.
const CORRECTIONS: usize = 8;

/// F̂(x̂) = DMDx̂ + Dq on the box divided by D.
#[derive(Debug)]
pub(super) struct System {
    matrix: Matrix,
    pub scales: Vec<f64>,
    offset: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub factors: Factors,
    /// What was added to the diagonal for the last factorisation; infinite for a pinned variable.
    pub diagonal: Vec<f64>,
    /// The products with the matrix that have not been counted yet.
    pub products: u64,
    scratch: Vec<f64>,
}

impl System {
    /// `None` if the factors would take more than `bytes`.
    pub fn new(operator: &Affine, bounds: &BoxSet, bytes: usize) -> Option<Self> {
        let matrix = operator.matrix().clone();
        let scales = operator.positive_equilibration(bounds);
        let each = |values: &[f64], f: fn(f64, f64) -> f64| -> Vec<f64> {
            values.iter().zip(&scales).map(|(&value, &d)| f(value, d)).collect()
        };
        Some(Self {
            factors: Factors::plan(&matrix, &scales, bytes)?,
            offset: each(operator.offset(), |q, d| q * d),
            lower: each(bounds.lower(), |bound, d| bound / d),
            upper: each(bounds.upper(), |bound, d| bound / d),
            diagonal: vec![0.0; scales.len()],
            scratch: vec![0.0; scales.len()],
            products: 0,
            matrix,
            scales,
        })
    }

    pub fn dim(&self) -> usize {
        self.scales.len()
    }

    /// The entries that one product reads.
    pub fn entries(&self) -> usize {
        self.matrix.storage().values().len()
    }

    fn mul(&mut self, x: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; x.len()];
        vector::map(&mut self.scratch, [x, &self.scales], |[x, d]| d * x);
        self.matrix.mul(&self.scratch, &mut out);
        vector::update(&mut out, [&self.scales], |product, [d]| d * product);
        self.products += 1;
        out
    }

    /// F̂(x).
    pub fn evaluate(&mut self, x: &[f64]) -> Vec<f64> {
        let mut value = self.mul(x);
        vector::update(&mut value, [&self.offset], |product, [q]| product + q);
        value
    }

    /// The natural residual at `x`, where F̂ is `value`.
    pub fn residual(&self, x: &[f64], value: &[f64]) -> f64 {
        let inputs = [x, value, &self.lower, &self.upper];
        vector::max(inputs, |[x, f, lower, upper]| clip(f, x - upper, x - lower).abs())
    }

    /// Factorises DMD + diag(`self.diagonal`), and solves with it for `rhs`. The regularisation
    /// is raised until the factors are good enough to help.
    pub fn factorize_and_solve(&mut self, rhs: &[f64]) -> Option<Vec<f64>> {
        let mut best: Option<(Vec<f64>, f64)> = None;
        for boost in [1.0, 1e2, 1e4] {
            let shift = boost * self.factors.regularization();
            if self.factors.factorize(&self.matrix, &self.scales, &self.diagonal, shift) {
                let (x, error) = self.refined(rhs, shift);
                if error < best.as_ref().map_or(f64::INFINITY, |best| best.1) {
                    best = Some((x, error));
                }
                if error < 1e-4 {
                    break;
                }
            }
        }
        best.map(|(x, _)| x)
    }

    /// Solves again with the last factorisation.
    pub fn solve(&mut self, rhs: &[f64]) -> Vec<f64> {
        self.refined(rhs, 0.0).0
    }

    /// Solves by the generalised conjugate residual method, with the factors as preconditioner.
    /// That removes the regularisation where the matrix allows it, and keeps it where the matrix
    /// is singular. Also returns the relative residual, of the system with or without `shift`.
    fn refined(&mut self, rhs: &[f64], shift: f64) -> (Vec<f64>, f64) {
        let free = |[value, diagonal]: [f64; 2]| if diagonal.is_finite() { value } else { 0.0 };
        let mut residual = vec![0.0; rhs.len()];
        vector::map(&mut residual, [rhs, &self.diagonal], free);
        let size = vector::norm(&residual);
        let (mut x, mut error) = (vec![0.0; rhs.len()], size);
        let mut basis: Vec<(Vec<f64>, Vec<f64>)> = Vec::new();
        for round in 0..=CORRECTIONS {
            if error <= 1e-14 * size {
                break;
            }
            let mut direction = residual.clone();
            self.factors.solve(&self.diagonal, &mut direction);
            let mut image = self.mul(&direction);
            vector::update(
                &mut image,
                [&direction, &self.diagonal],
                move |product, [p, diagonal]| free([product + diagonal * p, diagonal]),
            );
            for (old_direction, old_image) in &basis {
                let overlap = vector::dot(&image, old_image);
                add(&mut image, -overlap, old_image);
                add(&mut direction, -overlap, old_direction);
            }
            let length = vector::norm(&image);
            // The first direction is taken whole: it is the proximal step.
            let amount =
                if round == 0 { 1.0 } else { vector::dot(&residual, &image) / length / length };
            let next = vector::norm_of([&residual, &image], move |[r, image]| r - amount * image);
            if round > 0 && (next.is_nan() || next > 0.8 * error) {
                break;
            }
            add(&mut x, amount, &direction);
            add(&mut residual, -amount, &image);
            error = next;
            if round > 0 {
                [&mut direction, &mut image]
                    .into_iter()
                    .flatten()
                    .for_each(|entry| *entry /= length);
                basis.push((direction, image));
            }
        }
        let shifted = vector::norm_of([&residual, &x], move |[r, x]| r - shift * x);
        (x, error.min(shifted) / size.max(f64::MIN_POSITIVE))
    }
}

/// `x += amount * y`.
pub(super) fn add(x: &mut [f64], amount: f64, y: &[f64]) {
    vector::update(x, [y], move |x, [y]| x + amount * y);
}
