//! Random libraries without a spec, and random clients of them, run and then checked. `JDPI_TEST_SEED` chooses them.

use std::collections::BTreeMap;
use std::env;
use std::path::Path;

use itertools::Itertools;
use tempfile::TempDir;

use super::{check, findings_of};
use crate::support::run::Run;
use crate::support::{JDK17, java};

/// So few packages in one check that each group gets the thorough budget.
const FEW: usize = 4;
/// So many that each gets the small one.
const MANY: usize = 20;

/// The number of a package, and a line of its client.
type Place = (usize, usize);

/// The known false warnings among the thousand packages, with each budget. Each blames a call on a path that the
/// discovered predicates do not rule out.
const FP_WITH_FEW: &[Place] = &[(530, 66), (530, 74), (556, 53), (790, 25)];
const FP_WITH_MANY: &[Place] =
    &[(73, 60), (83, 72), (83, 82), (97, 85), (216, 31), (379, 51), (790, 25), (909, 77), (963, 7)];

/// The level of each finding, from one check for each batch of clients.
fn levels(folder: &Path) -> BTreeMap<Place, String> {
    let mut levels = BTreeMap::new();
    for batch in folder.join("clients").read_dir().unwrap() {
        for finding in findings_of(check(&batch.unwrap().path()).arg("--classpath").arg(folder.join("library"))) {
            let package = finding.call.class.trim_start_matches('c').trim_end_matches(".Client").parse().unwrap();
            levels.insert((package, finding.call.line), finding.level);
        }
    }
    levels
}

/// The source of a package, and that of its client up to the line.
fn listing(folder: &Path, (package, line): Place) -> String {
    let text = |prefix: &str| java::sources(&folder.join(format!("sources/{prefix}{package}"))).into_values().join("");
    format!("{}{}", text("p"), text("c").lines().take(line).join("\n"))
}

/// The shares of the throwing calls that are errors, and of the returning calls that have no finding.
/// The `known` calls have a false warning with the first seed, and no others may.
fn judge(count: usize, batch: usize, known: &[Place]) -> (usize, usize) {
    let seed = env::var("JDPI_TEST_SEED").unwrap_or_else(|_| "1".to_owned());
    let known = if seed == "1" { known } else { &[] };
    let work = TempDir::new().unwrap();
    let (folder, numbers) = (work.path(), [seed, count.to_string(), batch.to_string()]);
    let log = java::java(&JDK17, None).arg("packages.Packages").arg(folder).args(numbers).succeeds();
    let places = |word: &str| -> Vec<Place> {
        let rows = log.lines().filter_map(|row| row.strip_prefix(word)?.split_once(' '));
        rows.map(|(package, line)| (package.parse().unwrap(), line.parse().unwrap())).collect()
    };
    let (passed, threw) = (places("passed "), places("threw "));
    assert!(passed.len() > count && threw.len() > count, "{} calls passed and {} threw", passed.len(), threw.len());

    let levels = levels(folder);
    let is_clean = |place: &&Place| !levels.contains_key(*place);
    let is_error = |place: &&Place| levels.get(*place).is_some_and(|level| level == "error");
    if let Some(&place) = threw.iter().find(is_clean) {
        panic!("the failure of the last call was missed:\n{}", listing(folder, place));
    }
    // A walk has no branches, so a warning on a call that returns is as false as an error.
    let alarms = passed.iter().filter(|place| levels.get(*place).is_some_and(|level| level != "note")).collect_vec();
    if let Some(&&place) = alarms.iter().find(|place| is_error(place) || !known.contains(place)) {
        panic!(
            "these calls have a false error or warning: {alarms:?}\nOne is the last here:\n{}",
            listing(folder, place)
        );
    }
    let (certain, clean) = (threw.iter().filter(is_error).count(), passed.iter().filter(is_clean).count());
    (100 * certain / threw.len(), 100 * clean / passed.len())
}

#[test]
fn random_packages_are_judged_soundly_and_mostly_for_certain() {
    let (certain, clean) = judge(MANY, MANY, &[]);
    assert!(certain >= 50 && clean >= 80, "{certain}% certain, {clean}% clean");
}

#[test]
fn a_change_past_the_public_methods_is_allowed_for() {
    let files = [
        (
            "Lamp",
            "package lib; public class Lamp { boolean lit;
            public void light() { if (lit) throw new IllegalStateException(); lit = true; } }",
        ),
        (
            "Timer",
            "package lib; public class Timer { private final Lamp lamp; private boolean stopped;
            public Timer(Lamp lamp) { this.lamp = lamp; }
            public void start() { if (stopped) throw new IllegalStateException(); lamp.light(); }
            public void stop() { stopped = true; lamp.lit = false; } }",
        ),
        (
            "Gate",
            "package lib; public class Gate { private boolean open;
            public Runnable opener() { return () -> open = true; }
            public void pass() { if (!open) throw new IllegalStateException(); } }",
        ),
        (
            "Client",
            "import lib.*; class Client {
            void wrapped() { Lamp lamp = new Lamp(); Timer timer = new Timer(lamp); timer.start(); timer.stop();
                lamp.light(); }
            void handedOut() { Gate gate = new Gate(); gate.opener().run();
                gate.pass(); } }",
        ),
    ];
    let classes = java::compile(&files.map(|(name, text)| (format!("{name}.java").into(), text.to_owned())).into());
    let findings = findings_of(check(&classes.join("Client.class")).arg("--classpath").arg(&classes));
    let on_line = |line| findings.iter().filter(|it| it.call.line == line).map(|it| &*it.level).collect_vec();
    assert_eq!([on_line(3), on_line(5)], [["note"], ["note"]]);
}

/// It takes several minutes.
#[test]
fn slow_a_thousand_random_packages_are_judged_soundly_with_either_budget() {
    for (batch, least, known) in [(FEW, (75, 90), FP_WITH_FEW), (MANY, (50, 85), FP_WITH_MANY)] {
        let (certain, clean) = judge(1000, batch, known);
        assert!(certain >= least.0 && clean >= least.1, "{certain}% certain, {clean}% clean in batches of {batch}");
    }
}
