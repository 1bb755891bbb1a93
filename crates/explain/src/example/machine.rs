//! Runs calls on an interface, as a JVM would on the library.
//!
//! An interface allows several outcomes for one call, so a sequence of calls leads to a [`Belief`]: all the
//! heaps that it may have left. What holds in each of them holds of the library.

use std::rc::Rc;

use indexmap::IndexSet;
use itertools::Itertools;
use jdpi_dpi::rule::{ClassId, EntryKind, Exit, Failure, Mappings, MethodId, Object, Returned, Target};
use jdpi_dpi::{Dpi, Rows, place};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::heap::ConcreteHeap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct HeapId(usize);

/// Sorted. All its heaps have the same number of variables.
pub(super) type Belief = Vec<HeapId>;

/// What a client passes for a tracked parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Argument {
    Null,
    Foreign,
    Variable(usize),
}

/// The variable that is called, and the arguments by the position of their parameter.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Operands {
    pub(super) callee: Option<usize>,
    pub(super) arguments: Vec<(usize, Argument)>,
}

/// One way in which a call returns.
#[derive(Clone, Copy)]
pub(super) struct Return {
    pub(super) answer: Answer,
    pub(super) heap: HeapId,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Answer {
    Anything,
    Boolean(bool),
    Null,
    Untracked,
    /// `kept` is the heap with one more variable for the object. `alias` is a variable that has it already.
    Object {
        kept: HeapId,
        alias: Option<usize>,
    },
}

/// What an interface says of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Prediction {
    /// It has no protocol failure, and can return.
    Safe,
    /// No failure is known, but the interface does not cover the objects.
    Untracked,
    MayFail,
    /// It cannot return.
    Fails,
}

/// All the ways in which a call can end.
#[derive(Default)]
pub(crate) struct Reaction<'d> {
    pub(super) returns: Vec<Return>,
    pub(super) failures: Vec<(&'d Mappings, &'d Failure)>,
    /// Whether it can return with another heap than it was called in.
    pub(super) changes_heap: bool,
    throws: bool,
    is_untracked: bool,
}

impl<'d> Reaction<'d> {
    /// `None` if the call has no outcome at all.
    pub(crate) fn verdict(&self) -> Option<Prediction> {
        match (self.returns.is_empty(), self.failures.is_empty()) {
            (true, true) => self.throws.then_some(Prediction::Fails),
            (true, false) => Some(Prediction::Fails),
            (false, false) => Some(Prediction::MayFail),
            (false, true) => Some(if self.is_untracked { Prediction::Untracked } else { Prediction::Safe }),
        }
    }

    pub(crate) fn always_returns(&self) -> bool {
        self.verdict() == Some(Prediction::Safe) && !self.throws
    }

    /// Whether each of its failures may be among the throws that `other` does not count as failures.
    pub(crate) fn may_throw_like(&self, other: &Reaction) -> bool {
        other.throws && self.failures.iter().all(|(_, failure)| failure.is_incidental)
    }

    /// The binary names of the exceptions of its protocol failures, sorted.
    pub(crate) fn exceptions(&self) -> Vec<&'d str> {
        self.failures.iter().map(|(_, failure)| failure.exception.as_str()).sorted().dedup().collect()
    }

    /// Whether `other` has a throw that is no failure, and each of its own failures starts in a class that passes the test.
    pub(crate) fn may_hide_in(&self, other: &Reaction, test: impl Fn(&str) -> bool) -> bool {
        let passes = |failure: &Failure| failure.thrown_in.rsplit_once('.').is_some_and(|(class, _)| test(class));
        other.throws && self.failures.iter().all(|(_, failure)| passes(failure))
    }

    /// The message of its protocol failures, if they all have the same.
    pub(crate) fn message(&self) -> Option<&'d str> {
        self.failures.iter().map(|(_, failure)| failure.message.as_deref()).all_equal_value().ok()?
    }

    fn untracked(heap: HeapId) -> Self {
        Reaction { returns: vec![Return { answer: Answer::Anything, heap }], is_untracked: true, ..Self::default() }
    }

    fn add(&mut self, other: &Self) {
        self.returns.extend(&other.returns);
        self.failures.extend(&other.failures);
        self.changes_heap |= other.changes_heap;
        self.throws |= other.throws;
        self.is_untracked |= other.is_untracked;
    }
}

pub(super) struct Machine<'d> {
    dpi: &'d Dpi,
    rows: Rows<'d>,
    heaps: IndexSet<ConcreteHeap, FxBuildHasher>,
    known: FxHashMap<(HeapId, MethodId, Operands), Rc<Reaction<'d>>>,
}

impl<'d> Machine<'d> {
    /// Before the first call.
    pub(super) const START: HeapId = HeapId(0);

    pub(super) fn new(dpi: &'d Dpi) -> Self {
        Machine {
            dpi,
            rows: Rows::new(dpi),
            heaps: IndexSet::from_iter([ConcreteHeap::default()]),
            known: FxHashMap::default(),
        }
    }

    /// Equal for methods that behave alike.
    pub(super) fn leader(&self, method: MethodId) -> MethodId {
        self.rows.leader(method)
    }

    /// The tracked classes that a variable may have, sorted.
    pub(super) fn classes(&self, belief: &Belief, variable: usize) -> Vec<ClassId> {
        belief.iter().filter_map(|&heap| self.class(heap, variable)).sorted().dedup().collect()
    }

    /// In each heap, the call runs any of the `methods` that fit the callee's class.
    pub(super) fn call(&mut self, belief: &Belief, methods: &[MethodId], operands: &Operands) -> Reaction<'d> {
        let mut all = Reaction::default();
        for &heap in belief {
            let (dpi, class) = (self.dpi, operands.callee.and_then(|callee| self.class(heap, callee)));
            let fits = |method: &&MethodId| match dpi.signature.methods[**method].kind {
                EntryKind::Instance(own) => class == Some(own),
                EntryKind::Constructor | EntryKind::Static => true,
            };
            if !methods.iter().any(|method| fits(&method)) {
                all.add(&Reaction::untracked(heap));
            }
            for &method in methods.iter().filter(fits) {
                all.add(&self.reaction(heap, self.leader(method), operands));
            }
        }
        all
    }

    /// The heap in which a new variable holds what a call returned.
    pub(super) fn keep(&mut self, Return { answer, heap }: Return) -> HeapId {
        if let Answer::Object { kept, .. } = answer {
            return kept;
        }
        let mut kept = self.heaps[heap.0].clone();
        kept.variables.push(None);
        self.intern(kept)
    }

    fn class(&self, heap: HeapId, variable: usize) -> Option<ClassId> {
        let heap = &self.heaps[heap.0];
        Some(heap.objects[heap.variables[variable]?].label.class)
    }

    fn intern(&mut self, heap: ConcreteHeap) -> HeapId {
        HeapId(self.heaps.insert_full(heap).0)
    }

    fn reaction(&mut self, heap: HeapId, method: MethodId, operands: &Operands) -> Rc<Reaction<'d>> {
        let key = (heap, method, operands.clone());
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        let reaction = Rc::new(self.step(heap, method, operands).unwrap_or_else(|| Reaction::untracked(heap)));
        self.known.insert(key, reaction.clone());
        reaction
    }

    /// `None` if the interface has no mappings for these objects.
    fn step(&mut self, id: HeapId, method: MethodId, operands: &Operands) -> Option<Reaction<'d>> {
        let heap = self.heaps[id.0].clone();
        let (footprint, row) = self.row(&heap, method, operands)?;
        let mut reaction = Reaction::default();
        for mapping in &row.outcomes {
            let instances = heap.instances(&footprint, mapping);
            let is_idle = mapping.broadcast.is_none() && mapping.after == row.objects;
            let heaps = if is_idle { vec![heap.objects.clone()] } else { heap.after(self.dpi, &instances, mapping)? };
            match &mapping.exit {
                _ if heaps.is_empty() => {}
                Exit::Throws => reaction.throws = true,
                Exit::Fails(failure) => reaction.failures.push((row, failure)),
                Exit::Returns(result) => {
                    for objects in heaps {
                        let answer = self.answer(*result, &objects, &heap.variables, &instances);
                        let heap = if is_idle { id } else { self.intern(ConcreteHeap::new(&objects, &heap.variables)) };
                        reaction.changes_heap |= heap != id;
                        reaction.returns.push(Return { answer, heap });
                    }
                }
            }
        }
        Some(reaction)
    }

    fn row(&self, heap: &ConcreteHeap, method: MethodId, operands: &Operands) -> Option<(Vec<usize>, &'d Mappings)> {
        let targets = self.dpi.signature.methods[method].parameters.iter().map(|parameter| {
            Some(match operands.arguments.iter().find(|(index, _)| *index == parameter.index)?.1 {
                Argument::Null => Target::Null,
                Argument::Foreign => Target::Foreign,
                Argument::Variable(variable) => Target::Object(heap.variables[variable]?),
            })
        });
        let targets: Vec<Target> = targets.collect::<Option<_>>()?;
        let callee = operands.callee.and_then(|callee| heap.variables[callee]);
        let (footprint, objects) =
            heap.footprint(callee.into_iter().chain(targets.iter().copied().filter_map(Target::position)));
        let argument = |target: Target| target.renumbered(|object| place(&footprint, object));
        let row = self.rows.find(method, &objects, &targets.into_iter().map(argument).collect_vec())?;
        Some((footprint, row))
    }

    fn answer(
        &mut self,
        result: Returned,
        heap: &[Object],
        variables: &[Option<usize>],
        instances: &[usize],
    ) -> Answer {
        match result {
            Returned::Anything => Answer::Anything,
            Returned::Boolean(value) => Answer::Boolean(value),
            Returned::Reference(Target::Null) => Answer::Null,
            Returned::Reference(Target::Foreign | Target::Unknown) => Answer::Untracked,
            Returned::Reference(Target::Object(instance)) => {
                let object = Some(instances[instance]);
                let kept = self.intern(ConcreteHeap::new(heap, &[variables, &[object]].concat()));
                Answer::Object { kept, alias: variables.iter().position(|&variable| variable == object) }
            }
        }
    }
}
