//! Each mistake is shown at its place, with help.

use super::*;

/// Checks the text above the carets, and a part of the message or the help.
#[track_caller]
fn shows(error: SpecError, marked: &str, advice: &str) {
    let shown = error.to_string();
    let [_, _, line, carets, _] = shown.lines().collect::<Vec<_>>()[..] else { panic!("{shown}") };
    let above: String = line.chars().zip(carets.chars()).filter(|&(_, below)| below == '^').map(|(c, _)| c).collect();
    assert!(above == marked && shown.contains(advice), "expected `{marked}` and `{advice}` in\n{shown}");
}

#[test]
fn a_message_in_full() {
    let error = resolve(&with_predicate("!closed && parent.sise > 0")).unwrap_err();
    let expected = "\
`shop.Shop` has no field `sise`
 --> spec.yaml:6:28
6 |       p: !closed && parent.sise > 0
  |                            ^^^^
  = help: did you mean `size`?";
    assert_eq!(error.to_string(), expected);
}

#[test]
fn in_conditions() {
    for (condition, marked, advice) in [
        ("clsoed", "clsoed", "did you mean `closed`?"),
        ("\"!busy && clsoed\"", "clsoed", "did you mean `closed`?"),
        ("'mark == ''é'' && clsoed'", "clsoed", "did you mean `closed`?"),
        ("| # busy\n        busy &&\n        clsoed", "clsoed", "spec.yaml:8:9"),
        ("quantity > 0", "quantity", "`size`, `flags`"),
        ("done", "done", "did you mean `base.done`?"),
        ("state == OPNE", "OPNE", "did you mean `OPEN`?"),
        ("state == State.SHOT", "SHOT", "did you mean `SHUT`?"),
        ("items.size > 0", "size", "only `length`"),
        ("name.length > 0", "length", "has no field"),
        ("size.x", "x", "a number has no field"),
        ("Left.n > 0", "n", "is not static"),
        ("size", "size", "`size != 0`"),
        ("flags & MASK", "flags & MASK", "`(flags & MASK) != 0`"),
        ("!parent", "parent", "`parent != null`"),
        ("flags & 1 == 0", "1 == 0", "(a & b) == 0"),
        ("size == null", "size == null", "cannot compare a number with null"),
        ("state == unit", "state == unit", "cannot compare"),
        ("size instanceof Shop", "size", "expected a reference"),
        ("tag instanceof Shpo", "Shpo", "did you mean `Shop`?"),
        ("tag instanceof int", "int", "not a class"),
        ("price > 0", "price", "floating point"),
        ("size > 0.5", "0.5", "whole"),
        ("count > 0", "count", "static and not final"),
        ("name.isEmty()", "isEmty", "did you mean `isEmpty()`?"),
        ("size = 0", "=", "write `==`"),
        ("closed and busy", "and", "`&&`"),
        ("name == \"a\"", "\"", "strings"),
        ("items[0] == null", "[", "elements"),
        ("size >>> 1 == 0", ">>>", "mask"),
        ("1 << size == 0", "size", "0 to 63"),
        ("size / (1 - 1) == 0", "size / (1 - 1)", "division by zero"),
        ("total == Long.MAX_VALUE + 1", "Long.MAX_VALUE + 1", "does not fit"),
        ("(closed", "", "expected `)`"),
        ("", " ", "expected a condition, found nothing"),
        ("closed ? busy : true", ":", "quote"),
    ] {
        shows(resolve(&with_predicate(condition)).expect_err(condition), marked, advice);
    }
}

#[test]
fn in_keys_and_names() {
    for (body, marked, advice) in [
        ("clases:", "clases", "did you mean `classes`?"),
        ("classes: {Shop: {states: []}}", "states", "`predicates`, `references`, `invariants`"),
        ("classes: [Shop]", "[", "expected a mapping, found a list"),
        ("classes: {}", "{", "lists no classes"),
        ("classes:\n  Shop:\n  Shop:", "S", "spec.yaml:5:3"),
        ("classes:\n\tShop:", "\\", "not tabs"),
        ("classes: {Shop: , shop.Shop: }", "shop.Shop", "listed twice"),
        ("classes: {Shoop: }", "Shoop", "did you mean `Shop`?"),
        ("classes: {Till: }", "Till", "did you mean `shop.Shop$Till`?"),
        ("classes: {java.util.Arraylist: }", "java.util.Arraylist", "did you mean `java.util.ArrayList`?"),
        ("classes: {org.none.Thing: }", "org.none.Thing", "no input has the package `org.none`"),
        ("classes: {Lonely: }", "Lonely", "no concrete subclass"),
        ("classes: {Shop: {predicates: {a b: busy}}}", "a b", "cannot name a predicate"),
        ("classes: {Base: {predicates: {p: done}}, Left: {predicates: {p: n > 0}}}", "p", "already inherits"),
        ("classes: {Shop.Till: {predicates: {p: size > 0}}}", "size", "did you mean `this$0.size`?"),
        ("classes: {Shop: {references: [parnet]}}", "parnet", "did you mean `parent`?"),
        ("classes: {Shop: {references: [size]}}", "size", "its type is `int`"),
        ("classes: {Shop: {references: [NONE]}}", "NONE", "not an instance field"),
        ("classes: {Shop: {references: [parent.parent]}}", "parent.parent", "not an instance field"),
        ("classes: {Shop: {references: [parent, base]}}", "base", "which no tracked class has"),
        ("classes: {Shop: {references: items}}", "items", "`items.length`"),
        ("classes: {Shop: }\nerrors: [IOExeption]", "IOExeption", "did you mean `IOException`?"),
        ("classes: {Shop: }\nerrors: [IllegalStateExeption]", "IllegalStateExeption", "`IllegalStateException`?"),
        ("classes: {Shop: }\nerrors: [String]", "String", "not an exception"),
        ("classes: {Shop: }\nentries: [open]", "open", "`Class.method`"),
        ("classes: {Shop: }\nentries: [Shop.opne]", "opne", "did you mean `open`?"),
        ("classes: {Shop: }\nentries: [Shop.open(int)]", "(int)", "`(I)Lshop/Shop$Till;`"),
        ("classes: {Shop: }\nmodels: {Shop.open: {ensures: arg0 > 0}}", "arg0", "for the overload `()"),
        ("classes: {Shop: }\nmodels: {Shop.hidden: {ensures: busy}}", "busy", "no `this`"),
        ("classes: {Shop: }\nmodels: {Shop.hidden: {keeps: no}}", "no", "`true` or `false`"),
        ("classes: {Shop: }\nmodels: {Shop.open: {throws: {exception: Error, when: result}}}", "result", "unknown"),
        ("classes: {Shop: }\ndescription: \"a\\nb\"", "a\\nb", "several lines"),
    ] {
        shows(resolve(body).expect_err(body), marked, advice);
    }
}

#[test]
fn in_the_format() {
    let error = |text| source(text).resolve(shop()).unwrap_err();
    shows(error("classes: {Shop: }"), "c", "start the file with `format: 1`");
    shows(error(""), "", "start the file with `format: 1`");
    shows(error("novel: key\nformat: 2"), "2", "install a newer one");
    shows(error("format: one"), "one", "write `format: 1`");
    shows(error("format: 1\n---\nformat: 1"), "f", "remove the `---`");
    shows(error("format: 1\n\u{1B}[2J"), r"\u{1b}", "control character");
}

#[test]
fn limits_hold() {
    let refused = |body: &str, advice: &str| {
        let shown = resolve(body).unwrap_err().to_string();
        assert!(shown.contains(advice) && shown.len() < 1000, "{shown}");
    };
    refused(&with_predicate(&format!("{}busy", "(".repeat(50_000))), "100 levels deep");
    refused(&with_predicate(&format!("{}busy", "!".repeat(50_000))), "100 levels deep");
    refused(&with_predicate(&format!("{}busy", "busy && ".repeat(50_000))), "100 levels deep");
    refused(&with_predicate(&format!("{}busy", "parent.".repeat(50_000))), "100 levels deep");
    refused(&format!("classes: {}", "[".repeat(50_000)), "brackets");
    refused(&format!("classes: {}", "[".repeat(1_000)), "less nesting");
    refused("classes: &a [*a]", "fewer aliases");
    refused(&"# padding\n".repeat(200_000), "too large");
    let repeat = |item: &str| [item; 300].join(",");
    refused(&format!("a: &a [{}]\nb: &b [{}]\nc: [{}]", repeat("x"), repeat("*a"), repeat("*b")), "fewer aliases");

    let predicates = |count| (0..count).map(|i| format!("      p{i}: size > {i}\n")).collect::<String>();
    assert_eq!(spec(&(with_predicate("busy") + &predicates(15))).classes[0].predicates.len(), 16);
    refused(&(with_predicate("busy") + &predicates(16)), "more than 16 predicates");
}

#[test]
fn a_reference_remembers_its_place() {
    let source = source("format: 1\nclasses:\n  shop.Shop:\n    references: [tag, parent]\n");
    let place = &source.resolve(shop()).unwrap().0.classes[0].references[1].place;
    shows(source.error_at(place, "unbounded".into(), "drop it".into()), "parent", "spec.yaml:4:23");
}
