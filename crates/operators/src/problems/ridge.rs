//! Ridge regression on similar data at many machines.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq_geometry::{Ball, Error as Invalid, Geometry, Potential, Similarity};
use varineq_kernels::{Dense, factor, vector};

use super::families::{gram, uniform};
use crate::{Affine, Error, Matrix};

const FEATURES: usize = 50;
const SAMPLES: usize = 100;
const MACHINES: usize = 100;

/// ½xᵀHx − ⟨h, x⟩ + constant.
#[derive(Clone, Debug)]
struct Loss {
    hessian: Dense,
    linear: Vec<f64>,
    constant: f64,
}

impl Loss {
    /// ‖Ax − b‖²/(2s) + λ‖x‖², for the s × n matrix A with these `columns`.
    fn new(columns: &Dense, b: &[f64], lambda: f64) -> Self {
        let (mut hessian, mut linear, s) =
            (gram(columns.view()), vec![0.0; FEATURES], b.len() as f64);
        columns.view().mul(b, &mut linear);
        hessian.iter_mut().chain(&mut linear).for_each(|entry| *entry /= s);
        hessian.iter_mut().step_by(FEATURES + 1).for_each(|diagonal| *diagonal += 2.0 * lambda);
        Self {
            hessian: Dense::new(FEATURES, hessian),
            linear,
            constant: vector::dot(b, b) / (2.0 * s),
        }
    }
}

impl Potential for Loss {
    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        self.hessian.view().mul(x, out);
        vector::update(out, [&self.linear], |product, [linear]| product - linear);
    }

    fn hessian(&self, _: &[f64], out: &mut [f64]) {
        out.copy_from_slice(self.hessian.values());
    }

    fn divergence(&self, y: &[f64], x: &[f64]) -> f64 {
        let row = |i| {
            (y[i] - x[i]) * vector::sum([self.hessian.view().row(i), y, x], |[h, y, x]| h * (y - x))
        };
        0.5 * (0..FEATURES).map(row).sum::<f64>()
    }

    fn is_quadratic(&self) -> bool {
        true
    }
}

/// The mean of 100 functions f_j = ‖A_jx − b_j‖²/(2s) + λ‖x‖² on the unit ball, each with s = 100
/// samples of 50 features and b_j uniform on [0, 1].
#[derive(Clone, Debug)]
pub struct Ridge {
    mean: Loss,
    first: Loss,
}

impl Ridge {
    /// With standard exponential entries in each A_j.
    pub fn exponential(lambda: f64, seed: u64) -> Result<Self, Error> {
        Self::new(lambda, seed, |u| -(1.0 - u).ln())
    }

    /// With standard Cauchy entries in each A_j.
    pub fn cauchy(lambda: f64, seed: u64) -> Result<Self, Error> {
        Self::new(lambda, seed, |u| (std::f64::consts::PI * (u - 0.5)).tan())
    }

    fn new(lambda: f64, seed: u64, quantile: fn(f64) -> f64) -> Result<Self, Error> {
        Invalid::check_positive("λ", lambda)?;
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let a: Vec<f64> =
            (0..MACHINES * SAMPLES * FEATURES).map(|_| quantile(rng.random())).collect();
        let b = uniform(rng, MACHINES * SAMPLES, 0.0, 1.0);
        let loss = |s: usize| {
            Loss::new(
                &Dense::new(FEATURES, a[..s * FEATURES].to_vec()).transposed(),
                &b[..s],
                lambda,
            )
        };
        Ok(Self { mean: loss(MACHINES * SAMPLES), first: loss(SAMPLES) })
    }

    /// The gradient of the mean.
    pub fn operator(&self) -> Affine {
        let offset: Vec<f64> = self.mean.linear.iter().map(|h| -h).collect();
        let hessian = Matrix::from_row_major(FEATURES, FEATURES, self.mean.hessian.values());
        hessian.and_then(|hessian| Affine::new(hessian, offset)).expect("the data are finite")
    }

    /// The mean at `x`.
    pub fn objective(&self, x: &[f64]) -> f64 {
        self.mean.divergence(x, &[0.0; FEATURES]) - vector::dot(&self.mean.linear, x)
            + self.mean.constant
    }

    /// (1, …, 1)/√n.
    pub fn start(&self) -> Vec<f64> {
        vec![(FEATURES as f64).sqrt().recip(); FEATURES]
    }

    /// The unit ball with d = f₁ + (γ/2)‖x‖².
    pub fn geometry(&self, gamma: f64) -> Result<impl Geometry + Clone + use<>, Error> {
        Ok(Similarity::new(Ball::new(FEATURES, 1.0)?, self.first.clone(), gamma)?)
    }

    /// The Hessian of that d, row after row. Its B-norm has the same divergence.
    #[doc(hidden)]
    pub fn metric(&self, gamma: f64) -> Vec<f64> {
        let mut hessian = self.first.hessian.values().to_vec();
        hessian.iter_mut().step_by(FEATURES + 1).for_each(|diagonal| *diagonal += gamma);
        hessian
    }

    /// The least γ for which the mean is 1-smooth relative to d by similarity: ‖∇²f₁ − ∇²(mean)‖₂.
    pub fn similarity(&self) -> f64 {
        let pairs = self.first.hessian.values().iter().zip(self.mean.hessian.values());
        vector::norm_inf(&eigenvalues(&pairs.map(|(first, mean)| first - mean).collect::<Vec<_>>()))
    }

    /// The modulus μ₀/(μ₀ + 2γ) of the mean relative to d, where μ₀ is its ordinary one.
    pub fn relative_modulus(&self, gamma: f64) -> f64 {
        let ordinary = eigenvalues(self.mean.hessian.values())[0];
        ordinary / (ordinary + 2.0 * gamma)
    }
}

fn eigenvalues(matrix: &[f64]) -> Vec<f64> {
    factor::symmetric_eigen(FEATURES, matrix).expect("the matrix is finite and symmetric").0
}
