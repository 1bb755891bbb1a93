//! All the protocols of a library that has no spec.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_jvm::cfa::Cfas;
use jdpi_jvm::classpath::{ClassPath, MethodRef, Name};
use jdpi_refine::{Factory, Protocol, can_have_protocol, is_visible};
use rayon::prelude::*;

use crate::choice::{links_objects, outranks};
use crate::discover::Discovery;
use crate::groups::{Group, infer_groups};
use crate::guards::tracked_classes;
use crate::lone::Lone;
use crate::supply::Provenance;

/// Hears how far a long job is.
pub trait Progress: Sync {
    fn begin(&self, stage: &str, steps: usize);
    fn step(&self, name: &str);
}

/// Each class gets its own protocol first. A group of linked classes replaces those only if it fits its budget.
pub fn discover_library(classes: &ClassPath, selected: &[Name], progress: &dyn Progress) -> Vec<Group> {
    let cfas = Cfas::new(classes);
    let lone = Lone::new(classes, &cfas, None);
    let (factories, held) = held_by_clients(classes, &lone, selected, progress);
    progress.begin("classes", held.len());
    let protocols = held.into_par_iter().with_max_len(1).filter_map(|class| {
        let protocol = lone.protocol(class, Vec::new());
        progress.step(&class);
        Some(protocol?.0).filter(|it| it.has_own_rules(classes))
    });
    let protocols: Vec<Protocol> = protocols.collect();
    let proposals = Discovery::new(classes, &cfas).linked_proposals(selected);
    progress.begin("linked groups", proposals.len());
    let mut linked = infer_groups(classes, &cfas, &proposals, |name| progress.step(name));
    linked.retain(|group| group.result.as_ref().is_ok_and(|(dpi, _)| links_objects(dpi)));
    let interfaces = || linked.iter().filter_map(|group| Some(&group.result.as_ref().ok()?.0));
    let is_replaced = |it: &Protocol| interfaces().any(|dpi| tracked_classes(dpi).contains(&it.class) && !outranks(it, dpi));
    let kept = protocols.iter().filter(|it| !is_replaced(it)).collect_vec();
    let alone = lone.interfaces(&kept, &factories).into_iter();
    let mut groups = alone.map(|dpi| Group { name: dpi.spec.name.clone(), result: Ok((dpi, Provenance::Inferred)), is_coarse: false }).collect_vec();
    groups.append(&mut linked);
    groups.sort_by(|a, b| a.name.cmp(&b.name));
    groups
}

/// The factories, and the classes that clients can name or get an object of.
fn held_by_clients(classes: &ClassPath, lone: &Lone, selected: &[Name], progress: &dyn Progress) -> (Vec<Factory>, Vec<Name>) {
    let is_named = |&class: &Name| selected.len() == 1 || classes.class(class).is_ok_and(is_visible);
    let mut new = selected.iter().copied().filter(is_named).collect_vec();
    let (mut held, mut asked, mut factories): (BTreeSet<Name>, BTreeSet<MethodRef>, _) = (new.iter().copied().collect(), BTreeSet::new(), Vec::new());
    let is_near = |class: Name| selected.iter().take(1).chain(selected.last()).any(|&it| classes.in_jdk(it) == classes.in_jdk(class));
    progress.begin("factories", 1);
    while !new.is_empty() {
        let declared = new.iter().filter_map(|&class| classes.class(class).ok()).flat_map(|class| &class.methods);
        let inherited = new.iter().flat_map(|&class| classes.public_methods(class));
        let methods = declared.filter(|it| it.flags.is_public()).chain(inherited).map(|it| it.reference);
        let found = lone.factories(methods.filter(|&it| is_near(it.class) && asked.insert(it)).collect());
        let is_selected = |class: &Name| selected.contains(class) || classes.class(*class).is_ok_and(|it| !is_visible(it)) && is_near(*class);
        new = found.iter().flat_map(Factory::classes).filter(|it| !held.contains(it) && is_selected(it)).unique().collect();
        held.extend(&new);
        factories.extend(found);
    }
    (factories, held.into_iter().filter(|&class| can_have_protocol(classes, class)).collect())
}
