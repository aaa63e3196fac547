//! Moves off several bounds at once, where the slopes jump.
//!
//! A firm that makes √(xy) gains nothing from x alone or y alone, so at the origin both slopes are just the costs. But
//! together they may pay. So the choices that rest on bounds are moved off them by next to nothing. If rows jump there, their
//! choices are moved again, each in proportion to what it brings over what it costs, which for Cobb and Douglas is the best mix.

use std::collections::BTreeMap;

use varineq_kernels::deadline;

use super::site::{Finding, Gain, Site};
use crate::lowered::Role;
use crate::{Error, Operator};

/// The move off a bound, over the bound, and over the typical length if that is more.
const STEPS: [f64; 2] = [1e-12, 1e-60];
/// A row jumps if that move changes it by this fraction.
const JUMP: f64 = 1e-3;
/// The mixes that are tried, and the most by which an entry changes from one to the next.
const MIXES: usize = 6;
const GROWTH: f64 = 1e6;

type Moves = Vec<(usize, f64)>;

pub(super) fn gains(site: &Site<'_>, operator: &mut dyn Operator) -> Result<Finding, Error> {
    let mut moves = BTreeMap::<u32, Moves>::new();
    for (i, &x) in site.z.iter().enumerate().filter(|&(i, _)| site.bounds(i)[0] < site.bounds(i)[1])
    {
        if let (&Role::Choice(player), Some(sign)) = (site.role(i), site.inward(i, x)) {
            let step = (STEPS[0] * x.abs()).max(STEPS[1] * site.limits.length);
            moves.entry(player).or_default().push((i, sign * step));
        }
    }
    let mut gains = Vec::new();
    for _ in 0..MIXES {
        if moves.is_empty() {
            break;
        }
        let value = probe(site, operator, moves.values().flatten())?;
        let falls = |&(i, step): &(usize, f64)| {
            step.signum() * (site.value[i] - value[i])
                > (JUMP * site.value[i].abs()).max(site.noise(i))
        };
        moves.values_mut().for_each(|own| own.retain(falls));
        moves.retain(|_, own| !own.is_empty());
        for (player, own) in moves.extract_if(.., |_, own| descends(site, own, &value)) {
            // The others have to stay where they are.
            if !deadline::passed() && descends(site, &own, &probe(site, operator, &own)?) {
                gains.push(Gain { player, place: "at a corner", moves: own });
            }
        }
        for (i, step) in moves.values_mut().flatten() {
            *step *= (1.0 - value[*i] / site.value[*i]).abs().min(GROWTH);
        }
    }
    Ok(Ok(gains))
}

/// F after the `moves`.
fn probe<'a>(
    site: &Site<'_>,
    operator: &mut dyn Operator,
    moves: impl IntoIterator<Item = &'a (usize, f64)>,
) -> Result<Vec<f64>, Error> {
    let (mut point, mut value) = (site.z.clone(), site.z.clone());
    moves.into_iter().for_each(|&(i, step)| point[i] += step);
    site.players.settle(&mut point);
    operator.evaluate(&point, &mut value)?;
    Ok(value)
}

/// Whether the player's Lagrangian falls along the `moves`, where F has this `value`.
fn descends(site: &Site<'_>, moves: &Moves, value: &[f64]) -> bool {
    moves.iter().map(|&(i, step)| step * value[i] + step.abs() * site.noise(i)).sum::<f64>() < 0.0
}
