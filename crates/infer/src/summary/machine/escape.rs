//! Who can get hold of which object.
//!
//! What is recorded about an object only grows, and is not tied to a path. That errs toward
//! "escaped", since blocks run in an order in which everything on a path to a block comes first.

use jdpi_jvm::cfa::Lambda;
use jdpi_jvm::classpath::{Name, Type};
use jdpi_logic::Term;
use rustc_hash::FxHashSet;

use super::blame::Taint;
use super::state::{State, Value};
use super::{Happening, Machine};
use crate::summary::execution::Carrier;

/// An object made by the code at hand.
#[derive(Default)]
pub(super) struct Local {
    /// The references that were stored in it.
    pub(super) holds: Vec<Term>,
    pub(super) lambda: Option<(Lambda, Vec<Value>)>,
}

/// Where a reference goes.
#[derive(Clone, Copy)]
pub(super) struct Flight {
    /// Whether the library can meet it again under a type that says nothing about it.
    pub(super) disguised: bool,
    /// Whether the library keeps it, and so whatever it holds, under whichever type.
    pub(super) stays: bool,
    /// Whether something other than a stateful object holds it.
    pub(super) exposed: bool,
}

impl Machine<'_, '_> {
    pub(super) fn allocate(&mut self, state: &State, class: Name) -> Term {
        let object = self.cx.allocate(class);
        self.locals.insert(object, Local::default());
        if self.library.is_stateful(class) {
            self.record(state, Happening::Allocation(object));
        }
        object
    }

    /// Whether a value may be a stateful object, or a local object that leads to one.
    pub(super) fn carries(&self, value: Value) -> bool {
        value.is_reference()
            && self.reachable(value.term).into_iter().any(|object| !self.stateful_types(object).is_empty())
    }

    /// The stateful types that a reference has or is suspected of.
    pub(super) fn stateful_types(&self, object: Term) -> Vec<Name> {
        let known = self.cx.type_of(object).filter(|&ty| self.library.is_stateful(ty));
        known.into_iter().chain(self.suspects.get(&object).into_iter().flatten().copied()).collect()
    }

    pub(super) fn suspect(&mut self, reference: Term, class: Name) {
        if self.library.is_stateful(class) {
            for leaf in self.cx.terms.leaves(reference) {
                if self.cx.terms.number(leaf).is_none() && !self.stateful_types(leaf).contains(&class) {
                    self.suspects.entry(leaf).or_default().push(class);
                }
            }
        }
    }

    /// Notes that `reference` may be any of the `sources`.
    pub(super) fn suspect_like(&mut self, reference: Term, sources: &[Term]) {
        for class in self.types_of_any(sources) {
            self.suspect(reference, class);
        }
    }

    /// The stateful types among these references.
    pub(super) fn types_of_any(&self, references: &[Term]) -> Vec<Name> {
        let leaves = references.iter().flat_map(|&reference| self.cx.terms.leaves(reference));
        leaves.flat_map(|leaf| self.stateful_types(leaf)).collect()
    }

    pub(super) fn held_by(&self, holder: Term) -> Vec<Term> {
        let locals = self.cx.terms.leaves(holder).into_iter().filter_map(|leaf| self.locals.get(&leaf));
        locals.flat_map(|local| &local.holds).copied().collect()
    }

    /// The objects that a reference may be, and then all that the local ones among them hold.
    fn reachable(&self, reference: Term) -> Vec<Term> {
        if self.cx.terms.as_ite(reference).is_none() && !self.locals.contains_key(&reference) {
            return vec![reference];
        }
        let (terms, mut seen, mut next) = (&self.cx.terms, FxHashSet::default(), 0);
        let mut objects = terms.unseen_leaves([reference], &mut seen);
        while let Some(object) = objects.get(next) {
            let held = self.locals.get(object).into_iter().flat_map(|local| &local.holds);
            objects.extend(terms.unseen_leaves(held.copied(), &mut seen));
            next += 1;
        }
        objects
    }

    /// Stores a reference in a field or element of this type.
    pub(super) fn store_in(&mut self, state: &State, holder: Term, value: Value, ty: Type) {
        let holders = self.cx.terms.leaves(holder);
        let is_stateful = |&holder: &Term| !self.stateful_types(holder).is_empty();
        let is_private =
            |holder: &Term| self.cx.is_local(*holder) && !self.escaped.contains(holder) && !is_stateful(holder);
        if !holders.iter().all(is_private) {
            let flight =
                Flight { disguised: self.disguises(ty), stays: true, exposed: !holders.iter().all(is_stateful) };
            self.escape(state, value.term, flight);
        }
        if self.disguises(ty) {
            self.disguised.extend(self.cx.terms.leaves(value.term));
        }
        for holder in holders {
            if let Some(local) = self.locals.get_mut(&holder).filter(|_| self.cx.tracked_class(holder).is_none()) {
                local.holds.extend((!local.holds.contains(&value.term)).then_some(value.term));
                self.record(state, Happening::Hold { holder, value: value.term });
            }
        }
    }

    pub(super) fn store_out_of_sight(&mut self, state: &State, value: Value, ty: Type) {
        if value.is_reference() {
            self.escape(state, value.term, Flight { disguised: self.disguises(ty), stays: true, exposed: true });
        }
    }

    /// Stores a reference in a tracked field of an object that is known by name.
    pub(super) fn link(&mut self, state: &State, reference: Term, ty: Type) {
        for object in self.cx.terms.leaves(reference) {
            if self.cx.tracked_class(object).is_none() {
                self.escape(state, object, Flight { disguised: self.disguises(ty), stays: true, exposed: false });
            } else {
                self.mark_escaped(object);
            }
        }
    }

    /// Loses track of a reference that stays within the call.
    pub(super) fn blur(&mut self, state: &State, reference: Term) {
        for object in self.cx.terms.leaves(reference) {
            if self.stateful_types(object).is_empty() {
                self.escape(state, object, Flight { disguised: true, stays: true, exposed: false });
            } else if self.cx.is_local(object) {
                self.escape(state, object, Flight { disguised: false, stays: true, exposed: false });
            }
        }
    }

    pub(super) fn escape(&mut self, state: &State, reference: Term, flight: Flight) {
        let direct = self.cx.terms.leaves(reference).len();
        for (position, object) in self.reachable(reference).into_iter().enumerate() {
            self.mark_escaped(object);
            let is_held = position >= direct;
            if self.cx.tracked_class(object).is_some() {
                self.record(state, Happening::Kept(object));
                if flight.exposed || is_held {
                    self.record(state, Happening::Exposed(object));
                }
            }
            for carrier in self.as_carriers(object) {
                if self.stateful_types(object).is_empty() && !self.notes.holders.contains(&carrier) {
                    self.notes.holders.push(carrier.clone());
                }
                let is_disguised =
                    if is_held { flight.stays && self.disguised.contains(&object) } else { flight.disguised };
                if is_disguised && !self.notes.carriers.contains(&carrier) {
                    self.notes.carriers.push(carrier);
                }
            }
        }
    }

    fn as_carriers(&mut self, object: Term) -> Vec<Carrier> {
        let carrier = match (self.lambda(object), self.cx.exact_class(object)) {
            (Some((lambda, _)), _) => Carrier::Lambda(lambda.clone()),
            (None, Some(class)) => Carrier::Class(class),
            (None, None) => {
                let types = self.stateful_types(object).into_iter();
                return types
                    .flat_map(|ty| self.library.implementers(ty))
                    .map(|&class| Carrier::Class(class))
                    .collect();
            }
        };
        let matters = self.carries(Value::reference(object, Taint::NONE)) || self.is_active(&carrier);
        matters.then_some(carrier).into_iter().collect()
    }

    pub(super) fn mark_escaped(&mut self, object: Term) {
        if self.cx.is_local(object) {
            self.escaped.insert(object);
        }
    }

    /// The lowest number that a reference of this type from out of sight can have.
    pub(super) fn newest_of_type(&self, ty: Type) -> i128 {
        let Type::Reference(ty) = ty else { return 0 };
        let may_fit = |object: Term| {
            self.cx.exact_class(object).is_none_or(|class| self.library.classes.is_subtype(class, ty) != Some(false))
        };
        let fitting = self.escaped.iter().filter(|&&object| may_fit(object));
        fitting.filter_map(|&object| self.cx.terms.number(object)).min().unwrap_or(0)
    }

    pub(super) fn disguises(&self, ty: Type) -> bool {
        !matches!(ty, Type::Reference(ty) if self.library.is_own_type(ty))
    }
}
