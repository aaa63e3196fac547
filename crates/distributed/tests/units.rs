//! Fits to features in any units, with and without offsets, against planted solutions.

use varineq::{Matrix, Settings};
use varineq_distributed::{Cluster, Fit, Fitted, Loss, Samples};
use varineq_kernels::vector::{dot, norm, scattered};

/// A seeded stream of numbers.
struct Draws(usize);

impl Draws {
    fn new(seed: usize) -> Self {
        Self(seed << 20)
    }

    /// From −1 to 1.
    fn next(&mut self) -> f64 {
        self.0 += 1;
        scattered(self.0)
    }

    fn below(&mut self, count: usize) -> usize {
        (0.5 * (self.next() + 1.0) * count as f64) as usize
    }

    fn unit(&mut self) -> f64 {
        10f64.powf(6.0 * self.next())
    }
}

#[derive(Clone, Debug)]
struct Case {
    loss: Loss,
    lambda: f64,
    radius: Option<f64>,
    rows: Vec<Vec<f64>>,
    labels: Vec<f64>,
    /// A minimiser.
    x: Vec<f64>,
}

/// The columns of a design: a constant, then features that are centred, far from 0, sparse, all 0
/// or copies. Also returns coefficients that give each a share of the prediction, near 1 in all.
fn design(draws: &mut Draws, rows: usize, n: usize, copies: bool) -> (Vec<Vec<f64>>, Vec<f64>) {
    let (mut columns, mut x) = (vec![vec![1.0; rows]], vec![draws.next()]);
    for j in 1..n {
        let (kind, original) = (draws.below(8), draws.below(j));
        let offset = if kind < 2 { draws.unit().max(1.0) } else { 0.0 };
        let entry = |i: usize| match kind {
            2 => 0.0,
            3 if copies => columns[original][i],
            4 => f64::from(draws.next() > 0.6),
            _ => offset + draws.next(),
        };
        columns.push((0..rows).map(entry).collect());
        x.push(if kind == 2 || kind == 3 { 0.0 } else { draws.next() });
        x[0] -= offset * x[j];
    }
    for (column, x) in columns.iter_mut().zip(&mut x) {
        let unit = draws.unit();
        column.iter_mut().for_each(|a| *a *= unit);
        *x /= unit;
    }
    let turn = draws.below(n);
    columns.rotate_left(turn);
    x.rotate_left(turn);
    ((0..rows).map(|i| columns.iter().map(|column| column[i]).collect()).collect(), x)
}

impl Case {
    /// Rows come in groups whose slopes cancel at the planted x.
    fn planted(seed: usize, loss: Loss, copies: bool) -> Self {
        let draws = &mut Draws::new(seed);
        let (groups, n) = (20 + draws.below(20), 2 + draws.below(7));
        let (design, mut x) = design(draws, groups, n, copies);
        let unit = if loss == Loss::Ridge { draws.unit() } else { 1.0 };
        x.iter_mut().for_each(|x| *x *= unit);
        let (mut rows, mut labels) = (Vec::new(), Vec::new());
        let largest = (0..n).max_by(|&j, &k| x[j].abs().total_cmp(&x[k].abs())).unwrap();
        for row in design {
            let t = dot(&row, &x);
            if loss == Loss::Ridge {
                let noise = 0.1 * unit * draws.next();
                labels.extend([t + noise, t - noise]);
                rows.extend([row.clone(), row]);
            } else {
                // The odds become 1 : 2 or 2 : 1, and the labels bear them out.
                let (mut row, sign) = (row, t.signum());
                row[largest] += (sign * 2f64.ln() - t) / x[largest];
                labels.extend([sign, sign, -sign]);
                rows.extend([row.clone(), row.clone(), row]);
            }
        }
        Self { loss, lambda: 0.0, radius: None, rows, labels, x }
    }

    /// A pull towards 0, in proportion to x, that adds a few percent to the objective.
    fn pull(&self) -> f64 {
        0.1 * self.objective(&self.x) / dot(&self.x, &self.x)
    }

    /// With λ or a ball for two seeds in three. One more row for each feature cancels their pull,
    /// and leaves the features collinear in a way that their means do not show.
    fn held_by_rows(mut self, seed: usize) -> Self {
        let (n, unit) = (self.x.len(), self.objective(&self.x).sqrt());
        let pull = if seed.is_multiple_of(3) { 0.0 } else { self.pull() / self.rows.len() as f64 };
        let count = (self.rows.len() + n) as f64;
        for (j, &x) in self.x.iter().enumerate() {
            // The entry a has a·slope(a·x) = −force, a fixed point for the logistic loss.
            let force = count * pull * x;
            let a = match self.loss {
                Loss::Ridge => force / unit,
                _ => (0..200).fold(0.0, |a: f64, _| force * (1.0 + (a * x).exp())),
            };
            self.rows.push((0..n).map(|k| if k == j { a } else { 0.0 }).collect());
            self.labels.push(if self.loss == Loss::Ridge { a * x + unit } else { 1.0 });
        }
        match seed % 3 {
            2 => Self { radius: Some(norm(&self.x)), ..self },
            _ => Self { lambda: 0.5 * pull, ..self },
        }
    }

    /// With λ or a ball for two seeds in three, and the minimiser that the dense method finds.
    fn pulled(mut self, seed: usize) -> Self {
        match seed % 3 {
            0 => return self,
            1 => self.lambda = self.pull(),
            _ => self.radius = Some(0.5 * norm(&self.x)),
        }
        Self { x: self.fit(1, |fit| fit).solution.x, ..self }
    }

    fn objective(&self, x: &[f64]) -> f64 {
        let losses = self.rows.iter().zip(&self.labels).map(|(row, label)| match self.loss {
            Loss::Ridge => 0.5 * (dot(row, x) - label).powi(2),
            _ => (-label * dot(row, x)).exp().ln_1p(),
        });
        losses.sum::<f64>() / self.rows.len() as f64 + self.lambda * dot(x, x)
    }

    fn fit(&self, shards: usize, change: impl FnOnce(Fit<'_>) -> Fit<'_>) -> Fitted {
        let shard = |k: usize| {
            let rows: Vec<_> = self.rows.iter().skip(k).step_by(shards).collect();
            let labels: Vec<_> = self.labels.iter().skip(k).step_by(shards).copied().collect();
            Samples::new(Matrix::from_rows(&rows).unwrap(), labels).unwrap()
        };
        let fit = self.radius.into_iter().fold(Fit::new(self.loss, self.lambda), Fit::radius);
        change(fit).solve(&Cluster::alone(), (0..shards).map(shard).collect()).unwrap().unwrap()
    }

    /// Whether the fit is solved. If so it must be right.
    #[track_caller]
    fn judge(&self, Fitted { solution, .. }: &Fitted) -> bool {
        let excess = self.objective(&solution.x) / self.objective(&self.x) - 1.0;
        let inside = self.radius.is_none_or(|radius| norm(&solution.x) <= radius * (1.0 + 1e-12));
        assert!(inside && (excess.abs() < 1e-7 || !solution.is_solved()), "{excess:e}, {solution}");
        solution.is_solved()
    }
}

#[test]
fn the_default_methods_find_the_least_loss_in_any_units() {
    const CASES: usize = 300;
    let settings = Settings::new().max_iterations(5000);
    for loss in [Loss::Ridge, Loss::Logistic] {
        for method in ["auto", "anderson"] {
            let solved = |&seed: &usize| {
                // Only λ or the ball decides between copies, too faintly for a first-order method.
                let case = match method {
                    "auto" => Case::planted(seed, loss, true).held_by_rows(seed),
                    _ => Case::planted(seed, loss, seed % 3 == 0).pulled(seed),
                };
                case.judge(
                    &case.fit(1 + seed % 4, |fit| fit.method(method).settings(settings.clone())),
                )
            };
            let failed: Vec<_> = (0..CASES).filter(|seed| !solved(seed)).collect();
            assert!(100 * failed.len() <= CASES, "{loss:?}, {method}: {failed:?}");
        }
    }
}

#[test]
fn a_method_that_does_not_standardise_fails_honestly() {
    for seed in 0..30 {
        let case = Case::planted(seed, Loss::Ridge, true);
        let settings = Settings::new().max_iterations(500);
        case.judge(&case.fit(1, |fit| fit.method("golden-ratio").settings(settings)));
    }
}

fn ridge(rows: Vec<Vec<f64>>, x: &[f64], noise: impl Fn(usize) -> f64) -> Case {
    let twice =
        |(i, row): (usize, &Vec<f64>)| [1.0, -1.0].map(|sign| dot(row, x) + sign * noise(i));
    let labels = rows.iter().enumerate().flat_map(twice).collect();
    let rows = rows.into_iter().flat_map(|row| [row.clone(), row]).collect();
    Case { loss: Loss::Ridge, lambda: 0.0, radius: None, rows, labels, x: x.to_vec() }
}

/// At the start each entry of the gradient is 1e-12 of its terms, and the loss far from the least.
#[test]
fn a_small_gradient_of_collinear_features_is_not_enough() {
    let rows = (0..20).map(|i| vec![1.0, 1e6 + scattered(i)]).collect();
    let case = ridge(rows, &[0.0, 1.0], |_| 0.1);
    let mean = case.labels.iter().sum::<f64>() / 40.0;
    assert!(case.judge(&case.fit(2, |fit| fit.start(&[0.5 * mean, 0.5]))));
}

/// At the start the loss is the least to 26 digits, and the second coefficient is wrong.
#[test]
fn large_labels_do_not_hide_the_rows_of_small_ones() {
    let rows = vec![vec![1.0, 0.0], vec![0.0, 1.0]];
    let case = ridge(rows, &[0.0, 1.0], |i| if i == 0 { 1e8 } else { 0.0 });
    let Fitted { solution, .. } = case.fit(1, |fit| fit.start(&[0.0, 1.0 + 1e-5]));
    assert!(solution.is_solved() && (solution.x[1] - 1.0).abs() < 1e-7, "{solution:?}");
}

#[test]
fn nothing_to_fit() {
    for (feature, x, lambda) in [(0.0, 1.0, 0.0), (0.0, 1.0, 0.1), (2.0, 0.0, 0.0), (2.0, 0.0, 0.1)]
    {
        for method in ["auto", "anderson"] {
            let case = Case { lambda, ..ridge(vec![vec![feature, 0.0]], &[x, 0.0], |_| x) };
            let Fitted { solution, objective, .. } =
                case.fit(2, |fit| fit.method(method).start(&[3.0, 4.0]));
            assert!(solution.is_solved() && objective < 0.5 * x + 1e-15, "{solution:?}");
        }
    }
}

#[test]
fn beyond_a_thousand_features() {
    const N: usize = 1001;
    let draws = &mut Draws::new(1);
    let units: Vec<_> = (0..N).map(|_| draws.unit()).collect();
    let row = |i: usize| {
        let mut row = vec![0.0; N];
        for (j, a) in [(i.max(2), 1.0), (draws.below(N), 0.2), (0, 1.0), (1, 1e4 + draws.next())] {
            row[j.min(N - 1)] = a * units[j.min(N - 1)];
        }
        row
    };
    let rows = (0..N + 200).map(row).collect();
    let x: Vec<_> = units.iter().map(|unit| draws.next() / unit).collect();
    let case = ridge(rows, &x, |_| 0.1);
    let fitted = case.fit(2, |fit| fit);
    assert!(case.judge(&fitted) && fitted.solution.method == "anderson", "{}", fitted.solution);
}
