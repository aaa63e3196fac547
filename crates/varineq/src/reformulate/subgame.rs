//! A game without the moves that are forbidden by a huge penalty.
//!
//! One such payoff sets the length of every first-order step. A dominated strategy can be left out:
//! an equilibrium of what remains is one of the whole game.

use varineq_kernels::vector;
use varineq_operators::Failure;

use super::normalization::evaluate_game;
use super::{Inner, Reformulation};
use crate::distance::Metric;
use crate::instance::{Class, Instance, strategies};
use crate::{Error, Matrix, Parameters, Product};

/// Payoffs have outliers if their range is this many times the lower quartile of a sample of their
/// non-zero magnitudes.
const OUTLIER: f64 = 100.0;
const SAMPLE: usize = 64;
/// The most times that each player's strategies are sifted, since a row may be dominated only once a
/// column has gone.
const PASSES: usize = 3;

pub(crate) struct Subgame {
    /// The strategies that remain, as entries of a point of the whole game.
    kept: Vec<usize>,
    payoffs: Matrix,
    set: Product,
}

fn has_outliers(payoffs: &Matrix) -> bool {
    let (values, (least, greatest)) = (payoffs.storage().values(), payoffs.extremes());
    let drawn = |k: usize| values.get((vector::scattered(k).abs() * values.len() as f64) as usize);
    let mut sample =
        Vec::from_iter((0..SAMPLE).filter_map(drawn).map(|a| a.abs()).filter(|&a| a > 0.0));
    sample.sort_by(f64::total_cmp);
    sample.get(sample.len() / 4).is_some_and(|typical| greatest - least > OUTLIER * typical)
}

/// Drops the `rows` that the safest row dominates on the `columns`, for a player who receives `sign`
/// times the payoffs. Returns whether there were any.
fn sift(payoffs: &Matrix, sign: f64, rows: &mut [bool], columns: &[bool]) -> bool {
    let in_play = columns.iter().filter(|&&kept| kept).count();
    let visit = |i: usize, f: &mut dyn FnMut(usize, f64)| {
        payoffs.storage().for_each_in_row(i, |j, a| {
            if columns[j] {
                f(j, sign * a)
            }
        });
    };
    let worst = |i: usize| {
        let (mut least, mut seen) = (f64::INFINITY, 0);
        visit(i, &mut |_, a| (least, seen) = (least.min(a), seen + 1));
        if seen < in_play { least.min(0.0) } else { least }
    };
    let safety = (0..rows.len()).filter(|&i| rows[i]).map(|i| (worst(i), i));
    let Some((_, safest)) = safety.max_by(|a, b| a.0.total_cmp(&b.0)) else { return false };
    let mut best = vec![0.0; columns.len()];
    visit(safest, &mut |j, a| best[j] = a);
    let (losses, mut dropped) = (best.iter().filter(|&&a| a < 0.0).count(), false);
    for (i, kept) in rows.iter_mut().enumerate().filter(|row| *row.1 && row.0 != safest) {
        // A zero, which is not visited, beats each loss of the safest row.
        let (mut dominated, mut losses_met) = (true, 0);
        visit(i, &mut |j, a| {
            (dominated, losses_met) =
                (dominated && a <= best[j], losses_met + usize::from(best[j] < 0.0))
        });
        *kept = !dominated || losses_met < losses;
        dropped |= !*kept;
    }
    dropped
}

impl Subgame {
    /// `None` if the payoffs have no outliers, or nothing is dominated.
    pub fn of(payoffs: &Matrix) -> Result<Option<Self>, Error> {
        if !has_outliers(payoffs) {
            return Ok(None);
        }
        let (mut rows, mut columns) = (vec![true; payoffs.rows()], vec![true; payoffs.columns()]);
        let sifted = |_: &usize| {
            sift(payoffs, 1.0, &mut rows, &columns)
                | sift(payoffs.transposed(), -1.0, &mut columns, &rows)
        };
        if (0..PASSES).take_while(sifted).count() == 0 {
            return Ok(None);
        }
        let [own_rows, own_columns] =
            [&rows, &columns].map(|kept| Vec::from_iter((0..kept.len()).filter(|&i| kept[i])));
        let mut places = vec![None; columns.len()];
        own_columns.iter().enumerate().for_each(|(place, &j)| places[j] = Some(place));
        let payoffs = Matrix::from_entries(own_rows.len(), own_columns.len(), |put| {
            for (place, &i) in own_rows.iter().enumerate() {
                payoffs.storage().for_each_in_row(i, |j, a| {
                    places[j].into_iter().for_each(|j| put(place, j, a))
                });
            }
        })?;
        let kept =
            own_rows.into_iter().chain(own_columns.into_iter().map(|j| rows.len() + j)).collect();
        Ok(Some(Self { kept, set: strategies(&payoffs), payoffs }))
    }
}

impl Reformulation for Subgame {
    fn dim(&self) -> usize {
        self.kept.len()
    }

    fn instance<'a>(&'a self, inner: &Instance<'a>) -> Result<Instance<'a>, Error> {
        Ok(Instance {
            class: Class::Game(self.payoffs.clone()),
            set: &self.set,
            metric: Metric { set: &self.set, ..inner.metric },
            parameters: Parameters::new(),
            length: inner.length,
            constraints: None,
            sides: None,
            players: None,
        })
    }

    fn evaluate(
        &self,
        _: Inner<'_>,
        point: &[f64],
        out: &mut [f64],
        _: &mut [f64],
    ) -> Result<(), Failure> {
        evaluate_game(&self.payoffs, point, out);
        Ok(())
    }

    fn start(&self, inner: &[f64]) -> Vec<f64> {
        self.kept.iter().map(|&k| inner[k]).collect()
    }

    fn restore(&self, outer: &[f64], inner: &mut [f64]) {
        inner.fill(0.0);
        self.kept.iter().zip(outer).for_each(|(&k, &p)| inner[k] = p);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_forbidden_row_and_column_go_whatever_they_pay_each_other() {
        for crossing in [-1e13, 0.0, 1e13] {
            let entry = |k: usize| match (k / 21, k % 21) {
                (20, 20) => crossing,
                (20, _) => -1e9,
                (_, 20) => 1e12,
                (i, j) => {
                    if i == j {
                        2.0
                    } else {
                        1.0
                    }
                }
            };
            let payoffs =
                Matrix::from_row_major(21, 21, Vec::from_iter((0..441).map(entry))).unwrap();
            let kept = Subgame::of(&payoffs).unwrap().unwrap().kept;
            assert_eq!(kept, Vec::from_iter((0..20).chain(21..41)));
        }
    }
}
