//! The lines of an `.nl` file, and the numbers on them.

use std::str::SplitAsciiWhitespace;

use crate::error::{Fault, quoted};

/// The lines that are not blank, without their comments.
pub(super) struct Lines<'a> {
    rest: &'a str,
    number: usize,
    /// The lines in the file, which no count of its items can exceed.
    pub total: usize,
}

/// The rest of one line.
pub(super) struct Line<'a> {
    words: SplitAsciiWhitespace<'a>,
    number: usize,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        let total = text.bytes().filter(|&byte| byte == b'\n').count();
        Self { rest: text, number: 0, total }
    }

    /// Most lines have a few bytes, for which a plain loop is faster than a search.
    fn text(&mut self) -> Option<&'a str> {
        while !self.rest.is_empty() {
            let rest = self.rest;
            let len =
                rest.bytes().position(|byte| byte == b'\n' || byte == b'#').unwrap_or(rest.len());
            let (text, tail) = rest.split_at(len);
            self.rest =
                tail.strip_prefix('\n').or_else(|| Some(tail.split_once('\n')?.1)).unwrap_or("");
            self.number += 1;
            if !text.trim_ascii().is_empty() {
                return Some(text.trim_ascii());
            }
        }
        None
    }

    /// The fault of a file that ends before `what`.
    pub fn cut_short(&self, what: &str) -> Fault {
        Fault::at(self.number.max(1), format!("the file is cut short: it ends before {what}"))
    }

    /// The next line, which must hold `what`.
    pub fn plain(&mut self, what: &str) -> Result<Line<'a>, Fault> {
        let text = self.text().ok_or_else(|| self.cut_short(what))?;
        Ok(Line { words: text.split_ascii_whitespace(), number: self.number })
    }

    /// The letter that the next line starts with, and what follows it.
    pub fn lettered(&mut self) -> Option<(char, Line<'a>)> {
        let mut text = self.text()?.chars();
        let letter = text.next()?;
        Some((letter, Line { words: text.as_str().split_ascii_whitespace(), number: self.number }))
    }
}

impl<'a> Line<'a> {
    pub fn fault(&self, cause: impl std::fmt::Display) -> Fault {
        Fault::at(self.number, cause)
    }

    pub fn word(&mut self, what: &str) -> Result<&'a str, Fault> {
        self.words.next().ok_or_else(|| self.fault(format!("{what} is missing")))
    }

    fn parse<T>(&mut self, what: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T, Fault> {
        let word = self.word(what)?;
        parse(word)
            .ok_or_else(|| self.fault(format!("{} stands where {what} should", quoted(word))))
    }

    pub fn whole(&mut self, what: &str) -> Result<usize, Fault> {
        self.parse(what, |word| word.parse().ok())
    }

    /// All the whole numbers that are left.
    pub fn counts(&mut self) -> Result<Vec<usize>, Fault> {
        (0..self.words.clone().count()).map(|_| self.whole("a count")).collect()
    }

    /// The number of one of `count` things, counted from 0.
    pub fn index(&mut self, what: &str, count: usize) -> Result<usize, Fault> {
        match self.whole(what)? {
            index if index < count => Ok(index),
            index => {
                Err(self.fault(format!("{what} is {index}, but the header announces only {count}")))
            }
        }
    }

    /// A number, which may be infinite.
    pub fn number(&mut self) -> Result<f64, Fault> {
        self.parse("a number", |word| word.parse().ok().filter(|value: &f64| !value.is_nan()))
    }

    /// Pyomo's `core.kkt` multiplies by the sense of the objective, and writes its name in place of its value.
    pub fn finite(&mut self) -> Result<f64, Fault> {
        self.parse("a finite number", |word| match word {
            "minimize" => Some(1.0),
            "maximize" => Some(-1.0),
            _ => word.parse().ok().filter(|value: &f64| value.is_finite()),
        })
    }

    /// Refuses anything more on the line.
    pub fn end(mut self) -> Result<(), Fault> {
        let more = self.words.next();
        more.map_or(
            Ok(()),
            |word| Err(self.fault(format!("{} is one item too many", quoted(word)))),
        )
    }
}
