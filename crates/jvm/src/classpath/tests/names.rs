//! Descriptors and how names are shown.

use crate::classpath::{MethodRef, Type, binary_name, element_type, package_of};

#[test]
fn reads_field_descriptors() {
    let shown = ["Z", "[[J", "Ljava/util/Map$Entry;", "[La/B\n;"].map(|text| Type::parse(text).unwrap().to_string());
    assert_eq!(shown, ["boolean", "long[][]", "java.util.Map$Entry", r"a.B\n[]"]);
    for bad in ["", "V", "[", "II", "L;", "La", "La.b;", "La//b;", "La;I", "é", &("[".repeat(256) + "I")] {
        assert_eq!(Type::parse(bad), None, "{bad}");
    }
}

#[test]
fn reads_method_descriptors() {
    let method = |descriptor: &str| MethodRef { class: "a/B".into(), name: "f".into(), descriptor: descriptor.into() };
    assert_eq!(method("(I[JLa/B;)V").to_string(), "a.B.f(int, long[], a.B)");
    assert_eq!(method("()V").result(), None);
    assert_eq!(method("(La)b;)Lc)d;").result(), Some(Type::Reference("c)d".into())));
}

#[test]
fn takes_names_apart() {
    assert_eq!(binary_name("a/b/C$D".into()), "a.b.C$D");
    assert_eq!([package_of("a/b/C".into()), package_of("C".into())], ["a/b", ""]);
    assert_eq!(element_type("[[I".into()), Some(Type::Reference("[I".into())));
    assert_eq!(element_type("I".into()), None);
}
