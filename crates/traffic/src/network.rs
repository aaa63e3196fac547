//! Links, and the graph that they form.

use std::ops::Range;

use varineq::geometry::Error as Invalid;

use crate::Error;

/// A one-way road. Its travel time is `free_flow_time · (1 + b · (flow/capacity)^power)`.
///
/// It is closed if that is infinite for any flow: by an infinite free-flow time, or by a capacity of 0 with `b` above 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The number of the node at which it starts.
    pub from: u64,
    /// The number of the node at which it ends.
    pub to: u64,
    /// The time on the empty road.
    pub free_flow_time: f64,
    /// The flow at which the time has grown by the share `b`.
    pub capacity: f64,
    /// That share.
    pub b: f64,
    /// How steeply the time grows.
    pub power: f64,
    /// The length.
    pub length: f64,
    /// The toll.
    pub toll: f64,
}

impl Link {
    /// A link whose time does not depend on its flow, with no length and no toll.
    pub fn new(from: u64, to: u64, free_flow_time: f64) -> Self {
        Self { from, to, free_flow_time, capacity: 1.0, b: 0.0, power: 0.0, length: 0.0, toll: 0.0 }
    }

    /// With a time that grows.
    #[must_use]
    pub fn congested(self, capacity: f64, b: f64, power: f64) -> Self {
        Self { capacity, b, power, ..self }
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.free_flow_time == f64::INFINITY || self.capacity == 0.0 && self.b > 0.0
    }

    fn check(&self) -> Result<(), Invalid> {
        let sizes = [
            (
                "the free-flow time",
                if self.free_flow_time == f64::INFINITY { 0.0 } else { self.free_flow_time },
            ),
            ("the capacity", self.capacity),
            ("B", self.b),
            ("the power", self.power),
            ("the length", self.length),
        ];
        sizes
            .into_iter()
            .try_for_each(|(what, value)| Invalid::check_nonnegative(what, value).map(drop))?;
        Invalid::check("the toll", self.toll, true, "finite").map(drop)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Arc {
    pub tail: u32,
    pub head: u32,
}

/// A road network. Node numbers are labels: they need not be small or consecutive.
#[derive(Clone, Debug)]
pub struct Network {
    links: Vec<Link>,
    /// The node numbers in rising order. Elsewhere a node is its position here.
    numbers: Vec<u64>,
    /// For each node, where its links begin in `arcs`.
    starts: Vec<u32>,
    /// The open links, grouped by tail. Within the crate they go by their positions here.
    pub(crate) arcs: Vec<Arc>,
    /// The position of each arc among the `links`.
    pub(crate) order: Vec<usize>,
    /// No route passes through a node before this one.
    pub(crate) first_through: u32,
}

impl Network {
    /// From its links. Several may join the same nodes.
    pub fn new(links: impl Into<Vec<Link>>) -> Result<Self, Error> {
        let links = links.into();
        let count = links.len() as f64;
        Invalid::check("the number of links", count, (1.0..2e9).contains(&count), "from 1 to 2e9")?;
        for (index, link) in links.iter().enumerate() {
            link.check().map_err(|cause| Error::Link { index, cause: cause.to_string() })?;
        }
        let mut numbers: Vec<u64> = links.iter().flat_map(|link| [link.from, link.to]).collect();
        numbers.sort_unstable();
        numbers.dedup();
        let mut order: Vec<usize> = (0..links.len()).filter(|&k| !links[k].is_closed()).collect();
        Invalid::check(
            "the number of open links",
            order.len() as f64,
            !order.is_empty(),
            "at least 1",
        )?;
        order.sort_by_key(|&k| links[k].from);
        let first_arc = |&number: &u64| order.partition_point(|&k| links[k].from < number) as u32;
        let starts = numbers.iter().map(first_arc).chain([order.len() as u32]).collect();
        let node = |number: u64| numbers.partition_point(|&other| other < number) as u32;
        let arcs = order
            .iter()
            .map(|&k| Arc { tail: node(links[k].from), head: node(links[k].to) })
            .collect();
        Ok(Self { links, numbers, starts, arcs, order, first_through: 0 })
    }

    /// Makes the nodes below this number zones, at which routes may only start and end.
    #[must_use]
    pub fn with_first_through_node(self, number: u64) -> Self {
        Self { first_through: self.numbers.partition_point(|&other| other < number) as u32, ..self }
    }

    /// The links, in the order in which they were given. Flows and costs follow it.
    pub fn links(&self) -> &[Link] {
        &self.links
    }

    pub(crate) fn nodes(&self) -> usize {
        self.numbers.len()
    }

    pub(crate) fn node(&self, number: u64) -> Option<u32> {
        // Numbers are as a rule consecutive.
        let guess = number.wrapping_sub(self.numbers[0]) as usize;
        let found = (self.numbers.get(guess) == Some(&number)).then_some(guess);
        found.or_else(|| self.numbers.binary_search(&number).ok()).map(|node| node as u32)
    }

    /// The numbers of the nodes that no route passes through.
    #[doc(hidden)]
    pub fn zones(&self) -> &[u64] {
        &self.numbers[..self.first_through as usize]
    }

    /// The arcs that leave `node`.
    #[inline]
    pub(crate) fn leaving(&self, node: u32) -> Range<usize> {
        self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize
    }

    /// The first arc that does not leave a zone.
    pub(crate) fn first_through_arc(&self) -> usize {
        self.starts[self.first_through as usize] as usize
    }

    /// `values` of the links, in the order of the arcs.
    pub(crate) fn by_arc<'a>(&'a self, values: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        self.order.iter().map(|&link| values[link])
    }
}
