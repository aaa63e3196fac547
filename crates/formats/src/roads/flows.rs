//! What an assignment gives, as tables.

use std::fmt::Write;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use varineq_kernels::memory;
use varineq_traffic::{Network, Skim, Traffic};

use crate::error::Fault;
use crate::results::output::{csv, is_csv, write_csv};
use crate::{Error, write_whole};

/// The bytes of a row of skims, twice over for the growth of its buffer.
const SKIM_ROW: f64 = 110.0;

/// Saves each link's flow and cost: as CSV if `path` ends in `.csv`, and otherwise as a TNTP flow
/// file. The tolls of a system optimum follow, and then the flows of each class if there are several.
pub fn write_flows(
    path: impl AsRef<Path>,
    network: &Network,
    traffic: &Traffic,
) -> Result<(), Error> {
    let mut columns = vec![
        (["flow".to_owned(), "Volume".into()], traffic.flows()),
        (["cost", "Cost"].map(String::from), &traffic.costs),
    ];
    columns
        .extend(traffic.tolls.as_deref().map(|tolls| (["toll", "Toll"].map(String::from), tolls)));
    let classes = (1..).zip(&traffic.class_flows).filter(|_| traffic.class_flows.len() > 1);
    columns.extend(
        classes.map(|(k, flows)| ([format!("flow_{k}"), format!("Volume{k}")], &flows[..])),
    );
    let headings = |form: usize| columns.iter().map(move |column| &column.0[form][..]);
    let values = |k: usize| Vec::from_iter(columns.iter().filter_map(|column| column.1.get(k)));
    let rows = network.links().iter().enumerate().map(|(k, link)| (link.from, link.to, values(k)));
    if is_csv(path.as_ref()) {
        return write_csv(
            path.as_ref(),
            &Vec::from_iter(["from", "to"].into_iter().chain(headings(0))),
            rows,
        );
    }
    let mut text = Vec::from_iter(["From", "To"].into_iter().chain(headings(1))).join("\t");
    for (from, to, values) in rows {
        let _ = write!(text, "\n{from}\t{to}");
        values.into_iter().for_each(|value| _ = write!(text, "\t{value:?}"));
    }
    write_whole(path, (text + "\n").as_bytes())
}

/// Saves the `skims` of each class between these `zones` as CSV, with a row for each pair. Returns whether it did
/// so before `stop` was set.
pub fn write_skims(
    path: &Path,
    zones: &[u64],
    skims: &[Skim],
    stop: &AtomicBool,
) -> Result<bool, Error> {
    let bytes = SKIM_ROW * skims.iter().map(|skim| skim.costs.len() as f64).sum::<f64>();
    memory::check(bytes)
        .map_err(|shortage| Fault::new(format!("writing it needs {shortage}")).in_file(path))?;
    let rows = (1_usize..).zip(skims).flat_map(|(class, skim)| {
        let pairs = zones
            .iter()
            .flat_map(|origin| zones.iter().map(move |destination| (origin, destination)));
        pairs
            .zip(skim.costs.iter().zip(&skim.times))
            .map(move |(pair, values)| (class, pair, values))
    });
    let goes_on = || !stop.load(Ordering::Relaxed);
    let header = ["class", "origin", "destination", "cost", "time"];
    let text = csv(path, &header, rows.take_while(|_| goes_on()))?;
    goes_on().then(|| write_whole(path, &text)).transpose().map(|written| written.is_some())
}
