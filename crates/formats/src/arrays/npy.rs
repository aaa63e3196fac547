//! NumPy's `.npy` format.

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};
use varineq_kernels::memory;

use crate::arrays::grid::{Entries, Grid};
use crate::error::Fault;
use crate::input::number::Range;

pub(crate) const MAGIC: &[u8] = b"\x93NUMPY";

/// An array of any shape.
pub(crate) struct Array {
    pub shape: Vec<usize>,
    /// In C order, unless `fortran`.
    pub values: Vec<f64>,
    pub fortran: bool,
}

/// Splits the file into its header and its data.
///
/// The header is a Python literal. Its parser recurses and trusts the stated length, so only a
/// header that could describe a plain array gets that far.
pub(crate) fn split(bytes: &[u8]) -> Result<(Vec<u8>, &[u8]), Fault> {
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
    // Python 2 writes a size as `3L`.
    let literal = header.iter().map(|&byte| if byte == b'L' { b' ' } else { byte });
    Ok((bytes[..start].iter().copied().chain(literal).collect(), &bytes[start + header.len()..]))
}

pub(crate) fn array(bytes: &[u8]) -> Result<Array, Fault> {
    let (header, data) = split(bytes)?;
    let broken = |error: std::io::Error| Fault::new(format!("the .npy file is broken: {error}"));
    let file = NpyHeader::from_reader(&header[..]).map_err(broken)?;
    let shape: Vec<_> = file.shape().iter().map(|&side| side as usize).collect();
    let unsupported = |dtype: &DType| {
        Fault::new(format!(
            "the array has the type {}; only real numbers of 32 or 64 bits, integers and booleans are supported",
            dtype.descr()
        ))
    };
    let (dtype, fortran) = (file.dtype(), file.order() == Order::Fortran);
    let DType::Plain(plain) = &dtype else { return Err(unsupported(&dtype)) };
    let len: usize = shape.iter().product();
    if len.saturating_mul(plain.size_field() as usize) > data.len() {
        let cause = format!("the header promises {len} entries, and {} bytes follow", data.len());
        return Err(Fault::new(cause));
    }

    memory::check(8.0 * len as f64)?;
    let from_end = plain.endianness() == Endianness::Big;
    macro_rules! widened {
        ($type:ty) => {{
            let number = |bytes: &_| {
                if from_end {
                    <$type>::from_be_bytes(*bytes)
                } else {
                    <$type>::from_le_bytes(*bytes)
                }
            };
            data.as_chunks().0[..len].iter().map(|bytes| number(bytes) as f64).collect()
        }};
    }
    let values = match (plain.type_char(), plain.size_field()) {
        (TypeChar::Float, 8) => widened!(f64),
        (TypeChar::Float, 4) => widened!(f32),
        (TypeChar::Int, 8) => widened!(i64),
        (TypeChar::Int, 4) => widened!(i32),
        (TypeChar::Int, 2) => widened!(i16),
        (TypeChar::Int, 1) => widened!(i8),
        (TypeChar::Uint, 8) => widened!(u64),
        (TypeChar::Uint, 4) => widened!(u32),
        (TypeChar::Uint, 2) => widened!(u16),
        (TypeChar::Uint | TypeChar::Bool, 1) => widened!(u8),
        _ => return Err(unsupported(&dtype)),
    };
    Ok(Array { shape, values, fortran })
}

pub(crate) fn parse(bytes: &[u8], range: Range) -> Result<Grid, Fault> {
    let Array { shape, values, fortran } = array(bytes)?;
    let (rows, columns) = match shape[..] {
        _ if values.is_empty() => return Err(Fault::new("the array is empty")),
        [] => (1, 1),
        [rows] => (rows, 1),
        [rows, columns] => (rows, columns),
        _ => {
            let cause = format!("the array has {} dimensions, not 1 or 2", shape.len());
            return Err(Fault::new(cause));
        }
    };
    if let Some(k) = values.iter().position(|&value| !range.allows(value)) {
        let (i, j) = if fortran { (k % rows, k / rows) } else { (k / columns, k % columns) };
        return Err(out_of_range((i, j, values[k])));
    }
    match fortran {
        true => Grid::column_major(rows, columns, &values),
        false => Ok(Grid::new(rows, columns, Entries::RowMajor(values))),
    }
}

pub(crate) fn out_of_range((i, j, value): (usize, usize, f64)) -> Fault {
    Fault::new(format!("the entry in row {}, column {} is {value}", i + 1, j + 1))
}
