//! The active set of a tridiagonal problem, in a few sweeps.
//!
//! A Newton step moves a free boundary by one point. Brennan and Schwartz's elimination decides at
//! each row, with the rows before it already solved, so it carries a boundary as far as it has to
//! go. Here it runs in both directions in turn, for any number of boundaries. For an M-matrix with
//! bounds on one side, the points then rise to the solution.

use varineq_geometry::BoxSet;
use varineq_kernels::vector::clip;
use varineq_kernels::{Storage, deadline};
use varineq_operators::Affine;

use super::system::Pins;

/// The most sweeps. Their error falls faster than geometrically, and a few are the rule.
const SWEEPS: usize = 40;

/// The three diagonals, if there are no others and the middle one is positive.
fn diagonals(matrix: &Storage) -> Option<Vec<[f64; 3]>> {
    let Storage::Sparse(sparse) = matrix else { return None };
    let mut rows = Vec::with_capacity(sparse.rows());
    for i in 0..sparse.rows() {
        let ((columns, entries), mut row) = (sparse.row(i), [0.0; 3]);
        for (&j, &entry) in columns.iter().zip(entries) {
            *row.get_mut((j as usize + 1).wrapping_sub(i))? = entry;
        }
        rows.push((row[1] > 0.0).then_some(row)?);
    }
    Some(rows)
}

/// Moves `x` towards the solution, and returns the pins there. `None`, with `x` as it was, unless
/// the matrix is tridiagonal.
pub(super) fn guess(operator: &Affine, bounds: &BoxSet, x: &mut [f64]) -> Option<Pins> {
    let (rows, q) = (diagonals(operator.matrix().storage())?, operator.offset());
    let (n, lower, upper) = (x.len(), bounds.lower(), bounds.upper());
    // After the elimination each entry is a constant, plus a factor times the next entry.
    let (mut pins, mut lines, mut y) = (vec![None; n], vec![[0.0; 2]; n], x.to_vec());
    for sweep in 0..SWEEPS {
        let forwards = sweep % 2 == 0;
        let index = |k: usize| if forwards { k } else { n - 1 - k };
        let (mut line, mut changed) = ([0.0; 2], false);
        for k in 0..n {
            let (i, next) = (index(k), if k + 1 < n { y[index(k + 1)] } else { 0.0 });
            let [left, middle, right] = rows[i];
            let (behind, ahead) = if forwards { (left, right) } else { (right, left) };
            let inverse = -(middle + behind * line[1]).recip();
            line = [(q[i] + behind * line[0]) * inverse, ahead * inverse];
            let free = line[0] + line[1] * next;
            // A tail that has died away rests on its bound, and never becomes subnormal.
            let pin = (free <= lower[i] + 1e-300)
                .then_some(lower[i])
                .or((free >= upper[i]).then_some(upper[i]));
            changed |= std::mem::replace(&mut pins[i], pin) != pin;
            line = pin.map_or(line, |bound| [bound, 0.0]);
            lines[k] = line;
        }
        let mut next = 0.0;
        for (k, [constant, factor]) in lines.iter().enumerate().rev() {
            next = clip(constant + factor * next, lower[index(k)], upper[index(k)]);
            y[index(k)] = next;
        }
        if !changed || deadline::passed() {
            break;
        }
    }
    y.iter().all(|y| y.is_finite()).then(|| x.copy_from_slice(&y)).map(|()| pins)
}

#[cfg(test)]
mod tests {
    use varineq_operators::Matrix;

    use super::*;

    #[test]
    fn a_string_over_several_obstacles_is_solved_by_the_sweeps_alone() {
        let n = 3000;
        let mut triplets: Vec<_> = (0..n).map(|i| (i, i, 2.0)).collect();
        triplets.extend((1..n).flat_map(|i| [(i, i - 1, -1.0), (i - 1, i, -1.0)]));
        let load = Vec::from_iter((0..n).map(|i| 0.5 + (i as f64 / 100.0).sin()));
        let operator = Affine::new(Matrix::from_triplets(n, n, &triplets).unwrap(), load).unwrap();
        let (mut x, mut f) = (vec![0.0; n], vec![0.0; n]);
        guess(&operator, &BoxSet::uniform(n, 0.0, f64::INFINITY).unwrap(), &mut x).unwrap();
        operator.apply(&x, &mut f);
        assert!(x.iter().zip(f).all(|(x, f)| x.min(f).abs() < 1e-9));
        assert!(x.windows(2).filter(|pair| (pair[0] > 0.0) != (pair[1] > 0.0)).count() >= 8);
    }
}
