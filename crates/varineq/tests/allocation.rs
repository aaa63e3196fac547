//! A first-order step allocates nothing, and neither does the driver around it.

use std::alloc::System;
use std::ops::ControlFlow;

use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};
use varineq::methods::{Halpern, Method, Oracle};
use varineq::operators::{Bilinear, problems};
use varineq::{Orthant, Settings, Solver};

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

fn allocations() -> usize {
    let stats = ALLOCATOR.stats();
    stats.allocations + stats.reallocations
}

/// The allocations from step 2 to step 70 of a solve.
fn in_solve(method: &str, solve: impl FnOnce(&mut Solver<'_>)) -> usize {
    let mut counts = Vec::with_capacity(2);
    let settings = Settings::new().tolerance(0.0).max_iterations(70);
    solve(&mut Solver::new().method(method).settings(settings).observe(|progress| {
        if matches!(progress.record.iteration, 2 | 70) {
            counts.push(allocations());
        }
        ControlFlow::Continue(())
    }));
    counts[1] - counts[0]
}

/// One test, since the count is shared by all threads.
#[test]
fn steps_allocate_nothing() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    pool.broadcast(|_| rayon::yield_now());
    pool.install(|| {
        // The larger sizes are shared between the threads.
        for side in [30, 200] {
            let obstacle = problems::obstacle(side, 20.0).unwrap();
            let solve = |solver: &mut Solver<'_>| {
                drop(solver.solve(obstacle.clone(), Orthant::new(side * side)))
            };
            assert_eq!(in_solve("anderson", solve), 0);
            if side > 30 {
                assert_eq!(in_solve("relaxation", solve), 0);
            }
        }
        let operator = problems::obstacle(12, 5.0).unwrap();
        for info in varineq::catalog().iter().skip_while(|info| info.name != "projection") {
            let solve =
                |solver: &mut Solver<'_>| drop(solver.solve(operator.clone(), Orthant::new(144)));
            assert_eq!(in_solve(info.name, solve), 0, "{}", info.name);
        }
        let market = problems::cournot_market(300, 1);
        assert_eq!(in_solve("auto", |solver| drop(solver.solve(market.operator, market.set))), 0);

        for payoffs in [problems::uniform_game(300, 400, 1), problems::sparse_game(2500, 20, 1)] {
            let payoffs = payoffs.unwrap();
            let start = vec![0.0; payoffs.rows() + payoffs.columns()];
            let mut method = Halpern::new(&payoffs, &start).unwrap().without_finish();
            let mut operator = Bilinear::new(payoffs);
            let mut f = Oracle::new(&mut operator);
            method.step(&mut f).unwrap();
            let before = allocations();
            // Enough steps for the metric to be fitted.
            for _ in 0..400 {
                method.step(&mut f).unwrap();
            }
            assert_eq!(allocations(), before);
        }
    });
}
