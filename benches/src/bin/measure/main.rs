//! The figures of docs/performance.md that need no peer: `measure NAME...`.

mod large;

use std::alloc::System;
use std::hint::black_box;
use std::ops::ControlFlow;
use std::time::Instant;

use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};
use varineq::operators::problems;
use varineq::{Game, Lcp, Matrix, Operator, Orthant, Set, Settings, Simplex, Solver};
use varineq_benches::{city, join_pool, noise};
use varineq_kernels::{Dense, vector};
use varineq_traffic::{Assignment, LinkCosts};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

fn main() -> Result {
    join_pool();
    std::env::args().skip(1).try_for_each(|name| match name.as_str() {
        "kernels" => kernels(),
        "evaluations" => evaluations(),
        "scaling" => scaling(),
        "city" => traffic(),
        "linear-time" => large::linear_time(),
        "membrane" => large::membrane(),
        _ => {
            Err("the names are kernels, evaluations, scaling, city, linear-time and membrane"
                .into())
        }
    })
}

fn live_megabytes() -> f64 {
    let stats = ALLOCATOR.stats();
    (stats.bytes_allocated - stats.bytes_deallocated) as f64 / 1e6
}

/// The least milliseconds of a hundred runs.
fn fastest<T>(mut run: impl FnMut() -> T) -> f64 {
    let once = |_| {
        let started = Instant::now();
        black_box(run());
        1e3 * started.elapsed().as_secs_f64()
    };
    (0..100).map(once).fold(f64::INFINITY, f64::min)
}

fn read(values: &[f64]) -> f64 {
    fastest(|| vector::sum([values], |[a]| a))
}

fn kernels() -> Result {
    for (n, threads) in [(1000, 1), (1000, 2), (4000, 1), (4000, 2)] {
        let (dense, x) = (Dense::new(n, noise(n * n)), noise(n));
        let (a, mut ax, mut atx) = (dense.view(), x.clone(), x.clone());
        let (mut scratch, pool) = (
            vec![0.0; a.scratch_len()],
            rayon::ThreadPoolBuilder::new().num_threads(threads).build()?,
        );
        let (read, fused) = pool.install(|| {
            (
                read(dense.values()),
                fastest(|| a.mul_both((&x, &mut ax), (&x, &mut atx), &mut scratch)),
            )
        });
        println!("n = {n}, {threads} threads: one read {read:.3} ms, fused product {fused:.3} ms");
    }
    Ok(())
}

/// The evaluations of `auto` and `golden-ratio` until `solved`. The operators give only values.
fn evaluations() -> Result {
    fn row(name: &str, mut operator: impl Operator, set: impl Set, start: f64) -> Result<f64> {
        let start = vec![start; set.dim()];
        let mut run = |method, settings: Settings| {
            let values = varineq::try_from_fn(start.len(), |x, f| operator.evaluate(x, f));
            Solver::new().method(method).settings(settings).start(&start).solve(values, &set)
        };
        // The golden ratio method's average is left unmeasured, which would cost it evaluations.
        let auto = run("auto", Settings::new())?;
        let golden = run("golden-ratio", Settings::new().check_every(u64::MAX))?;
        println!(
            "{name}: auto {} ({}), golden-ratio {} ({})",
            auto.evaluations, auto.status, golden.evaluations, golden.status
        );
        Ok(golden.evaluations as f64 / auto.evaluations as f64)
    }
    for seed in 1..4 {
        let (five, many, sun) =
            (problems::cournot(), problems::cournot_market(1000, seed), problems::sun(2000));
        let ratios = [
            row(
                "Harker–Pang 300",
                problems::harker_pang(300, seed)?,
                Simplex::with_total(300, 300.0)?,
                1.0,
            )?,
            row("Cournot 5", five.operator, five.set, 1.0)?,
            row("Cournot 1000", many.operator, many.set, 1.0)?,
            row("Sun 2000", sun.operator, sun.set, 0.0)?,
            row(
                "Kojima–Shindo",
                problems::kojima_shindo().operator,
                Simplex::with_total(4, 4.0)?,
                1.0,
            )?,
            row("obstacle 48", problems::obstacle(48, 0.0)?, Orthant::new(48 * 48), 0.0)?,
        ];
        println!(
            "seed {seed}: geometric mean {:.2}\n",
            ratios.iter().product::<f64>().powf(1.0 / 6.0)
        );
    }
    Ok(())
}

/// Memory and the time of steps 20 to 60, at two sizes of each family.
fn scaling() -> Result {
    fn row(
        name: &str,
        matrix: &Matrix,
        dim: usize,
        solve: impl FnOnce(&mut Solver<'_>) -> Result,
    ) -> Result {
        let (before, mut peak, mut times) = (live_megabytes(), 0.0_f64, Vec::with_capacity(61));
        solve(&mut Solver::new().settings(Settings::new().max_iterations(60)).observe(
            |progress| {
                peak = peak.max(live_megabytes() - before);
                times.push(progress.record.seconds);
                ControlFlow::Continue(())
            },
        ))?;
        let (step, entries, vector) =
            (1e3 * (times[60] - times[20]) / 40.0, matrix.storage().values(), 8e-6 * dim as f64);
        let (read, size) = (read(entries), 8e-6 * entries.len() as f64);
        println!(
            "{name}: entries {size:.0} MB, solver {peak:.0} MB = {:.0} vectors, step {step:.2} ms = {:.1} reads",
            peak / vector,
            step / read
        );
        Ok(())
    }
    for n in [1000, 3162, 10_000] {
        let game = Game::new(problems::uniform_game(n, n, 1)?);
        row(&format!("game {n}"), game.payoffs(), 2 * n, |solver| {
            Ok(solver.solve_game(&game).map(drop)?)
        })?;
    }
    for side in [316, 1000, 3162] {
        let operator = problems::obstacle(side, 0.0)?;
        let lcp = Lcp::new(operator.matrix().clone(), operator.offset())?;
        row(&format!("obstacle {side}"), operator.matrix(), side * side, |solver| {
            Ok(solver.solve_lcp(&lcp).map(drop)?)
        })?;
    }
    Ok(())
}

fn traffic() -> Result {
    let ((network, trips), mut peak) = (city(88, 224), 0.0_f64);
    let assignment = Assignment::new(&network, &trips)?.settings(Settings::new().tolerance(1e-10));
    let found = assignment
        .observe(|progress| {
            peak = peak.max(live_megabytes());
            println!(
                "round {}: gap {:.1e} after {:.1} s",
                progress.record.iteration, progress.record.measure, progress.record.seconds
            );
            ControlFlow::Continue(())
        })
        .solve(LinkCosts::new(&network))?;
    println!(
        "{} links, {} pairs, {peak:.0} MB between rounds\n{}",
        network.links().len(),
        trips.len(),
        found.solution
    );
    Ok(())
}
