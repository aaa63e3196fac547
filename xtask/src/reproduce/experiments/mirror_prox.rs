//! The two figures of the 2023 paper, and its methods with slack on a problem that needs them.

use varineq::diagnostics::{bounds, duality_gap, matrix_norm};
use varineq::geometry::{Euclidean, Geometry};
use varineq::methods::{Extragradient, Method, MirrorDescent, MirrorProx, Smoothness};
use varineq::operators::problems::{BoxSimplexGame, Ridge, soft_threshold};
use varineq::{Operator, Solver};
use varineq_plot::Axis;

use super::random;
use crate::Result;
use crate::reproduce::outcome::{Curve, Outcome, distance, quantity, trace};

pub fn box_simplex() -> Result<Outcome> {
    let (mut outcome, game) = (Outcome::default(), BoxSimplexGame::random(200, 1)?);
    let (set, start) = (game.geometry.set(), &game.start);
    let long_step = 0.5 / matrix_norm(game.operator.matrix());
    let gaps = |label, method: &mut dyn Method, operator: &mut dyn Operator| -> Result<Curve> {
        let [curve] = trace([label], method, operator, 100, |_, method| {
            Ok([duality_gap(&game.operator, set, method.point())?])
        })?;
        Ok(curve)
    };
    let classical = |label, step, operator: &mut dyn Operator| {
        gaps(label, &mut Extragradient::new(Euclidean::new(set), start, step)?, operator)
    };
    let axes = |gap: Axis| [Axis::linear("step"), gap];
    for (mu_y, mu_z) in [(1e-2, 1e-2), (1e-6, 1e-2_f64)] {
        let regularized = || game.regularized(mu_y, mu_z);
        let prox = |label, rule| {
            let method =
                &mut MirrorProx::new(game.geometry.clone(), start, mu_z.min(mu_y), 3.0, rule)?;
            gaps(label, method, &mut regularized()?)
        };
        let curves = [
            prox("adaptive mirror prox", Smoothness::Adaptive)?,
            prox("mirror prox, L = 3", Smoothness::Fixed)?,
            classical("extragradient, step 10", 10.0, &mut regularized()?)?,
            classical("extragradient, step 400", 400.0, &mut regularized()?)?,
        ];
        let case = format!("μ = {mu_y:e} for y and {mu_z:e} for z");
        let [floor, fixed, short, long] = curves.each_ref().map(Curve::last);
        outcome.claim(
            floor < fixed.min(short).min(long),
            format!("{case}: the adaptive method leads after 100 steps, at {floor:.1e}"),
        );
        outcome.refuted(
            fixed < short.min(long),
            format!("{case}: fixed L, at {fixed:.1e}, leads the classical method whatever its step: {short:.1e} with 10, and {long:.1e} with 400"),
        );
        let reached = curves[0].values().position(|gap| gap <= 1.1 * floor + 1e-13).unwrap_or(100);
        outcome.claim(reached <= 50, format!("{case}: the adaptive method is at the floor that the regularisation sets in {reached} steps"));
        outcome.chart(
            &format!("Box-simplex game, {case}"),
            axes(Axis::log("duality gap").shared()),
            1e-10,
            curves,
        );
    }
    let plain = classical("extragradient, step 1/(2‖A‖₂)", long_step, &mut game.operator.clone())?;
    let exact = plain.values().position(|gap| gap <= 1e-11).unwrap_or(100);
    outcome.claim(
        exact < 100,
        format!(
            "another problem: without regularisation, extragradient is exact after {exact} steps"
        ),
    );
    let axes = axes(Axis::log("duality gap").down_to(1e-10));
    outcome.chart("Another problem: the game without regularisation", axes, 1e-10, [plain]);
    Ok(outcome)
}

/// The objective above its minimum: for the adaptive method from L₀ = `first`, which takes so many `steps`, and for
/// 100 steps with L = 1 and of mirror descent.
fn ridge_curves(ridge: &Ridge, gamma: f64, first: f64, steps: u64) -> Result<[Curve; 3]> {
    let (geometry, start, mu) =
        (ridge.geometry(gamma)?, &ridge.start(), ridge.relative_modulus(gamma));
    let least =
        ridge.objective(&Solver::new().tolerance(1e-11).solve(ridge.operator(), geometry.set())?.x);
    let curve = |label: &str, method: &mut dyn Method, steps| -> Result<Curve> {
        let [curve] = trace([label], method, &mut ridge.operator(), steps, |_, method| {
            Ok([ridge.objective(method.point()) - least])
        })?;
        Ok(curve)
    };
    let prox = |lipschitz, rule| MirrorProx::new(geometry.clone(), start, mu, lipschitz, rule);
    Ok([
        curve(
            &format!("adaptive mirror prox, L₀ = {first}"),
            &mut prox(first, Smoothness::Adaptive)?,
            steps,
        )?,
        curve("mirror prox, L = 1", &mut prox(1.0, Smoothness::Fixed)?, 100)?,
        curve(
            "mirror descent, step 1",
            &mut MirrorDescent::new(geometry.clone(), start, 1.0)?,
            100,
        )?,
    ])
}

pub fn ridge() -> Result<Outcome> {
    let mut outcome = Outcome::default();
    let axes = |step: Axis| [step, Axis::log("objective above its minimum").down_to(1e-12)];
    let (exponential, cauchy) = (Ridge::exponential(0.1, 1)?, Ridge::cauchy(0.1, 1)?);
    let gamma = exponential.similarity();
    let curves = ridge_curves(&exponential, gamma, 3.0, 100)?;
    let [adaptive, fixed, descent] = curves.each_ref().map(|curve| curve.at(30.0));
    outcome.claim(
        descent < adaptive.min(fixed),
        format!("with the true γ = {gamma:.2}, mirror descent is the fastest"),
    );
    outcome.claim(
        adaptive < 0.5 * fixed,
        format!("the adaptive method leads the one with L = 1: {adaptive:.1e} against {fixed:.1e} at step 30"),
    );
    let from_one = ridge_curves(&exponential, gamma, 1.0, 30)?[0].last();
    outcome.claim(
        (from_one / fixed - 1.0).abs() < 0.1,
        format!("only from L₀ = 1 do the two coincide, at {from_one:.1e}"),
    );
    outcome.chart(
        "Ridge regression, exponential data, the true γ",
        axes(Axis::linear("step")),
        1e-9,
        curves,
    );

    for (name, ridge, steps) in [("exponential", exponential, 100), ("Cauchy", cauchy, 10_000)] {
        let [adaptive, fixed, descent] = ridge_curves(&ridge, 1e-2, 1.0, steps)?;
        let late = |curve: &Curve| curve.values().rev().take(20).fold(0.0, f64::max);
        outcome.claim(
            late(&adaptive) < adaptive.at(1.0)
                && late(&adaptive) < 0.1 * late(&fixed).min(late(&descent)),
            format!(
                "{name} data, γ = 1e-2: only the adaptive method descends, to {:.1e}",
                adaptive.last()
            ),
        );
        let mut step = Axis::linear("step");
        if steps > 100 {
            let text = format!(
                "on those data it converges: it is {:.0e} above the minimum after {steps} steps",
                adaptive.last()
            );
            outcome.refuted(adaptive.last() < 1.0, text);
            step = Axis::log("step");
        }
        let curves = [adaptive.chaotic_after(21), fixed.chaotic_after(6), descent.chaotic_after(6)];
        outcome.chart(
            &format!("Ridge regression, {name} data, γ = 0.01"),
            axes(step),
            1e-9,
            curves,
        );
    }
    Ok(outcome)
}

/// A run on an operator that is not Lipschitz, whose points end by jumping about within a band.
struct Levelling {
    /// The upper edge of V(x*, z) from each step on.
    curve: Curve,
    /// That edge in the second half of the run, and the mean slack of the test there.
    level: f64,
    slack: f64,
    keeps_bound: bool,
}

fn level_off(label: &str, rule: fn(f64) -> Smoothness, delta: f64) -> Result<Levelling> {
    const HALF: u64 = 100_000;
    let mut problem = soft_threshold(&random(20, 1), 0.3);
    let solution = problem.solution.ok_or("no solution")?;
    let mut method =
        MirrorProx::new(Euclidean::new(&problem.set), &problem.start, 1.0, 1.0, rule(delta))?;
    let mut last = 0.5 * distance(&problem.start, &solution).powi(2);
    let (mut level, mut mean_slack, mut keeps_bound) = (0.0_f64, 0.0, true);
    let [mut curve] = trace([label], &mut method, &mut problem.operator, 2 * HALF, |k, method| {
        let (v, l) = (0.5 * distance(method.point(), &solution).powi(2), quantity(method, "L")?);
        let slack = if rule(delta) == Smoothness::Slack(delta) { delta } else { l * delta };
        keeps_bound &= k == 0 || v <= bounds::mirror_prox_step(1.0, l, slack, last) * (1.0 + 1e-12);
        last = v;
        if k > HALF {
            (level, mean_slack) = (level.max(v), mean_slack + slack / HALF as f64);
        }
        Ok([v])
    })?;
    let mut later = 0.0_f64;
    curve.points.iter_mut().rev().for_each(|point| {
        later = later.max(point.1);
        point.1 = later;
    });
    curve.points.truncate(HALF as usize + 1);
    curve.points.retain(|point| point.0 <= 100.0 || point.0 % 100.0 == 0.0);
    Ok(Levelling { curve, level, slack: mean_slack, keeps_bound })
}

pub fn slack() -> Result<Outcome> {
    const DELTAS: [f64; 4] = [1e-1, 1e-2, 1e-3, 1e-4];
    let (mut outcome, mut finest) = (Outcome::default(), Vec::new());
    let axes = || [Axis::log("step k"), Axis::log("largest V(x*, z) from step k on").shared()];
    let rules: [fn(f64) -> Smoothness; 2] = [Smoothness::Slack, Smoothness::ScaledSlack];
    for (name, rule) in ["Algorithm 2", "Algorithm 3"].into_iter().zip(rules) {
        let runs = DELTAS.map(|delta| level_off(&format!("δ = {delta:e}"), rule, delta));
        let runs = runs.into_iter().collect::<Result<Vec<_>>>()?;
        outcome.claim(
            runs.iter().all(|run| run.keeps_bound),
            format!("{name} keeps its bound on V at every step"),
        );
        let listed = Vec::from_iter(runs.iter().map(|run| format!("{:.1e}", run.level))).join(", ");
        let falling =
            runs.windows(2).all(|pair| pair[1].level < 0.5 * pair[0].level && pair[1].level > 0.0);
        outcome.claim(falling, format!("{name} levels off, the lower the smaller δ is: {listed}"));
        finest.extend(runs.last().map(|run| (run.level, run.slack)));
        let curves = runs.into_iter().map(|run| run.curve);
        outcome.chart(&format!("{name} on F = x − a + c · sign(x)"), axes(), 1e-14, curves);
    }
    let ((plain, _), (scaled, slack)) = (finest[0], finest[1]);
    outcome.refuted(scaled < plain, format!("Algorithm 3 lessens the effect of δ = 1e-4: its level is {scaled:.1e}, against {plain:.1e}"));
    // One digit keeps the slack the same on every processor.
    let slack: f64 = format!("{slack:.0e}").parse()?;
    let equal = level_off(&format!("Algorithm 2, δ = {slack}"), Smoothness::Slack, slack)?;
    outcome.claim(
        (0.1..10.0).contains(&(scaled / equal.level)),
        format!(
            "its slack Lδ is then about {slack}, with which Algorithm 2 has a like level, {:.1e}",
            equal.level
        ),
    );
    let scaled = level_off("Algorithm 3, δ = 1e-4", Smoothness::ScaledSlack, DELTAS[3])?;
    outcome.chart("Both at about the same slack", axes(), 1e-14, [equal.curve, scaled.curve]);
    Ok(outcome)
}
