//! Units for the variables of a matrix whose rows have units of their own.

use varineq_kernels::Storage;

/// Entries that mirror each other within this factor show no such rows.
const MIRRORED: f64 = 100.0;
/// The passes over the rows and then the columns.
const PASSES: usize = 20;

/// The scales of the columns that, with others for the rows, bring the logarithms of the entries
/// nearest 0 (Curtis and Reid). `None` if the `symmetric` scales, which serve both, can be trusted.
pub(super) fn two_sided_units(matrix: &Storage, symmetric: &[f64]) -> Option<Vec<f64>> {
    let mut is_lopsided = false;
    matrix.for_each(|i, j, entry| is_lopsided |= entry.abs() > MIRRORED * matrix.get(j, i).abs());
    if !is_lopsided {
        return None;
    }
    let mut logs = [(); 2].map(|()| Vec::from_iter(symmetric.iter().map(|unit| unit.ln())));
    for side in [0, 1].repeat(PASSES) {
        let mut sums = vec![[0.0; 2]; symmetric.len()];
        matrix.for_each(|i, j, entry| {
            let [sum, count] = &mut sums[[i, j][side]];
            (*sum, *count) = (*sum + rough_ln(entry) + logs[0][i] + logs[1][j], *count + 1.0);
        });
        logs[side]
            .iter_mut()
            .zip(sums)
            .for_each(|(log, [sum, count])| *log -= sum / count.max(1.0));
    }
    Some(logs[1].iter().map(|log| log.exp()).collect())
}

/// ln |x| to within 0.06, from its bits.
fn rough_ln(x: f64) -> f64 {
    (x.abs().to_bits() as f64 / (1_u64 << 52) as f64 - 1023.0) * std::f64::consts::LN_2
}
