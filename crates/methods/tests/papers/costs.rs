use std::cell::Cell;

use varineq_geometry::{Ball, Euclidean, Set};
use varineq_methods::*;
use varineq_operators::Counted;

use crate::{Problem, quantity, run};

/// Every method on `set`, for the constants L and μ.
pub fn all<'a>(
    set: &'a dyn Set,
    start: &[f64],
    l: f64,
    mu: f64,
) -> Result<Vec<Box<dyn Method + 'a>>, Error> {
    let g = || Euclidean::new(set);
    Ok(vec![
        Box::new(MirrorDescent::projection(g(), start, mu / (l * l))?),
        Box::new(Extragradient::new(g(), start, 0.5 / l)?),
        Box::new(RegularizedExtragradient::new(g(), start, Schedule::new(l)?)?),
        Box::new(BregmanExtragradient::new(g(), start, 1.0, 0.9)?),
        Box::new(Tseng::new(g(), start, 0.5 / l)?),
        Box::new(PastExtrapolation::new(g(), start, 0.4 / l)?),
        Box::new(OperatorExtrapolation::new(g(), start, 0.4 / l)?),
        Box::new(Nesterov::new(g(), start, mu, Beta::Fixed(l))?),
        Box::new(Nesterov::new(g(), start, mu, Beta::Adaptive(l))?),
        Box::new(Nesterov::new(g(), start, mu, Beta::Nondecreasing(0.1 * l))?),
        Box::new(MirrorProx::new(g(), start, mu, l, Smoothness::Fixed)?),
        Box::new(MirrorProx::new(g(), start, mu, l, Smoothness::Adaptive)?),
        Box::new(MirrorProx::new(g(), start, mu, l, Smoothness::Slack(1e-9))?),
        Box::new(MirrorProx::new(g(), start, mu, l, Smoothness::ScaledSlack(1e-9))?),
        Box::new(GoldenRatio::new(g(), start)?),
        Box::new(ReflectedGradient::new(g(), start, 0.4 / l)?),
        Box::new(AnchoredExtragradient::new(g(), start, 0.5 / l)?),
    ])
}

#[test]
fn each_step_costs_what_its_paper_says() {
    struct Watched(Ball, Cell<u64>);
    impl Set for Watched {
        fn dim(&self) -> usize {
            self.0.dim()
        }
        fn project(&self, x: &mut [f64]) {
            self.1.update(|count| count + 1);
            self.0.project(x);
        }
    }
    for seed in 0..5 {
        let set = Watched(Ball::new(6, 1.0).unwrap(), Cell::new(0));
        let p = Problem::random(seed, &set, 1.0);
        for mut method in all(&set, &p.start, p.lipschitz, p.mu).unwrap() {
            let mut operator = Counted::new(p.operator.clone());
            // The first step also evaluates F at the start.
            run(&mut *method, &mut operator, 1, |_, _| ());
            for _ in 0..8 {
                let before = (operator.count(), set.1.get(), method.quantity("trials"));
                run(&mut *method, &mut operator, 1, |_, _| ());
                let trials =
                    before.2.map_or(0, |trials| (quantity(&*method, "trials") - trials) as u64);
                let expected = match method.name() {
                    "projection"
                    | "operator-extrapolation"
                    | "golden-ratio"
                    | "reflected-gradient" => (1, 1),
                    "tseng" => (2, 1),
                    "past-extrapolation" => (1, 2),
                    name if name.starts_with("nesterov") => (1 + trials, 1 + trials),
                    name if name.starts_with("mirror-prox") => (1 + trials, 2 * trials),
                    _ => (2, 2),
                };
                assert_eq!(
                    (operator.count() - before.0, set.1.get() - before.1),
                    expected,
                    "{}",
                    method.name()
                );
            }
        }
    }
}
