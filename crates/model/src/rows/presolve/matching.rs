//! Which equation goes with which unpaired variable, and with which sign.
//!
//! Any choice has the same solutions. A good one gives the Jacobian a large positive diagonal, and
//! makes a constraint's row the negative of its multiplier's column. The solver is then fastest.

use std::collections::HashMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

/// The slopes of a row, each with its variable.
pub(super) type Gradient = Vec<(usize, f64)>;

/// The most rounds of sure matches, each of which costs a pass over the Jacobian.
const ROUNDS: usize = 8;

struct Matching<'a> {
    rows: &'a [Gradient],
    /// For each variable, its row and that row's sign.
    partners: Vec<Option<(usize, f64)>>,
    taken: Vec<bool>,
}

/// What a row or a column looks like, whatever its signs and the order of what is not matched yet.
#[derive(Clone, Default)]
struct Outline {
    /// A hash of the matched variables that it touches, and one with the sizes of all its slopes too.
    places: u64,
    sizes: u64,
    /// The first such variable, and the slope there.
    first: Option<(usize, f64)>,
}

impl Outline {
    fn add(&mut self, place: Option<usize>, slope: f64) {
        let hash = |size: f64| {
            BuildHasherDefault::<DefaultHasher>::new().hash_one((place, size.to_bits()))
        };
        self.sizes = self.sizes.wrapping_add(hash(slope.abs()));
        if let Some(j) = place {
            self.places = self.places.wrapping_add(hash(0.0));
            self.first = self.first.filter(|first| first.0 < j).or(Some((j, slope)));
        }
    }
}

/// Completes the `partners` of the variables from the `rows` that are no one's partner yet, of which
/// there must be enough. Returns each variable's row and that row's sign.
pub(super) fn complete(rows: &[Gradient], partners: &[Option<usize>]) -> Vec<(usize, f64)> {
    let mut taken = vec![false; rows.len()];
    partners.iter().flatten().for_each(|&row| taken[row] = true);
    let partners = partners.iter().map(|partner| partner.map(|row| (row, 1.0))).collect();
    let mut matching = Matching { rows, partners, taken };
    let _ = (0..ROUNDS).any(|_| !matching.by_mirror_image(1));
    matching.by_size();
    matching.by_mirror_image(usize::MAX);
    let mut left = (0..rows.len()).filter(|&row| !matching.taken[row]).map(|row| (row, 1.0));
    matching.partners.iter().filter_map(|partner| partner.or_else(|| left.next())).collect()
}

impl Matching<'_> {
    fn join(&mut self, row: usize, variable: usize, slope: f64) {
        (self.partners[variable], self.taken[row]) =
            (Some((row, if slope < 0.0 { -1.0 } else { 1.0 })), true);
    }

    /// Joins a row and a variable whose column looks like that row, unless more than `most` look the
    /// same. Returns whether any were joined.
    fn by_mirror_image(&mut self, most: usize) -> bool {
        if !self.partners.contains(&None) {
            return false;
        }
        let mut owners = vec![None; self.rows.len()];
        for (j, partner) in self.partners.iter().enumerate() {
            partner.iter().for_each(|&(row, sign)| owners[row] = Some((j, sign)));
        }
        let [mut rows, mut columns] =
            [self.rows.len(), self.partners.len()].map(|len| vec![Outline::default(); len]);
        for (row, slopes) in self.rows.iter().enumerate() {
            for &(j, slope) in slopes {
                rows[row].add(self.partners[j].map(|_| j), slope);
                columns[j].add(
                    owners[row].map(|owner| owner.0),
                    owners[row].map_or(1.0, |owner| owner.1) * slope,
                );
            }
        }
        let mut joined = false;
        for key in [|outline: &Outline| outline.sizes, |outline: &Outline| outline.places] {
            let mut alike: HashMap<u64, [Vec<usize>; 2]> = HashMap::new();
            let open_rows =
                (0..rows.len()).filter(|&row| !self.taken[row]).map(|row| (0, row, &rows[row]));
            let open_columns = (0..columns.len())
                .filter(|&j| self.partners[j].is_none())
                .map(|j| (1, j, &columns[j]));
            for (side, k, outline) in
                open_rows.chain(open_columns).filter(|line| line.2.first.is_some())
            {
                alike.entry(key(outline)).or_default()[side].push(k);
            }
            for [own_rows, variables] in
                alike.values().filter(|sides| sides.iter().all(|side| side.len() <= most))
            {
                for (&row, &variable) in own_rows.iter().zip(variables) {
                    let [a, b] = [&rows[row], &columns[variable]]
                        .map(|line| line.first.map_or(1.0, |first| first.1.signum()));
                    let diagonal = self.rows[row].iter().find(|entry| entry.0 == variable);
                    self.join(row, variable, diagonal.map_or(-a * b, |entry| entry.1));
                    joined = true;
                }
            }
        }
        joined
    }

    /// Joins greedily, the entries that are largest within their rows first.
    fn by_size(&mut self) {
        let mut entries = Vec::new();
        for row in (0..self.rows.len()).filter(|&row| !self.taken[row]) {
            let open = || self.rows[row].iter().filter(|entry| self.partners[entry.0].is_none());
            let size = open().map(|entry| entry.1.abs()).sum::<f64>().max(f64::MIN_POSITIVE);
            entries.extend(open().map(|&(variable, slope)| (slope / size, row, variable)));
        }
        entries.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
        for (share, row, variable) in entries {
            if !self.taken[row] && self.partners[variable].is_none() {
                self.join(row, variable, share);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shuffled_grid_gets_its_diagonal_back() {
        let (n, sign) = (20_usize, |i: usize| if i.is_multiple_of(3) { -1.0 } else { 1.0 });
        let row = |i: usize| {
            let near = i.saturating_sub(1)..n.min(i + 2);
            Gradient::from_iter(near.map(|j| (j, sign(i) * if j == i { 2.0 } else { -1.0 })))
        };
        let rows = Vec::from_iter((0..n).map(|k| row(7 * k % n)));
        for (j, (k, found)) in complete(&rows, &vec![None; n]).into_iter().enumerate() {
            assert_eq!((7 * k % n, found), (j, sign(j)));
        }
    }

    #[test]
    fn a_constraint_goes_with_its_multiplier() {
        // The rows of x₀ and x₁ are −(λ₂ + 2λ₃) and −(3λ₂ + λ₃), so the constraints must be
        // x₀ + 3x₁ for λ₂ and 2x₀ + x₁ for λ₃.
        let rows = [
            vec![(2, -1.0), (3, -2.0)],
            vec![(2, -3.0), (3, -1.0)],
            vec![(0, -2.0), (1, -1.0)],
            vec![(0, 1.0), (1, 3.0)],
        ];
        assert_eq!(complete(&rows, &[Some(0), Some(1), None, None])[2..], [(3, 1.0), (2, -1.0)]);
    }
}
