//! The matrix of an operator's slopes.

use varineq_geometry::Error as Invalid;

use crate::{Error, Failure, Operator, Pattern};

/// The slopes ∂Fᵢ/∂xⱼ at the places of a [`Pattern`]. They may be infinite or NaN.
#[derive(Clone, Debug)]
pub struct Jacobian {
    pattern: Pattern,
    values: Vec<f64>,
    /// The first place outside the pattern that was added to.
    stray: Option<(usize, usize)>,
    /// The position after the last one that was added to. Most writers go row by row.
    next: usize,
}

impl Jacobian {
    /// With 0 at every place.
    pub fn new(pattern: Pattern) -> Self {
        Self { values: vec![0.0; pattern.entries()], pattern, stray: None, next: 0 }
    }

    /// Becomes the Jacobian of `operator` at `x`.
    ///
    /// Prefer this to calling [`Operator::jacobian`]: it clears the values first, checks the
    /// sizes, and reports an entry that the operator added outside the pattern.
    pub fn evaluate(&mut self, operator: &mut dyn Operator, x: &[f64]) -> Result<(), Failure> {
        Invalid::check_size("a row of the Jacobian", self.pattern.dim(), operator.dim())?;
        Invalid::check_size("the point", x.len(), operator.dim())?;
        self.clear();
        operator.jacobian(x, self)?;
        self.check_places()
    }

    /// The places.
    pub fn pattern(&self) -> &Pattern {
        &self.pattern
    }

    /// The values in the pattern's order, row after row.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The values in the pattern's order, row after row.
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// The columns and the values of row `i`. Panics unless `i` is below n.
    #[inline]
    #[doc(hidden)]
    pub fn row(&self, i: usize) -> (&[u32], &[f64]) {
        (self.pattern.row(i), &self.values[self.pattern.span(i)])
    }

    /// Adds `value` to ∂Fᵢ/∂xⱼ. A place outside the pattern makes the evaluation fail.
    #[inline]
    pub fn add(&mut self, i: usize, j: usize, value: f64) {
        match self.pattern.position(i, j, self.next) {
            Some(position) => {
                self.values[position] += value;
                self.next = position + 1;
            }
            None => self.stray = self.stray.or(Some((i, j))),
        }
    }

    /// The same, but `value` replaces what was there.
    #[inline]
    pub(crate) fn set(&mut self, i: usize, j: usize, value: f64) {
        match self.pattern.position(i, j, self.next) {
            Some(position) => self.values[position] = value,
            None => self.add(i, j, value),
        }
    }

    /// ∂Fᵢ/∂xⱼ, which is 0 outside the pattern.
    pub fn get(&self, i: usize, j: usize) -> f64 {
        self.pattern.position(i, j, self.next).map_or(0.0, |position| self.values[position])
    }

    /// Makes it as new.
    pub fn clear(&mut self) {
        self.values.fill(0.0);
        self.stray = None;
    }

    /// Calls `f(row, column, value)` at each place of the pattern, in its order.
    #[inline]
    pub fn for_each(&self, mut f: impl FnMut(usize, usize, f64)) {
        for i in 0..self.pattern.dim() {
            let (columns, values) = self.row(i);
            columns.iter().zip(values).for_each(|(&j, &value)| f(i, j as usize, value));
        }
    }

    /// Whether all that has been added lies within the pattern.
    #[doc(hidden)]
    pub fn is_within_pattern(&self) -> bool {
        self.stray.is_none()
    }

    pub(crate) fn check_places(&self) -> Result<(), Failure> {
        self.stray.map_or(Ok(()), |(row, column)| Err(Error::OutsidePattern { row, column }.into()))
    }
}

/// Lets a writer that counts on its own pattern fill a Jacobian that may have another.
#[derive(Clone, Debug)]
pub(crate) struct Relay {
    pattern: Pattern,
    buffer: Option<Jacobian>,
}

impl Relay {
    /// For a writer of dimension `n` with this `pattern`, or else the dense one.
    pub fn new(n: usize, pattern: Option<Pattern>) -> Self {
        Self { pattern: pattern.unwrap_or_else(|| Pattern::dense(n)), buffer: None }
    }

    pub fn fill(
        &mut self,
        out: &mut Jacobian,
        write: impl FnOnce(&mut Jacobian) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        if out.pattern == self.pattern {
            write(out)?;
            return out.check_places();
        }
        let buffer = self.buffer.get_or_insert_with(|| Jacobian::new(self.pattern.clone()));
        buffer.clear();
        write(buffer)?;
        buffer.check_places()?;
        buffer.for_each(|i, j, value| {
            if value != 0.0 {
                out.add(i, j, value);
            }
        });
        out.check_places()
    }
}
