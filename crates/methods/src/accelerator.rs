//! Type-II Anderson acceleration of a fixed-point map T, with the residual g = T(x) − x.
//!
//! With the latest differences ΔG of the residuals and ΔT of the images, the next point is
//!
//! ```text
//! T(x) − ΔT·γ,   where γ minimises ‖g − ΔG·γ‖.
//! ```
//!
//! A method writes T at its point into `trial`. If the accelerator [accepts](Accelerator::accepts) that,
//! the method has it [propose](Accelerator::propose) the next point, and [keeps](Accelerator::keep) the
//! trial. Otherwise it drops the differences, and takes the [plain step](Accelerator::plain_step) instead.

use varineq_kernels::linear::small::solve_gram;
use varineq_kernels::{Rows, vector};

/// The most differences kept.
pub(crate) const DEPTH: usize = 16;
/// The differences are nearly dependent, so their normal equations are regularised by this share.
const SHIFT: f64 = 1e-10;

/// T at one point.
#[derive(Clone, Debug)]
pub struct Image {
    pub point: Vec<f64>,
    /// g, in the method's scaling, and its norm.
    pub residual: Vec<f64>,
    pub norm: f64,
    /// The step length of T. Only images with the same one are compared, and none with NaN.
    pub step: f64,
}

/// What the least-squares problem tells.
#[derive(Debug)]
pub struct Fit {
    /// The square of the latest change of g.
    pub change: f64,
    /// The fall of ‖g‖² that it predicts.
    pub gain: f64,
}

#[derive(Clone, Debug)]
pub struct Accelerator {
    /// T at the last point that was kept, and at the newest.
    pub kept: Image,
    pub trial: Image,
    /// Whether the newest point is not a plain step, and so has yet to prove itself.
    pub is_accelerated: bool,
    /// The weight of ‖g‖²‖γ‖² in the least-squares problem. It keeps γ small where T is far from affine.
    pub ridge: f64,
    depth: usize,
    /// ΔG and ΔT, in a ring.
    residuals: Vec<f64>,
    images: Vec<f64>,
    /// ΔGᵀΔG.
    gram: [[f64; DEPTH]; DEPTH],
    /// The differences added since they were last dropped.
    added: usize,
}

impl Accelerator {
    /// Keeps `depth` differences, at most 16. Until a trial is kept, the image is `start`.
    pub fn new(start: &[f64], depth: usize) -> Self {
        let (point, residual) = (start.to_vec(), vec![0.0; start.len()]);
        let (kept, depth) =
            (Image { point, residual, norm: f64::NAN, step: f64::NAN }, depth.min(start.len()));
        let [residuals, images] = [(); 2].map(|()| vec![0.0; depth * start.len()]);
        let (trial, gram) = (kept.clone(), [[0.0; DEPTH]; DEPTH]);
        Self {
            kept,
            trial,
            is_accelerated: false,
            ridge: 0.0,
            depth,
            residuals,
            images,
            gram,
            added: 0,
        }
    }

    /// The safeguard: an accelerated point must have a residual within `limit`.
    pub fn accepts(&self, limit: f64) -> bool {
        !self.is_accelerated || self.trial.norm <= limit
    }

    /// Adds the difference from the kept image to the trial, and writes the accelerated point if there is
    /// one. `None` if they are images under different maps.
    pub fn propose(&mut self, out: &mut [f64]) -> Option<Fit> {
        let (Self { kept, trial, .. }, dim) = (&*self, out.len());
        if kept.step != trial.step {
            self.drop_differences();
            return None;
        }
        let slot = self.added % self.depth;
        let place = slot * dim..(slot + 1) * dim;
        let difference = |[old, new]: [f64; 2]| new - old;
        vector::map(
            &mut self.residuals[place.clone()],
            [&self.kept.residual, &self.trial.residual],
            difference,
        );
        vector::map(&mut self.images[place], [&self.kept.point, &self.trial.point], difference);
        self.added += 1;
        let len = self.added.min(self.depth);

        // One pass gives the new row of the Gram matrix and the right-hand side.
        let differences = Rows::new(dim, &self.residuals[..len * dim]);
        let [row, products] = differences.dots(differences.row(slot), &self.trial.residual);
        let mut weights = products;
        for (j, &product) in row[..len].iter().enumerate() {
            (self.gram[slot][j], self.gram[j][slot]) = (product, product);
        }
        self.is_accelerated = solve_gram(
            &self.gram,
            [SHIFT, self.ridge * self.trial.norm.powi(2)],
            &mut weights[..len],
        );
        if !self.is_accelerated {
            self.drop_differences();
            return Some(Fit { change: row[slot], gain: 0.0 });
        }
        Rows::new(dim, &self.images[..len * dim]).mul_transposed(&weights[..len], out);
        vector::update(out, [&self.trial.point], |correction, [image]| image - correction);
        Some(Fit { change: row[slot], gain: vector::dot(&weights[..len], &products[..len]) })
    }

    pub fn keep(&mut self) {
        std::mem::swap(&mut self.kept, &mut self.trial);
    }

    /// Writes T of the last point that was kept.
    pub fn plain_step(&mut self, out: &mut [f64]) {
        self.is_accelerated = false;
        vector::copy(out, &self.kept.point);
    }

    /// The same, without the differences that have misled.
    pub fn reject(&mut self, out: &mut [f64]) {
        self.drop_differences();
        self.plain_step(out);
    }

    /// Withdraws the accelerated point, and the differences behind it.
    pub fn drop_differences(&mut self) {
        (self.added, self.is_accelerated) = (0, false);
    }

    /// Drops the kept image too, after a jump or a change of T.
    pub fn reset(&mut self) {
        self.drop_differences();
        self.kept.step = f64::NAN;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// On an affine map it is GMRES, which ends after as many steps as there are variables.
    #[test]
    fn an_affine_map_is_solved_in_its_dimension() {
        let map = |x: &[f64]| [0.9 * x[1] + 1.0, -0.9 * x[0] + 2.0];
        let mut x = [0.0; 2];
        let mut accelerator = Accelerator::new(&x, DEPTH);
        for _ in 0..3 {
            let (point, residual) = (map(&x).to_vec(), [0, 1].map(|i| map(&x)[i] - x[i]).to_vec());
            accelerator.trial = Image { norm: vector::norm(&residual), point, residual, step: 1.0 };
            accelerator.propose(&mut x);
            accelerator.keep();
            if !accelerator.is_accelerated {
                accelerator.plain_step(&mut x);
            }
        }
        assert!(vector::distance(&x, &[2.8 / 1.81, 1.1 / 1.81]) < 1e-8);
    }
}
