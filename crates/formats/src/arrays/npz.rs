//! NumPy's `.npz` archives: an array, or a sparse matrix as `scipy.sparse.save_npz` writes it.

use varineq_kernels::memory;

use crate::arrays::grid::{Entries, Grid, LARGEST_SIDE};
use crate::arrays::npy::{self, Array};
use crate::error::{Fault, listed, quoted};
use crate::input::archive::Archive;
use crate::input::number::Range;

pub(crate) fn is_npz(archive: &Archive<'_>) -> bool {
    !archive.names.is_empty() && archive.names.iter().all(|name| name.ends_with(".npy"))
}

/// Reads the sparse matrix, or else the array whose name `wanted` gives.
pub(crate) fn parse<'a>(
    archive: &mut Archive<'_>,
    wanted: impl FnOnce() -> Option<&'a str>,
    range: Range,
) -> Result<Grid, Fault> {
    if archive.has("format.npy") && archive.has("shape.npy") {
        return sparse(archive, range);
    }
    let Some(name) = wanted().map(|name| format!("{name}.npy")).filter(|name| archive.has(name))
    else {
        let names = listed(archive.names.iter().map(|name| name.trim_end_matches(".npy")));
        return Err(Fault::new(format!(
            "the file holds the arrays {names}; name one of them with --sheet"
        )));
    };
    npy::parse(&archive.open(&name)?.load()?, range)
}

fn broken(cause: &str) -> Fault {
    Fault::new(format!("the sparse matrix is broken: {cause}"))
}

/// The array with this `name`, in C order.
fn array(archive: &mut Archive<'_>, name: &str) -> Result<Array, Fault> {
    let mut array = npy::array(&archive.open(&format!("{name}.npy"))?.load()?)?;
    if array.fortran {
        memory::check(8.0 * array.values.len() as f64)?;
        let place = |k: usize| {
            let digits = array
                .shape
                .iter()
                .rev()
                .fold((k, 0), |(k, place), side| (k / side, place * side + k % side));
            digits.1
        };
        array.values = (0..array.values.len()).map(|k| array.values[place(k)]).collect();
    }
    Ok(array)
}

fn indices(archive: &mut Archive<'_>, name: &str) -> Result<Vec<usize>, Fault> {
    let values = array(archive, name)?.values;
    if !values.iter().all(|value| value.fract() == 0.0 && (0.0..1e15).contains(value)) {
        return Err(broken(&format!("`{name}` holds a number that is no index")));
    }
    Ok(values.into_iter().map(|value| value as usize).collect())
}

fn sparse(archive: &mut Archive<'_>, range: Range) -> Result<Grid, Fault> {
    let format = archive.open("format.npy")?.load()?;
    let letters = npy::split(&format)?.1.iter().take(64).filter(|&&byte| byte != 0);
    let format: String = letters.map(|&byte| char::from(byte)).collect();
    let (shape, data) = (indices(archive, "shape")?, array(archive, "data")?);
    let (rows, columns) = match shape[..] {
        [columns] => (1, columns),
        [rows, columns] => (rows, columns),
        _ => return Err(broken("it has neither one dimension nor two")),
    };
    let largest = LARGEST_SIDE.max(8 * data.values.len());
    if rows.min(columns) == 0 || rows.max(columns) > largest {
        return Err(Fault::new(format!(
            "the matrix is {rows} × {columns}, but each side must be from 1 to {largest}"
        )));
    }

    let mut triplets = Vec::new();
    memory::reserve(&mut triplets, data.values.len())?;
    match (&format[..], &data.shape[..]) {
        ("csr", [_]) => {
            compressed(archive, &data, [rows, 1, 1], |i, j, value| triplets.push((i, j, value)))?
        }
        ("csc", [_]) => {
            compressed(archive, &data, [columns, 1, 1], |j, i, value| triplets.push((i, j, value)))?
        }
        ("bsr", &[_, high, wide]) if high * wide > 0 => {
            compressed(archive, &data, [rows / high, high, wide], |i, j, value| {
                triplets.push((i, j, value))
            })?;
        }
        ("coo", &[count]) => {
            let (down, across) = match archive.has("coords.npy") {
                true => (Vec::new(), indices(archive, "coords")?),
                false => (indices(archive, "row")?, indices(archive, "col")?),
            };
            // `coords` has the rows before the columns, unless there is one row.
            let (before, across) = across.split_at(across.len().saturating_sub(count));
            let down = if before.is_empty() { &down } else { before };
            if across.len() != count || down.len() != count && shape.len() == 2 {
                return Err(broken("it has more or fewer places than values"));
            }
            let row = |k: usize| down.get(k).copied().unwrap_or(0);
            triplets.extend((0..count).map(|k| (row(k), across[k], data.values[k])));
        }
        ("dia", &[diagonals, len]) => {
            let offsets = array(archive, "offsets")?.values;
            if offsets.len() != diagonals || offsets.iter().any(|offset| offset.fract() != 0.0) {
                return Err(broken("its offsets do not fit its diagonals"));
            }
            // What lies outside the matrix is padding.
            for (k, &value) in data.values.iter().enumerate() {
                let (i, j) = ((k % len) as f64 - offsets[k / len], k % len);
                triplets.extend(
                    (j < columns && (0.0..rows as f64).contains(&i))
                        .then_some((i as usize, j, value)),
                );
            }
        }
        _ => return Err(broken(&format!("its data do not fit the format {}", quoted(&format)))),
    }
    if triplets.iter().any(|entry| entry.0 >= rows || entry.1 >= columns) {
        return Err(broken("an index lies outside it"));
    }
    match triplets.iter().find(|entry| !range.allows(entry.2)) {
        Some(entry) => Err(npy::out_of_range(*entry)),
        None => Ok(Grid::new(rows, columns, Entries::Triplets(triplets))),
    }
}

/// Visits the entries of `lines` compressed rows of blocks, each `high` × `wide`.
fn compressed(
    archive: &mut Archive<'_>,
    data: &Array,
    [lines, high, wide]: [usize; 3],
    mut put: impl FnMut(usize, usize, f64),
) -> Result<(), Fault> {
    let (starts, places) = (indices(archive, "indptr")?, indices(archive, "indices")?);
    let fits = starts.len() == lines + 1 && starts[0] == 0 && starts.is_sorted();
    if !fits || starts[lines] > places.len() || places.len() != data.shape[0] {
        return Err(broken("`indptr` and `indices` do not fit its size"));
    }
    for (line, ends) in starts.windows(2).enumerate() {
        for k in ends[0] * high * wide..ends[1] * high * wide {
            let column = places[k / (high * wide)].saturating_mul(wide).saturating_add(k % wide);
            put(line * high + k / wide % high, column, data.values[k]);
        }
    }
    Ok(())
}
