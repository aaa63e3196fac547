//! How a table separates its cells and writes its decimals.

use std::borrow::Cow;

use crate::error::{Fault, quoted};
use crate::number::{parse, parse_grouped};
use crate::text::trim;

/// What stands between cells. A space stands for any run of white space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Separator(pub char);

impl Separator {
    /// The separator that finds the most numbers in the last lines, which are never headers.
    pub fn detect(lines: &[(usize, &str)]) -> Self {
        let sample = || lines.iter().rev().take(20).map(|line| line.1);
        let score = |separator: &Self| -> i64 {
            let cells = sample().flat_map(|line| separator.cells(line).take(200).enumerate());
            cells
                .map(
                    |(k, cell)| {
                        if is_number(&cell) { 1 } else { -i64::from(k > 0 && !cell.is_empty()) }
                    },
                )
                .sum()
        };
        let present =
            |c: &char| *c == ' ' || sample().any(|line| Self(*c).cells(line).nth(1).is_some());
        // Of equal scores the last wins.
        [' ', ',', '|', '\t', ';']
            .into_iter()
            .filter(present)
            .map(Self)
            .max_by_key(score)
            .unwrap_or(Self(' '))
    }

    /// The cells of a line, trimmed and without their quotes.
    pub fn cells(self, line: &str) -> impl Iterator<Item = Cow<'_, str>> {
        let spaces = self.0 == ' ';
        let separates = move |c: char| if spaces { c.is_ascii_whitespace() } else { c == self.0 };
        let mut rest = Some(if spaces { trim(line) } else { line });
        std::iter::from_fn(move || {
            let text = rest?.trim_start_matches(|c| c == ' ' || spaces && separates(c));
            let closing = text.strip_prefix('"').and_then(closing_quote);
            let from = closing.map_or(0, |at| at + 2);
            let end = text.as_bytes()[from..]
                .iter()
                .position(|&byte| separates(char::from(byte)))
                .map(|at| from + at);
            rest = end.map(|end| &text[end + 1..]);
            let cell = trim(&text[..end.unwrap_or(text.len())]);
            Some(match closing {
                Some(at) if cell.len() == at + 2 && cell[1..=at].contains('"') => {
                    cell[1..=at].replace("\"\"", "\"").into()
                }
                Some(at) if cell.len() == at + 2 => trim(&cell[1..=at]).into(),
                _ => cell.into(),
            })
        })
    }
}

/// The position of the first quote that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + text[from..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        from = at + 2;
    }
}

/// Whether `cell` is a number under either decimal mark.
pub(super) fn is_number(cell: &str) -> bool {
    parse_grouped(cell, '.').or_else(|| parse_grouped(cell, ',')).is_some()
}

/// The decimal mark of `cells`, which come with their lines and columns.
///
/// A cell such as `0,5` or `1.25` settles it for all. Without one, `1.234` has a decimal point,
/// and `1,234` is refused.
pub(super) fn decimal_mark<'a>(
    cells: impl Iterator<Item = (usize, usize, Cow<'a, str>)>,
) -> Result<char, Fault> {
    let mut doubt = None;
    for (line, column, cell) in cells.filter(|(_, _, cell)| cell.contains(['.', ','])) {
        match (parse_grouped(&cell, '.'), parse_grouped(&cell, ',')) {
            (Some(_), None) => return Ok('.'),
            (None, Some(_)) => return Ok(','),
            (Some(grouped), Some(decimal)) if doubt.is_none() && parse(&cell, '.').is_none() => {
                let cause = format!(
                    "{} could be {decimal} or {grouped}; write it with a decimal point, or without the comma",
                    quoted(&cell)
                );
                doubt = Some(Fault::at(line, cause).column(column));
            }
            _ => {}
        }
    }
    doubt.map_or(Ok('.'), Err)
}
