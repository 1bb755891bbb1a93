//! Two versions of one library.

use std::path::PathBuf;
use std::sync::LazyLock;

use jdpi_jvm::testing::write;
use serde_json::json;
use tempfile::TempDir;

use super::{CHECKS, LENIENT, STRICT, changes, diff, headlines, report, shop};
use crate::support::run::{Run, jdpi};

/// The strict shop with other private names, and with its fields in another order.
static RENAMED: LazyLock<PathBuf> = LazyLock::new(|| {
    let names = [("paid", "a"), ("edits", "z"), ("seen", "b"), ("locked", "c"), ("Cursor", "Walker")];
    shop(&[&CHECKS[..], &names].concat())
});

const SPEC: &str = "format: 1
package: shop
classes:
  Cart:
    predicates: {paid: paid}
  Cart$Cursor:
    references: [this$0]
    predicates: {sync: seen == this$0.edits}
";

#[test]
fn new_checks_are_breaking_even_in_classes_that_had_no_protocol() {
    let report = report(&mut diff(&LENIENT, &STRICT), 1);
    assert_eq!(
        headlines(&report),
        [
            "breaking: `Cart.add(String)` after `Cart.pay` was safe, and now fails with IllegalStateException",
            "breaking: `Door.open()` after `Door.lock` was safe, and now fails with IllegalStateException",
            "breaking: `Iterator.next()` after `Cart.add` was safe, and now fails with ConcurrentModificationException",
        ]
    );
    let of = |ty: &str| changes(&report).iter().find(|change| change["type"] == ty).unwrap();
    assert_eq!(of("shop.Door")["methods"], json!(["open()", "knock(int)"]));
    assert_eq!(of("java.util.Iterator")["after"], json!(["shop.Cart.add", "shop.Cart.clear"]));
    let java = "import java.util.Iterator;\nimport shop.Cart;\n\n\
        Cart cart = new Cart();\n\
        Iterator<?> iterator = cart.iterator();\n\
        cart.add(\"a\");\n\
        iterator.next(); // throws ConcurrentModificationException\n";
    assert_eq!(of("java.util.Iterator")["example"], json!({"java": java, "status": "not-run", "reason": null}));
}

#[test]
fn dropped_checks_break_nothing() {
    let text = diff(&STRICT, &LENIENT).succeeds();
    assert!(
        text.contains("relaxed: `Door.open()` after `Door.lock` failed with IllegalStateException, and is now safe")
    );
    assert!(text.contains(": 3 relaxed.\n"), "{text}");
}

#[test]
fn a_library_does_not_differ_from_itself() {
    let text = diff(&STRICT, &STRICT).succeeds();
    assert!(text.starts_with("No difference between the protocols"), "{text}");
    assert!(text.ends_with(".\n  Skipped: 2 public classes whose code did not change.\n"), "{text}");
}

#[test]
fn private_names_make_no_difference() {
    let folder = TempDir::new().unwrap();
    let spec = write(folder.path(), "cart.yaml", SPEC);
    let other = SPEC.replace("{paid: paid}", "{free: '!a'}").replace("Cursor", "Walker");
    let other = write(folder.path(), "other.yaml", other.replace("sync: seen == this$0.edits", "old: b != this$0.z"));
    let [old, new] = [(&*STRICT, &spec), (&*RENAMED, &other)].map(|(classes, spec)| {
        let file = spec.with_extension("json");
        jdpi(["infer", "--spec"]).args([spec, classes]).arg("-o").arg(&file).succeeds();
        file
    });
    let mut misfit = diff(&STRICT, &RENAMED);
    misfit.arg("--spec").arg(&spec);
    for mut command in [diff(&STRICT, &RENAMED), diff(&old, &new), misfit] {
        let report = report(&mut command, 0);
        assert_eq!((&report["changes"], &report["notCompared"]), (&json!([]), &json!([])), "{command:?}");
        let mut bounds = report["compared"].as_array().unwrap().iter().map(|it| &it["bounds"]);
        assert!(bounds.any(|it| *it == json!([{"objects": 4, "calls": null}])), "{command:?}");
    }
}

#[test]
fn a_loss_of_precision_is_no_certain_break() {
    let folder = TempDir::new().unwrap();
    let coarse = SPEC.replace("    predicates: {paid: paid}\n", "");
    let [old, new] = [("old", SPEC), ("new", &coarse)].map(|(name, spec)| {
        let (spec, file) = (write(folder.path(), "cart.yaml", spec), folder.path().join(name));
        jdpi(["infer", "--spec"]).args([&spec, &*STRICT]).arg("-o").arg(&file).succeeds();
        file
    });
    let headlines = headlines(&report(&mut diff(&old, &new), 0));
    assert!(headlines.iter().all(|line| line.starts_with("possibly-")), "{headlines:?}");
    assert!(headlines[0].contains("was safe, and now may fail with IllegalStateException"), "{headlines:?}");

    let text = diff(&old, &new).succeeds();
    let counted = format!("  Could not tell: {} possible changes. See `--details`.\n", headlines.len());
    assert!(text.starts_with("No certain change") && text.ends_with(&counted), "{text}");
    assert_eq!(diff(&old, &new).arg("--details").succeeds().matches("  Example, not run:").count(), headlines.len());
    let text = diff(&old, &new).args(["--fail-on", "possibly-breaking"]).exits_with(1).out;
    assert!(text.starts_with("possibly breaking: "), "{text}");
}

#[test]
fn a_run_on_a_jvm_makes_a_possible_break_certain() {
    // Neither guard is read, so both failures stay possible. Only the first happens at once.
    let counting = shop(&[
        ("/* add */", "if (Math.sqrt(edits) == 0) throw new IllegalStateException();"),
        ("boolean locked;", "boolean locked; private int uses;"),
        ("/* open */", "if (uses * uses == 10000) throw new IllegalStateException(); uses++;"),
    ]);
    let unrun = report(&mut diff(&LENIENT, &counting), 0);
    assert!(changes(&unrun).iter().all(|change| change["kind"] == "possibly-breaking"), "{unrun:#}");
    let run = report(diff(&LENIENT, &counting).arg("--confirm"), 1);
    let [cart, .., door] = changes(&run) else { panic!("{run:#}") };
    assert_eq!([&cart["type"], &cart["kind"], &cart["example"]["status"]], ["shop.Cart", "breaking", "confirmed"]);
    assert_eq!([&door["kind"], &door["example"]["status"]], ["possibly-breaking", "unconfirmed"]);
    assert!(door["example"]["reason"].as_str().unwrap().ends_with("its last line returned"));
}
