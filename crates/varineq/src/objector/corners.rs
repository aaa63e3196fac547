//! Moves off several bounds at once, where the slopes jump.
//!
//! A firm that makes √(xy) gains nothing from x alone or y alone, so at the origin both slopes are just the costs. But
//! together they may pay. So the choices that rest on bounds are moved off them by next to nothing. If rows jump there, their
//! choices are moved again, each in proportion to what it brings over what it costs, which for Cobb and Douglas is the best mix.
//!
//! An objective such as x/(x + y) is undefined at the corner itself, which is then no equilibrium whatever the slopes say.

use std::collections::BTreeMap;

use varineq_expr::Tape;
use varineq_kernels::deadline;

use super::site::{Finding, Gain, Site};
use crate::lowered::Role;
use crate::{Error, Operator};

/// A choice moves off its bound by this fraction of the bound, or by one of the next of the typical length if that is more.
const STEP: f64 = 1e-12;
const DEPTHS: [f64; 5] = [1e-60, 1e-25, 1e-10, 1e-4, 1e-2];
/// A row jumps if that move changes it by this fraction.
const JUMP: f64 = 1e-3;
/// The mixes that are tried, and the most by which an entry changes from one to the next.
const MIXES: usize = 6;
const GROWTH: f64 = 1e6;

type Moves = Vec<(usize, f64)>;

pub(super) fn gains(site: &Site<'_>, operator: &mut Tape) -> Result<Finding, Error> {
    let mut moves = first_moves(site, operator)?;
    let mut gains = from_undefined(site, &moves);
    gains.iter().for_each(|gain| drop(moves.remove(&gain.player)));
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

/// Each player's moves off its bounds, at the least depth that makes no more values overflow than the greatest does. A power such as
/// x⁻⁶ would otherwise be infinite, and the slopes that depend on it 0.
///
/// A choice counts as on its bound if it is nearer to it than the length of its move.
fn first_moves(site: &Site<'_>, operator: &mut Tape) -> Result<BTreeMap<u32, Moves>, Error> {
    let mut best = (usize::MAX, BTreeMap::new());
    for depth in DEPTHS {
        let mut moves = BTreeMap::<u32, Moves>::new();
        for (i, &x) in site.z.iter().enumerate() {
            let [lower, upper] = site.bounds(i);
            let step = (STEP * x.abs()).max(depth * site.limits.length.min(upper - lower));
            let (distance, sign) = site.nearest_bound(i, x);
            if let (&Role::Choice(player), true) = (site.role(i), lower < upper && distance < step)
            {
                moves.entry(player).or_default().push((i, sign * step));
            }
        }
        let overflows =
            probe(site, operator, moves.values().flatten()).map(|_| operator.overflows())?;
        if overflows < best.0 {
            best = (overflows, moves);
        }
        if overflows == 0 {
            break;
        }
    }
    Ok(best.1)
}

/// The `moves` of the players whose objective is not a number until all have made theirs.
fn from_undefined(site: &Site<'_>, moves: &BTreeMap<u32, Moves>) -> Vec<Gain> {
    let before = if moves.is_empty() { Vec::new() } else { site.players.objectives(&site.z) };
    if !before.iter().any(|own| own.is_nan()) {
        return Vec::new();
    }
    let after = site.players.objectives(&moved(site, moves.values().flatten()));
    let is_undefined = |player: usize| before[player].is_nan() && !after[player].is_nan();
    let undefined = moves.iter().filter(|own| is_undefined(*own.0 as usize));
    undefined
        .map(|(&player, own)| Gain {
            player,
            place: "a value for its objective, which has none here,",
            moves: own.clone(),
        })
        .collect()
}

fn moved<'a>(site: &Site<'_>, moves: impl IntoIterator<Item = &'a (usize, f64)>) -> Vec<f64> {
    let mut point = site.z.clone();
    moves.into_iter().for_each(|&(i, step)| point[i] += step);
    site.players.settle(&mut point);
    point
}

/// F after the `moves`.
fn probe<'a>(
    site: &Site<'_>,
    operator: &mut dyn Operator,
    moves: impl IntoIterator<Item = &'a (usize, f64)>,
) -> Result<Vec<f64>, Error> {
    let mut value = site.z.clone();
    operator.evaluate(&moved(site, moves), &mut value)?;
    Ok(value)
}

/// Whether the player's Lagrangian falls along the `moves`, where F has this `value`.
fn descends(site: &Site<'_>, moves: &Moves, value: &[f64]) -> bool {
    moves.iter().map(|&(i, step)| step * value[i] + step.abs() * site.noise(i)).sum::<f64>() < 0.0
}
