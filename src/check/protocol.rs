//! Interfaces, indexed for the questions that a check asks.

use std::collections::{BTreeMap, BTreeSet};

use cranelift_entity::SecondaryMap;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::classpath::{Class, ClassPath, MethodRef, Name, object_class};
use crate::dpi::{Dpi, shape};
use crate::rule::{Call, ClassId, EntryKind, Exit, Label, Mappings, MethodId, Object, Target};

/// A tracked class of one of the interfaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Kind {
    pub(super) protocol: usize,
    pub(super) class: ClassId,
}

/// What a method can do in any state.
#[derive(Clone, Copy, Default)]
pub(super) struct Traits {
    pub(super) fails: bool,
    pub(super) changes: bool,
    pub(super) creates: bool,
}

impl Traits {
    pub(super) fn or(self, other: Traits) -> Traits {
        Traits {
            fails: self.fails || other.fails,
            changes: self.changes || other.changes,
            creates: self.creates || other.creates,
        }
    }
}

/// A form that an object and all that it reaches can have, with the valuations that each can have there.
pub(super) type Form = Vec<(Object, BTreeSet<u32>)>;

/// The valuations that any number of calls can lead to, from each valuation.
pub(super) type Drift = BTreeMap<u32, BTreeSet<u32>>;

#[derive(Clone, Default)]
pub(super) struct ClassFacts {
    pub(super) name: Name,
    pub(super) forms: Vec<Form>,
    /// By calls on other objects.
    pub(super) passive: Drift,
    /// By any calls.
    pub(super) active: Drift,
    /// Whether a call can change its references.
    pub(super) relinks: bool,
}

pub(super) struct Protocol<'d> {
    pub(super) dpi: &'d Dpi,
    pub(super) classes: SecondaryMap<ClassId, ClassFacts>,
    pub(super) traits: SecondaryMap<MethodId, Traits>,
    /// By the call without its valuations.
    rows: FxHashMap<Call, Vec<&'d Mappings>>,
    /// Each object of the covering set with all that it reaches.
    pub(super) views: FxHashSet<Vec<Object>>,
}

/// A method: the class that it is called on, its protocol, and its id there.
type Namesake = (Name, usize, MethodId);

pub(super) struct Protocols<'d> {
    classes: &'d ClassPath,
    all: Vec<Protocol<'d>>,
    kinds: FxHashMap<Name, Kind>,
    /// By name and descriptor.
    methods: FxHashMap<(Name, Name), Vec<Namesake>>,
    /// The types through which a program can use a tracked object.
    types: FxHashSet<Name>,
}

impl<'d> std::ops::Index<usize> for Protocols<'d> {
    type Output = Protocol<'d>;

    fn index(&self, protocol: usize) -> &Protocol<'d> {
        &self.all[protocol]
    }
}

impl<'d> Protocols<'d> {
    pub(super) fn new(interfaces: &'d [Dpi], classes: &'d ClassPath) -> Protocols<'d> {
        let (kinds, methods, types) = Default::default();
        let mut protocols = Protocols { classes, all: Vec::new(), kinds, methods, types };
        for dpi in interfaces {
            let names = dpi.signature.classes.values().map(|class| internal(&class.name));
            if !names.into_iter().any(|name| protocols.kinds.contains_key(&name)) {
                protocols.add(dpi);
            }
        }
        protocols.types.remove(&object_class());
        protocols
    }

    fn add(&mut self, dpi: &'d Dpi) {
        let protocol = self.all.len();
        for (class, signature) in &dpi.signature.classes {
            self.kinds.insert(internal(&signature.name), Kind { protocol, class });
            self.types.extend(signature.supertypes.iter().map(|name| internal(name)));
        }
        for (id, method) in &dpi.signature.methods {
            let (class, key) = (internal(&method.class), (Name::from(&method.name), Name::from(&method.descriptor)));
            self.methods.entry(key).or_default().push((class, protocol, id));
            self.types.insert(class);
        }
        self.all.push(Protocol::new(dpi));
    }

    pub(super) fn kind(&self, class: Name) -> Option<Kind> {
        self.kinds.get(&class).copied()
    }

    pub(super) fn facts(&self, kind: Kind) -> &ClassFacts {
        &self[kind.protocol].classes[kind.class]
    }

    pub(super) fn is_protocol_type(&self, ty: Name) -> bool {
        self.types.contains(&ty)
    }

    pub(super) fn may_be_used_by(&self, class: &Class) -> bool {
        class.pool.classes().any(|name| self.is_protocol_type(name))
    }

    /// Whether a class is part of a protocol's implementation, where the rules do not apply.
    pub(super) fn is_own_code(&self, class: &Class) -> bool {
        self.kinds.contains_key(&class.name) || class.nest_host.is_some_and(|host| self.kinds.contains_key(&host))
    }

    /// The method as an interface has it for exactly this class.
    pub(super) fn method(&self, class: Name, method: MethodRef) -> Option<(usize, MethodId)> {
        self.namesakes(method).find(|&(own, ..)| own == class).map(|(_, protocol, id)| (protocol, id))
    }

    /// The tracked classes on which a virtual call may land, with their methods.
    pub(super) fn receivers(&self, method: MethodRef) -> impl Iterator<Item = (Kind, MethodId)> {
        let fitting = self.namesakes(method).filter(move |&(class, ..)| {
            method.class != object_class() && self.classes.is_subtype(class, method.class) != Some(false)
        });
        fitting.filter_map(|(_, protocol, id)| match self[protocol].dpi.signature.methods[id].kind {
            EntryKind::Instance(class) => Some((Kind { protocol, class }, id)),
            EntryKind::Constructor | EntryKind::Static => None,
        })
    }

    /// What the methods that an instruction may call can do. `None` if no interface has one.
    pub(super) fn traits(&self, method: MethodRef) -> Option<Traits> {
        let virtuals = self.receivers(method).map(|(kind, id)| (kind.protocol, id));
        let all = virtuals.chain(self.method(method.class, method)).map(|(protocol, id)| self[protocol].traits[id]);
        all.reduce(Traits::or)
    }

    fn namesakes(&self, method: MethodRef) -> impl Iterator<Item = Namesake> {
        self.methods.get(&(method.name, method.descriptor)).into_iter().flatten().copied()
    }
}

impl<'d> Protocol<'d> {
    fn new(dpi: &'d Dpi) -> Protocol<'d> {
        let objects = dpi.heap.nodes().map(|node| dpi.heap.object(node).clone()).collect_vec();
        let views: FxHashSet<Vec<Object>> = (0..objects.len()).map(|node| shape(&objects, [node])).collect();
        let mut protocol = Protocol {
            dpi,
            classes: SecondaryMap::new(),
            traits: SecondaryMap::new(),
            rows: FxHashMap::default(),
            views,
        };
        for (class, signature) in &dpi.signature.classes {
            protocol.classes[class].name = internal(&signature.name);
        }
        protocol.find_forms();
        dpi.transitions.calls.iter().for_each(|row| protocol.add_row(row));
        for step in dpi.transitions.broadcasts.values().flat_map(|broadcast| &broadcast.moves) {
            step.destinations.iter().for_each(|after| protocol.add_step(&step.view[0], &after[0], true));
        }
        for facts in protocol.classes.values_mut() {
            close(&mut facts.passive);
            close(&mut facts.active);
        }
        protocol
    }

    /// The mappings of a method for each labelling of a footprint.
    pub(super) fn rows(&self, method: MethodId, objects: &[Object], arguments: &[Target]) -> &[&'d Mappings] {
        self.rows
            .get(&Call { method, objects: unlabelled(objects), arguments: arguments.to_vec() })
            .map_or(&[], Vec::as_slice)
    }

    fn find_forms(&mut self) {
        let by_form = self.views.iter().into_group_map_by(|view| unlabelled(view));
        for (form, views) in by_form.into_iter().sorted() {
            let valuations = |at: usize| views.iter().map(|view| view[at].label.valuation).collect();
            let class = form[0].label.class;
            self.classes[class]
                .forms
                .push(form.into_iter().enumerate().map(|(at, object)| (object, valuations(at))).collect());
        }
    }

    fn add_row(&mut self, row: &'d Mappings) {
        for &method in &row.methods {
            self.rows
                .entry(Call { method, objects: unlabelled(&row.objects), arguments: row.arguments.clone() })
                .or_default()
                .push(row);
            for outcome in &row.outcomes {
                let traits = &mut self.traits[method];
                traits.fails |= matches!(outcome.exit, Exit::Fails(_));
                traits.changes |= outcome.broadcast.is_some() || !outcome.after.starts_with(&row.objects);
                traits.creates |= outcome.after.len() > row.objects.len();
            }
        }
        for outcome in &row.outcomes {
            row.objects.iter().zip(&outcome.after).for_each(|(before, after)| self.add_step(before, after, false));
        }
    }

    fn add_step(&mut self, before: &Object, after: &Object, is_passive: bool) {
        let facts = &mut self.classes[before.label.class];
        facts.relinks |= before.references != after.references;
        for drift in [Some(&mut facts.active), is_passive.then_some(&mut facts.passive)].into_iter().flatten() {
            drift.entry(before.label.valuation).or_default().insert(after.label.valuation);
        }
    }
}

/// Makes a relation transitive.
fn close(drift: &mut Drift) {
    for via in drift.keys().copied().collect_vec() {
        let onward = drift[&via].clone();
        drift.values_mut().filter(|reached| reached.contains(&via)).for_each(|reached| reached.extend(&onward));
    }
}

fn unlabelled(objects: &[Object]) -> Vec<Object> {
    objects.iter().map(|object| Object { label: Label { valuation: 0, ..object.label }, ..object.clone() }).collect()
}

pub(super) fn internal(binary_name: &str) -> Name {
    Name::from(&binary_name.replace('.', "/"))
}
