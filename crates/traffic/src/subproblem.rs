//! One round's inequality on a box: the shifts, within their claims, at which no pair saves by another.

use varineq::methods::{Anderson, Method, Oracle, Step};
use varineq::operators::Failure;
use varineq::{BoxSet, Error, Operator};
use varineq_kernels::{deadline, vector};

use crate::congestion::Congestion;
use crate::pool::{Pair, Pool};
use crate::sweeps::Sweeps;

/// The share of its first gap to which the subproblem is solved, and one that is a fair gain.
const SHARE: f64 = 0.003;
const FAIR: f64 = 0.2;
/// The sweeps for the first linear model. They double with each one that proves right.
const SWEEPS: usize = 4;
/// A line search ends where the saving along its line is this share of that at the start.
const FLAT: f64 = 0.2;
const TRIALS: usize = 60;

/// How the subproblems are solved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Inner {
    Newton,
    Anderson,
}

impl Inner {
    /// That of the whole method.
    pub fn name(self) -> &'static str {
        if self == Self::Newton { "paired-segments" } else { "anderson" }
    }
}

/// The shifts, and the arcs' flows and costs that they cause.
#[derive(Clone)]
struct Point {
    shifts: Vec<f64>,
    flows: Vec<f64>,
    costs: Vec<f64>,
}

pub(crate) struct Subproblem<'a, 'c, 'f> {
    pool: &'a Pool,
    congestion: &'a mut Congestion<'c, 'f>,
    /// The flows and the costs with no shift.
    base: [&'a [f64]; 2],
    at: Point,
    /// What a unit of shift saves each pair there.
    savings: Vec<f64>,
    /// The visits to an arc that are left.
    budget: usize,
}

impl<'a, 'c, 'f> Subproblem<'a, 'c, 'f> {
    pub fn new(
        pool: &'a Pool,
        congestion: &'a mut Congestion<'c, 'f>,
        base: [&'a [f64]; 2],
        budget: usize,
    ) -> Self {
        let at = Point {
            shifts: vec![0.0; pool.pairs.len()],
            flows: base[0].into(),
            costs: base[1].into(),
        };
        Self {
            pool,
            congestion,
            base,
            at,
            savings: pool.pairs.iter().map(|pair| pair.saving).collect(),
            budget,
        }
    }

    /// The shifts, as far as the budget allows, and whether they have gained little. A gap of `noise` is
    /// a rounding error.
    ///
    /// Newton's steps take each cost to depend on its own flow. If the costs are `coupled`, no objective
    /// guards those steps. They then go on only while the gap falls, and a monotone method does the rest.
    pub fn solve(
        mut self,
        inner: Inner,
        noise: f64,
        coupled: bool,
    ) -> Result<(Vec<f64>, bool), Error> {
        let (mut gap, mut sweeps, mut slopes) = (self.gap(), SWEEPS, self.at.costs.clone());
        let (target, fair) = (SHARE * gap.max(noise), (FAIR * gap).max(noise));
        while gap > target && self.budget > 0 && !deadline::passed() {
            self.congestion.slopes(&self.at.flows, &self.at.costs, &mut slopes)?;
            if inner == Inner::Anderson {
                let start = self.at.shifts.clone();
                return self.finish_by_anderson(start, &slopes, [target, fair]);
            }
            let (before, mut goal) =
                (coupled.then(|| self.at.shifts.clone()), self.at.shifts.clone());
            let work = Sweeps::new(self.pool, &slopes, &goal, &self.savings).run(
                sweeps,
                0.5 * target,
                &mut goal,
            );
            self.spend(work);
            let length = self.search(goal)?;
            self.price();
            let last = std::mem::replace(&mut gap, self.gap());
            if let Some(before) = before.filter(|_| gap >= last) {
                return self.finish_by_anderson(before, &slopes, [target, fair]);
            } else if length == 0.0 {
                break;
            }
            let affordable = self.budget / (work / sweeps).max(1);
            sweeps =
                if length == 1.0 { 2 * sweeps } else { sweeps / 2 }.min(affordable).max(SWEEPS);
        }
        Ok((self.at.shifts, gap > fair))
    }

    fn spend(&mut self, work: usize) {
        self.budget = self.budget.saturating_sub(work);
    }

    /// Brings the savings up to date.
    fn price(&mut self) {
        let rises =
            Vec::from_iter(self.at.costs.iter().zip(self.base[1]).map(|(cost, base)| cost - base));
        for (saving, pair) in self.savings.iter_mut().zip(&self.pool.pairs) {
            *saving = pair.saving + self.pool.difference(pair, &rises);
        }
        self.spend(self.pool.arcs.len() + 8 * rises.len());
    }

    /// What all pairs would save at the present costs, if each went to its better bound.
    fn gap(&self) -> f64 {
        gap(self.pool, self.at.shifts.iter().copied().zip(self.savings.iter().copied()))
    }

    /// Moves towards `goal` for as long as that saves. Returns the share of the way.
    fn search(&mut self, goal: Vec<f64>) -> Result<f64, Error> {
        let (at, mut change, mut first) = (&mut self.at, vec![0.0; self.base[0].len()], 0.0);
        for (k, pair) in
            self.pool.pairs.iter().enumerate().filter(|(k, _)| goal[*k] != at.shifts[*k])
        {
            self.pool.spread(pair, goal[k] - at.shifts[k], &mut change);
            first += self.savings[k] * (goal[k] - at.shifts[k]);
        }
        let (mut costs, mut short, mut long, mut length) = (at.costs.clone(), 0.0, 1.0, 1.0_f64);
        for _ in (0..TRIALS).take_while(|_| first > 0.0) {
            let saving =
                match self.congestion.costs(|arc| at.flows[arc] + length * change[arc], &mut costs)
                {
                    Err(Error::NotFinite { .. }) => f64::NEG_INFINITY,
                    evaluated => {
                        evaluated?;
                        first
                            - vector::sum([&costs, &at.costs, &change], |[new, old, change]| {
                                (new - old) * change
                            })
                    }
                };
            if saving >= -FLAT * first && (length == 1.0 || saving <= FLAT * first) {
                vector::add_multiple(&mut at.flows, length, &change);
                vector::update(&mut at.shifts, [&goal], move |shift, [goal]| {
                    goal + (1.0 - length) * (shift - goal)
                });
                at.costs = costs;
                return Ok(length);
            }
            *if saving > 0.0 { &mut short } else { &mut long } = length;
            length = 0.5 * (short + long);
        }
        Ok(0.0)
    }

    /// Goes on from the shifts `start`, each counted in a unit in which its saving has a slope of at most 1.
    fn finish_by_anderson(
        mut self,
        start: Vec<f64>,
        slopes: &[f64],
        [target, fair]: [f64; 2],
    ) -> Result<(Vec<f64>, bool), Error> {
        let (pool, mut crowding) = (self.pool, vec![0.0; slopes.len()]);
        pool.arcs.iter().for_each(|&arc| crowding[arc as usize] += slopes[arc as usize]);
        let scale = |pair: &Pair| {
            let slope = pool.sum(pair, &crowding);
            // Where costs are constant, a step across the box is long enough.
            slope
                .max(pair.saving.abs() / (pair.claim[0] + pair.claim[1]))
                .clamp(1e-100, 1e100)
                .sqrt()
                .recip()
        };
        let bounds = |bound: fn(&Pair) -> f64| Vec::from_iter(pool.pairs.iter().map(bound));
        let set = BoxSet::new(bounds(|pair| -pair.claim[0]), bounds(|pair| pair.claim[1]))?;
        let mut method =
            Anderson::new(&set, &start)?.scaled(&Vec::from_iter(pool.pairs.iter().map(scale)))?;
        let mut best = (f64::INFINITY, start);
        loop {
            let step = method.step(&mut Oracle::new(&mut self))?;
            let losses = method.value().unwrap_or_default().iter().map(|loss| -loss);
            let now = method
                .value()
                .map_or(f64::NAN, |_| gap(pool, method.point().iter().copied().zip(losses)));
            if now < best.0 {
                best = (now, method.point().into());
            }
            if now <= target || step != Step::Moved || self.budget == 0 || deadline::passed() {
                return Ok((best.1, best.0 > fair));
            }
        }
    }
}

/// The gap at these shifts and savings.
fn gap(pool: &Pool, state: impl Iterator<Item = (f64, f64)>) -> f64 {
    let gain = |(pair, (shift, saving)): (&Pair, (f64, f64))| saving * (pair.bound(saving) - shift);
    pool.pairs.iter().zip(state).map(gain).sum()
}

/// From the shifts to what a unit more of each would cost.
impl Operator for Subproblem<'_, '_, '_> {
    fn dim(&self) -> usize {
        self.savings.len()
    }

    fn evaluate(&mut self, shifts: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        let Point { flows, costs, .. } = &mut self.at;
        flows.copy_from_slice(self.base[0]);
        self.pool
            .pairs
            .iter()
            .zip(shifts)
            .for_each(|(pair, &shift)| self.pool.spread(pair, shift, flows));
        match self.congestion.costs(|arc| flows[arc], costs) {
            Err(Error::NotFinite { .. }) => costs.fill(f64::NAN),
            evaluated => evaluated?,
        }
        self.price();
        vector::map(out, [&self.savings], |[saving]| -saving);
        Ok(())
    }
}
