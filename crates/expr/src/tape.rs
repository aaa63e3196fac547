//! The operator.

use std::sync::{Arc, OnceLock};

use varineq_geometry::Error as Invalid;
use varineq_operators::{Affine, Error, Failure, Jacobian, Matrix, Operator, Pattern, Structure};

use crate::derivative::{Derivative, Workspace};
use crate::explain::explain;
use crate::program::{Degree, Program};
use crate::rounding::error_bounds;
use crate::{Graph, Node};

/// A matrix with up to this many entries is cheap to multiply by, however short its formulas.
const SMALL_MATRIX: usize = 1 << 20;
/// A larger one may have this many entries for each slot of the program. With more, as when all
/// rows share one long sum, a product costs far more than the formulas.
const ENTRIES_PER_SLOT: usize = 16;

/// An operator compiled from [`Formulas`](crate::Formulas) or a [`Graph`]. Clones
/// share the instructions.
///
/// - **The Jacobian** is exact, and its pattern is found when first asked for. There is neither if
///   the pattern would have more than 2²⁵ places and more than 16 for each operation.
/// - **At a kink** of `abs`, `min` or `max`, the slopes are those just beside x, where all
///   variables are a little greater. A jump has the slope 0.
/// - **An infinite slope** times a slope of 0 counts as 0, so it spoils no other entry.
/// - **The structure** is affine if the components only add, subtract, and multiply or divide by
///   constants, with finite coefficients. A matrix of more than 2²⁰ entries and more than 16 for
///   each operation is not reported, as it would be slower than the formulas.
#[derive(Clone, Debug)]
pub struct Tape {
    shared: Arc<Shared>,
    values: Vec<f64>,
    has_run: bool,
    workspace: Option<Workspace>,
}

#[derive(Debug)]
struct Shared {
    program: Program,
    derivative: OnceLock<Option<Derivative>>,
    affine: OnceLock<Option<Affine>>,
}

impl Shared {
    fn derivative(&self) -> Option<&Derivative> {
        self.derivative.get_or_init(|| Derivative::new(&self.program)).as_ref()
    }

    /// F as J(0)x + F(0), if it is that.
    fn to_affine(&self) -> Option<Affine> {
        let (program, n) = (&self.program, self.program.dim());
        if program.outputs.iter().any(|&slot| program.degrees[slot] == Degree::Nonlinear) {
            return None;
        }
        let most = SMALL_MATRIX.max(ENTRIES_PER_SLOT * program.degrees.len());
        let derivative = self.derivative().filter(|found| found.pattern().entries() <= most)?;
        let (mut values, mut jacobian) =
            (program.slots(), Jacobian::new(derivative.pattern().clone()));
        program.run(&vec![0.0; n], &mut values);
        derivative.evaluate(program, &values, &mut derivative.workspace(program), &mut jacobian);
        let matrix = Matrix::from_entries(n, n, |put| jacobian.for_each(put)).ok()?;
        Affine::new(matrix, Vec::from_iter(program.outputs.iter().map(|&slot| values[slot]))).ok()
    }
}

impl Graph {
    /// The operator with these `components`, of which there is one for each variable.
    pub fn compile(&self, components: &[Node]) -> Result<Tape, crate::Error> {
        Program::new(self, components, |j| j).map(Tape::new)
    }

    /// The same, where variable j is entry `position(j)` of the operator's point.
    #[doc(hidden)]
    pub fn compile_renumbered(
        &self,
        components: &[Node],
        position: impl Fn(usize) -> usize,
    ) -> Result<Tape, crate::Error> {
        Program::new(self, components, position).map(Tape::new)
    }
}

impl Tape {
    fn new(program: Program) -> Self {
        let values = program.slots();
        let shared = Shared { program, derivative: OnceLock::new(), affine: OnceLock::new() };
        Self { shared: Arc::new(shared), values, has_run: false, workspace: None }
    }

    fn run(&mut self, x: &[f64]) -> Result<(), Invalid> {
        Invalid::check_size("the point", x.len(), self.dim())?;
        // The Jacobian is mostly wanted where F has just been evaluated.
        let same = |(new, old): (&f64, &f64)| new.to_bits() == old.to_bits();
        if !(std::mem::replace(&mut self.has_run, true) && x.iter().zip(&self.values).all(same)) {
            self.shared.program.run(x, &mut self.values);
        }
        Ok(())
    }
}

impl Operator for Tape {
    fn dim(&self) -> usize {
        self.shared.program.dim()
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        Invalid::check_size("the value of F", out.len(), self.dim())?;
        self.run(x)?;
        for (out, &slot) in out.iter_mut().zip(&self.shared.program.outputs) {
            *out = self.values[slot];
        }
        Ok(())
    }

    fn structure(&self) -> Structure<'_> {
        let affine = self.shared.affine.get_or_init(|| self.shared.to_affine());
        affine.as_ref().map_or(Structure::Opaque, Structure::Affine)
    }

    fn pattern(&self) -> Option<Pattern> {
        self.shared.derivative().map(|derivative| derivative.pattern().clone())
    }

    fn has_jacobian(&self) -> bool {
        self.shared.derivative().is_some()
    }

    fn jacobian(&mut self, x: &[f64], out: &mut Jacobian) -> Result<(), Failure> {
        self.run(x)?;
        let program = &self.shared.program;
        let derivative = self.shared.derivative().ok_or(Error::NoJacobian)?;
        let workspace = self.workspace.get_or_insert_with(|| derivative.workspace(program));
        derivative.evaluate(program, &self.values, workspace, out);
        Ok(())
    }

    fn explain_not_finite(&mut self, x: &[f64]) -> Option<String> {
        self.run(x).ok()?;
        explain(&self.shared.program, &self.values)
    }

    fn has_formulas(&self) -> bool {
        true
    }

    fn rounding_errors(&mut self, x: &[f64], out: &mut [f64]) {
        if self.run(x).is_err() {
            return out.fill(f64::NAN);
        }
        let (program, errors) =
            (&self.shared.program, error_bounds(&self.shared.program, &self.values));
        out.iter_mut().zip(&program.outputs).for_each(|(out, &slot)| *out = errors[slot]);
    }
}
