//! Large banded and sparse problems, linear and not.

use std::time::Instant;

use varineq::{Formulas, Lcp, Matrix, Orthant, Pattern, from_fn, with_jacobian};

use crate::Result;

/// One implicit step of a year for an American put with the strike 100, on `n` points up to 400. The
/// unknown is the price above the payoff.
fn american_put(n: usize) -> Result<Lcp> {
    let (volatility, rate) = (0.3, 0.05);
    let payoff = |i: usize| (100.0 - 400.0 * i as f64 / (n + 1) as f64).max(0.0);
    let (mut triplets, mut offset) = (Vec::new(), Vec::new());
    for i in 1..=n {
        let (diffusion, drift) = (0.5 * (volatility * i as f64).powi(2), 0.5 * rate * i as f64);
        let row = [
            (i - 1, drift - diffusion),
            (i, 1.0 + 2.0 * diffusion + rate),
            (i + 1, -drift - diffusion),
        ];
        triplets.extend(
            row.iter().filter(|entry| (1..=n).contains(&entry.0)).map(|&(j, a)| (i - 1, j - 1, a)),
        );
        offset.push(row.iter().map(|&(j, a)| a * payoff(j)).sum::<f64>() - payoff(i));
    }
    Ok(Lcp::new(Matrix::from_triplets(n, n, &triplets)?, offset)?)
}

/// The least time of five, each on a problem made anew.
fn report(name: &str, mut solve: impl FnMut() -> Result<(varineq::Solution, f64)>) -> Result {
    let runs = (0..5).map(|_| solve()).collect::<Result<Vec<_>>>()?;
    let seconds = runs.iter().map(|run| run.1).fold(f64::INFINITY, f64::min);
    let varineq::Solution { status, method, iterations, .. } = &runs[0].0;
    println!("{name}: {seconds:.3} s, {status} by {method} in {iterations} steps");
    Ok(())
}

/// Two families at sizes ten times apart.
pub fn linear_time() -> Result {
    for n in [100_000, 1_000_000] {
        report(&format!("American put, {n} points"), || {
            let solution = american_put(n)?.solve()?;
            let seconds = solution.seconds;
            Ok((solution, seconds))
        })?;
    }
    for n in [10_000, 100_000] {
        let names = Vec::from_iter((0..n).map(|i| format!("x{i}")));
        let row = |i: usize| {
            format!("3*x{i} + x{i}^3 - x{} - x{} - sin({i})", i.max(1) - 1, (n - 1).min(i + 1))
        };
        let rows = Vec::from_iter((0..n).map(row));
        report(&format!("A chain of {n} formulas, compiled and solved"), || {
            let started = Instant::now();
            let solution =
                varineq::solve(Formulas::new(&names, &rows).compile()?, Orthant::new(n))?;
            Ok((solution, started.elapsed().as_secs_f64()))
        })?;
    }
    Ok(())
}

/// −Δu + u³ + load ≥ 0 and u ≥ 0 on a 500 × 500 grid, with u = 0.3 around it, from a Jacobian.
pub fn membrane() -> Result {
    const SIDE: usize = 500;
    let (n, area) = (SIDE * SIDE, ((SIDE + 1) as f64).powi(-2));
    let neighbours = |i: usize| {
        let (row, column) = (i / SIDE, i % SIDE);
        let sides = [
            (row > 0, -(SIDE as isize)),
            (column > 0, -1),
            (column + 1 < SIDE, 1),
            (row + 1 < SIDE, SIDE as isize),
        ];
        sides.map(|(inside, step)| inside.then(|| i.wrapping_add_signed(step)))
    };
    let values = from_fn(n, |u, f| {
        for (i, f) in f.iter_mut().enumerate() {
            let around: f64 = neighbours(i).iter().map(|j| j.map_or(0.3, |j| u[j])).sum();
            *f = 4.0 * u[i] - around + area * (100.0 * u[i].powi(3) + 8.0);
        }
    });
    let places =
        (0..n).flat_map(|i| neighbours(i).into_iter().flatten().chain([i]).map(move |j| (i, j)));
    let operator = with_jacobian(values, Some(Pattern::new(n, places)?), |u, jacobian| {
        for (i, u) in u.iter().enumerate() {
            jacobian.add(i, i, 4.0 + 300.0 * area * u * u);
            neighbours(i).into_iter().flatten().for_each(|j| jacobian.add(i, j, -1.0));
        }
    })?;
    let solution = varineq::solve(operator, Orthant::new(n))?;
    let varineq::Solution { status, method, iterations, seconds, .. } = solution;
    println!("Membrane: {seconds:.1} s, {status} by {method} in {iterations} steps");
    Ok(())
}
