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
    /// The variables of the file that remain.
    pub kept: Vec<usize>,
    /// The position of each variable of the file among those.
    positions: Vec<usize>,
    bounds: Vec<Interval>,
    definitions: Vec<(usize, Body)>,
    square: Vec<Row>,
    /// The rows that the square form lacks altogether.
    left_out: Vec<Row>,
    pub start: Vec<f64>,
}

impl System {
    pub fn new(mut file: File, names: &Names) -> Result<Self, Obstacle> {
        let mut conditions = Conditions::new(&mut file, names)?;
        let mut equations = conditions.take_equations();
        let Conditions { roles, bounds, definitions, mut spare, inequalities, .. } = conditions;
        let unpaired = roles.iter().filter(|role| matches!(role, Role::Unpaired)).count();
        let lacking = unpaired.saturating_sub(equations.len());
        if lacking > spare.len() {
            return Err(Obstacle::Refusal(too_few(&roles, equations.len() + spare.len(), names)));
        }
        equations.extend(spare.drain(..lacking));

        let kept = Vec::from_iter((0..roles.len()).filter(|&j| !matches!(roles[j], Role::Defined)));
        if kept.is_empty() {
            return Err(Obstacle::Refusal("the model has no variable to solve for".into()));
        }
        let mut positions = vec![usize::MAX; roles.len()];
        kept.iter().enumerate().for_each(|(k, &j)| positions[j] = k);
        let (square, left_out, start) = Default::default();
        let mut own = Self {
            graph: file.graph,
            kept,
            positions,
            bounds,
            definitions,
            square,
            left_out,
            start,
        };
        let mut partners = Vec::new();
        for (j, role) in roles.iter().enumerate().filter(|(_, role)| !matches!(role, Role::Defined))
        {
            partners.push((!matches!(role, Role::Unpaired)).then_some(own.square.len()));
            let node = match role {
                Role::Paired(condition) => own.row(condition, FREE, names).node,
                _ => own.graph.constant(0.0),
            };
            own.square.push(Row { node, bounds: own.bounds[j], source: None });
        }
        let plain = Vec::from_iter(equations.iter().map(|equation| own.row(equation, FREE, names)));
        own.start = own.choose_start(&file.start, &plain);

        let mut equations = Vec::from_iter(equations.into_iter().map(Some));
        for (k, equation, sign) in own.match_equations(&partners, &plain) {
            if let Some(equation) = equations[equation].take() {
                let equation = if sign < 0.0 { equation.turned() } else { equation };
                own.square[k] = own.row(&equation, own.square[k].bounds, names);
            }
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

    /// The `given` values, and 0 for the others. Where a row is not finite there, 1 for the others.
    fn choose_start(&self, given: &[Option<f64>], equations: &[Row]) -> Vec<f64> {
        let with = |filler: f64| {
            let inside = |(given, &[lower, upper]): (&Option<f64>, &Interval)| {
                let margin = filler.min((upper - lower) / 2.0);
                given.map_or(filler.max(lower + margin).min(upper - margin), |x| {
                    x.clamp(lower, upper)
                })
            };
            Vec::from_iter(given.iter().zip(&self.bounds).map(inside))
        };
        let is_defined = |x: &Vec<f64>| {
            let values = self.graph.values(x);
            self.square.iter().chain(equations).all(|row| values(row.node).is_finite())
        };
        self.restrict(
            &[0.0, 1.0].into_iter().map(with).find(is_defined).unwrap_or_else(|| with(0.0)),
        )
    }

    /// For each variable without a partner: its position, one of the `equations`, and a sign.
    fn match_equations(
        &self,
        partners: &[Option<usize>],
        equations: &[Row],
    ) -> Vec<(usize, usize, f64)> {
        let n = partners.len();
        if partners.iter().all(Option::is_some) {
            return Vec::new();
        }
        let rows = [&self.square, equations].concat();
        let mut slopes = self.slopes(&rows).unwrap_or_else(|| vec![Slopes::new(); rows.len()]);
        // A variable's own place is no candidate, so the equations follow the rows of the pairs.
        let own =
            slopes.drain(..n).zip(partners).filter_map(|(slopes, partner)| partner.map(|_| slopes));
        let mut all = Vec::from_iter(own);
        let (pairs, mut count) = (all.len(), 0..);
        all.append(&mut slopes);
        let numbered =
            Vec::from_iter(partners.iter().map(|partner| partner.and_then(|_| count.next())));
        let matched = matching::complete(&all, &numbered).into_iter().enumerate();
        matched.filter_map(|(k, (row, sign))| Some((k, row.checked_sub(pairs)?, sign))).collect()
    }

    /// The Jacobian of the `rows` at the start, unless it is too large. A slope that is not finite is 0.
    fn slopes(&self, rows: &[Row]) -> Option<Vec<Slopes>> {
        let (mut tape, mut x) = (self.compile(rows).ok()?, self.start.clone());
        x.resize(rows.len(), 0.0);
        let mut jacobian = Jacobian::new(tape.pattern()?);
        jacobian.evaluate(&mut tape, &x).ok()?;
        let row = |i| {
            let (columns, values) = jacobian.row(i);
            let finite = |&slope: &f64| if slope.is_finite() { slope } else { 0.0 };
            columns.iter().map(|&j| j as usize).zip(values.iter().map(finite)).collect()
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

    /// The whole form, unless it is the square one.
    pub fn whole(&mut self) -> Result<Option<Form>, String> {
        let (mut rows, zero) = (self.square.clone(), self.graph.constant(0.0));
        let mut sides = self.left_out.clone();
        for row in rows.iter_mut().filter(|row| row.source.is_some() && row.bounds != FREE) {
            sides.push(Row { bounds: FREE, ..*row });
            (row.node, row.source) = (zero, None);
        }
        (!sides.is_empty()).then(|| self.form([rows, sides].concat())).transpose()
    }

    /// Whether the test of the square form at `x` has covered all conditions.
    pub fn is_covered_at(&self, x: &[f64]) -> bool {
        let inside = |(row, &x): (&Row, &f64)| {
            row.source.is_none() || row.bounds[0] < x && x < row.bounds[1]
        };
        self.left_out.is_empty() && self.square.iter().zip(x).all(inside)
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
        "the model has too few equations: {equations} for the {} variables that are in no complementarity condition, \
         such as {}; add equations, or fix variables",
        unpaired.len(),
        names.variable(unpaired[unpaired.len() - 1])
    )
}
