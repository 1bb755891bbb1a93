//! Tries the examples of changes on a JVM, with each library.

use itertools::Itertools;

use super::Version;
use super::change::Change;
use crate::example::{JvmError, Run, Status};

/// A witness is confirmed if it runs to its end with one library, and its last call throws with the other.
/// The first that is confirmed becomes the one that is shown. One that throws with both may owe that to the arguments
/// that were made up for it, so only one without any speaks against its change.
pub(super) fn confirm(changes: &mut [Change], versions: [&Version; 2]) -> Result<(), JvmError> {
    let [Some(old), Some(new)] = versions.map(|version| version.generator.jvm.as_ref()) else { return Ok(()) };
    let scripts = |side: usize| changes.iter().flat_map(|it| &it.witnesses).map(|it| &it.scripts[side]).collect_vec();
    let (old_runs, new_runs) = (old.run(&scripts(0))?, new.run(&scripts(1))?);
    let mut runs = old_runs.into_iter().zip(new_runs).map(<[Run; 2]>::from);
    for change in changes {
        let failing = change.shift.failing();
        for (witness, runs) in change.witnesses.iter_mut().zip(&mut runs) {
            let script = &mut witness.scripts[failing];
            let with =
                |side: usize, what| Status::Unconfirmed(format!("with the {} library, {what}", ["old", "new"][side]));
            witness.is_refuted =
                !script.has_made_up_values && runs.iter().all(|run| script.status(run) == Status::Confirmed);
            script.example.status = match (script.status(&runs[failing]), &runs[1 - failing]) {
                (Status::Unconfirmed(reason), _) => with(failing, reason),
                (status, Run::Returned) => status,
                (_, other) => with(1 - failing, other.describe()),
            };
        }
        change.witnesses.sort_by_key(|it| (it.scripts[failing].example.status != Status::Confirmed, it.is_refuted));
    }
    Ok(())
}
