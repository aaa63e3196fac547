//! Compiling.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use varineq::expr::symbolic::{Functions, View};
use varineq::expr::{Binary, Graph, Node, Tape};
use varineq::lowered::Role;
use varineq_kernels::factor::Orderings;

use crate::draft::{Draft, Duty, Kind};
use crate::error::{Error, mistake};
use crate::lower::{Simplices, System, row_of_slope};

/// A model that is ready to be solved, for any values of its parameters. Clones share everything.
#[derive(Clone, Debug)]
pub struct Compiled(pub(crate) Arc<Programs>);

#[derive(Debug)]
pub(crate) struct Programs {
    pub system: Arc<System>,
    pub roles: Arc<[Role]>,
    pub simplices: Simplices,
    /// F.
    pub tape: Tape,
    /// The lower and the upper bound of each unknown of the statement.
    pub bounds: Functions,
    /// The values of all families.
    pub values: Functions,
    /// The row of each slope, and then each sum, from the unknowns of the statement.
    pub added: Functions,
    pub kink_weights: Functions,
    /// The factors of [`System::weighted`].
    pub weights: OnceLock<Vec<f64>>,
    pub orderings: Orderings,
    // These are made when they are first needed.
    as_seen: OnceLock<Tape>,
    on_simplices: OnceLock<Tape>,
    rows: OnceLock<Functions>,
    sides: OnceLock<Functions>,
}

impl Compiled {
    #[doc(hidden)]
    pub fn new(draft: Draft) -> Result<Self, Error> {
        let mut system = System::new(draft)?;
        let graph = &mut system.draft.algebra.graph;
        let mut added = Vec::from_iter(system.kinks.iter().map(|&kink| row_of_slope(graph, kink)));
        added.extend(&system.sums);
        let values = named_nodes(&mut system.draft);
        let system = Arc::new(system);
        let (graph, stated) = (system.graph(), system.stated());
        let bounds =
            Vec::from_iter(system.draft.unknowns.iter().flat_map(|unknown| unknown.bounds));
        let kink_weights = Vec::from_iter(system.kink_weights.iter().map(|term| term.2));
        let functions = |inputs: usize, outputs: &[Node]| {
            Functions::new(graph, inputs, outputs).map_err(mistake)
        };
        let (weights, orderings, as_seen, on_simplices, rows, sides) = Default::default();
        Ok(Self(Arc::new(Programs {
            roles: system.roles.clone().into(),
            simplices: Simplices::of(&system),
            tape: graph.compile(&system.rows).map_err(mistake)?.named(system.clone()),
            bounds: functions(0, &bounds)?,
            values: functions(stated, &values)?,
            added: functions(stated + system.kinks.len(), &added)?,
            kink_weights: functions(stated + system.kinks.len(), &kink_weights)?,
            system,
            weights,
            orderings,
            as_seen,
            on_simplices,
            rows,
            sides,
        })))
    }

    /// The statement.
    #[doc(hidden)]
    pub fn draft(&self) -> &Draft {
        &self.0.system.draft
    }

    /// The number of unknowns: variables, multipliers, and those that stand for kinks and long sums.
    #[doc(hidden)]
    pub fn dim(&self) -> usize {
        self.0.roles.len()
    }

    /// F for the stated parameters.
    #[doc(hidden)]
    pub fn operator(&self) -> Tape {
        let (mut tape, mut parameters) = (self.0.tape.clone(), self.draft().parameters.clone());
        parameters.resize(parameters.len() + self.0.system.weighted.len(), 1.0);
        tape.set_parameters(&parameters);
        tape
    }
}

/// The expression of each entry of each family.
fn named_nodes(draft: &mut Draft) -> Vec<Node> {
    let mut nodes = Vec::new();
    for family in &draft.families {
        let entries = family.entries.clone();
        match family.kind {
            Kind::Players => {
                nodes.extend(draft.objectives[entries].iter().flatten().map(|own| own.0))
            }
            Kind::Parameters => nodes.extend(entries.map(|k| draft.algebra.graph.parameter(k))),
            Kind::Definitions => nodes.extend(&draft.definitions[entries]),
            Kind::Variables | Kind::Constraints => {
                nodes.extend(draft.unknowns[entries].iter().map(|own| own.node))
            }
        }
    }
    nodes
}

/// The content of a `cell`, which `make` gives if it is empty.
fn kept<T>(
    cell: &OnceLock<T>,
    make: impl FnOnce() -> Result<T, varineq::expr::Error>,
) -> Result<&T, Error> {
    match cell.get() {
        Some(known) => Ok(known),
        None => make().map(|made| cell.get_or_init(|| made)).map_err(mistake),
    }
}

impl Programs {
    /// F as [`Players::as_seen`](varineq::lowered::Players::as_seen) wants it.
    pub fn as_seen(&self) -> Result<&Tape, Error> {
        let (system, is_given) =
            (&self.system, |graph: &Graph, node| matches!(graph.view(node), View::Given(_)));
        kept(&self.as_seen, || {
            let mut nodes = (0..system.graph().size()).filter_map(|k| system.graph().node(k));
            if system.kinks.is_empty() && !nodes.any(|node| is_given(system.graph(), node)) {
                return Ok(self.tape.clone());
            }
            let mut graph = system.graph().clone();
            let slopes = HashMap::<_, _>::from_iter(
                system.kinks_in_rows.iter().copied().zip(system.stated()..),
            );
            let rows =
                graph.substitute(&system.rows, |graph, node, copy| match slopes.get(&node) {
                    Some(&slope) => along_slope(graph, copy, slope),
                    None if is_given(graph, node) => graph.frozen(copy),
                    None => copy,
                });
            graph.compile(&rows)
        })
    }

    /// F without the multipliers of the simplices, in this `order` of the other unknowns.
    pub fn on_simplices(&self, order: &[usize]) -> Result<&Tape, Error> {
        kept(&self.on_simplices, || {
            let (mut graph, mut positions) =
                (self.system.graph().clone(), vec![None; self.roles.len()]);
            order.iter().enumerate().for_each(|(k, &j)| positions[j] = Some(k));
            let rows = Vec::from_iter(order.iter().map(|&j| self.system.rows[j]));
            let rows = graph.substitute(&rows, |graph, node, copy| match graph.view(node) {
                View::Variable(j) if positions[j].is_none() => graph.constant(0.0),
                _ => copy,
            });
            graph.compile_renumbered(&rows, |j| positions[j].unwrap_or(usize::MAX))
        })
    }

    /// F, for its slopes by the parameters.
    pub fn rows(&self) -> Result<&Functions, Error> {
        kept(&self.rows, || {
            Functions::new(self.system.graph(), self.roles.len(), &self.system.rows)
        })
    }

    /// The two sides of each pair.
    pub fn sides(&self) -> Result<&Functions, Error> {
        kept(&self.sides, || {
            let sides =
                self.system.draft.unknowns.iter().filter_map(|unknown| match unknown.duty {
                    Duty::Paired(sides) => sides.map(|sides| [sides.left, sides.right]),
                    _ => None,
                });
            Functions::new(
                self.system.graph(),
                self.system.stated(),
                &Vec::from_iter(sides.flatten()),
            )
        })
    }
}

/// The value of the `kink`, which changes by s·du for |u|, and else by s·da + (1 − s)·db. The `slope` s is an unknown.
fn along_slope(graph: &mut Graph, kink: Node, slope: usize) -> Node {
    let Some([a, b]) = graph.view(kink).operands() else { return kink };
    let (mut sum, slope, one) = (graph.frozen(kink), graph.variable(slope), graph.constant(1.0));
    let rest = matches!(graph.view(kink), View::Binary(..))
        .then(|| (b, graph.binary(Binary::Subtract, one, slope)));
    for (operand, weight) in [(a, slope)].into_iter().chain(rest) {
        let frozen = graph.frozen(operand);
        let change = graph.binary(Binary::Subtract, operand, frozen);
        let term = graph.binary(Binary::Multiply, weight, change);
        sum = graph.binary(Binary::Add, sum, term);
    }
    sum
}
