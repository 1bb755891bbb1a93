//! What the pages say, and that they hang together.

use std::{env, fs};

use itertools::Itertools;
use jdpi_jvm::testing::{compile, write};
use tempfile::TempDir;

use super::{Files, SITE, between, generate, without_tags};
use crate::support::run::{Run, jdpi};
use crate::support::{ARRAYLIST17, JDBC, SET, VIEWER, project};

const CLIENT: &str = "import java.util.*;
class Client {
    void stale() { List<String> list = new ArrayList<>(); var it = list.listIterator(); list.add(\"\"); it.next(); }
    void early() { new ArrayList<String>().iterator().remove(); }
    void past() { new ArrayList<String>().iterator().next(); }
    void before() { new ArrayList<String>().listIterator().previous(); }
}";

#[track_caller]
fn assert_resolves(files: &Files, page: &str, url: &str) {
    let (file, anchor) = url.split_once('#').unwrap_or((url, ""));
    let target = files.get(if file.is_empty() { page } else { file });
    let exists = target.is_some_and(|text| anchor.is_empty() || text.contains(&format!(" id=\"{anchor}\"")));
    assert!(exists, "{page} links to {url}");
}

#[test]
fn every_link_stays_within_the_site() {
    let mut links = 0;
    for (page, text) in SITE.iter() {
        let starts = [" href=\"", " src=\"", "\"url\":\"", "\"rule\":\""];
        for url in starts.iter().flat_map(|start| between(text, start, '"')).filter(|&url| url != "data:,") {
            assert_resolves(&SITE, page, url);
            links += 1;
        }
        assert!(between(text, " id=\"", '"').all_unique(), "{page}");
    }
    assert!(links > 300, "only {links} links");
}

#[test]
fn rules_come_first_with_an_example() {
    let page = without_tags(&SITE["arraylist_rules.html"]);
    let expected = [
        "Iterator: its ArrayList has changed",
        "After ArrayList.add, sort or",
        "every Iterator of that ArrayList is out of date. next, remove and 3 other methods then throw",
        ".next(); // throws ConcurrentModificationException",
        "listIterator.add(&quot;a&quot;);\niterator.next();",
        "Follows from the bytecode, and was not run",
    ];
    assert_eq!(expected.iter().find(|&passage| !page.contains(passage)), None, "{page}");
    assert!(!page.contains("Itr"), "{page}");
}

#[test]
fn the_id_of_a_finding_is_an_anchor_of_the_index() {
    let (classes, folder) = (compile(&[("Client.java", CLIENT)]), TempDir::new().unwrap());
    let dpi = write(folder.path(), "list.json", &ARRAYLIST17.json);
    let findings =
        jdpi(["check", "--no-cache", "--no-bundled", "--dpi"]).arg(dpi).arg(classes.path()).exits_with(1).out;
    let ids = between(&findings, "error[", ']').unique().collect_vec();
    assert_eq!(ids.len(), 4, "{findings}");
    for (page, id) in ["index.html", "arraylist_rules.html"].into_iter().cartesian_product(ids) {
        assert_resolves(&SITE, page, &format!("#{id}"));
    }
}

#[test]
fn the_number_of_threads_makes_no_difference() {
    assert!(generate(&[&ARRAYLIST17, &VIEWER, &SET, &JDBC], &["--threads", "1"]) == *SITE);
}

#[test]
fn markdown_has_the_same_rules_and_pictures() {
    let files = generate(&[&ARRAYLIST17, &VIEWER, &SET, &JDBC], &["--format", "markdown"]);
    for (page, text) in files.iter().filter(|(name, _)| name.ends_with(".md")) {
        let twin = &SITE[&page.replace("README", "index").replace(".md", ".html")];
        assert!(between(text, "<a id=\"", '"').unique().eq(between(twin, "class=\"anchor\" id=\"", '"')), "{page}");
        assert_eq!(text.matches(".svg)").count(), twin.matches("<svg").count(), "{page}");
        between(text, "](", ')').for_each(|url| assert_resolves(&files, page, url));
    }
    assert!(files["arraylist_rules.md"].contains("```java\nimport java.util.ArrayList;"));

    let files = generate(&[&ARRAYLIST17, &JDBC], &["--format", "markdown", "--internals"]);
    for (picture, shown) in [("arraylist_class_arraylist_2.svg", "add.svg"), ("connection_heaps_2.svg", "heap.svg")] {
        let (current, path) = (files[picture].split_once('\n').unwrap().1, project("docs/images").join(shown));
        if env::var_os("JDPI_TEST_UPDATE").is_some() {
            fs::write(&path, current).unwrap();
        }
        let stored = fs::read_to_string(&path).unwrap();
        assert!(stored.trim_end() == current.trim_end(), "set JDPI_TEST_UPDATE=1 to update {}", path.display());
    }
}
