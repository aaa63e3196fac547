//! The edge of a region in which a row is constant.
//!
//! A row that is truly flat, as max(2 − x, 0) is, leaves that region at a kink or a jump. One that only
//! rounds to a constant, as e⁻ˣ and tanh x do, fades: its first step is faint, and the next is far away.

use varineq_operators::Failure;

use super::candidate::Candidate;

/// The halvings of the bits of t. They place an edge to nine digits, at any distance.
const HALVINGS: u32 = 40;
/// The most edges that are followed at a time. Those of the faintest rows come first.
const EDGES: usize = 4;
/// Let a row have departed by v at the end of its last bracket, whose width is w. From a kink it departs by
/// at least 256v over a further 256w, where a row that fades stays near v. The test asks for 4v.
const BEYOND: u64 = 256;
const RISE: f64 = 4.0;
/// A v below this fraction of the row's size is no jump, but the first of many steps of rounding.
const FAINT: f64 = 1e-2;

/// What a segment shows of some rows.
pub(super) struct Edges {
    /// Those that are the same at both its ends.
    pub constant: Vec<usize>,
    /// Those that change, and have no sharp edge.
    pub faded: Vec<usize>,
}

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

    /// Bisects for the edges of `rows`, which share the work for as long as they are in one bracket.
    pub fn edges(&self, candidate: &mut Candidate<'_>, rows: &[usize]) -> Result<Edges, Failure> {
        let at_end = self.departures(candidate, 0)?;
        let (changed, constant): (Vec<_>, _) = rows.iter().partition(|&&i| at_end[i] > 0.0);
        // A bracket has its first t, and its rows with their departures there.
        let mut brackets = vec![(0, Vec::from_iter(changed.iter().map(|&i| (i, at_end[i]))))];
        let mut width = 1f64.to_bits();
        for _ in 0..HALVINGS {
            brackets.retain(|bracket| !bracket.1.is_empty());
            let faintest = |rows: &[(usize, f64)]| {
                rows.iter().map(|&(i, v)| v / at_end[i]).fold(1.0, f64::min)
            };
            brackets.sort_by(|a, b| faintest(&a.1).total_cmp(&faintest(&b.1)));
            brackets.truncate(EDGES);
            width /= 2;
            for k in 0..brackets.len() {
                let (start, rows) = &mut brackets[k];
                let (middle, there) = (*start + width, self.departures(candidate, *start + width)?);
                let further =
                    rows.extract_if(.., |row| there[row.0] != 0.0).map(|(i, _)| (i, there[i]));
                let further = (middle, Vec::from_iter(further));
                brackets.push(further);
            }
        }
        let mut faded = Vec::new();
        for (start, rows) in brackets.iter().filter(|bracket| !bracket.1.is_empty()) {
            let beyond = self.departures(candidate, start.saturating_sub(BEYOND * width))?;
            let is_sharp = |&(i, v): &(usize, f64)| {
                beyond[i] > RISE * v || v > FAINT * at_end[i].max(candidate.terms(i))
            };
            faded.extend(rows.iter().filter(|row| !is_sharp(row)).map(|row| row.0));
        }
        Ok(Edges { constant, faded })
    }
}
