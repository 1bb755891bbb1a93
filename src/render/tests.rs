use itertools::Itertools;

use super::{counter, dot, mappings, text};
use crate::cover::toys::{self, Jdbc};
use crate::dpi::{Dpi, samples};
use crate::rule::{Exit, Failure, Returned};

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
        "run(): throws IllegalStateException if f.disposed set(Label):",
        "set(Label): throws IllegalStateException if f.disposed; otherwise this gets f = arg0;
         the old f becomes disposed if f != null",
        "Viewer@1 (f = null) Label@1: !disposed Viewer@2 (f = Label@1) Label@1: disposed Viewer@2 (f = Label@1)",
    ];
    assert_says(&text(&samples::of(toys::viewer_and_label())), &expected);
}

#[test]
fn rules_reach_bystanders_two_references_away() {
    let expected = [
        "close(): this becomes closed; every Statement of this Connection becomes closed;
         every ResultSet whose statement.connection is this becomes closed",
        "with one ResultSet@2 (statement = Statement@2): !closed ResultSet@3 (statement = Statement@2): closed",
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
    assert_says(&output, &["every Iterator of this Set becomes !sync if empty and may become !sync or mover"]);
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
    assert_says(&either, &["hasNext(): returns false if (sync && !mover) || iter_of.empty, true if mover"]);
    let failure = Failure { exception: "a.Oops".to_owned(), thrown_in: String::new() };
    assert_says(&with_exit("next", Exit::Fails(failure)), &["may throw Oops if sync && mover;"]);
}

#[test]
fn a_change_that_only_a_throw_makes_is_spelled_out() {
    let output = text_after("hasNext", |dpi, call| {
        let outcomes = &mut dpi.transitions.calls[call].outcomes;
        outcomes.push(outcomes[0].clone());
        outcomes[0].exit = Exit::Throws;
        outcomes[0].after[1].label.valuation = 1;
    });
    assert_says(&output, &["hasNext(): returns true exactly if mover; if it throws, iter_of may become empty"]);
}

#[test]
fn every_mapping_is_listed_in_full() {
    let dpi = samples::list();
    let output = mappings(&dpi);
    let listed = output.lines().filter(|line| line.starts_with("  #")).count();
    assert_eq!(listed, dpi.transitions.calls.iter().map(|call| call.outcomes.len()).sum::<usize>());
    let expected = [
        "List.spin() on callee: List{empty} has no outcome:",
        "returns then callee: List{empty} other objects change by broadcast",
        "may call demo.Sink.accept on arg0 may call demo.Sink.accept on callee.log",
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
    dpi.spec.name.push_str(HOSTILE);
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
    assert!(graph.contains(r#"H0 of sample\"];\\n\\u{1b}[2J\\u{202e}\\N&amp;lt;""#));
    assert!(graph.lines().all(|line| line.replace(r"\\", "").replace(r#"\""#, "").matches('"').count() % 2 == 0));
}
