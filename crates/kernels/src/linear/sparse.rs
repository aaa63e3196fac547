//! Sparse factors whose pivots lie on the diagonal.
//!
//! They can be taken in any order, so the memory and the time are known before they begin. That is stable
//! for a monotone matrix with a shift, and for the quasi-definite matrix that stands for any other.

use super::dense::BLOCKED_FLOPS;
use super::symmetry::Symmetry;
use super::{Kind, Size, System};
use crate::factor::SparseLdl;
use crate::{Sparse, Storage, memory, vector};

/// The matrix that is factorised for A.
#[derive(Debug)]
enum Form {
    /// A with its rows times these signs, which is symmetric, as for the optimality system of a program.
    Signed(Vec<i8>),
    /// A itself, at twice the cost.
    Unsymmetric,
    /// `[[s, A], [Aᵀ, −s]]` for the shift s, at about eight times the cost.
    Augmented,
}

#[derive(Debug)]
pub(super) struct SparseFactors {
    form: Form,
    /// For a matrix that has been symmetric so far, but whose values change.
    symmetry: Option<Symmetry>,
    ldl: SparseLdl,
    /// The matrix, the positions of its diagonal, and the terms that come from M. Those of the first
    /// triangle are apart from their mirror images.
    values: Vec<f64>,
    pivots: Vec<u32>,
    terms: [Vec<Term>; 2],
    /// The scales of the rows and of the columns of M. They are equal unless the form is augmented.
    scales: [Vec<f64>; 2],
    /// Whether M stays as it is.
    is_constant: bool,
    /// If so, the scales for which its terms are in `values`.
    assembled: [Vec<f64>; 2],
    /// Those terms on the diagonal.
    bare_pivots: Vec<f64>,
    /// What a right-hand side is multiplied by, and what a solution is.
    solve_scales: [Vec<f64>; 2],
    packed: Vec<f64>,
}

/// An entry of M, and its position among the values.
#[derive(Clone, Copy, Debug)]
struct Term {
    row: u32,
    column: u32,
    entry: u32,
    position: u32,
}

impl SparseFactors {
    /// `None` if memory runs out.
    pub fn analyze(matrix: &Sparse, kind: Kind) -> Option<Self> {
        let (n, is_augmented) =
            (matrix.rows(), matches!(kind, Kind::Irregular | Kind::LeastSquares));
        let dim = n << usize::from(is_augmented);
        u32::try_from(dim + n + matrix.values().len()).ok()?;
        // The diagonal, the places of Δ, and those of M.
        let place = |i: usize, j: usize| [(i + dim - n) as u32, j as u32];
        let mut places = Vec::from_iter((0..dim as u32).map(|i| [i, i]));
        places.extend((0..dim - n).map(|i| place(i, i)));
        let diagonals = places.len();
        matrix.for_each(|i, j, _| places.push(place(i, j)));
        let (mut ldl, mut pivots) = SparseLdl::analyze(dim, &places)?;
        let half = ldl.places() as u32;
        if is_augmented {
            pivots.iter_mut().for_each(|position| *position %= half);
        }
        let mut terms = [Vec::new(), Vec::new()];
        for (entry, (&[i, column], &position)) in
            (0..).zip(places.iter().zip(&pivots).skip(diagonals))
        {
            let row = i - (dim - n) as u32;
            terms[usize::from(position >= half)].push(Term { row, column, entry, position });
        }
        pivots.truncate(diagonals);
        pivots.shrink_to_fit();

        let symmetry = (!is_augmented).then(|| Symmetry::new(matrix));
        let form = (symmetry.as_ref()).map_or(Form::Augmented, |own| {
            own.signs(matrix).map_or(Form::Unsymmetric, Form::Signed)
        });
        match (&form, kind) {
            (Form::Augmented, _) => ldl.expect_signs(&[vec![-1; n], vec![1; n]].concat()),
            (Form::Signed(signs), Kind::Monotone) => ldl.expect_signs(signs),
            (Form::Unsymmetric, Kind::Monotone) => ldl.expect_signs(&vec![1; n]),
            _ => {}
        }
        let symmetry =
            symmetry.filter(|_| kind == Kind::General && matches!(form, Form::Signed(_)));
        let [scales, solve_scales] = [(); 2].map(|()| [vec![0.0; n], vec![0.0; n]]);
        Some(Self {
            form,
            symmetry,
            ldl,
            values: Vec::new(),
            pivots,
            terms,
            scales,
            is_constant: kind == Kind::Monotone,
            assembled: Default::default(),
            bare_pivots: Vec::new(),
            solve_scales,
            packed: vec![0.0; if is_augmented { dim } else { 0 }],
        })
    }

    /// The triangles that are stored.
    fn sides(&self) -> usize {
        1 + usize::from(matches!(self.form, Form::Unsymmetric))
    }

    pub fn size(&self) -> Size {
        let (sides, entries) = (self.sides() as f64, self.ldl.entries() as f64);
        // Only symmetric factors come in large blocks, which are twice as fast.
        let flops = sides * sides * self.ldl.flops();
        let work =
            flops / BLOCKED_FLOPS + sides * (20.0 * entries + 8.0 * self.terms[0].len() as f64);
        Size { work, entries: sides * entries }
    }

    pub fn is_augmented(&self) -> bool {
        matches!(self.form, Form::Augmented)
    }

    pub fn least_shift(&self) -> f64 {
        // Both pivots of an augmented pair are as small as the shift, and their product must show beside 1.
        if self.is_augmented() { 1e-8 } else { 1e-10 }
    }

    /// It fails if the matrix has lost its symmetry, and its factors would now take more than `bytes`.
    pub fn factorize(&mut self, system: System<'_>, shift: f64, bytes: usize) -> bool {
        let Storage::Sparse(matrix) = system.matrix else { return false };
        let has_changed = |symmetry: &&Symmetry| !matches!(&self.form, Form::Signed(signs) if symmetry.holds(matrix, signs));
        match self.symmetry.as_ref().filter(has_changed).map(|symmetry| symmetry.signs(matrix)) {
            Some(Some(signs)) => self.form = Form::Signed(signs),
            Some(None) if !memory::allows(16.0 * self.ldl.entries() as f64, bytes) => return false,
            Some(None) => (self.form, self.symmetry) = (Form::Unsymmetric, None),
            None => {}
        }
        self.find_scales(system);
        if !self.is_constant || self.assembled != self.scales {
            self.assemble(matrix);
        }
        let (n, Self { form, ldl, values, pivots, bare_pivots, .. }) = (matrix.rows(), self);
        let mut add = |k: usize, more: f64| values[pivots[k] as usize] = bare_pivots[k] + more;
        for (i, &diagonal) in system.diagonal.iter().enumerate() {
            let (shift, diagonal) =
                if diagonal.is_finite() { (shift, diagonal) } else { (1.0, 0.0) };
            match form {
                Form::Signed(signs) => add(i, f64::from(signs[i]) * (shift + diagonal)),
                Form::Unsymmetric => add(i, shift + diagonal),
                Form::Augmented => {
                    (0..3).for_each(|k| add(k * n + i, [-shift, shift, diagonal][k]))
                }
            }
        }
        ldl.factorize(values, 0.1 * shift, shift.sqrt())
    }

    /// With S² = RC, the system RMC + Δ is (R/S)(SMS + Δ)(C/S). The rows' scales include their signs, and are 0 where pinned.
    fn find_scales(&mut self, system: System<'_>) {
        let is_augmented = self.is_augmented();
        let given = [system.rows, system.columns];
        for (out, own) in self.scales.iter_mut().zip(given) {
            let inputs = [own, system.rows, system.columns, system.diagonal];
            vector::map(out, inputs, move |[own, r, c, diagonal]| match diagonal.is_finite() {
                true if is_augmented => own,
                true => mean(r, c),
                false => 0.0,
            });
        }
        if let Form::Signed(signs) = &self.form {
            self.scales[0].iter_mut().zip(signs).for_each(|(row, &sign)| *row *= f64::from(sign));
        }
        if !is_augmented {
            for ((out, scales), own) in self.solve_scales.iter_mut().zip(&self.scales).zip(given) {
                vector::map(out, [scales, own], |[s, own]| s / own);
            }
        }
    }

    /// Writes the terms that come from the `matrix` M.
    fn assemble(&mut self, matrix: &Sparse) {
        let (sides, Self { ldl, values, terms, scales: [rows, columns], .. }) =
            (self.sides(), &mut *self);
        values.clear();
        values.resize(sides * ldl.places(), 0.0);
        for term in terms[..sides].iter().flatten() {
            values[term.position as usize] += rows[term.row as usize]
                * matrix.values()[term.entry as usize]
                * columns[term.column as usize];
        }
        self.bare_pivots.clear();
        self.bare_pivots.extend(self.pivots.iter().map(|&position| self.values[position as usize]));
        if self.is_constant {
            self.assembled.clone_from(&self.scales);
        }
    }

    pub fn solve(&mut self, x: &mut [f64]) {
        let is_augmented = self.is_augmented();
        let (n, Self { ldl, packed, solve_scales: [before, after], .. }) = (x.len(), self);
        if !is_augmented {
            return ldl.solve_scaled(x, [before, after]);
        }
        packed[..n].fill(0.0);
        packed[n..].copy_from_slice(x);
        ldl.solve(packed);
        x.copy_from_slice(&packed[..n]);
    }
}

#[inline(always)]
fn mean(a: f64, b: f64) -> f64 {
    if a == b { a } else { a.sqrt() * b.sqrt() }
}
