//! A method of one's own, run by the driver beside ours.

use varineq_diagnostics::NaturalResidual;
use varineq_geometry::{Euclidean, Geometry, Point};
use varineq_methods::{Anderson, Driver, Error, GoldenRatio, Method, Oracle, Settings, Step};
use varineq_operators::problems;

/// Extragradient with a predictor twice as long as its corrector, in any geometry.
struct LongLook<G> {
    geometry: G,
    step: f64,
    points: [Point; 3],
    value: Vec<f64>,
}

impl<G: Geometry> LongLook<G> {
    fn new(mut geometry: G, start: &[f64], step: f64) -> Result<Self, Error> {
        let x = Point::new(&mut geometry, start)?;
        Ok(Self { geometry, step, points: [x.clone(), x.clone(), x], value: start.to_vec() })
    }
}

impl<G: Geometry> Method for LongLook<G> {
    fn name(&self) -> &str {
        "long-look"
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        let [x, y, next] = &mut self.points;
        f.evaluate_at(x, &mut self.value)?;
        y.set_step(&mut self.geometry, x, 2.0 * self.step, &self.value)?;
        f.evaluate_at(y, &mut self.value)?;
        next.set_step(&mut self.geometry, x, self.step, &self.value)?;
        std::mem::swap(x, next);
        Ok(Step::Moved)
    }

    fn point(&self) -> &[f64] {
        self.points[0].x()
    }
}

fn main() -> Result<(), Error> {
    let problems::TestProblem { mut operator, set, start, .. } = problems::sun(100);
    let methods: [&mut dyn Method; 3] = [
        &mut LongLook::new(Euclidean::new(&set), &start, 0.05)?,
        &mut GoldenRatio::new(Euclidean::new(&set), &start)?,
        &mut Anderson::new(&set, &start)?,
    ];
    let mut measure = NaturalResidual::new(&mut operator, &set, 1.0)?;
    for method in methods {
        let solution = Driver::new(Settings::new())?.run(
            method,
            &mut Oracle::new(&mut operator),
            &mut measure,
        )?;
        println!("{solution}\n");
        assert!(solution.is_solved());
    }
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
