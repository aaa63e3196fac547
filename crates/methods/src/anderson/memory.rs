//! Type-II Anderson acceleration of a fixed-point map T.

use varineq_kernels::linear::small::solve_gram;
use varineq_kernels::{Rows, vector};

/// The most differences kept.
pub(crate) const DEPTH: usize = 16;
/// The differences are nearly dependent, so their normal equations are regularised by this share.
const SHIFT: f64 = 1e-10;

/// The latest differences of the residuals g = T(x) − x and of the images T(x), in a ring.
#[derive(Clone, Debug)]
pub(crate) struct Memory {
    dim: usize,
    depth: usize,
    residuals: Vec<f64>,
    images: Vec<f64>,
    /// The inner products of the residuals' differences.
    gram: [[f64; DEPTH]; DEPTH],
    /// The differences added since the memory was cleared.
    added: usize,
}

impl Memory {
    /// Keeps `depth` differences, at most [`DEPTH`].
    pub fn new(dim: usize, depth: usize) -> Self {
        let depth = depth.min(dim);
        let [residuals, images] = [(); 2].map(|()| vec![0.0; depth * dim]);
        Self { dim, depth, residuals, images, gram: [[0.0; DEPTH]; DEPTH], added: 0 }
    }

    pub fn clear(&mut self) {
        self.added = 0;
    }

    /// Adds the differences between two successive residuals and between their images, and
    /// writes the combination of images whose residual is predicted to be least. Returns the
    /// squares of the residual's change and of the fall that is predicted, or `None` if there is no
    /// such combination.
    pub fn extrapolate(
        &mut self,
        residuals: [&[f64]; 2],
        images: [&[f64]; 2],
        out: &mut [f64],
    ) -> Option<[f64; 2]> {
        let slot = self.added % self.depth;
        let place = slot * self.dim..(slot + 1) * self.dim;
        vector::map(&mut self.residuals[place.clone()], residuals, |[old, new]| new - old);
        vector::map(&mut self.images[place], images, |[old, new]| new - old);
        self.added += 1;
        let len = self.added.min(self.depth);

        // One pass gives the new row of the Gram matrix and the right-hand side.
        let differences = Rows::new(self.dim, &self.residuals[..len * self.dim]);
        let [row, products] = differences.dots(differences.row(slot), residuals[1]);
        let mut weights = products;
        for (j, &product) in row[..len].iter().enumerate() {
            (self.gram[slot][j], self.gram[j][slot]) = (product, product);
        }
        if !solve_gram(&self.gram, SHIFT, &mut weights[..len]) {
            self.clear();
            return None;
        }
        Rows::new(self.dim, &self.images[..len * self.dim]).mul_transposed(&weights[..len], out);
        vector::update(out, [images[1]], |correction, [image]| image - correction);
        Some([row[slot], vector::dot(&weights[..len], &products[..len])])
    }
}
