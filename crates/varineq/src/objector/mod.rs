//! The second-order check: whether a player gains by a small move from a point at which the first-order conditions hold.
//!
//! | File | The move that it looks for |
//! |---|---|
//! | `curvature` | One of negative curvature, among those that cost nothing at first order |
//! | `kinks` | One off a kink that is not convex |
//! | `corners` | One off several bounds at once, where the slopes or the objective jump |

mod corners;
mod curvature;
mod kinks;
mod site;

use varineq_expr::Tape;
use varineq_kernels::vector::{self, clip};
use varineq_methods::run::{Objection, Objector};

use self::site::{Finding, Gain, Limits, Site};
use crate::lowered::Players;
use crate::{Error, Operator};

/// The length of the deviation after each objection in turn, over that of the point. Then the search ends.
const STRIDES: [f64; 12] = [0.1, 0.1, 0.1, 1.0, 0.01, 0.1, 1.0, 0.1, 0.01, 10.0, 1.0, 0.1];
/// The most halvings of a deviation at which F is not finite.
const HALVINGS: i32 = 60;

/// The check for these `players`, at points that meet the `tolerance`. Variables have about this `length`.
pub(crate) fn new<'a>(
    players: &'a dyn Players,
    tolerance: f64,
    length: f64,
    memory: usize,
) -> Objector<'a> {
    let (limits, mut strides, mut seen) =
        (Limits { tolerance, length, memory }, STRIDES.into_iter(), None);
    Box::new(move |x| {
        let operator = match &mut seen {
            Some(operator) => operator,
            None => seen.insert(players.as_seen()?),
        };
        let z = players.unknowns(x);
        let gains = match find_gains(players, operator, &z, limits)? {
            Ok(gains) => gains,
            Err(doubt) => {
                let cause = format!("the first-order conditions hold, but {doubt}");
                return Ok(Some(Objection { cause, deviation: None }));
            }
        };
        let Some(first) = gains.first() else { return Ok(None) };
        let deviation =
            strides.next().map(|stride| deviate(players, operator, &z, &gains, stride, length));
        Ok(Some(Objection {
            cause: describe(players, first),
            deviation: deviation.transpose()?.flatten(),
        }))
    })
}

fn find_gains(
    players: &dyn Players,
    operator: &mut Tape,
    z: &[f64],
    limits: Limits,
) -> Result<Finding, Error> {
    let Some(site) = Site::new(players, operator, z.to_vec(), limits)? else {
        return Ok(Err("the Jacobian is too large for the second-order check".into()));
    };
    let mut finding = curvature::gains(&site);
    if finding.as_ref().is_ok_and(Vec::is_empty) {
        finding = kinks::gains(&site, operator)?;
    }
    if finding.as_ref().is_ok_and(Vec::is_empty) {
        finding = corners::gains(&site, operator)?;
    }
    Ok(finding)
}

fn describe(players: &dyn Players, gain: &Gain) -> String {
    let furthest = gain.moves.iter().max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
    let (verb, name) = furthest.map_or(("moves", String::new()), |&(j, change)| {
        (if change > 0.0 { "raises" } else { "lowers" }, players.unknown_name(j))
    });
    format!(
        "the first-order conditions hold, but {} gains {} if it {verb} {name}",
        players.player_name(gain.player),
        gain.place
    )
}

/// Makes all the moves at once. In each, the entry that goes furthest changes by `stride` times its size.
fn deviate(
    players: &dyn Players,
    operator: &mut dyn Operator,
    z: &[f64],
    gains: &[Gain],
    stride: f64,
    length: f64,
) -> Result<Option<Vec<f64>>, Error> {
    let (bounds, mut value) = (players.bounds(), z.to_vec());
    let size = |j: usize| z[j].abs().max(length).min(bounds.upper()[j] - bounds.lower()[j]);
    for stride in (0..HALVINGS).map(|k| stride * 0.5_f64.powi(k)) {
        let mut point = z.to_vec();
        for Gain { moves, .. } in gains {
            let furthest =
                moves.iter().map(|&(j, change)| change.abs() / size(j)).fold(0.0, f64::max);
            for &(j, change) in moves {
                point[j] =
                    clip(z[j] + stride * change / furthest, bounds.lower()[j], bounds.upper()[j]);
            }
        }
        players.settle(&mut point);
        operator.evaluate(&point, &mut value)?;
        if vector::first_not_finite(&value).or(vector::first_not_finite(&point)).is_none() {
            return Ok(Some(point));
        }
    }
    Ok(None)
}
