//! Doing without the variables that stand for a side of a pair, and the multipliers of bounds.
//!
//! A modelling tool turns `G ≥ 0 ⟂ F ≥ 0` into a pair of two new variables, and two equations that
//! set them to G and to F. Such variables are told by their shape, so a user's own slacks go too.
//!
//! Optimality conditions state h(x) − α + β = 0 with α ≥ 0 ⟂ x − l ≥ 0 and β ≥ 0 ⟂ u − x ≥ 0. That is h paired
//! with x in [l, u]: α goes as a variable that stands for h + β, and then β as the multiplier of a second bound.

use super::conditions::{Condition, Conditions, Role, signs};
use crate::rows::{Body, FREE, Interval};

/// The error of a limit that is computed from a few numbers, relative to their size.
const ROUNDING: f64 = 4.0 * f64::EPSILON;

impl Conditions {
    /// A variable that no row uses stays at its `start`.
    pub fn eliminate(&mut self, start: &[Option<f64>]) {
        let variables = 0..self.roles.len();
        // A user's slack shows only once the tool's own is gone.
        variables.clone().chain(variables.clone()).for_each(|j| self.substitute_function(j));
        let is_open = |&j: &usize| matches!(self.roles[j], Role::Unpaired) && self.uses[j].rows > 0;
        let open = variables.clone().filter(is_open).count();
        let mut surplus = self.equations.iter().flatten().count().saturating_sub(open);
        variables.clone().for_each(|j| self.substitute_variable(j, &mut surplus));
        for j in variables {
            match self.roles[j] {
                Role::Unpaired | Role::Fixed if self.uses[j].rows == 0 => {
                    self.define(j, Body::of(start[j].unwrap_or(0.0)))
                }
                _ => _ = self.absorb_multiplier(j),
            }
        }
    }

    /// The equation that sets variable `j`, if that is one of only so many `rows` that use it.
    fn equation_of(&self, j: usize, rows: usize) -> Option<usize> {
        let uses = self.uses[j];
        uses.equations
            .into_iter()
            .flatten()
            .find(|&k| uses.rows == rows && self.equations[k].is_some())
    }

    /// [`Self::as_bounds`], for a variable that is in no pair and can meet them.
    fn as_new_bounds(&self, body: &Body, interval: Interval) -> Option<(usize, f64, Interval)> {
        self.as_bounds(body, interval).filter(|&(j, _, limits)| {
            matches!(self.roles[j], Role::Unpaired) && common(self.bounds[j], limits).is_some()
        })
    }

    /// If `body` is a multiple of one variable plus a constant: that variable, the multiple, and the bounds on it
    /// that keep `body` in the `interval`. One that is a declared bound but for rounding, as 0.3/3 is 0.1, is that bound.
    fn as_bounds(&self, body: &Body, interval: Interval) -> Option<(usize, f64, Interval)> {
        let (j, a) = body.as_single()?;
        let [p, q] = interval.map(|end| {
            let (limit, terms) =
                ((end - body.constant) / a, (end.abs() + body.constant.abs()) / a.abs());
            let is_same =
                |bound: &f64| terms.is_finite() && (limit - bound).abs() <= ROUNDING * terms;
            self.bounds[j].into_iter().find(is_same).unwrap_or(limit)
        });
        let is_sound = [p, q].map(f64::is_finite) == interval.map(f64::is_finite);
        is_sound.then_some((j, a, if a > 0.0 { [p, q] } else { [q, p] }))
    }

    /// Where variable `j` is paired with a variable that only stands for a function, pairs it with that
    /// function. The bounds of that slack must add nothing.
    fn substitute_function(&mut self, j: usize) {
        let Role::Paired(Condition { body, .. }) = &self.roles[j] else { return };
        let is_slack = |&(slack, a, limits): &(usize, f64, Interval)| {
            a == 1.0 && body.constant == 0.0 && common(self.bounds[slack], limits) == Some(limits)
        };
        let Some((slack, ..)) = self.as_new_bounds(body, signs(self.holding[j])).filter(is_slack)
        else {
            return;
        };
        let Some(equation) = self.equation_of(slack, 2).and_then(|k| self.equations[k].take())
        else {
            return;
        };
        let value = equation.body.solved_for(slack);
        if let Role::Paired(condition) = &mut self.roles[j] {
            condition.body = value.clone();
        }
        self.define(slack, value);
    }

    /// Where variable `j` only stands for a function G that is paired with F, does without it if either
    /// is in effect a variable. So too if either is constant, while there is a `surplus` of equations.
    fn substitute_variable(&mut self, j: usize, surplus: &mut usize) {
        let (Role::Paired(f), Some(k)) = (&self.roles[j], self.equation_of(j, 1)) else { return };
        let (Some(equation), true) = (&self.equations[k], self.is_plain(j)) else { return };
        let (f, g) =
            (f.clone(), Condition { body: equation.body.clone().solved_for(j), ..*equation });
        let (value, bounds) = (g.body.clone(), self.bounds[j]);
        if let Some((condition, interval)) =
            without_constant_side(&g, bounds, &f).filter(|_| *surplus > 0)
        {
            let equation = self.confine(condition.clone(), interval);
            self.spare.extend(equation);
            *surplus -= 1;
        } else if let Some((x, condition, limits)) = self.as_pair(g, bounds, f) {
            self.bounds[x] = common(self.bounds[x], limits).unwrap_or(limits);
            (self.roles[x], self.holding[x]) = (Role::Paired(condition), limits);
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
        if let Some((x, a, bounds)) = self.as_new_bounds(&g.body, bounds) {
            return Some((x, Condition { body: f.body.times(a), ..f }, bounds));
        }
        // With one bound, the two sides can change places.
        let bound = only_bound(bounds)?;
        let (x, a, bounds) = self.as_new_bounds(&f.body, signs(bounds))?;
        Some((x, Condition { body: g.body.plus(-bound).times(a), ..f }, bounds))
    }

    /// Where variable `j` is the multiplier of a bound on x, and stands only in the function that x is paired
    /// with, gives that pair the bound instead.
    fn absorb_multiplier(&mut self, j: usize) -> Option<()> {
        let (Role::Paired(own), 1, true) = (&self.roles[j], self.uses[j].rows, self.is_plain(j))
        else {
            return None;
        };
        let (rest, (x, a, limits)) =
            (only_bound(self.bounds[j])?, self.as_bounds(&own.body, signs(self.bounds[j]))?);
        let side = usize::from(limits[1].is_finite());
        let Role::Paired(pair) = &self.roles[x] else { return None };
        let k = pair.body.terms.iter().find(|term| term.0 == j)?.1;
        // The pair is h + kμ = 0 and the bound ax + c ≥ 0. With ak < 0, μ ≥ 0 gives h the sign that the bound allows.
        let bounds = common(self.bounds[x], limits).filter(|_| x != j && a * k < 0.0)?;
        self.holding[x][side].is_infinite().then_some(())?;
        let value = pair.body.clone().solved_for(j);
        let body = value.clone().plus(-rest).times(-k);
        (self.roles[x], self.bounds[x]) = (Role::Paired(Condition { body, ..*pair }), bounds);
        self.holding[x][side] = limits[side];
        // Where the bound is not active, `value` is beyond the multiplier's own, to which it is then clamped.
        self.define(j, value);
        Some(())
    }

    /// Whether all the bounds of variable `j` belong to its pair.
    fn is_plain(&self, j: usize) -> bool {
        self.bounds[j] == self.holding[j]
    }
}

fn only_bound(bounds: Interval) -> Option<f64> {
    match bounds.map(f64::is_finite) {
        [true, false] => Some(bounds[0]),
        [false, true] => Some(bounds[1]),
        _ => None,
    }
}

/// The values that lie in both intervals, if there are any.
fn common(first: Interval, second: Interval) -> Option<Interval> {
    Some([first[0].max(second[0]), first[1].min(second[1])]).filter(|both| both[0] <= both[1])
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
