//! The published methods with their default parameters.

use varineq_diagnostics::bounds;
use varineq_geometry::Geometry;
use varineq_methods::{
    Beta, BregmanExtragradient, Method, MirrorProx, Nesterov, RegularizedExtragradient, Schedule,
    Smoothness,
};

use super::constants::Constants;
use super::setup::Built;
use crate::Error;

type Constructor<'a, M> = fn(Box<dyn Geometry + 'a>, &[f64], f64) -> Result<M, Error>;

/// A method with a fixed step, which by default is 0.9 of its `limit(σ, L)`.
pub(super) fn fixed<'a, M: Method + 'a>(
    c: Constants<'_, 'a, '_>,
    new: Constructor<'a, M>,
    limit: fn(f64, f64) -> f64,
) -> Built<'a> {
    let step = c.step(|sigma, lipschitz| 0.9 * limit(sigma, lipschitz))?;
    Ok(Box::new(new(c.geometry, c.setup.start, step)?))
}

/// A method without an extra step, whose default step is μ/L².
pub(super) fn descent<'a, M: Method + 'a>(
    c: Constants<'_, 'a, '_>,
    new: Constructor<'a, M>,
) -> Built<'a> {
    let step = match c.setup.model.parameters.step {
        Some(step) => step,
        None => {
            c.positive_modulus("a `step`, or ")? * c.geometry.modulus() / c.lipschitz()?.powi(2)
        }
    };
    Ok(Box::new(new(c.geometry, c.setup.start, step)?))
}

pub(super) fn regularized<'a>(c: Constants<'_, 'a, '_>) -> Built<'a> {
    let given = &c.setup.model.parameters;
    let mut schedule = Schedule::new(c.lipschitz()?)?.with_exponents(
        given.alpha_exponent.unwrap_or(Schedule::ALPHA_EXPONENT),
        given.noise_exponent.unwrap_or(Schedule::NOISE_EXPONENT),
    )?;
    schedule = given.step.map_or(Ok(schedule), |step| schedule.with_step(step))?;
    schedule = given.alpha.map_or(Ok(schedule), |alpha| schedule.with_alpha(alpha))?;
    let method = RegularizedExtragradient::new(c.geometry, c.setup.start, schedule)?;
    Ok(Box::new(match given.noise {
        Some(delta) => method.with_noise_level(delta)?,
        None => method,
    }))
}

/// The step can only fall, so by default it starts long.
pub(super) fn bregman<'a>(mut c: Constants<'_, 'a, '_>) -> Built<'a> {
    let (given, sigma) = (&c.setup.model.parameters, c.geometry.modulus());
    let step = given
        .step
        .map_or_else(|| c.guess().map(|guess| 10.0 * bounds::tseng_step(sigma, guess)), Ok)?;
    Ok(Box::new(BregmanExtragradient::new(
        c.geometry,
        c.setup.start,
        step,
        given.tau.unwrap_or(0.9 * sigma),
    )?))
}

pub(super) fn nesterov<'a>(mut c: Constants<'_, 'a, '_>, rule: fn(f64) -> Beta) -> Built<'a> {
    let mu = c.positive_modulus("")?;
    let beta = if let Beta::Fixed(_) = rule(1.0) { c.lipschitz()? } else { c.guess()? };
    Ok(Box::new(Nesterov::new(c.geometry, c.setup.start, mu, rule(beta))?))
}

/// With μ = 0 and the exact L the points may circle for ever, so a computed L is raised a little.
pub(super) fn mirror_prox<'a>(
    mut c: Constants<'_, 'a, '_>,
    rule: fn(f64) -> Smoothness,
) -> Built<'a> {
    let given = &c.setup.model.parameters;
    let rule = rule(given.slack.unwrap_or(0.0));
    let computed = if rule == Smoothness::Fixed { c.lipschitz()? } else { c.guess()? };
    let lipschitz = given.lipschitz.unwrap_or(computed / (0.9 * c.geometry.modulus()));
    let mu = given.strong_monotonicity.unwrap_or_else(|| c.modulus().unwrap_or(0.0).max(0.0));
    Ok(Box::new(MirrorProx::new(c.geometry, c.setup.start, mu, lipschitz, rule)?))
}
