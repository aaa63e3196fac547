//! `varineq-plot`.

use varineq_plot::{Axis, Panel, svg};

#[test]
fn a_figure_shows_its_titles() {
    let points = (1..4).map(|k| (f64::from(k), 0.1_f64.powi(k)));
    let panel = Panel::new("Errors", Axis::linear("steps"), Axis::log("error").down_to(1e-9));
    let figure: String =
        svg(&[panel.line("first", points).line("second", [(1.0, 1.0), (2.0, 0.5)])]);
    for text in ["<svg", "Errors", "steps", "error", "first", "second"] {
        assert!(figure.contains(text), "{text}");
    }
}

#[test]
fn ceilings_and_shared_axes() {
    let figure = |y: Axis| {
        let panel =
            |top| Panel::new("", Axis::linear("k"), y.clone()).line("", [(0., 1.), (1., top)]);
        svg(&[panel(10.0), panel(1e9)])
    };
    let plain = Axis::log("error");
    for other in [plain.clone().up_to(1e3_f64), plain.clone().shared()] {
        assert!(other != plain && figure(other) != figure(plain.clone()));
    }
}
