//! The edge of a region in which a row is constant.
//!
//! A row that is truly flat, as max(2 − x, 0) is, leaves that region at a kink or a jump. One that only
//! rounds to a constant, as e⁻ˣ and tanh x do, fades: its first step is faint, and the next is far away.

use varineq_operators::Failure;

use super::candidate::Candidate;

/// The halvings of the bits of t. They place an edge to nine digits, at any distance.
const HALVINGS: u32 = 40;
/// This many brackets beyond its edge a kink has risen by far more than the second factor.
const BEYOND: u64 = 256;
const RISE: f64 = 4.0;
/// A step below this fraction of the row's size is no jump.
const FAINT: f64 = 1e-6;

/// The points end + t(x − end) for t from 0 to 1.
pub(super) struct Segment<'a> {
    pub end: &'a [f64],
    /// Whether the set's reaction counts, or only the bounds.
    pub with_reactions: bool,
}

impl Segment<'_> {
    /// How far each residual is from that at x, at the t with these `bits`.
    fn departures(&self, candidate: &mut Candidate<'_>, bits: u64) -> Result<Vec<f64>, Failure> {
        let (x, t) = (candidate.x, f64::from_bits(bits));
        let probe = candidate.probe(|j| self.end[j] + t * (x[j] - self.end[j]))?;
        let residual = match self.with_reactions {
            true => candidate.residual_at(probe),
            false => Vec::from_iter(
                (0..x.len()).map(|i| candidate.unexcused(i, probe.point[i], probe.value[i])),
            ),
        };
        Ok(Vec::from_iter(residual.iter().zip(&candidate.residual).map(|(r, own)| (r - own).abs())))
    }

    /// Those of `rows` that change along the segment, and have no sharp edge. Rows share the bisection for
    /// as long as their edges are in one bracket.
    pub fn faded_rows(
        &self,
        candidate: &mut Candidate<'_>,
        rows: &[usize],
    ) -> Result<Vec<usize>, Failure> {
        let at_end = self.departures(candidate, 0)?;
        // Each row has its departure at the end of its bracket at which it has changed.
        let changed = rows.iter().map(|&i| (i, at_end[i])).filter(|row| row.1 > 0.0);
        let whole = 1f64.to_bits();
        let (mut brackets, mut faded) = (vec![(0..whole, Vec::from_iter(changed))], Vec::new());
        while let Some((bracket, rows)) = brackets.pop() {
            let width = bracket.end - bracket.start;
            if rows.is_empty() {
                continue;
            } else if width > whole >> HALVINGS {
                let middle = bracket.start + width / 2;
                let there = self.departures(candidate, middle)?;
                let (constant, changed): (Vec<_>, _) =
                    rows.into_iter().partition(|row| there[row.0] == 0.0);
                let changed = Vec::from_iter(changed.iter().map(|&(i, _)| (i, there[i])));
                brackets
                    .extend([(bracket.start..middle, constant), (middle..bracket.end, changed)]);
            } else {
                let beyond =
                    self.departures(candidate, bracket.start.saturating_sub(BEYOND * width))?;
                let is_sharp = |&(i, step): &(usize, f64)| {
                    beyond[i] > RISE * step || step > FAINT * at_end[i].max(candidate.terms(i))
                };
                faded.extend(rows.iter().filter(|row| !is_sharp(row)).map(|row| row.0));
            }
        }
        Ok(faded)
    }
}
