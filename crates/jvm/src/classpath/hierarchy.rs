//! Subtyping. A missing class, or a cycle, leaves a hierarchy open: it may have more supertypes.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Class, ClassPath, Missing, Name, Type, element_type, object_class, part};

/// The known supertypes of a class.
pub(super) struct Ancestry {
    /// The class, then its superclasses upwards, as far as they can be loaded. For an array, `Object`.
    chain: Vec<Arc<Result<Class, Missing>>>,
    /// Whether the chain reaches `Object`.
    pub(super) has_whole_chain: bool,
    /// All proper supertypes, nearest first.
    supertypes: Vec<Name>,
    /// Whether there can be no others.
    pub(super) is_complete: bool,
}

impl ClassPath {
    /// Whether every `sub` is a `sup`, or `None` if a missing class leaves that open.
    pub fn is_subtype(&self, sub: Name, sup: Name) -> Option<bool> {
        if sub == sup || sup == object_class() {
            return Some(true);
        }
        match (element_type(sub), element_type(sup)) {
            (Some(Type::Reference(sub)), Some(Type::Reference(sup))) => return self.is_subtype(sub, sup),
            (_, Some(_)) => return Some(false),
            (_, None) => {}
        }
        let ancestry = self.ancestry(sub);
        if ancestry.supertypes.contains(&sup) {
            return Some(true);
        }
        let is_ruled_out = |sup: &Class| sup.flags.is_final() || !sup.flags.is_interface() && ancestry.has_whole_chain;
        (ancestry.is_complete || self.class(sup).is_ok_and(is_ruled_out)).then_some(false)
    }

    /// The known proper supertypes, nearest first. One that is named but missing is among them.
    /// Those of an array class are the three that all arrays share.
    pub fn supertypes(&self, class: Name) -> &[Name] {
        &self.ancestry(class).supertypes
    }

    /// The [`supertypes`](Self::supertypes), and last the class itself.
    pub fn lineage(&self, class: Name) -> impl Iterator<Item = Name> {
        self.supertypes(class).iter().copied().chain([class])
    }

    /// The class and then its superclasses, up to the first that is missing.
    pub(super) fn chain(&self, class: Name) -> impl Iterator<Item = &Class> {
        self.ancestry(class)
            .chain
            .iter()
            .filter_map(|it| Result::as_ref(it).ok())
            .inspect(|it| part::trace_declarations(it))
    }

    pub(super) fn ancestry(&self, class: Name) -> &Ancestry {
        self.ancestries.get(class, || self.trace(class))
    }

    fn trace(&self, class: Name) -> Ancestry {
        if class.starts_with('[') {
            let supertypes = vec![object_class(), "java/lang/Cloneable".into(), "java/io/Serializable".into()];
            return Ancestry {
                chain: vec![self.loaded(object_class()).clone()],
                has_whole_chain: true,
                supertypes,
                is_complete: true,
            };
        }
        let (chain, has_whole_chain) = self.trace_chain(class);
        let mut is_complete = has_whole_chain;
        let mut found = vec![class];
        let mut seen = FxHashSet::from_iter([class]);
        let mut next = 0;
        while let Some(&name) = found.get(next) {
            next += 1;
            let Ok(loaded) = self.class(name) else {
                is_complete = false;
                continue;
            };
            for &parent in loaded.superclass.iter().chain(&loaded.interfaces) {
                if parent == class {
                    is_complete = false;
                    self.note(format!("class {} is its own supertype", Type::Reference(class)));
                } else if seen.insert(parent) {
                    found.push(parent);
                }
            }
        }
        let chain = chain.into_iter().map(|name| self.loaded(name).clone()).collect();
        Ancestry { chain, has_whole_chain, supertypes: found.split_off(1), is_complete }
    }

    fn trace_chain(&self, mut name: Name) -> (Vec<Name>, bool) {
        let mut chain = Vec::new();
        while !chain.contains(&name)
            && let Ok(class) = self.class(name)
        {
            chain.push(name);
            let Some(superclass) = class.superclass else { return (chain, true) };
            name = superclass;
        }
        (chain, false)
    }
}
