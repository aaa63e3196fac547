//! Delimited text, with or without a title and names.

mod dialect;

use std::borrow::Cow;

use self::dialect::{Separator, decimal_mark, is_number};
use crate::error::{Fault, quoted};
use crate::grid::{Entries, Grid};
use crate::number::{Range, parse_grouped};
use crate::text::{self, trim};

/// Whether a cell is a word, and not a number, a blank or the mark of a missing number.
pub(crate) fn is_name(cell: &str) -> bool {
    let missing = ["", "na", "n/a", "#n/a", "null", "-", "?"]
        .iter()
        .any(|mark| cell.eq_ignore_ascii_case(mark));
    let spreadsheet_error = cell.starts_with('#') && cell.ends_with(['!', '?']);
    !(missing || spreadsheet_error || is_number(cell))
}

/// The cells of a line, without empty ones at its end.
fn filled(separator: Separator, line: &str) -> Vec<Cow<'_, str>> {
    let mut cells: Vec<_> = separator.cells(line).collect();
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

/// Whether a line above the numbers is a title or holds names, where the last line has the cells
/// `last`. A line that mixes words and numbers is a row with a mistake, unless it is plainly not.
fn is_heading(cells: &[Cow<'_, str>], last: &[Cow<'_, str>]) -> bool {
    let (Some(first), Some(last_first)) = (cells.first(), last.first()) else { return true };
    let words = cells.iter().any(|cell| is_name(cell)) && !cells.iter().any(|cell| is_number(cell));
    let corner = first.is_empty() && !last_first.is_empty();
    let prose = first.chars().filter(|c| c.is_alphabetic()).count() > 2 && is_name(first);
    words || corner || prose && cells.len() != last.len() && !is_name(last_first)
}

/// Whether labels count from 0 or from 1, as those of a data frame do.
fn counts(labels: impl Iterator<Item = impl AsRef<str>>) -> bool {
    let numbers: Vec<_> = labels.map(|label| label.as_ref().parse::<usize>().ok()).collect();
    (0..2).any(|first| numbers.iter().zip(first..).all(|(&number, k)| number == Some(k)))
}

/// Whether a line is a comment, or has only separators. `#1` and `#DIV/0!` start rows.
fn is_skipped(line: &str) -> bool {
    let comment = line.strip_prefix(['#', '%']).is_some_and(|rest| {
        rest.starts_with([' ', '\t', '#', '%'])
            || !rest.contains(|c: char| c.is_ascii_digit() || "!?/".contains(c))
    });
    comment
        || line.starts_with("sep=")
        || line.chars().all(|c| ",;|\"".contains(c) || c.is_whitespace())
}

/// The lines that matter, with their numbers. A quoted cell may go on into the next line.
fn records(text: &str) -> Vec<(usize, &str)> {
    let open = |line: &str| line.contains('"') && line.matches('"').count() % 2 == 1;
    let offset = |line: &str| line.as_ptr().addr() - text.as_ptr().addr();
    let mut records: Vec<_> =
        text::lines(text).filter(|(_, line)| !is_skipped(trim(line))).collect();
    records.dedup_by(|(_, next), (_, line)| {
        let starts_cell =
            |(before, _): (&str, &str)| before.is_empty() || before.ends_with([',', ';', '\t']);
        let joined = open(line) && open(next) && line.rsplit_once('"').is_some_and(starts_cell);
        if joined {
            *line = &text[offset(line)..offset(next) + next.len()];
        }
        joined
    });
    records
}

/// Reads a table. `len` is the length of the vector that it should hold, if that is what it is.
pub(crate) fn parse(text: &str, range: Range, len: Option<usize>) -> Result<Grid, Fault> {
    let lines = records(text);
    let separator = Separator::detect(&lines);
    let grid = read(&lines, separator, range);
    // Lines such as `0,5` are two columns of a matrix, but one column of a vector.
    match (&grid, len) {
        (Ok(Grid { rows, columns: 2, .. }), Some(len)) if separator.0 == ',' && *rows == len => {
            read(&lines, Separator(';'), range)
        }
        (Err(_), Some(len)) if separator.0 == ',' && len > 2 && lines.len() >= len => {
            read(&lines, Separator(';'), range).or(grid)
        }
        _ => grid,
    }
}

fn read(lines: &[(usize, &str)], separator: Separator, range: Range) -> Result<Grid, Fault> {
    let last = lines.last().map_or(Vec::new(), |line| filled(separator, line.1));
    let top = lines.iter().position(|line| !is_heading(&filled(separator, line.1), &last));
    let Some((headings, body)) = top.map(|top| lines.split_at(top)) else {
        let word = last.iter().rfind(|cell| !is_number(cell));
        let example = word.map_or(String::new(), |cell| format!("; {} is no number", quoted(cell)));
        let cause = format!("the file holds no row of numbers{example}");
        return Err(lines.last().map_or(Fault::new(&cause), |line| Fault::at(line.0, &cause)));
    };
    let mut above = headings.iter().rev().map(|line| filled(separator, line.1));
    let mut heading = above.next().unwrap_or_default();
    // A line of units may stand between the names and the numbers.
    if !heading.iter().skip(1).all(|cell| is_name(cell) || is_number(cell)) {
        heading = above.find(|names| names.len() >= heading.len()).unwrap_or(heading);
    }

    let first_row = filled(separator, body[0].1);
    let width = first_row.len().max(
        if heading.len() > 1 && separator.0 != ' ' && heading.len() == last.len() {
            last.len()
        } else {
            0
        },
    );
    let first_cells = || body.iter().map(|line| separator.cells(line.1).next().unwrap_or_default());
    let blank_margin = first_cells().all(|cell| cell.is_empty()) && body.len() > 1;
    let corner = heading.len() == width && heading[0].is_empty();
    if corner
        && !blank_margin
        && heading[1..].iter().all(|cell| is_number(cell))
        && first_cells().all(|cell| is_number(&cell))
        && !(counts(heading[1..].iter()) && counts(first_cells()))
    {
        let cause = "the cell is empty; if the first row and column are labels, give them letters";
        return Err(Fault::at(headings[headings.len() - 1].0, cause).column(1));
    }
    let named = width > 1 && !blank_margin && (corner || first_cells().all(|cell| is_name(&cell)));
    let skip = usize::from(named || blank_margin);

    let has_commas =
        |line: &(usize, &str)| line.1.contains(if separator.0 == ',' { '"' } else { ',' });
    let mark = if body.iter().any(has_commas) {
        decimal_mark(body.iter().flat_map(|&(line, content)| {
            (1..)
                .zip(separator.cells(content))
                .skip(skip)
                .map(move |(column, cell)| (line, column, cell))
        }))?
    } else {
        '.'
    };

    if mark == ',' && [',', ' '].contains(&separator.0) {
        tracing::warn!("a cell such as `1,5` is read as the number 1.5, not as a pair of numbers");
    }

    let mut values = Vec::new();
    for &(line, content) in body {
        let mut cells = separator.cells(content);
        let mut found = 0;
        for cell in cells.by_ref().take(width) {
            found += 1;
            if found > skip {
                let value = range.accept(&cell, parse_grouped(&cell, mark));
                values.push(value.map_err(|cause| Fault::at(line, cause).column(found))?);
            }
        }
        if found < width || cells.any(|cell| !cell.is_empty()) {
            let found = filled(separator, content).len();
            let cause = format!("the row has {found} cells, but line {} has {width}", body[0].0);
            return Err(Fault::at(line, cause).column(found.min(width) + 1));
        }
    }

    let is_total = |name: &str| {
        ["total", "totals", "grand total", "sum"].contains(&name.to_lowercase().as_str())
    };
    if body.len() > 2 && width > 2 && named && is_total(&last[0]) {
        let cause = "the last row looks like a total; remove it, or give it another name";
        return Err(Fault::at(body[body.len() - 1].0, cause));
    }
    let columns = width - skip;
    if heading.len() == width {
        heading.drain(..skip);
    }
    Ok(Grid {
        heading: headings.last().map(|line| line.0),
        row_names: named.then(|| first_cells().map(Cow::into_owned).collect()),
        column_names: (heading.len() == columns)
            .then(|| heading.into_iter().map(Cow::into_owned).collect()),
        ..Grid::new(body.len(), columns, Entries::RowMajor(values))
    })
}
