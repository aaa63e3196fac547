//! How lines are told apart: by marker, dashes and colour, so that any two differ in grey.

/// Okabe and Ito's colours, which most colour-blind readers can tell apart.
const COLORS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9"];
const DASHES: [&str; 5] = ["none", "7 3", "1.5 2.5", "9 3 2 3", "3 3"];
/// Outlines from a marker's centre: a circle, a square, triangles and a diamond.
const SHAPES: [&str; 6] = [
    "m-3.6 0a3.6 3.6 0 1 0 7.2 0a3.6 3.6 0 1 0-7.2 0",
    "m-3.2-3.2h6.4v6.4h-6.4",
    "m0-4.8 4.4 7.6h-8.8",
    "m0-4.8 4.2 4.8-4.2 4.8-4.2-4.8",
    "m0 4.8 4.4-7.6h-8.8",
    "m4.8 0-7.6 4.4v-8.8",
];
/// Outlines for points without a line, which leave a line under them in view: a ring and crosses.
const POINTS: [&str; 3] =
    ["m-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0", "m-5-5 10 10m0-10-10 10", "m-6 0h12m-6-6v12"];

/// The style with this number.
#[derive(Clone, Copy)]
pub(crate) enum Style {
    Line(usize),
    Points(usize),
}

impl Style {
    /// The area within an `outline`, in a pale form of the line's colour.
    pub fn shade(self, outline: &[(f64, f64)]) -> String {
        let (Self::Line(k), [_, ..]) = (self, outline) else { return String::new() };
        let path = Vec::from_iter(outline.iter().map(|(x, y)| format!("{x:.1},{y:.1}"))).join(" ");
        format!(
            "<path d=\"M{path}z\" fill=\"{}\" fill-opacity=\"0.18\"/>\n",
            COLORS[k % COLORS.len()]
        )
    }

    /// The line through `places`, if it has one, and a marker at each of the `marked` ones.
    pub fn draw(self, places: &[(f64, f64)], marked: &[(f64, f64)]) -> String {
        let markers = |shape: &str, stroke: &str, fill: &str| {
            let path: String =
                marked.iter().map(|(x, y)| format!("M{x:.1} {y:.1}{shape}z")).collect();
            format!(
                "<path d=\"{path}\" stroke=\"{stroke}\" fill=\"{fill}\" stroke-width=\"1.2\"/>\n"
            )
        };
        let k = match self {
            Self::Points(k) => return markers(POINTS[k % POINTS.len()], "#000000", "none"),
            Self::Line(k) => k,
        };
        let (color, dashes) = (COLORS[k % COLORS.len()], DASHES[k % DASHES.len()]);
        let hollow = (k + k / SHAPES.len()) % 2 == 1;
        let path: Vec<_> = places.iter().map(|(x, y)| format!("{x:.2},{y:.2}")).collect();
        format!(
            "<path d=\"{}{}\" stroke=\"{color}\" stroke-dasharray=\"{dashes}\" fill=\"none\" stroke-width=\"1.6\"/>\n{}",
            if path.is_empty() { "" } else { "M" },
            path.join(" "),
            markers(SHAPES[k % SHAPES.len()], color, if hollow { "white" } else { color })
        )
    }
}
