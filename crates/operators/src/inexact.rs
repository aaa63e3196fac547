//! Operators that are known only approximately.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq_geometry::{Error as Invalid, PointRef};
use varineq_kernels::vector;

use crate::{Error, Failure, Operator, Sequence};

type Direction<'a> = Box<dyn FnMut(&[f64], &mut [f64]) + Send + 'a>;

/// The error of an [`Inexact`] operator, as a share of the largest that is allowed.
pub struct Noise<'a> {
    dim: Option<usize>,
    write: Direction<'a>,
}

impl std::fmt::Debug for Noise<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Noise").finish_non_exhaustive()
    }
}

impl<'a> Noise<'a> {
    /// The largest error, in a new random direction at each evaluation.
    pub fn random(seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        Self::custom(move |_, out| {
            out.fill_with(|| rng.random_range(-1.0..1.0));
            normalize(out, f64::MIN_POSITIVE);
        })
    }

    /// The largest error, always along `direction`.
    pub fn fixed(direction: impl Into<Vec<f64>>) -> Result<Self, Error> {
        let mut direction = direction.into();
        Invalid::check_positive("the length of the direction", vector::norm(&direction))?;
        normalize(&mut direction, 0.0);
        Ok(Self {
            dim: Some(direction.len()),
            ..Self::custom(move |_, out| out.copy_from_slice(&direction))
        })
    }

    /// The vector written by `write(x, out)`. If it is longer than 1 it is shortened to 1.
    pub fn custom(write: impl FnMut(&[f64], &mut [f64]) + Send + 'a) -> Self {
        Self { dim: None, write: Box::new(write) }
    }
}

/// Divides `x` by its length, or by `least` if that is more.
fn normalize(x: &mut [f64], least: f64) {
    let length = vector::norm(x).max(least);
    vector::update(x, [], move |x, []| x / length);
}

/// F_k, with ‖F_k(x) − F(x)‖ ≤ δ_k(1 + ‖x‖) in the Euclidean norm.
///
/// The index k comes from [`Operator::begin_step`], which our methods call whether a driver
/// steps them or you do. By hand, k counts the steps of the method in use. The error has no known slopes, so F_k has neither a pattern nor a Jacobian.
#[derive(Debug)]
pub struct Inexact<'a, F> {
    inner: F,
    noise: Noise<'a>,
    levels: Sequence,
    /// δ_k of the present step.
    level: f64,
    error: Vec<f64>,
}

impl<'a, F: Operator> Inexact<'a, F> {
    /// F_δ, whose error `level` δ is fixed.
    pub fn new(inner: F, level: f64, noise: Noise<'a>) -> Result<Self, Error> {
        Self::decaying(inner, level, 0.0, noise)
    }

    /// F_k with δ_k = `level` · (k + 1)^−`exponent`.
    pub fn decaying(inner: F, level: f64, exponent: f64, noise: Noise<'a>) -> Result<Self, Error> {
        let exponent = Invalid::check_nonnegative("the exponent γ", exponent)?;
        Self::varying(inner, Sequence::decaying(level, exponent), noise)
    }

    /// F_k with any `levels` δ_k.
    pub fn varying(inner: F, levels: Sequence, noise: Noise<'a>) -> Result<Self, Error> {
        Invalid::check_size("the direction", noise.dim.unwrap_or(inner.dim()), inner.dim())?;
        let level = Invalid::check_nonnegative("the error level δ", levels.at(0))?;
        Ok(Self { levels, level, error: vec![0.0; inner.dim()], inner, noise })
    }

    fn disturb(&mut self, x: &[f64], out: &mut [f64]) {
        (self.noise.write)(x, &mut self.error);
        normalize(&mut self.error, 1.0);
        let size = self.level * (1.0 + vector::norm(x));
        vector::update(out, [&self.error], move |f, [error]| f + size * error);
    }
}

impl<F: Operator> Operator for Inexact<'_, F> {
    fn dim(&self) -> usize {
        self.inner.dim()
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        self.inner.evaluate(x, out).map(|()| self.disturb(x, out))
    }

    fn evaluate_at(&mut self, point: PointRef<'_>, out: &mut [f64]) -> Result<(), Failure> {
        self.inner.evaluate_at(point, out).map(|()| self.disturb(point.x, out))
    }

    fn begin_step(&mut self, k: u64) {
        self.level = self.levels.at(k);
        self.inner.begin_step(k);
    }

    fn explain_not_finite(&mut self, x: &[f64]) -> Option<String> {
        self.inner.explain_not_finite(x)
    }
}
