//! How findings read: their names for things, their labels and their repairs.

use jdpi_jvm::testing::write;
use tempfile::TempDir;

use super::{Finding, check_as, findings, findings_of, sources_of};
use crate::support::run::Run;
use crate::support::{JDK17, java, project};

/// The findings of a package of `tests/clients`, with its sources at hand.
fn of_package(package: &str) -> Vec<Finding> {
    findings_of(check_as("json", &java::compile(&sources_of(package))).arg("--sources").arg(project("tests/clients")))
}

/// Each case is the line of a finding in a class, its message up to the exception, and its help.
#[track_caller]
fn assert_reads(findings: &[Finding], class: &str, cases: &[(usize, &str, &str)]) {
    for &(line, message, help) in cases {
        let finding = findings.iter().find(|it| it.call.class == class && it.call.line == line).unwrap();
        assert!(finding.message.starts_with(message), "{class}:{line}: {}", finding.message);
        assert_eq!(finding.help.as_deref(), Some(help), "{class}:{line}");
    }
}

#[test]
fn the_text_labels_the_failing_call_its_cause_and_the_calls_between() {
    let mut check = check_as("text", &java::compile(&sources_of("clients")));
    let clients = project("tests/clients");
    let text = check.arg("--sources").arg(&clients).arg("--root").arg(&clients).succeeds();
    let direct = "
warning[stale-iterator]: `names` changed during this loop, so `next()` throws ConcurrentModificationException
  --> clients/Flow.java:12:28
   |
12 |         for (String name : names) { // warning: arraylist-itr-not-sync
   |                            ^^^^^ the next round fails here
13 |             if (name.isEmpty()) {
14 |                 names.remove(name); // cause
   |                 ------------------ after this change
   |
   = help: `Iterator.remove()` keeps the iterator usable
";
    let to_the_cause = "
19 |             drop(topic);
   |             ----------- this call leads to `topics.remove()`
";
    let to_the_failure = "
31 |         return take(it);
   |                -------- it fails in this call
";
    for part in [direct, to_the_cause, to_the_failure, "\nFor more about a rule, run `jdpi explain "] {
        assert!(text.contains(part), "{part}\nis not in:\n{text}");
    }
}

#[test]
fn the_repair_of_an_iterator_fits_its_cause() {
    let (found, in_loop) = (of_package("clients"), " changed during this loop, so `next()` throws");
    let copy = |name: &str| format!("loop over a copy of `{name}`, or make the change after the loop");
    assert_reads(&found, "clients.Flow", &[(61, &format!("`numbers`{in_loop}"), &copy("numbers"))]);
    // The helper that removes has no iterator.
    assert_reads(&found, "clients.Helpers", &[(18, &format!("`topics`{in_loop}"), &copy("topics"))]);
    let explicit = "`names` changed after `it` was made, so `it.next()` throws";
    let cases = [
        (16, explicit, "finish with `it` before `names.add()`, or get a new Iterator after it"),
        (20, "", "make the call only when `hasNext()` returns true"),
        (25, "the Iterator needs `next()` first, so `remove()` throws", "call `next()` first"),
    ];
    assert_reads(&found, "clients.Levels", &cases);
}

#[test]
fn what_the_program_has_closed_is_not_repaired_by_a_test() {
    let reorder =
        |call: &str, ty: &str| format!("no call undoes `{call}`; make this call before it, or use a new {ty}");
    let cases = [
        (37, "`db` is closed, so `rows.next()` throws", &*reorder("db.close()", "Connection")),
        (
            56,
            "`rows.next()` returned false, so `getInt()`",
            "make the call only where `rows.next()` has just returned true",
        ),
        (76, "`query` is closed, so `execute()` throws", &*reorder("query.close()", "Statement")),
    ];
    assert_reads(&of_package("clients"), "clients.Queries", &cases);
}

#[test]
fn the_help_for_a_result_names_its_cursor_or_its_statement() {
    let second = |call: &str| {
        format!(
            "one Statement serves one ResultSet at a time; finish with `orders` before `statement.{call}()`, or use a second Statement"
        )
    };
    let cases = [
        (
            12,
            "the ResultSet needs `next()` first, so `getInt()` throws SQLException",
            "call `next()` first, and go on only if it returns true",
        ),
        (19, "", &*second("executeQuery")),
        (26, "", &*second("executeUpdate")),
        (30, "`hasPrevious()` is false", "make the call only when `hasPrevious()` returns true"),
    ];
    assert_reads(&of_package("advice"), "advice.Results", &cases);
}

#[test]
fn a_note_names_the_call_that_leaves_the_doubt() {
    let help = "loop over a copy of `names`, or call `position()` after the loop";
    assert_reads(
        &of_package("whole"),
        "whole.Fields",
        &[(56, "`position()` may change `names` during this loop", help)],
    );
}

#[test]
fn a_name_comes_from_the_class_or_else_from_the_source() {
    let source = "import java.util.*;
        class Shop {
            final List<String> items = new ArrayList<>();
            void local(List<String> names) { for (String name : names)
                names.add(name); }
            class Inner { void outer() { for (String item : items)
                items.add(item); } }
            Object captured(ArrayList<String> tags) { return new Object() { void run() { for (String tag : tags)
                tags.add(tag); } }; }
        }";
    let (folder, classes) = (TempDir::new().unwrap(), TempDir::new().unwrap());
    let file = write(folder.path(), "Shop.java", source);
    JDK17.tool("javac").args(["-J-XX:TieredStopAtLevel=1", "-d"]).arg(classes.path()).arg(file).succeeds();
    let names = |found: Vec<Finding>| {
        found.iter().filter_map(|it| Some(it.message.split_once(" changed during")?.0.to_owned())).collect::<Vec<_>>()
    };
    assert_eq!(names(findings(classes.path())), ["the collection", "`items`", "`tags`"]);
    let with_sources = findings_of(check_as("json", classes.path()).arg("--sources").arg(folder.path()));
    assert_eq!(names(with_sources), ["`names`", "`items`", "`tags`"]);
}
