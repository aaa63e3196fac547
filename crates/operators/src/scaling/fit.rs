//! The fit of Curtis and Reid: scales that bring the logarithms of the data nearest 0.
//!
//! With dᵢ = startᵢ·exp(sᵢ), it minimises Σ(ln|dᵢMᵢⱼdⱼ|)² + Σ weight·(ln c + sₙ)². The c are the scaled
//! constants, and sₙ leaves their common size free.

use varineq_kernels::{Storage, deadline, vector};

/// The most conjugate gradient steps.
const FIT_STEPS: usize = 100;
/// The weight of a bound. Bounds are often arbitrary, so they count only where nothing else tells the size of x.
const BOUND_WEIGHT: f64 = 0.01;

/// An entry of the offset, whose scaled size is |qᵢ|dᵢ, or a bound, whose scaled size is |b|/dᵢ.
#[derive(Clone, Copy)]
pub(super) struct Constant {
    pub index: usize,
    pub size: f64,
    pub is_bound: bool,
}

impl Constant {
    /// The power of dᵢ in its scaled size, and its weight.
    fn power_and_weight(&self) -> (f64, f64) {
        if self.is_bound { (-1.0, BOUND_WEIGHT) } else { (1.0, 1.0) }
    }
}

pub(super) struct Fit<'a> {
    matrix: &'a Storage,
    start: &'a [f64],
    constants: Vec<Constant>,
    least: f64,
    /// Whether all entries take part, and each has a mirror image.
    is_mirrored: bool,
    /// The diagonal of the normal equations, and their solution s.
    degrees: Vec<f64>,
    logs: Vec<f64>,
}

impl<'a> Fit<'a> {
    /// Fits the data whose sizes under the `start` are at least `least`. The `constants` have those sizes.
    pub fn new(
        matrix: &'a Storage,
        start: &'a [f64],
        mut constants: Vec<Constant>,
        least: f64,
    ) -> Self {
        constants.retain(|own| own.size >= least);
        let n = start.len();
        let mean =
            constants.iter().map(|own| own.size.ln()).sum::<f64>() / constants.len().max(1) as f64;
        let (mut rhs, mut degrees) = (vec![0.0; n + 1], vec![1e-9; n + 1]);
        let mut add = |k: usize, weight: f64, log: f64| {
            (rhs[k], degrees[k]) = (rhs[k] - weight * log, degrees[k] + weight);
        };
        matrix.for_each(|i, j, entry| {
            let size = (start[i] * entry * start[j]).abs();
            if size >= least {
                let log = size.max(1e-300).ln();
                add(i, 1.0, log);
                add(j, 1.0, log);
            }
        });
        for own in &constants {
            let ((power, weight), log) = (own.power_and_weight(), own.size.ln() - mean);
            add(own.index, weight, power * log);
            add(n, weight, log);
        }
        let is_mirrored =
            least == 0.0 && matches!(matrix, Storage::Sparse(own) if own.has_symmetric_pattern());
        let mut this =
            Self { matrix, start, constants, least, is_mirrored, degrees, logs: Vec::new() };
        this.logs = conjugate_gradients(rhs, &this.degrees, |s, out| this.mul(s, out));
        this.logs[n] -= mean;
        this
    }

    pub fn scales(&self) -> Vec<f64> {
        self.start
            .iter()
            .zip(&self.logs)
            .map(|(d, log)| d * log.clamp(-100.0, 100.0).exp())
            .collect()
    }

    /// How much larger the sum of squares of these data is under the scales of an `other` fit.
    pub fn harm_of(&self, other: &Self) -> f64 {
        let change =
            Vec::from_iter(other.logs.iter().zip(&self.logs).map(|(other, own)| other - own));
        let mut image = change.clone();
        self.mul(&change, &mut image);
        vector::dot(&change, &image)
    }

    /// Multiplies by the matrix of the normal equations.
    fn mul(&self, s: &[f64], out: &mut [f64]) {
        let (start, least, n) = (self.start, self.least, self.start.len());
        vector::map(out, [s, &self.degrees], |[s, degree]| degree * s);
        for (i, &own) in s[..n].iter().enumerate() {
            let mut sum = 0.0;
            if self.is_mirrored {
                self.matrix.for_each_in_row(i, |j, _| sum += s[j]);
                out[i] += 2.0 * sum;
                continue;
            }
            self.matrix.for_each_in_row(i, |j, entry| {
                if least == 0.0 || (start[i] * entry * start[j]).abs() >= least {
                    sum += s[j];
                    out[j] += own;
                }
            });
            out[i] += sum;
        }
        let mut common = 0.0;
        for own in &self.constants {
            let (power, weight) = own.power_and_weight();
            out[own.index] += power * weight * s[n];
            common += power * weight * s[own.index];
        }
        out[n] += common;
    }
}

/// Solves roughly for the right-hand side `residual`, preconditioned by the `diagonal`.
fn conjugate_gradients(
    mut residual: Vec<f64>,
    diagonal: &[f64],
    mul: impl Fn(&[f64], &mut [f64]),
) -> Vec<f64> {
    let [mut x, mut direction, mut image] = [(); 3].map(|()| vec![0.0; diagonal.len()]);
    let mut previous = f64::INFINITY;
    for _ in 0..FIT_STEPS {
        let energy = vector::sum([&residual, diagonal], |[r, d]| r * r / d);
        if energy < 1e-5 || deadline::passed() {
            break;
        }
        vector::update(&mut direction, [&residual, diagonal], move |p, [r, d]| {
            r / d + energy / previous * p
        });
        mul(&direction, &mut image);
        let length = energy / vector::dot(&direction, &image);
        vector::update(&mut x, [&direction], move |x, [p]| x + length * p);
        vector::update(&mut residual, [&image], move |r, [image]| r - length * image);
        previous = energy;
    }
    x
}
