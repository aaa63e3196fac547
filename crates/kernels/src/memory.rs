//! Whether the memory that a job needs is there. Running out would abort the process.

use std::fmt;
use std::fs::read_to_string;
use std::path::Path;

/// Up to this many bytes are granted without asking.
const TINY: f64 = 1e6;
/// Up to this many, only the allocator is asked. Reading the system's figures takes longer than a small job.
const SMALL: f64 = 32e6;
/// Room for the stacks, the small jobs and the allocator, which may take 64 MiB of addresses for a thread at any time.
const RESERVE: f64 = 75e6;

/// A job that does not fit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shortage {
    needed: f64,
    available: Option<f64>,
}

impl fmt::Display for Shortage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "about {:.0} MB of memory, ", self.needed / 1e6)?;
        match self.available {
            Some(bytes) => write!(f, "and only {:.0} MB are available", bytes.max(0.0) / 1e6),
            None => f.write_str("which the system does not grant"),
        }
    }
}

/// Checks that `needed` more bytes can be had now.
pub fn check(needed: f64) -> Result<(), Shortage> {
    if needed <= SMALL {
        return if needed <= TINY { Ok(()) } else { check_allocator(needed) };
    }
    let available = available(&|path| read_to_string(path).ok()).map(|bytes| bytes - RESERVE);
    let fits = available.map_or_else(|| is_granted(needed), |bytes| needed <= bytes);
    if fits { Ok(()) } else { Err(Shortage { needed, available }) }
}

/// Checks that the allocator grants `needed` more bytes, and the reserve.
pub fn check_allocator(needed: f64) -> Result<(), Shortage> {
    let needed = needed + RESERVE;
    if is_granted(needed) { Ok(()) } else { Err(Shortage { needed, available: None }) }
}

fn is_granted(bytes: f64) -> bool {
    std::hint::black_box(&mut Vec::<u8>::new()).try_reserve(bytes as usize).is_ok()
}

/// Whether `needed` bytes are within a user's `limit`, and can be had. A plan asks this between steps, so
/// for a small job it allocates nothing.
pub fn allows(needed: f64, limit: usize) -> bool {
    needed <= limit as f64 && (needed <= SMALL || check(needed).is_ok())
}

/// Makes room for `more` items. A vector that must grow gains at least half.
#[inline]
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<(), Shortage> {
    if more <= items.capacity() - items.len() {
        return Ok(());
    }
    let more = more.max(items.len() / 2).max(4);
    let needed = more as f64 * size_of::<T>() as f64;
    check(needed)?;
    items.try_reserve_exact(more).map_err(|_| Shortage { needed, available: None })
}

/// The least that the machine, the process's limits and its control groups leave, as Linux tells it.
fn available(read: &dyn Fn(&Path) -> Option<String>) -> Option<f64> {
    let after = |text: &str, key: &str| -> Option<f64> {
        text.lines()
            .find_map(|line| line.strip_prefix(key))?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    let [machine, status, limits, groups] =
        ["meminfo", "self/status", "self/limits", "self/cgroup"]
            .map(|name| read(&Path::new("/proc").join(name)).unwrap_or_default());
    let free = after(&machine, "MemAvailable:")? + after(&machine, "SwapFree:").unwrap_or(0.0);
    let own = [("Max address space", "VmSize:"), ("Max data size", "VmData:")]
        .map(|(limit, used)| Some(after(&limits, limit)? - 1024.0 * after(&status, used)?));
    let in_group = |folder: &Path, [limit, used]: [&str; 2]| {
        let number = |file: &str, key| after(&read(&folder.join(file))?, key);
        // Cached files do not count, since the kernel gives them up before it kills.
        Some(number(limit, "")? - number("memory.stat", used)?)
    };
    let groups =
        groups.lines().filter_map(|line| match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", path] => Some(("/sys/fs/cgroup", path, ["memory.max", "anon "])),
            [_, "memory", path] => {
                Some(("/sys/fs/cgroup/memory", path, ["memory.limit_in_bytes", "total_rss "]))
            }
            _ => None,
        });
    let groups = groups.flat_map(|(root, path, keys)| {
        let folders = Path::new(path.trim_start_matches('/')).ancestors();
        folders.map(move |folder| in_group(&Path::new(root).join(folder), keys))
    });
    Some(own.into_iter().chain(groups).flatten().fold(1024.0 * free, f64::min))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_limit_counts() {
        let files = [
            ("/proc/meminfo", "MemTotal: 99 kB\nMemAvailable: 8 kB\nSwapFree: 1 kB"),
            ("/proc/self/status", "VmSize:\t 2 kB\nVmData: 1 kB"),
            ("/proc/self/cgroup", "0::/jobs/one"),
            ("/sys/fs/cgroup/jobs/one/memory.max", "max"),
            ("/sys/fs/cgroup/jobs/memory.stat", "anon 1000\nfile 3000"),
            ("/proc/self/limits", "Max data size unlimited\nMax address space 9000 9000 bytes"),
            ("/sys/fs/cgroup/jobs/memory.max", "5000"),
        ];
        let with = |count: usize| {
            available(&|path| Some(files[..count].iter().find(|file| path == file.0)?.1.into()))
        };
        assert_eq!([0, 5, 6, 7].map(with), [None, Some(9216.0), Some(6952.0), Some(4000.0)]);
    }

    #[test]
    fn an_exabyte_is_refused() {
        assert!(check(1e18).is_err() && reserve(&mut vec![0.0], 1 << 57).is_err());
    }
}
