//! Tables, read in five steps: the separator, the block of numbers, the labels, the style of the
//! numbers, and a review.
//!
//! No line that could be a row is dropped in silence. Where a step has two plausible answers it
//! refuses, or takes one and leaves a doubt that names both.

mod block;
mod cell;
mod doubt;
mod find;
mod labels;
mod lines;
mod pattern;
mod review;
mod role;
mod separator;
mod style;
mod vector;
mod whole;

pub(crate) use self::cell::escaped;
pub(crate) use self::whole::Request;
use self::whole::Table;
use crate::Layout;
use crate::arrays::grid::Grid;
use crate::error::{Fault, quoted};

/// Reads delimited text.
pub(crate) fn parse(text: &str, request: Request<'_>) -> Result<Grid, Fault> {
    let Layout { separator, decimal, .. } = *request.layout;
    if let Some(c) =
        separator.filter(|c| !c.is_ascii() || c.is_alphanumeric() || "\"+-.\n".contains(*c))
    {
        return Err(Fault::new(format!("{} cannot be the separator", quoted(&c.to_string()))));
    }
    if decimal.is_some_and(|mark| !['.', ','].contains(&mark)) {
        return Err(Fault::new("the decimal mark must be a point or a comma"));
    }
    read(&Table::new(text, request, false)?, request)
}

/// Reads the text of a [`Sheet`](crate::arrays::workbook::Sheet).
pub(crate) fn parse_sheet(text: &str, request: Request<'_>) -> Result<Grid, Fault> {
    read(&Table::new(text, request, true)?, request)
}

fn read(table: &Table<'_>, Request { layout, lengths, .. }: Request<'_>) -> Result<Grid, Fault> {
    if table.is_vector { vector::read(table, layout, lengths) } else { table.read(layout) }
}
