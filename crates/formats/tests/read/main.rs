//! Each reader on files as people save them, and on files with mistakes.

mod binary;
mod exports;
mod formulas;
mod games;
mod matrix_market;
mod mutations;
mod nl;
mod packed;
mod players;
mod problems;
mod roads;
mod tables;
mod workbooks;

use std::fmt::Debug;
use std::path::Path;

use varineq::Matrix;
use varineq_formats::{Error, Layout, NamedMatrix, Reader};

fn with_file<T>(contents: impl AsRef<[u8]>, read: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("input");
    std::fs::write(&path, contents).unwrap();
    read(&path)
}

fn read(contents: impl AsRef<[u8]>) -> Result<NamedMatrix, Error> {
    with_file(contents, |path| varineq_formats::read_game(path))
}

/// The table and the warnings.
fn read_as(contents: impl AsRef<[u8]>, layout: &Layout) -> (Result<NamedMatrix, Error>, String) {
    let reader = Reader::default();
    (with_file(contents, |path| reader.game(path, layout)), reader.doubts().join("\n"))
}

#[track_caller]
fn assert_reads<const N: usize>(contents: impl AsRef<[u8]> + Debug, rows: &[[f64; N]]) {
    match read(&contents) {
        Ok(found) => assert_eq!(found.matrix, Matrix::from_rows(rows).unwrap(), "{contents:?}"),
        Err(error) => panic!("{contents:?}: {error}"),
    }
}

#[track_caller]
fn assert_refused(contents: impl AsRef<[u8]> + Debug, expected: &str) {
    let Err(error) = read(&contents) else { panic!("{contents:?} was read") };
    let message = error.to_string();
    assert!(message.contains("input") && message.contains(expected), "{contents:?}: {message}");
}
