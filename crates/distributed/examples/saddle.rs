//! A saddle operator of one's own, summed over ranks.
//!
//! Rank r holds f_r(y, λ) = ½(y − r)² + yλ − ½λ², and the job finds the saddle point of their mean.
//! Build it with `--features mpi` and start it with `mpirun -n 4`, or run it alone.

use varineq::WholeSpace;
use varineq::operators::saddle;
use varineq_distributed::{Cluster, Error};

fn main() -> Result<(), Error> {
    let cluster = Cluster::launched()?;
    let (own, ranks) = (cluster.rank() as f64, cluster.size() as f64);
    let part = saddle(1, 1, |y, lambda, dy, dlambda| {
        dy[0] = y[0] - own + lambda[0];
        dlambda[0] = y[0] - lambda[0];
    });

    // Only rank 0 runs the closure and gets a result.
    if let Some(solution) =
        cluster.lead(1.0 / ranks, part, |sum| varineq::solve(sum, WholeSpace::new(2)))?
    {
        let solution = solution?;
        println!("{solution}\n(y, λ) = {:?} on {ranks} ranks", solution.x);
        assert!(solution.x.iter().all(|x| (x - (ranks - 1.0) / 4.0).abs() < 1e-7));
    }
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
