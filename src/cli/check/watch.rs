//! `jdpi check --watch`.
//!
//! It asks for the files' times, and not for events: a clean build replaces the very folder that would be watched, and a
//! folder that is shared with a container often sends none.

use std::path::PathBuf;
use std::thread;
use std::time::{Duration, SystemTime};

use jdpi_check::report::{self, Seen};
use walkdir::WalkDir;

use super::{colours, once};
use crate::cli::arguments::{Check, Environment};
use crate::cli::{Conclusion, Failure, output};

const PAUSE: Duration = Duration::from_millis(100);

/// Each file of the inputs, with its size and the time of its last change.
type Snapshot = Vec<(PathBuf, u64, Option<SystemTime>)>;

/// It ends only if the first check cannot be done. A later failure is likely a build that is under way.
pub(super) fn run(options: &Check, environment: &Environment) -> Result<Conclusion, Failure> {
    let (mut seen, mut checked) = (Seen::default(), snapshot(options));
    let mut check = || once(options, environment, |it| output::print(&report::changes(it, &mut seen, colours())));
    check()?;
    let mut last = checked.clone();
    loop {
        thread::sleep(PAUSE);
        let now = snapshot(options);
        // A compiler that is still writing is waited for.
        if now != checked && now == last {
            checked.clone_from(&now);
            if let Err(failure) = check() {
                output::message("error", &failure);
            }
        }
        last = now;
    }
}

fn snapshot(options: &Check) -> Snapshot {
    let entries = options.inputs.iter().flat_map(|input| WalkDir::new(input).follow_links(true)).flatten();
    let files = entries.filter_map(|it| Some((it.path().to_owned(), it.metadata().ok().filter(|it| it.is_file())?)));
    let mut snapshot: Snapshot = files.map(|(path, file)| (path, file.len(), file.modified().ok())).collect();
    snapshot.sort();
    snapshot
}
