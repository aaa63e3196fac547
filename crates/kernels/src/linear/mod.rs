//! Square linear systems: dense, banded or sparse, symmetric or not.
//!
//! [`Factors::analyze`] looks at a pattern once, and tells what its factors will cost. Any matrix
//! with that pattern can then be factorised and solved with.

mod banded;
mod dense;
mod normal;
mod refine;
mod schur;
pub mod small;
mod sparse;
mod symmetry;

use self::banded::Banded;
use self::dense::Full;
pub use self::normal::NormalEquations;
pub use self::refine::Solved;
use self::sparse::SparseFactors;
use crate::memory;
use crate::{Storage, deadline, vector};

/// The bytes for each entry that the analysis of a sparse pattern takes.
const ANALYSIS: f64 = 160.0;
/// Dense factors are taken unseen if their work for each entry is below this. Sparse ones would save
/// less than their ordering costs.
const ORDERING: f64 = 100.0;

/// Up to this size a dense factorisation costs nothing, and its pivoting copes with any matrix.
const SMALL: usize = 40;

/// A = RMC + Δ, where R, C and Δ are diagonal.
///
/// An infinite entry of Δ pins its variable: its row and column are left out, and its entry of a
/// solution is 0.
#[derive(Clone, Copy, Debug)]
pub struct System<'a> {
    /// M.
    pub matrix: &'a Storage,
    /// R, which is positive.
    pub rows: &'a [f64],
    /// C, which is positive.
    pub columns: &'a [f64],
    /// Δ.
    pub diagonal: &'a [f64],
}

impl System<'_> {
    fn is_free(&self, i: usize) -> bool {
        self.diagonal[i].is_finite()
    }

    /// Calls `f(column, value)` on the entries of row `i` of RMC that are not left out.
    #[inline]
    fn for_each_in_row(&self, i: usize, mut f: impl FnMut(usize, f64)) {
        self.matrix.for_each_in_row(i, |j, entry| {
            if self.is_free(j) {
                f(j, self.rows[i] * entry * self.columns[j]);
            }
        });
    }

    /// `out = Ax`, for an `x` that is 0 where it is pinned.
    fn mul(&self, x: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        vector::map(scratch, [x, self.columns], |[x, c]| c * x);
        self.matrix.mul(scratch, out);
        vector::update(out, [x, self.rows, self.diagonal], |product, [x, r, diagonal]| {
            if diagonal.is_finite() { r * product + diagonal * x } else { 0.0 }
        });
    }

    /// The same with Aᵀ.
    fn mul_transposed(&self, y: &[f64], out: &mut [f64], scratch: &mut [f64]) {
        vector::map(scratch, [y, self.rows], |[y, r]| r * y);
        self.matrix.mul_transposed(scratch, out);
        vector::update(out, [y, self.columns, self.diagonal], |product, [y, c, diagonal]| {
            if diagonal.is_finite() { c * product + diagonal * y } else { 0.0 }
        });
    }
}

/// What the matrices will be like, and what is wanted of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// M stays as it is, M + Mᵀ is positive semidefinite, and Δ is not negative. A shift s is added to Δ.
    Monotone,
    /// Any matrix, with the shift on its diagonal. Sparse factors take their pivots there, which is
    /// unstable if rows have nothing to do with their variables.
    General,
    /// Any matrix, in sparse factors that are stable whatever its diagonal, and far dearer.
    Irregular,
    /// Any matrix, in dense factors whose pivoting needs no shift.
    Pivoted,
    /// Any matrix, and with a shift s a solve gives (AᵀA + s²)⁻¹Aᵀb: the step of Levenberg and
    /// Marquardt.
    LeastSquares,
}

#[derive(Debug)]
enum Layout {
    Dense(Full),
    Banded(Banded),
    Sparse(Box<SparseFactors>),
}

impl Layout {
    fn size(&self) -> Size {
        match self {
            Self::Dense(full) => full.size(),
            Self::Banded(banded) => banded.size(),
            Self::Sparse(sparse) => sparse.size(),
        }
    }
}

/// The size of a factorisation.
#[derive(Clone, Copy, Debug)]
struct Size {
    /// Its time, in reads of a matrix entry.
    work: f64,
    entries: f64,
}

/// The factors of a [`System`].
#[derive(Debug)]
pub struct Factors {
    layout: Layout,
    size: Size,
    /// The most that they may take.
    bytes: usize,
    shift: f64,
    /// The products with the matrix that solves have taken. The caller may reset it.
    pub products: u64,
}

impl Factors {
    /// Chooses the cheapest layout for the pattern of `matrix`. `None` if none fits in `bytes`.
    pub fn analyze(matrix: &Storage, kind: Kind, bytes: usize) -> Option<Self> {
        // The vectors of a method that solves with the factors, and the scratch of the factorisation.
        let around = 400.0 * matrix.rows() as f64;
        let fitting = |layout: Layout| {
            let size = layout.size();
            (8.0 * size.entries <= bytes as f64
                && memory::check(8.0 * size.entries + around).is_ok())
            .then_some(Self { layout, size, bytes, shift: 0.0, products: 0 })
        };
        let dense = || fitting(Layout::Dense(Full::new(matrix, kind)));
        let Storage::Sparse(sparse) = matrix else { return dense() };
        if matrix.rows() <= SMALL || kind == Kind::Pivoted {
            return dense();
        }
        if let Some(banded) = Banded::of(sparse).filter(|_| kind != Kind::LeastSquares) {
            return fitting(Layout::Banded(banded));
        }
        let places = (sparse.values().len() + sparse.rows()) as f64;
        let dense_work = Full::new(matrix, kind).size().work;
        if let Some(dense) = (dense_work < ORDERING * places).then(dense).flatten() {
            return Some(dense);
        }
        let sparse = memory::check(ANALYSIS * places)
            .ok()
            .and_then(|()| SparseFactors::analyze(sparse, kind));
        match sparse.and_then(|sparse| fitting(Layout::Sparse(Box::new(sparse)))) {
            Some(sparse) if sparse.size.work <= dense_work => Some(sparse),
            sparse => dense().or(sparse),
        }
    }

    /// Whether `matrix` has so narrow a band that its factors take time linear in its rows, and its
    /// analysis none to speak of.
    pub fn is_banded(matrix: &Storage) -> bool {
        matches!(matrix, Storage::Sparse(sparse) if Banded::of(sparse).is_some())
    }

    /// The same for a pattern with these sorted `rows`.
    pub fn is_narrow<'a>(rows: impl ExactSizeIterator<Item = &'a [u32]>) -> bool {
        Banded::of_rows(rows).is_some()
    }

    /// The time of one factorisation and of `solves` with it, in reads of a matrix entry.
    pub fn work(&self, solves: f64) -> f64 {
        self.size.work + solves * 4.0 * self.size.entries
    }

    /// The time of one factorisation of a dense matrix with `n` rows.
    pub fn dense_work(n: usize) -> f64 {
        dense::size(n).work
    }

    /// The least shift that keeps the factors of a singular matrix with entries near 1 stable.
    pub fn least_shift(&self) -> f64 {
        match &self.layout {
            Layout::Dense(_) | Layout::Banded(_) => 1e-13,
            Layout::Sparse(sparse) => sparse.least_shift(),
        }
    }

    /// Whether they are stable for any matrix of their pattern.
    pub fn is_stable(&self) -> bool {
        !matches!(&self.layout, Layout::Sparse(sparse) if !sparse.is_augmented())
    }

    /// Returns whether it succeeded. A singular matrix may, and then gives solutions that are not
    /// finite.
    pub fn factorize(&mut self, system: System<'_>, shift: f64) -> bool {
        self.shift = shift;
        if deadline::passed() {
            return false;
        }
        match &mut self.layout {
            Layout::Dense(full) => full.factorize(system, shift),
            Layout::Banded(banded) => banded.factorize(system, shift),
            Layout::Sparse(sparse) => return sparse.factorize(system, shift, self.bytes),
        }
        true
    }

    /// Solves in place with the last factors, shift and all.
    pub fn apply(&mut self, system: System<'_>, x: &mut [f64]) {
        vector::update(x, [system.diagonal], |b, [d]| if d.is_finite() { b } else { 0.0 });
        match &mut self.layout {
            Layout::Dense(full) => full.solve(x),
            Layout::Banded(banded) => banded.solve(x),
            Layout::Sparse(sparse) => sparse.solve(x),
        }
    }
}

#[cfg(test)]
mod tests;
