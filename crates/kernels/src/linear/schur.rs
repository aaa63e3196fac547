//! A dense saddle system, by the Schur complement of a diagonal block.
//!
//! The matrix of a game or of a dense linear program is `[[Δ₁, B], [−Bᵀ, A]]` with a diagonal Δ₁. Where
//! that is positive, A + BᵀΔ₁⁻¹B takes a third of the work of the whole.

use super::dense::{self, BLOCKED_FLOPS};
use super::{Size, System};
use crate::factor::{DenseLu, gram};
use crate::{Dense, Rows, vector};

#[derive(Debug)]
pub(super) struct Schur {
    /// Whether each variable may join the diagonal block.
    eligible: Vec<bool>,
    /// The variables of that block in the last factorisation, and the others that are not pinned.
    block: Vec<usize>,
    rest: Vec<usize>,
    /// Δ₁^−½, and Δ₁^−½·B.
    roots: Vec<f64>,
    coupling: Vec<f64>,
    lu: DenseLu,
}

impl Schur {
    /// `None` unless at least a third of the variables have empty rows but for skew entries towards
    /// the others.
    pub fn of(matrix: &Dense) -> Option<Self> {
        let (a, n) = (matrix.view(), matrix.view().count());
        // The block is grown from the front, and from the middle of what that leaves.
        let grow = |seed: usize| {
            let mut block: Vec<usize> = Vec::new();
            for i in (seed..n).chain(0..seed) {
                if a.row(i)[i] == 0.0 && block.iter().all(|&j| a.row(i)[j] == 0.0) {
                    block.push(i);
                }
            }
            block
        };
        let outside = |block: &[usize]| {
            let mut inside = vec![false; n];
            block.iter().for_each(|&i| inside[i] = true);
            Vec::from_iter((0..n).filter(|&i| !inside[i]))
        };
        let first = grow(0);
        let second = grow(*outside(&first).first()?);
        let block = if second.len() > first.len() { second } else { first };
        let rest = outside(&block);
        let is_skew = |&i: &usize| (0..n).all(|j| a.row(i)[j] == -a.row(j)[i]);
        (3 * block.len() >= n && !rest.is_empty() && block.iter().all(is_skew)).then(|| Self {
            eligible: (0..n).map(|i| rest.binary_search(&i).is_err()).collect(),
            block,
            rest,
            roots: Vec::new(),
            coupling: Vec::new(),
            lu: DenseLu::default(),
        })
    }

    pub fn size(&self) -> Size {
        let (k, r, Size { work, entries }) =
            (self.block.len() as f64, self.rest.len() as f64, dense::size(self.rest.len()));
        Size {
            work: work + k * r * r / BLOCKED_FLOPS + 4.0 * k * r,
            entries: 2.0 * entries + k * r,
        }
    }

    /// Returns `false` if too few of the block's diagonal entries are positive. The rows and the columns
    /// must be scaled alike.
    pub fn factorize(&mut self, system: System<'_>, shift: f64) -> bool {
        let Self { eligible, block, rest, roots, coupling, lu } = self;
        let free = (0..eligible.len()).filter(|&i| system.is_free(i));
        (*block, *rest) = free.partition(|&i| eligible[i] && system.diagonal[i] > 0.0);
        if rest.is_empty() || 4 * block.len() < rest.len() {
            return false;
        }
        let entry =
            |i: usize, j: usize| system.rows[i] * system.matrix.get(i, j) * system.columns[j];
        *roots = block.iter().map(|&i| (system.diagonal[i] + shift).sqrt().recip()).collect();
        coupling.clear();
        for (&i, root) in block.iter().zip(&*roots) {
            coupling.extend(rest.iter().map(|&j| root * entry(i, j)));
        }
        let (r, product) = (rest.len(), gram(rest.len(), coupling));
        lu.factorize(r, &mut |k, row| {
            for (l, out) in row.iter_mut().enumerate() {
                *out = product[k * r + l] + entry(rest[k], rest[l]);
            }
            row[k] += system.diagonal[rest[k]] + shift;
        });
        true
    }

    pub fn solve(&self, x: &mut [f64]) {
        let coupling = Rows::new(self.rest.len(), &self.coupling);
        let first =
            Vec::from_iter(self.block.iter().zip(&self.roots).map(|(&i, root)| root * x[i]));
        let (mut second, mut product) = (vec![0.0; self.rest.len()], first.clone());
        coupling.mul_transposed(&first, &mut second);
        second.iter_mut().zip(&self.rest).for_each(|(sum, &i)| *sum += x[i]);
        self.lu.solve(&mut second);
        coupling.mul(&second, &mut product);
        vector::update(&mut product, [&first, &self.roots], |product, [first, root]| {
            root * (first - product)
        });
        let found = self.block.iter().zip(product).chain(self.rest.iter().zip(second));
        found.for_each(|(&i, value)| x[i] = value);
    }
}
