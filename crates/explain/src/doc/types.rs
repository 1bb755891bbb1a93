//! Few names for sets of tracked classes.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::PrimaryMap;
use itertools::Itertools;
use jdpi_dpi::rule::{ClassId, EntryKind, Exit, Returned, Target};
use jdpi_dpi::{Dpi, Names};
use jdpi_support::names::innermost;

use super::contents::View;
use crate::render::list;

pub(super) struct Types<'a> {
    dpi: &'a Dpi,
    /// Each class's public type, and its own name if a reader may see that.
    names: PrimaryMap<ClassId, [&'a str; 2]>,
    /// For each class that clients cannot name, a method that returns one, as `Map.keySet`.
    makers: BTreeMap<ClassId, String>,
    /// The classes of which there can be objects.
    inhabited: BTreeSet<ClassId>,
}

impl<'a> Types<'a> {
    pub(super) fn of(dpi: &'a Dpi, view: View) -> Self {
        let (signature, surface, own) = (&dpi.signature, &dpi.surface, Names::new(&dpi.signature));
        let is_hidden = |class: ClassId| view == View::Public && surface.hidden_classes.contains(&class);
        let names = signature.classes.iter().map(|(id, class)| {
            let public = innermost(surface.type_of(&class.name));
            [public, if is_hidden(id) { public } else { own.class(&class.name) }]
        });
        let made = dpi.transitions.calls.iter().flat_map(|call| {
            let results = call.outcomes.iter().filter_map(|it| match it.exit {
                Exit::Returns(Returned::Reference(Target::Object(at))) if at >= call.objects.len() => {
                    Some(it.after[at].label.class)
                }
                _ => None,
            });
            results.filter(|&class| is_hidden(class)).cartesian_product(&call.methods)
        });
        let makers = made.into_group_map().into_iter().filter_map(|(class, methods)| {
            let methods =
                methods.into_iter().map(|&it| &signature.methods[it]).filter(|it| it.kind != EntryKind::Constructor);
            let plainest = methods.min_by_key(|it| (it.name.len(), &it.name, &it.class))?;
            Some((class, format!("{}.{}", innermost(surface.type_of(&plainest.class)), plainest.name)))
        });
        let inhabited = dpi.heap.nodes().map(|node| dpi.heap.object(node).label.class).collect();
        Self { dpi, names: names.collect(), makers: makers.collect(), inhabited }
    }

    pub(super) fn inhabited(&self) -> impl Iterator<Item = ClassId> {
        self.inhabited.iter().copied()
    }

    pub(super) fn public(&self, class: ClassId) -> &'a str {
        self.names[class][0]
    }

    pub(super) fn own(&self, class: ClassId) -> &'a str {
        self.names[class][1]
    }

    /// What tells a class from others of its type: `from Map.keySet`, or its own name.
    pub(super) fn mark(&self, class: ClassId) -> Option<String> {
        let own = Some(self.own(class)).filter(|&own| own != self.public(class)).map(str::to_owned);
        own.or_else(|| Some(format!("from {}", self.makers.get(&class)?)))
    }

    /// Whether `class` has the public type of `other`.
    pub(super) fn is_below(&self, class: ClassId, other: ClassId) -> bool {
        let classes = &self.dpi.signature.classes;
        classes[class].is_a(self.dpi.surface.type_of(&classes[other].name))
    }

    pub(super) fn are_kin(&self, a: ClassId, b: ClassId) -> bool {
        self.is_below(a, b) || self.is_below(b, a)
    }

    /// Few names for just these classes, as `Statement or ResultSet`. A type stands for its subtypes too.
    /// Where it is also that of other classes, a [mark](Self::mark) follows: `Set (from Map.keySet)`.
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
            let (meant, others): (Vec<_>, Vec<_>) = peers.partition(|peer| classes.contains(peer));
            match meant.iter().filter_map(|&it| self.mark(it)).unique().collect_vec().split_first() {
                Some((only, [])) if !others.is_empty() => format!("{public} ({only})"),
                Some((first, rest)) if !others.is_empty() => format!("{public} ({first} and {} more)", rest.len()),
                _ => public.to_owned(),
            }
        });
        list(&names.collect_vec(), "or")
    }
}
