//! Reading and writing the files of varineq.
//!
//! Readers tell a file's format by its content, and see through gzip, bzip2 and zip. Their errors
//! name the file, the line and the cause. Where a table could be read in two ways they log a
//! warning, which a [`Layout`] settles. Writers replace a file whole or not at all.
//!
//! ```
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("payoffs.csv");
//! std::fs::write(&path, ";Heads;Tails\nHeads;0,5;-1\nTails;-1;1/4\n")?;
//! let table = varineq_formats::read_matrix(&path)?;
//! assert_eq!(table.matrix.get(0, 0), 0.5);
//! assert_eq!(table.row_names.unwrap(), ["Heads", "Tails"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod arrays;
mod error;
mod games;
mod input;
mod libsvm;
mod nl;
mod problem;
mod results;
mod roads;

pub use arrays::layout::Layout;
pub use arrays::reader::{
    NamedMatrix, read_bounds, read_game, read_matrix, read_start, read_vector,
};
pub use error::Error;
pub use libsvm::read_samples;
pub use problem::Problem;
pub use results::by_player::ByPlayer;
pub use results::history::write_history;
pub use results::report::Report;
pub use roads::flows::write_flows;
pub use roads::tntp::{NetworkFile, TripsFile, read_network, read_trips, read_trips_file};
#[doc(hidden)]
pub use {
    arrays::reader::Reader,
    error::printable,
    games::finite::FiniteGame,
    input::number::shown,
    libsvm::Shards,
    nl::Sol,
    problem::{Options, Setting, assignment},
    results::by_player::player_name,
    results::history::write_recording,
    results::output::{check_writable, is_stream, write_whole},
    results::report::Part,
    roads::assigned::{Assigned, Roads, reasons},
    roads::flows::write_skims,
};
