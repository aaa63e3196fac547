//! L and μ of a matrix.

use varineq_kernels::deadline;
use varineq_kernels::factor::symmetric_eigen;
use varineq_kernels::vector::{self, scattered};
use varineq_operators::Matrix;

/// Up to this size the eigenvalues are computed directly. Beyond it, this many Lanczos steps.
const DIRECT: usize = 400;

/// ‖M‖₂, the Lipschitz constant of Mx + q.
///
/// Up to 400 columns it is exact. Beyond that it is Lanczos's estimate, raised by its error bound.
pub fn matrix_norm(matrix: &Matrix) -> f64 {
    let (size, mut image) = (magnitude(matrix), vec![0.0; matrix.rows()]);
    let (_, greatest) = extreme_eigenvalues(matrix.columns(), |x, out| {
        matrix.mul(x, &mut image);
        vector::update(&mut image, [], move |image, []| image / size);
        matrix.mul_transposed(&image, out);
        vector::update(out, [], move |out, []| out / size);
    })
    .unwrap_or((f64::NAN, f64::NAN));
    size * greatest.max(0.0).sqrt()
}

/// The least eigenvalue of (M + Mᵀ)/2: the modulus μ of Mx + q, negative if that is not monotone.
/// A value within rounding of 0 is 0. Panics if M is not square.
///
/// Up to 400 columns it is exact. Beyond that it is Lanczos's estimate, lowered by its error bound.
pub fn matrix_modulus(matrix: &Matrix) -> f64 {
    let (size, mut image) = (magnitude(matrix), vec![0.0; matrix.rows()]);
    let (least, greatest) = extreme_eigenvalues(matrix.columns(), |x, out| {
        matrix.mul(x, &mut image);
        matrix.mul_transposed(x, out);
        vector::update(out, [&image], move |a, [b]| 0.5 * (a / size + b / size));
    })
    .unwrap_or((f64::NAN, f64::NAN));
    if least.abs() <= 1e-13 * greatest.max(1.0) { 0.0 } else { size * least }
}

fn magnitude(matrix: &Matrix) -> f64 {
    let (least, greatest) = matrix.extremes();
    greatest.max(-least).max(f64::MIN_POSITIVE)
}

/// An interval around the spectrum of the symmetric map `mul`, if it can be found.
fn extreme_eigenvalues(n: usize, mut mul: impl FnMut(&[f64], &mut [f64])) -> Option<(f64, f64)> {
    let k = n.min(DIRECT);
    let mut mul = |x: &[f64], out: &mut [f64]| (!deadline::passed()).then(|| mul(x, out));
    let (mut reduced, mut coupling) = (vec![0.0; k * k], 0.0);
    let [mut v, mut previous, mut next] = [(); 3].map(|()| vec![0.0; n]);
    if n == k {
        for (j, row) in reduced.chunks_mut(n).enumerate() {
            v.fill(0.0);
            v[j] = 1.0;
            mul(&v, row)?;
        }
    } else {
        next.iter_mut().enumerate().for_each(|(i, entry)| *entry = scattered(i));
        coupling = vector::norm(&next);
        for j in 0..k {
            std::mem::swap(&mut v, &mut previous);
            // If the Krylov space is used up, its eigenvalues repeat and do no harm.
            let from = if coupling > 0.0 { &next } else { &previous };
            let length = vector::norm(from);
            vector::map(&mut v, [from], move |[entry]| entry / length);
            mul(&v, &mut next)?;
            vector::update(&mut next, [&previous], move |next, [previous]| {
                next - coupling * previous
            });
            let diagonal = vector::dot(&next, &v);
            vector::update(&mut next, [&v], move |next, [v]| next - diagonal * v);
            reduced[j * k + j] = diagonal;
            if j > 0 {
                (reduced[j * k + j - 1], reduced[(j - 1) * k + j]) = (coupling, coupling);
            }
            coupling = Some(vector::norm(&next)).filter(|&norm| norm > 1e-13).unwrap_or(0.0);
        }
    }
    let (values, vectors) = symmetric_eigen(k, &reduced)?;
    let error = |j: usize| coupling * vectors[j * k + k - 1].abs();
    Some((values[0] - error(0), values[k - 1] + error(k - 1)))
}
