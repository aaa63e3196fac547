//! What the SVG draws.

use varineq_plot::{Axis, Panel, svg};

fn figure(label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> String {
    svg(&[Panel::new(label, Axis::linear("k"), Axis::log("error")).line(label, points)])
}

/// The coordinates of the first line, as x, y, x, y, ….
fn coordinates(svg: &str) -> Vec<f64> {
    let path = svg.split("<path d=\"").nth(1).unwrap().split('"').next().unwrap();
    path.split([' ', ',', 'M', 'L']).filter_map(|number| number.parse().ok()).collect()
}

#[test]
fn a_geometric_decay_is_straight_down_to_the_rounding_error() {
    let svg = figure("decay", (0..=16).map(|k| (f64::from(k), 10f64.powi(-k))));
    let heights: Vec<f64> = coordinates(&svg).into_iter().skip(1).step_by(2).collect();
    let drop = heights[1] - heights[0];
    assert!(
        heights.len() == 17
            && drop > 5.0
            && heights.windows(2).all(|pair| (pair[1] - pair[0] - drop).abs() < 0.05)
    );
    assert!(svg.contains("10⁻¹⁶"));
}

#[test]
fn a_name_stays_text() {
    let svg = figure("<b>&\u{1b}", [(0.0, 1.0), (1.0, 0.1)]);
    assert!(svg.contains("&lt;b&gt;&amp;") && !svg.contains("<b>") && !svg.contains('\u{1b}'));
}

#[test]
fn awkward_data_gives_a_finite_figure() {
    let long = (0..200_000).map(|k| (f64::from(k), 2.0 + f64::from(k).sin())).collect();
    let odd = vec![(0.0, f64::NAN), (1.0, 0.0), (2.0, 1e-300), (3.0, f64::INFINITY), (4.0, 1e300)];
    for points in [vec![], vec![(0.0, 1.0)], vec![(0.0, 0.0)], odd, long] {
        let svg = figure("line", points);
        assert!(!svg.contains("NaN") && !svg.contains("inf") && svg.len() < 50_000);
    }
}
