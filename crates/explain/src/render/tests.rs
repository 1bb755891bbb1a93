use itertools::Itertools;
use jdpi_dpi::cover::toys::{self, Jdbc};
use jdpi_dpi::rule::{Assumption, AssumptionKind, Exit, Failure, Returned};
use jdpi_dpi::{Dpi, samples};

use super::{counter, dot, mappings, text};

/// Compares words, so that it does not matter where lines break.
#[track_caller]
fn assert_says(output: &str, expected: &[&str]) {
    let words = |text: &str| format!(" {} ", text.split_whitespace().join(" "));
    for passage in expected {
        assert!(words(output).contains(&words(passage)), "`{passage}` is not in:\n{output}");
    }
}

#[test]
fn the_protocol_of_a_list_reads_as_java() {
    assert_eq!(text(&samples::list()), include_str!("list.txt").replace("\r\n", "\n"));
}

#[test]
fn rules_follow_references_and_arguments() {
    let expected = [
        "run() throws IllegalStateException if its Label is disposed set(Label)",
        "this gets f = arg0 its old Label becomes disposed if f != null",
        "any number of Viewer@1 (f = null) any number of Label@1: !disposed each with any number of Viewer@2",
        "Thrown by done, run and set on a Viewer that refers to it.
         It becomes `disposed` after done or set on a Viewer that refers to it. Once it is `disposed`, it stays so.",
    ];
    assert_says(&text(&samples::of(toys::viewer_and_label())), &expected);
}

#[test]
fn rules_reach_bystanders_two_references_away() {
    let expected = [
        "close() this becomes closed every ResultSet and Statement of this Connection becomes closed",
        "every other ResultSet of this Statement becomes closed",
        "SQLException when a ResultSet is `closed`",
        "each with at most one ResultSet@2: !closed each with any number of ResultSet@3: closed",
        "- close on it - close on its Connection - close or executeQuery on its Statement",
    ];
    assert_says(&text(&samples::of(toys::jdbc(Jdbc::PAPER))), &expected);
}

/// The text after a change to the first call of a method that returns.
fn text_after(name: &str, change: impl FnOnce(&mut Dpi, usize)) -> String {
    let mut dpi = samples::of(toys::set_and_iterator());
    let call = dpi.transitions.calls.iter().position(|call| {
        dpi.signature.methods[call.methods[0]].name == name && matches!(call.outcomes[0].exit, Exit::Returns(_))
    });
    change(&mut dpi, call.unwrap());
    text(&dpi)
}

#[test]
fn one_bystander_that_stays_makes_an_effect_uncertain() {
    let output = text_after("add", |dpi, call| {
        let broadcast = dpi.transitions.calls[call].outcomes[0].broadcast.unwrap();
        dpi.transitions.broadcasts[broadcast].moves.pop();
    });
    let expected = [
        "every Iterator of this Set may become !sync or mover every Iterator of this Set becomes !sync if empty",
        "It becomes not `sync` after remove on another Iterator of its Set. It may become not `sync` after add on its Set.",
    ];
    assert_says(&output, &expected);
}

#[test]
fn one_bystander_that_recovers_makes_a_state_no_longer_final() {
    const FINAL: &str = "No call makes it `sync` again.";
    assert_says(&text_after("add", |_, _| {}), &[FINAL, "hasNext() returning true shows that it is `mover`."]);
    let output = text_after("add", |dpi, call| {
        let broadcast = dpi.transitions.calls[call].outcomes[0].broadcast.unwrap();
        let moves = &mut dpi.transitions.broadcasts[broadcast].moves;
        let stale = moves.iter_mut().find(|moved| !moved.view[0].label.holds(0)).unwrap();
        stale.destinations[0][0].label.valuation |= 1;
    });
    assert!(!output.contains(FINAL), "{output}");
}

#[test]
fn a_test_that_is_wrong_for_stale_objects_says_so() {
    let mut dpi = samples::of(toys::set_and_iterator());
    for call in dpi.transitions.calls.iter_mut().filter(|c| dpi.signature.methods[c.methods[0]].name == "hasNext") {
        if !call.objects[0].label.holds(0) {
            call.outcomes[0].exit = Exit::Returns(Returned::Boolean(true));
        }
    }
    assert_says(&text(&dpi), &["hasNext() returning true shows that it is `mover`, if sync."]);
}

#[test]
fn assumptions_of_one_kind_share_a_sentence() {
    let mut dpi = samples::of(toys::viewer_and_label());
    let model = |name| Assumption { kind: AssumptionKind::Model, text: format!("`{name}` behaves as its model says.") };
    dpi.caveats.assumptions = vec![model("a.b.C.min"), model("D.max")];
    assert_says(&text(&dpi), &["These methods behave as their models say: C.min, D.max."]);
}

#[test]
fn one_more_outcome_makes_a_result_or_a_return_uncertain() {
    let with_exit = |name, exit| {
        text_after(name, |dpi, call| {
            let outcomes = &mut dpi.transitions.calls[call].outcomes;
            outcomes.push(outcomes[0].clone());
            outcomes[0].exit = exit;
        })
    };
    let either = with_exit("hasNext", Exit::Returns(Returned::Anything));
    assert_says(&either, &["hasNext() returns false if its Set is empty returns true if mover"]);
    let failure =
        Failure { exception: "a.Oops".to_owned(), thrown_in: String::new(), is_incidental: false, message: None };
    assert_says(&with_exit("next", Exit::Fails(failure)), &["may throw Oops if sync && mover"]);
}

#[test]
fn a_change_that_only_a_throw_makes_is_spelled_out() {
    let output = text_after("hasNext", |dpi, call| {
        let outcomes = &mut dpi.transitions.calls[call].outcomes;
        outcomes.push(outcomes[0].clone());
        outcomes[0].exit = Exit::Throws;
        outcomes[0].after[1].label.valuation = 1;
    });
    assert_says(&output, &["hasNext() returns true exactly if mover if it throws, its Set may become empty"]);
}

#[test]
fn every_mapping_is_listed_in_full() {
    let dpi = samples::list();
    let output = mappings(&dpi);
    let listed = output.lines().filter(|line| line.starts_with("    #")).count();
    assert_eq!(listed, dpi.transitions.calls.iter().map(|call| call.outcomes.len()).sum::<usize>());
    let expected = [
        "on callee: List{empty} has no outcome:",
        "returns then callee: List{empty} other objects change by broadcast",
        "calls demo.Sink.accept on arg0 may call demo.Sink.accept on callee.log",
        "every Itr{sync, mover, removable, this$0 = instance0} becomes Itr{!sync, !mover, removable, this$0 = instance0}",
    ];
    assert_says(&output, &expected);
    assert!(output.lines().all(|line| line.chars().count() <= 100));
}

#[test]
fn counters_move_with_what_their_objects_refer_to() {
    let expected = [
        "counter n1 // Label{!disposed}@1 counter n2 // Viewer{f = n1}@2
         counter n3 // Label{disposed}@1 counter n4 // Viewer{f = n3}@2",
        "// new Label() returns new0 add 1 n1 // new0",
        "// Viewer.done() returns guard n1 >= 1 && n2 >= 1
         move 1 n2 -> n0 // callee move 1 n1 -> n3 // scope0 move some n2 -> n4",
        "// Viewer.set(Label) returns guard n1 >= 2 && n2 >= 1 move 1 n1 -> n3 // scope0 move some n2 -> n4",
        "H0 -> E1 // Viewer.run() throws IllegalStateException guard n3 >= 1 && n4 >= 1",
    ];
    assert_says(&counter(&samples::of(toys::viewer_and_label())), &expected);
}

#[test]
fn dot_nests_stars_and_names_roles() {
    let expected = [
        r#"subgraph cluster_2 { label="*"; style=dashed; n1 [label="Label\n!disposed"];
           subgraph cluster_3 { label="*"; style=dashed; n2 [label="Viewer"]; } }"#,
        r#"n2 -> n1 [label="f"];"#,
        r#"[label="scope0: Label\ndisposed","#,
        r#"label="throws IllegalStateException (E1)";"#,
    ];
    assert_says(&dot(&samples::of(toys::viewer_and_label())), &expected);
}

#[test]
fn text_from_class_files_stays_text() {
    const HOSTILE: &str = "\"];\n\u{1b}[2J\u{202e}\\N&lt;";
    let mut dpi = samples::list();
    for class in dpi.signature.classes.values_mut() {
        let predicates = class.predicates.iter_mut().flat_map(|p| [&mut p.name, &mut p.definition]);
        predicates.chain(&mut class.references).chain([&mut class.name]).for_each(|name| name.push_str(HOSTILE));
    }
    dpi.signature.methods.values_mut().for_each(|method| method.name.push_str(HOSTILE));
    dpi.caveats.assumptions[0].text.push_str(HOSTILE);
    for output in [text, mappings, counter, dot].map(|format| format(&dpi)) {
        assert!(!output.contains(['\u{1b}', '\u{202e}']) && output.contains("u{1b}[2J"));
    }
    let graph = dot(&dpi);
    assert!(graph.contains(r#"H0 of List\"];\\n\\u{1b}[2J\\u{202e}\\N&amp;lt;, Itr"#));
    assert!(graph.lines().all(|line| line.replace(r"\\", "").replace(r#"\""#, "").matches('"').count() % 2 == 0));
}
