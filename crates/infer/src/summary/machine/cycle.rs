//! Forgetting what a loop or a recursion may write.
//!
//! The body runs from a state in which the writes known so far are forgotten. If that run shows new
//! writes, it is thrown away and done again. The last run stands for every round.

use std::collections::{BTreeMap, BTreeSet};

use jdpi_dpi::rule::Reason;
use jdpi_jvm::classpath::{FieldRef, Name, Type, binary_name};
use jdpi_logic::{Epoch, Term};

use super::blame::Taint;
use super::children::{Owner, agree};
use super::links::{Links, Source};
use super::state::State;
use super::{Event, Happening, Machine};
use crate::summary::execution::{Cycle, CycleInvariants, Point};
use crate::summary::library::Library;
use crate::summary::symbolic::Slot;

/// What the rounds of a cycle are known to change.
#[derive(Clone, PartialEq)]
pub(super) struct Changes {
    start: Start,
    /// Fields of objects that are the same in every round.
    places: BTreeSet<(FieldRef, Term)>,
    /// Fields of objects that are not known by name, and the value if it is always the same.
    regions: BTreeMap<(FieldRef, Owner), Option<Term>>,
    links: Links,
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
    anonymous: i128,
}

impl Changes {
    /// Whether the rounds change a tracked reference of an object from before the cycle.
    pub(super) fn relinks(&self) -> bool {
        self.links.stored.keys().any(|(_, object)| object.is_some())
    }

    /// Keeps only what rounds that write no significant field can change.
    pub(super) fn keep_idle(&mut self, library: &Library) {
        self.places.retain(|&(field, _)| !library.is_significant(field));
        self.regions.retain(|&(field, _), _| !library.is_significant(field));
        self.links.stored.retain(|(_, object), _| object.is_none());
        self.links.strays.retain(|_, is_kept| *is_kept);
    }

    /// The places that get a variable of their own at the head.
    fn variables(&self) -> impl Iterator<Item = (FieldRef, Term)> {
        self.places.iter().copied().filter(|&(field, object)| !self.links.stored.contains_key(&(field, Some(object))))
    }

    /// Which of those hold numbers.
    fn are_numbers(&self) -> impl Iterator<Item = bool> {
        self.variables().map(|(field, _)| !matches!(field.ty, Type::Reference(_) | Type::Float | Type::Double))
    }
}

impl Machine<'_, '_> {
    pub(super) fn no_changes(&self) -> Changes {
        let start = Start {
            events: self.log.len(),
            epoch: self.cx.terms.now(),
            newest: self.cx.newest(),
            anonymous: self.cx.anonymous(),
        };
        Changes {
            start,
            places: BTreeSet::new(),
            regions: BTreeMap::new(),
            links: Links::default(),
            held: BTreeSet::new(),
            escaped: self.escaped_before(start),
        }
    }

    /// When a significant field has been written since the log had this many events.
    pub(super) fn writes_since(&mut self, events: usize) -> Term {
        let is_write =
            |event: &&Event| matches!(event.what, Happening::Write { field, .. } if self.library.is_significant(field));
        self.cx.terms.any(self.log[events..].iter().filter(is_write).map(|event| event.when))
    }

    /// Throws away what the last run of the body recorded.
    pub(super) fn start_over(&mut self, changes: &Changes) {
        self.log.truncate(changes.start.events);
    }

    /// Forgets the changes. Gives the head of the cycle, whose values begin with `values`.
    pub(super) fn forget(&mut self, state: &mut State, changes: &Changes, values: Vec<Term>) -> Point {
        for (&class, _) in changes.links.strays.iter().filter(|&(_, &is_kept)| is_kept) {
            let text = format!(
                "Any number of `{}` objects are made here, and their state is not followed.",
                binary_name(class)
            );
            self.note_imprecision(Reason::Budget, text);
        }
        let representatives = self.allocate_representatives(state, &changes.links);
        for (&(field, owner), &only) in &changes.regions {
            self.scramble(state, field, owner, only);
        }
        for &(field, object) in &changes.places {
            let before = self.cx.read(&state.heap, Slot::Field(field), object);
            if changes.links.stored.contains_key(&(field, Some(object))) {
                let value = self.any_link(&changes.links, (field, Some(object)), Some(before), &representatives);
                self.cx.write(&mut state.heap, Slot::Field(field), object, value);
                continue;
            }
            if matches!(field.ty, Type::Reference(_)) && !self.library.is_weak(field) {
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
        state.thrown_in = None;
        let reached = self.pass_head(state);
        Point { reached, ..self.point(state, changes, values) }
    }

    /// Marks the paths from here on. What is assumed under the mark says nothing about the paths that lead here.
    pub(super) fn pass_head(&mut self, state: &mut State) -> Term {
        let mark = self.cx.terms.bool_variable();
        state.path = self.paths.extend(&mut self.cx.terms, state.path, mark);
        mark
    }

    pub(super) fn point(&mut self, state: &State, changes: &Changes, mut values: Vec<Term>) -> Point {
        values.extend(changes.variables().map(|(field, object)| self.cx.read(&state.heap, Slot::Field(field), object)));
        Point { reached: self.paths.condition(state.path), heap: state.heap.clone(), values }
    }

    /// Adds what the last run of the body changed. `state` is the one before the cycle.
    pub(super) fn changes_so_far(&mut self, state: &State, known: &Changes) -> Changes {
        let (mut changes, start) = (known.clone(), known.start);
        let mut stored = Vec::new();
        for event in &self.log[start.events..] {
            let Happening::Write { field, owner, object, value } = event.what else { continue };
            let objects = object
                .map_or_else(|| vec![None], |object| self.cx.terms.leaves(object).into_iter().map(Some).collect());
            for object in objects {
                let is_new = object.is_some_and(|object| self.is_made_since(object, start));
                match object.zip(value).filter(|&(object, _)| self.is_tracked_reference(object, field)) {
                    Some((object, value)) => {
                        let sources = self.cx.terms.leaves(value).into_iter().map(|it| self.source(it, start));
                        changes.links.stored.entry((field, (!is_new).then_some(object))).or_default().extend(sources);
                    }
                    None if self.library.is_weak(field) => {}
                    None => stored.extend(value.filter(|_| !is_new && matches!(field.ty, Type::Reference(_)))),
                }
                if is_new {
                    continue;
                }
                match object.filter(|&object| self.is_from_before(object, start)) {
                    Some(object) if self.library.is_state(field) || self.cx.is_local(object) => {
                        changes.places.insert((field, object));
                    }
                    None if self.library.is_state(field) => {
                        let value = value.filter(|&value| self.is_from_before(value, start));
                        let owner = match owner {
                            Owner::Child { parent, .. } if self.is_made_since(parent, start) => continue,
                            Owner::Child { link, parent } if !self.is_from_before(parent, start) => {
                                Owner::Instance(link.class)
                            }
                            _ => owner,
                        };
                        agree(&mut changes.regions, (field, owner), value);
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
        for reference in self.cx.terms.unseen_leaves(stored, &mut Default::default()) {
            self.blur(state, reference);
        }
        for event in &self.log[start.events..] {
            if let Happening::Allocation(object) = event.what
                && self.escaped.contains(&object)
            {
                let is_kept = self.cx.tracked_class(object).is_none()
                    || self.log[start.events..]
                        .iter()
                        .any(|it| matches!(it.what, Happening::Kept(kept) if kept == object));
                if let Some(class) = self.cx.exact_class(object) {
                    *changes.links.strays.entry(class).or_default() |= is_kept;
                }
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
                Happening::Fact(_) | Happening::Hold { .. } | Happening::Completed(_) | Happening::EachChild { .. } => {
                }
                _ => tested.push(std::mem::replace(&mut event.when, when)),
            }
        }
        self.log.extend(events);

        let Some(are_numbers) = are_numbers else { return };
        let are_numbers: Vec<bool> = are_numbers.iter().copied().chain(changes.are_numbers()).collect();
        let (lemmas, compared) =
            self.lemmas(&arrivals, &heads, &are_numbers, changes.variables().count(), &tested, start.epoch);
        let significant = changes.places.iter().filter(|&&(field, _)| self.library.is_significant(field));
        let old: Vec<Term> = significant.map(|&(_, object)| object).filter(|&it| !self.cx.is_local(it)).collect();
        let has_regions = changes.regions.keys().any(|&(field, _)| self.library.is_significant(field));
        let invariants = match () {
            () if has_regions || !old.iter().all(|object| self.footprint.contains(object)) => CycleInvariants::Guessed,
            () if old.is_empty() => CycleInvariants::Untouched,
            () => CycleInvariants::GuessedOf(self.footprint.clone()),
        };
        self.log.push(Event { when, what: Happening::Cycle(Cycle { arrivals, heads, lemmas, compared, invariants }) });
    }

    fn source(&self, reference: Term, start: Start) -> Source {
        match self.cx.tracked_class(reference) {
            _ if self.is_from_before(reference, start) => Source::Old(reference),
            Some(class) => Source::New(self.library.tracked(class).name),
            None => Source::Unknown,
        }
    }

    fn is_made_since(&self, object: Term, start: Start) -> bool {
        self.cx.terms.number(object).is_some_and(|number| number < start.newest)
            || self.cx.is_anonymous_since(object, start.anonymous)
    }

    fn is_from_before(&self, value: Term, start: Start) -> bool {
        let is_new = |leaf| {
            self.locals.contains_key(&leaf) && self.is_made_since(leaf, start)
                || self.cx.is_anonymous_since(leaf, start.anonymous)
        };
        self.cx.terms.is_as_old_as(value, start.epoch) && !self.cx.terms.leaves(value).into_iter().any(is_new)
    }

    fn escaped_before(&self, start: Start) -> usize {
        self.escaped.iter().filter(|&&object| !self.is_made_since(object, start)).count()
    }
}
