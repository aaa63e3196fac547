//! Step 5: signs that a clean block of numbers holds more than the matrix.

use super::block::Block;
use super::cell::Cell;
use super::doubt::{SAMPLE, doubt, flag};
use super::labels::repeats;
use super::pattern::{counts, is_plainer, is_regular, rises};
use crate::Layout;
use crate::arrays::grid::Grid;
use crate::error::{Fault, quoted};

const TOTALS: [&str; 6] = ["total", "totals", "grand total", "sum", "subtotal", "sub-total"];
/// Names that are suspect only in the last place.
const SUMMARIES: [&str; 7] = ["all", "mean", "average", "min", "max", "minimum", "maximum"];

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Rows,
    Columns,
}

/// A table as it has been read.
pub(super) struct Reading<'r, 't, 'a> {
    pub block: &'r Block<'t, 'a>,
    /// The columns of names.
    pub labels: usize,
    pub grid: &'r Grid,
    pub values: &'r [f64],
}

impl Reading<'_, '_, '_> {
    pub fn doubts(&self, layout: &Layout) -> Result<Vec<Fault>, Fault> {
        let doubts = [
            layout.header.is_none().then(|| self.first_row()).flatten(),
            layout
                .row_names
                .is_none()
                .then(|| self.first_column().or_else(|| self.list_of_entries()))
                .flatten(),
            self.total(Side::Rows)?,
            self.total(Side::Columns)?,
            self.commented_row(),
            self.second_block(),
        ];
        Ok(doubts.into_iter().flatten().collect())
    }

    /// The length of a vector leaves only a total in doubt.
    pub fn doubts_of_a_vector(&self) -> Result<Vec<Fault>, Fault> {
        Ok([self.total(Side::Rows)?, self.total(Side::Columns)?].into_iter().flatten().collect())
    }

    fn row(&self, i: usize) -> impl Iterator<Item = f64> + Clone {
        self.values[i * self.grid.columns..][..self.grid.columns].iter().copied()
    }

    fn column(&self, j: usize) -> impl Iterator<Item = f64> + Clone {
        self.values[j..].iter().step_by(self.grid.columns).copied()
    }

    fn first_row(&self) -> Option<Fault> {
        let Self { block, labels, grid, .. } = *self;
        let (first, below) = block.rows.split_first().filter(|split| !split.1.is_empty())?;
        let numbers = self.row(0).map(Some);
        let is_corner = |name: &String| name.contains(['\\', '/']);
        let sign = match &grid.column_names {
            _ if counts(numbers.clone()) => "it counts up",
            _ if is_plainer(&block.sample(&[*first], labels), &block.sample(below, labels)) => {
                "it alone has no decimals"
            }
            _ if matches!(&block.headers[..], [only] if only.1.len() < block.width && only.1.iter().skip(1).any(Cell::is_blank)) => {
                "the line above leaves columns without a name"
            }
            Some(names)
                if block.headers.len() == 1 && repeats(names.iter().map(String::as_str)) =>
            {
                "the names above it repeat"
            }
            Some(_) => return None,
            None if is_regular(numbers.clone()) => "it rises in equal steps",
            None if labels > 0 && rises(numbers) => "it rises",
            None if grid
                .row_names
                .as_ref()
                .is_some_and(|names| is_corner(&names[0]) && !is_corner(&names[1])) =>
            {
                "its name looks like a corner"
            }
            None if self.row(0).eq([below.len() as f64, 2.0]) => "it gives the size of the rest",
            None => return None,
        };
        let flags = [0, 1].map(|more| flag("header", block.headers.len() + more));
        Some(doubt(
            first.number,
            "this line is read as a row",
            &format!("names, since {sign}"),
            flags,
        ))
    }

    fn first_column(&self) -> Option<Fault> {
        let Self { block, labels, grid, .. } = *self;
        let (numbers, cells) = (
            self.column(0).map(Some),
            Vec::<Cell<'_>>::from_iter(block.column(labels).take(SAMPLE)),
        );
        let is_short =
            |header: &(_, Vec<_>)| header.1.len() > 1 && header.1.len() + 1 == block.width;
        let sign = match &grid.row_names {
            _ if grid.columns < 2 => return None,
            _ if counts(numbers.clone()) => "it counts up",
            _ if is_plainer(&cells, &block.sample(block.rows, labels + 1)) => {
                "it alone has no decimals"
            }
            Some(names) if repeats(names.iter().map(String::as_str)) => {
                "the names beside it repeat"
            }
            Some(_) => return None,
            None if is_regular(numbers.clone()) => "it rises in equal steps",
            None if !block.headers.is_empty()
                && (rises(numbers) || self.is_sorted_above_the_rest()) =>
            {
                "it is sorted"
            }
            None if block.headers.last().is_some_and(is_short) => {
                "the line above has one name too few"
            }
            None => return None,
        };
        let (column, flags) =
            (block.margin + labels + 1, [0, 1].map(|more| flag("row-names", labels + more)));
        Some(
            doubt(
                block.rows[0].number,
                "this column is read as numbers",
                &format!("names, since {sign}"),
                flags,
            )
            .column(column),
        )
    }

    /// Whether the first column is like years that may repeat: whole, sorted, and above all else.
    fn is_sorted_above_the_rest(&self) -> bool {
        let is_below = |row: &[f64]| row[1..].iter().all(|value| value.abs() < self.values[0]);
        self.grid.rows > 2
            && self.column(0).is_sorted()
            && self.column(0).all(|value| value.fract() == 0.0)
            && self.values.chunks(self.grid.columns).all(is_below)
    }

    /// One row among others whose name starts as a comment does.
    fn commented_row(&self) -> Option<Fault> {
        let names = self.grid.row_names.as_ref()?;
        let is_marked = |name: &String| name.starts_with('#');
        let row = names.iter().position(is_marked).filter(|_| !names.iter().all(is_marked))?;
        let line = self.block.rows[row];
        let cause = "this line is read as a row, but could be a comment; put its name in quotes to keep it so, or start it with ##";
        line.text.starts_with('#').then(|| Fault::at(line.number, cause))
    }

    /// Rows of `i, j, value`, sorted by either index.
    fn list_of_entries(&self) -> Option<Fault> {
        let is_index = |value: f64| value >= 0.0 && value.fract() == 0.0;
        let is_sorted =
            |first, second| self.column(first).zip(self.column(second)).is_sorted_by(|a, b| a < b);
        let is_list = self.grid.columns == 3
            && self.grid.rows > 3
            && self.labels == 0
            && self.column(0).chain(self.column(1)).all(is_index)
            && (is_sorted(0, 1) || is_sorted(1, 0));
        let cause = "this is read as a matrix of three columns, though it looks like a list of row, column and value; save such a list as Matrix Market, or give --no-row-names";
        is_list.then(|| Fault::at(self.block.rows[0].number, cause))
    }

    /// A row or a column that has the name of a total, or is the last and has the values of one.
    fn total(&self, side: Side) -> Result<Option<Fault>, Fault> {
        let Grid { rows, columns, row_names, column_names, .. } = self.grid;
        let (names, len, other, what) = match side {
            Side::Rows => (row_names, *rows, *columns, "row"),
            Side::Columns => (column_names, *columns, *rows, "column"),
        };
        let Some(names) = names.as_ref().filter(|_| len > 1) else { return Ok(None) };
        let line = |k: usize| self.block.rows[if side == Side::Rows { k } else { 0 }].number;
        let entry = |k: usize, across: usize| {
            self.values
                [if side == Side::Rows { k * columns + across } else { across * columns + k }]
        };
        let adds_up = |across: usize| {
            let terms = (0..len - 1).map(|k| entry(k, across));
            (terms.clone().sum::<f64>() - entry(len - 1, across)).abs()
                <= 1e-9 * terms.map(f64::abs).sum::<f64>()
        };
        // One sum that is not 0 can be chance.
        let is_sum = len > 2
            && (0..other).all(adds_up)
            && (0..other).filter(|&across| entry(len - 1, across) != 0.0).count() > 1;
        let is_among =
            |k: usize, words: &[&str]| words.iter().any(|word| names[k].eq_ignore_ascii_case(word));
        if len > 2 && other > 1 && is_among(len - 1, &TOTALS[..4]) && (side == Side::Rows || is_sum)
        {
            let cause =
                format!("the last {what} looks like a total; remove it, or give it another name");
            return Err(Fault::at(line(len - 1), cause));
        }
        let ends_so = is_sum || len > 2 && is_among(len - 1, &SUMMARIES);
        Ok((0..len).find(|&k| is_among(k, &TOTALS)).or(ends_so.then_some(len - 1)).map(|k| {
            let name = quoted(&names[k]);
            let cause = format!("{what} {}, {name}, is read as data, but could sum up the others; remove it if it does", k + 1);
            Fault::at(line(k), cause)
        }))
    }

    fn second_block(&self) -> Option<Fault> {
        let blocks = self.block.rows.chunk_by(|above, line| !line.is_apart_from(above));
        let second = blocks.filter(|block| block.len() > 1).nth(1)?;
        let cause = "the rows from here on are read as part of one table, though they could be a second; remove them, or the gap above them";
        Some(Fault::at(second[0].number, cause))
    }
}
