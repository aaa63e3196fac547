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
/// A scaled datum below this is negligible.
const NEGLIGIBLE: f64 = 1e-6;
/// The fit without such data wins unless the other's merit is greater by this factor.
const MARGIN: f64 = 1.05;

/// Starts from a unit diagonal. `None` if the diagonal has a zero, or an entry that is negligible: MᵢᵢMⱼⱼ
/// against MᵢⱼMⱼᵢ, which the scaled diagonal entries share between them.
pub(crate) fn from_diagonal(matrix: &Storage) -> Option<Vec<f64>> {
    let units = Vec::from_iter((0..matrix.rows()).map(|i| matrix.get(i, i).abs().sqrt().recip()));
    let scales = units.iter().all(|&unit| unit < 1e100).then(|| ruiz(matrix, units.clone()))?;
    scales.iter().zip(units).all(|(d, unit)| (d / unit).powi(4) > NEGLIGIBLE).then_some(scales)
}

/// Starts from the fit of Curtis and Reid, which brings the logarithms of all entries nearest 0
/// in the least-squares sense. The `offset` and the `bounds` take part, with a common size that is
/// free. Without them nothing would tie the primal and dual halves of a linear program together.
///
/// In logarithms a tiny entry weighs as much as a huge one. So the fit is repeated without the data that
/// look negligible in the user's units. The scales win under which most data are near 1.
pub(crate) fn from_fit(matrix: &Storage, offset: &[f64], bounds: &BoxSet) -> Vec<f64> {
    let (data, largest) = (Data::new(matrix, offset, bounds), vector::norm_inf(matrix.values()));
    let plain = ruiz(matrix, vec![largest.max(f64::MIN_POSITIVE).sqrt().recip(); matrix.rows()]);
    let whole = data.fit(&plain, 0.0);
    let trimmed = (data.least(&plain) < NEGLIGIBLE).then(|| data.fit(&plain, NEGLIGIBLE));
    trimmed.filter(|trimmed| MARGIN * data.merit(trimmed) > data.merit(&whole)).unwrap_or(whole)
}

/// An entry of the offset, whose scaled size is |qᵢ|dᵢ, or a bound, whose scaled size is |b|/dᵢ.
#[derive(Clone, Copy)]
struct Constant {
    index: usize,
    size: f64,
    is_bound: bool,
}

struct Data<'a> {
    matrix: &'a Storage,
    constants: Vec<Constant>,
}

impl<'a> Data<'a> {
    fn new(matrix: &'a Storage, offset: &[f64], bounds: &BoxSet) -> Self {
        let of_variable = |index: usize| {
            let sizes = [
                (offset[index], false),
                (bounds.lower()[index], true),
                (bounds.upper()[index], true),
            ];
            sizes.map(|(size, is_bound)| Constant { index, size: size.abs(), is_bound })
        };
        let all = (0..offset.len()).flat_map(of_variable);
        Self {
            matrix,
            constants: all.filter(|own| own.size > 0.0 && own.size < INFINITE).collect(),
        }
    }

    /// The constants with their scaled sizes, relative to the largest of the offset, or else of the bounds.
    fn scaled_constants(&self, scales: &[f64]) -> Vec<Constant> {
        let scale = |own: &Constant| {
            let d = scales[own.index];
            Constant { size: if own.is_bound { own.size / d } else { own.size * d }, ..*own }
        };
        let mut scaled =
            Vec::from_iter(self.constants.iter().map(scale).filter(|own| own.size.is_normal()));
        let largest = |is_bound| {
            scaled
                .iter()
                .filter(|own| own.is_bound == is_bound)
                .map(|own| own.size)
                .reduce(f64::max)
        };
        let unit = largest(false).or_else(|| largest(true)).unwrap_or(1.0);
        scaled.iter_mut().for_each(|own| own.size /= unit);
        scaled
    }

    fn for_each_size(&self, scales: &[f64], mut f: impl FnMut(f64)) {
        self.matrix.for_each(|i, j, entry| f((scales[i] * entry * scales[j]).abs()));
        self.scaled_constants(scales).iter().for_each(|own| f(own.size));
    }

    fn least(&self, scales: &[f64]) -> f64 {
        let mut least = 1.0_f64;
        self.for_each_size(scales, |size| least = least.min(size));
        least
    }

    /// About how many data are near 1. One that is far from it counts for nothing, however far.
    fn merit(&self, scales: &[f64]) -> f64 {
        let constants = self.scaled_constants(scales);
        let mut sum: f64 =
            constants.iter().filter(|own| !own.is_bound).map(|own| own.size.sqrt()).sum();
        self.matrix.for_each(|i, j, entry| sum += (scales[i] * entry * scales[j]).abs().sqrt());
        sum
    }

    /// The fit to the data whose sizes under the `start` are at least `least`.
    fn fit(&self, start: &[f64], least: f64) -> Vec<f64> {
        let (n, size) =
            (start.len(), |i: usize, j: usize, entry: f64| (start[i] * entry * start[j]).abs());
        // Each (i, sign, weight, log) stands for weight · (log + sign · s[i] + s[n])².
        let term = |own: Constant| {
            let (sign, weight) = if own.is_bound { (-1.0, BOUND_WEIGHT) } else { (1.0, 1.0) };
            (own.size >= least).then(|| (own.index, sign, weight, own.size.ln()))
        };
        let terms = Vec::from_iter(self.scaled_constants(start).into_iter().filter_map(term));
        let mean = terms.iter().map(|term| term.3).sum::<f64>() / terms.len() as f64;

        let (mut residual, mut degrees) = (vec![0.0; n + 1], vec![1e-9; n + 1]);
        self.matrix.for_each(|i, j, entry| {
            let log = size(i, j, entry).max(1e-300).ln();
            for k in [i, j].into_iter().filter(|_| size(i, j, entry) >= least) {
                (residual[k], degrees[k]) = (residual[k] - log, degrees[k] + 1.0);
            }
        });
        for &(i, sign, weight, log) in &terms {
            for (k, sign) in [(i, sign), (n, 1.0)] {
                (residual[k], degrees[k]) =
                    (residual[k] - sign * weight * (log - mean), degrees[k] + weight);
            }
        }
        let logs = conjugate_gradients(residual, &degrees, |s, out| {
            vector::map(out, [s, &degrees], |[s, degree]| degree * s);
            for (i, &own) in s[..n].iter().enumerate() {
                let mut sum = 0.0;
                self.matrix.for_each_in_row(i, |j, entry| {
                    if least == 0.0 || size(i, j, entry) >= least {
                        sum += s[j];
                        out[j] += own;
                    }
                });
                out[i] += sum;
            }
            let mut common = 0.0;
            for &(i, sign, weight, _) in &terms {
                out[i] += sign * weight * s[n];
                common += sign * weight * s[i];
            }
            out[n] += common;
        });
        ruiz(
            self.matrix,
            start.iter().zip(logs).map(|(d, log)| d * log.clamp(-100.0, 100.0).exp()).collect(),
        )
    }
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
