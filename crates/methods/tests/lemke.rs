//! Lemke's method, against the definition of a solution.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq_geometry::BoxSet;
use varineq_methods::{Error, Lemke, Method, Oracle, Step};
use varineq_operators::{Affine, Matrix};

const INF: f64 = f64::INFINITY;

type Rows = Vec<Vec<f64>>;

fn table(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Rows {
    (0..rows).map(|i| (0..columns).map(|j| entry(i, j)).collect()).collect()
}

/// A number from −2 to 2. Whole numbers make a problem degenerate.
fn draw(rng: &mut ChaCha8Rng, whole: bool) -> f64 {
    if whole { f64::from(rng.random_range(-2..=2)) } else { rng.random_range(-2.0..2.0) }
}

#[derive(Clone, Debug)]
struct Problem {
    m: Rows,
    q: Vec<f64>,
    bounds: Vec<(f64, f64)>,
}

impl Problem {
    fn on_orthant(m: Rows, q: Vec<f64>) -> Self {
        Self { bounds: vec![(0.0, INF); q.len()], m, q }
    }

    /// With every kind of bound, and a solution in which many rows are degenerate.
    fn planted(m: Rows, rng: &mut ChaCha8Rng, whole: bool) -> Self {
        let kinds = [
            (0.0, INF),
            (-INF, INF),
            (1.0, 1.0),
            (-INF, -1.0),
            (-1.0, 1.0),
            (0.0, 1.0),
            (-1e20, 1e20),
        ];
        let bounds: Vec<_> = m.iter().map(|_| kinds[rng.random_range(0..kinds.len())]).collect();
        let x: Vec<_> = bounds.iter().map(|&(l, u)| draw(rng, whole).clamp(l, u)).collect();
        let q = (0..m.len()).map(|i| {
            let sign = f64::from(x[i] == bounds[i].0) - f64::from(x[i] == bounds[i].1);
            sign * draw(rng, whole).max(0.0) - m[i].iter().zip(&x).map(|(m, x)| m * x).sum::<f64>()
        });
        Self { q: q.collect(), m, bounds }
    }

    fn game(rows: usize, columns: usize, mut cost: impl FnMut() -> f64) -> Self {
        let n = rows + columns;
        let m = table(n, n, |i, j| if (i < rows) == (j < rows) { 0.0 } else { cost() });
        Self::on_orthant(m, vec![-1.0; n])
    }

    fn shuffled(&self, rng: &mut ChaCha8Rng) -> Self {
        let mut order: Vec<_> = (0..self.q.len()).collect();
        order.shuffle(rng);
        Self {
            m: table(order.len(), order.len(), |i, j| self.m[order[i]][order[j]]),
            q: order.iter().map(|&i| self.q[i]).collect(),
            bounds: order.iter().map(|&i| self.bounds[i]).collect(),
        }
    }

    /// Also returns the unit of each variable.
    fn in_other_units(&self, rng: &mut ChaCha8Rng) -> (Self, Vec<f64>) {
        let n = self.q.len();
        let units = table(2, n, |_, _| 10f64.powf(rng.random_range(-6.0..6.0)));
        let (rows, columns) = (&units[0], &units[1]);
        let problem = Self {
            m: table(n, n, |i, j| rows[i] * self.m[i][j] * columns[j]),
            q: (0..n).map(|i| rows[i] * self.q[i]).collect(),
            bounds: self.bounds.iter().zip(columns).map(|((l, u), c)| (l / c, u / c)).collect(),
        };
        (problem, columns.clone())
    }

    fn parts(&self) -> (Affine, BoxSet) {
        let (lower, upper): (Vec<_>, Vec<_>) = self.bounds.iter().copied().unzip();
        let operator = Affine::new(Matrix::from_rows(&self.m).unwrap(), self.q.clone());
        (operator.unwrap(), BoxSet::new(lower, upper).unwrap())
    }

    fn run(&self) -> Lemke {
        let (mut operator, bounds) = self.parts();
        let mut method = Lemke::new(&operator, &bounds, 1 << 30).unwrap();
        let mut f = Oracle::new(&mut operator);
        loop {
            let step = method.step(&mut f).unwrap();
            assert!(method.point().iter().zip(&self.bounds).all(|(x, (l, u))| l <= x && x <= u));
            if step == Step::Stuck {
                return method;
            }
        }
    }

    fn is_solved_by(&self, x: &[f64]) -> bool {
        (0..x.len()).all(|i| {
            let terms = self.m[i].iter().zip(x).map(|(m, x)| m * x).chain([self.q[i]]);
            let (f, allowed) =
                (terms.clone().sum::<f64>(), 1e-10 * terms.map(f64::abs).sum::<f64>());
            (f <= allowed || x[i] == self.bounds[i].0)
                && (f >= -allowed || x[i] == self.bounds[i].1)
        })
    }

    #[track_caller]
    fn solve(&self) -> Vec<f64> {
        let x = self.run().point().to_vec();
        assert!(self.is_solved_by(&x), "{x:?} does not solve {self:?}");
        x
    }
}

/// Solves problems of many sizes, every second one degenerate, as they are and in other units.
fn solve_family(make: impl Fn(&mut ChaCha8Rng, usize, bool) -> Problem) {
    for seed in 0..200 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let n = rng.random_range(1..=30);
        let problem = make(rng, n, seed % 2 == 0).shuffled(rng);
        problem.solve();
        problem.in_other_units(rng).0.solve();
    }
}

#[test]
fn p_matrices_on_any_box() {
    solve_family(|rng, n, whole| {
        // Triangular with a positive diagonal, and seldom monotone.
        let m = table(n, n, |i, j| match j {
            _ if j == i => 1.0,
            _ if j < i && rng.random_range(0..i) < 3 => draw(rng, whole),
            _ => 0.0,
        });
        Problem::planted(m, rng, whole)
    });
}

#[test]
fn singular_monotone_matrices_on_any_box() {
    solve_family(|rng, n, whole| {
        let factor = table(n / 4, n, |_, _| draw(rng, whole));
        let a = table(n, n, |i, j| if 3 * i < n && 3 * j >= n { draw(rng, whole) } else { 0.0 });
        let square = |i: usize, j: usize| factor.iter().map(|row| row[i] * row[j]).sum::<f64>();
        Problem::planted(table(n, n, |i, j| square(i, j) + a[i][j] - a[j][i]), rng, whole)
    });
}

#[test]
fn strictly_copositive_matrices() {
    solve_family(|rng, n, whole| {
        let a = table(n, n, |_, _| draw(rng, whole));
        let m = table(n, n, |i, j| draw(rng, whole).abs() + f64::from(i == j) + a[i][j] - a[j][i]);
        Problem::on_orthant(m, (0..n).map(|_| draw(rng, whole)).collect())
    });
}

#[test]
fn any_matrix_on_a_bounded_box() {
    solve_family(|rng, n, whole| Problem {
        m: table(n, n, |_, _| draw(rng, whole)),
        q: (0..n).map(|_| draw(rng, whole)).collect(),
        bounds: (0..n).map(|_| draw(rng, whole)).map(|lower| (lower, lower + 2.0)).collect(),
    });
}

#[test]
fn general_sum_games() {
    solve_family(|rng, n, whole| {
        Problem::game(n, rng.random_range(2..=30), || 3.0 + draw(rng, whole))
    });
}

#[test]
fn large_games() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    for (rows, columns, whole) in [(200, 200, false), (200, 200, true), (2, 200, true)] {
        let game = Problem::game(rows, columns, || 3.0 + draw(rng, whole));
        game.shuffled(rng).in_other_units(rng).0.solve();
    }
}

#[test]
fn units_do_not_change_which_equilibrium_is_found() {
    let rng = &mut ChaCha8Rng::seed_from_u64(2);
    for whole in [false, true].repeat(10) {
        let game = Problem::game(12, 15, || 3.0 + draw(rng, whole));
        let (other, units) = game.in_other_units(rng);
        for ((x, y), unit) in game.solve().into_iter().zip(other.solve()).zip(units) {
            assert!((x - y * unit).abs() <= 1e-9 * x);
        }
    }
}

/// Murty's example, on which Lemke's method with a vector of ones takes 2ⁿ pivots.
#[test]
fn murtys_exponential_example() {
    for n in [3, 8, 14] {
        let m = table(n, n, |i, j| f64::from(j <= i) + f64::from(j < i));
        let q = (0..n).map(|i| f64::from(1 << (n - i)) - f64::from(2 << n)).collect();
        let x = Problem::on_orthant(m, q).solve();
        assert!((x[0] / f64::from(1 << n) - 1.0).abs() < 1e-14 && x[1..].iter().all(|&x| x == 0.0));
    }
}

#[test]
fn entries_that_die_away_or_are_all_but_zero() {
    let rng = &mut ChaCha8Rng::seed_from_u64(4);
    let bell = table(50, 50, |i, j| (-(i.abs_diff(j).pow(2) as f64)).exp());
    for whole in [false, true].repeat(10) {
        Problem::planted(bell.clone(), rng, whole).in_other_units(rng).0.solve();
    }
    // The solution is (2 − √3)ⁱ⁺¹, down to 1e-97.
    let chain = table(170, 170, |i, j| 4.0 * f64::from(i == j) - f64::from(i.abs_diff(j) == 1));
    let method = Problem::on_orthant(chain, (0..170).map(|i| -f64::from(i == 0)).collect()).run();
    let exact = (1..).map(|i| (2.0 - 3f64.sqrt()).powi(i));
    assert!(method.point().iter().zip(exact).all(|(x, exact)| (x - exact).abs() < 1e-9));
}

#[test]
fn without_a_solution_the_run_ends_and_says_so() {
    let problem = Problem::on_orthant(vec![vec![1.0, -1.0], vec![-1.0, 1.0]], vec![-1.0; 2]);
    for problem in [problem.in_other_units(&mut ChaCha8Rng::seed_from_u64(3)).0, problem] {
        let method = problem.run();
        assert!(method.remark().is_some() && method.point() == [0.0; 2]);
    }
}

#[test]
fn nothing_to_do() {
    let mut problem = Problem::on_orthant(vec![vec![-1.0]], vec![1.0]);
    assert_eq!(problem.solve(), [0.0]);
    problem.bounds[0] = (3.0, 3.0);
    assert_eq!(problem.solve(), [3.0]);
}

#[test]
fn a_tableau_too_large_and_a_box_of_another_size_are_refused() {
    let (operator, bounds) = Problem::game(5, 5, || 1.0).parts();
    assert!(matches!(Lemke::new(&operator, &bounds, 800), Err(Error::Missing { .. })));
    let bounds = BoxSet::uniform(3, 0.0, 1.0).unwrap();
    assert!(matches!(Lemke::new(&operator, &bounds, 1 << 20), Err(Error::Invalid(_))));
}
