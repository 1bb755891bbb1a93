//! What the repository promises of itself.

use std::fs;
use std::process::Command;

use walkdir::WalkDir;

use crate::support::project;
use crate::support::run::Run;

/// As GitHub makes them of the headings.
fn anchors(page: &str) -> Vec<String> {
    let headings = page.lines().filter(|line| line.starts_with('#')).map(|line| line.trim_start_matches('#').trim());
    let is_kept = |c: &char| c.is_alphanumeric() || "-_".contains(*c);
    headings.map(|heading| heading.to_lowercase().replace(' ', "-").chars().filter(is_kept).collect()).collect()
}

#[test]
fn every_link_in_the_docs_resolves() {
    let files = WalkDir::new(project("docs")).into_iter().map(|entry| entry.unwrap().path().to_owned());
    let pages = files.filter(|file| file.extension().is_some_and(|it| it == "md")).chain([project("README.md")]);
    let mut links = 0;
    for page in pages {
        let text = fs::read_to_string(&page).unwrap();
        let targets = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for target in targets.filter(|target| !target.contains("://")) {
            let (path, anchor) = target.split_once('#').map_or((target, None), |(path, anchor)| (path, Some(anchor)));
            let file = if path.is_empty() { page.clone() } else { page.with_file_name(path) };
            let has_anchor = |anchor: &str| anchors(&fs::read_to_string(&file).unwrap()).contains(&anchor.to_owned());
            assert!(file.exists() && anchor.is_none_or(has_anchor), "{} links to {target}", page.display());
            links += 1;
        }
    }
    assert!(links > 50, "only {links} links were read");
}

#[test]
fn only_inference_depends_on_the_solver() {
    let mut tree = Command::new(env!("CARGO"));
    tree.args(["tree", "--frozen", "--invert", "z3", "--prefix", "none", "--edges", "all", "--format", "{p}"]);
    let tree = tree.current_dir(project("")).succeeds();
    let mut users: Vec<_> =
        tree.lines().filter_map(|line| line.split(' ').next()).filter(|it| it.starts_with("jdpi")).collect();
    users.sort_unstable();
    users.dedup();
    assert_eq!(users, ["jdpi", "jdpi-infer", "jdpi-logic"]);
}
