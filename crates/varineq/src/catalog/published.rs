//! The published methods with their default parameters.

use varineq_diagnostics::bounds;
use varineq_geometry::Geometry;
use varineq_methods::{
    Beta, BregmanExtragradient, FastExtragradient, GoldenRatio, Method, MirrorDescent, MirrorProx,
    Nesterov, RegularizedExtragradient, Schedule, Sequence, Smoothness,
};

use super::constants::Constants;
use super::setup::Built;
use crate::factory::Ingredients;
use crate::{Error, Parameters};

type Constructor<'a, M> = fn(Box<dyn Geometry + 'a>, &[f64], f64) -> Result<M, Error>;
/// The longest step, for σ and L.
type Limit = fn(f64, f64) -> f64;

/// A method with a fixed step.
pub(super) fn fixed<'a, M: Method + 'a>(
    c: Constants<'_, 'a, '_>,
    new: Constructor<'a, M>,
    limit: Limit,
) -> Built<'a> {
    let step = c.step(limit)?;
    Ok(Box::new(new(c.geometry, c.setup.start, step)?))
}

/// A method that takes any sequence of steps.
pub(super) fn varying<'a, M: Method + 'a>(
    c: Constants<'_, 'a, '_>,
    new: Constructor<'a, M>,
    with_steps: fn(M, Sequence) -> M,
    limit: Limit,
) -> Built<'a> {
    let Some(steps) = c.sequence("step")? else { return fixed(c, new, limit) };
    Ok(Box::new(with_steps(new(c.geometry, c.setup.start, steps.at(0))?, steps)))
}

/// A method without an extra step, whose default step is σμ/L².
pub(super) fn descent<'a>(
    c: Constants<'_, 'a, '_>,
    new: Constructor<'a, MirrorDescent<Box<dyn Geometry + 'a>>>,
) -> Built<'a> {
    let steps = match c.sequence("step")? {
        Some(steps) => steps,
        None => Sequence::constant(match c.given("step")? {
            Some(step) => step,
            None => {
                c.positive_modulus("a `step`, or ")? * c.sigma("step")? / c.lipschitz()?.powi(2)
            }
        }),
    };
    Ok(Box::new(new(c.geometry, c.setup.start, steps.at(0))?.with_steps(steps)))
}

/// A formula replaces a sequence of the schedule, whose first term it still sets.
pub(super) fn regularized<'a>(c: Constants<'_, 'a, '_>) -> Built<'a> {
    let (noise, alphas, steps) = (c.given("noise")?, c.sequence("alpha")?, c.sequence("step")?);
    let first = |key, terms: &Option<Sequence>| {
        terms.as_ref().map_or_else(|| c.given(key), |terms| Ok(Some(terms.at(0))))
    };
    let mut schedule = Schedule::new(c.lipschitz()?)?;
    schedule = first("step", &steps)?.into_iter().try_fold(schedule, Schedule::with_step)?;
    schedule = first("alpha", &alphas)?.into_iter().try_fold(schedule, Schedule::with_alpha)?;
    let mut deltas = None;
    if noise.is_some() {
        deltas = c.sequence("delta")?;
        schedule = first("delta", &deltas)?.into_iter().try_fold(schedule, Schedule::with_delta)?;
    }
    // An exponent that no sequence has takes a value that cannot clash with the other.
    let gamma = match noise.is_some() && deltas.is_none() {
        true => c.given("noise_exponent")?.unwrap_or(Schedule::NOISE_EXPONENT),
        false => 1.0,
    };
    let a = match alphas.is_none() && schedule.alpha(0) > 0.0 {
        true => c.given("alpha_exponent")?.unwrap_or(Schedule::ALPHA_EXPONENT),
        false => f64::MIN_POSITIVE,
    };
    schedule = schedule.with_exponents(a, gamma)?;
    if deltas.is_none() && noise.is_some_and(|noise| schedule.stopping_index(noise) == 0) {
        tracing::warn!(
            "the noise is too near δ₀ for any step; raise `delta`, which by default is α₀"
        );
    }
    let mut method = RegularizedExtragradient::new(c.geometry, c.setup.start, schedule)?;
    method = alphas.into_iter().fold(method, RegularizedExtragradient::with_alphas);
    method = steps.into_iter().fold(method, RegularizedExtragradient::with_steps);
    method = deltas.into_iter().fold(method, RegularizedExtragradient::with_deltas);
    Ok(Box::new(noise.into_iter().try_fold(method, RegularizedExtragradient::with_noise_level)?))
}

/// The step can only fall, so by default it starts long.
pub(super) fn bregman<'a>(mut c: Constants<'_, 'a, '_>) -> Built<'a> {
    let sigma = c.geometry.modulus();
    let step = match c.given("step")? {
        Some(step) => step,
        None => 10.0 * bounds::tseng_step(sigma, c.guess()?),
    };
    let tau = c.given("tau")?.unwrap_or(0.9 * sigma);
    Ok(Box::new(BregmanExtragradient::new(c.geometry, c.setup.start, step, tau)?))
}

pub(super) fn golden_ratio<'a>(c: Constants<'_, 'a, '_>) -> Built<'a> {
    let (phi, method) = (c.given("phi")?, GoldenRatio::new(c.geometry, c.setup.start)?);
    Ok(Box::new(phi.into_iter().try_fold(method, GoldenRatio::with_phi)?))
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
    let rule = match rule(0.0) {
        plain @ (Smoothness::Fixed | Smoothness::Adaptive) => plain,
        _ => rule(c.given("slack")?.unwrap_or(0.0)),
    };
    let lipschitz = match c.given("lipschitz")? {
        Some(_) => c.lipschitz()?,
        None if rule == Smoothness::Fixed => c.lipschitz()? / (0.9 * c.sigma("lipschitz")?),
        None => c.guess()? / (0.9 * c.sigma("lipschitz")?),
    };
    let mu = match c.given("strong_monotonicity")? {
        Some(mu) => mu,
        None => c.modulus()?.unwrap_or(0.0).max(0.0),
    };
    Ok(Box::new(MirrorProx::new(c.geometry, c.setup.start, mu, lipschitz, rule)?))
}

/// The theorem allows the whole step 1/L.
pub(super) fn fast_extragradient<'a>(c: Constants<'_, 'a, '_>) -> Built<'a> {
    let step = c.given("step")?.map_or_else(|| c.lipschitz().map(f64::recip), Ok)?;
    Ok(Box::new(FastExtragradient::new(c.geometry, c.setup.start, step)?))
}

/// The user's own method. Which parameters it uses cannot be seen.
pub(super) fn from_factory<'a>(c: Constants<'_, 'a, '_>) -> Built<'a> {
    let missing = || Error::Missing { method: "a method of one's own", need: "its factory".into() };
    c.setup.used.borrow_mut().extend(Parameters::KEYS);
    let (start, parameters) = (c.setup.start.to_vec(), c.setup.instance.parameters.clone());
    (c.setup.factory.ok_or_else(missing)?.0.0)(Ingredients {
        geometry: c.geometry,
        start,
        parameters,
    })
}
