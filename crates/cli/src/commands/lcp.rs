//! `varineq lcp`.

use std::path::{Path, PathBuf};

use varineq::{Affine, BoxSet, Lcp};
use varineq_formats::{Layout, Options, Reader, Report};

use crate::args::Shared;
use crate::laboratory::Laboratory;
use crate::tables::Tables;
use crate::{Failure, show};

#[derive(Debug, clap::Args)]
pub struct Arguments {
    /// The square matrix: delimited text, a workbook, Matrix Market, .npy or .npz
    m: PathBuf,
    /// The vector q, as one row or one column
    q: PathBuf,
    /// The lower bounds: a number such as -inf, or a file
    #[arg(long, value_name = "L", default_value = "0", allow_hyphen_values = true)]
    lower: PathBuf,
    /// The upper bounds: a number, or a file
    #[arg(long, value_name = "U", default_value = "inf", allow_hyphen_values = true)]
    upper: PathBuf,
    #[command(flatten)]
    shared: Shared,
    #[command(flatten)]
    laboratory: Laboratory,
    #[command(flatten)]
    tables: Tables,
}

fn bounds(source: &Path, len: usize, reader: &Reader) -> Result<Vec<f64>, Failure> {
    match source.to_str().and_then(|text| text.parse().ok()) {
        Some(bound) => Ok(vec![bound; len]),
        None if source.exists() => Ok(reader.bounds(source, len)?),
        None => {
            Err(format!("the bound `{}` is neither one number nor a file", source.display()).into())
        }
    }
}

/// The problem, and the names of its variables.
fn read(args: &Arguments, reader: &Reader) -> Result<(Lcp, Option<Vec<String>>), Failure> {
    let table = reader.ordered_matrix(&args.m, &Layout::new())?;
    let (n, columns) = (table.matrix.rows(), table.matrix.columns());
    if n != columns {
        return Err(format!(
            "{}: the matrix is {n} × {columns}, but must be square",
            args.m.display()
        )
        .into());
    }
    let operator = Affine::new(table.matrix, reader.vector(&args.q, n)?)?;
    let bounds = BoxSet::new(bounds(&args.lower, n, reader)?, bounds(&args.upper, n, reader)?)?;
    Ok((Lcp::on_box(operator, bounds)?, table.column_names.or(table.row_names)))
}

pub fn run(args: &Arguments) -> Result<u8, Failure> {
    args.shared.prepare(&[&args.m, &args.q, &args.lower, &args.upper])?;
    let ((lcp, names, mut solver), reader) = args.tables.read(|reader| {
        let (lcp, names) = read(args, reader)?;
        let n = lcp.operator().offset().len();
        let parts = [("x", n, names.as_deref())];
        let solver =
            args.laboratory.solver_for_one(&args.shared, reader, Options::new(n), &parts)?;
        Ok((lcp, names, solver))
    })?;
    let solution = solver.solve_lcp(&lcp)?;
    let report = Report::from(&solution).named(&[("x", solution.x.len(), names.as_deref())]);
    args.shared.finish(args.laboratory.view(), &reader, &solution, &report, &show::point(&report))
}
