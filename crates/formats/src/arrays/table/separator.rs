//! Step 1: what stands between the cells.

use super::cell::{CANDIDATES, Cell, Kind};
use super::doubt::SAMPLE;
use super::lines::Line;
use crate::input::text::trim;

/// The cells of a line that are looked at to judge a separator.
const CELLS: usize = 200;

/// An ASCII character. A space stands for any run of white space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Separator(pub char);

impl Separator {
    /// Each line is one cell.
    pub const NONE: Self = Self('\0');

    /// The separator that makes equal rows of the most of the last lines. If all of those are
    /// damaged, one that splits them.
    pub fn detect(lines: &[Line<'_>], decimal: Option<char>) -> Self {
        let sample = &lines[lines.len().saturating_sub(SAMPLE)..];
        let splits = |own: &Self| sample.iter().any(|line| own.cells(line.text).nth(1).is_some());
        // Commas that are decimal marks can part cells only if those are quoted.
        let is_free = |own: &Self| {
            decimal != Some(own.0) || sample.iter().any(|line| line.text.contains('"'))
        };
        let equal_rows = |own: &Self| {
            // A title or a header can end in a number, but is mostly words.
            let rows = sample.iter().enumerate().filter_map(|(k, line)| {
                own.shape(line.text)
                    .filter(|(names, values)| names <= values || 2 * k + 1 >= sample.len())
            });
            let lengths: Vec<_> = rows.map(|(_, values)| values).collect();
            lengths.iter().map(|len| lengths.iter().filter(|other| *other == len).count()).max()
        };
        let candidates = CANDIDATES.map(Self).into_iter().filter(splits).filter(is_free);
        let best = candidates.max_by_key(equal_rows);
        best.filter(|own| own.0 != '\t' || !own.pads(sample)).unwrap_or(Self(' '))
    }

    /// Whether it is repeated after the shorter names, to line up rows that have equally many values.
    fn pads(self, lines: &[Line<'_>]) -> bool {
        let row = |line: &Line<'_>| {
            let cells = self.filled(line.text, 0);
            let padding = cells[1..].iter().take_while(|cell| cell.is_blank()).count();
            let values = &cells[1 + padding..];
            let is_whole = !values.iter().any(Cell::is_blank) && !line.text.ends_with(self.0);
            (padding, cells[0].text.len(), is_whole.then_some(values.len()))
        };
        let rows: Vec<_> =
            lines.iter().filter(|line| self.shape(line.text).is_some()).map(row).collect();
        let is_lined_up = |own: &(_, _, Option<_>)| {
            own.2.is_some()
                && rows
                    .iter()
                    .all(|other| own.2 == other.2 && (own.0 <= other.0 || own.1 < other.1))
        };
        rows.iter().all(is_lined_up) && rows.iter().any(|own| own.0 != rows[0].0)
    }

    /// The numbers of names and of values, if `line` is split into any names and then only values.
    fn shape(self, line: &str) -> Option<(usize, usize)> {
        self.cells(line).nth(1)?;
        let cells: Vec<_> = self.cells(line).take(CELLS).filter(|cell| !cell.is_blank()).collect();
        // Each of these shows that another separator is at work.
        let is_torn = |cell: &Cell<'_>| {
            let is_spaced = self.0 == ',' && cell.text.contains(' ') && cell.kind() == Kind::Number;
            !cell.quoted
                && (is_spaced || cell.kind() == Kind::Several || cell.text.starts_with('"'))
        };
        let is_value = |cell: &Cell<'_>| cell.kind() != Kind::Word;
        let starts_values = |(k, cell): (usize, &Cell<'_>)| {
            is_value(cell) && (k > 0 || cell.kind() == Kind::Number)
        };
        let (names, values) = cells.split_at(cells.iter().enumerate().position(starts_values)?);
        (values.iter().all(is_value) && !cells.iter().any(is_torn))
            .then_some((names.len(), values.len()))
    }

    /// The cells of a line.
    #[inline]
    pub fn cells(self, line: &str) -> impl Iterator<Item = Cell<'_>> {
        let spaces = self.0 == ' ';
        let separates = move |c: char| if spaces { c.is_ascii_whitespace() } else { c == self.0 };
        let mut rest = Some(if spaces { trim(line) } else { line.trim_start_matches('\u{feff}') });
        std::iter::from_fn(move || {
            let text = rest?.trim_start_matches(|c| c == ' ' || spaces && separates(c));
            let closing = text.strip_prefix('"').and_then(closing_quote);
            let from = closing.map_or(0, |at| at + 2);
            let end = text.as_bytes()[from..]
                .iter()
                .position(|&byte| separates(char::from(byte)))
                .map(|at| from + at);
            rest = end.map(|end| &text[end + 1..]);
            let cell = trim(&text[..end.unwrap_or(text.len())]);
            let Some(inner) =
                closing.filter(|at| cell.len() == at + 2).map(|at| trim(&cell[1..=at]))
            else {
                return Some(Cell { text: cell.into(), quoted: false });
            };
            let text =
                if inner.contains('"') { inner.replace("\"\"", "\"").into() } else { inner.into() };
            Some(Cell { text, quoted: !inner.contains(separates) })
        })
    }

    /// The cells of a line after the first `margin`, without blank ones at its end.
    pub fn filled(self, line: &str, margin: usize) -> Vec<Cell<'_>> {
        let mut cells: Vec<_> = self.cells(line).skip(margin).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_blank()).map_or(0, |last| last + 1));
        cells
    }
}

/// The position of the first quote that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + text[from..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        from = at + 2;
    }
}
