//! A problem that is stated by its `[[players]]`, `[[constraints]]` and `[[pairs]]`.

use varineq_expr::symbolic::Scope;
use varineq_expr::{Node, Place};
use varineq_model::Compiled;
use varineq_model::draft::{Draft, Kind, Relations, Sense, Whose};

use super::document::{Placed, Source, Table, Value};
use super::parameters::{Named, Replacements};
use crate::error::{Fault, quoted};
use crate::input::number::Range;

/// The signs of a relation, the longer spellings first. Each says whether it is an equation, and whether its
/// left side is the larger.
const SIGNS: [(&str, bool, bool); 6] = [
    ("<=", false, false),
    (">=", false, true),
    ("==", true, false),
    ("≤", false, false),
    ("≥", false, true),
    ("=", true, false),
];

struct Variable<'a> {
    name: Placed<'a>,
    node: Node,
    bounds: [Option<Bound<'a>>; 2],
}

#[derive(Clone, Copy)]
enum Bound<'a> {
    Number(f64),
    Formula(Value<'a>),
}

/// What a formula is for. Formulas are read once all names are known.
enum Purpose<'a> {
    Objective(u32, Sense),
    Pair(Node),
    Constraint { name: &'a str, owner: Option<Value<'a>>, shared: Option<Value<'a>> },
}

struct Statement<'a> {
    source: Source<'a>,
    draft: Draft,
    variables: Vec<Variable<'a>>,
    multipliers: Vec<(Placed<'a>, Node)>,
    formulas: Vec<(Value<'a>, Purpose<'a>)>,
}

/// The model in the `root` of a file. Its unknowns are the variables in the order of the file, and then the multipliers.
pub(super) fn read<'a>(
    root: &mut Table<'a>,
    replacements: Replacements<'_>,
) -> Result<Compiled, Fault> {
    let (draft, variables, multipliers, formulas) = Default::default();
    let mut own = Statement { source: root.source, draft, variables, multipliers, formulas };
    type Declare<'a> = fn(&mut Statement<'a>, &mut Table<'a>) -> Result<(), Fault>;
    let kinds: [(_, Declare<'a>); 3] = [
        ("players", Statement::player),
        ("pairs", Statement::pair),
        ("constraints", Statement::constraint),
    ];
    for (key, declare) in kinds {
        for value in root.optional(key, Value::tables)?.unwrap_or_default() {
            value.table(|table| declare(&mut own, table))?;
        }
    }
    let named = Named::read(root, replacements)?;
    named.check_memory(own.formulas.iter().filter_map(|formula| formula.0.text().ok()))?;
    let scope = own.scope(&named)?;
    own.bound_variables(&scope)?;
    for (formula, purpose) in std::mem::take(&mut own.formulas) {
        own.state(&scope, formula, purpose)?;
    }
    Compiled::new(own.draft).map_err(Fault::new)
}

impl<'a> Statement<'a> {
    fn player(&mut self, table: &mut Table<'a>) -> Result<(), Fault> {
        let name = table.require("name")?;
        let player =
            self.draft.players(name.text()?, Vec::new()).map_err(|error| name.located(error))?;
        let names = table.require("variables")?.each(Value::placed)?;
        self.add_variables(table, names, Some(player))?;
        let (formula, sense) = match (table.get("maximize"), table.get("minimize")) {
            (Some(formula), None) => (formula, Sense::Maximize),
            (None, Some(formula)) => (formula, Sense::Minimize),
            _ => return Err(table.fault("a player needs exactly one of `maximize` and `minimize`")),
        };
        self.formulas.push((formula, Purpose::Objective(player, sense)));
        Ok(())
    }

    fn pair(&mut self, table: &mut Table<'a>) -> Result<(), Fault> {
        let (name, first) = (table.require("variable")?.placed()?, self.variables.len());
        self.add_variables(table, vec![name], None)?;
        self.formulas.push((table.require("formula")?, Purpose::Pair(self.variables[first].node)));
        Ok(())
    }

    fn constraint(&mut self, table: &mut Table<'a>) -> Result<(), Fault> {
        let name = table.require("name")?.placed()?;
        let node =
            self.draft.multiplier(name.1).map_err(|error| self.source.fault(name.0, error))?;
        // A constraint may have any name, but then its multiplier cannot stand in a formula.
        self.multipliers.extend(Scope::is_name(name.1).then_some((name, node)));
        let purpose = Purpose::Constraint {
            name: name.1,
            owner: table.get("owner"),
            shared: table.get("shared"),
        };
        self.formulas.push((table.require("formula")?, purpose));
        Ok(())
    }

    /// Adds variables with these `names`, and with the bounds and the start in the `table`.
    fn add_variables(
        &mut self,
        table: &mut Table<'a>,
        names: Vec<Placed<'a>>,
        owner: Option<u32>,
    ) -> Result<(), Fault> {
        let [lower, upper] = ["lower", "upper"]
            .map(|key| table.optional(key, |value| value.for_each(names.len(), bound)));
        let (ends, starts) = (
            [lower?, upper?],
            table.optional("start", |value| value.for_each(names.len(), Value::number))?,
        );
        let [below, above] =
            [f64::NEG_INFINITY, f64::INFINITY].map(|end| [self.draft.algebra.graph.constant(end)]);
        for (k, name) in names.into_iter().enumerate() {
            let (owner, start) = (
                owner.as_ref().map(std::slice::from_ref),
                starts.as_ref().map_or(&[][..], |all| &all[k..=k]),
            );
            let nodes = self.draft.variables(name.1, Vec::new(), owner, [&below, &above], start);
            let node = nodes.map_err(|error| self.source.fault(name.0, error))?[0];
            self.variables.push(Variable {
                name,
                node,
                bounds: ends.each_ref().map(|all| all.as_ref().map(|all| all[k])),
            });
        }
        Ok(())
    }

    /// Adds the parameters and the definitions, and returns all names that a formula may use.
    fn scope(&mut self, named: &Named<'a>) -> Result<Scope<'a>, Fault> {
        let source = self.source;
        let unknowns = Vec::from_iter(
            self.variables.iter().map(|own| (own.name, own.node)).chain(self.multipliers.drain(..)),
        );
        let mut known = Vec::from_iter(
            unknowns
                .iter()
                .enumerate()
                .map(|(k, &(name, node))| (Place::Variable(k), name.1, node)),
        );
        for (k, &((offset, name), value)) in named.parameters.iter().enumerate() {
            let nodes = self
                .draft
                .parameters(name, Vec::new(), &[value])
                .map_err(|error| source.fault(offset, error))?;
            known.push((Place::Parameter(k), name, nodes[0]));
        }
        let definitions = Vec::from_iter(named.definitions.iter().map(|own| (own.0.1, own.1.1)));
        let scope =
            Scope::new(&mut self.draft.algebra.graph, &known, &definitions).map_err(|error| {
                let offset = match error.place() {
                    Some(Place::Variable(k)) => Some(unknowns[k].0.0),
                    place => place.and_then(|place| named.offset(place)),
                };
                source.fault(offset.unwrap_or(0), error)
            })?;
        for &((offset, name), _) in &named.definitions {
            let node = scope
                .build(&mut self.draft.algebra.graph, name)
                .map_err(|cause| source.fault(offset, cause))?;
            self.draft
                .define(name, Vec::new(), &[node])
                .map_err(|error| source.fault(offset, error))?;
        }
        Ok(scope)
    }

    fn bound_variables(&mut self, scope: &Scope<'_>) -> Result<(), Fault> {
        for Variable { name, node, bounds: [lower, upper] } in std::mem::take(&mut self.variables) {
            let mut end = |bound: Option<Bound<'_>>, otherwise: f64| match bound
                .unwrap_or(Bound::Number(otherwise))
            {
                Bound::Number(value) => Ok(self.draft.algebra.graph.constant(value)),
                Bound::Formula(formula) => self.build(scope, formula, formula.text()?),
            };
            let bounds = [end(lower, f64::NEG_INFINITY)?, end(upper, f64::INFINITY)?];
            self.draft
                .amend(node, Some(bounds), None)
                .map_err(|error| self.source.fault(name.0, error))?;
        }
        Ok(())
    }

    fn state(
        &mut self,
        scope: &Scope<'_>,
        formula: Value<'_>,
        purpose: Purpose<'_>,
    ) -> Result<(), Fault> {
        let stated = match purpose {
            Purpose::Objective(player, sense) => {
                let node = self.build(scope, formula, formula.placed()?.1)?;
                self.draft.objectives(&[player], &[node], sense)
            }
            Purpose::Pair(variable) => {
                let ([left, right], is_equation) = &self.relation(scope, formula)?;
                self.draft.pairs(&[variable], Relations { left, right, is_equation: *is_equation })
            }
            Purpose::Constraint { name, owner, shared } => {
                let ([left, right], is_equation) = &self.relation(scope, formula)?;
                let players;
                let whose = match (owner, shared.filter(|shared| shared.as_flag() != Some(false))) {
                    (None, None) => Whose::Evident,
                    (Some(owner), Some(_)) => {
                        return Err(owner.fault("a constraint cannot be `shared` too"));
                    }
                    (Some(owner), None) => {
                        players = vec![self.player_called(owner)?];
                        Whose::Owners(&players)
                    }
                    (None, Some(shared)) if shared.as_flag().is_some() => Whose::Shared(None),
                    (None, Some(shared)) => {
                        players = shared.list(|name| self.player_called(name))?;
                        Whose::Shared(Some(&players))
                    }
                };
                self.draft.constrain(
                    name,
                    Relations { left, right, is_equation: *is_equation },
                    whose,
                )
            }
        };
        stated.map_err(|error| formula.located(error))
    }

    fn player_called(&self, name: Value<'_>) -> Result<u32, Fault> {
        let family = self.draft.find(name.text()?, "player", |kind| kind == Kind::Players);
        Ok(family.map_err(|error| name.fault(error))?.entries.start as u32)
    }

    /// The node for the `text`, which is all of the `formula` or one side of it.
    fn build(&mut self, scope: &Scope<'_>, formula: Value<'_>, text: &str) -> Result<Node, Fault> {
        scope.build(&mut self.draft.algebra.graph, text).map_err(|cause| formula.fault(cause))
    }

    /// The smaller side and the larger one, and whether they are equal.
    fn relation(
        &mut self,
        scope: &Scope<'_>,
        formula: Value<'_>,
    ) -> Result<([[Node; 1]; 2], bool), Fault> {
        let (text, is_sign) = (formula.text()?, |c: char| "<>=≤≥".contains(c));
        let split = |&(sign, is_equation, is_reversed): &(&str, bool, bool)| {
            let (left, right) = text.split_once(sign)?;
            let sides = if is_reversed { [right, left] } else { [left, right] };
            (!left.contains(is_sign) && !right.contains(is_sign)).then_some((sides, is_equation))
        };
        let Some(([left, right], is_equation)) = SIGNS.iter().find_map(split) else {
            return Err(
                formula.fault(format!("{} needs exactly one of <=, >= and =", quoted(text)))
            );
        };
        Ok((
            [
                [self.build(scope, formula, left.trim())?],
                [self.build(scope, formula, right.trim())?],
            ],
            is_equation,
        ))
    }
}

fn bound(value: Value<'_>) -> Result<Bound<'_>, Fault> {
    match value.is_formula(Range::Bounds) {
        true => Ok(Bound::Formula(value)),
        false => value.number_in(Range::Bounds).map(Bound::Number),
    }
}
