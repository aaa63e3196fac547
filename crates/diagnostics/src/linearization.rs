//! F near one point, and the one place where Newton's equation is solved.
//!
//! With the Jacobian J, diagonal scales R and C, and a diagonal Δ, the equation is
//!
//! ```text
//! (RJC + Δ)d = b.
//! ```
//!
//! Newton's step from x has b = −RF(x) and moves x by Cd. The active set enters through Δ: an infinite
//! entry pins its variable, so that its row is left out and its entry of d is 0.

use varineq_geometry::BoxSet;
use varineq_kernels::linear::{Factors, Kind, NormalEquations, Solved, System};
use varineq_kernels::vector::{self, clip};
use varineq_kernels::{Storage, deadline};
use varineq_operators::scaling::Scales;
use varineq_operators::{Failure, Matrix, Operator};

use crate::jacobian_matrix::JacobianMatrix;

/// A factorisation is repeated with another shift, up to `TRIES` in all, if its solve misses its
/// accuracy by the factor `FAR` and the ratio of the shifts is not `ALIKE`.
const TRIES: usize = 3;
const FAR: f64 = 100.0;
const ALIKE: std::ops::Range<f64> = 0.2..5.0;
/// A residual is taken on trust if it is expected to be this many times smaller than it need be.
const TRUST: f64 = 10.0;
/// A shift stays in this range, and changes by at most this factor at a time.
const SHIFTS: (f64, f64) = (1e-15, 1e-6);
const BOOST: f64 = 100.0;
/// Refinement removes the errors of rounding more easily than those of the shift.
const NOISE_WEIGHT: f64 = 0.1;
/// Factors are unstable if their rounding errors leave this fraction of the right-hand side.
const UNSTABLE: f64 = 1e-6;
/// A single solve is refined only if it leaves more than this fraction.
const UNREFINED: f64 = 0.5;
/// Ordering a sparse matrix takes about as long as this many steps of conjugate gradients.
const ORDERING_STEPS: usize = 30;

#[derive(Debug)]
enum Source {
    Constant(Matrix),
    Varying(Box<JacobianMatrix>),
}

impl Source {
    fn matrix(&self) -> &Storage {
        match self {
            Self::Constant(matrix) => matrix.storage(),
            Self::Varying(jacobian) => &jacobian.matrix,
        }
    }
}

/// J, R, C and Δ, with factors that are kept from one solve to the next.
#[derive(Debug)]
pub struct Linearization {
    source: Source,
    /// R and C.
    pub scales: Scales,
    /// Δ.
    pub diagonal: Vec<f64>,
    kind: Kind,
    memory: usize,
    /// The factors for each kind of system that has been asked for; `None` if they do not fit.
    factors: Vec<(Kind, Option<Factors>)>,
    /// The residual of the first solve with the present factors, over its solution.
    inaccuracy: f64,
}

impl Linearization {
    /// For an affine F with this `matrix`, whose factors may take `memory` bytes.
    pub fn of_matrix(matrix: &Matrix, scales: Scales, kind: Kind, memory: usize) -> Self {
        Self::new(Source::Constant(matrix.clone()), scales, kind, memory)
    }

    /// For any F, whose Jacobian is unknown until [`Linearization::move_to`]. `None` if that would
    /// take more than `memory` bytes, which its factors may take again.
    pub fn of_operator(operator: &dyn Operator, memory: usize) -> Option<Self> {
        let source = Source::Varying(Box::new(JacobianMatrix::new(operator, memory)?));
        Some(Self::new(source, Scales::symmetric(vec![1.0; operator.dim()]), Kind::General, memory))
    }

    fn new(source: Source, scales: Scales, kind: Kind, memory: usize) -> Self {
        let diagonal = vec![0.0; scales.rows.len()];
        Self {
            source,
            scales,
            diagonal,
            kind,
            memory,
            factors: Vec::new(),
            inaccuracy: f64::INFINITY,
        }
    }

    /// Takes over `factors`, which were analysed for its pattern and kind.
    pub fn adopt(&mut self, factors: Factors) {
        self.factors = vec![(self.kind, Some(factors))];
    }

    /// Takes J at `x`, where F is `fx`. Differences stay within `bounds`, and take their steps from the
    /// `sizes` of the variables.
    pub fn move_to(
        &mut self,
        operator: &mut dyn Operator,
        bounds: &BoxSet,
        (x, fx): (&[f64], &[f64]),
        sizes: &[f64],
    ) -> Result<(), Failure> {
        let Source::Varying(jacobian) = &mut self.source else { return Ok(()) };
        let places = jacobian.matrix.values().len();
        jacobian.update(operator, bounds, (x, fx), sizes)?;
        // Factors are planned for one pattern.
        if jacobian.matrix.values().len() != places {
            self.factors.clear();
        }
        Ok(())
    }

    /// J.
    pub fn matrix(&self) -> &Storage {
        self.source.matrix()
    }

    /// Sets Δ to pin these variables, and to add nothing for the others.
    pub fn pin(&mut self, is_pinned: impl Fn(usize) -> bool) {
        (self.diagonal.iter_mut().enumerate())
            .for_each(|(i, entry)| *entry = if is_pinned(i) { f64::INFINITY } else { 0.0 });
    }

    /// The norm of the entries of `b` that are not pinned.
    pub fn free_norm(&self, b: &[f64]) -> f64 {
        vector::norm_of([b, &self.diagonal], |[b, entry]| if entry.is_finite() { b } else { 0.0 })
    }

    /// The factors, whose pattern is analysed when they are first asked for. `None` if they do not fit.
    pub fn factors(&mut self) -> Option<&mut Factors> {
        self.parts(self.kind).map(|parts| parts.0)
    }

    fn parts(&mut self, kind: Kind) -> Option<(&mut Factors, System<'_>)> {
        let (matrix, Scales { rows, columns }) = (self.source.matrix(), &self.scales);
        if self.factors.iter().all(|known| known.0 != kind) {
            self.factors.push((kind, Factors::analyze(matrix, kind, self.memory)));
        }
        let factors = self.factors.iter_mut().find(|known| known.0 == kind)?.1.as_mut()?;
        Some((factors, System { matrix, rows, columns, diagonal: &self.diagonal }))
    }

    /// Factorises with the least shift that is stable, and solves until the residual is `enough`.
    pub fn solve(&mut self, b: &[f64], enough: f64) -> Option<Solved> {
        self.solve_stably(Factors::least_shift, b, enough)
    }

    /// Solves with the `shift` for the factors. If their pivots prove unstable, it goes over to factors that
    /// need none on the diagonal, for good.
    fn solve_stably(
        &mut self,
        shift: impl Fn(&Factors) -> f64,
        b: &[f64],
        enough: f64,
    ) -> Option<Solved> {
        let (own, is_stable) = self.factors().map(|own| (shift(own), own.is_stable()))?;
        let (solved, size) = (self.solve_shifted(own, b, enough), self.free_norm(b));
        let is_sound =
            |solved: &Solved| solved.error.min(solved.noise) <= enough.max(UNSTABLE * size);
        if is_stable || solved.as_ref().is_some_and(is_sound) || deadline::passed() {
            return solved;
        }
        let Some(factors) = Factors::analyze(self.matrix(), Kind::Irregular, self.memory) else {
            return solved;
        };
        self.kind = Kind::Irregular;
        self.adopt(factors);
        self.solve_stably(shift, b, enough)
    }

    /// The same with this `shift` on the diagonal of the factors. Too much hides the small singular
    /// values, and too little lets rounding errors grow.
    pub fn solve_shifted(&mut self, shift: f64, b: &[f64], enough: f64) -> Option<Solved> {
        let (factors, system) = self.parts(self.kind)?;
        let solved = factors.factorize(system, shift).then(|| factors.solve(system, b, enough));
        let solved = solved.filter(|solved| solved.error.is_finite());
        self.inaccuracy = solved.as_ref().map_or(f64::INFINITY, |solved| solved.inaccuracy);
        solved
    }

    /// The same, but after a solve that needed corrections the `shift` s moves to s·√(noise/bias). The error that it
    /// causes grows with s and that of rounding with 1/s, so there the two would be equal. If the solve fell
    /// short by far, it is repeated.
    pub fn solve_adapting(&mut self, shift: &mut f64, b: &[f64], enough: f64) -> Option<Vec<f64>> {
        let mut found = None;
        for _ in 0..TRIES {
            let used = *shift;
            found = self.solve_shifted(used, b, enough);
            let factor = match &found {
                Some(solved) if solved.corrections == 0 => 1.0,
                Some(solved) => {
                    clip((NOISE_WEIGHT * solved.noise / solved.bias).sqrt(), BOOST.recip(), BOOST)
                }
                None => BOOST,
            };
            *shift = clip(used * if factor.is_nan() { 1.0 } else { factor }, SHIFTS.0, SHIFTS.1);
            let is_settled =
                |solved: &Solved| solved.error <= FAR * enough || ALIKE.contains(&(*shift / used));
            if found.as_ref().is_some_and(is_settled) {
                break;
            }
        }
        found.map(|solved| solved.x)
    }

    /// Solves for another `b` with the last factors. If the first solve foretells a residual that is
    /// `enough` by far, this one's is not looked at.
    pub fn solve_again(&mut self, b: &[f64], enough: f64) -> Option<Vec<f64>> {
        let (inaccuracy, d) = (self.inaccuracy, self.apply_factors(b)?);
        let (factors, system) = self.parts(self.kind)?;
        let is_trusted = TRUST * inaccuracy * vector::norm(&d) <= enough;
        Some(if is_trusted { d } else { factors.refine(system, b, d, enough).x })
    }

    /// Solves with the last factors as they are, shift and all.
    pub fn apply_factors(&mut self, b: &[f64]) -> Option<Vec<f64>> {
        let ((factors, system), mut d) = (self.parts(self.kind)?, b.to_vec());
        factors.apply(system, &mut d);
        Some(d)
    }

    /// Levenberg and Marquardt's d = (AᵀA + ν)⁻¹Aᵀb, for A = RJC + Δ and the `damping` ν.
    pub fn solve_damped(&mut self, damping: f64, b: &[f64]) -> Option<Vec<f64>> {
        let ((factors, system), mut d) = (self.parts(Kind::LeastSquares)?, b.to_vec());
        factors.factorize(system, damping.sqrt()).then(|| factors.apply(system, &mut d))?;
        Some(d)
    }

    /// One solve, by the cheaper of two ways: conjugate gradients until the residual is `enough` or they
    /// have cost as much as a factorisation, and then a factorisation with this `shift`. If no factors fit,
    /// the last iterate has to do.
    pub(crate) fn solve_once(&mut self, shift: f64, b: &[f64], enough: f64) -> Vec<f64> {
        let mut iteration = NormalEquations::new(self.system(), b);
        let is_plain =
            matches!(self.matrix(), Storage::Dense(_)) || Factors::is_banded(self.matrix());
        if !is_plain && iteration.advance(self.system(), ORDERING_STEPS, enough) {
            return iteration.x;
        }
        let step_work = (2 * self.matrix().values().len() + 20 * b.len()) as f64;
        let steps =
            self.factors().map_or(b.len(), |factors| (factors.work(1.0) / step_work) as usize);
        if iteration.advance(self.system(), steps, enough) {
            return iteration.x;
        }
        self.solve_stably(|_| shift, b, UNREFINED * self.free_norm(b))
            .map_or(iteration.x, |solved| solved.x)
    }

    fn system(&self) -> System<'_> {
        let Scales { rows, columns } = &self.scales;
        System { matrix: self.matrix(), rows, columns, diagonal: &self.diagonal }
    }
}

#[cfg(test)]
mod tests {
    use varineq_kernels::vector::scattered;

    use super::*;

    #[test]
    fn every_way_of_solving_finds_a_planted_step_and_keeps_the_pins() {
        let n = 60;
        let entry = |i: usize, j: usize| (i, j, f64::from(i == j) + 0.1 * scattered(n * i + j));
        let entries =
            Vec::from_iter((0..n).flat_map(|i| [i, (7 * i + 1) % n].map(|j| entry(i, j))));
        let matrix = Matrix::from_triplets(n, n, &entries).unwrap();
        let planted = Vec::from_iter((0..n).map(|j| (j % 3) as f64));
        let mut b = vec![0.0; n];
        matrix.mul(&planted, &mut b);
        let scales = Scales { rows: vec![4.0; n], columns: vec![0.25; n] };
        let linear = |kind, memory| {
            let mut linear = Linearization::of_matrix(&matrix, scales.clone(), kind, memory);
            linear.pin(|j| j % 3 == 0);
            linear
        };
        let mut general = linear(Kind::General, usize::MAX);
        for d in [
            general.solve(&b, 1e-12).unwrap().x,
            general.solve_again(&b, 1e-12).unwrap(),
            general.solve_adapting(&mut 1e-6, &b, 1e-12).unwrap(),
            linear(Kind::Pivoted, usize::MAX).solve_shifted(0.0, &b, f64::INFINITY).unwrap().x,
            linear(Kind::General, 0).solve_once(1e-8, &b, 1e-12),
        ] {
            assert!(vector::distance(&d, &planted) < 1e-10);
        }
    }
}
