//! Excel's `.xlsx`.

use std::io::Cursor;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, Xlsx};
use varineq_kernels::memory;

use super::sheet::{Cell, NO_VALUE, Sheet, broken};
use crate::error::Fault;
use crate::input::archive::Archive;
use crate::input::stream::{LARGEST, too_large};

/// The bytes that calamine may take for each of a sheet, which one cell can fill; and for each of
/// the shared texts and styles, which become objects.
const STREAMED: u64 = 3;
const HELD: u64 = 16;

pub(super) fn read(
    bytes: &[u8],
    archive: &mut Archive<'_>,
    sheet: &mut Sheet,
) -> Result<(), Fault> {
    let (mut size, mut needed) = (0, 0);
    for name in archive.names.clone() {
        let len = archive.open(&name)?.measure()?;
        (size, needed) =
            (size + len, needed + len * if name.contains("worksheets/") { STREAMED } else { HELD });
        memory::check(needed as f64)?;
        if size > LARGEST {
            return Err(too_large());
        }
    }

    // XlsxWriter saves 0 for each formula, and asks the spreadsheet to work them out.
    let settings = archive.open("xl/workbook.xml")?.load()?;
    let is_unworked =
        String::from_utf8_lossy(&settings).replace('\'', "\"").contains("fullCalcOnLoad=\"1\"");

    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(broken)?;
    let sheets = workbook.sheets_metadata().to_vec();
    for name in sheets.iter().filter(|own| own.typ == SheetType::WorkSheet).map(|own| &own.name) {
        let mut cells = workbook.worksheet_cells_reader(name).map_err(broken)?;
        while let Some(record) = cells.next_cell_with_formula_metadata().map_err(broken)? {
            let text;
            let cell = match record.value {
                DataRef::Float(0.0) if is_unworked && record.formula.is_some() => {
                    Cell::Text(NO_VALUE)
                }
                DataRef::Int(whole) => Cell::Number(whole as f64),
                DataRef::Float(value) => Cell::Number(value),
                DataRef::SharedString(words) => Cell::Text(words),
                DataRef::Bool(truth) => Cell::Text(if truth { "TRUE" } else { "FALSE" }),
                DataRef::Empty if record.formula.is_some() => Cell::Text(NO_VALUE),
                DataRef::Empty => continue,
                DataRef::String(ref words)
                | DataRef::DateTimeIso(ref words)
                | DataRef::DurationIso(ref words) => Cell::Text(words),
                DataRef::DateTime(moment) => {
                    text = date(moment);
                    Cell::Text(&text)
                }
                DataRef::Error(error) => {
                    text = error.to_string();
                    Cell::Text(&text)
                }
            };
            if !sheet.put(name, (record.pos.0 as usize, record.pos.1 as usize), cell)? {
                break;
            }
        }
    }
    Ok(())
}

fn date(moment: ExcelDateTime) -> String {
    // The calendar of a spreadsheet ends with the year 9999.
    if moment.is_duration() || !(0.0..2.958e6).contains(&moment.as_f64()) {
        return format!("{} days", moment.as_f64());
    }
    match moment.to_ymd_hms_milli() {
        (year, month, day, 0, 0, ..) => format!("{year}-{month:02}-{day:02}"),
        (year, month, day, hour, minute, ..) => {
            format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}")
        }
    }
}
