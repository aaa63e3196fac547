//! A point together with its mirror image.

use std::ops::Range;

use varineq_kernels::vector;

use crate::{Error, Geometry};

/// A point x that carries its mirror image ∇d(x).
///
/// Under entropy the mirror image holds ln x, so an entry that has underflowed can come back.
#[derive(Clone, Debug)]
pub struct Point {
    x: Vec<f64>,
    mirror: Vec<f64>,
}

/// A [`Point`], or a block of one, as a [`Geometry`] reads it.
#[derive(Clone, Copy, Debug)]
pub struct PointRef<'a> {
    /// The point.
    pub x: &'a [f64],
    /// ∇d(x), give or take a vector normal to the whole set.
    pub mirror: &'a [f64],
}

/// A [`Point`], or a block of one, as a [`Geometry`] writes it.
#[derive(Debug)]
pub struct PointMut<'a> {
    /// The point.
    pub x: &'a mut [f64],
    /// ∇d(x), give or take a vector normal to the whole set.
    pub mirror: &'a mut [f64],
}

impl Point {
    /// `start` as a point of the geometry, moved into the set if it lies outside.
    pub fn new(geometry: &mut (impl Geometry + ?Sized), start: &[f64]) -> Result<Self, Error> {
        Error::check_vector("the start", start, Error::check_dim(geometry.set().dim())?)?;
        let mut point = Self { x: start.to_vec(), mirror: vec![0.0; start.len()] };
        geometry.enter(point.view_mut())?;
        Ok(point)
    }

    /// The point.
    pub fn x(&self) -> &[f64] {
        &self.x
    }

    /// Its mirror image ∇d(x).
    pub fn mirror(&self) -> &[f64] {
        &self.mirror
    }

    /// Both, to read.
    pub fn view(&self) -> PointRef<'_> {
        PointRef { x: &self.x, mirror: &self.mirror }
    }

    /// Both, to write.
    pub fn view_mut(&mut self) -> PointMut<'_> {
        PointMut { x: &mut self.x, mirror: &mut self.mirror }
    }

    /// Becomes A(θ), the minimiser over the set of d − ⟨θ, ·⟩, where entry i of θ is `theta` of
    /// the entries i of `inputs`.
    pub fn set_prox<const N: usize>(
        &mut self,
        geometry: &mut (impl Geometry + ?Sized),
        inputs: [&[f64]; N],
        theta: impl Fn([f64; N]) -> f64 + Sync + Copy,
    ) -> Result<(), Error> {
        vector::map(&mut self.mirror, inputs, theta);
        geometry.prox(self.view_mut())
    }

    /// The same where θ holds a `step` of this length, by which a [term](crate::Set::has_term) of the set
    /// is weighed.
    pub fn set_prox_with_step<const N: usize>(
        &mut self,
        geometry: &mut (impl Geometry + ?Sized),
        step: f64,
        inputs: [&[f64]; N],
        theta: impl Fn([f64; N]) -> f64 + Sync + Copy,
    ) -> Result<(), Error> {
        vector::map(&mut self.mirror, inputs, theta);
        geometry.prox_with_step(self.view_mut(), step)
    }

    /// Becomes the prox step from `from` against `direction`: A(∇d(from) − step · direction).
    /// In the Euclidean geometry that is Π(from − step · direction).
    pub fn set_step(
        &mut self,
        geometry: &mut (impl Geometry + ?Sized),
        from: &Point,
        step: f64,
        direction: &[f64],
    ) -> Result<(), Error> {
        let theta = move |[mirror, g]: [f64; 2]| mirror - step * g;
        self.set_prox_with_step(geometry, step, [&from.mirror, direction], theta)
    }
}

impl<'a> PointRef<'a> {
    /// The entries in `range`.
    pub fn block(self, range: Range<usize>) -> PointRef<'a> {
        PointRef { x: &self.x[range.clone()], mirror: &self.mirror[range] }
    }
}

impl PointMut<'_> {
    /// The entries in `range`.
    pub fn block(&mut self, range: Range<usize>) -> PointMut<'_> {
        PointMut { x: &mut self.x[range.clone()], mirror: &mut self.mirror[range] }
    }
}
