//! OpenDocument's `.ods`.
//!
//! A few bytes can repeat a cell a billion times. calamine would expand them before any limit of
//! ours could act, so the XML is read here.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion, escape};
use varineq_kernels::memory;

use super::sheet::{Cell, NO_VALUE, Sheet, broken};
use crate::error::Fault;
use crate::input::archive::Archive;
use crate::input::text;

/// Equal cells side by side: the first column, how many, and their number or else their text.
type Run = (usize, usize, Option<f64>, String);

pub(super) fn read(archive: &mut Archive<'_>, sheet: &mut Sheet) -> Result<(), Fault> {
    let bytes = archive.open("content.xml")?.load()?;
    memory::check(bytes.len() as f64)?;
    let content = text::decode(&bytes)?;
    let mut xml = Reader::from_str(&content);
    xml.config_mut().expand_empty_elements = true;
    let (mut name, mut row) = (None, 0_usize);
    loop {
        match (xml.read_event().map_err(broken)?, &name) {
            (Event::Start(tag), None) if tag.local_name().as_ref() == "table" => {
                (name, row) = (Some(attribute(&tag, "name")?.unwrap_or_default()), 0);
            }
            (Event::Start(tag), Some(own)) if tag.local_name().as_ref() == "table-row" => {
                let end = row.saturating_add(repeats(&tag, "number-rows-repeated")?);
                put_rows(sheet, own, row..end, &runs(&mut xml)?)?;
                row = end;
            }
            // A drawing may hold a table of its own.
            (Event::Start(tag), Some(_)) if tag.local_name().as_ref() == "shapes" => {
                xml.read_to_end(tag.name()).map_err(broken)?;
            }
            (Event::End(tag), _) if tag.local_name().as_ref() == "table" => name = None,
            (Event::Eof, None) => return Ok(()),
            (Event::Eof, _) => return Err(broken("it ends within a sheet")),
            _ => {}
        }
    }
}

fn put_rows(
    sheet: &mut Sheet,
    name: &str,
    rows: std::ops::Range<usize>,
    runs: &[Run],
) -> Result<(), Fault> {
    let cells = runs.iter().map(|run| run.1 as f64).sum::<f64>() * rows.len() as f64;
    // Each becomes at least a digit and a comma, and then a number.
    memory::check(10.0 * cells)?;
    for row in rows.take_while(|_| !runs.is_empty()) {
        for (first, count, number, words) in runs {
            for column in *first..first.saturating_add(*count) {
                if !sheet.put(
                    name,
                    (row, column),
                    number.map_or(Cell::Text(words), Cell::Number),
                )? {
                    return Ok(());
                }
            }
        }
    }
    Ok(())
}

/// The cells that are not empty, up to the end of the row.
fn runs(xml: &mut Reader<&[u8]>) -> Result<Vec<Run>, Fault> {
    let (mut runs, mut column) = (Vec::new(), 0_usize);
    loop {
        let tag = match xml.read_event().map_err(broken)? {
            Event::Start(tag) => tag,
            Event::End(_) | Event::Eof => return Ok(runs),
            _ => continue,
        };
        let (count, shown) = (repeats(&tag, "number-columns-repeated")?, words(xml)?);
        let (is_shown, mut words) = (shown.is_some(), shown.unwrap_or_default());
        let kinds =
            tag.attributes().flatten().filter(|own| own.key.local_name().as_ref() == "value-type");
        let is_number = kinds
            .map(|kind| ["float", "percentage", "currency"].contains(&&*kind.value))
            .reduce(|a, b| a && b);
        let number = attribute(&tag, "value")?.filter(|_| is_number == Some(true));
        let number = number.map(|value| value.parse().map_err(broken)).transpose()?;
        if let Some(date) = attribute(&tag, "date-value")?.or(attribute(&tag, "time-value")?) {
            words = date;
        } else if let Some(value) = attribute(&tag, "string-value")?
            .or(attribute(&tag, "boolean-value")?)
            .filter(|_| words.is_empty())
        {
            words = value;
        } else if is_number.is_none() && !is_shown && attribute(&tag, "formula")?.is_some() {
            words = NO_VALUE.into();
        }
        memory::reserve(&mut runs, 1)?;
        runs.extend(
            (number.is_some() || !words.is_empty()).then_some((column, count, number, words)),
        );
        column = column.saturating_add(count);
    }
}

/// The text of the cell's paragraphs, up to its end. `None` if it has none; a formula that gives empty text has
/// an empty one. Comments and drawings are only anchored in the cell.
fn words(xml: &mut Reader<&[u8]>) -> Result<Option<String>, Fault> {
    let (mut words, mut depth) = (String::new(), 0_usize);
    loop {
        match xml.read_event().map_err(broken)? {
            Event::Start(tag)
                if depth == 0 && !matches!(tag.local_name().as_ref(), "p" | "h" | "list") =>
            {
                xml.read_to_end(tag.name()).map_err(broken)?;
            }
            Event::Text(_) if depth == 0 => {}
            Event::Start(tag) => {
                words.extend((tag.local_name().as_ref() != "span").then_some(' '));
                depth += 1;
            }
            Event::End(_) if depth > 0 => depth -= 1,
            Event::End(_) | Event::Eof => {
                return Ok((!words.is_empty()).then(|| text::trim(&words).into()));
            }
            Event::Text(part) => words += &part.xml10_content(),
            Event::GeneralRef(entity) => {
                words +=
                    &escape::unescape(&format!("&{};", entity.xml10_content())).map_err(broken)?;
            }
            _ => {}
        }
    }
}

fn attribute(tag: &BytesStart<'_>, key: &str) -> Result<Option<String>, Fault> {
    for own in tag.attributes().with_checks(false) {
        let own = own.map_err(broken)?;
        if own.key.local_name().as_ref() == key {
            return Ok(Some(own.normalized_value(XmlVersion::Implicit1_0).map_err(broken)?.into()));
        }
    }
    Ok(None)
}

fn repeats(tag: &BytesStart<'_>, key: &str) -> Result<usize, Fault> {
    let count = attribute(tag, key)?.map_or(Ok(1), |count| count.parse().map_err(broken))?;
    if count == 0 { Err(broken("something is repeated 0 times")) } else { Ok(count) }
}
