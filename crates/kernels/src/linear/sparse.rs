//! A sparse system as a symmetric quasi-definite one.
//!
//! That can be factorised as LDLᵀ in any order, so the memory and the time that it takes are known
//! before it begins.

use super::dense::BLOCKED_FLOPS;
use super::{Kind, Size, System};
use crate::factor::SparseLdl;
use crate::{Sparse, Storage, vector};

/// Entries are taken to be symmetric if they differ by less than this share. Refinement makes up
/// for the difference.
const SYMMETRY: f64 = 1e-6;

/// The symmetric matrix that stands for A.
#[derive(Debug)]
pub(super) enum Embedding {
    /// A with its rows times these signs, as for the optimality system of a linear or quadratic
    /// program.
    Signed(Vec<i8>),
    /// `[[H, K], [−K, −H]]`, for A = H + K with H symmetric and K skew. It maps (x, x) to (Ax, −Ax).
    Split,
    /// `[[s, A], [Aᵀ, −s]]` for the shift s.
    Augmented,
}

impl Embedding {
    pub fn choose(matrix: &Sparse, kind: Kind) -> Self {
        let definite = || (0..matrix.rows()).all(|i| matrix.get(i, i) >= 0.0);
        match kind {
            Kind::Monotone => symmetrizing_signs(matrix).map_or(Self::Split, Self::Signed),
            Kind::General if definite() => {
                symmetrizing_signs(matrix).map_or(Self::Augmented, Self::Signed)
            }
            _ => Self::Augmented,
        }
    }

    /// Calls `put(row, column, factor)` for each place in the lower triangle to which the entry
    /// (i, j) of A adds.
    #[inline(always)]
    fn spread(&self, n: usize, i: usize, j: usize, mut put: impl FnMut(usize, usize, f64)) {
        match self {
            Self::Signed(signs) if j <= i => put(i, j, f64::from(signs[i])),
            Self::Signed(_) => {}
            Self::Split => {
                let half = if i == j { 1.0 } else { 0.5 };
                put(i.max(j), i.min(j), half);
                put(n + i.max(j), n + i.min(j), -half);
                if i != j {
                    put(n + i, j, -half);
                    put(n + j, i, half);
                }
            }
            Self::Augmented => put(n + j, i, 1.0),
        }
    }

    /// The sign of each pivot.
    fn signs(&self, n: usize) -> Vec<i8> {
        match self {
            Self::Signed(signs) => signs.clone(),
            _ => [vec![1; n], vec![-1; n]].concat(),
        }
    }
}

#[derive(Debug)]
pub(super) struct QuasiDefinite {
    embedding: Embedding,
    ldl: SparseLdl,
    signs: Vec<i8>,
    /// The lower triangle, the positions of its diagonal, and the terms that come from M and from Δ.
    values: Vec<f64>,
    pivots: Vec<u32>,
    terms: [Vec<Term>; 2],
    /// The factors of the rows and of the columns of M. A symmetric M needs equal ones.
    scales: [Vec<f64>; 2],
    packed: Vec<f64>,
}

/// A term of the symmetric matrix: the entry of M or else of Δ that it comes from, its factor, and
/// its position among the values.
#[derive(Clone, Copy, Debug)]
struct Term {
    row: u32,
    column: u32,
    entry: u32,
    position: u32,
    factor: f64,
}

impl QuasiDefinite {
    /// `None` if memory runs out.
    pub fn analyze(matrix: &Sparse, embedding: Embedding) -> Option<Self> {
        let (n, signs) = (matrix.rows(), embedding.signs(matrix.rows()));
        let mut places: Vec<_> = (0..signs.len() as u32).map(|i| [i, i]).collect();
        let (mut terms, mut entries) = ([Vec::new(), Vec::new()], 0..);
        let mut note = |kind: usize, i: usize, j: usize, entry: u32| {
            embedding.spread(n, i, j, |row, column, factor| {
                let position = places.len() as u32;
                terms[kind].push(Term { row: i as u32, column: j as u32, entry, position, factor });
                places.push([row as u32, column as u32]);
            });
        };
        u32::try_from(matrix.values().len()).ok()?;
        matrix.for_each(|i, j, _| note(0, i, j, entries.next().unwrap_or(0)));
        (0..n).for_each(|i| note(1, i, i, i as u32));
        let (ldl, mut pivots) = SparseLdl::analyze(&places, &signs)?;
        terms.iter_mut().flatten().for_each(|term| term.position = pivots[term.position as usize]);
        pivots.truncate(signs.len());
        Some(Self {
            values: vec![0.0; ldl.places()],
            scales: [vec![0.0; n], vec![0.0; n]],
            packed: vec![0.0; signs.len()],
            embedding,
            ldl,
            signs,
            pivots,
            terms,
        })
    }

    pub fn size(&self) -> Size {
        let entries = self.ldl.entries() as f64;
        let work =
            self.ldl.flops() / BLOCKED_FLOPS + 20.0 * entries + 8.0 * self.terms[0].len() as f64;
        Size { work, entries }
    }

    pub fn least_shift(&self) -> f64 {
        match self.embedding {
            // Both pivots of a pair are as small as the shift, and their product must show beside 1.
            Embedding::Augmented => 1e-8,
            _ => 1e-10,
        }
    }

    pub fn factorize(&mut self, system: System<'_>, shift: f64) -> bool {
        let Storage::Sparse(matrix) = system.matrix else { return false };
        let Self { embedding, ldl, signs, values, pivots, terms, scales: [rows, columns], .. } =
            self;
        let (n, augmented) = (matrix.rows(), matches!(embedding, Embedding::Augmented));
        for (out, own) in [(&mut *rows, system.rows), (&mut *columns, system.columns)] {
            let inputs = [own, system.rows, system.columns, system.diagonal];
            vector::map(out, inputs, move |[own, r, c, diagonal]| match diagonal.is_finite() {
                true if augmented => own,
                true => mean(r, c),
                false => 0.0,
            });
        }
        values.fill(0.0);
        for (k, (&sign, &position)) in signs.iter().zip(&*pivots).enumerate() {
            let free = system.is_free(if k < n { k } else { k - n });
            values[position as usize] = f64::from(sign) * if free { shift } else { 1.0 };
        }
        for term in &terms[0] {
            let entry = rows[term.row as usize]
                * matrix.values()[term.entry as usize]
                * columns[term.column as usize];
            values[term.position as usize] += term.factor * entry;
        }
        for term in terms[1].iter().filter(|term| system.is_free(term.entry as usize)) {
            values[term.position as usize] += term.factor * system.diagonal[term.entry as usize];
        }
        ldl.factorize(values, 0.1 * shift, shift.sqrt())
    }

    pub fn solve(&mut self, system: System<'_>, x: &mut [f64]) {
        let (n, packed) = (x.len(), &mut self.packed);
        if let Embedding::Augmented = self.embedding {
            packed[..n].copy_from_slice(x);
            packed[n..].fill(0.0);
            self.ldl.solve(packed);
            return x.copy_from_slice(&packed[n..]);
        }
        // With S² = RC, the system RMC + Δ is (R/S)(SMS + Δ)(C/S).
        vector::update(x, [system.rows, &self.scales[0]], |b, [r, s]| b * (s / r));
        for (half, signs) in packed.chunks_mut(n).zip(self.signs.chunks(n)) {
            half.iter_mut()
                .zip(signs)
                .zip(&*x)
                .for_each(|((out, &sign), b)| *out = f64::from(sign) * b);
        }
        self.ldl.solve(packed);
        vector::map(x, [&packed[..n], system.columns, &self.scales[0]], |[y, c, s]| y * (s / c));
    }
}

#[inline(always)]
fn mean(a: f64, b: f64) -> f64 {
    if a == b { a } else { a.sqrt() * b.sqrt() }
}

/// Signs s with sᵢMᵢⱼ = sⱼMⱼᵢ for all i and j, if there are any.
fn symmetrizing_signs(matrix: &Sparse) -> Option<Vec<i8>> {
    let transposed = matrix.transposed();
    let (mut signs, mut pending) = (vec![0; matrix.rows()], Vec::new());
    for root in 0..signs.len() {
        if signs[root] == 0 {
            signs[root] = 1;
            pending.push(root);
        }
        while let Some(i) = pending.pop() {
            let ((columns, entries), (rows, mirrored)) = (matrix.row(i), transposed.row(i));
            if columns != rows {
                return None;
            }
            for ((&j, &entry), &mirrored) in columns.iter().zip(entries).zip(mirrored) {
                let j = j as usize;
                let sign = if (mirrored > 0.0) == (entry > 0.0) { signs[i] } else { -signs[i] };
                if (mirrored.abs() - entry.abs()).abs() > SYMMETRY * entry.abs()
                    || signs[j] == -sign
                {
                    return None;
                }
                if std::mem::replace(&mut signs[j], sign) == 0 {
                    pending.push(j);
                }
            }
        }
    }
    Some(signs)
}
