//! A sparse LCP solved again and again: a membrane over a floor, under a load that creeps up.

use varineq::{Lcp, Matrix, Solver};

fn main() -> Result<(), varineq::Error> {
    // A strip of nodes, each tied to its neighbours. Both ends are held at the height 1.
    let (length, width) = (120, 60);
    let (n, mut triplets) = (length * width, Vec::new());
    let is_end = |i: usize| i < width || i >= n - width;
    for i in 0..n {
        for j in
            [i + width, if (i + 1) % width > 0 { i + 1 } else { n }].into_iter().filter(|&j| j < n)
        {
            triplets.extend([(i, i, 1.0), (j, j, 1.0), (i, j, -1.0), (j, i, -1.0)]);
        }
        triplets.push((i, i, f64::from(is_end(i))));
    }
    let mut lcp = Lcp::new(Matrix::from_triplets(n, n, &triplets)?, vec![0.0; n])?;

    let (mut heights, mut iterations) = (vec![0.0; n], Vec::new());
    for k in 0..10 {
        let load = 1e-3 * (1.0 + 0.002 * f64::from(k));
        let offset: Vec<f64> = (0..n).map(|i| load - f64::from(is_end(i))).collect();
        lcp = lcp.with_offset(offset)?;

        let solution = Solver::new().start(&heights).solve_lcp(&lcp)?;
        let free = solution.x.iter().filter(|&&height| height > 0.0).count();
        println!("load {load:.2e}: {free} nodes off the floor, {} iterations", solution.iterations);
        // Each end hangs in a parabola of this length.
        assert!(
            solution.is_solved()
                && (free as f64 / (2 * width) as f64 - (2.0 / load).sqrt()).abs() < 2.0
        );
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
