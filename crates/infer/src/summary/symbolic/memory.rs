//! Heaps as histories of writes.
//!
//! A heap gives each field a version, and each version is a change to earlier ones. A read walks
//! back through them and becomes a conditional term, so the solver sees no arrays, and a finished
//! execution can still be asked about an object that it never met.

use std::collections::BTreeMap;
use std::sync::Arc;

use cranelift_entity::entity_impl;
use itertools::Itertools;
use jdpi_jvm::classpath::{FieldRef, Name, Type};
use jdpi_logic::{Function, Range, Term};
use jdpi_spec::Expr;
use rustc_hash::FxHashSet;

use super::{FIRST_LITERAL, LAST_OBJECT, SymbolicContext, range_of};

/// Something that every object has a value for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(in crate::summary) enum Slot {
    Field(FieldRef),
    /// The `Class` object.
    Class,
    Length,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Version(u32);
entity_impl!(Version);

/// The default is the heap at the start of the call.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(in crate::summary) struct Heap(Arc<BTreeMap<Slot, Version>>);

#[derive(Clone)]
pub(super) enum Change {
    Store {
        previous: Option<Version>,
        object: Term,
        value: Term,
    },
    Merge {
        condition: Term,
        then: Option<Version>,
        otherwise: Option<Version>,
    },
    /// Each object in reach gets `values(object)`. With `only`, it gets that value or keeps its own.
    Scramble {
        previous: Option<Version>,
        reach: Reach,
        values: Function,
        only: Option<Term>,
    },
    Assign {
        previous: Option<Version>,
        reach: Reach,
        value: Term,
    },
}

/// A set of objects.
#[derive(Clone, Debug)]
pub(in crate::summary) enum Reach {
    /// The instances of a class, apart from local objects other than those listed.
    Instances {
        class: Name,
        locals: Vec<Term>,
    },
    /// The old objects whose `link` was `parent` at the start, and that met the condition then. Also the
    /// local objects that are listed and have such a field.
    Children {
        link: FieldRef,
        parent: Term,
        condition: Option<Expr>,
        locals: Vec<Term>,
    },
    Numbered(Range),
}

/// A slot at the start of the call.
#[derive(Clone)]
pub(super) struct Initial {
    function: Function,
    pins: BTreeMap<Term, Term>,
    /// Whether it was read through a reference that may be a pinned object under another name.
    aliased: bool,
}

impl Slot {
    fn range(self, newest: i128) -> Range {
        match self {
            Slot::Field(field) => range_of(field.ty, newest),
            Slot::Class => Range::new(FIRST_LITERAL, LAST_OBJECT),
            Slot::Length => Range { low: 0, ..range_of(Type::Int, 0) },
        }
    }
}

impl Heap {
    fn version(&self, slot: Slot) -> Option<Version> {
        self.0.get(&slot).copied()
    }
}

impl SymbolicContext<'_> {
    pub(in crate::summary) fn read(&mut self, heap: &Heap, slot: Slot, object: Term) -> Term {
        let value = self.read_version(slot, heap.version(slot), object);
        if let Some(field) = self.anchor(slot, object, value)
            && !matches!(field.ty, Type::Reference(_))
        {
            self.state_numbers.extend(self.terms.number(value).is_none().then_some(value));
        }
        value
    }

    /// Notes that the solver must reason about an access, if it is to a significant field. Gives that field.
    fn anchor(&mut self, slot: Slot, object: Term, value: Term) -> Option<FieldRef> {
        let Slot::Field(field) = slot else { return None };
        self.library.is_significant(field).then(|| self.anchors.extend([object, value]))?;
        if matches!(field.ty, Type::Reference(class) if class.starts_with('[')) {
            let length = self.length_of(value);
            self.anchors.insert(length);
        }
        Some(field)
    }

    /// Spares the solver the comparisons so far that bear neither on a significant field nor on these terms.
    pub(in crate::summary) fn focus(&mut self, also: impl IntoIterator<Item = Term>) {
        self.anchors.extend(also);
        self.terms.focus_on(std::mem::take(&mut self.anchors));
    }

    /// Whether a significant field was seen to have this value.
    pub(in crate::summary) fn is_anchor(&self, value: Term) -> bool {
        self.anchors.contains(&value)
    }

    pub(in crate::summary) fn class_of(&mut self, object: Term) -> Term {
        self.read_version(Slot::Class, None, object)
    }

    pub(in crate::summary) fn length_of(&mut self, array: Term) -> Term {
        self.read_version(Slot::Length, None, array)
    }

    pub(in crate::summary) fn write(&mut self, heap: &mut Heap, slot: Slot, object: Term, value: Term) {
        self.anchor(slot, object, value);
        for leaf in self.terms.leaves(object) {
            self.touch(slot, leaf);
        }
        self.change(heap, slot, Change::Store { previous: heap.version(slot), object, value });
    }

    /// Gives the objects in reach any values, which may be local objects numbered `newest` or above.
    /// With `only`, each either gets that value or keeps its own.
    pub(in crate::summary) fn scramble(
        &mut self,
        heap: &mut Heap,
        slot: Slot,
        reach: Reach,
        newest: i128,
        only: Option<Term>,
    ) {
        only.and_then(|value| self.anchor(slot, value, value));
        let values = self.terms.function(if only.is_some() { Range::BIT } else { slot.range(newest) });
        self.change(heap, slot, Change::Scramble { previous: heap.version(slot), reach, values, only });
    }

    /// Gives all the objects in reach one value.
    pub(in crate::summary) fn assign(&mut self, heap: &mut Heap, slot: Slot, reach: Reach, value: Term) {
        self.anchor(slot, value, value);
        self.change(heap, slot, Change::Assign { previous: heap.version(slot), reach, value });
    }

    /// The heap that is `then` if the condition holds, and else `otherwise`.
    pub(in crate::summary) fn merge(&mut self, condition: Term, then: &Heap, otherwise: &Heap) -> Heap {
        let mut merged = then.clone();
        if !Arc::ptr_eq(&then.0, &otherwise.0) {
            for &slot in then.0.keys().merge(otherwise.0.keys()).dedup() {
                let (then, otherwise) = (then.version(slot), otherwise.version(slot));
                if then != otherwise {
                    self.change(&mut merged, slot, Change::Merge { condition, then, otherwise });
                }
            }
        }
        merged
    }

    /// Fixes what a slot of an object that is known by name holds at the start of the call.
    pub(in crate::summary) fn pin(&mut self, slot: Slot, object: Term, value: Term) {
        self.initial(slot).pins.insert(object, value);
    }

    /// What the solver must be told about this world.
    pub(in crate::summary) fn facts(&mut self) -> Term {
        let mut facts = self.facts.clone();
        let aliased = self.initial.iter().filter(|(_, initial)| initial.aliased).sorted_by_key(|&(&slot, _)| slot);
        let pins = aliased
            .flat_map(|(_, initial)| initial.pins.iter().map(|(&object, &value)| (initial.function, object, value)));
        // Leaving a pin out only adds behaviour, and those of untracked local objects rarely matter.
        let matters = |&(_, object, _): &(_, Term, _)| !self.is_local(object) || self.tracked_class(object).is_some();
        for (function, object, value) in pins.filter(matters).collect_vec() {
            let read = self.terms.apply(function, object);
            facts.push(self.terms.eq(read, value));
        }
        self.terms.all(facts)
    }

    /// Whether a number is computed from a numeric state field.
    pub(in crate::summary) fn reads_state_number(&self, number: Term) -> bool {
        let mut sources = FxHashSet::default();
        self.terms.collect_sources(number, &mut sources);
        sources.iter().any(|source| self.state_numbers.contains(source))
    }

    /// The references that are not known by name and whose state was used, with the field used.
    pub(in crate::summary) fn touched(&self) -> &[(Term, FieldRef)] {
        &self.touched
    }

    pub(in crate::summary) fn reset_touched(&mut self, touched: Vec<(Term, FieldRef)>) {
        self.touched = touched;
    }

    fn touch(&mut self, slot: Slot, object: Term) {
        if let Slot::Field(field) = slot
            && self.terms.number(object).is_none()
            && (self.library.is_significant(field) || !self.library.is_state(field))
            && !self.touched.contains(&(object, field))
        {
            self.touched.push((object, field));
        }
    }

    fn change(&mut self, heap: &mut Heap, slot: Slot, change: Change) {
        Arc::make_mut(&mut heap.0).insert(slot, self.versions.push(change));
    }

    fn initial(&mut self, slot: Slot) -> &mut Initial {
        self.initial.entry(slot).or_insert_with(|| Initial {
            function: self.terms.timeless_function(slot.range(0)),
            pins: BTreeMap::new(),
            aliased: false,
        })
    }

    fn read_version(&mut self, slot: Slot, version: Option<Version>, object: Term) -> Term {
        if self.terms.as_ite(object).is_some() {
            let leaves = self.terms.leaves(object).into_iter();
            let mut values = leaves.map(|leaf| (leaf, self.read_version(slot, version, leaf))).collect();
            return self.terms.with_leaves(object, &mut values);
        }
        let Some(version) = version else { return self.read_initial(slot, object) };
        if let Some(&known) = self.reads.get(&(version, object)) {
            return known;
        }
        let value = match self.versions[version].clone() {
            Change::Store { previous, object: written, value } => {
                let hit = self.terms.eq(object, written);
                self.overlay(hit, value, slot, previous, object)
            }
            Change::Merge { condition, then, otherwise } => {
                let then = self.read_version(slot, then, object);
                self.overlay(condition, then, slot, otherwise, object)
            }
            Change::Scramble { previous, reach, values, only } => {
                let (mut hit, value) = (self.is_in_reach(&reach, object), self.terms.apply(values, object));
                if only.is_some() {
                    let chosen = self.terms.ne(value, Term::ZERO);
                    hit = self.terms.and(hit, chosen);
                } else if let Slot::Field(field) = slot {
                    self.declare(value, field.ty);
                }
                self.overlay(hit, only.unwrap_or(value), slot, previous, object)
            }
            Change::Assign { previous, reach, value } => {
                let hit = self.is_in_reach(&reach, object);
                self.overlay(hit, value, slot, previous, object)
            }
        };
        self.reads.insert((version, object), value);
        value
    }

    fn overlay(&mut self, hit: Term, value: Term, slot: Slot, below: Option<Version>, object: Term) -> Term {
        if hit == Term::TRUE {
            return value;
        }
        let otherwise = self.read_version(slot, below, object);
        self.terms.ite(hit, value, otherwise)
    }

    fn read_initial(&mut self, slot: Slot, object: Term) -> Term {
        if slot == Slot::Class && self.is_any_exception(object) {
            return self.terms.int_variable(slot.range(0));
        }
        let (is_named, is_local) = (self.terms.number(object).is_some(), self.is_local(object));
        let initial = self.initial(slot);
        if let Some(&pinned) = initial.pins.get(&object) {
            return pinned;
        }
        initial.aliased |= !is_named;
        let function = initial.function;
        if matches!(slot, Slot::Field(field) if is_local || self.library.is_cache(field)) {
            return Term::ZERO;
        }
        self.touch(slot, object);
        let value = self.terms.apply(function, object);
        if let Slot::Field(field) = slot {
            self.declare(value, field.ty);
        }
        value
    }

    fn is_in_reach(&mut self, reach: &Reach, object: Term) -> Term {
        match reach {
            Reach::Instances { locals, .. } | Reach::Children { locals, .. }
                if self.is_local(object) && !locals.contains(&object) =>
            {
                Term::FALSE
            }
            Reach::Instances { class, .. } => self.is_instance(object, *class),
            Reach::Children { link, .. } if self.is_local(object) => self.is_instance(object, link.class),
            Reach::Children { link, parent, condition, .. } => {
                let held = self.read(&Heap::default(), Slot::Field(*link), object);
                let meets = condition.as_ref().map_or(Term::TRUE, |it| self.holds(it, object, &Heap::default()));
                let conditions = [self.is_instance(object, link.class), self.terms.eq(held, *parent), meets];
                self.terms.all(conditions)
            }
            Reach::Numbered(range) => self.terms.is_within(object, *range),
        }
    }
}
