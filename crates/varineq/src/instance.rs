//! The first stage of a solve: the problem, validated and classified.

use varineq_diagnostics::matrix_modulus;
use varineq_geometry::{Error as Invalid, Shape, central_point};
use varineq_kernels::{deadline, vector};
use varineq_operators::Structure;

use crate::distance::Metric;
use crate::lowered::{Players, Sides};
use crate::{Affine, BoxSet, Error, Matrix, Operator, Parameters, Product, Set, Simplex};

/// A default start at which F is finite is sought within this many powers of ten of the typical length.
const DECADES: i32 = 9;

/// The classes of problem that have methods and measures of their own.
#[derive(Clone, Debug)]
pub(crate) enum Class {
    /// A matrix game with these payoffs.
    Game(Matrix),
    /// A matrix on a box.
    Lcp(Affine, BoxSet),
    /// A matrix on any other set.
    Affine(Affine),
    /// Any other saddle problem with this matrix A, and with F raised by αx for this α.
    Bilinear(Matrix, f64),
    Opaque,
}

impl Class {
    pub fn of(operator: &dyn Operator, set: &dyn Set) -> Result<Self, Error> {
        Invalid::check_size("a point of the set", set.dim(), Invalid::check_dim(operator.dim())?)?;
        Ok(match operator.structure() {
            Structure::Affine(affine) => Self::affine(affine.clone(), set),
            Structure::Bilinear(bilinear) => {
                let payoffs = bilinear.matrix().clone();
                let is_game = bilinear.offset().is_none() && holds_strategies(set, &payoffs);
                if is_game { Self::Game(payoffs) } else { Self::Bilinear(payoffs, 0.0) }
            }
            _ => Self::Opaque,
        })
    }

    pub fn affine(operator: Affine, set: &dyn Set) -> Self {
        match BoxSet::of(set) {
            Some(bounds) => Self::Lcp(operator, bounds),
            None => Self::Affine(operator),
        }
    }

    /// The modulus μ in the Euclidean norm, if it can be computed. It is negative if F is not
    /// monotone.
    pub fn modulus(&self) -> Option<f64> {
        match self {
            Self::Game(_) => Some(0.0),
            Self::Bilinear(_, alpha) => Some(*alpha),
            Self::Lcp(f, _) | Self::Affine(f) => Some(matrix_modulus(f.matrix())),
            Self::Opaque => None,
        }
    }

    pub fn as_affine(&self) -> Option<&Affine> {
        match self {
            Self::Lcp(operator, _) | Self::Affine(operator) => Some(operator),
            _ => None,
        }
    }
}

fn holds_strategies(set: &dyn Set, payoffs: &Matrix) -> bool {
    let Shape::Product(product) = set.shape() else { return false };
    let strategies = product.factors().map(|(_, factor)| match factor.shape() {
        Shape::Simplex(simplex) if simplex.total() == 1.0 => simplex.dim(),
        _ => 0,
    });
    strategies.eq([payoffs.rows(), payoffs.columns()])
}

/// The mixed strategies of both players.
pub(crate) fn strategies(payoffs: &Matrix) -> Product {
    Product::new().with(Simplex::new(payoffs.rows())).with(Simplex::new(payoffs.columns()))
}

/// The constraints `matrix` · x ≤ `bounds`, some of which may be equations.
pub(crate) struct Rows {
    pub matrix: Matrix,
    pub bounds: Vec<f64>,
}

impl Rows {
    /// Passes the entries by which the constraints tie x to their multipliers.
    pub fn couple(&self, put: &mut dyn FnMut(usize, usize, f64)) {
        let n = self.matrix.columns();
        self.matrix.for_each(|i, j, entry| {
            put(j, n + i, entry);
            put(n + i, j, -entry);
        });
    }

    /// (x, λ) ↦ (F(x) + Aᵀλ, b − Ax), where F is `operator` or else 0.
    pub fn extend(&self, operator: Option<&Affine>) -> Result<Affine, Error> {
        let (n, dim) = (self.matrix.columns(), self.matrix.columns() + self.bounds.len());
        let matrix = Matrix::from_entries(dim, dim, |put| {
            operator.iter().for_each(|operator| operator.matrix().for_each(&mut *put));
            self.couple(put);
        })?;
        let offset = operator.map_or_else(|| vec![0.0; n], |operator| operator.offset().to_vec());
        Ok(Affine::new(matrix, [offset, self.bounds.clone()].concat())?)
    }
}

/// All that is known of a problem but the values of F: the user's, or a reformulation of it.
#[derive(Clone)]
pub(crate) struct Instance<'a> {
    pub class: Class,
    pub set: &'a dyn Set,
    pub metric: Metric<'a>,
    /// The constants that the user has stated, as they hold for this instance.
    pub parameters: Parameters,
    /// The size of a typical entry of x.
    pub length: f64,
    /// The rows of the constraints, if a point ends in their multipliers and these have yet to be
    /// scaled. The `parameters` then still describe F alone.
    pub constraints: Option<&'a Rows>,
    /// What a solution has to meet besides.
    pub sides: Option<&'a Sides<'a>>,
    pub players: Option<&'a dyn Players>,
}

impl Instance<'_> {
    /// The entries of a point that are not multipliers.
    pub fn variables(&self) -> usize {
        self.constraints.map_or(self.set.dim(), |rows| rows.matrix.columns())
    }

    /// The first point at which F is finite: the central point, that for a smaller or a larger length, or
    /// one of those with its entries that are 0 moved by half the length, up, down or either way.
    fn central_start(&self, operator: &mut dyn Operator) -> Result<Vec<f64>, Error> {
        let at = |power: i32, shift: fn(usize) -> f64| {
            let length = self.length * 10f64.powi(power);
            let mut start = central_point(self.set, length);
            for (j, entry) in start.iter_mut().enumerate().filter(|entry| *entry.1 == 0.0) {
                *entry = length * shift(j);
            }
            self.set.project(&mut start);
            start[self.variables()..].fill(0.0);
            start
        };
        let shifts: [fn(usize) -> f64; 5] =
            [|_| 0.0, |_| 0.5, |_| -0.5, |j| vector::scattered(j).abs(), vector::scattered];
        let (mut value, mut last) = (vec![0.0; self.set.dim()], Vec::new());
        let powers = [0].into_iter().chain((1..=DECADES).flat_map(|power| [-power, power]));
        let starts = powers.flat_map(|power| shifts.map(|shift| (power, shift)));
        for (power, shift) in
            starts.take_while(|_| matches!(self.class, Class::Opaque) && !deadline::passed())
        {
            let start = at(power, shift);
            if start != last {
                deadline::suspended(|| operator.evaluate(&start, &mut value))?;
                if vector::first_not_finite(&value).is_none() {
                    return Ok(start);
                }
                last = start;
            }
        }
        Ok(at(0, shifts[0]))
    }

    pub fn default_start(&self, operator: &mut dyn Operator) -> Result<Vec<f64>, Error> {
        let Class::Lcp(operator, bounds) = &self.class else { return self.central_start(operator) };
        // The point nearest 0, but a variable that M does not touch goes to its bound at once.
        let mut start = vec![0.0; bounds.dim()];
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
        Ok(start)
    }
}
