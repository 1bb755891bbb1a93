//! The input is a class file. All that is decoded on demand is asked for.

use std::fs;

use jdpi_jvm::cfa::Cfas;
use jdpi_jvm::classpath::{Class, ClassPath, Declaration, object_class};
use jdpi_jvm::testing::compile;
use walkdir::WalkDir;

const SOURCE: &str = r#"
import java.util.function.*;
@interface Mark { String[] value(); Deprecated nested() default @Deprecated; Thread.State state(); int n(); }
@Mark(value = {"a", "é"}, nested = @Deprecated(since = "1"), state = Thread.State.NEW, n = 1)
class Outer implements Runnable {
    static final long WIDE = 1L << 40;
    double ratio = 0.5;
    private class Inner extends Outer { @Deprecated public void run() { super.run(); } }
    record Pair(int[][] left, String right) {}
    enum Side { LEFT }
    public void run() {
        Supplier<Object> made = () -> new Object() { public String toString() { return "at " + ratio; } };
        try { synchronized (this) { made.get(); } } catch (Error error) { ratio = 1.5f; }
    }
}
"#;

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let classes = compile(&[("Outer.java", SOURCE)]);
    let files = WalkDir::new(classes.path()).sort_by_file_name().into_iter().flatten();
    files.filter_map(|file| fs::read(file.path()).ok()).collect()
}

pub(super) fn run(bytes: &[u8]) -> bool {
    let Ok(Class { name, .. }) = Class::parse(bytes.to_vec()) else { return false };
    let classes = ClassPath::of_class(name, bytes);
    let Ok(class) = classes.class(name) else { return false };
    classes.mentions(class, "value".into());
    class.source_line(1000);
    for other in classes.named_classes(class) {
        assert_eq!(classes.is_subtype(other, object_class()), Some(true));
        classes.is_subtype(name, other);
    }
    classes
        .named_methods(class)
        .for_each(|called| _ = (called.to_string(), called.result(), classes.resolve_method(called)));
    class.fields.iter().for_each(|field| assert!(classes.resolve_field(field.reference).is_some()));
    classes.public_methods(name);
    let cfas = Cfas::new(&classes);
    for method in &class.methods {
        let annotations = classes.around_method(method.reference).flat_map(Declaration::annotations);
        annotations.for_each(|annotation| _ = annotation.name());
        _ = cfas.get(method);
    }
    true
}
