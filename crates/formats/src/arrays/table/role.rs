//! Whether a line above the numbers is a title, a header or the first row.

use super::block::Block;
use super::cell::{Cell, Kind, count};
use super::doubt::SAMPLE;
use super::labels::tells_apart;
use super::lines::Line;
use super::pattern::{is_plainer, is_regular, rises};

/// A likely role brings a warning, since the line may yet be a row.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Title,
    LikelyTitle,
    Header,
    LikelyHeader,
    Row,
}

fn header(is_sure: bool) -> Role {
    if is_sure { Role::Header } else { Role::LikelyHeader }
}

/// A line with its cells, and the block in which it is the first that has no role yet.
pub(super) struct Candidate<'c, 't, 'a> {
    pub block: &'c Block<'t, 'a>,
    pub cells: &'c [Cell<'a>],
}

impl<'a> Candidate<'_, '_, 'a> {
    /// The role, where so many `lines` of names may have been stated. Titles are not among them.
    pub fn role(&self, lines: Option<usize>) -> Role {
        let (role, headers) = (self.by_its_looks(), &self.block.headers);
        let Some(lines) = lines else { return role };
        let is_words = count(self.cells, Kind::Number) == 0 && count(self.cells, Kind::Word) > 1;
        // The name of pandas' index ends a header.
        let has_ended = headers.len() > 1
            && headers.last().is_some_and(|above| above.1.len() == 1)
            && self.block.width > 1;
        match role {
            Role::Title | Role::LikelyTitle if headers.is_empty() => role,
            _ if headers.len() < lines && !has_ended && !self.cells.is_empty() => Role::Header,
            Role::Title => role,
            Role::Header | Role::LikelyHeader if lines > 0 && is_words => Role::Header,
            _ => Role::Row,
        }
    }

    fn by_its_looks(&self) -> Role {
        let Self { block, cells } = *self;
        // A workbook can hold infinity only as text.
        let is_text = |cell: &Cell<'_>| {
            cell.is_blank() || cell.quoted && cell.number().is_none_or(f64::is_finite)
        };
        match cells {
            [] => Role::Title,
            // A row with another separator.
            [only] if only.kind() == Kind::Several => Role::Row,
            _ if count(cells, Kind::Number) == 0 => self.without_numbers(),
            _ if self.below().is_empty() => Role::Row,
            _ if !block.all_quoted && cells.iter().all(is_text) && self.spans() => {
                header(self.is_first() && (cells[0].is_blank() || cells.len() < block.width))
            }
            _ => self.with_numbers(),
        }
    }

    fn below(&self) -> &[Line<'a>] {
        &self.block.rows[1..]
    }

    /// The cells of the next line, unless there is a gap before it.
    fn next(&self) -> Option<Vec<Cell<'a>>> {
        let next = self.below().first().filter(|next| !next.is_apart_from(&self.block.rows[0]));
        next.map(|next| self.block.cells(next))
    }

    fn is_first(&self) -> bool {
        self.block.headers.is_empty()
    }

    fn lacks_corner(&self) -> bool {
        self.is_first() && self.cells.len() > 1 && self.cells.len() + 1 == self.block.width
    }

    /// Whether the line could name the columns.
    fn spans(&self) -> bool {
        let Self { block, cells } = *self;
        let several = cells.iter().filter(|cell| !cell.is_blank()).count() > 1;
        cells.len() == block.width
            || several && (cells.len() + 1 == block.width || block.separator.0 != ' ')
    }

    /// Whether the line is a sentence that stands apart, and which spaces happen to split like a row.
    fn is_caption(&self) -> bool {
        self.block.separator.0 == ' '
            && self.next().is_none()
            && self.cells[0].text.starts_with(char::is_uppercase)
            && self.cells.iter().any(|cell| cell.text.chars().all(char::is_lowercase))
    }

    fn without_numbers(&self) -> Role {
        let Self { block, cells } = *self;
        let values = &cells[usize::from(block.named && !self.lacks_corner())..];
        let [words, missing] = [Kind::Word, Kind::Missing].map(|kind| count(values, kind));
        let amounts = count(values, Kind::Amount) + count(values, Kind::Several);
        if words + amounts + missing == 0 {
            return self.of_a_lone_name();
        }
        let has_corner = cells[0].is_corner();
        match (self.spans() && !self.is_caption(), words) {
            (false, _) if words > 0 || amounts > 0 && self.is_first() => Role::Title,
            // Under a header, words may be a row in which each number is spoilt.
            (true, 1..) => header(self.is_first() || has_corner || cells.len() != block.width),
            (true, 0) if has_corner && (block.named || missing == 0) => Role::Header,
            (true, 0) if self.is_first() && missing == 0 => Role::LikelyHeader,
            _ => Role::Row,
        }
    }

    /// A name with nothing after it is a title, a row of blanks, or the name of pandas' index under
    /// a header of several lines.
    fn of_a_lone_name(&self) -> Role {
        let (block, is_quoted) = (self.block, self.cells[0].quoted);
        let has_blanks =
            block.separator.cells(block.rows[0].text).skip(block.margin).count() >= block.width;
        let tops_rows =
            self.next().is_some_and(|next| count(&next, Kind::Number) > 0 && !next[0].is_corner());
        // A sheet has quotes, and no blanks at the end of a row.
        match (block.headers.len(), has_blanks || is_quoted) {
            (1, _) if has_blanks => Role::Row,
            _ if !tops_rows => Role::Title,
            // So R names the one column of a vector.
            (0, _) if is_quoted && !has_blanks && block.width == 2 => Role::Header,
            (0, true) => Role::LikelyTitle,
            (0, false) => Role::Title,
            (1, true) => Role::Row,
            _ => Role::LikelyHeader,
        }
    }

    fn with_numbers(&self) -> Role {
        let Self { block, cells } = *self;
        let (is_first, is_full) = (self.is_first(), cells.len() == block.width);
        let follows_corner = block.headers.last().is_none_or(|above| above.1[0].is_corner());
        let has_corner = cells[0].is_corner() && (block.named || follows_corner);
        match cells[0].kind() {
            _ if has_corner && (block.named || count(&cells[1..], Kind::Word) > 0) => {
                header(is_first)
            }
            _ if has_corner && is_full => match self.label_like_sides(&cells[1..]) {
                0 if is_first => Role::Row,
                sides => header(sides == 2 && is_first),
            },
            Kind::Word if is_full && self.is_a_further_level() => Role::LikelyHeader,
            Kind::Word
                if is_first
                    && is_full
                    && !block.named
                    && self.label_like_sides(&cells[1..]) == 2 =>
            {
                Role::LikelyHeader
            }
            Kind::Word if is_first && !is_full && self.is_title() => {
                let numbers = count(cells, Kind::Number);
                let could_fill = numbers > 1 && numbers + usize::from(block.named) >= block.width;
                if could_fill { Role::LikelyTitle } else { Role::Title }
            }
            // R leaves out the corner, and so does a data frame that is printed.
            Kind::Number if is_first && block.named && cells.len() + 1 == block.width => {
                header(is_regular(cells.iter().map(Cell::number)))
            }
            Kind::Number if self.lacks_corner() && self.label_like_sides(cells) == 2 => {
                Role::LikelyHeader
            }
            _ => Role::Row,
        }
    }

    /// Whether the line stands between a header that needs another level and the name of an index.
    fn is_a_further_level(&self) -> bool {
        let is_whole = |above: &(_, Vec<Cell<'_>>)| {
            above.1.len() == self.block.width && tells_apart(&above.1[1..])
        };
        let has_lines_above = self.block.rows[0].number > 1;
        self.block.named
            && has_lines_above
            && !self.block.headers.iter().any(is_whole)
            && self.next().is_some_and(|next| next.len() == 1)
    }

    /// Among rows with names, a short row looks just like a title. So it must be prose, or have a
    /// header below it. Elsewhere it must start with more than a letter or two, as a typo might.
    fn is_title(&self) -> bool {
        let Self { block, cells } = *self;
        if !block.named {
            return cells[0].text.chars().filter(|c| c.is_alphabetic()).count() > 2;
        }
        let mut lines = self.below().iter().take(SAMPLE).map(|line| block.cells(line));
        lines.find(|own| own.len() == block.width).is_some_and(|next| {
            let is_prose = count(cells, Kind::Word) > count(&next, Kind::Word);
            is_prose || next[0].is_corner() || count(&next, Kind::Number) == 0
        })
    }

    /// Of the numbers `across` this line and those in the first column below it, how many look like
    /// labels.
    fn label_like_sides(&self, across: &[Cell<'a>]) -> usize {
        let down: Vec<_> = self.block.column(0).skip(1).take(10 * SAMPLE).collect();
        let (across, inner) =
            (&across[..across.len().min(10 * SAMPLE)], self.block.sample(self.below(), 1));
        if across.iter().any(|cell| cell.kind() != Kind::Number) {
            return 0;
        }
        if across.len() > 1 && across.iter().map(Cell::number).eq(down.iter().map(Cell::number)) {
            return 2;
        }
        let is_label_like = |side: &&[Cell<'_>]| {
            let numbers = || side.iter().map(Cell::number);
            is_regular(numbers()) || rises(numbers()) || is_plainer(side, &inner)
        };
        [across, &down].into_iter().filter(is_label_like).count()
    }
}
