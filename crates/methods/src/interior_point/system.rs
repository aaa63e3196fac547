//! The linear problem on which a step is taken: Mx + q, or the tangent of F at a point.

use varineq_diagnostics::Linearization;
use varineq_geometry::{BoxSet, Set};
use varineq_kernels::linear::Kind;
use varineq_kernels::vector::{self, clip};
use varineq_operators::Affine;
use varineq_operators::scaling::{Scales, along_path, at_point, from_all_data};

use super::convexify::Convexifier;
use crate::tangent::{Iterate, Tangent};
use crate::{Error, Oracle};

/// The bound at which each variable is pinned.
pub(super) type Pins = Vec<Option<f64>>;

#[derive(Debug)]
enum Source {
    Affine(Affine),
    Function(Tangent),
}

/// A matrix M on a box, with the D that equilibrates DMD.
#[derive(Debug)]
pub(super) struct System {
    source: Source,
    pub bounds: BoxSet,
    pub linear: Linearization,
    /// The least shift that keeps the factors stable.
    pub least_shift: f64,
    /// The products with M, besides those of the solves.
    products: u64,
    pub convexifier: Option<Convexifier>,
}

impl System {
    /// `None` if the factors would take more than `bytes`.
    pub fn of_matrix(
        operator: &Affine,
        bounds: &BoxSet,
        bytes: usize,
        scales: impl FnOnce() -> Vec<f64>,
    ) -> Option<Self> {
        let unscaled = Scales::symmetric(vec![1.0; bounds.dim()]);
        let linear = Linearization::of_matrix(operator.matrix(), unscaled, Kind::Monotone, bytes);
        let mut this = Self::new(Source::Affine(operator.clone()), bounds, linear)?;
        this.linear.scales = Scales::symmetric(scales());
        Some(this)
    }

    /// The same for the F of `linear`, which is unknown until [`System::move_to`].
    pub fn of_function(linear: Linearization, bounds: &BoxSet, start: &[f64]) -> Option<Self> {
        Self::new(Source::Function(Tangent::new(start)), bounds, linear)
    }

    fn new(source: Source, bounds: &BoxSet, mut linear: Linearization) -> Option<Self> {
        let least_shift = linear.factors()?.least_shift();
        Some(Self {
            source,
            bounds: bounds.clone(),
            linear,
            least_shift,
            products: 0,
            convexifier: None,
        })
    }

    pub fn affine(&self) -> Option<&Affine> {
        match &self.source {
            Source::Affine(operator) => Some(operator),
            Source::Function(_) => None,
        }
    }

    pub fn is_function(&self) -> bool {
        self.affine().is_none()
    }

    /// Takes the tangent of a function at the point `to`, and new scales.
    pub fn move_to(&mut self, f: &mut Oracle<'_>, to: &Iterate) -> Result<(), Error> {
        let Source::Function(tangent) = &self.source else { return Ok(()) };
        let is_first = tangent.at.x.is_empty();
        self.move_unscaled(f, to)?;
        let last = (!is_first).then_some(self.scales());
        self.linear.scales = along_path(self.linear.matrix(), &to.x, &to.fx, last);
        Ok(())
    }

    /// Takes the tangent alone.
    pub fn move_unscaled(&mut self, f: &mut Oracle<'_>, to: &Iterate) -> Result<(), Error> {
        match &mut self.source {
            Source::Function(tangent) => tangent.follow((&mut self.linear, &self.bounds), f, to),
            Source::Affine(_) => Ok(()),
        }
    }

    /// Goes over to the scales of a matrix that count even its negligible data. `None` if it has none.
    pub fn count_all_data(&mut self) -> Option<()> {
        let scales = self
            .affine()
            .and_then(|f| from_all_data(f.matrix().storage(), f.offset(), &self.bounds))?;
        self.linear.scales = Scales::symmetric(scales);
        Some(())
    }

    /// The diagonal of D.
    pub fn scales(&self) -> &[f64] {
        &self.linear.scales.columns
    }

    /// The least move of each variable that changes some row of the tangent by all its terms. A matrix
    /// holds for any move.
    pub fn reaches(&self) -> Vec<f64> {
        match &self.source {
            Source::Affine(_) => vec![f64::INFINITY; self.dim()],
            Source::Function(Tangent { at, .. }) => {
                at_point(self.linear.matrix(), &vec![0.0; self.dim()], &at.x, &at.fx).0.columns
            }
        }
    }

    pub fn dim(&self) -> usize {
        self.scales().len()
    }

    /// Pins the variables whose bounds are equal, and adds nothing for the others.
    pub fn clear_diagonal(&mut self) {
        self.linear.pin(|i| self.bounds.lower()[i] == self.bounds.upper()[i]);
    }

    /// Adds to the diagonal what makes the players convex, if there are any. Returns whether that was needed.
    pub fn convexify(&mut self) -> bool {
        self.convexifier.as_mut().is_some_and(|own| own.shift(&mut self.linear))
    }

    /// The products with the matrix of an affine F since the last call. They count as evaluations.
    pub fn take_products(&mut self) -> u64 {
        let of_solves = self.linear.factors().map_or(0, |own| std::mem::take(&mut own.products));
        let all = of_solves + std::mem::take(&mut self.products);
        self.affine().map_or(0, |_| all)
    }

    /// DMDy.
    pub fn mul(&mut self, y: &[f64]) -> Vec<f64> {
        let (mut x, mut out) = (y.to_vec(), vec![0.0; y.len()]);
        vector::update(&mut x, [self.scales()], |y, [d]| d * y);
        self.linear.matrix().mul(&x, &mut out);
        vector::update(&mut out, [self.scales()], |product, [d]| d * product);
        self.products += 1;
        out
    }

    /// D(Mx + q), without the rounding errors of its terms.
    pub fn value(&mut self, x: &[f64]) -> Vec<f64> {
        match &self.source {
            Source::Affine(operator) => self.add_product(x, operator.offset().to_vec()),
            Source::Function(Tangent { at, .. }) if at.x == x => {
                at.fx.iter().zip(self.scales()).map(|(f, d)| d * f).collect()
            }
            Source::Function(Tangent { at, .. }) => {
                let step = Vec::from_iter(x.iter().zip(&at.x).map(|(x, from)| x - from));
                self.add_product(&step, at.fx.clone())
            }
        }
    }

    /// The same for another `offset`.
    pub fn add_product(&mut self, x: &[f64], mut offset: Vec<f64>) -> Vec<f64> {
        self.linear.matrix().add_product_exactly(x, &mut offset);
        vector::update(&mut offset, [self.scales()], |f, [d]| d * f);
        self.products += 1;
        offset
    }

    /// The natural residual in the scaled variables.
    pub fn residual(&self, Iterate { x, fx }: &Iterate) -> f64 {
        let inputs = [x, fx, self.bounds.lower(), self.bounds.upper(), self.scales()];
        vector::max(inputs, |[x, f, lower, upper, d]| {
            clip(d * f, (x - upper) / d, (x - lower) / d).abs()
        })
    }

    /// The root mean square of that residual at `x`.
    pub fn mean_residual(&mut self, x: &[f64]) -> f64 {
        let value = self.value(x);
        self.mean_residual_for(x, &value)
    }

    /// The same where [`System::value`] is known.
    pub fn mean_residual_for(&self, x: &[f64], value: &[f64]) -> f64 {
        let inputs = [x, value, self.bounds.lower(), self.bounds.upper(), self.scales()];
        let norm = vector::norm_of(inputs, |[x, f, lower, upper, d]| {
            clip(f, (x - upper) / d, (x - lower) / d)
        });
        norm / (x.len() as f64).sqrt()
    }

    /// The size of the user's `x` in the scaled variables.
    pub fn size(&self, x: &[f64]) -> f64 {
        vector::max([x, self.scales()], |[x, d]| x.abs() / d)
    }
}

/// Whether variable `i` has a finite bound, and is not fixed.
pub(super) fn has_inequality(bounds: &BoxSet, i: usize) -> bool {
    let (lower, upper) = (bounds.lower()[i], bounds.upper()[i]);
    lower < upper && upper.min(-lower).is_finite()
}
