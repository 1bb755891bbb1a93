//! How far a long job is: a bar on a terminal, and now and then a line anywhere else.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use jdpi_infer::Progress;
use jdpi_support::text::printable;

use super::output;

const INTERVAL: Duration = Duration::from_secs(10);

pub(super) struct Meter {
    bar: ProgressBar,
    last_line: Mutex<Instant>,
}

impl Default for Meter {
    fn default() -> Meter {
        let style = ProgressStyle::with_template("{prefix} {bar:30} {pos}/{len} {wide_msg}")
            .expect("the template is well-formed");
        Meter { bar: ProgressBar::new(0).with_style(style), last_line: Mutex::new(Instant::now()) }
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
        self.bar.finish_and_clear();
    }
}
