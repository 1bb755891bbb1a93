//! Everyone who can write the state, found through access control.
//!
//! Only a class that names a member can use it, so most classes are dismissed by their constant pool.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_jvm::cfa::Cfa;
use jdpi_jvm::classpath::{Class, FieldRef, Method, MethodRef, Name, Relation};
use jdpi_spec::is_observer;

use super::Library;

impl<'a> Library<'a> {
    /// The state fields that something writes after construction.
    pub(in crate::summary) fn mutable_state(&self) -> BTreeSet<FieldRef> {
        let written = self.writers().iter().flat_map(|&method| &self.access(method).writes).copied();
        written.chain(self.state().filter(|&field| self.is_open(field) || is_observer(field))).collect()
    }

    /// The methods of untracked classes that get past the public methods of the tracked ones: they
    /// write one of `fields`, or call a hidden constructor or a hidden method that changes state.
    pub(in crate::summary) fn outside_writers(&self, fields: &BTreeSet<FieldRef>) -> Vec<MethodRef> {
        let is_inside = |class| self.spec.classes.iter().any(|tracked| self.is_subtype(tracked.name, class));
        let hidden = self.hidden_methods();
        let gets_past = |method: &MethodRef| {
            let access = self.access(*method);
            !is_inside(method.class) && (!access.writes.is_disjoint(fields) || !access.callees.is_disjoint(&hidden))
        };
        self.writers().iter().copied().filter(gets_past).collect()
    }

    /// Whether only the tracked classes, and the class itself, can use this class.
    pub(in crate::summary) fn is_private_helper(&self, helper: Name) -> bool {
        let uses = |class: &Class| class.name != helper && self.classes.mentions(class, helper);
        let host = |class: &Class| class.nest_host.unwrap_or(class.name);
        let Ok(helper) = self.classes.class(helper) else { return false };
        let is_insider = |class: &Class| self.is_related(class.name) || host(class) == host(helper);
        let users = || self.loaded(self.candidates([Relation::Names(helper.name)])).filter(|class| uses(class));
        !helper.flags.is_public() && users().all(is_insider)
    }

    /// The methods that might be writers.
    fn writers(&self) -> &[MethodRef] {
        self.writers.get_or_init(|| {
            let fields = self.state().filter(|&field| !self.is_final(field)).map(|field| field.name);
            let members: BTreeSet<Name> =
                fields.chain(self.hidden_methods().iter().map(|method| method.name)).collect();
            let owners: Vec<Name> = self.related_classes().map(|class| class.name).collect();
            let might_write = |class: &&Class| {
                self.is_related(class.name)
                    || owners.iter().any(|&owner| self.classes.mentions(class, owner))
                        && members.iter().any(|&name| self.classes.mentions(class, name))
            };
            let outer = self.related_classes().filter(|class| !self.in_scope(class.name));
            let below = self.stateful.iter().copied().map(Relation::Extends);
            let above = self.stateful.iter().flat_map(|&class| self.classes.supertypes(class)).copied();
            let others = self.candidates(owners.iter().copied().map(Relation::Names).chain(below));
            let candidates = above.filter(|&class| self.in_scope(class)).chain(others).unique();
            let classes = self.loaded(candidates).filter(might_write).chain(outer);
            classes.flat_map(|class| &class.methods).map(|method| method.reference).sorted().collect()
        })
    }

    fn hidden_methods(&self) -> BTreeSet<MethodRef> {
        let is_sensitive = |method: &&Method| match method.reference.name.as_str() {
            _ if method.flags.is_public() && !self.spec.hidden.contains(&method.reference) => false,
            "<init>" => self.class_id(method.reference.class).is_some(),
            _ => self.effects(method.reference).changes,
        };
        let methods = self.related_classes().flat_map(|class| &class.methods);
        methods.filter(is_sensitive).map(|method| method.reference).collect()
    }

    /// The code of the classes that declare state.
    pub(in crate::summary) fn related_code(&self) -> impl Iterator<Item = &'a Cfa> {
        self.related_classes().flat_map(|class| &class.methods).filter_map(|method| self.cfas.get(method).ok())
    }

    /// The stateful classes and the superclasses that they inherit state from.
    pub(super) fn related_classes(&self) -> impl Iterator<Item = &'a Class> {
        let names: BTreeSet<Name> = self
            .state()
            .filter(|&field| !is_observer(field))
            .map(|field| field.class)
            .chain(self.stateful.iter().copied())
            .collect();
        self.loaded(names)
    }

    fn loaded(&self, names: impl IntoIterator<Item = Name>) -> impl Iterator<Item = &'a Class> {
        names.into_iter().filter_map(|name| self.classes.class(name).ok())
    }
}
