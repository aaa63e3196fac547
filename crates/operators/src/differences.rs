//! Jacobians from values of F.

use varineq_geometry::{BoxSet, Error as Invalid};
use varineq_kernels::deadline;

use crate::colouring::Colouring;
use crate::{Failure, Jacobian, Operator, Pattern};

/// √ε, the relative step at which a forward difference's rounding and truncation errors balance.
const STEP: f64 = 1.0 / (1u64 << 26) as f64;

/// Forward differences, with one evaluation for each group of columns that share no row.
#[derive(Clone, Debug)]
pub struct Differences {
    colouring: Colouring,
    /// x with the variables of one colour moved.
    point: Vec<f64>,
    /// F there.
    value: Vec<f64>,
    /// The slope in each row, by the one column of the colour that has the row.
    slopes: Vec<f64>,
}

impl Differences {
    /// Colours the columns of `pattern`.
    pub fn new(pattern: Pattern) -> Self {
        Self::within(pattern.dim(), pattern)
    }

    /// The places of `operator` that have to be differenced.
    pub fn places(operator: &dyn Operator) -> Pattern {
        let whole = || operator.pattern().unwrap_or_else(|| Pattern::dense(operator.dim()));
        operator.exact_terms().map_or_else(whole, |terms| terms.unknown_places())
    }

    /// For those places.
    pub fn of(operator: &dyn Operator) -> Self {
        Self::within(operator.dim(), Self::places(operator))
    }

    fn within(dim: usize, pattern: Pattern) -> Self {
        let zeros = || vec![0.0; dim];
        Self {
            colouring: Colouring::new(&pattern),
            point: zeros(),
            value: zeros(),
            slopes: zeros(),
        }
    }

    /// The evaluations for one Jacobian, which is the number of colours. A colour takes a second
    /// one where F is not finite, and none if all its variables are fixed.
    pub fn evaluations(&self) -> usize {
        self.colouring.colours()
    }

    /// Writes the Jacobian at `x`, where F is `fx`, over `out`, whose pattern must have our places.
    ///
    /// The step in xⱼ is √ε · max(|xⱼ|, `sizes[j]`), or √ε if both vanish. F is evaluated only
    /// within `bounds`, where `x` must lie: the step goes backwards at an upper bound and is
    /// shorter in a narrow box, and the column of a fixed variable is 0. If a slope is not finite,
    /// the other side is tried.
    pub fn jacobian(
        &mut self,
        operator: &mut dyn Operator,
        bounds: &BoxSet,
        x: &[f64],
        fx: &[f64],
        sizes: &[f64],
        out: &mut Jacobian,
    ) -> Result<(), Failure> {
        let Self { colouring, point, value, slopes } = self;
        let n = operator.dim();
        check_point(n, bounds, x)?;
        Invalid::check_size("a row of the pattern", point.len(), n)?;
        Invalid::check_size("a row of the Jacobian", out.pattern().dim(), n)?;
        Invalid::check_size("the value of F", fx.len(), n)?;
        Invalid::check_size("the vector of sizes", sizes.len(), n)?;

        out.clear();
        operator.exact_terms().inspect(|terms| terms.add_slopes(x, out));
        point.copy_from_slice(x);
        let sides = |j: usize| sides(x[j], sizes[j], bounds.lower()[j], bounds.upper()[j]);
        for group in colouring.groups().take_while(|_| !deadline::passed()) {
            let free = || group.iter().copied().filter(|&j| sides(j)[0] != x[j]);
            free().flat_map(|j| colouring.rows(j)).for_each(|i| slopes[i] = f64::NAN);
            for side in 0..2 {
                let lacks = |i: usize| !slopes[i].is_finite() && fx[i].is_finite();
                let mut is_new = false;
                for j in free().filter(|&j| colouring.rows(j).any(lacks)) {
                    // A column with one side only goes there again: another may have spoilt it.
                    let sides = sides(j);
                    is_new |= sides[side] != x[j];
                    point[j] = if sides[side] == x[j] { sides[0] } else { sides[side] };
                }
                if is_new {
                    operator.exact_terms().inspect(|terms| terms.steer(x, point));
                    operator.evaluate(point, value)?;
                    for &j in group.iter().filter(|&&j| point[j] != x[j]) {
                        for i in colouring.rows(j) {
                            if !slopes[i].is_finite() {
                                slopes[i] = (value[i] - fx[i]) / (point[j] - x[j]);
                            }
                        }
                    }
                }
                group.iter().for_each(|&j| point[j] = x[j]);
            }
            free().for_each(|j| colouring.rows(j).for_each(|i| out.set(i, j, slopes[i])));
        }
        out.check_places()
    }
}

/// Where a variable moves to, and where instead if that fails. A side without room is `x` itself.
fn sides(x: f64, size: f64, lower: f64, upper: f64) -> [f64; 2] {
    let scale = if size.is_finite() { x.abs().max(size) } else { x.abs() };
    let step = STEP * if scale.is_normal() { scale } else { 1.0 };
    let (forward, backward) =
        ((x + step).min(upper.min(f64::MAX)), (x - step).max(lower.max(f64::MIN)));
    if forward == x + step || forward - x >= x - backward {
        [forward, backward]
    } else {
        [backward, forward]
    }
}

/// Refuses an `x` that is not a point of a box of dimension `n`.
pub(crate) fn check_point(n: usize, bounds: &BoxSet, x: &[f64]) -> Result<(), Invalid> {
    Invalid::check_size("the lower bound", bounds.lower().len(), n)?;
    Invalid::check_vector("the point", x, n)?;
    for ((&x, &lower), &upper) in x.iter().zip(bounds.lower()).zip(bounds.upper()) {
        Invalid::check("an entry of the point", x, lower <= x && x <= upper, "within its bounds")?;
    }
    Ok(())
}
