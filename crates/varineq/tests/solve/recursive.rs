//! Block-triangular models, against substitution by hand.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq::{
    Affine, BoxSet, Formulas, Lcp, Matrix, Orthant, Pattern, Solver, WholeSpace, from_fn,
    with_pattern,
};

use crate::assert_close;

const GAIN: f64 = 1e5;

/// Switch i puts out GAIN times its input, clipped to [0, 1]. Its input is a bias and two earlier outputs.
struct Switches(Vec<(f64, Vec<(usize, f64)>)>);

impl Switches {
    fn new(count: usize) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(1);
        let switch = |i: usize| {
            let sources = (i.saturating_sub(2)..i).map(|j| (j, rng.random_range(-1.0..1.0)));
            let sources = Vec::from_iter(sources);
            (0.01 - sources.iter().map(|(_, weight)| weight / 2.0).sum::<f64>(), sources)
        };
        Self((0..count).map(switch).collect())
    }

    fn output(&self, i: usize, outputs: &[f64]) -> f64 {
        let (bias, sources) = &self.0[i];
        (GAIN * sources.iter().fold(*bias, |sum, &(j, weight)| sum + weight * outputs[j]))
            .clamp(0.0, 1.0)
    }

    fn by_hand(&self) -> Vec<f64> {
        let mut outputs = Vec::new();
        (0..self.0.len()).for_each(|i| outputs.push(self.output(i, &outputs)));
        outputs
    }
}

#[test]
fn a_chain_of_high_gain_switches_as_a_matrix() {
    let (n, mut entries) = (300, Vec::new());
    let (switches, mut offset) = (Switches::new(n), vec![0.0; 3 * n]);
    // The output is GAIN times the input's excess over 0, less its excess over 1/GAIN.
    for (i, (bias, sources)) in switches.0.iter().enumerate() {
        entries.push((i, i, 1.0));
        for (excess, level, sign) in [(n + i, 0.0, -1.0), (2 * n + i, 1.0 / GAIN, 1.0)] {
            entries.extend([(i, excess, sign * GAIN), (excess, excess, 1.0)]);
            entries.extend(sources.iter().map(|&(j, weight)| (excess, j, -weight)));
            offset[excess] = level - bias;
        }
    }
    let f = Affine::new(Matrix::from_triplets(3 * n, 3 * n, &entries).unwrap(), offset).unwrap();
    let lower = [vec![f64::NEG_INFINITY; n], vec![0.0; 2 * n]].concat();
    let lcp = Lcp::on_box(f, BoxSet::new(lower, vec![f64::INFINITY; 3 * n]).unwrap()).unwrap();
    let solution = lcp.solve().unwrap();
    assert!(solution.is_solved(), "{solution}");
    assert_close(&solution.x[..n], &switches.by_hand(), 1e-8);
}

#[test]
fn a_chain_of_high_gain_switches_as_a_function() {
    let (n, switches) = (300, Switches::new(300));
    for method in ["auto", "substitution"] {
        let f = from_fn(n, |x, f| (0..n).for_each(|i| f[i] = x[i] - switches.output(i, x)));
        let places = (0..n).flat_map(|i| (i.saturating_sub(2)..=i).map(move |j| (i, j)));
        let f = with_pattern(f, Pattern::new(n, places).unwrap()).unwrap();
        let solution = Solver::new().method(method).solve(f, WholeSpace::new(n)).unwrap();
        assert!(solution.is_solved(), "{solution}");
        assert_close(&solution.x, &switches.by_hand(), 1e-8);
    }
}

#[test]
fn substitution_finds_the_order_of_the_blocks() {
    let rows = ["z^3 - x*y - 2", "x + y - 5*w", "y^2 - x - 7", "exp(w - 1) - 1"];
    let model = Formulas::new(["z", "x", "y", "w"], rows).compile().unwrap();
    let solution = Solver::new().method("substitution").solve(model, Orthant::new(4)).unwrap();
    assert!(solution.is_solved(), "{solution}");
    assert_close(&solution.x, &[2.0, 2.0, 3.0, 1.0], 1e-12);
}

#[test]
fn a_chain_that_overflows_ends_in_a_status() {
    let entries =
        Vec::from_iter((0..100).map(|i| (i, i, 1.0)).chain((1..100).map(|i| (i, i - 1, -GAIN))));
    let lcp = Lcp::new(Matrix::from_triplets(100, 100, &entries).unwrap(), [-1.0; 100]).unwrap();
    assert!(!lcp.solve().unwrap().is_solved());
}
