//! Test problems. Random ones are seeded, and draw the same numbers on every platform.

mod box_simplex;
mod classics;
mod families;
mod papers;
mod ridge;

use std::sync::Arc;

pub use box_simplex::BoxSimplexGame;
pub use classics::{
    cournot, cournot_market, josephy, kojima_shindo, mathiesen, river_basin, sun, two_way_traffic,
};
pub use families::{blotto, harker_pang, obstacle, sparse_game, uniform_game};
pub use papers::{line_of_solutions, pseudomonotone, soft_threshold, stonyakin};
pub use ridge::Ridge;
use varineq_geometry::Set;

use crate::{Matrix, Operator};

/// A variational inequality with what is known about it.
#[non_exhaustive]
pub struct TestProblem {
    /// F.
    pub operator: Box<dyn Operator + Send>,
    /// C.
    pub set: Arc<dyn Set + Send + Sync>,
    /// A and b of the shared constraints Ax ≤ b that cut the set down, if there are any.
    pub constraints: Option<(Matrix, Vec<f64>)>,
    /// The customary start.
    pub start: Vec<f64>,
    /// A solution, where one is known.
    pub solution: Option<Vec<f64>>,
    /// A Lipschitz constant of F on C, in the Euclidean norm.
    pub lipschitz: Option<f64>,
    /// A modulus of strong monotonicity of F on C, in the Euclidean norm.
    pub strong_monotonicity: Option<f64>,
}

impl std::fmt::Debug for TestProblem {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("TestProblem").field("start", &self.start).finish_non_exhaustive()
    }
}

impl TestProblem {
    /// Starts with every entry at `start`.
    fn new(
        operator: impl Operator + Send + 'static,
        set: impl Set + Send + Sync + 'static,
        start: f64,
    ) -> Self {
        Self {
            start: vec![start; set.dim()],
            operator: Box::new(operator),
            set: Arc::new(set),
            constraints: None,
            solution: None,
            lipschitz: None,
            strong_monotonicity: None,
        }
    }

    fn solved_by(self, solution: impl Into<Vec<f64>>) -> Self {
        Self { solution: Some(solution.into()), ..self }
    }

    fn with_constants(self, lipschitz: f64, strong_monotonicity: f64) -> Self {
        Self { lipschitz: Some(lipschitz), strong_monotonicity: Some(strong_monotonicity), ..self }
    }
}
