//! The three packages of the paper's section 5.2, compiled by javac, give its heaps and mappings.

mod jdbc;
mod set;
mod viewer;

use crate::support::{JDBC, JDBC_CURRENT, SET, VIEWER};

#[test]
fn each_failure_leads_to_the_error_heap_of_its_callee() {
    for dpi in [&VIEWER, &SET, &JDBC, &JDBC_CURRENT] {
        let failures = dpi.mappings.iter().filter_map(|mapping| Some((mapping, mapping.failure.as_ref()?)));
        assert_ne!(failures.clone().count(), 0);
        for (mapping, failure) in failures {
            let heap = dpi.heaps.iter().find(|heap| heap.id == failure.heap).unwrap();
            assert_eq!(heap.error.as_ref().unwrap().exception, failure.exception);
            assert!(dpi.show_error_heap(heap).contains(&format!(" in {}", mapping.destination[0].label)));
        }
    }
}
