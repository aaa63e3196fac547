//! One formula, by recursive descent.
//!
//! ```text
//! sum     = product {("+" | "-") product}
//! product = signed {("*" | "/") signed}
//! signed  = ("+" | "-") signed | atom [("^" | "**") signed]
//! atom    = number | name | name "(" sum {"," sum} ")" | "(" sum ")"
//! ```

use foldhash::HashMap;

use crate::{Binary, Node, Unary, quoted};

/// What a name stands for.
#[derive(Clone, Copy, Debug)]
pub(super) enum Symbol {
    Known(Node),
    Definition(usize),
    Number(f64),
}

/// The deepest nesting of brackets, signs and powers.
const DEEPEST: usize = 200;

/// One item of a formula in postfix order.
#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    Push(Symbol),
    Unary(Unary),
    Binary(Binary),
    Given,
}

const FUNCTIONS: [(&str, Step); 21] = [
    ("abs", Step::Unary(Unary::Abs)),
    ("sign", Step::Unary(Unary::Sign)),
    ("sqrt", Step::Unary(Unary::Sqrt)),
    ("exp", Step::Unary(Unary::Exp)),
    ("ln", Step::Unary(Unary::Ln)),
    ("log", Step::Unary(Unary::Ln)),
    ("log2", Step::Unary(Unary::Log2)),
    ("log10", Step::Unary(Unary::Log10)),
    ("sin", Step::Unary(Unary::Sin)),
    ("cos", Step::Unary(Unary::Cos)),
    ("tan", Step::Unary(Unary::Tan)),
    ("asin", Step::Unary(Unary::Asin)),
    ("acos", Step::Unary(Unary::Acos)),
    ("atan", Step::Unary(Unary::Atan)),
    ("sinh", Step::Unary(Unary::Sinh)),
    ("cosh", Step::Unary(Unary::Cosh)),
    ("tanh", Step::Unary(Unary::Tanh)),
    ("given", Step::Given),
    ("pow", Step::Binary(Binary::Power)),
    ("min", Step::Binary(Binary::Min)),
    ("max", Step::Binary(Binary::Max)),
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
    names: &'a HashMap<&'a str, Symbol>,
    steps: Vec<Step>,
}

impl<'a> Parser<'a> {
    /// The steps that give the value of `text`, or what is wrong with it.
    pub fn parse(text: &'a str, names: &'a HashMap<&'a str, Symbol>) -> Result<Vec<Step>, String> {
        let mut parser = Self { text, rest: text.trim_start(), depth: 0, names, steps: Vec::new() };
        parser.sum()?;
        if !parser.rest.is_empty() {
            return Err(parser.expected("an operator such as `*`"));
        }
        Ok(parser.steps)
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

    /// Operands joined from the left by the `operators`.
    fn chain(
        &mut self,
        operand: fn(&mut Self) -> Result<(), String>,
        operators: [(&[&str], Binary); 2],
    ) -> Result<(), String> {
        operand(self)?;
        while let Some((_, function)) =
            operators.into_iter().find(|(spellings, _)| self.eat(spellings))
        {
            operand(self)?;
            self.steps.push(Step::Binary(function));
        }
        Ok(())
    }

    fn sum(&mut self) -> Result<(), String> {
        self.chain(Self::product, [(&["+"], Binary::Add), (&["-", "−"], Binary::Subtract)])
    }

    fn product(&mut self) -> Result<(), String> {
        self.chain(Self::signed, [(&["*", "·", "×"], Binary::Multiply), (&["/"], Binary::Divide)])
    }

    fn signed(&mut self) -> Result<(), String> {
        if self.depth == DEEPEST {
            return Err(self.fault(format!("the formula is nested more than {DEEPEST} deep")));
        }
        self.depth += 1;
        if self.eat(&["+"]) {
            self.signed()?;
        } else if self.eat(&["-", "−"]) {
            self.signed()?;
            self.steps.push(Step::Unary(Unary::Negate));
        } else {
            self.atom()?;
            if self.eat(&["^", "**"]) {
                self.signed()?;
                self.steps.push(Step::Binary(Binary::Power));
            }
        }
        self.depth -= 1;
        Ok(())
    }

    fn close(&mut self) -> Result<(), String> {
        if self.eat(&[")"]) { Ok(()) } else { Err(self.expected("`)`")) }
    }

    fn atom(&mut self) -> Result<(), String> {
        if self.eat(&["("]) {
            self.sum()?;
            return self.close();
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
        let symbol = match (self.names.get(name), name) {
            (Some(&symbol), _) => symbol,
            (None, "pi") => Symbol::Number(std::f64::consts::PI),
            (None, "e") => Symbol::Number(std::f64::consts::E),
            _ => return Err(self.fault(format!("the name {} is unknown", quoted(name)))),
        };
        self.advance(name.len());
        self.steps.push(Step::Push(symbol));
        Ok(())
    }

    fn call(&mut self, (name, function): (&str, Step)) -> Result<(), String> {
        self.advance(name.len());
        self.eat(&["("]);
        self.sum()?;
        if let Step::Unary(_) | Step::Given = function {
            self.steps.push(function);
            return self.close();
        }
        if !self.eat(&[","]) {
            return Err(self.expected(&format!("`,` and a second argument of {name}")));
        }
        loop {
            self.sum()?;
            self.steps.push(function);
            if name == "pow" || !self.eat(&[","]) {
                return self.close();
            }
        }
    }

    fn number(&mut self) -> Result<(), String> {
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
        self.steps.push(Step::Push(Symbol::Number(value)));
        Ok(())
    }
}
