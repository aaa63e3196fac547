//! The flags that settle how a table is read.

use clap::Args;
use varineq_formats::{Layout, Reader};

use crate::Failure;

#[derive(Debug, Args)]
#[command(next_help_heading = "Tables")]
pub struct Tables {
    /// The columns have names, in one line or in N
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    header: Option<u16>,
    /// The first line is a row of numbers
    #[arg(long, conflicts_with = "header")]
    no_header: bool,
    /// The rows have names, in one column or in N
    #[arg(long, value_name = "N", num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    row_names: Option<u16>,
    /// The first column holds numbers
    #[arg(long, conflicts_with = "row_names")]
    no_row_names: bool,
    /// What stands between cells: a character, or tab or space
    #[arg(long, value_name = "CHARACTER", value_parser = Layout::character)]
    separator: Option<char>,
    /// The decimal mark: . or ,
    #[arg(long, value_name = "MARK", value_parser = Layout::character)]
    decimal: Option<char>,
    /// The sheet of a workbook, or the array of an .npz file. Repeat it for each such file in turn
    #[arg(long, value_name = "NAME")]
    sheet: Vec<String>,
}

impl Tables {
    /// Has `read` take all the files of a command.
    pub fn read<T>(
        &self,
        read: impl FnMut(&Reader) -> Result<T, Failure>,
    ) -> Result<(T, Reader), Failure> {
        let count = |given: Option<u16>, none: bool| given.map(usize::from).or(none.then_some(0));
        let mut layout =
            count(self.header, self.no_header).into_iter().fold(Layout::new(), Layout::header);
        layout =
            count(self.row_names, self.no_row_names).into_iter().fold(layout, Layout::row_names);
        layout = self.separator.into_iter().fold(layout, Layout::separator);
        Reader::with(&self.decimal.into_iter().fold(layout, Layout::decimal), &self.sheet, read)
    }
}
