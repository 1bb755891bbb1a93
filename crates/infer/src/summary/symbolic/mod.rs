//! Symbolic objects and heaps.
//!
//! A reference is an integer term. Zero is `null`. Positive numbers are objects that were there
//! before the call, or that unknown code made; negative ones are made by the code at hand, and
//! called *local*. So an object that is known by name is a number, and the simplifier tells two
//! such objects apart, and a new one from every old one, without the solver.

mod evaluate;
mod memory;
mod shape;
mod types;

use std::sync::Arc;

use cranelift_entity::PrimaryMap;
pub(super) use evaluate::Scope;
use jdpi_dpi::rule::ClassId;
use jdpi_jvm::classpath::{FieldRef, Name, Type};
use jdpi_jvm::name;
use jdpi_logic::{Function, Range, Term, Terms};
pub(super) use memory::{Heap, Reach, Slot};
use rustc_hash::{FxHashMap, FxHashSet};
pub(super) use shape::{Instance, Shape};

use super::library::{Library, STRING, StaticValue, THROWABLE};
use super::slice::Slice;

/// Tracked objects that are known by name are numbered below this, and literals from it.
const FIRST_LITERAL: i128 = 1 << 20;
const LAST_OBJECT: i128 = 1 << 30;
/// The range of a reference that was there before the call.
const OLD: Range = Range::new(0, LAST_OBJECT);

/// An object that is the same wherever code names it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Literal {
    String(Name),
    Class(Name),
    Static(FieldRef),
    /// It stands for many exceptions: of one class or of any, and with one cause.
    Exception(Option<Name>, Term),
}

#[derive(Clone)]
pub(super) struct SymbolicContext<'a> {
    pub(super) library: &'a Library<'a>,
    pub(super) terms: Terms,
    /// If there is one, the predicates outside it read as false, and the invariants outside it as true.
    pub(super) slice: Option<Arc<Slice>>,
    versions: PrimaryMap<memory::Version, memory::Change>,
    reads: FxHashMap<(memory::Version, Term), Term>,
    initial: FxHashMap<Slot, memory::Initial>,
    /// The references that are not known by name and whose state was used, in order.
    touched: Vec<(Term, FieldRef)>,
    /// The values that numeric state fields were seen to have.
    state_numbers: FxHashSet<Term>,
    /// The objects and values of the accesses to significant fields.
    anchors: FxHashSet<Term>,
    /// What is known to hold, apart from the pins of `initial`.
    facts: Vec<Term>,
    /// The exact class of each object that is known by name.
    classes: FxHashMap<Term, Name>,
    /// Static types that other references are known to have.
    declared: FxHashMap<Term, Name>,
    subtype_tests: FxHashMap<Name, Function>,
    literals: FxHashMap<Literal, Term>,
    exceptions: FxHashMap<Term, Term>,
    statics: FxHashMap<FieldRef, Term>,
    named: i128,
    anonymous: i128,
    allocated: i128,
}

impl<'a> SymbolicContext<'a> {
    pub(super) fn new(library: &'a Library<'a>) -> SymbolicContext<'a> {
        SymbolicContext {
            library,
            terms: Terms::new(),
            slice: None,
            versions: PrimaryMap::new(),
            reads: FxHashMap::default(),
            initial: FxHashMap::default(),
            touched: Vec::new(),
            state_numbers: FxHashSet::default(),
            anchors: FxHashSet::default(),
            facts: Vec::new(),
            classes: FxHashMap::default(),
            declared: FxHashMap::default(),
            subtype_tests: FxHashMap::default(),
            literals: FxHashMap::default(),
            exceptions: FxHashMap::default(),
            statics: FxHashMap::default(),
            named: 0,
            anonymous: 0,
            allocated: 0,
        }
    }

    /// A new object. Its fields are zero in every heap that has not written them.
    pub(super) fn allocate(&mut self, class: Name) -> Term {
        let object = self.allocate_some(class);
        self.set_class(object, class);
        object
    }

    /// A new object of an untracked class of which only a supertype is known.
    pub(super) fn allocate_some(&mut self, ty: Name) -> Term {
        self.allocated += 1;
        let object = self.terms.int(-self.allocated);
        self.declared.insert(object, ty);
        object
    }

    /// Sets numbers aside for any number of new objects that are not known by name.
    pub(super) fn reserve(&mut self) -> Range {
        let newest = self.newest();
        self.allocated += 1 << 20;
        Range::new(self.newest(), newest - 1)
    }

    /// The number of the last local object.
    pub(super) fn newest(&self) -> i128 {
        -self.allocated
    }

    pub(super) fn is_local(&self, object: Term) -> bool {
        self.terms.number(object).is_some_and(|number| number < 0)
    }

    pub(super) fn exact_class(&self, object: Term) -> Option<Name> {
        self.classes.get(&object).copied()
    }

    /// The class of a tracked object that is known by name.
    pub(super) fn tracked_class(&self, object: Term) -> Option<ClassId> {
        self.library.class_id(self.exact_class(object)?)
    }

    /// Any value of a type. As a reference it may be a local object numbered `newest` or above.
    pub(super) fn any(&mut self, ty: Type, newest: i128) -> Term {
        let value = self.terms.int_variable(range_of(ty, newest));
        self.declare(value, ty);
        value
    }

    /// Any object of a type that is not local.
    pub(super) fn any_object(&mut self, ty: Type) -> Term {
        let object = self.terms.int_variable(Range { low: 1, ..OLD });
        self.declare(object, ty);
        object
    }

    /// An object of this type that has no other name.
    pub(super) fn some(&mut self, ty: Type) -> Term {
        self.anonymous += 1;
        let object = self.terms.int(LAST_OBJECT - self.anonymous);
        self.declare(object, ty);
        object
    }

    /// The same, of exactly this class.
    pub(super) fn some_instance(&mut self, class: Name) -> Term {
        let object = self.some(Type::Reference(class));
        self.set_class(object, class);
        object
    }

    /// How many objects have come from [`SymbolicContext::some`].
    pub(super) fn anonymous(&self) -> i128 {
        self.anonymous
    }

    /// Whether an object came from [`SymbolicContext::some`] after the first `count` did.
    pub(super) fn is_anonymous_since(&self, object: Term, count: i128) -> bool {
        self.terms.number(object).is_some_and(|number| (count + 1..=self.anonymous).contains(&(LAST_OBJECT - number)))
    }

    pub(super) fn string(&mut self, text: Name) -> Term {
        self.literal(Literal::String(text), Some(STRING.into()))
    }

    /// The `Class` object of a class.
    pub(super) fn class_object(&mut self, class: Name) -> Term {
        self.literal(Literal::Class(class), None)
    }

    /// One object for all the exceptions that have this cause, and this class or any. Their paths then merge freely.
    pub(super) fn exception(&mut self, class: Option<Name>, cause: Term) -> Term {
        let exception = self.literal(Literal::Exception(class, cause), class);
        self.declared.insert(exception, name!(THROWABLE));
        self.exceptions.insert(exception, cause);
        exception
    }

    /// The cause of an object from [`SymbolicContext::exception`]. Nothing is known of its identity.
    pub(super) fn shared_cause(&self, object: Term) -> Option<Term> {
        self.exceptions.get(&object).copied()
    }

    fn is_any_exception(&self, object: Term) -> bool {
        self.exceptions.contains_key(&object) && self.exact_class(object).is_none()
    }

    /// The value of a resolved `static final` field.
    pub(super) fn constant(&mut self, field: FieldRef) -> Term {
        if let Some(&known) = self.statics.get(&field) {
            return known;
        }
        let value = match self.library.static_value(field) {
            Some(StaticValue::Number(number)) => self.terms.int(number),
            // A constant of a tracked class may be any of the objects of a call.
            Some(StaticValue::Object { home, class, length }) if self.library.class_id(class).is_none() => {
                let object = self.literal(Literal::Static(home), Some(class));
                if let Some(length) = length {
                    let length = self.terms.int(length);
                    self.pin(Slot::Length, object, length);
                }
                object
            }
            known => {
                let range = range_of(field.ty, 0);
                let function =
                    self.terms.timeless_function(if known.is_some() { Range { low: 1, ..range } } else { range });
                let value = self.terms.apply(function, Term::ZERO);
                self.declare(value, field.ty);
                value
            }
        };
        self.statics.insert(field, value);
        value
    }

    fn literal(&mut self, literal: Literal, class: Option<Name>) -> Term {
        if let Some(&known) = self.literals.get(&literal) {
            return known;
        }
        let object = self.terms.int(FIRST_LITERAL + self.literals.len() as i128);
        self.literals.insert(literal, object);
        if let Some(class) = class {
            self.set_class(object, class);
        }
        object
    }

    fn set_class(&mut self, object: Term, class: Name) {
        self.classes.insert(object, class);
        let class = self.class_object(class);
        self.pin(Slot::Class, object, class);
    }

    pub(super) fn assume(&mut self, fact: Term) {
        self.facts.push(fact);
    }

    /// Notes the static type of a reference.
    pub(super) fn declare(&mut self, value: Term, ty: Type) {
        if let Type::Reference(class) = ty {
            self.declared.insert(value, class);
        }
    }
}

/// Floating-point values are numbers without meaning.
pub(super) fn range_of(ty: Type, newest: i128) -> Range {
    match ty {
        Type::Boolean => Range::BIT,
        Type::Byte => Range::signed(8),
        Type::Char => Range::new(0, u16::MAX.into()),
        Type::Short => Range::signed(16),
        Type::Int | Type::Float => Range::signed(32),
        Type::Long | Type::Double => Range::signed(64),
        Type::Reference(_) => Range { low: newest, ..OLD },
    }
}
