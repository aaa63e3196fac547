//! Sums and fits on threads, against a direct solution and plain loops.

use varineq::{Matrix, Orthant, Parameters, Solver, try_from_fn};
use varineq_distributed::{Cluster, Fit, Fitted, Loss, Samples, Sum};
use varineq_kernels::factor::DenseLu;
use varineq_kernels::vector::{dot, norm, scattered};

const N: usize = 6;
const ROWS: usize = 300;
const LAMBDA: f64 = 1e-3;

/// The last feature appears only in the last rows.
fn row(i: usize) -> [f64; N] {
    std::array::from_fn(|j| {
        if j == N - 1 && i < 250 { 0.0 } else { (j + 1) as f64 * scattered(i * N + j) }
    })
}

fn label(i: usize) -> f64 {
    if row(i)[0] + row(i)[3] + 3.0 * scattered(9999 + i) > 0.0 { 7.0 } else { 2.0 }
}

fn fit(fit: Fit<'_>, ends: &[usize]) -> Fitted {
    let shard = |range: std::ops::Range<usize>| {
        let width = if range.end <= 250 { N - 1 } else { N };
        let rows: Vec<_> = range.clone().map(|i| row(i)[..width].to_vec()).collect();
        Samples::new(Matrix::from_rows(&rows).unwrap(), range.map(label).collect::<Vec<_>>())
            .unwrap()
    };
    let shards = [0].iter().chain(ends).zip(ends).map(|(&start, &end)| shard(start..end)).collect();
    let fitted = fit.solve(&Cluster::alone(), shards).unwrap().unwrap();
    assert!(fitted.solution.is_solved(), "{}", fitted.solution);
    fitted
}

const SPLITS: [&[usize]; 4] = [&[ROWS], &[200, ROWS], &[100, 110, 260, ROWS], &[1, ROWS]];

#[test]
fn ridge_is_the_direct_solution() {
    let mut lu = DenseLu::default();
    lu.factorize(N, &mut |j, out| {
        (0..N).for_each(|k| out[k] = (0..ROWS).map(|i| row(i)[j] * row(i)[k]).sum());
        out[j] += 2.0 * LAMBDA * ROWS as f64;
    });
    let mut direct: [f64; N] =
        std::array::from_fn(|j| (0..ROWS).map(|i| row(i)[j] * label(i)).sum());
    lu.solve(&mut direct);
    let errors: f64 = (0..ROWS).map(|i| (dot(&row(i), &direct) - label(i)).powi(2)).sum();
    for ends in SPLITS {
        let fitted = fit(Fit::new(Loss::Ridge, LAMBDA), ends);
        assert!(fitted.solution.x.iter().zip(direct).all(|(x, direct)| (x - direct).abs() < 1e-6));
        assert!(
            (fitted.objective - errors / (2 * ROWS) as f64 - LAMBDA * dot(&direct, &direct)).abs()
                < 1e-10
        );
    }
}

fn logistic_gradient(x: &[f64]) -> [f64; N] {
    let sign = |i| if label(i) == 7.0 { 1.0 } else { -1.0 };
    let slope = |i| -sign(i) / (1.0 + (sign(i) * dot(&row(i), x)).exp());
    std::array::from_fn(|j| {
        (0..ROWS).map(|i| slope(i) * row(i)[j]).sum::<f64>() / ROWS as f64 + 2.0 * LAMBDA * x[j]
    })
}

#[test]
fn logistic_fits_are_stationary_for_every_method() {
    let logistic = || Fit::new(Loss::Logistic, LAMBDA);
    for ends in SPLITS {
        let fitted = fit(logistic(), ends);
        assert!(
            norm(&logistic_gradient(&fitted.solution.x)) < 1e-8 && fitted.rounds <= 50,
            "{fitted:?}"
        );
    }
    for method in
        ["mirror-descent", "mirror-prox", "mirror-prox-adaptive", "anderson", "golden-ratio"]
    {
        let fitted = fit(logistic().method(method).gamma(0.5), SPLITS[1]);
        assert!(norm(&logistic_gradient(&fitted.solution.x)) < 1e-8, "{method}");
    }
}

#[test]
fn in_a_small_ball_the_gradient_points_to_the_center() {
    for method in ["auto", "mirror-prox-adaptive", "anderson"] {
        let x =
            fit(Fit::new(Loss::Logistic, LAMBDA).radius(0.2).method(method), SPLITS[2]).solution.x;
        let gradient = logistic_gradient(&x);
        assert!(
            (norm(&x) - 0.2).abs() < 1e-8
                && dot(&x, &gradient) / (0.2 * norm(&gradient)) < -1.0 + 1e-7,
            "{method}"
        );
    }
}

#[test]
fn every_published_method_runs_on_a_sum_and_a_failure_is_passed_on() {
    let part = |target: f64| {
        try_from_fn(1, move |x, f| {
            if target.is_nan() { Err("no target") } else { Ok(x[0] - target) }
                .map(|value| f[0] = value)
        })
    };
    for info in varineq::catalog().iter().skip_while(|info| info.name != "projection") {
        let mut solver = Solver::new()
            .method(info.name)
            .tolerance(1e-2)
            .parameters(Parameters::new().lipschitz(1.5).strong_monotonicity(1.0));
        let solution = solver
            .solve(Sum::new([(0.5, part(1.0)), (0.5, part(5.0))]).unwrap(), Orthant::new(1))
            .unwrap();
        assert!(solution.is_solved() && (solution.x[0] - 3.0).abs() < 0.1, "{solution}");
    }
    let error = varineq::solve(
        Sum::new([(0.5, part(1.0)), (0.5, part(f64::NAN))]).unwrap(),
        Orthant::new(1),
    )
    .unwrap_err();
    assert!(error.to_string().ends_with("no target"));
}
