//! Solving a block-triangular system block by block.

mod levels;
mod part;

use varineq_diagnostics::JacobianMatrix;
use varineq_geometry::{BoxSet, Error as Invalid, Set};
use varineq_kernels::deadline;
use varineq_operators::{Affine, Jacobian, Operator, Pattern};

use self::part::Part;
use crate::{Error, Method, Newton, Oracle, Step};

/// For a recursive model on a box: one whose first rows fix their own variables, whose next rows then fix
/// theirs, and so on. Newton's method solves each of these levels by itself, all in one step.
///
/// On the whole system its steps would multiply the gains of all levels, so that twenty switches in a row
/// are beyond double precision. The cost for a matrix is linear in its entries. A function is evaluated a few
/// times for each level.
#[derive(Debug)]
pub struct Substitution<'a> {
    affine: Option<&'a Affine>,
    pattern: Pattern,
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
        let levels = levels::levels(&pattern);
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
}

impl Method for Substitution<'_> {
    fn name(&self) -> &str {
        "substitution"
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        let Self { affine, pattern, levels, bounds, memory, x } = self;
        let fx = &mut vec![0.0; x.len()];
        let is_needed = affine.is_none() && f.operator().has_jacobian();
        if is_needed && !JacobianMatrix::fit(pattern.entries(), *memory) {
            return Err(Error::memory("substitution", *memory, "Jacobian"));
        }
        let mut jacobian = is_needed.then(|| Jacobian::new(pattern.clone()));
        for own in levels.iter() {
            let pick = |whole: &[f64]| Vec::from_iter(own.iter().map(|&i| whole[i]));
            let bounds = BoxSet::new(pick(bounds.lower()), pick(bounds.upper()))?;
            let mut newton = Newton::new(&bounds, &pick(x), *memory)?;
            let is_solved = match affine {
                Some(whole) => newton.solve(&mut part::of_affine(whole, own, x)?)?,
                None => {
                    let (whole, jacobian) = (f.operator(), jacobian.as_mut());
                    newton.solve(&mut Part { whole, pattern, own, x, fx, jacobian })?
                }
            };
            own.iter().zip(newton.point()).for_each(|(&i, &found)| x[i] = found);
            if !is_solved || deadline::passed() {
                break;
            }
        }
        Ok(Step::Stuck)
    }

    fn point(&self) -> &[f64] {
        &self.x
    }
}
