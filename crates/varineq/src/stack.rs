//! Many problems in one call.

use std::time::Instant;

use rayon::prelude::*;

use crate::{Equilibrium, Error, Game, Lcp, Settings, Solution, Solver};

impl Solver<'_> {
    /// Solves all `problems` side by side, on the threads of the current rayon pool.
    ///
    /// Each has the result that it would have alone, to the bit, and one that fails leaves the others alone. The time
    /// limit holds for all together, and a problem whose turn comes after it has no point. Observers are not called.
    pub fn solve_lcps(&self, problems: &[Lcp]) -> Vec<Result<Solution, Error>> {
        self.solve_each(problems.len(), |solver, k| solver.solve_lcp(&problems[k]))
    }

    /// The same for `games`.
    pub fn solve_games(&self, games: &[Game]) -> Vec<Result<Equilibrium, Error>> {
        self.solve_each(games.len(), |solver, k| solver.solve_game(&games[k]))
    }

    /// Leaves out the message of each problem that is solved.
    #[doc(hidden)]
    #[must_use]
    pub fn terse(mut self) -> Self {
        self.settings.is_terse = true;
        self
    }

    /// [`Solver::solve_lcps`] for `count` problems of any kind, which `solve` poses by number.
    #[doc(hidden)]
    pub fn solve_each<T: Send>(
        &self,
        count: usize,
        solve: impl Fn(&mut Solver<'_>, usize) -> T + Sync,
    ) -> Vec<T> {
        let (started, settings, options) = (Instant::now(), &self.settings, &self.options);
        let member = || {
            let mut solver = Solver::new();
            solver.options = options.clone();
            (solver, settings.for_another_thread())
        };
        let take_turn = |(solver, settings): &mut (Solver<'_>, Settings), k: usize| {
            match settings.after(started) {
                Ok(settings) => solver.settings = settings,
                Err(stopped) => solver.stop = Some(stopped),
            }
            solve(solver, k)
        };
        (0..count).into_par_iter().map_init(member, take_turn).collect()
    }
}
