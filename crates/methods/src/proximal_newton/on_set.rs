//! The natural map of any F, on any set that knows the derivative D of its projection.
//!
//! F is evaluated only at y = Π(x), and its tangent there stands in for it at x. With the scales S, which are equal throughout
//! each factor that ties its entries together, Newton's matrix is I − D + D(SJS + σ).

use std::ops::Range;

use varineq_diagnostics::Linearization;
use varineq_geometry::{BoxSet, Error as Invalid, Set, blocks, entry_bounds, for_each_factor};
use varineq_kernels::linear::Kind;
use varineq_kernels::{Sparse, memory, vector};
use varineq_operators::scaling::{Scales, along_path};
use varineq_operators::{ExactTerms, Failure, Matrix, Operator, Pattern};

use super::NaturalMap;
use crate::error::if_finite;
use crate::tangent::{self, Iterate};
use crate::{Error, Oracle};

const NAME: &str = "proximal-newton";
/// The most entries of D, which is dense within each such factor.
const MOST_SLOPES: f64 = 2e7;
/// Differences are taken this far inside the set, over the size of a factor. That is a thousand of their steps.
const INSIDE: f64 = 1e-5;
/// A solve may leave this fraction of the residual.
const INEXACT: f64 = 1e-8;

pub struct OnSet<'a> {
    set: &'a dyn Set,
    blocks: Vec<Range<usize>>,
    bounds: BoxSet,
    length: f64,
    memory: usize,
    x: Vec<f64>,
    center: Vec<f64>,
    at: Iterate,
    /// J, and whether it is that at y.
    linear: Linearization,
    is_current: bool,
    /// Empty before the first step.
    scales: Vec<f64>,
    /// The argument of the projection, and r in the scaled variables.
    pushed: Vec<f64>,
    residual: Vec<f64>,
}

impl std::fmt::Debug for OnSet<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("OnSet").field("x", &self.x).finish_non_exhaustive()
    }
}

impl<'a> OnSet<'a> {
    /// The entries of D, if the `set` knows them and they are not too many.
    pub fn slopes_of(set: &dyn Set, point: &[f64]) -> Option<f64> {
        let count = point.len() as f64
            + blocks(set).iter().map(|own| (own.len() as f64).powi(2)).sum::<f64>();
        (count <= MOST_SLOPES && !set.has_term() && set.projection_slopes(point, &mut |_, _, _| ()))
            .then_some(count)
    }

    /// Variables that are 0 have about this `length`. The Jacobian and the factors may take `memory` bytes each.
    pub fn new(
        f: &dyn Operator,
        set: &'a dyn Set,
        start: &[f64],
        length: f64,
        memory: usize,
    ) -> Result<Self, Error> {
        Invalid::check_vector("the start", start, set.dim())?;
        let mut x = start.to_vec();
        set.project(&mut x);
        if Self::slopes_of(set, &x).is_none() {
            let need = "a set that knows the derivative of its projection, in factors of a few thousand entries at most";
            return Err(Error::Missing { method: NAME, need: need.into() });
        }
        let (linear, at) =
            (tangent::linearization(NAME, f, memory)?, Iterate { x: x.clone(), fx: x.clone() });
        let [center, pushed, residual] = [(); 3].map(|()| x.clone());
        let (blocks, bounds, scales) = (blocks(set), entry_bounds(set), Vec::new());
        Ok(Self {
            set,
            blocks,
            bounds,
            length,
            memory,
            x,
            center,
            at,
            linear,
            is_current: false,
            scales,
            pushed,
            residual,
        })
    }

    /// Evaluates F at the projection of x, and returns whether it is finite.
    fn arrive(&mut self, f: &mut Oracle<'_>) -> Result<bool, Error> {
        let mut at = Iterate { x: self.x.clone(), fx: self.x.clone() };
        if vector::first_not_finite(&at.x).is_some() {
            return Ok(false);
        }
        self.set.project(&mut at.x);
        Ok(if_finite(f.evaluate(&at.x, &mut at.fx))?
            .map(|()| (self.at, self.is_current) = (at, false))
            .is_some())
    }

    fn linearize(&mut self, f: &mut Oracle<'_>) -> Result<(), Error> {
        if std::mem::replace(&mut self.is_current, true) {
            return Ok(());
        }
        let Iterate { mut x, mut fx } = self.at.clone();
        if f.operator().has_jacobian() {
            return Ok(self.linear.move_to(f.operator(), &self.bounds, (&x, &fx), &x)?);
        }
        // A variable is as large as its value, or as the move that its row calls for.
        let reach = |j: usize| self.scales.get(j).map_or(0.0, |scale| scale * scale * fx[j].abs());
        let mut sizes = Vec::from_iter((0..x.len()).map(|j| x[j].abs().max(reach(j))));
        varineq_geometry::spread(&self.blocks, &mut sizes);
        sizes.iter_mut().filter(|size| !size.is_normal()).for_each(|size| *size = self.length);
        for_each_factor(self.set, 0, &mut |range, factor| {
            if BoxSet::of(factor).is_none() {
                let mut middle = vec![0.0; range.len()];
                factor.write_central_point(sizes[range.start], &mut middle);
                vector::update(&mut x[range], [&middle], |x, [middle]| x + INSIDE * (middle - x));
            }
        });
        let confined = &mut Confined { operator: f.operator(), set: self.set, point: x.clone() };
        confined.evaluate(&x, &mut fx)?;
        Ok(self.linear.move_to(confined, &self.bounds, (&x, &fx), &sizes)?)
    }

    /// Newton's matrix. `None` if it does not fit, or if the set gives a slope that is not finite.
    fn matrix(&self, weight: f64) -> Option<Matrix> {
        let (n, scales, mut slopes) = (self.x.len(), &self.scales, Vec::new());
        self.set.projection_slopes(&self.pushed, &mut |i, j, slope| {
            slopes.extend((i.max(j) < n).then_some((i, j, slope)))
        });
        let slopes =
            Sparse::new(n, n, |put| slopes.iter().for_each(|&(i, j, slope)| put(i, j, slope)));
        // The latest entry of each column, counted from 1.
        let (mut entries, mut latest) = (Vec::<(usize, usize, f64)>::new(), vec![0; n]);
        for i in 0..n {
            memory::reserve(&mut entries, n).ok()?;
            let (first, (columns, values)) = (entries.len(), slopes.row(i));
            let mut add = |j: usize, value: f64| {
                if latest[j] <= first {
                    entries.push((i, j, 0.0));
                    latest[j] = entries.len();
                }
                entries[latest[j] - 1].2 += value;
            };
            add(i, 1.0);
            for (k, &slope) in columns.iter().map(|&k| k as usize).zip(values) {
                add(k, (weight - 1.0) * slope);
                self.linear
                    .matrix()
                    .for_each_in_row(k, |j, entry| add(j, slope * scales[k] * entry * scales[j]));
            }
        }
        memory::check(28.0 * entries.len() as f64).ok()?;
        Matrix::from_triplets(n, n, &entries).ok()
    }
}

impl NaturalMap for OnSet<'_> {
    fn recenter(&mut self, f: &mut Oracle<'_>) -> Result<(), Error> {
        if self.scales.is_empty() {
            f.evaluate(&self.at.x, &mut self.at.fx)?;
        }
        self.linearize(f)?;
        let last = (!self.scales.is_empty()).then_some(&self.scales[..]);
        self.scales = along_path(self.linear.matrix(), &self.at.x, &self.at.fx, last).rows;
        for block in &self.blocks {
            let scales = &mut self.scales[block.clone()];
            scales.fill((vector::sum([scales], |[scale]| scale.ln()) / scales.len() as f64).exp());
        }
        self.center.clone_from(&self.x);
        Ok(())
    }

    fn retreat(&mut self, f: &mut Oracle<'_>) -> Result<(), Error> {
        self.x.clone_from(&self.center);
        self.arrive(f).map(drop)
    }

    fn residual(&mut self, weight: f64) -> [f64; 2] {
        let Self { x, center, at, scales, pushed, residual, .. } = self;
        vector::map(residual, [x, &at.x], |[x, y]| x - y);
        self.linear.matrix().mul(residual, pushed);
        vector::update(pushed, [x, center, &at.fx, scales], move |change, [x, c, f, s]| {
            x - s * s * (f + change) - weight * (x - c)
        });
        residual.copy_from_slice(pushed);
        if vector::first_not_finite(residual).is_none() {
            self.set.project(residual);
        }
        vector::update(residual, [x, scales], |nearest, [x, s]| (x - nearest) / s);
        [vector::norm(residual), vector::norm_of([x, center, scales], |[x, c, s]| (x - c) / s)]
    }

    fn advance(&mut self, f: &mut Oracle<'_>, weight: f64) -> Result<bool, Error> {
        self.linearize(f)?;
        let [size, _] = self.residual(weight);
        let step = size.is_finite().then(|| self.matrix(weight)).flatten().and_then(|matrix| {
            let unscaled = Scales::symmetric(vec![1.0; self.x.len()]);
            Linearization::of_matrix(&matrix, unscaled, Kind::General, self.memory)
                .solve(&self.residual, INEXACT * size)
        });
        let Some(step) = step else { return Ok(false) };
        vector::update(&mut self.x, [&step.x, &self.scales], |x, [step, s]| x - s * step);
        self.arrive(f)
    }

    fn point(&self) -> &[f64] {
        &self.at.x
    }

    fn value(&self) -> Option<&[f64]> {
        (!self.scales.is_empty()).then_some(&self.at.fx)
    }
}

/// F at the projection of a point, so that no difference leaves the set.
struct Confined<'a> {
    operator: &'a mut dyn Operator,
    set: &'a dyn Set,
    point: Vec<f64>,
}

impl Operator for Confined<'_> {
    fn dim(&self) -> usize {
        self.point.len()
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        self.point.copy_from_slice(x);
        self.set.project(&mut self.point);
        self.operator.evaluate(&self.point, out)
    }

    fn pattern(&self) -> Option<Pattern> {
        self.operator.pattern()
    }

    fn exact_terms(&self) -> Option<&dyn ExactTerms> {
        self.operator.exact_terms()
    }
}
