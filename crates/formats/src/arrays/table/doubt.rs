//! Guesses, and how their doubts are worded.

use crate::error::Fault;

/// The rows, or the cells of a row, from which a guess is made.
pub(super) const SAMPLE: usize = 20;

/// Says how something is read, how else it could be, and which flag stands for each.
pub(super) fn doubt(line: usize, reading: &str, other: &str, [keep, change]: [String; 2]) -> Fault {
    Fault::at(
        line,
        format!("{reading}, but could be {other}; give {keep} to keep it so, or {change}"),
    )
}

pub(super) fn flag(name: &str, count: usize) -> String {
    match count {
        0 => format!("--no-{name}"),
        1 => format!("--{name}"),
        _ => format!("--{name}={count}"),
    }
}
