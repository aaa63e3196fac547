//! Scales D for which DMD has rows and columns of size 1. That form keeps a matrix monotone.

use varineq_geometry::BoxSet;
use varineq_kernels::{Storage, deadline, vector};

use super::ruiz::Scales;

/// The most conjugate gradient steps of the fit in logarithms.
const FIT_STEPS: usize = 100;
/// The weight of a bound in that fit. Bounds are often arbitrary, so they count only where
/// nothing else tells the size of x.
const BOUND_WEIGHT: f64 = 0.01;
/// A bound or an offset this large stands for infinity, and tells nothing of the size of x.
const INFINITE: f64 = 1e15;

/// Starts from a unit diagonal. `None` if the diagonal has a zero.
pub(crate) fn from_diagonal(matrix: &Storage) -> Option<Vec<f64>> {
    let scales: Vec<f64> =
        (0..matrix.rows()).map(|i| matrix.get(i, i).abs().sqrt().recip()).collect();
    scales.iter().all(|&scale| scale < 1e100).then(|| ruiz(matrix, scales))
}

/// Starts from the fit of Curtis and Reid, which brings the logarithms of all entries nearest 0
/// in the least-squares sense. The `offset` and the `bounds` take part, with a common size that is
/// free. Without them nothing would tie the primal and dual halves of a linear program together.
pub(crate) fn from_fit(matrix: &Storage, offset: &[f64], bounds: &BoxSet) -> Vec<f64> {
    let n = matrix.rows();
    let largest = vector::norm_inf(matrix.values());
    let scales = ruiz(matrix, vec![largest.max(f64::MIN_POSITIVE).sqrt().recip(); n]);
    // Each (i, sign, weight, log) stands for weight · (log + sign · s[i] + s[n])².
    let mut data = Vec::new();
    for (i, &d) in scales.iter().enumerate().filter(|entry| *entry.1 > 0.0) {
        let sizes = [(1.0, 1.0, offset[i] * d)].into_iter();
        let limits = [bounds.lower()[i], bounds.upper()[i]]
            .into_iter()
            .filter(|bound| bound.abs() < INFINITE);
        let sizes = sizes.chain(limits.map(|bound| (-1.0, BOUND_WEIGHT, bound / d)));
        data.extend(
            sizes
                .filter(|size| size.2.is_normal() && (size.0 < 0.0 || offset[i].abs() < INFINITE))
                .map(|(sign, weight, size)| (i, sign, weight, size.abs().ln())),
        );
    }
    let mean = data.iter().map(|term| term.3).sum::<f64>() / data.len() as f64;

    let (mut residual, mut degrees) = (vec![0.0; n + 1], vec![1e-9; n + 1]);
    matrix.for_each(|i, j, entry| {
        let log = (scales[i] * entry * scales[j]).abs().max(1e-300).ln();
        for k in [i, j] {
            (residual[k], degrees[k]) = (residual[k] - log, degrees[k] + 1.0);
        }
    });
    for &(i, sign, weight, log) in &data {
        for (k, sign) in [(i, sign), (n, 1.0)] {
            (residual[k], degrees[k]) =
                (residual[k] - sign * weight * (log - mean), degrees[k] + weight);
        }
    }
    let logs = conjugate_gradients(residual, &degrees, |s, out| {
        vector::map(out, [s, &degrees], |[s, degree]| degree * s);
        for (i, &own) in s[..n].iter().enumerate() {
            let mut sum = 0.0;
            matrix.for_each_in_row(i, |j, _| {
                sum += s[j];
                out[j] += own;
            });
            out[i] += sum;
        }
        let mut common = 0.0;
        for &(i, sign, weight, _) in &data {
            out[i] += sign * weight * s[n];
            common += sign * weight * s[i];
        }
        out[n] += common;
    });
    ruiz(
        matrix,
        scales.iter().zip(logs).map(|(d, log)| d * log.clamp(-100.0, 100.0).exp()).collect(),
    )
}

/// Solves roughly for the right-hand side `residual`, preconditioned by the `diagonal`.
fn conjugate_gradients(
    mut residual: Vec<f64>,
    diagonal: &[f64],
    mul: impl Fn(&[f64], &mut [f64]),
) -> Vec<f64> {
    let [mut x, mut direction, mut image] = [(); 3].map(|()| vec![0.0; diagonal.len()]);
    let mut previous = f64::INFINITY;
    for _ in 0..FIT_STEPS {
        let energy = vector::sum([&residual, diagonal], |[r, d]| r * r / d);
        if energy < 1e-5 || deadline::passed() {
            break;
        }
        vector::update(&mut direction, [&residual, diagonal], move |p, [r, d]| {
            r / d + energy / previous * p
        });
        mul(&direction, &mut image);
        let length = energy / vector::dot(&direction, &image);
        vector::update(&mut x, [&direction], move |x, [p]| x + length * p);
        vector::update(&mut residual, [&image], move |r, [image]| r - length * image);
        previous = energy;
    }
    x
}

/// Ruiz's iteration from `scales`. A variable with an empty row and column gets 0.
fn ruiz(matrix: &Storage, scales: Vec<f64>) -> Vec<f64> {
    Scales::symmetric(scales).balanced(matrix, true).rows
}
