//! Moves off a kink that is not convex.
//!
//! There a slope between the two sides can balance the conditions, although both sides lead downhill. So each smooth
//! *piece* that meets at the point is examined by itself: the kink gets the slope of that side, staying on that side becomes a
//! constraint, and the player may choose its multipliers anew. With the gradient g and the constraints' gradients A,
//!
//! ```text
//! d = −(g − Aᵀν) on the directions that the bounds allow,   ν within its range ⟂ Ad
//! ```
//!
//! gives the steepest way down. If d = 0, the piece's curvature is next.

use std::time::Instant;

use varineq_diagnostics::EquilibratedResidual;
use varineq_diagnostics::players::{Block, Member};
use varineq_kernels::deadline;
use varineq_methods::run::{Run, Watch};
use varineq_methods::{InteriorPoint, Oracle};

use super::curvature;
use super::site::{Finding, Gain, Site};
use crate::lowered::Role;
use crate::{Affine, BoxSet, Error, Matrix, Operator, Settings};

/// All combinations of sides are tried for this many kinks of one block.
const COMBINED: usize = 7;

pub(super) fn gains(site: &Site<'_>, operator: &mut dyn Operator) -> Result<Finding, Error> {
    let kinks = site.doubtful_kinks();
    if kinks.is_empty() {
        return Ok(Ok(Vec::new()));
    }
    let counts = |i: usize| match site.role(i) {
        Role::Choice(_) => site.bounds(i)[0] < site.bounds(i)[1],
        _ => site.is_balanced(i),
    };
    let place = |member: &Member| kinks.binary_search(&member.unknown()).ok();
    let mut blocks = site.blocks(counts);
    blocks.retain(|own| own.members.iter().any(|member| place(member).is_some()));
    let groups = Vec::from_iter(
        blocks.iter().map(|own| Vec::from_iter(own.members.iter().filter_map(place))),
    );
    let colours = colours(kinks.len(), &groups);
    let count = colours.iter().max().map_or(0, |last| last + 1);
    for sides in (0..1_usize << count.min(COMBINED)).rev().take_while(|_| !deadline::passed()) {
        let mut z = site.z.clone();
        for (&slope, colour) in kinks.iter().zip(&colours) {
            z[slope] = site.bounds(slope)[sides >> colour.min(&(COMBINED - 1)) & 1];
        }
        let Some(piece) = Site::new(site.players, operator, z, site.limits)? else { continue };
        let mut gains = Vec::new();
        for block in &mut blocks {
            match examine(&piece, block)? {
                Ok(gain) => gains.extend(gain),
                Err(doubt) => return Ok(Err(doubt)),
            }
        }
        if !gains.is_empty() {
            return Ok(Ok(gains));
        }
    }
    let crowded =
        blocks.iter().zip(&groups).find(|(_, own)| own.iter().any(|&k| colours[k] >= COMBINED));
    Ok(crowded.map_or(Ok(Vec::new()), |(block, _)| {
        Err(format!(
            "{} is on too many kinks that are not convex to check them all",
            site.players.player_name(block.team)
        ))
    }))
}

/// A small number for each of `count` kinks, which differs between any two of one of the `groups`. Kinks of one colour change
/// sides together. The last colour, [`COMBINED`], is for all that are left.
fn colours(count: usize, groups: &[Vec<usize>]) -> Vec<usize> {
    let (mut owners, mut taken) = (vec![Vec::new(); count], vec![0_u32; groups.len()]);
    groups
        .iter()
        .enumerate()
        .for_each(|(group, own)| own.iter().for_each(|&k| owners[k].push(group)));
    let colour = |groups: &Vec<usize>| {
        let first_free = groups.iter().fold(0, |all, &own| all | taken[own]).trailing_ones();
        groups.iter().for_each(|&own| taken[own] |= 1 << first_free.min(COMBINED as u32));
        (first_free as usize).min(COMBINED)
    };
    owners.iter().map(colour).collect()
}

/// The range of ν for a dual, which is added to its multiplier, and the change of the dual for ν = 1.
fn range(piece: &Site<'_>, dual: usize, player: u32) -> ([f64; 2], f64) {
    let room = piece.bounds(dual).map(|bound| bound - piece.z[dual]);
    match (piece.role(dual), piece.weight(dual, player)) {
        (Role::Multiplier(_), _) => (room, 1.0),
        (_, None) => ([0.0; 2], 0.0),
        (_, Some(weight)) if weight > 0.0 => (room.map(|room| weight * room), weight.recip()),
        _ => (room.map(|room| if room == 0.0 { 0.0 } else { room * f64::INFINITY }), 0.0),
    }
}

fn examine(piece: &Site<'_>, block: &mut Block) -> Result<Result<Option<Gain>, String>, Error> {
    let (n, player) = (block.members.len(), block.team);
    block.load(piece.jacobian.values(), |_, _| 1.0);
    // Each choice is measured in the unit that makes the terms of its row 1.
    let unit = |i: usize| Some(piece.terms[i]).filter(|terms| terms.is_normal()).unwrap_or(1.0);
    let matrix = Matrix::from_entries(n, n, |put| {
        for (k, member) in block.members.iter().enumerate() {
            if let Member::Choice(i) = *member {
                put(k, k, unit(i) * unit(i));
            }
        }
        for (&[i, j], &entry) in block.places.iter().zip(&block.entries) {
            if block.members[i as usize].is_constraint() {
                put(i as usize, j as usize, entry);
                put(j as usize, i as usize, -entry);
            }
        }
    })?;
    let (mut offset, [mut lower, mut upper]) =
        (vec![0.0; n], [f64::NEG_INFINITY, f64::INFINITY].map(|end| vec![end; n]));
    for (k, &member) in block.members.iter().enumerate() {
        match member {
            Member::Choice(i) => {
                offset[k] =
                    if piece.value[i].abs() <= piece.noise(i) { 0.0 } else { piece.value[i] };
                let side = piece.inward(i, piece.z[i]);
                side.into_iter().for_each(|side| {
                    *(if side > 0.0 { &mut lower[k] } else { &mut upper[k] }) = 0.0
                });
            }
            Member::Dual(i) => [lower[k], upper[k]] = range(piece, i, player).0,
            _ => {}
        }
    }
    let problem = Affine::new(matrix, offset)?;
    let Some(found) = solve(&problem, &BoxSet::new(lower, upper)?, piece.limits.memory)? else {
        return Ok(Err(format!(
            "the kinks of {} could not be checked",
            piece.players.player_name(player)
        )));
    };

    let choices = block.members.iter().zip(&found).filter(|own| matches!(own.0, Member::Choice(_)));
    let moves = Vec::from_iter(choices.map(|(member, &d)| (member.unknown(), d)));
    if moves.iter().any(|&(i, d)| {
        d.abs() * unit(i) * unit(i) > piece.noise(i).max(piece.limits.tolerance * unit(i))
    }) {
        return Ok(Ok(Some(Gain { player, place: "at a kink of the wrong sign", moves })));
    }
    let mut rows = vec![0.0; n];
    problem.apply(&found, &mut rows);
    let changes =
        Vec::from_iter(block.members.iter().enumerate().map(|(k, &member)| match member {
            Member::Choice(i) => rows[k] - piece.value[i],
            Member::Dual(i) => found[k] * range(piece, i, player).1,
            _ => 0.0,
        }));
    Ok(curvature::gain(piece, block, |k| changes[k]))
}

fn solve(problem: &Affine, bounds: &BoxSet, memory: usize) -> Result<Option<Vec<f64>>, Error> {
    let mut method = InteriorPoint::new(problem, bounds, &vec![0.0; problem.dim()], memory)?;
    let (mut measure, mut operator) =
        (EquilibratedResidual::new(problem, bounds)?, problem.clone());
    let watch = Watch { factorizes: true, ..Watch::FIRST_ORDER };
    let run = Run::new(Settings::new(), Instant::now())?;
    let solution = run.solve(&mut method, &mut Oracle::new(&mut operator), &mut measure, watch)?;
    Ok(solution.is_solved().then_some(solution.x))
}
