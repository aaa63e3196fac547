//! The flags and the tables of experiments.

use varineq::geometry::{Entropy, Geometry, Lp};
use varineq::methods::{Method, MirrorProx, Oracle, Smoothness, Tseng};
use varineq::operators::Bilinear;
use varineq::operators::problems::{BoxSimplexGame, Ridge};
use varineq::{Matrix, Operator, Product, Simplex};

use crate::Desk;
use crate::manual::pages;

impl Desk {
    /// A column of a history, for the rows with this label.
    fn column(&self, file: &str, label: &str, name: &str) -> Vec<f64> {
        let text = self.read(file);
        let mut rows = text.lines().map(|line| line.split(',').collect::<Vec<_>>());
        let header = rows.next().unwrap();
        let [by, k] =
            ["label", name].map(|name| header.iter().position(|own| *own == name).unwrap());
        rows.filter(|row| row[by] == label).map(|row| row[k].parse().unwrap()).collect()
    }
}

/// Checks `column` against what `read` gives at the start and after each step of `method`.
#[track_caller]
fn assert_stepped(
    column: &[f64],
    method: &mut dyn Method,
    operator: &mut dyn Operator,
    read: impl Fn(&dyn Method, u64) -> f64,
) {
    let mut f = Oracle::new(operator);
    assert!(column.len() > 10);
    for (k, found) in column.iter().enumerate() {
        let expected = read(method, f.evaluations());
        assert!((found - expected).abs() < 1e-11, "step {k}: {found} is not {expected}");
        method.step(&mut f).unwrap();
    }
}

#[test]
fn the_comparison_in_the_manual_agrees_with_the_methods_stepped_by_hand() {
    let (desk, pages) = (Desk::new(), pages());
    let page = &pages.iter().find(|page| page.0.ends_with("experiments.md")).unwrap().1;
    let page = page.replace("\\\n", "").replace("docs/examples/", "");
    desk.run(page.lines().find_map(|line| line.strip_prefix("varineq ")).unwrap(), 0);

    let a = [[0.0, -1.0, 2.0, 1.0], [1.0, 0.0, -1.0, 2.0], [-2.0, 3.0, 0.0, -1.0]];
    let set = Product::new().with(Simplex::new(3)).with(Simplex::new(4));
    let start = [[1.0 / 3.0; 3].as_slice(), &[0.25; 4]].concat();
    let gap = |x: &[f64]| {
        let rows = (0..3).map(|i| (0..4).map(|j| a[i][j] * x[3 + j]).sum::<f64>());
        let columns = (0..4).map(|j| (0..3).map(|i| a[i][j] * x[i]).sum::<f64>());
        rows.fold(f64::MIN, f64::max) - columns.fold(f64::MAX, f64::min)
    };
    let tseng = |step| Box::new(Tseng::new(Lp::new(&set, 1.5).unwrap(), &start, step).unwrap());
    let prox = || MirrorProx::new(Entropy::new(&set).unwrap(), &start, 0.0, 3.0, Smoothness::Fixed);
    let runs: [(_, &dyn Fn() -> Box<dyn Method>); 4] = [
        ("tseng lp p=1.5 step=0.03", &|| tseng(0.03)),
        ("tseng lp p=1.5 step=0.06", &|| tseng(0.06)),
        ("tseng lp p=1.5 step=0.12", &|| tseng(0.12)),
        ("mirror-prox entropy lipschitz=3", &|| Box::new(prox().unwrap())),
    ];
    for (label, method) in runs {
        let check = |name, read: &dyn Fn(&dyn Method, u64) -> f64| {
            let game = &mut Bilinear::new(Matrix::from_rows(&a).unwrap());
            assert_stepped(&desk.column("gaps.csv", label, name), &mut *method(), game, read);
        };
        check("gap_average", &|method, _| gap(method.average().unwrap()));
        check("gap_last", &|method, _| gap(method.point()));
        check("own_evaluations", &|_, evaluations| evaluations as f64);
        assert!(desk.read("gaps.svg").contains(label));
    }
}

#[test]
fn the_problems_of_the_2023_paper_run_in_their_geometries() {
    let desk = Desk::new();
    desk.run("compare box-simplex.toml --measure gap --history h.csv --max-iters 20", 1);
    let game = BoxSimplexGame::random(200, 1).unwrap();
    let method = MirrorProx::new(game.geometry.clone(), &game.start, 0.01, 3.0, Smoothness::Fixed);
    assert_stepped(
        &desk.column("h.csv", "fixed L", "gap_last"),
        &mut method.unwrap(),
        &mut game.regularized(0.01, 0.01).unwrap(),
        |method, _| {
            varineq::diagnostics::duality_gap(&game.operator, game.geometry.set(), method.point())
                .unwrap()
        },
    );

    desk.run("compare ridge.toml --measure objective --history h.csv --max-iters 20", 1);
    let ridge = Ridge::exponential(0.1, 1).unwrap();
    let least =
        ridge.objective(&varineq::solve(ridge.operator(), varineq::WholeSpace::new(50)).unwrap().x);
    let (geometry, mu) =
        (ridge.geometry(ridge.similarity()), ridge.relative_modulus(ridge.similarity()));
    assert_stepped(
        &desk.column("h.csv", "mirror-prox", "objective_last"),
        &mut MirrorProx::new(geometry.unwrap(), &ridge.start(), mu, 1.0, Smoothness::Fixed)
            .unwrap(),
        &mut ridge.operator(),
        |method, _| ridge.objective(method.point()) - least,
    );
}

const LINE: &str = "[operator]\nkind = 'formula'\nvariables = ['x']\ncomponents = ['x - 1']\n[set]\nkind = 'free'\n";

#[test]
fn a_history_holds_the_quantities_and_the_iterates() {
    let desk = Desk::new();
    desk.write("p.toml", LINE);
    desk.write("x.csv", "1");
    desk.run(
        "solve p.toml --method projection --param step=1/(k+2) --solution x.csv --history h.csv \
         --record quantities,iterates --max-iters 3",
        1,
    );
    // Each step leaves 1 − λ of the error.
    let errors = [1.0, 0.5, 1.0 / 3.0, 0.25];
    let columns = [
        ("distance_last", errors),
        ("x_1", errors.map(|e| 1.0 - e)),
        ("lambda", [0.5, 1.0 / 3.0, 0.25, 0.2]),
    ];
    for (name, expected) in columns {
        crate::assert_close(&desk.column("h.csv", "projection", name).into(), &expected, 1e-15);
    }
}

#[test]
fn tables_and_flags_state_the_same_sweep() {
    let desk = Desk::new();
    let table = "[[compare]]\nname = 'tseng'\ngeometry = 'lp'\np = [1.5, 2]\nstep = [0.2, 'min(0.4, 1/(k+1))']\nlabel = 'T'";
    desk.write("p.toml", format!("{LINE}{table}"));
    let runs = |flags: &str| {
        let results =
            desk.json(&format!("compare p.toml --max-iters 5 {flags}"), 1)["results"].clone();
        let runs = results.as_array().unwrap().iter();
        runs.map(|run| (run["label"].as_str().unwrap().replace(", ", ","), run["x"].clone()))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        runs(""),
        runs("--method tseng:geometry=lp:p=1.5|2:step=0.2|min(0.4,1/(k+1)):label=T")
    );
    assert_eq!((runs("").len(), &runs("")[2].0[..]), (4, "T lp p=2 step=0.2"));
}

#[test]
fn noise_in_a_file_follows_its_seed() {
    let desk = Desk::new();
    let solve = |seed| {
        desk.write("p.toml", format!("{LINE}[perturbation]\nlevel = 0.01\nseed = {seed}"));
        let result = desk.json("solve p.toml", 0);
        assert_eq!(
            (&result["status"], &result["iterations"]),
            (&"noise-level".into(), &165.into())
        );
        result["x"].clone()
    };
    assert!(solve(1) == solve(1) && solve(1) != solve(2));
}

#[test]
fn an_unused_parameter_brings_a_warning() {
    let desk = Desk::new();
    for (line, warning) in [
        ("game penalty-kick.csv --param step=0.1", "auto did not use the parameter `step`"),
        (
            "solve game.toml --param step=0.1",
            "mirror-prox-adaptive did not use the parameter `step`",
        ),
        ("compare game.toml --method extragradient:tau=0.1", "did not use the parameter `tau`"),
        ("compare game.toml --method extragradient --param phi=1.2", "shared parameter `phi`"),
        ("solve noisy.toml --param alpha=1e-4", "too near δ₀ for any step"),
        ("fit exams.libsvm --gamma 0.1 --method anderson", "did not use the parameter `gamma`"),
    ] {
        assert!(desk.warnings(line).contains(warning), "{line}");
    }
    for line in [
        "solve game.toml --method extragradient:step=0.001",
        "compare game.toml --method extragradient,mirror-prox --param step=0.001",
        "compare ridge.toml",
        "fit exams.libsvm --gamma 0.1 --method mirror-prox",
    ] {
        assert_eq!(desk.warnings(&format!("{line} --max-iters 5")), "", "{line}");
    }
}

#[test]
fn patience_lets_a_run_take_all_its_steps() {
    let (desk, line) =
        (Desk::new(), "solve sweep.toml --method mirror-descent:step=0.05 --max-iters 20000");
    assert_eq!(desk.json(&format!("{line} --patience 2000"), 1)["status"], "stalled");
    assert_eq!(desk.json(line, 1)["iterations"], 20_000);
    assert_eq!(desk.json(&format!("{line} --patience 20000"), 1)["iterations"], 20_000);
}

#[test]
fn a_mistake_in_an_experiment_is_named() {
    let desk = Desk::new();
    for (flags, cause) in [
        ("--param step", "`step` does not have the form KEY=VALUE"),
        ("--param stpe=1", "the key `stpe` is unknown"),
        ("--param step=1 --param step=2", "`step` is given twice"),
        ("--param step=1|2", "a list of values is a sweep"),
        ("--param step=-1", "below 0"),
        ("--param step=1/n", "neither a number nor a formula in k"),
        ("--param tau=1/k", "only step, alpha and delta take a formula"),
        ("--method tseng:geometry=lp", "`p` is missing"),
        ("--param geometry=similarity", "the built-in problem `ridge`"),
        ("--method extragradient:step=1e-3*(3-k)", "`step` fails at k = 3"),
        ("--measure distance", "needs a solution"),
        ("--measure objective", "has no measure"),
        ("--measure strong-gap", "strong_monotonicity"),
    ] {
        for command in ["solve", "compare"] {
            let error = desk.run(&format!("{command} game.toml {flags}"), 2);
            assert!(error.contains(cause), "{command} {flags}: {error}");
        }
    }
}

#[test]
fn a_distance_takes_the_variables_of_players_in_the_order_of_the_file() {
    let desk = Desk::new();
    // The second player's variables form a simplex, which a published method puts first.
    let file = "[[players]]\nname = 'one'\nvariables = ['x']\nstart = 7\nminimize = '(x - 5)^2'\n\
        [[players]]\nname = 'two'\nvariables = ['p', 'q']\nlower = 0\nstart = [1, 0]\nminimize = 'p^2 + q^2'\n\
        [[constraints]]\nname = 'total'\nformula = 'p + q = 1'";
    desk.write("mixed.toml", file);
    desk.write("point.csv", "4\n1\n4\n");
    for method in ["extragradient:step=0.1", "newton"] {
        let flags = "--max-iters 0 --measure distance --solution point.csv --record iterates --history h.csv";
        desk.run(&format!("solve mixed.toml --method {method} {flags}"), 1);
        let distances = crate::released_0_1_1::column(&desk, "h.csv", "distance_last");
        crate::assert_close(&distances[0], &[5.0], 1e-12);
        assert_eq!(crate::released_0_1_1::column(&desk, "h.csv", "x_1")[0], 7.0);
    }
}
