//! A table that must be one row or one column. Its length settles most of what is in doubt.

use std::collections::HashSet;

use super::doubt::doubt;
use super::pattern::counts;
use super::separator::Separator;
use super::whole::Table;
use crate::Layout;
use crate::arrays::grid::{Entries, Grid};
use crate::error::Fault;

/// The first of these readings that has one of the `lengths`: as stated; without what may have been
/// stated for the matrix alone; with decimal commas; with a first row or column that counts as names.
pub(super) fn read(table: &Table<'_>, stated: &Layout, lengths: &[usize]) -> Result<Grid, Fault> {
    let fits = |grid: &Grid| lengths.iter().any(|&len| grid.is_vector(len));
    let as_stated = table.read(stated);
    if as_stated.as_ref().is_ok_and(fits) {
        return as_stated.map(|grid| with_doubt_of_0(table, stated, grid));
    }
    let marks = Layout { header: None, row_names: None, ..stated.clone() };
    let (layout, plain) = match table.read(&marks) {
        Err(_) if as_stated.is_err() && marks != Layout::new() => {
            (Layout::new(), table.read(&Layout::new()))
        }
        plain => (marks, plain),
    };
    let plain = match plain {
        Ok(grid) if fits(&grid) => return Ok(with_doubt_of_0(table, stated, grid)),
        plain => plain.ok(),
    };
    let pairs = plain.as_ref().filter(|grid| {
        grid.columns == 2 && grid.row_names.is_none() && lengths.contains(&grid.rows)
    });
    let indexed = plain.as_ref().and_then(|grid| without_counters(table, &layout, grid, fits));
    match (with_decimal_commas(table, &layout), indexed) {
        (Some(Ok(mut grid)), _) if fits(&grid) => {
            if stated.decimal.is_none() && pairs.is_some_and(could_be_keyed) {
                let flags = ["--decimal ,", "--row-names or --header"].map(String::from);
                let reading = "each line is read as one number with a decimal comma";
                grid.doubts.push(doubt(
                    table.lines[0].number,
                    reading,
                    "two cells, of which one is a label",
                    flags,
                ));
            }
            Ok(grid)
        }
        (_, Some(grid)) => Ok(grid),
        (Some(Err(fault)), None) if pairs.is_some() => Err(fault),
        _ => as_stated,
    }
}

fn first_column(grid: &Grid) -> impl Iterator<Item = f64> + Clone {
    let values = if let Entries::RowMajor(values) = &grid.entries { &values[..] } else { &[] };
    values.iter().step_by(grid.columns).copied()
}

/// Whether the first column could tell the rows apart.
fn could_be_keyed(grid: &Grid) -> bool {
    let mut seen = HashSet::new();
    grid.rows > 1
        && first_column(grid)
            .take(1000)
            .all(|key| key.is_sign_positive() && seen.insert(key.to_bits()))
}

/// pandas heads a series with `0`. If an entry is missing too, the length comes out right.
fn with_doubt_of_0(table: &Table<'_>, stated: &Layout, mut grid: Grid) -> Grid {
    let [first, rest @ ..] = &table.lines[..] else { return grid };
    let is_plainer = rest.len() > 1 && rest.iter().all(|line| line.text.ends_with(".0"));
    if first.text.trim() == "0"
        && grid.heading.is_none()
        && stated.header.map_or(is_plainer, |lines| lines > 0)
    {
        let cause = "this 0 is read as an entry so that the length is right, but could be a header; write it as 0.0 to keep it so";
        grid.doubts.push(Fault::at(first.number, cause));
    }
    grid
}

/// Lines such as `0,5` are two columns of a matrix, but one column of a vector; unless a header
/// names two.
fn with_decimal_commas(table: &Table<'_>, layout: &Layout) -> Option<Result<Grid, Fault>> {
    if layout.separator.is_some() || table.is_sheet || table.separator(layout).0 != ',' {
        return None;
    }
    let names_two = |names: &Vec<String>| names[0].contains(',') && !names[0].contains(", ");
    let grid = table.read(&layout.clone().separator(Separator::NONE.0));
    Some(grid).filter(|grid| {
        !grid.as_ref().is_ok_and(|grid| grid.column_names.as_ref().is_some_and(names_two))
    })
}

/// The reading that `fits` if a first row or column that counts is taken for names.
fn without_counters(
    table: &Table<'_>,
    layout: &Layout,
    plain: &Grid,
    fits: impl Fn(&Grid) -> bool,
) -> Option<Grid> {
    let Entries::RowMajor(values) = &plain.entries else { return None };
    let across =
        plain.column_names.is_none() && counts(values[..plain.columns].iter().copied().map(Some));
    let down = plain.row_names.is_none() && counts(first_column(plain).map(Some));
    let readings = [
        (across, layout.clone().header(1), "row", "--header"),
        (down, layout.clone().row_names(1), "column", "--row-names"),
    ];
    readings.into_iter().filter(|reading| reading.0).find_map(|(_, layout, what, flag)| {
        let mut grid = table.read(&layout).ok().filter(&fits)?;
        let or = if plain.columns == 2 { ", or --separator ';' if the commas are decimal marks" } else { "" };
        let cause = format!("the first {what} counts, and is read as names so that the length is right; give {flag} to keep it so{or}");
        grid.doubts.push(Fault::at(table.lines[0].number, cause));
        Some(grid)
    })
}
