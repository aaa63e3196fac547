//! What Gambit's two formats are made of.

use varineq_kernels::memory;

use crate::error::{Fault, quoted};
use crate::input::number::Range;
use crate::input::text;

/// Whether the `text` begins with a `mark` and a version. A whole head counts after other words too: such a file is
/// refused, where it could otherwise pass for a table under a title.
pub(super) fn has_head(text: &str, mark: &str) -> bool {
    let words = Vec::from_iter(text::trim(text).split_whitespace().take(100));
    let is_version = |word: &str| word.parse::<u32>().is_ok();
    let is_head = |own: &[&str]| matches!(own, [first, version, "R" | "D", title] if first.ends_with(mark) && is_version(version) && title.starts_with('"'));
    matches!(words[..], [first, version, ..] if first == mark && is_version(version))
        || words.windows(4).any(is_head)
}

/// The rest of the file, read as braces, quoted strings and words. Commas count as spaces.
pub(super) struct Tokens<'a> {
    rest: &'a str,
    pub line: usize,
}

impl<'a> Tokens<'a> {
    /// Reads the `head`, which is the format's mark and its version, and the title. Also returns the names of the players.
    pub fn after_head(text: &'a str, head: [&str; 2]) -> Result<(Self, Vec<String>), Fault> {
        let (mut own, [mark, version]) =
            (Self { rest: text.trim_start_matches('\u{feff}'), line: 1 }, head);
        if [own.word(mark)?, own.word(version)?] != head
            || !matches!(own.word("R or D")?, "R" | "D")
        {
            return Err(own.here(format!(
                "the file should start with `{mark} {version} R` or `{mark} {version} D`"
            )));
        }
        own.string()?;
        let named = |(k, name): (usize, String)| {
            if name.is_empty() { format!("player {}", k + 1) } else { name }
        };
        let players = own.list(Self::string)?.into_iter().enumerate().map(named).collect();
        Ok((own, players))
    }

    fn advance(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        self.rest = rest;
        taken
    }

    pub fn peek(&mut self) -> Option<char> {
        let rest =
            self.rest.trim_start_matches(|c: char| c.is_whitespace() || c == ',' || c == '\u{1a}');
        if !rest.is_empty() {
            self.advance(self.rest.len() - rest.len());
        }
        rest.chars().next()
    }

    pub fn fault(&mut self, wanted: &str) -> Fault {
        let found = self.peek().map(|_| self.rest.split_whitespace().next().unwrap_or(""));
        Fault::at(
            self.line,
            format!(
                "expected {wanted}, found {}",
                found.map_or("the end of the file".into(), quoted)
            ),
        )
    }

    pub fn eat(&mut self, brace: char) -> bool {
        self.peek() == Some(brace) && !self.advance(1).is_empty()
    }

    pub fn expect(&mut self, brace: char) -> Result<(), Fault> {
        if self.eat(brace) { Ok(()) } else { Err(self.fault(&format!("`{brace}`"))) }
    }

    pub fn word(&mut self, wanted: &str) -> Result<&'a str, Fault> {
        if self.peek().is_none_or(|c| "{}\"".contains(c)) {
            return Err(self.fault(wanted));
        }
        let end = self.rest.find(|c: char| c.is_whitespace() || "{}\",".contains(c));
        Ok(self.advance(end.unwrap_or(self.rest.len())))
    }

    pub fn string(&mut self) -> Result<String, Fault> {
        self.expect('"')?;
        let (mut string, mut chars) = (String::new(), self.rest.char_indices().peekable());
        while let Some((at, c)) = chars.next() {
            match c {
                '"' => {
                    self.advance(at + 1);
                    return Ok(string);
                }
                '\\' => string
                    .push(chars.next_if(|next| "\"\\".contains(next.1)).map_or(c, |next| next.1)),
                _ => string.push(c),
            }
        }
        Err(Fault::at(self.line, "a string is not closed"))
    }

    /// Items between braces.
    pub fn list<T>(
        &mut self,
        item: impl Fn(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        self.expect('{')?;
        let mut items = Vec::new();
        while !self.eat('}') {
            memory::reserve(&mut items, 1)?;
            items.push(item(self)?);
        }
        Ok(items)
    }

    pub fn whole(&mut self, wanted: &str, least: usize, most: usize) -> Result<usize, Fault> {
        let word = self.word(wanted)?;
        word.parse().ok().filter(|value| (least..=most).contains(value)).ok_or_else(|| {
            Fault::at(
                self.line,
                format!("expected {wanted} from {least} to {most}, found {}", quoted(word)),
            )
        })
    }

    /// A decimal number or a fraction.
    pub fn number(&mut self, wanted: &str) -> Result<f64, Fault> {
        Range::Finite.read(self.word(wanted)?).map_err(|cause| self.here(cause))
    }

    /// A string, if one comes next.
    pub fn label(&mut self) -> Result<Option<String>, Fault> {
        (self.peek() == Some('"')).then(|| self.string()).transpose()
    }

    /// A list, if one comes next.
    pub fn any_list<T>(
        &mut self,
        item: impl Fn(&mut Self) -> Result<T, Fault>,
    ) -> Result<Option<Vec<T>>, Fault> {
        (self.peek() == Some('{')).then(|| self.list(item)).transpose()
    }

    /// A fault on the present line.
    pub fn here(&self, cause: impl std::fmt::Display) -> Fault {
        Fault::at(self.line, cause)
    }
}
