//! Bad input is refused, and good input is checked, under caps on memory, processor time and open files.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use itertools::Itertools;
use jdpi_jvm::testing::{Assembler, Bytecode};
use serde_json::{Value, json};

use super::{CLEAN, Desk, SOURCES, after, archive, classes, file, findings, partial_report, report};
use crate::support::run::{Run, jdpi};
use crate::support::{JDK17, project};

/// 512 MiB of address space, and one second.
const CAPS: &str = "ulimit -v 524288 -t 1";
/// For a run that goes on to check the program.
const ROOMY_CAPS: &str = "ulimit -v 524288 -t 5";

#[track_caller]
fn assert_refused(desk: &Desk, arguments: &str, words: &[&str]) {
    let printed = after(CAPS, &desk.run(jdpi([]), arguments)).exits_with(2);
    assert_eq!(printed.out, "");
    assert!(
        words.iter().all(|word| printed.err.contains(word)),
        "{arguments} should say {words:?}:\n{:.2000}",
        printed.err
    );
}

/// An archive whose directory gives its one entry this size.
fn claiming(size: u32, path: &str, content: &[u8]) -> Vec<u8> {
    let mut bytes = archive([file(path, content)]);
    let header = bytes.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    bytes[header + 24..header + 28].copy_from_slice(&size.to_le_bytes());
    bytes
}

fn nested(depth: usize, innermost: Vec<u8>) -> Vec<u8> {
    (0..depth).fold(innermost, |inner, _| archive([file("WEB-INF/lib/a.jar", inner)]))
}

#[test]
fn files_that_are_no_archives() {
    let (desk, good) = (Desk::new(), archive(classes("set", "")));
    let cases: [(&[u8], &str); _] =
        [(b"", "the file is empty"), (b"<html>404</html>", "not a JAR"), (&good[..good.len() - 30], "truncated")];
    for (content, cause) in cases {
        desk.write("bad.jar", content);
        desk.write("bad.war", nested(1, content.to_vec()));
        assert_refused(&desk, "check bad.jar", &["error: bad.jar: ", cause]);
        assert_refused(&desk, "check shop.jar --classpath bad.jar", &["error: bad.jar: ", cause]);
        assert_refused(&desk, "check bad.war", &["error: bad.war!/WEB-INF/lib/a.jar: ", cause]);
    }
    assert_refused(&desk, "check /dev/zero", &["/dev/zero: not a regular file"]);
}

#[test]
fn a_damaged_jdk() {
    let (desk, mut start) = (Desk::new(), Vec::new());
    File::open(JDK17.home().join("lib/modules")).unwrap().take(3 << 20).read_to_end(&mut start).unwrap();
    desk.write("jdk/lib/modules", start);
    assert_refused(&desk, "check shop.jar --jdk jdk", &["jdk/lib/modules: the JDK image is truncated"]);
}

#[test]
fn inputs_and_selections_without_a_class() {
    let desk = Desk::new();
    desk.write("shop-sources.jar", archive([file("shop/Cart.java", "package shop; class Cart {}")]));
    assert_refused(&desk, "check shop-sources.jar", &["shop-sources.jar", "no class"]);
    assert_refused(&desk, "infer shop-sources.jar", &["shop-sources.jar", "no class"]);
    assert_refused(&desk, "infer set.jar --package sets", &["package `sets`"]);
    assert_refused(&desk, "infer set.jar --class set.Bag", &["`set.Bag`"]);
}

#[test]
fn archives_past_a_limit() {
    let desk = Desk::new();
    let many = (0..=10_000).map(|number| file(&format!("WEB-INF/lib/{number}.jar"), ""));
    for (bytes, cause) in [
        (claiming((64 << 20) + 1, "A.class", b""), "in A.class, it is larger than the limit of 64 MiB"),
        (claiming((1 << 30) + 1, "WEB-INF/lib/a.JAR", b""), "unpack to more than the limit of 1024 MiB"),
        (claiming(1 << 30, "WEB-INF/lib/a.JAR", b""), "there is no memory to unpack it in"),
        (claiming(100, "WEB-INF/lib/a.JAR", &[0; 1 << 20]), "a.JAR: "),
        (nested(4, archive([])), "is nested deeper than the limit of 3 archives"),
        (archive(many), "more archives inside it than the limit of 10000"),
    ] {
        desk.write("bad.jar", bytes);
        assert_refused(&desk, "check shop.jar --classpath bad.jar", &["error: bad.jar", cause]);
    }
    desk.write("deep.jar", nested(3, archive(classes("set", ""))));
    assert_eq!(desk.report("shop.jar --classpath deep.jar"), *CLEAN);
}

#[test]
fn text_whose_fault_cannot_be_seen() {
    let desk = Desk::new();
    desk.write("pasted.yaml", "format:\u{A0}1\nlevel: note\n");
    assert_refused(&desk, "check shop.jar --config pasted.yaml", &["pasted.yaml", "no-break spaces"]);
    desk.write("blank.json", "\r\n");
    assert_refused(&desk, "check shop.jar --baseline blank.json", &["blank.json", "it is empty"]);
}

#[test]
fn yaml_past_a_limit() {
    let desk = Desk::new();
    let laughs: String = (1..30).map(|n| format!("a{n}: &a{n} [*a{0}, *a{0}, *a{0}]\n", n - 1)).collect();
    for (text, cause) in [
        ("#".repeat((1 << 20) + 1), "too large"),
        (format!("a0: &a0 x\n{laughs}"), "aliases"),
        ("a: &a [*a]".to_owned(), "aliases"),
        ("[".repeat(100_000), "more than 5000 brackets"),
        ("- ".repeat(100_000), "nesting"),
    ] {
        desk.write("bad.yaml", text);
        assert_refused(&desk, "infer set.jar --spec bad.yaml", &["bad.yaml", cause]);
        assert_refused(&desk, "check shop.jar --config bad.yaml", &["bad.yaml", cause]);
    }
    for condition in ["(".repeat(50_000), "!".repeat(50_000), "size + ".repeat(10_000) + "1 > 0"] {
        desk.write("bad.yaml", format!("format: 1\nclasses:\n  set.Set:\n    predicates:\n      p: {condition}\n"));
        assert_refused(&desk, "infer set.jar --spec bad.yaml", &["bad.yaml:5", "more than 100 levels deep"]);
    }
}

#[test]
fn json_that_is_newer_or_past_a_limit() {
    let desk = Desk::new();
    desk.write("newer.json", r#"{"format": 2, "heaps": "anything"}"#);
    assert_refused(&desk, "check shop.jar --dpi newer.json", &["newer.json", "format 2", "upgrade"]);
    desk.write(
        "deep.json",
        format!(r#"{{"format": 1, "findings": {0}, "heaps": {0}}}"#, "[".repeat(500_000) + &"]".repeat(500_000)),
    );
    File::create(desk.path("huge.json")).unwrap().set_len((512 << 20) + 1).unwrap();
    for (option, limit) in [("--dpi", "limit of 512 MiB"), ("--baseline", "limit of 64 MiB")] {
        assert_refused(&desk, &format!("check shop.jar {option} deep.json"), &["deep.json", "line 1"]);
        assert_refused(&desk, &format!("check shop.jar {option} huge.json"), &["huge.json", limit]);
    }
}

#[test]
fn a_class_with_too_many_predicates() {
    let desk = Desk::new();
    let predicates: String = (0..17).map(|number| format!("      p{number}: size > {number}\n")).collect();
    desk.write("bad.yaml", format!("format: 1\nclasses:\n  set.Set:\n    predicates:\n{predicates}"));
    assert_refused(&desk, "infer set.jar --spec bad.yaml", &["bad.yaml:21", "more than 16 predicates"]);
}

#[test]
fn a_dpi_that_asks_for_too_much_work() {
    let desk = Desk::new();
    let good: Value =
        serde_json::from_slice(&fs::read(project("crates/dpi/src/json/viewer.dpi.json")).unwrap()).unwrap();
    let scopes = |count: usize, parent: fn(usize) -> Option<String>| {
        (0..count).map(|number| json!({"id": format!("t{number}"), "parent": parent(number)})).collect_vec()
    };
    let parameters = (0..60).map(|index| json!({"index": index, "classes": ["Viewer"], "accepts_foreign": true}));
    let method = json!({
        "id": "m", "class": "Viewer", "name": "m", "descriptor": "()V", "kind": "static",
        "parameters": parameters.collect_vec(),
    });
    for (list, more, cause) in [
        ("/heaps/0/scopes", scopes(20_001, |_| None), "the limit is 20000"),
        ("/heaps/0/scopes", scopes(40, |number| Some(format!("t{}", number.checked_sub(1)?))), "the limit is 32"),
        ("/broadcasts", vec![json!({"id": 99, "instances": 257, "moves": []})], "the limit is 256"),
        ("/methods", vec![method], "limit of 4000000 ways"),
    ] {
        let mut bad = good.clone();
        bad.pointer_mut(list).unwrap().as_array_mut().unwrap().extend(more);
        desk.write("bad.json", bad.to_string());
        assert_refused(&desk, "verify bad.json", &["bad.json", cause]);
    }
}

#[test]
fn a_method_past_a_limit_is_skipped() {
    let back_edges = (0..1001_i16).flat_map(|level| [[0x1A, 0x99], (-2 - 5 * level).to_be_bytes()].concat());
    let loops = [vec![0; 1001], back_edges.collect(), vec![0xB1]].concat();
    // Each of 30 subroutines calls the next one twice.
    let calls = (0..30).flat_map(|local| [0x3A, local, 0xA8, 0, 8, 0xA8, 0, 5, 0xA9, local]);
    let subroutines = [vec![0xA8, 0, 4, 0xB1], calls.collect(), vec![0x3A, 30, 0xA9, 30]].concat();
    // Each step tests the argument, and then sets a variable of its own.
    let steps =
        (1..7000_u16).flat_map(|local| [&[0x1A, 0x99, 0, 8, 0x1A, 0xC4, 0x36], &local.to_be_bytes()[..]].concat());
    let variables = steps.chain([0xB1]).collect();
    let desk = Desk::new();
    for (code, cause) in [(loops, "1000 loops"), (subroutines, "200000 instructions"), (variables, "and variables")] {
        let mut class = Assembler::new("shop/Odd", "java/lang/Object");
        class.named(7, "set/Set");
        class.method(0x9, "odd", "(I)V", &Bytecode { locals: 7000, code: &code, handlers: &[] });
        desk.write("odd/shop/Odd.class", class.finish());
        let report = partial_report(&mut after(ROOMY_CAPS, &desk.check("shop.jar odd --classpath set.jar")));
        assert_eq!(findings(&report), findings(&CLEAN));
        let skipped = report["summary"]["skipped"][0].as_str().unwrap();
        assert!(skipped.contains("shop.Odd.odd") && skipped.contains(cause), "{skipped}");
    }
}

#[test]
fn a_source_file_past_the_limit_gives_no_excerpt() {
    let desk = Desk::new();
    let source = desk.write("sources/shop/Cart.java", &SOURCES[Path::new("shop/Cart.java")]);
    let check = desk.run(jdpi([]), "check shop.jar --classpath set.jar --no-bundled --spec set.yaml --sources sources");
    let has_excerpt = || after(ROOMY_CAPS, &check).exits_with(1).out.contains("return it.next();");
    assert!(has_excerpt());
    File::options().write(true).open(source).unwrap().set_len(1 << 30).unwrap();
    assert!(!has_excerpt());
}

#[test]
fn many_threads_fit_under_a_cap_on_memory() {
    let desk = Desk::new();
    for cap in ["-v 400000", "-v 1200000", "-v 4000000", "-d 400000"] {
        let check = desk.check("shop.jar --classpath set.jar --threads 128 --no-cache");
        assert_eq!(report(&mut after(&format!("ulimit {cap}"), &check)), *CLEAN, "{cap}");
    }
}

#[test]
fn running_out_of_memory_is_an_error() {
    let desk = Desk::new();
    // Each of these takes 2 bytes in the file, and 32 or more once it is read.
    desk.write("wide.json", format!(r#"{{"format": 1, "findings": [{{"more": [{}0]}}]}}"#, "0,".repeat(16 << 20)));
    let printed = after(ROOMY_CAPS, &desk.check("shop.jar --baseline wide.json")).exits_with(2);
    assert!(printed.err.starts_with("error: out of memory\n"), "{}", printed.err);
}

#[test]
fn a_class_path_may_be_longer_than_the_limit_on_open_files() {
    let desk = Desk::new();
    for number in 0..300 {
        let class = Assembler::new(&format!("set/Other{number}"), "java/lang/Object").finish();
        desk.write(&format!("lib/{number}.jar"), archive([file(&format!("set/Other{number}.class"), class)]));
    }
    let check = desk.check("shop.jar --classpath lib/* --classpath set.jar --threads 2");
    assert_eq!(report(&mut after("ulimit -n 32", &check)), *CLEAN);
}
