//! Which analysis speaks for a class that both have described.
//!
//! The value analysis reads more guards, and the symbolic one has the rules that link objects.

use itertools::Itertools;
use jdpi_dpi::rule::{Exit, ObjectMapping, Returned, Target};
use jdpi_dpi::{Dpi, Hazard, Rows};
use jdpi_jvm::classpath::{ClassPath, Name, binary_name};
use jdpi_jvm::conventions::Convention;
use jdpi_refine::Protocol;
use rustc_hash::FxHashSet;

use crate::guards::tracked_classes;

/// Whether a call can be sure to fail for what was done to another object.
pub(crate) fn links_objects(dpi: &Dpi) -> bool {
    let rows = Rows::new(dpi);
    let is_remote = |hazard: Hazard| {
        !dpi.transitions.broadcasts.is_empty() || dpi.transitions.calls.iter().any(|row| hazard.befalls_another(row))
    };
    let culprits = dpi
        .failing_calls()
        .filter(|row| !row.returns())
        .flat_map(|row| row.exceptions().flat_map(|exception| rows.culprits(row.methods[0], row, exception)));
    culprits
        .map(|it| (it.position > 0, it.hazard))
        .unique()
        .any(|(is_anothers, hazard)| is_anothers || is_remote(hazard))
}

/// Whether a linked interface takes the place of a class's own protocol.
pub(crate) fn replaces(linked: &Dpi, protocol: &Protocol, classes: &ClassPath) -> bool {
    tracked_classes(linked).contains(&protocol.class)
        && !outranks(protocol, linked)
        && !borrows(linked, protocol, classes)
}

/// Whether a linked interface goes after the others, since it borrows a class and a check takes the first that has one.
pub(crate) fn yields(linked: &Dpi, kept: &[&Protocol], classes: &ClassPath) -> bool {
    !linked.caveats.has_lone_objects && kept.iter().any(|it| borrows(linked, it, classes))
}

/// Whether a class's own protocol is the better one: it has the rules that the linked interface lacks, and those outnumber
/// the ones that only a link explains.
fn outranks(protocol: &Protocol, linked: &Dpi) -> bool {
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

/// Whether a group is one plain class with a container in it that is `covered` already. The links are then the
/// container's, and a second, coarser account of them would only hide the first.
pub(crate) fn only_owns(linked: &Dpi, covered: &FxHashSet<Name>, classes: &ClassPath) -> bool {
    let (known, own): (Vec<Name>, Vec<Name>) = tracked_classes(linked).partition(|it| covered.contains(it));
    let is_plain = |&class: &Name| {
        !Convention::Container.applies_to(classes, class) && !Convention::Iterator.applies_to(classes, class)
    };
    !known.is_empty() && matches!(&own[..], [class] if is_plain(class))
}

/// Whether a group has a class only as an argument of its root: the root hands out no such object, and no link decides
/// a call on one. The group knows only as much of their state as the root needs.
fn borrows(linked: &Dpi, protocol: &Protocol, classes: &ClassPath) -> bool {
    let class = binary_name(protocol.class);
    let is_made = classes.class(protocol.class).is_ok_and(|it| {
        it.flags.is_public() && it.methods.iter().any(|it| it.reference.name == "<init>" && it.flags.is_public())
    });
    let mut by_link = linked.failing_calls().filter(|row| row.objects.len() > 1).flat_map(|row| &row.methods);
    let is_product = linked.transitions.calls.iter().any(|row| {
        let gives_one = |outcome: &ObjectMapping| match outcome.exit {
            Exit::Returns(Returned::Reference(Target::Object(at))) => {
                linked.signature.classes[outcome.after[at].label.class].name == class
            }
            _ => false,
        };
        linked.signature.methods[row.methods[0]].class == linked.spec.name && row.outcomes.iter().any(gives_one)
    });
    is_made
        && !is_product
        && linked.spec.name != class
        && tracked_classes(linked).contains(&protocol.class)
        && protocol.guarded_methods().next().is_some()
        && !by_link.any(|&id| linked.signature.methods[id].class == class)
}
