//! One module for each paper's experiments.

mod banach;
mod bregman;
mod mirror_prox;
mod nesterov;
mod regularization;
mod sampled;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::outcome::Outcome;
use crate::Result;

type Experiment = fn() -> Result<Outcome>;

pub const EXPERIMENTS: [(&str, Experiment); 9] = [
    ("nesterov-tables", nesterov::tables),
    ("nesterov-asymmetric", nesterov::asymmetric),
    ("box-simplex", mirror_prox::box_simplex),
    ("ridge", mirror_prox::ridge),
    ("slack", mirror_prox::slack),
    ("banach", banach::gaps),
    ("bregman", bregman::steps),
    ("regularization", regularization::noise),
    ("sampled", sampled::game),
];

/// Entries uniform on (−1, 1).
fn random(len: usize, seed: u64) -> Vec<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    (0..len).map(|_| rng.random_range(-1.0..1.0)).collect()
}
