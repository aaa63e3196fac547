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

mod archive;
mod error;
mod flows;
mod foreign;
mod grid;
mod history;
mod layout;
mod libsvm;
mod matrix_market;
mod nfg;
mod nl;
mod npy;
mod npz;
mod number;
mod order;
mod output;
mod problem;
mod read;
mod report;
mod source;
mod table;
mod text;
mod tntp;
mod workbook;

pub use error::Error;
pub use flows::write_flows;
pub use history::write_history;
pub use layout::Layout;
pub use libsvm::read_samples;
pub use problem::Problem;
pub use read::{NamedMatrix, read_bounds, read_game, read_matrix, read_start, read_vector};
pub use report::Report;
pub use tntp::{NetworkFile, TripsFile, read_network, read_trips, read_trips_file};
#[doc(hidden)]
pub use {
    flows::write_skims,
    history::write_recording,
    libsvm::Shards,
    nl::Sol,
    output::{check_writable, is_stream, write_whole},
    problem::Options,
    read::{Part, Reader},
    text::printable,
};
