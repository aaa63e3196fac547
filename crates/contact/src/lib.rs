//! Contact with Coulomb friction.
//!
//! Each contact has a force r and a velocity u = Wr + q, of three entries each with the normal one first. It either lifts
//! off (r = 0 and uₙ ≥ 0), sticks (u = 0 and ‖rₜ‖ ≤ μrₙ), or slides (uₙ = 0, and rₜ is μrₙ against uₜ). That is the variational
//! inequality for De Saxcé's û = u + (μ‖uₜ‖, 0, 0) on the friction cones.
//!
//! ```
//! use varineq::Matrix;
//! use varineq_contact::Friction;
//!
//! // A unit mass hits the ground at the speed 1, while it moves sideways at 2.
//! let w = Matrix::from_triplets(3, 3, &[(0, 0, 1.0), (1, 1, 1.0), (2, 2, 1.0)])?;
//! let found = Friction::new(&w, &[-1.0, 2.0, 0.0], &[0.5])?.solve()?;
//! assert!(found.solution.is_solved());
//! assert_eq!((&found.solution.x[..], &found.velocities[..]), (&[1.0, -0.5, 0.0][..], &[0.0, 1.5, 0.0][..]));
//! # Ok::<(), varineq::Error>(())
//! ```

mod friction;
mod law;
mod measure;
mod newton;
mod plan;
mod scaled;
mod sweeps;

pub use friction::{Contacts, Friction};
