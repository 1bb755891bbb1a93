//! What each call may do, through all that it runs.
//!
//! A change to a parameter's object counts at each call, for that call's argument. A change to an object that the
//! procedure made itself is nothing to its callers.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use indexmap::IndexSet;
use itertools::Itertools;
use jdpi_support::graph::{BottomUp, Join};
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use super::constraints::Constraints;
use super::effect_set::EffectSet;
use super::library::{Change, Role};
use super::location::{Location, Pointee, Source};
use super::origin::{Origin, Origins};
use super::program::{Call, CallData, Derivation, Operand, Procedure};
use super::solver::Node;
use crate::cfa::Dispatch;
use crate::classpath::{FieldRef, Name, Type, object_class};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Effect {
    Anything,
    Write(FieldRef),
    Change(Origin, Change),
    /// It gets a new object, of a library's class or of the program's.
    Make(Origin),
    Instantiate(Name),
}

/// Something that a call runs.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Callee {
    Procedure(Procedure),
    /// All callbacks of a location's objects, with what they do to the arguments that a library passes.
    CallbacksAt(Location),
    /// The same for the objects of an origin, and for what they hold.
    Callbacks(Origin),
}

/// A call, or only what it does other than by changing its own arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Run {
    pub call: Call,
    pub is_indirect: bool,
}

/// Effects, and the callees that have more.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Local {
    effects: Vec<usize>,
    callees: Vec<Callee>,
}

#[derive(Default)]
pub(super) struct Effects {
    pub(super) all: IndexSet<Effect, FxBuildHasher>,
    /// Many calls have the same, so each has its positions here: of what it runs, and of what it does to its arguments.
    locals: IndexSet<Local, FxBuildHasher>,
    of_calls: SecondaryMap<Call, [u32; 2]>,
    of_callees: FxHashMap<Callee, Local>,
    closures: BottomUp<Callee, EffectSet>,
}

#[derive(Default)]
struct Changes(BTreeSet<Change>);

impl Join for Changes {
    fn join(&mut self, other: &Changes) {
        self.0.extend(&other.0);
    }
}

impl Effects {
    pub(super) fn of(constraints: &Constraints, origins: &mut Origins) -> Effects {
        let (effects, passed, changes, elements, held) = Default::default();
        let mut pass = Pass { constraints, origins, effects, passed, changes, elements, held };
        let program = &constraints.program;
        program.calls.iter().for_each(|(call, data)| pass.note_parameters(call, data));
        program.procedures.keys().for_each(|procedure| pass.add_procedure(procedure));
        pass.effects
    }

    pub(super) fn has(&self, call: Call, effect: Effect) -> bool {
        self.all.get_index_of(&effect).is_some_and(|at| {
            self.local(call).effects.contains(&at) || self.of_its_callees(call).any(|set| set.contains(at))
        })
    }

    /// Those of a call's effects that are in a set. One may come twice.
    pub(super) fn among<'s>(
        &'s self,
        Run { call, is_indirect }: Run,
        set: &'s EffectSet,
    ) -> impl Iterator<Item = Effect> {
        let direct = self.locals[self.of_calls[call][1] as usize].effects.iter().filter(move |_| !is_indirect);
        let own = self.local(call).effects.iter().chain(direct).copied().filter(|&at| set.contains(at));
        let theirs = self.of_its_callees(call).flat_map(|it| it.intersection(set));
        own.chain(theirs).map(|at| self.all[at])
    }

    fn of_its_callees(&self, call: Call) -> impl Iterator<Item = &EffectSet> {
        self.local(call).callees.iter().map(|&callee| {
            self.closures.get(callee, |callee| {
                let local = &self.of_callees[&callee];
                (local.effects.iter().copied().collect(), local.callees.clone())
            })
        })
    }

    pub(super) fn has_callees(&self, call: Call) -> bool {
        !self.local(call).callees.is_empty()
    }

    fn local(&self, call: Call) -> &Local {
        &self.locals[self.of_calls[call][0] as usize]
    }

    fn intern(&mut self, local: Local) -> u32 {
        self.locals.insert_full(local.finish()).0 as u32
    }

    fn add(&mut self, local: &mut Local, effect: Effect) {
        local.effects.push(self.all.insert_full(effect).0);
    }
}

impl Local {
    fn absorb(&mut self, other: &Local) {
        self.effects.extend(&other.effects);
        self.callees.extend(&other.callees);
    }

    fn finish(mut self) -> Local {
        self.effects.sort_unstable();
        self.effects.dedup();
        self.callees.sort_unstable();
        self.callees.dedup();
        Local { effects: self.effects.to_vec(), callees: self.callees.to_vec() }
    }
}

struct Pass<'s> {
    constraints: &'s Constraints<'s, 's>,
    origins: &'s mut Origins,
    effects: Effects,
    /// The calls and positions at which each parameter, or a view of it, is passed on.
    passed: FxHashMap<(Procedure, usize), Vec<(Call, usize)>>,
    changes: BottomUp<(Procedure, usize), Changes>,
    elements: FxHashMap<(Origin, bool), Option<Origin>>,
    held: FxHashMap<Origin, Option<Origin>>,
}

impl<'s> Pass<'s> {
    /// The receiver of a call whose result is only a view of it.
    fn base(&self, call: Call) -> Option<&'s Operand> {
        let data = &self.constraints.program.calls[call];
        let usage = data.reaches_library.then(|| self.constraints.library.usage(data.dispatch, data.method))?;
        let is_view = usage.is_holders
            && data.targets.is_empty()
            && data.dispatch != Dispatch::Static
            && data.method.result() != Some(Type::Reference(object_class()));
        data.arguments.first()?.as_ref().filter(|_| is_view)
    }

    fn note_parameters(&mut self, call: Call, data: &CallData) {
        let program = &self.constraints.program;
        for (position, operand) in data.arguments.iter().enumerate().filter_map(|(at, it)| Some((at, it.as_ref()?))) {
            for root in program.roots(operand, |call| self.base(call)) {
                if let Derivation::Parameter(parameter) = program.definitions[root].1 {
                    self.passed.entry((data.caller, parameter)).or_default().push((call, position));
                }
            }
        }
    }

    fn by_library(&self, data: &CallData, position: usize) -> impl Iterator<Item = Change> + use<'s> {
        let usage = data.reaches_library.then(|| self.constraints.library.usage(data.dispatch, data.method));
        usage.and_then(|usage| usage.touches.get(position)).into_iter().flat_map(|touch| &touch.own).copied()
    }

    fn on_parameter(&self, procedure: Procedure, position: usize) -> &BTreeSet<Change> {
        let local = |parameter| {
            let uses = self.passed.get(&parameter).into_iter().flatten();
            let uses = uses.map(|&(call, position)| (&self.constraints.program.calls[call], position));
            let callees = uses.clone().flat_map(|(data, position)| data.targets.iter().map(move |&it| (it, position)));
            (Changes(uses.flat_map(|(data, position)| self.by_library(data, position)).collect()), callees.collect())
        };
        &self.changes.get((procedure, position), local).0
    }

    fn origin(&mut self, node: Node) -> Option<Origin> {
        self.origins.of(&self.constraints.solver, node)
    }

    fn change(&mut self, local: &mut Local, origin: Option<Origin>, changes: &BTreeSet<Change>) {
        origin
            .into_iter()
            .cartesian_product(changes)
            .for_each(|(origin, &it)| self.effects.add(local, Effect::Change(origin, it)));
    }

    fn add_procedure(&mut self, procedure: Procedure) {
        let (data, mut local) = (&self.constraints.program.procedures[procedure], Local::default());
        let made = data.allocates.iter().filter_map(|&node| self.origin(node)).map(Effect::Make).collect_vec();
        let written = data.writes.iter().copied().map(Effect::Write);
        let own = written.chain(made).chain(data.instantiates.iter().copied().map(Effect::Instantiate));
        own.chain(data.runs_anything.then_some(Effect::Anything))
            .for_each(|effect| self.effects.add(&mut local, effect));
        data.calls.iter().for_each(|&call| self.add_call(call, &mut local));
        self.effects.of_callees.insert(Callee::Procedure(procedure), local.finish());
    }

    /// `caller` gets those of the call's effects that its own callers see.
    fn add_call(&mut self, call: Call, caller: &mut Local) {
        let program = &self.constraints.program;
        let (data, mut local) = (&program.calls[call], Local::default());
        local.callees.extend(data.targets.iter().copied().map(Callee::Procedure));
        if data.reaches_library {
            self.add_library_call(data, &mut local);
        }
        caller.absorb(&local);
        let runs = self.effects.intern(std::mem::take(&mut local));
        for (position, operand) in data.arguments.iter().enumerate().filter_map(|(at, it)| Some((at, it.as_ref()?))) {
            let Some(origin) = self.origin(operand.node) else { continue };
            let theirs = data.targets.iter().flat_map(|&target| self.on_parameter(target, position)).copied();
            let (mut changes, ours): (BTreeSet<Change>, BTreeSet<Change>) =
                (theirs.collect(), self.by_library(data, position).collect());
            self.change(&mut local, Some(origin), &changes);
            let handed = data.handed(position).and_then(|node| self.origin(node));
            self.change(&mut local, handed, &ours);
            changes.extend(ours);
            for root in program.roots(operand, |call| self.base(call)).into_iter().filter(|_| !changes.is_empty()) {
                let (variable, derivation) = &program.definitions[root];
                let origin = self.origin(variable.node);
                // A new wrapper passes a change on to what it wraps.
                let is_seen = match derivation {
                    Derivation::Parameter(_) => false,
                    Derivation::New => origin.is_some_and(|it| self.origins.within(it).nth(1).is_some()),
                    _ => true,
                };
                self.change(caller, origin.filter(|_| is_seen), &changes);
            }
        }
        self.effects.of_calls[call] = [runs, self.effects.intern(local)];
    }

    /// All but the changes to the arguments themselves.
    fn add_library_call(&mut self, data: &CallData, local: &mut Local) {
        let usage = self.constraints.library.usage(data.dispatch, data.method);
        if usage.runs_anything {
            self.open_own_class(data, local);
        }
        let is_made = !usage.is_holders || data.dispatch == Dispatch::Static;
        if let Some(origin) = data.result.filter(|_| is_made).and_then(|result| self.origin(result.node)) {
            self.effects.add(local, Effect::Make(origin));
        }
        let any = BTreeSet::from([Change::Any]);
        for (position, touch) in usage.touches.iter().enumerate() {
            let Some(origin) = data.handed(position).and_then(|node| self.origin(node)) else { continue };
            let is_receiver = position == 0 && data.dispatch != Dispatch::Static;
            if touch.calls {
                self.call_back(local, origin);
            }
            if !touch.wrapped.is_empty() {
                let held = *self.held.entry(origin).or_insert_with(|| self.origins.held(origin));
                self.change(local, held, &touch.wrapped);
            }
            if touch.own.contains(&Change::Any) || touch.calls_deep || !touch.deep.is_empty() {
                let only_parts = is_receiver || usage.roles[position] != Role::Elements;
                let elements = *self
                    .elements
                    .entry((origin, only_parts))
                    .or_insert_with(|| self.origins.elements(origin, only_parts));
                self.change(local, elements, if touch.own.contains(&Change::Any) { &any } else { &touch.deep });
                elements.into_iter().for_each(|elements| self.call_back(local, elements));
            }
            if is_receiver && self.origins.places(origin).any(|it| it.source == Source::Outside && !it.is_view) {
                self.call_public_classes(data, local);
            }
        }
    }

    /// Code that waits or reflects lets others act on its arguments, and on what the objects of its own class hold.
    fn open_own_class(&mut self, data: &CallData, local: &mut Local) {
        let (constraints, any) = (self.constraints, BTreeSet::from([Change::Any]));
        let (classes, own) = (constraints.library.classes, constraints.program.procedures[data.caller].method.class);
        let types = classes
            .lineage(own)
            .filter(|&ty| constraints.hierarchy.is_input(ty))
            .filter_map(|ty| classes.class(ty).ok());
        let fields = types.flat_map(|class| &class.fields).collect_vec();
        for field in fields.iter().filter(|it| !it.flags.is_final() && constraints.is_rewritten(it.reference)) {
            self.effects.add(local, Effect::Write(field.reference));
        }
        let held = fields
            .iter()
            .filter_map(|it| constraints.fields.get(&it.reference))
            .filter(|&&it| constraints.is_followed(it));
        for node in held.map(|it| it.node).chain((0..data.arguments.len()).filter_map(|at| data.handed(at))) {
            let origin = self.origin(node);
            self.change(local, origin, &any);
        }
    }

    /// An object from outside may be of one of the program's public classes.
    fn call_public_classes(&mut self, data: &CallData, local: &mut Local) {
        let Constraints { hierarchy, library, methods, .. } = self.constraints;
        if hierarchy.is_input(data.method.class)
            || library.is_objects(data.method)
            || data.dispatch == Dispatch::Special
        {
            return;
        }
        let is_public = |class| library.classes.class(class).is_ok_and(|it| it.flags.is_public());
        let targets = hierarchy.targets(data.method).methods.iter().filter(|it| is_public(it.class));
        local.callees.extend(targets.filter_map(|it| methods.get(it)).copied().map(Callee::Procedure));
    }

    fn call_back(&mut self, local: &mut Local, origin: Origin) {
        let callee = Callee::Callbacks(origin);
        if !self.effects.of_callees.contains_key(&callee) {
            let locations = self.origins.extent(origin).iter().map(Pointee::location).collect_vec();
            let callees = locations.into_iter().filter_map(|location| self.callbacks(location)).collect();
            self.effects.of_callees.insert(callee, Local { effects: Vec::new(), callees }.finish());
        }
        local.callees.extend((!self.effects.of_callees[&callee].callees.is_empty()).then_some(callee));
    }

    /// `None` if a location's objects have none.
    fn callbacks(&mut self, location: Location) -> Option<Callee> {
        let callee = Callee::CallbacksAt(location);
        if !self.effects.of_callees.contains_key(&callee) {
            let mut local = Local::default();
            for procedure in self.constraints.callbacks(self.origins.locations[location]) {
                local.callees.push(Callee::Procedure(procedure));
                for (position, parameter) in
                    self.constraints.program.procedures[procedure].parameters.iter().enumerate()
                {
                    let (origin, changes) =
                        (parameter.and_then(|it| self.origin(it.node)), self.on_parameter(procedure, position).clone());
                    self.change(&mut local, origin, &changes);
                }
            }
            self.effects.of_callees.insert(callee, local.finish());
        }
        Some(callee).filter(|it| !self.effects.of_callees[it].callees.is_empty())
    }
}
