//! When a change is certain, and what a run on a JVM can say against it.

use std::path::PathBuf;

use jdpi_jvm::testing::write;
use serde_json::Value;
use tempfile::TempDir;

use super::{changes, diff, headlines, report};
use crate::support::java::{Sources, compile};
use crate::support::run::{Run, jdpi};

fn library(members: &str) -> PathBuf {
    let source = format!("package shop; import java.io.*; public class Rack {{ {members} }}");
    compile(&Sources::from([("shop/Rack.java".into(), source)]))
}

fn indexed(body: &str) -> PathBuf {
    library(&format!(
        "private int size; public void add() {{ size++; }} public int get(int index) {{ {body} return index; }}"
    ))
}

const BOUNDS: &str = "if (index < 0 || index >= size) throw new IndexOutOfBoundsException();";

/// The DPIs of two libraries. Only the second tells an empty rack from others.
fn coarse_and_fine(folder: &TempDir, libraries: [PathBuf; 2]) -> [PathBuf; 2] {
    [(0, "{}"), (1, "{predicates: {empty: size == 0}}")].map(|(side, rack)| {
        let spec = format!("{{format: 1, discover: false, classes: {{shop.Rack: {rack}}}}}");
        let (spec, file) = (write(folder.path(), "rack.yaml", spec), folder.path().join(format!("{side}.json")));
        jdpi(["infer", "--spec"]).args([&spec, &libraries[side]]).arg("-o").arg(&file).succeeds();
        file
    })
}

#[test]
fn a_finer_view_of_a_bad_argument_is_no_certain_change() {
    let folder = TempDir::new().unwrap();
    let [coarse, fine] = coarse_and_fine(&folder, [indexed(BOUNDS), indexed(BOUNDS)]);
    for mut command in [diff(&coarse, &fine), diff(&fine, &coarse)] {
        let headlines = headlines(&report(&mut command, 0));
        assert!(headlines.iter().all(|line| line.starts_with("possibly-")), "{headlines:?}");
        assert!(headlines.iter().any(|line| line.ends_with("unless it throws with both")), "{headlines:?}");
    }
}

#[test]
fn a_bad_argument_that_may_throw_with_both_is_no_change() {
    let (folder, fill) = (TempDir::new().unwrap(), "public Rack(int count) { size = count; }");
    let members = format!("private int size; {fill} public int get(int index) {{ {BOUNDS} return index; }}");
    let [coarse, fine] = coarse_and_fine(&folder, [library(&members), library(&members)]);
    assert_eq!(headlines(&report(&mut diff(&coarse, &fine), 0)), [""; 0]);
}

#[test]
fn a_bad_argument_after_an_answer_that_no_run_gives_is_no_change() {
    // Each version hides from the analysis that one of the two methods is idle on an empty rack.
    let version = |trim: &str, has: &str| {
        library(&format!(
            "private int size; public void add() {{ size++; }} public int get(int index) {{ {BOUNDS} return index; }}
            public void trim() {{ size = {trim}; }} public boolean has(int key) {{ return {has}; }}"
        ))
    };
    let libraries =
        [version("Integer.bitCount(size)", "size > 0 && key > 0"), version("size", "Integer.bitCount(size) > key")];
    let folder = TempDir::new().unwrap();
    let spec = "{format: 1, discover: false, classes: {shop.Rack: {predicates: {empty: size == 0}}}}";
    let spec = write(folder.path(), "rack.yaml", spec);
    let headlines = headlines(&report(diff(&libraries[0], &libraries[1]).arg("--spec").arg(spec), 0));
    assert_eq!(headlines, [""; 0]);
}

#[test]
fn a_new_test_of_an_argument_breaks_a_call_that_always_returned() {
    let folder = TempDir::new().unwrap();
    let [old, new] = coarse_and_fine(&folder, [indexed(""), indexed(BOUNDS)]);
    diff(&old, &new).exits_with(1);
}

/// The two versions of a rack whose `read` gains a test of `closed`.
fn closable(members: &str) -> [PathBuf; 2] {
    ["", "if (closed) throw new IOException();"].map(|test| {
        library(&format!(
            "private boolean closed; {members}
            public void close() throws IOException {{ closed = true; source.close(); }}
            public int read() throws IOException {{ {test} return source.read(); }}"
        ))
    })
}

/// The one change between them, after a run on a JVM.
fn confirmed([old, new]: &[PathBuf; 2], code: i32) -> Value {
    let report = report(diff(old, new).arg("--confirm"), code);
    let [change] = changes(&report) else { panic!("{report:#}") };
    change.clone()
}

#[test]
fn a_wrapper_that_starts_to_refuse_is_shown_around_a_stream_that_does_not() {
    // The stream that jdpi makes up elsewhere throws once it is closed.
    let wraps = "private final InputStream source; public Rack(InputStream source) { this.source = source; }";
    let versions = closable(wraps);
    assert!(diff(&versions[0], &versions[1]).exits_with(1).out.contains("new Rack(new InputStream() {"));
    let change = confirmed(&versions, 1);
    assert_eq!([&change["kind"], &change["example"]["status"]], ["breaking", "confirmed"]);
    assert!(change["example"]["java"].as_str().unwrap().contains("new Rack(new InputStream() {"), "{change:#}");
}

#[test]
fn a_wrapper_with_a_buffer_of_its_own_may_have_refused_before() {
    let buffers =
        "private final InputStream source; public Rack(InputStream in) { source = new BufferedInputStream(in); }";
    let [old, new] = closable(buffers);
    diff(&old, &new).exits_with(0);
}

#[test]
fn an_example_without_arguments_can_refute_a_break() {
    let owns = "private final InputStream source = new InputStream[] {InputStream.nullInputStream()}[0];";
    let change = confirmed(&closable(owns), 0);
    assert_eq!(change["kind"], "possibly-breaking");
    assert_eq!(change["example"]["reason"], "with the old library, line 3 threw IOException");
}

#[test]
fn a_break_is_certain_even_if_its_example_lacks_an_argument() {
    let [old, new] = closable(
        "public static final class Source { private Source() {} void close() {} int read() { return 0; } }
        private final Source source; public Rack(Source source) { this.source = source; }",
    );
    for options in [&[][..], &["--confirm"]] {
        let report = report(diff(&old, &new).args(options), 1);
        let [change] = changes(&report) else { panic!("{report:#}") };
        assert_eq!([&change["kind"], &change["old"], &change["new"]], ["breaking", "safe", "fails"]);
        assert!(change["example"]["java"].as_str().unwrap().contains("needs a real Rack.Source"), "{change:#}");
    }
}

#[test]
fn a_method_that_is_always_refused_breaks_only_a_call_that_is_known_to_return() {
    let refusing = library("public int size(Runnable task) { throw new UnsupportedOperationException(); }");
    diff(&library("public int size(Runnable task) { return 0; }"), &refusing).exits_with(1);
    let text = diff(&library("public int size(Runnable task) { task.run(); return 0; }"), &refusing).succeeds();
    assert!(text.contains("Could not tell: 1 possible change."), "{text}");
}
