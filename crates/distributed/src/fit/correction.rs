//! The Newton correction from a point, by conjugate gradients in the standard variables.

use varineq::operators::Failure;
use varineq_kernels::vector;

/// The most products. The gradient is rounding error already, and has few digits left to lose.
const PRODUCTS: usize = 100;

/// What the correction d would do.
#[derive(Debug)]
pub(super) struct Correction {
    /// ⟨Hd, d⟩, which is twice the fall of the objective.
    pub fall: f64,
    /// The gradient that is left.
    pub gradient: Vec<f64>,
}

/// Improves d until it is `enough`. `mul` multiplies by the Hessian H.
pub(super) fn correct(
    gradient: Vec<f64>,
    mut mul: impl FnMut(&[f64]) -> Result<Vec<f64>, Failure>,
    enough: impl Fn(&Correction) -> bool,
) -> Result<Correction, Failure> {
    let (mut direction, mut found) = (gradient.clone(), Correction { fall: 0.0, gradient });
    for _ in 0..PRODUCTS {
        if enough(&found) {
            break;
        }
        let Correction { fall, gradient } = &mut found;
        let (image, square) = (mul(&direction)?, vector::dot(gradient, gradient));
        let length = square / vector::dot(&direction, &image);
        if !(length > 0.0 && length.is_finite()) {
            break;
        }
        *fall += length * square;
        vector::update(gradient, [&image], move |g, [image]| g - length * image);
        let momentum = vector::dot(gradient, gradient) / square;
        vector::update(&mut direction, [gradient], move |d, [g]| g + momentum * d);
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flat_direction_is_found_behind_a_larger_entry() {
        let mul = |d: &[f64]| Ok(vec![d[0], 1e-12 * d[1]]);
        let found =
            correct(vec![1e-9, 1e-10], mul, |found| vector::norm(&found.gradient) < 1e-14).unwrap();
        assert!((found.fall / 1e-8 - 1.0).abs() < 1e-6, "{found:?}");
    }
}
