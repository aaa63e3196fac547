//! Labelled rows in the LIBSVM format.

use std::io::{BufRead, Read};
use std::path::{Path, PathBuf};

use varineq_distributed::Samples;
use varineq_kernels::memory;

use crate::Error;
use crate::arrays::grid::{Triplet, sparse};
use crate::error::{Fault, quoted};
use crate::input::number::{Range, whole};
use crate::input::stream::Source;
use crate::input::text::{self, trim};

/// The highest index of a feature.
const LARGEST: u64 = 100_000_000;
/// The bytes of a line that are read before the memory is checked again.
const STRIDE: usize = 1 << 16;

/// Rows whose columns are the indices as they are written.
#[derive(Clone, Debug, Default)]
struct Shard {
    labels: Vec<f64>,
    entries: Vec<Triplet>,
}

impl Shard {
    fn push(&mut self, line: usize, content: &str) -> Result<(), Fault> {
        let fault = |cause| Fault::at(line, cause);
        let (mut words, first) = (content.split_whitespace(), self.entries.len());
        let label = Range::Finite.read(words.next().unwrap_or(""));
        let label = label.map_err(|cause| fault(format!("the label: {cause}")))?;
        for word in words.filter(|word| !word.starts_with("qid:")) {
            let (index, value) = word
                .split_once(':')
                .ok_or_else(|| fault(format!("expected `index:value`, found {}", quoted(word))))?;
            let (index, value) = (whole(index).map_err(fault)?, Range::Finite.read(value));
            if index > LARGEST {
                return Err(fault(format!("the index {index} is above the limit of {LARGEST}")));
            }
            memory::reserve(&mut self.entries, 1)?;
            self.entries.push((self.labels.len(), index as usize, value.map_err(fault)?));
        }
        let row = &mut self.entries[first..];
        row.sort_unstable_by_key(|entry| entry.1);
        if let Some(pair) = row.windows(2).find(|pair| pair[0].1 == pair[1].1) {
            return Err(fault(format!("the index {} comes twice", pair[0].1)));
        }
        memory::reserve(&mut self.labels, 1)?;
        self.labels.push(label);
        Ok(())
    }

    fn finish(mut self, first: usize) -> Result<Samples, Fault> {
        self.entries.iter_mut().for_each(|entry| entry.1 -= first);
        let columns = self.entries.iter().map(|entry| entry.1 + 1).max().unwrap_or(1);
        Samples::new(sparse(self.labels.len(), columns, &self.entries)?, self.labels)
            .map_err(Fault::new)
    }
}

/// Calls `visit` on each line with its number. Plain text is streamed, never held whole.
fn for_each_line(
    path: &Path,
    mut visit: impl FnMut(usize, &str) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let source = Source::open(path)?;
    let head = &source.head;
    if !head.is_ascii() || head.contains(&0) || head.contains(&b'\r') && !head.contains(&b'\n') {
        return text::lines(&text::decode(&source.load()?)?)
            .try_for_each(|(line, content)| visit(line, content));
    }
    let (mut stream, mut bytes, mut line) = (source.stream(), Vec::new(), 0);
    loop {
        memory::reserve(&mut bytes, STRIDE)?;
        let read = stream.by_ref().take(STRIDE as u64).read_until(b'\n', &mut bytes);
        let ended = read.map_err(Fault::unreadable)? == 0;
        if ended || bytes.ends_with(b"\n") {
            line += 1;
            // What follows a byte that is not UTF-8 can only be a comment.
            let valid = bytes.utf8_chunks().next();
            match valid.filter(|chunk| chunk.invalid().is_empty() || chunk.valid().contains('#')) {
                None if !bytes.is_empty() => return Err(Fault::at(line, "the line is not text")),
                chunk => visit(line, chunk.map_or("", |chunk| chunk.valid()))?,
            }
            bytes.clear();
        }
        if ended {
            return Ok(());
        }
    }
}

/// Some shards of one file, before it is settled from where the indices count.
#[derive(Debug)]
pub struct Shards {
    path: PathBuf,
    kept: Vec<Shard>,
    /// Whether any row of the file, kept or not, has the index 0.
    pub has_zero: bool,
}

impl Shards {
    /// See [`read_samples`].
    pub fn read(path: &Path, shards: usize, wanted: impl Fn(usize) -> bool) -> Result<Self, Error> {
        let (mut kept, mut rows, mut has_zero) = (Vec::<Shard>::new(), 0, false);
        let is_zero = |word: &str| {
            word.starts_with('0') && word.split_once(':').is_some_and(|pair| whole(pair.0) == Ok(0))
        };
        for_each_line(path, |line, content| {
            // scikit-learn says so when it is given a comment to write.
            has_zero |= rows == 0 && content.starts_with("# Column indices are zero-based");
            let content = trim(content.split('#').next().unwrap_or(""));
            if content.is_empty() {
                return Ok(());
            }
            let (shard, count) = (rows % shards.max(1), kept.len());
            rows += 1;
            memory::reserve(&mut kept, 1)?;
            kept.resize_with(count.max(shard + 1), Shard::default);
            if !wanted(shard) {
                has_zero =
                    has_zero || content.contains("0:") && content.split_whitespace().any(is_zero);
                return Ok(());
            }
            let first = kept[shard].entries.len();
            kept[shard].push(line, content)?;
            has_zero |= kept[shard].entries.get(first).is_some_and(|entry| entry.1 == 0);
            Ok(())
        })
        .map_err(|fault| fault.in_file(path))?;
        if rows < shards.max(1) {
            let cause = format!("the file has {rows} rows, too few for {shards} shards");
            return Err(Fault::new(cause).in_file(path));
        }
        kept.retain(|shard| !shard.labels.is_empty());
        Ok(Self { path: path.into(), kept, has_zero })
    }

    /// The number of rows that were kept.
    pub fn rows(&self) -> usize {
        self.kept.iter().map(|shard| shard.labels.len()).sum()
    }

    /// The samples. Their indices count from 0 if this file has that index, or one read `beside` it.
    pub fn finish(self, beside: bool) -> Result<Vec<Samples>, Error> {
        let first = usize::from(!(self.has_zero || beside));
        let samples = self.kept.into_iter().map(|shard| shard.finish(first));
        samples.collect::<Result<_, _>>().map_err(|fault| fault.in_file(&self.path))
    }
}

/// Deals the rows of a LIBSVM file in turn to `shards` shards, and returns those whose number,
/// from 0, is `wanted`. The rows of the others are not kept.
///
/// Indices count from 0 if any row of the file has that index, and otherwise from 1.
pub fn read_samples(
    path: impl AsRef<Path>,
    shards: usize,
    wanted: impl Fn(usize) -> bool,
) -> Result<Vec<Samples>, Error> {
    Shards::read(path.as_ref(), shards, wanted)?.finish(false)
}
