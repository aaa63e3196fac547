//! The operator.

use std::sync::{Arc, OnceLock};

use varineq_geometry::Error as Invalid;
use varineq_operators::{Affine, Error, Failure, Jacobian, Matrix, Operator, Pattern, Structure};

use crate::derivative::{Derivative, Workspace};
use crate::explain::explain;
use crate::program::{Degree, Program};
use crate::rounding::error_bounds;
use crate::symbolic::Names;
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
    /// The matrix for the present parameters, if there is one.
    affine: Arc<OnceLock<Option<Affine>>>,
    names: Option<Arc<dyn Names>>,
}

#[derive(Debug)]
struct Shared {
    program: Program,
    is_affine: bool,
    derivative: OnceLock<Option<Derivative>>,
}

impl Shared {
    fn derivative(&self) -> Option<&Derivative> {
        self.derivative.get_or_init(|| Derivative::new(&self.program)).as_ref()
    }

    /// F as J(0)x + F(0), if it is that. The `slots` hold the constants and the parameters.
    fn to_affine(&self, slots: &[f64]) -> Option<Affine> {
        let (program, n) = (&self.program, self.program.inputs);
        if !self.is_affine {
            return None;
        }
        let most = SMALL_MATRIX.max(ENTRIES_PER_SLOT * program.degrees.len());
        let derivative = self.derivative().filter(|found| found.pattern().entries() <= most)?;
        let (mut values, mut jacobian) =
            (slots.to_vec(), Jacobian::new(derivative.pattern().clone()));
        program.run(&vec![0.0; n], &mut values);
        derivative.evaluate(program, &values, &mut derivative.workspace(program), &mut jacobian);
        let matrix = Matrix::from_entries(n, n, |put| jacobian.for_each(put)).ok()?;
        Affine::new(matrix, Vec::from_iter(program.outputs.iter().map(|&slot| values[slot]))).ok()
    }
}

impl Graph {
    /// The operator with these `components`, of which there is one for each variable.
    pub fn compile(&self, components: &[Node]) -> Result<Tape, crate::Error> {
        self.compile_renumbered(components, |j| j)
    }

    /// The same, where variable j is entry `position(j)` of the operator's point.
    #[doc(hidden)]
    pub fn compile_renumbered(
        &self,
        components: &[Node],
        position: impl Fn(usize) -> usize,
    ) -> Result<Tape, crate::Error> {
        if components.is_empty() {
            return Err(crate::Error::new("there are 0 components, but at least 1 is needed"));
        }
        Program::new(self, components.len(), components, position).map(Tape::new)
    }
}

impl Tape {
    fn new(program: Program) -> Self {
        let values = program.slots();
        let is_affine =
            program.outputs.iter().all(|&slot| program.degrees[slot] != Degree::Nonlinear);
        let shared = Arc::new(Shared { program, is_affine, derivative: OnceLock::new() });
        Self {
            shared,
            values,
            has_run: false,
            workspace: None,
            affine: Arc::default(),
            names: None,
        }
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

#[doc(hidden)]
impl Tape {
    /// How many of the values on the way to the latest F were infinite or NaN.
    pub fn overflows(&self) -> usize {
        self.values[self.shared.program.first()..].iter().filter(|own| !own.is_finite()).count()
    }

    /// Gives each parameter of the graph its value.
    pub fn set_parameters(&mut self, parameters: &[f64]) {
        let program = &self.shared.program;
        let is_set =
            |&(slot, k): &(usize, usize)| self.values[slot].to_bits() == parameters[k].to_bits();
        if !program.parameters.iter().all(is_set) {
            program.set_parameters(parameters, &mut self.values);
            (self.has_run, self.affine) = (false, Arc::default());
        }
    }

    /// With these names for its components.
    #[must_use]
    pub fn named(self, names: Arc<dyn Names>) -> Self {
        Self { names: Some(names), ..self }
    }
}

impl Operator for Tape {
    fn dim(&self) -> usize {
        self.shared.program.inputs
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
        let affine = self.affine.get_or_init(|| self.shared.to_affine(&self.values));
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
        explain(&self.shared.program, &self.values, |i| match &self.names {
            Some(names) => names.component(i),
            None => format!("component {}", i + 1),
        })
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
