//! Random programs, checked and then run. `JDPI_TEST_SEED` chooses them.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use itertools::Itertools;
use proptest::prelude::Rng;
use proptest::test_runner::TestRng;

use super::{findings, random};
use crate::support::run::Run;
use crate::support::{JDK17, java};

const PROGRAMS: usize = 150;
const STEPS: usize = 12;

/// `L` is a list and `I` an iterator. A line has at most one call that can break the protocol.
const DIRECT: &[&str] = &[
    "L.add(\"x\");",
    "L.add(\"y\"); I = L.listIterator();",
    "L.add(\"z\"); L.add(\"z\"); I = L.listIterator();",
    "I = L.listIterator();",
    "L.clear();",
    "L.remove(\"x\");",
    "L = L;",
    "if (I.hasNext()) I.next();",
    "if (I.hasNext()) I.next();",
    "if (I.hasPrevious()) I.previous();",
    "if (!L.isEmpty()) L.remove(0);",
    "I.next();",
    "I.remove();",
    "I.add(\"w\");",
    "while (I.hasNext()) I.next();",
];

/// Steps that take objects out of the analysis' sight, or make it choose.
const INDIRECT: &[&str] = &[
    "kept = L;",
    "L = kept;",
    "kept.add(\"k\");",
    "slots[0] = L;",
    "slots[0].clear();",
    "box.list = L;",
    "L = box.list;",
    "box.grow();",
    "later = () -> box.grow();",
    "later.run();",
    "L = coin() ? L : L;",
    "I = coin() ? I : I;",
    "if (coin()) L.add(\"c\");",
    "L.subList(0, 0).add(\"s\");",
    "for (int round = 0; round < 2; round++) L.add(\"r\");",
    "try { Integer.parseInt(\"?\"); } catch (NumberFormatException e) { L.clear(); }",
];

const PRELUDE: &str = r#"import java.util.*;
public class Walks {
    static List<String> kept;
    static List<?>[] slots = new List<?>[1];
    static Runnable later;
    static int tosses;
    static boolean coin() { return ++tosses % 3 == 0; }
    static void passed(int line) { System.out.println("passed " + line); }
    static class Box { List<String> list = new ArrayList<>(); void grow() { list.add("b"); } }
    public static void main(String[] count) throws Exception {
        for (int walk = 0; walk < Integer.parseInt(count[0]); walk++) {
            kept = new ArrayList<>();
            slots[0] = new ArrayList<>();
            later = () -> { };
            try { Walks.class.getDeclaredMethod("walk" + walk).invoke(null); }
            catch (java.lang.reflect.InvocationTargetException e) {
                for (StackTraceElement frame : e.getCause().getStackTrace())
                    if (frame.getMethodName().startsWith("walk")) System.out.println("threw " + frame.getLineNumber());
            }
        }
    }
"#;

fn program(steps: &[&str], random: &mut TestRng) -> String {
    let mut pick = |count: usize| random.next_u32() as usize % count;
    let mut source = PRELUDE.to_owned();
    for walk in 0..PROGRAMS {
        writeln!(source, "static void walk{walk}() {{ Box box = new Box();").unwrap();
        source += "List<String> l0 = new ArrayList<>(), l1 = new ArrayList<>(); l0.add(\"x\");\n";
        source += "ListIterator<String> i0 = l0.listIterator(), i1 = l1.listIterator();\n";
        for _ in 0..STEPS {
            // A step stays with one list and one iterator, unless it is about choosing.
            let (step, same) = (steps[pick(steps.len())], pick(2));
            let words = step.split_inclusive(|c: char| !c.is_alphanumeric()).map(|word| match word.split_at(1) {
                (hole @ ("L" | "I"), rest) if rest.len() == 1 => {
                    format!(
                        "{}{}{rest}",
                        hole.to_lowercase(),
                        if step.contains("= L;") || step.contains(" ? ") { pick(2) } else { same }
                    )
                }
                _ => word.to_owned(),
            });
            let step = words.collect::<String>();
            writeln!(source, "{step} passed({});", source.lines().count() + 1).unwrap();
        }
        source += "}\n";
    }
    source + "}\n"
}

/// The shares of the throwing lines that are errors, and of the passing lines that have no finding.
fn judge(steps: &[&str]) -> (usize, usize) {
    let source = program(steps, &mut random());
    let classes = java::compile(&[("Walks.java".into(), source.clone())].into());
    let log = java::java(&JDK17, Some(&classes)).args(["Walks", &PROGRAMS.to_string()]).succeeds();
    let lines = |word| log.lines().filter_map(|row| row.strip_prefix(word)?.parse().ok()).collect::<BTreeSet<usize>>();
    let (passed, threw) = (lines("passed "), lines("threw "));
    assert!(
        passed.len() > PROGRAMS && threw.len() > PROGRAMS / 3,
        "{} lines passed and {} threw",
        passed.len(),
        threw.len()
    );

    let levels: BTreeMap<usize, String> =
        findings(&classes).into_iter().map(|finding| (finding.call.line, finding.level)).collect();
    let is_error = |line: &&usize| levels.get(line).is_some_and(|level| level == "error");
    let walk_up_to = |&line: &usize| {
        source
            .lines()
            .take(line)
            .collect_vec()
            .into_iter()
            .rev()
            .take_while(|it| !it.starts_with("static"))
            .collect_vec()
            .into_iter()
            .rev()
            .join("\n")
    };
    assert_eq!(threw.iter().find(|line| !levels.contains_key(line)).map(walk_up_to), None, "a failure was missed");
    // A guarded call may be an error on a line that passes, since the JVM need not reach it.
    let is_guarded = |&&line: &&usize| source.lines().nth(line - 1).unwrap().contains("(i");
    assert_eq!(
        passed.iter().filter(|line| !is_guarded(line)).find(is_error).map(walk_up_to),
        None,
        "an error is false"
    );
    // So may a warning be, and on a line after a toss of the coin, which another run would decide otherwise.
    let is_warning = |line: &&usize| levels.get(line).is_some_and(|level| level == "warning");
    let warned = passed.iter().filter(|line| !is_guarded(line)).filter(is_warning).map(walk_up_to);
    assert_eq!({ warned }.find(|walk| !walk.contains("coin()")), None, "a warning is false");
    let clean = passed.iter().filter(|line| !levels.contains_key(line)).count();
    (100 * threw.iter().filter(is_error).count() / threw.len(), 100 * clean / passed.len())
}

#[test]
fn direct_use_is_judged_soundly_and_mostly_for_certain() {
    let (certain, clean) = judge(DIRECT);
    assert!(certain >= 80 && clean >= 90, "{certain}% certain, {clean}% clean");
}

#[test]
fn use_through_fields_arrays_and_lambdas_is_judged_soundly() {
    let (certain, clean) = judge(&[DIRECT, INDIRECT].concat());
    assert!(certain >= 40 && clean >= 75, "{certain}% certain, {clean}% clean");
}
