//! The types by which clients know the tracked classes: `Iterator` rather than `Itr`.
//!
//! An interface does not say which classes are public. It does say as what methods return them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use crate::dpi::{Dpi, Names};
use crate::render::list;
use crate::rule::{ClassId, ClassSignature, EntryKind, Exit, MethodSignature, Returned, Signature, Target};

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

    /// Whether one of two classes has the public type of the other.
    pub(super) fn are_kin(&self, a: ClassId, b: ClassId) -> bool {
        is_a(&self.signature.classes[a], self.public[&b]) || is_a(&self.signature.classes[b], self.public[&a])
    }

    /// For classes with one public type: that type, and their own names too if it is also that of others.
    pub(super) fn title(&self, classes: &BTreeSet<ClassId>) -> String {
        let public = classes.first().map_or("", |&class| self.public(class));
        match self.inhabited().all(|other| classes.contains(&other) || self.public(other) != public) {
            true => public.to_owned(),
            false => format!("{public} ({})", classes.iter().map(|&class| self.own(class)).join(", ")),
        }
    }

    /// Few names for just these classes, as `Statement or ResultSet`. A type stands for its subtypes too.
    pub(super) fn any_of(&self, classes: &BTreeSet<ClassId>) -> String {
        let below = |class: ClassId| -> BTreeSet<ClassId> {
            self.inhabited().filter(|&other| is_a(&self.signature.classes[other], self.public[&class])).collect()
        };
        let (mut left, mut names) = (classes.clone(), BTreeMap::new());
        for (class, below) in classes.iter().map(|&it| (it, below(it))).sorted_by_key(|(_, it)| Reverse(it.len())) {
            if left.remove(&class) {
                if below.is_subset(classes) {
                    left.retain(|other| !below.contains(other));
                }
                let mut peers = self.inhabited().filter(|&other| self.public(other) == self.public(class));
                let is_all = peers.all(|peer| classes.contains(&peer));
                names.insert(class, if is_all { self.public(class) } else { self.own(class) });
            }
        }
        list(&names.into_values().unique().collect_vec(), "or")
    }
}

/// The most specific supertype as which `sources` return the class, unless clients name the class itself.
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
