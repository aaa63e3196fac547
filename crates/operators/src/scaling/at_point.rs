//! The units that a point itself provides, for an operator with the Jacobian J there.

use varineq_kernels::{Storage, vector};

use super::ruiz::Scales;

/// A scale this small would underflow.
const TINY: f64 = 1e-290;

/// For J = `matrix` + diag(`diagonal`) at `x`, where F is `fx`. With the terms t = |J||x| + |F|,
///
/// - Cⱼ = minᵢ tᵢ/|Jᵢⱼ| is the least move of the variable that changes some row by all its terms;
/// - 1/Rᵢ = (|J|C)ᵢ is what moves of those sizes do to the row.
///
/// Also returns whether each column of J has an entry. Where one has none, Cⱼ is |xⱼ| or else 1.
pub fn at_point(matrix: &Storage, diagonal: &[f64], x: &[f64], fx: &[f64]) -> (Scales, Vec<bool>) {
    let (mut terms, mut columns) = (x.to_vec(), vec![f64::INFINITY; x.len()]);
    matrix.mul_magnitudes(x, &mut terms);
    vector::update(&mut terms, [x, fx, diagonal], |terms, [x, f, d]| terms + f.abs() + d * x.abs());
    // A column stays infinite if it has no entry, and is finite in any case if it has one.
    let shorter = |old: f64, slope: f64, terms: f64| {
        let length = terms / slope.abs();
        let length = if length > TINY && length < f64::MAX { length } else { f64::MAX };
        if slope != 0.0 && length < old { length } else { old }
    };
    match matrix {
        Storage::Dense(dense) => (0..x.len()).for_each(|i| {
            let (row, terms) = (dense.view().row(i), terms[i]);
            vector::update(&mut columns, [row], move |old, [slope]| shorter(old, slope, terms));
        }),
        Storage::Sparse(sparse) => {
            sparse.for_each(|i, j, slope| columns[j] = shorter(columns[j], slope, terms[i]));
        }
    }
    vector::update(&mut columns, [diagonal, &terms], move |old, [d, terms]| shorter(old, d, terms));
    let has_entry = columns.iter().map(|column| column.is_finite()).collect();
    let or_else =
        |size: f64, other: f64| match (size.is_normal() && size < f64::MAX, other.is_normal()) {
            (true, _) => size,
            (_, true) => other.abs(),
            _ => 1.0,
        };
    vector::update(&mut columns, [x], move |c, [x]| or_else(c, x));
    matrix.mul_magnitudes(&columns, &mut terms);
    vector::update(&mut terms, [&columns, fx, diagonal], move |size, [c, f, d]| {
        or_else(size + d * c, f).recip()
    });
    (Scales { rows: terms, columns }, has_entry)
}
