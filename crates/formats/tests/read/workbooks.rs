//! `.xlsx` and `.ods`.

use varineq::Matrix;
use varineq_formats::Layout;

use crate::packed::zip;
use crate::{assert_reads, assert_refused, read, read_as};

type Sheets<'a> = &'a [(&'a str, &'a [Vec<&'a str>])];
/// The names and the contents of the files in an archive.
pub type Parts = Vec<(String, String)>;

/// A cell that starts with `<` is XML.
fn rows(
    sheet: &[Vec<&str>],
    [open, close]: [&str; 2],
    cell: impl Fn(&str, bool) -> String,
) -> String {
    let cell = |text: &&str| {
        if text.starts_with('<') {
            text.to_string()
        } else {
            cell(text, text.parse::<f64>().is_ok())
        }
    };
    sheet
        .iter()
        .map(|row| format!("{open}{}{close}", row.iter().map(cell).collect::<String>()))
        .collect()
}

pub fn xlsx_parts(sheets: Sheets<'_>) -> Parts {
    const KIND: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |id: usize, kind: &str, target: &str| {
        format!("<Relationship Id='r{id}' Type='{KIND}/{kind}' Target='{target}'/>")
    };
    let (mut parts, mut entries, mut links) = (Vec::new(), String::new(), String::new());
    for (k, (name, sheet)) in (1..).zip(sheets) {
        entries += &format!("<sheet name='{name}' sheetId='{k}' r:id='r{k}'/>");
        links += &link(k, "worksheet", &format!("worksheets/{k}.xml"));
        let rows = rows(sheet, ["<row>", "</row>"], |text, is_number| match text {
            "" => "<c></c>".into(),
            _ if is_number => format!("<c><v>{text}</v></c>"),
            _ => format!("<c t='inlineStr'><is><t>{text}</t></is></c>"),
        });
        parts.push((
            format!("xl/worksheets/{k}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
    }
    let others = [
        ("_rels/.rels", format!("<Relationships>{}</Relationships>", link(0, "officeDocument", "xl/workbook.xml"))),
        ("xl/workbook.xml", format!("<workbook xmlns:r='{KIND}'><sheets>{entries}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>")),
        ("xl/sharedStrings.xml", "<sst uniqueCount='1'><si><t>shared</t></si></sst>".into()),
        // The styles 1 and 2 are a date and a percentage.
        ("xl/styles.xml", "<styleSheet><cellXfs><xf numFmtId='0'/><xf numFmtId='14'/><xf numFmtId='9'/></cellXfs></styleSheet>".into()),
    ];
    parts.into_iter().chain(others.map(|(name, xml)| (name.into(), xml))).collect()
}

pub fn ods_parts(sheets: Sheets<'_>) -> Parts {
    let table = |(name, sheet): &(&str, &[Vec<&str>])| {
        let rows = rows(sheet, ["<t:table-row>", "</t:table-row>"], |text, is_number| match text {
            "" => "<t:table-cell/>".into(),
            _ if is_number => format!(
                "<t:table-cell o:value-type='float' o:value='{text}'><x:p>9</x:p></t:table-cell>"
            ),
            _ => format!("<t:table-cell o:value-type='string'><x:p>{text}</x:p></t:table-cell>"),
        });
        format!("<t:table t:name='{name}'>{rows}</t:table>")
    };
    let content =
        format!("<o:spreadsheet>{}</o:spreadsheet>", sheets.iter().map(table).collect::<String>());
    vec![
        ("mimetype".into(), "application/vnd.oasis.opendocument.spreadsheet".into()),
        ("content.xml".into(), content),
    ]
}

pub fn xlsx(sheets: Sheets<'_>) -> Vec<u8> {
    zip(&xlsx_parts(sheets))
}

pub fn ods(sheets: Sheets<'_>) -> Vec<u8> {
    zip(&ods_parts(sheets))
}

/// Cells with a date, a shared or rich name, a percentage and a formula.
pub const XLSX_CELLS: [&str; 4] = [
    "<c s='1'><v>45292</v></c>",
    "<c t='s'><v>0</v></c>",
    "<c s='2' r='B2'><v>0.25</v></c>",
    "<c><f>1+1</f><v>2</v></c>",
];
pub const ODS_CELLS: [&str; 4] = [
    "<t:table-cell o:value-type='date' o:date-value='2024-01-01'><x:p>1.1.</x:p></t:table-cell>",
    "<t:table-cell><o:annotation><x:p>note</x:p></o:annotation><x:p>sh<x:span>&#97;re</x:span>d</x:p></t:table-cell>",
    "<t:table-cell o:value-type='percentage' o:value='0.25' t:number-columns-repeated='1'/>",
    "<t:table-cell t:formula='1+1' o:value-type='float' o:value='2'/>",
];

pub fn sheet([date, name, percentage, formula]: [&str; 4]) -> [Vec<&str>; 3] {
    [vec!["", date, name], vec!["up", percentage, formula], vec!["down", "1.125", "-3e-9"]]
}

#[test]
fn a_cell_gives_its_value_and_a_date_only_a_name() {
    for (write, cells) in [(xlsx as fn(Sheets<'_>) -> _, XLSX_CELLS), (ods, ODS_CELLS)] {
        let file = write(&[("A", &sheet(cells))]);
        assert_reads(&file, &[[0.25, 2.0], [1.125, -3e-9]]);
        assert_eq!(read(&file).unwrap().column_names.unwrap(), ["2024-01-01", "shared"]);
        let with = |cell| write(&[("A", &[vec!["5", "7"], vec!["3", cell]])]);
        assert_refused(with(cells[0]), "line 2, column 2: `2024-01-01` is not a number");
        assert_refused(with("1,500"), "`1,500` is not a number");
        assert_refused(with(""), "line 2, column 2: the cell is empty");
    }
    let below = |cell| xlsx(&[("A", &[vec!["5", "7"], vec![cell, cell]])]);
    assert_refused(below("<c t='e'><v>#DIV/0!</v></c>"), "`#DIV/0!` is not a number");
    assert_refused(below("<c><f>1+1</f></c>"), "NO VALUE SAVED");
    let mut unworked = xlsx_parts(&[("A", &[vec!["5", "<c><f>1+1</f><v>0</v></c>"]])]);
    assert_reads(zip(&unworked), &[[5.0, 0.0]]);
    unworked[2].1 = unworked[2].1.replace("</sheets>", "</sheets><calcPr fullCalcOnLoad='1'/>");
    assert_refused(zip(&unworked), "NO VALUE SAVED");
}

#[test]
fn a_sheet_is_chosen_by_name_or_else_with_a_warning() {
    for write in [xlsx, ods] {
        let file = write(&[("Blank", &[vec![""]]), ("M", &[vec!["5"]]), ("Other", &[vec!["7"]])]);
        for (layout, value, warned) in
            [(Layout::new(), 5.0, true), (Layout::new().sheet("other"), 7.0, false)]
        {
            let (table, doubts) = read_as(&file, &layout);
            assert_eq!(table.unwrap().matrix, Matrix::from_rows(&[[value]]).unwrap());
            assert_eq!(doubts.contains("the sheet `M` is read, not `Other`; --sheet"), warned);
        }
        let error = read_as(&file, &Layout::new().sheet("q")).0.unwrap_err().to_string();
        assert!(error.contains("those that do are `M`, `Other`"), "{error}");
    }
}

#[test]
fn repeated_cells_are_expanded_but_blank_ones_cost_nothing() {
    let blanks = "<t:table-cell t:number-columns-repeated='16000'/>";
    let twice = "<t:table-cell o:value-type='float' o:value='4' t:number-columns-repeated='2'/>";
    let mut parts = ods_parts(&[("A", &[vec![twice, blanks], vec![blanks]])]);
    for count in [3, 1_000_000_000] {
        let repeated = format!("<t:table-row t:number-rows-repeated='{count}'>");
        parts[1].1 = parts[1].1.replacen("<t:table-row>", &repeated, 1);
    }
    assert_reads(zip(&parts), &[[4.0; 2]; 3]);
}

#[test]
fn cells_as_libreoffice_saves_them() {
    let empty = "<t:table-cell t:formula='IF(F1;F1)'><x:p/></t:table-cell>";
    let drawn = "<t:table-cell><d:custom-shape><x:p>a note</x:p></d:custom-shape></t:table-cell>";
    let named = "<t:table-cell o:value-type='string'><d:frame><x:p>logo</x:p></d:frame><x:p>b</x:p></t:table-cell>";
    let file = ods(&[("A", &[vec!["a", named], vec!["3", "0", "", drawn], vec![empty, empty]])]);
    assert_reads(&file, &[[3.0, 0.0]]);
    assert_eq!(read(&file).unwrap().column_names.unwrap(), ["a", "b"]);
    let errors =
        ods(&[("A", &[vec!["", "x", "y"], vec!["a", "Err:502", "1"], vec!["b", "Err:502", "2"]])]);
    assert_refused(errors, "`Err:502` is not a number");
    assert_refused(
        ods(&[("A", &[vec!["3", "<t:table-cell t:formula='1+1'/>"]])]),
        "NO VALUE SAVED",
    );
}
