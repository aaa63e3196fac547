//! From a path to bytes, from bytes to text, and from text to lines.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Error;
use crate::error::Fault;

/// The largest file that is read, in bytes.
const LARGEST: u64 = 8 << 30;

/// Reads all of `source`, which is expected to have `size` bytes.
pub(crate) fn load(mut source: impl Read, size: u64) -> std::io::Result<Vec<u8>> {
    let (mut bytes, too_large) =
        (Vec::new(), || std::io::Error::other("the file is larger than the limit of 8 GiB"));
    if size > LARGEST {
        return Err(too_large());
    }
    bytes.try_reserve_exact(size as usize + 1)?;
    // No format starts with this many zeros, and a device may go on for ever.
    source.by_ref().take(64).read_to_end(&mut bytes)?;
    if bytes != [0; 64] {
        source.take(LARGEST).read_to_end(&mut bytes)?;
    }
    if bytes.len() as u64 > LARGEST { Err(too_large()) } else { Ok(bytes) }
}

/// Hands the bytes of a file to `parse`, and puts the path on any fault.
pub(crate) fn with_bytes<T>(
    path: &Path,
    parse: impl FnOnce(&[u8]) -> Result<T, Fault>,
) -> Result<T, Error> {
    let bytes = File::open(path)
        .and_then(|file| load(&file, file.metadata()?.len()))
        .map_err(Fault::unreadable);
    bytes.and_then(|bytes| parse(&bytes)).map_err(|fault| fault.in_file(path))
}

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
    let packed = [
        (&b"PK\x03\x04"[..], "a zip archive or a workbook"),
        (b"\x1f\x8b", "compressed by gzip"),
        (b"BZh91AY", "compressed by bzip2"),
        (b"\xfd7zXZ", "compressed by xz"),
    ];
    if let Some((_, what)) = packed.iter().find(|(magic, _)| bytes.starts_with(magic)) {
        return Err(Fault::new(format!("the file is {what}; unpack it, or save it as text")));
    }
    let head = &bytes[..bytes.len().min(1024)];
    let zeros =
        |first: usize| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (encoding, skip) = Encoding::for_bom(bytes).unwrap_or(match (zeros(0), zeros(1)) {
        (even, odd) if odd > even + head.len() / 4 => (UTF_16LE, 0),
        (even, odd) if even > odd + head.len() / 4 => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    });
    let text = match encoding.decode_without_bom_handling_and_without_replacement(&bytes[skip..]) {
        Some(text) => text,
        None if encoding == UTF_8 => {
            tracing::warn!("a file is not UTF-8, so its names are read as Windows-1252");
            WINDOWS_1252.decode_without_bom_handling(&bytes[skip..]).0
        }
        None => return Err(Fault::new("the file is not valid UTF-16")),
    };
    if text.as_bytes().contains(&0) {
        return Err(Fault::new("the file is not text in UTF-8, UTF-16 or a Windows code page"));
    }
    if text.contains('\r') && !text.contains('\n') {
        return Ok(text.replace('\r', "\n").into());
    }
    Ok(text)
}

/// Removes white space, and the invisible marks that editors leave, from both ends.
pub(crate) fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
    })
}

/// The lines that are not blank, with their numbers.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines()).filter(|(_, line)| !trim(line).is_empty())
}
