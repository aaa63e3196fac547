//! The tree, and the result.

use std::fmt;
use std::ops::Range;

use varineq::geometry::{Error as Invalid, Treeplex, central_point};
use varineq::lowered::Lowered;
use varineq::operators::Bilinear;
use varineq::{Error, Solution, Solver};

use super::leaves::Leaves;
use super::plan::Plan;

/// A game of two players with opposed interests and perfect recall. A [`TreeBuilder`](crate::TreeBuilder) makes one.
#[derive(Clone, Debug)]
pub struct Tree {
    pub(super) leaves: Leaves,
    pub(super) names: [String; 2],
    pub(super) sets: [Vec<InformationSet>; 2],
    /// The sum of the two payoffs.
    #[doc(hidden)]
    pub total: f64,
}

/// Nodes that their player cannot tell apart.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InformationSet {
    /// Its name.
    pub name: String,
    /// The names of its moves.
    pub moves: Vec<String>,
    /// Its number in a file, or else its place from 1.
    pub number: u64,
    /// The entries of a plan for the move before it, and for its first move.
    pub(super) parent: u32,
    pub(super) first: usize,
}

/// The outcome of solving a [`Tree`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TreeEquilibrium {
    /// The expected payoff of player 0.
    pub value: f64,
    /// That of each player. They add up to 0, or to the constant sum of a file.
    pub payoffs: [f64; 2],
    /// For each player and each of its [information sets](Tree::information_sets), the probabilities of the moves.
    ///
    /// Where only the opponent avoids a set, they still deter it. Where the player's own moves avoid it, they mean nothing.
    pub strategies: [Vec<Vec<f64>>; 2],
    /// The status and the counts. Its point is those probabilities one after another, which is also the form of a start.
    /// Observers see both players' [plans](Treeplex).
    pub solution: Solution,
}

impl InformationSet {
    pub(super) fn entries(&self) -> Range<usize> {
        self.first..self.first + self.moves.len()
    }
}

impl Tree {
    /// The names of the players.
    pub fn players(&self) -> &[String; 2] {
        &self.names
    }

    /// Each player's information sets, in the order of their numbers.
    pub fn information_sets(&self) -> &[Vec<InformationSet>; 2] {
        &self.sets
    }

    /// Each player's plans.
    pub fn plans(&self) -> &[Treeplex; 2] {
        &self.leaves.form.plans
    }

    /// The operator on the product of those plans. If all payoffs have one sign, the one nearest 0 is taken off them.
    pub fn operator(&self) -> Bilinear {
        Bilinear::new(self.leaves.form.matrix.clone())
    }

    /// Solves with the default options.
    pub fn solve(&self) -> Result<TreeEquilibrium, Error> {
        self.solve_with(&mut Solver::new())
    }

    /// Solves with the options of a `solver`. For a published method, [`Distance::Entropy`](varineq::Distance::Entropy) is the dilated entropy.
    pub fn solve_with(&self, solver: &mut Solver<'_>) -> Result<TreeEquilibrium, Error> {
        let (form, set) = (&self.leaves.form, self.leaves.form.set());
        let sets = |player: usize| {
            self.sets[player].iter().map(move |own| own.entries()).map(move |own| {
                let first = form.entries(player).start;
                first + own.start..first + own.end
            })
        };
        let listed = Vec::from_iter(sets(0).chain(sets(1)).flatten());
        let (mut start, prefers_start) = (central_point(&set, 1.0), solver.given_start().is_some());
        if let Some(given) = solver.given_start() {
            Invalid::check_vector("the start", given, listed.len())?;
            listed.iter().zip(given).for_each(|(&k, &p)| start[k] = p);
            form.make_plans(&mut start);
        }
        let lowered = Lowered {
            starts: vec![start],
            prefers_start,
            specialist: Some(&Plan(&self.leaves)),
            ..Lowered::default()
        };
        let mut solution = solver.solve_lowered(&mut self.operator(), &set, &lowered)?;

        let mut x = std::mem::take(&mut solution.x);
        form.make_plans(&mut x);
        let value = self.leaves.value(&x);
        (0..2).for_each(|player| form.plans[player].make_behaviour(&mut x[form.entries(player)]));
        solution.x = listed.iter().map(|&k| x[k]).collect();
        Ok(TreeEquilibrium {
            payoffs: [value, self.total - value],
            value,
            strategies: [0, 1].map(|player| sets(player).map(|own| x[own].to_vec()).collect()),
            solution,
        })
    }
}

impl fmt::Display for TreeEquilibrium {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\nvalue {}", self.solution, self.value)
    }
}
