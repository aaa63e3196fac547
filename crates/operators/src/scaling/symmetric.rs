//! Scales D for which DMD has rows and columns of size 1. That form keeps a matrix monotone.

use varineq_geometry::BoxSet;
use varineq_kernels::{Storage, vector};

use super::fit::{Constant, Fit};
use super::ruiz::Scales;

/// A bound or an offset this large stands for infinity, and tells nothing of the size of x.
const INFINITE: f64 = 1e15;
/// A scaled datum below this is negligible.
const NEGLIGIBLE: f64 = 1e-6;
/// The fit without such data wins unless the other's merit is greater by this factor.
const MARGIN: f64 = 1.05;

/// Starts from a unit diagonal. `None` if the diagonal has a zero, or if some MᵢᵢMⱼⱼ is negligible against
/// MᵢⱼMⱼᵢ. Their ratio is about the square of the scaled Mᵢᵢ.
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
/// look negligible in the user's units. They count after all if that hardly harms the fit to the others, as when
/// they alone tie two halves together, or if it brings more data near 1.
pub(crate) fn from_fit(matrix: &Storage, offset: &[f64], bounds: &BoxSet) -> Vec<f64> {
    let (data, plain) = (Data::new(matrix, offset, bounds), from_user(matrix));
    let fit = |least| Fit::new(matrix, &plain, data.scaled_constants(&plain), least);
    let scales = |fit: &Fit<'_>| ruiz(matrix, fit.scales());
    let (whole, left_out) = (fit(0.0), data.negligible(&plain));
    match (left_out > 0).then(|| fit(NEGLIGIBLE)) {
        Some(trimmed) if trimmed.harm_of(&whole) > left_out as f64 => {
            let (whole, trimmed) = (scales(&whole), scales(&trimmed));
            if data.merit(&whole) > MARGIN * data.merit(&trimmed) { whole } else { trimmed }
        }
        _ => scales(&whole),
    }
}

/// The same with all data, if any look negligible. They may matter after all, as beside a huge penalty.
pub fn from_all_data(matrix: &Storage, offset: &[f64], bounds: &BoxSet) -> Option<Vec<f64>> {
    let (data, plain) = (Data::new(matrix, offset, bounds), from_user(matrix));
    let fit = || Fit::new(matrix, &plain, data.scaled_constants(&plain), 0.0);
    (data.negligible(&plain) > 0).then(|| positive(&ruiz(matrix, fit().scales())))
}

/// Starts from the user's units.
fn from_user(matrix: &Storage) -> Vec<f64> {
    let largest = vector::norm_inf(matrix.values());
    ruiz(matrix, vec![largest.max(f64::MIN_POSITIVE).sqrt().recip(); matrix.rows()])
}

/// With a typical scale in place of each 0.
pub(crate) fn positive(scales: &[f64]) -> Vec<f64> {
    let typical = scales.iter().copied().find(|&d| d > 0.0).unwrap_or(1.0);
    scales.iter().map(|&d| if d > 0.0 { d } else { typical }).collect()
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

    /// How many data are negligible.
    fn negligible(&self, scales: &[f64]) -> usize {
        let constants = self.scaled_constants(scales);
        let mut count = constants.iter().filter(|own| own.size < NEGLIGIBLE).count();
        self.matrix.for_each(|i, j, entry| {
            count += usize::from(entry != 0.0 && (scales[i] * entry * scales[j]).abs() < NEGLIGIBLE)
        });
        count
    }

    /// About how many data are near 1. One that is far from it counts for nothing, however far.
    fn merit(&self, scales: &[f64]) -> f64 {
        let constants = self.scaled_constants(scales);
        let mut sum: f64 =
            constants.iter().filter(|own| !own.is_bound).map(|own| own.size.sqrt()).sum();
        self.matrix.for_each(|i, j, entry| sum += (scales[i] * entry * scales[j]).abs().sqrt());
        sum
    }
}

/// Ruiz's iteration from `scales`. A variable with an empty row and column gets 0.
fn ruiz(matrix: &Storage, scales: Vec<f64>) -> Vec<f64> {
    Scales::symmetric(scales).balanced(matrix, true).rows
}
