//! The chosen sheet of a workbook, as delimited text.

use std::io::Write;

use varineq_kernels::memory;

use crate::error::{Fault, listed, quoted};
use crate::input::stream::{LARGEST, too_large};

/// The rows and the columns of the largest sheet that spreadsheets make.
const SIDES: (usize, usize) = (1 << 24, 1 << 14);

/// A cell that is not empty. A date, a truth value and an error are text.
#[derive(Clone, Copy)]
pub(super) enum Cell<'a> {
    Number(f64),
    Text(&'a str),
}

/// What stands for a formula that a program has saved without working it out.
pub(super) const NO_VALUE: &str = "#FORMULA WITH NO VALUE SAVED!";

/// The chosen sheet, with commas between its cells and quotes around those that are text.
#[derive(Default)]
pub(crate) struct Sheet {
    wanted: Option<String>,
    /// The sheets that are not empty, and the place of the chosen one among them.
    pub(super) names: Vec<String>,
    pub(super) chosen: Option<usize>,
    pub text: Vec<u8>,
    /// The row and the column of the last cell.
    last: Option<(usize, usize)>,
}

impl Sheet {
    pub(super) fn new(wanted: Option<&str>) -> Self {
        Self { wanted: wanted.map(str::to_lowercase), ..Self::default() }
    }

    /// Says which sheet was read, if another could have been meant.
    pub fn doubt(&self) -> Option<String> {
        let [first, others @ ..] = &self.names[..] else { return None };
        (self.wanted.is_none() && !others.is_empty()).then(|| {
            let others = listed(others.iter().map(String::as_str));
            format!("the sheet {} is read, not {others}; --sheet settles it", quoted(first))
        })
    }

    /// Takes a `cell` of the sheet with this `name`, in the order of the rows. `false` if no more
    /// of that sheet is needed.
    pub(super) fn put(
        &mut self,
        name: &str,
        (row, column): (usize, usize),
        cell: Cell<'_>,
    ) -> Result<bool, Fault> {
        if self.names.last().is_none_or(|last| last != name) {
            let is_wanted =
                self.wanted.as_ref().is_none_or(|wanted| *wanted == name.to_lowercase());
            self.chosen = self.chosen.or(is_wanted.then_some(self.names.len()));
            self.names.push(name.into());
        }
        if self.chosen != Some(self.names.len() - 1) {
            return Ok(false);
        }
        if Some((row, column)) <= self.last || row >= SIDES.0 || column >= SIDES.1 {
            return Err(Fault::new("the sheet is broken: a cell is out of its place"));
        }
        let (end, text) = (self.last.unwrap_or_default(), &mut self.text);
        let breaks = row - end.0;
        let commas = if breaks > 0 { column } else { column - end.1 };
        let len = if let Cell::Text(words) = cell { 2 * words.len() + 2 } else { 32 };
        memory::reserve(text, breaks + commas + len)?;
        text.resize(text.len() + breaks, b'\n');
        text.resize(text.len() + commas, b',');
        match cell {
            Cell::Number(value) if value == 0.0 || (1e-5..1e15).contains(&value.abs()) => {
                write!(text, "{value}")
            }
            Cell::Number(value) => write!(text, "{value:e}"),
            Cell::Text(words) => {
                write!(text, "\"{}\"", words.replace('"', "\"\"").replace(char::is_control, " "))
            }
        }
        .map_err(Fault::unreadable)?;
        self.last = Some((row, column));
        if self.text.len() as u64 > LARGEST { Err(too_large()) } else { Ok(true) }
    }
}

pub(super) fn broken(error: impl std::fmt::Display) -> Fault {
    Fault::new(format!("the workbook is broken: {error}"))
}
