//! Calls that are not stepped into, and the objects that such code gets hold of.
//!
//! It changes only what it is handed: a helper in any way, and the subject as its [`Way`]s allow.

use jdpi_jvm::classpath::{FieldRef, Method, MethodRef, Type, object_class};
use jdpi_jvm::conventions::{self, Convention};
use jdpi_jvm::name;

use super::flow::Thrown;
use super::state::{Inquiry, State};
use super::{Machine, Mode};
use crate::effects::Way;
use crate::fact::Fact;
use crate::kinds::{is_data, is_exception};
use crate::path::{Path, ROOT, Slot};
use crate::value::{Alias, Content, HELPERS, ObjectId, Sources, Target, Value, Ways};

/// The way of code that has the subject as its own class. It also stands for the ways that get no bit of their own.
pub(super) const SUBJECT: Ways = 2;

impl<'a> Machine<'a> {
    /// `target` is what the call runs, if that is known.
    pub(super) fn skip(
        &mut self,
        mut state: State,
        method: MethodRef,
        target: Option<&'a Method>,
        arguments: Vec<Value>,
        thrown: &mut Thrown,
    ) -> Vec<(State, Value)> {
        let (classes, types) = (self.classes, method.parameters());
        if conventions::exits(classes, method) {
            return Vec::new();
        }
        let (receiver, passed) = arguments.split_at(arguments.len().saturating_sub(types.len()));
        let receiver = receiver.first().copied();
        let is_objects = method.name != "<init>" && method.name != "clone" && declares(self, method);
        let is_inert =
            is_objects || is_data(classes, Type::Reference(method.class)) && types.iter().all(|&ty| is_plain(self, ty));
        let (mut ways, is_first) = (0, !state.has_acted && state.inquiry == Inquiry::Unasked);
        let blocks = receiver.is_some() || !types.is_empty();
        if blocks && conventions::waits(classes, method) && state.subject.is_some() {
            self.reenter(&mut state, SUBJECT | HELPERS, false);
        } else if !is_inert {
            ways = self.hand_over(&mut state, method, target, receiver, passed.iter().copied().zip(types));
            state.has_acted = true;
        } else if method.result() == Some(Type::Reference(object_class())) {
            // It may give back an argument, as a cast does.
            ways = passed.iter().fold(0, |ways, &it| ways | self.ways_of(&state, it));
        }
        self.now.run.may_slip = true;
        if !is_inert || self.now.stack.iter().any(|it| it.has_handlers) && !is_objects {
            let repeated = state.calls.clone();
            state.calls.iter_mut().for_each(|it| it.1 = false);
            self.may_throw(&mut state, thrown);
            state.calls = repeated;
        }
        if target.and_then(|it| self.body(it)).is_some_and(|it| it.shape.only_throws()) {
            self.may_throw(&mut state, thrown);
            return Vec::new();
        }
        let mut result = self.result(&mut state, method, receiver, passed, ways);
        if let Some(alias @ Alias::Argument(_)) =
            receiver.map(|it| it.alias).filter(|_| is_first && method.descriptor == "()Z")
            && let Some(call) = self.foreign.get_index_of(&(alias, method))
        {
            result = self.numbered(result);
            state.inquiry = Inquiry::Asked(result.number, call as u32);
        }
        vec![(state, result)]
    }

    /// Applies what a callee may do with its arguments, and tells the ways that it now has.
    fn hand_over(
        &mut self,
        state: &mut State,
        method: MethodRef,
        target: Option<&'a Method>,
        receiver: Option<Value>,
        passed: impl Iterator<Item = (Value, Type)>,
    ) -> Ways {
        let classes = self.classes;
        let is_holder = classes.in_jdk(method.class) && Convention::Holder.applies_to(classes, method.class);
        let is_subject = |it: Value, state: &State| it.object().is_some() && it.object() == state.subject;
        let (mut run, mut kept, mut has_subject) = (0, 0, receiver.is_some_and(|it| is_subject(it, state)));
        let mut has_holder = receiver.is_some_and(|it| it.object().is_some());
        // A function or a listener knows the real type of what it gets by a type variable.
        let function = classes.resolve_method(method).filter(|it| !is_holder && !target.unwrap_or(it).has_code());
        for (index, (value, ty)) in passed.enumerate() {
            has_holder |= value.object().is_some();
            let is_cast = function.is_some_and(|it| classes.is_generic_parameter(it, index));
            let is_element = ty == Type::Reference(object_class()) && !is_cast;
            let is_array = matches!(ty, Type::Reference(class) if class.starts_with('[')) && is_data(classes, ty);
            if is_array {
                value.object().into_iter().for_each(|it| self.open(state, it));
                continue;
            }
            has_subject |= is_subject(value, state);
            let ways = self.ways_as(state, value, ty, is_cast);
            let is_read = is_subject(value, state) && target.is_some_and(Method::has_code);
            (run, kept) = (run | if is_element || is_read { 0 } else { ways }, kept | ways);
            self.note_loose(value);
            value.object().into_iter().for_each(|it| self.leak(state, it));
        }
        if has_subject
            && (conventions::reflects(classes, method)
                || !classes.in_jdk(method.class) && target.is_some_and(|it| it.flags.is_native()))
        {
            self.may_write_all(state);
        }
        if let Some(target) = target.filter(|_| has_subject) {
            self.now.run.skips_guard |= self.apply(state, Way::Call(target.reference), &mut 0) && state.blame.is_none();
        }
        let own = receiver.filter(|&it| !is_subject(it, state)).map_or(0, |receiver| {
            self.note_foreign(state, receiver, method, is_holder);
            let ways = self.ways_as(state, receiver, Type::Reference(method.class), false);
            receiver.object().into_iter().for_each(|it| self.open(state, it));
            // A helper that is called here is open already. A holder only keeps its elements.
            run |= match receiver.object() {
                _ if is_holder && !method.parameters().iter().any(|&ty| !is_plain(self, ty)) => {
                    ways & HELPERS & u64::from(receiver.object().is_none())
                }
                Some(_) => ways & !HELPERS,
                None => ways,
            };
            self.taint(state, receiver, kept);
            ways
        });
        self.reenter(state, run, has_subject || has_holder && method.name != "<init>");
        if receiver.is_none_or(|it| it.object().is_none() && !it.sources.state) {
            self.expose(state, kept);
        }
        let result_holds_subject = if has_subject { SUBJECT } else { 0 };
        own | kept | result_holds_subject
    }

    fn result(
        &mut self,
        state: &mut State,
        method: MethodRef,
        receiver: Option<Value>,
        passed: &[Value],
        ways: Ways,
    ) -> Value {
        let classes = self.classes;
        let Some(ty) = method.result() else { return Value::DEAD };
        if let Type::Reference(class) = ty
            && is_exception(classes, class)
            && class != "java/lang/Throwable"
            && state.blame.is_some()
        {
            return self.allocate(state, class, self.now.stack.last().map_or(0, |it| it.offset), false);
        }
        let is_view = !is_plain(self, ty) && !is_data(classes, ty);
        if let Some(helper) = receiver.and_then(Value::object).filter(|_| is_view && ways & HELPERS != 0) {
            self.leak(state, helper);
        }
        // What a container, an enum or a string in a field answers is state. What any other object answers is data.
        let is_state = |it: &Value| {
            let is_enum = classes.is_subtype(method.class, name!("java/lang/Enum")) == Some(true);
            let is_kept = is_enum
                || is_data(classes, Type::Reference(method.class))
                || Convention::Holder.applies_to(classes, method.class);
            it.sources.state && (is_kept || it.object().is_some())
        };
        let sources = receiver.filter(is_state).map_or(Sources::OUTSIDE, |it| it.sources);
        let sources = passed.iter().fold(sources, |all, it| all.and(it.sources));
        let ways = if is_view {
            ways
        } else if is_data(classes, ty) {
            0
        } else {
            ways & !HELPERS
        };
        Value::new(Content::any(ty, ways), sources)
    }

    fn note_foreign(&mut self, state: &mut State, receiver: Value, method: MethodRef, is_holder: bool) {
        let is_foreign = match receiver.alias {
            Alias::Path(path, _) => self.paths.own_field(path).is_some() && receiver.object().is_none(),
            alias => alias != Alias::None,
        };
        if is_foreign {
            let call = self.foreign.insert_full((receiver.alias, method)).0 as u32;
            match state.calls.iter_mut().find(|it| it.0 == call) {
                Some((_, is_once)) => *is_once = false,
                None => state.calls.push((call, true)),
            }
            state.last_throw = None;
        }
        if receiver.sources.state
            && !crate::kinds::is_lock(self.classes, method.class)
            && !(is_holder && receiver.object().is_some() && method.result() == Some(Type::Boolean))
        {
            let class = receiver.object().and_then(|it| self.class_of(it)).unwrap_or(method.class);
            self.now.run.delegations.push((receiver.alias, MethodRef { class, ..method }, !state.has_acted));
        }
    }

    /// Notes that an argument, or what a field holds, may get calls that are not among the foreign ones.
    pub(super) fn note_loose(&mut self, value: Value) {
        if value.alias != Alias::None
            && matches!(value.target(), Target::Unknown(_))
            && matches!(value.content, Content::Reference { .. })
        {
            self.now.run.loose.insert(value.alias);
        }
    }

    /// The same if it is stored anywhere but in one field of the subject.
    pub(super) fn note_kept(&mut self, state: &State, holder: ObjectId, slot: Slot, value: Value) {
        let is_twin = |it: &(Slot, Value)| {
            it.0 != slot && it.1.alias == value.alias && it.0.ty() != Type::Reference(object_class())
        };
        let is_first = matches!(value.alias, Alias::Argument(_))
            && state.object(holder).is_none_or(|it| !it.slots.iter().any(is_twin));
        if state.subject != Some(holder) || !is_first {
            self.note_loose(value);
        }
    }

    /// Gives a value to a holder whose slots are not followed.
    pub(super) fn let_go(&mut self, state: &mut State, holder: Value, value: Value, ty: Type) {
        let ways = self.ways_as(state, value, ty, true);
        self.note_loose(value);
        value.object().into_iter().for_each(|it| self.leak(state, it));
        if holder.object().is_none_or(|it| self.is_constant(it)) && !holder.sources.state {
            self.expose(state, ways);
        }
        self.taint(state, holder, ways);
    }

    /// Others may from now on hold something with these ways. A lambda is a writer that no scan of the other classes finds.
    fn expose(&mut self, state: &mut State, ways: Ways) {
        state.is_exposed |= ways != 0;
        for position in (0..self.ways.len()).filter(|position| ways >> position & 1 == 1) {
            if let way @ Way::Call(method) = self.ways[position]
                && self.classes.resolve_method(method).is_some_and(|it| !it.flags.is_public())
            {
                self.now.run.other_writes.extend(self.effects.of(way).as_writes_by(method.class));
            }
        }
    }

    /// Allows for any calls on these values.
    pub(super) fn release(&mut self, state: &mut State, values: &[Value]) {
        let mut ways = 0;
        for &value in
            values.iter().filter(|it| it.object().is_none() || it.object() != state.subject).collect::<Vec<_>>()
        {
            ways |= self.ways_of(state, value);
            self.note_loose(value);
            value.object().into_iter().for_each(|it| self.open(state, it));
        }
        self.reenter(state, ways, true);
    }

    fn taint(&mut self, state: &mut State, holder: Value, ways: Ways) {
        match (holder.object(), holder.sources.path) {
            _ if ways == 0 => {}
            (Some(object), _) if !self.is_constant(object) => state.object_mut(object).ways |= ways,
            (_, Some(path)) => self.now.run.samples.push((path, Fact { ways, ..Fact::default() })),
            _ => {}
        }
    }

    pub(super) fn ways_of(&mut self, state: &State, value: Value) -> Ways {
        self.ways_as(state, value, Type::Reference(self.class), false)
    }

    /// The ways that code has if it gets a value as a type. With `is_cast`, it may learn the value's real type.
    pub(super) fn ways_as(&mut self, state: &State, value: Value, ty: Type, is_cast: bool) -> Ways {
        match (value.content, value.target()) {
            (Content::Number(_), _) | (_, Target::Nothing) => 0,
            (_, Target::Unknown(ways)) => ways,
            (_, Target::Object(object)) if state.subject == Some(object) => match ty {
                Type::Reference(ty) if ty != object_class() || !is_cast => self.way(Way::As(ty)),
                _ => SUBJECT,
            },
            (_, Target::Object(object)) => self.ways_through(state, object, &mut Vec::new()),
        }
    }

    fn ways_through(&mut self, state: &State, object: ObjectId, seen: &mut Vec<ObjectId>) -> Ways {
        if self.is_constant(object) || seen.contains(&object) {
            return 0;
        }
        seen.push(object);
        let stored = state.object(object);
        let own = self.path_of(object).map_or(0, |path| self.fact(path).0.ways | HELPERS);
        let mut ways = own | stored.map_or(0, |it| it.ways);
        for &(_, held) in stored.iter().flat_map(|it| &it.slots) {
            ways |= match (held.content, held.target()) {
                (Content::Number(_), _) | (_, Target::Nothing) => 0,
                (_, Target::Unknown(ways)) => ways,
                (_, Target::Object(held)) if state.subject == Some(held) => {
                    match (self.lambdas.get(&object), self.class_of(object)) {
                        (Some(lambda), _) => self.way(Way::Call(lambda.target)),
                        (_, Some(class)) if !self.classes.in_jdk(class) || self.classes.in_jdk(self.class) => {
                            self.way(Way::Holder(class))
                        }
                        _ => SUBJECT,
                    }
                }
                (_, Target::Object(held)) => self.ways_through(state, held, seen),
            };
        }
        // A helper that is being made has no path yet.
        let is_helper = state
            .subject
            .and_then(|it| state.object(it))
            .is_some_and(|it| it.slots.iter().any(|it| it.1.object() == Some(object)));
        ways | if is_helper { HELPERS } else { 0 }
    }

    fn way(&mut self, way: Way) -> Ways {
        match self.ways.get_index_of(&way) {
            Some(position) => 1 << position,
            None if self.ways.len() < Ways::BITS as usize => 1 << self.ways.insert_full(way).0,
            None => SUBJECT,
        }
    }

    /// Forgets what can change in an object, and in the new ones that it holds.
    pub(super) fn open(&mut self, state: &mut State, object: ObjectId) {
        self.forget(state, object, false);
    }

    /// The same for good, since others may hold it.
    pub(super) fn leak(&mut self, state: &mut State, object: ObjectId) {
        self.forget(state, object, true);
    }

    fn forget(&mut self, state: &mut State, object: ObjectId, is_leaked: bool) {
        let (mut pending, mut seen) = (vec![object], Vec::new());
        while let Some(object) = pending.pop() {
            let stored = state.object(object);
            let is_done = stored.is_some_and(|it| it.is_leaked || it.is_open && !is_leaked && it.slots.is_empty());
            if is_done || state.subject == Some(object) || self.is_constant(object) || seen.contains(&object) {
                continue;
            }
            seen.push(object);
            let mut slots = stored.map(|it| it.slots.clone()).unwrap_or_default();
            let ways = self.ways_through(state, object, &mut Vec::new()) & !HELPERS;
            pending.extend(slots.iter().filter_map(|it| it.1.object()));
            slots.retain(|it| self.is_final(it.0));
            let stored = state.object_mut(object);
            (stored.slots, stored.is_open, stored.is_leaked) = (slots, true, is_leaked);
            stored.stores.clear();
            stored.ways |= ways;
        }
    }

    pub(super) fn open_helpers(&mut self, state: &mut State, ways: Ways) {
        if ways & HELPERS == 0 {
            return;
        }
        (state.helpers_are_open, state.last_throw) = (true, None);
        let written: Vec<ObjectId> = state.heap.iter().map(|it| it.0).collect();
        for object in written {
            if self.path_of(object).is_some_and(|path| path != ROOT && self.fact(path).0.is_leaked) {
                self.open(state, object);
            }
        }
    }

    /// Allows for all that code with these ways can do. An object that is being made gets no calls but from code that
    /// `is_handed` it, or a known object that holds it, right now.
    fn reenter(&mut self, state: &mut State, ways: Ways, is_handed: bool) {
        let (mut pending, mut done) = (ways, 0);
        while pending & !done != 0 {
            let position = (pending & !done).trailing_zeros();
            done |= 1 << position;
            let way = self.ways[position as usize];
            if self.now.mode == Mode::Call || ways >> position & 1 == 1 && is_handed {
                let has_guard = self.apply(state, way, &mut pending);
                self.now.run.skips_guard |= has_guard && matches!(way, Way::Call(_)) && state.blame.is_none();
            }
        }
        self.open_helpers(state, done);
    }

    /// Tells whether the code has a guard. The ways that it finds in the subject's fields are added to `found`.
    fn apply(&mut self, state: &mut State, way: Way, found: &mut Ways) -> bool {
        let Some(subject) = state.subject else { return false };
        let (effects, is_making) = (self.effects.of(way), self.now.mode != Mode::Call);
        self.spent += (effects.uses.len() + effects.writes.len()) / 4;
        let mut ways = 0;
        for &field in &effects.uses {
            let held = self.load(state, Value::of(subject), Slot::Field(field));
            self.note_loose(held);
            ways |= self.ways_of(state, held) & !if held.object().is_some() { HELPERS } else { 0 };
            held.object().into_iter().for_each(|it| self.open(state, it));
        }
        for &(field, content) in &effects.boxed {
            let holder = self.load(state, Value::of(subject), Slot::Field(field));
            let Some((object, class)) = holder.object().and_then(|it| Some((it, self.class_of(it)?))) else { continue };
            let inner = crate::kinds::instance_fields(self.classes, class).next();
            inner.into_iter().for_each(|inner| self.may_store(state, object, inner.reference, content));
        }
        for &field in &effects.renewed {
            let held = self.load(state, Value::of(subject), Slot::Field(field));
            match held.object().filter(|&it| !self.is_constant(it) && !held.content.reference().0) {
                Some(array) => {
                    self.open(state, array);
                    state
                        .object_mut(array)
                        .set(Slot::Length, Value::new(Content::Number(crate::range::Range::NATURAL), Sources::STATE));
                }
                None => self.may_write(state, field, Content::present(Target::Unknown(0))),
            }
        }
        for (&field, write) in &effects.writes {
            if if is_making { write.distance < crate::effects::LATER } else { !self.is_final(Slot::Field(field)) } {
                self.may_write(state, field, write.content);
            }
        }
        match way {
            Way::Call(_) if *found == 0 => self.reenter(state, ways, false),
            _ => *found |= ways,
        }
        effects.has_guard
    }

    pub(super) fn may_write_all(&mut self, state: &mut State) {
        let fields = crate::kinds::instance_fields(self.classes, self.class).filter(|it| !it.flags.is_final());
        fields.for_each(|it| self.may_write(state, it.reference, Content::any(it.reference.ty, 0)));
    }

    /// A store to a field of the subject that may or may not happen.
    pub(super) fn may_write(&mut self, state: &mut State, field: FieldRef, content: Content) {
        state.subject.into_iter().for_each(|subject| self.may_store(state, subject, field, content));
    }

    fn may_store(&mut self, state: &mut State, holder: ObjectId, field: FieldRef, content: Content) {
        let old = self.load(state, Value::of(holder), Slot::Field(field));
        let path = self.paths.intern(Path::Slot(self.path_of(holder).unwrap_or(ROOT), Slot::Field(field)));
        let new = self.either(state, old, Value::new(content, Sources::of(path)));
        if !self.is_constant(holder)
            && (new.content != old.content || old.content != content && new.range().single().is_none())
        {
            state.object_mut(holder).set(Slot::Field(field), new);
        }
    }
}

/// Whether `Object` has a public method like this. Those neither change nor keep anything.
fn declares(machine: &Machine, method: MethodRef) -> bool {
    machine.classes.class(object_class()).is_ok_and(|it| it.method(method.name, method.descriptor).is_some())
}

/// Whether code only compares and keeps what it gets as this type.
fn is_plain(machine: &Machine, ty: Type) -> bool {
    let is_array = matches!(ty, Type::Reference(class) if class.starts_with('['));
    ty == Type::Reference(object_class()) || !is_array && is_data(machine.classes, ty)
}
