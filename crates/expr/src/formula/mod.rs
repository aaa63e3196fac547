//! Models as text, with parameters and shared definitions.

mod order;
mod parser;

use foldhash::HashMap;

use self::order::in_order;
use self::parser::{Parser, Step, Symbol, continues_name, starts_name};
use crate::{Error, Graph, Node, Place, Tape, quoted};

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
        let names = self.names()?;
        let parse =
            |place, text| Parser::parse(text, &names).map_err(|cause| Error::at(place, cause));
        let bodies = self.definitions.iter().enumerate();
        let bodies = bodies.map(|(k, (_, text))| parse(Place::Definition(k), text));
        let bodies = bodies.collect::<Result<Vec<_>, _>>()?;
        let order = in_order(&bodies).map_err(|k| {
            let name = quoted(&self.definitions[k].0);
            Error::at(
                Place::DefinitionName(k),
                format!("the definition of {name} goes round in a circle"),
            )
        })?;

        let (mut graph, mut defined) = (Graph::new(), vec![None; bodies.len()]);
        for k in order {
            let node = build(&mut graph, &bodies[k], &defined);
            graph.label(node, format!("the definition {}", quoted(&self.definitions[k].0)));
            defined[k] = Some(node);
        }
        let mut components = Vec::with_capacity(n);
        for (k, (name, text)) in self.variables.iter().zip(&self.components).enumerate() {
            let node = build(&mut graph, &parse(Place::Component(k), text)?, &defined);
            graph.label(node, format!("the component of {}", quoted(name)));
            components.push(node);
        }
        graph.compile(&components)
    }

    fn names(&self) -> Result<HashMap<&str, Symbol>, Error> {
        let variables = self.variables.iter().enumerate();
        let variables = variables.map(|(k, name)| (Place::Variable(k), name, Symbol::Variable(k)));
        let definitions = self.definitions.iter().enumerate();
        let definitions = definitions
            .map(|(k, (name, _))| (Place::DefinitionName(k), name, Symbol::Definition(k)));
        let parameters = self.parameters.iter().enumerate();
        let parameters = parameters
            .map(|(k, (name, value))| (Place::Parameter(k), name, Symbol::Number(*value)));

        let mut names = HashMap::default();
        for (place, name, symbol) in variables.chain(definitions).chain(parameters) {
            let cause = if !name.starts_with(starts_name) || !name.chars().all(continues_name) {
                format!(
                    "{} is no name for a formula: use a letter, then letters, digits and _",
                    quoted(name)
                )
            } else if names.insert(name.as_str(), symbol).is_some() {
                format!("the name {} is given twice", quoted(name))
            } else if let Symbol::Number(value) = symbol
                && !value.is_finite()
            {
                format!("the parameter {} is {value}, but must be finite", quoted(name))
            } else {
                continue;
            };
            return Err(Error::at(place, cause));
        }
        Ok(names)
    }
}

/// Adds one parsed formula to `graph`. The definitions that it uses must be `defined`.
fn build(graph: &mut Graph, steps: &[Step], defined: &[Option<Node>]) -> Node {
    let mut stack = Vec::new();
    let pop = |stack: &mut Vec<Node>| stack.pop().expect("operands come before their operation");
    for &step in steps {
        let node = match step {
            Step::Push(Symbol::Variable(j)) => graph.variable(j),
            Step::Push(Symbol::Number(value)) => graph.constant(value),
            Step::Push(Symbol::Definition(k)) => defined[k].expect("definitions are in order"),
            Step::Unary(function) => graph.unary(function, pop(&mut stack)),
            Step::Binary(function) => {
                let (b, a) = (pop(&mut stack), pop(&mut stack));
                graph.binary(function, a, b)
            }
        };
        stack.push(node);
    }
    pop(&mut stack)
}
