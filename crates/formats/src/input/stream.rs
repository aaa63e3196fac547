//! The bytes of a file or of a part of one, within a limit.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use varineq_kernels::memory;

use crate::error::Fault;

/// The largest file that is read, in bytes after unpacking.
pub(crate) const LARGEST: u64 = 8 << 30;
/// The bytes by which a format is told.
const HEAD: u64 = 8192;
/// The content of a file, whose first bytes have been looked at.
pub(crate) struct Source<'a> {
    pub head: Vec<u8>,
    rest: Box<dyn Read + 'a>,
    /// The length, if it is known beforehand, and otherwise 0.
    size: u64,
}

impl<'a> Source<'a> {
    pub fn new(mut reader: impl Read + 'a, size: u64) -> Result<Self, Fault> {
        let mut head = Vec::new();
        reader.by_ref().take(HEAD).read_to_end(&mut head).map_err(Fault::unreadable)?;
        Ok(Self { head, rest: Box::new(reader), size })
    }

    pub fn held(bytes: Vec<u8>) -> Self {
        Self { head: bytes, rest: Box::new(io::empty()), size: 0 }
    }

    pub fn stream(self) -> impl BufRead + 'a {
        BufReader::with_capacity(1 << 16, Cursor::new(self.head).chain(self.rest))
    }

    /// All of it, if the limit and the memory allow.
    pub fn load(self) -> Result<Vec<u8>, Fault> {
        let Self { head: mut bytes, mut rest, size } = self;
        let mut more = size.saturating_sub(bytes.len() as u64) + 1;
        loop {
            if bytes.len() as u64 + more > LARGEST + 1 {
                return Err(too_large());
            }
            memory::reserve(&mut bytes, more as usize)?;
            let room = (bytes.capacity() as u64).min(LARGEST + 1) - bytes.len() as u64;
            let read =
                rest.by_ref().take(room).read_to_end(&mut bytes).map_err(Fault::unreadable)?;
            if (read as u64) < room {
                bytes.shrink_to_fit();
                return Ok(bytes);
            }
            more = 1;
        }
    }

    /// The length, found without keeping the content.
    pub fn measure(self) -> Result<u64, Fault> {
        let len = io::copy(&mut self.stream().take(LARGEST + 1), &mut io::sink());
        Some(len.map_err(Fault::unreadable)?).filter(|&len| len <= LARGEST).ok_or_else(too_large)
    }
}

pub(crate) fn too_large() -> Fault {
    Fault::new("the file is larger than the limit of 8 GiB, which applies after unpacking")
}
