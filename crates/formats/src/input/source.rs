//! From a path to bytes, unpacked.

use std::fs::File;
use std::io::Cursor;
use std::path::Path;

use bzip2::read::MultiBzDecoder;
use flate2::read::MultiGzDecoder;

use super::archive::{self, Archive};
use super::foreign;
use super::stream::Source;
use crate::Error;
use crate::error::Fault;

/// The most layers of compression. A file can be made to unpack to itself.
const LAYERS: usize = 3;

impl Source<'_> {
    /// Sees through compression, and refuses a format that we know but do not read. A pipe is
    /// read once.
    pub fn open(path: &Path) -> Result<Self, Fault> {
        let file = File::open(path).map_err(Fault::unreadable)?;
        let size = file.metadata().map_err(Fault::unreadable)?.len();
        let mut source = Self::new(file, size)?;
        for _ in 0..LAYERS {
            source = match source.head[..] {
                [0x1f, 0x8b, ..] => Self::new(MultiGzDecoder::new(source.stream()), 0)?,
                [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', b'Y', ..] => {
                    Self::new(MultiBzDecoder::new(source.stream()), 0)?
                }
                _ if source.head.starts_with(archive::MAGIC) => {
                    let bytes = source.load()?;
                    let only = Archive::new(&bytes)?.only_file()?;
                    let Some(inner) = only else { return Ok(Self::held(bytes)) };
                    Self::new(Cursor::new(inner), 0)?
                }
                _ => break,
            };
        }
        foreign::check(&source.head).map(|()| source)
    }
}

/// Hands the bytes of a file to `parse`, and puts the path on any fault.
pub(crate) fn with_bytes<T>(
    path: &Path,
    parse: impl FnOnce(&[u8]) -> Result<T, Fault>,
) -> Result<T, Error> {
    let bytes = Source::open(path).and_then(Source::load);
    bytes.and_then(|bytes| parse(&bytes)).map_err(|fault| fault.in_file(path))
}
