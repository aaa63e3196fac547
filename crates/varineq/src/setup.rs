//! What is known of a problem when its method and its measure are chosen.

use varineq_diagnostics::{EquilibratedResidual, GameGap, Measure, NaturalResidual, central_point};
use varineq_geometry::Shape;
use varineq_kernels::vector;
use varineq_operators::Structure;

use crate::{BoxSet, Distance, Error, Lcp, Matrix, Operator, Parameters, Set};

/// The classes of problem that have methods and measures of their own.
pub(crate) enum Kind {
    /// The user's payoffs are `unit` times these, plus a constant.
    Game {
        payoffs: Matrix,
        unit: f64,
    },
    Lcp(Lcp),
    /// Any other problem with this matrix M.
    Affine(Matrix),
    /// Any other saddle problem with this matrix A.
    Bilinear(Matrix),
    Opaque,
}

impl Kind {
    pub fn of(operator: &dyn Operator, set: &dyn Set) -> Result<Self, Error> {
        Ok(match (operator.structure(), set.shape()) {
            (Structure::Affine(affine), _) => match BoxSet::of(set) {
                Some(bounds) => Self::Lcp(Lcp::on_box(affine.clone(), bounds)?),
                None => Self::Affine(affine.matrix().clone()),
            },
            (Structure::Bilinear(bilinear), Shape::Product(product))
                if bilinear.offset().is_none() =>
            {
                let payoffs = bilinear.matrix().clone();
                let strategies = product.factors().map(|(_, factor)| match factor.shape() {
                    Shape::Simplex(simplex) if simplex.total() == 1.0 => simplex.dim(),
                    _ => 0,
                });
                let is_game = strategies.eq([payoffs.rows(), payoffs.columns()]);
                if is_game { Self::Game { payoffs, unit: 1.0 } } else { Self::Bilinear(payoffs) }
            }
            (Structure::Bilinear(bilinear), _) => Self::Bilinear(bilinear.matrix().clone()),
            _ => Self::Opaque,
        })
    }

    /// The matrix whose norm is the Lipschitz constant of F.
    pub fn matrix(&self) -> Option<&Matrix> {
        match self {
            Self::Game { payoffs: matrix, .. } | Self::Affine(matrix) | Self::Bilinear(matrix) => {
                Some(matrix)
            }
            Self::Lcp(lcp) => Some(lcp.operator().matrix()),
            Self::Opaque => None,
        }
    }

    pub fn default_start(&self, set: &dyn Set, length: f64) -> Vec<f64> {
        let Self::Lcp(lcp) = self else { return central_point(set, length) };
        // The point nearest 0, but a variable that M does not touch goes to its bound at once.
        let (operator, bounds) = (lcp.operator(), lcp.bounds());
        let mut start = vec![0.0; set.dim()];
        let scales = operator.equilibration(bounds);
        let inputs = [&scales, operator.offset(), bounds.lower(), bounds.upper()];
        vector::map(&mut start, inputs, |[d, q, lower, upper]| {
            let bound = if q > 0.0 { lower } else { upper };
            if d == 0.0 && q != 0.0 && bound.is_finite() {
                bound
            } else {
                vector::clip(0.0, lower, upper)
            }
        });
        start
    }

    pub fn measure<'a>(
        &self,
        operator: &mut dyn Operator,
        set: &'a dyn Set,
        length: f64,
    ) -> Result<Box<dyn Measure + 'a>, Error> {
        Ok(match self {
            Self::Game { payoffs, unit } => Box::new(GameGap::new(payoffs).in_units_of(*unit)),
            Self::Lcp(lcp) => Box::new(EquilibratedResidual::new(lcp.operator(), lcp.bounds())?),
            _ => Box::new(NaturalResidual::new(operator, set, length)?),
        })
    }
}

/// Everything that a method can be built from.
pub(crate) struct Setup<'a, 'f> {
    pub operator: &'f mut dyn Operator,
    pub kind: &'a Kind,
    pub set: &'a dyn Set,
    pub start: &'a [f64],
    pub distance: &'a Distance,
    pub parameters: &'a Parameters,
    pub length: f64,
    pub tolerance: f64,
    /// The bytes that a factorisation may take.
    pub memory: usize,
}
