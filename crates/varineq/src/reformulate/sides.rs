//! Two ways to a point that meets the side conditions too, if the square problem's own solution does not.

use std::cell::RefCell;

use varineq_operators::{Failure, Jacobian, Pattern, Structure};

use super::reformulation::{Derivative, Inner, Reformulation, places, widened};
use crate::instance::{Class, Instance};
use crate::lowered::SideRows;
use crate::{Affine, BoxSet, Error, Matrix, Parameters, Set};

fn on_box<'a>(class: Class, bounds: &'a BoxSet, inner: &Instance<'a>) -> Instance<'a> {
    Instance {
        class,
        set: bounds,
        metric: inner.metric,
        parameters: Parameters::new(),
        length: inner.length,
        constraints: None,
        sides: None,
        players: None,
    }
}

/// The same F without the bounds that are only side conditions. On such a bound a row of the square problem need
/// not hold, which makes false solutions. Where other rows imply the bound, leaving it out loses nothing.
pub(crate) struct Relaxed<'a> {
    pub bounds: BoxSet,
    pub inner_set: &'a dyn Set,
}

impl Reformulation for Relaxed<'_> {
    fn dim(&self) -> usize {
        self.bounds.dim()
    }

    fn instance<'a>(&'a self, inner: &Instance<'a>) -> Result<Instance<'a>, Error> {
        let class = inner
            .class
            .as_affine()
            .map_or(Class::Opaque, |f| Class::affine(f.clone(), &self.bounds));
        Ok(on_box(class, &self.bounds, inner))
    }

    fn evaluate(
        &self,
        inner: Inner<'_>,
        point: &[f64],
        out: &mut [f64],
        _: &mut [f64],
    ) -> Result<(), Failure> {
        inner(point, out)
    }

    fn derivative(&self) -> Option<&dyn Derivative> {
        Some(self)
    }

    fn start(&self, inner: &[f64]) -> Vec<f64> {
        inner.to_vec()
    }

    fn restore(&self, outer: &[f64], inner: &mut [f64]) {
        inner.copy_from_slice(outer);
        self.inner_set.project(inner);
    }

    fn argument(&self, outer: &[f64], inner: &mut [f64]) {
        inner.copy_from_slice(outer);
    }
}

impl Derivative for Relaxed<'_> {
    fn pattern(&self, inner: Pattern) -> Option<Pattern> {
        Some(inner)
    }

    fn jacobian(&self, inner: &Jacobian, _: &[f64], out: &mut Jacobian) {
        inner.for_each(|i, j, slope| out.add(i, j, slope));
    }
}

/// The square problem with the violations of the side conditions as further rows. Its solutions are exactly the model's, but its
/// Jacobian is singular, so only least-squares steps can solve it.
pub(crate) struct Whole<'a> {
    sides: &'a RefCell<SideRows>,
    pub bounds: BoxSet,
    /// The same, with the further variables free. A sign would let a step move one in place of x.
    unsigned: BoxSet,
    pattern: Pattern,
    has_square: bool,
}

impl<'a> Whole<'a> {
    /// For a square problem of `n` variables.
    pub fn new(sides: &'a RefCell<SideRows>, n: usize) -> Result<Self, Error> {
        let SideRows { operator, bounds } = &*sides.borrow();
        let pattern = operator.pattern().unwrap_or_else(|| Pattern::dense(bounds.dim()));
        let (mut lower, mut upper) = (bounds.lower().to_vec(), bounds.upper().to_vec());
        lower[n..].fill(f64::NEG_INFINITY);
        upper[n..].fill(f64::INFINITY);
        Ok(Self {
            sides,
            bounds: bounds.clone(),
            unsigned: BoxSet::new(lower, upper)?,
            pattern,
            has_square: true,
        })
    }

    /// With 0 for the rows of the square problem. A solution is then only a start for the whole.
    pub fn without_square(self) -> Self {
        Self { has_square: false, ..self }
    }

    /// All its rows as a matrix, if the side conditions are linear too.
    pub fn affine(&self, square: &Affine) -> Result<Option<Affine>, Error> {
        let (sides, n) = (self.sides.borrow(), self.dim());
        let Structure::Affine(own) = sides.operator.structure() else { return Ok(None) };
        let matrix = Matrix::from_entries(n, n, |put| {
            [square, own].iter().for_each(|part| part.matrix().for_each(&mut *put));
        })?;
        let mut offset = own.offset().to_vec();
        offset[..square.offset().len()].copy_from_slice(square.offset());
        Ok(Some(Affine::new(matrix, offset)?))
    }
}

impl Reformulation for Whole<'_> {
    fn dim(&self) -> usize {
        self.bounds.dim()
    }

    fn instance<'a>(&'a self, inner: &Instance<'a>) -> Result<Instance<'a>, Error> {
        Ok(on_box(Class::Opaque, &self.unsigned, inner))
    }

    fn evaluate(
        &self,
        inner: Inner<'_>,
        point: &[f64],
        out: &mut [f64],
        x: &mut [f64],
    ) -> Result<(), Failure> {
        self.sides.borrow_mut().violations(&point[..x.len()], out)?;
        if self.has_square { inner(&point[..x.len()], &mut out[..x.len()]) } else { Ok(()) }
    }

    fn derivative(&self) -> Option<&dyn Derivative> {
        Some(self)
    }

    fn start(&self, inner: &[f64]) -> Vec<f64> {
        self.sides.borrow().padded(inner)
    }

    fn restore(&self, outer: &[f64], inner: &mut [f64]) {
        inner.copy_from_slice(&outer[..inner.len()]);
    }

    fn restore_value(&self, outer: &[f64], inner: &mut [f64]) -> bool {
        self.restore(outer, inner);
        self.has_square
    }
}

impl Derivative for Whole<'_> {
    fn pattern(&self, inner: Pattern) -> Option<Pattern> {
        widened(&inner, self.dim(), places(&self.pattern))
    }

    /// Side conditions whose Jacobian fails add no slopes.
    fn jacobian(&self, inner: &Jacobian, point: &[f64], out: &mut Jacobian) {
        if self.has_square {
            inner.for_each(|i, j, slope| out.add(i, j, slope));
        }
        let (sides, x) = (&mut *self.sides.borrow_mut(), &point[..inner.pattern().dim()]);
        let (mut own, mut violations) = (Jacobian::new(self.pattern.clone()), point.to_vec());
        if sides
            .violations(x, &mut violations)
            .and_then(|()| own.evaluate(&mut sides.operator, point))
            .is_ok()
        {
            let is_equation =
                |i: usize| self.bounds.lower()[i] < 0.0 && self.bounds.upper()[i] > 0.0;
            own.for_each(|i, j, slope| {
                out.add(i, j, if is_equation(i) || violations[i] != 0.0 { slope } else { 0.0 })
            });
        }
    }
}
