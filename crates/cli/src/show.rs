//! Numbers and vectors for a person to read.

use std::io::{self, Write};

use varineq::Solution;
pub use varineq_formats::shown as number;
use varineq_formats::{ByPlayer, Report, player_name, printable};

use crate::diagnosis;

/// The most entries of a vector that are listed.
pub const LISTED: usize = 12;

/// Prints `text` as whole lines. A reader that has gone, as `head` does, is no error.
pub fn print(text: &str) -> io::Result<()> {
    match writeln!(io::stdout(), "{}", printable(text.trim_end())) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}

/// Standard error, for text that may hold a user's names.
pub struct Log;

impl Write for Log {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        io::stderr()
            .write_all(printable(&String::from_utf8_lossy(bytes)).as_bytes())
            .map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stderr().flush()
    }
}

/// A result for a person, after the `read` files, and with these `details`.
pub fn report(read: &[String], solution: &Solution, report: &Report, details: &str) -> String {
    printable(&format!(
        "{solution}\n\n{}{}{details}",
        account(read),
        diagnosis::explain(solution, report)
    ))
}

/// What the files held, as a paragraph.
pub fn account(lines: &[String]) -> String {
    let more = (lines.len() > LISTED).then(|| format!("and {} more files", lines.len() - LISTED));
    let lines: Vec<_> = lines.iter().take(LISTED).cloned().chain(more).map(|line| [line]).collect();
    if lines.is_empty() { String::new() } else { table("", &lines) + "\n" }
}

/// Rows of cells as aligned columns, each line starting with `indent`.
pub fn table(indent: &str, rows: &[impl AsRef<[String]>]) -> String {
    let rows = || rows.iter().map(AsRef::as_ref);
    let width = |k: usize| rows().map(|row| row[k].chars().count()).max().unwrap_or(0);
    let widths: Vec<_> = (0..rows().next().map_or(0, <[_]>::len)).map(width).collect();
    let line = |row: &[String]| {
        let cells =
            row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:0$}  ", width.min(60)));
        format!("{indent}{}\n", cells.collect::<String>().replace(char::is_control, " ").trim_end())
    };
    rows().map(line).collect()
}

/// A vector under its `title`, by name or by position. Of a long one, only the largest entries.
fn vector(title: &str, values: &[f64], names: Option<&[String]>) -> String {
    let mut listed: Vec<usize> = (0..values.len()).collect();
    let mut title = title.to_owned();
    if values.len() > LISTED {
        listed.retain(|&i| values[i] != 0.0);
        title += &format!(" ({} of {} entries are not zero", listed.len(), values.len());
        title +=
            if listed.len() > LISTED { "; the largest follow, and --json gives all)" } else { ")" };
        listed.sort_by(|&i, &j| values[j].abs().total_cmp(&values[i].abs()));
        listed.truncate(LISTED);
    }
    let name = |i: usize| names.map_or_else(|| (i + 1).to_string(), |names| names[i].clone());
    let rows: Vec<_> = listed.into_iter().map(|i| [name(i), number(values[i])]).collect();
    format!("{title}\n{}", table("  ", &rows))
}

/// The point of a report: its variables and multipliers, or a game's value and strategies.
pub fn point(report: &Report) -> String {
    let parts = [
        ("x", &report.x, &report.names),
        ("multipliers of the constraints", &report.multipliers, &report.constraint_names),
        ("velocities", &report.velocities, &None),
        ("definitions", &report.definitions, &report.definition_names),
        ("objectives", &report.objectives, &report.player_names),
        ("row strategy", &report.row_strategy, &report.row_names),
        ("column strategy", &report.column_strategy, &report.column_names),
    ];
    let vectors = parts.into_iter().filter_map(|(title, values, names)| {
        Some(vector(title, values.as_ref()?, names.as_deref()))
    });
    if let Some(strategies) = report.strategies.as_ref().filter(|_| report.row_strategy.is_none()) {
        return players(report, strategies);
    }
    let value = report.value.map(|value| format!("value to the row player: {}\n", number(value)));
    value.into_iter().chain(vectors).collect()
}

/// Each player's payoff and strategy. In a tree each information set has a line, with the moves that are played.
fn players(report: &Report, strategies: &ByPlayer<f64>) -> String {
    let names = report.move_names.as_ref().map(ByPlayer::players);
    let describe = |(player, (sets, payoff)): (usize, (&[Vec<f64>], &f64))| {
        let title = format!(
            "{} expects {}",
            player_name(report.player_names.as_deref(), player),
            number(*payoff)
        );
        let (names, Some(set_names)) =
            (names.as_ref().map(|names| names[player]), &report.set_names)
        else {
            return vector(&title, &sets[0], names.as_ref().map(|names| &names[player][0][..]));
        };
        let line = |(k, mixed): (usize, &Vec<f64>)| {
            let name =
                |a: usize| names.map_or_else(|| (a + 1).to_string(), |names| names[k][a].clone());
            let played = (0..mixed.len())
                .filter(|&a| mixed[a] > 0.0)
                .map(|a| format!("{} {}", name(a), number(mixed[a])));
            let mut played = Vec::from_iter(played.take(LISTED + 1));
            played.iter_mut().skip(LISTED).for_each(|more| *more = "…".into());
            [set_names[player][k].clone(), played.join(", ")]
        };
        let more = (sets.len() > LISTED).then(|| {
            format!(
                " ({LISTED} of its {} information sets follow, and --json gives all)",
                sets.len()
            )
        });
        format!(
            "{title}{}\n{}",
            more.unwrap_or_default(),
            table("  ", &Vec::from_iter(sets.iter().enumerate().take(LISTED).map(line)))
        )
    };
    strategies
        .players()
        .into_iter()
        .zip(report.payoffs.iter().flatten())
        .enumerate()
        .map(describe)
        .collect()
}
