//! Tries the examples of changes on a JVM, with each library.

use itertools::Itertools;

use super::Version;
use super::change::{Change, Witness};
use crate::example::{Jvm, JvmError, Run, Status};

/// The first witness that is confirmed becomes the one that is shown. If none is, that may be the fault of the values
/// that were made up for it, so the spares are tried.
pub(super) fn confirm(changes: &mut [Change], versions: [&Version; 2]) -> Result<(), JvmError> {
    let [Some(old), Some(new)] = versions.map(|version| version.generator.jvm.as_ref()) else { return Ok(()) };
    try_witnesses(changes, [old, new])?;
    for change in changes.iter_mut().filter(|change| change.example().status != Status::Confirmed) {
        change.witnesses.append(&mut change.spares);
    }
    try_witnesses(changes, [old, new])
}

/// Runs those that have not been run. One is confirmed if it runs to its end with one library, and its last call throws
/// with the other.
fn try_witnesses(changes: &mut [Change], [old, new]: [&Jvm; 2]) -> Result<(), JvmError> {
    let all = changes.iter_mut().flat_map(|change| {
        let failing = change.shift.failing();
        change.witnesses.iter_mut().map(move |witness| (witness, failing))
    });
    let open = all.filter(|(it, failing)| it.scripts[*failing].example.status == Status::NotRun).collect_vec();
    let scripts = |side: usize| open.iter().map(|(it, _)| &it.scripts[side]).collect_vec();
    let (old_runs, new_runs) = (old.run(&scripts(0))?, new.run(&scripts(1))?);
    for ((Witness { scripts, ends_early, .. }, failing), runs) in
        open.into_iter().zip(old_runs.into_iter().zip(new_runs).map(<[Run; 2]>::from))
    {
        *ends_early = matches!(runs[failing], Run::Threw(line, _) if line + 1 < scripts[failing].example.lines.len());
        let with =
            |side: usize, what| Status::Unconfirmed(format!("with the {} library, {what}", ["old", "new"][side]));
        scripts[failing].example.status = match (scripts[failing].status(&runs[failing]), &runs[1 - failing]) {
            (Status::Unconfirmed(reason), _) => with(failing, reason),
            (status, Run::Returned) => status,
            (_, other) => with(1 - failing, other.describe()),
        };
    }
    for Change { shift, witnesses, .. } in changes {
        witnesses.sort_by_key(|it| it.scripts[shift.failing()].example.status != Status::Confirmed);
    }
    Ok(())
}
