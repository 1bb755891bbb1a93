//! The meaning of each statement.

use cranelift_entity::EntityRef;
use jdpi_jvm::cfa::{Constant, Reg, Statement};
use jdpi_jvm::classpath::{FieldRef, Name};

use super::Walk;
use super::flow::THROWABLE;
use crate::world::{Body, Cell, Class, Id, Ids, STATICS, Thing, Value, World};

const ERROR: &str = "java/lang/Error";

impl<'p> Walk<'p> {
    /// Adds the worlds after a statement to `after`.
    pub(super) fn statement(&mut self, mut world: World<'p>, statement: &'p Statement, after: &mut Vec<World<'p>>) {
        let mut finish = |mut world: World<'p>, value: Value| {
            if let Some(to) = statement.destination() {
                world.top_mut()[to.index()] = value;
            }
            after.push(world);
        };
        self.may_fail(&world, statement);
        let value = match *statement {
            Statement::Constant { value: Constant::Null, .. } => Value::NULL,
            Statement::Constant { value: Constant::Int(number), .. } => Value::Int(number),
            Statement::Copy { from, .. } => world.top()[from.index()],
            Statement::New { class, .. } => world.add(Thing::new(Body::plain(Class::Exact(class)))),
            Statement::GetField { object, field, .. } => {
                let Some(holder) = dereference(&mut world, object) else { return };
                return self.load(world, holder, field, &mut finish);
            }
            Statement::GetStatic { field, .. } => return self.load(world, STATICS, field, &mut finish),
            Statement::PutField { object, field, value } => {
                let Some(holder) = dereference(&mut world, object) else { return };
                self.store(&mut world, holder, field, value)
            }
            Statement::PutStatic { field, value } => self.store(&mut world, STATICS, field, value),
            Statement::ArrayStore { value, .. } => {
                world.share(world.top()[value.index()]);
                Value::Any
            }
            Statement::ArrayLoad { element, .. } => self.unknown(&mut world, element),
            Statement::InstanceOf { object, class, .. } => self.is_instance(&world, world.top()[object.index()], class),
            Statement::Lambda { ref lambda, ref captures, .. } => {
                let captures = captures.iter().map(|capture| world.top()[capture.index()]).collect();
                world.add(Thing::new(Body::Lambda { lambda, captures }))
            }
            Statement::Invoke { dispatch, method, ref arguments, .. } => {
                let values = arguments.iter().map(|argument| world.top()[argument.index()]).collect();
                world.frames.push(values);
                for mut world in self.invoke(world, dispatch, method) {
                    let result = world.frames.pop().map_or(Value::Any, |frame| frame[0]);
                    let result = if result == Value::Any {
                        method.result().map_or(result, |ty| self.unknown(&mut world, ty))
                    } else {
                        result
                    };
                    finish(world, result);
                }
                return;
            }
            Statement::Dynamic { site, ref arguments, .. } => {
                arguments.iter().for_each(|argument| world.share(world.top()[argument.index()]));
                self.forget(&mut world, &[]);
                self.throw(&world, THROWABLE);
                site.result().map_or(Value::Any, |ty| self.unknown(&mut world, ty))
            }
            _ => Value::Any,
        };
        finish(world, value);
    }

    /// Lets a statement other than a call throw. No earlier call is blamed on such a path.
    fn may_fail(&mut self, world: &World<'p>, statement: &Statement) {
        let is_there =
            |register: Reg| world.top()[register.index()].thing().is_some_and(|id| !world.things[id].may_be_null);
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
            self.throw_blameless(world, class, None);
        }
    }

    fn resolve(&self, field: FieldRef) -> FieldRef {
        self.program.classes.resolve_field(field).map_or(field, |field| field.reference)
    }

    fn load(&mut self, mut world: World<'p>, holder: Id, field: FieldRef, finish: &mut impl FnMut(World<'p>, Value)) {
        let (field, shared) = (self.resolve(field), world.things[holder].shared);
        let known = match &world.things[holder].body {
            Body::Plain { fields, .. } => {
                fields.get(&field).copied().or((!shared).then_some(Cell { value: Value::NULL, doubtful: false }))
            }
            _ if self.is_added_field(&world, holder, field) => None,
            // A field of a tracked object may lead to what it refers to.
            _ => {
                world.share(Value::Thing(holder));
                None
            }
        };
        match known {
            Some(Cell { value, doubtful: false }) => return finish(world, value),
            // It is likely to be the same object, and that case is the one in which a mistake shows.
            Some(Cell { value: Value::Thing(id), .. })
                if world.reach([id]).iter().any(|&id| world.things[id].tracked().is_some()) =>
            {
                let mut same = world.clone();
                set(&mut same, holder, field, Value::Thing(id));
                finish(same, Value::Thing(id));
            }
            _ => {}
        }
        let mut value = Value::Any;
        if self.is_followed(field.ty) {
            value = world.add(Thing::unknown(self.program.field_facts(field).class()));
            set(&mut world, holder, field, value);
        }
        finish(world, value);
    }

    fn store(&mut self, world: &mut World<'p>, holder: Id, field: FieldRef, register: Reg) -> Value {
        let (field, value) = (self.resolve(field), world.top()[register.index()]);
        if self.is_added_field(world, holder, field) {
            world.share(value);
        } else if world.things[holder].tracked().is_some() {
            world.untrack(holder, self.protocols);
        }
        if world.things[holder].shared {
            world.share(value);
            world.doubt_fields(|other| other == field);
            self.doubt_aliases(world, field);
        }
        set(world, holder, field, value);
        Value::Any
    }

    /// A store to a shared thing may be one to a tracked object, or to a helper that its predicates read.
    fn doubt_aliases(&self, world: &mut World<'p>, field: FieldRef) {
        let writer = self.stack.last().map(|activation| activation.method.class);
        for id in world.tracked_ids().collect::<Ids>() {
            let Some(kind) = world.things[id].tracked().map(|tracked| tracked.kind) else { continue };
            let has_field = self.program.classes.is_subtype(self.protocols.facts(kind).name, field.class) == Some(true);
            let is_writer = writer.is_some_and(|class| self.protocols[kind.protocol].other_writers.contains(&class));
            if is_writer || has_field && world.things[id].shared {
                world.untrack(id, self.protocols);
            }
        }
    }

    /// Whether the program's subclass of a tracked class declares the field.
    fn is_added_field(&self, world: &World, holder: Id, field: FieldRef) -> bool {
        world.things[holder].tracked().is_some_and(|tracked| {
            self.protocols.kind(field.class) == Some(tracked.kind)
                && field.class != self.protocols.facts(tracked.kind).name
        })
    }

    fn is_instance(&self, world: &World, value: Value, ty: Name) -> Value {
        let Some(thing) = value.thing().map(|id| &world.things[id]) else {
            return if value == Value::NULL { value } else { Value::Any };
        };
        let Class::Exact(class) = thing.class(self.protocols) else { return Value::Any };
        match self.program.classes.is_subtype(class, ty) {
            Some(false) => Value::Int(0),
            Some(true) if !thing.may_be_null => Value::Int(1),
            _ => Value::Any,
        }
    }

    /// Allows for code out of sight, which leaves the `spared` tracked things alone.
    pub(super) fn forget(&self, world: &mut World<'p>, spared: &[Id]) {
        self.drift(world, spared, None);
        world.doubt_fields(|field| !self.program.field_facts(field).is_stable);
    }

    /// Allows for any calls on the shared things of one protocol, or of all. A foreign call is taken
    /// not to re-enter the objects that make it.
    pub(super) fn drift(&self, world: &mut World<'p>, spared: &[Id], protocol: Option<usize>) {
        self.has_havocked.set(true);
        let callers = self.delegating.iter().flat_map(|&frame| &world.frames[frame]);
        let callers: Vec<Id> = callers.filter_map(|value| value.thing()).collect();
        world.drift(self.protocols, |id, kind| {
            protocol.is_none_or(|protocol| kind.protocol == protocol) && !spared.contains(&id) && !callers.contains(&id)
        });
    }
}

/// The thing in a register whose field is used. It is not `null` from here on.
fn dereference(world: &mut World, register: Reg) -> Option<Id> {
    let id = identify_at(world, register.index()).thing()?;
    world.dereference(id);
    Some(id)
}

/// The reference at a position of the top frame, with an identity unless it is `null`.
pub(super) fn identify_at(world: &mut World, position: usize) -> Value {
    if matches!(world.top()[position], Value::Any | Value::NonZero) {
        world.top_mut()[position] = world.add(Thing::unknown(Class::Unknown));
    }
    world.top()[position]
}

fn set(world: &mut World, holder: Id, field: FieldRef, value: Value) {
    if let Body::Plain { fields, .. } = &mut world.things[holder].body {
        fields.insert(field, Cell { value, doubtful: false });
    }
}
