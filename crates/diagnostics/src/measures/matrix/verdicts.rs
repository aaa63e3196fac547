//! Points that must pass the rule for a matrix, and points that must not.

use varineq_geometry::BoxSet;
use varineq_kernels::vector::scattered;
use varineq_operators::{Affine, Matrix};

use super::{AS_A_WHOLE, BY_ROWS, EquilibratedResidual};
use crate::measures::rule::check_table;

struct Case {
    name: &'static str,
    entries: Vec<(usize, usize, f64)>,
    offset: Vec<f64>,
    good: Option<Vec<f64>>,
    bad: Option<Vec<f64>>,
}

fn chain(n: usize, middle: f64) -> Vec<(usize, usize, f64)> {
    let beside = (1..n).flat_map(|i| [(i, i - 1, -1.0), (i - 1, i, -1.0)]);
    (0..n).map(|i| (i, i, middle)).chain(beside).collect()
}

fn each(n: usize, entry: impl Fn(f64) -> f64) -> Vec<f64> {
    (1..=n).map(|i| entry(i as f64)).collect()
}

fn cases() -> Vec<Case> {
    let conflict = vec![(0, 0, 1.0), (0, 1, -1.0), (1, 0, -1.0), (1, 1, 1.0)];
    let (ratio, n) = (5.0 - 24f64.sqrt(), 2001);
    let tent = |i: f64| 0.5 * i.min(2002.0 - i);
    vec![
        Case {
            name: "a small row beside a large one",
            entries: vec![(0, 0, 1.0), (1, 1, 1.0), (2, 1, -1.0), (2, 2, 1.0)],
            offset: vec![-1e12, -1.0, 0.0],
            good: Some(vec![1e12, 1.0, 1.0]),
            bad: Some(vec![1e12, 1.0, 2.0]),
        },
        Case {
            name: "a conflict, far along the null space",
            entries: conflict.clone(),
            offset: vec![-1.0; 2],
            good: None,
            bad: Some(vec![1e17; 2]),
        },
        Case {
            name: "a line of solutions, so far out that the constants are lost",
            entries: conflict.clone(),
            offset: vec![-3.0, 3.0],
            good: Some(vec![4.0, 1.0]),
            bad: Some(vec![1e24; 2]),
        },
        Case {
            name: "a conflict beside a large row",
            entries: [conflict, vec![(2, 2, 1.0)]].concat(),
            offset: vec![-1.0, -1.0, -1e12],
            good: None,
            bad: Some(vec![1e9, 1e9, 1e12]),
        },
        Case {
            name: "a tail, whose powers of ρ have ρ + 1/ρ = 10",
            entries: chain(30, 10.0),
            offset: each(30, |i| -f64::from(i == 1.0)),
            good: Some(each(30, |i| ratio.powf(i) + 1e-18 * scattered(i as usize))),
            bad: Some(each(30, |i| if i < 6.0 { ratio.powf(i) } else { 0.0 })),
        },
        Case {
            name: "a string under a point load, with a smooth error",
            entries: chain(n, 2.0),
            offset: each(n, |i| -f64::from(i == 1001.0)),
            good: Some(each(n, tent)),
            bad: Some(each(n, |i| tent(i) + 2e-9 * i * (2002.0 - i))),
        },
        Case {
            name: "a string so fine that its residual is rounding",
            entries: chain(50_000, 2.0),
            offset: vec![-0.2; 50_000],
            good: Some(each(50_000, |i| 0.1 * i * (50_001.0 - i))),
            bad: None,
        },
        // The least ½x² with x = 1 and y = x, where y has no cost. Stating y = x twice, the second time
        // with the other sign, lets both prices be as large as one likes.
        Case {
            name: "small violations at high prices",
            entries: [(0, 2, 1.0), (0, 3, -1.0), (1, 3, 1.0), (0, 4, 1.0), (1, 4, -1.0)]
                .into_iter()
                .flat_map(|(i, j, a)| [(i, j, a), (j, i, -a)])
                .chain([(0, 0, 1.0)])
                .collect(),
            offset: vec![0.0, 0.0, 1.0, 0.0, 0.0],
            good: Some(vec![1.0, 1.0, -1.0, 1e3, 1e3]),
            bad: Some(vec![1.0, 1.0 + 1e-9, -1.0, 1e3, 1e3]),
        },
    ]
}

#[test]
fn every_part_of_the_rule_is_needed_and_together_they_are_right() {
    let cases = cases();
    check_table(&[BY_ROWS, AS_A_WHOLE].concat(), |parts| {
        let mut wrong = Vec::new();
        for Case { name, entries, offset, good, bad } in &cases {
            let n = offset.len();
            let matrix = Matrix::from_triplets(n, n, entries).unwrap();
            let operator = Affine::new(matrix, offset.clone()).unwrap();
            let free = BoxSet::uniform(n, f64::NEG_INFINITY, f64::INFINITY).unwrap();
            let measure = EquilibratedResidual::new(&operator, &free).unwrap();
            for (x, must_pass) in
                good.iter().map(|x| (x, true)).chain(bad.iter().map(|x| (x, false)))
            {
                let mut fx = vec![0.0; n];
                operator.apply(x, &mut fx);
                if (measure.judge(parts, x, &fx).measure() <= 1e-8) != must_pass {
                    wrong.push(format!("{name}: the point that should pass is {must_pass}"));
                }
            }
        }
        wrong
    });
}
