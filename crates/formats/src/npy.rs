//! NumPy's `.npy` format.

use npyz::{DType, NpyFile, Order, TypeChar};

use crate::error::Fault;
use crate::grid::{Entries, Grid};
use crate::number::Range;

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";

/// The header is a Python literal. Its parser recurses and trusts the stated length, so only a
/// header that could describe a plain array gets that far. Returns the size of the data after it.
fn check_header(bytes: &[u8]) -> Result<usize, Fault> {
    let start = if bytes.get(6) == Some(&1) { 10 } else { 12 };
    let length = bytes
        .get(8..start)
        .map(|le| le.iter().rev().fold(0, |sum, &byte| sum << 8 | usize::from(byte)));
    let header = length.and_then(|length| bytes.get(start..start + length));
    let header = header.ok_or_else(|| Fault::new("the .npy header is cut short"))?;
    if header.iter().filter(|byte| b"{[(".contains(byte)).count() > 2 {
        return Err(Fault::new("the array holds records; only plain numbers are supported"));
    }
    let sizes = header
        .split(|byte| !byte.is_ascii_digit())
        .filter_map(|digits| str::from_utf8(digits).ok()?.parse().ok());
    if header.len() > 4096 || sizes.map(|size: f64| size.max(1.0)).product::<f64>() > 1e18 {
        return Err(Fault::new("the .npy header promises more entries than any file holds"));
    }
    Ok(bytes.len() - start - header.len())
}

pub(crate) fn parse(bytes: &[u8], range: Range) -> Result<Grid, Fault> {
    let available = check_header(bytes)?;
    let broken = |error: std::io::Error| Fault::new(format!("the .npy file is broken: {error}"));
    let file = NpyFile::new(bytes).map_err(broken)?;
    let (rows, columns) = match *file.shape() {
        [] => (1, 1),
        [rows] => (rows as usize, 1),
        [rows, columns] => (rows as usize, columns as usize),
        ref shape => {
            return Err(Fault::new(format!(
                "the array has {} dimensions, not 1 or 2",
                shape.len()
            )));
        }
    };
    let unsupported = |dtype: &DType| {
        Fault::new(format!(
            "the array has the type {}; only real numbers of 32 or 64 bits, integers and booleans are supported",
            dtype.descr()
        ))
    };
    let (dtype, order) = (file.dtype(), file.order());
    let DType::Plain(plain) = &dtype else { return Err(unsupported(&dtype)) };
    if rows * columns == 0
        || (rows * columns).saturating_mul(plain.size_field() as usize) > available
    {
        return Err(Fault::new(format!(
            "the header promises {rows} × {columns} entries, and {available} bytes follow"
        )));
    }

    macro_rules! widened {
        ($type:ty $(as $step:ty)?) => {
            file.into_vec::<$type>().map_err(broken)?.into_iter().map(|value| value $(as $step)? as f64).collect()
        };
    }
    let values: Vec<f64> = match (plain.type_char(), plain.size_field()) {
        (TypeChar::Float, 8) => file.into_vec().map_err(broken)?,
        (TypeChar::Float, 4) => widened!(f32),
        (TypeChar::Int, 8) => widened!(i64),
        (TypeChar::Int, 4) => widened!(i32),
        (TypeChar::Int, 2) => widened!(i16),
        (TypeChar::Int, 1) => widened!(i8),
        (TypeChar::Uint, 8) => widened!(u64),
        (TypeChar::Uint, 4) => widened!(u32),
        (TypeChar::Uint, 2) => widened!(u16),
        (TypeChar::Uint, 1) => widened!(u8),
        (TypeChar::Bool, 1) => widened!(bool as u8),
        _ => return Err(unsupported(&dtype)),
    };
    if let Some(k) = values.iter().position(|&value| !range.allows(value)) {
        let (i, j) =
            if order == Order::C { (k / columns, k % columns) } else { (k % rows, k / rows) };
        return Err(Fault::new(format!(
            "the entry in row {}, column {} is {}",
            i + 1,
            j + 1,
            values[k]
        )));
    }
    Ok(match order {
        Order::C => Grid::new(rows, columns, Entries::RowMajor(values)),
        Order::Fortran => Grid::column_major(rows, columns, &values),
    })
}
