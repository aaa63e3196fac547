//! What an experiment produces, and its forms as CSV, SVG and snapshot.

use varineq::Operator;
use varineq::methods::{Method, Oracle, Step};
use varineq_plot::{Axis, Panel};

use crate::Result;

/// A snapshot holds about this many points of each curve.
const SAMPLES: usize = 12;

pub struct Curve {
    pub label: String,
    pub points: Vec<(f64, f64)>,
    /// How many of the points come out the same on every processor.
    steady: usize,
    /// Whether these are someone else's values, which are drawn as points.
    published: bool,
    /// If the points are a median, the runs around it.
    runs: Vec<Vec<(f64, f64)>>,
}

impl Curve {
    pub fn new(label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self {
            label: label.into(),
            points: points.into_iter().collect(),
            steady: usize::MAX,
            published: false,
            runs: Vec::new(),
        }
    }

    pub fn published(label: &str, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { published: true, ..Self::new(label, points) }
    }

    /// The median of an odd number of `runs` with the same x.
    pub fn median(label: &str, runs: Vec<Vec<(f64, f64)>>) -> Self {
        let middle = |k: usize| {
            let mut points = Vec::from_iter(runs.iter().map(|run| run[k]));
            points.sort_by(|a, b| a.1.total_cmp(&b.1));
            points[runs.len() / 2]
        };
        let curve = Self::new(label, (0..runs[0].len()).map(middle));
        Self { runs, ..curve }
    }

    /// Keeps all but the first `points` out of the snapshot, because rounding errors grow.
    pub fn chaotic_after(self, points: usize) -> Self {
        Self { steady: points, ..self }
    }

    /// The first y at or after `x`.
    pub fn at(&self, x: f64) -> f64 {
        self.points.iter().find(|point| point.0 >= x).map_or(f64::NAN, |point| point.1)
    }

    pub fn last(&self) -> f64 {
        self.points.last().map_or(f64::NAN, |point| point.1)
    }

    pub fn values(&self) -> impl DoubleEndedIterator<Item = f64> {
        self.points.iter().map(|point| point.1)
    }

    /// Whether no point is above the same point of `other`, by more than `rounding`.
    pub fn is_below(&self, other: &Self, rounding: f64) -> bool {
        self.points.len() == other.points.len()
            && self.values().zip(other.values()).all(|(a, b)| a <= b + rounding)
    }
}

/// Takes `steps` steps, unless the method stops. At the start and after each, `read` gives one value for each of the `labels`.
pub fn trace<const N: usize>(
    labels: [&str; N],
    method: &mut dyn Method,
    operator: &mut dyn Operator,
    steps: u64,
    mut read: impl FnMut(u64, &dyn Method) -> Result<[f64; N]>,
) -> Result<[Curve; N]> {
    let (mut f, mut curves) = (Oracle::new(operator), labels.map(|label| Curve::new(label, [])));
    for k in 0..=steps {
        let step = if k > 0 { method.step(&mut f)? } else { Step::Moved };
        curves
            .iter_mut()
            .zip(read(k, method)?)
            .for_each(|(curve, y)| curve.points.push((k as f64, y)));
        if step == Step::NoiseLevel {
            break;
        }
    }
    Ok(curves)
}

/// The average, which before the first step is the start.
pub fn average(method: &dyn Method) -> &[f64] {
    method.average().unwrap_or(method.point())
}

pub fn quantity(method: &dyn Method, name: &str) -> Result<f64> {
    Ok(method.quantity(name).ok_or_else(|| format!("{} reports no {name}", method.name()))?)
}

pub fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

/// A number as the papers print it: 2.8626e-20, with `digits` in all.
pub fn scientific(value: f64, digits: usize) -> String {
    let text = format!("{value:.0$e}", digits - 1);
    let parts = text
        .split_once('e')
        .and_then(|(mantissa, exponent)| Some((mantissa, exponent.parse::<i32>().ok()?)));
    parts.map_or(text.clone(), |(mantissa, exponent)| format!("{mantissa}e{exponent:+03}"))
}

struct Chart {
    title: String,
    panel: Panel,
    curves: Vec<Curve>,
    /// Values below this are rounding noise.
    noise: f64,
}

pub struct Claim {
    pub text: String,
    pub holds: bool,
    /// Whether it is known to hold. Any other result is a regression.
    pub expected: bool,
}

#[derive(Default)]
pub struct Outcome {
    charts: Vec<Chart>,
    pub claims: Vec<Claim>,
    /// Printed as it is, and never compared: it may hold timings.
    pub tables: String,
}

impl Outcome {
    pub fn chart(
        &mut self,
        title: &str,
        [x, y]: [Axis; 2],
        noise: f64,
        curves: impl IntoIterator<Item = Curve>,
    ) {
        let curves: Vec<Curve> = curves.into_iter().collect();
        let panel = curves.iter().fold(Panel::new(title, x, y), |panel, curve| {
            if !curve.runs.is_empty() {
                return panel.median(&curve.label, &curve.runs);
            }
            let add = if curve.published { Panel::points } else { Panel::line };
            add(panel, &curve.label, curve.points.clone())
        });
        self.charts.push(Chart { title: title.into(), panel, curves, noise });
    }

    /// Something that should hold.
    pub fn claim(&mut self, holds: bool, text: impl Into<String>) {
        self.claims.push(Claim { text: text.into(), holds, expected: true });
    }

    /// Something that a paper suggests, and that is known not to hold here.
    pub fn refuted(&mut self, holds: bool, text: impl Into<String>) {
        self.claims.push(Claim { text: text.into(), holds, expected: false });
    }

    pub fn svg(&self) -> String {
        varineq_plot::svg(&self.charts.iter().map(|chart| chart.panel.clone()).collect::<Vec<_>>())
    }

    pub fn csv(&self) -> Result<Vec<u8>> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(["panel", "curve", "x", "y"])?;
        for chart in &self.charts {
            for curve in &chart.curves {
                curve
                    .points
                    .iter()
                    .try_for_each(|(x, y)| writer.serialize((&chart.title, &curve.label, x, y)))?;
            }
        }
        Ok(writer.into_inner()?)
    }

    /// Some points of each curve, more of the early ones, to three digits and cut off above the
    /// rounding noise.
    pub fn snapshot(&self) -> String {
        let mut lines = Vec::new();
        for chart in &self.charts {
            lines.push(chart.title.clone());
            for curve in chart.curves.iter().filter(|curve| !curve.published) {
                let len = curve.points.len().min(curve.steady);
                let place =
                    |k: usize| (len as f64).powf(k as f64 / SAMPLES as f64).round() as usize - 1;
                let mut places: Vec<usize> = (0..=SAMPLES).map(place).collect();
                places.dedup();
                let cells = places.into_iter().map(|k| match curve.points[k] {
                    (x, y) if y < chart.noise => format!("{x}: <{:e}", chart.noise),
                    (x, y) => format!("{x}: {}", scientific(y, 3)),
                });
                lines.push(format!(
                    "  {}\n    {}",
                    curve.label,
                    cells.collect::<Vec<_>>().join(", ")
                ));
            }
        }
        lines.join("\n")
    }
}
