//! A traffic equilibrium from files.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use varineq::operators::Failure;
use varineq::{Progress, Settings};
use varineq_traffic::{Assignment, Class, Error, LinkCosts, Network, Skim, Traffic, Trips};

use super::tntp::{NetworkFile, TripsFile, read_network, read_trips_file};
use crate::input::number::shown;
use crate::{Reader, Report};

/// The pairs without a route that are explained.
const EXPLAINED: usize = 5;
/// No memory holds the skims of so many zones.
const MOST_ZONES: u64 = 1 << 20;

/// The files, what overrides their costs, and what is asked for.
#[derive(Debug)]
#[allow(missing_docs, reason = "the fields are the flags of `varineq traffic`")]
pub struct Roads<'a> {
    pub net: &'a Path,
    /// One for each class of user.
    pub trips: &'a [PathBuf],
    pub toll_weight: Option<f64>,
    pub distance_weight: Option<f64>,
    pub opposing: f64,
    pub system_optimum: bool,
    pub drop_unserved: bool,
    pub by_anderson: bool,
}

/// The result.
#[derive(Debug)]
pub struct Assigned {
    /// The network that was read.
    pub network: Network,
    /// With one class, its `costs` include that class's charges.
    pub traffic: Traffic,
    /// What is saved of it.
    pub report: Report,
    /// The numbers of the zones, in rising order.
    pub zones: Vec<u64>,
    times: Vec<f64>,
}

impl Roads<'_> {
    /// Notes in `reader` what the files held. `pulse` hears of the progress within a round.
    pub fn solve(
        &self,
        reader: &Reader,
        settings: Settings,
        observer: impl FnMut(&Progress<'_>) -> ControlFlow<()>,
        pulse: impl FnMut(f64),
    ) -> Result<Assigned, Failure> {
        let file = read_network(self.net)?;
        reader.note(self.net, format!("links: {}", file.network.links().len()));
        let costs = LinkCosts::new(&file.network).with_opposing(self.opposing)?;
        let (assignment, zones) = self.pose(reader, &file)?;
        let mut assignment = assignment
            .by_anderson(self.by_anderson)
            .settings(settings)
            .observe(observer)
            .pulse(pulse);
        let mut traffic = match self.system_optimum {
            true => assignment.solve_system_optimum(costs.clone()),
            false => assignment.solve(costs.clone()),
        }?;
        drop(assignment);

        let (times, total_time) = (traffic.costs.clone(), costs.total_travel_time(traffic.flows()));
        let classes = traffic.class_flows.iter().zip(&traffic.class_costs);
        let open = || (0..times.len()).filter(|&k| times[k].is_finite());
        let charges =
            classes.flat_map(|(flows, costs)| open().map(|k| flows[k] * (costs[k] - times[k])));
        let charges: f64 = charges.sum();
        let objective =
            if self.system_optimum { Some(total_time) } else { costs.objective(traffic.flows()) };
        if let [only] = &traffic.class_costs[..] {
            traffic.costs.clone_from(only);
        }
        let mut report = Report::from(&traffic);
        (report.objective, report.total_travel_time) =
            (objective.map(|time| time + charges), Some(total_time));
        Ok(Assigned { network: file.network, traffic, report, zones, times })
    }

    /// Reads the trips. Returns the problem, and the zones.
    fn pose<'n>(
        &self,
        reader: &Reader,
        file: &'n NetworkFile,
    ) -> Result<(Assignment<'n>, Vec<u64>), Failure> {
        let demands = self.trips.iter().map(read_trips_file).collect::<Result<Vec<_>, _>>()?;
        let mut classes = Vec::new();
        for (path, demand) in self.trips.iter().zip(&demands) {
            reader.note(
                path,
                format!("pairs of zones: {}; trips: {}", demand.trips.len(), total(&demand.trips)),
            );
            if let Some((own, stated)) =
                demand.zone_count.zip(file.zone_count).filter(|(own, stated)| own != stated)
            {
                tracing::warn!(
                    "{} is for {own} zones, but the network has {stated}",
                    path.display()
                );
            }
            classes.push(
                Class::new(&demand.trips).drop_unserved(self.drop_unserved).with_weights(
                    self.toll_weight.or(demand.toll_weight).unwrap_or(file.toll_weight),
                    self.distance_weight.or(demand.distance_weight).unwrap_or(file.distance_weight),
                )?,
            );
        }
        let assignment = Assignment::for_classes(&file.network, &classes)
            .map_err(|error| self.explain(&file.network, &classes, &error))?;
        Ok((assignment, zones(file, &demands)))
    }

    /// The `error` of these `classes`, with the file at fault and the reasons for pairs without a route.
    fn explain(&self, network: &Network, classes: &[Class<'_>], error: &Error) -> String {
        let fails = |&k: &usize| {
            classes.len() == 1 || Assignment::for_classes(network, &classes[k..=k]).is_err()
        };
        let file = (0..classes.len()).find(fails).map(|k| format!("{}: ", self.trips[k].display()));
        let mut text = format!("{}{error}", file.unwrap_or_default());
        if let Error::Unreachable { pairs, .. } = error {
            text += &format!("\n{}", reasons(network, pairs));
            text += "--drop-unserved (in Python, drop_unserved=True) solves for the other trips";
        }
        text
    }
}

impl Assigned {
    /// For each class. The tolls of a system optimum count among the costs. `None` once `stop` is set.
    pub fn skims(&self, stop: &AtomicBool) -> Result<Option<Vec<Skim>>, Error> {
        let toll = |k: usize| self.traffic.tolls.as_ref().map_or(0.0, |tolls| tolls[k]);
        let skim = |costs: &Vec<f64>| {
            let costs = Vec::from_iter(costs.iter().enumerate().map(|(k, cost)| cost + toll(k)));
            self.network.skim_until(&self.zones, [&costs, &self.times], stop)
        };
        let skims = self.traffic.class_costs.iter().map(skim).collect::<Result<_, _>>()?;
        Ok((!stop.load(Ordering::Relaxed)).then_some(skims))
    }
}

/// The numbers up to the stated number of zones or below the first through node, and all that have trips.
fn zones(file: &NetworkFile, demands: &[TripsFile]) -> Vec<u64> {
    let stated = 1..=file.zone_count.unwrap_or(0).min(MOST_ZONES);
    let mut zones = BTreeSet::from_iter(stated.chain(file.network.zones().iter().copied()));
    // Most files number their zones from 1 without a gap, which spares a search for each pair.
    let run = zones.iter().zip(1..).take_while(|&(&zone, k)| zone == k).count() as u64;
    let ends = demands
        .iter()
        .flat_map(|demand| &demand.trips)
        .flat_map(|trips| [trips.origin, trips.destination]);
    zones.extend(ends.filter(|zone| !(1..=run).contains(zone)));
    zones.into_iter().collect()
}

fn total(trips: &[Trips]) -> String {
    shown(trips.iter().map(|trips| trips.count).sum())
}

/// A line for each of the first few `pairs`, with why it has no route.
pub fn reasons(network: &Network, pairs: &[Trips]) -> String {
    let line = |&Trips { origin, destination, .. }: &Trips| {
        format!(
            "  {origin} → {destination}: {}\n",
            network.why_no_route(origin, destination).unwrap_or_default()
        )
    };
    pairs.iter().take(EXPLAINED).map(line).collect()
}
