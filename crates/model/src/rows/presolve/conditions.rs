//! The rows, sorted into pairs, equations and inequalities.

use crate::rows::{Body, FREE, Interval, Names, Obstacle, Relation, Statement};

/// The fraction by which a constant may miss its bound.
const MISS: f64 = 1e-13;

/// A function that must be 0, or not negative, or complementary to a variable.
#[derive(Clone, Debug)]
pub(super) struct Condition {
    pub body: Body,
    /// The row of the statement that it comes from, and −1 if it is that row turned over.
    pub row: usize,
    pub sign: f64,
}

impl Condition {
    #[must_use]
    pub fn turned(self) -> Self {
        Self { body: self.body.times(-1.0), sign: -self.sign, ..self }
    }
}

#[derive(Debug)]
pub(super) enum Role {
    Paired(Condition),
    /// It is left to the equations.
    Unpaired,
    /// Its bounds leave it one value.
    Fixed,
    /// It is among the `definitions`.
    Defined,
}

#[derive(Debug)]
pub(super) struct Conditions {
    pub roles: Vec<Role>,
    pub bounds: Vec<Interval>,
    /// The bounds of each variable's pair, on which its row may differ from 0. Any others are side conditions.
    pub holding: Vec<Interval>,
    /// One may use those after it.
    pub definitions: Vec<(usize, Body)>,
    /// In the order of the rows, with a hole for each that has gone into a definition.
    pub equations: Vec<Option<Condition>>,
    /// The equations that come from a pair with a constant side, as a numeraire's does.
    pub spare: Vec<Condition>,
    pub inequalities: Vec<Condition>,
    pub uses: Vec<Uses>,
}

/// Where a variable stands in the rows as they are written. A substitution moves a row's terms and never
/// copies them, so this stays true.
#[derive(Clone, Copy, Debug)]
pub(super) struct Uses {
    /// The rows that have it among their terms; `usize::MAX` if an expression uses it.
    pub rows: usize,
    /// The last two equations among them.
    pub equations: [Option<usize>; 2],
}

impl Conditions {
    pub fn take_equations(&mut self) -> Vec<Condition> {
        std::mem::take(&mut self.equations).into_iter().flatten().collect()
    }

    /// Takes the rows out of the `statement`.
    pub fn new(statement: &mut Statement, names: &Names) -> Result<Self, Obstacle> {
        let check = |[lower, upper]: Interval, name: &dyn Fn() -> String| {
            let holds = lower <= upper && lower < FREE[1] && upper > FREE[0];
            let cause =
                || format!("{} has the lower bound {lower} and the upper bound {upper}", name());
            holds.then_some(()).ok_or_else(|| Obstacle::Contradiction(cause()))
        };
        let role =
            |&[lower, upper]: &Interval| if lower == upper { Role::Fixed } else { Role::Unpaired };
        let mut own = Self {
            roles: statement.bounds.iter().map(role).collect(),
            holding: statement
                .bounds
                .iter()
                .map(|&own| if own[0] == own[1] { own } else { FREE })
                .collect(),
            bounds: std::mem::take(&mut statement.bounds),
            definitions: Vec::new(),
            equations: Vec::new(),
            spare: Vec::new(),
            inequalities: Vec::new(),
            uses: statement
                .nonlinear
                .iter()
                .map(|&used| Uses { rows: if used { usize::MAX } else { 0 }, equations: [None; 2] })
                .collect(),
        };
        own.bounds
            .iter()
            .enumerate()
            .try_for_each(|(j, &bounds)| check(bounds, &|| names.variable(j)))?;
        for (row, body) in std::mem::take(&mut statement.bodies).into_iter().enumerate() {
            let (condition, relation) =
                (Condition { body, row, sign: 1.0 }, statement.relations[row]);
            let equation = match relation {
                Relation::Within(FREE) => continue,
                Relation::Within([lower, upper]) if lower == upper => Some(own.equations.len()),
                _ => None,
            };
            for &(j, _) in &condition.body.terms {
                let Uses { rows, equations } = &mut own.uses[j];
                (*rows, *equations) = (
                    rows.saturating_add(1),
                    equation.map_or(*equations, |_| [equation, equations[0]]),
                );
            }
            match relation {
                Relation::Within(interval) => {
                    check(interval, &|| names.row(row))?;
                    let equation = own.confine(condition, interval);
                    own.equations.extend(equation.map(Some));
                }
                Relation::Paired { variable, is_at_most_zero } => {
                    let [lower, upper] = own.bounds[variable];
                    let is_side = is_at_most_zero && lower < upper && upper.is_finite();
                    own.holding[variable] = [if is_side { FREE[0] } else { lower }, upper];
                    if let Role::Paired(first) =
                        std::mem::replace(&mut own.roles[variable], Role::Paired(condition))
                    {
                        let [first, second, name] =
                            [names.row(first.row), names.row(row), names.variable(variable)];
                        return Err(Obstacle::Refusal(format!(
                            "{name} is paired with both {first} and {second}"
                        )));
                    }
                }
            }
        }
        Ok(own)
    }

    /// Adds the inequalities that keep `condition` in an interval, or returns the equation that does.
    pub fn confine(&mut self, condition: Condition, [lower, upper]: Interval) -> Option<Condition> {
        let from = |bound: f64| {
            // Fixed variables leave rows such as 0.1 + 0.2 = 0.3.
            let is_met = |constant: f64| (constant - bound).abs() <= MISS * bound.abs();
            let shift =
                condition.body.as_constant().filter(|&constant| is_met(constant)).unwrap_or(bound);
            Condition { body: condition.body.clone().plus(-shift), ..condition }
        };
        if lower == upper {
            return Some(from(lower));
        }
        self.inequalities.extend(lower.is_finite().then(|| from(lower)));
        self.inequalities.extend(upper.is_finite().then(|| from(upper).turned()));
        None
    }

    pub fn define(&mut self, j: usize, body: Body) {
        self.roles[j] = Role::Defined;
        self.definitions.push((j, body));
    }

    /// Removes the equations and inequalities without a variable, which must hold.
    pub fn drop_constants(&mut self, names: &Names) -> Result<(), Obstacle> {
        let equations =
            self.equations.iter().flatten().chain(&self.spare).map(|condition| (condition, 0.0));
        for (condition, most) in
            equations.chain(self.inequalities.iter().map(|condition| (condition, FREE[1])))
        {
            if let Some(value) =
                condition.body.as_constant().filter(|value| !(0.0..=most).contains(value))
            {
                let name = names.row(condition.row);
                return Err(Obstacle::Contradiction(format!(
                    "{name} has no variable, and fails by {:e}",
                    value.abs()
                )));
            }
        }
        let varies = |condition: &Condition| condition.body.as_constant().is_none();
        self.equations.retain(|equation| equation.as_ref().is_some_and(varies));
        self.spare.retain(varies);
        self.inequalities.retain(varies);
        Ok(())
    }
}

/// The values that a function may take if it is paired with a variable that has these bounds.
pub(super) fn signs([lower, upper]: Interval) -> Interval {
    [if upper.is_finite() { FREE[0] } else { 0.0 }, if lower.is_finite() { FREE[1] } else { 0.0 }]
}
