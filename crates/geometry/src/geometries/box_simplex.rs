//! The geometry of box-simplex games.

use varineq_kernels::Dense;
use varineq_kernels::deadline;
use varineq_kernels::vector::{self, clip};

use super::entropy::{enter, logarithm, softmax};
use crate::scalar::entropy_remainder;
use crate::{BoxSet, Error, Geometry, PointMut, PointRef, Product, Set, Simplex};

/// The most rounds of one prox step. Each gains about a digit.
const ROUNDS: usize = 500;

/// d(y, z) = zᵀ|A|y² + 10‖A‖∞ Σ zᵢ ln zᵢ, for y in [−1, 1]ⁿ followed by z in the simplex.
///
/// It is convex, with no modulus claimed. The prox step minimises over y and z in turn.
#[derive(Clone, Debug)]
pub struct BoxSimplex {
    set: Product,
    magnitudes: Dense,
    /// The length of y, and the weight 10‖A‖∞ of the entropy.
    n: usize,
    weight: f64,
    theta: Vec<f64>,
    scratch: Vec<f64>,
}

impl BoxSimplex {
    /// For the `rows × columns` matrix A, given row after row.
    pub fn new(rows: usize, columns: usize, entries: &[f64]) -> Result<Self, Error> {
        let size = Error::check_dim(rows)?.saturating_mul(Error::check_dim(columns)?);
        Error::check_vector("the matrix A", entries, size)?;
        let magnitudes: Vec<f64> = entries.iter().map(|entry| entry.abs()).collect();
        let norm = magnitudes.chunks(columns).map(|row| row.iter().sum()).fold(0.0, f64::max);
        Ok(Self {
            set: Product::new().with(BoxSet::uniform(columns, -1.0, 1.0)?).with(Simplex::new(rows)),
            magnitudes: Dense::new(columns, magnitudes),
            n: columns,
            weight: 10.0 * Error::check_positive("the norm of A", norm)?,
            theta: vec![0.0; rows + columns],
            scratch: vec![0.0; columns],
        })
    }

    /// (|A|y²)ᵢ.
    fn coupling(&self, i: usize, y: &[f64]) -> f64 {
        vector::sum([self.magnitudes.view().row(i), y], |[a, y]| a * y * y)
    }

    /// ln zᵢ, from the mirror image if zᵢ has underflowed.
    fn log(&self, i: usize, point: PointRef<'_>) -> f64 {
        let (k, coupling) = (self.n + i, self.coupling(i, &point.x[..self.n]));
        logarithm(point.x[k], (point.mirror[k] - coupling) / self.weight - 1.0)
    }

    /// Writes ∇d, where the part of the mirror image that belongs to z holds ln z.
    fn mirror_from_logs(&self, point: PointMut<'_>) {
        let ((y, z), (dy, dz)) = (point.x.split_at(self.n), point.mirror.split_at_mut(self.n));
        self.magnitudes.view().mul_transposed(z, dy);
        vector::update(dy, [y], |column, [y]| 2.0 * column * y);
        dz.iter_mut()
            .enumerate()
            .for_each(|(i, log)| *log = self.coupling(i, y) + self.weight * (*log + 1.0));
    }
}

impl Geometry for BoxSimplex {
    fn set(&self) -> &dyn Set {
        &self.set
    }

    fn mirror(&self, point: PointMut<'_>) {
        for k in self.n..point.x.len() {
            point.mirror[k] = self.log(k - self.n, PointRef { x: point.x, mirror: point.mirror });
        }
        self.mirror_from_logs(point);
    }

    fn enter(&mut self, point: PointMut<'_>) -> Result<(), Error> {
        let (y, z) = point.x.split_at_mut(self.n);
        vector::update(y, [], |y, []| clip(y, -1.0, 1.0));
        enter(&Simplex::new(z.len()), z);
        self.mirror(point);
        Ok(())
    }

    fn prox(&mut self, mut point: PointMut<'_>) -> Result<(), Error> {
        let (n, len) = (self.n, point.x.len());
        self.theta.copy_from_slice(point.mirror);
        let mut last = f64::INFINITY;
        for _ in (0..ROUNDS).take_while(|_| !deadline::passed()) {
            for k in n..len {
                point.mirror[k] =
                    (self.theta[k] - self.coupling(k - n, &point.x[..n])) / self.weight;
            }
            softmax(point.block(n..len), 1.0);
            let (y, z) = point.x.split_at_mut(n);
            self.magnitudes.view().mul_transposed(z, &mut self.scratch);
            vector::update(&mut self.scratch, [&self.theta[..n]], |column, [theta]| {
                if theta == 0.0 { 0.0 } else { clip(theta / (2.0 * column), -1.0, 1.0) }
            });
            let change = vector::max([y, &self.scratch], |[old, new]| (new - old).abs());
            y.copy_from_slice(&self.scratch);
            if change <= 1e-15 || change < 1e-9 && change >= last {
                self.mirror_from_logs(point);
                return Ok(());
            }
            last = change;
        }
        Err(Error::Prox("the alternating minimisation did not converge".into()))
    }

    fn divergence(&self, to: PointRef<'_>, from: PointRef<'_>) -> f64 {
        let n = self.n;
        let row = |i: usize| {
            let inputs = [self.magnitudes.view().row(i), &to.x[..n], &from.x[..n]];
            let [square, cross] = vector::sums(inputs, |[a, new, old]| {
                [a * (new - old).powi(2), a * old * (new - old)]
            });
            let (new, old) = (to.x[n + i], from.x[n + i]);
            let entropy = entropy_remainder(new, old, self.log(i, to) - self.log(i, from));
            new * square + 2.0 * (new - old) * cross + self.weight * entropy
        };
        (0..to.x.len() - n).map(row).sum()
    }

    fn modulus(&self) -> f64 {
        0.0
    }
}
