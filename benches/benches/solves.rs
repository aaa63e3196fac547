//! Whole solves with the default options, scaling and transposing included.
#![allow(missing_docs)]

use criterion::{BatchSize, Criterion, SamplingMode, criterion_group, criterion_main};
use varineq::operators::problems;
use varineq::{Game, Lcp, Matrix};
use varineq_benches::{fresh, join_pool};

fn bench(
    criterion: &mut Criterion,
    name: &str,
    matrix: &Matrix,
    solve: impl Fn(Matrix) -> varineq::Solution,
) {
    let mut group = criterion.benchmark_group("solve");
    group.sample_size(10).sampling_mode(SamplingMode::Flat).bench_function(name, |b| {
        b.iter_batched(
            || fresh(matrix),
            |matrix| assert!(solve(matrix).is_solved()),
            BatchSize::PerIteration,
        );
    });
}

fn solves(criterion: &mut Criterion) {
    join_pool();
    for (name, payoffs) in [
        ("game 10", problems::uniform_game(10, 10, 1)),
        ("game 1000", problems::uniform_game(1000, 1000, 1)),
        ("blotto 1001", problems::blotto(10, 5)),
    ] {
        bench(criterion, name, &payoffs.unwrap(), |payoffs| {
            Game::new(payoffs).solve().unwrap().solution
        });
    }
    for (name, operator) in [
        ("harker-pang 10", problems::harker_pang(10, 1)),
        ("harker-pang 2000", problems::harker_pang(2000, 1)),
        ("obstacle 256", problems::obstacle(256, 0.0)),
        ("convection 256", problems::obstacle(256, 20.0)),
    ] {
        let operator = operator.unwrap();
        bench(criterion, name, operator.matrix(), |m| {
            Lcp::new(m, operator.offset()).unwrap().solve().unwrap()
        });
    }
}

criterion_group!(benches, solves);
criterion_main!(benches);
