//! The meaning of each statement.

use cranelift_entity::EntityRef;
use jdpi_jvm::cfa::{BinaryOp, Constant, Dispatch, Reg, Statement};
use jdpi_jvm::classpath::{FieldRef, Name};
use jdpi_jvm::facts::only_reads;

use super::Walk;
use super::elements::{load_element, store_element};
use super::flow::THROWABLE;
use super::pattern::is_consuming;
use crate::heap::{AbstractHeap, AbstractObject, Body, Cell, Class, Id, Ids, STATICS, Value};

const ERROR: &str = "java/lang/Error";

impl<'p> Walk<'p, '_> {
    /// Adds the heaps after a statement to `after`.
    pub(super) fn statement(
        &mut self,
        mut heap: AbstractHeap<'p>,
        statement: &'p Statement,
        after: &mut Vec<AbstractHeap<'p>>,
    ) {
        let origin = self.stack.last().and_then(|activation| activation.at.result);
        let mut finish = |mut heap: AbstractHeap<'p>, value: Value| {
            heap.locate(value, origin);
            if let Some(to) = statement.destination() {
                heap.top_mut()[to.index()] = value;
            }
            after.push(heap);
        };
        self.may_fail(&heap, statement);
        let value = match *statement {
            Statement::Constant { value: Constant::Null, .. } => Value::NULL,
            Statement::Constant { value: Constant::Int(number), .. } => Value::Int(number),
            Statement::Constant { value: Constant::String(text), .. } if self.task.subjects.is_some() => {
                Value::Text(text)
            }
            Statement::Copy { from, .. } => heap.top()[from.index()],
            Statement::New { class, .. } => heap.add(AbstractObject::new(Body::plain(Class::Exact(class)))),
            Statement::GetField { object, field, .. } => {
                let Some(holder) = dereference(&mut heap, object) else { return };
                return self.load(heap, holder, field, &mut finish);
            }
            Statement::GetStatic { field, .. } if self.is_enum_constant(field) => {
                Value::Enum(format!("{}.{}", field.class, field.name).as_str().into())
            }
            Statement::GetStatic { field, .. } if let Some(pattern) = self.constant_pattern(field) => pattern,
            Statement::Binary { op, left, right, .. } => fold(op, heap.top()[left.index()], heap.top()[right.index()]),
            Statement::GetStatic { field, .. } => return self.load(heap, STATICS, field, &mut finish),
            Statement::PutField { object, field, value } => {
                let Some(holder) = dereference(&mut heap, object) else { return };
                self.store(&mut heap, holder, field, value)
            }
            Statement::PutStatic { field, value } => self.store(&mut heap, STATICS, field, value),
            Statement::NewArray { class, ref lengths, .. } => self.new_array(&mut heap, class, lengths.len()),
            Statement::ArrayStore { array, index, value, .. } => {
                let [array, index, value] = [array, index, value].map(|it| heap.top()[it.index()]);
                store_element(&mut heap, array, index, value);
                Value::Any
            }
            Statement::ArrayLoad { element, array, index, .. } => {
                let [array, index] = [array, index].map(|it| heap.top()[it.index()]);
                load_element(&mut heap, array, index).unwrap_or_else(|| self.unknown(&mut heap, element))
            }
            Statement::InstanceOf { object, class, .. } => self.is_instance(&heap, heap.top()[object.index()], class),
            Statement::Lambda { ref lambda, ref captures, .. } => {
                let captures = captures.iter().map(|capture| heap.top()[capture.index()]).collect();
                heap.add(AbstractObject::new(Body::Lambda { lambda, captures }))
            }
            Statement::Invoke { dispatch, method, ref arguments, .. } => {
                self.locate_arguments(&mut heap, dispatch, arguments);
                let values: Vec<Value> = arguments.iter().map(|argument| heap.top()[argument.index()]).collect();
                let (pattern, is_on_pattern) =
                    (self.compiled(method, &values), values.first().copied().is_some_and(is_consuming));
                heap.frames.push(values);
                for mut heap in self.invoke(heap, dispatch, method) {
                    if is_on_pattern && dispatch == Dispatch::Virtual {
                        self.rule_out_empty_matches(&mut heap);
                    }
                    let result = heap.frames.pop().map_or(Value::Any, |frame| pattern.unwrap_or(frame[0]));
                    let result = if result == Value::Any {
                        method.result().map_or(result, |ty| self.unknown(&mut heap, ty))
                    } else {
                        result
                    };
                    finish(heap, result);
                }
                return;
            }
            Statement::Dynamic { site, ref arguments, .. } => {
                arguments.iter().for_each(|argument| heap.share(heap.top()[argument.index()]));
                if !only_reads(site) {
                    self.forget(&mut heap, &[]);
                }
                self.throw(&heap, THROWABLE);
                site.result().map_or(Value::Any, |ty| self.unknown(&mut heap, ty))
            }
            _ => Value::Any,
        };
        finish(heap, value);
    }

    /// Gives a call's receiver an identity, and its arguments the origins that they lack.
    fn locate_arguments(&self, heap: &mut AbstractHeap, dispatch: Dispatch, arguments: &[Reg]) {
        let Some(call) = self.stack.last().and_then(|activation| activation.at.call) else { return };
        for (position, (register, &origin)) in arguments.iter().zip(&self.program.call(call).arguments).enumerate() {
            if origin.is_some()
                && position == 0
                && dispatch != Dispatch::Static
                && !is_consuming(heap.top()[register.index()])
            {
                identify_at(heap, register.index());
            }
            heap.locate(heap.top()[register.index()], origin);
        }
    }

    /// Lets a statement other than a call throw. No earlier call is blamed on such a path.
    fn may_fail(&mut self, heap: &AbstractHeap<'p>, statement: &Statement) {
        let is_there =
            |register: Reg| heap.top()[register.index()].object().is_some_and(|id| !heap.objects[id].may_be_null);
        let may_fail = match *statement {
            Statement::GetField { object, .. } | Statement::PutField { object, .. } => !is_there(object),
            // These fail only if a class does not link, or in a way of their own.
            Statement::New { .. } | Statement::GetStatic { .. } | Statement::PutStatic { .. } => false,
            Statement::InstanceOf { .. }
            | Statement::Constant { .. }
            | Statement::Lambda { .. }
            | Statement::Invoke { .. } => false,
            _ => statement.may_throw(),
        };
        if self.delegating.is_empty() && self.stack.iter().all(|activation| activation.handlers.is_empty()) {
            return;
        }
        // The JVM's own errors are assumed away, unless the program names one in a handler.
        let is_error = |class| self.program.classes.is_subtype(class, ERROR.into()) == Some(true);
        let handlers = self.stack.iter().flat_map(|activation| activation.handlers);
        let may_err = statement.may_throw() && handlers.filter_map(|handler| handler.catches).any(is_error);
        for (class, _) in [("java/lang/RuntimeException", may_fail), (ERROR, may_err)].into_iter().filter(|it| it.1) {
            self.throw_blameless(heap, class, None);
        }
    }

    /// A constant that a protocol tracks is an object like any other.
    fn is_enum_constant(&self, field: FieldRef) -> bool {
        self.program.classes.resolve_field(field).is_some_and(|it| it.flags.is_enum())
            && !self.program.is_protocol_type(field.class)
    }

    fn resolve(&self, field: FieldRef) -> FieldRef {
        self.program.classes.resolve_field(field).map_or(field, |field| field.reference)
    }

    fn load(
        &mut self,
        mut heap: AbstractHeap<'p>,
        holder: Id,
        field: FieldRef,
        finish: &mut impl FnMut(AbstractHeap<'p>, Value),
    ) {
        let (field, shared) = (self.resolve(field), heap.objects[holder].shared);
        let known = match &heap.objects[holder].body {
            Body::Plain { fields, .. } => {
                fields.get(&field).copied().or((!shared).then_some(Cell { value: Value::NULL, doubtful: false }))
            }
            _ if self.is_added_field(&heap, holder, field) => None,
            // A field of a tracked object may lead to what it refers to.
            _ => {
                heap.share(Value::Object(holder));
                None
            }
        };
        match known {
            Some(Cell { value, doubtful: false }) => return finish(heap, value),
            // It is likely to be the same object, and that case is the one in which a mistake shows.
            Some(Cell { value: Value::Object(id), .. })
                if heap.reach([id]).iter().any(|&id| heap.objects[id].tracked().is_some()) =>
            {
                let mut same = heap.clone();
                // The field may have been given a new object just because the old one was used up.
                same.clear_causes(&same.footprint([id]));
                set(&mut same, holder, field, Value::Object(id));
                finish(same, Value::Object(id));
            }
            _ => {}
        }
        let mut value = Value::Any;
        if self.is_followed(field.ty) {
            value = heap.add(AbstractObject::unknown(Class::Unknown));
            set(&mut heap, holder, field, value);
        }
        finish(heap, value);
    }

    fn store(&mut self, heap: &mut AbstractHeap<'p>, holder: Id, field: FieldRef, register: Reg) -> Value {
        let (field, value) = (self.resolve(field), heap.top()[register.index()]);
        if self.is_added_field(heap, holder, field) {
            heap.share(value);
        } else if heap.objects[holder].tracked().is_some() {
            heap.untrack(holder, self.protocols);
        }
        if heap.objects[holder].shared {
            heap.share(value);
            heap.doubt_fields(|other| other == field);
            self.doubt_aliases(heap, field);
        }
        // Another thread may write a volatile flag at any time, and a loop may be there to wait for that.
        let is_volatile = || self.program.classes.resolve_field(field).is_some_and(|it| it.flags.is_volatile());
        set(heap, holder, field, if value.object().is_none() && is_volatile() { Value::Any } else { value });
        Value::Any
    }

    /// A store to a shared object may be one to a tracked object, or to a helper that its predicates read.
    fn doubt_aliases(&self, heap: &mut AbstractHeap<'p>, field: FieldRef) {
        let writer = self.stack.last().map(|activation| activation.method.class);
        for id in heap.tracked_ids().collect::<Ids>() {
            let Some(kind) = heap.objects[id].tracked().map(|tracked| tracked.kind) else { continue };
            let has_field = self.program.classes.is_subtype(self.protocols.facts(kind).name, field.class) == Some(true);
            let is_writer = writer.is_some_and(|class| self.protocols[kind.protocol].other_writers.contains(&class));
            if is_writer || has_field && heap.objects[id].shared {
                heap.untrack(id, self.protocols);
            }
        }
    }

    /// Whether the program's subclass of a tracked class declares the field.
    fn is_added_field(&self, heap: &AbstractHeap, holder: Id, field: FieldRef) -> bool {
        heap.objects[holder].tracked().is_some_and(|tracked| {
            self.protocols.kind(field.class) == Some(tracked.kind)
                && field.class != self.protocols.facts(tracked.kind).name
        })
    }

    fn is_instance(&self, heap: &AbstractHeap, value: Value, ty: Name) -> Value {
        let Some(object) = value.object().map(|id| &heap.objects[id]) else {
            return if value == Value::NULL { value } else { Value::Any };
        };
        let Class::Exact(class) = object.class(self.protocols) else { return Value::Any };
        match self.program.classes.is_subtype(class, ty) {
            Some(false) => Value::Int(0),
            Some(true) if !object.may_be_null => Value::Int(1),
            _ => Value::Any,
        }
    }
}

/// The arithmetic by which a program sets a flag. A counter is followed only for its first step.
fn fold(op: BinaryOp, left: Value, right: Value) -> Value {
    match (op, left, right) {
        (BinaryOp::Add | BinaryOp::Or, Value::Int(0), known @ Value::Int(_))
        | (BinaryOp::Or, known @ Value::Int(_), Value::Int(0)) => known,
        (BinaryOp::Or, Value::Int(1), _) | (BinaryOp::Or, _, Value::Int(1)) => Value::NonZero,
        (BinaryOp::And, Value::Int(0), _) | (BinaryOp::And, _, Value::Int(0)) => Value::Int(0),
        _ => Value::Any,
    }
}

/// The object in a register whose field is used. It is not `null` from here on.
fn dereference(heap: &mut AbstractHeap, register: Reg) -> Option<Id> {
    let id = identify_at(heap, register.index()).object()?;
    heap.dereference(id);
    Some(id)
}

/// The reference at a position of the top frame, with an identity unless it is `null`.
pub(super) fn identify_at(heap: &mut AbstractHeap, position: usize) -> Value {
    if matches!(heap.top()[position], Value::Any | Value::NonZero | Value::Text(_) | Value::Enum(_)) {
        heap.top_mut()[position] = heap.add(AbstractObject::unknown(Class::Unknown));
    }
    heap.top()[position]
}

fn set(heap: &mut AbstractHeap, holder: Id, field: FieldRef, value: Value) {
    if let Body::Plain { fields, .. } = &mut heap.objects[holder].body {
        fields.insert(field, Cell { value, doubtful: false });
    }
}
