//! The link costs of the TNTP files.

use varineq::Operator;
use varineq::geometry::Error as Invalid;
use varineq::operators::Failure;

use crate::{Error, Link, Network};

/// Each [`Link`]'s travel time plus its weighted toll and length, as an operator from link flows
/// to link costs. A closed link, which no route uses, has the time 0 here.
#[derive(Clone, Debug)]
pub struct LinkCosts<'a> {
    network: &'a Network,
    weights: Weights,
    opposing: f64,
    /// The pairs of links that join the same nodes in opposite directions, if that matters.
    opposites: Vec<(usize, usize)>,
}

/// What a unit of toll and a unit of length cost, in units of time.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Weights([f64; 2]);

impl Weights {
    pub fn new(toll: f64, distance: f64) -> Result<Self, Invalid> {
        Ok(Self([
            Invalid::check_nonnegative("the toll weight", toll)?,
            Invalid::check_nonnegative("the distance weight", distance)?,
        ]))
    }

    pub fn charge(self, link: &Link) -> f64 {
        self.0[0] * link.toll + self.0[1] * link.length
    }
}

impl Link {
    /// B · (load/capacity)^power.
    fn delay(&self, load: f64) -> f64 {
        let ratio = load.max(0.0) / self.capacity;
        match self.power {
            _ if self.b == 0.0 || self.time() == 0.0 => 0.0,
            4.0 => self.b * (ratio * ratio).powi(2),
            power => self.b * ratio.powf(power),
        }
    }

    /// The free-flow time of an open link.
    fn time(&self) -> f64 {
        if self.is_closed() { 0.0 } else { self.free_flow_time }
    }
}

impl<'a> LinkCosts<'a> {
    /// Travel times alone.
    pub fn new(network: &'a Network) -> Self {
        Self { network, weights: Weights::default(), opposing: 0.0, opposites: Vec::new() }
    }

    /// Adds each link's toll and length, with these weights in units of time.
    pub fn with_weights(self, toll: f64, distance: f64) -> Result<Self, Error> {
        Ok(Self { weights: Weights::new(toll, distance)?, ..self })
    }

    /// Adds this share of the flow in the opposite direction to each link's load.
    pub fn with_opposing(self, share: f64) -> Result<Self, Error> {
        let (network, mut opposites) = (self.network, Vec::new());
        for (arc, &link) in network
            .arcs
            .iter()
            .zip(&network.order)
            .filter(|(arc, _)| share > 0.0 && arc.head != arc.tail)
        {
            let back =
                network.leaving(arc.head).filter(|&back| network.arcs[back].head == arc.tail);
            opposites.extend(back.map(|back| (link, network.order[back])));
        }
        Ok(Self {
            opposing: Invalid::check_nonnegative("the opposing share", share)?,
            opposites,
            ..self
        })
    }

    /// On each link, the time that one more user costs all the others.
    pub(crate) fn tolls(&self, flows: &[f64]) -> impl Iterator<Item = f64> {
        self.network
            .links()
            .iter()
            .zip(flows)
            .map(|(link, &flow)| link.time() * link.power * link.delay(flow))
    }

    /// Refuses an opposing share, with which the total cost need not be convex.
    pub(crate) fn check_convex(&self) -> Result<(), Invalid> {
        let need = "0 for a system optimum, since the total cost may otherwise have several minima";
        Invalid::check("the opposing share", self.opposing, self.opposing == 0.0, need).map(drop)
    }

    /// Writes each link's travel time, plus its `extra`.
    fn write(&self, flows: &[f64], out: &mut [f64], extra: impl Fn(&Link) -> f64) {
        out.copy_from_slice(flows);
        self.opposites
            .iter()
            .for_each(|&(link, opposite)| out[link] += self.opposing * flows[opposite]);
        for (load, link) in out.iter_mut().zip(self.network.links()) {
            *load = link.time() * (1.0 + link.delay(*load)) + extra(link);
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
            flow * (link.time() * (1.0 + link.delay(flow) / (link.power + 1.0))
                + self.weights.charge(link))
        };
        (self.opposing == 0.0).then(|| self.network.links().iter().zip(flows).map(integral).sum())
    }
}

impl Operator for LinkCosts<'_> {
    fn dim(&self) -> usize {
        self.network.links().len()
    }

    fn evaluate(&mut self, flows: &[f64], out: &mut [f64]) -> Result<(), Failure> {
        self.write(flows, out, |link| self.weights.charge(link));
        Ok(())
    }
}
