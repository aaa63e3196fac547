//! A set of one's own, the second-order cone, and our projections beside it. This needs no crate
//! but `varineq-geometry`.

use varineq_geometry::{Error, Euclidean, Point, Product, Set, Simplex};

/// The points (t, v) with ‖v‖ ≤ t.
struct SecondOrderCone {
    dim: usize,
}

impl Set for SecondOrderCone {
    fn dim(&self) -> usize {
        self.dim
    }

    fn project(&self, x: &mut [f64]) {
        let (t, v) = x.split_first_mut().expect("the cone has an axis");
        let norm = v.iter().map(|v| v * v).sum::<f64>().sqrt();
        if norm > *t {
            *t = (0.5 * (*t + norm)).max(0.0);
            v.iter_mut().for_each(|v| *v *= *t / norm.max(f64::MIN_POSITIVE));
        }
    }
}

fn main() -> Result<(), Error> {
    let mut x = [0.0, 3.0, 4.0];
    SecondOrderCone { dim: 3 }.project(&mut x);
    println!("onto the cone: {x:?}");
    assert_eq!(x, [2.5, 1.5, 2.0]);

    // It combines with other sets, and gives a geometry that every method can step in.
    let mut geometry =
        Euclidean::new(Product::new().with(SecondOrderCone { dim: 2 }).with(Simplex::new(2)));
    let from = Point::new(&mut geometry, &[1.0, 0.0, 0.5, 0.5])?;
    let mut to = from.clone();
    to.set_step(&mut geometry, &from, 1.0, &[0.0, -3.0, 0.5, 0.0])?;
    println!("a step on cone × simplex: {:?}", to.x());
    assert_eq!(to.x(), [2.0, 2.0, 0.25, 0.75]);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
