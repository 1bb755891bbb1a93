//! A check after an edit keeps the verdicts that the edit cannot change, and prints what a first check would.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;

use itertools::Itertools;
use proptest::prelude::Rng;
use proptest::test_runner::TestRng;

use super::{CART, Project, assert_has, files_in, library_jar};
use crate::clients::random;
use crate::support::java::{compile, sources};
use crate::support::project;
use crate::support::run::{Run, jdpi};

const CLASSES: usize = 8;
const VERSIONS: usize = 4;
const EDITS: usize = 60;

/// `@` is any class of the program. Each method has a set `s`, and an iterator `i` over it.
const STATEMENTS: &[&str] = &[
    "s.add(1);",
    "if (i.hasNext()) i.next();",
    "if (i.hasNext()) i.next();",
    "i = s.iterator();",
    "s = @.shared;",
    "s = @.pick(s);",
    "@.shared = s;",
    "@.touch(s);",
    "@.touch(@.shared);",
    "@.advance(i);",
    "new @().visit(s, i);",
    "@.last = new @(); @.last.kept = s;",
    "@.last.kept.add(2);",
    "@.hook.run();",
    "{ Set t = s; @.hook = () -> t.add(3); }",
    "if (@.flag) s.add(4);",
    "@.flag = true;",
    "@.last.visit(s, i);",
    "{ @ own = new @(); own.kept = s; ((Base) own).kept.add(5); }",
    "{ @.flag = false; if (@.flag) s.add(6); }",
    "",
    "",
];

fn check(project: &Project) -> Command {
    let options = "--spec set.yaml --no-bundled --level note --fail-on never --calls --format json";
    project.run(&format!("target/classes --classpath set.jar {options}"))
}

fn below(random: &mut TestRng, limit: usize) -> usize {
    random.next_u32() as usize % limit
}

/// Its versions differ in what they override and hide, too.
fn class(random: &mut TestRng, number: usize) -> String {
    let mut body = |length| {
        let mut statement = || {
            let text = STATEMENTS[below(random, STATEMENTS.len())];
            text.replace('@', &format!("C{}", below(random, CLASSES)))
        };
        (0..length).map(|_| statement()).join("\n")
    };
    let [pick, touch, advance, visit, main] = [1, 1, 1, 3, 5].map(&mut body);
    let visit = format!("void visit(Set s, Iterator i) {{\n{visit}\n}}");
    let [visit, field, volatile] =
        [&*visit, "Set kept;", "volatile"].map(|it| if below(random, 2) == 0 { it } else { "" });
    format!(
        "package shop; import set.*;
        public class C{number} extends Base {{
            static Set shared = new Set(); static Runnable hook; static C{number} last; static {volatile} boolean flag; {field}
            static Set pick(Set s) {{ Iterator i = s.iterator();\n{pick}\nreturn s; }}
            static void touch(Set s) {{ Iterator i = s.iterator();\n{touch}\n}}
            static void advance(Iterator i) {{ Set s = new Set();\n{advance}\n}}
            {visit}
            public void main() {{ Set s = new Set(); s.add(0); Iterator i = s.iterator();\n{main}\ni.next(); }}
        }}"
    )
}

/// Each is a whole program. The library of the last one does not count its changes.
fn versions(random: &mut TestRng) -> Vec<PathBuf> {
    let version = |version| {
        let mut files = sources(&project("fixtures/set"));
        if version + 1 == VERSIONS {
            files.values_mut().for_each(|text| *text = text.replace("sver++;", ""));
        }
        files.extend((0..CLASSES).map(|number| (format!("C{number}.java").into(), class(random, number))));
        files.insert(
            "Base.java".into(),
            "package shop; import set.*; class Base { Set kept; void visit(Set s, Iterator i) { } }".into(),
        );
        compile(&files)
    };
    (0..VERSIONS).map(version).collect()
}

#[test]
fn after_random_edits_the_report_is_that_of_a_first_check() {
    let (project, mut random) = (Project::new("package shop; class Cart { }"), random());
    let versions = versions(&mut random);
    for (name, bytes) in files_in(&versions[0].join("shop")) {
        project.write(&format!("target/classes/shop/{name}"), bytes);
    }
    let (mut reports, mut reuses) = (Vec::new(), 0);
    for edit in 0..EDITS {
        let (version, number) = (&versions[below(&mut random, VERSIONS)], below(&mut random, CLASSES));
        let (file, target) = (format!("shop/C{number}.class"), project.path("target/classes"));
        match below(&mut random, 16) {
            0 => _ = fs::remove_file(target.join(file)),
            1 => project.write("set.jar", library_jar(version)),
            2 => {
                // The other classes go on naming the old one.
                let mut bytes = fs::read(version.join(&file)).unwrap();
                let old = format!("shop/C{number}");
                let places = bytes.windows(old.len()).positions(|it| it == old.as_bytes()).collect_vec();
                places.into_iter().for_each(|at| bytes[at + "shop/".len()] = b'D');
                fs::write(target.join(format!("shop/D{number}.class")), bytes).unwrap();
                _ = fs::remove_file(target.join(file));
            }
            _ => _ = fs::copy(version.join(&file), target.join(file)).unwrap(),
        }
        let start = Instant::now();
        let first = check(&project).arg("--no-cache").succeeds();
        if edit % 5 == 4 {
            let time = start.elapsed().mul_f64(below(&mut random, 100) as f64 / 100.0);
            let mut killed = check(&project).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
            std::thread::sleep(time);
            killed.kill().and_then(|()| killed.wait()).unwrap();
        }
        let later = check(&project).exits_with(0);
        assert_eq!(later.out, first, "after edit {edit}");
        reuses += usize::from(later.err.contains("still hold"));
        reports.push(first);
    }
    assert!(reuses > EDITS / 4 && reports.iter().unique().count() > EDITS / 2, "{reuses} checks kept verdicts");
}

#[test]
fn an_edit_of_a_helper_changes_the_verdicts_of_its_callers_alone() {
    let program = |code| {
        let user = "class User { void run() { Set s = new Set(); s.add(1); Iterator i = s.iterator(); Helper.look(s); i.next(); } }";
        format!("{CART} {user} class Helper {{ static void look(Set s) {{ {code} }} }}")
    };
    let project = Project::new(&program(""));
    let before = check(&project).exits_with(0);
    project.build(&program("s.add(2);"));
    let after = check(&project).exits_with(0);
    assert_has(&after.err, &["cache: the verdicts in 2 of 3 methods still hold"]);
    assert_eq!([errors(&before.out), errors(&after.out)], [1, 2]);
}

#[test]
fn a_new_override_changes_the_verdicts_of_code_that_stays_the_same() {
    let program = |member| {
        let user = "class User { void run() { Set s = new Set(); s.add(1); Iterator i = s.iterator(); Base b = new Sub(); b.look(s); i.next(); } }";
        let others = "class Base { void look(Set s) { s.add(2); } }";
        format!("{CART} {user} {others} class Sub extends Base {{ {member} }}")
    };
    let project = Project::new(&program(""));
    let before = check(&project).exits_with(0);
    project.build(&program("void look(Set s) { }"));
    let after = check(&project).exits_with(0);
    assert_has(&after.err, &["cache: the verdicts in 2 of 3 methods still hold"]);
    assert_eq!([errors(&before.out), errors(&after.out)], [2, 1]);
}

#[test]
fn a_new_class_costs_only_the_verdicts_that_it_bears_on() {
    let program = |more| {
        let user = "class User { void run(Base b) { Set s = new Set(); s.add(1); Iterator i = s.iterator(); b.look(s); i.next(); } }";
        format!("{CART} {user} class Base {{ void look(Set s) {{ s.add(2); }} }} {more}")
    };
    let project = Project::new(&program(""));
    let before = check(&project).exits_with(0);
    project.build(&program("class Apart { }"));
    assert_has(&check(&project).exits_with(0).err, &["cache: the verdicts in 3 of 3 methods still hold"]);
    project.build(&program("class Sub extends Base { void look(Set s) { } }"));
    let after = check(&project).exits_with(0);
    assert_has(&after.err, &["cache: the verdicts in 2 of 3 methods still hold"]);
    assert_eq!([errors(&before.out), errors(&after.out)], [2, 1]);
}

#[test]
fn the_exception_of_a_given_protocol_counts_when_its_class_is_deleted() {
    let project = Project::new(
        "package shop;
        class Shut extends IllegalStateException { }
        public class Cart {
            private boolean closed;
            public Cart() { }
            public void close() { closed = true; }
            public void read() throws java.io.IOException { if (closed) throw new Shut(); }
        }
        class User {
            void run() throws Exception { Cart cart = new Cart(); cart.close(); try { cart.read(); } catch (java.io.IOException e) { cart.read(); } }
        }",
    );
    jdpi(["infer", "target/classes", "--class", "shop.Cart", "-o", "cart.json"])
        .current_dir(project.path(""))
        .succeeds();
    let check = || check(&project).args(["--dpi", "cart.json"]).succeeds();
    let before = check();
    fs::remove_file(project.path("target/classes/shop/Shut.class")).unwrap();
    assert_eq!([errors(&before), errors(&check())], [1, 2]);
}

/// A program with protocols of its own. Each `«a¦b»` is one of its choices.
const DOORS: &str = "package shop;
    class Door {
        boolean open = true; int stamp; «¦final» Latch latch = new Latch();
        public void close() { «open = false;¦Helper.shut(this);¦latch.drop();¦» }
        public void use() { «if (!open) throw new IllegalStateException();¦Helper.need(open);¦latch.test();¦» }
        public void change() { «stamp++;¦stamp++;¦» }
        public Key key() { return «new Key(this)¦Helper.cut(this)¦null»; }
        void reopen() { «open = true;¦» }
        «void spare() { }¦»
    }
    class Latch {
        private boolean down;
        public void drop() { «down = true;¦» }
        public void test() { «if (down) throw new IllegalStateException();¦Helper.need(!down);¦» }
    }
    class Key {
        final Door door; final int stamp;
        Key(Door door) { this.door = door; stamp = door.stamp; }
        public void turn() { «if (stamp != door.stamp) throw new IllegalStateException();¦door.use();¦» }
    }
    class Helper {
        static void shut(Door door) { «door.open = false;¦door.stamp++;¦» }
        static void need(boolean holds) { «if (!holds) throw new IllegalStateException();¦» }
        static Key cut(Door door) { return «new Key(door)¦null»; }
    }
    class Janitor { void visit(Door door) { «door.open = true;¦door.reopen();¦door.stamp = 0;¦door.latch.drop();¦» } }
    class Guest {
        void enter() { Door door = new Door(); «door.close();¦» «new Janitor().visit(door);¦» door.use(); }
        void unlock() { Door door = new Door(); Key key = door.key(); «door.change();¦door.close();¦» «key.turn();¦key.turn();¦» }
    }";

#[test]
fn after_random_edits_of_its_own_protocols_the_report_is_that_of_a_first_check() {
    let (project, mut random) = (Project::new("package shop; class Cart { }"), random());
    let mut version = || {
        let pieces = DOORS.split(['«', '»']).map(|piece| piece.split('¦').collect_vec());
        let text: String = pieces.map(|choices| choices[below(&mut random, choices.len())]).collect();
        files_in(&compile(&[("Doors.java".into(), text)].into()).join("shop")).into_iter().collect_vec()
    };
    let versions = (0..2 * VERSIONS).map(|_| version()).collect_vec();
    let install = |(name, bytes): &(String, Vec<u8>)| project.write(&format!("target/classes/shop/{name}"), bytes);
    // The other classes are missing at first.
    versions[0].iter().filter(|it| !["Janitor.class", "Helper.class", "Key.class"].contains(&&*it.0)).for_each(install);
    let reports = (0..EDITS).map(|edit| {
        let files = &versions[below(&mut random, versions.len())];
        install(&files[below(&mut random, files.len())]);
        let first = check(&project).arg("--no-cache").succeeds();
        assert_eq!(check(&project).succeeds(), first, "after edit {edit}");
        first
    });
    assert!(reports.unique().count() > EDITS / 10);
}

#[test]
fn a_protocol_is_inferred_again_only_for_code_that_it_has_read() {
    let program = |before: &str, guard: &str| {
        let door = format!(
            "public void close() {{ closed = true; }} public void use() {{ if ({guard}) throw new IllegalStateException(); }}"
        );
        let guest = "class Guest { void enter() { Door door = new Door(); door.close(); door.use(); } }";
        format!(
            "package shop; class Door {{ private boolean closed; {door} }} class Guide {{ Door door; void show() {{ {before} door.use(); }} }} {guest}"
        )
    };
    let project = Project::new(&program("", "closed"));
    assert_has(&check(&project).exits_with(0).err, &["shop.Door (inferred)"]);
    project.build(&format!("\n\n{}", program("System.gc();", "closed")));
    let moved = check(&project).exits_with(0);
    assert_has(&moved.err, &["shop.Door (cached)"]);
    project.build(&program("System.gc();", "!closed"));
    let turned = check(&project).exits_with(0);
    assert_has(&turned.err, &["shop.Door (inferred)"]);
    assert_eq!([errors(&moved.out), errors(&turned.out)], [1, 0]);
}

fn errors(report: &str) -> usize {
    report.matches(r#""level": "error""#).count()
}
