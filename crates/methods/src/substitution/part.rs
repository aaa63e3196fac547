//! Some rows of F as a function of their own variables, with all others held.

use varineq_operators::{Affine, Failure, Jacobian, Matrix, Operator, Pattern};

/// The part of Mx + q for the rising indices `own`, with the rest held at `x`. It costs only the entries of
/// those rows. `None` if its offset overflows.
pub(super) fn of_affine(whole: &Affine, own: &[usize], x: &[f64]) -> Option<Affine> {
    let (matrix, mut entries) = (whole.matrix().storage(), Vec::new());
    let mut offset = Vec::from_iter(own.iter().map(|&i| whole.offset()[i]));
    for (row, &i) in own.iter().enumerate() {
        matrix.for_each_in_row(i, |j, entry| match own.binary_search(&j) {
            Ok(column) => entries.push((row, column, entry)),
            Err(_) => offset[row] += entry * x[j],
        });
    }
    Affine::new(Matrix::from_triplets(own.len(), own.len(), &entries).ok()?, offset).ok()
}

/// The part of a function. Each of its values costs an evaluation of the whole.
pub(super) struct Part<'a> {
    whole: &'a mut dyn Operator,
    /// The pattern of the whole, and the rising indices of the part.
    pattern: &'a Pattern,
    own: &'a [usize],
    /// The point of the whole, and room for its value.
    x: Vec<f64>,
    fx: Vec<f64>,
}

impl<'a> Part<'a> {
    pub fn new(
        whole: &'a mut dyn Operator,
        pattern: &'a Pattern,
        own: &'a [usize],
        x: &[f64],
    ) -> Self {
        Self { whole, pattern, own, x: x.to_vec(), fx: x.to_vec() }
    }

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
        self.whole.evaluate(&self.x, &mut self.fx)?;
        out.iter_mut().zip(self.own).for_each(|(out, &i)| *out = self.fx[i]);
        Ok(())
    }

    fn pattern(&self) -> Option<Pattern> {
        Pattern::new(self.dim(), places(self.pattern, self.own).map(|[place, _]| place)).ok()
    }

    fn has_jacobian(&self) -> bool {
        self.whole.has_jacobian()
    }

    fn jacobian(&mut self, x: &[f64], out: &mut Jacobian) -> Result<(), Failure> {
        self.move_to(x);
        let mut whole = Jacobian::new(self.pattern.clone());
        whole.evaluate(self.whole, &self.x)?;
        for [(row, column), (i, j)] in places(self.pattern, self.own) {
            out.add(row, column, whole.get(i, j));
        }
        Ok(())
    }
}
