//! Steps that use only the signs of F.
//!
//! Riedmiller and Braun's resilient propagation: each variable has a stride of its own, and moves by it against the sign
//! of its row. The stride grows while that sign lasts, and is halved when it turns. So a player goes downhill at the
//! same pace where its objective is flat, as logit demand is at a high price, and where it is as steep as eˣ at 500.
//! A tangent misleads in both places.

use varineq_geometry::{BoxSet, Error as Invalid, Set};

use crate::error::if_finite;
use crate::{Error, Method, Oracle, Step};

/// The authors' first stride, here over the size of a variable, and their two factors.
const FIRST: f64 = 0.1;
const GROW: f64 = 1.2;
const SHRINK: f64 = 0.5;
/// So many steps let a stride grow by 1e16.
const STEPS: usize = 200;

/// It leads near a solution, for another method to go on from there.
#[derive(Debug)]
pub struct SignSteps {
    bounds: BoxSet,
    x: Vec<f64>,
    /// F at `x`, once a step has been taken.
    value: Vec<f64>,
    strides: Vec<f64>,
    /// The next point, and F there.
    trial: [Vec<f64>; 2],
    steps: usize,
}

impl SignSteps {
    /// A variable that starts at 0 counts as having this `length`.
    pub fn new(bounds: BoxSet, start: &[f64], length: f64) -> Result<Self, Error> {
        Invalid::check_vector("the start", start, bounds.dim())?;
        let mut x = start.to_vec();
        bounds.project(&mut x);
        let strides = x.iter().map(|&x| FIRST * if x == 0.0 { length } else { x.abs() }).collect();
        Ok(Self { bounds, value: x.clone(), strides, trial: [x.clone(), x.clone()], x, steps: 0 })
    }
}

impl Method for SignSteps {
    fn name(&self) -> &str {
        "sign-steps"
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        let Self { bounds, x, value, strides, trial: [next, next_value], steps } = self;
        if *steps == 0 {
            f.evaluate(x, value)?;
        }
        let sign = |row: f64| f64::from(row > 0.0) - f64::from(row < 0.0);
        for j in 0..x.len() {
            // F may have a pole on a bound, so a move goes at most halfway there.
            let [lower, upper] =
                [bounds.lower()[j], bounds.upper()[j]].map(|bound| bound.midpoint(x[j]));
            next[j] = (x[j] - sign(value[j]) * strides[j]).clamp(lower, upper);
        }
        if if_finite(f.evaluate(next, next_value))?.is_some() {
            for j in 0..x.len() {
                let is_whole = next[j] == x[j] - sign(value[j]) * strides[j];
                match sign(value[j]) * sign(next_value[j]) {
                    -1.0 => strides[j] *= SHRINK,
                    1.0 if is_whole => strides[j] *= GROW,
                    _ => {}
                }
            }
            std::mem::swap(x, next);
            std::mem::swap(value, next_value);
        } else {
            strides.iter_mut().for_each(|stride| *stride *= SHRINK);
        }
        *steps += 1;
        Ok(if *steps < STEPS { Step::Moved } else { Step::Stuck })
    }

    fn point(&self) -> &[f64] {
        &self.x
    }

    fn value(&self) -> Option<&[f64]> {
        (self.steps > 0).then_some(&self.value)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_size_of_a_row_does_not_matter() {
        let mut operator = varineq_operators::from_fn(3, |x, f| {
            f[0] = (x[0] - 30.0) * (-(x[0] - 30.0).powi(2) / 2.0).exp();
            f[1] = (500.0 * x[1]).exp() - std::f64::consts::E;
            f[2] = 1.0 + x[2].sqrt().recip();
        });
        let (f, bounds) =
            (&mut Oracle::new(&mut operator), BoxSet::new([0.0; 3], [f64::INFINITY; 3]).unwrap());
        let mut method = SignSteps::new(bounds, &[1.0; 3], 1.0).unwrap();
        while method.step(f).unwrap() == Step::Moved {}
        assert!(
            method.point().iter().zip([30.0, 0.002, 0.0]).all(|(x, root)| (x - root).abs() < 1e-9),
            "{method:?}"
        );
    }
}
