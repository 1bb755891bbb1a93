//! The casts of H0: every way in which a client can call each method (paper, section 4.1).

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::PrimaryMap;
use rustc_hash::FxHashMap;

use super::Dpi;
use crate::ideal::{Cast, Footprint, Slot, Slots};
use crate::rule::{EntryKind, Mappings, MethodId, MethodSignature, Object, ObjectMapping};

/// Several casts can have one footprint. They differ in their bystanders.
type Casts<'a> = BTreeMap<Footprint, Vec<Cast<'a>>>;

pub struct Sources<'a> {
    /// One entry for all methods with equal slots.
    casts: Vec<Casts<'a>>,
    entries: PrimaryMap<MethodId, usize>,
}

impl<'a> Sources<'a> {
    pub fn of(dpi: &'a Dpi) -> Self {
        let (mut casts, mut known) = (Vec::new(), FxHashMap::default());
        let entry = |method| {
            *known.entry(slots(method)).or_insert_with_key(|slots| {
                let mut by_footprint = Casts::new();
                for cast in dpi.heap.casts(slots) {
                    by_footprint.entry(cast.footprint().clone()).or_default().push(cast);
                }
                casts.push(by_footprint);
                casts.len() - 1
            })
        };
        let entries = dpi.signature.methods.values().map(entry).collect();
        Self { casts, entries }
    }

    /// All calls of a method that H0 allows, sorted.
    pub(super) fn footprints(&self, method: MethodId) -> impl Iterator<Item = &Footprint> {
        self.casts[self.entries[method]].keys()
    }

    /// Empty if the call's source does not come from H0.
    pub(super) fn casts(&self, call: &Mappings) -> &[Cast<'a>] {
        self.casts[self.entries[call.methods[0]]].get(&footprint(call)).map_or(&[], Vec::as_slice)
    }

    /// The views of all that can stand by a call, numbered behind the objects `after` it. Sorted.
    pub fn views(&self, call: &Mappings, after: &[Object]) -> Vec<Vec<Object>> {
        let mut views = BTreeSet::new();
        for cast in self.casts(call) {
            cast.rewrite(after, |view| {
                views.insert(view.to_vec());
                [view.to_vec()]
            });
        }
        views.into_iter().collect()
    }
}

pub(super) fn footprint(call: &Mappings) -> Footprint {
    Footprint { objects: call.objects.clone(), arguments: call.arguments.clone() }
}

pub(super) fn slots(method: &MethodSignature) -> Slots {
    let callee = match method.kind {
        EntryKind::Instance(class) => Some(class),
        EntryKind::Constructor | EntryKind::Static => None,
    };
    let arguments = method.parameters.iter();
    let arguments = arguments.map(|p| Slot { classes: p.classes.clone(), accepts_foreign: p.accepts_foreign });
    Slots { callee, arguments: arguments.collect() }
}

impl Dpi {
    /// The states that `mapping` can leave a bystander's view in.
    pub fn destinations<'v>(&'v self, mapping: &ObjectMapping, view: &'v Vec<Object>) -> &'v [Vec<Object>] {
        let moves = mapping.broadcast.map_or(&[][..], |id| &self.transitions.broadcasts[id].moves);
        match moves.binary_search_by(|moved| moved.view.cmp(view)) {
            Ok(index) => &moves[index].destinations,
            Err(_) => std::slice::from_ref(view),
        }
    }
}
