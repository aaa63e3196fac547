//! The progress line, and Ctrl-C.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, OnceLock};
use std::time::Instant;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use varineq::Progress;

/// The flag that Ctrl-C sets, from its first use on. A second Ctrl-C ends the program at once.
pub static INTERRUPT: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| {
    let flag = Arc::new(AtomicBool::new(false));
    let set = Arc::clone(&flag);
    // If no handler can be set, Ctrl-C keeps the meaning that it has.
    let _ = ctrlc::set_handler(move || {
        if set.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    });
    flag
});

/// The seconds between two updates of the line.
const INTERVAL: f64 = 0.2;

/// The line. It is cleared once it and all its observers are dropped.
pub struct Line(ProgressBar);

impl Line {
    /// It is drawn if `visible` and standard error is a terminal.
    pub fn new(visible: bool) -> Self {
        let line = if visible { ProgressBar::new_spinner() } else { ProgressBar::hidden() };
        let style = ProgressStyle::with_template("{spinner} {prefix}{wide_msg}")
            .expect("the template is valid");
        Self(line.with_style(style).with_finish(ProgressFinish::AndClear))
    }

    pub fn observer(&self) -> impl FnMut(&Progress<'_>) -> ControlFlow<()> + Send + use<> {
        let (line, mut due) = (self.0.clone(), INTERVAL);
        move |progress| {
            let record = progress.record;
            if record.iteration == 0 {
                due = INTERVAL;
            }
            if record.seconds >= due {
                due = record.seconds + INTERVAL;
                line.set_prefix("");
                line.set_message(format!(
                    "{}: iteration {}, measure {:.1e}, {:.1} s",
                    progress.method.name(),
                    record.iteration,
                    record.measure,
                    record.seconds
                ));
                line.tick();
            }
            ControlFlow::Continue(())
        }
    }

    /// Shows the share of the origins that a round of traffic has searched.
    pub fn pulse(&self) -> impl FnMut(f64) + use<> {
        let (line, mut shown) = (self.0.clone(), Instant::now());
        move |share| {
            if shown.elapsed().as_secs_f64() >= INTERVAL / 2.0 {
                shown = Instant::now();
                line.set_prefix(format!("searching {:3.0}% ", 100.0 * share));
                line.tick();
            }
        }
    }
}

/// The progress of a stack. It is drawn once that has taken a second, if standard error is a terminal.
#[derive(Debug)]
pub struct Count {
    total: usize,
    done: AtomicUsize,
    started: Instant,
    bar: OnceLock<ProgressBar>,
}

impl Count {
    pub fn new(total: usize) -> Self {
        Self { total, done: AtomicUsize::new(0), started: Instant::now(), bar: OnceLock::new() }
    }

    /// Notes problem `k` as done. Threads that all counted would slow tiny problems down, so one counts for a thousandth of all.
    pub fn add(&self, k: usize) {
        let stride = (self.total / 1000).max(1);
        if !k.is_multiple_of(stride) {
            return;
        }
        let done = self.done.fetch_add(stride, Ordering::Relaxed) + 1;
        if self.started.elapsed().as_secs() >= 1 {
            let style = || {
                ProgressStyle::with_template("{wide_bar} {pos}/{len} done, {eta} left")
                    .expect("the template is valid")
            };
            let bar = || {
                ProgressBar::new(self.total as u64)
                    .with_style(style())
                    .with_finish(ProgressFinish::AndClear)
            };
            self.bar.get_or_init(bar).set_position(done as u64);
        }
    }
}
