//! Experiments: several methods on one problem, your own among them, a measure of your choice, added noise
//! and sampled operators.
//!
//! ```
//! use varineq::experiment::{Recording, Variant, Merit};
//! use varineq::operators::Bilinear;
//! use varineq::{Distance, Matrix, Parameters, Product, Simplex, Solver};
//!
//! let game = Bilinear::new(Matrix::from_rows(&[[2.0, 0.0], [0.0, 1.0]])?);
//! let strategies = Product::new().with(Simplex::new(2)).with(Simplex::new(2));
//! let steps = [0.05, 0.1].map(|step| Parameters::new().step(step));
//! let variants = [
//!     Variant::new("tseng").distance(Distance::Lp(1.5)).sweep(steps),
//!     Variant::new("mirror-prox").distance(Distance::Entropy).label("baseline"),
//! ];
//! let mut solver = Solver::new().max_iterations(50).record(Recording::new(Merit::Gap));
//! let trials = solver.compare(game, strategies, &variants)?;
//! assert_eq!(trials[1].label, "tseng lp p=1.5 step=0.1");
//! for trial in trials {
//!     for record in trial.outcome?.history {
//!         println!("{}: {:?} after {}", trial.label, record.merit_average, record.own_evaluations);
//!     }
//! }
//! # Ok::<(), varineq::Error>(())
//! ```

pub use crate::compare::{Trial, Variant};
pub use crate::factory::Ingredients;
pub use crate::figure::{Abscissa, Figure};
pub use crate::perturbation::Perturbation;
pub use crate::recording::{Merit, Recording};
