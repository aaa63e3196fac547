//! The progress line, and Ctrl-C.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use varineq::Progress;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// The seconds between two updates of the line.
const INTERVAL: f64 = 0.2;

/// An observer that draws the progress line, if `visible` and standard error is a terminal, and
/// stops the solve at Ctrl-C. A second Ctrl-C ends the program at once.
pub fn observer(visible: bool) -> impl FnMut(&Progress<'_>) -> ControlFlow<()> + Send {
    // If no handler can be set, or one is set already, Ctrl-C keeps the meaning that it has.
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    });
    let line = if visible { ProgressBar::new_spinner() } else { ProgressBar::hidden() };
    let line =
        line.with_style(ProgressStyle::default_spinner()).with_finish(ProgressFinish::AndClear);
    let mut due = INTERVAL;
    move |progress| {
        let record = progress.record;
        if record.seconds >= due {
            due = record.seconds + INTERVAL;
            line.set_message(format!(
                "{}: iteration {}, measure {:.1e}, {:.1} s",
                progress.method.name(),
                record.iteration,
                record.measure,
                record.seconds
            ));
            line.tick();
        }
        if INTERRUPTED.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
