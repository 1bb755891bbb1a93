//! Which classes of a library may behave differently in its next version.
//!
//! A class is unchanged if every method that it can run, and every method that writes a field which those read, has the
//! same code in both versions. Such a class has the same protocol in both, so it need not be analysed.

mod dependencies;
mod sameness;

use dependencies::{Dependencies, Node};
use itertools::Itertools;
use jdpi_jvm::cfa::Cfas;
use jdpi_jvm::classpath::{Class, ClassPath, Method, Name, Type, object_class};
use rustc_hash::FxHashSet;
use sameness::Sameness;

use crate::example::Types;

/// Whether two libraries are versions of one. If so, a class that is new is no rival of one that is gone.
pub fn are_versions([old, new]: [&ClassPath; 2]) -> bool {
    old.input_classes().into_iter().any(|class| !class.ends_with("-info") && new.is_input(class))
}

pub struct Edits<'a> {
    versions: [&'a ClassPath; 2],
    /// The classes that may behave differently, and those whose objects a changed method may return.
    affected: FxHashSet<Name>,
}

impl<'a> Edits<'a> {
    pub fn between(versions: [&'a ClassPath; 2]) -> Self {
        let cfas = versions.map(Cfas::new);
        let of =
            |own: usize| affected(&Sameness::new((versions[own], &cfas[own]), (versions[1 - own], &cfas[1 - own])));
        let (old, new) = rayon::join(|| of(0), || of(1));
        Edits { versions, affected: old.into_iter().chain(new).collect() }
    }

    /// Whether the comparison needs a class's protocol. One from outside the inputs was not looked at, so it does.
    pub fn affects(&self, class: Name) -> bool {
        self.affected.contains(&class) || !self.versions.iter().any(|version| version.is_input(class))
    }

    /// Whether clients can name a class in both versions.
    pub fn is_shared(&self, class: Name) -> bool {
        self.versions.iter().all(|&version| is_named(version, class))
    }
}

fn is_named(classes: &ClassPath, class: Name) -> bool {
    classes.contains(class) && Types::of(classes).is_public(class)
}

/// As one version has them. No client of both can name a public class that the other lacks, but it may be given one.
fn affected(sameness: &Sameness) -> Vec<Name> {
    let classes = sameness.classes;
    let graph = Dependencies::of(sameness);
    let changed = graph.reaching(|node| !sameness.holds(node));
    let is_changed = |class: &Class| {
        let called = offered(class).filter(|it| sameness.is_offered_by_other(class.name, it.reference));
        let given = called.clone().flat_map(|it| it.reference.parameters()).filter_map(|ty| match ty {
            Type::Reference(class) => Some(Node::Objects(class)),
            _ => None,
        });
        let mut roots = called.map(|it| Node::Body(it.reference)).chain(given).chain([Node::Objects(class.name)]);
        roots.any(|node| changed.contains(&node))
    };
    let (mut affected, others): (Vec<Name>, Vec<Name>) = classes.input_classes().into_iter().partition(|&name| {
        let is_comparable = !is_named(classes, name) || sameness.other.contains(name);
        is_comparable && classes.class(name).map_or(true, is_changed)
    });

    let methods =
        affected.iter().filter_map(|&class| classes.class(class).ok()).flat_map(offered).map(|it| it.reference);
    let makers = methods.filter(|&it| changed.contains(&Node::Body(it))).filter_map(|it| match it.result()? {
        Type::Reference(ty) if ty != object_class() => Some((ty, Node::Body(it))),
        _ => None,
    });
    let by_type = others.iter().flat_map(|&class| classes.lineage(class).map(move |ty| (ty, class))).into_group_map();
    for (ty, makers) in makers.into_group_map() {
        if let Some(candidates) = by_type.get(&ty) {
            let reached = graph.reached_from(makers);
            affected.extend(candidates.iter().filter(|&&class| reached.contains(&Node::Objects(class))));
        }
    }
    affected
}

/// The methods and constructors that a class declares for its clients and their subclasses.
fn offered(class: &Class) -> impl Iterator<Item = &Method> + Clone {
    class.methods.iter().filter(|it| it.flags.is_public() || it.flags.is_protected())
}
