use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq::operators::problems;
use varineq::{Affine, BoxSet, Lcp, Matrix, Solver};

use crate::{assert_close, assert_reproducible, matrix, natural_residual};

const INF: f64 = f64::INFINITY;

/// A problem on a box with every kind of bound, whose q makes the point returned a solution.
fn planted(rng: &mut ChaCha8Rng, m: Matrix) -> (Lcp, Vec<f64>) {
    let [mut x, mut f, mut lower, mut upper] = [(); 4].map(|()| Vec::new());
    for _ in 0..m.rows() {
        let (at, push) = (rng.random_range(-2.0..2.0), rng.random_range(0.1..1.0));
        let kinds = [
            (at, INF, push),
            (-INF, at, -push),
            (-INF, INF, 0.0),
            (at - 1.0, at + 2.0, 0.0),
            (at, at, push),
            (at, at + 1.0, 0.0),
        ];
        let (low, high, value) = kinds[rng.random_range(0..kinds.len())];
        x.push(at);
        lower.push(low);
        upper.push(high);
        f.push(value);
    }
    m.for_each(|i, j, entry| f[i] -= entry * x[j]);
    (Lcp::on_box(Affine::new(m, f).unwrap(), BoxSet::new(lower, upper).unwrap()).unwrap(), x)
}

#[test]
fn planted_solutions_are_found_by_each_method() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    let dense = [1, 2, 7, 40, 150].map(|n| problems::harker_pang(n, 1));
    let sparse = [0.0, 20.0].map(|convection| problems::obstacle(20, convection));
    for operator in dense.into_iter().chain(sparse) {
        let (lcp, x) = planted(rng, operator.unwrap().matrix().clone());
        for (method, tolerance) in [("auto", 1e-5), ("anderson", 1e-5), ("interior-point", 1e-10)] {
            let solution = Solver::new().method(method).solve_lcp(&lcp).unwrap();
            assert!(solution.is_solved(), "{solution}");
            assert_close(&solution.x, &x, tolerance);
        }
    }
}

#[test]
fn sweeps_find_planted_solutions_and_give_way_where_they_fail() {
    let rng = &mut ChaCha8Rng::seed_from_u64(2);
    for convection in [0.0, 20.0, 2000.0] {
        let (lcp, x) = planted(rng, problems::obstacle(30, convection).unwrap().matrix().clone());
        let solution = Solver::new().method("relaxation").solve_lcp(&lcp).unwrap();
        assert!(solution.is_solved(), "{solution}");
        assert_close(&solution.x, &x, 1e-5);
    }

    // Each pair of variables slides along (1, 1), where M is singular, to a distant bound.
    let pairs = matrix(200, 200, |i, j| if i == j { 1.0 } else { -f64::from(i / 2 == j / 2) });
    let operator = Affine::new(pairs, vec![-1.0; 200]).unwrap();
    let lcp = Lcp::on_box(operator, BoxSet::uniform(200, 0.0, 1e7).unwrap()).unwrap();
    assert!(!Solver::new().method("relaxation").solve_lcp(&lcp).unwrap().is_solved());
    let solution = Solver::new().memory_limit(0).solve_lcp(&lcp).unwrap();
    assert!(solution.is_solved() && solution.method == "anderson", "{solution}");
    assert_close(&solution.x, &[1e7; 200], 1e-6);
}

#[test]
fn a_solution_far_larger_than_the_load_is_found() {
    // A string that is lifted on its first third, and pressed onto the floor on the rest.
    let n = 9000;
    let mut triplets: Vec<_> = (0..n).map(|i| (i, i, 2.0)).collect();
    triplets.extend((1..n).flat_map(|i| [(i, i - 1, -1.0), (i - 1, i, -1.0)]));
    let load: Vec<f64> = (0..n).map(|i| if i < 3000 { -1.0 } else { 1.0 }).collect();
    let lcp = Lcp::new(Matrix::from_triplets(n, n, &triplets).unwrap(), load).unwrap();
    for method in ["auto", "interior-point"] {
        let solution = Solver::new().method(method).max_iterations(2000).solve_lcp(&lcp).unwrap();
        assert!(solution.is_solved(), "{solution}");
        // It lands where the moments of the two loads cancel.
        let lifted = solution.x.iter().filter(|&&x| x > 1e-3).count();
        assert_close(&[lifted as f64], &[3000.0 * 2f64.sqrt()], 2.0);
    }
}

/// The optimality system of a degenerate linear program, in variables of the given `units`.
fn linear_program(seed: u64, n: usize, units: impl Fn(usize) -> f64) -> (Lcp, f64) {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let primal = 3 * n / 5;
    let mut triplets = Vec::new();
    for k in 0..4 * primal {
        let (i, j, entry) =
            (rng.random_range(primal..n), k / 4, f64::from(rng.random_range(-9..10)));
        triplets.extend([(i, j, entry), (j, i, -entry)]);
    }
    let x: Vec<f64> = (0..n).map(|_| f64::from(rng.random_range(-5..9).max(0))).collect();
    let mut q: Vec<f64> =
        x.iter().map(|&x| if x > 0.0 { 0.0 } else { f64::from(rng.random_range(0..3)) }).collect();
    triplets.iter().for_each(|&(i, j, entry)| q[i] -= entry * x[j]);
    let objective = (0..primal).map(|j| q[j] * x[j]).sum();
    triplets.iter_mut().for_each(|(i, j, entry)| *entry *= units(*i) * units(*j));
    q.iter_mut().enumerate().for_each(|(i, q)| *q *= units(i));
    (Lcp::new(Matrix::from_triplets(n, n, &triplets).unwrap(), q).unwrap(), objective)
}

#[test]
fn linear_programs_reach_their_optimum_in_any_units() {
    for (seed, n) in (1..).zip([10, 50, 100, 300]) {
        let halves = |c: f64| move |i| if i < 3 * n / 5 { c } else { c.recip() };
        let units: [&dyn Fn(usize) -> f64; 4] =
            [&|_| 1.0, &halves(1e5), &halves(1e-5), &|i| 10f64.powi(i as i32 % 7 - 3)];
        for units in units {
            let (lcp, objective) = linear_program(seed, n, units);
            let solution = lcp.solve().unwrap();
            assert!(solution.is_solved(), "{solution}");
            let found = lcp
                .operator()
                .offset()
                .iter()
                .zip(&solution.x)
                .take(3 * n / 5)
                .map(|(c, x)| c * x)
                .sum();
            assert_close(&[found], &[objective], 1e-6 * objective.abs().max(1.0));
        }
    }
}

#[test]
fn a_small_variable_beside_a_large_one_has_six_digits() {
    for unit in [1.0, 1e-8, 1e8] {
        let lcp =
            Lcp::new(matrix(2, 2, |i, j| unit * [[1.0, 0.0], [0.0, 1e6]][i][j]), [-unit, -unit])
                .unwrap();
        for method in ["auto", "anderson"] {
            let x = Solver::new().method(method).solve_lcp(&lcp).unwrap().x;
            assert_close(&[x[0], 1e6 * x[1]], &[1.0, 1.0], 1e-6);
        }
    }
}

fn on_orthant(operator: &Affine, unit: f64, shift: f64) -> Lcp {
    let (m, n) = (operator.matrix(), operator.offset().len());
    let mut triplets = Vec::new();
    m.for_each(|i, j, entry| triplets.push((i, j, unit * entry)));
    let q: Vec<f64> = operator.offset().iter().map(|q| unit * (q + shift)).collect();
    Lcp::new(Matrix::from_triplets(n, n, &triplets).unwrap(), q).unwrap()
}

#[test]
fn units_change_little_and_zeros_are_exact() {
    for operator in [problems::obstacle(40, 5.0).unwrap(), problems::harker_pang(120, 3).unwrap()] {
        let lcp = on_orthant(&operator, 1.0, 0.0);
        let plain = lcp.solve().unwrap();
        let size = operator.offset().iter().fold(0.0, |size: f64, q| size.max(q.abs()));
        assert!(natural_residual(&mut operator.clone(), lcp.bounds(), &plain.x) <= 1e-8 * size);
        assert!(plain.x.contains(&0.0) && plain.x.iter().all(|&x| x == 0.0 || x > 1e-9));
        for unit in [1e-8, 1e8] {
            let scaled = on_orthant(&operator, unit, 0.0).solve().unwrap();
            assert!(
                scaled.is_solved()
                    && scaled.iterations.abs_diff(plain.iterations) <= plain.iterations / 3
            );
            assert_close(&scaled.x, &plain.x, 1e-6);
        }
    }
}

#[test]
fn a_good_start_saves_work() {
    for operator in
        [problems::obstacle(40, 5.0), problems::harker_pang(100, 3), problems::harker_pang(200, 3)]
    {
        let operator = operator.unwrap();
        let first = on_orthant(&operator, 1.0, 0.0).solve().unwrap();
        let from_first = |lcp: &Lcp| Solver::new().start(&first.x).solve_lcp(lcp).unwrap();
        assert_eq!(from_first(&on_orthant(&operator, 1.0, 0.0)).iterations, 0);
        let nearby = on_orthant(&operator, 1.0, 1e-5 * operator.offset()[0]);
        let warm = from_first(&nearby);
        assert!(warm.is_solved() && warm.evaluations < nearby.solve().unwrap().evaluations);
    }
}

#[test]
fn factors_that_would_not_fit_are_not_begun() {
    let lcp = on_orthant(&problems::obstacle(30, 0.0).unwrap(), 1.0, 0.0);
    let solution = Solver::new().memory_limit(1000).solve_lcp(&lcp).unwrap();
    assert!(solution.is_solved() && solution.method == "relaxation");
    let error =
        Solver::new().memory_limit(1000).method("interior-point").solve_lcp(&lcp).unwrap_err();
    assert!(error.to_string().contains("allowed for its factors"));
}

#[test]
fn threads_change_no_bit() {
    let lcp = on_orthant(&problems::harker_pang(260, 1).unwrap(), 1.0, 0.0);
    assert_reproducible(|| lcp.solve().unwrap());
}

#[test]
fn a_fine_grid_is_solved_in_a_step_or_two_although_its_residual_is_rounding_error() {
    // A string under the load 1 is the parabola t(1 − t)/2 at the points of any grid.
    let n = 60_000;
    let stiffness = ((n + 1) * (n + 1)) as f64;
    let mut triplets: Vec<_> = (0..n).map(|i| (i, i, 2.0 * stiffness)).collect();
    triplets.extend((1..n).flat_map(|i| [(i, i - 1, -stiffness), (i - 1, i, -stiffness)]));
    let lcp = Lcp::new(Matrix::from_triplets(n, n, &triplets).unwrap(), vec![-1.0; n]).unwrap();
    let solution = lcp.solve().unwrap();
    assert!(
        solution.is_solved() && solution.iterations <= 2 && solution.residual > 1e-8,
        "{solution}"
    );
    let parabola = (1..=n).map(|i| i as f64 / (n + 1) as f64).map(|t| 0.5 * t * (1.0 - t));
    assert_close(&solution.x, &Vec::from_iter(parabola), 1e-12);
}

#[test]
fn a_general_sum_game_falls_back_on_pivots() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    for n in [2, 5, 20, 40] {
        let costs =
            matrix(
                2 * n,
                2 * n,
                |i, j| if (i < n) == (j < n) { 0.0 } else { rng.random_range(1.0..2.0) },
            );
        let lcp = Lcp::new(costs, vec![-1.0; 2 * n]).unwrap();
        let solution = lcp.solve().unwrap();
        assert!(solution.is_solved(), "{solution}");
        assert!(natural_residual(&mut lcp.operator().clone(), lcp.bounds(), &solution.x) < 1e-8);
    }
}

#[test]
fn between_two_obstacles_a_fine_grid_is_right_and_not_only_its_residual() {
    let n = 30_000;
    let mut triplets: Vec<_> = (0..n).map(|i| (i, i, 2.0)).collect();
    triplets.extend((1..n).flat_map(|i| [(i, i - 1, -1.0), (i - 1, i, -1.0)]));
    let wave = |i: usize| (20.0 * i as f64 / n as f64).sin();
    let x = Vec::from_iter((0..n).map(|i| wave(i).clamp(-0.7, 0.7)));
    let mut q = Vec::from_iter((0..n).map(|i| 1e-6 * (x[i] - wave(i))));
    triplets.iter().for_each(|&(i, j, entry)| q[i] -= entry * x[j]);
    let operator = Affine::new(Matrix::from_triplets(n, n, &triplets).unwrap(), q).unwrap();
    let solution = varineq::solve(operator, BoxSet::uniform(n, -0.7, 0.7).unwrap()).unwrap();
    assert!(solution.is_solved(), "{solution}");
    assert_close(&solution.x, &x, 1e-6);
}
