//! The options that a modelling tool passes on: ours, and those of PATH.

use std::ffi::OsString;

use crate::args::Shared;

/// The variables of the environment that hold options. A later one wins, and the arguments over all.
const VARIABLES: [&str; 3] = ["path_options", "pathampl_options", "varineq_options"];
/// What steers parts of PATH that have no counterpart here. A `*` stands for any ending.
const IGNORED: [&str; 17] = [
    "crash_*",
    "debug",
    "factorization_method",
    "lemke_start",
    "logfile",
    "maxfwd",
    "merit_function",
    "minor_iteration_limit",
    "nms*",
    "output_*",
    "proximal_perturbation",
    "restart_limit",
    "sideineq",
    "sqwarn",
    "statusfile",
    "version",
    "wantsol",
];

#[derive(Debug, Default)]
pub struct Options {
    pub shared: Shared,
    /// Whether to print nothing, unless the solve fails.
    pub silent: bool,
    pub warnings: Vec<String>,
}

impl Options {
    pub fn gather(arguments: &[OsString]) -> Result<Self, String> {
        let mut words = Vec::new();
        for text in VARIABLES.into_iter().filter_map(std::env::var_os) {
            words.push(split(&text.to_string_lossy()));
        }
        // The shell has split the arguments already, so a value may hold spaces.
        let argument = |text: &str| match text.split_once('=') {
            Some((key, value)) => {
                vec![key.trim().to_owned(), "=".into(), value.trim_matches([' ', '"', '\'']).into()]
            }
            None => split(text),
        };
        words.push(arguments.iter().flat_map(|text| argument(&text.to_string_lossy())).collect());
        Self::of(words.into_iter().flat_map(pairs).collect())
    }

    fn of(pairs: Vec<(String, String)>) -> Result<Self, String> {
        let mut own = Self::default();
        for (k, (key, value)) in pairs.iter().enumerate() {
            if pairs[k + 1..].iter().all(|later| later.0 != *key) {
                own.set(key, value)
                    .map_err(|need| format!("the option `{key}` needs {need}, not `{value}`"))?;
            }
        }
        Ok(own)
    }

    /// The error says what the value should be.
    fn set(&mut self, key: &str, value: &str) -> Result<(), &'static str> {
        let size = || value.parse().ok().filter(|size| *size >= 0.0).ok_or("a number from 0 up");
        let count = || {
            size().ok().filter(|count: &f64| count.fract() == 0.0).ok_or("a whole number from 0 up")
        };
        let Shared { tol, max_iters, time_limit, threads, method, .. } = &mut self.shared;
        match key {
            "convergence_tolerance" | "tol" => *tol = Some(size()?),
            "major_iteration_limit" | "cumulative_iteration_limit" | "max_iter" => {
                *max_iters = Some(max_iters.unwrap_or(u64::MAX).min(count()? as u64));
            }
            "time_limit" => *time_limit = Some(size()?).filter(|seconds: &f64| seconds.is_finite()),
            "threads" => {
                *threads = Some(
                    value
                        .parse()
                        .ok()
                        .filter(|count| (1..=1024).contains(count))
                        .ok_or("a whole number from 1 to 1024")?,
                )
            }
            "method" => *method = Some(value.into()),
            "output" => {
                self.silent = match &value.to_lowercase()[..] {
                    "yes" | "true" | "on" | "1" => false,
                    "no" | "false" | "off" | "0" => true,
                    _ => return Err("`yes` or `no`"),
                }
            }
            _ if IGNORED.iter().any(|name| {
                name.strip_suffix('*').map_or(key == *name, |start| key.starts_with(start))
            }) => {}
            _ => self.warnings.push(format!("the option `{key}` is not known, and has no effect")),
        }
        Ok(())
    }
}

/// Words, quoted values, and each `=` on its own.
fn split(text: &str) -> Vec<String> {
    let (mut words, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let (word, after) = match first {
            '=' => rest.split_at(1),
            '"' | '\'' => rest[1..].split_once(first).unwrap_or((&rest[1..], "")),
            _ => rest
                .split_at(rest.find(|c: char| c == '=' || c.is_whitespace()).unwrap_or(rest.len())),
        };
        words.push(word.to_owned());
        rest = after.trim_start();
    }
    words
}

/// `KEY=VALUE`, `KEY VALUE`, or a key alone.
fn pairs(words: Vec<String>) -> Vec<(String, String)> {
    let (mut pairs, mut rest) = (Vec::new(), &words[..]);
    while let [key, after @ ..] = rest {
        let (value, used) = match after {
            [sign, value, ..] if sign == "=" => (&value[..], 2),
            [sign] if sign == "=" => ("", 1),
            [_, sign, ..] if sign == "=" => ("", 0),
            [value, ..] if key != "version" => (&value[..], 1),
            _ => ("", 0),
        };
        pairs.push((key.to_lowercase(), value.to_owned()));
        rest = &after[used..];
    }
    pairs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn options_are_read_in_each_spelling() {
        let text = r#"version Time_Limit = 5 logfile="my log" tol 1e-3 output=no quick max_iter=1e3 tol=1e-4"#;
        let Options { shared, silent, warnings } = Options::of(pairs(split(text))).unwrap();
        assert_eq!(
            (shared.time_limit, shared.tol, shared.max_iters),
            (Some(5.0), Some(1e-4), Some(1000))
        );
        assert!(silent);
        assert_eq!(warnings, ["the option `quick` is not known, and has no effect"]);
    }
}
