//! The trait.

use varineq_geometry::PointRef;

use crate::{Affine, Bilinear, Error, Jacobian, Pattern};

/// An operator's own error, which ends the solve and is handed back to the caller.
pub type Failure = Box<dyn std::error::Error + Send + Sync>;

/// A map F from ℝⁿ to ℝⁿ.
pub trait Operator {
    /// The dimension n.
    fn dim(&self) -> usize;

    /// Writes F(x) to every entry of `out`. Both slices have [`Operator::dim`] entries.
    ///
    /// Where F is undefined, write NaN or an infinity: a method may then try a shorter step.
    /// An `Err` ends the solve.
    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure>;

    /// [`Operator::evaluate`] at a point that carries its mirror image. Only an operator that
    /// involves ln x, where x itself may have underflowed, has a use for it.
    fn evaluate_at(&mut self, point: PointRef<'_>, out: &mut [f64]) -> Result<(), Failure> {
        self.evaluate(point.x, out)
    }

    /// The matrix behind F, for methods that can use one.
    fn structure(&self) -> Structure<'_> {
        Structure::Opaque
    }

    /// Announces step `k` of a method, counted from 0, to an operator F_k that changes with it.
    fn begin_step(&mut self, k: u64) {
        let _ = k;
    }

    /// The places at which Fᵢ may depend on xⱼ, the same at every call. `None` stands for all of
    /// them. It may be known without a Jacobian, and then makes differences cheap.
    fn pattern(&self) -> Option<Pattern> {
        None
    }

    /// Whether [`Operator::jacobian`] is provided.
    fn has_jacobian(&self) -> bool {
        false
    }

    /// Writes the slopes ∂Fᵢ/∂xⱼ at `x` to `out`, which arrives zeroed, with
    /// [`Operator::pattern`] or else the dense pattern. [`Jacobian::evaluate`] calls it so.
    ///
    /// Entries may be infinite or NaN. At a kink, write the slope of either side.
    // The Python binding learns its pattern on the way. It then replaces `out` by a Jacobian with more places,
    // which `solve` follows.
    fn jacobian(&mut self, x: &[f64], out: &mut Jacobian) -> Result<(), Failure> {
        let _ = (x, out);
        Err(Error::NoJacobian.into())
    }

    /// Why F is not finite at `x`, in the modeller's words.
    fn explain_not_finite(&mut self, x: &[f64]) -> Option<String> {
        let _ = x;
        None
    }

    /// Whether F is given by formulas, so that [`Operator::rounding_errors`] is provided.
    #[doc(hidden)]
    fn has_formulas(&self) -> bool {
        false
    }

    /// Writes a bound on the rounding error in each entry of the computed F(x). It is 0 only if the
    /// entry is exact, so a value that has underflowed to 0 has a bound above 0.
    #[doc(hidden)]
    fn rounding_errors(&mut self, x: &[f64], out: &mut [f64]) {
        let _ = x;
        out.fill(f64::NAN);
    }

    /// What is known exactly of an F without a Jacobian, if anything.
    #[doc(hidden)]
    fn exact_terms(&self) -> Option<&dyn ExactTerms> {
        None
    }

    /// For an F on a box that stands for one on a smaller set: moves `x` into that set, where its Jacobian holds.
    #[doc(hidden)]
    fn retract(&self, x: &mut [f64]) {
        let _ = x;
    }
}

/// An operator that adds known terms, such as those of constraints, to a function of its leading variables.
/// Only that function has to be differenced.
#[doc(hidden)]
pub trait ExactTerms {
    /// The places of that function. The pattern has a row for each leading variable.
    fn unknown_places(&self) -> Pattern;

    /// Adds the Jacobian at `x` as it would be if that function were constant.
    fn add_slopes(&self, x: &[f64], out: &mut Jacobian);

    /// May change the steps from `x` to a `probe` of differences, so that the function is evaluated there and
    /// not at a point nearby. It moves no entry that has not moved.
    fn steer(&self, x: &[f64], probe: &mut [f64]);
}

/// What is known of an [`Operator`] beyond its values.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Structure<'a> {
    /// F(x) = Mx + q.
    Affine(&'a Affine),
    /// The operator of a bilinear saddle problem.
    Bilinear(&'a Bilinear),
    /// Nothing.
    Opaque,
}

macro_rules! forward_operator {
    ($($pointer:ty),*) => {$(
        impl<F: Operator + ?Sized> Operator for $pointer {
            fn dim(&self) -> usize {
                (**self).dim()
            }
            fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
                (**self).evaluate(x, out)
            }
            fn evaluate_at(&mut self, point: PointRef<'_>, out: &mut [f64]) -> Result<(), Failure> {
                (**self).evaluate_at(point, out)
            }
            fn structure(&self) -> Structure<'_> {
                (**self).structure()
            }
            fn begin_step(&mut self, k: u64) {
                (**self).begin_step(k);
            }
            fn pattern(&self) -> Option<Pattern> {
                (**self).pattern()
            }
            fn has_jacobian(&self) -> bool {
                (**self).has_jacobian()
            }
            fn jacobian(&mut self, x: &[f64], out: &mut Jacobian) -> Result<(), Failure> {
                (**self).jacobian(x, out)
            }
            fn explain_not_finite(&mut self, x: &[f64]) -> Option<String> {
                (**self).explain_not_finite(x)
            }
            fn has_formulas(&self) -> bool {
                (**self).has_formulas()
            }
            fn rounding_errors(&mut self, x: &[f64], out: &mut [f64]) {
                (**self).rounding_errors(x, out);
            }
            fn exact_terms(&self) -> Option<&dyn ExactTerms> {
                (**self).exact_terms()
            }
            fn retract(&self, x: &mut [f64]) {
                (**self).retract(x);
            }
        }
    )*};
}
forward_operator!(&mut F, Box<F>);
