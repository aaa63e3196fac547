//! Box-simplex games.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use varineq_geometry::{BoxSimplex, Error as Invalid};
use varineq_kernels::{Rows, vector};

use super::families::{gram, uniform};
use crate::{Bilinear, Error, Matrix, Regularized};

/// min over y in [−1, 1]ⁿ, max over z in the simplex, of zᵀAy − ⟨b, z⟩ + ⟨c, y⟩.
///
/// A point is y followed by z.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BoxSimplexGame {
    /// F = (Aᵀz + c, b − Ay).
    pub operator: Bilinear,
    /// The set, with the function d that suits the game.
    pub geometry: BoxSimplex,
    /// A random start.
    pub start: Vec<f64>,
}

impl BoxSimplexGame {
    /// A = BBᵀ with B uniform on [0, 0.001], and b, c and the start uniform on [0, 1].
    pub fn random(n: usize, seed: u64) -> Result<Self, Error> {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let a = gram(Rows::new(Invalid::check_dim(n)?, &uniform(rng, n * n, 0.0, 0.001)));
        let [b, c, y, mut z] = [(); 4].map(|()| uniform(rng, n, 0.0, 1.0));
        let total = vector::sum([&z], |[z]| z);
        z.iter_mut().for_each(|z| *z /= total);
        // `Bilinear` puts the maximising player first, so it gets −Aᵀ, which is −A here.
        let negated = Matrix::from_row_major(n, n, a.iter().map(|a| -a).collect::<Vec<_>>())?;
        let operator = Bilinear::with_offsets(negated, &c, &b)?;
        Ok(Self { operator, geometry: BoxSimplex::new(n, n, &a)?, start: [y, z].concat() })
    }

    /// F + (μ_y ∇_y d, μ_z ∇_z d). It is strongly monotone relative to d if μ_y = μ_z, and
    /// otherwise may not even be monotone.
    pub fn regularized(
        &self,
        mu_y: f64,
        mu_z: f64,
    ) -> Result<Regularized<Bilinear, BoxSimplex>, Error> {
        let n = self.start.len() / 2;
        Regularized::weighted(
            self.operator.clone(),
            self.geometry.clone(),
            [vec![mu_y; n], vec![mu_z; n]].concat(),
        )
    }
}
