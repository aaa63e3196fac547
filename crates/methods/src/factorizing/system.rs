//! The matrix of the problem in equilibrated variables, and solves with it.

use varineq_geometry::BoxSet;
use varineq_kernels::linear::{self, Factors, Kind, Solved};
use varineq_kernels::vector::{self, clip};
use varineq_operators::Affine;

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

/// DMD + a diagonal, where D equilibrates M.
#[derive(Debug)]
pub(super) struct System {
    pub operator: Affine,
    pub bounds: BoxSet,
    pub scales: Vec<f64>,
    pub factors: Factors,
    /// What is added to the diagonal; infinite for a pinned variable.
    pub diagonal: Vec<f64>,
    /// That of the first solve with the present factors.
    inaccuracy: f64,
}

impl System {
    /// `None` if the factors would take more than `bytes`.
    pub fn new(operator: &Affine, bounds: &BoxSet, bytes: usize) -> Option<Self> {
        Some(Self {
            factors: Factors::analyze(operator.matrix().storage(), Kind::Monotone, bytes)?,
            scales: operator.positive_equilibration(bounds),
            diagonal: vec![0.0; operator.offset().len()],
            inaccuracy: f64::INFINITY,
            operator: operator.clone(),
            bounds: bounds.clone(),
        })
    }

    pub fn dim(&self) -> usize {
        self.scales.len()
    }

    pub fn least_shift(&self) -> Shift {
        Shift(self.factors.least_shift())
    }

    /// Pins the variables whose bounds are equal, and adds nothing for the others.
    pub fn clear_diagonal(&mut self) {
        vector::map(&mut self.diagonal, [self.bounds.lower(), self.bounds.upper()], |[l, u]| {
            if l < u { 0.0 } else { f64::INFINITY }
        });
    }

    /// DMDy.
    pub fn mul(&mut self, y: &[f64]) -> Vec<f64> {
        let (mut x, mut out) = (y.to_vec(), vec![0.0; y.len()]);
        vector::update(&mut x, [&self.scales], |y, [d]| d * y);
        self.operator.matrix().mul(&x, &mut out);
        vector::update(&mut out, [&self.scales], |product, [d]| d * product);
        self.factors.products += 1;
        out
    }

    /// D(Mx + `offset`), without the rounding errors of its terms.
    pub fn value(&mut self, x: &[f64], offset: &[f64]) -> Vec<f64> {
        let mut out = offset.to_vec();
        self.operator.matrix().storage().add_product_exactly(x, &mut out);
        vector::update(&mut out, [&self.scales], |f, [d]| d * f);
        self.factors.products += 1;
        out
    }

    /// The natural residual in the scaled variables, at the user's `x` where F is `fx`.
    pub fn residual(&self, x: &[f64], fx: &[f64]) -> f64 {
        let inputs = [x, fx, self.bounds.lower(), self.bounds.upper(), &self.scales];
        vector::max(inputs, |[x, f, lower, upper, d]| {
            clip(d * f, (x - upper) / d, (x - lower) / d).abs()
        })
    }

    /// The size of the user's `x` in the scaled variables.
    pub fn size(&self, x: &[f64]) -> f64 {
        vector::max([x, &self.scales], |[x, d]| x.abs() / d)
    }

    fn parts(&mut self) -> (&mut Factors, linear::System<'_>) {
        let (matrix, d) = (self.operator.matrix().storage(), &self.scales[..]);
        (
            &mut self.factors,
            linear::System { matrix, rows: d, columns: d, diagonal: &self.diagonal },
        )
    }

    /// Factorises, and solves for `rhs` until the residual is `enough`. If that fails by far, it
    /// tries again with a `shift` that suits the matrix better.
    pub fn factorize_and_solve(
        &mut self,
        shift: &mut Shift,
        rhs: &[f64],
        enough: f64,
    ) -> Option<Vec<f64>> {
        let (factors, system) = self.parts();
        let mut found = None;
        for _ in 0..TRIES {
            let used = shift.0;
            let solved =
                factors.factorize(system, used).then(|| factors.solve(system, rhs, enough));
            let solved = solved.filter(|solved| solved.error.is_finite());
            shift.adapt(solved.as_ref(), enough);
            let settled = solved.as_ref().is_some_and(|solved| {
                solved.error <= FAR * enough || ALIKE.contains(&(shift.0 / used))
            });
            found = solved;
            if settled {
                break;
            }
        }
        self.inaccuracy = found.as_ref().map_or(f64::INFINITY, |solved| solved.inaccuracy);
        found.map(|solved| solved.x)
    }

    /// Solves again with the last factors. If the first solve foretells a residual that is `enough` by
    /// far, this one's is not looked at.
    pub fn solve(&mut self, rhs: &[f64], enough: f64) -> Vec<f64> {
        let (inaccuracy, mut x) = (self.inaccuracy, rhs.to_vec());
        let (factors, system) = self.parts();
        factors.apply(system, &mut x);
        if TRUST * inaccuracy * vector::norm(&x) <= enough {
            x
        } else {
            factors.refine(system, rhs, x, enough).x
        }
    }
}

/// What is added to the diagonal to keep the factors stable. Too much hides the small singular
/// values, and too little lets rounding errors grow.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shift(pub f64);

impl Shift {
    /// After a solve that fell short of `enough`, moves to where the two errors would be equal.
    fn adapt(&mut self, solved: Option<&Solved>, enough: f64) {
        let factor = match solved {
            Some(solved) if solved.error <= enough => 1.0,
            Some(solved) => {
                clip((NOISE_WEIGHT * solved.noise / solved.bias).sqrt(), BOOST.recip(), BOOST)
            }
            None => BOOST,
        };
        self.0 = clip(self.0 * if factor.is_nan() { 1.0 } else { factor }, SHIFTS.0, SHIFTS.1);
    }
}
