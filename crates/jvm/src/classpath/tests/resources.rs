//! Specs and service lists beside the classes.

use tempfile::TempDir;

use crate::classpath::ClassPath;
use crate::testing::{self, jar, write};

#[test]
fn shipped_specs_come_in_the_order_of_the_class_path() {
    let folder = TempDir::new().unwrap();
    let root = folder.path();
    let inner = jar(&[("META-INF/jdpi/inner.yaml", b"inner")]);
    let app = jar(&[
        ("A.class", b""),
        ("META-INF/jdpi/z.yaml", b"z"),
        ("META-INF/jdpi/a.yml", b"a"),
        ("META-INF/jdpi/._a.yml", b""),
        ("META-INF/jdpi/notes.txt", b""),
        ("META-INF/jdpi/old/b.yaml", b""),
        ("BOOT-INF/lib/lib.jar", &inner),
    ]);
    write(root, "classes/META-INF/jdpi/huge.yaml", vec![b' '; (1 << 20) + 1]);
    let cp = ClassPath::open(&[write(root, "app.jar", app)], &[root.join("classes")], &testing::jdk()).unwrap();
    let specs = cp.shipped_specs();
    assert_eq!(specs[0].source, root.join("app.jar"));
    let shown = specs.into_iter().map(|spec| {
        let content = spec.bytes.map_or_else(|cause| cause.to_string(), |bytes| String::from_utf8(bytes).unwrap());
        format!("{}: {content}", &spec.name[root.as_os_str().len() + 1..])
    });
    let expected = [
        "app.jar!/META-INF/jdpi/a.yml: a",
        "app.jar!/META-INF/jdpi/z.yaml: z",
        "app.jar!/BOOT-INF/lib/lib.jar!/META-INF/jdpi/inner.yaml: inner",
        "classes/META-INF/jdpi/huge.yaml: it is larger than the limit of 1 MiB",
    ];
    assert_eq!(shown.collect::<Vec<_>>(), expected);
}

#[test]
fn providers_are_found_in_each_part_of_an_application() {
    let folder = TempDir::new().unwrap();
    let app = jar(&[
        ("META-INF/services/p.Service", b"p.Top # a comment\r\n"),
        ("BOOT-INF/classes/A.class", b""),
        ("BOOT-INF/classes/META-INF/services/p.Service", b"p.Own"),
        ("BOOT-INF/lib/a.jar", &jar(&[("META-INF/services/p.Service", b"\np.Lib\n")])),
    ]);
    let cp = testing::class_path(&write(folder.path(), "app.jar", app));
    assert_eq!(cp.providers("p/Service".into()).unwrap(), ["p/Lib", "p/Own", "p/Top"]);
}
