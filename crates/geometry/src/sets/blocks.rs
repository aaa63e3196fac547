//! Which entries of a point can be scaled on their own without changing the projection.

use std::ops::Range;

use varineq_kernels::vector;

use crate::{Set, Shape};

/// Calls `visit` on each factor of `set` that is not itself a product, with its entries counted
/// from `start`.
pub fn for_each_factor(set: &dyn Set, start: usize, visit: &mut dyn FnMut(Range<usize>, &dyn Set)) {
    match set.shape() {
        Shape::Product(product) => {
            product
                .factors()
                .for_each(|(range, set)| for_each_factor(set, start + range.start, visit));
        }
        _ => visit(start..start + set.dim(), set),
    }
}

/// The entries of each factor that is not a box. A scaling must be the same throughout each.
pub fn blocks(set: &dyn Set) -> Vec<Range<usize>> {
    let mut blocks = Vec::new();
    for_each_factor(set, 0, &mut |range, factor| {
        if !matches!(factor.shape(), Shape::WholeSpace | Shape::Orthant | Shape::Box(_)) {
            blocks.push(range);
        }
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
