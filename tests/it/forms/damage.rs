//! A damaged class, and a run that is cut short.

use std::{fs, io};

use jdpi_jvm::testing::Assembler;

use super::{CLEAN, Desk, Files, SOURCES, archive, classes, file, files_in, findings, marks, partial_report};
use crate::support::java::compile;
use crate::support::run::{Run, jdpi};

/// `Helper.touch` and `Base.inherited` leave the set alone, which only their code shows.
const CALLERS: &str = "package app;
import set.*;
class Helper { static void touch(Set set) {} }
class Base { final void inherited(Set set) {} }
class Main extends Base {
    int helped() { Set set = new Set(); set.add(1); Iterator it = set.iterator(); Helper.touch(set); return it.next(); }
    int derived() { Set set = new Set(); set.add(1); Iterator it = set.iterator(); inherited(set); return it.next(); }
}";

/// The report on `CALLERS`, after a change to its class files.
fn check_callers(code: i32, replace: impl FnOnce(&mut Files)) -> serde_json::Value {
    let mut sources = SOURCES.clone();
    sources.insert("Main.java".into(), CALLERS.into());
    let mut files = files_in(&compile(&sources));
    files.retain(|path, _| path.starts_with("app/"));
    replace(&mut files);
    let desk = Desk::new();
    desk.write("app.jar", archive(files));
    serde_json::from_str(&desk.check("app.jar --classpath set.jar --fail-on never").exits_with(code).out).unwrap()
}

#[test]
fn nothing_that_depends_on_a_damaged_class_is_called_safe() {
    assert_eq!(check_callers(0, |_| ())["summary"]["safe"], 2);
    for (class, line) in [("Helper", 6), ("Base", 7)] {
        let report = check_callers(2, |files| files.get_mut(&format!("app/{class}.class")).unwrap().truncate(60));
        assert_eq!(marks(&report), [(line, "note".to_owned())].into());
        assert_eq!(report["summary"]["safe"], 1);
        let skipped = format!("app.jar: cannot read class app.{class}: the class file is truncated");
        assert_eq!(report["summary"]["skipped"], serde_json::json!([skipped]));
    }
}

#[test]
fn a_cyclic_hierarchy_ends_and_proves_nothing() {
    let report = check_callers(0, |files| {
        files.extend([file("app/Base.class", Assembler::new("app/Base", "app/Main").finish())])
    });
    assert_eq!(marks(&report), [(7, "note".to_owned())].into());
}

#[test]
fn an_entry_with_damaged_data_spares_the_others() {
    let desk = Desk::new();
    let mut bytes = archive(
        [file("shop/Other.class", Assembler::new("shop/Other", "java/lang/Object").finish())]
            .into_iter()
            .chain(classes("shop", "")),
    );
    bytes[60] ^= 0xFF;
    desk.write("shop.jar", bytes);
    let report = partial_report(&mut desk.check("shop.jar --classpath set.jar"));
    assert_eq!(findings(&report), findings(&CLEAN));
    assert!(report["summary"]["skipped"][0].as_str().unwrap().starts_with("shop.jar: cannot read class shop.Other: "));
}

#[test]
fn a_truncated_input_fails_the_run_until_it_is_excluded() {
    let desk = Desk::new();
    desk.write("more/shop/Cut.class", &Assembler::new("shop/Cut", "java/lang/Object").finish()[..20]);
    let check = |options| desk.check(&format!("shop.jar more --classpath set.jar --fail-on never {options}"));
    partial_report(&mut check("--write-baseline base.json"));
    assert!(!desk.path("base.json").exists());
    check("--exclude shop.Cut").succeeds();

    let sarif = desk.run(jdpi([]), "check shop.jar more --no-bundled --no-discover --format sarif").exits_with(2).out;
    let invocation = &serde_json::from_str::<serde_json::Value>(&sarif).unwrap()["runs"][0]["invocations"][0];
    assert_eq!(invocation["executionSuccessful"], false);
    let text = "skipped: more: cannot read class shop.Cut: the class file is truncated";
    let notification = serde_json::json!({"level": "error", "message": {"text": text}});
    assert_eq!(invocation["toolExecutionNotifications"][0], notification);
}

/// At the limit on the size of a file, a write kills the process or, if that signal is ignored, fails.
#[cfg(unix)]
#[test]
fn a_kill_or_a_full_disk_leaves_earlier_outputs_whole() {
    let desk = Desk::new();
    let (report, baseline) = (desk.write("out/report.json", "earlier"), desk.write("out/base.json", "earlier"));
    for (output, blocks) in [("-o out/report.json", 1), ("--write-baseline out/base.json", 0)] {
        let check = desk.check(&format!("shop.jar --classpath set.jar {output}"));
        let before = files_in(&desk.path("out"));
        let message = super::after(&format!("trap '' XFSZ; ulimit -f {blocks}"), &check).exits_with(2).err;
        assert!(message.contains("error: cannot write out/"), "{message}");
        assert_eq!(files_in(&desk.path("out")), before);

        let check = desk.check(&format!("shop.jar --classpath set.jar --no-cache {output}"));
        assert_eq!(super::after(&format!("ulimit -c 0 -f {blocks}"), &check).output().unwrap().status.code(), None);
    }
    assert_eq!([report, baseline].map(|file| fs::read_to_string(file).unwrap()), ["earlier"; 2]);
    assert_eq!(desk.report("shop.jar --classpath set.jar"), *CLEAN);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_standard_output_is_an_error() {
    let full = fs::File::options().write(true).open("/dev/full").unwrap();
    let message = Desk::new().check("shop.jar --classpath set.jar").stdout(full).exits_with(2).err;
    assert!(message.contains("error: cannot write the output: No space left"), "{message}");
}

#[test]
fn closed_pipes_leave_the_exit_code_to_the_findings() {
    let (desk, closed) = (Desk::new(), || io::pipe().unwrap().1);
    let message = desk.check("shop.jar --classpath set.jar").stdout(closed()).exits_with(1).err;
    assert!(!message.contains("error"), "{message}");
    desk.check("shop.jar --classpath set.jar").stdout(closed()).stderr(closed()).exits_with(1);
}
