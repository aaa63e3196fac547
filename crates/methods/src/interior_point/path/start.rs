//! The first point of a path.

use varineq_geometry::Set;
use varineq_kernels::vector;

use super::Path;
use crate::interior_point::embedding::{Bound, Embedding, Linearization, Point};
use crate::interior_point::magnify::Magnifier;
use crate::interior_point::system::System;

/// A leap shrinks the slacks, or the multipliers, to no less than this fraction in the mean.
const LEAST_SHARE: f64 = 1e-3;

impl Path {
    /// Starts from the box's point nearest 0, with all products equal, and slacks and multipliers `size` times as large
    /// as the residual there. A distant bound gets a slack to match, and a row that holds by far a
    /// multiplier, so that a cap of 1e20 does not set the size of the answer.
    pub fn cold(system: &mut System, size: f64) -> Self {
        let mut origin = vec![0.0; system.dim()];
        system.bounds.project(&mut origin);
        let embedding = Embedding::new(system, origin);
        let size = size * system.mean_residual_for(&embedding.origin, &embedding.offset);
        Self::off_origin(system, embedding, size.max(1e-100))
    }

    /// The same for the magnified problem around `x`, if there is one.
    pub fn magnified(system: &mut System, x: Vec<f64>) -> Option<Self> {
        let (magnifier, embedding) = Magnifier::around(system, x)?;
        Some(Self {
            magnifier: Some(magnifier),
            ..Self::off_origin(system, embedding, magnifier.slack())
        })
    }

    fn off_origin(system: &System, embedding: Embedding, size: f64) -> Self {
        let Embedding { offset, bounds, .. } = &embedding;
        let slack = |b: &Bound| match b.bound.abs() > size {
            true => b.bound.abs(),
            false => size * (size / size.max(b.sign * offset[b.index])),
        };
        let slacks = bounds.iter().map(slack).collect();
        Self::new(system, embedding, slacks, size)
    }

    /// Starts from `x`, which is off its bounds, with all products equal to `size`².
    pub fn around(system: &mut System, x: Vec<f64>, size: f64) -> Self {
        let embedding = Embedding::around(system, x);
        let slacks = embedding.bounds.iter().map(|b| -b.sign * b.bound).collect();
        Self::new(system, embedding, slacks, size)
    }

    /// The same, but the multiplier of a bound that F presses on is raised by that pressure. This suits a point at which the
    /// equations hold, and the rows have their signs.
    pub fn through(system: &mut System, x: Vec<f64>, size: f64) -> Self {
        let mut path = Self::around(system, x, size);
        let Self { embedding: Embedding { offset, bounds, .. }, at, .. } = &mut path;
        bounds
            .iter()
            .zip(&mut at.multipliers)
            .for_each(|(b, z)| *z += (b.sign * offset[b.index]).max(0.0));
        path.first_gap = path.gap(&path.at, 0.0);
        path
    }

    fn new(system: &System, embedding: Embedding, mut slacks: Vec<f64>, size: f64) -> Self {
        let (y, shift) = (vec![0.0; system.dim()], system.least_shift);
        slacks.push(1.0);
        let multipliers = slacks.iter().map(|slack| size * (size / slack)).collect();
        Self {
            vanishing: vec![false; slacks.len()],
            at: Point { y, slacks, multipliers },
            settled: false,
            first_gap: size * size,
            guessed: 1.0,
            steps: 0,
            short_steps: 0,
            magnifier: None,
            embedding,
            shift,
            damping: 0.0,
            is_function: system.is_function(),
        }
    }

    /// Moves a cold start to the end of its Newton step, where the equations hold, and centres it there. As in Mehrotra's
    /// starting point, one solve finds the sizes of the slacks and the multipliers, which short steps would take long to reach.
    ///
    /// The step multiplies each slack by some ŝ and its multiplier by ẑ, of either sign. With their root mean squares a and b, the
    /// factors become a·u and b/u instead, where u − 1/u = ŝ/a − ẑ/b. So all products are equal again.
    pub fn leap(&mut self, system: &mut System) -> Option<()> {
        let count = Some(self.embedding.bounds.len()).filter(|&count| count > 0)?;
        let (linear, mut step) =
            Linearization::new(&self.embedding, &self.at, system, &mut self.shift, 0.0)?;
        linear.hold_tau(&mut step);
        let [s, z, ds, dz] = self.pairs(&step).map(|own| &own[..count]);
        let [a, b] = [[s, ds], [z, dz]].map(|own| {
            LEAST_SHARE
                + vector::norm_of(own, |[old, change]| 1.0 + change / old) / (count as f64).sqrt()
        });
        let mut factors = vec![0.0; count];
        vector::map(&mut factors, [s, z, ds, dz], move |[s, z, ds, dz]| {
            let difference = (1.0 + ds / s) / a - (1.0 + dz / z) / b;
            let larger = 0.5 * (difference.abs() + (difference * difference + 4.0).sqrt());
            if difference > 0.0 { larger } else { larger.recip() }
        });
        (a * b * self.first_gap + vector::norm(&step.y)).is_normal().then_some(())?;
        self.first_gap *= a * b;
        let Point { y, slacks, multipliers } = &mut self.at;
        vector::update(&mut slacks[..count], [&factors], move |s, [u]| s * a * u);
        vector::update(&mut multipliers[..count], [&factors], move |z, [u]| z * b / u);
        (*y, multipliers[count]) = (step.y, self.first_gap);
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use varineq_geometry::BoxSet;
    use varineq_operators::{Affine, Matrix};

    use super::*;

    #[test]
    fn a_leap_meets_the_equations_and_keeps_all_products_equal() {
        // Minimise x + 2y + 3z, with x + y + z = 900 and x, y, z ≥ 0.
        let entries = Vec::from_iter((0..3).flat_map(|j| [(j, 3, -1.0), (3, j, 1.0)]));
        let f =
            Affine::new(Matrix::from_triplets(4, 4, &entries).unwrap(), [1.0, 2.0, 3.0, -900.0])
                .unwrap();
        let bounds = BoxSet::new([0.0, 0.0, 0.0, f64::NEG_INFINITY], [f64::INFINITY; 4]).unwrap();
        let mut system = System::of_matrix(&f, &bounds, usize::MAX, || vec![1.0; 4]).unwrap();
        let mut path = Path::cold(&mut system, 1e-3);
        path.leap(&mut system).unwrap();
        assert!((path.point(&system)[..3].iter().sum::<f64>() - 900.0).abs() < 1e-6);
        for (s, z) in path.at.slacks.iter().zip(&path.at.multipliers) {
            assert!(*s > 0.0 && (s * z / path.first_gap - 1.0).abs() < 1e-12);
        }
        // From below 1, the slacks have come within a factor of ten of the solution.
        assert!(path.at.slacks[..3].iter().all(|s| (90.0..9000.0).contains(s)));
    }
}
