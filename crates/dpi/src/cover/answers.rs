//! What the package has answered in one pass.
//!
//! The last pass asks exactly the questions that the covering set raises, so its answers are the
//! raw material of the object mappings.

use std::rc::Rc;
use std::sync::Arc;

use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::slots;
use crate::ideal::{Cast, Footprint, Slots};
use crate::rule::{BroadcastId, Call, Label, MethodId, Object, Outcome, Package, Signature};

/// The methods that have the same slots, and so the same casts.
pub(super) struct Family {
    pub(super) slots: Slots,
    pub(super) methods: Vec<MethodId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct FamilyId(u32);
entity_impl!(FamilyId, "family");

pub(super) type Families = PrimaryMap<FamilyId, Family>;

pub(super) fn families(signature: &Signature) -> Families {
    let mut families = Families::new();
    let mut ids = FxHashMap::default();
    for (id, method) in &signature.methods {
        let new_family = |slots: &Slots| families.push(Family { slots: slots.clone(), methods: Vec::new() });
        let family = *ids.entry(slots(method)).or_insert_with_key(new_family);
        families[family].methods.push(id);
    }
    families
}

/// What an outcome does to the heap.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct HeapChange {
    pub(super) after: Vec<Object>,
    pub(super) broadcast: Option<BroadcastId>,
}

/// What the methods of a family do on one footprint.
pub(super) struct Behaviour {
    /// For each of [`Family::methods`].
    pub(super) outcomes: Vec<Arc<[Outcome]>>,
    /// The distinct effects, short of the one that changes nothing.
    pub(super) effects: Vec<HeapChange>,
}

impl Behaviour {
    fn new(footprint: &Footprint, outcomes: Vec<Arc<[Outcome]>>) -> Self {
        let effects = (outcomes.iter().flat_map(|outcomes| outcomes.iter()))
            .filter(|outcome| outcome.broadcast.is_some() || outcome.after != footprint.objects)
            .map(|outcome| (&outcome.after, outcome.broadcast))
            .unique()
            .map(|(after, broadcast)| HeapChange { after: after.clone(), broadcast })
            .collect();
        Self { outcomes, effects }
    }
}

pub(super) type Destinations = Arc<[Vec<Object>]>;

pub(super) struct Answers<'a> {
    package: &'a mut dyn Package,
    families: &'a Families,
    /// The revision at which all that is stored was valid.
    revision: u64,
    /// Each behaviour with whether this pass has used it.
    behaviours: SecondaryMap<FamilyId, FxHashMap<Footprint, (Rc<Behaviour>, bool)>>,
    moves: FxHashMap<BroadcastId, FxHashMap<Vec<Object>, Destinations>>,
    shapes: FxHashSet<Vec<Object>>,
}

impl<'a> Answers<'a> {
    pub(super) fn new(package: &'a mut dyn Package, families: &'a Families) -> Self {
        let revision = package.revision();
        Self {
            package,
            families,
            revision,
            behaviours: SecondaryMap::new(),
            moves: FxHashMap::default(),
            shapes: FxHashSet::default(),
        }
    }

    pub(super) fn revision(&self) -> u64 {
        self.package.revision()
    }

    pub(super) fn affords(&mut self, nodes: usize) -> bool {
        self.package.affords(nodes)
    }

    /// Forgets which questions were asked.
    pub(super) fn start_pass(&mut self) {
        self.behaviours.values_mut().flat_map(FxHashMap::values_mut).for_each(|(_, used)| *used = false);
        self.moves.clear();
    }

    /// The behaviour on each footprint. All that is not known yet is asked in one batch.
    pub(super) fn behaviours(&mut self, questions: &[(FamilyId, &Footprint)]) -> Vec<Rc<Behaviour>> {
        if self.revision != self.package.revision() {
            self.revision = self.package.revision();
            self.behaviours.clear();
            self.moves.clear();
        }
        let mut seen = FxHashSet::default();
        let mut new = questions.to_vec();
        new.retain(|&(family, footprint)| {
            !self.behaviours[family].contains_key(footprint) && seen.insert((family, footprint))
        });
        if !new.is_empty() {
            self.ask(&new);
        }
        let behaviour = |&(family, footprint): &(FamilyId, &Footprint)| {
            let (behaviour, used) = self.behaviours[family].get_mut(footprint).expect("it was just asked");
            *used = true;
            Rc::clone(behaviour)
        };
        questions.iter().map(behaviour).collect()
    }

    fn ask(&mut self, questions: &[(FamilyId, &Footprint)]) {
        let calls = questions.iter().flat_map(|&(family, Footprint { objects, arguments })| {
            let call = |&method| Call { method, objects: objects.clone(), arguments: arguments.clone() };
            self.families[family].methods.iter().map(call)
        });
        let mut outcomes = self.package.outcomes(&calls.collect_vec()).into_iter();
        for &(family, footprint) in questions {
            let outcomes = outcomes.by_ref().take(self.families[family].methods.len()).collect();
            self.behaviours[family].insert(footprint.clone(), (Rc::new(Behaviour::new(footprint, outcomes)), false));
        }
    }

    /// Announces the questions that a cast will raise, as far as its behaviour was ever asked for.
    pub(super) fn announce(&mut self, family: FamilyId, cast: &Cast<'_>) {
        let Some((behaviour, _)) = self.behaviours[family].get(cast.footprint()) else { return };
        for effect in &behaviour.effects {
            let Some(broadcast) = effect.broadcast else { continue };
            cast.keeping(&[]).rewrite(&effect.after, |view| {
                self.package.expect_bystanders(broadcast, view);
                Destinations::from([view.to_vec()])
            });
        }
    }

    /// Whether objects linked like these are met for the first time.
    pub(super) fn is_new_shape(&mut self, footprint: &Footprint) -> bool {
        self.shapes.insert(
            footprint
                .objects
                .iter()
                .map(|object| Object { label: Label { valuation: 0, ..object.label }, ..object.clone() })
                .collect(),
        )
    }

    pub(super) fn bystanders(&mut self, broadcast: BroadcastId, view: &[Object]) -> Destinations {
        let moves = self.moves.entry(broadcast).or_default();
        if let Some(destinations) = moves.get(view) {
            return Arc::clone(destinations);
        }
        let destinations = self.package.bystanders(broadcast, view);
        moves.insert(view.to_vec(), Arc::clone(&destinations));
        destinations
    }

    /// The footprints that this pass met, sorted.
    pub(super) fn used_behaviours(&self, family: FamilyId) -> Vec<(&Footprint, &Behaviour)> {
        let used = self.behaviours[family].iter().filter(|(_, (_, used))| *used);
        used.map(|(footprint, (behaviour, _))| (footprint, &**behaviour)).sorted_by_key(|entry| entry.0).collect()
    }

    /// The views that this pass asked about, in no particular order.
    pub(super) fn used_moves(&self, broadcast: BroadcastId) -> impl Iterator<Item = (&Vec<Object>, &Destinations)> {
        self.moves.get(&broadcast).into_iter().flatten()
    }
}

/// Whether a bystander's only destination is the state that it is in.
pub(super) fn stays(view: &[Object], destinations: &[Vec<Object>]) -> bool {
    matches!(destinations, [only] if only == view)
}
