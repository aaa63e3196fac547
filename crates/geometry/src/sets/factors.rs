//! Any set, factor by factor.

use std::ops::Range;

use varineq_kernels::vector::{self, clip};

use crate::{BoxSet, Set, Shape};

/// Calls `visit` on each factor of `set` that is not itself a product, with its entries counted
/// from `start`. A set that says it is one of ours is replaced by that one.
pub fn for_each_factor<'a>(
    set: &'a dyn Set,
    start: usize,
    visit: &mut dyn FnMut(Range<usize>, &'a dyn Set),
) {
    let factor: &dyn Set = match set.shape() {
        Shape::Product(product) => {
            return (product.factors())
                .for_each(|(range, set)| for_each_factor(set, start + range.start, visit));
        }
        Shape::Ball(ball) => ball,
        Shape::LpBall(ball) => ball,
        Shape::HalfSpace(half_space) => half_space,
        Shape::Simplex(simplex) => simplex,
        Shape::Treeplex(plans) => plans,
        _ => set,
    };
    visit(start..start + set.dim(), factor);
}

/// A point of `set` that depends on nothing else and keeps off its boundary, where operators tend
/// to have poles: `length` inside a box if there is room, and the middle of a ball or a simplex.
pub fn central_point(set: &dyn Set, length: f64) -> Vec<f64> {
    let mut point = vec![0.0; set.dim()];
    for_each_factor(set, 0, &mut |range, factor| {
        factor.write_central_point(length, &mut point[range]);
    });
    point
}

/// The bounds that the factors of `set`, whose dimension is not 0, put on single entries.
pub fn entry_bounds(set: &dyn Set) -> BoxSet {
    let [mut lower, mut upper] = [-1.0, 1.0].map(|sign| vec![sign * f64::INFINITY; set.dim()]);
    for_each_factor(set, 0, &mut |range, factor| {
        if let Some(bounds) = factor.entry_bounds() {
            lower[range.clone()].copy_from_slice(bounds.lower());
            upper[range].copy_from_slice(bounds.upper());
        }
    });
    BoxSet::new(lower, upper).expect("the bounds are those of boxes")
}

/// Moves `x` into `set`, whose [`entry_bounds`] are `bounds`. Unlike a projection, this keeps the
/// ratios of small probabilities.
pub fn retract(set: &dyn Set, bounds: &BoxSet, x: &mut [f64]) {
    vector::update(x, [bounds.lower(), bounds.upper()], |x, [l, u]| clip(x, l, u));
    for_each_factor(set, 0, &mut |range, factor| match factor.smooth_constraint() {
        Some(constraint) => constraint.retract(&mut x[range]),
        None if factor.shape().is_box() => {}
        None => factor.project(&mut x[range]),
    });
}

/// [`Set::prox`] in the variables z/`scales`, where the scales are equal throughout each of the [`blocks`].
pub fn prox_in_scales(set: &dyn Set, z: &mut [f64], step: f64, scales: &[f64]) {
    if !set.has_term() {
        return set.project(z);
    }
    for_each_factor(set, 0, &mut |range, factor| {
        let (z, scales) = (&mut z[range.clone()], &scales[range]);
        match factor.shape() {
            Shape::L1Norm(norm) => norm.shrink(z, |i| step * scales[i] * scales[i]),
            _ => factor.prox(z, scales.first().map_or(step, |d| step * d * d)),
        }
    });
}

/// The entries of each factor that does not treat them one by one. A scaling must be the same throughout
/// each, or it would change the projection.
pub fn blocks(set: &dyn Set) -> Vec<Range<usize>> {
    let mut blocks = Vec::new();
    for_each_factor(set, 0, &mut |range, factor| {
        let is_separable = factor.shape().is_box() || matches!(factor.shape(), Shape::L1Norm(_));
        blocks.extend((!is_separable).then_some(range));
    });
    blocks
}

/// Raises the entries of each block to the largest among them.
pub fn spread(blocks: &[Range<usize>], values: &mut [f64]) {
    for block in blocks {
        let values = &mut values[block.clone()];
        values.fill(vector::norm_inf(values));
    }
}
