//! Directions d with dᵀHd < 0 in the critical cone, where H is the Hessian of a player's Lagrangian.
//!
//! The cone keeps the tight bounds and constraints, and may leave the one-sided ones. On its span, the inertia decides.
//! If that has a direction d of negative curvature, but neither d nor −d is in the cone, then any such direction of the
//! cone can be moved along one of the two until it meets a face that d or −d crosses. So those faces are searched in turn.

use varineq_diagnostics::players::{Block, CONVEX, Member, PENALTY};
use varineq_kernels::{deadline, vector};

use super::site::{Finding, Gain, Hold, Site};

/// The most faces of one block's cone that are searched. Deciding copositivity is NP-hard.
const FACES: usize = 2000;
/// The passes of Ruiz's iteration, each of which halves the logarithm of the imbalance.
const PASSES: usize = 12;
/// The least and the most steps of inverse iteration.
const ITERATIONS: [usize; 2] = [8, 200];

pub(super) fn gains(site: &Site<'_>) -> Finding {
    // Most players are convex even without their constraints, which is far cheaper to see.
    let mut is_open = std::collections::BTreeSet::new();
    for mut block in site.blocks(|i| site.role(i).party().is_none() && site.is_balanced(i)) {
        if !is_open.contains(&block.team) && !Cone::new(site, &mut block, |_| 0.0).is_convex()? {
            is_open.insert(block.team);
        }
    }
    if is_open.is_empty() {
        return Ok(Vec::new());
    }
    let blocks = site
        .blocks(|i| site.is_balanced(i))
        .into_iter()
        .filter(|block| is_open.contains(&block.team));
    blocks.filter_map(|mut block| gain(site, &mut block, |_| 0.0).transpose()).collect()
}

/// A direction in one `block`, where each member has the `change` of [`Site::hold`].
pub(super) fn gain(
    site: &Site<'_>,
    block: &mut Block,
    change: impl Fn(usize) -> f64,
) -> Result<Option<Gain>, String> {
    let mut cone = Cone::new(site, block, change);
    if cone.is_convex_but_for_signs()? {
        return Ok(None);
    }
    let direction = cone.search()?;
    Ok(direction.map(|direction| {
        let members = cone.block.members.iter().zip(direction.iter().zip(&cone.scales));
        let choices = members.filter(|(member, _)| matches!(member, Member::Choice(_)));
        let moves = choices.map(|(member, (d, scale))| (member.unknown(), d * scale)).collect();
        Gain { player: cone.block.team, place: "by negative curvature", moves }
    }))
}

struct Cone<'a> {
    site: &'a Site<'a>,
    block: &'a mut Block,
    holds: Vec<Hold>,
    scales: Vec<f64>,
    /// The curvature of each variable that is too small to count, in the scaled units.
    floors: Vec<f64>,
    faces: usize,
}

impl<'a> Cone<'a> {
    fn new(site: &'a Site<'a>, block: &'a mut Block, change: impl Fn(usize) -> f64) -> Self {
        let members = block.members.iter().enumerate();
        let holds =
            Vec::from_iter(members.map(|(k, &member)| site.hold(member, block.team, change(k))));
        let scales = equilibrate(site, block);
        // Over the variable's own length, a curvature below this changes its row by less than the tolerance.
        let floor = |(&member, scale): (&Member, &f64)| match member {
            Member::Choice(i) => {
                let length = site.z[i].abs().max(site.limits.length);
                CONVEX + scale * site.limits.tolerance * site.terms[i] / length * scale
            }
            _ => CONVEX,
        };
        let floors = block.members.iter().zip(&scales).map(floor).collect();
        Self { site, block, holds, scales, floors, faces: 0 }
    }

    /// The diagonal for the span of the present face, with this `shift` on its variables.
    fn diagonal(&self, shift: f64) -> Vec<f64> {
        let entry = |k: usize| match (
            self.block.members[k].is_constraint(),
            self.holds[k] == Hold::Tight,
        ) {
            (true, true) => -PENALTY,
            (false, false) => self.floors[k] + shift,
            _ => f64::INFINITY,
        };
        (0..self.holds.len()).map(entry).collect()
    }

    fn is_convex(&mut self) -> Result<bool, String> {
        self.is_convex_with(0.0)
    }

    fn is_convex_with(&mut self, shift: f64) -> Result<bool, String> {
        let is_convex = self.block.is_convex(&self.diagonal(shift), self.site.limits.memory);
        is_convex.ok_or_else(|| self.doubt("its factors do not fit in memory"))
    }

    fn doubt(&self, reason: &str) -> String {
        format!(
            "the curvature of {} is not known, since {reason}",
            self.site.players.player_name(self.block.team)
        )
    }

    /// Whether H is convex without those terms Hᵢⱼdᵢdⱼ that the one-sided bounds keep positive.
    fn is_convex_but_for_signs(&mut self) -> Result<bool, String> {
        let whole = self.block.entries.clone();
        for (&[i, j], entry) in self.block.places.iter().zip(&mut self.block.entries) {
            if let [Hold::OneSided(a), Hold::OneSided(b)] = [i, j].map(|k| self.holds[k as usize])
                && i != j
                && !self.block.members[i as usize].is_constraint()
                && a * b * *entry > 0.0
            {
                *entry = 0.0;
            }
        }
        let is_convex = self.is_convex();
        self.block.entries = whole;
        is_convex
    }

    fn search(&mut self) -> Result<Option<Vec<f64>>, String> {
        if self.is_convex()? {
            return Ok(None);
        }
        self.faces += 1;
        if self.faces > FACES || deadline::passed() {
            return Err(
                self.doubt("too many bounds and constraints are active without a multiplier")
            );
        }
        let mut direction = self.negative_direction()?;
        let mut crossed = [1.0, -1.0].map(|sign| self.crossed_by(&direction, sign));
        if crossed[1].len() < crossed[0].len() {
            direction.iter_mut().for_each(|d| *d = -*d);
            crossed.reverse();
        }
        if crossed[0].is_empty() {
            return Ok(Some(direction));
        }
        // Closing all the faces that it crosses at once is a guess that often spares the rest.
        let guess = (crossed[0].len() > 1).then_some(&crossed[0][..]);
        for faces in guess.into_iter().chain(crossed.iter().flatten().map(std::slice::from_ref)) {
            let open = self.holds.clone();
            faces.iter().for_each(|&k| self.holds[k] = Hold::Tight);
            let found = self.search()?;
            self.holds = open;
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// The one-sided members that `sign` times the `direction` moves the wrong way.
    fn crossed_by(&self, direction: &[f64], sign: f64) -> Vec<usize> {
        let mut changes = direction.to_vec();
        for (&[i, j], entry) in self.block.places.iter().zip(&self.block.entries) {
            if self.block.members[i as usize].is_constraint() {
                changes[i as usize] += entry * direction[j as usize];
            }
        }
        let is_crossed = |&k: &usize| matches!(self.holds[k], Hold::OneSided(side) if side * sign * changes[k] < -PENALTY);
        (0..changes.len()).filter(is_crossed).collect()
    }

    /// Inverse iteration with a shift σ that just makes H convex: (H + σ)y = x gives yᵀHy = yᵀx − σyᵀy.
    fn negative_direction(&mut self) -> Result<Vec<f64>, String> {
        let mut shift = CONVEX;
        while shift < CONVEX.recip() && !self.is_convex_with(shift)? {
            shift *= 4.0;
        }
        let diagonal = self.diagonal(shift);
        let moves = Vec::from_iter(
            diagonal.iter().map(|&entry| f64::from(entry > 0.0 && entry.is_finite())),
        );
        let iterate = |solve: &mut dyn FnMut(&mut [f64])| {
            let mut x =
                Vec::from_iter((0..moves.len()).map(|k| moves[k] * (1.5 + vector::scattered(k))));
            (0..ITERATIONS[1]).find_map(|step| {
                let mut y = x.clone();
                solve(&mut y);
                vector::update(&mut y, [&moves], |y, [moves]| y * moves);
                let (norm, overlap) = (vector::norm(&y), vector::dot(&y, &x));
                vector::map(&mut x, [&y], move |[y]| y / norm);
                (step >= ITERATIONS[0] && overlap < shift * norm * norm).then(|| x.clone())
            })
        };
        let found = self.block.with_solves(&diagonal, self.site.limits.memory, iterate).flatten();
        found.ok_or_else(|| self.doubt("its Hessian is too near to singular"))
    }
}

/// Loads the `block` with scales that make the largest entry of each row about 1, and returns them.
///
/// Ruiz's iteration alone could leave H negligible beside A, by the unit of the objective. So it starts with each
/// variable over its own size, and H and each constraint over their largest entries.
fn equilibrate(site: &Site<'_>, block: &mut Block) -> Vec<f64> {
    let size =
        |member: &Member| if member.is_constraint() { 0.0 } else { site.z[member.unknown()].abs() };
    let largest =
        Some(block.members.iter().map(size).fold(0.0, f64::max)).filter(|size| size.is_normal());
    let start = |member: &Member| {
        Some(size(member)).filter(|size| size.is_normal()).or(largest).unwrap_or(1.0)
    };
    let mut scales = Vec::from_iter(block.members.iter().map(start));
    let largest_entries = |block: &mut Block, scales: &[f64], of_constraints: bool| {
        block.load(site.jacobian.values(), |k, _| scales[k]);
        let mut sizes = vec![0.0_f64; scales.len()];
        for (place, entry) in block.places.iter().zip(&block.entries) {
            if of_constraints || !block.members[place[0] as usize].is_constraint() {
                place.iter().for_each(|&k| sizes[k as usize] = sizes[k as usize].max(entry.abs()));
            }
        }
        Vec::from_iter(sizes.into_iter().map(|size| Some(size).filter(|size| size.is_normal())))
    };
    let hessian = largest_entries(block, &scales, false).into_iter().flatten().reduce(f64::max);
    scales.iter_mut().for_each(|scale| *scale /= hessian.unwrap_or(1.0).sqrt());
    for (k, size) in largest_entries(block, &scales, true).into_iter().enumerate() {
        scales[k] /= size.filter(|_| block.members[k].is_constraint()).unwrap_or(1.0);
    }
    for _ in 0..PASSES {
        let sizes = largest_entries(block, &scales, true);
        if sizes.iter().flatten().all(|&size| size > 0.5) {
            return scales;
        }
        scales.iter_mut().zip(sizes).for_each(|(scale, size)| *scale /= size.unwrap_or(1.0).sqrt());
    }
    block.load(site.jacobian.values(), |k, _| scales[k]);
    scales
}
