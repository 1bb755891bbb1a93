//! Which bundled specs a program needs. Inference takes time, so it is only done for those.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_jvm::classpath::{ClassPath, MethodRef, Missing, Name, object_class, package_of};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::bundle::Family;

/// A family whose library is there, with those of its classes that are.
struct Candidate {
    family: Family,
    classes: Vec<Name>,
    wanted_by: Vec<Name>,
}

impl Candidate {
    fn is_wanted_by(&self, classes: &ClassPath, call: MethodRef) -> bool {
        self.wanted_by.contains(&call.name)
            && self.classes.iter().any(|&it| classes.is_subtype(it, call.class) == Some(true))
    }
}

/// The families whose classes the `targets` name, or may use through a supertype.
///
/// A library on the class path is there to be used, so each that implements such a type counts. Of the
/// JDK's many implementations, one stands for all. A larger family replaces a smaller one only if it is wanted.
pub(super) fn needed(classes: &ClassPath, targets: &[Name]) -> Vec<Family> {
    let candidates = Family::all().into_iter().map(|family| {
        let is_there = |&class: &Name| !matches!(classes.class(class), Err(Missing::NotFound(_)));
        Candidate {
            classes: family.class_names().into_iter().filter(is_there).collect(),
            wanted_by: family.variants()[0].wanted_by(),
            family,
        }
    });
    let (candidates, larger): (Vec<_>, Vec<_>) = candidates.partition(|it| it.wanted_by.is_empty());
    let programs = || targets.par_iter().filter_map(|&target| classes.class(target).ok());
    let named: FxHashSet<Name> = programs().flat_map_iter(|class| classes.named_classes(class)).collect();
    let owners = named.iter().filter_map(|class| candidates.iter().position(|it| it.classes.contains(class)));
    let mut needed: BTreeSet<usize> = owners.collect();

    let tracked = candidates.iter().chain(&larger).flat_map(|candidate| &candidate.classes);
    let supertypes: FxHashSet<Name> = tracked.flat_map(|&class| classes.lineage(class)).collect();
    let calls =
        programs().flat_map_iter(|class| classes.named_methods(class).filter(|it| supertypes.contains(&it.class)));
    let calls: FxHashSet<MethodRef> = calls.collect();
    for ty in calls.iter().copied().filter(|&method| may_matter(classes, method)).map(|method| method.class).unique() {
        let implementers = candidates.iter().enumerate().flat_map(|(position, candidate)| {
            let fitting = candidate.classes.iter().filter(move |&&class| classes.supertypes(class).contains(&ty));
            fitting.map(move |&class| (position, class))
        });
        let (platform, libraries): (Vec<_>, Vec<_>) = implementers.partition(|&(_, class)| classes.in_jdk(class));
        let nearest = platform.into_iter().min_by_key(|&(_, class)| package_of(class) != package_of(ty));
        needed.extend(libraries.into_iter().chain(nearest).map(|(position, _)| position));
    }
    let mut needed =
        candidates.into_iter().enumerate().filter(|(at, _)| needed.contains(at)).map(|(_, it)| it).collect_vec();
    for larger in larger.into_iter().filter(|it| calls.iter().any(|&call| it.is_wanted_by(classes, call))) {
        needed.retain(|smaller| !smaller.classes.iter().any(|class| larger.classes.contains(class)));
        needed.push(larger);
    }
    needed.into_iter().map(|candidate| candidate.family).collect()
}

/// Whether a call through a supertype can be part of a protocol. A type with one abstract method, such as
/// one that can only be closed, is too general to say which library is behind it.
fn may_matter(classes: &ClassPath, method: MethodRef) -> bool {
    let is_virtual = classes.resolve_method(method).is_some_and(|resolved| {
        !resolved.flags.is_static() && resolved.reference.class != object_class() && method.name != "<init>"
    });
    let types = classes.lineage(method.class).filter_map(|ty| classes.class(ty).ok());
    let methods = types.flat_map(|class| &class.methods).filter(|method| method.flags.is_abstract());
    let is_class = classes.class(method.class).is_ok_and(|class| !class.flags.is_interface());
    is_virtual && (is_class || !methods.map(|method| method.reference.name).all_equal())
}
