//! Nonlinear models, against closed forms.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq::operators::{Counted, problems};
use varineq::{
    Ball, BoxSet, Constraints, Formulas, Operator, Orthant, Pattern, Product, Set, Simplex, Solver,
    Status, WholeSpace, from_fn, solve, with_jacobian, with_pattern,
};

use crate::{assert_close, matrix, natural_residual};

/// `operator` with its Jacobian, and as values alone.
fn both(operator: impl Operator + Clone + 'static) -> [Box<dyn Operator>; 2] {
    let mut hidden = operator.clone();
    [
        Box::new(operator),
        Box::new(from_fn(hidden.dim(), move |x, f| hidden.evaluate(x, f).unwrap())),
    ]
}

#[test]
fn a_tiny_multiplier_gets_all_its_digits() {
    // With the marginal utilities x⁻⁴ and 16y⁻⁴ at equal prices, y = 2x.
    for budget in [3.0, 3e3, 3e6, 3e10] {
        let rows = ["price - x^-4", "price - 16*y^-4", "budget - x - y"];
        let model =
            Formulas::new(["x", "y", "price"], rows).parameter("budget", budget).compile().unwrap();
        for operator in both(model) {
            let solution = solve(operator, Orthant::new(3)).unwrap();
            assert!(solution.is_solved(), "{budget}: {solution}");
            let (x, third) = (&solution.x, budget / 3.0);
            assert_close(
                &[x[0] / third, x[1] / third, x[2] * third.powi(4)],
                &[1.0, 2.0, 1.0],
                1e-6,
            );
        }
    }
}

#[test]
fn problems_that_are_not_monotone_are_solved_in_any_units() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    for problem in [problems::kojima_shindo, problems::josephy, problems::mathiesen] {
        let mut plain = problem();
        assert!(solve(&mut plain.operator, &plain.set).unwrap().is_solved());
        for _ in 0..30 {
            let [rows, columns] =
                [(); 2].map(|()| [(); 4].map(|()| 10f64.powf(rng.random_range(-4.0..4.0))));
            let original = |y: &[f64]| [0, 1, 2, 3].map(|j| y[j] * columns[j]);
            let scaled = from_fn(4, |y, f| {
                plain.operator.evaluate(&original(y), f).unwrap();
                (0..4).for_each(|i| f[i] *= rows[i]);
            });
            let solution = Solver::new()
                .start(&columns.map(f64::recip))
                .solve(scaled, Orthant::new(4))
                .unwrap();
            assert!(solution.is_solved(), "{solution}");
            assert!(
                natural_residual(&mut plain.operator, &plain.set, &original(&solution.x)) < 1e-6
            );
        }
    }
}

#[test]
fn newton_works_on_simplices_and_balls_without_leaving_them() {
    let set = Product::new()
        .with(Simplex::with_total(3, 2.0).unwrap())
        .with(Ball::around([1.0, 1.0], 5.0).unwrap());
    let rows = ["ln(a)", "ln(2*b)", "c + 9", "1e6*(u - 7)", "1e6*(v - 9)"];
    for mut operator in both(Formulas::new(["a", "b", "c", "u", "v"], rows).compile().unwrap()) {
        let found = Solver::new().method("newton").solve(&mut operator, &set).unwrap();
        assert!(found.is_solved() && found.iterations < 30, "{found}");
        assert_close(&found.x, &[4.0 / 3.0, 2.0 / 3.0, 0.0, 4.0, 5.0], 1e-7);

        let watched = from_fn(5, |x, f| {
            let mut inside = x.to_vec();
            set.project(&mut inside);
            assert_close(x, &inside, 1e-14);
            operator.evaluate(x, f).unwrap();
        });
        assert!(Solver::new().method("newton").solve(watched, &set).unwrap().is_solved());
    }
}

#[test]
fn on_a_simplex_or_a_ball_a_large_row_hides_no_small_one() {
    let sets: [(Box<dyn Set>, [f64; 3]); 2] = [
        (Box::new(Simplex::new(3)), [0.5, 0.3, 0.2]),
        (Box::new(Ball::new(3, 1.0).unwrap()), [0.5, 0.3, -0.2]),
    ];
    for (set, target) in sets {
        let sizes = [1e12, 1.0, 1e-3];
        let solution = solve(
            from_fn(3, |x, f| (0..3).for_each(|i| f[i] = sizes[i] * (x[i] - target[i]))),
            set,
        )
        .unwrap();
        assert!(solution.is_solved(), "{solution}");
        assert_close(&solution.x, &target, 1e-7);
    }
}

#[test]
fn no_pole_underflow_or_distant_point_is_solved() {
    let cases = [
        ("1/(x - 1)", [0.0, 1.0 + 1e-9]),
        ("-exp(-x^2)", [0.01, 50.0]),
        ("sin(x) + 2", [0.0, 1e9]),
        ("-exp(-x)", [0.0, 800.0]),
        ("x/(1 + abs(x)) - 1", [1.0, 1e17]),
        ("tanh(x) - 1", [0.0, 30.0]),
    ];
    for (formula, starts) in cases {
        for start in starts {
            for operator in both(Formulas::new(["x"], [formula]).compile().unwrap()) {
                let solution =
                    Solver::new().start(&[start]).solve(operator, WholeSpace::new(1)).unwrap();
                assert!(!solution.is_solved(), "{formula} from {start}: {:?}", solution.x);
            }
        }
    }
}

#[test]
fn no_row_is_excused_for_being_steep_or_for_nearly_vanishing() {
    let cases =
        [["x^2 - 2", "1e15*abs(y) + 1"], ["y - 1 - 1/x", "y - 1"], ["y - 1 - exp(-x)", "y - 1"]];
    for (rows, lower) in cases.into_iter().zip([f64::NEG_INFINITY, 0.0, 0.0]) {
        let model = Formulas::new(["x", "y"], rows).compile().unwrap();
        let solution = solve(model, BoxSet::uniform(2, lower, f64::INFINITY).unwrap()).unwrap();
        assert!(!solution.is_solved(), "{rows:?}: {:?}", solution.x);
    }
    let steep = from_fn(2, |x, f| f.copy_from_slice(&[1e14 * (x[0] - 1.0), x[1].powi(3) - 8.0]));
    let solution = solve(steep, varineq::HalfSpace::new([1.0, 1.0], 9.0).unwrap()).unwrap();
    assert!(!solution.is_solved() || (solution.x[1] - 2.0).abs() < 1e-6, "{:?}", solution.x);
}

#[test]
fn a_tail_that_dies_away_is_solved_at_any_size() {
    // A source at one end of a chain: xᵢ = ρⁱ⁺¹ but for the small cubic term, where ρ + 1/ρ = 10.
    for n in [30, 90, 500, 5000] {
        let row = move |x: &[f64], i: usize| {
            10.0 * x[i] + 1e-9 * x[i].powi(3)
                - if i > 0 { x[i - 1] } else { 1.0 }
                - x.get(i + 1).unwrap_or(&0.0)
        };
        let values = || from_fn(n, move |x, f| (0..n).for_each(|i| f[i] = row(x, i)));
        let band =
            Pattern::new(n, (0..n).flat_map(|i| (i.max(1) - 1..n.min(i + 2)).map(move |j| (i, j))));
        let exact = with_jacobian(values(), band.ok(), |x, jacobian| {
            (0..n).for_each(|i| jacobian.add(i, i, 10.0 + 3e-9 * x[i] * x[i]));
            (1..n)
                .flat_map(|i| [(i, i - 1), (i - 1, i)])
                .for_each(|(i, j)| jacobian.add(i, j, -1.0));
        });
        for operator in [Box::new(values()) as Box<dyn Operator>, Box::new(exact.unwrap())] {
            let solution = solve(operator, Orthant::new(n)).unwrap();
            assert!(solution.is_solved(), "{n}: {solution}");
            assert_close(
                &solution.x,
                &Vec::from_iter((1..=n).map(|i| (5.0 - 24f64.sqrt()).powi(i as i32))),
                1e-8,
            );
        }
    }
}

#[test]
fn a_root_that_is_lost_in_the_rounding_of_its_row_is_accepted() {
    for (formula, root) in [
        ("exp(x) - 1 - 1e-12", 1e-12),
        ("3*(x + 0.1) - 0.3 + x^3", 0.0),
        ("ln(1 + x) - 1e-10", 1e-10),
    ] {
        for operator in both(Formulas::new(["x"], [formula]).compile().unwrap()) {
            let solution = solve(operator, BoxSet::uniform(1, -0.5, 9.0).unwrap()).unwrap();
            assert!(
                solution.is_solved() && (solution.x[0] - root).abs() < 1e-15,
                "{formula}: {solution}"
            );
        }
    }
}

#[test]
fn a_sparse_problem_takes_few_jacobians_or_few_differences() {
    // A chain whose solution is planted: at the bound in every third entry.
    let n = 3000;
    let planted = |i: usize| (i % 3) as f64;
    let row = move |x: &dyn Fn(usize) -> f64, i: usize| {
        x(i).powi(3) + 2.0 * x(i)
            - if i > 0 { x(i - 1) } else { 0.0 }
            - if i + 1 < n { x(i + 1) } else { 0.0 }
    };
    let values = || {
        from_fn(n, move |x, f| {
            (0..n).for_each(|i| f[i] = row(&|j| x[j], i) - row(&planted, i) + f64::from(i % 3 == 0))
        })
    };
    let band =
        Pattern::new(n, (0..n).flat_map(|i| (i.max(1) - 1..n.min(i + 2)).map(move |j| (i, j))))
            .unwrap();
    let exact = with_jacobian(values(), Some(band.clone()), |x, jacobian| {
        (0..n).for_each(|i| jacobian.add(i, i, 3.0 * x[i] * x[i] + 2.0));
        (1..n).flat_map(|i| [(i, i - 1), (i - 1, i)]).for_each(|(i, j)| jacobian.add(i, j, -1.0));
    });
    let operators: [Box<dyn Operator>; 2] =
        [Box::new(exact.unwrap()), Box::new(with_pattern(values(), band).unwrap())];
    let loose = Constraints::new().at_most(matrix(1, n, |_, j| f64::from(j == 1)), [9.0]).unwrap();
    for operator in operators {
        let mut operator = Counted::new(operator);
        let found = Solver::new()
            .method("newton")
            .solve_constrained(&mut operator, Orthant::new(n), &loose)
            .unwrap()
            .solution;
        assert!(found.is_solved() && found.evaluations < 150, "{found}");
        assert_eq!(
            (found.jacobians, found.jacobians > 0),
            (operator.jacobians(), operator.has_jacobian())
        );
        assert_close(&found.x, &Vec::from_iter((0..n).map(planted)), 1e-7);
    }
}

#[test]
fn a_failure_names_its_rows_and_its_formula() {
    let model = Formulas::new(["a", "b"], ["a^3 - 8", "b^2 + 1"]).compile().unwrap();
    let solution =
        solve(model, BoxSet::new([0.0, f64::NEG_INFINITY], [9.0, 1e9]).unwrap()).unwrap();
    let worst = solution.worst_rows[0];
    assert_eq!((worst.index, worst.lower, worst.upper), (1, None, Some(1e9)));
    assert_eq!(worst.value, Some(worst.x * worst.x + 1.0));

    let model = Formulas::new(["a", "b"], ["a - 1", "cost"])
        .definition("cost", "ln(b - 5)")
        .compile()
        .unwrap();
    let solution = solve(model, BoxSet::uniform(2, 0.0, 4.0).unwrap()).unwrap();
    assert!(
        solution.status == Status::NotFinite && solution.message.contains("`cost`"),
        "{solution}"
    );
    assert_eq!((solution.worst_rows[0].index, solution.worst_rows[0].value), (1, None));
}

#[test]
fn a_steep_side_of_a_kink_or_an_overflow_at_1_does_not_mislead() {
    let cases = [
        ("max(x - 5, 0) + 1e6*min(x - 2, 0) - 1e-3", 5.001),
        ("max(x - 5, 0) + min(x - 2, 0) - 1e-9", 5.0 + 1e-9),
        ("exp(1000*x) - 2", 1e-3 * 2f64.ln()),
        ("sqrt(x - 5) - 1", 6.0),
    ];
    for (formula, root) in cases {
        let solution =
            solve(Formulas::new(["x"], [formula]).compile().unwrap(), Orthant::new(1)).unwrap();
        assert!(
            solution.is_solved() && (solution.x[0] / root - 1.0).abs() < 1e-7,
            "{formula}: {solution}"
        );
    }
}

#[test]
fn newton_finds_a_contact_region_in_fewer_steps_than_the_side() {
    let side = 40;
    let at = |r: usize, c: usize| match r.max(c) < side {
        true => format!("u{}", r * side + c),
        false => "0.3".to_owned(),
    };
    let places = || (0..side * side).map(|i| (i / side, i % side));
    let row = |(r, c): (usize, usize)| {
        let around = [(r.wrapping_sub(1), c), (r + 1, c), (r, c.wrapping_sub(1)), (r, c + 1)];
        let (u, around) = (at(r, c), around.map(|(r, c)| at(r, c)).join(" + "));
        format!("4*{u} - ({around}) + (100*{u}^3 + 8)/{}", (side + 1).pow(2))
    };
    let names = Vec::from_iter(places().map(|(r, c)| at(r, c)));
    let model = Formulas::new(&names, Vec::from_iter(places().map(row))).compile().unwrap();
    let solution = Solver::new().method("newton").solve(model, Orthant::new(side * side)).unwrap();
    assert!(solution.is_solved() && solution.iterations < side as u64, "{solution}");
    assert!(solution.x.contains(&0.0));
}

/// A string under a load that grows with its height, over the floor 0: −u″ + u³ + 8 = 0 where it is free.
fn string(points: usize) -> varineq::Solution {
    let at = |i: usize| if (1..=points).contains(&i) { format!("u{i}") } else { "0.25".into() };
    let row = |i: usize| {
        format!("2*u{i} - {} - {} + (u{i}^3 + 8)/{}", at(i - 1), at(i + 1), (points + 1).pow(2))
    };
    let model = Formulas::new((1..=points).map(at), (1..=points).map(row)).compile().unwrap();
    solve(model, Orthant::new(points)).unwrap()
}

#[test]
fn the_steps_to_a_contact_region_hardly_grow_with_the_grid() {
    for points in [500, 8000] {
        let solution = string(points);
        assert!(solution.is_solved() && solution.iterations < 40, "{solution}");
        // u′²/2 = 8u + u⁴/4, so the string lands at 0.25 from each end, to four digits.
        let contact = solution.x.iter().filter(|&&u| u == 0.0).count() as f64 / points as f64;
        assert_close(&[contact], &[0.5], 1e-4 + 3.0 / points as f64);
    }
}

/// A stock kₜ grows by the investment iₜ, whose row has only its price. No scaling makes that monotone.
#[test]
fn a_large_model_whose_rows_are_paired_at_will_goes_to_newton_first() {
    for (investment_row, expected) in [("k{t}^2 - 4", "newton"), ("4 - k{t}^2", "interior-point")] {
        let stock_row = if expected == "newton" { "k{t} - i{u} - 1" } else { "k{t} + i{t} - 3" };
        let written = |text: &str, t: usize| {
            text.replace("{t}", &t.to_string()).replace("{u}", &((t + 1) % 300).to_string())
        };
        let all = |texts: [&str; 2]| {
            Vec::from_iter((0..300).flat_map(|t| texts.map(|text| written(text, t))))
        };
        let model = varineq::Formulas::new(all(["k{t}", "i{t}"]), all([stock_row, investment_row]))
            .compile()
            .unwrap();
        let solution = varineq::solve(model, varineq::Orthant::new(600)).unwrap();
        assert!(solution.is_solved() && solution.method == expected, "{solution}");
        crate::assert_close(&solution.x[..2], &[2.0, 1.0], 1e-6);
    }
}
