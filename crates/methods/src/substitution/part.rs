//! Some rows of F as a function of their own variables, with all others held.

use varineq_operators::{Affine, Failure, Jacobian, Matrix, Operator, Pattern};

use crate::Error;

/// The part of Mx + q for the rising indices `own`, with the rest held at `x`. It costs only the entries of
/// those rows.
pub(super) fn of_affine(whole: &Affine, own: &[usize], x: &[f64]) -> Result<Affine, Error> {
    let (matrix, mut entries) = (whole.matrix().storage(), Vec::new());
    let mut offset = Vec::from_iter(own.iter().map(|&i| whole.offset()[i]));
    for (row, &i) in own.iter().enumerate() {
        matrix.for_each_in_row(i, |j, entry| match own.binary_search(&j) {
            Ok(column) => entries.push((row, column, entry)),
            Err(_) => offset[row] += entry * x[j],
        });
    }
    Ok(Affine::new(Matrix::from_triplets(own.len(), own.len(), &entries)?, offset)?)
}

/// The part of a function. Each of its values costs an evaluation of the whole.
pub(super) struct Part<'a> {
    pub whole: &'a mut dyn Operator,
    /// The pattern of the whole, and the rising indices of the part.
    pub pattern: &'a Pattern,
    pub own: &'a [usize],
    /// The point of the whole, and room for its value and its Jacobian.
    pub x: &'a mut [f64],
    pub fx: &'a mut [f64],
    pub jacobian: Option<&'a mut Jacobian>,
}

impl Part<'_> {
    fn move_to(&mut self, x: &[f64]) {
        self.own.iter().zip(x).for_each(|(&i, &x)| self.x[i] = x);
    }
}

/// The places of the part: its row and column, and those of the whole.
fn places(pattern: &Pattern, own: &[usize]) -> impl Iterator<Item = [(usize, usize); 2]> {
    own.iter().enumerate().flat_map(move |(row, &i)| {
        let columns = pattern.row(i).iter().map(|&j| j as usize);
        columns.filter_map(move |j| Some([(row, own.binary_search(&j).ok()?), (i, j)]))
    })
}

impl Operator for Part<'_> {
    fn dim(&self) -> usize {
        self.own.len()
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        self.move_to(x);
        self.whole.evaluate(self.x, self.fx)?;
        out.iter_mut().zip(self.own).for_each(|(out, &i)| *out = self.fx[i]);
        Ok(())
    }

    fn pattern(&self) -> Option<Pattern> {
        if self.dim() == self.pattern.dim() {
            return Some(self.pattern.clone());
        }
        Pattern::new(self.dim(), places(self.pattern, self.own).map(|[place, _]| place)).ok()
    }

    fn has_jacobian(&self) -> bool {
        self.jacobian.is_some()
    }

    fn jacobian(&mut self, x: &[f64], out: &mut Jacobian) -> Result<(), Failure> {
        self.move_to(x);
        let whole = self.jacobian.as_mut().ok_or(varineq_operators::Error::NoJacobian)?;
        whole.evaluate(self.whole, self.x)?;
        for [(row, column), (i, j)] in places(self.pattern, self.own) {
            out.add(row, column, whole.get(i, j));
        }
        Ok(())
    }
}
