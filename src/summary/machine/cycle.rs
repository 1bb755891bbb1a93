//! Forgetting what a loop or a recursion may write.
//!
//! The body runs from a state in which the writes known so far are forgotten. If that run shows new
//! writes, it is thrown away and done again. The last run stands for every round.

use std::collections::{BTreeMap, BTreeSet};

use super::blame::Taint;
use super::state::State;
use super::{Event, Happening, Machine};
use crate::classpath::{FieldRef, Name, Type, binary_name};
use crate::logic::{Epoch, Term};
use crate::rule::Reason;
use crate::summary::execution::{Cycle, CycleInvariants, Point};
use crate::summary::world::Slot;

/// What the rounds of a cycle are known to change.
#[derive(Clone, PartialEq)]
pub(super) struct Changes {
    start: Start,
    /// Fields of objects that are the same in every round.
    places: BTreeSet<(FieldRef, Term)>,
    /// Fields of any instances of a class, and the value if it is always the same.
    regions: BTreeMap<(FieldRef, Name), Option<Term>>,
    /// The stateful classes of the objects that one round makes and leaves behind.
    strays: BTreeSet<Name>,
    /// The stateful types that rounds store in each local object from before the cycle.
    held: BTreeSet<(Term, Name)>,
    /// How many of the objects from before the cycle have escaped.
    escaped: usize,
}

#[derive(Clone, Copy, PartialEq)]
struct Start {
    events: usize,
    epoch: Epoch,
    newest: i128,
}

impl Changes {
    /// Which of the places hold numbers.
    fn are_numbers(&self) -> impl Iterator<Item = bool> {
        self.places.iter().map(|(field, _)| !matches!(field.ty, Type::Reference(_) | Type::Float | Type::Double))
    }
}

impl Machine<'_, '_> {
    pub(super) fn no_changes(&self) -> Changes {
        let start = Start { events: self.log.len(), epoch: self.world.terms.now(), newest: self.world.newest() };
        Changes {
            start,
            places: BTreeSet::new(),
            regions: BTreeMap::new(),
            strays: BTreeSet::new(),
            held: BTreeSet::new(),
            escaped: self.escaped_before(start),
        }
    }

    /// Throws away what the last run of the body recorded.
    pub(super) fn start_over(&mut self, changes: &Changes) {
        self.log.truncate(changes.start.events);
    }

    /// Forgets the changes. Gives the head of the cycle, whose values begin with `values`.
    pub(super) fn forget(&mut self, state: &mut State, changes: &Changes, values: Vec<Term>) -> Point {
        for &class in &changes.strays {
            let text = format!(
                "Any number of `{}` objects are made here, and their state is not followed.",
                binary_name(class)
            );
            self.note_imprecision(Reason::Budget, text);
            self.allocate_strays(state, class);
        }
        for (&(field, owner), &only) in &changes.regions {
            self.scramble(state, field, owner, only);
        }
        for &(field, object) in &changes.places {
            let before = self.world.read(&state.heap, Slot::Field(field), object);
            if let Type::Reference(_) = field.ty {
                self.blur(state, before);
            }
            let value = self.any(field.ty, Taint::NONE).term;
            self.suspect_like(value, &[before]);
            if let Type::Reference(ty) = field.ty {
                let held = changes
                    .held
                    .iter()
                    .filter(|&&(holder, class)| holder == object && self.library.is_subtype(class, ty));
                held.for_each(|&(_, class)| self.suspect(value, class));
            }
            self.write(state, field, field.class, object, value);
        }
        let reached = self.pass_head(state);
        Point { reached, ..self.point(state, changes, values) }
    }

    /// Marks the paths from here on. What is assumed under the mark says nothing about the paths that lead here.
    pub(super) fn pass_head(&mut self, state: &mut State) -> Term {
        let mark = self.world.terms.bool_variable();
        state.path = self.paths.extend(&mut self.world.terms, state.path, mark);
        mark
    }

    pub(super) fn point(&mut self, state: &State, changes: &Changes, mut values: Vec<Term>) -> Point {
        values.extend(
            changes.places.iter().map(|&(field, object)| self.world.read(&state.heap, Slot::Field(field), object)),
        );
        Point { reached: self.paths.condition(state.path), heap: state.heap.clone(), values }
    }

    /// Adds what the last run of the body changed. `state` is the one before the cycle.
    pub(super) fn changes_so_far(&mut self, state: &State, known: &Changes) -> Changes {
        let (mut changes, start) = (known.clone(), known.start);
        let mut stored = Vec::new();
        for event in &self.log[start.events..] {
            let Happening::Write { field, owner, object, value } = event.what else { continue };
            let objects = object
                .map_or_else(|| vec![None], |object| self.world.terms.leaves(object).into_iter().map(Some).collect());
            for object in
                objects.into_iter().filter(|object| !object.is_some_and(|object| self.is_made_since(object, start)))
            {
                stored.extend(value.filter(|_| matches!(field.ty, Type::Reference(_))));
                match object.filter(|&object| self.is_from_before(object, start)) {
                    Some(object) if self.library.is_state(field) || self.world.is_local(object) => {
                        changes.places.insert((field, object));
                    }
                    None if self.library.is_state(field) => {
                        let value = value.filter(|&value| self.is_from_before(value, start));
                        let only = changes.regions.entry((field, owner)).or_insert(value);
                        *only = only.filter(|_| *only == value);
                    }
                    _ => {}
                }
            }
        }
        for event in &self.log[start.events..] {
            if let Happening::Hold { holder, value } = event.what
                && !self.is_made_since(holder, start)
            {
                changes.held.extend(self.types_of_any(&[value]).into_iter().map(|class| (holder, class)));
                stored.push(value);
            }
        }
        for reference in stored {
            self.blur(state, reference);
        }
        for event in &self.log[start.events..] {
            if let Happening::Allocation(object) = event.what
                && self.escaped.contains(&object)
            {
                changes.strays.extend(self.world.exact_class(object));
            }
        }
        Changes { escaped: self.escaped_before(start), ..changes }
    }

    /// Records a cycle whose last run showed nothing new. The first arrival is the one from outside.
    /// `are_numbers` describes the points' own values; without it, nothing is guessed.
    pub(super) fn close_cycle(
        &mut self,
        changes: &Changes,
        arrivals: Vec<Point>,
        heads: Vec<Point>,
        are_numbers: Option<&[bool]>,
    ) {
        // What happens in one round has happened on the paths that leave in a later one.
        let when = arrivals[0].reached;
        let start = changes.start;
        let mut events = self.log.split_off(start.events);
        let mut tested: Vec<Term> = arrivals[1..].iter().map(|arrival| arrival.reached).collect();
        for event in &mut events {
            match event.what {
                Happening::Allocation(object) | Happening::Kept(object) if self.is_made_since(object, start) => {}
                Happening::Fact(_) | Happening::Hold { .. } => {}
                _ => tested.push(std::mem::replace(&mut event.when, when)),
            }
        }
        self.log.extend(events);

        let Some(are_numbers) = are_numbers else { return };
        let are_numbers: Vec<bool> = are_numbers.iter().copied().chain(changes.are_numbers()).collect();
        let (lemmas, compared) =
            self.lemmas(&arrivals, &heads, &are_numbers, changes.places.len(), &tested, start.epoch);
        let old: Vec<Term> =
            changes.places.iter().map(|&(_, object)| object).filter(|&object| !self.world.is_local(object)).collect();
        let invariants = match () {
            () if !changes.regions.is_empty() || !old.iter().all(|object| self.footprint.contains(object)) => {
                CycleInvariants::Guessed
            }
            () if old.is_empty() => CycleInvariants::Untouched,
            () => CycleInvariants::GuessedOf(self.footprint.clone()),
        };
        self.log.push(Event { when, what: Happening::Cycle(Cycle { arrivals, heads, lemmas, compared, invariants }) });
    }

    fn is_made_since(&self, object: Term, start: Start) -> bool {
        self.world.terms.number(object).is_some_and(|number| number < start.newest) || self.world.is_anonymous(object)
    }

    fn is_from_before(&self, value: Term, start: Start) -> bool {
        let is_new =
            |leaf| self.locals.contains_key(&leaf) && self.is_made_since(leaf, start) || self.world.is_anonymous(leaf);
        self.world.terms.is_as_old_as(value, start.epoch) && !self.world.terms.leaves(value).into_iter().any(is_new)
    }

    fn escaped_before(&self, start: Start) -> usize {
        self.escaped.iter().filter(|&&object| !self.is_made_since(object, start)).count()
    }
}
