//! A 3 × 3 matrix.

use std::array::from_fn;

/// Each column is padded to four entries, which fill one SIMD register.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(32))]
pub struct Block([[f64; 4]; 3]);

impl Block {
    /// With `entry(i, j)` in row i and column j.
    #[inline(always)]
    pub fn from_fn(entry: impl Fn(usize, usize) -> f64) -> Self {
        Self(from_fn(|j| [entry(0, j), entry(1, j), entry(2, j), 0.0]))
    }

    /// `sum` + Ax, padded.
    #[inline(always)]
    pub(crate) fn add_times(&self, sum: [f64; 4], x: &[f64]) -> [f64; 4] {
        let [a, b, c] = &self.0;
        from_fn(|i| sum[i] + (a[i] * x[0] + b[i] * x[1] + c[i] * x[2]))
    }

    /// Ax.
    #[inline(always)]
    pub fn times(&self, x: [f64; 3]) -> [f64; 3] {
        let [a, b, c] = &self.0;
        from_fn(|i| a[i] * x[0] + b[i] * x[1] + c[i] * x[2])
    }

    /// This plus AB.
    #[inline(always)]
    #[must_use]
    pub fn plus_product(&self, a: &Self, b: &Self) -> Self {
        Self([
            a.add_times(self.0[0], &b.0[0]),
            a.add_times(self.0[1], &b.0[1]),
            a.add_times(self.0[2], &b.0[2]),
        ])
    }

    /// This times a `factor`.
    #[inline(always)]
    #[must_use]
    pub fn scaled(&self, factor: f64) -> Self {
        Self(from_fn(|j| from_fn(|i| factor * self.0[j][i])))
    }

    /// By Cramer's rule. That of a singular matrix is not finite.
    #[inline(always)]
    #[must_use]
    pub fn inverse(&self) -> Self {
        let at = |i: usize, j: usize| self.0[j % 3][i % 3];
        let adjugate = Self::from_fn(|j, i| {
            at(i + 1, j + 1) * at(i + 2, j + 2) - at(i + 1, j + 2) * at(i + 2, j + 1)
        });
        let determinant =
            at(0, 0) * adjugate[(0, 0)] + at(0, 1) * adjugate[(1, 0)] + at(0, 2) * adjugate[(2, 0)];
        adjugate.scaled(determinant.recip())
    }
}

impl std::ops::Index<(usize, usize)> for Block {
    type Output = f64;

    #[inline(always)]
    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        &self.0[j][i]
    }
}

impl std::ops::IndexMut<(usize, usize)> for Block {
    #[inline(always)]
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut f64 {
        &mut self.0[j][i]
    }
}
