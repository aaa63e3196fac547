//! The second-order cone.

use varineq_kernels::vector;

use crate::{Error, Set};

/// ‖(x₂, …, xₙ)‖₂ ≤ slope · x₁, with x₁ ≥ 0.
///
/// ```
/// use varineq_geometry::{Cone, Set};
///
/// let mut x = [0.0, 2.0, 0.0];
/// Cone::new(3).project(&mut x);
/// assert!((x[0] - 1.0).abs() < 1e-15 && (x[1] - 1.0).abs() < 1e-15);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Cone {
    dim: usize,
    slope: f64,
    /// The cosine and the sine of the angle between the axis and the boundary.
    edge: [f64; 2],
}

impl Cone {
    /// With the slope 1.
    pub fn new(dim: usize) -> Self {
        Self::unchecked(dim, 1.0)
    }

    /// The slope 0 gives a ray.
    pub fn with_slope(dim: usize, slope: f64) -> Result<Self, Error> {
        Ok(Self::unchecked(
            Error::check_dim(dim)?,
            Error::check_nonnegative("the slope of the cone", slope)?,
        ))
    }

    fn unchecked(dim: usize, slope: f64) -> Self {
        Self { dim, slope, edge: [1.0, slope].map(|own| own / slope.hypot(1.0)) }
    }

    /// The slope.
    #[inline]
    pub fn slope(&self) -> f64 {
        self.slope
    }

    /// How far along the nearest edge the projection of (`height`, `radius`) lies. `None` for a point inside.
    #[inline(always)]
    fn reach(&self, height: f64, radius: f64) -> Option<f64> {
        let is_inside = height > 0.0 && radius <= self.slope * height;
        (!is_inside).then(|| vector::larger(self.edge[0] * height + self.edge[1] * radius, 0.0))
    }

    /// [`Set::project`], given the `radius` ‖(z₂, …, zₙ)‖.
    #[doc(hidden)]
    #[inline(always)]
    pub fn project_at(&self, radius: f64, z: &mut [f64]) {
        if let Some(reach) = self.reach(z[0], radius) {
            let factor = if radius > 0.0 { self.edge[1] * reach / radius } else { 0.0 };
            z[0] = self.edge[0] * reach;
            z[1..].iter_mut().for_each(|entry| *entry = *entry * factor + 0.0);
        }
    }

    /// [`Set::projection_slopes`], likewise. With the unit vectors u along the radius and e along the edge, the derivative
    /// outside is eeᵀ + s(I − uuᵀ), where s is the factor by which the radius shrinks. The axis has no part in the second term.
    #[doc(hidden)]
    #[inline(always)]
    pub fn slopes_at(&self, radius: f64, z: &[f64], mut put: impl FnMut(usize, usize, f64)) {
        match self.reach(z[0], radius) {
            None => {
                (0..z.len()).filter(|&i| i == 0 || self.slope > 0.0).for_each(|i| put(i, i, 1.0))
            }
            Some(reach) if reach > 0.0 => {
                let ([cos, sin], unit) = (self.edge, radius.recip());
                let shrink = sin * reach * unit;
                put(0, 0, cos * cos);
                for i in 1..z.len() {
                    let u = z[i] * unit;
                    put(0, i, cos * sin * u);
                    put(i, 0, cos * sin * u);
                    (1..z.len()).for_each(|j| {
                        put(
                            i,
                            j,
                            (sin * sin - shrink) * u * (z[j] * unit) + shrink * f64::from(i == j),
                        )
                    });
                }
            }
            Some(_) => {}
        }
    }
}

impl Set for Cone {
    fn dim(&self) -> usize {
        self.dim
    }

    fn project(&self, x: &mut [f64]) {
        assert_eq!(x.len(), self.dim);
        if let Some(sides) = x.get(1..) {
            self.project_at(vector::norm(sides), x);
        }
    }

    fn projection_slopes(&self, z: &[f64], put: &mut dyn FnMut(usize, usize, f64)) -> bool {
        if let Some(sides) = z.get(1..) {
            self.slopes_at(vector::norm(sides), z, put);
        }
        true
    }

    fn write_central_point(&self, length: f64, out: &mut [f64]) {
        out.iter_mut()
            .enumerate()
            .for_each(|(i, entry)| *entry = if i == 0 { length } else { 0.0 });
    }
}
