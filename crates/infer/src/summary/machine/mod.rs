//! Symbolic execution of one public call.
//!
//! Blocks run once each, in a topological order, and paths are merged where they join, so the cost
//! follows the size of the code and not the number of paths. Callees that matter are inlined; the
//! others return anything or throw. The result is a formula.
//!
//! A function that takes a `&mut State` advances it, and returns `None` if control cannot go on
//! normally. Whatever it may throw is pushed on [`Machine::thrown`].

mod approximate;
mod arithmetic;
mod blame;
mod call;
mod callback;
mod children;
mod cycle;
mod dispatch;
mod enums;
mod escape;
mod field;
mod finish;
mod flow;
mod foreign;
mod handler;
mod lambda;
mod lemmas;
mod links;
mod loops;
mod model;
mod opaque;
mod path;
mod recursion;
mod state;
mod statement;
mod throw;

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexSet;
use jdpi_dpi::rule::{Call, EntryKind, ForeignCall, Imprecision, Origin, Reason, Target};
use jdpi_jvm::cfa::Lambda;
use jdpi_jvm::classpath::{FieldRef, MethodRef, Name, Type, binary_name};
use jdpi_logic::Term;
use jdpi_spec::Expr;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use self::blame::{Site, Taint};
use self::children::Owner;
use self::state::{State, Value};
use super::execution::{Carrier, Cycle, Execution, Notes, Point};
use super::library::{Entry, Library};
use super::slice::Slice;
use super::symbolic::{Instance, Shape, SymbolicContext};

/// Runs a call, for any labels while invariants are guessed. `carriers` are those known so far.
pub(super) fn execute<'a>(
    library: &'a Library<'a>,
    carriers: &[Carrier],
    entry: &Entry<'a>,
    call: &Call,
    slice: Option<Arc<Slice>>,
) -> Execution<'a> {
    let mut machine = Machine::new(library, carriers, entry.method.reference);
    let mut instances = Vec::new();
    machine.cx.slice = slice;
    machine.cx.instantiate(&Shape::of(&call.objects), &mut instances);
    if !library.spec.guesses {
        machine.cx.assume_labels(&instances, &call.objects);
    }
    machine.footprint = instances.iter().map(|instance| instance.object).collect();

    let mut state = machine.initial_state();
    let receiver = machine.receiver(&mut state, entry);
    let mut values: Vec<Value> = receiver.into_iter().collect();
    values.extend(machine.arguments(entry, &call.arguments, &instances));
    let result = machine.call_entry(&mut state, entry.method, &values);
    let result = result.map(|result| if entry.kind == EntryKind::Constructor { values[0] } else { result });
    machine.finish(result.map(|result| (state, result)), instances)
}

struct Machine<'a, 'c> {
    library: &'a Library<'a>,
    carriers: &'c [Carrier],
    entry: MethodRef,
    cx: SymbolicContext<'a>,
    footprint: Vec<Term>,
    paths: path::Paths,
    stack: Vec<call::Activation>,
    /// The objects whose methods unknown code is calling.
    called_back: Vec<Term>,
    recursions: Vec<recursion::Recursion>,
    /// The exceptions that no handler has been offered yet.
    thrown: Vec<throw::Thrown>,
    context: handler::Context,
    contexts: IndexSet<handler::Catchers, FxBuildHasher>,
    /// How many events there were that an outcome can show.
    visible_events: usize,
    /// What happened so far, in order. A cycle that starts over cuts it back.
    log: Vec<Event>,
    notes: Notes,
    locals: FxHashMap<Term, escape::Local>,
    /// The references that were stored under a type that says nothing about them.
    disguised: FxHashSet<Term>,
    ignored: FxHashSet<Term>,
    /// The local objects that may turn up under another name.
    escaped: BTreeSet<Term>,
    /// Classes that a reference may well have, by a cast or by what flowed into it.
    suspects: FxHashMap<Term, Vec<Name>>,
    origins: FxHashMap<Term, Origin>,
    /// The results of calls on the client's arguments, and of calls on those.
    supplied: FxHashSet<Term>,
    finals: FxHashMap<(Term, FieldRef), Term>,
    /// The case numbers, by ordinal, of the arrays that are switch tables.
    switch_tables: FxHashMap<Term, Vec<(i64, i32)>>,
    /// The stored lambdas that are running, each with the depth of the stack at which it was called.
    stored_calls: Vec<(Lambda, usize)>,
    stored_taints: FxHashMap<(FieldRef, Term), Taint>,
    /// The sites that causes of exceptions stand for, from 1.
    sites: Vec<Site>,
    /// For the exceptions that were caught, or made from one that was.
    causes: FxHashMap<Term, Term>,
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
    /// `object` is `None` for any that fit the `owner`, and `value` for any value.
    Write {
        field: FieldRef,
        owner: Owner,
        object: Option<Term>,
        value: Option<Term>,
    },
    /// Each old child that met the condition gets these values.
    EachChild {
        link: FieldRef,
        parent: Term,
        condition: Expr,
        values: Vec<(FieldRef, Term)>,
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
    /// A foreign call on exactly that origin has returned.
    Completed(ForeignCall),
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
            cx: SymbolicContext::new(library),
            footprint: Vec::new(),
            paths: path::Paths::new(),
            stack: Vec::new(),
            called_back: Vec::new(),
            recursions: Vec::new(),
            thrown: Vec::new(),
            context: handler::Context::default(),
            contexts: IndexSet::default(),
            visible_events: 0,
            log: Vec::new(),
            notes: Notes::default(),
            locals: FxHashMap::default(),
            disguised: FxHashSet::default(),
            ignored: FxHashSet::default(),
            escaped: BTreeSet::new(),
            suspects: FxHashMap::default(),
            origins: FxHashMap::default(),
            supplied: FxHashSet::default(),
            finals: FxHashMap::default(),
            switch_tables: FxHashMap::default(),
            stored_calls: Vec::new(),
            stored_taints: FxHashMap::default(),
            sites: Vec::new(),
            causes: FxHashMap::default(),
            operations: 0,
            hard_operations: 0,
        }
    }

    fn receiver(&mut self, state: &mut State, entry: &Entry) -> Option<Value> {
        let object = match entry.kind {
            EntryKind::Instance(_) => self.footprint[0],
            EntryKind::Constructor => self.allocate(state, entry.class),
            EntryKind::Static if entry.method.flags.is_static() => return None,
            EntryKind::Static => self.cx.target(Target::Foreign, Type::Reference(entry.class), &[]),
        };
        Some(Value::reference(object, Taint::NONE))
    }

    fn arguments(&mut self, entry: &Entry, tracked: &[Target], instances: &[Instance]) -> Vec<Value> {
        let parameters = entry.method.reference.parameters().into_iter().enumerate();
        let arguments = parameters.map(|(index, ty)| {
            let term = match entry.parameters.iter().position(|parameter| parameter.index == index) {
                Some(position) => self.cx.target(tracked[position], ty, instances),
                None => self.cx.any(ty, 0),
            };
            if self.cx.terms.number(term).is_none() {
                self.origins.insert(term, Origin::Argument(index));
            }
            Value::of_type(term, ty, Taint::ARGUMENT)
        });
        arguments.collect()
    }

    /// Any value of a type, as unknown code could make it.
    fn any(&mut self, ty: Type, taint: Taint) -> Value {
        Value::of_type(self.cx.any(ty, self.newest_of_type(ty)), ty, taint)
    }

    fn record(&mut self, state: &State, what: Happening) {
        self.visible_events +=
            usize::from(matches!(what, Happening::Kept(_) | Happening::Exposed(_) | Happening::ForeignCall(_)));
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
