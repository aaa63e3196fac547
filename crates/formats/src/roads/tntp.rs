//! Road networks and trips in the TNTP format.

use std::collections::HashMap;
use std::path::Path;

use varineq_kernels::memory;
use varineq_traffic::{Link, Network, Trips};

use crate::Error;
use crate::error::{Fault, quoted};
use crate::input::number::{Range, whole};
use crate::input::text::{self, trim, with_text};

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
    /// `<NUMBER OF ZONES>`, if it is stated.
    pub zone_count: Option<u64>,
}

/// Trips, with the weights that their file states.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TripsFile {
    /// The pairs that have any, times `<DEMAND MULTIPLIER>`.
    pub trips: Vec<Trips>,
    /// `<TOLL FACTOR>`, which overrides that of the network.
    pub toll_weight: Option<f64>,
    /// `<DISTANCE FACTOR>`, likewise.
    pub distance_weight: Option<f64>,
    /// `<NUMBER OF ZONES>`, if it is stated.
    pub zone_count: Option<u64>,
}

const NETWORK_TAGS: [&str; 5] =
    ["NUMBER OF ZONES", "NUMBER OF LINKS", "FIRST THRU NODE", "TOLL FACTOR", "DISTANCE FACTOR"];
const TRIPS_TAGS: [&str; 5] =
    ["NUMBER OF ZONES", "TOTAL OD FLOW", "DEMAND MULTIPLIER", "TOLL FACTOR", "DISTANCE FACTOR"];
/// The tags that change no flow.
const REMARKS: [&str; 3] = ["NUMBER OF NODES", "ORIGINAL HEADER", "END OF METADATA"];
const MOST_WARNINGS: usize = 20;
/// About the bytes that a network takes for each link.
const LINK: f64 = 300.0;

/// The `<KEY> value` lines of a file, and its other lines without comments.
struct Sections<'a> {
    metadata: HashMap<String, (usize, &'a str)>,
    body: Vec<(usize, &'a str)>,
}

impl<'a> Sections<'a> {
    /// Warns of each tag that is neither among those `used` in this kind of file nor a mere remark.
    fn new(path: &Path, text: &'a str, used: &[&str]) -> Result<Self, Fault> {
        let (mut metadata, mut body, mut warnings) = (HashMap::new(), Vec::new(), 0..MOST_WARNINGS);
        for (line, content) in text::lines(text) {
            let content = trim(content.split('~').next().unwrap_or(""));
            let Some((tag, value)) = content.strip_prefix('<').and_then(|tag| tag.split_once('>'))
            else {
                memory::reserve(&mut body, 1)?;
                body.extend((!content.is_empty() && content != ";").then_some((line, content)));
                continue;
            };
            let key = tag.split_whitespace().take(40).collect::<Vec<_>>().join(" ").to_uppercase();
            let cause = if used.contains(&&key[..]) {
                let earlier = metadata.insert(key, (line, trim(value)));
                earlier
                    .filter(|earlier| earlier.1 != trim(value))
                    .map(|earlier| format!("replaces that in line {}", earlier.0))
            } else {
                (!REMARKS.contains(&&key[..]))
                    .then(|| format!("is ignored; this file can have <{}>", used.join(">, <")))
            };
            if let Some(cause) = cause.filter(|_| warnings.next().is_some()) {
                tracing::warn!(
                    "{}",
                    Fault::at(line, format!("the tag {} {cause}", quoted(tag))).in_file(path)
                );
            }
        }
        Ok(Self { metadata, body })
    }

    /// The number with this tag, which must not be negative.
    fn factor(&self, key: &str) -> Result<Option<f64>, Fault> {
        let read = |text: &str| match Range::Finite.read(text)? {
            value if value < 0.0 => Err(format!("{value} is below 0")),
            value => Ok(value),
        };
        Ok(self.get(key, read)?.map(|found| found.1))
    }

    /// No flow depends on it, so one that cannot be read counts as not stated.
    fn zones(&self) -> Option<u64> {
        self.get("NUMBER OF ZONES", whole).ok().flatten().map(|found| found.1)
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
    let fields: Vec<&str> = fields(content).take(1000).collect();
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
    // An infinite time closes the road.
    let time = Range::Bounds.read(fields[4]).map_err(fault(4))?;
    let mut link =
        Link::new(node(0)?, node(1)?, time).congested(number(2)?, number(5)?, number(6)?);
    (link.length, link.toll) = (number(3)?, number(8)?);
    Ok(link)
}

/// The name of the ninth column and its line, if a comment names all `width` columns. The names stand between
/// tabs or commas, and may then have spaces, or else between spaces. Of nine columns, the last word names the last.
fn ninth_column(text: &str, width: usize) -> Option<(usize, String)> {
    let preamble = text::lines(text).take_while(|(_, line)| trim(line).starts_with(['~', '<']));
    let headings = preamble.filter_map(|(line, content)| {
        let content = trim(content)
            .strip_prefix('~')?
            .trim_end_matches(|c: char| c == ';' || c.is_whitespace());
        let split = |separators: &[char]| {
            Vec::from_iter(content.split(separators).map(trim).filter(|name| !name.is_empty()))
        };
        let words = split(&['\t', ',', ' ']);
        let is_heading = words.iter().any(|word| word.to_lowercase().starts_with("cap"));
        let name =
            match [split(&['\t', ',']), words.clone()].iter().find(|names| names.len() == width) {
                Some(names) => {
                    names.get(8).filter(|_| names[2].to_lowercase().starts_with("cap")).copied()
                }
                // A unit in brackets may follow the name.
                None if width == 9 && words.len() > 9 && is_heading => {
                    words.iter().rfind(|word| word.chars().all(char::is_alphabetic)).copied()
                }
                None => None,
            };
        Some((line, name?.to_owned()))
    });
    headings.last()
}

fn is_toll(name: &str) -> bool {
    ["toll", "fare", "fee", "charge", "price", "cost", "tariff"]
        .iter()
        .any(|word| name.to_lowercase().contains(word))
}

/// Refuses a table with commas or semicolons between its columns, as GMNS has.
fn check_not_delimited(sections: &Sections<'_>, need: &str) -> Result<(), Fault> {
    let Some(&(line, first)) = sections.body.first().filter(|_| sections.metadata.is_empty())
    else {
        return Ok(());
    };
    if first.contains(':') || first.trim_end_matches(';').matches([',', ';']).count() < 2 {
        return Ok(());
    }
    let is_gmns = ["from_node_id", "o_zone_id"].iter().any(|name| first.contains(name));
    let format = if is_gmns { "a GMNS table" } else { "a CSV table" };
    Err(Fault::at(line, format!("the file is {format}, and varineq reads TNTP: {need}")))
}

/// Reads a TNTP network file.
pub fn read_network(path: impl AsRef<Path>) -> Result<NetworkFile, Error> {
    with_text(path.as_ref(), |text| {
        let sections = Sections::new(path.as_ref(), text, &NETWORK_TAGS)?;
        let need = format!(
            "a line for each one-way link, with spaces or tabs between its {}",
            COLUMNS[..7].join(", ")
        );
        check_not_delimited(&sections, &need)?;
        memory::check(LINK * sections.body.len() as f64)?;
        // The last three columns may be left out, but not by some rows alone.
        let width = sections
            .body
            .iter()
            .take(20)
            .map(|row| fields(row.1).count())
            .max()
            .unwrap_or(0)
            .max(7);
        let mut links = sections
            .body
            .iter()
            .map(|&(line, content)| link(line, content, width))
            .collect::<Result<Vec<_>, _>>()?;
        if let Some((line, name)) = ninth_column(text, width).filter(|own| !is_toll(&own.1)) {
            if links.iter().any(|link| link.toll != 0.0) {
                let cause = format!(
                    "the column {} is not charged; if it is a toll, name it so",
                    quoted(&name)
                );
                tracing::warn!("{}", Fault::at(line, cause).in_file(path.as_ref()));
            }
            links.iter_mut().for_each(|link| link.toll = 0.0);
        }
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
            zone_count: sections.zones(),
        })
    })
}

/// The trips of [`read_trips_file`].
pub fn read_trips(path: impl AsRef<Path>) -> Result<Vec<Trips>, Error> {
    read_trips_file(path).map(|file| file.trips)
}

/// Takes the first `zone : trips` off `content`. A semicolon or white space ends it.
fn next_entry<'a>(content: &mut &'a str) -> Option<(&'a str, &'a str)> {
    let (zone, rest) = content.split_once(':').filter(|pair| !pair.0.contains(';'))?;
    let rest = trim(rest);
    let (count, rest) =
        rest.split_at(rest.find(|c: char| c == ';' || c.is_whitespace()).unwrap_or(rest.len()));
    *content = rest;
    Some((trim(zone), count))
}

/// Reads a TNTP trips file.
pub fn read_trips_file(path: impl AsRef<Path>) -> Result<TripsFile, Error> {
    with_text(path.as_ref(), |text| {
        let (sections, mut origin, mut trips) =
            (Sections::new(path.as_ref(), text, &TRIPS_TAGS)?, None, Vec::new());
        check_not_delimited(
            &sections,
            "a line `Origin` with a zone, and then `zone : trips;` for each destination",
        )?;
        for &(line, mut content) in &sections.body {
            let fault = |cause| Fault::at(line, cause);
            if let Some(rest) =
                content.get(6..).filter(|_| content[..6].eq_ignore_ascii_case("origin"))
            {
                let (number, rest) =
                    trim(rest).split_once(char::is_whitespace).unwrap_or((trim(rest), ""));
                (origin, content) = (Some(whole(number).map_err(fault)?), rest);
            }
            loop {
                content = content.trim_start_matches(|c: char| c == ';' || c.is_whitespace());
                let entry = content;
                if entry.is_empty() {
                    break;
                }
                let (Some(origin), Some((destination, count))) = (origin, next_entry(&mut content))
                else {
                    let entry = entry.split(';').next().unwrap_or(entry);
                    let wanted =
                        if origin.is_none() { "`Origin` and a zone" } else { "`zone : trips;`" };
                    return Err(fault(format!("expected {wanted}, found {}", quoted(entry))));
                };
                let (destination, count) =
                    (whole(destination).map_err(fault)?, Range::Finite.read(count).map_err(fault)?);
                if count < 0.0 {
                    return Err(fault(format!(
                        "the trips from {origin} to {destination} are {count}, below 0"
                    )));
                }
                memory::reserve(&mut trips, 1)?;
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
            _ => Ok(()),
        }?;
        let multiplier = sections.factor("DEMAND MULTIPLIER")?.unwrap_or(1.0);
        trips.iter_mut().for_each(|trips| trips.count *= multiplier);
        trips.retain(|trips| trips.count > 0.0);
        let [toll_weight, distance_weight] =
            ["TOLL FACTOR", "DISTANCE FACTOR"].map(|key| sections.factor(key));
        Ok(TripsFile {
            trips,
            toll_weight: toll_weight?,
            distance_weight: distance_weight?,
            zone_count: sections.zones(),
        })
    })
}
