//! Panels of lines, and their drawing.

use kuva::backend::svg::SvgBackend;
use kuva::plot::{LinePlot, LineStyle};
use kuva::render::layout::Layout;
use kuva::render::plots::Plot;
use kuva::render::render::render_multiple;

use crate::Axis;

/// Okabe and Ito's colours, which most colour-blind readers can tell apart.
const COLORS: [&str; 7] =
    ["#0072b2", "#d55e00", "#009e73", "#000000", "#cc79a7", "#e69f00", "#56b4e9"];
const DASHES: [&str; 8] = ["none", "5 2.5", "1.5 1.8", "7 2 2 2", "3 5", "9 6", "1.5 4", "3 1 3 4"];
/// A line is thinned to about this many points.
const POINTS: f64 = 1000.0;

/// One pair of axes with its lines.
#[derive(Clone, Debug)]
pub struct Panel {
    title: String,
    x: Axis,
    y: Axis,
    lines: Vec<(String, Vec<(f64, f64)>)>,
}

impl Panel {
    /// A panel with no line yet.
    pub fn new(title: &str, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, lines: Vec::new() }
    }

    /// Adds a line through `points`, in order of x, under `label` in the legend.
    #[must_use]
    pub fn line(mut self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (floor, mut places) = (self.y.lowest(), Vec::<(f64, f64)>::new());
        for (x, y) in points.into_iter().map(|(x, y)| (self.x.place(x), self.y.place(y))) {
            if x.is_finite() && y < floor {
                let crossing =
                    places.last().map(|&(x0, y0)| x0 + (x - x0) * (y0 - floor) / (y0 - y));
                places.push((if y.is_finite() { crossing.unwrap_or(x) } else { x }, floor));
                break;
            }
            places.extend((x.is_finite() && y.is_finite()).then_some((x, y)));
        }
        self.lines.push((label.into(), thinned(&places)));
        self
    }

    /// The SVG element, with its width and height.
    fn draw(&self, legend_width: f64) -> (String, f64, f64) {
        let plots: Vec<Plot> = (0..)
            .zip(&self.lines)
            .map(|(k, (label, places))| {
                let line =
                    LinePlot::new().with_data(places.iter().copied()).with_legend(plain(label));
                // Past the last dash pattern, the width tells lines apart.
                let line = line
                    .with_color(COLORS[k % COLORS.len()])
                    .with_stroke_width([2.0, 1.1, 3.2][k / DASHES.len() % 3]);
                Plot::Line(line.with_line_style(LineStyle::Custom(DASHES[k % DASHES.len()].into())))
            })
            .collect();
        let places = || self.lines.iter().flat_map(|line| &line.1);
        let (x, y) = (self.x.ticks(places().map(|p| p.0)), self.y.ticks(places().map(|p| p.1)));
        let layout = Layout::auto_from_plots(&plots)
            .with_title(plain(&self.title))
            .with_title_size(15)
            .with_x_label(plain(&self.x.title))
            .with_y_label(plain(&self.y.title))
            .with_x_axis_min(x.low)
            .with_x_axis_max(x.high)
            .with_x_tick_step(x.step)
            .with_x_tick_format(x.format)
            .with_y_axis_min(y.low)
            .with_y_axis_max(y.high)
            .with_y_tick_step(y.step)
            .with_y_tick_format(y.format)
            .with_box_axes()
            .with_legend_box(false)
            .with_legend_width(legend_width)
            .with_force_margins(85.0, legend_width + 30.0)
            .with_width(600.0 + legend_width)
            .with_height((100.0 + 19.0 * self.lines.len() as f64).max(340.0));
        let scene = render_multiple(plots, layout);
        (SvgBackend::new().render_scene(&scene), scene.width, scene.height)
    }
}

/// `text` without control characters, which XML forbids, and without kuva's mark for mathematics.
fn plain(text: &str) -> String {
    text.replace(char::is_control, " ").replace('$', "＄")
}

/// Keeps the ends, and the lowest and the highest point in each narrow strip.
fn thinned(places: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let ([first, .., last], true) = (places, places.len() as f64 > POINTS) else {
        return places.to_vec();
    };
    let strip = |x: f64| ((x - first.0) / (last.0 - first.0) * POINTS / 2.0) as i64;
    let mut kept = vec![*first];
    for part in places.chunk_by(|a, b| strip(a.0) == strip(b.0)) {
        let by_height = |a: &&(f64, f64), b: &&(f64, f64)| a.1.total_cmp(&b.1);
        kept.extend(
            [part.iter().min_by(by_height), part.iter().max_by(by_height)].into_iter().flatten(),
        );
    }
    kept.push(*last);
    kept.sort_by(|a, b| a.0.total_cmp(&b.0));
    kept.dedup();
    kept
}

/// The panels one above another, as an SVG document.
pub fn svg(panels: &[Panel]) -> String {
    let labels = panels.iter().flat_map(|panel| &panel.lines).map(|line| line.0.chars().count());
    let legend_width = 45.0 + 7.0 * labels.max().unwrap_or(0) as f64;
    let (mut body, mut width, mut top) = (String::new(), 0.0_f64, 0.0);
    for (k, panel) in panels.iter().enumerate() {
        let (element, own_width, height) = panel.draw(legend_width);
        let element = element
            .replace("id=\"", &format!("id=\"p{k}-"))
            .replace("\"url(#", &format!("\"url(#p{k}-"));
        body += &format!("<g transform=\"translate(0 {top})\">\n{}\n</g>\n", element.trim_end());
        (width, top) = (width.max(own_width), top + height);
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{top}\" viewBox=\"0 0 {width} {top}\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
    )
}
