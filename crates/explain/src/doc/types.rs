//! The types by which clients know the tracked classes: `Iterator` rather than `Itr`.
//!
//! An interface does not say which classes are public. It does say as what methods return them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use jdpi_dpi::rule::{ClassId, ClassSignature, EntryKind, Exit, MethodSignature, Returned, Signature, Target};
use jdpi_dpi::{Dpi, Names};

use crate::render::list;

pub(super) struct Types<'a> {
    signature: &'a Signature,
    names: Names<'a>,
    /// The binary name of each class's public type.
    public: BTreeMap<ClassId, &'a str>,
    /// The classes of which there can be objects.
    inhabited: BTreeSet<ClassId>,
}

impl<'a> Types<'a> {
    pub(super) fn of(dpi: &'a Dpi) -> Self {
        let signature = &dpi.signature;
        let mut sources = BTreeSet::new();
        for call in &dpi.transitions.calls {
            for mapping in &call.outcomes {
                if let Exit::Returns(Returned::Reference(Target::Object(result))) = mapping.exit {
                    sources.extend(call.methods.iter().map(|&method| (mapping.after[result].label.class, method)));
                }
            }
        }
        let public = signature.classes.iter().map(|(id, class)| {
            let methods = sources.iter().filter(|&&(made, _)| made == id).map(|&(_, it)| &signature.methods[it]);
            (id, public_type(signature, class, &methods.collect_vec()))
        });
        let inhabited = dpi.heap.nodes().map(|node| dpi.heap.object(node).label.class).collect();
        Self { signature, names: Names::new(signature), public: public.collect(), inhabited }
    }

    pub(super) fn inhabited(&self) -> impl Iterator<Item = ClassId> {
        self.inhabited.iter().copied()
    }

    pub(super) fn public(&self, class: ClassId) -> &'a str {
        self.names.class(self.public[&class])
    }

    pub(super) fn own(&self, class: ClassId) -> &'a str {
        self.names.class(&self.signature.classes[class].name)
    }

    /// Whether `class` has the public type of `other`.
    pub(super) fn is_below(&self, class: ClassId, other: ClassId) -> bool {
        is_a(&self.signature.classes[class], self.public[&other])
    }

    pub(super) fn are_kin(&self, a: ClassId, b: ClassId) -> bool {
        self.is_below(a, b) || self.is_below(b, a)
    }

    /// Few names for just these classes, as `Statement or ResultSet`. A type stands for its subtypes too.
    /// Where it is also that of other classes, the class follows: `Iterator (KeyIterator)`.
    pub(super) fn any_of(&self, classes: &BTreeSet<ClassId>) -> String {
        let below = |class| -> BTreeSet<ClassId> { self.inhabited().filter(|&it| self.is_below(it, class)).collect() };
        let is_general = |class: ClassId| below(class).is_subset(classes);
        let is_covered = |class: ClassId| {
            classes
                .iter()
                .any(|&other| self.is_below(class, other) && !self.is_below(other, class) && is_general(other))
        };
        let kept = classes.iter().copied().filter(|&class| !is_covered(class));
        let names = kept.map(|class| self.public(class)).unique().map(|public| {
            let peers = self.inhabited().filter(|&other| self.public(other) == public);
            match peers.partition::<Vec<_>, _>(|peer| classes.contains(peer)) {
                (meant, others) if meant.is_empty() || others.is_empty() => public.to_owned(),
                (meant, _) if meant.len() == 1 && self.own(meant[0]) == public => public.to_owned(),
                (meant, _) if meant.len() == 1 => format!("{public} ({})", self.own(meant[0])),
                (meant, _) => format!("{public} ({} and {} more)", self.own(meant[0]), meant.len() - 1),
            }
        });
        list(&names.collect_vec(), "or")
    }
}

/// The supertype as which `sources` return the class, unless clients name the class itself.
fn public_type<'a>(signature: &Signature, class: &'a ClassSignature, sources: &[&MethodSignature]) -> &'a str {
    let is_constructed = sources.iter().any(|method| method.kind == EntryKind::Constructor);
    let declared = |method: &&MethodSignature| {
        let name = method.descriptor.rsplit_once(")L")?.1.strip_suffix(';')?.replace('/', ".");
        let name = class.supertypes.iter().chain([&class.name]).find(|&known| *known == name)?;
        let counts = !is_constructed || (method.class != class.name && implements_standard(&class.name, name));
        (counts && name != "java.lang.Object").then_some(name.as_str())
    };
    let subtypes = |name: &str| signature.classes.values().filter(|other| is_a(other, name)).count();
    let candidates: BTreeSet<&str> = sources.iter().filter_map(declared).collect();
    let broadest = candidates.iter().max_by_key(|name| (**name == class.name, subtypes(name), Reverse(name.len())));
    // How the supertypes are related is not known, but names tell: a `ListIterator` is an `Iterator`.
    let refines = |name: &&str| broadest.is_some_and(|it| name.ends_with(it.rsplit('.').next().unwrap_or(it)));
    let narrowest = candidates.iter().copied().filter(refines).min_by_key(|name| (subtypes(name), Reverse(name.len())));
    narrowest.unwrap_or(&class.name)
}

/// Whether a class is named after a type of another package, as a driver's connection is.
fn implements_standard(class: &str, supertype: &str) -> bool {
    let [class, supertype] = [class, supertype].map(|name| name.rsplit_once('.').unwrap_or(("", name)));
    class.0 != supertype.0 && class.1.ends_with(supertype.1)
}

fn is_a(class: &ClassSignature, name: &str) -> bool {
    class.name == name || class.supertypes.iter().any(|supertype| supertype == name)
}
