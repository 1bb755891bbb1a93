//! Subtyping, resolution and selection.

use std::sync::LazyLock;

use crate::classpath::{ClassPath, FieldRef, Method, MethodRef, Type};
use crate::testing::{self, Assembler, write};

/// The classes `Lost` and `LostFace` are deleted after compiling, and `Clash` is added.
static CLASSES: LazyLock<ClassPath> = LazyLock::new(|| {
    let classes = testing::compile(&[
        ("p/Top.java", "package p; public class Top { void m() {} public void f() {} private void hidden() {} }"),
        ("p/Wide.java", "package p; public class Wide extends Top { public void m() {} public void f() {} }"),
        ("q/Apart.java", "package q; public class Apart extends p.Top { public void m() {} public void hidden() {} }"),
        ("q/Below.java", "package q; public class Below extends p.Wide { public void m() {} }"),
        ("p/Back.java", "package p; public class Back extends q.Apart { public void m() {} }"),
        (
            "Faces.java",
            "interface I { int X = 7; default void f() {} static void s() {} }
             interface J extends I { default void f() {} }
             interface K extends I { void f(); }
             interface Other { default void f() {} }
             interface LostFace {}
             class Base { int X; long y; final int notConstant = 1; static final boolean YES = true; }
             class Both extends Base implements I, J {}
             abstract class Again implements K {}
             class Lost { public void g() {} int z; }
             class Orphan extends Lost implements I { public void h() {} }
             class Partial extends Base implements LostFace, I {}
             class Named implements Comparable<Named> { public int compareTo(Named other) { return 0; } }",
        ),
    ]);
    let mut clash = Assembler::new("Clash", "java/lang/Object");
    clash.implement("I");
    clash.implement("Other");
    write(classes.path(), "Clash.class", clash.finish());
    for lost in ["Lost.class", "LostFace.class"] {
        std::fs::remove_file(classes.path().join(lost)).unwrap();
    }
    let cp = testing::class_path(classes.path());
    // Everything is loaded before the folder goes.
    assert!(cp.input_classes().iter().all(|&class| cp.class(class).is_ok()));
    cp
});

fn method(class: &str, name: &str, descriptor: &str) -> MethodRef {
    MethodRef { class: class.into(), name: name.into(), descriptor: descriptor.into() }
}

fn owner(method: Option<&Method>) -> Option<&str> {
    method.map(|method| method.reference.class.as_str())
}

fn select(receiver: &str, class: &str, name: &str) -> Option<&'static str> {
    owner(CLASSES.select(receiver.into(), CLASSES.resolve_method(method(class, name, "()V")).unwrap()))
}

#[test]
fn subtyping() {
    let cases = [
        ("Both", "I", Some(true)),
        ("I", "Both", Some(false)),
        ("Absent", "Absent", Some(true)),
        ("Absent", "java/lang/Object", Some(true)),
        ("Orphan", "Lost", Some(true)),
        ("Orphan", "Base", None),
        ("Orphan", "java/lang/String", Some(false)),
        ("Partial", "J", None),
        ("Partial", "Named", Some(false)),
        ("[[LBoth;", "[[LI;", Some(true)),
        ("[[I", "[Ljava/lang/Cloneable;", Some(true)),
        ("[I", "[Ljava/lang/Object;", Some(false)),
        ("[I", "[J", Some(false)),
        ("[I", "java/io/Serializable", Some(true)),
        ("[LBoth;", "Both", Some(false)),
        ("Orphan", "[I", Some(false)),
    ];
    for (sub, sup, expected) in cases {
        assert_eq!(CLASSES.is_subtype(sub.into(), sup.into()), expected, "{sub} <: {sup}");
    }
    assert_eq!(CLASSES.supertypes("Both".into()), ["Base", "I", "J", "java/lang/Object"]);
}

#[test]
fn fields_are_found_in_interfaces_before_superclasses() {
    let resolve = |class: &str, name: &str, ty| {
        let field = CLASSES.resolve_field(FieldRef { class: class.into(), name: name.into(), ty })?;
        Some((field.reference.class.as_str(), field.constant))
    };
    assert_eq!(resolve("Both", "X", Type::Int), Some(("I", Some(7))));
    assert_eq!(resolve("Both", "YES", Type::Boolean), Some(("Base", Some(1))));
    assert_eq!(resolve("Both", "notConstant", Type::Int), Some(("Base", None)));
    assert_eq!(resolve("Both", "y", Type::Int), None);
    assert_eq!(resolve("Partial", "y", Type::Long), Some(("Base", None)));
    assert_eq!(resolve("Partial", "X", Type::Int), None);
    assert_eq!(resolve("Orphan", "z", Type::Int), None);
}

#[test]
fn methods_resolve_as_on_the_jvm() {
    let resolve = |class, name, descriptor| owner(CLASSES.resolve_method(method(class, name, descriptor)));
    assert_eq!(resolve("q/Below", "f", "()V"), Some("p/Wide"));
    assert_eq!(resolve("Both", "f", "()V"), Some("J"));
    assert_eq!(resolve("Again", "f", "()V"), Some("K"));
    assert_eq!(resolve("Both", "s", "()V"), None);
    assert_eq!(resolve("I", "hashCode", "()I"), Some("java/lang/Object"));
    assert_eq!(resolve("I", "clone", "()Ljava/lang/Object;"), None);
    assert_eq!(resolve("[I", "clone", "()Ljava/lang/Object;"), Some("java/lang/Object"));
    assert_eq!(resolve("Clash", "<init>", "()V"), None);
    assert_eq!(resolve("Orphan", "f", "()V"), None);
    for (class, name) in [("java/lang/invoke/MethodHandle", "invokeExact"), ("java/lang/invoke/VarHandle", "get")] {
        assert_eq!(resolve(class, name, "(IJ)Z"), Some(class));
    }
}

#[test]
fn package_private_methods_are_overridden_in_their_package_or_through_it() {
    assert_eq!(select("q/Apart", "p/Top", "m"), Some("p/Top"));
    assert_eq!(select("q/Below", "p/Top", "m"), Some("q/Below"));
    assert_eq!(select("p/Back", "p/Top", "m"), Some("p/Back"));
    assert_eq!(select("q/Apart", "p/Top", "hidden"), Some("p/Top"));
}

#[test]
fn a_default_method_is_selected_if_it_is_the_one_most_specific() {
    assert_eq!(select("Both", "I", "f"), Some("J"));
    assert_eq!(select("J", "I", "f"), Some("J"));
    for receiver in ["Again", "Clash", "Orphan", "Partial"] {
        assert_eq!(select(receiver, "I", "f"), None, "{receiver}");
    }
    assert_eq!(select("Orphan", "Orphan", "h"), Some("Orphan"));
}

#[test]
fn super_calls_start_at_the_direct_superclass() {
    let special = |caller: &str, class, name| owner(CLASSES.select_special(caller.into(), method(class, name, "()V")));
    assert_eq!(special("q/Below", "p/Top", "f"), Some("p/Wide"));
    assert_eq!(special("q/Below", "p/Top", "<init>"), Some("p/Top"));
    assert_eq!(special("p/Top", "p/Top", "hidden"), Some("p/Top"));
    assert_eq!(special("Both", "J", "f"), Some("J"));
    assert_eq!(special("Again", "K", "f"), None);
}

#[test]
fn public_methods_include_defaults_and_bridges() {
    let own = |class: &str| -> Vec<_> {
        let methods = CLASSES.public_methods(class.into()).into_iter().map(|method| method.reference);
        methods.filter(|method| method.class != "java/lang/Object").map(|method| method.to_string()).collect()
    };
    assert_eq!(own("Both"), ["J.f()"]);
    assert_eq!(own("Named"), ["Named.compareTo(Named)", "Named.compareTo(java.lang.Object)"]);
    assert_eq!(own("q/Below"), ["p.Wide.f()", "q.Below.m()"]);
    assert_eq!(CLASSES.public_methods("Base".into()).len(), 9);
}
