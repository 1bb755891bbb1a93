//! Finding a JDK and reading its classes.

use crate::classpath::{ClassPath, Name};
use crate::testing;

#[test]
fn reads_the_classes_of_each_jdk() {
    for jdk in testing::jdks() {
        let cp = ClassPath::open(&[], &[], &jdk).unwrap();
        let list = Name::from("java/util/ArrayList");
        let class = cp.class(list).unwrap();
        assert_eq!(u32::from(class.version), jdk.release().unwrap() + 44);
        assert_eq!(class.superclass.unwrap(), "java/util/AbstractList");
        assert_eq!(class.source_file.unwrap(), "ArrayList.java");
        assert!(class.mentions("modCount") && !class.mentions("threshold"));
        assert!(cp.in_jdk(list) && cp.source_of(list).unwrap().ends_with("lib/modules"));

        let iterator = cp.class("java/util/ArrayList$Itr".into()).unwrap();
        assert_eq!(iterator.nest_host, Some(list));
        assert!(iterator.inner_flags.unwrap().is_private() && !iterator.flags.is_private());

        let package = cp.package("java/util");
        assert!(package.is_sorted() && package.contains(&list));
        assert!(!package.contains(&"java/util/concurrent/Future".into()));
        assert_eq!(cp.neighbours(list), package);

        assert!(cp.class("java/sql/ResultSet".into()).unwrap().flags.is_interface());
        let absent = cp.class("java/util/Absent".into()).unwrap_err();
        assert_eq!(absent.to_string(), "class java.util.Absent is not on the class path");
        assert!(cp.notes().is_empty() && cp.input_classes().is_empty());
    }
}
