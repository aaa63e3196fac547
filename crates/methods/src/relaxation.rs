//! Projected symmetric over-relaxation with Anderson acceleration.

use varineq_geometry::{BoxSet, Error as Invalid, Set};
use varineq_kernels::{Storage, vector};
use varineq_operators::{Affine, Operator};

use crate::accelerator::{Accelerator, Image};
use crate::{Error, Method, Oracle, Step};

/// The differences that the acceleration keeps.
const DEPTH: usize = 8;
/// The step that ends the first stretch with one ω. Each further stretch doubles the run.
const FIRST_STRETCH: u64 = 6;
/// A stretch is fast if its residual falls to this share.
const FAST: f64 = 1e-3;
/// Two values of ω work alike if the ratio of their distances from 2 is in this range.
const SAME_OMEGA: std::ops::Range<f64> = 0.7..1.4;
/// The sweeps diverge if their residual grows by this factor within a stretch.
const DIVERGENCE: f64 = 1e3;

/// The method for F = Mx + q on a box, where M has a positive diagonal and is not far from
/// symmetric, as in contact and free-boundary problems.
///
/// Its map T sets xᵢ ← Π(xᵢ − ωFᵢ(x)/Mᵢᵢ) for each i in turn, forwards and then backwards, which
/// counts as two evaluations. Anderson acceleration of T is dropped where it raises ‖T(x) − x‖.
/// ω starts at 1 and is fitted to the way covered, up to a limit that the skew part of M sets.
/// A monotone M alone does not make the steps converge.
#[derive(Clone, Debug)]
pub struct Relaxation {
    operator: Affine,
    bounds: BoxSet,
    /// 1/Mᵢᵢ.
    reciprocals: Vec<f64>,
    /// The entries (i, i − 1) and (i, i + 1).
    beside: Vec<[f64; 2]>,
    omega: f64,
    highest: f64,
    accelerator: Accelerator,
    /// The next argument of T.
    x: Vec<f64>,
    /// The norm of the first residual of the stretch; NaN before it.
    first_norm: f64,
    value: Vec<f64>,
    steps: u64,
    /// The step that ends the stretch, and the point at which it began.
    review: u64,
    mark: Vec<f64>,
}

impl Relaxation {
    /// Starts from the projection of `start`, or refuses a matrix that does not suit it.
    pub fn new(operator: &Affine, bounds: &BoxSet, start: &[f64]) -> Result<Self, Error> {
        let (n, matrix) = (operator.dim(), operator.matrix());
        Invalid::check_size("the box", bounds.dim(), n)?;
        Invalid::check_vector("the start", start, n)?;
        let missing = |need: &str| Error::Missing { method: "relaxation", need: need.into() };
        let reciprocals: Vec<f64> = (0..n).map(|i| matrix.get(i, i).recip()).collect();
        if !reciprocals.iter().all(|&r| r > 0.0 && r.is_finite()) {
            return Err(missing("a matrix with a positive diagonal"));
        }
        // The rows of the skew part, with the diagonal of M scaled to 1.
        let (mut skew, roots) =
            (vec![0.0; n], Vec::from_iter(reciprocals.iter().map(|r| r.sqrt())));
        let mut beside = vec![[0.0; 2]; n];
        matrix.for_each(|i, j, entry| {
            if i.abs_diff(j) == 1 {
                beside[i][usize::from(j > i)] = entry;
            }
            let opposite = matrix.get(j, i);
            let part = 0.5 * (roots[i] * (entry - opposite) * roots[j]).abs();
            skew[i] += part;
            skew[j] += if opposite == 0.0 { part } else { 0.0 };
        });
        let skew = vector::norm_inf(&skew);
        if skew.is_nan() || skew > 1.0 {
            return Err(missing("a matrix whose diagonal outweighs its skew part"));
        }
        let mut x = start.to_vec();
        bounds.project(&mut x);
        Ok(Self {
            operator: operator.clone(),
            bounds: bounds.clone(),
            reciprocals,
            beside,
            omega: 1.0,
            highest: 2.0 / (1.0 + skew.max(1e-4)),
            accelerator: Accelerator::new(&x, DEPTH),
            mark: x.clone(),
            x,
            first_norm: f64::NAN,
            value: roots,
            steps: 0,
            review: FIRST_STRETCH,
        })
    }

    /// Makes T(x) the accelerator's trial.
    fn sweep(&mut self, f: &mut Oracle<'_>) {
        let Image { point: image, residual, norm, step } = &mut self.accelerator.trial;
        let (offset, reciprocals) = (self.operator.offset(), &self.reciprocals[..]);
        let (lower, upper, omega) = (self.bounds.lower(), self.bounds.upper(), self.omega);
        vector::copy(image, &self.x);
        let weight = |i: usize| omega * reciprocals[i];
        let confine = |i: usize, x| vector::clip(x, lower[i], upper[i]);
        match self.operator.matrix().storage() {
            Storage::Sparse(matrix) => matrix.sweep(image, (offset, &self.beside), weight, confine),
            Storage::Dense(matrix) => {
                for i in (0..image.len()).chain((0..image.len()).rev()) {
                    let f = offset[i] + vector::dot(matrix.view().row(i), image);
                    image[i] = confine(i, image[i] - weight(i) * f);
                }
            }
        }
        vector::map(residual, [image, &self.x, reciprocals], |[t, x, r]| (t - x) / r.sqrt());
        (*norm, *step) = (vector::norm(residual), omega);
        f.charge(2);
    }

    /// The ω that is best if the error looks like the way v covered in this stretch. By Habetler
    /// and Wachspress that is 2/(1 + ‖v + 2Uv‖/‖v‖), with U the upper triangle of the scaled M.
    fn best_omega(&mut self) -> f64 {
        vector::update(&mut self.mark, [&self.accelerator.kept.point], |mark, [x]| x - mark);
        let (v, mut squares) = (&self.mark, [0.0; 2]);
        for (i, &r) in self.reciprocals.iter().enumerate().filter(|entry| v[entry.0] != 0.0) {
            let mut sum = v[i];
            self.operator.matrix().storage().for_each_in_row(i, |j, entry| {
                sum += if j > i { 2.0 * r * entry * v[j] } else { 0.0 };
            });
            squares = [squares[0] + sum * sum / r, squares[1] + v[i] * v[i] / r];
        }
        (2.0 / (1.0 + (squares[0] / squares[1]).sqrt())).max(1.0).min(self.highest)
    }

    /// Ends a stretch, with a new ω if the way covered calls for one.
    fn end_stretch(&mut self) {
        let (norm, omega) = (self.accelerator.kept.norm, self.best_omega());
        let fall = norm / self.first_norm;
        vector::copy(&mut self.mark, &self.accelerator.kept.point);
        (self.review, self.first_norm) = (2 * self.steps, norm);
        // A new ω costs the memory, so a fast run keeps the old one.
        if fall > FAST && !SAME_OMEGA.contains(&((2.0 - omega) / (2.0 - self.omega))) {
            (self.omega, self.first_norm) = (omega, f64::NAN);
            self.accelerator.reject(&mut self.x);
        }
    }
}

impl Method for Relaxation {
    fn name(&self) -> &str {
        "relaxation"
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        self.sweep(f);
        if !self.accelerator.accepts(self.accelerator.kept.norm) {
            self.accelerator.reject(&mut self.x);
            self.sweep(f);
        }
        let norm = self.accelerator.trial.norm;
        if norm == 0.0 || !norm.is_finite() || norm > DIVERGENCE * self.first_norm {
            return Ok(Step::Stuck);
        }
        self.accelerator.propose(&mut self.x);
        self.accelerator.keep();
        match self.accelerator.is_accelerated {
            true => self.bounds.project(&mut self.x),
            false => self.accelerator.plain_step(&mut self.x),
        }
        self.steps += 1;
        if self.first_norm.is_nan() {
            self.first_norm = norm;
        }
        f.evaluate(&self.accelerator.kept.point, &mut self.value)?;
        if self.steps >= self.review {
            self.end_stretch();
        }
        Ok(Step::Moved)
    }

    fn point(&self) -> &[f64] {
        &self.accelerator.kept.point
    }

    fn value(&self) -> Option<&[f64]> {
        (self.steps > 0).then_some(&self.value)
    }

    fn quantities(&self, report: &mut dyn FnMut(&'static str, f64)) {
        report("omega", self.omega);
    }
}
