//! The problem in the form that pivoting needs: w = M̂z + q̂, with each z between 0 and a length.
//!
//! Each variable is measured from the point of the box nearest 0, by one piece for each direction
//! in which it can move. So a free variable has two pieces and a fixed one none, and a distant
//! bound costs no digits unless it is reached.

use varineq_geometry::BoxSet;
use varineq_kernels::vector;
use varineq_operators::Affine;
use varineq_operators::scaling::{Scales, two_sided};

/// A number counts as 0 if a relative change of this size in the data could make it so.
pub(super) const DATA_ERROR: f64 = 1e-13;

/// The move of one variable in one direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Piece {
    pub variable: usize,
    pub sign: f64,
    /// The bound at which it ends.
    pub end: f64,
}

/// The point of the box nearest 0.
pub(super) fn origin(bounds: &BoxSet) -> Vec<f64> {
    bounds.lower().iter().zip(bounds.upper()).map(|(&l, &u)| vector::clip(0.0, l, u)).collect()
}

pub(super) fn pieces(bounds: &BoxSet) -> Vec<Piece> {
    let both = |(variable, from): (usize, f64)| {
        [(1.0, bounds.upper()[variable]), (-1.0, bounds.lower()[variable])]
            .into_iter()
            .filter(move |&(_, end)| end != from)
            .map(move |(sign, end)| Piece { variable, sign, end })
    };
    origin(bounds).into_iter().enumerate().flat_map(both).collect()
}

/// |M||x| + |q|.
pub(super) fn terms(operator: &Affine, x: &[f64]) -> Vec<f64> {
    let mut terms = vec![0.0; x.len()];
    operator
        .matrix()
        .storage()
        .mul_magnitudes(&x.iter().map(|x| x.abs()).collect::<Vec<_>>(), &mut terms);
    vector::update(&mut terms, [operator.offset()], |sum, [q]| sum + q.abs());
    terms
}

#[derive(Debug)]
pub(super) struct Standard {
    pub operator: Affine,
    pub bounds: BoxSet,
    pub scales: Scales,
    pub pieces: Vec<Piece>,
    pub lengths: Vec<f64>,
    /// q̂.
    pub offset: Vec<f64>,
}

impl Standard {
    /// F is `value` at the [`origin`].
    pub fn new(operator: &Affine, bounds: &BoxSet, value: &[f64]) -> Self {
        let moves: Vec<_> = bounds.lower().iter().zip(bounds.upper()).map(|(l, u)| l < u).collect();
        let (pieces, origin) = (pieces(bounds), origin(bounds));
        // What is left where the terms cancel must not pass for a row's sign or its unit.
        let value: Vec<_> = (value.iter().zip(terms(operator, &origin)))
            .map(|(&f, terms)| if f.abs() <= DATA_ERROR * terms { 0.0 } else { f })
            .collect();
        let scales = two_sided(operator.matrix().storage(), &value, &moves);
        let length = |p: &Piece| (p.end - origin[p.variable]).abs() / scales.columns[p.variable];
        let offset = |p: &Piece| p.sign * scales.rows[p.variable] * value[p.variable];
        Self {
            operator: operator.clone(),
            bounds: bounds.clone(),
            lengths: pieces.iter().map(length).collect(),
            offset: pieces.iter().map(offset).collect(),
            scales,
            pieces,
        }
    }

    /// The number of pieces.
    pub fn dim(&self) -> usize {
        self.pieces.len()
    }

    /// Row `k` of M̂.
    pub fn row(&self, k: usize) -> impl Iterator<Item = f64> {
        let Piece { variable: i, sign, .. } = self.pieces[k];
        let Scales { rows, columns } = &self.scales;
        let mut row = vec![0.0; rows.len()];
        self.operator
            .matrix()
            .storage()
            .for_each_in_row(i, |j, m| row[j] = sign * rows[i] * m * columns[j]);
        self.pieces.iter().map(move |piece| piece.sign * row[piece.variable])
    }

    /// M̂z and |M̂||z|.
    pub fn mul(&self, z: &[f64]) -> [Vec<f64>; 2] {
        let Scales { rows, columns } = &self.scales;
        let [mut x, mut sizes, mut product, mut terms] = [(); 4].map(|()| vec![0.0; rows.len()]);
        for (&Piece { variable: j, sign, .. }, z) in self.pieces.iter().zip(z) {
            x[j] += sign * columns[j] * z;
            sizes[j] += columns[j] * z.abs();
        }
        self.operator.matrix().mul(&x, &mut product);
        self.operator.matrix().storage().mul_magnitudes(&sizes, &mut terms);
        let pieces = self.pieces.iter();
        [
            pieces.clone().map(|p| p.sign * rows[p.variable] * product[p.variable]).collect(),
            pieces.map(|p| rows[p.variable] * terms[p.variable]).collect(),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variable_has_a_piece_for_each_way_that_it_can_move() {
        let inf = f64::INFINITY;
        let bounds = BoxSet::new([-inf, 2.0, 1.0, -5.0], [inf, 2.0, inf, -3.0]).unwrap();
        assert_eq!(origin(&bounds), [0.0, 2.0, 1.0, -3.0]);
        let found: Vec<_> = pieces(&bounds).iter().map(|p| (p.variable, p.sign, p.end)).collect();
        assert_eq!(found, [(0, 1.0, inf), (0, -1.0, -inf), (2, 1.0, inf), (3, -1.0, -5.0)]);
    }
}
