//! The block of numbers within a table.

use super::cell::Cell;
use super::doubt::SAMPLE;
use super::lines::Line;
use super::separator::Separator;
use crate::error::Fault;

/// The rows of a table, with the lines of names above them.
pub(super) struct Block<'t, 'a> {
    pub separator: Separator,
    /// The blank cells before each row.
    pub margin: usize,
    pub rows: &'t [Line<'a>],
    pub headers: Vec<(Line<'a>, Vec<Cell<'a>>)>,
    /// The cells of a row, its names included.
    pub width: usize,
    /// Whether the numbers in the header have shown those in the first column to be names.
    pub framed: bool,
    pub doubts: Vec<Fault>,
    /// Whether the last row starts with a name.
    pub named: bool,
    /// Whether its last cell is quoted, so that quotes tell nothing.
    pub all_quoted: bool,
}

impl<'t, 'a> Block<'t, 'a> {
    pub fn cells(&self, line: &Line<'a>) -> Vec<Cell<'a>> {
        self.separator.filled(line.text, self.margin)
    }

    /// Cell `k` of each row.
    pub fn column(&self, k: usize) -> impl Iterator<Item = Cell<'a>> + Clone + use<'t, 'a> {
        let (separator, place) = (self.separator, self.margin + k);
        self.rows.iter().map(move |line| separator.cells(line.text).nth(place).unwrap_or_default())
    }

    /// Some cells of the `rows`, from the column `first` on.
    pub fn sample(&self, rows: &[Line<'a>], first: usize) -> Vec<Cell<'a>> {
        let cells = |line: &Line<'a>| {
            self.separator.cells(line.text).skip(self.margin + first).take(SAMPLE)
        };
        rows.iter().take(SAMPLE).flat_map(cells).filter(|cell| !cell.is_blank()).collect()
    }
}
