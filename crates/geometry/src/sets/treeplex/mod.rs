//! The plans of a player in a game tree.

mod projection;

use std::ops::Range;
use std::sync::Arc;

use varineq_kernels::vector;

use crate::{BoxSet, Error, Set, Shape};

/// The realisation plans of a player with perfect recall, in von Stengel's sequence form.
///
/// Entry 0 stands for the empty sequence and is 1. The others are the moves of each information set in turn. A move's entry
/// is the probability that the player makes it and all its own moves before it. So the moves of a set add up to its *parent*:
/// the player's last move on the way there.
///
/// A projection takes time and memory that grow, at worst, with the entries times the depth. Clones share the data.
///
/// ```
/// use varineq_geometry::Treeplex;
///
/// // The first set has the moves 1 and 2. Move 2 leads to a set with the moves 3 and 4.
/// let plans = Treeplex::new([(0, 2), (2, 2)])?;
/// let mut x = [1.0, 0.5, 0.5, 0.25, 0.75];
/// plans.make_plan(&mut x);
/// assert_eq!(x, [1.0, 0.5, 0.5, 0.125, 0.375]);
/// # Ok::<(), varineq_geometry::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Treeplex {
    /// The parent of each set, its first move, and the end of its moves.
    sets: Arc<[[usize; 3]]>,
}

impl Treeplex {
    /// From the parent and the number of moves of each information set. A parent belongs to an earlier set, or is 0.
    pub fn new(sets: impl IntoIterator<Item = (usize, usize)>) -> Result<Self, Error> {
        let mut end = 1_usize;
        let checked = sets.into_iter().map(|(parent, moves)| {
            Error::check(
                "the parent of an information set",
                parent as f64,
                parent < end,
                "a move of an earlier set, or 0",
            )?;
            let fits = moves > 0 && end.saturating_add(moves) <= u32::MAX as usize;
            Error::check(
                "a number of moves",
                moves as f64,
                fits,
                "at least 1, and below 2³² in all",
            )?;
            end += moves;
            Ok([parent, end - moves, end])
        });
        Ok(Self { sets: checked.collect::<Result<_, Error>>()? })
    }

    /// The parent and the moves of each information set.
    pub fn information_sets(
        &self,
    ) -> impl DoubleEndedIterator<Item = (usize, Range<usize>)> + ExactSizeIterator {
        self.sets.iter().map(|&[parent, first, end]| (parent, first..end))
    }

    /// Turns a plan, or any weights, into a behaviour strategy: the probabilities of the moves at each set. A weight
    /// below 0 counts as 0, and a set without any weight is played uniformly.
    pub fn make_behaviour(&self, x: &mut [f64]) {
        x[0] = 1.0;
        self.information_sets().for_each(|(_, moves)| vector::normalize_weights(&mut x[moves]));
    }

    /// Turns a behaviour strategy into its plan.
    pub fn make_plan(&self, x: &mut [f64]) {
        x[0] = 1.0;
        for (parent, moves) in self.information_sets() {
            let reach = x[parent];
            x[moves].iter_mut().for_each(|own| *own *= reach);
        }
    }

    /// Adds to the parent of each set what `join` makes of its moves and their entries, from the last set to the first.
    #[doc(hidden)]
    #[inline]
    pub fn fold(&self, x: &mut [f64], mut join: impl FnMut(Range<usize>, &mut [f64]) -> f64) {
        for (parent, moves) in self.information_sets().rev() {
            x[parent] += join(moves.clone(), &mut x[moves]);
        }
    }
}

impl Set for Treeplex {
    fn dim(&self) -> usize {
        self.sets.last().map_or(1, |last| last[2])
    }

    fn project(&self, x: &mut [f64]) {
        assert_eq!(x.len(), self.dim());
        projection::project(self, x);
    }

    /// A best response, by backward induction.
    fn maximize_linear(&self, c: &[f64], out: &mut [f64]) -> bool {
        out.copy_from_slice(c);
        self.fold(out, |_, gains| {
            let best =
                (1..gains.len()).fold(0, |best, k| if gains[k] > gains[best] { k } else { best });
            let gain = gains[best];
            gains.iter_mut().enumerate().for_each(|(k, own)| *own = f64::from(k == best));
            gain
        });
        self.make_plan(out);
        true
    }

    fn shape(&self) -> Shape<'_> {
        Shape::Treeplex(self)
    }

    fn entry_bounds(&self) -> Option<BoxSet> {
        BoxSet::uniform(self.dim(), 0.0, f64::INFINITY).ok()
    }

    fn entry_range(&self) -> f64 {
        1.0
    }

    /// The analytic centre, at which a move is as likely as there are sequences that begin with it.
    fn write_central_point(&self, _: f64, out: &mut [f64]) {
        out.fill(1.0);
        self.fold(out, |_, counts| counts.iter().sum());
        self.make_behaviour(out);
        self.make_plan(out);
    }
}
