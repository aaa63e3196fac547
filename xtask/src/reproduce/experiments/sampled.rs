//! A game that the methods know only by samples. No paper has this experiment.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq::experiment::{Merit, Recording, Variant};
use varineq::operators::Bilinear;
use varineq::{Distance, Matrix, Operator, Parameters, Product, Record, Simplex, Solver, from_fn};
use varineq_plot::Axis;

use super::random;
use crate::Result;
use crate::reproduce::outcome::{Curve, Outcome};

const N: usize = 100;
const STEPS: u64 = 10_000;
const SEEDS: [u64; 5] = [1, 2, 3, 4, 5];

/// Each player draws a move from their strategy, and the other sees the payoffs against it. The mean is (−Ay, Aᵀx).
fn samples(payoffs: Matrix, seed: u64) -> impl Operator {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    from_fn(2 * N, move |point, out| {
        let [i, j] = [&point[..N], &point[N..]].map(|strategy| {
            let mut rest: f64 = rng.random();
            let mut is_drawn = |share: &f64| {
                rest -= share;
                rest < 0.0
            };
            strategy.iter().position(&mut is_drawn).unwrap_or(N - 1)
        });
        (0..N).for_each(|k| (out[k], out[N + k]) = (-payoffs.get(k, j), payoffs.get(i, k)));
    })
}

pub fn game() -> Result<Outcome> {
    let payoffs = Matrix::from_row_major(N, N, random(N * N, 1))?;
    let set = Product::new().with(Simplex::new(N)).with(Simplex::new(N));
    let variant =
        |method, label, parameters| Variant::new(method).label(label).parameters(parameters);
    let variants = [
        variant("bregman-extragradient", "Bregman, adaptive step", Parameters::new().step(0.5)),
        variant("mirror-prox", "mirror prox, step 0.02", Parameters::new().lipschitz(50.0)),
        variant(
            "extragradient",
            "mirror prox, step 0.5/√(k + 1)",
            Parameters::new().formula("step", "0.5 / sqrt(k + 1)")?,
        ),
    ];
    let solver = Solver::new().distance(Distance::Entropy).max_iterations(STEPS);
    let exact = &mut Bilinear::new(payoffs.clone());
    let sampler = move |seed| samples(payoffs.clone(), seed);
    let trials = (solver.record(Recording::new(Merit::Gap).every(50))).compare_sampled(
        sampler,
        &SEEDS,
        Some(exact),
        set,
        &variants,
    )?;

    let (mut trials, mut curves) = (trials.into_iter(), Vec::new());
    for _ in &variants {
        let (mut label, mut runs) = (String::new(), Vec::new());
        for trial in trials.by_ref().take(SEEDS.len()) {
            let point = |record: &Record| Some((record.iteration as f64, record.merit_average?));
            runs.push(trial.outcome?.history.iter().filter_map(point).collect());
            label = trial.label;
        }
        curves.push(Curve::median(&label, runs));
    }
    let mut outcome = Outcome::default();
    let (first, bregman) = (curves[0].at(0.0), curves[0].last());
    outcome.claim(
        bregman > 0.9 * curves[0].at(100.0),
        format!("the Bregman method takes the noise for a steep F and stands still, at a gap of {bregman:.2} after {first:.2} at the start"),
    );
    for curve in &curves[1..] {
        outcome.claim(
            curve.last() < 0.4 * first,
            format!("{} brings the median gap to {:.3}", curve.label, curve.last()),
        );
    }
    let axes = [Axis::log("step"), Axis::log("duality gap at the average")];
    outcome.chart("Ours: a 100 × 100 game known by samples, over five seeds", axes, 0.0, curves);
    Ok(outcome)
}
