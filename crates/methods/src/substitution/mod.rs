//! Solving a block-triangular system block by block.

mod levels;
mod part;

use varineq_geometry::{BoxSet, Error as Invalid, Set};
use varineq_kernels::deadline;
use varineq_operators::{Affine, Operator, Pattern};

use self::part::Part;
use crate::{Error, Method, Newton, Oracle, Step};

/// For a recursive model on a box: one whose first rows fix their own variables, whose next rows then fix
/// theirs, and so on. Newton's method solves each of these levels by itself.
///
/// On the whole system its steps would multiply the gains of all levels, so that twenty switches in a row
/// are beyond double precision. A matrix takes one step, whose cost is linear in its entries. A function takes a
/// step for each level, of about a dozen evaluations.
#[derive(Debug)]
pub struct Substitution<'a> {
    affine: Option<&'a Affine>,
    pattern: Pattern,
    /// The levels that are left, the next one last.
    levels: Vec<Vec<usize>>,
    bounds: BoxSet,
    memory: usize,
    x: Vec<f64>,
}

impl<'a> Substitution<'a> {
    /// For Mx + q. A level's Jacobian and its factors may each take `memory` bytes.
    pub fn new(
        f: &'a Affine,
        bounds: &BoxSet,
        start: &[f64],
        memory: usize,
    ) -> Result<Self, Error> {
        let mut places = Vec::new();
        f.matrix().for_each(|i, j, entry| places.extend((entry != 0.0).then_some((i, j))));
        let this = Self::of(Pattern::new(f.dim(), places)?, bounds, start, memory)?;
        Ok(Self { affine: Some(f), ..this })
    }

    /// For a function. Without a pattern it is one block.
    pub fn for_function(
        f: &dyn Operator,
        bounds: &BoxSet,
        start: &[f64],
        memory: usize,
    ) -> Result<Self, Error> {
        Self::of(f.pattern().unwrap_or_else(|| Pattern::dense(f.dim())), bounds, start, memory)
    }

    fn of(pattern: Pattern, bounds: &BoxSet, start: &[f64], memory: usize) -> Result<Self, Error> {
        let mut levels = levels::levels(&pattern);
        levels.reverse();
        Invalid::check_size("a point of the set", bounds.dim(), pattern.dim())?;
        Invalid::check_vector("the start", start, bounds.dim())?;
        let mut x = start.to_vec();
        bounds.project(&mut x);
        Ok(Self { affine: None, pattern, levels, bounds: bounds.clone(), memory, x })
    }

    /// Whether there is more than one level.
    pub fn is_recursive(&self) -> bool {
        self.levels.len() > 1
    }

    /// Moves the variables `own`, and returns whether their rows then hold.
    fn solve_level(&mut self, f: &mut Oracle<'_>, own: &[usize]) -> Result<bool, Error> {
        let Self { affine, pattern, bounds, memory, x, .. } = self;
        let pick = |whole: &[f64]| Vec::from_iter(own.iter().map(|&i| whole[i]));
        let bounds = BoxSet::new(pick(bounds.lower()), pick(bounds.upper()))?;
        let mut newton = Newton::new(&bounds, &pick(x), *memory)?;
        let is_solved = match affine {
            _ if own.len() == x.len() => newton.solve(f.operator())?,
            Some(whole) => part::of_affine(whole, own, x)
                .map_or(Ok(false), |mut part| newton.solve(&mut part))?,
            None => newton.solve(&mut Part::new(f.operator(), pattern, own, x))?,
        };
        own.iter().zip(newton.point()).for_each(|(&i, &found)| x[i] = found);
        Ok(is_solved)
    }
}

impl Method for Substitution<'_> {
    fn name(&self) -> &str {
        "substitution"
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        while let Some(level) = self.levels.pop() {
            if !self.solve_level(f, &level)? || deadline::passed() {
                self.levels.clear();
            } else if self.affine.is_none() {
                break;
            }
        }
        Ok(if self.levels.is_empty() { Step::Stuck } else { Step::Moved })
    }

    fn point(&self) -> &[f64] {
        &self.x
    }
}
