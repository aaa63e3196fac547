//! Steps that lead players who are not convex downhill, and so past their saddles.
//!
//! Newton's direction heads for any stationary point. As in nonlinear programming, the diagonal of a player's
//! variables is therefore shifted until its [block](varineq_diagnostics::players::Block) is convex. Players who share
//! a multiplier form a team with one block: that constraint does not hold each of them back, if they move together.

use std::sync::Arc;

use varineq_diagnostics::Linearization;
use varineq_diagnostics::players::{Block, CONVEX, Groups, Member, PENALTY, Role, blocks};
use varineq_kernels::deadline;
use varineq_operators::Pattern;

/// The first shift that is tried, the factor to the next, and the last.
const FIRST: f64 = 1e-3;
const GROWTH: f64 = 4.0;
const LAST: f64 = 1e12;

#[derive(Debug)]
pub(super) struct Convexifier {
    pattern: Pattern,
    roles: Arc<[Role]>,
    memory: usize,
    /// The players' Hessians, as far as they have been convex at every point so far.
    hessians: Vec<Block>,
    /// Made when the first of them is not.
    teams: Option<Teams>,
}

#[derive(Debug)]
struct Teams {
    of_player: Vec<u32>,
    /// Whether each team has a player who is not convex.
    is_shifted: Vec<bool>,
    /// Each with its latest shift.
    blocks: Vec<(Block, f64)>,
}

impl Convexifier {
    pub fn new(pattern: Pattern, roles: Arc<[Role]>, memory: usize) -> Self {
        let hessians = blocks(&pattern, &roles, |player| player, |i| roles[i].party().is_none());
        Self { pattern, roles, memory, hessians, teams: None }
    }

    /// Adds the shifts to the diagonal of `linear`, and returns whether any was needed.
    pub fn shift(&mut self, linear: &mut Linearization) -> bool {
        let Self { pattern, roles, memory, hessians, teams } = self;
        let mut diagonal = Vec::new();
        let mut is_convex = |block: &mut Block, own: &dyn Fn(usize) -> f64, shift: f64| {
            diagonal.clear();
            diagonal.extend(block.members.iter().map(|&member| match member {
                Member::Choice(i) => own(i) + CONVEX + shift,
                Member::Sum(_) => CONVEX,
                Member::Definition(_) => -PENALTY,
                Member::Dual(i) => -PENALTY - own(i),
            }));
            block.is_convex(&diagonal, *memory) != Some(false) || deadline::passed()
        };
        let load = |block: &mut Block, linear: &Linearization| {
            block.load(linear.matrix().values(), |_, member| {
                linear.scales.columns[member.unknown()]
            });
        };
        hessians.retain_mut(|block| {
            load(block, linear);
            let stays = is_convex(block, &|_| 0.0, 0.0);
            if !stays {
                let teams = teams.get_or_insert_with(|| Teams::new(pattern, roles));
                teams.is_shifted[teams.of_player[block.team as usize] as usize] = true;
            }
            stays
        });

        let Some(Teams { is_shifted, blocks, .. }) = teams else { return false };
        let mut is_needed = false;
        for (block, last) in blocks.iter_mut().filter(|own| is_shifted[own.0.team as usize]) {
            load(block, linear);
            let first = if *last > 0.0 { *last / GROWTH } else { FIRST };
            let shifts = std::iter::successors(Some(first), |shift| Some(GROWTH * shift));
            let mut shifts = [0.0].into_iter().chain(shifts.take_while(|&shift| shift < LAST));
            *last = shifts
                .find(|&shift| is_convex(block, &|i| linear.diagonal[i], shift))
                .unwrap_or(LAST);
            is_needed |= *last > 0.0;
            for member in block.members.iter().filter(|member| matches!(member, Member::Choice(_)))
            {
                linear.diagonal[member.unknown()] += *last;
            }
        }
        is_needed
    }
}

impl Teams {
    fn new(pattern: &Pattern, roles: &[Role]) -> Self {
        let player =
            |role: &Role| if let Role::Choice(player) = role { *player as usize + 1 } else { 0 };
        let count = roles.iter().map(player).max().unwrap_or(0);
        let (mut groups, mut first_user) = (Groups::new(count), vec![None; roles.len()]);
        for block in blocks(pattern, roles, |player| player, |_| true) {
            for member in block.members.iter().filter(|member| matches!(member, Member::Dual(_))) {
                groups.join(block.team, *first_user[member.unknown()].get_or_insert(block.team));
            }
        }
        let of_player = Vec::from_iter((0..count as u32).map(|player| groups.first(player)));
        let joined = blocks(pattern, roles, |player| of_player[player as usize], |_| true);
        let blocks = joined.into_iter().map(|block| (block, 0.0)).collect();
        Self { of_player, is_shifted: vec![false; count], blocks }
    }
}
