//! Symbolic execution of one public call.
//!
//! Blocks run once each, in a topological order, and paths are merged where they join, so the cost
//! follows the size of the code and not the number of paths. Callees that matter are inlined; the
//! others return anything or throw. No solver is used here: the result is a formula.
//!
//! A function that takes a `&mut State` advances it, and returns `None` if control cannot go on
//! normally. Whatever it may throw is pushed on [`Machine::thrown`].

mod arithmetic;
mod blame;
mod call;
mod callback;
mod cycle;
mod dispatch;
mod enums;
mod escape;
mod field;
mod finish;
mod flow;
mod lambda;
mod lemmas;
mod loops;
mod opaque;
mod path;
mod recursion;
mod state;
mod statement;
mod throw;

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use self::blame::{Site, Taint};
use self::state::{State, Value};
use super::execution::{Carrier, Cycle, Notes, Point, Report, Step};
use super::library::{Entry, Library};
use super::world::{Instance, Shape, World};
use crate::cfa::Lambda;
use crate::classpath::{FieldRef, MethodRef, Name, Type, binary_name};
use crate::logic::Term;
use crate::rule::{EntryKind, ForeignCall, Imprecision, Origin, Reason, Target};

/// Runs an entry on objects of this shape. `carriers` are those known so far.
pub(super) fn execute<'a>(
    library: &'a Library<'a>,
    carriers: &[Carrier],
    entry: &Entry<'a>,
    shapes: &[Shape],
    arguments: &[Target],
) -> (Step<'a>, Report, Notes) {
    let mut machine = Machine::new(library, carriers, entry.method.reference);
    let mut instances = Vec::new();
    machine.world.instantiate(shapes, &mut instances);
    machine.footprint = instances.iter().map(|instance| instance.object).collect();

    let mut state = machine.initial_state();
    let receiver = machine.receiver(&mut state, entry);
    let mut values: Vec<Value> = receiver.into_iter().collect();
    values.extend(machine.arguments(entry, arguments, &instances));
    let result = machine.call_entry(&mut state, entry.method, &values);
    let result = result.map(|result| if entry.kind == EntryKind::Constructor { values[0] } else { result });
    machine.finish(result.map(|result| (state, result)), instances)
}

struct Machine<'a, 'c> {
    library: &'a Library<'a>,
    carriers: &'c [Carrier],
    entry: MethodRef,
    world: World<'a>,
    footprint: Vec<Term>,
    paths: path::Paths,
    stack: Vec<call::Activation>,
    recursions: Vec<recursion::Recursion>,
    /// The exceptions that no handler has been offered yet.
    thrown: Vec<throw::Thrown>,
    /// What happened so far, in order. A cycle that starts over cuts it back.
    log: Vec<Event>,
    notes: Notes,
    locals: FxHashMap<Term, escape::Local>,
    /// The references that were stored under a type that says nothing about them.
    disguised: FxHashSet<Term>,
    /// The local objects that may turn up under another name.
    escaped: BTreeSet<Term>,
    /// Classes that a reference may well have, by a cast or by what flowed into it.
    suspects: FxHashMap<Term, Vec<Name>>,
    origins: FxHashMap<Term, Origin>,
    finals: FxHashMap<(Term, FieldRef), Term>,
    /// The case numbers, by ordinal, of the arrays that are switch tables.
    switch_tables: FxHashMap<Term, Vec<(i64, i32)>>,
    /// The stored lambdas that are running, each with the depth of the stack at which it was called.
    stored_calls: Vec<(Lambda, usize)>,
    stored_taints: FxHashMap<(FieldRef, Term), Taint>,
    /// The sites that causes of exceptions stand for, from 1.
    sites: Vec<Site>,
    operations: usize,
    hard_operations: usize,
}

/// Something that happens whenever `when` holds.
struct Event {
    when: Term,
    what: Happening,
}

enum Happening {
    /// A stateful object is made.
    Allocation(Term),
    /// `owner` is the static type of the objects. `value` is `None` for any value.
    Write {
        field: FieldRef,
        owner: Name,
        object: Option<Term>,
        value: Option<Term>,
    },
    /// A reference is stored in a local object that is not tracked.
    Hold {
        holder: Term,
        value: Term,
    },
    /// A tracked object is put where no tracked reference shows it.
    Kept(Term),
    Exposed(Term),
    ForeignCall(ForeignCall),
    /// Something is taken to be true. Kept out of the path, it lets more paths cancel where they join.
    Fact(Term),
    /// A nested call of the recursion at this position begins or ends.
    RecursiveCall {
        recursion: usize,
        before: Point,
        after: Point,
    },
    Cycle(Cycle),
}

impl<'a, 'c> Machine<'a, 'c> {
    fn new(library: &'a Library<'a>, carriers: &'c [Carrier], entry: MethodRef) -> Self {
        Machine {
            library,
            carriers,
            entry,
            world: World::new(library),
            footprint: Vec::new(),
            paths: path::Paths::new(),
            stack: Vec::new(),
            recursions: Vec::new(),
            thrown: Vec::new(),
            log: Vec::new(),
            notes: Notes::default(),
            locals: FxHashMap::default(),
            disguised: FxHashSet::default(),
            escaped: BTreeSet::new(),
            suspects: FxHashMap::default(),
            origins: FxHashMap::default(),
            finals: FxHashMap::default(),
            switch_tables: FxHashMap::default(),
            stored_calls: Vec::new(),
            stored_taints: FxHashMap::default(),
            sites: Vec::new(),
            operations: 0,
            hard_operations: 0,
        }
    }

    fn receiver(&mut self, state: &mut State, entry: &Entry) -> Option<Value> {
        let object = match entry.kind {
            EntryKind::Instance(_) => self.footprint[0],
            EntryKind::Constructor => self.allocate(state, entry.class),
            EntryKind::Static if entry.method.flags.is_static() => return None,
            EntryKind::Static => self.world.target(Target::Foreign, Type::Reference(entry.class), &[]),
        };
        Some(Value::reference(object, Taint::NONE))
    }

    fn arguments(&mut self, entry: &Entry, tracked: &[Target], instances: &[Instance]) -> Vec<Value> {
        let parameters = entry.method.reference.parameters().into_iter().enumerate();
        let arguments = parameters.map(|(index, ty)| {
            let term = match entry.parameters.iter().position(|parameter| parameter.index == index) {
                Some(position) => self.world.target(tracked[position], ty, instances),
                None => self.world.any(ty, 0),
            };
            if self.world.terms.number(term).is_none() {
                self.origins.insert(term, Origin::Argument(index));
            }
            Value::of_type(term, ty, Taint::ARGUMENT)
        });
        arguments.collect()
    }

    /// Any value of a type, as code out of sight could make it.
    fn any(&mut self, ty: Type, taint: Taint) -> Value {
        Value::of_type(self.world.any(ty, self.newest_of_type(ty)), ty, taint)
    }

    fn record(&mut self, state: &State, what: Happening) {
        self.log.push(Event { when: self.paths.condition(state.path), what });
    }

    /// The method whose code is running.
    fn current(&self) -> MethodRef {
        self.stack.last().map_or(self.entry, |activation| activation.method)
    }

    fn note_imprecision(&mut self, reason: Reason, text: String) {
        self.notes.imprecisions.insert(Imprecision { reason, place: describe(self.current()), text });
    }
}

/// A method as messages name it: `java.util.ArrayList.add`.
pub(super) fn describe(method: MethodRef) -> String {
    format!("{}.{}", binary_name(method.class), method.name)
}
