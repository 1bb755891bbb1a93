//! Reading and writing fields.
//!
//! State fields are followed on every object. Other fields are followed only while the object is
//! local and has not escaped; after that, unknown code may change all but the final ones.

use jdpi_dpi::rule::Origin;
use jdpi_jvm::classpath::{FieldRef, Name, Type};
use jdpi_logic::Term;

use super::blame::Taint;
use super::children::Owner;
use super::state::{State, Value};
use super::{Happening, Machine};
use crate::summary::symbolic::{Heap, Slot, range_of};

impl Machine<'_, '_> {
    fn resolve(&self, field: FieldRef) -> FieldRef {
        self.library.classes.resolve_field(field).map_or(field, |field| field.reference)
    }

    pub(super) fn get_static(&mut self, state: &State, field: FieldRef) -> Value {
        let field = self.resolve(field);
        if matches!(field.ty, Type::Reference(_)) && self.disguises(field.ty) && self.library.in_scope(field.class) {
            self.note_static_carriers(field.class);
        }
        // An initializer sees its own fields before they are set.
        let is_constant = self.library.is_final(field) && self.entry.name != "<clinit>";
        if let Some(class) = self.library.stateless_constant(field).filter(|_| is_constant) {
            Value::reference(self.allocate(state, class), Taint::NONE)
        } else if is_constant && !matches!(field.ty, Type::Float | Type::Double) {
            let constant = self.cx.constant(field);
            self.switch_tables.extend(self.library.switch_table(field).map(|cases| (constant, cases)));
            Value::of_type(constant, field.ty, Taint::NONE)
        } else {
            self.any(field.ty, Taint::ENVIRONMENT)
        }
    }

    pub(super) fn get_field(&mut self, state: &mut State, object: Value, named: FieldRef) -> Option<Value> {
        self.require_not_null(state, object)?;
        let field = self.resolve(named);
        if self.library.is_ignored(field) || self.is_ignored(object) {
            return Some(self.ignored_value(field.ty));
        }
        let is_state = self.library.is_state(field) && self.may_be_stateful(object.term, named);
        let term = if is_state {
            self.note_origin(object.term, field);
            self.notes.used.extend(self.library.is_significant(field).then_some(field));
            self.cx.read(&state.heap, Slot::Field(field), object.term)
        } else {
            let leaves = self.cx.terms.leaves(object.term).into_iter();
            let mut values = leaves.map(|leaf| (leaf, self.other_field(state, leaf, field))).collect();
            self.cx.terms.with_leaves(object.term, &mut values)
        };
        let taint = self.stored_taints.get(&(field, term)).copied();
        Some(Value::of_type(term, field.ty, taint.unwrap_or_else(|| self.field_taint(object, field, is_state))))
    }

    /// A value that comes from a field which the spec ignores. It has no type, so it leads to no tracked object.
    pub(super) fn ignored_value(&mut self, ty: Type) -> Value {
        let term = self.cx.terms.int_variable(range_of(ty, 0));
        self.ignored.insert(term);
        Value::of_type(term, ty, Taint::ARGUMENT)
    }

    pub(super) fn is_ignored(&self, value: Value) -> bool {
        let is_blank = |leaf: &Term| *leaf == Term::ZERO || self.ignored.contains(leaf);
        !self.ignored.is_empty() && self.cx.terms.leaves(value.term).iter().all(is_blank)
    }

    fn field_taint(&self, object: Value, field: FieldRef, is_state: bool) -> Taint {
        let library = self.library;
        let is_exposed = || {
            library.classes.class(field.class).is_ok_and(|class| class.flags.is_public())
                && !library.is_stateful(field.class)
        };
        match () {
            () if is_state || self.cx.tracked_class(object.term).is_some() => Taint::STATE,
            // Others may hold an object of a public class, and change it.
            () if is_exposed() && !self.cx.is_local(object.term) => object.taint | Taint::ENVIRONMENT,
            () => object.taint,
        }
    }

    /// Whether a field that a stateful class has is used on such a class, and not on a sibling that
    /// inherits it too.
    fn may_be_stateful(&self, object: Term, named: FieldRef) -> bool {
        let may_be = |leaf| self.library.is_related(self.cx.exact_class(leaf).unwrap_or(named.class));
        self.cx.terms.leaves(object).into_iter().any(may_be)
    }

    fn other_field(&mut self, state: &State, object: Term, field: FieldRef) -> Term {
        let is_final = self.library.is_final(field);
        // The constructors of exceptions are not run.
        if self.cx.is_local(object)
            && (is_final || !self.escaped.contains(&object))
            && !self.is_jdk_exception(field.class)
        {
            return self.cx.read(&state.heap, Slot::Field(field), object);
        }
        if let Some(&known) = self.finals.get(&(object, field)) {
            return known;
        }
        let value = self.any(field.ty, Taint::NONE).term;
        if is_final && self.cx.shared_cause(object).is_none() {
            self.finals.insert((object, field), value);
        }
        value
    }

    fn note_origin(&mut self, object: Term, field: FieldRef) {
        if let (Some(position), Type::Reference(_)) = (self.footprint.iter().position(|&own| own == object), field.ty) {
            let initial = self.cx.read(&Heap::default(), Slot::Field(field), object);
            let origin = || Origin::Field { object: position, field: self.library.classes.distinct_name(field) };
            self.origins.entry(initial).or_insert_with(origin);
        }
    }

    pub(super) fn put_field(&mut self, state: &mut State, object: Value, named: FieldRef, value: Value) -> Option<()> {
        self.require_not_null(state, object)?;
        let field = self.resolve(named);
        if self.library.is_ignored(field) || self.is_ignored(object) {
            return Some(());
        }
        let is_state = self.library.is_state(field) && self.may_be_stateful(object.term, named);
        let term = match field.ty {
            Type::Reference(_) => value.term,
            Type::Int | Type::Long if is_state => self.counted(state, object.term, field, value.term),
            ty => self.cx.terms.wrap(value.term, range_of(ty, 0)),
        };
        if self.is_tracked_reference(object.term, field) {
            self.link(state, value.term, field.ty);
        } else if value.is_reference() && !self.library.is_weak(field) {
            self.store_in(state, object.term, value, field.ty);
        } else if !self.library.is_cache(field) && self.library.is_callable(field.ty) {
            // Calls on what the field holds will be foreign ones.
            self.cx.terms.leaves(value.term).into_iter().for_each(|it| self.record(state, Happening::Exposed(it)));
        }
        if self.cx.terms.number(term).is_none() || !is_state {
            self.stored_taints.insert((field, term), value.taint);
        }
        if is_state || self.cx.terms.leaves(object.term).into_iter().any(|leaf| self.cx.is_local(leaf)) {
            self.write(state, field, named.class, object.term, term);
        }
        Some(())
    }

    pub(super) fn write(&mut self, state: &mut State, field: FieldRef, owner: Name, object: Term, value: Term) {
        self.cx.write(&mut state.heap, Slot::Field(field), object, value);
        self.record(
            state,
            Happening::Write { field, owner: Owner::Instance(owner), object: Some(object), value: Some(value) },
        );
    }

    pub(super) fn is_tracked_reference(&self, object: Term, field: FieldRef) -> bool {
        let tracks = |class| self.library.tracked(class).references.iter().any(|reference| reference.field == field);
        self.cx.terms.leaves(object).into_iter().all(|leaf| self.cx.tracked_class(leaf).is_some_and(tracks))
    }

    /// A field that gets its own value plus something is a counter, and is assumed not to overflow.
    fn counted(&mut self, state: &State, object: Term, field: FieldRef, value: Term) -> Term {
        let (old, exact) = (self.cx.read(&state.heap, Slot::Field(field), object), self.cx.terms.unwrapped(value));
        if exact == value || !self.cx.terms.is_step_from(exact, old) {
            return value;
        }
        self.notes.counters.insert(field);
        let fits = self.cx.terms.is_within(exact, range_of(field.ty, 0));
        self.record(state, Happening::Fact(fits));
        exact
    }
}
