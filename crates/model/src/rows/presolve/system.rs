//! The conditions of a model as an operator on a box.
//!
//! The *square* problem gives each variable one row. It leaves out the *side conditions*: equations beyond
//! the number of variables, inequalities, and that a row must hold even on a bound that is not its pair's.

use varineq::expr::{self, Graph, Node, Tape};
use varineq::lowered::{Presolved, SideRows};
use varineq::operators::Failure;
use varineq::{BoxSet, Jacobian, Operator};

use super::conditions::{Condition, Conditions, Role};
use super::matching::{self, Gradient};
use super::start;
use crate::rows::{Body, FREE, Interval, Names, Obstacle, Statement};

/// A Jacobian with more entries than this, and than so many for each row, is not worth a matching.
const SPARSE: [usize; 2] = [1 << 20, 32];

/// One component of the operator.
#[derive(Clone, Copy, Debug)]
struct Row {
    node: Node,
    bounds: Interval,
    /// Its row in the statement.
    source: usize,
    /// Where a result shows it, among the variables and then the rows, and the sign that it has there.
    place: (usize, f64),
}

#[derive(Debug)]
pub(crate) struct System {
    graph: Graph,
    zero: Node,
    pub names: Names,
    /// The variables of the statement that remain.
    pub kept: Vec<usize>,
    /// The position of each variable of the statement among those.
    positions: Vec<usize>,
    bounds: Vec<Interval>,
    /// For each variable that remains, the bounds of its pair.
    holding: Vec<Interval>,
    definitions: Vec<(usize, Body)>,
    square: Vec<Row>,
    /// The side conditions. So many come first that the square problem lacks altogether.
    sides: Vec<Row>,
    left_out: usize,
    /// The points to start from, in turn.
    starts: Vec<Vec<f64>>,
}

impl System {
    pub fn new(mut statement: Statement, names: Names) -> Result<Self, Obstacle> {
        let mut conditions = Conditions::new(&mut statement, &names)?;
        conditions.eliminate(&statement.start);
        conditions.drop_constants(&names)?;
        let mut equations = conditions.take_equations();
        let Conditions {
            mut roles,
            mut bounds,
            mut holding,
            mut definitions,
            mut spare,
            inequalities,
            ..
        } = conditions;
        let unpaired = roles.iter().filter(|role| matches!(role, Role::Unpaired)).count();
        let lacking = unpaired.saturating_sub(equations.len());
        if lacking > spare.len() {
            return Err(Obstacle::Refusal(too_few(&roles, equations.len() + spare.len(), &names)));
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
            holding[j] = bounds[j];
        }
        let kept = Vec::from_iter((0..roles.len()).filter(|&j| !matches!(roles[j], Role::Defined)));
        let mut positions = vec![usize::MAX; roles.len()];
        kept.iter().enumerate().for_each(|(k, &j)| positions[j] = k);
        let (square, sides, left_out, starts) = Default::default();
        let mut own = Self {
            zero: statement.graph.constant(0.0),
            graph: statement.graph,
            holding: kept.iter().map(|&j| holding[j]).collect(),
            names,
            kept,
            positions,
            bounds,
            definitions,
            square,
            sides,
            left_out,
            starts,
        };
        let surplus = own.make_square(&roles, equations, &statement.start);
        let equations = surplus.into_iter().chain(spare).map(|equation| (equation, FREE));
        let rows = equations
            .chain(inequalities.into_iter().map(|inequality| (inequality, [0.0, FREE[1]])));
        own.sides = rows.map(|(condition, bounds)| own.row(&condition, bounds)).collect();
        own.left_out = own.sides.len();
        own.sides.extend(
            own.square.iter().zip(&own.holding).filter_map(|(row, holding)| side_of(row, holding)),
        );
        Ok(own)
    }

    /// Gives each variable its row, and returns the `equations` that are left over.
    fn make_square(
        &mut self,
        roles: &[Role],
        equations: Vec<Condition>,
        start: &[Option<f64>],
    ) -> Vec<Condition> {
        let mut paired = Vec::new();
        for (j, role) in roles.iter().enumerate().filter(|(_, role)| !matches!(role, Role::Defined))
        {
            paired.push(!matches!(role, Role::Unpaired));
            let mut row =
                Row { node: self.zero, bounds: self.bounds[j], source: 0, place: (j, 1.0) };
            if let Role::Paired(condition) = role {
                row = Row { place: row.place, ..self.row(condition, row.bounds) };
            }
            self.square.push(row);
        }
        let plain = Vec::from_iter(equations.iter().map(|equation| self.row(equation, FREE)));
        self.starts = self.choose_starts(start, &plain);

        let mut equations = Vec::from_iter(equations.into_iter().map(Some));
        for (k, matched, sign) in self.match_equations(&paired, &plain) {
            let bounds = self.square[k].bounds;
            self.square[k] = match equations[matched].take() {
                Some(equation) if sign < 0.0 => self.row(&equation.turned(), bounds),
                _ => Row { bounds, ..plain[matched] },
            };
        }
        equations.into_iter().flatten().collect()
    }

    fn row(&mut self, condition: &Condition, bounds: Interval) -> Row {
        let node = condition.body.node(&mut self.graph);
        self.graph.label(node, self.names.row(condition.row));
        Row {
            node,
            bounds,
            source: condition.row,
            place: (self.variables() + condition.row, condition.sign),
        }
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
                .map(|(given, &k)| given.or((k == usize::MAX).then_some(1.0))),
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
        let slopes = self.slopes(&rows).unwrap_or_else(|| vec![Gradient::new(); rows.len()]);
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
    fn slopes(&self, rows: &[Row]) -> Option<Vec<Gradient>> {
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

    fn compile(&self, rows: &[Row]) -> Result<Tape, expr::Error> {
        let nodes = Vec::from_iter(rows.iter().map(|row| row.node));
        self.graph.compile_renumbered(&nodes, |j| self.positions[j])
    }

    fn on_box(&self, rows: &[Row]) -> Result<(Tape, BoxSet), Failure> {
        Ok((self.compile(rows)?, box_of(rows.iter().map(|row| row.bounds))?))
    }

    pub fn square(&self) -> Result<(Tape, BoxSet), Failure> {
        self.on_box(&self.square)
    }

    /// Row `k` of the square problem, which the side conditions follow.
    fn numbered(&self, k: usize) -> &Row {
        self.square.get(k).unwrap_or_else(|| &self.sides[k - self.square.len()])
    }

    /// Where a result shows that row, and with which sign.
    pub fn place(&self, k: usize) -> (usize, f64) {
        self.numbered(k).place
    }

    /// The number of variables in the statement.
    pub fn variables(&self) -> usize {
        self.positions.len()
    }

    /// The points to start from in turn, for the start that the user has `given`.
    pub fn starts(&self, given: Option<&[f64]>) -> Vec<Vec<f64>> {
        match given {
            Some(all) if all.len() == self.variables() => vec![self.restrict(all)],
            Some(start) => vec![start.to_vec()],
            None => self.starts.clone(),
        }
    }

    /// Those that remain, of all the variables of the statement.
    fn restrict(&self, all: &[f64]) -> Vec<f64> {
        self.kept.iter().map(|&j| all[j]).collect()
    }

    /// All the variables of the statement, from a point of the square problem.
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

impl Presolved for System {
    fn leaves_open(&self, x: &[f64]) -> bool {
        // A declared bound that is not the pair's own excuses no row, and nor does one that fixes its variable.
        let is_on_other_bound =
            |k: usize| self.square[k].bounds.contains(&x[k]) && !self.holding[k].contains(&x[k]);
        let is_fixed =
            |k: usize| self.square[k].bounds == [x[k]; 2] && self.holding[k] != [x[k]; 2];
        self.left_out > 0
            || !self.sides.is_empty() && (0..x.len()).any(|k| is_on_other_bound(k) || is_fixed(k))
    }

    fn sides(&self) -> Result<Option<SideRows>, Failure> {
        if self.sides.is_empty() {
            return Ok(None);
        }
        let zeros = self.square.iter().map(|&row| Row { node: self.zero, ..row });
        let (tape, bounds) =
            self.on_box(&Vec::from_iter(zeros.chain(self.sides.iter().copied())))?;
        Ok(Some(SideRows { operator: Box::new(tape), bounds }))
    }

    fn name(&self, index: usize) -> String {
        self.names.row(self.numbered(index).source)
    }

    fn relaxed_bounds(&self) -> Option<BoxSet> {
        box_of(self.holding.iter().copied()).ok().filter(|_| self.sides.len() > self.left_out)
    }
}

/// The side condition of a `row` that has other bounds than those of its pair. It may be above 0 only on the lower
/// one of the `holding` bounds, and below 0 only on the upper one.
fn side_of(row: &Row, holding: &Interval) -> Option<Row> {
    let holds = [0, 1].map(|end| holding[end].is_finite() && holding[end] == row.bounds[end]);
    let bounds = [0, 1].map(|end| if holds[end] { 0.0 } else { FREE[end] });
    (row.bounds != *holding).then_some(Row { bounds, ..*row })
}

fn box_of(bounds: impl Iterator<Item = Interval>) -> Result<BoxSet, Failure> {
    let (lower, upper): (Vec<_>, Vec<_>) = bounds.map(|[lower, upper]| (lower, upper)).unzip();
    Ok(BoxSet::new(lower, upper)?)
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
