//! Axes and their ticks.

use std::sync::Arc;

use kuva::render::layout::TickFormat;

/// The title and the scale of an axis.
#[derive(Clone, Debug)]
pub struct Axis {
    pub(crate) title: String,
    log: bool,
    floor: f64,
}

/// The ends of an axis and the distance between its ticks, in drawing coordinates.
pub(crate) struct Ticks {
    pub low: f64,
    pub high: f64,
    pub step: f64,
    pub format: TickFormat,
}

impl Axis {
    /// A linear axis.
    pub fn linear(title: &str) -> Self {
        Self { title: title.into(), log: false, floor: f64::NEG_INFINITY }
    }

    /// A logarithmic axis, for any range of positive numbers. Other points are left out.
    pub fn log(title: &str) -> Self {
        Self { log: true, ..Self::linear(title) }
    }

    /// Ends the axis at `floor`. A line that falls below it ends there too.
    #[must_use]
    pub fn down_to(self, floor: f64) -> Self {
        Self { floor, ..self }
    }

    /// Where `value` is drawn. Logarithms go on a linear axis, since kuva's own logarithmic one
    /// stops at 1e-10.
    pub(crate) fn place(&self, value: f64) -> f64 {
        if self.log { value.max(0.0).log10() } else { value }
    }

    pub(crate) fn lowest(&self) -> f64 {
        self.place(self.floor)
    }

    /// Round ends around the `places`, with at most eight steps between them.
    pub(crate) fn ticks(&self, places: impl Iterator<Item = f64>) -> Ticks {
        let (low, high) =
            places.fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)));
        let (low, high) = if low > high { (0.0, 1.0) } else { (low, high) };
        let span = if high - low > 1e-9 * high.abs() { high - low } else { high.abs().max(1.0) };
        // Decades, and counts such as steps, have whole ticks.
        let least = if self.log || span >= 1.0 { 1.0 } else { 0.0 };
        let decade = 10f64.powf((span / 8.0).log10().floor()).max(least);
        let step = [1.0, 2.0, 5.0, 10.0]
            .into_iter()
            .map(|k| k * decade)
            .find(|step| span <= 8.0 * step)
            .unwrap_or(span);
        let low = (low / step + 1e-9).floor() * step;
        let high = ((high / step - 1e-9).ceil() * step).max(low + step);
        let format =
            if self.log { TickFormat::Custom(Arc::new(power_of_ten)) } else { TickFormat::Auto };
        Ticks { low, high, step, format }
    }
}

fn power_of_ten(exponent: f64) -> String {
    let raise = |c: char| {
        c.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻')
    };
    format!("10{}", (exponent.round() as i32).to_string().chars().map(raise).collect::<String>())
}
