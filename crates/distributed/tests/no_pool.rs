//! The only test of its process, since the thread pool is global.

use varineq::{WholeSpace, from_fn};
use varineq_distributed::Sum;

#[test]
fn a_small_sum_does_not_start_the_thread_pool() {
    let pull = |target: f64| from_fn(1, move |x, f| f[0] = x[0] - target);
    let sum = Sum::new([(0.25, pull(0.0)), (0.75, pull(4.0))]).unwrap();
    assert!((varineq::solve(sum, WholeSpace::new(1)).unwrap().x[0] - 3.0).abs() < 1e-7);
    assert!(rayon::ThreadPoolBuilder::new().build_global().is_ok());
}
