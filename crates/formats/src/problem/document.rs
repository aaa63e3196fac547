//! Typed access to a TOML document, with a line for every fault and no key left unread.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use toml::Spanned;
use toml::de::{DeTable, DeValue};
use varineq::Matrix;

use crate::error::{Fault, quoted};
use crate::input::number::Range;
use crate::{Error, Layout, NamedMatrix, Reader};

/// Some text with its position in the file.
pub(super) type Placed<'a> = (usize, &'a str);

/// The text of the file, the folder from which its paths count, and the reader of those paths.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub text: &'a str,
    pub folder: &'a Path,
    pub reader: &'a Reader,
    /// The layout that the table at hand states for its files.
    pub layout: &'a Layout,
}

impl Source<'_> {
    /// It counts the lines before `offset`, so making one only to drop it takes quadratic time.
    pub fn fault(self, offset: usize, cause: impl Display) -> Fault {
        Fault::at(self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count() + 1, cause)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Value<'a> {
    source: Source<'a>,
    key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

pub(super) struct Table<'a> {
    pub source: Source<'a>,
    offset: usize,
    entries: &'a DeTable<'a>,
    /// The keys that have been asked for.
    known: Vec<&'static str>,
}

impl<'a> Table<'a> {
    pub fn new(source: Source<'a>, offset: usize, entries: &'a DeTable<'a>) -> Self {
        Self { source, offset, entries, known: Vec::new() }
    }

    pub fn fault(&self, cause: impl Display) -> Fault {
        self.source.fault(self.offset, cause)
    }

    /// Whether the `key` is there. That does not make it known.
    pub fn has(&self, key: &str) -> bool {
        self.entries.get(key).is_some()
    }

    pub fn get(&mut self, key: &'static str) -> Option<Value<'a>> {
        if !self.known.contains(&key) {
            self.known.push(key);
        }
        self.entries.get(key).map(|value| Value { source: self.source, key, value })
    }

    pub fn require(&mut self, key: &'static str) -> Result<Value<'a>, Fault> {
        self.get(key).ok_or_else(|| {
            let present: Vec<_> =
                self.entries.keys().take(8).map(|key| quoted(key.get_ref())).collect();
            self.fault(format!(
                "`{key}` is missing; the keys given are {}",
                if present.is_empty() { "none".into() } else { present.join(", ") }
            ))
        })
    }

    /// The value of `key` as `read` makes it, if there is one.
    pub fn optional<T>(
        &mut self,
        key: &'static str,
        read: impl FnOnce(Value<'a>) -> Result<T, Fault>,
    ) -> Result<Option<T>, Fault> {
        self.get(key).map(read).transpose()
    }

    /// The keys that say how a file is laid out, on top of those of the enclosing table.
    fn layout(&mut self) -> Result<Layout, Fault> {
        let count = |value: Value<'a>| match value.as_flag() {
            Some(flag) => Ok(usize::from(flag)),
            None => Ok(value.whole(0, 1000)? as usize),
        };
        let character =
            |value: Value<'a>| Layout::character(value.text()?).map_err(|cause| value.fault(cause));
        let own = Layout {
            header: self.optional("header", count)?,
            row_names: self.optional("row_names", count)?,
            separator: self.optional("separator", character)?,
            decimal: self.optional("decimal", character)?,
            sheet: self.optional("sheet", Value::text)?.map(String::from),
        };
        Ok(own.or(self.source.layout))
    }

    /// Reads this table with `read`, whose files have the layout that the table states.
    pub fn with_layout<T>(
        &mut self,
        read: impl FnOnce(&mut Table<'_>) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let layout = &self.layout()?;
        let mut inner =
            Table { source: Source { layout, ..self.source }, known: self.known.clone(), ..*self };
        let result = read(&mut inner);
        self.known = inner.known;
        result
    }

    /// Refuses any key that has not been asked for.
    pub fn finish(self) -> Result<(), Fault> {
        let Some(key) = self.entries.keys().find(|key| !self.known.contains(&&**key.get_ref()))
        else {
            return Ok(());
        };
        let cause = format!(
            "the key {} is unknown; the keys here are {}",
            quoted(key.get_ref()),
            self.known.join(", ")
        );
        Err(self.source.fault(key.span().start, cause))
    }
}

impl<'a> Value<'a> {
    pub fn fault(self, cause: impl Display) -> Fault {
        self.located(format!("{}: {cause}", quoted(self.key)))
    }

    /// A fault whose `cause` names the key itself.
    pub fn located(self, cause: impl Display) -> Fault {
        self.source.fault(self.value.span().start, cause)
    }

    fn wanted(self, what: &str) -> Fault {
        self.fault(format!("expected {what}, found this {}", self.value.get_ref().type_str()))
    }

    /// The fault of a word that is none of the `known` ones.
    pub fn unknown(self, known: &str) -> Fault {
        self.fault(format!("{} is none of {known}", quoted(self.text().unwrap_or(""))))
    }

    pub fn text(self) -> Result<&'a str, Fault> {
        self.value.get_ref().as_str().ok_or_else(|| self.wanted("text in quotes"))
    }

    /// Text, or a number as it is written.
    pub fn placed(self) -> Result<Placed<'a>, Fault> {
        let is_number = matches!(self.value.get_ref(), DeValue::Integer(_) | DeValue::Float(_));
        let written =
            self.source.text.get(self.value.span()).filter(|_| is_number && self.number().is_ok());
        Ok((self.value.span().start, written.map_or_else(|| self.text(), Ok)?))
    }

    pub fn as_flag(self) -> Option<bool> {
        self.value.get_ref().as_bool()
    }

    /// Whether it is text, and not that of a number in the `range`.
    pub fn is_formula(self, range: Range) -> bool {
        self.value.get_ref().as_str().is_some_and(|text| range.read(text).is_err())
    }

    pub fn flag(self) -> Result<bool, Fault> {
        self.as_flag().ok_or_else(|| self.wanted("true or false"))
    }

    /// A number, or text such as "1/3".
    pub fn number_in(self, range: Range) -> Result<f64, Fault> {
        match self.value.get_ref() {
            DeValue::Integer(whole) if whole.radix() == 10 => range.read(whole.as_str()),
            DeValue::Float(number) => range.read(number.as_str()),
            DeValue::String(text) => range.read(text),
            _ => return Err(self.wanted("a decimal number")),
        }
        .map_err(|cause| self.fault(cause))
    }

    pub fn number(self) -> Result<f64, Fault> {
        self.number_in(Range::Finite)
    }

    /// A number from 0 up.
    pub fn size(self) -> Result<f64, Fault> {
        let number = self.number()?;
        if number < 0.0 { Err(self.fault(format!("{number} is below 0"))) } else { Ok(number) }
    }

    pub fn whole(self, least: u64, most: u64) -> Result<u64, Fault> {
        let number = self.number()?;
        let fits = number.fract() == 0.0 && (least as f64..=most as f64).contains(&number);
        fits.then_some(number as u64).ok_or_else(|| {
            self.fault(format!("{number} is no whole number from {least} to {most}"))
        })
    }

    pub fn list<T>(self, read: impl FnMut(Self) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
        let items = self.value.get_ref().as_array().ok_or_else(|| self.wanted("a list"))?;
        items.iter().map(|value| Self { value, ..self }).map(read).collect()
    }

    /// One value, or a list of at least one.
    pub fn each<T>(self, mut read: impl FnMut(Self) -> Result<T, Fault>) -> Result<Vec<T>, Fault> {
        match self.value.get_ref().as_array() {
            Some(items) if items.is_empty() => Err(self.fault("the list is empty")),
            Some(_) => self.list(read),
            None => Ok(vec![read(self)?]),
        }
    }

    /// A list of `len` values, or one for all.
    pub fn for_each<T: Clone>(
        self,
        len: usize,
        read: impl Fn(Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        match self.value.get_ref().is_array() {
            true => self.sized(self.list(read)?, len),
            false => Ok(vec![read(self)?; len]),
        }
    }

    /// A list of `len` names.
    pub fn names(self, len: usize) -> Result<Vec<String>, Fault> {
        self.sized(self.list(|name| Ok(name.text()?.to_owned()))?, len)
    }

    /// Refuses `names` of this value that stand in another order elsewhere.
    pub fn in_order(self, names: Option<&[String]>) -> Result<(), Fault> {
        let checked = names.iter().try_for_each(|names| self.source.reader.check_order(names));
        checked.map_err(|fault| self.fault(fault.into_cause()))
    }

    pub fn sized<T>(self, items: Vec<T>, len: usize) -> Result<Vec<T>, Fault> {
        if items.len() == len {
            Ok(items)
        } else {
            Err(self.fault(format!("the list has {} entries, but {len} are needed", items.len())))
        }
    }

    /// Reads this table with `read`, and refuses any key that is left.
    pub fn table<T>(
        self,
        read: impl FnOnce(&mut Table<'a>) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        let entries = self.value.get_ref().as_table().ok_or_else(|| self.wanted("a table"))?;
        let mut table = Table::new(self.source, self.value.span().start, entries);
        let result = read(&mut table)?;
        table.finish().map(|()| result)
    }

    pub fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    /// One table, or a list of them.
    pub fn tables(self) -> Result<Vec<Self>, Fault> {
        if self.is_table() { Ok(vec![self]) } else { self.list(Ok) }
    }

    /// A table whose keys are the user's own.
    pub fn pairs<T>(
        self,
        read: impl Fn(Self) -> Result<T, Fault>,
    ) -> Result<Vec<(Placed<'a>, T)>, Fault> {
        let entries = self.value.get_ref().as_table().ok_or_else(|| self.wanted("a table"))?;
        entries
            .iter()
            .map(|(key, value)| {
                Ok((
                    (key.span().start, &**key.get_ref()),
                    read(Self { key: key.get_ref(), value, ..self })?,
                ))
            })
            .collect()
    }

    /// A path, or a table with `path` and the file's layout.
    fn file(self) -> Result<Option<(PathBuf, Layout)>, Fault> {
        let Source { folder, layout, .. } = self.source;
        if !self.is_table() {
            return Ok(self
                .value
                .get_ref()
                .as_str()
                .map(|path| (folder.join(path), layout.clone())));
        }
        self.table(|table| Ok(Some((folder.join(table.require("path")?.text()?), table.layout()?))))
    }

    /// A list, a file, or one number for all `len` entries.
    pub fn vector(self, len: usize, range: Range) -> Result<Vec<f64>, Fault> {
        let value = self.value.get_ref();
        if value.is_array() {
            return self.sized(self.list(|entry| entry.number_in(range))?, len);
        }
        let is_number = value.as_str().is_some_and(|text| range.read(text).is_ok());
        if !is_number && let Some((path, layout)) = self.file()? {
            let read = self.source.reader.vector_in(&path, &layout, len, range);
            return read.map_err(|error| self.fault(error));
        }
        Ok(vec![self.number_in(range)?; len])
    }

    /// A list of rows, a single row, or a file for `read`.
    pub fn matrix(
        self,
        read: fn(&Reader, &Path, &Layout) -> Result<NamedMatrix, Error>,
    ) -> Result<NamedMatrix, Fault> {
        if let Some((path, layout)) = self.file()? {
            return read(self.source.reader, &path, &layout).map_err(|error| self.fault(error));
        }
        let nested = self.list(Ok)?.first().is_some_and(|first| first.value.get_ref().is_array());
        let mut width = None;
        let mut row = |row: Self| {
            row.list(Self::number).and_then(|entries| {
                let len = *width.get_or_insert(entries.len());
                row.sized(entries, len)
            })
        };
        let rows = if nested { self.list(row)? } else { vec![row(self)?] };
        let matrix = Matrix::from_rows(&rows).map_err(|error| self.fault(error))?;
        Ok(NamedMatrix { matrix, row_names: None, column_names: None })
    }
}
