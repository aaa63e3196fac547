//! Finds the thin columns, and the place of each entry that their elimination changes.

use super::{Group, LONGEST, Thin, triangle};
use crate::Lists;

/// No column, or no level. As the largest number, it survives taking a maximum.
const NONE: u32 = u32::MAX;

/// A pattern in the order of its elimination: the thin columns, and then the core.
pub(in crate::factor) struct Split {
    pub thin: Thin,
    /// The new rank of each row.
    pub ranks: Vec<u32>,
    /// The upper triangle of the core by columns, in which the rows are not sorted. It includes what the thin columns fill in.
    pub starts: Vec<usize>,
    pub indices: Vec<usize>,
    /// The position of each entry among the values.
    pub positions: Vec<u32>,
}

/// The columns of L that are thin, in the order of the `entries` [i, j], which have i ≤ j.
struct Columns {
    rows: Lists<u32>,
    /// The length of the longest chain of columns that each must wait for; `NONE` for those of the core.
    levels: Vec<u32>,
}

impl Columns {
    /// The rows of a column are those of the matrix, and those of its children: the columns whose first row it is.
    fn new(n: usize, entries: &[[u32; 2]]) -> Self {
        let below = Lists::sorted(n, entries.iter().filter(|[i, j]| i != j).map(|&[i, j]| (i, j)));
        let mut this = Self { rows: Lists::default(), levels: vec![0; n] };
        let [mut first_child, mut sibling, mut seen_in] = [(); 3].map(|()| vec![NONE; n]);
        let mut rows = Vec::new();
        for j in 0..n {
            let mut add = |&i: &u32| {
                if std::mem::replace(&mut seen_in[i as usize], j as u32) != j as u32 {
                    rows.push(i);
                }
            };
            below.get(j).iter().for_each(&mut add);
            let mut child = first_child[j];
            while child != NONE {
                this.rows.get(child as usize)[1..].iter().for_each(&mut add);
                child = sibling[child as usize];
            }
            if this.levels[j] == NONE || rows.len() > LONGEST {
                this.levels[j] = NONE;
                rows.drain(..).for_each(|i| this.levels[i as usize] = NONE);
            }
            rows.sort_unstable();
            if let Some(parent) = rows.first().map(|&i| i as usize) {
                sibling[j] = std::mem::replace(&mut first_child[parent], j as u32);
                this.levels[parent] = this.levels[parent].max(this.levels[j] + 1);
            }
            this.rows.push(rows.drain(..));
        }
        this
    }

    /// Sorts them by level and length, which changes no entry of the factors. Also returns the new rank of each row.
    fn sorted(&self) -> (Thin, Vec<u32>) {
        let (n, len) = (self.levels.len(), |j: u32| self.rows.get(j as usize).len());
        let by_length = Lists::sorted(LONGEST + 1, (0..n as u32).map(|j| (len(j) as u32, j)));
        let level = |&j: &u32| (self.levels[j as usize].min(n as u32), j);
        let order = Lists::sorted(n + 1, by_length.items.iter().map(level));
        let mut ranks = vec![0; n];
        order.items.iter().zip(0..).for_each(|(&j, rank)| ranks[j as usize] = rank);

        let columns = &order.items[..n - order.get(n).len()];
        let group = |alike: &[u32]| Group { len: len(alike[0]), count: alike.len() };
        let groups = columns.chunk_by(|&a, &b| len(a) == len(b)).map(group).collect();
        let mut rows = Vec::with_capacity(self.rows.items.len());
        for &j in columns {
            rows.extend(self.rows.get(j as usize).iter().map(|&i| ranks[i as usize]));
        }
        (Thin { columns: columns.len(), groups, rows, targets: Vec::new() }, ranks)
    }
}

impl Split {
    /// For `n` rows that are to be eliminated in turn, with the `entries` [i, j] and their mirror images. These have i ≤ j,
    /// do not repeat, and include the diagonal. `None` if the positions would not fit in 31 bits.
    pub fn new(n: usize, entries: &[[u32; 2]]) -> Option<Self> {
        let (mut thin, ranks) = Columns::new(n, entries).sorted();
        // Where the rows and the targets of each thin column begin, and the column and place of each of those rows.
        let (mut firsts, mut next) = (Vec::with_capacity(thin.columns), [0, 0]);
        let mut owners = Vec::with_capacity(thin.rows.len());
        for &Group { len, count } in &thin.groups {
            for _ in 0..count {
                owners.extend((0..len as u32).map(|place| [firsts.len() as u32, place]));
                firsts.push(next.map(|own| own as u32));
                next = [next[0] + len, next[1] + triangle(len)];
            }
        }
        i32::try_from(thin.values() + entries.len() + next[1]).ok()?;
        // For each row: the thin columns with their places in it, and the entries that end in it.
        let of_thin = Lists::sorted(n, thin.rows.iter().copied().zip(owners.iter().copied()));
        let renumbered =
            |(&[i, j], k): (&[u32; 2], u32)| (ranks[j as usize], [ranks[i as usize], k]);
        let of_matrix = Lists::sorted(n, entries.iter().zip(0..).map(renumbered));

        let (columns, core) = (thin.columns, thin.values());
        let (mut starts, mut indices) = (vec![0], Vec::new());
        let (mut positions, mut targets) = (vec![0; entries.len()], vec![0; next[1]]);
        // For each i, 1 + the position of the entry (i, k). The core is laid out as k rises, so a position in it that lies before
        // column k is left from an earlier column, and the entry is new.
        let mut known = vec![0; n];
        for k in 0..n {
            for &[j, place] in of_thin.get(k) {
                known[j as usize] = 1 + columns as u32 + firsts[j as usize][0] + place;
            }
            known[k] = if k < columns { 1 + k as u32 } else { 0 };
            let start = (core + indices.len()) as u32;
            let mut position_of = |i: u32| {
                let latest = &mut known[i as usize];
                if *latest <= start && i as usize >= columns {
                    indices.push(i as usize - columns);
                    *latest = (core + indices.len()) as u32;
                }
                *latest - 1
            };
            of_matrix
                .get(k)
                .iter()
                .for_each(|&[i, entry]| positions[entry as usize] = position_of(i));
            for &[j, place] in of_thin.get(k) {
                let ([rows, first], place) =
                    (firsts[j as usize].map(|own| own as usize), place as usize);
                let targets = &mut targets[first + triangle(place)..][..=place];
                targets
                    .iter_mut()
                    .zip(&thin.rows[rows..])
                    .for_each(|(out, &i)| *out = position_of(i));
            }
            starts.extend((k >= columns).then_some(indices.len()));
        }
        thin.targets = targets;
        Some(Self { thin, ranks, starts, indices, positions })
    }
}
