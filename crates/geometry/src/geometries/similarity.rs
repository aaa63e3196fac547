//! The geometry of one machine's share of a sum of similar functions.

use varineq_kernels::{deadline, vector};

use super::quadratic::Quadratic;
use crate::scalar::falling_root;
use crate::{Error, Geometry, PointMut, PointRef, Set};

/// The most Newton steps of one prox step.
const NEWTON_STEPS: usize = 200;

/// A convex function f with two derivatives.
pub trait Potential {
    /// Writes ∇f(x).
    fn gradient(&self, x: &[f64], out: &mut [f64]);

    /// Writes ∇²f(x), row after row.
    fn hessian(&self, x: &[f64], out: &mut [f64]);

    /// f(y) − f(x) − ⟨∇f(x), y − x⟩, computed without that cancellation.
    fn divergence(&self, y: &[f64], x: &[f64]) -> f64;

    /// Whether the Hessian is the same everywhere.
    fn is_quadratic(&self) -> bool {
        false
    }
}

/// d = f₁ + (γ/2)‖x‖². If the Hessians of f₁ and of another function f differ by at most γ, then
/// f is 1-smooth relative to d, however ill-conditioned both are.
///
/// The prox step is Newton's method, with a dense eigendecomposition at each step. For a quadratic
/// f₁ one decomposition serves for ever.
#[derive(Clone, Debug)]
pub struct Similarity<S, P> {
    set: S,
    local: P,
    gamma: f64,
    /// The Hessian of d where it was last needed.
    hessian: Quadratic,
    scratch: [Vec<f64>; 3],
}

fn hessian(local: &impl Potential, gamma: f64, x: &[f64]) -> Result<Quadratic, Error> {
    let mut entries = vec![0.0; x.len() * x.len()];
    local.hessian(x, &mut entries);
    entries.iter_mut().step_by(x.len() + 1).for_each(|diagonal| *diagonal += gamma);
    Quadratic::dense(x.len(), entries)
}

fn gradient(local: &impl Potential, gamma: f64, x: &[f64], out: &mut [f64]) {
    local.gradient(x, out);
    vector::update(out, [x], move |gradient, [x]| gradient + gamma * x);
}

impl<S: Set, P: Potential> Similarity<S, P> {
    /// With f₁ = `local`, a function on the space of `set`.
    pub fn new(set: S, local: P, gamma: f64) -> Result<Self, Error> {
        let mut x = vec![0.0; Error::check_dim(set.dim())?];
        set.project(&mut x);
        let hessian = hessian(&local, Error::check_positive("γ", gamma)?, &x)?;
        Ok(Self { set, local, gamma, hessian, scratch: [x.clone(), x.clone(), x] })
    }

    /// Moves `x` towards the minimiser of the quadratic model of d − ⟨θ, ·⟩, as far as that
    /// function falls. Returns the largest change of an entry in the full step.
    fn newton_step(&mut self, theta: &[f64], x: &mut [f64]) -> Result<f64, Error> {
        let Self { set, local, gamma, hessian: model, scratch: [slope, target, trial] } = self;
        if !local.is_quadratic() {
            *model = hessian(local, *gamma, x)?;
        }
        gradient(local, *gamma, x, trial);
        model.mul(x, slope);
        vector::update(slope, [theta, trial], |hx, [theta, gradient]| hx + (theta - gradient));
        target.copy_from_slice(x);
        model.minimize(set, slope, target)?;
        let change = vector::max([target, x], |[target, x]| (target - x).abs());

        // Close to the minimiser the descent is lost in rounding, and the full step is right.
        let near = local.is_quadratic() || change <= 1e-6 * vector::norm_inf(x);
        let descent = |t: f64| {
            vector::map(trial, [x, target], move |[x, target]| x + t * (target - x));
            gradient(local, *gamma, trial, slope);
            let rate = vector::sum([theta, slope, x, target], |[theta, g, x, target]| {
                (theta - g) * (target - x)
            });
            let curvature = model.form(target, 1.0, x, false);
            if t > 0.0 && rate.abs() < 0.1 * curvature { 0.0 } else { rate }
        };
        let length = if near { 1.0 } else { falling_root(descent, 0.0, 1.0) };
        vector::update(x, [target], move |x, [target]| target + (1.0 - length) * (x - target));
        Ok(change)
    }
}

impl<S: Set, P: Potential> Geometry for Similarity<S, P> {
    fn set(&self) -> &dyn Set {
        &self.set
    }

    fn mirror(&self, point: PointMut<'_>) {
        gradient(&self.local, self.gamma, point.x, point.mirror);
    }

    fn prox(&mut self, point: PointMut<'_>) -> Result<(), Error> {
        let rounding = 1e-15 * vector::norm_inf(point.mirror);
        for _ in (0..NEWTON_STEPS).take_while(|_| !deadline::passed()) {
            let change = self.newton_step(point.mirror, point.x)?;
            // The error after a Newton step is about the square of that step.
            let settled =
                change <= 1e-8 * vector::norm_inf(point.x) + rounding / self.hessian.least;
            if settled || self.local.is_quadratic() {
                self.mirror(point);
                return Ok(());
            }
        }
        Err(Error::Prox("Newton's method did not converge".into()))
    }

    fn divergence(&self, y: PointRef<'_>, x: PointRef<'_>) -> f64 {
        self.local.divergence(y.x, x.x) + 0.5 * self.gamma * vector::distance(y.x, x.x).powi(2)
    }

    fn modulus(&self) -> f64 {
        self.gamma
    }
}
