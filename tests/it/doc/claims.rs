//! What a rule or a finding says of causes, tests and ways out is true of the class.

use std::path::PathBuf;
use std::sync::LazyLock;

use itertools::Itertools;
use serde_json::Value;

use crate::support::java::{Sources, compile};
use crate::support::run::{Run, jdpi};

/// Each class with its members.
const CLASSES: [(&str, &str); 7] = [
    (
        "Deal",
        "private int stage;
        public boolean isActive() { return stage == 1; }
        public boolean isDone() { return stage == 2; }
        public void begin() { if (stage != 0) throw new IllegalStateException(); stage = 1; }
        public void commit() { if (stage != 1) throw new IllegalStateException(); stage = 2; }
        public void rollback() { if (stage != 1) throw new IllegalStateException(); stage = 3; }",
    ),
    (
        "Job",
        "private boolean cancelled, done;
        public boolean isCancelled() { return cancelled; }
        public void cancel() { cancelled = true; }
        public void finish() { done = true; }
        public void step() { if (cancelled || done) throw new IllegalStateException(); }",
    ),
    (
        "Duplex",
        "private boolean in, out;
        public void listen() { in = true; }
        public void dial() { out = true; }
        public void receive() { if (!in) throw new IllegalStateException(); }
        public void send() { if (!out) throw new IllegalStateException(); }",
    ),
    (
        "Door",
        "private boolean locked, gone;
        public void lock() { locked = true; }
        public void unlock() { locked = false; }
        public void destroy() { gone = true; locked = false; }
        public void open() { if (locked) throw new IllegalStateException(); }
        public void paint() { if (gone) throw new IllegalStateException(); }",
    ),
    (
        "Fuse",
        "private boolean blown;
        public void blow() { blown = true; }
        public void use() { if (blown) { blown = false; throw new IllegalStateException(); } }",
    ),
    (
        "Valve",
        "private boolean shut, primed;
        public void shut() { shut = true; primed = false; }
        public void prime() { primed = true; }
        public void kick() { if (primed) shut = false; }
        public void pour() { if (shut) throw new IllegalStateException(); }",
    ),
    (
        "Pen",
        "private boolean filled; private final int[] nibs = new int[2]; private int nib;
        public void fill() { filled = true; }
        public void turn() { nib = (nib + 1) % 2; nibs[nib] = nibs[1 - nib] * 7 + 1; }
        public void write() { if (!filled || nibs[nib] % 3 == 0) throw new IllegalStateException(); }",
    ),
];

fn sources(package: &str, classes: &[(&str, &str)]) -> Sources {
    let source = |(name, members): &(&str, &str)| {
        (format!("{package}/{name}.java").into(), format!("package {package}; public class {name} {{ {members} }}"))
    };
    classes.iter().map(source).collect()
}

static LIBRARY: LazyLock<PathBuf> = LazyLock::new(|| compile(&sources("shop", &CLASSES)));
static RULES: LazyLock<String> = LazyLock::new(|| jdpi(["infer"]).arg(&*LIBRARY).succeeds());

/// The text of a rule, on one line.
#[track_caller]
fn rule(name: &str) -> String {
    let rule = RULES.split("\n\n").find(|it| it.contains(&format!("[{name}]")));
    rule.unwrap_or_else(|| panic!("no {name} in\n{}", *RULES)).split_whitespace().join(" ")
}

#[track_caller]
fn assert_says(name: &str, passages: &[&str]) {
    let rule = rule(name);
    assert!(passages.iter().all(|it| rule.contains(it)), "{rule}");
}

#[test]
fn a_getter_names_only_the_states_that_it_shows() {
    assert_says("job-cancelled", &["After `Job.cancel`, the Job is cancelled."]);
    for name in ["deal-after-commit", "job-after-finish"] {
        assert!(!rule(name).contains("Test for it"), "{}", rule(name));
    }
    assert!(!RULES.contains("isDone"), "{}", *RULES);
}

#[test]
fn a_way_out_says_which_calls_it_helps() {
    assert_says(
        "duplex-before-dial",
        &["For `receive`, the way out is `listen`.", "For `send`, the way out is `dial`."],
    );
    assert_says("door-after-lock", &["The way out is `unlock`."]);
    // Only a new one can begin.
    assert_says("deal-not-active", &["The way out can be `begin`."]);
}

#[test]
fn a_call_with_a_guard_that_was_not_read_has_no_way_out() {
    // A pen that has only been filled still throws.
    assert!(!rule("pen-still-new").contains("way out"), "{}", rule("pen-still-new"));
}

#[test]
fn a_state_is_final_only_if_no_sequence_of_calls_ends_it() {
    assert_says("job-after-finish", &["None of its methods undoes this"]);
    for name in ["fuse-after-blow", "valve-after-shut"] {
        assert!(!rule(name).contains("undoes"), "{}", rule(name));
    }
}

#[test]
fn the_name_of_a_finding_leads_to_the_rule_that_it_breaks() {
    for (finding, rule) in [("deal-before-begin", "[deal-not-active]"), ("deal-after-begin", "[deal-active]")] {
        let text = jdpi(["explain", finding]).arg(&*LIBRARY).succeeds();
        assert!(text.lines().next().unwrap().ends_with(rule), "{text}");
    }
}

#[test]
fn a_finding_offers_no_cure_that_fails_and_denies_none_that_works() {
    let user = "void deal() { Deal deal = new Deal(); deal.begin(); deal.rollback(); deal.commit(); }
        void fuse() { Fuse fuse = new Fuse(); fuse.blow(); fuse.use(); }";
    let classes = compile(&sources("shop", &[CLASSES[0], CLASSES[4], ("User", user)]));
    let report = jdpi(["check", "--format", "json", "--no-cache"]).arg(classes).exits_with(1).out;
    let report: Value = serde_json::from_str(&report).unwrap();
    let helps = report["findings"].as_array().unwrap().iter().map(|it| it["help"].as_str().unwrap()).collect_vec();
    let wanted = [
        "make this call before `deal.rollback()`, or use a new Deal",
        "make this call before `fuse.blow()`, or use a new Fuse",
    ];
    assert_eq!(helps, wanted);
}

#[test]
fn a_finding_says_if_it_is_about_one_subclass() {
    let user = "public void write(java.io.OutputStream out) throws Exception { out.close(); out.write(1); }
        Object zip(java.io.OutputStream out) { return new java.util.zip.ZipOutputStream(out); }";
    let text = jdpi(["check", "--fail-on", "never"]).arg(compile(&sources("shop", &[("User", user)]))).succeeds();
    assert!(text.contains("after `out.close()`, if the class of `out` is ZipOutputStream\n"), "{text}");
}

#[test]
fn no_message_of_a_reference_implementation_is_given_as_a_drivers() {
    let text = jdpi(["explain", "resultset-closed"]).succeeds().split_whitespace().join(" ");
    assert!(text.contains("other methods then throw SQLException. "), "{text}");
}
