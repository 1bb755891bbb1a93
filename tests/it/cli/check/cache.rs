//! What is inferred again, and what is not.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::{fs, thread};

use itertools::Itertools;
use walkdir::WalkDir;

use super::{CART, Project, assert_has, library_jar};
use crate::support::java::{compile, sources};
use crate::support::run::{Run, jdpi};

const INFERRED: &str = "dpi: set.yaml (inferred)\n";
const CACHED: &str = "dpi: set.yaml (cached)\n";

fn check(project: &Project, library: &str) -> Command {
    project.run(&format!(
        "target/classes --classpath {library} --spec set.yaml --no-bundled --no-discover --fail-on never"
    ))
}

fn provenance(project: &Project, library: &str) -> String {
    check(project, library).exits_with(0).err
}

fn files(folder: PathBuf) -> Vec<PathBuf> {
    let paths = WalkDir::new(folder).into_iter().map(|entry| entry.unwrap().path().to_owned());
    paths.filter(|path| path.is_file() && !path.ends_with("pruned")).collect()
}

#[test]
fn only_a_change_in_the_library_or_the_spec_infers_again() {
    let project = Project::new(CART);
    let [first, second] = [(); 2].map(|()| check(&project, "set.jar").exits_with(0));
    assert_eq!((&*first.err, &*second.err, first.out), (INFERRED, CACHED, second.out));

    project.build(&format!("{CART} class Added {{}}"));
    project.rename("set.jar", "lib/moved.jar");
    assert_eq!(
        provenance(&project, "lib/moved.jar"),
        format!("{CACHED}cache: the verdicts in 2 of 2 methods still hold\n")
    );

    let original = sources(&crate::support::project("fixtures/set"));
    let (mut changed, mut grown) = (original.clone(), original);
    changed.values_mut().for_each(|text| *text = text.replace("sver++;", ""));
    grown.insert("Writer.java".into(), "package set; class Writer { void reset(Set set) { set.size = 0; } }".into());
    for library in [changed, grown] {
        project.write("other.jar", library_jar(&compile(&library)));
        assert_eq!(provenance(&project, "other.jar"), INFERRED);
    }
    assert_eq!(provenance(&project, "lib/moved.jar"), CACHED);

    project.write("set.yaml", project.read("set.yaml").replace("size == 0", "size <= 0"));
    assert_eq!(provenance(&project, "lib/moved.jar"), INFERRED);
}

#[test]
fn a_damaged_entry_is_rebuilt() {
    let project = Project::new(CART);
    let expected = check(&project, "set.jar").succeeds();
    let entries = files(project.path("cache"));
    assert_eq!(entries.len(), 3, "one is for the DPI, one for the check, and one for its ledger");
    let altered = |mut whole: Vec<u8>| {
        let at = whole.windows(4).position(|word| word == b"sync" || word == b"Cart").unwrap();
        whole[at] = b'S';
        whole
    };
    let damages: [fn(Vec<u8>) -> Vec<u8>; 4] =
        [|_| Vec::new(), |_| b"\xFF\n\n".to_vec(), |it| it[..it.len() / 2].to_vec(), altered];
    for damage in damages {
        entries.iter().for_each(|entry| fs::write(entry, damage(fs::read(entry).unwrap())).unwrap());
        let printed = check(&project, "set.jar").exits_with(0);
        assert_eq!((&*printed.err, &printed.out), (INFERRED, &expected));
    }
    assert_eq!(provenance(&project, "set.jar"), CACHED);
}

#[test]
fn a_check_is_done_again_for_each_change_that_bears_on_it() {
    let project = Project::new(CART);
    let is_new = |options: &str| {
        let before = files(project.path("cache")).len();
        let cached = check(&project, &format!("{options} --format json --calls")).succeeds();
        assert_eq!(cached, check(&project, &format!("{options} --format json --calls --no-cache")).succeeds());
        files(project.path("cache")).len() > before
    };
    fs::create_dir(project.path("cache")).unwrap();
    assert!(is_new("set.jar") && !is_new("set.jar") && !is_new("set.jar --level note"));
    project.rename("set.jar", "lib/moved.jar");
    assert!(!is_new("lib/moved.jar"));
    assert!(is_new("lib/moved.jar --no-leaks") && is_new("lib/moved.jar --exclude shop.Cart"));
    project.build(&format!("\n{CART} class Added {{}}"));
    assert!(is_new("lib/moved.jar"));
    fs::remove_file(project.path("target/classes/shop/Added.class")).unwrap();
    assert!(is_new("lib/moved.jar"));
    project.write("target/classes/META-INF/services/java.sql.Driver", "shop.Cart");
    assert!(is_new("lib/moved.jar"));
}

#[test]
fn the_cache_is_pruned_and_cleared_of_its_own_entries_alone() {
    let project = Project::new(CART);
    check(&project, "set.jar").succeeds();
    let cache = |option: &[&str]| jdpi(["cache", "--cache"]).arg(project.path("cache")).args(option).succeeds();
    project.write("cache/notes/own.entry", "");
    assert_has(&cache(&[]), &["has 3 entries", "Its limit is 1024 MB"]);
    assert_has(&cache(&["--prune"]), &["Removed 0 entries"]);
    assert_has(&cache(&["--clear"]), &["Removed 3 entries", "has 0 entries"]);
    assert_eq!(files(project.path("cache")), [project.path("cache/notes/own.entry")]);

    fs::remove_file(project.path("cache/pruned")).unwrap();
    check(&project, "set.jar").env("JDPI_CACHE_MB", "0").succeeds();
    assert_has(&cache(&[]), &["has 0 entries"]);
    assert_has(&check(&project, "set.jar").env("JDPI_CACHE_MB", "1G").exits_with(2).err, &["JDPI_CACHE_MB is `1G`"]);
}

#[test]
fn a_watch_prints_what_is_new_and_what_is_gone() {
    let project = Project::new(CART);
    let mut watch = check(&project, "set.jar --watch").stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut lines = BufReader::new(watch.stdout.take().unwrap()).lines().map(Result::unwrap);
    let mut until = |end: &str| lines.by_ref().take_while_inclusive(|line| !line.ends_with(end)).join("\n");
    let first = until(" gone.");
    project.build("package shop; class Cart { }");
    let second = until(" gone.");
    watch.kill().and_then(|()| watch.wait()).unwrap();
    assert!(first.contains("-->") && first.ends_with(" new, 0 gone."), "{first}");
    assert!(second.starts_with("gone: ") && second.contains("0 findings: 0 new"), "{second}");
}

#[test]
fn runs_at_once_leave_a_whole_cache() {
    let project = Project::new(CART);
    let outputs = thread::scope(|scope| {
        [(); 3].map(|()| scope.spawn(|| check(&project, "set.jar").succeeds())).map(|run| run.join().unwrap())
    });
    let warm = check(&project, "set.jar").exits_with(0);
    assert_eq!(warm.err, CACHED);
    assert!(outputs.iter().all(|out| *out == warm.out));
    assert!(files(project.path("cache")).iter().all(|file| file.extension().is_some_and(|it| it == "entry")));
}

#[test]
fn the_cache_can_be_moved_or_done_without() {
    let project = Project::new(CART);
    check(&project, "set.jar --no-cache").succeeds();
    assert!(!project.path("cache").exists());
    assert_has(&provenance(&project, "set.jar --cache set.jar/below"), &[INFERRED, "note: cannot write the cache"]);

    let mut command = check(&project, "set.jar");
    command.env_remove("JDPI_CACHE").env("XDG_CACHE_HOME", project.path("xdg")).succeeds();
    assert_eq!(files(project.path("xdg/jdpi")).len(), 3);
    if cfg!(unix) {
        let homeless = command.env_remove("XDG_CACHE_HOME").env("HOME", project.path("absent")).exits_with(0);
        assert_has(&homeless.err, &[INFERRED, "note: there is no home folder"]);
    }
}

#[test]
fn an_own_protocol_outlasts_edits_that_cannot_bear_on_it() {
    let door = "class Door { boolean open; void shut() { open = false; } void pass() { if (!open) throw new IllegalStateException(); } }
        class Guest { void visit() { new Door().pass(); } }";
    let project = Project::new(&format!("{CART} {door}"));
    let provenance = |more: &str| {
        project.build(&format!("{CART} {door} {more}"));
        let printed = project.run("target/classes --classpath set.jar --no-bundled --fail-on never").exits_with(0);
        printed.err.lines().find_map(|line| line.strip_prefix("dpi: shop.Door ")).map(str::to_owned)
    };
    let edits = [
        "",
        "class Other { int size; }",
        "class Other { long size; }",
        "class Gate extends Door { void lift() { open = true; } }",
    ];
    assert_eq!(
        edits.map(provenance),
        ["(inferred)", "(cached)", "(cached)", "(inferred)"].map(|it| Some(it.to_owned()))
    );
}

#[test]
fn arguments_can_come_from_a_file() {
    let project = Project::new(CART);
    project.write(
        "arguments",
        "check\r\ntarget/classes\r\n--classpath\r\nset.jar\r\n--spec\r\nset.yaml\r\n--no-bundled\r\n--no-cache\r\n",
    );
    let from_file = jdpi(["@arguments"]).current_dir(project.path("")).exits_with(1);
    assert_eq!(from_file.out, check(&project, "set.jar").succeeds());
}
