//! A start for a variable that is given none.

/// The `filler`, but at least that far from each bound, or else halfway between them.
pub(crate) fn off_bounds(filler: f64, [lower, upper]: [f64; 2]) -> f64 {
    let margin = filler.abs().min((upper - lower) / 2.0);
    filler.max(lower + margin).min(upper - margin).clamp(lower, upper)
}
