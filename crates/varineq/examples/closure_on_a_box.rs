//! A closure on a box: three firms with limited capacity choose their outputs.

use varineq::{BoxSet, Solver};

fn main() -> Result<(), varineq::Error> {
    let (costs, capacities) = ([10.0, 20.0, 90.0], [25.0, 100.0, 100.0]);
    // Each entry is a firm's marginal cost less its marginal revenue, at the price 100 − total.
    let operator = varineq::from_fn(3, |x, f| {
        let price = 100.0 - x.iter().sum::<f64>();
        for i in 0..3 {
            f[i] = costs[i] - price + x[i];
        }
    });
    let set = BoxSet::new([0.0; 3], capacities)?;
    let solution = Solver::new().tolerance(1e-10).time_limit(5.0).solve(operator, set)?;
    println!("{solution}\noutputs {:.4?}", solution.x);

    // The first firm is at its capacity, and the third stays out.
    assert!(solution.is_solved());
    assert!(solution.x.iter().zip([25.0, 27.5, 0.0]).all(|(x, exact)| (x - exact).abs() < 1e-6));
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
