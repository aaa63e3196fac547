//! Traffic equilibrium: link flows at which no trip has a cheaper route than its own.
//!
//! No route is stored. Each origin keeps its flows by link, and a round shifts flow between pairs of
//! alternative segments, which is a variational inequality on a box. Nothing needs a potential, so a
//! link's cost may depend on the flows of other links.
//!
//! ```
//! use varineq_traffic::{Assignment, Link, LinkCosts, Network, Trips};
//!
//! // Two roads from 1 to 2, which take 1 + flow and 2 + flow.
//! let links = [Link::new(1, 2, 1.0).congested(1.0, 1.0, 1.0), Link::new(1, 2, 2.0).congested(2.0, 1.0, 1.0)];
//! let network = Network::new(links)?;
//! let found = Assignment::new(&network, &[Trips::new(1, 2, 5.0)])?.solve(LinkCosts::new(&network))?;
//! assert!(found.solution.is_solved() && (found.flows()[0] - 3.0).abs() < 1e-6);
//! # Ok::<(), varineq_traffic::Error>(())
//! ```

mod assignment;
mod classes;
mod congestion;
mod costs;
mod demand;
mod error;
mod gap;
mod network;
mod origin;
mod origins;
mod pairing;
mod pool;
mod reach;
mod rounds;
mod shortest;
mod skims;
mod subproblem;
mod sweeps;

pub use assignment::{Assignment, Traffic};
pub use costs::LinkCosts;
pub use demand::{Class, Trips};
pub use error::Error;
pub use network::{Link, Network};
pub use skims::Skim;
