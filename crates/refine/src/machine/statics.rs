//! Static fields. A final one holds what its class's initializer gives it, and its object keeps its final fields.

use std::rc::Rc;

use jdpi_jvm::classpath::{FieldRef, Name, Type, element_type};

use super::state::{Object, State};
use super::{Machine, Mode, Progress, Site};
use crate::path::Slot;
use crate::value::{Alias, Content, ObjectId, Sources, Value};

const INITIALIZER_ALLOWANCE: usize = 300;

/// How many other initializers are run for the sake of one.
const MAX_NESTED: usize = 5;

/// The static field that `javac` tests before each `assert`. The protocol is that of a run without `-ea`.
const ASSERTIONS_DISABLED: &str = "$assertionsDisabled";

/// Its streams are final and start as `null`, yet the JVM sets them (JLS 17.5.4).
const WRITE_PROTECTED: &str = "java/lang/System";

impl Machine<'_> {
    pub(super) fn load_static(&mut self, state: &State, named: FieldRef) -> Value {
        let field = self.resolve(named).filter(|it| it.flags.is_final() && it.reference.class != WRITE_PROTECTED);
        let Some(field) = field else { return Value::unknown(named.ty) };
        if let Some(constant) = field.constant.or((named.name == ASSERTIONS_DISABLED).then_some(1)) {
            return Value::constant(constant);
        }
        let (field, statics) = (field.reference, self.intern(Site::Statics));
        if let Some(own) = state.object(statics).and_then(|it| it.get(Slot::Field(field))) {
            return own;
        }
        let is_text = matches!(field.ty, Type::Reference(ty) if element_type(ty).is_none())
            && crate::kinds::is_data(self.classes, field.ty);
        let value = if is_text { None } else { self.constants_of(field.class).get(Slot::Field(field)) };
        let value = value.filter(|it| it.object().is_some() || !self.is_enum_constant(field)).unwrap_or_else(|| {
            let may_be_null = !self.is_enum_constant(field);
            match field.ty {
                Type::Reference(_) => {
                    let target = crate::value::Target::Object(self.intern(Site::Static(field)));
                    Value::new(Content::Reference { may_be_null, target }, Sources::NONE)
                }
                ty => Value::unknown(ty),
            }
        });
        if let Some(object) = value.object().filter(|&it| !matches!(self.site(it), Site::Text(_))) {
            self.constant_names.entry(object).or_insert(field);
        }
        value
    }

    pub(super) fn is_enum_constant(&self, field: FieldRef) -> bool {
        self.classes.resolve_field(field).is_some_and(|it| it.flags.is_enum())
    }

    pub(super) fn store_static(&mut self, state: &mut State, field: FieldRef, value: Value) {
        match self.resolve(field).filter(|it| it.flags.is_final() && self.now.mode == Mode::Initializer) {
            Some(field) => state.object_mut(self.intern(Site::Statics)).set(Slot::Field(field.reference), value),
            None => self.let_go(state, Value::unknown(field.ty), value, field.ty),
        }
    }

    fn constants_of(&mut self, class: Name) -> Rc<Object> {
        if let Some(known) = self.statics.get(&class) {
            return known.clone();
        }
        let initializer = self.classes.class(class).ok().and_then(|it| it.method("<clinit>".into(), "()V".into()));
        let Some((method, body)) = initializer.and_then(|it| Some((it, self.body(it)?))) else { return Rc::default() };
        let is_nested = self.now.mode == Mode::Initializer;
        if is_nested && self.now.nested >= MAX_NESTED {
            return Rc::default();
        }
        self.statics.insert(class, Rc::default());
        let own = Progress {
            mode: Mode::Initializer,
            nested: if is_nested { self.now.nested + 1 } else { 0 },
            ..Progress::default()
        };
        let (mut outer, start) = (std::mem::replace(&mut self.now, own), self.spent);
        let allowance = std::mem::replace(&mut self.allowance, INITIALIZER_ALLOWANCE);
        let returned = self.follow(State::default(), method, body, &[], &mut Vec::new());
        let (state, statics) = (self.join_all(returned.into_iter().map(|it| it.0)), self.intern(Site::Statics));
        outer.nested = self.now.nested;
        // It is run once, so the call that happens to need it first does not pay.
        (self.now, self.allowance, self.spent) = (outer, allowance, start);
        let constants = state.map(|state| self.freeze(&state, statics, false)).unwrap_or_default();
        self.statics.entry(class).insert_entry(Rc::new(constants)).get().clone()
    }

    /// What stays true of an object. The numbers in an array do only if the compiler has made it.
    fn freeze(&mut self, state: &State, object: ObjectId, is_table: bool) -> Object {
        let stored = state.object(object).cloned().unwrap_or_default();
        let mut frozen = Object { is_open: stored.is_open || !is_table, ..Object::default() };
        frozen.stores.extend(stored.stores.iter().filter(|_| is_table));
        for (slot, value) in stored.slots {
            if !self.is_final(slot)
                || matches!(value.target(), crate::value::Target::Unknown(_)) && matches!(slot.ty(), Type::Reference(_))
            {
                continue;
            }
            let is_known =
                value.object().is_some() || value.content == Content::NULL || value.range().single().is_some();
            if is_known {
                frozen
                    .set(slot, Value { content: value.content, number: 0, alias: Alias::None, sources: Sources::NONE });
            }
            if let Some(held) = value.object().filter(|&it| !self.is_constant(it)) {
                let is_synthetic =
                    matches!(slot, Slot::Field(field) if self.resolve(field).is_some_and(|it| it.flags.is_synthetic()));
                let is_table = is_synthetic && self.class_of(held).and_then(element_type) == Some(Type::Int);
                self.frozen.insert(held, Rc::default());
                let kept = self.freeze(state, held, is_table);
                self.frozen.insert(held, Rc::new(kept));
            }
        }
        frozen
    }
}
