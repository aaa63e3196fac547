//! Gambit's format for strategic games.

use varineq_games::StrategicGame;
use varineq_kernels::memory;

use super::tokens::{Tokens, has_head};
use crate::arrays::grid::{Entries, Grid, zeros};
use crate::error::Fault;

pub(crate) fn is_nfg(text: &str) -> bool {
    has_head(text, "NFG")
}

/// What a file holds.
pub(crate) struct Nfg {
    pub game: StrategicGame,
    pub players: Vec<String>,
    /// For each player, the names of its moves, if the file has them.
    pub moves: Vec<Option<Vec<String>>>,
    /// The line of each profile of moves, in the order of the file.
    lines: Vec<usize>,
}

/// The file lists the first player's moves fastest. It has either all players' payoffs for each profile of moves, or the number of an outcome.
pub(crate) fn parse(text: &str) -> Result<Nfg, Fault> {
    let (mut tokens, players) = Tokens::after_head(text, ["NFG", "1"])?;
    let strategies = tokens.list(|tokens| match tokens.any_list(Tokens::string)? {
        Some(names) => Ok((names.len(), Some(names))),
        None => Ok((tokens.whole("a number of strategies", 1, text.len())?, None)),
    })?;
    let ((counts, moves), n): ((Vec<_>, Vec<_>), _) =
        (strategies.into_iter().unzip(), players.len());
    if counts.len() != n || n == 0 || counts.contains(&0) {
        return Err(tokens.here(format!(
            "each of the {n} players needs at least one strategy, and {} are given any",
            counts.len()
        )));
    }
    tokens.label()?;
    let outcomes = tokens.any_list(|tokens| {
        tokens.expect('{').and_then(|()| tokens.string())?;
        let payoffs = (0..n).map(|_| tokens.number("a payoff")).collect::<Result<Vec<_>, _>>()?;
        tokens.expect('}').map(|()| payoffs)
    })?;

    let (mut listed, mut lines) = (Vec::new(), Vec::new());
    for _ in 0..counts.iter().fold(1_usize, |size, &count| size.saturating_mul(count)) {
        memory::reserve(&mut listed, n).and_then(|()| memory::reserve(&mut lines, 1))?;
        match &outcomes {
            None => (0..n)
                .try_for_each(|_| tokens.number("a payoff").map(|payoff| listed.push(payoff)))?,
            Some(outcomes) => match tokens.whole("the number of an outcome", 0, outcomes.len())? {
                0 => listed.resize(listed.len() + n, 0.0),
                number => listed.extend(&outcomes[number - 1]),
            },
        }
        lines.push(tokens.line);
    }
    if tokens.peek().is_some() {
        let size = Vec::from_iter(counts.iter().map(usize::to_string)).join(" × ");
        return Err(tokens.fault(&format!("the end of the file after {size} outcomes")));
    }
    let mut payoffs = (0..n).map(|_| zeros(lines.len())).collect::<Result<Vec<_>, _>>()?;
    for (k, own) in listed.chunks_exact(n).enumerate() {
        let (entry, _) = counts
            .iter()
            .fold((0, k), |(entry, rest), count| (entry * count + rest % count, rest / count));
        payoffs.iter_mut().zip(own).for_each(|(table, &payoff)| table[entry] = payoff);
    }
    Ok(Nfg {
        game: StrategicGame::new(&counts, payoffs).map_err(Fault::new)?,
        players,
        moves,
        lines,
    })
}

impl Nfg {
    /// The first player's payoffs, with that player's moves as rows, if they are all that the game needs.
    pub fn into_grid(self) -> Result<Grid, Fault> {
        const NEED: &str = "a matrix of payoffs needs a two-player constant-sum game";
        let (&[rows, columns], [a, b]) = (self.game.moves(), self.game.payoffs()) else {
            return Err(Fault::new(format!("the game has {} players; {NEED}", self.players.len())));
        };
        if let Some(k) = self.game.varying_sum() {
            let (i, j, [first, own]) = (k / columns, k % columns, [0, k].map(|k| a[k] + b[k]));
            let sums = format!(
                "the payoffs add up to {first} at the strategies (1, 1), but to {own} at ({}, {})",
                i + 1,
                j + 1
            );
            return Err(Fault::at(
                self.lines[j * rows + i],
                format!("the game is not constant-sum: {sums}; {NEED}"),
            ));
        }
        let mut names = self.moves.into_iter();
        let (row_names, column_names) = (names.next().flatten(), names.next().flatten());
        memory::check(size_of_val(&a[..]) as f64)?;
        Ok(Grid {
            row_names,
            column_names,
            ..Grid::new(rows, columns, Entries::RowMajor(a.clone()))
        })
    }
}
