//! Which analysis speaks for a class that both have described.
//!
//! The value analysis reads more guards, and the symbolic one has the rules that link objects.

use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_dpi::rule::Exit;
use jdpi_jvm::classpath::binary_name;
use jdpi_refine::Protocol;

/// Whether a call can fail for what was done to another object.
pub(crate) fn links_objects(dpi: &Dpi) -> bool {
    dpi.failing_calls().any(|row| row.objects.len() > 1) || dpi.has_failures() && !dpi.transitions.broadcasts.is_empty()
}

/// Whether a class's own protocol is the better one: it has the rules that the linked interface lacks, and those outnumber
/// the ones that only a link explains.
pub(crate) fn outranks(protocol: &Protocol, linked: &Dpi) -> bool {
    let class = binary_name(protocol.class);
    let failing = |is_linked: bool| {
        let rows = linked.failing_calls().filter(move |row| !is_linked || row.objects.len() > 1);
        let sure = rows.filter(|row| !row.outcomes.iter().any(|it| matches!(it.exit, Exit::Returns(_))));
        sure.flat_map(|row| &row.methods).unique().map(|&id| &linked.signature.methods[id])
    };
    let known = failing(false).filter(|it| it.class == class).collect_vec();
    let is_new =
        |&(name, descriptor): &(&str, &str)| !known.iter().any(|it| it.name == name && it.descriptor == descriptor);
    let is_root = linked.spec.name == class;
    is_root && protocol.guarded_methods().filter(is_new).count() > failing(true).count()
}
