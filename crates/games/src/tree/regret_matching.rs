//! Brown and Sandholm's discounted counterfactual regret minimisation, with their α = 3/2, β = 0 and γ = 2.
//!
//! At each information set a move is played in proportion to its positive regret: what it would have saved so far. In round t
//! positive regrets shrink by tᵅ/(tᵅ + 1) and negative ones by half. The players take turns, and the answer is the mean of their
//! plans with the weights t².

use varineq::Error;
use varineq::methods::{Method, Oracle, Step};

use super::pruned::Pruned;

pub(super) struct RegretMatching<'a> {
    game: &'a Pruned,
    regrets: Vec<f64>,
    behaviour: Vec<f64>,
    plans: Vec<f64>,
    gains: Vec<f64>,
    /// In the whole game.
    mean: Vec<f64>,
    round: f64,
}

impl<'a> RegretMatching<'a> {
    /// From the plans `start` of the whole game.
    pub fn new(game: &'a Pruned, start: &[f64]) -> Self {
        let (form, plans, mean) = (&game.form, game.restrict(start), start.to_vec());
        let [mut behaviour, gains] = [(); 2].map(|()| plans.clone());
        (0..2).for_each(|player| {
            form.plans[player].make_behaviour(&mut behaviour[form.entries(player)])
        });
        Self { game, regrets: vec![0.0; form.dim()], behaviour, plans, gains, mean, round: 0.0 }
    }
}

impl Method for RegretMatching<'_> {
    fn name(&self) -> &str {
        "regret-matching"
    }

    fn step(&mut self, f: &mut Oracle<'_>) -> Result<Step, Error> {
        self.round += 1.0;
        let (form, t) = (&self.game.form, self.round);
        let kept = t.powf(1.5) / (t.powf(1.5) + 1.0);
        for (player, sign) in [1.0, -1.0].into_iter().enumerate() {
            let (own, other) = (form.entries(player), &self.plans[form.entries(1 - player)]);
            let (gains, regrets, behaviour) = (
                &mut self.gains[own.clone()],
                &mut self.regrets[own.clone()],
                &mut self.behaviour[own.clone()],
            );
            if player == 0 {
                form.matrix.mul(other, gains)
            } else {
                form.matrix.mul_transposed(other, gains)
            }
            let factor = sign / form.unit;
            form.plans[player].fold(gains, |moves, gains| {
                let (regrets, behaviour) = (&mut regrets[moves.clone()], &mut behaviour[moves]);
                let (mean, mut total) =
                    (behaviour.iter().zip(&*gains).map(|(p, gain)| p * gain).sum::<f64>(), 0.0);
                for (regret, gain) in regrets.iter_mut().zip(gains) {
                    *regret += factor * (*gain - mean);
                    *regret *= if *regret > 0.0 { kept } else { 0.5 };
                    total += regret.max(0.0);
                }
                if total > 0.0 {
                    behaviour
                        .iter_mut()
                        .zip(regrets)
                        .for_each(|(p, regret)| *p = regret.max(0.0) / total);
                }
                mean
            });
            self.plans[own.clone()].copy_from_slice(behaviour);
            form.plans[player].make_plan(&mut self.plans[own]);
        }
        // t² over the sum of the squares so far.
        let weight = 6.0 * t / ((t + 1.0) * (2.0 * t + 1.0));
        for (mean, plan) in self.mean.iter_mut().zip(self.game.expand(&self.plans)) {
            *mean += weight * (plan - *mean);
        }
        f.charge(1);
        Ok(Step::Moved)
    }

    fn point(&self) -> &[f64] {
        &self.mean
    }
}
