//! The curvature of a player's Lagrangian along its constraints, read from the Jacobian.
//!
//! With the Hessian H by the player's own variables and the gradients A of its constraints, H is positive definite
//! on the null space of A exactly if, for a small δ, the matrix
//!
//! ```text
//! | H   Aᵀ |
//! | A  −δI |
//! ```
//!
//! has no more negative eigenvalues than A has rows. A long sum s = S(x) counts as one more variable, with the
//! constraint ds = S′dx. The matrix falls into independent *blocks*, and each is factorised alone.

use std::collections::BTreeMap;

use varineq_kernels::factor::Inertia;
use varineq_operators::Pattern;

use super::{Groups, Party, Role};

/// δ, for a matrix whose entries are at most 1. The rounding errors of its factors are then about 10⁻¹⁶/δ.
pub const PENALTY: f64 = 1e-8;
/// The curvature that is added to each variable, to stay clear of those errors.
pub const CONVEX: f64 = 1e-7;

/// A row and a column of a block, with its unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Member {
    Choice(usize),
    Sum(usize),
    /// The constraint that defines a sum.
    Definition(usize),
    /// The constraint of a multiplier, or that of staying on a kink.
    Dual(usize),
}

impl Member {
    pub fn unknown(self) -> usize {
        let (Self::Choice(i) | Self::Sum(i) | Self::Definition(i) | Self::Dual(i)) = self;
        i
    }

    pub fn is_constraint(self) -> bool {
        matches!(self, Self::Definition(_) | Self::Dual(_))
    }
}

/// A connected part of the matrix of one team, which is a player or several that are taken together.
#[derive(Debug, Default)]
pub struct Block {
    pub team: u32,
    pub members: Vec<Member>,
    /// The row and the column of each entry. Only the row may be a constraint.
    pub places: Vec<[u32; 2]>,
    pub entries: Vec<f64>,
    /// The position of each among the Jacobian's values.
    sources: Vec<usize>,
    factors: Option<Inertia>,
}

impl Block {
    /// Takes the entries from the Jacobian's `values`, with each member times its `scale`.
    pub fn load(&mut self, values: &[f64], scale: impl Fn(usize, Member) -> f64) {
        let Self { members, places, entries, sources, .. } = self;
        entries.clear();
        entries.extend(places.iter().zip(&*sources).map(|(place, &source)| {
            let [i, j] = place.map(|own| own as usize);
            // Hᵢⱼ and Hⱼᵢ are both listed, and share one place.
            let share = if i == j || members[i].is_constraint() { 1.0 } else { 0.5 };
            share * scale(i, members[i]) * values[source] * scale(j, members[j])
        }));
    }

    /// Whether H + `diagonal` is positive definite along the constraints. A constraint has −δ there, or less. An
    /// infinite entry leaves a member out. `None` if the factors would take more than `bytes`.
    pub fn is_convex(&mut self, diagonal: &[f64], bytes: usize) -> Option<bool> {
        if self.is_dominant(diagonal) {
            return Some(true);
        }
        let is_held =
            |&(member, entry): &(&Member, &f64)| member.is_constraint() && entry.is_finite();
        let constraints = self.members.iter().zip(diagonal).filter(is_held).count();
        Some(self.factorize(diagonal, bytes)? == Some(constraints))
    }

    /// Gershgorin's test of H + `diagonal`.
    fn is_dominant(&self, diagonal: &[f64]) -> bool {
        let mut margins = diagonal.to_vec();
        for (place, &entry) in self.places.iter().zip(&self.entries) {
            let [i, j] = place.map(|own| own as usize);
            if i == j {
                margins[i] += entry;
            } else if !self.members[i].is_constraint()
                && diagonal[i].is_finite()
                && diagonal[j].is_finite()
            {
                [i, j].into_iter().for_each(|k| margins[k] -= entry.abs());
            }
        }
        self.members
            .iter()
            .zip(margins)
            .all(|(member, margin)| member.is_constraint() || margin >= 0.0)
    }

    /// The number of negative pivots, if all are finite.
    fn factorize(&mut self, diagonal: &[f64], bytes: usize) -> Option<Option<usize>> {
        if self.factors.is_none() {
            self.factors = Inertia::analyze(self.members.len(), &self.places, bytes);
        }
        Some(self.factors.as_mut()?.factorize(&self.places, &self.entries, diagonal))
    }

    /// Solves with the matrix for this `diagonal`, as often as `job` asks. `None` if it has no factors.
    pub fn with_solves<T>(
        &mut self,
        diagonal: &[f64],
        bytes: usize,
        job: impl FnOnce(&mut dyn FnMut(&mut [f64])) -> T,
    ) -> Option<T> {
        self.factorize(diagonal, bytes)??;
        self.factors.as_mut().map(|factors| job(&mut |x| factors.solve(x)))
    }
}

/// The blocks of the Jacobian with this `pattern`, where each player belongs to its `team`. Only the choices and
/// the duals that `count` are members. A choice without any entry is in no block.
pub fn blocks(
    pattern: &Pattern,
    roles: &[Role],
    team: impl Fn(u32) -> u32,
    counts: impl Fn(usize) -> bool,
) -> Vec<Block> {
    let mut first = 0;
    let starts = Vec::from_iter((0..roles.len()).map(|i| {
        first += pattern.row(i).len();
        first - pattern.row(i).len()
    }));
    let (members, sums, entries) = Default::default();
    let mut all =
        Members { roles, team: &team, members, choices: vec![None; roles.len()], sums, entries };
    for (i, role) in roles.iter().enumerate() {
        if let (&Role::Choice(player), true) = (role, counts(i)) {
            all.choices[i] = Some(all.add(Member::Choice(i), player));
        }
    }
    let row = |i: usize| pattern.row(i).iter().map(|&j| j as usize).zip(starts[i]..);
    for i in (0..roles.len()).filter(|&i| roles[i] == Role::Sum) {
        all.add_constraint(Member::Definition(i), &Party::All, row(i));
    }
    for (i, role) in roles.iter().enumerate().filter(|&(i, _)| counts(i)) {
        match (role, role.party(), all.choices[i]) {
            (&Role::Choice(player), _, Some(own)) => all.add_curvature(own, team(player), row(i)),
            (_, Some(party), _) => all.add_constraint(Member::Dual(i), party, row(i)),
            _ => {}
        }
    }
    all.into_blocks()
}

/// The members of all teams, and their entries. A sum or a dual has a member in each team that it concerns.
struct Members<'a> {
    roles: &'a [Role],
    team: &'a dyn Fn(u32) -> u32,
    /// Each with one of its team's players.
    members: Vec<(Member, u32)>,
    choices: Vec<Option<u32>>,
    /// By unknown and team.
    sums: BTreeMap<(usize, u32), u32>,
    entries: Vec<([u32; 2], usize)>,
}

impl Members<'_> {
    fn add(&mut self, member: Member, player: u32) -> u32 {
        self.members.push((member, player));
        self.members.len() as u32 - 1
    }

    fn add_curvature(&mut self, own: u32, team: u32, row: impl Iterator<Item = (usize, usize)>) {
        for (j, source) in row {
            let other = match self.roles[j] {
                Role::Choice(player) if (self.team)(player) == team => self.choices[j],
                Role::Sum => self.sums.get(&(j, team)).copied(),
                _ => None,
            };
            self.entries.extend(other.map(|other| ([own, other], source)));
        }
    }

    /// Shares out the `row` of a constraint among the teams of its `party`.
    fn add_constraint(
        &mut self,
        member: Member,
        party: &Party,
        row: impl Iterator<Item = (usize, usize)>,
    ) {
        let (mut found, mut diagonal) = (Vec::new(), None);
        for (j, source) in row {
            match (&self.roles[j], party) {
                _ if j == member.unknown() => diagonal = Some(source),
                (&Role::Choice(player), _) if party.has(player) => {
                    found.extend(self.choices[j].map(|column| (column, source)));
                }
                (Role::Sum, &Party::One(player)) => {
                    found.extend(
                        self.sums.get(&(j, (self.team)(player))).map(|&column| (column, source)),
                    );
                }
                (Role::Sum, _) => {
                    let copies = self
                        .sums
                        .range((j, 0)..=(j, u32::MAX))
                        .map(|(_, &column)| (column, source));
                    found.extend(copies.filter(|own| party.has(self.members[own.0 as usize].1)));
                }
                _ => {}
            }
        }
        let mut found = Vec::from_iter(found.into_iter().map(|(column, source)| {
            ((self.team)(self.members[column as usize].1), column, source)
        }));
        found.sort_by_key(|own| own.0);
        for part in found.chunk_by(|a, b| a.0 == b.0) {
            let (team, player) = (part[0].0, self.members[part[0].1 as usize].1);
            let sum = matches!(member, Member::Definition(_))
                .then(|| self.add(Member::Sum(member.unknown()), player));
            let own = self.add(member, player);
            self.sums.extend(sum.map(|sum| ((member.unknown(), team), sum)));
            self.entries.extend(sum.zip(diagonal).map(|(sum, source)| ([own, sum], source)));
            self.entries.extend(part.iter().map(|&(_, column, source)| ([own, column], source)));
        }
    }

    fn into_blocks(self) -> Vec<Block> {
        let (mut groups, mut has_entry) =
            (Groups::new(self.members.len()), vec![false; self.members.len()]);
        for &([i, j], _) in &self.entries {
            groups.join(i, j);
            [i, j].into_iter().for_each(|k| has_entry[k as usize] = true);
        }
        // For each member its block and its place there. The first member of a group comes before the others.
        let (mut blocks, mut homes) = (Vec::<Block>::new(), vec![(0, 0); self.members.len()]);
        for (k, &(member, player)) in self.members.iter().enumerate().filter(|own| has_entry[own.0])
        {
            let first = groups.first(k as u32) as usize;
            if first == k {
                homes[k].0 = blocks.len();
                blocks.push(Block { team: (self.team)(player), ..Block::default() });
            }
            let members = &mut blocks[homes[first].0].members;
            homes[k] = (homes[first].0, members.len() as u32);
            members.push(member);
        }
        for (place, source) in self.entries {
            let block = &mut blocks[homes[place[0] as usize].0];
            block.places.push(place.map(|k| homes[k as usize].1));
            block.sources.push(source);
        }
        blocks
    }
}
