//! The order in which a block-triangular system can be solved.

use varineq_operators::Pattern;

const UNSEEN: usize = usize::MAX;

/// The variables, level by level, each level in rising order. A row depends only on its own level and
/// on earlier ones.
///
/// A block is a largest set of variables that all depend on each other, and its level is one more than
/// the highest that it depends on. Tarjan's depth-first search finds each block after those.
pub(super) fn levels(pattern: &Pattern) -> Vec<Vec<usize>> {
    let n = pattern.dim();
    if pattern.entries() == n.saturating_mul(n) {
        return vec![(0..n).collect()];
    }
    let mut level = vec![UNSEEN; n];
    // The variables that have been seen and have no block yet, and the lowest place among them that each reaches.
    let (mut open, mut lowest) = (Vec::new(), vec![UNSEEN; n]);
    // The way from the root: each variable, its place among the open ones, and the columns of its row that are left.
    let mut way = Vec::new();
    for root in 0..n {
        let mut next = (lowest[root] == UNSEEN).then_some(root);
        loop {
            if let Some(i) = next.take() {
                lowest[i] = open.len();
                way.push((i, open.len(), pattern.row(i).iter().peekable()));
                open.push(i);
            }
            let Some(&mut (i, place, ref mut columns)) = way.last_mut() else { break };
            match columns.peek().map(|&&j| j as usize) {
                Some(j) if lowest[j] == UNSEEN => next = Some(j),
                Some(j) => {
                    columns.next();
                    if level[j] == UNSEEN {
                        lowest[i] = lowest[i].min(lowest[j]);
                    }
                }
                None => {
                    way.pop();
                    if lowest[i] == place {
                        let block = open.split_off(place);
                        let inputs = block.iter().flat_map(|&i| pattern.row(i));
                        let known = inputs.map(|&j| level[j as usize]).filter(|&own| own != UNSEEN);
                        let own = known.max().map_or(0, |highest| highest + 1);
                        block.into_iter().for_each(|i| level[i] = own);
                    }
                }
            }
        }
    }
    let mut levels = vec![Vec::new(); level.iter().max().map_or(0, |highest| highest + 1)];
    (0..n).for_each(|i| levels[level[i]].push(i));
    levels
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cycles_share_a_level_and_follow_their_inputs() {
        // 0 needs the cycle 1 → 2 → 4 → 1, which needs 3. Nothing joins 5 to them.
        let pattern =
            Pattern::new(6, [(0, 2), (1, 2), (2, 4), (4, 1), (4, 3), (0, 3), (5, 5)]).unwrap();
        assert_eq!(levels(&pattern), [vec![3, 5], vec![1, 2, 4], vec![0]]);
        assert_eq!(levels(&Pattern::dense(3)), [[0, 1, 2]]);
    }

    #[test]
    fn a_long_chain_needs_no_deep_stack() {
        let n = 200_000;
        let found = levels(&Pattern::new(n, (1..n).map(|i| (i - 1, i))).unwrap());
        assert!(found.into_iter().eq((0..n).rev().map(|i| vec![i])));
    }
}
