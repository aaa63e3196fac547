use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use varineq_expr::{Binary, Graph, Node, Tape, Unary};
use varineq_geometry::BoxSet;
use varineq_operators::{Jacobian, Pattern, check_jacobian};

use crate::{jacobian, model, value};

/// Compares every place, inside the pattern or not, with a central difference.
#[track_caller]
fn assert_matches_differences(tape: &mut Tape, x: &[f64], what: impl std::fmt::Debug) {
    let (exact, step) = (jacobian(tape, x), 1e-6);
    for j in 0..x.len() {
        let [ahead, behind] = [step, -step].map(|step| {
            let mut x = x.to_vec();
            x[j] += step;
            value(tape, &x)
        });
        for i in 0..x.len() {
            let (exact, estimate) = (exact.get(i, j), (ahead[i] - behind[i]) / (2.0 * step));
            let close = (exact - estimate).abs() < 1e-6 * (1.0 + exact.abs());
            assert!(close, "{what:?} at ({i}, {j}): {exact} is not {estimate}");
        }
    }
}

fn gradient(formula: &str, x: [f64; 2]) -> [f64; 2] {
    let jacobian = jacobian(&mut model(formula), &x);
    [jacobian.get(0, 0), jacobian.get(0, 1)]
}

#[test]
fn every_function_and_operator_of_the_language_matches_differences() {
    let functions = "abs sign sqrt exp ln log log2 log10 sin cos tan asin acos atan sinh cosh tanh";
    let calls = functions.split(' ').map(|name| format!("{name}(x * y)"));
    let operators = [
        "x + y",
        "x - y",
        "x * y",
        "x / y",
        "x ^ y",
        "x ** 3",
        "x^2",
        "x^-1.5",
        "2^y",
        "-x",
        "+y",
        "pow(x, y)",
        "min(x, y)",
        "max(x, y, 0.5)",
        "abs(x - y)",
        "sign(x - y)",
        "x * x",
        "x / x",
    ];
    for formula in calls.chain(operators.map(String::from)) {
        for x in [[0.3, 0.8], [1.2, 0.4]] {
            assert_matches_differences(&mut model(&formula), &x, &formula);
            let bounds = BoxSet::uniform(2, 0.0, 2.0).unwrap();
            let check = check_jacobian(&mut model(&formula), &bounds, &x).unwrap();
            assert!(check.relative_error < 1e-6, "{formula}: {check}");
        }
    }
}

#[test]
fn operations_that_only_graphs_have_match_their_values_and_differences() {
    let mut graph = Graph::new();
    let (x, y) = (graph.variable(0), graph.variable(1));
    let cases = [
        (graph.unary(Unary::Floor, x), 1.0),
        (graph.unary(Unary::Ceil, x), 2.0),
        (graph.unary(Unary::Asinh, x), 1.75f64.asinh()),
        (graph.unary(Unary::Acosh, x), 1.75f64.acosh()),
        (graph.unary(Unary::Atanh, y), 0.5f64.atanh()),
        (graph.binary(Binary::Remainder, x, y), 0.25),
        (graph.binary(Binary::Atan2, x, y), 1.75f64.atan2(0.5)),
        (graph.binary(Binary::Less, y, x), 1.0),
        (graph.binary(Binary::Less, x, x), 0.0),
        (graph.binary(Binary::LessOrEqual, x, x), 1.0),
        (graph.binary(Binary::Equal, x, y), 0.0),
    ];
    for (k, (node, expected)) in cases.into_iter().enumerate() {
        let mut tape = graph.compile(&[node, y]).unwrap();
        assert!((value(&mut tape, &[1.75, 0.5])[0] - expected).abs() < 1e-15, "{k}");
        assert_matches_differences(&mut tape, &[1.75, 0.5], k);
    }
}

#[test]
fn the_branch_not_taken_may_be_undefined() {
    let mut graph = Graph::new();
    let (x, zero) = (graph.variable(0), graph.constant(0.0));
    let (positive, root) = (graph.binary(Binary::Less, zero, x), graph.unary(Unary::Sqrt, x));
    let choice = graph.if_else(positive, root, x);
    let mut tape = graph.compile(&[choice]).unwrap();
    for (x, f, slope) in [(4.0, 2.0, 0.25), (0.0, 0.0, 1.0), (-3.0, -3.0, 1.0)] {
        assert_eq!((value(&mut tape, &[x])[0], jacobian(&mut tape, &[x]).get(0, 0)), (f, slope));
    }
    assert!(value(&mut tape, &[f64::NAN])[0].is_nan());
    assert_eq!(graph.if_else(zero, root, x), x);
}

#[test]
fn kinks_take_the_slope_on_the_right() {
    for (formula, slope) in [
        ("abs(x)", 1.0),
        ("abs(-x)", 1.0),
        ("abs(x) + abs(-2*x)", 3.0),
        ("max(x, 0)", 1.0),
        ("max(0, x)", 1.0),
        ("min(x, 0)", 0.0),
        ("min(3*x, 2*x, 4*x)", 2.0),
        ("max(x, 0) - max(-x, 0)", 1.0),
        ("max(x, 0) + min(x, 0)", 1.0),
        ("max(x, x)", 1.0),
        ("sign(x)", 0.0),
    ] {
        assert_eq!(gradient(formula, [0.0; 2]), [slope, 0.0], "{formula}");
    }
    assert_eq!(gradient("max(x, y) + min(x, y)", [1.0; 2]), [1.0; 2]);
}

#[test]
fn powers_and_infinite_slopes_spoil_no_other_entry() {
    let inf = f64::INFINITY;
    for (formula, x, expected) in [
        ("x^0", [0.0, 0.0], [0.0, 0.0]),
        ("x^1", [0.0, 0.0], [1.0, 0.0]),
        ("x^2", [-3.0, 0.0], [-6.0, 0.0]),
        ("x^3", [-2.0, 0.0], [12.0, 0.0]),
        ("x^1.5", [0.0, 0.0], [0.0, 0.0]),
        ("x^0.5 + y", [0.0, 0.0], [inf, 1.0]),
        ("0^y", [0.0, 2.0], [0.0, 0.0]),
        ("x^y", [0.0, 1.0], [1.0, 0.0]),
        ("x^y", [0.0, 2.0], [0.0, 0.0]),
        ("sqrt(x) + 2*y", [0.0, 1.0], [inf, 2.0]),
        ("sqrt(x)", [-0.0, 1.0], [inf, 0.0]),
        ("sqrt(x * y) + y", [0.0, 1.0], [inf, 1.0]),
        ("sqrt(x) * y", [0.0, 0.0], [0.0, 0.0]),
        ("x * sqrt(x)", [0.0, 0.0], [0.0, 0.0]),
        ("max(sqrt(x), y)", [0.0, 1.0], [0.0, 1.0]),
        ("min(1 / x, y)", [0.0, 1.0], [0.0, 1.0]),
        ("sqrt(max(x, 0)) + y", [-1.0, 1.0], [0.0, 1.0]),
    ] {
        assert_eq!(gradient(formula, x), expected, "{formula}");
    }
    assert_eq!(gradient("x^y", [0.0, 0.0])[0], 0.0);
    assert_eq!(gradient("x^y", [-3.0, 2.0])[0], -6.0);
}

/// Bounded expressions, some of them long sums, that use one another at random.
fn random_model(n: usize, rng: &mut ChaCha8Rng) -> Tape {
    let mut graph = Graph::new();
    let mut nodes: Vec<Node> = (0..n).map(|j| graph.variable(j)).collect();
    nodes.push(graph.constant(0.7));
    for _ in 0..3 * n {
        let terms = if rng.random_range(0..20) == 0 { n } else { rng.random_range(1..3) };
        let mut node = nodes[nodes.len() - rng.random_range(1..=n.min(5))];
        for _ in 0..terms {
            let function =
                [Binary::Add, Binary::Subtract, Binary::Multiply][rng.random_range(0..3)];
            node = graph.binary(function, node, nodes[rng.random_range(0..nodes.len())]);
        }
        nodes.push(graph.unary(Unary::Atan, node));
    }
    graph.compile(&Vec::from_iter((0..n).map(|_| nodes[rng.random_range(0..nodes.len())]))).unwrap()
}

#[test]
fn random_graphs_with_shared_parts_match_differences() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    for n in (1..20).chain([100, 150, 200]) {
        let mut tape = random_model(n, &mut rng);
        for _ in 0..2 {
            let x: Vec<f64> = (0..n).map(|_| rng.random_range(-1.0..1.0)).collect();
            assert_matches_differences(&mut tape, &x, n);
        }
    }
}

#[test]
fn a_dense_jacobian_can_be_filled_too() {
    let mut dense = Jacobian::new(Pattern::dense(2));
    dense.evaluate(&mut model("x * y"), &[2.0, 3.0]).unwrap();
    assert_eq!(dense.values(), [3.0, 2.0, 0.0, 1.0]);
}
