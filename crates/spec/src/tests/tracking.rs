//! Which classes, fields, exceptions and methods a spec selects.

use std::fs;
use std::path::Path;

use itertools::Itertools;

use super::*;

const BASE: &str = "  Base: {predicates: {done: done}, references: [shop], invariants: [shop != null]}\n  Shop:\n";

#[test]
fn a_subclass_inherits_and_an_abstract_class_only_lends() {
    let spec = spec(&format!("classes:\n  Left: {{predicates: {{big: n > 9}}}}\n{BASE}"));
    assert_eq!(outline(&spec), ["shop/Left [shop] [done big]", "shop/Shop [] []"]);
    assert_eq!(spec.classes[0].references[0].field.class, "shop/Base");
    assert_eq!(spec.classes[0].invariants.len(), 1);
}

#[test]
fn an_abstract_class_alone_stands_for_its_subclasses() {
    let expected = ["shop/Left [shop] [done]", "shop/Right [shop] [done]", "shop/Shop [] []"];
    assert_eq!(outline(&spec(&format!("classes:\n{BASE}"))), expected);
    assert_eq!(outline(&spec("classes: {Marker: }")), ["shop/Left [] []", "shop/Right [] []"]);
}

#[test]
fn a_hidden_field_is_spelled_with_its_class_or_super() {
    let spec = spec("classes:\n  Shop:\n  Left: {references: [shop, super.shop], invariants: [shop == Base.shop]}");
    assert_eq!(outline(&spec)[1], "shop/Left [shop Base.shop] []");
    let left = &spec.classes[1];
    assert_eq!(left.references.iter().map(|reference| reference.field.class).collect_vec(), ["shop/Left", "shop/Base"]);
    assert_eq!(left.show(&left.invariants[0].expr), "shop == Base.shop");
}

#[test]
fn errors_and_entries() {
    let found = spec("classes: {Shop: }\nerrors: [IOException, Error, java.sql.SQLException]\nentries: [Shop.open]");
    assert_eq!(found.errors.unwrap(), ["java/io/IOException", "java/lang/Error", "java/sql/SQLException"]);
    assert_eq!(
        found.entries.iter().map(ToString::to_string).collect_vec(),
        ["shop.Shop.open()", "shop.Shop.open(int)"]
    );

    let found = spec("classes: {Shop: }\nentries:\n- Shop.open(I)Lshop/Shop$Till;\n- Shop.<init>");
    assert_eq!(
        found.entries.iter().map(ToString::to_string).collect_vec(),
        ["shop.Shop.open(int)", "shop.Shop.<init>()"]
    );
    assert_eq!(found.errors, None);
}

#[test]
fn a_bare_spec_tracks_classes_without_predicates() {
    let classes = ["shop/Shop$Till", "shop/Lonely", "java/util/ArrayList"].map(Into::into);
    let (spec, _) = SpecSource::bare(&classes).resolve(shop()).unwrap();
    assert_eq!(outline(&spec), ["shop/Shop$Till [] []", "java/util/ArrayList [] []"]);
}

#[test]
fn arraylist_fits_every_jdk() {
    for classpath in each_jdk() {
        let (spec, _) = SpecSource::load(Path::new("arraylist")).unwrap().resolve(&classpath).unwrap();
        let expected = [
            "java/util/ArrayList [] [empty]",
            "java/util/ArrayList$Itr [this$0] [sync mover removable]",
            "java/util/ArrayList$ListItr [Itr.this$0 this$0] [sync mover removable hasPrevious]",
        ];
        assert_eq!(outline(&spec), expected);
        let list_iterator = &spec.classes[2];
        let sync = list_iterator.show(&list_iterator.predicates[0].condition.expr);
        assert_eq!(sync, "expectedModCount == Itr.this$0.modCount");
    }
}

#[test]
fn the_fixtures_specs_fit_their_classes() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures");
    let folders = ["viewer", "set", "jdbc"].iter().flat_map(|package| fs::read_dir(root.join(package)).unwrap());
    let files = folders.map(|entry| entry.unwrap().path()).filter(|path| path.extension().unwrap() == "java");
    let texts = files.map(|path| (path.strip_prefix(&root).unwrap().to_owned(), fs::read_to_string(path).unwrap()));
    let texts = texts.collect_vec();
    let classes = compile(&texts.iter().map(|(path, text)| (path.to_str().unwrap(), text.as_str())).collect_vec());
    let classpath = class_path(classes.path());
    let tracked = |file| outline(&SpecSource::load(&root.join(file)).unwrap().resolve(&classpath).unwrap().0);

    assert_eq!(tracked("viewer/spec.yaml"), ["viewer/Viewer [f] []", "viewer/Label [] [disposed]"]);
    assert_eq!(tracked("set/spec.yaml"), ["set/Set [] [empty]", "set/Iterator [iter_of] [sync mover]"]);
    assert_eq!(tracked("set/unbounded.yaml")[..2], ["set/Set [head] [empty]", "set/Elem [next] []"]);
    assert_eq!(tracked("jdbc/spec.yaml")[1], "jdbc/Statement [connection] [open]");
    assert_eq!(tracked("jdbc/current.yaml")[1], "jdbc/Statement [connection current] [open]");
}

#[test]
fn an_exception_of_the_platform_needs_no_mention_in_the_library() {
    let errors = spec("classes: {Shop: }\nerrors: [ConcurrentModificationException, SQLException]").errors.unwrap();
    assert_eq!(errors, ["java/util/ConcurrentModificationException", "java/sql/SQLException"]);
    let ambiguous = resolve("classes: {Shop: }\nerrors: [ConnectException]").unwrap_err().to_string();
    assert!(ambiguous.contains("`java.net.ConnectException` or `java.rmi.ConnectException`"), "{ambiguous}");
}
