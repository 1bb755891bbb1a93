//! What is known at one point of a trace.

use cranelift_entity::EntityRef;
use jdpi_jvm::cfa::Reg;
use jdpi_jvm::classpath::{FieldRef, Name};

use crate::Point;
use crate::kinds::class_of;
use crate::opening::Opening;

/// What a value has to do with the resource, the loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Tie {
    /// It holds the resource, and nothing closes that through it.
    Keeper,
    /// It was read from the resource or from a holder, and so may be the resource.
    Part,
    /// It has no `close()`, but some method of it may close the resource, as a task's `run()` does.
    Agent,
    /// Its `close()` closes the resource.
    Owner,
    Itself,
}

/// Values with one origin are the same.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Origin {
    Parameter(usize),
    /// A field of a parameter, or a static one.
    Field(Option<usize>, FieldRef),
    /// The numbers are offsets of instructions.
    New(u32),
    Result(u32),
    Caught,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Value {
    pub(super) origin: Option<Origin>,
    pub(super) tie: Option<Tie>,
    /// Its declared type, which is its class if it is new.
    pub(super) ty: Option<Name>,
    /// Whether it is other than `null`, 0 and `false`.
    pub(super) is_set: Option<bool>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Phase {
    /// The object has not been made yet.
    Before,
    /// It holds nothing yet.
    Empty,
    Open,
}

#[derive(Clone, PartialEq)]
pub(super) struct State {
    pub(super) phase: Phase,
    /// The registers, and then the parameters as they were passed.
    pub(super) values: Vec<Value>,
    /// What tests have shown of fields. Calls are taken to leave that as it is.
    pub(super) fields: Vec<(Origin, bool)>,
    /// The object whose closing closes the resource too.
    pub(super) parent: Option<Origin>,
    /// The call that has opened it, and what the method's own callers need to know of that.
    pub(super) opened: Option<(Point, Opening)>,
    /// The first variable that has held it or its wrapper.
    pub(super) variable: Option<Name>,
    /// The exception since the resource was opened.
    pub(super) thrown: Option<(Name, Point)>,
    /// The store to a field that no code closes.
    pub(super) stored: Option<(FieldRef, Point)>,
}

impl Tie {
    pub(crate) fn can_close(self) -> bool {
        self >= Tie::Agent
    }

    /// The tie of a value that has the `outer` tie to a value with this one.
    pub(super) fn then(self, outer: Tie) -> Tie {
        match (self, outer) {
            (_, Tie::Itself) => self,
            (_, Tie::Part) | (Tie::Part, Tie::Agent | Tie::Owner) => Tie::Part,
            (Tie::Keeper, _) => Tie::Keeper,
            _ => outer,
        }
    }
}

impl Value {
    pub(super) fn can_close(self) -> bool {
        self.tie.is_some_and(Tie::can_close)
    }

    fn join(self, other: Value) -> Value {
        let is_null = |it: Value| it.origin.is_none() && it.is_set == Some(false);
        // A variable that is `null` on one path says nothing about which object it holds on the other.
        let (own, others) = (if is_null(self) { other } else { self }, if is_null(other) { self } else { other });
        Value {
            origin: own.origin.filter(|_| own.origin == others.origin),
            tie: self.tie,
            ty: own.ty.filter(|_| own.ty == others.ty),
            is_set: self.is_set.filter(|_| self.is_set == other.is_set),
        }
    }
}

impl std::ops::Index<Reg> for State {
    type Output = Value;

    fn index(&self, register: Reg) -> &Value {
        &self.values[register.index()]
    }
}

impl std::ops::IndexMut<Reg> for State {
    fn index_mut(&mut self, register: Reg) -> &mut Value {
        &mut self.values[register.index()]
    }
}

impl State {
    /// The value in a register, and all its known copies.
    pub(super) fn copies(&mut self, register: Reg) -> impl Iterator<Item = &mut Value> {
        let origin = self[register].origin.filter(|it| *it != Origin::Caught);
        let all = self.values.iter_mut().enumerate();
        all.filter(move |(at, it)| *at == register.index() || origin.is_some() && it.origin == origin).map(|it| it.1)
    }

    pub(super) fn open(&mut self, point: Point, opening: Opening) {
        let unset = self.fields.iter().rev().find_map(|it| match *it {
            (Origin::Field(Some(0), field), false) if class_of(field.ty).is_some() => Some(field),
            _ => None,
        });
        let opening = Opening { unless_set: opening.unless_set.or(unset), ..opening };
        (self.phase, self.opened) = (Phase::Open, Some((point, opening)));
    }

    /// Whether a call's operands keep it from opening anything.
    pub(super) fn rules_out(&self, opening: Opening, operands: &[Reg]) -> bool {
        opening.flag.is_some_and(|(at, is_set)| self[operands[at]].is_set == Some(!is_set))
    }

    pub(super) fn learn(&mut self, register: Reg, is_set: bool) {
        let field = self[register].origin.filter(|it| matches!(it, Origin::Field(..))).map(|it| (it, is_set));
        self.fields.extend(field.filter(|it| !self.fields.contains(it)));
        self.copies(register).for_each(|it| it.is_set = Some(is_set));
    }

    /// Two states are joined only if they agree on all that bears on the resource.
    pub(super) fn is_like(&self, other: &State) -> bool {
        let key = |it: &Value| (it.tie, it.ty.filter(|_| it.origin == Some(Origin::Caught)));
        let facts = |it: &State| (it.phase, it.parent, it.thrown.is_some(), it.stored.is_some());
        facts(self) == facts(other) && self.values.iter().map(key).eq(other.values.iter().map(key))
    }

    /// Tells whether it has changed.
    pub(super) fn absorb(&mut self, other: &State) -> bool {
        let before = self.fields.len();
        self.fields.retain(|it| other.fields.contains(it));
        let mut is_changed = self.fields.len() < before;
        for (own, &other) in self.values.iter_mut().zip(&other.values) {
            let joined = own.join(other);
            is_changed |= std::mem::replace(own, joined) != joined;
        }
        is_changed
    }
}
