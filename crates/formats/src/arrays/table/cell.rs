//! What a cell holds.

use std::borrow::Cow;

use crate::input::number::parse_grouped;

/// The separators. Of two that serve equally well, the later is taken: names hold spaces and numbers commas.
pub(super) const CANDIDATES: [char; 5] = [' ', ',', '|', '\t', ';'];

#[derive(Clone, Debug, Default)]
pub(super) struct Cell<'a> {
    /// Trimmed, and without its quotes.
    pub text: Cow<'a, str>,
    /// Whether it has quotes that no separator in it calls for. R and spreadsheets mark text so.
    pub quoted: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Blank,
    /// Under either decimal mark.
    Number,
    /// The mark of a missing number, such as `NA` or `#DIV/0!`.
    Missing,
    /// A number with a sign of its unit, such as `$3` or `5%`.
    Amount,
    /// Numbers with separators between them.
    Several,
    Word,
}

const MISSING: [&str; 12] =
    ["na", "n/a", "#n/a", "n.a.", "<na>", "null", "none", "missing", "-", "–", ".", "?"];

/// The value under either decimal mark.
fn number(text: &str) -> Option<f64> {
    parse_grouped(text, '.').or_else(|| parse_grouped(text, ','))
}

impl Kind {
    pub fn of(text: &str) -> Self {
        let is_number = |text: &str| number(text).is_some();
        // `inf` and `nan` are numbers.
        let is_letter = |c: char| c.is_alphabetic() && !"iInN".contains(c);
        let is_sign = |c: char| "$%()*¢£¥€₹₽₩‰".contains(c);
        if text.is_empty() {
            Self::Blank
        } else if !text.starts_with(is_letter) && is_number(text) {
            Self::Number
        } else if MISSING.iter().any(|mark| text.eq_ignore_ascii_case(mark))
            || text.starts_with('#') && (text.ends_with(['!', '?']) || text.ends_with("##"))
            || text.strip_prefix("Err:").is_some_and(|code| code.parse::<u16>().is_ok())
        {
            Self::Missing
        } else if text.contains(is_sign) && is_number(text.replace(is_sign, "").trim()) {
            Self::Amount
        } else if text.contains(CANDIDATES)
            && text.split(CANDIDATES).all(|part| part.is_empty() || is_number(part))
        {
            Self::Several
        } else {
            Self::Word
        }
    }
}

impl Cell<'_> {
    pub fn kind(&self) -> Kind {
        Kind::of(&self.text)
    }

    pub fn is_blank(&self) -> bool {
        self.text.is_empty()
    }

    /// Whether it stands above the names of the rows: blank, or what pandas makes of a blank.
    pub fn is_corner(&self) -> bool {
        self.is_blank() || self.text.starts_with("Unnamed: ")
    }

    pub fn number(&self) -> Option<f64> {
        number(&self.text)
    }

    /// The text as a name, which undoes [`escaped`].
    pub fn name(&self) -> &str {
        let is_escape = |rest: &&str| needs_escape(rest) || !rest.starts_with(char::is_alphabetic);
        self.text.strip_prefix('\'').filter(is_escape).unwrap_or(&self.text)
    }
}

pub(super) fn count(cells: &[Cell<'_>], kind: Kind) -> usize {
    cells.iter().filter(|cell| cell.kind() == kind).count()
}

fn needs_escape(name: &str) -> bool {
    !name.starts_with(char::is_alphanumeric)
        || name.starts_with("sep=")
        || Kind::of(name) != Kind::Word
}

/// A name as a cell that stays text: a spreadsheet would run `=1+1`, and a reader would take `7`
/// for a number or `# a` for a comment.
pub(crate) fn escaped(name: &str) -> String {
    let name = name.replace(crate::error::is_control, " ");
    if needs_escape(&name) { format!("'{name}") } else { name }
}
