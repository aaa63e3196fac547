//! The conditions of a model as an operator on a box.
//!
//! The *square* form gives each variable one row. It leaves out the *side conditions*: equations beyond
//! the number of variables, inequalities, and that an equation must hold even where its variable is at a
//! bound. The *whole* form adds each of them as a row, for a new variable that no row uses. Its solutions
//! are exactly the model's, but its Jacobian is singular, so it is slower to solve.

use varineq::{BoxSet, Jacobian, Operator};
use varineq_expr::{Graph, Node, Tape};

use super::body::Body;
use super::conditions::{Condition, Conditions, Obstacle, Role};
use super::file::{FREE, File, Interval};
use super::matching::{self, Slopes};
use super::names::Names;
use super::start;

/// A Jacobian with more entries than this, and than so many for each row, is not worth a matching.
const SPARSE: [usize; 2] = [1 << 20, 32];

/// One component of the operator.
#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    node: Node,
    bounds: Interval,
    /// For an equation or an inequality, its row in the file and the sign that it has here.
    pub source: Option<(usize, f64)>,
}

pub(super) struct Form {
    pub tape: Tape,
    pub set: BoxSet,
    pub rows: Vec<Row>,
}

pub(super) struct System {
    graph: Graph,
    zero: Node,
    /// The variables of the file that remain.
    pub kept: Vec<usize>,
    /// The position of each variable of the file among those.
    positions: Vec<usize>,
    bounds: Vec<Interval>,
    definitions: Vec<(usize, Body)>,
    square: Vec<Row>,
    /// The rows that the square form lacks altogether.
    left_out: Vec<Row>,
    /// The points to start from, in turn.
    pub starts: Vec<Vec<f64>>,
}

impl System {
    pub fn new(mut file: File, names: &Names) -> Result<Self, Obstacle> {
        let mut conditions = Conditions::new(&mut file, names)?;
        let mut equations = conditions.take_equations();
        let Conditions { mut roles, mut bounds, mut definitions, mut spare, inequalities, .. } =
            conditions;
        let unpaired = roles.iter().filter(|role| matches!(role, Role::Unpaired)).count();
        let lacking = unpaired.saturating_sub(equations.len());
        if lacking > spare.len() {
            return Err(Obstacle::Refusal(too_few(&roles, equations.len() + spare.len(), names)));
        }
        equations.extend(spare.drain(..lacking));

        // The solver needs a variable, and the last one to be defined is then a constant.
        if definitions.len() == roles.len() {
            let last = definitions.pop().and_then(|(j, body)| {
                Some((j, body.as_constant().filter(|value| value.is_finite())?))
            });
            let (j, value) =
                last.ok_or(Obstacle::Refusal("the model has no variable to solve for".into()))?;
            (roles[j], bounds[j]) = (Role::Fixed, [value.clamp(bounds[j][0], bounds[j][1]); 2]);
        }
        let kept = Vec::from_iter((0..roles.len()).filter(|&j| !matches!(roles[j], Role::Defined)));
        let mut positions = vec![usize::MAX; roles.len()];
        kept.iter().enumerate().for_each(|(k, &j)| positions[j] = k);
        let (square, left_out, starts) = Default::default();
        let mut own = Self {
            zero: file.graph.constant(0.0),
            graph: file.graph,
            kept,
            positions,
            bounds,
            definitions,
            square,
            left_out,
            starts,
        };
        let mut paired = Vec::new();
        for (j, role) in roles.iter().enumerate().filter(|(_, role)| !matches!(role, Role::Defined))
        {
            paired.push(!matches!(role, Role::Unpaired));
            let node = match role {
                Role::Paired(condition) => own.row(condition, FREE, names).node,
                _ => own.zero,
            };
            own.square.push(Row { node, bounds: own.bounds[j], source: None });
        }
        let plain = Vec::from_iter(equations.iter().map(|equation| own.row(equation, FREE, names)));
        own.starts = own.choose_starts(&file.start, &plain);

        let mut equations = Vec::from_iter(equations.into_iter().map(Some));
        for (k, matched, sign) in own.match_equations(&paired, &plain) {
            let bounds = own.square[k].bounds;
            own.square[k] = match equations[matched].take() {
                Some(equation) if sign < 0.0 => own.row(&equation.turned(), bounds, names),
                _ => Row { bounds, ..plain[matched] },
            };
        }
        let surplus = equations.into_iter().flatten().chain(spare).map(|equation| (equation, FREE));
        let sides =
            surplus.chain(inequalities.into_iter().map(|inequality| (inequality, [0.0, FREE[1]])));
        own.left_out =
            sides.map(|(condition, bounds)| own.row(&condition, bounds, names)).collect();
        Ok(own)
    }

    fn row(&mut self, condition: &Condition, bounds: Interval, names: &Names) -> Row {
        let node = condition.body.node(&mut self.graph);
        self.graph.label(node, names.row(condition.row));
        Row { node, bounds, source: Some((condition.row, condition.sign)) }
    }

    fn choose_starts(&self, given: &[Option<f64>], equations: &[Row]) -> Vec<Vec<f64>> {
        let is_defined = |x: &[f64]| {
            let values = self.graph.values(x);
            self.square.iter().chain(equations).all(|row| values(row.node).is_finite())
        };
        let given = Vec::from_iter(
            given
                .iter()
                .zip(&self.positions)
                .map(|(given, &k)| given.or((k == usize::MAX).then_some(0.0))),
        );
        start::starts(&given, &self.bounds, is_defined)
            .iter()
            .map(|all| self.restrict(all))
            .collect()
    }

    /// For each variable that is not `paired`: its position, one of the `equations`, and a sign.
    fn match_equations(&self, paired: &[bool], equations: &[Row]) -> Vec<(usize, usize, f64)> {
        if !paired.contains(&false) {
            return Vec::new();
        }
        let (rows, mut count) = ([&self.square, equations].concat(), 0..);
        let slopes = self.slopes(&rows).unwrap_or_else(|| vec![Slopes::new(); rows.len()]);
        // The rows of the pairs, and then the equations.
        let slopes = Vec::from_iter(
            slopes
                .into_iter()
                .enumerate()
                .filter(|(k, _)| paired.get(*k) != Some(&false))
                .map(|row| row.1),
        );
        let partners =
            Vec::from_iter(paired.iter().map(|&paired| if paired { count.next() } else { None }));
        let matched = matching::complete(&slopes, &partners).into_iter().enumerate();
        matched
            .filter_map(|(k, (row, sign))| Some((k, row.checked_sub(count.start)?, sign)))
            .collect()
    }

    /// The Jacobian of the `rows` at the last start, which is the least likely to be singular.
    fn slopes(&self, rows: &[Row]) -> Option<Vec<Slopes>> {
        let mut tape = self.compile(rows).ok()?;
        let pattern = tape
            .pattern()
            .filter(|pattern| pattern.entries() <= SPARSE[0].max(SPARSE[1] * rows.len()))?;
        let (mut jacobian, mut x) = (Jacobian::new(pattern), self.starts.last()?.clone());
        x.resize(rows.len(), 0.0);
        jacobian.evaluate(&mut tape, &x).ok()?;
        jacobian
            .values_mut()
            .iter_mut()
            .filter(|slope| !slope.is_finite())
            .for_each(|slope| *slope = 0.0);
        let row = |i| {
            let (columns, values) = jacobian.row(i);
            columns.iter().map(|&j| j as usize).zip(values.iter().copied()).collect()
        };
        Some((0..rows.len()).map(row).collect())
    }

    fn compile(&self, rows: &[Row]) -> Result<Tape, varineq_expr::Error> {
        let nodes = Vec::from_iter(rows.iter().map(|row| row.node));
        self.graph.compile_renumbered(&nodes, |j| self.positions[j])
    }

    fn form(&self, rows: Vec<Row>) -> Result<Form, String> {
        let [lower, upper] =
            [0, 1].map(|side| Vec::from_iter(rows.iter().map(|row| row.bounds[side])));
        let set = BoxSet::new(lower, upper).map_err(|error| error.to_string())?;
        Ok(Form { tape: self.compile(&rows).map_err(|error| error.to_string())?, set, rows })
    }

    pub fn square(&self) -> Result<Form, String> {
        self.form(self.square.clone())
    }

    /// The rows of the whole form, unless it is the square one.
    fn all_rows(&self) -> Option<Vec<Row>> {
        let (mut rows, mut sides) = (self.square.clone(), self.left_out.clone());
        for row in rows.iter_mut().filter(|row| row.source.is_some() && row.bounds != FREE) {
            sides.push(Row { bounds: FREE, ..*row });
            (row.node, row.source) = (self.zero, None);
        }
        (!sides.is_empty()).then(|| [rows, sides].concat())
    }

    pub fn whole(&self) -> Result<Option<Form>, String> {
        self.all_rows().map(|rows| self.form(rows)).transpose()
    }

    /// The whole form with 0 for each row that is no side condition.
    pub fn sides(&self) -> Result<Option<Form>, String> {
        let Some(mut rows) = self.all_rows() else { return Ok(None) };
        rows[..self.kept.len()].iter_mut().for_each(|row| row.node = self.zero);
        self.form(rows).map(Some)
    }

    /// Whether the square form at `x` leaves any condition out.
    pub fn has_side_conditions_at(&self, x: &[f64]) -> bool {
        let is_held = |(row, x): (&Row, &f64)| row.source.is_some() && row.bounds.contains(x);
        !self.left_out.is_empty() || self.square.iter().zip(x).any(is_held)
    }

    /// The number of variables in the file.
    pub fn variables(&self) -> usize {
        self.positions.len()
    }

    /// Those that remain, of all the variables of the file.
    pub fn restrict(&self, all: &[f64]) -> Vec<f64> {
        self.kept.iter().map(|&j| all[j]).collect()
    }

    /// All the variables of the file, from a point of either form.
    pub fn restore(&self, x: &[f64]) -> Vec<f64> {
        let mut all = vec![0.0; self.variables()];
        self.kept.iter().zip(x).for_each(|(&j, &x)| all[j] = x);
        let values = self.graph.values(&all);
        for (j, body) in self.definitions.iter().rev() {
            let value = Some(body.value(&all, &values)).filter(|value| value.is_finite());
            all[*j] = value.unwrap_or(0.0).clamp(self.bounds[*j][0], self.bounds[*j][1]) + 0.0;
        }
        all
    }
}

fn too_few(roles: &[Role], equations: usize, names: &Names) -> String {
    let unpaired = Vec::from_iter((0..roles.len()).filter(|&j| matches!(roles[j], Role::Unpaired)));
    format!(
        "the model has too few equations (equations: {equations}; variables in no complementarity condition: {}, \
         such as {}); add equations, or fix variables",
        unpaired.len(),
        names.variable(unpaired[unpaired.len() - 1])
    )
}
