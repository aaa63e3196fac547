//! What is known of a problem besides the point that is judged.

use varineq_geometry::{BoxSet, Set, central_point, entry_bounds, for_each_factor};
use varineq_kernels::vector;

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
    /// Where the run began, if there is one.
    pub start: Option<Vec<f64>>,
    /// The entries that grew fastest, in the latest step in which any still grew.
    pub growing: Vec<usize>,
    previous: Vec<f64>,
}

impl Landmarks {
    pub fn new(set: &dyn Set, length: f64) -> Self {
        let (bounds, mut widths) = (entry_bounds(set), vec![0.0; set.dim()]);
        for_each_factor(set, 0, &mut |range, factor| widths[range].fill(factor.entry_range()));
        vector::update(&mut widths, [bounds.lower(), bounds.upper()], move |range, [l, u]| {
            let width = range.min(u - l);
            if width > 0.0 { width } else { length }
        });
        let (center, growing, previous) = (central_point(set, length), Vec::new(), Vec::new());
        Self { bounds, widths, length, center, size: f64::MAX, start: None, growing, previous }
    }

    /// The typical length of entry `j`.
    pub fn length_of(&self, j: usize) -> f64 {
        self.length.min(self.widths[j])
    }

    /// Notes a step to `x`. An entry has grown if its size has risen by more than the fraction `least`.
    pub fn note_step(&mut self, x: &[f64], least: f64) {
        if !self.previous.is_empty() {
            let growth =
                |[x, before]: [f64; 2]| if x * before > 0.0 { 1.0 - before / x } else { 0.0 };
            let fastest = vector::max([x, &self.previous], growth);
            if fastest > least {
                self.growing.clear();
                (self.growing).extend(
                    (0..x.len()).filter(|&j| 4.0 * growth([x[j], self.previous[j]]) > fastest),
                );
            }
        }
        x.clone_into(&mut self.previous);
    }
}
