//! The protocols of single classes, from the value analysis.

use std::fs;
use std::path::Path;

use itertools::Itertools;
use jdpi_jvm::testing::compile;
use serde_json::Value;
use tempfile::TempDir;

use crate::support::run::{Run, jdpi};

const LIBRARY: [(&str, &str); 2] = [
    (
        "doc/Writer.java",
        "package doc;
        public class Writer {
            private int[] stack = new int[4];
            private int depth;
            private void push(int kind) {
                if (depth == stack.length) stack = java.util.Arrays.copyOf(stack, 2 * depth);
                stack[depth++] = kind;
            }
            private void pop(int kind) {
                if (depth == 0 || stack[depth - 1] != kind) throw new IllegalStateException();
                depth--;
            }
            public void beginList() { push(1); }
            public void beginMap() { push(2); }
            public void endList() { pop(1); }
            public void endMap() { pop(2); }
        }",
    ),
    (
        "doc/Sink.java",
        "package doc;
        public interface Sink {
            static Sink open() { return new Hidden(); }
            void put();
            void close();
        }
        class Hidden implements Sink {
            private int flags;
            public void put() { if ((flags & 4) != 0) throw new IllegalStateException(); }
            public void close() { flags |= 4; }
        }",
    ),
];

const USER: &str = "class User {
    void nest() { doc.Writer out = new doc.Writer(); out.beginList(); out.beginMap(); out.endMap();
        out.endMap(); }
    void balanced() { doc.Writer out = new doc.Writer(); out.beginList(); out.beginMap(); out.endMap(); out.endList(); }
    void late() { doc.Sink sink = doc.Sink.open(); sink.put(); sink.close();
        sink.put(); }
}";

fn compiled() -> (TempDir, TempDir) {
    apart(compile(&[LIBRARY[0], LIBRARY[1], ("User.java", USER)]))
}

/// The library's folder, and one with the user alone.
fn apart(library: TempDir) -> (TempDir, TempDir) {
    let user = TempDir::new().unwrap();
    fs::rename(library.path().join("User.class"), user.path().join("User.class")).unwrap();
    (library, user)
}

/// The level, line and rule of each finding in the user.
fn findings(library: &Path, inputs: &[&Path]) -> Vec<String> {
    let mut check =
        jdpi(["check", "--no-cache", "--no-bundled", "--level", "note", "--fail-on", "never", "--format", "json"]);
    let report: Value = serde_json::from_str(&check.arg("--classpath").arg(library).args(inputs).succeeds()).unwrap();
    let own = report["findings"].as_array().unwrap().iter().filter(|it| it["call"]["class"] == "User");
    own.map(|it| format!("{} {} {}", it["level"].as_str().unwrap(), it["call"]["line"], it["rule"].as_str().unwrap()))
        .sorted()
        .collect()
}

#[test]
fn a_stack_of_states_and_a_mask_behind_a_factory_are_read() {
    let (library, user) = compiled();
    let found = findings(library.path(), &[user.path()]);
    let [stack, mask] = &found[..] else { panic!("{found:?}") };
    assert!(stack.starts_with("error 3 writer-") && mask.starts_with("error 6 sink-"), "{found:?}");
}

#[test]
fn a_verdict_is_the_same_beside_unrelated_inputs() {
    let gates = (0..60).map(|number| {
        format!(
            "class Gate{number} {{ private boolean shut; void shut() {{ shut = true; }}
                void pass() {{ if (shut) throw new IllegalStateException(); }} }}
            class Guest{number} {{ void visit(Gate{number} gate) {{ gate.pass(); gate.pass(); gate.shut(); }} }}"
        )
    });
    let (unrelated, (library, user)) = (compile(&[("Gates.java", &gates.collect::<String>())]), compiled());
    let alone = findings(library.path(), &[user.path()]);
    assert_eq!(alone.len(), 2);
    assert_eq!(findings(library.path(), &[unrelated.path(), user.path()]), alone);
}

#[test]
fn a_hidden_iterator_is_followed_through_its_own_interface() {
    let cursor = "package doc; public interface Cursor extends java.util.Iterator<String> {
            static Cursor open() { return new Once(); } String peek(); }
        class Once implements Cursor { private boolean done;
            public boolean hasNext() { return !done; }
            public String peek() { if (done) throw new java.util.NoSuchElementException(); return \"\"; }
            public String next() { peek(); done = true; return \"\"; } }";
    let user = "class User { void late() { doc.Cursor it = doc.Cursor.open(); it.next(); it.peek(); } }";
    let (library, user) = apart(compile(&[("doc/Cursor.java", cursor), ("User.java", user)]));
    let found = findings(library.path(), &[user.path()]);
    assert!(matches!(&found[..], [only] if only.starts_with("error 1 cursor-")), "{found:?}");
}

#[test]
fn the_state_of_an_argument_decides_what_a_call_leaves() {
    let part = "package doc; public class Part { private int kind = 1;
        public void markAsNote() { kind = 7; } public boolean isNote() { return kind == 7; } }";
    let book = "package doc; public class Book { private boolean open;
        public void begin(Part part) { open = !part.isNote(); }
        public void spoil(Part part) { part.markAsNote(); open = !part.isNote(); }
        public void end() { if (!open) throw new IllegalStateException(); } }";
    let user = "import doc.*; class User {
        void plain() { Book book = new Book(); book.begin(new Part()); book.end(); }
        void note() { Book book = new Book(); Part part = new Part(); part.markAsNote(); book.begin(part); book.end(); }
        void unknown(Part part) { Book book = new Book(); book.begin(part); book.end(); }
        void changed() { Book book = new Book(); book.spoil(new Part()); book.end(); } }";
    let (library, user) = apart(compile(&[("doc/Part.java", part), ("doc/Book.java", book), ("User.java", user)]));
    let found = findings(library.path(), &[user.path()]);
    let places = found.iter().map(|it| it.rsplit_once(' ').unwrap().0).collect_vec();
    assert_eq!(places, ["error 3", "note 4", "note 5"]);
}

#[test]
fn the_rules_of_a_stack_are_named_after_calls() {
    let text = jdpi(["infer", "--class", "Writer"]).arg(compiled().0.path()).succeeds();
    let expected = "Writer: after `beginMap()` [writer-after-beginmap]
  After `Writer.beginMap`, the Writer is in this state.
  `endList` then throws IllegalStateException.";
    assert!(text.contains(expected) && !text.contains("depth"), "{text}");
}

#[test]
fn a_helper_that_comes_and_goes_is_followed_while_it_is_known() {
    let source = "public class Printer {
        static final class Level { final Level outer; final int kind;
            Level(Level outer, int kind) { this.outer = outer; this.kind = kind; }
            boolean isList() { return kind == 1; } }
        private Level level = new Level(null, 0);
        public void begin() { level = new Level(level, 1); }
        public void end() { if (!level.isList()) throw new IllegalStateException(); level = level.outer; } }";
    let text = jdpi(["infer", "--class", "Printer"]).arg(compile(&[("Printer.java", source)]).path()).succeeds();
    assert!(text.contains("Printer: before `begin()`") && text.contains("`end` then throws"), "{text}");
    assert!(!text.contains("after `end()`"), "{text}");
}

#[test]
fn what_was_found_can_be_edited_as_a_spec_and_verified() {
    let (library, folder) = compiled();
    let [spec, dpi] = ["writer.yaml", "writer.json"].map(|name| folder.path().join(name));
    let text = jdpi(["infer", "--class", "Writer", "--format", "spec"]).arg(library.path()).succeeds();
    assert!(text.contains("analysis: values") && text.contains("stack[depth - 1] == "), "{text}");

    fs::write(&spec, text.replace("depthIsZero", "atTop")).unwrap();
    let rules = jdpi(["infer", "--internals", "--spec"]).arg(&spec).arg(library.path()).arg("-o").arg(&dpi).succeeds();
    assert!(rules.contains("atTop"), "{rules}");
    assert!(
        jdpi(["verify"]).arg(&dpi).arg(library.path()).succeeds().contains("allows for all that the bytecode does")
    );

    fs::write(&spec, text.replace("depth == 0", "height == 0")).unwrap();
    let error = jdpi(["infer", "--spec"]).arg(&spec).arg(library.path()).exits_with(2).err;
    assert!(error.contains("cannot follow `height == 0`"), "{error}");
}

#[test]
fn a_class_whose_guard_is_not_read_is_listed_with_the_reason() {
    let tag = "public class Tag { private String name = \"\"; public void rename(String to) { name = to; }
        public void print() { if (name.startsWith(\"#\")) throw new IllegalStateException(); } }";
    let library = compile(&[("Tag.java", tag)]);
    let text = jdpi(["infer"]).arg(library.path()).succeeds();
    assert!(text.contains("`Tag.print` can throw IllegalStateException, and jdpi could not tell when"), "{text}");
    let text = jdpi(["infer", "--internals"]).arg(library.path()).succeeds();
    assert!(text.contains("Tag: print may throw IllegalStateException, as it tests `name`"), "{text}");
}

#[test]
fn the_standard_streams_are_not_null() {
    let log = "public class Log { public void print() { if (System.out == null) throw new IllegalStateException(); } }";
    let text = jdpi(["infer"]).arg(compile(&[("Log.java", log)]).path()).succeeds();
    assert!(!text.contains("always throws"), "{text}");
}
