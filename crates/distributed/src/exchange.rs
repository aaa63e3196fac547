//! How the processes of a job talk.

/// The two collective operations that everything here is made of.
pub(crate) trait Exchange {
    /// Gives every rank the `values` of rank 0.
    fn broadcast(&self, values: &mut [f64]);
    /// Gives every rank the sum of all ranks' `values`.
    fn add(&self, values: &mut [f64]);
}

/// A job of one process.
pub(crate) struct Alone;

impl Exchange for Alone {
    fn broadcast(&self, _: &mut [f64]) {}
    fn add(&self, _: &mut [f64]) {}
}
