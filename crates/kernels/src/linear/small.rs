//! Systems so small that they are solved on the stack.

/// Solves in place with the leading part of the Gram `matrix`, whose diagonal is raised by a
/// `share` of itself and by a `ridge`, by Cholesky's method. Returns whether the solution is finite.
pub fn solve_gram<const N: usize>(
    matrix: &[[f64; N]; N],
    [share, ridge]: [f64; 2],
    x: &mut [f64],
) -> bool {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut factor = [[0.0; N]; N];
    for i in 0..x.len() {
        for j in 0..i {
            factor[i][j] = (matrix[i][j] - dot(&factor[i][..j], &factor[j][..j])) / factor[j][j];
        }
        let row = &factor[i][..i];
        let pivot = (matrix[i][i] * (1.0 + share) + ridge - dot(row, row)).sqrt();
        x[i] = (x[i] - dot(row, &x[..i])) / pivot;
        factor[i][i] = pivot;
    }
    for i in (0..x.len()).rev() {
        x[i] /= factor[i][i];
        for j in 0..i {
            x[j] -= factor[i][j] * x[i];
        }
    }
    x.iter().all(|entry| entry.is_finite())
}
