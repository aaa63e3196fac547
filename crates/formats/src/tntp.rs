//! Road networks and trips in the TNTP format.

use std::collections::HashMap;
use std::path::Path;

use varineq_traffic::{Link, Network, Traffic, Trips};

use crate::error::{Fault, quoted};
use crate::number::{Range, whole};
use crate::output::{is_csv, write_csv};
use crate::text::{self, trim, with_text};
use crate::{Error, write_whole};

/// A network, with the weights that its file states.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NetworkFile {
    /// The links, in the order of the file.
    pub network: Network,
    /// `<TOLL FACTOR>`, or 0.
    pub toll_weight: f64,
    /// `<DISTANCE FACTOR>`, or 0.
    pub distance_weight: f64,
}

/// The `<KEY> value` lines of a file, and its other lines without comments.
struct Sections<'a> {
    metadata: HashMap<String, (usize, &'a str)>,
    body: Vec<(usize, &'a str)>,
}

impl<'a> Sections<'a> {
    fn new(text: &'a str) -> Self {
        let (mut metadata, mut body) = (HashMap::new(), Vec::new());
        for (line, content) in text::lines(text) {
            let content = trim(content.split('~').next().unwrap_or(""));
            match content.strip_prefix('<').and_then(|tag| tag.split_once('>')) {
                Some((key, value)) => {
                    metadata.insert(trim(key).to_uppercase(), (line, trim(value)));
                }
                None if content.is_empty() || content == ";" => {}
                None => body.push((line, content)),
            }
        }
        Self { metadata, body }
    }

    fn get<T>(
        &self,
        key: &str,
        read: impl Fn(&str) -> Result<T, String>,
    ) -> Result<Option<(usize, T)>, Fault> {
        let read = |&(line, value): &(usize, &str)| {
            read(value)
                .map(|value| (line, value))
                .map_err(|cause| Fault::at(line, format!("<{key}>: {cause}")))
        };
        self.metadata.get(key).map(read).transpose()
    }
}

const COLUMNS: [&str; 10] = [
    "init node",
    "term node",
    "capacity",
    "length",
    "free-flow time",
    "B",
    "power",
    "speed",
    "toll",
    "type",
];

fn fields(content: &str) -> impl Iterator<Item = &str> {
    content.trim_end_matches(';').split_whitespace()
}

/// A link from a row that should have `width` fields.
fn link(line: usize, content: &str, width: usize) -> Result<Link, Fault> {
    let fields: Vec<&str> = fields(content).collect();
    if fields.first().is_some_and(|first| first.eq_ignore_ascii_case("origin")) {
        return Err(Fault::at(line, "this is a file of trips, where a network is needed"));
    }
    if fields.len() != width {
        let (found, names) = (fields.len(), COLUMNS[..width.min(10)].join(", "));
        return Err(Fault::at(
            line,
            format!("the link has {found} fields, but needs {width} ({names}); is one empty?"),
        ));
    }
    let row = content.trim_end_matches(|c: char| c == ';' || c.is_whitespace());
    if row.contains(';') {
        return Err(Fault::at(line, "text follows the `;` that ends the link"));
    }
    // With a column left out, a blank one would shift the rest unseen.
    if let Some(k) = row.split('\t').position(|cell| cell.trim().is_empty()).filter(|_| width < 10)
    {
        return Err(Fault::at(line, "the cell is empty; write 0 if it has no value").column(k + 1));
    }
    let fault =
        |k: usize| move |cause| Fault::at(line, format!("{}: {cause}", COLUMNS[k])).column(k + 1);
    let number = |k: usize| {
        fields.get(k).map_or(Ok(0.0), |field| Range::Finite.read(field)).map_err(fault(k))
    };
    let node = |k: usize| whole(fields[k]).map_err(fault(k));
    let mut link =
        Link::new(node(0)?, node(1)?, number(4)?).congested(number(2)?, number(5)?, number(6)?);
    (link.length, link.toll) = (number(3)?, number(8)?);
    Ok(link)
}

/// Reads a TNTP network file.
pub fn read_network(path: impl AsRef<Path>) -> Result<NetworkFile, Error> {
    with_text(path.as_ref(), |text| {
        let sections = Sections::new(text);
        // The last three columns may be left out, but not by some rows alone.
        let width = sections
            .body
            .iter()
            .take(20)
            .map(|row| fields(row.1).count())
            .max()
            .unwrap_or(0)
            .max(7);
        let links = sections
            .body
            .iter()
            .map(|&(line, content)| link(line, content, width))
            .collect::<Result<Vec<_>, _>>()?;
        if let Some((line, stated)) =
            sections.get("NUMBER OF LINKS", whole)?.filter(|stated| stated.1 != links.len() as u64)
        {
            return Err(Fault::at(
                line,
                format!("the header promises {stated} links, but the file has {}", links.len()),
            ));
        }
        let network = Network::new(links).map_err(|error| match error {
            varineq_traffic::Error::Link { index, cause } => {
                Fault::at(sections.body[index].0, cause)
            }
            other => Fault::new(other),
        })?;
        let weight = |key| {
            Ok::<_, Fault>(
                sections.get(key, |value| Range::Finite.read(value))?.map_or(0.0, |found| found.1),
            )
        };
        Ok(NetworkFile {
            network: network.with_first_through_node(
                sections.get("FIRST THRU NODE", whole)?.map_or(0, |found| found.1),
            ),
            toll_weight: weight("TOLL FACTOR")?,
            distance_weight: weight("DISTANCE FACTOR")?,
        })
    })
}

/// Reads a TNTP trips file, leaving out the pairs that have none.
pub fn read_trips(path: impl AsRef<Path>) -> Result<Vec<Trips>, Error> {
    with_text(path.as_ref(), |text| {
        let (sections, mut origin, mut trips) = (Sections::new(text), None, Vec::new());
        for &(line, mut content) in &sections.body {
            let fault = |cause| Fault::at(line, cause);
            if let Some(rest) =
                content.get(6..).filter(|_| content[..6].eq_ignore_ascii_case("origin"))
            {
                let (number, rest) =
                    trim(rest).split_once(char::is_whitespace).unwrap_or((trim(rest), ""));
                (origin, content) = (Some(whole(number).map_err(fault)?), rest);
            }
            for entry in content.split(';').map(trim).filter(|entry| !entry.is_empty()) {
                let (Some(origin), Some((destination, count))) = (origin, entry.split_once(':'))
                else {
                    let wanted =
                        if origin.is_none() { "`Origin` and a zone" } else { "`zone : trips;`" };
                    return Err(fault(format!("expected {wanted}, found {}", quoted(entry))));
                };
                let (destination, count) = (
                    whole(trim(destination)).map_err(fault)?,
                    Range::Finite.read(trim(count)).map_err(fault)?,
                );
                if count < 0.0 {
                    return Err(fault(format!(
                        "the trips from {origin} to {destination} are {count}, below 0"
                    )));
                }
                trips.extend((count > 0.0).then(|| Trips::new(origin, destination, count)));
            }
        }
        if origin.is_none() {
            return Err(Fault::new("the file has no line `Origin`"));
        }
        let total: f64 = trips.iter().map(|trips| trips.count).sum();
        match sections.get("TOTAL OD FLOW", |value| Range::Finite.read(value))? {
            Some((line, stated)) if (total - stated).abs() > 0.01 * stated => Err(Fault::at(
                line,
                format!(
                    "the header promises {stated} trips, but the file has {total}; correct or remove this line if that is meant"
                ),
            )),
            _ => Ok(trips),
        }
    })
}

/// Saves each link's flow and cost: as CSV if `path` ends in `.csv`, and otherwise as a TNTP flow
/// file.
pub fn write_flows(
    path: impl AsRef<Path>,
    network: &Network,
    traffic: &Traffic,
) -> Result<(), Error> {
    let rows = network
        .links()
        .iter()
        .zip(traffic.flows())
        .zip(&traffic.costs)
        .map(|((link, flow), cost)| (link.from, link.to, flow, cost));
    if is_csv(path.as_ref()) {
        return write_csv(path.as_ref(), &["from", "to", "flow", "cost"], rows);
    }
    let lines = rows.map(|(from, to, flow, cost)| format!("{from}\t{to}\t{flow:?}\t{cost:?}\n"));
    write_whole(path, format!("From\tTo\tVolume\tCost\n{}", lines.collect::<String>()).as_bytes())
}
