//! Whether a sparse matrix is symmetric but for the signs of its rows.

use crate::Sparse;

/// Entries are taken to be symmetric if they differ by less than this fraction. Refinement makes up
/// for the difference.
const SYMMETRY: f64 = 1e-6;

/// For one pattern, the position of each entry's mirror image among the values.
#[derive(Debug)]
pub(super) struct Symmetry {
    starts: Vec<usize>,
    /// Beyond the values if the pattern lacks it.
    mirrors: Vec<u32>,
}

impl Symmetry {
    pub fn new(matrix: &Sparse) -> Self {
        let mut starts = vec![0];
        (0..matrix.rows()).for_each(|i| starts.push(starts[i] + matrix.row(i).0.len()));
        // The mirror images in each row are asked for in the order of their columns.
        let (mut next, mut mirrors) = (vec![0; matrix.rows()], Vec::new());
        matrix.for_each(|i, j, _| {
            let columns = matrix.row(j).0;
            next[j] += columns[next[j]..].iter().take_while(|&&k| (k as usize) < i).count();
            let is_stored = columns.get(next[j]) == Some(&(i as u32));
            mirrors.push(if is_stored { (starts[j] + next[j]) as u32 } else { u32::MAX });
        });
        Self { starts, mirrors }
    }

    /// Whether sᵢMᵢⱼ = sⱼMⱼᵢ for these `signs` s and all i and j.
    pub fn holds(&self, matrix: &Sparse, signs: &[i8]) -> bool {
        (0..signs.len()).all(|i| {
            let ((columns, entries), mirrors) = (matrix.row(i), &self.mirrors[self.starts[i]..]);
            let places = columns.iter().zip(entries).zip(mirrors);
            places.fold(true, |holds, ((&j, &entry), &mirror)| {
                let mirrored = matrix.values().get(mirror as usize).unwrap_or(&0.0);
                holds & is_alike(entry, f64::from(signs[i] * signs[j as usize]) * mirrored)
            })
        })
    }

    /// Signs s with sᵢMᵢⱼ = sⱼMⱼᵢ for all i and j, if there are any.
    pub fn signs(&self, matrix: &Sparse) -> Option<Vec<i8>> {
        let (mut signs, mut pending) = (vec![0; matrix.rows()], Vec::new());
        for root in 0..signs.len() {
            if signs[root] == 0 {
                signs[root] = 1;
                pending.push(root);
            }
            while let Some(i) = pending.pop() {
                let ((columns, entries), mirrors) =
                    (matrix.row(i), &self.mirrors[self.starts[i]..]);
                for ((&j, &entry), &mirror) in columns.iter().zip(entries).zip(mirrors) {
                    if entry == 0.0 {
                        continue;
                    }
                    let (j, mirrored) = (j as usize, *matrix.values().get(mirror as usize)?);
                    let sign = if (mirrored > 0.0) == (entry > 0.0) { signs[i] } else { -signs[i] };
                    if !is_alike(entry.abs(), mirrored.abs()) || signs[j] == -sign {
                        return None;
                    }
                    if std::mem::replace(&mut signs[j], sign) == 0 {
                        pending.push(j);
                    }
                }
            }
        }
        Some(signs)
    }
}

fn is_alike(entry: f64, other: f64) -> bool {
    (other - entry).abs() <= SYMMETRY * entry.abs()
}
