//! The sizes of the features, over all shards and ranks.

use super::loss::Objective;
use crate::Cluster;

/// One entry for each feature a, the same on every rank. Means are over all rows.
#[derive(Debug)]
pub(super) struct Statistics {
    /// The share of the rows in which a is not 0.
    pub density: Vec<f64>,
    /// The mean of |a|.
    pub magnitude: Vec<f64>,
    /// The mean of |a| times the magnitude of the loss's slope at 0: the gradient's terms there.
    pub terms: Vec<f64>,
    pub mean: Vec<f64>,
    /// The standard deviation.
    pub deviation: Vec<f64>,
}

impl Statistics {
    /// Every rank must call this, with its own `parts`. There are `rows` rows in all.
    pub fn gather(cluster: &Cluster, parts: &[Objective<'_>], rows: f64, dim: usize) -> Self {
        let [count, magnitude, terms, mean] = add_up(cluster, parts, dim, |_, a, slope| {
            [1.0, a.abs() / rows, (a * slope).abs() / rows, a / rows]
        });
        // A second pass, around the mean and in units of the magnitude, neither cancels nor
        // overflows. Its own mean is the rounding error of the first.
        let centered = |j: usize, a: f64| (a - mean[j]) / magnitude[j].max(f64::MIN_POSITIVE);
        let [sums, squares] =
            add_up(cluster, parts, dim, |j, a, _| [centered(j, a), centered(j, a).powi(2)]);
        let deviation = (0..dim).map(|j| {
            let (zeros, zero) = (rows - count[j], centered(j, 0.0));
            let (sum, square) = (sums[j] + zeros * zero, squares[j] + zeros * zero * zero);
            magnitude[j] * (square / rows - (sum / rows).powi(2)).max(0.0).sqrt()
        });
        let (deviation, density) = (deviation.collect(), count.iter().map(|c| c / rows).collect());
        Self { density, magnitude, terms, mean, deviation }
    }

    /// The root of the mean square of feature `j`.
    pub fn size(&self, j: usize) -> f64 {
        self.mean[j].hypot(self.deviation[j])
    }
}

/// For each feature, the sums of `f(feature, entry, its row's slope at 0)` over the entries not 0.
fn add_up<const N: usize>(
    cluster: &Cluster,
    parts: &[Objective<'_>],
    dim: usize,
    f: impl Fn(usize, f64, f64) -> [f64; N],
) -> [Vec<f64>; N] {
    let mut sums = vec![[0.0; N]; dim];
    for Objective { samples, loss, .. } in parts {
        for (i, &label) in samples.labels.iter().enumerate() {
            let slope = loss.slope(0.0, label);
            samples.features.storage().for_each_in_row(i, |j, a| {
                sums[j].iter_mut().zip(f(j, a, slope)).for_each(|(sum, term)| *sum += term);
            });
        }
    }
    cluster.exchange.add(sums.as_flattened_mut());
    std::array::from_fn(|k| sums.iter().map(|sums| sums[k]).collect())
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc::{Receiver, Sender, channel};

    use varineq::Matrix;
    use varineq_kernels::vector::scattered;

    use super::*;
    use crate::exchange::Exchange;
    use crate::{Fit, Loss, Samples};

    /// One of two ranks on threads.
    struct Pair(usize, Sender<Vec<f64>>, Receiver<Vec<f64>>);

    impl Exchange for Pair {
        fn broadcast(&self, values: &mut [f64]) {
            if self.0 > 0 {
                values.fill(0.0);
            }
            self.add(values);
        }

        fn add(&self, values: &mut [f64]) {
            self.1.send(values.to_vec()).unwrap();
            values.iter_mut().zip(self.2.recv().unwrap()).for_each(|(own, other)| *own += other);
        }
    }

    #[test]
    fn ranks_agree_with_threads() {
        let shard = |k: usize| {
            let row = |i| [1.0, 1.7e12 + 1e7 * scattered(i), 1e-6 * scattered(99 + i)];
            let rows: Vec<_> = (10 * k..10 * k + 10).map(|i| row(i)[..2 + k].to_vec()).collect();
            let labels: Vec<_> = rows.iter().map(|row| (row[1] - 1.7e12).cbrt()).collect();
            Samples::new(Matrix::from_rows(&rows).unwrap(), labels).unwrap()
        };
        let fit = |cluster, shards| Fit::new(Loss::Ridge, 0.0).solve(&cluster, shards).unwrap();
        let rank = move |pair: Pair| {
            let rank = pair.0;
            fit(Cluster { rank, size: 2, exchange: Box::new(pair) }, vec![shard(rank)])
        };
        let ((up, from_first), (down, from_second)) = (channel(), channel());
        let second = std::thread::spawn(move || rank(Pair(1, down, from_first)));
        let ranks = rank(Pair(0, up, from_second)).unwrap();
        let threads = fit(Cluster::alone(), vec![shard(0), shard(1)]).unwrap();
        assert!(second.join().unwrap().is_none() && ranks.solution.is_solved());
        assert!((ranks.objective / threads.objective - 1.0).abs() < 1e-9);
    }

    #[test]
    fn deviations_survive_offsets_zeros_and_huge_units() {
        let shards = [vec![1e12 - 1.0, 0.1, 0.0, 2e200], vec![1e12 + 1.0, 0.1]]
            .map(|row| Samples::new(Matrix::from_rows(&[row]).unwrap(), [1.0]).unwrap());
        let part = |samples| Objective { samples, loss: Loss::Ridge, lambda: 0.0, dim: 4 };
        let found = Statistics::gather(&Cluster::alone(), &shards.each_ref().map(part), 2.0, 4);
        assert_eq!(found.density, [1.0, 1.0, 0.0, 0.5]);
        for (found, expected) in found.deviation.into_iter().zip([1.0, 0.0, 0.0, 1e200]) {
            assert!((found - expected).abs() <= 1e-15 * expected);
        }
    }
}
