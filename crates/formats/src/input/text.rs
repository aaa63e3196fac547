//! From bytes to text, and from text to lines.

use std::borrow::Cow;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use varineq_kernels::memory;

use crate::Error;
use crate::error::Fault;
use crate::input::archive;
use crate::input::source::with_bytes;

/// [`with_bytes`] for a text file.
pub(crate) fn with_text<T>(
    path: &Path,
    parse: impl FnOnce(&str) -> Result<T, Fault>,
) -> Result<T, Error> {
    with_bytes(path, |bytes| parse(&decode(bytes)?))
}

/// Decodes UTF-8 and UTF-16, with or without a byte-order mark. Anything else is taken for
/// Windows-1252, which can misspell a name but never changes a number.
pub(crate) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Fault> {
    if bytes.starts_with(archive::MAGIC) {
        return Err(Fault::new("the file is a zip archive or a workbook, where text is needed"));
    }
    let head = &bytes[..bytes.len().min(1024)];
    let zeros =
        |first: usize| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (encoding, skip) = Encoding::for_bom(bytes).unwrap_or(match (zeros(0), zeros(1)) {
        (even, odd) if odd > even + head.len() / 4 => (UTF_16LE, 0),
        (even, odd) if even > odd + head.len() / 4 => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    // A decoder sets aside three bytes for each that it gets.
    let room = || memory::check(3.0 * bytes.len() as f64);
    if encoding != UTF_8 {
        room()?;
    }
    let text = match encoding.decode_without_bom_handling_and_without_replacement(&bytes[skip..]) {
        Some(text) => text,
        None if encoding == UTF_8 => {
            room()?;
            tracing::warn!("a file is not UTF-8, so its names are read as Windows-1252");
            WINDOWS_1252.decode_without_bom_handling(&bytes[skip..]).0
        }
        None => return Err(Fault::new("the file is not valid UTF-16")),
    };
    if text.as_bytes().contains(&0) {
        return Err(Fault::new("the file is not text in UTF-8, UTF-16 or a Windows code page"));
    }
    if text.contains('\r') && !text.contains('\n') {
        memory::check(2.0 * text.len() as f64)?;
        return Ok(text.replace('\r', "\n").into());
    }
    Ok(text)
}

/// Removes white space, and the invisible marks that editors leave, from both ends.
#[inline]
pub(crate) fn trim(text: &str) -> &str {
    let ends = [text.as_bytes().first(), text.as_bytes().last()];
    if ends.iter().all(|end| end.is_some_and(u8::is_ascii_graphic)) {
        return text;
    }
    text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
    })
}

/// The lines that are not blank, with their numbers.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines()).filter(|(_, line)| !trim(line).is_empty())
}
