//! What the benchmarks share.

use varineq::Matrix;
use varineq_kernels::vector::scattered;
use varineq_traffic::{Link, Network, Trips};

/// A fixed vector with entries in (−1, 1).
pub fn noise(len: usize) -> Vec<f64> {
    (0..len).map(scattered).collect()
}

/// Makes this thread a member of a pool with one thread for each core, as the command line does.
pub fn join_pool() {
    // A second call finds the pool already there.
    let _ = rayon::ThreadPoolBuilder::new().use_current_thread().build_global();
}

/// An equal matrix that has no transpose and no scaling kept from an earlier solve.
pub fn fresh(matrix: &Matrix) -> Matrix {
    Matrix::from_entries(matrix.rows(), matrix.columns(), |put| matrix.for_each(put))
        .expect("the entries are those of a matrix")
}

/// A city of `side × side` crossings joined by unequal two-way streets, with faster and wider
/// ones at intervals, and trips between `zones` of the crossings that congest it.
pub fn city(side: u64, zones: u64) -> (Network, Vec<Trips>) {
    let mut noise = (0..).map(|i| 1.0 + 0.5 * scattered(i));
    let mut draw = move || noise.next().unwrap_or(1.0);
    let mut links = Vec::new();
    for (line, k) in (0..side).flat_map(|line| (1..side).map(move |k| (line, k))) {
        let (time, capacity) = if line % 8 == 4 { (0.6, 4000.0) } else { (1.0, 1200.0) };
        for (a, b) in
            [(line * side + k - 1, line * side + k), ((k - 1) * side + line, k * side + line)]
        {
            links.extend([(a, b), (b, a)].map(|(from, to)| {
                Link::new(from, to, time * draw()).congested(capacity * draw(), 0.15, 4.0)
            }));
        }
    }
    let nodes: Vec<u64> =
        (0..zones).map(|k| k * side * side / zones + (draw() * 5.0) as u64).collect();
    let each = 3500.0 * side as f64 / (zones * zones) as f64;
    let pairs = nodes.iter().flat_map(|&a| nodes.iter().map(move |&b| (a, b)));
    let trips = pairs.map(|(a, b)| Trips::new(a, b, each * draw())).collect();
    (Network::new(links).expect("the links are valid"), trips)
}
