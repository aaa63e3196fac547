//! The link costs of the TNTP files.

use varineq::Operator;
use varineq::geometry::Error as Invalid;
use varineq::operators::Failure;

use crate::{Error, Link, Network};

/// Each [`Link`]'s travel time plus its weighted toll and length, as an operator from link flows
/// to link costs.
#[derive(Clone, Debug)]
pub struct LinkCosts<'a> {
    network: &'a Network,
    toll_weight: f64,
    distance_weight: f64,
    opposing: f64,
    /// The pairs of links that join the same nodes in opposite directions, if that matters.
    opposites: Vec<(usize, usize)>,
}

impl Link {
    /// B · (load/capacity)^power.
    fn delay(&self, load: f64) -> f64 {
        let ratio = load.max(0.0) / self.capacity;
        match self.power {
            _ if self.b == 0.0 || self.free_flow_time == 0.0 => 0.0,
            4.0 => self.b * (ratio * ratio).powi(2),
            power => self.b * ratio.powf(power),
        }
    }
}

impl<'a> LinkCosts<'a> {
    /// Travel times alone.
    pub fn new(network: &'a Network) -> Self {
        Self {
            network,
            toll_weight: 0.0,
            distance_weight: 0.0,
            opposing: 0.0,
            opposites: Vec::new(),
        }
    }

    /// Adds each link's toll and length, with these weights in units of time.
    pub fn with_weights(self, toll: f64, distance: f64) -> Result<Self, Error> {
        let toll_weight = Invalid::check_nonnegative("the toll weight", toll)?;
        Ok(Self {
            toll_weight,
            distance_weight: Invalid::check_nonnegative("the distance weight", distance)?,
            ..self
        })
    }

    /// Adds this share of the flow in the opposite direction to each link's load.
    pub fn with_opposing(self, share: f64) -> Result<Self, Error> {
        let (network, mut opposites) = (self.network, Vec::new());
        for tail in 0..network.nodes() as u32 {
            for &(link, head) in
                network.leaving(tail).iter().filter(|arc| share > 0.0 && arc.1 != tail)
            {
                let back = network.leaving(head).iter().filter(|arc| arc.1 == tail);
                opposites.extend(back.map(|arc| (link as usize, arc.0 as usize)));
            }
        }
        Ok(Self {
            opposing: Invalid::check_nonnegative("the opposing share", share)?,
            opposites,
            ..self
        })
    }

    fn charge(&self, link: &Link) -> f64 {
        self.toll_weight * link.toll + self.distance_weight * link.length
    }

    /// Writes each link's travel time, plus its `extra`.
    fn write(&self, flows: &[f64], out: &mut [f64], extra: impl Fn(&Link) -> f64) {
        out.copy_from_slice(flows);
        self.opposites
            .iter()
            .for_each(|&(link, opposite)| out[link] += self.opposing * flows[opposite]);
        for (load, link) in out.iter_mut().zip(self.network.links()) {
            *load = link.free_flow_time * (1.0 + link.delay(*load)) + extra(link);
        }
    }

    /// The sum of flow × travel time, without tolls and lengths. Panics unless there is one flow
    /// for each link.
    pub fn total_travel_time(&self, flows: &[f64]) -> f64 {
        let mut times = vec![0.0; self.dim()];
        self.write(flows, &mut times, |_| 0.0);
        varineq_kernels::vector::dot(flows, &times)
    }

    /// Beckmann's objective, which the equilibrium minimises: the sum of the costs' integrals.
    /// With an opposing share there is none.
    pub fn objective(&self, flows: &[f64]) -> Option<f64> {
        let integral = |(link, &flow): (&Link, &f64)| {
            flow * (link.free_flow_time * (1.0 + link.delay(flow) / (link.power + 1.0))
                + self.charge(link))
        };
        (self.opposing == 0.0).then(|| self.network.links().iter().zip(flows).map(integral).sum())
    }
}

impl Operator for LinkCosts<'_> {
    fn dim(&self) -> usize {
        self.network.links().len()
    }

    fn evaluate(&mut self, flows: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        self.write(flows, out, |link| self.charge(link));
        Ok(())
    }
}
