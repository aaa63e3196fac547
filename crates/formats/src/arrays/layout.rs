//! What a user can say about how a table is laid out.

/// Settles how a table is read. Whatever is not set is found from the file.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("payoffs.csv");
/// std::fs::write(&path, "price,10,20\n10,3,-1\n20,-2,4\n")?;
/// let table = varineq_formats::Layout::new().header(1).row_names(1).read_game(&path)?;
/// assert_eq!(table.column_names.unwrap(), ["10", "20"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layout {
    pub(crate) header: Option<usize>,
    pub(crate) row_names: Option<usize>,
    pub(crate) separator: Option<char>,
    pub(crate) decimal: Option<char>,
    pub(crate) sheet: Option<String>,
}

impl Layout {
    /// Nothing set.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of lines with the names of the columns; 0 for none.
    #[must_use]
    pub fn header(self, lines: usize) -> Self {
        Self { header: Some(lines), ..self }
    }

    /// The number of columns with the names of the rows; 0 for none.
    #[must_use]
    pub fn row_names(self, columns: usize) -> Self {
        Self { row_names: Some(columns), ..self }
    }

    /// The ASCII character between cells. A space stands for any run of white space.
    #[must_use]
    pub fn separator(self, separator: char) -> Self {
        Self { separator: Some(separator), ..self }
    }

    /// The decimal mark: a point or a comma.
    #[must_use]
    pub fn decimal(self, mark: char) -> Self {
        Self { decimal: Some(mark), ..self }
    }

    /// The sheet of a workbook, or the array of an `.npz` archive.
    #[must_use]
    pub fn sheet(self, name: &str) -> Self {
        Self { sheet: Some(name.into()), ..self }
    }

    /// These settings, and for each that is not made that of `other`.
    pub(crate) fn or(&self, other: &Self) -> Self {
        Self {
            header: self.header.or(other.header),
            row_names: self.row_names.or(other.row_names),
            separator: self.separator.or(other.separator),
            decimal: self.decimal.or(other.decimal),
            sheet: self.sheet.clone().or_else(|| other.sheet.clone()),
        }
    }

    /// A separator or a decimal mark as people write it: the character, or its name.
    #[doc(hidden)]
    pub fn character(text: &str) -> Result<char, String> {
        Ok(match (text, text.parse::<char>()) {
            ("tab" | "\\t", _) => '\t',
            ("space", _) => ' ',
            ("comma", _) => ',',
            ("semicolon", _) => ';',
            ("point" | "dot", _) => '.',
            (_, Ok(c)) => c,
            _ => {
                return Err(
                    "expected one character, or tab, space, comma, semicolon or point".into()
                );
            }
        })
    }
}
