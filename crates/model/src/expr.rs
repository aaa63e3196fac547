//! Expressions, with Rust's operators.

use std::cell::RefCell;
use std::{fmt, iter, ops};

use varineq::expr::{Binary, Node, Unary};

use crate::draft::{Draft, Writer};
use crate::error::{Error, mistake};

/// A statement, and its first mistake.
#[derive(Debug, Default)]
pub(crate) struct Sheet {
    pub draft: Draft,
    pub mistake: Option<Error>,
}

impl Sheet {
    /// Notes a mistake, unless there has been one.
    pub fn note<T>(&mut self, result: Result<T, Error>) -> Option<T> {
        result.map_err(|error| _ = self.mistake.get_or_insert(error)).ok()
    }
}

/// A number, or a formula in the variables and parameters of a [`Model`](crate::Model).
///
/// It has `+`, `-`, `*` and `/`, also with an `f64` on either side, and an iterator of them has a `sum`.
#[derive(Clone, Copy)]
pub struct Expr<'m>(Term<'m>);

#[derive(Clone, Copy)]
enum Term<'m> {
    Number(f64),
    Node(&'m RefCell<Sheet>, Node),
}

/// An inequality or an equation, for a constraint or a pair.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Relation<'m> {
    pub(crate) sides: [Expr<'m>; 2],
    pub(crate) is_equation: bool,
}

impl fmt::Debug for Expr<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Term::Number(value) => write!(f, "{value}"),
            Term::Node(sheet, node) => f.write_str(&Writer::new(&sheet.borrow().draft).long(node)),
        }
    }
}

impl From<f64> for Expr<'_> {
    fn from(value: f64) -> Self {
        Self(Term::Number(value))
    }
}

macro_rules! functions {
    ($($name:ident: $function:ident, $doc:literal;)*) => {$(
        #[doc = $doc]
        #[must_use]
        pub fn $name(self) -> Self {
            self.apply(Unary::$function)
        }
    )*};
}

impl<'m> Expr<'m> {
    pub(crate) fn new(sheet: &'m RefCell<Sheet>, node: Node) -> Self {
        Self(Term::Node(sheet, node))
    }

    /// Its node on this `sheet`.
    pub(crate) fn node(self, sheet: &RefCell<Sheet>) -> Node {
        let mut own = sheet.borrow_mut();
        let cause = match self.0 {
            Term::Node(home, node) if std::ptr::eq(home, sheet) => return node,
            Term::Number(value) if !value.is_nan() => {
                return own.draft.algebra.graph.constant(value);
            }
            Term::Number(_) => "a number in a formula is NaN",
            Term::Node(..) => "an expression belongs to another model",
        };
        own.note::<()>(Err(mistake(cause)));
        own.draft.algebra.graph.constant(0.0)
    }

    fn combine(self, other: Self, operation: impl Fn(&mut Draft, Node, Node) -> Node) -> Self {
        let sheet = match (self.0, other.0) {
            (Term::Node(sheet, _), _) | (_, Term::Node(sheet, _)) => sheet,
            (Term::Number(a), Term::Number(b)) => {
                let mut draft = Draft::default();
                let [a, b] = [a, b].map(|value| draft.algebra.graph.constant(value));
                let node = operation(&mut draft, a, b);
                return draft.algebra.graph.values(&[])(node).into();
            }
        };
        let (a, b, mut own) = (self.node(sheet), other.node(sheet), sheet.borrow_mut());
        let room = own.draft.algebra.reserve(1);
        Self::new(sheet, own.note(room).map_or(a, |()| operation(&mut own.draft, a, b)))
    }

    fn binary(self, function: Binary, other: impl Into<Self>) -> Self {
        self.combine(other.into(), |draft, a, b| draft.algebra.binary(function, a, b))
    }

    functions! {
        abs: Abs, "|a|. Its kink is exact.";
        sqrt: Sqrt, "√a.";
        exp: Exp, "eᵃ.";
        ln: Ln, "The natural logarithm.";
        sin: Sin, "The sine.";
        cos: Cos, "The cosine.";
        tan: Tan, "The tangent.";
        atan: Atan, "The inverse tangent.";
        tanh: Tanh, "The hyperbolic tangent.";
    }

    /// Any other function of one number. One with jumps must not depend on a player's own variables.
    #[must_use]
    pub fn apply(self, function: Unary) -> Self {
        self.combine(self, |draft, a, _| draft.algebra.graph.unary(function, a))
    }

    /// The power with this `exponent`.
    #[must_use]
    pub fn pow(self, exponent: impl Into<Self>) -> Self {
        self.binary(Binary::Power, exponent)
    }

    /// The greater of the two. Its kink is exact.
    #[must_use]
    pub fn max(self, other: impl Into<Self>) -> Self {
        self.binary(Binary::Max, other)
    }

    /// The lesser of the two. Its kink is exact.
    #[must_use]
    pub fn min(self, other: impl Into<Self>) -> Self {
        self.binary(Binary::Min, other)
    }

    /// ln(eᵃ + eᵇ), without overflow.
    #[must_use]
    pub fn ln_add_exp(self, other: impl Into<Self>) -> Self {
        self.binary(Binary::LogAddExp, other)
    }

    /// The same value, which the players take as given.
    #[must_use]
    pub fn given(self) -> Self {
        self.combine(self, |draft, a, _| draft.algebra.graph.given(a))
    }

    /// This ≤ `other`.
    pub fn at_most(self, other: impl Into<Self>) -> Relation<'m> {
        Relation { sides: [self, other.into()], is_equation: false }
    }

    /// This ≥ `other`.
    pub fn at_least(self, other: impl Into<Self>) -> Relation<'m> {
        other.into().at_most(self)
    }

    /// This = `other`.
    pub fn equals(self, other: impl Into<Self>) -> Relation<'m> {
        Relation { sides: [self, other.into()], is_equation: true }
    }
}

macro_rules! operators {
    ($($trait:ident $name:ident $function:ident),*) => {$(
        impl<'m, T: Into<Self>> ops::$trait<T> for Expr<'m> {
            type Output = Self;

            fn $name(self, other: T) -> Self {
                self.binary(Binary::$function, other)
            }
        }

        impl<'m> ops::$trait<Expr<'m>> for f64 {
            type Output = Expr<'m>;

            fn $name(self, other: Expr<'m>) -> Expr<'m> {
                Expr::from(self).binary(Binary::$function, other)
            }
        }
    )*};
}
operators!(Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide);

impl ops::Neg for Expr<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        self.apply(Unary::Negate)
    }
}

impl iter::Sum for Expr<'_> {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.reduce(|sum, term| sum + term).unwrap_or(0.0.into())
    }
}

impl<'a, 'm> iter::Sum<&'a Expr<'m>> for Expr<'m> {
    fn sum<I: Iterator<Item = &'a Self>>(terms: I) -> Self {
        terms.copied().sum()
    }
}
