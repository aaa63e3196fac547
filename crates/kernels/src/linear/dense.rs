//! LU with partial pivoting, on the variables that are not pinned.

use super::schur::Schur;
use super::{Kind, SMALL, Size, System};
use crate::Storage;
use crate::factor::DenseLu;

/// The floating-point operations of a blocked factorisation in the time of one read of an entry.
pub(super) const BLOCKED_FLOPS: f64 = 6.0;

pub(super) fn size(n: usize) -> Size {
    let n = n as f64;
    Size { work: n.powi(3) * 2.0 / 3.0 / BLOCKED_FLOPS + 4.0 * n * n, entries: n * n }
}

#[derive(Debug)]
pub(super) struct Full {
    n: usize,
    /// Whether the matrix is `[[s, A], [Aᵀ, −s]]` for the shift s, whose solution ends in that of
    /// the least-squares problem. Forming AᵀA would square the condition number.
    augmented: bool,
    lu: DenseLu,
    free: Vec<usize>,
    packed: Vec<f64>,
    /// A cheaper way for a saddle matrix, and whether the last factorisation took it.
    schur: Option<Box<(Schur, bool)>>,
}

impl Full {
    pub fn new(matrix: &Storage, kind: Kind) -> Self {
        let (n, augmented) = (matrix.rows(), kind == Kind::LeastSquares);
        let schur = match matrix {
            Storage::Dense(dense) if kind == Kind::Monotone && n > SMALL => {
                Schur::of(dense).map(|schur| Box::new((schur, false)))
            }
            _ => None,
        };
        Self { n, augmented, lu: DenseLu::default(), free: Vec::new(), packed: Vec::new(), schur }
    }

    pub fn size(&self) -> Size {
        let whole = size(self.n << usize::from(self.augmented));
        self.schur.as_ref().map_or(whole, |schur| Size {
            entries: whole.entries + schur.0.size().entries,
            ..schur.0.size()
        })
    }

    pub fn factorize(&mut self, system: System<'_>, shift: f64) {
        if let Some((schur, taken)) = self.schur.as_deref_mut() {
            *taken = system.rows == system.columns && schur.factorize(system, shift);
            if *taken {
                return;
            }
        }
        self.free = (0..self.n).filter(|&i| system.is_free(i)).collect();
        let (free, m) = (&self.free, self.free.len());
        let mut whole = Vec::new();
        let mut fill = |i: usize, row: &mut [f64], transposed: bool| {
            let (own, others) = if transposed {
                (system.columns, system.rows)
            } else {
                (system.rows, system.columns)
            };
            let entries = match system.matrix {
                Storage::Dense(dense) if !transposed => dense.view().row(i),
                matrix => {
                    whole.clear();
                    if transposed {
                        whole.extend((0..own.len()).map(|j| matrix.get(j, i)));
                    } else {
                        whole.resize(own.len(), 0.0);
                        matrix.for_each_in_row(i, |j, entry| whole[j] = entry);
                    }
                    &whole
                }
            };
            for (out, &j) in row.iter_mut().zip(free) {
                *out = own[i] * entries[j] * others[j];
            }
            row[free.partition_point(|&j| j < i)] += system.diagonal[i];
        };
        let first = if self.augmented { m } else { 0 };
        self.lu.factorize(first + m, &mut |k, row| {
            match k.checked_sub(m) {
                None => fill(free[k], &mut row[first..], false),
                Some(k) => fill(free[k], &mut row[..m], true),
            }
            row[k] += if k < m { shift } else { -shift };
        });
    }

    pub fn solve(&mut self, x: &mut [f64]) {
        if let Some((schur, true)) = self.schur.as_deref() {
            return schur.solve(x);
        }
        let first = if self.augmented { self.free.len() } else { 0 };
        self.packed.clear();
        self.packed.extend(self.free.iter().map(|&i| x[i]));
        self.packed.resize(first + self.free.len(), 0.0);
        self.lu.solve(&mut self.packed);
        self.free.iter().zip(&self.packed[first..]).for_each(|(&i, &value)| x[i] = value);
    }
}
