//! The names that formulas may use.

use foldhash::HashMap;

use super::order::in_order;
use super::parser::{Parser, Step, Symbol, continues_name, starts_name};
use crate::{Error, Graph, Node, Place, quoted};

/// Named expressions of one graph.
#[derive(Debug)]
pub struct Scope<'a> {
    names: HashMap<&'a str, Symbol>,
    defined: Vec<Option<Node>>,
}

impl<'a> Scope<'a> {
    /// From the names that are `known` already, and `definitions` that may use them and one another.
    pub fn new(
        graph: &mut Graph,
        known: &[(Place, &'a str, Node)],
        definitions: &[(&'a str, &'a str)],
    ) -> Result<Self, Error> {
        let known = known.iter().map(|&(place, name, node)| (place, name, Symbol::Known(node)));
        let own = definitions.iter().enumerate();
        let own =
            own.map(|(k, &(name, _))| (Place::DefinitionName(k), name, Symbol::Definition(k)));
        let mut names = HashMap::default();
        for (place, name, symbol) in known.chain(own) {
            let cause = if !Self::is_name(name) {
                format!(
                    "{} is no name for a formula: use a letter, then letters, digits and _",
                    quoted(name)
                )
            } else if names.insert(name, symbol).is_some() {
                format!("the name {} is given twice", quoted(name))
            } else {
                continue;
            };
            return Err(Error::at(place, cause));
        }

        let parse = |(k, &(_, text))| {
            Parser::parse(text, &names).map_err(|cause| Error::at(Place::Definition(k), cause))
        };
        let bodies = definitions.iter().enumerate().map(parse).collect::<Result<Vec<_>, _>>()?;
        let order = in_order(&bodies).map_err(|k| {
            let cause =
                format!("the definition of {} goes round in a circle", quoted(definitions[k].0));
            Error::at(Place::DefinitionName(k), cause)
        })?;
        let mut defined = vec![None; bodies.len()];
        for k in order {
            let node = build(graph, &bodies[k], &defined);
            graph.label(node, format!("the definition {}", quoted(definitions[k].0)));
            defined[k] = Some(node);
        }
        Ok(Self { names, defined })
    }

    /// Whether a formula could mention `text`.
    pub fn is_name(text: &str) -> bool {
        text.starts_with(starts_name) && text.chars().all(continues_name)
    }

    /// Adds the formula `text` to the `graph`, or says what is wrong with it.
    pub fn build(&self, graph: &mut Graph, text: &str) -> Result<Node, String> {
        Parser::parse(text, &self.names).map(|steps| build(graph, &steps, &self.defined))
    }
}

/// Adds one parsed formula to `graph`. The definitions that it uses must be `defined`.
fn build(graph: &mut Graph, steps: &[Step], defined: &[Option<Node>]) -> Node {
    let mut stack = Vec::new();
    let pop = |stack: &mut Vec<Node>| stack.pop().expect("operands come before their operation");
    for &step in steps {
        let node = match step {
            Step::Push(Symbol::Known(node)) => node,
            Step::Push(Symbol::Number(value)) => graph.constant(value),
            Step::Push(Symbol::Definition(k)) => defined[k].expect("definitions are in order"),
            Step::Unary(function) => graph.unary(function, pop(&mut stack)),
            Step::Given => graph.given(pop(&mut stack)),
            Step::Binary(function) => {
                let (b, a) = (pop(&mut stack), pop(&mut stack));
                graph.binary(function, a, b)
            }
        };
        stack.push(node);
    }
    pop(&mut stack)
}
