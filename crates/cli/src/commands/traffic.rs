//! `varineq traffic`.

use std::path::PathBuf;

use varineq::Settings;
use varineq_formats::{Assigned, Reader, Roads, write_flows, write_skims};

use crate::args::Shared;
use crate::history::View;
use crate::run::exit_code;
use crate::{Failure, progress, roads};

#[derive(Debug, clap::Args)]
#[command(
    mut_arg("start", |arg| arg.hide(true)),
    mut_arg("method", |arg| arg.hide(true).value_parser(["auto", "anderson"])),
    mut_arg("tol", |arg| arg.help("The relative gap to reach [default: 1e-8]")),
    mut_arg("output", |arg| arg.help("Save flows and costs as CSV or TNTP, or the result as JSON, by extension"))
)]
pub struct Arguments {
    /// The network, as a TNTP file
    net: PathBuf,
    /// The trips, as a TNTP file for each class of user
    #[arg(required = true)]
    trips: Vec<PathBuf>,
    /// The cost of one unit of toll, in units of time [default: each file's, or 0]
    #[arg(long, value_name = "WEIGHT", allow_negative_numbers = true)]
    toll_weight: Option<f64>,
    /// The cost of one unit of length, in units of time [default: each file's, or 0]
    #[arg(long, value_name = "WEIGHT", allow_negative_numbers = true)]
    distance_weight: Option<f64>,
    /// Add this share of the opposite link's flow to each link's load
    #[arg(long, value_name = "FACTOR", default_value_t = 0.0, allow_negative_numbers = true)]
    opposing: f64,
    /// Find the flows of least total cost, and the tolls that would bring them about
    #[arg(long)]
    system_optimum: bool,
    /// Leave out the trips that no route serves, and report them
    #[arg(long)]
    drop_unserved: bool,
    /// Save the least cost, and its time, between each pair of zones for each class
    #[arg(long, value_name = "FILE.csv", help_heading = "Output")]
    skims: Option<PathBuf>,
    #[command(flatten)]
    shared: Shared,
}

pub fn run(args: &Arguments) -> Result<u8, Failure> {
    let shared = &args.shared;
    if shared.start.is_some() {
        return Err("traffic takes no --start: link flows do not tell the routes".into());
    }
    let Arguments {
        ref net,
        ref trips,
        toll_weight,
        distance_weight,
        opposing,
        system_optimum,
        drop_unserved,
        ..
    } = *args;
    let inputs = Vec::from_iter(trips.iter().chain([net]));
    shared.prepare(&inputs)?;
    args.skims.iter().try_for_each(|path| shared.add_output(path, &inputs))?;
    let files = Roads {
        net,
        trips,
        toll_weight,
        distance_weight,
        opposing,
        system_optimum,
        by_anderson: shared.method.as_deref() == Some("anderson"),
        drop_unserved,
    };
    let (reader, line) = (Reader::default(), shared.progress_line());
    let assigned =
        files.solve(&reader, shared.settings(Settings::new()), line.observer(), line.pulse())?;
    drop(line);
    let Assigned { network, traffic, report, zones, .. } = &assigned;

    let save = |path: &PathBuf| {
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")) {
            report.write(path)
        } else {
            write_flows(path, network, traffic)
        }
    };
    let (solution, text) = (
        &traffic.solution,
        shared.text(&reader, &traffic.solution, report, &roads::details(&assigned)),
    );
    let published = shared.publish(&text, save, View::default(), &[(&solution.method, solution)]);
    let mut code = exit_code([solution.status]);
    if let Some(path) = args.skims.as_ref().filter(|_| solution.has_point()) {
        let stop = &**progress::INTERRUPT;
        let written = assigned.skims(stop)?.map(|skims| write_skims(path, zones, &skims, stop));
        if written.transpose()? != Some(true) {
            tracing::warn!("no skims are made after Ctrl-C");
            code = 1;
        }
    }
    published?;
    Ok(code)
}
