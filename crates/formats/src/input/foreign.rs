//! Formats that we know but do not read.

use crate::error::Fault;

const UNPACK: &str = "unpack it, or compress it by gzip or bzip2";
const MATLAB: &str = "save the matrix as text with `writematrix` or `csvwrite`, or load it with scipy.io.loadmat and save it with numpy.save";
const NUMPY: &str = "load the array in Python and save it with numpy.save";
const PANDAS: &str = "load it with pandas and save it with `to_csv`";
const R: &str = "load it in R and save it with `write.csv`";
pub(crate) const WORKBOOK: &str = "save it as .xlsx, .ods or CSV";

/// The offset and the bytes of a signature, what it marks, and how to convert that.
const SIGNATURES: [(usize, &[u8], &str, &str); 21] = [
    (0, b"MATLAB 5.0 MAT", "a MATLAB .mat file", MATLAB),
    (0, b"MATLAB 7.3 MAT", "a MATLAB .mat file", MATLAB),
    (0, b"Octave-1-", "a binary file of Octave", MATLAB),
    (0, b"\x89HDF\r\n", "an HDF5 file", NUMPY),
    (0, b"\x80\x02c", "a Python pickle", NUMPY),
    (0, b"\x80\x03c", "a Python pickle", NUMPY),
    (0, b"\x80\x04\x95", "a Python pickle", NUMPY),
    (0, b"\x80\x05\x95", "a Python pickle", NUMPY),
    (0, b"PAR1\x15", "a Parquet file", PANDAS),
    (0, b"ARROW1\0", "an Arrow or Feather file", PANDAS),
    (0, b"<stata_dta>", "a Stata .dta file", PANDAS),
    (0, b"SQLite format 3\0", "an SQLite database", PANDAS),
    (0, b"X\n\0\0\0", "an R .rds file", R),
    (0, b"RDX2\n", "an R .RData file", R),
    (0, b"RDX3\n", "an R .RData file", R),
    (0, b"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password", WORKBOOK),
    (0, b"%PDF-", "a PDF document", "copy the table into a spreadsheet"),
    (0, b"\xfd7zXZ", "compressed by xz", UNPACK),
    (0, b"\x28\xb5\x2f\xfd", "compressed by zstd", UNPACK),
    (0, b"7z\xbc\xaf", "a 7-Zip archive", UNPACK),
    (257, b"ustar", "a tar archive", "unpack it"),
];

pub(crate) fn refusal(what: &str, advice: &str) -> Fault {
    Fault::new(format!("the file is {what}, which varineq does not read; {advice}"))
}

/// Refuses a file that starts with `head`, if it is of such a format.
pub(crate) fn check(head: &[u8]) -> Result<(), Fault> {
    let marked = head.strip_prefix("\u{feff}".as_bytes()).unwrap_or(head);
    let has = |offset: usize, signature| {
        marked.get(offset..).is_some_and(|rest| rest.starts_with(signature))
    };
    let known = SIGNATURES.iter().find(|(offset, signature, ..)| {
        // Only text could have the letters of a late signature by chance.
        has(*offset, signature) && (*offset == 0 || head.contains(&0))
    });
    match known {
        Some((.., what, advice)) => Err(refusal(what, advice)),
        None if is_matlab_4(head) => Err(refusal("a MATLAB .mat file", MATLAB)),
        // A device may go on for ever.
        None if head.starts_with(&[0; 64]) => {
            Err(Fault::new("the file is not text: it starts with zeros"))
        }
        None => Ok(()),
    }
}

/// Five small integers: the type, the rows, the columns, 0 for real, and the length of a name.
fn is_matlab_4(head: &[u8]) -> bool {
    matches!(
        head,
        [0..=52, 0, 0, 0, _, _, _, 0, _, _, _, 0, 0 | 1, 0, 0, 0, 2..=64, 0, 0, 0, b'A'..=b'z', ..]
    )
}

/// Refuses text that is not a table. One full matrix in Octave's format is a table under comments.
pub(crate) fn check_table(text: &str) -> Result<(), Fault> {
    let starts = |marks: &[&str]| marks.iter().any(|mark| text.trim_start().starts_with(mark));
    if starts(&["{\"", "[{", "<table", "<html", "<!DOCTYPE", "<?xml"]) {
        return Err(refusal("JSON, HTML or XML", PANDAS));
    }
    let comments = text.lines().take_while(|line| line.starts_with('#'));
    let Some(kind) = comments.filter_map(|line| line.strip_prefix("# type: ")).next() else {
        return Ok(());
    };
    let plain = ["matrix", "global matrix", "float matrix", "scalar"].contains(&kind.trim());
    match (text.matches("# name: ").count(), plain && !text.contains("# ndims: ")) {
        (0, _) | (1, true) => Ok(()),
        _ => Err(refusal(
            "Octave's text for something other than one full matrix",
            "save it with `csvwrite(FILE, full(A))`",
        )),
    }
}
