//! A solver of variational inequalities: find x in a closed convex set C with ⟨F(x), y − x⟩ ≥ 0
//! for every y in C.
//!
//! [`solve`] needs no step size and no Lipschitz constant. [`Game`] and [`Lcp`] state zero-sum
//! games and linear complementarity problems, and [`Solver`] holds the options.
//!
//! ```
//! use varineq::Orthant;
//!
//! let operator = varineq::from_fn(2, |x, f| {
//!     f[0] = 2.0 * x[0] + x[1] - 1.0;
//!     f[1] = x[1] - x[0] + 3.0;
//! });
//! let solution = varineq::solve(operator, Orthant::new(2))?;
//! assert!(solution.is_solved() && (solution.x[0] - 0.5).abs() < 1e-7);
//! println!("{solution}");
//! # Ok::<(), varineq::Error>(())
//! ```

mod catalog;
mod compare;
mod constraints;
mod distance;
pub mod experiment;
mod factory;
mod figure;
mod footprint;
mod game;
mod gaps;
mod instance;
mod lcp;
#[doc(hidden)]
pub mod lowered;
mod measure;
mod objector;
mod options;
mod parameters;
mod path;
mod perturbation;
mod plan;
mod recorder;
mod recording;
mod reformulate;
mod sampling;
mod solver;
mod specialist;
mod stack;

pub use catalog::{MethodInfo, catalog};
pub use constraints::{Constrained, Constraints};
pub use distance::Distance;
pub use game::{Equilibrium, Game};
pub use gaps::{gap, strong_gap};
pub use lcp::Lcp;
pub use parameters::Parameters;
pub use solver::{Solver, solve};
pub use varineq_diagnostics as diagnostics;
pub use varineq_expr as expr;
pub use varineq_expr::Formulas;
pub use varineq_geometry as geometry;
pub use varineq_geometry::{
    Ball, BoxSet, Cone, GroupNorms, HalfSpace, L1Norm, LpBall, Orthant, Product, Proximal, Set,
    Simplex, WholeSpace,
};
pub use varineq_methods as methods;
pub use varineq_methods::{Error, Progress, Record, Settings, Solution, State, Status};
pub use varineq_operators as operators;
pub use varineq_operators::{
    Affine, Jacobian, Matrix, Operator, Pattern, from_fn, try_from_fn, with_jacobian, with_pattern,
};
