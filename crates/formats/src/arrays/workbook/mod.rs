//! Workbooks. One sheet is written out as delimited text, which the table reader takes from there.

mod ods;
mod sheet;
mod xlsx;

pub(crate) use self::sheet::Sheet;
use crate::error::{Fault, listed, quoted};
use crate::input::archive::Archive;
use crate::input::foreign::{WORKBOOK, refusal};

impl Sheet {
    /// The sheet with the `wanted` name, or else the first that is not empty.
    pub fn read(
        bytes: &[u8],
        archive: &mut Archive<'_>,
        wanted: Option<&str>,
    ) -> Result<Self, Fault> {
        let mut sheet = Self::new(wanted);
        if archive.has("xl/workbook.xml") {
            xlsx::read(bytes, archive, &mut sheet)?;
        } else if archive.has("content.xml") {
            ods::read(archive, &mut sheet)?;
        } else if archive.has("xl/workbook.bin") || archive.has("Index/Document.iwa") {
            return Err(refusal("an .xlsb or .numbers workbook", WORKBOOK));
        } else {
            let names = listed(archive.names.iter().map(String::as_str));
            return Err(Fault::new(format!("the zip archive holds {names}; unpack it")));
        }
        match wanted {
            _ if sheet.chosen.is_some() => Ok(sheet),
            Some(name) if !sheet.names.is_empty() => Err(Fault::new(format!(
                "no sheet {} holds anything; those that do are {}",
                quoted(name),
                listed(sheet.names.iter().map(String::as_str))
            ))),
            _ => Err(Fault::new("the workbook is empty")),
        }
    }
}
