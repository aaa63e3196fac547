use crate::{Desk, assert_close};

#[test]
fn the_examples_have_their_known_answers() {
    let desk = Desk::new();
    let cournot = [36.9325108157, 41.8181416604, 43.7065785223, 42.6592397433, 39.1789525166];
    assert_close(&desk.json("solve cournot.toml", 0)["x"], &cournot, 1e-6);
    assert!(desk.run("solve cournot.toml", 0).contains("firm3  43.70657"));

    let river = desk.json("solve river-basin.toml --output river.json", 0);
    assert_close(&river["x"], &[21.1447960154, 16.0278534470, 2.7259627009], 1e-6);
    assert_close(&river["multipliers"], &[0.5743599994, 0.0], 1e-6);
    assert_eq!(desk.json("solve river-basin.toml --start river.json", 0)["iterations"], 0);

    let value = desk.json("game penalty-kick.csv", 0)["value"].as_f64().unwrap();
    assert_close(&desk.json("solve game.toml", 0)["value"], &[value], 1e-8);
    assert_close(&desk.json("solve contact.toml", 0)["x"], &[-3.0, -4.0, -4.0, -4.0, -3.0], 1e-9);

    let noisy = desk.json("solve noisy.toml", 0);
    assert_eq!(noisy["status"], "noise-level");
    assert_close(&noisy["x"], &[1.0, 1.0], 0.03);
    assert_close(
        &desk.json("solve noisy.toml --method interior-point", 0)["x"],
        &[2.5, -0.5],
        1e-6,
    );
}

#[test]
fn least_norm_is_a_flag_too() {
    let desk = Desk::new();
    desk.write("m.csv", "1,2\n2,4\n");
    desk.write("q.csv", "-5,-10\n");
    assert_close(&desk.json("lcp m.csv q.csv --least-norm", 0)["x"], &[1.0, 2.0], 1e-6);
}

#[test]
fn compare_runs_what_applies_and_says_what_does_not() {
    let desk = Desk::new();
    let text = desk.run("compare cournot.toml --plot figure.svg", 0);
    assert!(
        text.contains("golden-ratio") && text.contains("tseng needs the Lipschitz constant"),
        "{text}"
    );
    assert!(desk.read("figure.svg").contains("golden-ratio"));

    let all = desk.json("compare contact.toml --max-iters 2000", 0);
    assert_eq!(all["results"].as_array().unwrap().len() + 2, varineq::catalog().len());
    assert_eq!([0, 1].map(|k| &all["skipped"][k]["method"]), ["halpern", "logit"]);
    let two = desk.json("compare contact.toml --method tseng,projection --max-iters 1", 1);
    assert_eq!(two["results"][1]["method"], "projection");
    assert!(desk.run("compare contact.toml --method tseng,magic", 2).contains("no method `magic`"));
}

#[test]
fn a_failure_is_explained_in_the_names_of_the_model() {
    let desk = Desk::new();
    let model = |row: &str| {
        format!(
            "set.kind = 'orthant'\n[operator]\nkind = 'formula'\nvariables = ['corn', 'wage']\ncomponents = ['corn^3 - 8', '{row}']\n"
        )
    };
    let limits =
        "[[constraints]]\nnames = ['land', 'quota']\nmatrix = [[1, 0], [-1, 0]]\nat_most = [1, -2]";
    desk.write("conflict.toml", model("wage - 1") + limits);
    let text = desk.run("solve conflict.toml", 1);
    assert!(
        text.starts_with("infeasible")
            && text.contains("constraint land")
            && text.contains("constraint quota"),
        "{text}"
    );
    assert_eq!(desk.json("solve conflict.toml", 1)["certificate"].as_array().unwrap().len(), 4);

    desk.write("hopeless.toml", model("-1 - 1/(1 + wage)"));
    let text = desk.run("solve hopeless.toml", 1);
    let listed = text.split("furthest from holding").nth(1).unwrap();
    assert!(listed.lines().nth(2).unwrap().trim_start().starts_with("wage"), "{text}");
    assert!(desk.json("solve hopeless.toml", 1)["jacobians"].as_u64().unwrap() > 0);
}
