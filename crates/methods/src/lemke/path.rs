//! One path of complementary pivots on w = M̂z + q̂ + dt.
//!
//! A variable enters the basis and moves until another reaches a bound. That one leaves, and its
//! complement enters. The path ends when the label that entered first leaves.
//!
//! Ties are broken lexicographically, as if q̂ were q̂ + εp for a tiny ε. With p > 0 in general
//! position that problem is not degenerate, so no basis comes twice.

use varineq_kernels::Exchange;
use varineq_kernels::vector::{self, scattered};

use super::standard::{DATA_ERROR, Standard};

/// Ratios that differ by less than such a share tie. The first allows for the rounding of many
/// pivots. Covering vectors take the others in turn: for bases that are worse conditioned, and for
/// problems whose true ratios are that close.
const TIES: [f64; 3] = [1e-10, 1e-7, 1e-14];
/// A pivot below this share of its column may be rounding error, and is checked against the data.
const SUSPECT: f64 = 1e-5;
/// A pivot must be this many times its own error.
const MARGIN: f64 = 100.0;

/// The work, in tableau entries updated, of visiting a row, and of reading an entry of M.
const ROW_WORK: usize = 200;
pub(super) const READ_WORK: usize = 10;

#[derive(Clone, Copy, Debug)]
pub(super) enum Start {
    /// Lemke's: t enters, with the covering vector d of this number. The first is all ones.
    Cover(usize),
    /// Lemke and Howson's: the z of this piece enters.
    Label(usize),
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    Running,
    Ray,
    Complementary,
}

/// Where a piece is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Origin,
    Basic,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Variable {
    Z(usize),
    W(usize),
    T,
}
use Variable::{T, W, Z};

impl Variable {
    fn label(self) -> Option<usize> {
        match self {
            Z(k) | W(k) => Some(k),
            T => None,
        }
    }
}

/// A variable that reaches a bound when the entering one has moved by `ratio` + ε·`tiebreak`.
#[derive(Clone, Copy, Debug)]
struct Block {
    /// `None` for the entering variable itself.
    row: Option<usize>,
    ratio: f64,
    tiebreak: f64,
}

#[derive(Debug)]
pub(super) struct Path {
    /// How fast each basic variable falls as each other one rises.
    tableau: Exchange,
    basic: Vec<Variable>,
    nonbasic: Vec<Variable>,
    /// The basic variables are `values` + ε·`perturbation`.
    values: Vec<f64>,
    perturbation: Vec<f64>,
    /// The pieces whose z last stopped at its length, so that their w is at most 0.
    at_end: Vec<bool>,
    /// The rows that have been negative since the start.
    infeasible: Vec<bool>,
    cover: Vec<f64>,
    tie: f64,
    first: Variable,
    entering: Variable,
    row: Vec<f64>,
    column: Vec<f64>,
    /// The work that has not been counted yet.
    pub work: usize,
}

impl Path {
    pub fn new(problem: &Standard, start: Start) -> Self {
        let n = problem.dim();
        let (first, number) = match start {
            Start::Cover(number) => (T, number),
            Start::Label(k) => (Z(k), 0),
        };
        // Each covering vector is more uneven than the one before.
        let cover: Vec<_> =
            (0..n).map(|k| (1.0 + number as f64).powf(scattered(number * n + k))).collect();
        let mut entries = Vec::with_capacity(n * (n + 1));
        for (k, &d) in cover.iter().enumerate() {
            entries.extend(problem.row(k).chain([d]).map(|entry| -entry));
        }
        Self {
            tableau: Exchange::new(n + 1, entries),
            basic: (0..n).map(W).collect(),
            nonbasic: (0..n).map(Z).chain([T]).collect(),
            values: problem.offset.clone(),
            perturbation: (0..n).map(|k| 2.0 + scattered(k)).collect(),
            at_end: vec![false; n],
            infeasible: problem.offset.iter().map(|&q| q < 0.0).collect(),
            cover,
            tie: TIES[number % TIES.len()],
            first,
            entering: first,
            row: vec![0.0; n + 1],
            column: vec![0.0; n],
            work: READ_WORK * n * n,
        }
    }

    /// Takes one pivot.
    pub fn advance(&mut self, problem: &Standard) -> Outcome {
        let n = self.basic.len();
        self.work += n * (n + ROW_WORK);
        let j = self.nonbasic.iter().position(|&variable| variable == self.entering);
        let j = j.expect("the complement of a variable that left is not basic");
        self.tableau.column(j, &mut self.column);
        let block = if self.infeasible.contains(&true) {
            self.last_to_become_feasible()
        } else {
            self.first_to_block(problem)
        };
        let Some(block) = block else { return Outcome::Ray };
        let (leaving, rising) = match block.row {
            Some(i) => (self.basic[i], self.rate(i) < 0.0),
            None => (self.entering, self.direction() > 0.0),
        };
        self.travel(problem, block);
        if let Some(i) = block.row {
            self.tableau.row(i, &mut self.row);
            self.tableau.exchange((i, &self.row), (j, &self.column));
            (self.basic[i], self.nonbasic[j]) = (self.entering, leaving);
        }
        self.entering = match leaving {
            Z(k) => {
                self.at_end[k] = rising;
                W(k)
            }
            W(k) => Z(k),
            T => T,
        };
        if leaving.label() == self.first.label() {
            Outcome::Complementary
        } else {
            Outcome::Running
        }
    }

    pub fn places(&self) -> Vec<Place> {
        let place = |&at_end: &bool| if at_end { Place::End } else { Place::Origin };
        let mut places: Vec<_> = self.at_end.iter().map(place).collect();
        for &variable in &self.basic {
            if let Z(k) = variable {
                places[k] = Place::Basic;
            }
        }
        places
    }

    fn range(&self, problem: &Standard, variable: Variable) -> (f64, f64) {
        match variable {
            Z(k) => (0.0, problem.lengths[k]),
            W(k) if self.at_end[k] => (f64::NEG_INFINITY, 0.0),
            W(_) | T => (0.0, f64::INFINITY),
        }
    }

    /// 1 if the entering variable rises, and −1 if it falls.
    fn direction(&self) -> f64 {
        if self.entering.label().is_some_and(|k| self.at_end[k]) { -1.0 } else { 1.0 }
    }

    /// How fast row `i` falls.
    fn rate(&self, i: usize) -> f64 {
        self.direction() * self.column[i]
    }

    fn block(&self, i: usize, bound: f64) -> Block {
        let rate = self.rate(i);
        Block {
            row: Some(i),
            ratio: (self.values[i] - bound) / rate,
            tiebreak: self.perturbation[i] / rate,
        }
    }

    /// The opening pivots: one covers all negative rows in Lemke's start, and one for each player
    /// in Lemke and Howson's. They must lower no row.
    fn last_to_become_feasible(&self) -> Option<Block> {
        let rows = 0..self.basic.len();
        if rows.clone().any(|i| self.rate(i) > 0.0) {
            return None;
        }
        let raised = rows.filter(|&i| self.infeasible[i] && self.rate(i) < 0.0);
        let blocks: Vec<_> = raised.map(|i| self.block(i, 0.0)).collect();
        let last = blocks.iter().map(|block| block.ratio).fold(0.0, f64::max);
        let tied = blocks.into_iter().filter(|block| block.ratio >= last * (1.0 - self.tie));
        tied.max_by(|a, b| a.tiebreak.total_cmp(&b.tiebreak))
    }

    /// The ratio test. In a tie, ending the path comes first.
    fn first_to_block(&mut self, problem: &Standard) -> Option<Block> {
        let (lower, upper) = self.range(problem, self.entering);
        let own = Block { row: None, ratio: upper - lower, tiebreak: 0.0 };
        let moving = (0..self.basic.len()).filter(|&i| self.column[i] != 0.0).map(|i| {
            let (lower, upper) = self.range(problem, self.basic[i]);
            self.block(i, if self.rate(i) > 0.0 { lower } else { upper })
        });
        let mut blocks: Vec<_> = moving.chain([own]).filter(|b| b.ratio.is_finite()).collect();
        let suspect = SUSPECT * vector::norm_inf(&self.column).max(1.0);
        let mut residual = None;
        loop {
            let least = blocks.iter().map(|block| block.ratio).fold(f64::INFINITY, f64::min);
            let ends =
                |b: &Block| b.row.is_some_and(|i| self.basic[i].label() == self.first.label());
            let tied = blocks.iter().filter(|block| block.ratio <= least * (1.0 + self.tie));
            let block = *tied
                .min_by(|a, b| ends(b).cmp(&ends(a)).then(a.tiebreak.total_cmp(&b.tiebreak)))?;
            let Some(i) = block.row.filter(|&i| self.column[i].abs() < suspect) else {
                return Some(block);
            };
            let residual = residual.get_or_insert_with(|| self.residual(problem));
            if self.is_significant(i, residual) {
                return Some(block);
            }
            self.column[i] = 0.0;
            blocks.retain(|other| other.row != block.row);
        }
    }

    /// By how much the entering column misses each equation of the data, and that equation's terms.
    fn residual(&mut self, problem: &Standard) -> Vec<[f64; 2]> {
        let n = self.basic.len();
        self.work += READ_WORK * problem.operator.matrix().storage().values().len();
        let (mut z, mut w, mut t) = (vec![0.0; n], vec![0.0; n], 0.0);
        let changes = self.basic.iter().zip(&self.column).map(|(&variable, a)| (variable, -a));
        for (variable, change) in changes.chain([(self.entering, 1.0)]) {
            match variable {
                Z(k) => z[k] = change,
                W(k) => w[k] = change,
                T => t = change,
            }
        }
        let [product, terms] = problem.mul(&z);
        let equation = |(k, d): (usize, &f64)| {
            [w[k] - product[k] - d * t, w[k].abs() + terms[k] + d * t.abs()]
        };
        self.cover.iter().enumerate().map(equation).collect()
    }

    /// Whether entry `i` of the entering column stands clear of its error, which is row `i` of the
    /// inverse of the basis times the `residual`. The columns of the w hold that inverse.
    fn is_significant(&mut self, i: usize, residual: &[[f64; 2]]) -> bool {
        self.work += ROW_WORK * self.basic.len();
        self.tableau.row(i, &mut self.row);
        let (mut error, mut terms) = (0.0, 0.0);
        for (&variable, weight) in
            self.nonbasic.iter().zip(&self.row).chain([(&self.basic[i], &1.0)])
        {
            if let W(k) = variable {
                error += weight * residual[k][0];
                terms += weight.abs() * residual[k][1];
            }
        }
        self.column[i].abs() > MARGIN * f64::abs(error) + DATA_ERROR * terms
    }

    /// Moves the entering variable as far as the `block`, and gives it that row. Rows that tie are
    /// put exactly on their bounds, so that they tie again.
    fn travel(&mut self, problem: &Standard, block: Block) {
        for i in 0..self.basic.len() {
            let (rate, (lower, upper)) = (self.rate(i), self.range(problem, self.basic[i]));
            self.perturbation[i] -= block.tiebreak * rate;
            self.infeasible[i] &= rate == 0.0;
            if !self.infeasible[i] {
                let fall = block.ratio * rate;
                let (value, near) = (self.values[i] - fall, self.tie * fall.abs());
                self.values[i] = match value {
                    _ if value - lower <= near => lower,
                    _ if upper - value <= near => upper,
                    _ => value,
                };
            }
        }
        if let Some(i) = block.row {
            let (direction, (lower, upper)) =
                (self.direction(), self.range(problem, self.entering));
            let from = if direction > 0.0 { lower } else { upper };
            self.values[i] = vector::clip(from + direction * block.ratio, lower, upper);
            self.perturbation[i] = direction * block.tiebreak;
        }
    }
}

#[cfg(test)]
mod tests {
    use varineq_geometry::BoxSet;
    use varineq_operators::{Affine, Matrix};

    use super::*;

    /// Kostreva's example: a P-matrix on which every opening ratio ties.
    fn degenerate() -> Standard {
        let matrix = Matrix::from_rows(&[[1.0, 2.0, 0.0], [0.0, 1.0, 2.0], [2.0, 0.0, 1.0]]);
        let operator = Affine::new(matrix.unwrap(), [-1.0; 3]).unwrap();
        let bounds = BoxSet::uniform(3, 0.0, f64::INFINITY).unwrap();
        Standard::new(&operator, &bounds, operator.offset())
    }

    fn follow(problem: &Standard, mut path: Path) -> Option<Outcome> {
        (0..100).map(|_| path.advance(problem)).find(|outcome| *outcome != Outcome::Running)
    }

    #[test]
    fn the_perturbation_prevents_a_cycle() {
        let problem = degenerate();
        let mut path = Path::new(&problem, Start::Cover(0));
        path.perturbation.fill(0.0);
        assert_eq!(follow(&problem, path), None);
        let path = Path::new(&problem, Start::Cover(0));
        assert_eq!(follow(&problem, path), Some(Outcome::Complementary));
    }

    #[test]
    fn an_entry_that_the_data_does_not_bear_out_is_no_pivot() {
        let problem = degenerate();
        let mut path = Path::new(&problem, Start::Label(0));
        path.tableau.column(0, &mut path.column);
        path.column[1] = 1e-7;
        let residual = path.residual(&problem);
        assert!(path.is_significant(0, &residual) && !path.is_significant(1, &residual));
    }
}
