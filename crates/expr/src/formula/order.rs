//! The order in which definitions can be built.

use super::parser::{Step, Symbol};

/// An order of the definitions in which each comes after those that it uses, or one that has no
/// place in any.
pub(super) fn in_order(bodies: &[Vec<Step>]) -> Result<Vec<usize>, usize> {
    let (mut users, mut waiting) = (vec![Vec::new(); bodies.len()], vec![0; bodies.len()]);
    for (k, body) in bodies.iter().enumerate() {
        for step in body {
            if let Step::Push(Symbol::Definition(used)) = *step {
                users[used].push(k);
                waiting[k] += 1;
            }
        }
    }
    let mut order: Vec<usize> = (0..bodies.len()).filter(|&k| waiting[k] == 0).collect();
    let mut done = 0;
    while let Some(&k) = order.get(done) {
        for &user in &users[k] {
            waiting[user] -= 1;
            order.extend((waiting[user] == 0).then_some(user));
        }
        done += 1;
    }
    waiting.iter().position(|&count| count > 0).map_or(Ok(order), Err)
}
