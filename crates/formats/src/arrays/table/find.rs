//! Step 2: where the block of numbers starts, and what the lines above it are.

use varineq_kernels::memory;

use super::block::Block;
use super::cell::{CANDIDATES, Cell, Kind, count};
use super::doubt::{SAMPLE, doubt, flag};
use super::lines::Line;
use super::role::{Candidate, Role};
use super::separator::Separator;
use crate::Layout;
use crate::error::{Fault, quoted};

pub(super) fn block<'t, 'a>(
    lines: &'t [Line<'a>],
    separator: Separator,
    layout: &Layout,
) -> Result<Block<'t, 'a>, Fault> {
    let margin = margin(lines, separator);
    let last = lines.last().map_or(Vec::new(), |line| separator.filled(line.text, margin));
    let all_quoted = last.last().is_some_and(|cell| cell.quoted);
    let is_name = |cell: &Cell<'_>| cell.kind() != Kind::Number || cell.quoted && !all_quoted;
    let named = layout.row_names.map_or(last.len() > 1 && is_name(&last[0]), |columns| columns > 0);
    let (headers, doubts) = Default::default();
    let mut block = Block {
        separator,
        margin,
        rows: lines,
        headers,
        width: last.len(),
        framed: false,
        doubts,
        named,
        all_quoted,
    };

    let mut title: Option<&Line<'_>> = None;
    while let [line, below @ ..] = block.rows {
        let cells = block.cells(line);
        let role = Candidate { block: &block, cells: &cells }.role(layout.header);
        match role {
            Role::Row => {
                // Words and a number just above the rows may be a row that is spoilt.
                let has_number = |title: &Line<'_>| {
                    title.text.split(CANDIDATES).any(|part| Kind::of(part) == Kind::Number)
                };
                let touching =
                    title.filter(|title| !line.is_apart_from(title) && has_number(title));
                block.doubts.extend(touching.map(skipped));
                return block.with_width(&cells);
            }
            Role::Title => {}
            Role::LikelyTitle => block.doubts.push(skipped(line)),
            Role::Header | Role::LikelyHeader => {
                block.framed |= layout.header.is_none() && block.is_frame(&cells);
                block.add_header(*line, cells, role)?;
            }
        }
        title = (role == Role::Title).then_some(line);
        block.doubts.truncate(SAMPLE);
        block.rows = below;
    }
    let word = last.iter().rfind(|cell| cell.kind() != Kind::Number);
    let example =
        word.map_or(String::new(), |cell| format!("; {} is no number", quoted(&cell.text)));
    let cause = format!("the file holds no row of numbers{example}");
    Err(lines.last().map_or(Fault::new(&cause), |line| Fault::at(line.number, &cause)))
}

impl<'a> Block<'_, 'a> {
    fn add_header(
        &mut self,
        line: Line<'a>,
        cells: Vec<Cell<'a>>,
        role: Role,
    ) -> Result<(), Fault> {
        // The next line is held beside it, and then the names.
        memory::check(3.0 * size_of_val(&cells[..]) as f64)?;
        // Words that stand apart from a later header were a title.
        if self.headers.last().is_some_and(|above| line.is_apart_from(&above.0))
            || self.headers.len() == SAMPLE
        {
            self.headers.clear();
        }
        if role == Role::LikelyHeader {
            let lines = self.headers.len();
            let flags = [lines + 1, lines].map(|lines| flag("header", lines));
            self.doubts.push(doubt(line.number, "this line is read as names", "a row", flags));
        }
        self.headers.push((line, cells));
        Ok(())
    }

    /// Whether a header has numbers after its corner, above a column of numbers.
    fn is_frame(&self, cells: &[Cell<'_>]) -> bool {
        let across = &cells[usize::from(cells[0].kind() != Kind::Number)..];
        let is_bare = |cell: &Cell<'_>| cell.kind() == Kind::Number && !cell.quoted;
        !self.named && across.len() + 1 == self.width && across.iter().all(is_bare)
    }

    /// A row is as wide as the first, or as a header under which the first has blanks.
    fn with_width(mut self, first: &[Cell<'a>]) -> Result<Self, Fault> {
        let cells = self.separator.cells(self.rows[0].text).skip(self.margin).count();
        let header = self.headers.last().map_or(0, |header| header.1.len());
        let fits = self.separator.0 != ' ' && (header <= cells || header == self.width);
        let fits = fits || header == self.width && count(first, Kind::Number) == 0;
        self.width = first.len().max(if fits { header } else { 0 });
        if let Some((line, _)) =
            self.headers.last().filter(|_| self.margin > 0 && header == self.width)
        {
            let above = self.separator.cells(line.text).nth(self.margin - 1);
            if !self.named && above.is_some_and(|cell| !cell.is_corner()) {
                let cause = "the cell is empty, though its column has a name";
                return Err(Fault::at(self.rows[0].number, cause).column(self.margin));
            }
        }
        Ok(self)
    }
}

fn skipped(line: &Line<'_>) -> Fault {
    let cause = "this line is skipped as a title, but could be a spoilt row; start it with ## to keep it so";
    Fault::at(line.number, cause)
}

/// The blank cells that every line with a number starts with.
fn margin(lines: &[Line<'_>], separator: Separator) -> usize {
    let mut margin = None;
    for line in lines.iter().rev() {
        let blanks = separator.cells(line.text).take_while(Cell::is_blank).count();
        let has_number = || separator.cells(line.text).any(|cell| cell.kind() == Kind::Number);
        if margin.is_none_or(|least| blanks < least) && has_number() {
            margin = Some(blanks);
        }
        if margin == Some(0) {
            break;
        }
    }
    margin.unwrap_or(0)
}
