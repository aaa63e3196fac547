//! What the workers are asked in a round, and how to watch a fit without spending rounds on it.
//!
//! A request is a vector and a question. The answer has one entry for each feature, and one more.

use varineq::geometry::Error as Invalid;
use varineq::methods::{Method, Oracle, Step};
use varineq::operators::Failure;
use varineq::{Error, Operator};

use super::loss::Objective;

/// Asks for the gradient, and the square of the [misfit](Objective::write_gradient).
const GRADIENT: f64 = 0.0;
/// Asks for the [terms](Objective::write_terms) of each entry of the gradient.
const TERMS: f64 = 1.0;
/// Asks for a [product](Objective::write_product) with the Hessian at the last gradient's point.
const PRODUCT: f64 = 2.0;

/// Answers requests about one shard.
pub(super) fn worker(part: Objective<'_>) -> impl Operator + Send {
    let (n, mut slopes) = (part.dim, vec![0.0; part.samples.labels.len()]);
    let mut x = vec![0.0; n];
    varineq::try_from_fn(n + 1, move |request, answer| -> Result<(), Failure> {
        let (given, (out, square)) = (&request[..n], answer.split_at_mut(n));
        match request[n] {
            TERMS => part.write_terms(given, out),
            PRODUCT => part.write_product(&x, given, out),
            _ => {
                x.copy_from_slice(given);
                square[0] = part.write_gradient(given, &mut slopes, out);
                Invalid::check_vector("the gradient on a shard", out, n)?;
            }
        }
        Ok(())
    })
}

/// Counts the rounds, and answers a repeat of the last point without one.
pub(super) struct Rounds<'a> {
    sum: &'a mut dyn Operator,
    request: Vec<f64>,
    answer: Vec<f64>,
    pub count: u64,
}

impl<'a> Rounds<'a> {
    /// From the `sum` of all [workers](worker).
    pub fn new(sum: &'a mut dyn Operator) -> Self {
        Self { request: vec![f64::NAN; sum.dim()], answer: vec![0.0; sum.dim()], sum, count: 0 }
    }

    /// The gradient and the misfit at `x`.
    pub fn gradient(&mut self, x: &[f64]) -> Result<(&[f64], f64), Failure> {
        let n = x.len();
        if *x != self.request[..n] {
            let request = [x, &[GRADIENT]].concat();
            self.count += 1;
            self.sum.evaluate(&request, &mut self.answer)?;
            self.request = request;
        }
        Ok((&self.answer[..n], self.answer[n].sqrt()))
    }

    pub fn terms(&mut self, x: &[f64]) -> Result<Vec<f64>, Failure> {
        self.ask(x, TERMS)
    }

    /// The Hessian of the loss at `x`, times `v`.
    pub fn product(&mut self, x: &[f64], v: &[f64]) -> Result<Vec<f64>, Failure> {
        self.gradient(x)?;
        self.ask(v, PRODUCT)
    }

    fn ask(&mut self, vector: &[f64], question: f64) -> Result<Vec<f64>, Failure> {
        let mut answer = vec![0.0; vector.len() + 1];
        self.count += 1;
        self.sum.evaluate(&[vector, &[question]].concat(), &mut answer)?;
        answer.pop();
        Ok(answer)
    }
}

/// A method without its average, which would cost a round to measure.
pub(super) struct LastPoint<'a>(pub Box<dyn Method + 'a>);

impl Method for LastPoint<'_> {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        self.0.step(f)
    }

    fn point(&self) -> &[f64] {
        self.0.point()
    }
}
