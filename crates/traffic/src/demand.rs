//! The trips, and the classes of user who make them.

use serde::{Deserialize, Serialize};
use varineq::geometry::Error as Invalid;

use crate::costs::Weights;
use crate::reach::Reach;
use crate::{Error, Network};

/// The trips from one node to another.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trips {
    /// The number of the node at which they start.
    pub origin: u64,
    /// The number of the node at which they end.
    pub destination: u64,
    /// How many there are.
    pub count: f64,
}

impl Trips {
    /// `count` trips from `origin` to `destination`.
    pub fn new(origin: u64, destination: u64, count: f64) -> Self {
        Self { origin, destination, count }
    }
}

/// Users who weigh tolls and lengths alike. All classes share the links, and congest them alike.
#[derive(Clone, Debug)]
pub struct Class<'a> {
    trips: &'a [Trips],
    weights: Weights,
    drop_unserved: bool,
}

impl<'a> Class<'a> {
    /// The users who make these `trips`. They pay a link's common cost and nothing more.
    pub fn new(trips: &'a [Trips]) -> Self {
        Self { trips, weights: Weights::default(), drop_unserved: false }
    }

    /// Adds each link's toll and length to its cost for this class, with these weights in units of time.
    pub fn with_weights(self, toll: f64, distance: f64) -> Result<Self, Error> {
        Ok(Self { weights: Weights::new(toll, distance)?, ..self })
    }

    /// Whether trips that no route serves are left out, instead of being an error.
    #[must_use]
    pub fn drop_unserved(self, drop_unserved: bool) -> Self {
        Self { drop_unserved, ..self }
    }

    /// Its trips by origin and destination, with repeated pairs added up, and none within a zone.
    fn pairs(&self) -> Result<impl Iterator<Item = Trips>, Error> {
        self.trips.iter().try_for_each(|trips| {
            Invalid::check_nonnegative("a number of trips", trips.count).map(drop)
        })?;
        let key = |trips: &Trips| (trips.origin, trips.destination);
        let mut sorted = std::borrow::Cow::Borrowed(self.trips);
        if !sorted.is_sorted_by_key(key) {
            sorted.to_mut().sort_by_key(key);
        }
        let mut next = 0;
        let pairs = std::iter::from_fn(move || {
            let same = sorted[next..].chunk_by(|a, b| key(a) == key(b)).next()?;
            next += same.len();
            Some(Trips { count: same.iter().map(|trips| trips.count).sum(), ..same[0] })
        });
        Ok(pairs.filter(|trips| trips.count > 0.0 && trips.origin != trips.destination))
    }
}

/// The trips of one class from one node.
#[derive(Debug)]
pub(crate) struct Source {
    pub class: usize,
    pub root: u32,
    destinations: Vec<u32>,
    counts: Vec<f64>,
}

impl Source {
    pub fn trips(&self) -> impl Iterator<Item = (usize, f64)> {
        self.destinations.iter().zip(&self.counts).map(|(&node, &count)| (node as usize, count))
    }

    pub fn total(&self) -> f64 {
        self.counts.iter().sum()
    }
}

#[derive(Debug)]
pub(crate) struct Demand {
    /// Class by class.
    pub sources: Vec<Source>,
    pub weights: Vec<Weights>,
    /// For each class, the trips that were left out.
    pub dropped: Vec<Vec<Trips>>,
    pub total: f64,
}

impl Demand {
    pub fn new(network: &Network, classes: &[Class<'_>]) -> Result<Self, Error> {
        Invalid::check(
            "the number of classes",
            classes.len() as f64,
            !classes.is_empty(),
            "at least 1",
        )?;
        let (mut sources, mut dropped, mut reach) =
            (Vec::<Source>::new(), Vec::new(), Reach::new(network));
        for (class, own) in classes.iter().enumerate() {
            let mut unserved = Vec::new();
            for trips in own.pairs()? {
                let ends = network.node(trips.origin).zip(network.node(trips.destination));
                let Some((root, destination)) = ends.filter(|ends| reach.joins(ends.0, ends.1))
                else {
                    unserved.push(trips);
                    continue;
                };
                if sources.last().is_none_or(|last| (last.class, last.root) != (class, root)) {
                    sources.push(Source {
                        class,
                        root,
                        destinations: Vec::new(),
                        counts: Vec::new(),
                    });
                }
                let last = sources.len() - 1;
                sources[last].destinations.push(destination);
                sources[last].counts.push(trips.count);
            }
            if !own.drop_unserved && !unserved.is_empty() {
                return Err(Error::Unreachable {
                    trips: unserved.iter().map(|trips| trips.count).sum(),
                    pairs: unserved,
                });
            }
            dropped.push(unserved);
        }
        let total = Invalid::check_nonnegative(
            "the sum of the trips",
            sources.iter().map(Source::total).sum(),
        )?;
        Ok(Self {
            sources,
            weights: classes.iter().map(|class| class.weights).collect(),
            dropped,
            total,
        })
    }
}
