//! A row's formula, with its linear part kept apart.

use varineq::expr::{Binary, Graph, Node};

/// A multiple of an expression, plus multiples of variables, plus a constant.
#[derive(Clone, Debug, Default)]
pub struct Body {
    /// The expression and its factor.
    pub expression: Option<(Node, f64)>,
    /// Each variable with its coefficient. No coefficient is 0.
    pub terms: Vec<(usize, f64)>,
    /// The constant.
    pub constant: f64,
}

impl Body {
    pub(crate) fn of(constant: f64) -> Self {
        Self { constant, ..Self::default() }
    }

    /// Makes `node` the expression, or the constant if it is one.
    pub fn set_expression(&mut self, graph: &Graph, node: Node) {
        match graph.as_constant(node) {
            Some(constant) => self.constant = constant,
            None => self.expression = Some((node, 1.0)),
        }
    }

    pub(crate) fn as_constant(&self) -> Option<f64> {
        (self.expression.is_none() && self.terms.is_empty()).then_some(self.constant)
    }

    /// The variable and its coefficient, if it is a·x + c.
    pub(crate) fn as_single(&self) -> Option<(usize, f64)> {
        match (self.expression, &self.terms[..]) {
            (None, &[term]) => Some(term),
            _ => None,
        }
    }

    #[must_use]
    pub(crate) fn plus(self, shift: f64) -> Self {
        Self { constant: self.constant + shift, ..self }
    }

    #[must_use]
    pub(crate) fn times(self, factor: f64) -> Self {
        self.map(|coefficient| coefficient * factor)
    }

    fn map(mut self, change: impl Fn(f64) -> f64) -> Self {
        let factors = self.expression.iter_mut().map(|(_, factor)| factor);
        let coefficients = self.terms.iter_mut().map(|(_, coefficient)| coefficient);
        factors.chain(coefficients).chain([&mut self.constant]).for_each(|a| *a = change(*a));
        self
    }

    /// What variable `j` is where this is 0. It must be among the terms, once.
    #[must_use]
    pub(crate) fn solved_for(mut self, j: usize) -> Self {
        let pivot: f64 = self.terms.extract_if(.., |term| term.0 == j).map(|term| term.1).sum();
        self.map(|coefficient| -coefficient / pivot)
    }

    pub(crate) fn value(&self, x: &[f64], values: impl Fn(Node) -> f64) -> f64 {
        let expression = self.expression.map(|(node, factor)| factor * values(node));
        let terms = self.terms.iter().map(|&(j, coefficient)| coefficient * x[j]);
        expression.into_iter().chain(terms).sum::<f64>() + self.constant
    }

    /// Adds the whole formula to the `graph`.
    pub fn node(&self, graph: &mut Graph) -> Node {
        let mut parts = Vec::from_iter(self.expression);
        parts.extend(self.terms.iter().map(|&(j, coefficient)| (graph.variable(j), coefficient)));
        parts.extend((self.constant != 0.0).then(|| (graph.constant(self.constant), 1.0)));
        let sum = parts.into_iter().fold(None, |sum, (node, factor)| {
            let factor = graph.constant(factor);
            let product = graph.binary(Binary::Multiply, factor, node);
            Some(sum.map_or(product, |sum| graph.binary(Binary::Add, sum, product)))
        });
        sum.unwrap_or_else(|| graph.constant(0.0))
    }
}
