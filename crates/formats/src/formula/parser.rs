//! One formula, by recursive descent.
//!
//! ```text
//! sum     = product {("+" | "-") product}
//! product = signed {("*" | "/") signed}
//! signed  = ("+" | "-") signed | atom [("^" | "**") signed]
//! atom    = number | name | name "(" sum {"," sum} ")" | "(" sum ")"
//! ```

use std::collections::HashMap;

use super::tape::{Instruction, Operation};
use crate::error::quoted;

/// The deepest nesting of brackets, signs and powers.
const DEEPEST: usize = 200;

/// Unlike `f64::min` and `f64::max`, these do not hide a NaN.
const MIN: Operation = Operation::Binary(|a, b| if a < b || a.is_nan() { a } else { b });
const MAX: Operation = Operation::Binary(|a, b| if a > b || a.is_nan() { a } else { b });
const POWER: Operation = Operation::Binary(|a, b| if b == 2.0 { a * a } else { a.powf(b) });

const FUNCTIONS: [(&str, Operation); 20] = [
    ("abs", Operation::Unary(f64::abs)),
    ("sign", Operation::Unary(|x| if x == 0.0 { 0.0 } else { x.signum() })),
    ("sqrt", Operation::Unary(f64::sqrt)),
    ("exp", Operation::Unary(f64::exp)),
    ("ln", Operation::Unary(f64::ln)),
    ("log", Operation::Unary(f64::ln)),
    ("log2", Operation::Unary(f64::log2)),
    ("log10", Operation::Unary(f64::log10)),
    ("sin", Operation::Unary(f64::sin)),
    ("cos", Operation::Unary(f64::cos)),
    ("tan", Operation::Unary(f64::tan)),
    ("asin", Operation::Unary(f64::asin)),
    ("acos", Operation::Unary(f64::acos)),
    ("atan", Operation::Unary(f64::atan)),
    ("sinh", Operation::Unary(f64::sinh)),
    ("cosh", Operation::Unary(f64::cosh)),
    ("tanh", Operation::Unary(f64::tanh)),
    ("pow", POWER),
    ("min", MIN),
    ("max", MAX),
];

pub(super) fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

pub(super) fn continues_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

pub(super) struct Parser<'a> {
    text: &'a str,
    rest: &'a str,
    depth: usize,
    names: &'a HashMap<&'a str, usize>,
    slots: &'a mut Vec<f64>,
    instructions: Vec<Instruction>,
}

impl<'a> Parser<'a> {
    /// The instructions that put the value of `text` in the slot `to`, or what is wrong with it.
    pub fn compile(
        text: &'a str,
        to: usize,
        names: &'a HashMap<&'a str, usize>,
        slots: &'a mut Vec<f64>,
    ) -> Result<Vec<Instruction>, String> {
        let mut parser = Self {
            text,
            rest: text.trim_start(),
            depth: 0,
            names,
            slots,
            instructions: Vec::new(),
        };
        let value = parser.sum()?;
        if !parser.rest.is_empty() {
            return Err(parser.expected("an operator such as `*`"));
        }
        parser.instructions.push(Instruction { operation: Operation::COPY, from: [value; 2], to });
        Ok(parser.instructions)
    }

    fn fault(&self, cause: String) -> String {
        let place = self.text[..self.text.len() - self.rest.len()].chars().count() + 1;
        format!("{cause}, at character {place} of {}", quoted(self.text))
    }

    fn expected(&self, wanted: &str) -> String {
        let found = self.rest.split_whitespace().next().map_or("the end".into(), quoted);
        self.fault(format!("expected {wanted}, found {found}"))
    }

    fn advance(&mut self, bytes: usize) {
        self.rest = self.rest[bytes..].trim_start();
    }

    fn eat(&mut self, spellings: &[&str]) -> bool {
        let found = spellings.iter().find(|spelling| self.rest.starts_with(**spelling));
        found.inspect(|spelling| self.advance(spelling.len())).is_some()
    }

    fn slot(&mut self, value: f64) -> usize {
        self.slots.push(value);
        self.slots.len() - 1
    }

    fn emit(&mut self, operation: Operation, a: usize, b: usize) -> usize {
        let to = self.slot(0.0);
        self.instructions.push(Instruction { operation, from: [a, b], to });
        to
    }

    /// Operands joined from the left by the `operators`.
    fn chain(
        &mut self,
        operand: fn(&mut Self) -> Result<usize, String>,
        operators: [(&[&str], Operation); 2],
    ) -> Result<usize, String> {
        let mut left = operand(self)?;
        while let Some((_, operation)) =
            operators.into_iter().find(|(spellings, _)| self.eat(spellings))
        {
            let right = operand(self)?;
            left = self.emit(operation, left, right);
        }
        Ok(left)
    }

    fn sum(&mut self) -> Result<usize, String> {
        self.chain(Self::product, [(&["+"], Operation::Add), (&["-", "−"], Operation::Subtract)])
    }

    fn product(&mut self) -> Result<usize, String> {
        self.chain(
            Self::signed,
            [(&["*", "·", "×"], Operation::Multiply), (&["/"], Operation::Divide)],
        )
    }

    fn signed(&mut self) -> Result<usize, String> {
        if self.depth == DEEPEST {
            return Err(self.fault(format!("the formula is nested more than {DEEPEST} deep")));
        }
        self.depth += 1;
        let value = if self.eat(&["+"]) {
            self.signed()?
        } else if self.eat(&["-", "−"]) {
            let value = self.signed()?;
            self.emit(Operation::Unary(|x| -x), value, value)
        } else {
            let base = self.atom()?;
            let exponent = self.eat(&["^", "**"]).then(|| self.signed()).transpose()?;
            exponent.map_or(base, |exponent| self.emit(POWER, base, exponent))
        };
        self.depth -= 1;
        Ok(value)
    }

    fn close(&mut self) -> Result<(), String> {
        if self.eat(&[")"]) { Ok(()) } else { Err(self.expected("`)`")) }
    }

    fn atom(&mut self) -> Result<usize, String> {
        if self.eat(&["("]) {
            let value = self.sum()?;
            return self.close().map(|()| value);
        }
        if !self.rest.starts_with(starts_name) {
            return self.number();
        }
        let (name, after) =
            self.rest.split_at(self.rest.find(|c| !continues_name(c)).unwrap_or(self.rest.len()));
        if after.trim_start().starts_with('(')
            && let Some(function) = FUNCTIONS.iter().find(|function| function.0 == name)
        {
            return self.call(*function);
        }
        let slot = match (self.names.get(name), name) {
            (Some(&slot), _) => slot,
            (None, "pi") => self.slot(std::f64::consts::PI),
            (None, "e") => self.slot(std::f64::consts::E),
            _ => return Err(self.fault(format!("the name {} is unknown", quoted(name)))),
        };
        self.advance(name.len());
        Ok(slot)
    }

    fn call(&mut self, (name, operation): (&str, Operation)) -> Result<usize, String> {
        self.advance(name.len());
        self.eat(&["("]);
        let mut value = self.sum()?;
        if let Operation::Unary(_) = operation {
            return self.close().map(|()| self.emit(operation, value, value));
        }
        if !self.eat(&[","]) {
            return Err(self.expected(&format!("`,` and a second argument of {name}")));
        }
        loop {
            let next = self.sum()?;
            value = self.emit(operation, value, next);
            if name == "pow" || !self.eat(&[","]) {
                return self.close().map(|()| value);
            }
        }
    }

    fn number(&mut self) -> Result<usize, String> {
        let digits =
            |text: &str| text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len());
        let mut end = digits(self.rest);
        if let Some(exponent) = self.rest[end..].strip_prefix(['e', 'E']) {
            let exponent = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
            if digits(exponent) > 0 {
                end = self.rest.len() - exponent.len() + digits(exponent);
            }
        }
        let value = self.rest[..end].parse().ok().filter(|value: &f64| value.is_finite());
        let value = value.ok_or_else(|| self.expected("a number, a name or `(`"))?;
        self.advance(end);
        Ok(self.slot(value))
    }
}
