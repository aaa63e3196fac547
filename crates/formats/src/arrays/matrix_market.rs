//! NIST's Matrix Market exchange format.

use varineq_kernels::memory;

use crate::arrays::grid::{Entries, Grid, LARGEST_SIDE, zeros};
use crate::error::{Fault, quoted};
use crate::input::number::Range;
use crate::input::text;

fn is_banner(line: &str) -> bool {
    line.chars().take(40).collect::<String>().to_lowercase().contains("%matrixmarket")
}

/// The banner should come first, but tools and people put comments above it.
pub(crate) fn is_matrix_market(text: &str) -> bool {
    let mut lines = text::lines(text).map(|(_, line)| text::trim(line));
    lines.find(|line| is_banner(line) || !line.starts_with(['%', '#'])).is_some_and(is_banner)
}

struct Header {
    coordinate: bool,
    pattern: bool,
    /// The factor from an entry to its mirror image, if the file holds one triangle.
    mirror: Option<f64>,
}

fn header(line: usize, banner: &str) -> Result<Header, Fault> {
    let banner = banner.to_lowercase();
    let words: Vec<&str> = banner.split_whitespace().skip(1).collect();
    let ["matrix", layout, field, symmetry] = words[..] else {
        return Err(Fault::at(
            line,
            "the banner should be `%%MatrixMarket matrix LAYOUT FIELD SYMMETRY`",
        ));
    };
    let unknown = |word, known| Fault::at(line, format!("{} should be {known}", quoted(word)));
    let coordinate = match layout {
        "coordinate" | "array" => layout == "coordinate",
        _ => return Err(unknown(layout, "coordinate or array")),
    };
    let pattern = match field {
        "real" | "double" | "integer" | "unsigned-integer" => false,
        "pattern" if coordinate => true,
        "complex" => {
            return Err(Fault::at(line, "the matrix is complex; only real ones are supported"));
        }
        _ => return Err(unknown(field, "real or integer, or pattern in a coordinate file")),
    };
    let mirror = match symmetry {
        "general" => None,
        "symmetric" | "hermitian" => Some(1.0),
        "skew-symmetric" => Some(-1.0),
        _ => return Err(unknown(symmetry, "general, symmetric or skew-symmetric")),
    };
    Ok(Header { coordinate, pattern, mirror })
}

/// The first `count` of `N` fields, which must be all that the line has.
#[inline]
fn fields<const N: usize>(line: usize, text: &str, count: usize) -> Result<[&str; N], Fault> {
    let mut words = text.split_ascii_whitespace().take_while(|word| !word.starts_with('%'));
    let fields: [&str; N] = std::array::from_fn(|_| words.next().unwrap_or(""));
    match fields.iter().filter(|field| !field.is_empty()).count() + words.count() {
        found if found == count => Ok(fields),
        found => Err(Fault::at(line, format!("the line has {found} fields, but needs {count}"))),
    }
}

#[inline]
fn whole(
    line: usize,
    text: &str,
    what: &str,
    range: std::ops::RangeInclusive<usize>,
) -> Result<usize, Fault> {
    text.parse().ok().filter(|value| range.contains(value)).ok_or_else(|| {
        let (least, most) = range.into_inner();
        Fault::at(
            line,
            format!(
                "{what} is {}, but must be a whole number from {least} to {most}",
                quoted(text)
            ),
        )
    })
}

pub(crate) fn parse(text: &str, range: Range) -> Result<Grid, Fault> {
    let mut lines = text::lines(text).map(|(line, content)| (line, text::trim(content)));
    let (first, banner) = lines.find(|line| is_banner(line.1)).unwrap_or_default();
    let Header { coordinate, pattern, mirror } = header(first, banner)?;
    let mut lines = lines.filter(|(_, content)| !content.starts_with('%'));

    let (line, sizes) =
        lines.next().ok_or_else(|| Fault::at(first, "no line with the sizes follows"))?;
    let [rows, columns, count] = fields(line, sizes, if coordinate { 3 } else { 2 })?;
    let largest = LARGEST_SIDE.max(text.len());
    let rows = whole(line, rows, "the number of rows", 1..=largest)?;
    let columns = whole(line, columns, "the number of columns", 1..=largest)?;
    if mirror.is_some() && rows != columns {
        return Err(Fault::at(line, format!("a {rows} × {columns} matrix cannot have a symmetry")));
    }
    // An array holds each column from this far below the diagonal, or whole.
    let below = mirror.map(|factor| usize::from(factor < 0.0));
    let count = match below {
        _ if coordinate => whole(line, count, "the number of entries", 0..=usize::MAX)?,
        None => rows.saturating_mul(columns),
        Some(below) => (rows - below).saturating_mul(rows - below + 1) / 2,
    };
    if count > text.len() / 2 {
        let cause = format!(
            "the header promises {count} entries, which cannot fit in {} bytes",
            text.len()
        );
        return Err(Fault::at(line, cause));
    }

    let (mut values, mut triplets) = (Vec::new(), Vec::new());
    match coordinate {
        true => memory::reserve(&mut triplets, if mirror.is_some() { 2 * count } else { count })?,
        false => memory::reserve(&mut values, count)?,
    }
    let mut sides = [false; 2];
    for found in 0..count {
        let (line, content) = lines.next().ok_or_else(|| {
            Fault::at(
                line,
                format!("the header promises {count} entries, but the file ends after {found}"),
            )
        })?;
        let number = |text| range.read(text).map_err(|cause| Fault::at(line, cause));
        if !coordinate {
            values.push(number(fields::<1>(line, content, 1)?[0])?);
            continue;
        }
        let [i, j, value] = fields(line, content, if pattern { 2 } else { 3 })?;
        let i = whole(line, i, "the row", 1..=rows)? - 1;
        let j = whole(line, j, "the column", 1..=columns)? - 1;
        let value = if pattern { 1.0 } else { number(value)? };
        triplets.push((i, j, value));
        match mirror {
            Some(factor) if i != j => {
                triplets.push((j, i, factor * value));
                sides[usize::from(i < j)] = true;
                if sides == [true; 2] {
                    let cause =
                        "a file with a symmetry holds one triangle, but this has entries in both";
                    return Err(Fault::at(line, cause));
                }
            }
            Some(factor) if factor * value != value => {
                return Err(Fault::at(line, "a skew-symmetric matrix has zeros on its diagonal"));
            }
            _ => {}
        }
    }
    if let Some((line, _)) = lines.next() {
        return Err(Fault::at(
            line,
            format!("the header promises {count} entries, but there are more"),
        ));
    }

    Ok(match mirror.zip(below) {
        _ if coordinate => Grid::new(rows, columns, Entries::Triplets(triplets)),
        None => Grid::column_major(rows, columns, &values)?,
        Some((factor, below)) => {
            let mut full = zeros(rows * rows)?;
            let places = (0..rows).flat_map(|j| (j + below..rows).map(move |i| (i, j)));
            for ((i, j), value) in places.zip(values) {
                (full[i * rows + j], full[j * rows + i]) = (value, factor * value);
            }
            Grid::new(rows, rows, Entries::RowMajor(full))
        }
    })
}
