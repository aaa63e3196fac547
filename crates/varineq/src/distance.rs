//! The geometry that the user has chosen.

use serde::{Deserialize, Serialize};
use varineq_geometry::{
    BNorm, BoxSimplex, DilatedEntropy, Entropy, Error as Invalid, Euclidean, Geometry, Lp,
    ProductGeometry, Shape, for_each_factor,
};

use crate::{BoxSet, Error, Set};

/// The geometry in which a published method takes its steps. The measure does not depend on it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Distance {
    /// ½‖x‖₂².
    #[default]
    Euclidean,
    /// Entropy on simplices, or the dilated entropy on the plans of a game tree.
    Entropy,
    /// ½‖x‖ₚ² with this p.
    Lp(f64),
    /// ½⟨Bx, x⟩ with this diagonal of B.
    Diagonal(Vec<f64>),
    /// ½⟨Bx, x⟩ with these entries of B, row after row.
    Dense(Vec<f64>),
    /// That of a [box-simplex game](varineq_geometry::BoxSimplex) with the matrix A.
    BoxSimplex {
        /// The columns of A, which are the entries in the box.
        columns: usize,
        /// The entries of A, row after row.
        entries: Vec<f64>,
    },
}

/// A geometry, and the least and the greatest ‖x‖²/‖x‖₂² that its norm is known to have.
pub(crate) type Normed<'a> = (Box<dyn Geometry + 'a>, (f64, f64));

/// The user's distance on the user's set. Multipliers are Euclidean.
#[derive(Clone, Copy)]
pub(crate) struct Metric<'a> {
    pub distance: &'a Distance,
    pub set: &'a dyn Set,
    /// The set of the multipliers, and that of x and the multipliers together.
    pub multipliers: Option<(&'a BoxSet, &'a dyn Set)>,
}

impl<'a> Metric<'a> {
    pub fn geometry(&self) -> Result<Normed<'a>, Error> {
        let Some((cone, both)) = self.multipliers else { return self.distance.on(self.set) };
        let covers_both = match self.distance {
            Distance::Euclidean => true,
            Distance::Diagonal(diagonal) => diagonal.len() == both.dim(),
            Distance::Dense(entries) => entries.len() == both.dim().pow(2),
            Distance::Lp(_) => BoxSet::of(both).is_some(),
            Distance::Entropy | Distance::BoxSimplex { .. } => false,
        };
        if covers_both {
            return self.distance.on(both);
        }
        let (geometry, (least, greatest)) = self.distance.on(self.set)?;
        let product = ProductGeometry::new().with(geometry).with(Euclidean::new(cone));
        Ok((Box::new(product), (least.min(1.0), greatest.max(1.0))))
    }
}

impl Distance {
    fn on<'a>(&self, set: &'a dyn Set) -> Result<Normed<'a>, Error> {
        if set.has_term() && *self != Self::Euclidean {
            return Err(Invalid::Unsupported("a proximal term needs the Euclidean geometry").into());
        }
        let b_norm = |geometry: BNorm<&'a dyn Set>| -> Normed<'a> {
            let spectrum = geometry.spectrum();
            (Box::new(geometry), spectrum)
        };
        Ok(match self {
            Self::Euclidean => (Box::new(Euclidean::new(set)), (1.0, 1.0)),
            Self::Entropy if let Ok(dilated) = DilatedEntropy::new(set) => {
                (Box::new(dilated), ((set.dim() as f64).recip(), f64::INFINITY))
            }
            Self::Entropy => (Box::new(Entropy::new(set)?), (1.0, f64::INFINITY)),
            Self::Lp(p) => {
                (Box::new(Lp::new(set, *p)?), (1.0, if *p == 2.0 { 1.0 } else { f64::INFINITY }))
            }
            Self::Diagonal(diagonal) => b_norm(BNorm::diagonal(set, &diagonal[..])?),
            Self::Dense(entries) => b_norm(BNorm::dense(set, &entries[..])?),
            Self::BoxSimplex { columns, entries } => {
                (Box::new(box_simplex(set, *columns, entries)?), (1.0, f64::INFINITY))
            }
        })
    }
}

fn box_simplex(set: &dyn Set, columns: usize, entries: &[f64]) -> Result<BoxSimplex, Error> {
    let geometry = BoxSimplex::new(set.dim().saturating_sub(columns), columns, entries)?;
    let mut fits = true;
    for_each_factor(set, 0, &mut |range, factor| {
        fits &= match (factor.shape(), BoxSet::of(factor)) {
            (Shape::Simplex(simplex), _) => simplex.total() == 1.0 && range == (columns..set.dim()),
            (_, Some(bounds)) => {
                let mut sides = bounds.lower().iter().zip(bounds.upper());
                range.end <= columns && sides.all(|sides| sides == (&-1.0, &1.0))
            }
            _ => false,
        };
    });
    let need = "the box-simplex geometry needs the product of [−1, 1]ⁿ and a simplex";
    if fits { Ok(geometry) } else { Err(Invalid::Unsupported(need).into()) }
}
