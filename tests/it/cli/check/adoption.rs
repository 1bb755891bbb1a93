//! Levels, the baseline, suppression, exclusion and the config file.

use serde_json::{Value, json};

use super::{CART, Project, assert_has, lines};
use crate::support::run::Run;

const BUG: &str = "{ Set s = new Set(); s.add(1); Iterator it = s.iterator(); s.add(2); it.next(); }";

/// `Cart.java` with these members from line 2 on. Each `BUG` is a body with one error.
fn cart(members: &str) -> String {
    format!(
        "package shop; import set.*; import java.lang.annotation.*; class Cart {{\n{}\n}}",
        members.replace("BUG", BUG)
    )
}

fn ids(report: &Value) -> Vec<&Value> {
    report["findings"].as_array().unwrap().iter().map(|finding| &finding["fingerprint"]).collect()
}

#[test]
fn levels_choose_what_is_shown_and_what_fails() {
    let project = Project::new(CART);
    let errors = project.json("--level error", 1);
    assert_eq!((lines(&errors), errors["summary"]["hidden"].as_u64()), (vec![9], Some(1)));
    assert_eq!(lines(&project.json("--fail-on never", 0)), [9, 16]);
    assert_eq!(lines(&project.json("--level error --fail-on warning", 1)), [9, 16]);

    project.write("jdpi.yaml", "format: 1\nfail-on: error\nsuppress: [{class: shop.Cart, method: always}]");
    assert_eq!(lines(&project.json("", 0)), [16]);
    assert_eq!(lines(&project.json("--fail-on warning", 1)), [16]);
}

#[test]
fn a_baseline_survives_moved_lines_and_new_numbers() {
    let old = "void plain() BUG
        Runnable lambda() { return () -> BUG; }
        Runnable anonymous() { return new Runnable() { public void run() BUG }; }";
    let project = Project::new(&cart(old));
    let before = project.json("", 1);
    assert_eq!(project.json("--write-baseline base.json", 0)["summary"]["baselined"], 3);
    assert_eq!(project.read("base.json").lines().filter(|line| line.contains(r#""count":1"#)).count(), 3);

    project.build(&cart(&format!("Object first() {{ Runnable r = () -> {{}}; return new Object() {{}}; }}\n\n{old}")));
    assert_eq!(ids(&project.json("", 1)), ids(&before));
    assert_has(&project.check("--baseline base.json").succeeds(), &["findings: none (3 in the baseline)"]);

    project.build(&cart("void plain() { if (hashCode() > 0) BUG\n else BUG }\n void added() BUG"));
    let after = project.json("--baseline base.json", 1);
    assert_eq!((lines(&after), after["summary"]["staleInBaseline"].as_u64()), (vec![3, 4], Some(2)));
    assert_has(&project.check("--baseline base.json").exits_with(1).out, &["the baseline has 2 stale findings"]);
}

#[test]
fn baselines_are_read_as_editors_save_them() {
    let project = Project::new(CART);
    project.check("--write-baseline base.json").succeeds();
    let text = format!("\u{FEFF}{}", project.read("base.json").replace('\n', "\r\n"));
    project.write("conf/base.json", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    project.write("conf/team.yaml", "format: 1\nbaseline: base.json\nlevel: error");
    let summary = &project.json("--config conf/team.yaml", 0)["summary"];
    assert_eq!([&summary["baselined"], &summary["hidden"], &summary["staleInBaseline"]], [1, 1, 0]);
}

#[test]
fn annotations_suppress_and_exclude() {
    let rule = Project::new(CART).json("", 1)["findings"][0]["rule"].clone();
    let project = Project::new(&cart(&format!(
        r#"void shown() BUG
        @SuppressProtocol("other") void otherRule() BUG
        @Other({rule}) void otherAnnotation() BUG
        @SuppressProtocol(by = @Other("x"), kept = RetentionPolicy.CLASS, value = {{"other", {rule}}}) void named() BUG
        @SuppressProtocol void bare() BUG
        @SuppressJdpi("all") Runnable lambdas() {{ return () -> {{ Runnable inner = () -> BUG; inner.run(); }}; }}
        @SuppressJdpi({rule}) Object anonymous() {{ return new Object() {{ void run() BUG }}; }}
        @SuppressProtocol static class Outer {{ static class Inner {{ void run() BUG }} }}
        @Generated static class Made {{ static class Inner {{ void run() BUG }} }}
        @interface SuppressProtocol {{
            String[] value() default {{}}; Other by() default @Other(""); RetentionPolicy kept() default RetentionPolicy.SOURCE;
        }}
        @Retention(RetentionPolicy.RUNTIME) @interface SuppressJdpi {{ String value(); }}
        @interface Other {{ String value(); }}
        @interface Generated {{}}"#
    )));
    let report = project.json("", 1);
    assert_eq!(lines(&report), [2, 3, 4]);
    assert_eq!([&report["summary"]["suppressed"], &report["summary"]["excludedClasses"]], [5, 2]);
}

#[test]
fn the_config_file_suppresses_and_excludes() {
    let project =
        Project::new(&cart("void a() BUG\n Runnable b() { return () -> BUG; }\n static class Line { void a() BUG }"));
    let rule = project.json("", 1)["findings"][0]["rule"].clone();
    for (config, expected) in [
        ("suppress: [{class: shop.Cart, method: b, reason: a test}]", vec![2, 4]),
        ("suppress: [{class: shop.Cart, rule: other}]", vec![2, 3, 4]),
        (&format!("suppress: [{{class: shop.Cart.Line, rule: {rule}}}]"), vec![2, 3]),
        ("exclude: ['*$Line']", vec![2, 3]),
    ] {
        project.write("jdpi.yaml", format!("format: 1\n{config}"));
        assert_eq!(lines(&project.json("", 1)), expected, "{config}");
    }
    assert_has(
        &project.check("--exclude shop").succeeds(),
        &["Checked 0 classes (2 excluded).", "every class is excluded"],
    );
}

#[test]
fn settings_that_match_nothing_are_named() {
    let project = Project::new(&cart(
        r#"@SuppressProtocol({"*", "typo"}) void a() BUG
        @SuppressProtocol void fixed() {}
        static class Task implements java.util.function.Consumer<String> { @SuppressProtocol public void accept(String text) BUG }
        static class Left { @SuppressProtocol void out() {} }
        @interface SuppressProtocol { String[] value() default {}; }"#,
    ));
    project.write("jdpi.yaml", "format: 1\nsuppress: [{class: shop.Cart, method: a}, {class: shop.Cart, rule: gone}]");
    let options = "--exclude *$Left --exclude Cart --sources src/main/java --sources src --sources absent";
    let unmatched = [
        ("exclusion", "Cart"),
        ("suppression", "{class: shop.Cart, rule: gone}"),
        ("annotation", r#"@SuppressProtocol("typo") on shop.Cart.a()"#),
        ("annotation", "@SuppressProtocol on shop.Cart.fixed()"),
        ("source-root", "src"),
        ("source-root", "absent"),
    ];
    let expected = json!(unmatched.map(|(kind, text)| json!({"kind": kind, "text": text})));
    assert_eq!(project.json(options, 0)["summary"]["unmatched"], expected);
    let notes =
        ["note: the exclusion `Cart` matches no class", "note: the source root absent has the source of no class"];
    assert_has(&project.check(options).succeeds(), &notes);
    assert_has(&project.check(options).arg("--format=sarif").succeeds(), &["the exclusion `Cart` matches no class"]);
}

#[test]
fn names_match_in_either_form_of_unicode() {
    let (composed, decomposed) = ("pr\u{FC}fe", "pru\u{308}fe");
    for (in_code, saved) in [(composed, decomposed), (decomposed, composed), (decomposed, decomposed)] {
        let project = Project::new(&cart(&format!("void {in_code}() BUG")));
        project.check("--write-baseline base.json").succeeds();
        project.write("base.json", project.read("base.json").replace(composed, saved));
        assert_eq!(project.json("--baseline base.json", 0)["summary"]["baselined"], 1);
        project.write("jdpi.yaml", format!("format: 1\nsuppress: [{{class: shop.Cart, method: {saved}}}]"));
        assert_eq!(project.json("", 0)["summary"]["suppressed"], 1);
    }
}

#[test]
fn bad_settings_name_the_file_and_the_cause() {
    let project = Project::new(CART);
    for (option, content, words) in [
        ("--config", "format: 1\nlevle: note", ["bad:2:1", "did you mean `level`?"]),
        ("--config", "format: 1\nlevel: never", ["bad:2:8", "`never` is not a level"]),
        ("--config", "format: 2", ["bad:1:9", "too new"]),
        ("--config", "format: 1\nsuppress: [{method: a}]", ["bad:2:", "neither `class` nor `rule`"]),
        ("--baseline", r#"{"format": 2}"#, ["baseline bad", "format 2"]),
        ("--baseline", r#"{"format": 1, "findings": [{"#, ["baseline bad", "line 1"]),
        ("--root", "", ["bad: ", "os error"]),
    ] {
        project.write("bad", content);
        let printed = project.check(option).arg("bad").exits_with(2);
        assert_eq!(printed.out, "");
        assert_has(&printed.err, &words);
    }
    assert_has(&project.check("--baseline absent").exits_with(2).err, &["absent", "--write-baseline"]);
    assert_has(&project.run("src").exits_with(2).err, &["no class files are in src"]);
    assert_has(&project.run("target").exits_with(2).err, &["does not match its package"]);
}
