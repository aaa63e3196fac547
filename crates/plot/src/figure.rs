//! The drawing of panels as SVG.

use crate::Panel;
use crate::axis::Scale;
use crate::panel::Series;
use crate::style::Style;

/// The frame of a panel, and the room above and below it, in pixels.
const LEFT: f64 = 80.0;
const WIDTH: f64 = 520.0;
const HEIGHT: f64 = 260.0;
const ABOVE: f64 = 38.0;
const BELOW: f64 = 54.0;
/// The left end of a legend's samples, and the height of its rows.
const LEGEND: f64 = LEFT + WIDTH + 22.0;
const ROW: f64 = 20.0;
/// The pixels between two markers of a line.
const SPACING: f64 = 90.0;

type Place = (f64, f64);

/// The panels one above another, as an SVG document. A label has one style throughout.
pub fn svg(panels: &[Panel]) -> String {
    let labels = panels.iter().flat_map(|panel| &panel.series).map(|own| own.label.chars().count());
    let width = LEGEND + 60.0 + 7.2 * labels.max().unwrap_or(0) as f64;
    let (mut body, mut top, mut styles) = (String::new(), 0.0, Styles::default());
    for panel in panels {
        let frame = Frame { top: top + ABOVE, scales: [0, 1].map(|k| scale(panel, k, panels)) };
        body += &frame.draw(panel);
        for (row, series) in panel.series.iter().enumerate() {
            body += &frame.draw_series(series, styles.of(series, panel), row, panel.series.len());
        }
        top += ABOVE + HEIGHT.max(ROW * panel.series.len() as f64) + BELOW;
    }
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{top}\" viewBox=\"0 0 {width:.0} {top}\" \
         font-family=\"DejaVu Sans, Helvetica, Arial, sans-serif\" font-size=\"12\" stroke-linejoin=\"round\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n"
    )
}

/// The scale of the axis `k` of `panel`.
fn scale(panel: &Panel, k: usize, panels: &[Panel]) -> Scale {
    let axis = &panel.axes[k];
    let sharing = panels.iter().filter(|other| axis.shared && other.axes[k] == *axis);
    let series = sharing.chain([panel]).flat_map(|panel| &panel.series);
    axis.scale(
        series.flat_map(|series| series.points.iter().chain(&series.band)).map(|point| point[k]),
        k == 0,
    )
}

/// The labels met so far: of points, and of lines. A label that one panel repeats counts anew.
#[derive(Default)]
struct Styles<'a>([Vec<(&'a str, usize)>; 2]);

impl<'a> Styles<'a> {
    fn of(&mut self, series: &'a Series, panel: &Panel) -> Style {
        let earlier = panel.series.iter().take_while(|other| !std::ptr::eq(*other, series));
        let key = (&series.label[..], earlier.filter(|other| other.label == series.label).count());
        let known = &mut self.0[usize::from(series.joined)];
        let k = known.iter().position(|other| *other == key).unwrap_or_else(|| {
            known.push(key);
            known.len() - 1
        });
        if series.joined { Style::Line(k) } else { Style::Points(k) }
    }
}

struct Frame {
    top: f64,
    scales: [Scale; 2],
}

impl Frame {
    /// The grid, the ticks and the titles.
    fn draw(&self, Panel { title, axes: [x, y], .. }: &Panel) -> String {
        let (top, bottom, right) = (self.top, self.top + HEIGHT, LEFT + WIDTH);
        let rule = |(x1, y1): Place, (x2, y2): Place| {
            format!(
                "<line x1=\"{x1:.1}\" y1=\"{y1:.1}\" x2=\"{x2:.1}\" y2=\"{y2:.1}\" stroke=\"#e4e4e4\"/>\n"
            )
        };
        let mut out = String::new();
        for (share, tick) in self.scales[0].ticks() {
            let x = LEFT + share * WIDTH;
            out += &(rule((x, top), (x, bottom)) + &text((x, bottom + 19.0), "middle", "", &tick));
        }
        for (share, tick) in self.scales[1].ticks() {
            let y = bottom - share * HEIGHT;
            out += &(rule((LEFT, y), (right, y)) + &text((LEFT - 8.0, y + 4.0), "end", "", &tick));
        }
        out += &format!(
            "<rect x=\"{LEFT}\" y=\"{top}\" width=\"{WIDTH}\" height=\"{HEIGHT}\" fill=\"none\" stroke=\"#555\"/>\n"
        );
        out + &text((LEFT, top - 13.0), "start", " font-size=\"15\"", title)
            + &text((LEFT + WIDTH / 2.0, bottom + 40.0), "middle", "", &x.title)
            + &text((-top - HEIGHT / 2.0, 20.0), "middle", " transform=\"rotate(-90)\"", &y.title)
    }

    /// One of `rows` series, and its `row` of the legend.
    fn draw_series(&self, series: &Series, style: Style, row: usize, rows: usize) -> String {
        let [x, y] = &self.scales;
        let place = |point: &[f64; 2]| {
            (LEFT + WIDTH * x.share(point[0]), self.top + HEIGHT * (1.0 - y.share(point[1])))
        };
        let places: Vec<_> = series.points.iter().map(place).collect();
        let drawn = if series.joined {
            let places = thinned(&places);
            style.draw(&places, &marked(&places, (row as f64 + 0.5) / rows as f64))
        } else {
            style.draw(&[], &places)
        };
        let y = self.top + ROW * (row as f64 + 0.5);
        style.shade(&thinned(&Vec::from_iter(series.band.iter().map(place))))
            + &drawn
            + &style.draw(&[(LEGEND, y), (LEGEND + 44.0, y)], &[(LEGEND + 22.0, y)])
            + &text((LEGEND + 52.0, y + 4.0), "start", "", &series.label)
    }
}

/// XML forbids control characters.
fn text((x, y): Place, anchor: &str, attributes: &str, words: &str) -> String {
    let words = words.replace(char::is_control, " ").replace('&', "&amp;");
    let words = words.replace('<', "&lt;").replace('>', "&gt;");
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\"{attributes}>{words}</text>\n")
}

/// Keeps the ends, and the lowest and the highest point in each column of pixels.
fn thinned(places: &[Place]) -> Vec<Place> {
    let mut kept = Vec::from_iter(places.first().copied());
    for column in places.chunk_by(|a, b| a.0.floor() == b.0.floor()) {
        let by_height = |a: &usize, b: &usize| column[*a].1.total_cmp(&column[*b].1);
        let mut extremes =
            [(0..column.len()).min_by(by_height), (0..column.len()).max_by(by_height)];
        extremes.sort();
        kept.extend(extremes.into_iter().flatten().map(|k| column[k]));
    }
    kept.extend(places.last());
    kept.dedup();
    kept
}

/// The end of a line, and some of its places, at a `phase` that differs from line to line, so that
/// lines which coincide all show their markers.
fn marked(places: &[Place], phase: f64) -> Vec<Place> {
    let (mut marks, mut due) = (Vec::new(), LEFT + phase * SPACING);
    let end = places.last().map_or(0.0, |last| last.0 - 12.0);
    for place in places.iter().filter(|place| place.0 < end) {
        if place.0 >= due {
            marks.push(*place);
            due += SPACING * (((place.0 - due) / SPACING).floor() + 1.0);
        }
    }
    marks.extend(places.last());
    marks
}
