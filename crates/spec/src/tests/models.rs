//! Which model a call gets.

use jdpi_jvm::classpath::MethodRef;
use jdpi_support::yaml;

use super::super::names::Names;
use super::super::{document, models};
use super::*;

fn find<'a>(models: &'a Models, class: &str, name: &str, descriptor: &str) -> Option<&'a Model> {
    models.find(shop(), MethodRef { class: class.into(), name: name.into(), descriptor: descriptor.into() })
}

fn with(models: &str) -> Models {
    resolve(&format!("classes: {{Shop: }}\nmodels:\n{models}")).unwrap_or_else(|error| panic!("{error}")).1
}

#[test]
fn every_bundled_model_fits_every_jdk() {
    for classpath in each_jdk() {
        for &(name, text) in models::BUNDLED {
            let file = SpecSource { name: name.into(), text: text.into() };
            let root = yaml::parse(name, text).unwrap_or_else(|error| panic!("{error}"));
            for draft in document::read_models(&root).unwrap_or_else(|mistake| panic!("{}", file.explain(mistake))) {
                let bindings = models::bind(&draft.method, &draft, &Names::new(&classpath, ""));
                assert!(!bindings.unwrap_or_else(|mistake| panic!("{}", file.explain(mistake))).is_empty());
            }
        }
    }
}

#[test]
fn the_nearest_model_covers_subtypes() {
    let models = with("");
    let name = |class, name, descriptor| find(&models, class, name, descriptor).map(|model| model.name.as_str());
    let (takes_object, to_builder) = ("(Ljava/lang/Object;)Z", "(I)Ljava/lang/StringBuilder;");
    assert_eq!(name("java/util/HashSet", "add", takes_object), Some("java.util.Collection.add"));
    assert_eq!(name("java/util/ArrayList", "add", takes_object), Some("java.util.List.add"));
    assert_eq!(name("java/lang/String", "equals", takes_object), Some("java.lang.String.equals"));
    assert_eq!(name("java/util/List", "equals", takes_object), Some("java.lang.Object.equals"));
    assert_eq!(name("shop/Shop", "add", takes_object), None);
    assert_eq!(name("java/lang/Math", "min", "(DD)D"), None);

    let throws = |descriptor| find(&models, "java/lang/StringBuilder", "append", descriptor).unwrap().throws.clone();
    assert!(throws(to_builder).is_some_and(|throws| throws.is_empty()));
    assert!(throws("(Ljava/lang/Object;)Ljava/lang/StringBuilder;").is_none());
}

#[test]
fn a_namesake_of_a_static_method_or_constructor_is_not_covered() {
    let models = with("  Base.util:\n  Base.work:\n  Base.<init>:");
    assert!(find(&models, "shop/Left", "work", "()V").is_some());
    assert!(find(&models, "shop/Right", "util", "()V").is_some());
    assert!(find(&models, "shop/Left", "util", "()V").is_none());
    assert!(find(&models, "shop/Base", "<init>", "()V").is_some());
    assert!(find(&models, "shop/Left", "<init>", "()V").is_none());
}

#[test]
fn a_specs_model_wins_and_keeps_its_keys() {
    let models = with(
        "  Base.work:
  java.util.Collection.add:
    throws: [Error, {exception: NullPointerException, when: arg0 == null}]
    ensures: result => this.length > 0
    fresh: true
    keeps: false",
    );
    let add = find(&models, "java/util/List", "add", "(Ljava/lang/Object;)Z").unwrap();
    let throws =
        add.throws.iter().flatten().map(|throw| format!("{} {} {}", throw.exception, throw.when, throw.certain));
    assert!(throws.eq(["java/lang/Error true false", "java/lang/NullPointerException arg0 == null true"]));
    assert_eq!(add.ensures.as_ref().unwrap().to_string(), "!result || 0 < this.length");
    assert_eq!((add.fresh, add.keeps, add.calls_back), (true, false, true));

    let work = find(&models, "shop/Base", "work", "()V").unwrap();
    assert!(work.throws.is_none() && work.ensures.is_none() && !work.fresh && work.keeps && work.calls_back);
}

#[test]
fn threads_can_share_models() {
    let models = with("");
    let clock = || find(&models, "java/lang/System", "nanoTime", "()J").unwrap();
    std::thread::scope(|scope| assert!(std::ptr::eq(scope.spawn(clock).join().unwrap(), clock())));
}
