//! From rows to conditions, without the variables that stand for a side of one.
//!
//! A modelling tool turns `G ≥ 0 ⟂ F ≥ 0` into a pair of two new variables, and two equations that
//! set them to G and to F. Such variables are told by their shape, so a user's own slacks go too.

use super::body::Body;
use super::file::{FREE, File, Interval, Relation};
use super::names::Names;

/// The share by which a constant may miss its bound.
const ROUNDING: f64 = 1e-13;

/// Why a model is not handed to the solver.
#[derive(Debug)]
pub(super) enum Obstacle {
    /// Its data alone show that it has no solution.
    Contradiction(String),
    /// It is of a kind that cannot be solved.
    Refusal(String),
}

/// A function that must be 0, or not negative, or complementary to a variable.
#[derive(Clone, Debug)]
pub(super) struct Condition {
    pub body: Body,
    /// The row of the file that it comes from, and −1 if it is that row turned over.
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
    /// One may use those after it.
    pub definitions: Vec<(usize, Body)>,
    /// In the order of the rows, with a hole for each that has gone into a definition.
    equations: Vec<Option<Condition>>,
    /// The equations that come from a pair with a constant side, as a numeraire's does.
    pub spare: Vec<Condition>,
    pub inequalities: Vec<Condition>,
    uses: Vec<Uses>,
}

/// Where a variable stands in the rows as they are written. A substitution moves a row's terms and never
/// copies them, so this stays true.
#[derive(Clone, Copy, Debug)]
struct Uses {
    /// The rows that have it among their terms; `usize::MAX` if an expression uses it.
    rows: usize,
    /// The last two equations among them.
    equations: [Option<usize>; 2],
}

impl Conditions {
    /// Takes the rows out of `file`.
    pub fn new(file: &mut File, names: &Names) -> Result<Self, Obstacle> {
        let mut own = Self::as_written(file, names)?;
        for (row, &relation) in file.relations.iter().enumerate() {
            let Relation::Paired { variable, without_bounds } = relation else { continue };
            let was_added = own.substitute_function(variable);
            if was_added && without_bounds {
                return Err(Obstacle::Refusal(format!(
                    "{} has a range on its function, and Pyomo leaves the range's upper end out of the file; \
                     state two conditions, each with a multiplier ≥ 0",
                    names.row(row)
                )));
            }
        }
        // A user's slack shows only once the tool's own is gone.
        (0..own.roles.len()).for_each(|j| _ = own.substitute_function(j));
        let is_open = |&j: &usize| matches!(own.roles[j], Role::Unpaired) && own.uses[j].rows > 0;
        let open = (0..own.roles.len()).filter(is_open).count();
        let mut surplus = own.equations.iter().flatten().count().saturating_sub(open);
        (0..own.roles.len()).for_each(|j| own.substitute_variable(j, &mut surplus));
        for j in 0..own.roles.len() {
            match own.roles[j] {
                Role::Unpaired | Role::Fixed if own.uses[j].rows == 0 => {
                    own.define(j, Body::of(file.start[j].unwrap_or(0.0)))
                }
                _ => {}
            }
        }
        own.drop_constants(names)?;
        Ok(own)
    }

    pub fn take_equations(&mut self) -> Vec<Condition> {
        std::mem::take(&mut self.equations).into_iter().flatten().collect()
    }

    fn as_written(file: &mut File, names: &Names) -> Result<Self, Obstacle> {
        let check = |[lower, upper]: Interval, name: &dyn Fn() -> String| {
            let holds = lower <= upper && lower < FREE[1] && upper > FREE[0];
            let cause =
                || format!("{} has the lower bound {lower} and the upper bound {upper}", name());
            holds.then_some(()).ok_or_else(|| Obstacle::Contradiction(cause()))
        };
        let role =
            |&[lower, upper]: &Interval| if lower == upper { Role::Fixed } else { Role::Unpaired };
        let mut own = Self {
            roles: file.bounds.iter().map(role).collect(),
            bounds: std::mem::take(&mut file.bounds),
            definitions: Vec::new(),
            equations: Vec::new(),
            spare: Vec::new(),
            inequalities: Vec::new(),
            uses: file
                .nonlinear
                .iter()
                .map(|&used| Uses { rows: if used { usize::MAX } else { 0 }, equations: [None; 2] })
                .collect(),
        };
        own.bounds
            .iter()
            .enumerate()
            .try_for_each(|(j, &bounds)| check(bounds, &|| names.variable(j)))?;
        for (row, body) in std::mem::take(&mut file.bodies).into_iter().enumerate() {
            let (condition, relation) = (Condition { body, row, sign: 1.0 }, file.relations[row]);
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
                Relation::Paired { variable, .. } => {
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
    fn confine(&mut self, condition: Condition, [lower, upper]: Interval) -> Option<Condition> {
        let from = |bound: f64| {
            // Fixed variables leave rows such as 0.1 + 0.2 = 0.3.
            let is_met = |constant: f64| (constant - bound).abs() <= ROUNDING * bound.abs();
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

    fn define(&mut self, j: usize, body: Body) {
        self.roles[j] = Role::Defined;
        self.definitions.push((j, body));
    }

    /// The equation that sets variable `j`, if that is one of only so many `rows` that use it.
    fn equation_of(&self, j: usize, rows: usize) -> Option<usize> {
        let uses = self.uses[j];
        uses.equations
            .into_iter()
            .flatten()
            .find(|&k| uses.rows == rows && self.equations[k].is_some())
    }

    /// If `body` is a multiple of one unpaired variable plus a constant: that variable, the multiple,
    /// and the bounds on it that keep `body` in the `interval`. Its own bounds must add nothing.
    fn as_bounds(&self, body: &Body, interval: Interval) -> Option<(usize, f64, Interval)> {
        let (j, a) = body.as_single().filter(|&(j, _)| matches!(self.roles[j], Role::Unpaired))?;
        let [p, q] = interval.map(|end| (end - body.constant) / a);
        let [lower, upper] = if a > 0.0 { [p, q] } else { [q, p] };
        let sound = [p, q].map(f64::is_finite) == interval.map(f64::is_finite);
        (sound && self.bounds[j][0] <= lower && upper <= self.bounds[j][1]).then_some((
            j,
            a,
            [lower, upper],
        ))
    }

    /// Where variable `j` is paired with a variable that only stands for a function, pairs it with that
    /// function. Returns whether it did.
    fn substitute_function(&mut self, j: usize) -> bool {
        let Role::Paired(Condition { body, .. }) = &self.roles[j] else { return false };
        let alone = |&(_, a, _): &(usize, f64, Interval)| a == 1.0 && body.constant == 0.0;
        let Some((slack, ..)) = self.as_bounds(body, signs(self.bounds[j])).filter(alone) else {
            return false;
        };
        let Some(equation) = self.equation_of(slack, 2).and_then(|k| self.equations[k].take())
        else {
            return false;
        };
        let value = equation.body.solved_for(slack);
        if let Role::Paired(condition) = &mut self.roles[j] {
            condition.body = value.clone();
        }
        self.define(slack, value);
        true
    }

    /// Where variable `j` only stands for a function G that is paired with F, does without it if either
    /// is in effect a variable. So too if either is constant, while there is a `surplus` of equations.
    fn substitute_variable(&mut self, j: usize, surplus: &mut usize) {
        let (Role::Paired(f), Some(k)) = (&self.roles[j], self.equation_of(j, 1)) else { return };
        let Some(equation) = &self.equations[k] else { return };
        let (f, g) =
            (f.clone(), Condition { body: equation.body.clone().solved_for(j), ..*equation });
        let (value, bounds) = (g.body.clone(), self.bounds[j]);
        if let Some((condition, interval)) =
            without_constant_side(&g, bounds, &f).filter(|_| *surplus > 0)
        {
            let equation = self.confine(condition.clone(), interval);
            self.spare.extend(equation);
            *surplus -= 1;
        } else if let Some((x, condition, bounds)) = self.as_pair(g, bounds, f) {
            (self.roles[x], self.bounds[x]) = (Role::Paired(condition), bounds);
        } else {
            return;
        }
        self.equations[k] = None;
        self.define(j, value);
    }

    /// `g` within `bounds` ⟂ `f` as a variable, its function and its bounds. The product of the two sides
    /// is kept, so that a monotone model stays monotone.
    fn as_pair(
        &self,
        g: Condition,
        bounds: Interval,
        f: Condition,
    ) -> Option<(usize, Condition, Interval)> {
        if let Some((x, a, bounds)) = self.as_bounds(&g.body, bounds) {
            return Some((x, Condition { body: f.body.times(a), ..f }, bounds));
        }
        // With one bound, the two sides can change places.
        let bound = match bounds.map(f64::is_finite) {
            [true, false] => bounds[0],
            [false, true] => bounds[1],
            _ => return None,
        };
        let (x, a, bounds) = self.as_bounds(&f.body, signs(bounds))?;
        Some((x, Condition { body: g.body.plus(-bound).times(a), ..f }, bounds))
    }

    /// Removes the equations and inequalities without a variable, which must hold.
    fn drop_constants(&mut self, names: &Names) -> Result<(), Obstacle> {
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
fn signs([lower, upper]: Interval) -> Interval {
    [if upper.is_finite() { FREE[0] } else { 0.0 }, if lower.is_finite() { FREE[1] } else { 0.0 }]
}

/// If one side of `g` within `bounds` ⟂ `f` is constant: the other, and the interval that it must lie in.
fn without_constant_side<'a>(
    g: &'a Condition,
    bounds: Interval,
    f: &'a Condition,
) -> Option<(&'a Condition, Interval)> {
    if let Some(at) = g.body.as_constant() {
        let active = [0, 1].map(|side| if at == bounds[side] { at } else { FREE[side] });
        return (bounds[0]..=bounds[1]).contains(&at).then(|| (f, signs(active)));
    }
    match f.body.as_constant()? {
        0.0 => (bounds != FREE).then_some((g, bounds)),
        push => Some(bounds[usize::from(push < 0.0)])
            .filter(|end| end.is_finite())
            .map(|end| (g, [end; 2])),
    }
}
