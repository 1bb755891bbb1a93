//! A loop over a container of tracked objects, in `tests/cases/children`. The JVM judges the same DPI.

use crate::support::dpi::{Dpi, Exit};
use crate::support::java::{compile, sources};
use crate::support::show::assert_lines;
use crate::support::{JDK17, infer, project};

fn moves(dpi: &Dpi, method: &str) -> Vec<String> {
    let returning = dpi.mappings_of(method).filter(|it| it.exit == Exit::Returns && it.source[0].label == "Pool{open}");
    returning.flat_map(|mapping| dpi.show_moves(mapping)).collect()
}

#[test]
fn a_call_goes_to_all_children_or_to_some_and_to_no_other_object() {
    let case = project("tests/cases/children");
    let dpi = infer(Some(&compile(&sources(&case))), &case.join("spec.yaml"), &JDK17);
    assert_lines(
        moves(&dpi, "Pool.renew()"),
        &["Lease{listed}(pool=callee) -> Lease{revoked,listed}", "Lease{}(pool=callee) -> Lease{revoked}|Lease{}"],
    );
    assert_lines(
        moves(&dpi, "Pool.close()"),
        &[
            "Lease{listed}(pool=callee) -> Lease{listed}|Lease{revoked,listed}",
            "Lease{}(pool=callee) -> Lease{revoked}|Lease{}",
        ],
    );
    for said in ["What `children.Pool.spare` holds", "`children.Gate.isOpen()` changes nothing", "do not call"] {
        assert!(dpi.json.contains(said), "{said}");
    }
}
