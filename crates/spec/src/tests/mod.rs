//! Specs against a small compiled package and against real JDKs.

mod files;
mod jvm;
mod language;
mod mistakes;
mod models;
mod tracking;

use std::sync::LazyLock;

use jdpi_jvm::classpath::ClassPath;
use jdpi_jvm::testing::{class_path, compile, jdks};

use super::*;

const SHOP: &str = "
package shop;
import java.util.concurrent.TimeUnit;
public class Shop {
    enum State { OPEN, SHUT }
    static final int MASK = 1 << 3;
    static final boolean DEBUG = false;
    static final Object NONE = new Object();
    static int count;
    int size, flags; long total; char mark; boolean closed, busy; double price;
    State state; TimeUnit unit; Object[] items; Object tag; Shop parent; String name; Base base;
    class Till { int cash; int size() { return size; } }
    public static Till open() { return null; }
    public static Till open(int cash) throws java.io.IOException { return null; }
    static void hidden() {}
}
interface Marker {}
abstract class Base implements Marker { boolean done; Shop shop; static void util() {} void work() {} }
class Left extends Base { int n; Shop shop; static void util() {} }
class Right extends Base {}
abstract class Lonely { int n; }
";

/// The package above, on the default JDK. Its classes are loaded before their folder is deleted.
fn shop() -> &'static ClassPath {
    static CLASSES: LazyLock<ClassPath> = LazyLock::new(|| {
        let folder = compile(&[("shop/Shop.java", SHOP)]);
        let classpath = class_path(folder.path());
        for class in classpath.package("shop") {
            classpath.class(class).unwrap();
        }
        classpath
    });
    &CLASSES
}

fn each_jdk() -> impl Iterator<Item = ClassPath> {
    jdks().into_iter().map(|jdk| ClassPath::open(&[], &[], &jdk).unwrap())
}

fn source(text: &str) -> SpecSource {
    SpecSource { name: "spec.yaml".into(), text: text.into() }
}

/// Resolves a spec of the package `shop`. `body` starts on line 3.
fn resolve(body: &str) -> Result<(Spec, Models), SpecError> {
    source(&format!("format: 1\npackage: shop\n{body}")).resolve(shop())
}

fn spec(body: &str) -> Spec {
    resolve(body).unwrap_or_else(|error| panic!("{error}")).0
}

/// A spec whose one predicate is on line 6.
fn with_predicate(condition: &str) -> String {
    format!("classes:\n  Shop:\n    predicates:\n      p: {condition}\n")
}

/// One line for each class: its name, references and predicates.
fn outline(spec: &Spec) -> Vec<String> {
    let line = |class: &TrackedClass| {
        let references: Vec<_> = class.references.iter().map(|reference| class.field_name(reference.field)).collect();
        let predicates: Vec<_> = class.predicates.iter().map(|predicate| predicate.name.as_str()).collect();
        format!("{} [{}] [{}]", class.name, references.join(" "), predicates.join(" "))
    };
    spec.classes.iter().map(line).collect()
}
