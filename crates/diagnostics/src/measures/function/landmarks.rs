//! What is known of a problem besides the point that is judged.

use varineq_geometry::{BoxSet, Set, central_point, entry_bounds, for_each_factor};
use varineq_kernels::vector;

use super::way::Way;

#[derive(Clone, Debug)]
pub(super) struct Landmarks {
    /// The bounds on single entries, which a simplex has too.
    pub bounds: BoxSet,
    /// About how far each entry can move within the set.
    pub widths: Vec<f64>,
    /// The typical length.
    pub length: f64,
    pub center: Vec<f64>,
    /// The size s of F around the central point, once it has been found.
    pub size: f64,
    pub way: Way,
}

impl Landmarks {
    pub fn new(set: &dyn Set, length: f64) -> Self {
        let (bounds, mut widths) = (entry_bounds(set), vec![0.0; set.dim()]);
        for_each_factor(set, 0, &mut |range, factor| widths[range].fill(factor.entry_range()));
        vector::update(&mut widths, [bounds.lower(), bounds.upper()], move |range, [l, u]| {
            let width = range.min(u - l);
            if width > 0.0 { width } else { length }
        });
        let center = central_point(set, length);
        Self { bounds, widths, length, center, size: f64::MAX, way: Way::default() }
    }

    /// The typical length of entry `j`.
    pub fn length_of(&self, j: usize) -> f64 {
        self.length.min(self.widths[j])
    }
}
