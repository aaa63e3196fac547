//! Signs that some numbers are labels.

use super::cell::Cell;

/// Whether they count up from 0 or from 1, as the labels of a data frame do.
pub(super) fn counts(numbers: impl Iterator<Item = Option<f64>>) -> bool {
    progression(numbers).is_some_and(|(first, step, len)| match len {
        1 => first == 0.0,
        _ => step == 1.0 && (first == 0.0 || first == 1.0),
    })
}

/// Whether they count, or at least three rise in equal steps from 0 or above, as prices and years do.
pub(super) fn is_regular(numbers: impl Iterator<Item = Option<f64>> + Clone) -> bool {
    let is_steady = |(first, step, len): (f64, f64, usize)| len > 2 && step > 0.0 && first >= 0.0;
    counts(numbers.clone()) || progression(numbers).is_some_and(is_steady)
}

/// Whether there are at least three, all whole and above 0, and each is above the one before.
pub(super) fn rises(numbers: impl Iterator<Item = Option<f64>>) -> bool {
    let step = |(last, len): (f64, usize), number: Option<f64>| {
        number
            .filter(|&number| number > last && number.fract() == 0.0)
            .map(|number| (number, len + 1))
    };
    { numbers }.try_fold((0.0, 0), step).is_some_and(|(_, len)| len > 2)
}

/// The first number, the step and the length, if the steps are equal.
fn progression(mut numbers: impl Iterator<Item = Option<f64>>) -> Option<(f64, f64, usize)> {
    let (first, mut step, mut len) = (numbers.next()??, 0.0, 1);
    for number in numbers {
        let offset = number? - first;
        step = if len == 1 { offset } else { step };
        if (offset - step * len as f64).abs() > 1e-9 * offset.abs() {
            return None;
        }
        len += 1;
    }
    Some((first, step, len))
}

/// Whether the `side` is written in bare digits, and each of the `inner` cells with decimals.
pub(super) fn is_plainer(side: &[Cell<'_>], inner: &[Cell<'_>]) -> bool {
    let is_bare =
        |cell: &Cell<'_>| !cell.is_blank() && cell.text.bytes().all(|byte| byte.is_ascii_digit());
    let has_decimals = |cell: &Cell<'_>| cell.text.contains(['.', ',']);
    side.len() > 1 && inner.len() > 1 && side.iter().all(is_bare) && inner.iter().all(has_decimals)
}
