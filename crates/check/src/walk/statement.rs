//! The meaning of each statement.

use cranelift_entity::EntityRef;
use jdpi_jvm::cfa::{Constant, Reg, Statement};
use jdpi_jvm::classpath::{FieldRef, Name};

use super::Walk;
use super::flow::THROWABLE;
use crate::heap::{AbstractHeap, AbstractObject, Body, Cell, Class, Id, Ids, STATICS, Value};

const ERROR: &str = "java/lang/Error";

impl<'p> Walk<'p> {
    /// Adds the heaps after a statement to `after`.
    pub(super) fn statement(
        &mut self,
        mut heap: AbstractHeap<'p>,
        statement: &'p Statement,
        after: &mut Vec<AbstractHeap<'p>>,
    ) {
        let mut finish = |mut heap: AbstractHeap<'p>, value: Value| {
            if let Some(to) = statement.destination() {
                heap.top_mut()[to.index()] = value;
            }
            after.push(heap);
        };
        self.may_fail(&heap, statement);
        let value = match *statement {
            Statement::Constant { value: Constant::Null, .. } => Value::NULL,
            Statement::Constant { value: Constant::Int(number), .. } => Value::Int(number),
            Statement::Copy { from, .. } => heap.top()[from.index()],
            Statement::New { class, .. } => heap.add(AbstractObject::new(Body::plain(Class::Exact(class)))),
            Statement::GetField { object, field, .. } => {
                let Some(holder) = dereference(&mut heap, object) else { return };
                return self.load(heap, holder, field, &mut finish);
            }
            Statement::GetStatic { field, .. } => return self.load(heap, STATICS, field, &mut finish),
            Statement::PutField { object, field, value } => {
                let Some(holder) = dereference(&mut heap, object) else { return };
                self.store(&mut heap, holder, field, value)
            }
            Statement::PutStatic { field, value } => self.store(&mut heap, STATICS, field, value),
            Statement::ArrayStore { value, .. } => {
                heap.share(heap.top()[value.index()]);
                Value::Any
            }
            Statement::ArrayLoad { element, .. } => self.unknown(&mut heap, element),
            Statement::InstanceOf { object, class, .. } => self.is_instance(&heap, heap.top()[object.index()], class),
            Statement::Lambda { ref lambda, ref captures, .. } => {
                let captures = captures.iter().map(|capture| heap.top()[capture.index()]).collect();
                heap.add(AbstractObject::new(Body::Lambda { lambda, captures }))
            }
            Statement::Invoke { dispatch, method, ref arguments, .. } => {
                let values = arguments.iter().map(|argument| heap.top()[argument.index()]).collect();
                heap.frames.push(values);
                for mut heap in self.invoke(heap, dispatch, method) {
                    let result = heap.frames.pop().map_or(Value::Any, |frame| frame[0]);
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
                self.forget(&mut heap, &[]);
                self.throw(&heap, THROWABLE);
                site.result().map_or(Value::Any, |ty| self.unknown(&mut heap, ty))
            }
            _ => Value::Any,
        };
        finish(heap, value);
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
                set(&mut same, holder, field, Value::Object(id));
                finish(same, Value::Object(id));
            }
            _ => {}
        }
        let mut value = Value::Any;
        if self.is_followed(field.ty) {
            value = heap.add(AbstractObject::unknown(self.program.field_facts(field).class()));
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
        set(heap, holder, field, value);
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

    /// Allows for unknown code, which leaves the `spared` tracked objects alone.
    pub(super) fn forget(&self, heap: &mut AbstractHeap<'p>, spared: &[Id]) {
        self.havoc_objects(heap, spared, None);
        heap.doubt_fields(|field| !self.program.field_facts(field).is_stable);
    }

    /// Allows for any calls on the shared objects of one protocol, or of all. A foreign call is taken
    /// not to re-enter the objects that make it.
    pub(super) fn havoc_objects(&self, heap: &mut AbstractHeap<'p>, spared: &[Id], protocol: Option<usize>) {
        self.has_havocked.set(true);
        let callers = self.delegating.iter().flat_map(|&frame| &heap.frames[frame]);
        let callers: Vec<Id> = callers.filter_map(|value| value.object()).collect();
        heap.havoc(self.protocols, |id, kind| {
            protocol.is_none_or(|protocol| kind.protocol == protocol) && !spared.contains(&id) && !callers.contains(&id)
        });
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
    if matches!(heap.top()[position], Value::Any | Value::NonZero) {
        heap.top_mut()[position] = heap.add(AbstractObject::unknown(Class::Unknown));
    }
    heap.top()[position]
}

fn set(heap: &mut AbstractHeap, holder: Id, field: FieldRef, value: Value) {
    if let Body::Plain { fields, .. } = &mut heap.objects[holder].body {
        fields.insert(field, Cell { value, doubtful: false });
    }
}
