//! `varineq-games`, and the plans of a tree.

use varineq::geometry::{DilatedEntropy, Point, Treeplex};
use varineq::operators::Bilinear;
use varineq::{Operator, Set, Solver};
use varineq_formats::{ByPlayer, Report};
use varineq_games::{InformationSet, Nash, StrategicGame, Tree, TreeBuilder, TreeEquilibrium};

use crate::{Outcome, STRATEGIES, assert_close, matrix, payoffs};

#[test]
fn strategic_games() -> Outcome {
    let listed = StrategicGame::new(
        &[2_usize, 2],
        vec![vec![2.0, 0.0, 0.0, 1.0], vec![-2.0, 0.0, 0.0, -1.0]],
    )?;
    let tables = StrategicGame::bimatrix(&payoffs(), &matrix(&[[-2.0, 0.0], [0.0, -1.0]]))?;
    assert_eq!(listed.moves(), [2_usize, 2]);
    for nash in [listed.solve()?, tables.solve_with(&mut Solver::new())?] {
        let report = Report::from(&nash);
        assert!(matches!(report.strategies, Some(ByPlayer::Moves(own)) if own == nash.strategies));
        assert!(
            nash.to_string().contains("solved") && report.payoffs.as_ref() == Some(&nash.payoffs)
        );
        let Nash { strategies, payoffs, value, solution, .. } = nash;
        assert!(solution.is_solved());
        assert_close(&strategies.concat(), &STRATEGIES);
        assert_close(&[payoffs[1], value.unwrap()], &[-2.0 / 3.0, 2.0 / 3.0]);
    }
    Ok(())
}

#[test]
fn a_tree() -> Outcome {
    // The same game, which chance calls off half of the time.
    let mut builder = TreeBuilder::new(["row", "column"]);
    builder.chance(&[0.5, 0.5])?;
    builder.leaf(0.0)?;
    builder.decision(0_usize, "first", &["up", "down"])?;
    for ends in [[2.0, 0.0], [0.0, 1.0]] {
        builder.decision(1, "second", &["left", "right"])?;
        ends.into_iter().try_for_each(|payoff| builder.leaf(payoff))?;
    }
    let tree: Tree = builder.build()?;
    let InformationSet { name, moves, number, .. } = &tree.information_sets()[1][0];
    let _: &u64 = number;
    assert_eq!([&tree.players()[1], name, &moves[0]], ["column", "second", "left"]);
    let (plans, operator): (&[Treeplex; 2], Bilinear) = (tree.plans(), tree.operator());
    assert_eq!(plans[0].dim() + plans[1].dim(), operator.dim());
    for found in [tree.solve()?, tree.solve_with(&mut Solver::new())?] {
        assert!(
            matches!(Report::from(&found).strategies, Some(ByPlayer::Sets(own)) if own == found.strategies)
        );
        let TreeEquilibrium { value, payoffs, strategies, solution, .. } = found;
        let _: [f64; 2] = payoffs;
        assert!(solution.is_solved());
        assert_close(&strategies.concat().concat(), &STRATEGIES);
        assert_close(&[value], &[1.0 / 3.0]);
    }
    Ok(())
}

#[test]
fn plans_and_their_entropy() -> Outcome {
    let (plans, mut x) =
        (Treeplex::new([(0_usize, 2_usize), (2, 2)])?, [1.0, 0.5, 0.5, 0.25, 0.75]);
    assert_eq!(plans.information_sets().next_back(), Some((2, 3..5)));
    plans.make_plan(&mut x);
    assert_close(
        Point::new(&mut DilatedEntropy::new(&plans)?, &x)?.x(),
        &[1.0, 0.5, 0.5, 0.125, 0.375],
    );
    plans.make_behaviour(&mut x);
    assert_close(&x[3..], &[0.25, 0.75]);
    Ok(())
}
