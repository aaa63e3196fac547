//! A sparse LCP solved again and again: a membrane over a floor, under a load that creeps up.

use varineq::{Lcp, Matrix, Solver};

fn main() -> Result<(), varineq::Error> {
    let n = 500;
    let mut triplets: Vec<_> = (0..n).map(|i| (i, i, 2.0)).collect();
    triplets.extend((1..n).flat_map(|i| [(i, i - 1, -1.0), (i - 1, i, -1.0)]));
    let mut lcp = Lcp::new(Matrix::from_triplets(n, n, &triplets)?, vec![0.0; n])?;

    let (mut heights, mut iterations) = (vec![0.0; n], Vec::new());
    for k in 0..10 {
        // Both ends are held at the height 1.
        let load = 1e-4 * (1.0 + 0.02 * f64::from(k));
        let mut offset = vec![load; n];
        (offset[0], offset[n - 1]) = (load - 1.0, load - 1.0);
        lcp = lcp.with_offset(offset)?;

        let solution = Solver::new().start(&heights).solve_lcp(&lcp)?;
        let free = solution.x.iter().filter(|&&height| height > 0.0).count();
        println!("load {load:.2e}: {free} nodes off the floor, {} iterations", solution.iterations);
        // Each end hangs in a parabola of this length.
        assert!(solution.is_solved() && (free as f64 / 2.0 - (2.0 / load).sqrt()).abs() < 2.0);
        iterations.push(solution.iterations);
        heights = solution.x;
    }
    assert!(iterations[1..].iter().all(|&warm| warm < iterations[0]));
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
