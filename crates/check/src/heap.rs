//! One abstract heap of the program, with the registers that point into it.
//!
//! An abstract object is one object. It is *shared* if code that is not followed may hold it. Two shared objects may be
//! the same object if their origins overlap, unless both are *originals*, and [`Value::Any`] may be any shared one.
//! All other objects are distinct.

use std::collections::BTreeMap;

use itertools::Itertools;
use jdpi_dpi::Hazard;
use jdpi_dpi::rule::{Label, MethodId, Object, Target};
use jdpi_jvm::cfa::{Block, Lambda};
use jdpi_jvm::classpath::{FieldRef, Name};
use jdpi_jvm::facts::Origin;
use jdpi_support::graph::depth_first;
use smallvec::{SmallVec, smallvec};

use super::protocol::Kind;
use super::protocols::Protocols;
use super::sharing::CopyOnWrite;
use super::states::States;
use super::verdict::Cause;
use crate::CallSite;

/// A position in [`AbstractHeap::objects`].
pub(super) type Id = usize;

pub(super) type Ids = SmallVec<[Id; 32]>;

/// The object whose fields are the static fields.
pub(super) const STATICS: Id = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Value {
    Any,
    /// `Int(0)` is also `null`.
    Int(i32),
    NonZero,
    /// A string literal.
    Text(Name),
    /// An enum's constant, by its class and name.
    Enum(Name),
    Object(Id),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct AbstractHeap<'p> {
    /// The registers of each method that is running, and the arguments of the call at hand.
    pub(super) frames: Vec<Vec<Value>>,
    pub(super) objects: Vec<CopyOnWrite<AbstractObject<'p>>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct AbstractObject<'p> {
    pub(super) shared: bool,
    pub(super) may_be_null: bool,
    pub(super) origins: Origins,
    /// All that an array or a holder has in it, each under its index or key. Known only while it is not shared.
    pub(super) elements: Option<Vec<(Value, Id)>>,
    pub(super) body: Body<'p>,
}

/// Where an object may come from, sorted. None stands for anywhere.
pub(super) type Origins = SmallVec<[Origin; 2]>;

/// How a tracked object's class is related to the one that it is tracked as, the surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Standing {
    Exact,
    /// It is of that class, or of one that is taken to keep the same contract.
    Modelled,
    /// It is of another class, which is taken to keep the contract and may be more lenient. So no call is blamed.
    Lenient,
    /// It may instead be of a class that no interface covers, or in a state that only other writers reach.
    Guessed,
}

/// Whether an object was changed while it ran a callback, the gravest last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Disturbance {
    None,
    Possible,
    /// By a call that breaks what depends on the object for some arguments, as `put` does for a new key.
    Risked(Cause),
    /// By a call that is sure to break what depends on the object.
    By(Cause),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Body<'p> {
    /// A field that is not listed is unknown in a shared object, and zero in any other.
    Plain {
        class: Class,
        fields: BTreeMap<FieldRef, Cell>,
    },
    Lambda {
        lambda: &'p Lambda,
        captures: Vec<Value>,
    },
    Tracked(Tracked),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    Exact(Name),
    /// One of several classes that are not tracked, of which this is one.
    Among(Name),
    Untracked,
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Cell {
    pub(super) value: Value,
    /// Whether something else may have been stored since.
    pub(super) doubtful: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Tracked {
    pub(super) kind: Kind,
    pub(super) standing: Standing,
    /// Whether the walk saw it being made, and has kept its identity since.
    pub(super) is_original: bool,
    /// Whether it is shared by more than what its own library's calls do with it, so that a listener may hold it.
    pub(super) escaped: bool,
    /// The program's class that it is of, if its kind is abstract and that is known.
    pub(super) subclass: Option<Name>,
    pub(super) states: States,
    /// Objects are numbered by [`Id`].
    pub(super) references: SmallVec<[Target; 2]>,
    /// The object in each field through which it makes foreign calls, unless that has become `null`.
    /// A field that is not listed may hold any shared object.
    pub(super) wrapped: BTreeMap<Name, Id>,
    /// Since this was last cleared.
    pub(super) disturbance: Disturbance,
    /// For the next call on it.
    pub(super) guard: Guard,
    /// The method by which it has just given the only element of the holder that it refers to.
    pub(super) yielded: Option<MethodId>,
    /// The predicates that never hold of it, one to a bit.
    pub(super) ruled_out: u32,
    /// A call that has returned, and would not have with this hazard, which the object has for life or not at all.
    pub(super) presumption: Option<Box<(CallSite, MethodId, Hazard)>>,
}

/// A test of an object that its interface does not explain, as of its size. It may rule out any of the object's states,
/// until both ways from it meet again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Guard {
    None,
    Asked,
    /// By the way that leads to this block.
    Passed(Block),
}

impl Tracked {
    pub(super) fn new(kind: Kind, standing: Standing, states: States, references: SmallVec<[Target; 2]>) -> Tracked {
        Tracked {
            kind,
            standing,
            is_original: false,
            escaped: false,
            subclass: None,
            states,
            references,
            wrapped: BTreeMap::new(),
            disturbance: Disturbance::None,
            guard: Guard::None,
            yielded: None,
            ruled_out: 0,
            presumption: None,
        }
    }

    /// Drops the states that are ruled out, unless it has no others.
    pub(super) fn rule_out(&mut self) {
        if self.ruled_out != 0 {
            self.states.narrow(|it| it & self.ruled_out == 0);
        }
    }

    pub(super) fn is_guessed(&self) -> bool {
        self.standing == Standing::Guessed
    }

    pub(super) fn disturb(&mut self, disturbance: Disturbance) {
        self.disturbance = self.disturbance.max(disturbance);
    }

    pub(super) fn clear_causes(&mut self) {
        self.states.drop_causes(|_| u32::MAX);
        self.disturbance = self.disturbance.min(Disturbance::Possible);
    }

    /// The tracked objects that it refers to.
    pub(super) fn referents(&self) -> impl Iterator<Item = Id> {
        self.references.iter().filter_map(|&target| target.position())
    }
}

impl Standing {
    pub(super) fn is_by_contract(self) -> bool {
        matches!(self, Standing::Modelled | Standing::Lenient)
    }
}

impl Class {
    pub(super) fn join(self, other: Class, protocols: &Protocols) -> Class {
        let is_untracked = |class| match class {
            Class::Exact(name) => protocols.kind(name).is_none(),
            other => other != Class::Unknown,
        };
        let example = |class| if let Class::Exact(name) | Class::Among(name) = class { Some(name) } else { None };
        match (self, other) {
            _ if self == other => self,
            _ if is_untracked(self) && is_untracked(other) => {
                example(self).max(example(other)).map_or(Class::Untracked, Class::Among)
            }
            _ => Class::Unknown,
        }
    }
}

impl<'p> AbstractObject<'p> {
    pub(super) fn new(body: Body<'p>) -> AbstractObject<'p> {
        AbstractObject { shared: false, may_be_null: false, origins: Origins::new(), elements: None, body }
    }

    pub(super) fn unknown(class: Class) -> AbstractObject<'p> {
        AbstractObject { shared: true, may_be_null: true, ..AbstractObject::new(Body::plain(class)) }
    }

    pub(super) fn tracked(&self) -> Option<&Tracked> {
        match &self.body {
            Body::Tracked(tracked) => Some(tracked),
            _ => None,
        }
    }

    pub(super) fn tracked_mut(&mut self) -> Option<&mut Tracked> {
        match &mut self.body {
            Body::Tracked(tracked) => Some(tracked),
            _ => None,
        }
    }

    /// The known fields of a shared plain object.
    pub(super) fn shared_fields(&self) -> Option<&BTreeMap<FieldRef, Cell>> {
        match &self.body {
            Body::Plain { fields, .. } if self.shared => Some(fields),
            _ => None,
        }
    }

    pub(super) fn class(&self, protocols: &Protocols) -> Class {
        match &self.body {
            Body::Plain { class, .. } => *class,
            &Body::Tracked(Tracked { subclass: Some(subclass), .. }) => Class::Exact(subclass),
            &Body::Tracked(Tracked { standing: Standing::Exact, kind, .. }) if !protocols.facts(kind).is_abstract => {
                Class::Exact(protocols.facts(kind).name)
            }
            Body::Tracked(_) => Class::Unknown,
            Body::Lambda { .. } => Class::Untracked,
        }
    }

    /// The objects that it holds.
    pub(super) fn links(&self) -> SmallVec<[Id; 4]> {
        let mut links = SmallVec::new();
        self.each_link(|id| links.push(id));
        links
    }

    pub(super) fn each_link(&self, mut visit: impl FnMut(Id)) {
        self.elements.iter().flatten().for_each(|&(_, element)| visit(element));
        match &self.body {
            Body::Plain { fields, .. } => fields.values().filter_map(|cell| cell.value.object()).for_each(visit),
            Body::Lambda { captures, .. } => captures.iter().filter_map(|value| value.object()).for_each(visit),
            Body::Tracked(tracked) => tracked.referents().chain(tracked.wrapped.values().copied()).for_each(visit),
        }
    }
}

impl Body<'_> {
    pub(super) fn plain(class: Class) -> Self {
        Body::Plain { class, fields: BTreeMap::new() }
    }
}

impl Value {
    pub(super) const NULL: Value = Value::Int(0);

    pub(super) fn object(self) -> Option<Id> {
        match self {
            Value::Object(id) => Some(id),
            _ => None,
        }
    }
}

impl<'p> AbstractHeap<'p> {
    pub(super) fn new() -> AbstractHeap<'p> {
        AbstractHeap { frames: Vec::new(), objects: vec![AbstractObject::unknown(Class::Untracked).into()] }
    }

    pub(super) fn add(&mut self, object: AbstractObject<'p>) -> Value {
        self.objects.push(object.into());
        Value::Object(self.objects.len() - 1)
    }

    pub(super) fn top(&self) -> &[Value] {
        self.frames.last().map_or(&[], Vec::as_slice)
    }

    pub(super) fn top_mut(&mut self) -> &mut Vec<Value> {
        self.frames.last_mut().expect("a method is running")
    }

    /// Ends a call: its arguments give way to its result.
    pub(super) fn returning(mut self, result: Value) -> AbstractHeap<'p> {
        *self.top_mut() = vec![result];
        self
    }

    /// The objects that these lead to, themselves included, in depth-first order.
    pub(super) fn reach(&self, roots: impl IntoIterator<Item = Id>) -> Ids {
        self.search(roots, AbstractObject::links)
    }

    /// The same by tracked references alone, which is what an interface sees.
    pub(super) fn footprint(&self, roots: impl IntoIterator<Item = Id>) -> Ids {
        self.search(roots, |object| object.tracked().into_iter().flat_map(Tracked::referents))
    }

    fn search<'s, I: IntoIterator<Item = Id>>(
        &'s self,
        roots: impl IntoIterator<Item = Id>,
        links: impl Fn(&'s AbstractObject<'p>) -> I,
    ) -> Ids {
        let (mut seen, mut order): (SmallVec<[bool; 64]>, _) = (smallvec![false; self.objects.len()], Ids::new());
        let visit = |id: Id| {
            let is_new = !std::mem::replace(&mut seen[id], true);
            if is_new {
                order.push(id);
            }
            is_new
        };
        depth_first(roots, |id| links(&self.objects[id]), visit);
        order
    }

    pub(super) fn share(&mut self, value: Value) {
        for id in value.object().map(|id| self.reach([id])).unwrap_or_default() {
            let object = &mut self.objects[id];
            if !object.shared || object.tracked().is_some_and(|tracked| !tracked.escaped) {
                (object.shared, object.elements) = (true, None);
                object.tracked_mut().into_iter().for_each(|tracked| tracked.escaped = true);
            }
        }
    }

    /// Shares an object because its own library has handed it to unknown code.
    pub(super) fn expose(&mut self, id: Id) {
        for id in self.reach([id]) {
            if !self.objects[id].shared {
                (self.objects[id].shared, self.objects[id].elements) = (true, None);
            }
        }
    }

    /// Gives up what is known of an object's elements.
    pub(super) fn spill(&mut self, id: Id) {
        if self.objects[id].elements.is_some() {
            self.objects[id].elements.take().into_iter().flatten().for_each(|(_, it)| self.share(Value::Object(it)));
        }
    }

    /// Gives an origin to a value that has none yet, and to what it refers to.
    pub(super) fn locate(&mut self, value: Value, origin: Option<Origin>) {
        let Some((id, origin)) = value.object().zip(origin).filter(|&(id, _)| self.objects[id].origins.is_empty())
        else {
            return;
        };
        for id in self.footprint([id]) {
            if self.objects[id].origins.is_empty() {
                self.objects[id].origins.push(origin);
            }
        }
    }

    /// Notes that an object is not `null`.
    pub(super) fn dereference(&mut self, id: Id) {
        if self.objects[id].may_be_null {
            self.objects[id].may_be_null = false;
        }
    }

    /// Whether two objects may be one object, whatever their origins are.
    pub(super) fn may_alias(&self, a: Id, b: Id) -> bool {
        a != b
            && [a, b].iter().all(|&id| self.objects[id].shared)
            && ![a, b].iter().all(|&id| self.objects[id].tracked().is_some_and(|it| it.is_original))
    }

    /// A tracked object as an interface sees it, with references numbered by `position`.
    pub(super) fn labelled(&self, id: Id, valuation: u32, position: impl Fn(Id) -> usize) -> Object {
        let tracked = self.tracked(id);
        let references = tracked.references.iter().map(|&target| target.renumbered(&position)).collect();
        Object { label: Label { class: tracked.kind.class, valuation }, references }
    }

    /// An object that must be tracked. All that a tracked object refers to is.
    pub(super) fn tracked(&self, id: Id) -> &Tracked {
        self.objects[id].tracked().expect("tracked things refer to tracked things")
    }

    pub(super) fn tracked_ids(&self) -> impl Iterator<Item = Id> {
        (0..self.objects.len()).filter(|&id| self.objects[id].tracked().is_some())
    }

    /// Gives up all knowledge of a tracked object but its class, and so of those that refer to it.
    pub(super) fn untrack(&mut self, id: Id, protocols: &Protocols) {
        let dependents: Vec<Id> = self.tracked_ids().filter(|&other| self.footprint([other]).contains(&id)).collect();
        dependents.iter().for_each(|&dependent| self.share(Value::Object(dependent)));
        for dependent in dependents {
            self.objects[dependent].body = Body::plain(self.objects[dependent].class(protocols));
        }
    }

    /// Blames no call for the states of these objects.
    pub(super) fn clear_causes(&mut self, ids: &[Id]) {
        ids.iter().for_each(|&id| self.objects[id].tracked_mut().into_iter().for_each(Tracked::clear_causes));
    }

    pub(super) fn each_tracked_mut(&mut self) -> impl Iterator<Item = &mut Tracked> {
        self.objects.iter_mut().filter(|object| object.tracked().is_some()).filter_map(|object| object.tracked_mut())
    }
}

/// The origins of an object that is one of two.
pub(super) fn either(a: &Origins, b: &Origins) -> Origins {
    if a.is_empty() || b.is_empty() { Origins::new() } else { a.iter().merge(b).dedup().copied().collect() }
}
