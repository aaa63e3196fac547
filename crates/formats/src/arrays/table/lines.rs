//! The lines of a table, without blank ones and comments.

use varineq_kernels::memory;

use crate::error::Fault;
use crate::input::text::{self, trim};

#[derive(Clone, Copy, Debug)]
pub(super) struct Line<'a> {
    pub number: usize,
    pub text: &'a str,
}

impl Line<'_> {
    /// Whether something was skipped between the line `above` and this one.
    pub fn is_apart_from(&self, above: &Self) -> bool {
        self.number > above.number + 1 && !above.text.contains('\n')
    }
}

/// `#1` and `#DIV/0!` start rows.
fn is_comment(line: &str) -> bool {
    line.strip_prefix(['#', '%']).is_some_and(|rest| {
        rest.starts_with([' ', '\t', '#', '%'])
            || !rest.contains(|c: char| c.is_ascii_digit() || "!?/".contains(c))
    })
}

fn is_empty(line: &str) -> bool {
    let is_rule = line.contains("---") && line.chars().all(|c| "-|:+ ".contains(c));
    is_rule
        || line.starts_with("sep=")
        || line.chars().all(|c| ",;|\"".contains(c) || c.is_whitespace())
}

/// The numbers of the lines that have separators or quotes and nothing else, as pandas writes a row
/// of missing values.
pub(super) fn hollow(text: &str) -> impl Iterator<Item = usize> {
    let is_hollow =
        |line: &str| !line.is_empty() && line.bytes().all(|byte| b",;\t\"".contains(&byte));
    (1..).zip(text.lines()).filter(move |(_, line)| is_hollow(line)).map(|line| line.0)
}

/// The lines that matter, and those that look like comments. A quoted cell may go on into the
/// next line.
pub(super) fn split(text: &str) -> Result<[Vec<Line<'_>>; 2], Fault> {
    let mut both = [Vec::new(), Vec::new()];
    for (number, text) in text::lines(text).filter(|(_, line)| !is_empty(trim(line))) {
        let lines = &mut both[usize::from(is_comment(trim(text)))];
        memory::reserve(lines, 1)?;
        lines.push(Line { number, text });
    }
    let open = |line: &str| line.contains('"') && line.matches('"').count() % 2 == 1;
    let offset = |line: &str| line.as_ptr().addr() - text.as_ptr().addr();
    both[0].dedup_by(|Line { text: next, .. }, Line { text: line, .. }| {
        let starts_cell =
            |(before, _): (&str, &str)| before.is_empty() || before.ends_with([',', ';', '\t']);
        let joined = open(line) && open(next) && line.rsplit_once('"').is_some_and(starts_cell);
        if joined {
            *line = &text[offset(line)..offset(next) + next.len()];
        }
        joined
    });
    Ok(both)
}
