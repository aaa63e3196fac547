//! Points that must pass the rule for a function, and points that must not.
//!
//! Each problem is judged as it stands and among 150 easy variables, and unless it says otherwise both
//! as formulas and by its values alone.

use varineq_expr::Formulas;
use varineq_geometry::{Ball, BoxSet, HalfSpace, Product, Set, Simplex, WholeSpace};
use varineq_kernels::vector::{self, scattered};
use varineq_operators::{Operator, from_fn, with_jacobian};

use super::{Judge, NaturalResidual, whole_rule};
use crate::Measure;
use crate::measures::rule::{Part, check_table};

/// What the rule is told of F.
#[derive(Clone, Copy, Debug)]
enum Form {
    Formulas,
    Values,
    /// The values, with a Jacobian that is 10⁶ times the identity.
    WrongJacobian,
}

struct Case {
    rows: Vec<String>,
    set: fn(usize) -> Box<dyn Set + Send + Sync>,
    forms: &'static [Form],
    good: Vec<Vec<f64>>,
    bad: Vec<Vec<f64>>,
    /// The points that a run has seen before, the first of which is its start.
    way: Vec<Vec<f64>>,
}

/// The variables are x, y, z, and then x3, x4 and so on.
fn name(j: usize) -> String {
    ["x", "y", "z"].get(j).map_or_else(|| format!("x{j}"), |name| (*name).into())
}

fn case<const N: usize>(rows: [&str; N], good: &[[f64; N]], bad: &[[f64; N]]) -> Case {
    let [good, bad] = [good, bad].map(|points| points.iter().map(|x| x.to_vec()).collect());
    let (rows, forms) =
        (rows.map(String::from).to_vec(), &[Form::Formulas, Form::Values, Form::WrongJacobian]);
    Case { rows, set: |n| Box::new(WholeSpace::new(n)), forms, good, bad, way: Vec::new() }
}

impl Case {
    fn on(self, set: fn(usize) -> Box<dyn Set + Send + Sync>) -> Self {
        Self { set, ..self }
    }

    fn positive(self) -> Self {
        self.on(|n| Box::new(BoxSet::uniform(n, 0.0, f64::INFINITY).unwrap()))
    }

    fn only_formulas(self) -> Self {
        Self { forms: &[Form::Formulas], ..self }
    }

    fn after<const N: usize>(self, way: &[[f64; N]]) -> Self {
        Self { way: way.iter().map(|x| x.to_vec()).collect(), ..self }
    }

    fn passes(&self, parts: &[Part<Judge>], form: Form, padding: usize, x: &[f64]) -> bool {
        let (own, easy) = (x.len(), |j: usize| 1.5 + 0.4 * scattered(j));
        let n = own + padding;
        let rows = (own..n).map(|j| format!("{}^3 - {}", name(j), easy(j).powi(3)));
        let rows = self.rows.iter().cloned().chain(rows);
        let tape = Formulas::new((0..n).map(name), rows).compile().unwrap();
        let mut hidden = tape.clone();
        let values = from_fn(n, move |x, f| hidden.evaluate(x, f).unwrap());
        let operator: &mut dyn Operator = match form {
            Form::Formulas => &mut { tape },
            Form::Values => &mut { values },
            Form::WrongJacobian => &mut with_jacobian(values, None, |x, out| {
                (0..x.len()).for_each(|i| out.add(i, i, 1e6))
            })
            .unwrap(),
        };
        let set = Product::new().with((self.set)(own));
        let set = if padding > 0 { set.with(WholeSpace::new(padding)) } else { set };
        let mut measure = NaturalResidual::new(operator, set, 1.0).unwrap();
        let padded = |x: &[f64]| {
            Vec::from_iter(
                x.iter()
                    .copied()
                    .chain((own..n).map(|j| easy(j) * (1.0 + 1e-12 * scattered(7 * j)))),
            )
        };
        self.way.first().inspect(|start| measure.set_start(&padded(start)));
        let mut fx = vec![0.0; n];
        for point in self.way.iter().map(|x| padded(x)).chain([padded(x)]) {
            operator.evaluate(&point, &mut fx).unwrap();
            measure.estimate(&point, &fx);
        }
        vector::norm_inf(&measure.errors(parts, operator, &padded(x), &fx).unwrap()) <= 1e-8
    }
}

/// The half-plane x + y ≤ 9, known only by its projection.
struct Projection;

impl Set for Projection {
    fn dim(&self) -> usize {
        2
    }

    fn project(&self, x: &mut [f64]) {
        let excess = (x[0] + x[1] - 9.0).max(0.0);
        x.iter_mut().for_each(|x| *x -= excess / 2.0);
    }
}

/// x, y ≥ 0, known only by its projection.
struct Quadrant;

impl Set for Quadrant {
    fn dim(&self) -> usize {
        2
    }

    fn project(&self, x: &mut [f64]) {
        x.iter_mut().for_each(|x| *x = x.max(0.0));
    }
}

/// −u″ = 1 on a grid, with an error that is smooth but for a faint roughness, which hides it from
/// every direction but Newton's.
fn string(n: usize) -> Case {
    let at = |i: usize| if i < n { name(i) } else { "1000".into() };
    let row = |i: usize| format!("2*{} - {} - {} - 2e-3", at(i), at(i.wrapping_sub(1)), at(i + 1));
    let bow = |i: usize| 1e-3 * ((i + 1) * (n - i)) as f64;
    let good = Vec::from_iter((0..n).map(|i| 1000.0 + bow(i)));
    let bad = Vec::from_iter((0..n).map(|i| good[i] + 1e-4 * bow(i) + 2e-7 * scattered(i)));
    let rows = Vec::from_iter((0..n).map(row).chain([format!("{} - 1e6", name(n))]));
    let [good, bad] = [good, bad].map(|x| vec![[x, vec![1e6]].concat()]);
    Case { rows, good, bad, ..case([], &[], &[]).only_formulas() }
}

/// Each row has many kinks at the solution, which bend it upwards in nearly every direction.
fn kinks(n: usize) -> Case {
    let bends =
        |i: usize| (0..n).filter(move |&j| j != i).map(|j| format!(" + abs({} - 1)", name(j)));
    let rows = (0..n).map(|i| {
        let own = format!("{} - 1", name(i));
        if i == 0 { format!("{own} + 1e-12{}", String::from_iter(bends(i))) } else { own }
    });
    Case { rows: rows.collect(), good: vec![vec![1.0; n]], ..case([], &[], &[]) }
}

/// Many flat rows, each with an edge of its own, and perhaps one among them that has underflowed.
fn hinges(last: &str) -> Case {
    let hinge = |j: usize| format!("min({} - {}, 0)", name(j), 2.0 + j as f64 / 20.0);
    let rows = (0..40).map(hinge).chain([last.into()]).collect();
    Case { rows, forms: &[Form::Values], ..case([], &[], &[]) }
}

#[rustfmt::skip]
fn cases() -> Vec<Case> {
    let (root, rho, rising) = (2f64.sqrt(), 1e-9, 1.0 + 1e-11);
    vec![
        // Crossing.
        case(["x^2 - 2"], &[[root], [root * rising]], &[[root * 1.000_001], [0.0]]),
        case(["1/(x - 1)"], &[], &[[1.0 + 1e-9], [1.0 - 3e-9], [1.0 + 9e-9], [1e9]]),
        case(["x - 2 + 1e9*min(x - 1, 0)"], &[[2.0]], &[[1.0], [1.0 + 1e-9]]),
        case(["(x/1e-15)^9 - 1"], &[[1e-15]], &[[0.0], [0.5e-15]]).positive(),
        case(["z - x^-4", "z - 16*y^-4", "3e6 - x - y"], &[[1e6, 2e6, 1e-24]], &[[1e6, 2e6, 0.0], [1e6, 2e6, 2e-24]]).positive(),
        case(["x - 1e12", "y - x"], &[[1e12 * rising, 1e12]], &[[1e12, 0.999e12]]),
        case(["y - 0.3", "0.7 - x"], &[[0.7 * rising, 0.3]], &[[0.7, 0.301]]),
        case(["x + 1"], &[[0.0]], &[[1e-300]]).positive(),
        case(["x + 1"], &[[3.0]], &[[3.0 + 1e-12]]).on(|n| Box::new(BoxSet::uniform(n, 3.0, 9.0).unwrap())),
        kinks(12),
        // Roots that only touch 0.
        case(["abs(x^2 - 2)"], &[[root]], &[[root * 1.000_001]]),
        case(["(x^2 - 2)^2"], &[[root], [root * rising]], &[[root * 1.000_001]]),
        case(["1e12*abs(x - 1) + 1"], &[], &[[1.0], [1.0 + 1e-9], [1.0 + 4e-9]]),
        case(["(x - 1e12)^2 + 1"], &[], &[[1e12], [1e12 + 1.0]]),
        case(["abs(x - y) + 1", "(x - y)^2 + 1"], &[], &[[1e12; 2], [1e17; 2]]),
        // Tails, of which a product is none.
        case(["x - 1", "y - 1e-9*x", "z - 1e-9*y"], &[[1.0, rho, rho * rho], [1.0, rho, 3e-18]], &[[1.0, rho, 1e-12]]),
        case(["x - 1", "y^2 - z", "z"], &[[1.0, 0.0, 0.0]], &[[1.0, 5e-8, 0.0]]),
        // Rounding.
        case(["exp(x) - 1 - 1e-12"], &[[1e-12]], &[[2e-12], [0.0]]),
        case(["exp(x) - 1 - 1e-12 + 1e-3*x"], &[[1e-12 / 1.001]], &[[2e-12]]).only_formulas(),
        // Size.
        case(["x - 2*y + 3", "2*y - x - 3.001"], &[], &[[2e6 - 3.0, 1e6]]),
        // Silence.
        case(["-exp(-x)"], &[], &[[40.0], [745.1], [800.0]]),
        case(["-exp(-1e9*x)"], &[], &[[8e-7], [1.0]]).positive(),
        case(["tanh(x) - 1"], &[], &[[19.07], [30.0]]),
        case(["tanh(x + 13) - 1"], &[], &[[8.0], [1e5]]),
        case(["exp(-(x - 100)^2)"], &[], &[[200.0]]).only_formulas(),
        case(["exp(-(x - 100)^2)"], &[], &[[130.0]]).after(&[[101.0]]),
        case(["max(x - 2, 0)"], &[[2.0], [2.0 * rising], [1.0]], &[[2.001]]).after(&[[10.0]]),
        case(["min(x - 1e-4, 0)", "0*y"], &[[1.0, 5.0], [1e6, 0.0]], &[[0.9e-4, 5.0]]),
        case(["min(x - 0.5, 0)", "-exp(-1e3*y)"], &[], &[[1.0, 1.0]]).positive(),
        case(["max(1 - x/3, 0)^30"], &[[4.0]], &[[2.0]]).only_formulas(),
        case(["exp(x) - 1", "1 - cos(y)"], &[[0.0, 0.0]], &[]).positive(),
        Case { good: vec![vec![5.0; 41]], ..hinges("min(x40 - 3, 0)") },
        Case { bad: vec![vec![5.0; 41]], ..hinges("-exp(-250*x40)") },
        // Correction.
        case(["x - y - exp(-1e2*(x + y))/1e2", "y - x - exp(-1e2*(x + y))/1e2"], &[], &[[0.1, 0.1]]),
        case(["x - y - 3 - exp(-1e2*(x + y - 3))/1e2", "y - x + 3 - exp(-1e2*(x + y - 3))/1e2"], &[], &[[3.08, 0.08]]),
        case(["x - 1e3*y - exp(-1e2*(x + 1e3*y))/1e2", "1e3*y - x - exp(-1e2*(x + 1e3*y))/1e2"], &[], &[[0.1, 1e-4]]),
        string(300),
        // Drift.
        case(["(x - 20) * exp(-3*x)"], &[[20.0]], &[[300.0]]),
        case(["y - 1 - 1/x", "y - 1"], &[], &[[1e9, 1.0 + 5e-10], [1e14, 1.0], [1e20, 1.0]]).positive(),
        case(["x - 1 - y", "y - 1 - x"], &[], &[[1e9; 2], [1e15; 2], [1e17; 2], [1e100; 2]]),
        case(["y - 1 - exp(-x)", "y - 1", "z - 50"], &[], &[[45.0, 1.0, 50.0]]).only_formulas(),
        case(["y - 1 - exp(-1e3*x)", "y - 1"], &[], &[[0.045, 1.0]]).after(&[[0.044, 1.0]]),
        case(["0.3 - 0.7*y/x", "0.7 - 0.3*x/y"], &[[7.0, 3.0], [7e5, 3e5]], &[[7.0, 3.01]]).positive(),
        case(["y - 1 + min(x - 5, 0)", "y - 1"], &[[80.0, rising]], &[]),
        case(["x - y - 1e-5", "y - x - 1e-5"], &[], &[[1e10; 2], [6e13; 2], [1e99; 2]]),
        // Sets. A large normal part of F hides nothing, and neither does a large entry.
        case(["1e7 + x - 0.2", "1e7 + y - 0.8"], &[[0.2, 0.8]], &[[0.2001, 0.7999]]).on(|n| Box::new(Simplex::new(n))),
        case(["x - 6 - 1e7", "y - 3 - 1e7"], &[[6.0, 3.0]], &[[6.0001, 2.9999]]).on(|_| Box::new(Projection)),
        case(["x - 1e6", "1e9*y - 0.5"], &[[1e6, 5e-10]], &[[1e6, 1e-9], [1e6, 0.0]]).on(|_| Box::new(Quadrant)),
        case(["x - 1e6", "1e3*y + 0.5"], &[[1e6, 0.0]], &[[1e6, 1e-3]]).on(|_| Box::new(Quadrant)),
        case(["1e12*(x - 0.5)", "y - 0.3", "1e-3*(z - 0.2)"], &[[0.5, 0.3, 0.2]], &[[0.5, 0.2, 0.3]]).on(|n| Box::new(Simplex::new(n))),
        case(["1 + x", "3 + y"], &[[1.0, 0.0]], &[[0.999, 0.001]]).on(|n| Box::new(Simplex::new(n))),
        case(["x - 3", "y - 4"], &[[1.5, 2.0]], &[[1.494, 1.992], [-1.5, -2.0]]).on(|n| Box::new(Ball::new(n, 2.5).unwrap())),
        case(["x - 8", "y^3 - 29"], &[[6.0, 3.0]], &[[6.01, 2.99]]).on(|_| Box::new(HalfSpace::new([1.0, 1.0], 9.0).unwrap())),
        case(["x - 8", "y^3 - 29"], &[[6.0, 3.0], [6.0 + 1e-11, 3.0 - 1e-11]], &[[6.01, 2.99]]).on(|_| Box::new(Projection)),
        case(["1e14*(x - 1)", "y^3 - 8"], &[[1.0, 2.0]], &[[1.0, 2.1], [1.0, 0.0]]).on(|_| Box::new(Projection)),
    ]
}

#[test]
fn every_part_of_the_rule_is_needed_and_together_they_are_right() {
    let cases = cases();
    check_table(&Vec::from_iter(whole_rule().copied()), |parts| {
        let mut wrong = Vec::new();
        for case in &cases {
            let points =
                case.good.iter().map(|x| (x, true)).chain(case.bad.iter().map(|x| (x, false)));
            for (x, must_pass) in points {
                for (&form, padding) in case.forms.iter().flat_map(|form| [(form, 0), (form, 150)])
                {
                    if case.passes(parts, form, padding, x) != must_pass {
                        let (row, x) = (&case.rows[0], &x[..x.len().min(3)]);
                        wrong.push(format!("{row} at {x:?} as {form:?} with {padding} more"));
                    }
                }
            }
        }
        wrong
    });
}
