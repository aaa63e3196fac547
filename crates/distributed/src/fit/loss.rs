//! The loss on one shard of the data.

use varineq::Matrix;
use varineq::geometry::{Error as Invalid, Potential};
use varineq_kernels::vector;

use crate::Error;

/// What one row a with the label b costs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loss {
    /// ½(⟨a, x⟩ − b)².
    Ridge,
    /// ln(1 + exp(−s⟨a, x⟩)), where s is 1 for the larger of the two labels and −1 for the other.
    Logistic,
}

fn sigmoid(t: f64) -> f64 {
    (1.0 + (-t).exp()).recip()
}

fn softplus(t: f64) -> f64 {
    t.max(0.0) + (-t.abs()).exp().ln_1p()
}

/// Functions of the prediction t = ⟨a, x⟩. For the logistic loss the label is s.
impl Loss {
    fn value(self, t: f64, label: f64) -> f64 {
        if self == Self::Ridge { 0.5 * (t - label).powi(2) } else { softplus(-label * t) }
    }

    pub(super) fn slope(self, t: f64, label: f64) -> f64 {
        if self == Self::Ridge { t - label } else { -label * sigmoid(-label * t) }
    }

    pub(super) fn curvature(self, t: f64) -> f64 {
        if self == Self::Ridge { 1.0 } else { 0.25 / (0.5 * t).cosh().powi(2) }
    }

    /// What the loss at t + h has above its tangent at t.
    fn remainder(self, t: f64, h: f64) -> f64 {
        // The logistic remainder is even in (t, h), and loses the fewest digits where t < 0.
        let (p, t, h) = (sigmoid(-t.abs()), -t.abs(), if t > 0.0 { -h } else { h });
        match (self, h.abs()) {
            (Self::Ridge, _) => 0.5 * h * h,
            (_, ..1e-4) => {
                0.5 * p
                    * (1.0 - p)
                    * h
                    * h
                    * (1.0 + h * (1.0 - 2.0 * p) / 3.0 + h * h * (1.0 - 6.0 * p * (1.0 - p)) / 12.0)
            }
            (_, ..1.0) => (p * h.exp_m1()).ln_1p() - p * h,
            _ => softplus(t + h) - softplus(t) - p * h,
        }
    }
}

/// Rows of features, each with its label: one worker's share of the data.
#[derive(Clone, Debug, PartialEq)]
pub struct Samples {
    pub(super) features: Matrix,
    pub(super) labels: Vec<f64>,
}

impl Samples {
    /// The `features` may have fewer columns than those of other workers; the rest are 0.
    pub fn new(features: Matrix, labels: impl Into<Vec<f64>>) -> Result<Self, Error> {
        let labels = labels.into();
        Invalid::check_vector("the labels", &labels, features.rows())?;
        Ok(Self { features, labels })
    }
}

/// The features of a row that are not 0, with their values.
pub(super) type Row = Vec<(usize, f64)>;

/// The mean loss over `samples`, plus λ‖x‖².
#[derive(Clone, Copy, Debug)]
pub(super) struct Objective<'a> {
    pub samples: &'a Samples,
    pub loss: Loss,
    pub lambda: f64,
    pub dim: usize,
}

impl Objective<'_> {
    pub fn rows(&self) -> f64 {
        self.samples.labels.len() as f64
    }

    fn predictions(&self, x: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; self.samples.labels.len()];
        self.samples.features.mul(&x[..self.samples.features.columns()], &mut out);
        out
    }

    pub fn value(&self, x: &[f64]) -> f64 {
        let (loss, inputs) = (self.loss, [&self.predictions(x)[..], &self.samples.labels]);
        vector::sum(inputs, move |[t, label]| loss.value(t, label)) / self.rows()
            + self.lambda * vector::dot(x, x)
    }

    /// The curvature that one more typical entry in one row would add: the default γ of the
    /// similarity geometry.
    pub fn resolution(&self) -> f64 {
        let (mut squares, mut count) = (0.0, 0.0_f64);
        self.samples
            .features
            .for_each(|_, _, entry| (squares, count) = (squares + entry * entry, count + 1.0));
        Some(self.loss.curvature(0.0) * squares / count / self.rows())
            .filter(|gamma| gamma.is_normal())
            .unwrap_or(1.0)
    }

    /// Also returns the square of the misfit: the mean square of the slopes over the curvature at
    /// 0, plus 2λ‖x‖². For ridge regression that is twice the objective.
    pub fn write_gradient(&self, x: &[f64], slopes: &mut [f64], out: &mut [f64]) -> f64 {
        let (Self { samples: Samples { features, labels }, loss, lambda, .. }, rows) =
            (*self, self.rows());
        features.mul(&x[..features.columns()], slopes);
        vector::update(slopes, [labels], move |t, [label]| loss.slope(t, label) / rows);
        out.fill(0.0);
        features.mul_transposed(slopes, &mut out[..features.columns()]);
        vector::update(out, [x], move |gradient, [x]| gradient + 2.0 * lambda * x);
        rows * vector::dot(slopes, slopes) / loss.curvature(0.0)
            + vector::sum([x], move |[x]| 2.0 * lambda * x * x)
    }

    /// The magnitudes that each entry of the loss's gradient is the sum of. For ridge regression
    /// they are |A|ᵀ(|A||x| + |b|)/N.
    pub fn write_terms(&self, x: &[f64], out: &mut [f64]) {
        let Self { samples: Samples { features, labels }, loss, .. } = *self;
        out.fill(0.0);
        for (i, t) in self.predictions(x).into_iter().enumerate() {
            let mut size = 0.0;
            features.storage().for_each_in_row(i, |j, a| size += (a * x[j]).abs());
            let weight =
                (loss.curvature(t) * size + loss.slope(0.0, labels[i]).abs()) / self.rows();
            features.storage().for_each_in_row(i, |j, a| out[j] += weight * a.abs());
        }
    }

    /// The Hessian of the loss alone at `x`, times `v`.
    pub fn write_product(&self, x: &[f64], v: &[f64], out: &mut [f64]) {
        let (features, loss, rows) = (&self.samples.features, self.loss, self.rows());
        let mut changes = self.predictions(v);
        let inputs = [&self.predictions(x)[..]];
        vector::update(&mut changes, inputs, move |h, [t]| loss.curvature(t) * h / rows);
        out.fill(0.0);
        features.mul_transposed(&changes, &mut out[..features.columns()]);
    }

    /// The Hessian of the loss alone, with each sparse row of features passed through `change`.
    pub fn write_curvature(&self, x: &[f64], out: &mut [f64], change: impl Fn(&mut Row)) {
        let (n, mut row) = (self.dim, Vec::new());
        out.fill(0.0);
        for (i, t) in self.predictions(x).into_iter().enumerate() {
            let weight = self.loss.curvature(t) / self.rows();
            row.clear();
            self.samples.features.storage().for_each_in_row(i, |j, a| row.push((j, a)));
            change(&mut row);
            for (last, &(j, a)) in row.iter().enumerate() {
                row[..=last].iter().for_each(|&(k, b)| out[j * n + k] += weight * a * b);
            }
        }
        for (j, k) in (0..n).flat_map(|j| (0..j).map(move |k| (j, k))) {
            out[j * n + k] += out[k * n + j];
            out[k * n + j] = out[j * n + k];
        }
    }
}

impl Potential for Objective<'_> {
    fn gradient(&self, x: &[f64], out: &mut [f64]) {
        self.write_gradient(x, &mut vec![0.0; self.samples.labels.len()], out);
    }

    fn hessian(&self, x: &[f64], out: &mut [f64]) {
        self.write_curvature(x, out, |_| {});
        out.iter_mut().step_by(self.dim + 1).for_each(|diagonal| *diagonal += 2.0 * self.lambda);
    }

    fn divergence(&self, y: &[f64], x: &[f64]) -> f64 {
        let (loss, change) = (self.loss, y.iter().zip(x).map(|(y, x)| y - x).collect::<Vec<_>>());
        let sum = vector::sum([&self.predictions(x), &self.predictions(&change)], move |[t, h]| {
            loss.remainder(t, h)
        });
        sum / self.rows() + self.lambda * vector::dot(&change, &change)
    }

    fn is_quadratic(&self) -> bool {
        self.loss == Loss::Ridge
    }
}
