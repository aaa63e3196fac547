//! Step 4: how the numbers are written.

use super::block::Block;
use super::cell::Cell;
use super::doubt::{SAMPLE, doubt};
use crate::error::{Fault, quoted};
use crate::input::number::{parse, parse_grouped};

/// The cells such as `1.234` after which only lines with a comma are still looked at.
const OPEN: usize = 2000;

/// What the cells show of their decimal mark.
enum Evidence<'a> {
    Point,
    /// This cell, in this line.
    Comma(usize, Cell<'a>),
    /// No cell settles it. The first like `1,234` with its line and column; one like `1.234` with
    /// its line; and whether some have no mark at all.
    Open {
        comma: Option<(usize, usize, Cell<'a>)>,
        point: Option<(usize, Cell<'a>)>,
        bare: bool,
    },
}

fn evidence<'a>(block: &Block<'_, 'a>, first: usize) -> Evidence<'a> {
    let (mut comma, mut point, mut bare, mut open) = (None, None::<(_, Cell<'_>)>, false, 0);
    // Between commas, only a quoted cell can hold one.
    let sign = if block.separator.0 == ',' { '"' } else { ',' };
    for line in block.rows {
        let has_points = line.text.contains('.');
        bare |= !has_points;
        if !(has_points && (open < OPEN || comma.is_some()) || line.text.contains(sign)) {
            continue;
        }
        for (column, cell) in (1..).zip(block.separator.cells(line.text)).skip(block.margin + first)
        {
            if !cell.text.contains(['.', ',']) {
                bare |= !cell.is_blank();
                continue;
            }
            match (parse_grouped(&cell.text, '.'), parse_grouped(&cell.text, ',')) {
                (Some(_), None) => return Evidence::Point,
                (None, Some(_)) => return Evidence::Comma(line.number, cell),
                (Some(_), Some(_)) if parse(&cell.text, '.').is_none() => {
                    comma.get_or_insert((line.number, column, cell));
                }
                (Some(decimal), Some(grouped)) if decimal != grouped => {
                    open += 1;
                    point =
                        point.filter(|own| own.1.text.ends_with('0')).or(Some((line.number, cell)));
                }
                _ => {}
            }
        }
    }
    Evidence::Open { comma, point, bare }
}

/// The decimal mark of the cells from the column `first` on.
///
/// A cell such as `0,5` or `1.25` settles it for all. Without one, `1,234` is refused, and `1.234`
/// has a decimal point.
pub(super) fn decimal_mark(block: &mut Block<'_, '_>, first: usize) -> Result<char, Fault> {
    let separator = block.separator.0;
    let readings =
        |cell: &Cell<'_>| ['.', ','].map(|mark| parse_grouped(&cell.text, mark).unwrap_or(0.0));
    match evidence(block, first) {
        Evidence::Comma(line, cell) => {
            if [',', ' '].contains(&separator) && cell.text.contains(',') {
                let cell = quoted(&cell.text);
                let cause = format!(
                    "{cell} is read as one number, not as a pair of numbers; --decimal , settles it"
                );
                block.doubts.push(Fault::at(line, cause));
            }
            return Ok(',');
        }
        Evidence::Open { comma: Some((line, column, cell)), .. } => {
            let ([grouped, decimal], cell) = (readings(&cell), quoted(&cell.text));
            let cause = format!(
                "{cell} could be {decimal} or {grouped}; --decimal , or --decimal . settles it"
            );
            return Err(Fault::at(line, cause).column(column));
        }
        // Where commas are decimal marks, spreadsheets part cells by semicolons or tabs. And nobody
        // writes the decimals of `1.500` beside a bare `500`.
        Evidence::Open { point: Some((line, cell)), bare, .. }
            if [';', '\t'].contains(&separator)
                || separator != ',' && bare && cell.text.ends_with('0') =>
        {
            let [decimal, grouped] = readings(&cell);
            let reading = format!("{} is read as {decimal}", quoted(&cell.text));
            let flags = ["--decimal .", "--decimal ,"].map(String::from);
            block.doubts.push(doubt(line, &reading, &grouped.to_string(), flags));
        }
        Evidence::Point | Evidence::Open { .. } => {}
    }
    Ok('.')
}

/// Between tabs, a plain space may group digits or part two more cells.
pub(super) fn spaced_digits(block: &Block<'_, '_>, first: usize) -> Option<Fault> {
    let sample = block.sample(&block.rows[..block.rows.len().min(SAMPLE)], first);
    let cell = sample.iter().find(|cell| {
        block.separator.0 == '\t' && cell.text.contains(' ') && cell.number().is_some()
    })?;
    let reading = format!("{} is read as one number", quoted(&cell.text));
    Some(doubt(
        block.rows[0].number,
        &reading,
        "several",
        ["--separator tab".into(), "--separator space".into()],
    ))
}
