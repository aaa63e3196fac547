//! Panels, and the series in them.

use crate::Axis;

/// One pair of axes with its lines.
#[derive(Clone, Debug)]
pub struct Panel {
    pub(crate) title: String,
    pub(crate) axes: [Axis; 2],
    pub(crate) series: Vec<Series>,
}

#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub label: String,
    pub points: Vec<[f64; 2]>,
    pub joined: bool,
    /// The outline of a band around the line, if it has one.
    pub band: Vec<[f64; 2]>,
}

impl Panel {
    /// A panel with no line yet.
    pub fn new(title: &str, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), axes: [x, y], series: Vec::new() }
    }

    /// Adds a line through `points`, in order of x, under `label` in the legend. A marker shows
    /// where it ends. Points that are not finite are left out.
    #[must_use]
    pub fn line(self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.with(label, points, true)
    }

    /// Adds a line through the medians of several `runs`, in a band that holds the middle 80% of them.
    /// The runs' points are taken place by place, as far as the shortest goes.
    #[must_use]
    pub fn median(self, label: &str, runs: &[Vec<(f64, f64)>]) -> Self {
        let len = runs.iter().map(Vec::len).min().unwrap_or(0);
        let at = |k: usize, share: f64| {
            let (xs, ys) = runs.iter().map(|run| run[k]).unzip();
            (quantile(xs, 0.5), quantile(ys, share))
        };
        let mut panel = self.line(label, (0..len).map(|k| at(k, 0.5)));
        let outline = (0..len).map(|k| at(k, 0.9)).chain((0..len).rev().map(|k| at(k, 0.1)));
        if let Some(series) = panel.series.last_mut().filter(|_| runs.len() > 1) {
            series.band = finite(outline);
        }
        panel
    }

    /// Adds `points` that no line joins, such as published values.
    #[must_use]
    pub fn points(self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.with(label, points, false)
    }

    fn with(
        mut self,
        label: &str,
        points: impl IntoIterator<Item = (f64, f64)>,
        joined: bool,
    ) -> Self {
        let points = finite(points);
        self.series.push(Series { label: label.into(), points, joined, band: Vec::new() });
        self
    }
}

fn finite(points: impl IntoIterator<Item = (f64, f64)>) -> Vec<[f64; 2]> {
    points
        .into_iter()
        .filter(|(x, y)| x.is_finite() && y.is_finite())
        .map(<[f64; 2]>::from)
        .collect()
}

/// The value below which this `share` of the `values` lie, by linear interpolation.
fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    let place = share * (values.len() - 1) as f64;
    let [below, above] = [place.floor(), place.ceil()].map(|k| values[k as usize]);
    if below == above { below } else { below + place.fract() * (above - below) }
}

#[test]
fn a_band_holds_the_middle_four_fifths() {
    let runs =
        Vec::from_iter([3, 10, 0, 7, 1, 9, 2, 8, 4, 6, 5].map(|y| vec![(1.0, f64::from(y))]));
    let panel = Panel::new("", Axis::linear("x"), Axis::linear("y")).median("runs", &runs);
    assert_eq!(panel.series[0].points, [[1.0, 5.0]]);
    assert_eq!(panel.series[0].band, [[1.0, 9.0], [1.0, 1.0]]);
}
