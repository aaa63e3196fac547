//! Flags such as `tseng:step=0.1|0.2`, and the values of a program, as the tables that a file would have for them.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::{Fault, quoted};

/// The value of an option, as a program gives it.
#[derive(Clone, Debug)]
pub enum Setting {
    /// True or false.
    Flag(bool),
    /// A number, in digits that read back to the same bits.
    Number(String),
    /// A name or a path.
    Text(String),
    /// Several values.
    List(Vec<Self>),
    /// Values by their keys.
    Table(Vec<(String, Self)>),
}

impl From<f64> for Setting {
    fn from(number: f64) -> Self {
        Self::Number(format!("{number:?}").to_lowercase())
    }
}

impl Setting {
    fn value(&self) -> Result<Spanned<DeValue<'_>>, Fault> {
        Ok(unplaced(match self {
            Self::Flag(flag) => DeValue::Boolean(*flag),
            Self::Number(digits) => {
                DeValue::parse(digits).map_err(|error| Fault::new(error.message()))?.into_inner()
            }
            Self::Text(text) => DeValue::String(text.into()),
            Self::List(items) => {
                DeValue::Array(items.iter().map(Self::value).collect::<Result<_, _>>()?)
            }
            Self::Table(entries) => DeValue::Table(settings(entries)?),
        }))
    }
}

/// The table with these `entries`.
pub(super) fn settings(entries: &[(String, Setting)]) -> Result<DeTable<'_>, Fault> {
    entries.iter().map(|(key, setting)| Ok((unplaced(key.into()), setting.value()?))).collect()
}

/// The parts of `text` between the `separator`s that stand outside brackets, trimmed.
pub(super) fn split(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut depth = 0_i64;
    let separates = move |c: char| {
        depth += i64::from(c == '(') - i64::from(c == ')');
        c == separator && depth <= 0
    };
    text.split(separates).map(str::trim)
}

/// The table with this `name` and these `KEY=VALUE` pairs. `A|B` is a list.
pub(super) fn table<'a>(
    name: Option<&'a str>,
    pairs: impl IntoIterator<Item = &'a str>,
) -> Result<DeTable<'a>, Fault> {
    let text = |text: &'a str| unplaced(DeValue::String(text.into()));
    let mut table = DeTable::new();
    table.extend(name.map(|name| (unplaced("name".into()), text(name))));
    for pair in pairs {
        let (key, value) = pair.split_once('=').ok_or_else(|| {
            Fault::new(format!("{} does not have the form KEY=VALUE", quoted(pair)))
        })?;
        let value = match &split(value, '|').collect::<Vec<_>>()[..] {
            [only] => text(only),
            list => unplaced(DeValue::Array(list.iter().copied().map(text).collect())),
        };
        if table.insert(unplaced(key.trim().into()), value).is_some() {
            return Err(Fault::new(format!("{} is given twice", quoted(key.trim()))));
        }
    }
    Ok(table)
}

fn unplaced<T>(value: T) -> Spanned<T> {
    Spanned::new(0..0, value)
}
