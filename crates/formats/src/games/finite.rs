//! A game of any kind, from its files to its report.

use std::path::Path;

use varineq::operators::Bilinear;
use varineq::{Game, Matrix, Operator, Solution, Solver};
use varineq_games::{Nash, StrategicGame, Tree, TreeEquilibrium};

use super::{efg, nfg};
use crate::arrays::grid::Grid;
use crate::error::Fault;
use crate::results::by_player::{ByPlayer, entry_names};
use crate::{Error, Layout, NamedMatrix, Part, Reader, Report};

/// A zero-sum matrix, a strategic game or a tree, with its names.
#[derive(Debug)]
pub struct FiniteGame {
    kind: Kind,
    players: Option<Vec<String>>,
    /// For each player of a matrix or a strategic game, the names of its moves.
    moves: Vec<Option<Vec<String>>>,
    /// The name of each entry of a point, unless the game is a matrix game.
    entries: Option<Vec<String>>,
}

#[derive(Debug)]
enum Kind {
    Matrix(Matrix),
    Strategic(StrategicGame),
    Tree(Box<Tree>),
}

/// What a file may hold.
enum Content {
    Table(Grid),
    Gambit(FiniteGame),
}

impl From<Grid> for Content {
    fn from(grid: Grid) -> Self {
        Self::Table(grid)
    }
}

impl From<NamedMatrix> for FiniteGame {
    fn from(NamedMatrix { matrix, row_names, column_names }: NamedMatrix) -> Self {
        Self { moves: vec![row_names, column_names], ..matrix.into() }
    }
}

impl From<Matrix> for FiniteGame {
    fn from(payoffs: Matrix) -> Self {
        Self { kind: Kind::Matrix(payoffs), players: None, moves: vec![None; 2], entries: None }
    }
}

impl FiniteGame {
    /// Reads a table of the row player's payoffs, or a Gambit file.
    pub fn read(reader: &Reader, path: &Path) -> Result<Self, Error> {
        let gambit = |text: &str| Some(Self::parse(text)?.map(Content::Gambit));
        match reader.table_or(path, &gambit)? {
            Content::Table(grid) => reader.accept_matrix(path, grid).map(Self::from),
            Content::Gambit(game) => {
                reader.note(path, game.summary());
                Ok(game)
            }
        }
    }

    /// Reads the row player's payoffs and the column player's. In both the row player chooses the row.
    pub fn read_tables(reader: &Reader, paths: [&Path; 2]) -> Result<Self, Error> {
        let [row, column] = paths.map(|path| reader.matrix(path, &Layout::new()));
        let (row, column) = (row?, column?);
        let game = StrategicGame::bimatrix(&row.matrix, &column.matrix).map_err(Fault::new);
        let both = [
            ("rows", row.row_names, column.row_names),
            ("columns", row.column_names, column.column_names),
        ];
        let names = both.into_iter().map(|(axis, first, second)| match (&first, &second) {
            (Some(first), Some(second)) if let Some((a, b)) = first.iter().zip(second).find(|(a, b)| a != b) => {
                let [a, b] = [a, b].map(|name| crate::error::quoted(name));
                Err(Fault::new(format!("its {axis} have {b} where the row player's table has {a}; both tables need the same names in one order")))
            }
            _ => Ok(first.or(second)),
        });
        let named =
            game.and_then(|game| Ok(Self::strategic(game, None, names.collect::<Result<_, _>>()?)));
        named.map_err(|fault| fault.in_file(paths[1]))
    }

    /// `None` if the `text` is in neither of Gambit's formats.
    pub(crate) fn parse(text: &str) -> Option<Result<Self, Fault>> {
        if nfg::is_nfg(text) {
            return Some(
                nfg::parse(text)
                    .map(|file| Self::strategic(file.game, Some(file.players), file.moves)),
            );
        }
        efg::is_efg(text).then(|| {
            efg::parse(text).map(|tree| Self::named(Kind::Tree(tree.into()), None, Vec::new()))
        })
    }

    /// A strategic `game`, with any names of its `players`, and for each of them any of its `moves`.
    pub fn strategic(
        game: StrategicGame,
        players: Option<Vec<String>>,
        moves: Vec<Option<Vec<String>>>,
    ) -> Self {
        match game.varying_sum() {
            None => Self { kind: Kind::Strategic(game), players, moves, entries: None },
            Some(_) => Self::named(Kind::Strategic(game), players, moves),
        }
    }

    fn named(kind: Kind, players: Option<Vec<String>>, moves: Vec<Option<Vec<String>>>) -> Self {
        let own = Self { kind, players, moves, entries: None };
        let (players, sets, moves) = own.names();
        let moves = moves.unwrap_or_else(|| own.numbered_moves());
        Self { entries: Some(entry_names(players.as_deref(), sets.as_deref(), &moves)), ..own }
    }

    /// Each player's number of moves, in all its information sets.
    fn counts(&self) -> Vec<usize> {
        match &self.kind {
            Kind::Matrix(payoffs) => vec![payoffs.rows(), payoffs.columns()],
            Kind::Strategic(game) => game.moves().to_vec(),
            Kind::Tree(tree) => tree
                .information_sets()
                .iter()
                .map(|sets| sets.iter().map(|set| set.moves.len()).sum())
                .collect(),
        }
    }

    /// With its number for each move that has no name.
    fn numbered_moves(&self) -> ByPlayer<String> {
        ByPlayer::Moves(
            self.counts()
                .into_iter()
                .zip(&self.moves)
                .map(|(count, names)| or_numbers(names.as_deref().unwrap_or_default(), count))
                .collect(),
        )
    }

    /// Those of the players, of their information sets, and of the moves.
    #[expect(clippy::type_complexity)]
    fn names(&self) -> (Option<Vec<String>>, Option<Vec<Vec<String>>>, Option<ByPlayer<String>>) {
        let Kind::Tree(tree) = &self.kind else {
            return (
                self.players.clone(),
                None,
                self.moves.iter().any(Option::is_some).then(|| self.numbered_moves()),
            );
        };
        let all = || tree.information_sets().iter();
        let sets =
            all().map(|sets| {
                sets.iter()
                    .map(|set| {
                        if set.name.is_empty() { set.number.to_string() } else { set.name.clone() }
                    })
                    .collect()
            });
        let moves = all()
            .map(|sets| sets.iter().map(|set| or_numbers(&set.moves, set.moves.len())).collect());
        (Some(tree.players().to_vec()), Some(sets.collect()), Some(ByPlayer::Sets(moves.collect())))
    }

    pub(crate) fn summary(&self) -> String {
        let size = Vec::from_iter(self.counts().iter().map(usize::to_string)).join(" × ");
        match &self.kind {
            Kind::Tree(tree) => {
                let [first, second] = tree.information_sets().each_ref().map(Vec::len);
                format!("a tree with {first} and {second} information sets")
            }
            _ => format!(
                "a game of {size}, {} names",
                if self.moves.iter().any(Option::is_some) { "with" } else { "without" }
            ),
        }
    }

    /// F, on the players' probabilities or plans.
    pub fn operator(&self) -> Box<dyn Operator + Send> {
        match &self.kind {
            Kind::Matrix(payoffs) => Box::new(Bilinear::new(payoffs.clone())),
            Kind::Strategic(game) => Box::new(game.operator()),
            Kind::Tree(tree) => Box::new(tree.operator()),
        }
    }

    /// What a point of a result consists of.
    pub fn parts(&self) -> [Part<'_>; 2] {
        match &self.entries {
            Some(names) => [("x", names.len(), Some(names)), ("multiplier", 0, None)],
            None => [0, 1].map(|player| {
                (["row", "column"][player], self.counts()[player], self.moves[player].as_deref())
            }),
        }
    }

    /// Solves with `solver`.
    pub fn solve(&self, solver: &mut Solver<'_>) -> Result<(Solution, Report), varineq::Error> {
        let strategic = |found: Nash| (Report::from(&found), found.solution);
        let (mut report, solution) = match &self.kind {
            Kind::Matrix(payoffs) if solver.has_method("logit") => {
                strategic(StrategicGame::zero_sum(payoffs)?.solve_with(solver)?)
            }
            Kind::Matrix(payoffs) => {
                let found = solver.solve_game(&Game::new(payoffs.clone()))?;
                let strategies = ByPlayer::Moves(vec![
                    found.row_strategy().to_vec(),
                    found.column_strategy().to_vec(),
                ]);
                let mut report = Report::from(&found);
                (report.strategies, report.payoffs) =
                    (Some(strategies), Some(vec![found.value, 0.0 - found.value]));
                (report, found.solution)
            }
            Kind::Strategic(game) => strategic(game.solve_with(solver)?),
            Kind::Tree(tree) => tree
                .solve_with(solver)
                .map(|found: TreeEquilibrium| (Report::from(&found), found.solution))?,
        };
        (report.player_names, report.set_names, report.move_names) = self.names();
        Ok((solution, if self.entries.is_none() { report.named(&self.parts()) } else { report }))
    }
}

/// The `names` of so many moves, with its number from 1 for each that has none.
fn or_numbers(names: &[String], count: usize) -> Vec<String> {
    (0..count)
        .map(|k| {
            names
                .get(k)
                .filter(|name| !name.is_empty())
                .map_or_else(|| (k + 1).to_string(), String::clone)
        })
        .collect()
}
