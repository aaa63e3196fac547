//! Minimising ½⟨Bx, x⟩ − ⟨θ, x⟩ over a set, for a symmetric positive definite B.

use varineq_kernels::{Dense, deadline, vector};

use crate::scalar::falling_root;
use crate::{Error, Set, Shape};

/// B, as its eigenvalues and, unless it is diagonal, its entries and its eigenvectors by rows.
#[derive(Clone, Debug)]
pub(super) struct Quadratic {
    eigenvalues: Vec<f64>,
    dense: Option<(Dense, Dense)>,
    pub least: f64,
    pub greatest: f64,
    scratch: [Vec<f64>; 3],
}

impl Quadratic {
    pub fn diagonal(eigenvalues: Vec<f64>) -> Result<Self, Error> {
        let greatest = vector::norm_inf(&eigenvalues);
        let least = Error::check_positive(
            "the least eigenvalue of B",
            -vector::max([&eigenvalues], |[b]| -b),
        )?;
        let scratch = [(); 3].map(|()| eigenvalues.clone());
        Ok(Self { eigenvalues, dense: None, least, greatest, scratch })
    }

    #[cfg(feature = "dense")]
    pub fn dense(n: usize, entries: Vec<f64>) -> Result<Self, Error> {
        Error::check_vector("the matrix B", &entries, n.saturating_mul(n))?;
        let matrix = Dense::new(n, entries);
        let asymmetry =
            vector::max([matrix.values(), matrix.transposed().values()], |[a, b]| (a - b).abs());
        let symmetric = asymmetry <= 1e-12 * vector::norm_inf(matrix.values());
        Error::check("the largest entry of B − Bᵀ", asymmetry, symmetric, "0")?;
        let (eigenvalues, eigenvectors) =
            varineq_kernels::factor::symmetric_eigen(n, matrix.values())
                .ok_or(Error::Unsupported("the eigenvalues of B could not be found"))?;
        let this = Self::diagonal(eigenvalues)?;
        let condition = this.greatest / this.least;
        Error::check("the condition number of B", condition, condition < 1e15, "below 1e15")?;
        Ok(Self { dense: Some((matrix, Dense::new(n, eigenvectors))), ..this })
    }

    /// `out = Bx`.
    pub fn mul(&self, x: &[f64], out: &mut [f64]) {
        match &self.dense {
            Some((matrix, _)) => matrix.view().mul(x, out),
            None => vector::map(out, [x, &self.eigenvalues], |[x, b]| b * x),
        }
    }

    /// ⟨Bv, v⟩, or ⟨B⁻¹v, v⟩ if `inverse`, for v = y − `factor` · x.
    pub fn form(&self, y: &[f64], factor: f64, x: &[f64], inverse: bool) -> f64 {
        let term = move |v: f64, b: f64| if inverse { v * v / b } else { v * v * b };
        let Some((_, eigenvectors)) = &self.dense else {
            return vector::sum([y, x, &self.eigenvalues], move |[y, x, b]| {
                term(y - factor * x, b)
            });
        };
        let along = |k| {
            vector::sum([y, x, eigenvectors.view().row(k)], move |[y, x, u]| (y - factor * x) * u)
        };
        self.eigenvalues.iter().enumerate().map(|(k, &b)| term(along(k), b)).sum()
    }

    /// Writes the minimiser over the ball of `radius` around 0, which may be infinite.
    pub fn minimize_within(&mut self, radius: f64, theta: &[f64], x: &mut [f64]) {
        let (rotated, b) = (&mut self.scratch[0], &self.eigenvalues[..]);
        match &self.dense {
            Some((_, eigenvectors)) => eigenvectors.view().mul(theta, rotated),
            None => rotated.copy_from_slice(theta),
        }
        // The reciprocal of the length is nearly linear in the multiplier ν.
        let excess =
            |nu: f64| 1.0 - radius / vector::norm_of([rotated, b], move |[t, b]| t / (b + nu));
        let nu = if radius > 0.0 {
            falling_root(excess, 0.0, vector::norm(rotated) / radius)
        } else {
            f64::INFINITY
        };
        vector::update(rotated, [b], move |t, [b]| t / (b + nu));
        match &self.dense {
            Some((_, eigenvectors)) => eigenvectors.view().mul_transposed(rotated, x),
            None => x.copy_from_slice(rotated),
        }
    }

    /// Writes the minimiser over `set` to `x`, which arrives as a guess. Overwrites `theta`.
    pub fn minimize(
        &mut self,
        set: &dyn Set,
        theta: &mut [f64],
        x: &mut [f64],
    ) -> Result<(), Error> {
        match (set.shape(), self.dense.is_some()) {
            (Shape::WholeSpace, _) | (Shape::Orthant | Shape::Box(_), false) => {
                self.minimize_within(f64::INFINITY, theta, x);
                set.project(x);
            }
            (Shape::Ball(ball), _) => {
                self.mul(ball.center(), x);
                vector::update(theta, [x], |theta, [shift]| theta - shift);
                self.minimize_within(ball.radius(), theta, x);
                vector::update(x, [ball.center()], |x, [center]| x + center);
            }
            (Shape::Simplex(simplex), false) => {
                let (b, top) = (&self.eigenvalues[..], vector::max([theta], |[theta]| theta));
                let entry = move |[theta, b]: [f64; 2], nu: f64| ((theta - top - nu) / b).max(0.0);
                let excess =
                    |nu| vector::sum([theta, b], move |values| entry(values, nu)) - simplex.total();
                let nu = falling_root(excess, -simplex.total() * self.greatest, 0.0);
                vector::map(x, [theta, b], move |values| entry(values, nu));
            }
            _ => return self.descend(set, theta, x),
        }
        Ok(())
    }

    /// Nesterov's accelerated projected gradient method, down to the rounding error.
    fn descend(&mut self, set: &dyn Set, theta: &[f64], x: &mut [f64]) -> Result<(), Error> {
        let [mut y, mut next] = [1, 2].map(|k| std::mem::take(&mut self.scratch[k]));
        let (root, step) = ((self.greatest / self.least).sqrt(), self.greatest.recip());
        let momentum = (root - 1.0) / (root + 1.0);
        y.copy_from_slice(x);
        let (mut least_move, mut idle, mut settled) = (f64::INFINITY, 0.0, false);
        for round in 0..(200.0 * root).min(2e7) as usize {
            if round % 16 == 0 && deadline::passed() {
                break;
            }
            self.mul(&y, &mut next);
            vector::update(&mut next, [&y, theta], move |by, [y, theta]| y - step * (by - theta));
            let size = vector::norm_inf(&next);
            set.project(&mut next);
            let moved = vector::max([&next, &y], |[next, y]| (next - y).abs());
            vector::map(&mut y, [&next, x], move |[next, x]| next + momentum * (next - x));
            x.copy_from_slice(&next);
            (least_move, idle) =
                if moved < least_move { (moved, 0.0) } else { (least_move, idle + 1.0) };
            settled = least_move <= 1e-13 * size.max(vector::norm_inf(x));
            if settled && (moved == 0.0 || idle > root + 2.0) {
                break;
            }
        }
        (self.scratch[1], self.scratch[2]) = (y, next);
        if settled {
            Ok(())
        } else {
            Err(Error::Prox("the projection in the norm of B did not converge".into()))
        }
    }
}
