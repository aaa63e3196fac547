//! Groups of columns that share no row, so that one evaluation gives differences for all of them
//! (Curtis, Powell and Reid).

use crate::Pattern;

/// The columns of a pattern, by colour.
#[derive(Clone, Debug)]
pub(crate) struct Colouring {
    transposed: Pattern,
    /// The columns of colour c are `columns[starts[c]..starts[c + 1]]`.
    starts: Vec<usize>,
    columns: Vec<usize>,
}

impl Colouring {
    pub fn new(pattern: &Pattern) -> Self {
        let (n, transposed) = (pattern.dim(), pattern.transposed());
        let colours =
            if pattern.is_dense() { (0..n).collect() } else { greedy(pattern, &transposed) };
        let mut columns: Vec<usize> = (0..n).collect();
        columns.sort_by_key(|&j| colours[j]);
        let mut starts = vec![0];
        for group in columns.chunk_by(|&j, &k| colours[j] == colours[k]) {
            starts.push(starts[starts.len() - 1] + group.len());
        }
        Self { transposed, starts, columns }
    }

    pub fn colours(&self) -> usize {
        self.starts.len() - 1
    }

    /// The columns of each colour.
    pub fn groups(&self) -> impl Iterator<Item = &[usize]> {
        self.starts.windows(2).map(|span| &self.columns[span[0]..span[1]])
    }

    /// The rows of column `j`.
    pub fn rows(&self, j: usize) -> impl Iterator<Item = usize> {
        self.transposed.row(j).iter().map(|&i| i as usize)
    }
}

/// Gives each column in turn the first colour that none of its rows has yet.
fn greedy(pattern: &Pattern, transposed: &Pattern) -> Vec<usize> {
    let n = pattern.dim();
    let mut colours = vec![0; n];
    // The last column to which each colour was forbidden.
    let mut forbidden = vec![usize::MAX; n];
    // For each row, the colour after the highest that it has.
    let mut ceiling = vec![0; n];
    for j in 0..n {
        let rows = || transposed.row(j).iter().map(|&i| i as usize);
        let mut colour = 0;
        for i in rows() {
            if is_long(pattern, i) {
                colour = colour.max(ceiling[i]);
            } else {
                let earlier = pattern.row(i).iter().take_while(|&&k| (k as usize) < j);
                earlier.for_each(|&k| forbidden[colours[k as usize]] = j);
            }
        }
        while forbidden[colour] == j {
            colour += 1;
        }
        colours[j] = colour;
        rows().for_each(|i| ceiling[i] = ceiling[i].max(colour + 1));
    }
    colours
}

/// Whether row `i` is not worth searching for unused colours. The search takes the square of its
/// length, and saves little if the row has most of the columns or is far longer than the others.
fn is_long(pattern: &Pattern, i: usize) -> bool {
    const ALWAYS_SEARCHED: usize = 64;
    let length = pattern.row(i).len();
    length > ALWAYS_SEARCHED && (2 * length > pattern.dim() || length > pattern.entries() / length)
}
