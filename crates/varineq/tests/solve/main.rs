//! `solve`, games and complementarity problems against closed forms and plain loops.

mod by_name;
mod checks;
mod closures;
mod complementarity;
mod cones;
mod experiments;
mod failures;
mod games;
mod infeasible;
mod large;
mod models;
mod options;
mod path;
mod random;
mod recursive;
mod sampled;
mod selection;
mod stacks;
mod terms;
mod tiny;
mod units;

use varineq::{Matrix, Operator, Set};

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    let close = found.len() == expected.len()
        && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(close, "{found:?} is not within {tolerance:e} of {expected:?}");
}

fn matrix(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Matrix {
    let values: Vec<f64> = (0..rows * columns).map(|k| entry(k / columns, k % columns)).collect();
    Matrix::from_row_major(rows, columns, values).unwrap()
}

/// ‖x − Π(x − F(x))‖∞.
fn natural_residual(operator: &mut dyn Operator, set: &dyn Set, x: &[f64]) -> f64 {
    let mut y = vec![0.0; x.len()];
    operator.evaluate(x, &mut y).unwrap();
    y.iter_mut().zip(x).for_each(|(y, x)| *y = x - *y);
    set.project(&mut y);
    x.iter().zip(&y).map(|(x, y)| (x - y).abs()).fold(0.0, f64::max)
}

/// Checks that `solve` gives the same bits on 1, 2 and 3 threads, and side by side with itself.
fn assert_reproducible(solve: impl Fn() -> varineq::Solution + Sync) {
    let run = || {
        let solution = solve();
        assert!(solution.is_solved());
        (solution.x, solution.evaluations)
    };
    let first = run();
    for threads in 1..=3 {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert!(pool.install(run) == first);
    }
    std::thread::scope(|scope| {
        for _ in 0..10 {
            scope.spawn(|| assert!(run() == first));
        }
    });
}
