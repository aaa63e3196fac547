//! Writing files whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::iter::successors;
use std::path::{Path, PathBuf};

use serde::Serialize;
use tempfile::NamedTempFile;

use crate::Error;
use crate::error::Fault;

fn failed(path: &Path, error: impl std::fmt::Display) -> Error {
    Fault::new(format!("cannot be written: {error}")).in_file(path)
}

/// Whether `path` leads to a pipe, a device, or a file that this process has been handed open, as
/// by `>> log`. Those must be written to, and not replaced.
pub fn is_stream(path: &Path) -> bool {
    let is_descriptor = |link: PathBuf| {
        let folder = link.parent().and_then(|folder| fs::canonicalize(folder).ok());
        folder.is_some_and(|folder| {
            folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"))
        })
    };
    let links = successors(Some(path.to_owned()), |link| {
        Some(link.parent()?.join(fs::read_link(link).ok()?))
    });
    fs::metadata(path).is_ok_and(|found| {
        !found.is_dir()
            && (!found.is_file()
                || standard_stream(path).is_some()
                || links.take(40).any(is_descriptor))
    })
}

/// Standard output or standard error, if it goes to `path`. It has its own position in a file.
fn standard_stream(path: &Path) -> Option<Box<dyn Write>> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        let identity =
            |path: &Path| fs::metadata(path).ok().map(|found| (found.dev(), found.ino()));
        let own = Some(identity(path)?);
        if own == identity("/dev/stdout".as_ref()) {
            return Some(Box::new(io::stdout()));
        }
        if own == identity("/dev/stderr".as_ref()) {
            return Some(Box::new(io::stderr()));
        }
    }
    None
}

/// A reader that has gone, as `head` does, is no error.
fn append(path: &Path, contents: &[u8]) -> io::Result<()> {
    let open = || fs::File::options().append(true).open(path).map(|file| Box::new(file) as _);
    let mut stream = standard_stream(path).map_or_else(open, Ok)?;
    match stream.write_all(contents).and_then(|()| stream.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written,
    }
}

/// A temporary file beside the file that `path` leads to, and that file. `None` for a stream.
fn stage(path: &Path) -> io::Result<Option<(NamedTempFile, PathBuf)>> {
    let old = fs::metadata(path).ok();
    match &old {
        Some(old) if old.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Some(_) if is_stream(path) => return Ok(None),
        Some(old) if old.permissions().readonly() => {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        _ => {}
    }
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let folder = target.parent().unwrap_or(&target);
    // Made as any new file is, so that it has the usual permissions.
    let staged = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path));
    let staged = staged.map_err(|error| io::Error::from(error.kind()))?;
    if let Some(old) = old {
        staged.as_file().set_permissions(old.permissions())?;
    }
    Ok(Some((staged, target)))
}

/// Checks that [`write_whole`] could write `path`, so that no long solve is wasted.
pub fn check_writable(path: impl AsRef<Path>) -> Result<(), Error> {
    stage(path.as_ref()).map(drop).map_err(|error| failed(path.as_ref(), error))
}

/// Replaces the file at `path` by `contents` in one move. If that fails, the old file is whole.
/// A [stream](is_stream) is appended to.
pub fn write_whole(path: impl AsRef<Path>, contents: &[u8]) -> Result<(), Error> {
    let path = path.as_ref();
    let write = || {
        let Some((mut staged, target)) = stage(path)? else { return append(path, contents) };
        staged.write_all(contents)?;
        staged.as_file().sync_all()?;
        staged.persist(target).map(drop).map_err(|error| error.error)
    };
    write().map_err(|error| failed(path, error))
}

pub(crate) fn write_csv(
    path: &Path,
    header: &[&str],
    rows: impl Iterator<Item = impl Serialize>,
) -> Result<(), Error> {
    write_whole(path, &csv(path, header, rows)?)
}

/// The text for that file.
pub(crate) fn csv(
    path: &Path,
    header: &[&str],
    mut rows: impl Iterator<Item = impl Serialize>,
) -> Result<Vec<u8>, Error> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let written =
        writer.write_record(header).and_then(|()| rows.try_for_each(|row| writer.serialize(row)));
    written.map_err(|error| failed(path, error))?;
    writer.into_inner().map_err(|error| failed(path, error))
}

pub(crate) fn is_csv(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv"))
}
