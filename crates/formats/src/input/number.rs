//! Numbers as people write them.

use crate::error::quoted;

/// Whether infinities may stand among the numbers. NaN never may.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Range {
    Finite,
    Bounds,
}

impl Range {
    pub fn allows(self, value: f64) -> bool {
        value.is_finite() || self == Self::Bounds && !value.is_nan()
    }

    /// Reads `text`, whose decimal mark is a point, or says why not.
    #[inline]
    pub fn read(self, text: &str) -> Result<f64, String> {
        self.accept(text, parse(text, '.'))
    }

    #[inline]
    pub fn accept(self, text: &str, value: Option<f64>) -> Result<f64, String> {
        match value {
            Some(value) if self.allows(value) => Ok(value),
            Some(value) if value.is_infinite() => Err(format!("{} is not finite", quoted(text))),
            _ if text.is_empty() => Err("the cell is empty".into()),
            _ => Err(format!("{} is not a number", quoted(text))),
        }
    }
}

/// Reads a decimal number or a fraction, with `mark` as its decimal mark. Any minus sign, `∞` and
/// Fortran's `1D3` are understood. Digits in groups are not: see [`parse_grouped`].
#[inline]
pub(crate) fn parse(text: &str, mark: char) -> Option<f64> {
    if mark == '.'
        && let Ok(value) = text.parse()
    {
        return Some(value);
    }
    let plain = |text: &str| -> Option<f64> {
        let spelled = text.trim().chars().map(|c| match c {
            '−' | '–' | '‐' | '‑' | '－' => '-',
            'd' | 'D' => 'e',
            '.' | ',' => {
                if c == mark {
                    '.'
                } else {
                    '?'
                }
            }
            c => c,
        });
        spelled.collect::<String>().replace('∞', "inf").parse().ok()
    };
    match text.split_once('/') {
        Some((numerator, denominator)) => {
            Some(plain(numerator)? / plain(denominator).filter(|&d| d != 0.0 && d.is_finite())?)
        }
        None => plain(text),
    }
}

/// [`parse`], also for a whole part in groups of three, as in `1,234.5` or `1 234,5`.
#[inline]
pub(crate) fn parse_grouped(text: &str, mark: char) -> Option<f64> {
    parse(text, mark).or_else(|| {
        let separates =
            |c: char| c != mark && (matches!(c, '.' | ',' | '\'' | '’') || c.is_whitespace());
        let (whole, fraction) = text.split_at(text.find(mark).unwrap_or(text.len()));
        let mut groups = whole.trim_start_matches(['+', '-', '−']).split(separates);
        let digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
        let first = groups.next()?;
        let regular = (1..=3).contains(&first.len())
            && digits(first)
            && !first.starts_with('0')
            && groups.all(|group| group.len() == 3 && digits(group));
        parse(&(whole.replace(separates, "") + fraction), mark).filter(|_| regular)
    })
}

/// Reads a whole number that is not negative, also if it is written as `7.0`.
pub(crate) fn whole(text: &str) -> Result<u64, String> {
    let exact = |value: &f64| value.fract() == 0.0 && (0.0..1e15).contains(value);
    let value =
        text.parse().ok().or_else(|| parse(text, '.').filter(exact).map(|value| value as u64));
    value.ok_or_else(|| format!("{} is not a whole number from 0 up", quoted(text)))
}

pub use varineq_model::draft::shown;
