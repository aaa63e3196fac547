//! Where paths begin. One that has gone astray is followed by another.

use varineq_geometry::Set;
use varineq_kernels::vector;

use super::path::Path;
use super::progress::Progress;
use super::system::System;
use super::walk::Walk;
use crate::tangent::Iterate;
use crate::{Error, Oracle};

/// A start is warm if its residual is below this fraction of that at the point nearest 0.
const WARM: f64 = 0.1;
/// The sizes of a matrix's cold starts, in the order in which they are tried.
const COLD: [f64; 3] = [3.0, 1e4, 1e-2];
/// The slacks near a point are this fraction of its residual, and the wide ones of the point itself.
const SLACKS: f64 = 0.1;
/// The path of a function is entered again if it has cut the residual to this fraction.
const GAIN: f64 = 1e-3;
/// The most by which the step of the crash is lengthened.
const LONGEST_CRASH: f64 = 1e12;

#[derive(Clone, Copy, Debug)]
enum Entry {
    /// At the latest point, if its residual is below this bound.
    Near(f64),
    /// At the start, which is off its bounds, with products of at least this size.
    Inside(f64),
    /// At the same point but far from the bounds, for a start that only seemed warm.
    Wide,
    /// At the box's point nearest 0, with slacks this many times its residual.
    Cold(f64),
    /// One [leap](Path::leap) from the first of those.
    Leap,
    /// A cold one, in scales that count even the negligible data of a matrix.
    Rescaled,
}

/// The entries that are yet to be tried, the next one last.
#[derive(Debug, Default)]
pub(super) struct Entries(Vec<Entry>);

/// Whether `x` is far nearer a solution than the default start is.
pub(super) fn is_warm(system: &mut System, x: &[f64]) -> bool {
    let mut nearest = vec![0.0; x.len()];
    system.bounds.project(&mut nearest);
    x != nearest && system.mean_residual(x) < WARM * system.mean_residual(&nearest)
}

/// A crash, or cheap improvement of the start. Each row of a function moves its own variable alone, by −Fᵢ/Jᵢᵢ and
/// then four times as far, for as long as that halves the residual.
///
/// A start seldom suits the rows that define a variable, such as a market's total, or is near a pole. The tangent is then that of
/// an absurd point, and may lead anywhere.
pub(super) fn crash(
    progress: &mut Progress,
    system: &mut System,
    f: &mut Oracle<'_>,
) -> Result<(), Error> {
    let Iterate { x, fx } = &progress.at;
    let step = Vec::from_iter((0..x.len()).map(|i| match system.linear.matrix().get(i, i) {
        slope if slope > 0.0 => -fx[i] / slope,
        _ => 0.0,
    }));
    let (start, mut length) = (x.clone(), 1.0);
    while length < LONGEST_CRASH {
        let mut moved = start.clone();
        vector::add_multiple(&mut moved, length, &step);
        if !progress.offer(system, f, &moved, 0.5 * progress.residual)? {
            break;
        }
        length *= 4.0;
    }
    if length > 1.0 {
        progress.linearize(system, f)?;
    }
    Ok(())
}

impl Entries {
    /// A function may be undefined or wild at the point nearest 0, so its paths begin where the user did.
    pub fn new(system: &System, is_warm: bool) -> Self {
        let near = Entry::Near(f64::INFINITY);
        Self(match system.is_function() {
            true => is_warm.then_some(Entry::Wide).into_iter().chain([near]).collect(),
            false => [Entry::Rescaled]
                .into_iter()
                .chain(COLD.into_iter().rev().map(Entry::Cold))
                .chain([Entry::Leap])
                .chain(is_warm.then_some(near))
                .collect(),
        })
    }

    /// The one path through a start that is off its bounds.
    pub fn inside(product: f64) -> Self {
        Self(vec![Entry::Inside(product)])
    }

    /// The next path, if any is left.
    pub fn next(
        &mut self,
        progress: &mut Progress,
        system: &mut System,
        f: &mut Oracle<'_>,
    ) -> Result<Option<Walk>, Error> {
        while let Some(entry) = self.0.pop() {
            progress.linearize(system, f)?;
            let at = &progress.at;
            let walk = match entry {
                Entry::Near(limit) => {
                    let residual = system.mean_residual(&at.x);
                    if !(residual > 0.0 && residual < limit) {
                        continue;
                    }
                    self.0.extend(system.is_function().then_some(Entry::Near(GAIN * residual)));
                    Walk::enter(system, f, at, SLACKS * residual)?
                }
                Entry::Inside(product) => Some(Walk::new(
                    Path::through(system, at.x.clone(), product.sqrt()),
                    at.clone(),
                    system,
                )),
                Entry::Wide => {
                    let size = vector::norm_of([&at.x, system.scales()], |[x, d]| x / d);
                    Walk::enter(system, f, at, SLACKS * size / (at.x.len() as f64).sqrt())?
                }
                Entry::Cold(size) => Some(Walk::new(Path::cold(system, size), at.clone(), system)),
                Entry::Leap => {
                    let mut path = Path::cold(system, COLD[0]);
                    path.leap(system).map(|()| Walk::new(path, at.clone(), system))
                }
                Entry::Rescaled => {
                    self.0.extend(system.count_all_data().map(|()| Entry::Cold(COLD[0])));
                    None
                }
            };
            if walk.is_some() {
                return Ok(walk);
            }
        }
        Ok(None)
    }
}
