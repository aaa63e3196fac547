//! Whether two players' interests are opposed.

/// A sum may vary by the rounding errors of its terms, but never by more than this fraction of either player's range.
const NOTICED: f64 = 1e-9;

/// The first of the `outcomes` at which the two payoffs do not add up as at the first, but for rounding. Each comes with the
/// sum of the magnitudes of the terms that its payoffs were computed from.
pub fn varying_sum(mut outcomes: impl Iterator<Item = ([f64; 2], f64)> + Clone) -> Option<usize> {
    let range = |player: usize| {
        let [greatest, least] = [f64::max, f64::min]
            .map(|pick| outcomes.clone().map(|own| own.0[player]).fold(f64::NAN, pick));
        greatest - least
    };
    let (noticed, ([a, b], size)) = (NOTICED * range(0).min(range(1)), outcomes.clone().next()?);
    outcomes.position(|([c, d], terms)| {
        2.0 * (c.midpoint(-a) + d.midpoint(-b)).abs()
            > noticed.min(4.0 * f64::EPSILON * (size + terms))
    })
}
