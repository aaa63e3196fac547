//! Zip archives, which hold workbooks and NumPy's arrays.

use std::io::Cursor;

use zip::ZipArchive;

use crate::error::Fault;
use crate::input::stream::Source;

pub(crate) const MAGIC: &[u8] = b"PK\x03\x04";

pub(crate) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// The names of its files, without folders and those that macOS adds.
    pub names: Vec<String>,
}

fn broken(error: zip::result::ZipError) -> Fault {
    Fault::new(format!("the file is a zip archive or a workbook, but broken: {error}"))
}

impl<'a> Archive<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self, Fault> {
        let zip = ZipArchive::new(Cursor::new(bytes)).map_err(broken)?;
        let names = zip.file_names().flatten().map(String::from);
        let names = names.filter(|name| !name.ends_with('/') && !name.starts_with("__MACOSX/"));
        Ok(Self { names: names.collect(), zip })
    }

    pub fn has(&self, name: &str) -> bool {
        self.names.iter().any(|own| own == name)
    }

    /// The size that the archive states is not trusted.
    pub fn open(&mut self, name: &str) -> Result<Source<'_>, Fault> {
        Source::new(self.zip.by_name(name).map_err(broken)?, 0)
    }

    /// The content, if the archive only serves to compress one file. An array keeps the name that it has there.
    pub fn only_file(&mut self) -> Result<Option<Vec<u8>>, Fault> {
        let [name] = &self.names.clone()[..] else { return Ok(None) };
        if name.ends_with(".npy") {
            return Ok(None);
        }
        self.open(name)?.load().map(Some)
    }
}
