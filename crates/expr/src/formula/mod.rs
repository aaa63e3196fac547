//! Models as text, with parameters and shared definitions.

mod order;
mod parser;
mod scope;

pub use self::scope::Scope;
use crate::{Error, Graph, Place, Tape, quoted};

/// An operator with one formula for each of its named variables.
///
/// Formulas have numbers, `+ - * /`, `^` or `**`, brackets, `pi`, `e`, and the functions `abs`,
/// `sign`, `sqrt`, `exp`, `ln`, `log` (also natural), `log2`, `log10`, `sin`, `cos`, `tan`, `asin`,
/// `acos`, `atan`, `sinh`, `cosh`, `tanh`, `pow`, `min` and `max`. Powers bind first and from the
/// right: `-x^2` is −(x²). Brackets, signs and powers may be nested 200 deep.
#[derive(Clone, Debug)]
pub struct Formulas {
    variables: Vec<String>,
    components: Vec<String>,
    parameters: Vec<(String, f64)>,
    definitions: Vec<(String, String)>,
}

impl Formulas {
    /// From the names of the `variables` and the formulas of F's `components`, in the same order.
    pub fn new(
        variables: impl IntoIterator<Item: AsRef<str>>,
        components: impl IntoIterator<Item: AsRef<str>>,
    ) -> Self {
        Self {
            variables: variables.into_iter().map(|name| name.as_ref().into()).collect(),
            components: components.into_iter().map(|text| text.as_ref().into()).collect(),
            parameters: Vec::new(),
            definitions: Vec::new(),
        }
    }

    /// Gives a number a name.
    #[must_use]
    pub fn parameter(mut self, name: impl Into<String>, value: f64) -> Self {
        self.parameters.push((name.into(), value));
        self
    }

    /// Gives a formula a name. Definitions may use one another in any order, but not in a circle.
    #[must_use]
    pub fn definition(mut self, name: impl Into<String>, formula: impl Into<String>) -> Self {
        self.definitions.push((name.into(), formula.into()));
        self
    }

    /// The operator, or the first mistake.
    pub fn compile(&self) -> Result<Tape, Error> {
        let (n, m) = (self.variables.len(), self.components.len());
        if n != m {
            let cause = format!(
                "there are {n} variables and {m} components, but each needs one of the other"
            );
            return Err(Error::new(cause));
        }
        let mut graph = Graph::new();
        let mut known = Vec::from_iter(
            (self.variables.iter().enumerate())
                .map(|(k, name)| (Place::Variable(k), &name[..], graph.variable(k))),
        );
        for (k, (name, value)) in self.parameters.iter().enumerate() {
            if !value.is_finite() {
                let cause =
                    format!("the parameter {} is {value}, but must be finite", quoted(name));
                return Err(Error::at(Place::Parameter(k), cause));
            }
            known.push((Place::Parameter(k), name, graph.constant(*value)));
        }
        let definitions =
            Vec::from_iter(self.definitions.iter().map(|own| (&own.0[..], &own.1[..])));
        let scope = Scope::new(&mut graph, &known, &definitions)?;
        let mut components = Vec::with_capacity(n);
        for (k, (name, text)) in self.variables.iter().zip(&self.components).enumerate() {
            let node = scope
                .build(&mut graph, text)
                .map_err(|cause| Error::at(Place::Component(k), cause))?;
            graph.label(node, format!("the component of {}", quoted(name)));
            components.push(node);
        }
        graph.compile(&components)
    }
}
