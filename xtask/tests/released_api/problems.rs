//! The test problems of `varineq::operators::problems`.

use std::sync::Arc;

use varineq::geometry::{BoxSimplex, Geometry};
use varineq::operators::Bilinear;
use varineq::operators::problems::{self, BoxSimplexGame, Ridge, TestProblem};
use varineq::{Affine, Game, Matrix, Operator, Set};

use crate::{N, Outcome, assert_close, value};

const SEED: u64 = 1;

#[test]
fn named_problems() {
    let named: [(TestProblem, usize); _] = [
        (problems::cournot(), 5),
        (problems::cournot_market(N, SEED), N),
        (problems::josephy(), 4),
        (problems::kojima_shindo(), 4),
        (problems::mathiesen(), 4),
        (problems::river_basin(), 3),
        (problems::sun(N), N),
        (problems::two_way_traffic(), 5),
        (problems::line_of_solutions(), 3),
        (problems::pseudomonotone(), 2),
        (problems::stonyakin(), 20),
    ];
    for (TestProblem { operator, set, start, .. }, dim) in named {
        let operator: Box<dyn Operator + Send> = operator;
        let (set, start): (Arc<dyn Set + Send + Sync>, Vec<f64>) = (set, start);
        assert_eq!([operator.dim(), set.dim(), start.len()], [dim; 3]);
    }
    let problem = problems::soft_threshold(&[3.0, -0.5], 1.0);
    assert_eq!(problem.solution, Some(vec![2.0_f64, 0.0]));
    assert_eq!([problem.lipschitz, problem.strong_monotonicity], [None, Some(1.0_f64)]);
    assert_eq!(problem.constraints, None::<(Matrix, Vec<f64>)>);
}

#[test]
fn families() -> Outcome {
    let games = [problems::uniform_game(N, N, SEED)?, problems::sparse_game(N, 1_usize, SEED)?];
    assert_eq!(games.each_ref().map(Matrix::rows), [N; 2]);
    assert_close(&[Game::new(problems::blotto(3_usize, N)?).solve()?.value], &[0.0]);
    let operators = [problems::harker_pang(N, SEED)?, problems::obstacle(N, 0.5)?];
    assert_eq!(operators.each_ref().map(Affine::dim), [N, N * N]);

    let game = BoxSimplexGame::random(N, SEED)?;
    let regularized = game.regularized(0.0, 0.0)?;
    let BoxSimplexGame { operator, geometry, start, .. } = game;
    let (operator, geometry, start): (Bilinear, BoxSimplex, Vec<f64>) = (operator, geometry, start);
    assert_eq!(geometry.set().dim(), 2 * N);
    assert_close(&value(regularized, &start), &value(operator, &start));

    for ridge in [Ridge::exponential(0.1, SEED)?, Ridge::cauchy(0.1, SEED)?] {
        let (operator, start, gamma): (Affine, Vec<f64>, f64) =
            (ridge.operator(), ridge.start(), ridge.similarity());
        assert_eq!(ridge.geometry(gamma)?.clone().set().dim(), operator.dim());
        assert!(ridge.objective(&start) > 0.0);
        assert_close(&[ridge.relative_modulus(0.0)], &[1.0]);
    }
    Ok(())
}
