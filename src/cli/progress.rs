//! How far a long job is: a bar on a terminal, and now and then a line anywhere else.

use std::sync::{Mutex, Once, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use jdpi_support::progress::Progress;
use jdpi_support::text::printable;

use super::output;

/// A quicker job shows no bar.
const DELAY: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_secs(10);

pub(super) struct Meter {
    bar: ProgressBar,
    shows: Once,
    last_line: Mutex<Instant>,
}

impl Default for Meter {
    fn default() -> Meter {
        let style = ProgressStyle::with_template("{prefix} {bar:30} {pos}/{len} {wide_msg}")
            .expect("the template is well-formed");
        Meter {
            bar: ProgressBar::hidden().with_style(style),
            shows: Once::new(),
            last_line: Mutex::new(Instant::now()),
        }
    }
}

impl Meter {
    pub(super) fn clear(&self) {
        self.bar.finish_and_clear();
    }
}

impl Progress for Meter {
    fn begin(&self, stage: &str, steps: usize) {
        self.bar.set_prefix(stage.to_owned());
        self.bar.set_position(0);
        self.bar.set_length(steps as u64);
    }

    fn step(&self, name: &str) {
        self.bar.set_message(printable(name).into_owned());
        self.bar.inc(1);
        if self.bar.elapsed() >= DELAY {
            self.shows.call_once(|| self.bar.set_draw_target(ProgressDrawTarget::stderr()));
        }
        let mut last_line = self.last_line.lock().unwrap_or_else(PoisonError::into_inner);
        if self.bar.is_hidden() && last_line.elapsed() >= INTERVAL {
            *last_line = Instant::now();
            let (done, all) = (self.bar.position(), self.bar.length().unwrap_or_default());
            output::message("progress", &format!("{done} of {all} {}", self.bar.prefix()));
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.clear();
    }
}
