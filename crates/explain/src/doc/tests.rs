use itertools::Itertools;
use jdpi_dpi::cover::toys::{self, Jdbc};
use jdpi_dpi::rule::{Exit, Failure, Mappings, ObjectMapping};
use jdpi_dpi::{Dpi, Surface, samples};

use super::{Contents, Format, Manual, Site, View};
use crate::example::{Example, Line, Status};
use crate::render::Overview;

/// Every rule gets the same example, if one is given.
fn site(dpis: &[&Dpi], example: Option<Example>, format: Format) -> Site {
    site_in(View::Internal, dpis, example, format)
}

fn site_in(view: View, dpis: &[&Dpi], example: Option<Example>, format: Format) -> Site {
    let overview = Overview { protocols: dpis.iter().map(|&dpi| (dpi, false)).collect(), ..Overview::default() };
    let contents = Contents::new(&overview, view, None);
    let manual = Manual::new(&contents);
    let examples = manual.goals().iter().map(|(_, goals)| vec![example.clone(); goals.len()]).collect();
    manual.site(examples, format)
}

fn markdown(dpi: &Dpi, file: &str) -> String {
    markdown_in(View::Internal, dpi, file)
}

fn markdown_in(view: View, dpi: &Dpi, file: &str) -> String {
    site_in(view, &[dpi], None, Format::Markdown).files.remove(file).unwrap()
}

/// The lines of text in a picture.
fn lines(svg: &str) -> String {
    svg.split("</text>").filter_map(|part| Some(part[part.rfind("<text")?..].split_once('>')?.1)).join(" / ")
}

#[track_caller]
fn assert_has(text: &str, expected: &[&str]) {
    for passage in expected {
        assert!(text.contains(passage), "`{passage}` is not in:\n{text}");
    }
}

/// A list whose two private classes are known as `Iterator`.
fn list_with_iterators() -> Dpi {
    let mut dpi = samples::list();
    for class in dpi.signature.classes.values_mut().skip(1) {
        class.supertypes.push("java.util.Iterator".to_owned());
    }
    for method in dpi.signature.methods.values_mut().filter(|method| method.name.ends_with("terator")) {
        method.descriptor = "()Ljava/util/Iterator;".to_owned();
    }
    dpi.surface = Surface::guess(&dpi);
    dpi
}

fn may_fail(call: &mut Mappings) {
    let exit = Exit::Fails(Failure {
        exception: "a.Oops".to_owned(),
        thrown_in: String::new(),
        is_incidental: false,
        message: None,
    });
    call.outcomes.push(ObjectMapping { exit, ..call.outcomes[0].clone() });
}

#[test]
fn rules_are_sentences_about_public_types() {
    let expected = [
        "<a id=\"stale-iterator\"></a><a id=\"list-itr-not-sync\"></a><a id=\"list-listitr-not-sync\"></a>",
        "## Iterator: its List has changed",
        "After `List.add`, `sort` or 2 other methods, every Iterator of that List is out of date. \
         `next`, `remove` and `set` then throw ConcurrentModificationException.",
        "The same holds after `remove` on another Iterator of its List. No call undoes this: get a new Iterator.",
        "## Iterator: before `next()`",
        "The way out is `next`.",
        "Test for it with `hasNext()`: true rules it out.",
    ];
    let page = markdown_in(View::Public, &list_with_iterators(), "README.md");
    assert_has(&page, &expected);
    assert!(!page.contains("`sync`") && !page.contains("Itr"), "{page}");
}

#[test]
fn classes_of_one_type_share_a_rule_however_they_define_its_predicate() {
    let mut dpi = list_with_iterators();
    dpi.signature.classes.values_mut().last().unwrap().predicates[0].definition = "fresh".to_owned();
    let page = markdown(&dpi, "README.md");
    assert_eq!(page.matches("## Iterator: not `sync`").count(), 1, "{page}");
    assert_has(&page, &["`sync` stands for `expectedModCount == this$0.modCount` or `fresh`, by the class."]);
}

#[test]
fn a_failure_that_is_only_possible_is_not_blamed_on_the_good_state() {
    let mut dpi = samples::of(toys::set_and_iterator());
    let calls = dpi.transitions.calls.iter_mut().filter(|it| dpi.signature.methods[it.methods[0]].name == "hasNext");
    calls.filter(|call| call.objects[0].label.holds(0)).for_each(may_fail);
    let page = markdown(&dpi, "README.md");
    assert_has(&page, &["## Oops in other cases", "`Iterator.hasNext` may throw Oops, if `sync`.", "`may-throw-oops`"]);
    let gaps = markdown_in(View::Public, &dpi, "set_assumptions.md");
    assert_has(&gaps, &["`Iterator.hasNext` can throw Oops, and jdpi could not tell when"]);
}

#[test]
fn rules_follow_references() {
    let viewer = markdown(&samples::of(toys::viewer_and_label()), "README.md");
    assert_has(&viewer, &["the Viewer's earlier Label is `disposed`. `Viewer.set`, `done` and `run` then throw"]);
    let jdbc = markdown(&samples::of(toys::jdbc(Jdbc::PAPER)), "README.md");
    assert_has(
        &jdbc,
        &[
            "every ResultSet of that Connection is `closed`",
            "after `executeQuery` on its Statement, and after `close` on its Statement",
        ],
    );
}

#[test]
fn a_table_splits_states_only_where_a_verdict_changes() {
    let mut dpi = samples::of(toys::set_and_iterator());
    let expected = [
        "| Methods | `sync`, `mover` | `sync`, not `mover` | not `sync` |",
        "| `next`, `remove` | allowed | **throws** NoSuchElementException | **throws** ConcurrentModification",
        "| `hasNext` | allowed | allowed | allowed |",
    ];
    assert_has(&markdown(&dpi, "set_class_iterator.md"), &expected);

    may_fail(dpi.transitions.calls.iter_mut().find(|it| dpi.signature.methods[it.methods[0]].name == "add").unwrap());
    assert_has(&markdown(&dpi, "set_class_set.md"), &["| `add` |", "may throw Oops", "allowed"]);
}

#[test]
fn a_table_has_columns_for_the_objects_that_the_callee_reaches() {
    let page = markdown(&samples::of(toys::viewer_and_label()), "viewer_class_viewer.md");
    assert_has(&page, &["| Methods | otherwise | its Label: `disposed` |", "| allowed | **throws** IllegalState"]);
}

#[test]
fn pictures_have_states_roles_and_stars() {
    let files = site(&[&samples::of(toys::set_and_iterator())], None, Format::Markdown).files;
    let picture = |name: &str| lines(&files[&format!("set_{name}.svg")]);
    assert_has(
        &picture("class_iterator_1"),
        &["sync / mover", "not sync", "Set.iterator", "Set.add / Iterator.remove"],
    );
    assert_has(
        &picture("class_set_2"),
        &["before add()", "callee / Set", "* / others / Iterator / not sync", "iter_of"],
    );
    assert_eq!(picture("heaps_1").matches('*').count(), 4);
}

#[test]
fn an_example_says_whether_a_jvm_has_run_it_and_goes_if_that_disagrees() {
    let dpi = samples::of(toys::viewer_and_label());
    let statuses = [(Status::NotRun, "was not run"), (Status::Confirmed, "Confirmed on a JVM")];
    for ((status, words), format) in statuses.into_iter().cartesian_product([Format::Html, Format::Markdown]) {
        let site = site(&[&dpi], Some(example("viewer.run();", status)), format);
        assert_has(&site.files[&site.entrance], &["viewer.run();", "// throws", words]);
    }
    let refuted = example("viewer.run();", Status::Unconfirmed("line 1 threw".to_owned()));
    assert!(!site(&[&dpi], Some(refuted), Format::Markdown).files["README.md"].contains("viewer.run();"));
}

fn example(code: &str, status: Status) -> Example {
    let line = Line { code: code.to_owned(), comment: Some(format!("throws {code}")), method: None };
    Example { imports: Vec::new(), lines: vec![line], is_certain: true, is_assured: true, status }
}

#[test]
fn text_from_class_files_stays_text() {
    const HOSTILE: &str = "</script><evil x=\"'>--> ``` | [a](b) **c** &lt; \\\n\u{202e}\u{ffff}";
    let mut dpi = samples::list();
    for class in dpi.signature.classes.values_mut() {
        let predicates = class.predicates.iter_mut().flat_map(|it| [&mut it.name, &mut it.definition]);
        predicates.chain(&mut class.references).for_each(|name| name.insert_str(0, HOSTILE));
        class.name.push_str(&HOSTILE.replace('/', ""));
    }
    for method in dpi.signature.methods.values_mut() {
        method.name.insert_str(0, HOSTILE);
        method.class.push_str(&HOSTILE.replace('/', ""));
    }
    for mapping in dpi.transitions.calls.iter_mut().flat_map(|call| &mut call.outcomes) {
        if let Exit::Fails(failure) = &mut mapping.exit {
            failure.exception.push_str(HOSTILE);
            failure.message = Some(HOSTILE.to_owned());
        }
    }
    dpi.caveats.assumptions[0].text.push_str(HOSTILE);
    dpi.caveats.imprecisions[0].text.push_str(HOSTILE);
    dpi.caveats.other_writers[0].class.push_str(HOSTILE);
    dpi.spec.name = format!("../../{HOSTILE}");
    let example = example("<evil> ```", Status::NotRun);
    for (format, view) in [Format::Html, Format::Markdown].into_iter().cartesian_product([View::Public, View::Internal])
    {
        let files = site_in(view, &[&dpi, &dpi], Some(example.clone()), format).files;
        assert!(files.keys().map(|name| name.to_lowercase()).all_unique());
        assert!(files.values().filter(|text| text.contains("&lt;evil")).count() > 10);
        for (name, text) in &files {
            let (stem, extension) = name.split_once('.').unwrap();
            assert!(stem.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c)), "{name}");
            assert!(!text.contains('\u{202e}') && (extension != "svg" || !text.contains('\u{ffff}')), "{name}");
            let outside_java = text.replace("````java\n<evil> ``` // throws <evil> ```\n````", "");
            let marks = match extension {
                "html" | "svg" => &["<evil", "x=\"'"][..],
                "md" => &["<evil", "``", " | [a]", "[a](b)", "**c**"],
                _ => &[],
            };
            assert_eq!(marks.iter().find(|&mark| outside_java.contains(mark)), None, "{name}:\n{text}");
        }
    }
}
