//! Which path to follow, and for how long.
//!
//! The lengths of the paths of one problem differ by orders of magnitude. So each start is given
//! a few pivots, and one that uses them up goes to the back of the queue with more.

use std::collections::VecDeque;

use super::path::{Outcome, Path, Place, Start};
use super::standard::Standard;

/// The covering vectors to try. Where theory promises a solution, the first one finds it.
const COVERS: usize = 9;
/// A first turn has this many pivots for each row, which is more than most paths need.
const FIRST_TURN: usize = 4;
/// Each turn is this many times as long as the one before, which makes repeating that one cheap.
const GROWTH: usize = 8;
/// The turns of a start. A path that outlasts them is hopeless, or a loop from rounding.
const TURNS: u32 = 6;

#[derive(Debug)]
pub(super) struct Search {
    pub problem: Standard,
    /// The starts still to try, each with the turns that it has had. The first is on its way.
    queue: VecDeque<(Start, u32)>,
    /// Its path, and the pivots left in its turn.
    current: Option<(Path, usize)>,
    pub pivots: u64,
}

impl Search {
    pub fn new(problem: Standard) -> Self {
        // A label can start a path only if its column lowers no row.
        let mut raises = vec![true; problem.dim()];
        for k in 0..problem.dim() {
            raises.iter_mut().zip(problem.row(k)).for_each(|(all, entry)| *all &= entry >= 0.0);
        }
        let labels = (0..problem.dim()).filter(|&k| raises[k]).map(Start::Label);
        let starts =
            [Start::Cover(0)].into_iter().chain(labels).chain((1..COVERS).map(Start::Cover));
        Self { queue: starts.map(|start| (start, 0)).collect(), problem, current: None, pivots: 0 }
    }

    pub fn is_exhausted(&self) -> bool {
        self.queue.is_empty()
    }

    /// Takes one pivot, and adds its cost to `work`. Returns the places of the pieces if it ends a
    /// path at a complementary basis.
    pub fn advance(&mut self, work: &mut usize) -> Option<Vec<Place>> {
        let (problem, &(start, turns)) = (&self.problem, self.queue.front()?);
        let (path, left) = self.current.get_or_insert_with(|| {
            let turn = (FIRST_TURN * problem.dim()).saturating_mul(GROWTH.pow(turns));
            (Path::new(problem, start), turn)
        });
        let outcome = path.advance(problem);
        *work += std::mem::take(&mut path.work);
        *left -= 1;
        self.pivots += 1;
        let places = match outcome {
            Outcome::Running if *left > 0 => return None,
            Outcome::Running => {
                self.queue.extend((turns + 1 < TURNS).then_some((start, turns + 1)));
                None
            }
            Outcome::Ray => None,
            Outcome::Complementary => Some(path.places()),
        };
        self.queue.pop_front();
        self.current = None;
        places
    }
}
