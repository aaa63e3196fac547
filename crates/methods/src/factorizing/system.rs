//! The problem in equilibrated variables.

use varineq_diagnostics::Linearization;
use varineq_geometry::BoxSet;
use varineq_kernels::linear::Kind;
use varineq_kernels::vector::{self, clip};
use varineq_operators::Affine;
use varineq_operators::scaling::Scales;

/// The bound at which each variable is pinned.
pub(super) type Pins = Vec<Option<f64>>;

/// Mx + q on a box, with the D that equilibrates DMD.
#[derive(Debug)]
pub(super) struct System {
    pub operator: Affine,
    pub bounds: BoxSet,
    pub linear: Linearization,
    /// The least shift that keeps the factors stable.
    pub least_shift: f64,
    /// About what a factorisation and five solves cost, in reads of a matrix entry.
    pub work: f64,
    /// The products with M, besides those of the solves.
    products: u64,
}

impl System {
    /// `None` if the factors would take more than `bytes`.
    pub fn new(operator: &Affine, bounds: &BoxSet, bytes: usize) -> Option<Self> {
        let unscaled = Scales::symmetric(vec![1.0; operator.offset().len()]);
        let mut linear =
            Linearization::of_matrix(operator.matrix(), unscaled, Kind::Monotone, bytes);
        let (least_shift, work) = linear.factors().map(|own| (own.least_shift(), own.work(5.0)))?;
        linear.scales = Scales::symmetric(operator.positive_equilibration(bounds));
        let (operator, bounds) = (operator.clone(), bounds.clone());
        Some(Self { operator, bounds, linear, least_shift, work, products: 0 })
    }

    /// The diagonal of D.
    pub fn scales(&self) -> &[f64] {
        &self.linear.scales.columns
    }

    pub fn dim(&self) -> usize {
        self.scales().len()
    }

    /// Pins the variables whose bounds are equal, and adds nothing for the others.
    pub fn clear_diagonal(&mut self) {
        self.linear.pin(|i| self.bounds.lower()[i] == self.bounds.upper()[i]);
    }

    /// The products with M since the last call.
    pub fn take_products(&mut self) -> u64 {
        let of_solves = self.linear.factors().map_or(0, |own| std::mem::take(&mut own.products));
        of_solves + std::mem::take(&mut self.products)
    }

    /// DMDy.
    pub fn mul(&mut self, y: &[f64]) -> Vec<f64> {
        let (mut x, mut out) = (y.to_vec(), vec![0.0; y.len()]);
        vector::update(&mut x, [self.scales()], |y, [d]| d * y);
        self.operator.matrix().mul(&x, &mut out);
        vector::update(&mut out, [self.scales()], |product, [d]| d * product);
        self.products += 1;
        out
    }

    /// D(Mx + `offset`), without the rounding errors of its terms.
    pub fn value(&mut self, x: &[f64], offset: &[f64]) -> Vec<f64> {
        let mut out = offset.to_vec();
        self.operator.matrix().storage().add_product_exactly(x, &mut out);
        vector::update(&mut out, [self.scales()], |f, [d]| d * f);
        self.products += 1;
        out
    }

    /// The natural residual in the scaled variables, at the user's `x` where F is `fx`.
    pub fn residual(&self, x: &[f64], fx: &[f64]) -> f64 {
        let inputs = [x, fx, self.bounds.lower(), self.bounds.upper(), self.scales()];
        vector::max(inputs, |[x, f, lower, upper, d]| {
            clip(d * f, (x - upper) / d, (x - lower) / d).abs()
        })
    }

    /// The size of the user's `x` in the scaled variables.
    pub fn size(&self, x: &[f64]) -> f64 {
        vector::max([x, self.scales()], |[x, d]| x.abs() / d)
    }
}
