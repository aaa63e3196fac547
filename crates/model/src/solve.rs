//! Handing a scenario to the solver, in the form that suits it.

use varineq::lowered::{Lowered, Players};
use varineq::operators::{Bilinear, Structure};
use varineq::{Affine, BoxSet, Matrix, Operator, Product, Simplex, Solution, Solver};

use crate::compiled::{Compiled, Posed};
use crate::draft::{Duty, shown};
use crate::error::{Error, refuse};
use crate::outcome::Outcome;
use crate::scenario::Scenario;

/// The sides of a numeraire's pair may differ by this many tolerances.
const WALRAS: f64 = 1e3;

impl Compiled {
    /// Solves a `scenario` with the default options.
    pub fn solve(&self, scenario: &Scenario<'_>) -> Result<Outcome, Error> {
        self.solve_with(&mut Solver::new(), scenario)
    }

    /// Solves with the options of a `solver`. A start of its own has the variables in the order of their statement, and
    /// may go on with the multipliers.
    pub fn solve_with(
        &self,
        solver: &mut Solver<'_>,
        scenario: &Scenario<'_>,
    ) -> Result<Outcome, Error> {
        let outcome = self.solve_quietly(solver, scenario)?;
        outcome.warning.iter().for_each(|warning| tracing::warn!("{warning}"));
        Ok(outcome)
    }

    /// Solves all `scenarios` as [`Solver::solve_lcps`] solves its problems. Each gives what it would alone.
    pub fn solve_many(
        &self,
        solver: &Solver<'_>,
        scenarios: &[Scenario<'_>],
    ) -> Vec<Result<Outcome, Error>> {
        let outcomes = solver
            .solve_each(scenarios.len(), |solver, k| self.solve_quietly(solver, &scenarios[k]));
        warn_once(outcomes.iter().map(|own| own.as_ref().ok()?.warning()));
        outcomes
    }

    /// Leaves any warning in the outcome.
    #[doc(hidden)]
    pub fn solve_quietly(
        &self,
        solver: &mut Solver<'_>,
        scenario: &Scenario<'_>,
    ) -> Result<Outcome, Error> {
        if let Some(solution) = solver.not_begun(self.dim()) {
            return Ok(Outcome::new(self.clone(), Vec::new(), solution, None));
        }
        let mut given = scenario.starts(self.draft())?;
        if let Some(start) = solver.given_start() {
            self.spread("the start", start, &mut given)?;
        }
        let mut posed = Posed::new(&self.0, scenario.parameters(self.draft())?, &given)?;
        posed.set_weights(self.weights());
        let mut tape = posed.operator(&self.0.tape);
        let (starts, prefers_start) =
            (posed.starts(&mut tape, &given), given.iter().any(Option::is_some));
        let game = self.zero_sum_game(&tape);
        let placed = |point: &[f64]| self.placed(point);
        let lowered = Lowered { starts, prefers_start, ..Lowered::default() };
        let solution = if game.is_some() || !self.0.simplices.0.is_empty() && solver.projects()? {
            solve_on_simplices(solver, &mut posed, game, &lowered, &placed)?
        } else {
            let lowered = Lowered {
                players: Some(&posed),
                orderings: Some(&self.0.orderings),
                placed: Some(&placed),
                ..lowered
            };
            solver.solve_lowered(&mut tape, &posed.bounds, &lowered)?
        };
        let warning =
            solution.is_solved().then(|| doubt_numeraire(&posed, &solution)).transpose()?.flatten();
        Ok(Outcome::new(self.clone(), posed.parameters, solution, warning))
    }

    /// Those for the model as it is stated, so that no scenario depends on another.
    fn weights(&self) -> &[f64] {
        self.0.weights.get_or_init(|| {
            let (draft, count) = (self.draft(), self.0.system.weighted.len());
            let given = Vec::from_iter(draft.unknowns.iter().map(|unknown| unknown.start));
            let posed =
                (count > 0).then(|| Posed::new(&self.0, draft.parameters.clone(), &given).ok());
            let Some(posed) = posed.flatten() else { return vec![1.0; count] };
            let mut tape = posed.operator(&self.0.tape);
            let starts = posed.starts(&mut tape, &given);
            posed.fit_weights(&mut tape, &starts[0])
        })
    }

    /// A point as the user states it, among all unknowns. The others are NaN.
    fn placed(&self, point: &[f64]) -> Result<Vec<f64>, Error> {
        let mut given = vec![None; self.dim()];
        self.spread("the solution", point, &mut given)?;
        Ok(given.into_iter().map(|own| own.unwrap_or(f64::NAN)).collect())
    }

    /// Enters a `point` with this `name` among the `given` unknowns.
    fn spread(&self, name: &str, point: &[f64], given: &mut [Option<f64>]) -> Result<(), Error> {
        let (order, variables) = self.variables_first();
        if point.len() != variables && point.len() != order.len() {
            refuse!("{name} has {} entries, but the model has {variables} variables", point.len());
        }
        order.into_iter().zip(point).for_each(|(j, &value)| given[j] = Some(value));
        Ok(())
    }

    /// The unknowns of the statement with the multipliers last, and the number of the others.
    #[doc(hidden)]
    pub fn variables_first(&self) -> (Vec<usize>, usize) {
        let is_variable = |&j: &usize| self.0.roles[j].party().is_none();
        let (variables, multipliers): (Vec<_>, Vec<_>) =
            (0..self.0.system.stated()).partition(is_variable);
        ([&variables[..], &multipliers].concat(), variables.len())
    }

    /// The payoffs A, if the model is just two players on simplices with F = (−Ay, Aᵀx).
    fn zero_sum_game(&self, f: &dyn Operator) -> Option<Matrix> {
        let [first, second] = &self.0.simplices.0[..] else { return None };
        let (m, n) = (first.variables.len(), second.variables.len());
        let is_pair = first.player != second.player
            && [first.total, second.total] == [1.0; 2]
            && m + n + 2 == f.dim();
        let Structure::Affine(affine) = is_pair.then(|| f.structure())? else { return None };
        let mut places = vec![None; f.dim()];
        for (side, simplex) in [first, second].into_iter().enumerate() {
            simplex.variables.iter().enumerate().for_each(|(k, &j)| places[j] = Some((side, k)));
        }
        let mut is_zero_sum =
            (0..f.dim()).all(|j| places[j].is_none() || affine.offset()[j] == 0.0);
        for_each_between(affine, &places, |[(a, _), (b, _)], entry, mirrored| {
            is_zero_sum &= a != b && entry == -mirrored
        });
        let payoffs = |put: &mut dyn FnMut(usize, usize, f64)| {
            for_each_between(affine, &places, |[(side, i), (_, j)], entry, _| {
                if side == 0 {
                    put(i, j, -entry)
                }
            });
        };
        is_zero_sum.then(|| Matrix::from_entries(m, n, payoffs).ok())?
    }
}

/// Calls `f` on each entry but 0 whose row and column have `places`, with those and with its mirror image.
fn for_each_between<T: Copy>(
    affine: &Affine,
    places: &[Option<T>],
    mut f: impl FnMut([T; 2], f64, f64),
) {
    affine.matrix().for_each(|i, j, entry| {
        if let (Some(row), Some(column), true) = (places[i], places[j], entry != 0.0) {
            f([row, column], entry, affine.matrix().get(j, i));
        }
    });
}

/// Solves with simplices in place of their multipliers. The solution has all unknowns again.
fn solve_on_simplices(
    solver: &mut Solver<'_>,
    posed: &mut Posed<'_>,
    game: Option<Matrix>,
    &Lowered { ref starts, prefers_start, .. }: &Lowered<'_>,
    placed: &(impl Fn(&[f64]) -> Result<Vec<f64>, Error> + Sync),
) -> Result<Solution, Error> {
    let (programs, mut set, mut taken) = (posed.programs, Product::new(), 0);
    let order = programs.simplices.order(programs.roles.len());
    for simplex in &programs.simplices.0 {
        taken += simplex.variables.len();
        set = set.with(Simplex::with_total(simplex.variables.len(), simplex.total)?);
    }
    let pick = |all: &[f64], from: usize| Vec::from_iter(order[from..].iter().map(|&j| all[j]));
    if taken < order.len() {
        let rest =
            BoxSet::new(pick(posed.bounds.lower(), taken), pick(posed.bounds.upper(), taken));
        set = set.with(rest?);
    }
    let starts = starts.iter().map(|start| pick(start, 0)).collect();
    let picked = |point: &[f64]| Ok(pick(&placed(point)?, 0));
    posed.order = Some(order.clone());
    // The players of a matrix game have no curvature.
    let players = game.is_none().then_some(&*posed as &dyn Players);
    let mut operator: Box<dyn Operator> = match game {
        Some(payoffs) => Box::new(Bilinear::new(payoffs)),
        None => Box::new(posed.operator(programs.on_simplices(&order)?)),
    };
    let mut solution = solver.solve_lowered(
        &mut operator,
        &set,
        &Lowered { starts, prefers_start, players, placed: Some(&picked), ..Lowered::default() },
    )?;
    solution.restate(|point| posed.unknowns(point));
    solution.worst_rows.iter_mut().for_each(|row| row.index = order[row.index]);
    if let Some(certificate) = &mut solution.certificate {
        let weights = std::mem::replace(certificate, vec![0.0; programs.roles.len()]);
        order.iter().zip(weights).for_each(|(&j, weight)| certificate[j] = weight);
    }
    Ok(solution)
}

/// A paired variable that is fixed is a numeraire. By Walras's law its market clears once the others do.
fn doubt_numeraire(posed: &Posed<'_>, solution: &Solution) -> Result<Option<String>, Error> {
    let draft = &posed.programs.system.draft;
    let pairs =
        || (0..draft.unknowns.len()).filter(|&j| matches!(draft.unknowns[j].duty, Duty::Paired(_)));
    let is_fixed = |j: usize| posed.range(j)[0] == posed.range(j)[1];
    if !pairs().any(is_fixed) {
        return Ok(None);
    }
    let sides = posed.programs.sides()?.evaluate(&solution.x, &posed.parameters);
    let differ = |[left, right]: [f64; 2]| {
        (right - left).abs() > WALRAS * solution.tolerance * (left.abs() + right.abs())
    };
    Ok(pairs().zip(sides.as_chunks().0).find(|&(j, &sides)| is_fixed(j) && differ(sides)).map(|(j, sides)| {
        format!(
            "`{}` is fixed, and the sides of its pair are {} and {}; if it is a numeraire, Walras's law fails: some \
             income is not spent, or some payment not received",
            draft.unknown_name(j),
            shown(sides[0]),
            shown(sides[1])
        )
    }))
}

/// Logs the first of the `warnings` of a stack, and how many there are.
pub fn warn_once<'a>(warnings: impl Iterator<Item = Option<&'a str>>) {
    let mut given = warnings.enumerate().filter_map(|(k, warning)| Some((k, warning?)));
    if let Some((k, first)) = given.next() {
        tracing::warn!("in {} of the scenarios, such as number {k}, {first}", 1 + given.count());
    }
}
