//! Other problems as variational inequalities.

use varineq_kernels::vector;

use crate::{Operator, from_fn};

/// The minimum of a convex function f, from `gradient(x, out)`: F = ∇f.
pub fn minimization(dim: usize, gradient: impl FnMut(&[f64], &mut [f64])) -> impl Operator {
    from_fn(dim, gradient)
}

/// The saddle point of f(y, λ), which is minimised over y and maximised over λ.
///
/// `gradients(y, λ, dy, dλ)` writes both partial gradients of f. A point is y followed by λ, on
/// the product of their sets, and F = (∇_y f, −∇_λ f).
pub fn saddle(
    minimized: usize,
    maximized: usize,
    mut gradients: impl FnMut(&[f64], &[f64], &mut [f64], &mut [f64]),
) -> impl Operator {
    from_fn(minimized + maximized, move |x, out| {
        let ((y, lambda), (dy, dlambda)) = (x.split_at(minimized), out.split_at_mut(minimized));
        gradients(y, lambda, dy, dlambda);
        vector::update(dlambda, [], |gradient, []| -gradient);
    })
}

/// Equilibrium programming: find v with Φ(v, v) ≤ Φ(v, w) for every w in a set W.
///
/// `gradients(v, w, dv, dw)` writes both partial gradients of Φ. The result is the [`saddle`]
/// operator of Ψ(v, w) = Φ(v, w) − Φ(v, v), for points w followed by v in W × W; the equilibrium
/// is the part v. Ψ must be convex in w and concave in v, and
/// Φ(v, v) − Φ(v, w) − Φ(w, v) + Φ(w, w) ≥ 0.
pub fn equilibrium(
    dim: usize,
    mut gradients: impl FnMut(&[f64], &[f64], &mut [f64], &mut [f64]),
) -> impl Operator {
    let (mut first, mut second) = (vec![0.0; dim], vec![0.0; dim]);
    saddle(dim, dim, move |w, v, dw, dv| {
        gradients(v, w, dv, dw);
        gradients(v, v, &mut first, &mut second);
        vector::update(dv, [&first, &second], |dv, [first, second]| dv - first - second);
    })
}
