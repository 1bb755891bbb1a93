//! Libraries that have no spec.

use std::fs;
use std::sync::LazyLock;

use itertools::Itertools;
use jdpi_jvm::testing::{compile, jar, write};
use serde_json::Value;
use tempfile::TempDir;

use crate::support::FIXTURES;
use crate::support::run::{Run, jdpi};

const DOOR: &str = "package house;
public class Door {
    private boolean open;
    public void open() { open = true; }
    public void close() { open = false; }
    public boolean isOpen() { return open; }
    public void pass() { if (!open) throw new IllegalStateException(\"shut\"); }
}
";

const POINT: &str = "package house;
public class Point {
    private int x;
    public void move(int by) { if (by < 0) throw new IllegalArgumentException(); x += by; }
}
";

const GUEST: &str = "package house;
class Guest {
    static void wrong() { Door door = new Door(); door.open(); door.close(); door.pass(); }
    static void right(Door door) { if (door.isOpen()) door.pass(); }
}
";

static HOUSE: LazyLock<TempDir> =
    LazyLock::new(|| compile(&[("house/Door.java", DOOR), ("house/Point.java", POINT), ("house/Guest.java", GUEST)]));

fn infer_set(options: &[&str]) -> String {
    jdpi(["infer", "--internals", "--package", "set"]).arg(&*FIXTURES).args(options).succeeds()
}

#[test]
fn the_overview_has_a_line_for_each_rule() {
    let text = infer_set(&[]);
    let overview = text.lines().take(4).map(str::trim).collect_vec();
    assert!(overview[0].starts_with("1 protocol found"), "{text}");
    assert_eq!(overview[1], "set.Set");
    assert!(overview[2].starts_with("ConcurrentModificationException when an Iterator is not"), "{text}");
    assert_eq!(overview[3], "NoSuchElementException when an Iterator is not `hasNext`");
    assert!(text.contains("- remove on another Iterator of its Set"), "{text}");
}

#[test]
fn a_check_of_an_argument_is_no_protocol() {
    let text = jdpi(["infer", "--internals"]).arg(HOUSE.path()).succeeds();
    assert!(text.starts_with("1 protocol found in 3 classes\n  house.Door\n"), "{text}");
    assert!(!text.contains("Point"), "{text}");
}

#[test]
fn the_discovered_spec_gives_the_same_dpi() {
    let folder = TempDir::new().unwrap();
    let spec = folder.path().join("set.yaml");
    fs::write(&spec, infer_set(&["--format", "spec"])).unwrap();
    let without_spec = |json: String| {
        let mut dpi: Value = serde_json::from_str(&json).unwrap();
        dpi["spec"].take();
        dpi
    };
    let fed_back = infer_set(&["--format", "json", "--spec", spec.to_str().unwrap()]);
    assert_eq!(without_spec(fed_back), without_spec(infer_set(&["--format", "json"])));
}

#[test]
fn several_dpis_go_in_one_file_that_verifies() {
    let json = |threads| jdpi(["infer", "--format", "json", "--threads", threads]).arg(&*FIXTURES).succeeds();
    let mut stored: Value = serde_json::from_str(&json("1")).unwrap();
    assert_eq!(json("1"), json("4"));
    let names = stored["dpis"].as_array().unwrap().iter().map(|dpi| &dpi["spec"]["name"]).collect_vec();
    assert_eq!(names, ["jdbc.Connection", "set.Set"]);

    let folder = TempDir::new().unwrap();
    let file = folder.path().join("all.json");
    fs::write(&file, stored.to_string()).unwrap();
    jdpi(["verify"]).arg(&file).arg(&*FIXTURES).exits_with(0);

    stored["dpis"][1]["mappings"].as_array_mut().unwrap().pop();
    fs::write(&file, stored.to_string()).unwrap();
    jdpi(["verify"]).arg(&file).arg(&*FIXTURES).exits_with(1);
}

#[test]
fn check_discovers_the_programs_own_protocols() {
    let cache = TempDir::new().unwrap();
    let check = |options: &[&str], code| {
        let mut command = jdpi(["check", "--format", "json", "--cache"]);
        let printed = command.arg(cache.path()).arg(HOUSE.path()).args(options).exits_with(code);
        serde_json::from_str::<Value>(&printed.out).unwrap()["findings"].take()
    };
    assert_eq!(check(&["--no-discover"], 0).as_array().unwrap().len(), 0);
    let findings = check(&[], 1);
    let [finding] = &findings.as_array().unwrap()[..] else { panic!("{findings}") };
    assert_eq!(finding["level"], "error");
    assert!(finding.to_string().contains("wrong"), "{finding}");
    assert_eq!(check(&[], 1), findings);
}

fn infer_with(spec: &str, format: &str) -> String {
    let folder = TempDir::new().unwrap();
    jdpi(["infer", "--internals", "--format", format, "--spec"])
        .arg(write(folder.path(), "partial.yaml", spec))
        .arg(&*FIXTURES)
        .succeeds()
}

#[test]
fn a_spec_that_only_lists_classes_is_completed() {
    let completed = infer_with("format: 1\npackage: set\nclasses:\n  Set:\n", "spec");
    assert!(completed.contains("  set.Iterator:\n    references: ["), "{completed}");
    assert!(completed.contains("hasNext: "), "{completed}");
    let as_it_is = "format: 1\npackage: set\ndiscover: false\nclasses:\n  Set:\n";
    assert_eq!(infer_with(as_it_is, "spec"), as_it_is);
}

#[test]
fn a_completed_spec_keeps_its_names_and_keys() {
    let partial = "format: 1\npackage: set\ndiscover: true\nerrors: [java.util.NoSuchElementException]\nclasses:\n  Set:\n    predicates: {bare: size == 0}\n";
    let text = infer_with(partial, "text");
    assert!(text.contains("NoSuchElementException when an Iterator is not `hasNext`"), "{text}");
    assert!(text.contains("bare") && !text.contains("ConcurrentModificationException"), "{text}");
}

#[test]
fn a_guessed_invariant_is_never_assumed() {
    let tank = "public class Tank {
        private int level;
        public void set(int to) { level = to; }
        public void drain() { if (level == 0) throw new IllegalStateException(); }
    }";
    let (classes, folder) = (compile(&[("Tank.java", tank)]), TempDir::new().unwrap());
    let partial = folder.path().join("tank.yaml");
    fs::write(&partial, "format: 1\nclasses:\n  Tank:\n").unwrap();
    let spec = jdpi(["infer", "--format", "spec", "--spec"]).arg(partial).arg(classes.path()).succeeds();
    assert!(spec.contains("negativeLevel: level < 0") && !spec.contains("invariants"), "{spec}");
}

#[test]
fn a_call_past_the_effort_is_approximated() {
    let meter = "public class Meter {
        private boolean on, sealed;
        private int total;
        public void seal() { sealed = true; }
        public void read() { if (!on) throw new IllegalStateException(); }
        public void start(int load) { on = true; settle(load); }
        private void settle(int load) {
            for (int i = 0; i < load; i++) { total += i * load; if (total % 7 == 3) total -= load; else if (total > 99) total /= 2; }
            if (total > load && total < -load) on = false;
        }
    }";
    let classes = compile(&[("Meter.java", meter)]);
    let spec = "format: 1\nguess: false\neffort: 0\nclasses:\n  Meter:\n    predicates: {on: on, sealed: sealed}\n";
    let spec = write(classes.path(), "meter.yaml", spec);
    let mappings = jdpi(["infer", "--format", "mappings", "--spec"]).arg(spec).arg(classes.path()).succeeds();
    let start = mappings.split_once("Meter.start(int)\n  on callee: Meter{!on, !sealed}").expect(&mappings).1;
    let start = start.split("  on callee").next().unwrap();
    assert!(start.contains("then callee: Meter{on, !sealed}") && !start.contains(", sealed}"), "{start}");
}

#[test]
fn a_library_can_ship_its_spec() {
    let class = |name: &str| fs::read(HOUSE.path().join(format!("house/{name}.class"))).unwrap();
    let folder = TempDir::new().unwrap();
    let program = write(folder.path(), "guest.jar", jar(&[("house/Guest.class", &class("Guest"))]));
    let check = |spec: &str, code| {
        let entries = [("house/Door.class", &class("Door")[..]), ("META-INF/jdpi/door.yaml", spec.as_bytes())];
        let library = write(folder.path(), "door.jar", jar(&entries));
        let mut check = jdpi(["check", "--no-cache", "--no-discover", "--format=json", "--classpath"]);
        check.arg(library).arg(&program).exits_with(code)
    };
    let spec = "format: 1\nclasses:\n  house.Door:\n    predicates: {ajar: open}\n";
    assert!(check(spec, 1).out.contains("\"rule\": \"door-not-ajar\""));
    assert!(check(&spec.replace("open", "shut"), 0).err.contains("door.jar!/META-INF/jdpi/door.yaml is not used"));
    assert!(check(&format!("{spec}  java.util.ArrayList:\n"), 0).err.contains("a class of another library"));
}

#[test]
fn a_programs_subclass_has_the_state_in_its_librarys_helpers() {
    let library = "package lib;
        public abstract class Service { final Life life = new Life(); public void use() { life.check(); } public void stop() { life.over = true; } }
        class Life { boolean over; void check() { if (over) throw new IllegalStateException(); } }";
    let program =
        "class Mine extends lib.Service {} class Main { void run() { Mine it = new Mine(); it.stop(); it.use(); } }";
    let (classes, apart) = (compile(&[("lib/Service.java", library), ("Main.java", program)]), TempDir::new().unwrap());
    fs::rename(classes.path().join("lib"), apart.path().join("lib")).unwrap();
    let mut check = jdpi(["check", "--no-cache", "--level", "note", "--classpath"]);
    let printed = check.arg(apart.path()).arg(classes.path()).exits_with(1);
    assert!(printed.out.contains("`it.use()` throws"), "{}", printed.out);
}

#[test]
fn a_large_program_follows_its_most_used_classes_and_notes_the_rest() {
    let class = |number: usize| {
        let again = if number < 5 { "\nit.use();" } else { "" };
        format!(
            "class Once{number} {{ private boolean used; void use() {{ if (used) throw new IllegalStateException(); used = true; }} }}
            class User{number} {{ void run() {{ Once{number} it = new Once{number}(); it.use(); {again} }} }}\n"
        )
    };
    let classes = compile(&[("Many.java", &(0..50).rev().map(class).join(""))]);
    let printed = jdpi(["check", "--no-cache", "--no-bundled", "--level", "note"]).arg(classes.path()).exits_with(1);
    assert_eq!(printed.err.matches("dpi: ").count(), 32, "{}", printed.err);
    let count = |start: &str| printed.out.lines().filter(|line| line.starts_with(start)).count();
    assert_eq!((count("error["), count("note[state-not-followed]")), (5, 18), "{}", printed.out);
}

#[test]
fn a_class_that_a_library_hides_behind_its_interface_gets_a_note() {
    let library = "public interface Digest {
        java.util.function.Supplier<Digest> MAKER = () -> new Once();
        void finish();
        int size();
    }
    class Once implements Digest {
        private boolean done;
        public void finish() { if (done) throw new IllegalStateException(); done = true; }
        public int size() { return 1; }
    }";
    let user = "class User { void run() { Digest it = Digest.MAKER.get();\nit.finish();\nit.size(); } }";
    let (classes, folder) = (compile(&[("Digest.java", library), ("User.java", user)]), TempDir::new().unwrap());
    let program = folder.path().join("User.class");
    fs::rename(classes.path().join("User.class"), &program).unwrap();
    let mut check = jdpi(["check", "--no-cache", "--no-bundled", "--level", "note", "--classpath"]);
    let text = check.arg(classes.path()).arg(folder.path()).exits_with(1).out;
    let notes = text.lines().filter(|line| line.starts_with("note[")).collect_vec();
    assert!(matches!(notes[..], [note] if note.contains("`it.finish()` may fail for a state of the Digest")), "{text}");
}

#[test]
fn a_library_whose_classes_all_make_each_other_is_searched_in_bounds() {
    let operators = (0..150).map(|number| format!("public Flow op{number}() {{ return new Op{number}(this); }}"));
    let classes = (0..150).map(|number| {
        format!(
            "class Op{number} extends Flow {{ final Flow source; Op{number}(Flow source) {{ this.source = source; }} }}"
        )
    });
    let source = "public class Source extends Flow {
        private boolean done;
        public void finish() { if (done) throw new IllegalStateException(); done = true; }
    }";
    let flow = format!("public abstract class Flow {{ {} }} {}", { operators }.join("\n"), { classes }.join("\n"));
    let library = compile(&[("Flow.java", &flow), ("Source.java", source)]);
    let text = jdpi(["infer", "--internals", "--class", "Source"]).arg(library.path()).succeeds();
    assert!(text.contains("IllegalStateException when a Source is `done`"), "{text}");
}

#[test]
fn a_sentinel_may_be_a_constant_of_another_package() {
    let cell = "package cells; public class Cell {
        private Object value;
        public void drop() { value = marks.Mark.GONE; }
        public void read() { if (value == marks.Mark.GONE) throw new IllegalStateException(); }
    }";
    let library =
        compile(&[("cells/Cell.java", cell), ("marks/Mark.java", "package marks; public enum Mark { GONE }")]);
    let text = jdpi(["infer", "--internals"]).arg(library.path()).succeeds();
    assert!(text.starts_with("1 protocol found") && text.contains("value == GONE"), "{text}");
}
