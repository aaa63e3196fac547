//! The measure of a problem with a proximal term g.
//!
//! Its solutions are the roots of N(x) = (x − J(x − λF(x)))/λ for any λ > 0, where J is the prox of λg. So the rule
//! for a function judges N on the whole space. Away from the kinks of g, N is about F + ∇g. Where g is a sum over
//! single entries, each has a λ of its own.

use std::ops::Range;

use varineq_diagnostics::{Measure, NaturalResidual, RowViolation};
use varineq_geometry::{blocks, prox_in_scales, spread};
use varineq_kernels::vector::{self, scattered};
use varineq_operators::Failure;

use crate::instance::Instance;
use crate::{Error, Operator, Set, WholeSpace, try_from_fn};

/// The terms of F are found from a move by this share of x.
const REACH: f64 = 1e-6;
/// A step λ serves the rows whose own step is up to this many times longer. A flatter row would be lost in the
/// rounding of x − λF.
const SPAN: f64 = 1e4;
/// The relative rounding error of a prox.
const NOISE: f64 = 4.0 * f64::EPSILON;
/// Where F is 0 all around x, the terms are taken for this small, so that even the weakest g shows.
const NO_TERMS: f64 = 1e-100;
/// The most steps with which a point is checked.
const RUNGS: i32 = 8;

/// A set with a term, and for each entry the square root of its step λ.
struct Steps<'a> {
    set: &'a dyn Set,
    roots: Vec<f64>,
}

impl Steps<'_> {
    /// Writes J(x − λF), with all steps longer by this `factor`.
    fn image(&self, factor: f64, x: &[f64], fx: &[f64], image: &mut [f64]) {
        vector::map(image, [x, fx, &self.roots], move |[x, f, d]| x - factor * d * d * f);
        prox_in_scales(self.set, image, factor, &self.roots);
    }

    /// Replaces F(x) in `value` by N(x) for those steps.
    fn map(&self, factor: f64, x: &[f64], value: &mut [f64], image: &mut [f64]) {
        self.image(factor, x, value, image);
        // Where the prox changed nothing the entry is F itself, however large x is.
        vector::update(value, [x, image, &self.roots], move |f, [x, y, d]| {
            let step = factor * d * d;
            match y == x - step * f || !f.is_finite() {
                true => f,
                // Mere rounding must not look like a crossing of 0. An image of 0 is exact.
                false if y != 0.0 && (x - y).abs() <= NOISE * (x.abs() + (step * f).abs()) => 0.0,
                false => (x - y) / step,
            }
        });
    }
}

/// N as an operator. It evaluates F at the nearest point of the set.
struct NaturalMap<'a> {
    operator: &'a mut dyn Operator,
    steps: &'a Steps<'a>,
    factor: f64,
    inside: &'a mut [f64],
}

impl Operator for NaturalMap<'_> {
    fn dim(&self) -> usize {
        self.inside.len()
    }

    fn evaluate(&mut self, x: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        self.inside.copy_from_slice(x);
        self.steps.set.project(self.inside);
        self.operator.evaluate(self.inside, out)?;
        self.steps.map(self.factor, x, out, self.inside);
        Ok(())
    }
}

pub(super) struct WithTerm<'a> {
    rule: NaturalResidual<WholeSpace>,
    /// As they suited the point that was last checked.
    steps: Steps<'a>,
    /// The entries that must share a step.
    blocks: Vec<Range<usize>>,
    length: f64,
    tolerance: f64,
    /// N at the point, and room for another point.
    value: Vec<f64>,
    scratch: Vec<f64>,
}

impl<'a> WithTerm<'a> {
    /// For an F with about this `slope`.
    pub fn new(
        instance: &Instance<'a>,
        operator: &mut dyn Operator,
        slope: f64,
        (tolerance, memory): (f64, usize),
    ) -> Result<Self, Error> {
        let (set, length, n) = (instance.set, instance.length, instance.set.dim());
        let (steps, mut scratch) =
            (Steps { set, roots: vec![slope.sqrt().recip(); n] }, vec![0.0; n]);
        let map = &mut NaturalMap { operator, steps: &steps, factor: 1.0, inside: &mut scratch };
        let rule =
            NaturalResidual::new(map, WholeSpace::new(n), length)?.for_tolerance(tolerance, memory);
        Ok(Self {
            rule,
            steps,
            blocks: blocks(set),
            length,
            tolerance,
            value: vec![0.0; n],
            scratch,
        })
    }

    /// Sets `value` to N(x).
    fn enter(&mut self, factor: f64, x: &[f64], fx: &[f64]) {
        vector::copy(&mut self.value, fx);
        self.steps.map(factor, x, &mut self.value, &mut self.scratch);
    }

    /// Takes λ = ‖x‖∞/‖t‖∞ in each block, where t holds the terms of the rows of F near x. Returns for each row by what
    /// factor it asks for a longer step, |xᵢ|/tᵢ. An entry of 0 stands in with the size of its block.
    fn fit_steps(
        &mut self,
        operator: &mut dyn Operator,
        x: &[f64],
        fx: &[f64],
    ) -> Result<Vec<f64>, Failure> {
        let Self { value: terms, scratch: near, steps, blocks, .. } = self;
        for (i, near) in near.iter_mut().enumerate() {
            *near = x[i] * (1.0 + REACH * scattered(i));
        }
        steps.set.project(near);
        operator.evaluate(near, terms)?;
        vector::update(terms, [fx], |near, [f]| (near - f).abs() / REACH + f.abs());
        let (mut sizes, mut largest) = (Vec::from_iter(x.iter().map(|x| x.abs())), terms.clone());
        spread(blocks, &mut sizes);
        spread(blocks, &mut largest);
        vector::update(&mut steps.roots, [&sizes, &largest], |old, [size, terms]| {
            let step = size / if terms == 0.0 { NO_TERMS } else { terms };
            if step.is_normal() { step.sqrt() } else { old }
        });
        vector::update(&mut sizes, [x, terms, &steps.roots], |size, [x, t, d]| {
            (if x == 0.0 { size } else { x.abs() }) / t.max(NO_TERMS) / (d * d)
        });
        Ok(sizes)
    }

    /// The `verdict` of the rule on N with the steps that suit `x`, and what [`WithTerm::fit_steps`] returns.
    fn judge<T>(
        &mut self,
        operator: &mut dyn Operator,
        (x, fx): (&[f64], &[f64]),
        verdict: impl FnOnce(
            &mut NaturalResidual<WholeSpace>,
            &mut dyn Operator,
            &[f64],
            &[f64],
        ) -> Result<T, Failure>,
    ) -> Result<(T, Vec<f64>), Failure> {
        let asked = self.fit_steps(operator, x, fx)?;
        self.enter(1.0, x, fx);
        let map = &mut NaturalMap {
            operator,
            steps: &self.steps,
            factor: 1.0,
            inside: &mut self.scratch,
        };
        Ok((verdict(&mut self.rule, map, x, &self.value)?, asked))
    }

    /// The rows of N that do not reach 0 near `x` with the longer steps that they have `asked` for.
    fn flat_rows_that_fail(
        &mut self,
        operator: &mut dyn Operator,
        (x, fx): (&[f64], &[f64]),
        asked: &[f64],
    ) -> Result<Vec<RowViolation>, Failure> {
        let greatest = vector::norm_inf(asked);
        for factor in (1..RUNGS).map(|rung| SPAN.powi(rung)).take_while(|&factor| factor < greatest)
        {
            // Any other row is replaced by one that is 0 at x.
            let keep_flat =
                |near: &[f64], out: &mut [f64]| {
                    vector::update(out, [near, x, asked], |n, [near, x, asked]| {
                        if asked > factor { n } else { near - x }
                    });
                };
            self.enter(factor, x, fx);
            keep_flat(x, &mut self.value);
            let mut map =
                NaturalMap { operator, steps: &self.steps, factor, inside: &mut self.scratch };
            let flat = &mut try_from_fn(x.len(), |near, out| {
                map.evaluate(near, out).map(|()| keep_flat(near, out))
            });
            let rows = self.rule.rows_that_do_not_cross(flat, x, &self.value)?;
            if !rows.is_empty() {
                return Ok(rows);
            }
        }
        Ok(Vec::new())
    }
}

impl Measure for WithTerm<'_> {
    fn name(&self) -> &str {
        self.rule.name()
    }

    fn set_tolerance(&mut self, tolerance: f64) {
        self.tolerance = tolerance;
        self.rule.set_tolerance(tolerance);
    }

    fn set_start(&mut self, start: &[f64]) {
        self.rule.set_start(start);
    }

    fn estimate(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        self.enter(1.0, x, fx);
        self.rule.estimate(x, &self.value)
    }

    fn confirm(
        &mut self,
        operator: &mut dyn Operator,
        x: &[f64],
        fx: &[f64],
    ) -> Result<f64, Failure> {
        let (measure, asked) = self.judge(operator, (x, fx), Measure::confirm)?;
        if measure > self.tolerance {
            return Ok(measure);
        }
        let rows = self.flat_rows_that_fail(operator, (x, fx), &asked)?;
        Ok(rows.first().map_or(measure, |row| row.error))
    }

    /// An entry goes to a kink of g that it is near. The prox shows the kink by giving it for two different steps.
    fn round(&mut self, x: &[f64], fx: &[f64], fraction: f64, out: &mut [f64]) -> bool {
        self.steps.image(1.0, x, fx, out);
        self.steps.image(2.0, x, fx, &mut self.scratch);
        let length = self.length;
        vector::update(out, [x, &self.scratch], move |y, [x, other]| {
            let near = fraction * x.abs().max(length);
            match y == other && (y - x).abs() <= near {
                true => y,
                false if x.abs() <= near => 0.0,
                false => x,
            }
        });
        self.steps.set.project(out);
        out != x
    }

    fn residual(&mut self, x: &[f64], fx: &[f64]) -> f64 {
        vector::map(&mut self.scratch, [x, fx], |[x, f]| x - f);
        self.steps.set.prox(&mut self.scratch, 1.0);
        vector::max(
            [x, fx, &self.scratch],
            |[x, f, y]| if y == x - f { f.abs() } else { (x - y).abs() },
        )
    }

    fn worst_rows(
        &mut self,
        operator: &mut dyn Operator,
        x: &[f64],
        fx: &[f64],
    ) -> Result<Vec<RowViolation>, Failure> {
        let (rows, asked) = self.judge(operator, (x, fx), Measure::worst_rows)?;
        if rows.is_empty() { self.flat_rows_that_fail(operator, (x, fx), &asked) } else { Ok(rows) }
    }
}
