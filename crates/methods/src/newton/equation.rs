//! Newton's equation Hd = −Φ, and the two directions that it gives.

use varineq_diagnostics::Linearization;
use varineq_kernels::vector::{self, clip};
use varineq_operators::scaling::Scales;

use super::fischer_burmeister::Phi;

/// A row of H whose part from F is below this share of its diagonal only moves its variable to a
/// bound. Taking such rows out keeps a symmetric Jacobian's system symmetric.
const HELD: f64 = 1e-14;
/// The share of Φ that a solve aims to leave, and the most that it may.
const ACCURACY: [f64; 2] = [1e-12, 1e-3];
/// The range of Levenberg and Marquardt's ν = ‖Φ‖². Without the cap the steps crawl.
const DAMPING: (f64, f64) = (1e-14, 1e-2);

/// Φ, and its Jacobian H = diag(`rows`)·J·C + diag(`diagonal`) in the scaled variables.
pub(super) struct Equation<'a> {
    scales: &'a Scales,
    rows: Vec<f64>,
    diagonal: Vec<f64>,
    phi: Vec<f64>,
    /// HᵀΦ, the gradient of the merit ½‖Φ‖².
    pub gradient: Vec<f64>,
}

impl<'a> Equation<'a> {
    /// At `x`, for an operator that is `fx` there and has the Jacobian J + diag(`weights`).
    pub fn new(
        linear: &Linearization,
        function: Phi<'a>,
        weights: &[f64],
        (x, fx): (&[f64], &[f64]),
    ) -> Self {
        let [mut rows, mut diagonal, mut phi, mut weighted, mut gradient] =
            [(); 5].map(|()| vec![0.0; x.len()]);
        let scales = function.scales;
        for i in 0..x.len() {
            let [value, by_x, by_f] = function.entry(i, x[i], fx[i]);
            (phi[i], rows[i]) = (value, by_f * scales.rows[i]);
            diagonal[i] = by_x + rows[i] * weights[i] * scales.columns[i];
            weighted[i] = rows[i] * value;
        }
        linear.matrix().mul_transposed(&weighted, &mut gradient);
        vector::update(&mut gradient, [&scales.columns, &diagonal, &phi], |sum, [c, d, phi]| {
            sum * c + d * phi
        });
        Self { scales, rows, diagonal, phi, gradient }
    }

    /// ½‖Φ‖².
    pub fn merit(&self) -> f64 {
        0.5 * vector::dot(&self.phi, &self.phi)
    }

    /// Makes H the matrix of `linear`.
    fn pose(&self, linear: &mut Linearization) {
        linear.scales.rows.copy_from_slice(&self.rows);
        linear.scales.columns.copy_from_slice(&self.scales.columns);
        linear.diagonal.copy_from_slice(&self.diagonal);
    }

    /// The d with Hd = −Φ, unless H is singular.
    pub fn newton(&self, linear: &mut Linearization) -> Option<Vec<f64>> {
        self.pose(linear);
        let (n, columns) = (self.phi.len(), &self.scales.columns);
        let [mut known, mut rhs] = [(); 2].map(|()| vec![0.0; n]);
        for i in (0..n).filter(|&i| self.rows[i] <= HELD * self.diagonal[i] * self.scales.rows[i]) {
            known[i] = -self.phi[i] / self.diagonal[i];
            (linear.scales.rows[i], linear.diagonal[i]) = (1.0, f64::INFINITY);
        }
        linear
            .matrix()
            .mul(&Vec::from_iter(known.iter().zip(columns).map(|(d, c)| d * c)), &mut rhs);
        vector::update(&mut rhs, [&self.phi, &self.rows], |moved, [phi, r]| -phi - r * moved);
        let size = vector::norm(&self.phi);
        let mut solved = linear.solve(&rhs, ACCURACY[0] * size)?;
        vector::add_multiple(&mut solved.x, 1.0, &known);
        (solved.error <= ACCURACY[1] * size).then_some(solved.x)
    }

    /// The d with (HᵀH + ν)d = −HᵀΦ.
    pub fn damped(&self, linear: &mut Linearization) -> Option<Vec<f64>> {
        self.pose(linear);
        let damping = clip(vector::dot(&self.phi, &self.phi), DAMPING.0, DAMPING.1);
        linear.solve_damped(damping, &Vec::from_iter(self.phi.iter().map(|phi| -phi)))
    }
}
