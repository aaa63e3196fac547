//! A whole table, and the order of the steps that read it.

use varineq_kernels::memory;

use super::block::Block;
use super::cell::{Kind, count};
use super::doubt::SAMPLE;
use super::lines::{self, Line};
use super::review::Reading;
use super::separator::Separator;
use super::{find, labels, style};
use crate::Layout;
use crate::arrays::grid::{Entries, Grid};
use crate::error::Fault;
use crate::input::number::{self, Range};

/// The bytes for each cell of the longest line: a few lines at a time are held as cells.
const CELL: f64 = 256.0;

/// What is wanted of a file.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub layout: &'a Layout,
    pub range: Range,
    /// The lengths that it may have, if it is a vector.
    pub lengths: &'a [usize],
}

pub(super) struct Table<'a> {
    pub text: &'a str,
    pub lines: Vec<Line<'a>>,
    pub comments: Vec<Line<'a>>,
    pub range: Range,
    pub is_vector: bool,
    /// Whether it was written from a workbook, with commas and plain numbers.
    pub is_sheet: bool,
}

impl<'a> Table<'a> {
    pub fn new(text: &'a str, request: Request<'_>, is_sheet: bool) -> Result<Self, Fault> {
        let [lines, comments] = lines::split(text)?;
        let longest = lines.iter().chain(&comments).max_by_key(|line| line.text.len());
        let is_mark = |byte: &u8| {
            byte.is_ascii_whitespace()
                || b",;|".contains(byte)
                || request.layout.separator == Some(char::from(*byte))
        };
        memory::check(longest.map_or(0.0, |line| {
            CELL * line.text.bytes().filter(is_mark).count() as f64 + 3.0 * line.text.len() as f64
        }))?;
        Ok(Self {
            text,
            lines,
            comments,
            range: request.range,
            is_vector: !request.lengths.is_empty(),
            is_sheet,
        })
    }

    pub fn separator(&self, layout: &Layout) -> Separator {
        let stated = if self.is_sheet { Some(',') } else { layout.separator };
        stated.map_or_else(|| Separator::detect(&self.lines, layout.decimal), Separator)
    }

    pub fn read(&self, layout: &Layout) -> Result<Grid, Fault> {
        let separator = self.separator(layout);
        let (rows, doubts) = self.rows_among_comments(separator, layout);
        let mut merged = Vec::new();
        if !rows.is_empty() {
            memory::reserve(&mut merged, 2 * (self.lines.len() + rows.len()))?;
            merged.extend(self.lines.iter().chain(&rows));
            merged.sort_unstable_by_key(|line: &Line<'_>| line.number);
        }
        let lines = if rows.is_empty() { &self.lines } else { &merged };

        let mut block = find::block(lines, separator, layout)?;
        let labels = labels::columns(&mut block, layout)?;
        let mark = match layout.decimal {
            _ if self.is_sheet => '.',
            Some(mark) => mark,
            None => style::decimal_mark(&mut block, labels)?,
        };
        let values = self.numbers(&block, labels, mark)?;
        let top = lines.len() - block.rows.len();
        let mut grid = Grid {
            heading: top.checked_sub(1).map(|above| lines[above].number),
            row_names: labels::of_rows(&block, labels)?,
            column_names: labels::of_columns(&block, labels),
            doubts,
            ..Grid::new(block.rows.len(), block.width - labels, Entries::RowMajor(Vec::new()))
        };
        let reading = Reading { block: &block, labels, grid: &grid, values: &values };
        let signs =
            if self.is_vector { reading.doubts_of_a_vector()? } else { reading.doubts(layout)? };
        let spaced = layout.separator.is_none().then(|| style::spaced_digits(&block, labels));
        if labels == 0 {
            grid.doubts.extend(self.missing_row(&block));
        }
        grid.doubts.extend(block.doubts.into_iter().chain(spaced.flatten()).chain(signs));
        Ok(Grid { entries: Entries::RowMajor(values), ..grid })
    }

    /// In a table with names, a line such as `% off,3,1` has the looks of a comment and of a row.
    /// With `%` or `# of` it is taken for a row.
    fn rows_among_comments(
        &self,
        separator: Separator,
        layout: &Layout,
    ) -> (Vec<Line<'a>>, Vec<Fault>) {
        let shape = |line: &Line<'a>| -> Vec<_> {
            separator.filled(line.text, 0).iter().map(|cell| cell.kind() == Kind::Number).collect()
        };
        let last =
            self.lines.last().filter(|_| !self.comments.is_empty()).map(shape).unwrap_or_default();
        let (mut rows, mut doubts) = (Vec::new(), Vec::new());
        if last.first() != Some(&false) || !last.contains(&true) {
            return (rows, doubts);
        }
        for line in self.comments.iter().filter(|line| shape(line) == last) {
            let text = line.text.trim_start();
            let is_row =
                text.starts_with("# of ") || text.starts_with('%') && !text.starts_with("%%");
            rows.extend(is_row.then_some(*line));
            let cause = match is_row {
                true if layout.row_names.is_some() => continue,
                true => {
                    "this line is read as a row, but could be a comment; give --row-names to keep it so, or start it with ##"
                }
                false if text.starts_with("##") => continue,
                false => {
                    "this line is skipped as a comment, but could be a row; start it with ## to keep it so, or put its name in quotes"
                }
            };
            doubts.extend((doubts.len() < SAMPLE).then(|| Fault::at(line.number, cause)));
        }
        (rows, doubts)
    }

    /// Without names, a row of missing values looks like a spacer. Several at the end are just the
    /// rest of a spreadsheet.
    fn missing_row(&self, block: &Block<'_, 'a>) -> Option<Fault> {
        let top = block.headers.last().map_or(&block.rows[0], |header| &header.0);
        let end = block.rows[block.rows.len() - 1];
        let gap = std::iter::once(top)
            .chain(block.rows)
            .zip(block.rows)
            .find(|(above, line)| line.is_apart_from(above));
        let after =
            &self.text[end.text.as_ptr().addr() + end.text.len() - self.text.as_ptr().addr()..];
        let line = match gap {
            Some((above, _)) if self.is_sheet => Some(above.number + 1),
            Some(_) => {
                lines::hollow(self.text).find(|line| (top.number..end.number).contains(line))
            }
            None => None,
        };
        let line = line.or(lines::hollow(after).eq([2]).then_some(end.number + 1))?;
        Some(Fault::at(
            line,
            "this line of empty cells is skipped, but could be a row of missing values; remove it to keep it so",
        ))
    }

    /// The cells after the names, row after row.
    fn numbers(&self, block: &Block<'_, 'a>, labels: usize, mark: char) -> Result<Vec<f64>, Fault> {
        let (first, end, mut values) =
            (block.margin + labels, block.margin + block.width, Vec::new());
        let most: usize = block.rows.iter().map(|line| line.text.len() / 2 + 1).sum();
        memory::reserve(&mut values, most.min(block.rows.len().saturating_mul(end - first)))?;
        for line in block.rows {
            let (mut cells, mut found) = (block.separator.cells(line.text), 0);
            for cell in cells.by_ref().take(end) {
                found += 1;
                if found > first {
                    let value = match self.is_sheet {
                        true => number::parse(&cell.text, mark),
                        false => number::parse_grouped(&cell.text, mark),
                    };
                    let value = self.range.accept(&cell.text, value);
                    values.push(value.map_err(|cause| advised(block, line, found, cause))?);
                }
            }
            if found < end || cells.any(|cell| !cell.is_blank()) {
                let found = block.separator.filled(line.text, 0).len();
                let cause =
                    match found < end && (self.is_sheet || line.number == block.rows[0].number) {
                        true => "the cell is empty".into(),
                        false => format!(
                            "the row has {found} cells, but line {} has {end}",
                            block.rows[0].number
                        ),
                    };
                return Err(advised(block, line, found.min(end) + 1, cause));
            }
        }
        Ok(values)
    }
}

/// The fault of a cell, with the flags that would make it a label if it may well be one.
fn advised(block: &Block<'_, '_>, line: &Line<'_>, column: usize, cause: String) -> Fault {
    let fault = Fault::at(line.number, cause).column(column);
    let is_number = |line: &Line<'_>| {
        block
            .separator
            .cells(line.text)
            .nth(column - 1)
            .is_some_and(|cell| cell.kind() == Kind::Number)
    };
    let is_first = line.number == block.rows[0].number;
    let heads = is_first && block.headers.is_empty() && block.rows.get(1).is_some_and(is_number);
    match (heads, column == block.margin + 1 && block.width > 1) {
        _ if !is_first && count(&block.cells(line), Kind::Number) == 0 => {
            fault.and("if this line is a note, start it with ##")
        }
        (true, true) => {
            fault.and("if this line and this column hold names, give --header --row-names")
        }
        (true, false) => fault.and("if this line holds names, give --header"),
        (false, true) => fault.and("if this column holds names, give --row-names"),
        (false, false) => fault,
    }
}
