//! All the protocols of a library that has no spec.

use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_jvm::cfa::Cfas;
use jdpi_jvm::classpath::{Class, ClassPath, MethodRef, Name, Type, binary_name};
use jdpi_refine::{Factory, Protocol, can_have_protocol};
use jdpi_support::progress::Progress;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::choice::{links_objects, replaces, yields};
use crate::discover::{Discovery, Proposal};
use crate::groups::{Group, infer_groups};
use crate::lone::Lone;
use crate::supply::Provenance;

const MAX_ALIKE: usize = 4;

/// Each class gets its own protocol first. A group of linked classes replaces those only if it fits its budget.
/// One that does not is listed with the reason.
pub fn discover_library(classes: &ClassPath, selected: &[Name], progress: &dyn Progress) -> Vec<Group> {
    let cfas = Cfas::new(classes);
    let lone = Lone::new(classes, &cfas, None);
    let (protocols, factories) = lone_protocols(classes, &lone, selected, progress);
    let mut linked = linked_groups(classes, &cfas, selected, true, progress);
    let is_replaced = |it: &Protocol| linked.iter().filter_map(Group::interface).any(|dpi| replaces(dpi, it, classes));
    let kept = protocols.iter().filter(|it| !is_replaced(it)).collect_vec();
    let mut groups = lone_groups(&lone, &kept, &factories);
    groups.append(&mut linked);
    groups.sort_by_cached_key(|it| (it.interface().is_some_and(|dpi| yields(dpi, &kept, classes)), it.name.clone()));
    groups
}

/// The protocols of one of two versions that are to be compared. No group replaces a class's own protocol, so that
/// like is compared with like, whichever groups fit their budgets. `has_time` allows thorough tries.
pub fn discover_version(classes: &ClassPath, selected: &[Name], has_time: bool, progress: &dyn Progress) -> Vec<Group> {
    let cfas = Cfas::new(classes);
    let lone = Lone::new(classes, &cfas, None);
    let (protocols, factories) = lone_protocols(classes, &lone, selected, progress);
    let mut groups = lone_groups(&lone, &protocols.iter().collect_vec(), &factories);
    groups.extend(linked_groups(classes, &cfas, selected, has_time, progress));
    groups
}

fn lone_groups(lone: &Lone, protocols: &[&Protocol], factories: &[Factory]) -> Vec<Group> {
    let group =
        |dpi: Dpi| Group { name: dpi.spec.name.clone(), result: Ok((dpi, Provenance::Inferred)), is_coarse: false };
    lone.interfaces(protocols, factories).into_iter().map(group).collect()
}

fn linked_groups(
    classes: &ClassPath,
    cfas: &Cfas,
    selected: &[Name],
    has_time: bool,
    progress: &dyn Progress,
) -> Vec<Group> {
    let proposals = Discovery::new(classes, cfas).linked_proposals(selected);
    let (proposals, alike) = distinct(classes, proposals);
    let mut linked = infer_groups(classes, cfas, &proposals, has_time, progress);
    linked.retain(|group| group.interface().is_none_or(links_objects));
    linked.extend(alike.iter().map(|proposal| Group {
        name: binary_name(proposal.root()),
        result: Err(format!("{MAX_ALIKE} others like it were tried")),
        is_coarse: false,
    }));
    linked
}

/// Of the many groups of generated code whose guards are all in the same other classes, a few show the rules that link objects. The other
/// roots keep their own protocols.
fn distinct(classes: &ClassPath, proposals: Vec<Proposal>) -> (Vec<Proposal>, Vec<Proposal>) {
    let mut counts: FxHashMap<Vec<Name>, usize> = FxHashMap::default();
    proposals.into_iter().partition(|proposal| {
        let host = |class| classes.class(class).ok().and_then(|it| it.nest_host).unwrap_or(class);
        let declaring =
            proposal.guarded.iter().filter_map(|it| classes.resolve_method(it.method)).map(|it| it.reference.class);
        let foreign = declaring.filter(|&it| host(it) != host(proposal.root())).sorted().dedup().collect_vec();
        let is_own = foreign.is_empty() || classes.in_jdk(proposal.root());
        let count = counts.entry(if is_own { vec![proposal.root()] } else { foreign }).or_default();
        *count += 1;
        *count <= MAX_ALIKE
    })
}

/// Those of the classes that clients can name or get an object of, and the factories that make such objects.
fn lone_protocols(
    classes: &ClassPath,
    lone: &Lone,
    selected: &[Name],
    progress: &dyn Progress,
) -> (Vec<Protocol>, Vec<Factory>) {
    let is_named = |class: Name| selected.len() == 1 || classes.class(class).is_ok_and(Class::is_public);
    let homes: FxHashSet<_> = selected.iter().map(|&class| classes.source_of(class)).collect();
    let is_near = |class: Name| homes.contains(&classes.source_of(class));
    let mut new = selected.iter().copied().filter(|&class| is_named(class)).collect_vec();
    let (mut held, mut asked): (FxHashSet<Name>, FxHashSet<MethodRef>) =
        (new.iter().copied().collect(), FxHashSet::default());
    let (mut protocols, mut factories): (Vec<Protocol>, Vec<Factory>) = Default::default();
    while !new.is_empty() {
        progress.begin("classes", new.len());
        let found = new.par_iter().with_max_len(1).filter_map(|&class| {
            let protocol = can_have_protocol(classes, class).then(|| lone.protocol(class, Vec::new()));
            progress.step(&class);
            Some(protocol??.0).filter(|it| it.has_own_rules(classes))
        });
        protocols.par_extend(found);
        // A method whose result is of a class without rules can still make one of a subclass that clients cannot name.
        let hidden = selected.iter().copied().filter(|&class| !is_named(class));
        let of_interest: FxHashSet<Name> = protocols
            .iter()
            .filter(|it| it.failing_methods().next().is_some())
            .map(|it| it.class)
            .chain(hidden)
            .flat_map(|it| classes.lineage(it))
            .collect();
        let is_open = |ty: Name| {
            of_interest.contains(&ty) || classes.class(ty).is_ok_and(|it| it.flags.is_abstract() && is_near(ty))
        };
        let is_wanted =
            |it: &MethodRef| is_near(it.class) && matches!(it.result(), Some(Type::Reference(ty)) if is_open(ty));
        let declared = new.iter().filter_map(|&class| classes.class(class).ok()).flat_map(|class| &class.methods);
        let methods = declared
            .filter(|it| it.flags.is_public())
            .chain(new.iter().flat_map(|&class| classes.public_methods(class)));
        let found =
            lone.factories(methods.map(|it| it.reference).filter(|it| is_wanted(it) && asked.insert(*it)).collect());
        let is_hidden = |&class: &Name| classes.class(class).is_ok_and(|it| !it.is_public()) && is_near(class);
        new = found.iter().flat_map(Factory::classes).filter(|it| is_hidden(it) && held.insert(*it)).collect();
        factories.extend(found);
    }
    (protocols, factories)
}
