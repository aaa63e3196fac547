//! Labelled rows in the LIBSVM format.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use varineq::Matrix;
use varineq_distributed::Samples;

use crate::Error;
use crate::error::{Fault, quoted};
use crate::number::{Range, whole};
use crate::text::{self, trim};

/// The highest index of a feature.
const LARGEST: u64 = 100_000_000;

#[derive(Clone, Default)]
struct Shard {
    labels: Vec<f64>,
    entries: Vec<(usize, usize, f64)>,
}

impl Shard {
    fn push(&mut self, content: &str) -> Result<(), String> {
        let (mut words, first) = (content.split_whitespace(), self.entries.len());
        let label = Range::Finite
            .read(words.next().unwrap_or(""))
            .map_err(|cause| format!("the label: {cause}"))?;
        for word in words.filter(|word| !word.starts_with("qid:")) {
            let (index, value) = word
                .split_once(':')
                .ok_or_else(|| format!("expected `index:value`, found {}", quoted(word)))?;
            let index = whole(index)?;
            if !(1..=LARGEST).contains(&index) {
                let hint = if index == 0 { "; scikit-learn needs `zero_based=False`" } else { "" };
                return Err(format!("the index {index} is not from 1 to {LARGEST}{hint}"));
            }
            self.entries.push((self.labels.len(), index as usize - 1, Range::Finite.read(value)?));
        }
        let row = &mut self.entries[first..];
        row.sort_by_key(|entry| entry.1);
        if let Some(pair) = row.windows(2).find(|pair| pair[0].1 == pair[1].1) {
            return Err(format!("the index {} comes twice", pair[0].1 + 1));
        }
        self.labels.push(label);
        Ok(())
    }

    fn finish(self) -> Result<Samples, Fault> {
        let columns = self.entries.iter().map(|entry| entry.1 + 1).max().unwrap_or(1);
        let features =
            Matrix::from_triplets(self.labels.len(), columns, &self.entries).map_err(Fault::new)?;
        Samples::new(features, self.labels).map_err(Fault::new)
    }
}

/// Calls `visit` on each line with its number. Plain text is streamed, never held whole.
fn for_each_line(
    path: &Path,
    mut visit: impl FnMut(usize, &str) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let mut reader = BufReader::new(File::open(path).map_err(Fault::unreadable)?);
    let head = reader.fill_buf().map_err(Fault::unreadable)?;
    if !head.is_ascii() || head.contains(&0) || head.contains(&b'\r') && !head.contains(&b'\n') {
        let bytes = text::load(reader, 0).map_err(Fault::unreadable)?;
        return text::lines(&text::decode(&bytes)?)
            .try_for_each(|(line, content)| visit(line, content));
    }
    (1..).zip(reader.split(b'\n')).try_for_each(|(line, bytes)| {
        visit(line, &String::from_utf8_lossy(&bytes.map_err(Fault::unreadable)?))
    })
}

/// Deals the rows of a LIBSVM file in turn to `shards` shards, and returns those whose number,
/// from 0, is `wanted`. The rows of the others are not parsed or kept.
pub fn read_samples(
    path: impl AsRef<Path>,
    shards: usize,
    wanted: impl Fn(usize) -> bool,
) -> Result<Vec<Samples>, Error> {
    let read = || {
        let (mut kept, mut rows) = (Vec::<Shard>::new(), 0);
        for_each_line(path.as_ref(), |line, content| {
            let content = trim(content.split('#').next().unwrap_or(""));
            if content.is_empty() {
                return Ok(());
            }
            let shard = rows % shards.max(1);
            rows += 1;
            kept.resize_with(kept.len().max(shard + 1), Shard::default);
            if wanted(shard) {
                kept[shard].push(content).map_err(|cause| Fault::at(line, cause))
            } else {
                Ok(())
            }
        })?;
        if rows < shards.max(1) {
            return Err(Fault::new(format!(
                "the file has {rows} rows, too few for {shards} shards"
            )));
        }
        kept.into_iter().filter(|shard| !shard.labels.is_empty()).map(Shard::finish).collect()
    };
    read().map_err(|fault| fault.in_file(path.as_ref()))
}
