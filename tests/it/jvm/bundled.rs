//! Each bundled spec of the JDK, on JDK 17 and 25: its DPI passes `verify` and holds on the JVM.

use itertools::Itertools;

use super::{holds_on_jvm, seed, walks};
use crate::support::dpi::{Dpi, Exit};
use crate::support::run::{Run, jdpi};
use crate::support::{JDK17, JDK25, infer};
use crate::verify::Stored;

const CONCURRENT_MODIFICATION: &str = "java.util.ConcurrentModificationException";

fn judged(spec: &str) -> [Dpi; 2] {
    [&JDK17, &JDK25].map(|jdk| {
        let (dpi, name) = (infer(None, spec.as_ref(), jdk), format!("{spec} on JDK {}", jdk.release().unwrap()));
        Stored::new(&dpi.json).verify().succeeds();
        let seen = holds_on_jvm(None, &dpi, jdk, seed(), walks()).unwrap_or_else(|wrong| panic!("{name}: {wrong}"));
        println!("{name}: {}", seen.summary(&dpi));
        assert!(seen.methods.len() * 2 > dpi.methods.len() && !seen.failures.is_empty(), "{name}");
        dpi
    })
}

fn exceptions(dpi: &Dpi) -> Vec<&str> {
    let failures = dpi.mappings.iter().filter(|mapping| mapping.exit == Exit::Fails).flat_map(|it| &it.failure);
    failures.map(|failure| failure.exception.as_str()).unique().collect()
}

fn assert_fails_with(spec: &str, exception: &str) {
    judged(spec).iter().for_each(|dpi| assert!(exceptions(dpi).contains(&exception), "{:?}", exceptions(dpi)));
}

fn assert_is_not_fail_fast(spec: &str) {
    judged(spec).iter().for_each(|dpi| assert!(!exceptions(dpi).contains(&CONCURRENT_MODIFICATION)));
}

fn spec_of(test: &str) -> &str {
    test.trim_start_matches("slow_")
}

macro_rules! bundled {
    ($($test:ident: $assert:ident($($argument:expr)?),)*) => {
        $(#[test] fn $test() { $assert(spec_of(stringify!($test)) $(, $argument)?); })*
        const JUDGED_HERE: &[&str] = &[$(stringify!($test)),*];
    };
}

bundled! {
    sublist: assert_fails_with(CONCURRENT_MODIFICATION),
    linkedlist: assert_fails_with(CONCURRENT_MODIFICATION),
    hashmap: assert_fails_with(CONCURRENT_MODIFICATION),
    slow_linkedhashmap: assert_fails_with(CONCURRENT_MODIFICATION),
    treemap: assert_fails_with(CONCURRENT_MODIFICATION),
    slow_submap: assert_fails_with(CONCURRENT_MODIFICATION),
    copyonwrite: assert_is_not_fail_fast(),
    concurrenthashmap: assert_is_not_fail_fast(),
    concurrentqueue: assert_is_not_fail_fast(),
    matcher: assert_fails_with("java.lang.IllegalStateException"),
    timer: assert_fails_with("java.lang.IllegalStateException"),
    stringreader: assert_fails_with("java.io.IOException"),
    bufferedreader: assert_fails_with("java.io.IOException"),
    zipoutputstream: assert_fails_with("java.io.IOException"),
}

#[test]
fn no_bundled_spec_goes_unjudged() {
    let elsewhere = ["arraylist", "jdbc", "h2", "hsqldb", "sqlite", "postgresql"];
    let listing = jdpi(["specs"]).succeeds();
    let families = listing.lines().filter_map(|line| line.split([' ', '-']).next()).unique().sorted();
    assert_eq!(
        families.collect_vec(),
        JUDGED_HERE.iter().map(|test| spec_of(test)).chain(elsewhere).sorted().collect_vec()
    );
}
