//! Step 3: which columns hold the names of the rows, and the names themselves.

use std::collections::HashSet;

use varineq_kernels::memory;

use super::block::Block;
use super::cell::{Cell, Kind};
use super::doubt::{doubt, flag};
use super::pattern::counts;
use crate::Layout;
use crate::error::Fault;

/// The most columns of names that are found without being stated.
const LEVELS: usize = 8;

/// The number of columns before the numbers.
pub(super) fn columns(block: &mut Block<'_, '_>, layout: &Layout) -> Result<usize, Fault> {
    let (line, most) = (block.rows[0].number, block.width.saturating_sub(1));
    if let Some(stated) = layout.row_names {
        let cause = format!("no number is left after {stated} columns of names");
        return if stated <= most { Ok(stated) } else { Err(Fault::at(line, cause)) };
    }
    let signs: Vec<_> = (0..most.min(LEVELS)).map_while(|k| sign(block, k)).collect();
    let columns = signs.len();
    let is_headed = block.headers.iter().any(|header| header.1.len() == block.width);
    let (reading, other) = match signs[..] {
        [] | [Names::Surely] => return Ok(columns),
        [_] => ("the first column is read as names".into(), "numbers"),
        // An index that merely counts adds nothing to the names beside it.
        [Names::Surely, Names::Surely]
            if is_counter(block, 0) && (has_words(block, 1) || is_counter(block, 1)) =>
        {
            return Ok(columns);
        }
        _ if columns == most => (
            format!("the first {columns} columns are read as the names of one column"),
            "the row and the column of each entry, in a table that must first be pivoted",
        ),
        _ if is_headed
            && signs[1..].iter().all(|sign| *sign == Names::Surely)
            && has_words(block, columns - 1) =>
        {
            return Ok(columns);
        }
        _ => (format!("the first {columns} columns are read as names"), "spoilt numbers"),
    };
    let flags = [columns, columns - 1].map(|columns| flag("row-names", columns));
    block.doubts.push(doubt(line, &reading, other, flags));
    Ok(columns)
}

/// Whether a column holds names.
#[derive(Clone, Copy, PartialEq)]
enum Names {
    Surely,
    Likely,
}

fn is_counter(block: &Block<'_, '_>, k: usize) -> bool {
    counts(block.column(k).map(|cell| cell.number()))
}

/// Whether a cell of the column `k` starts with a letter, as no spoilt number would.
fn has_words(block: &Block<'_, '_>, k: usize) -> bool {
    block.column(k).any(|cell| cell.text.starts_with(char::is_alphabetic))
}

/// `None` if the column `k` holds numbers.
fn sign(block: &Block<'_, '_>, k: usize) -> Option<Names> {
    let names = |is_sure| if is_sure { Names::Surely } else { Names::Likely };
    let full =
        || block.headers.iter().map(|header| &header.1).filter(|cells| cells.len() == block.width);
    let under_corner = full().count() > 0 && full().all(|cells| cells[k].is_corner());
    // R leaves out the corner.
    let is_short =
        k == 0 && block.headers.last().is_some_and(|header| header.1.len() + 1 == block.width);
    let cells = block.column(k);
    if under_corner || k == 0 && block.framed {
        return Some(Names::Surely);
    }
    let (mut words, mut amounts) = (false, false);
    let has_no_number = cells.clone().map(|cell| cell.kind()).all(|kind| {
        (words, amounts) =
            (words || kind == Kind::Word, amounts || matches!(kind, Kind::Amount | Kind::Several));
        kind != Kind::Number
    });
    if has_no_number {
        return (words || k == 0 && amounts)
            .then(|| names(words && (has_words(block, k) || !shares_unit(block, k))));
    }
    if !block.all_quoted && cells.clone().all(|cell| cell.quoted) {
        return Some(names(is_short));
    }
    let is_index = |cells: &Vec<Cell<'_>>| {
        ["id", "index"].iter().any(|word| cells[k].text.eq_ignore_ascii_case(word))
    };
    let counted = is_short && block.rows.len() > 2 && is_counter(block, k);
    let is_key = || {
        let keys: Vec<_> = cells.take(1000).collect();
        keys.iter().all(|key| key.text.bytes().all(|byte| byte.is_ascii_digit()))
            && tells_apart(&keys)
    };
    (k == 0 && (counted || full().any(is_index) && is_key())).then_some(Names::Likely)
}

/// Whether the cells of the column `k` differ only in their numbers, as `5 EUR` and `4 EUR` do.
fn shares_unit(block: &Block<'_, '_>, k: usize) -> bool {
    let mut units = block
        .column(k)
        .map(|cell| cell.text.trim_start_matches(|c: char| !c.is_alphabetic()).to_owned());
    units.next().is_some_and(|first| !first.is_empty() && units.all(|unit| unit == first))
}

/// The names in the first `columns`, joined. A blank repeats the name above, as a merged cell does.
pub(super) fn of_rows(block: &Block<'_, '_>, columns: usize) -> Result<Option<Vec<String>>, Fault> {
    if columns == 0 {
        return Ok(None);
    }
    let (mut names, mut parts, mut unchecked) = (Vec::new(), vec![String::new(); columns], 0);
    memory::reserve(&mut names, block.rows.len())?;
    let first = usize::from(
        columns > 1
            && is_counter(block, 0)
            && block.headers.iter().any(|header| header.1[0].is_corner()),
    );
    for line in block.rows {
        let cells = block.separator.cells(line.text).skip(block.margin);
        for (k, (part, cell)) in parts.iter_mut().zip(cells).enumerate() {
            if !cell.is_blank() || k + 1 == columns {
                cell.name().clone_into(part);
            }
        }
        names.push(parts[first..].join(" "));
        unchecked += 32 + parts.iter().map(String::len).sum::<usize>();
        if unchecked > STRIDE {
            memory::check(2.0 * std::mem::take(&mut unchecked) as f64)?;
        }
    }
    Ok(Some(names))
}

/// The bytes of names after which the memory is checked again.
const STRIDE: usize = 32 << 20;

/// The names of the columns after the first `skipped`: the last header that tells them apart, or
/// else all headers joined.
pub(super) fn of_columns(block: &Block<'_, '_>, skipped: usize) -> Option<Vec<String>> {
    let columns = block.width - skipped;
    let levels: Vec<&[Cell<'_>]> = (block.headers.iter().map(|header| &header.1))
        .filter(|cells| [block.width, columns].contains(&cells.len()))
        .map(|cells| &cells[cells.len() - columns..])
        .collect();
    let levels =
        levels.iter().rfind(|level| tells_apart(level)).map_or(&levels[..], std::slice::from_ref);
    let name = |j: usize| {
        levels.iter().map(|level| level[j].name()).collect::<Vec<_>>().join(" ").trim().into()
    };
    (!levels.is_empty()).then(|| (0..columns).map(name).collect())
}

pub(super) fn tells_apart(names: &[Cell<'_>]) -> bool {
    !names.iter().any(Cell::is_blank) && !repeats(names.iter().map(Cell::name))
}

/// Whether one of the first thousand names comes twice.
pub(super) fn repeats<'a>(names: impl Iterator<Item = &'a str>) -> bool {
    let mut seen = HashSet::new();
    !names.take(1000).all(|name| seen.insert(name))
}
