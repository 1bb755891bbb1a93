//! The calls that `jdk-models/natives` has a model for.

use jdpi_jvm::cfa::{BinaryOp, Comparison, Kind};
use jdpi_jvm::classpath::{FieldRef, MethodRef, Type};

use super::flow::Thrown;
use super::state::State;
use super::{Machine, Site};
use crate::kinds::instance_fields;
use crate::natives::{Native, Operation, model_of};
use crate::path::{Path, Slot};
use crate::range::Range;
use crate::value::{Content, Sources, Value};

type Returned = Vec<(State, Value)>;

impl Machine<'_> {
    /// Gives the state back if no model says all that the call does.
    pub(super) fn call_native(
        &mut self,
        mut state: State,
        method: MethodRef,
        arguments: &[Value],
        thrown: &mut Thrown,
    ) -> Result<Returned, Box<State>> {
        let result = match (model_of(method), arguments) {
            (Some(Native::Handle), _) => self.handle(arguments),
            (Some(Native::Constant), _) => Some(Value::of(self.intern(Site::Result(method)))),
            (Some(Native::Unset), [] | [_])
                if self.now.mode == super::Mode::Initializer
                    && !arguments.iter().any(|&it| self.is_platform_key(it)) =>
            {
                Some(Value::new(Content::NULL, Sources::NONE))
            }
            (Some(Native::Access(operation)), _) => return self.access(state, operation, method, arguments),
            (Some(Native::Grow), &[array, length]) if let Some(object) = self.replaced(array) => {
                let range = length.range().meet(Range::NATURAL).unwrap_or(Range::NATURAL);
                state.object_mut(object).set(Slot::Length, Value { content: Content::Number(range), ..length });
                Some(array)
            }
            (Some(Native::Grow), &[array, length])
                if let Some(class) = array.object().and_then(|it| self.class_of(it)) =>
            {
                let (copy, ways) = (self.new_array(&mut state, class, length), self.ways_of(&state, array));
                if let Some(copy) = copy.object() {
                    self.copy_elements(&mut state, array, copy);
                    state.object_mut(copy).ways |= ways;
                }
                Some(copy)
            }
            (Some(Native::Copy), &[from, start, to, end, length])
                if let Some(copy) = to.object().filter(|&it| !self.is_constant(it)) =>
            {
                let is_blank =
                    self.path_of(copy).is_none() && state.object(copy).is_some_and(|it| it.stores.is_empty());
                let is_whole =
                    [start, end].iter().all(|it| it.range().single() == Some(0)) && self.is_size_of(length, from);
                if is_blank && is_whole {
                    self.copy_elements(&mut state, from, copy)
                } else {
                    self.open(&mut state, copy)
                }
                state.object_mut(copy).ways |= self.ways_of(&state, from) & !crate::value::HELPERS;
                self.now.run.may_slip = true;
                Some(Value::DEAD)
            }
            (Some(Native::Raise(paths)), &[receiver, ..]) => {
                paths.iter().for_each(|path| _ = self.raise_field(&mut state, receiver, path));
                self.now.run.models.push(method);
                Some(Value::DEAD)
            }
            (Some(Native::Refuse(flag)), &[receiver, ..])
                if let Some(native) = self.classes.resolve_method(method).filter(|it| !it.has_code())
                    && let Some(field) = self.field_named(receiver, &flag)
                    && let Some(&exception) = self.classes.declared_exceptions(native).first() =>
            {
                let flag = self.load(&state, receiver, Slot::Field(field));
                let [set, clear] = self.split(state, Comparison::Ne, Kind::Int, flag, Value::constant(0));
                set.into_iter().for_each(|state| self.raise(state, exception, thrown));
                self.now.run.models.push(method);
                return clear.map_or(Ok(Vec::new()), |state| Err(Box::new(state)));
            }
            _ => None,
        };
        match result {
            Some(result) => Ok(vec![(state, result)]),
            None => Err(Box::new(state)),
        }
    }

    /// The JVM sets only properties whose names have at most three parts, or begin with one of its packages' names.
    fn is_platform_key(&self, key: Value) -> bool {
        let Some(Site::Text(key)) = key.object().map(|it| self.site(it)) else { return true };
        key.split('.').count() <= 3 || matches!(key.split('.').next(), Some("java" | "jdk" | "sun"))
    }

    /// The array, if the result of the call at hand takes its place. It may then as well be changed where it is.
    fn replaced(&self, array: Value) -> Option<crate::value::ObjectId> {
        let (object, field) = (array.object()?, self.classes.resolve_field(self.now.stack.last()?.destination?)?);
        (self.paths.own_field(self.path_of(object)?) == Some(field.reference)).then_some(object)
    }

    /// Whether a number is the length of an array, or the size of the stack in it.
    fn is_size_of(&self, size: Value, array: Value) -> bool {
        let Some(((size, 0), (array, _))) = size.path().zip(array.path()) else { return false };
        self.paths[size] == Path::Slot(array, Slot::Length) || self.stacks().any(|it| it == (array, size))
    }

    fn field_named(&self, holder: Value, name: &str) -> Option<FieldRef> {
        let class = self.class_of(holder.object()?)?;
        instance_fields(self.classes, class).map(|it| it.reference).find(|it| it.name == name)
    }

    fn raise_field(&mut self, state: &mut State, mut holder: Value, path: &str) -> Option<()> {
        let mut names = path.split('.');
        let last = names.next_back()?;
        for name in names {
            holder = self.load(state, holder, Slot::Field(self.field_named(holder, name)?));
        }
        let positive = Value::new(Content::Number(Range::new(1, Range::INT.high)), Sources::NONE);
        self.store(state, holder, self.field_named(holder, last)?, positive);
        Some(())
    }

    /// The handle among the arguments, or that of the field which a class and a name among them stand for.
    fn handle(&mut self, arguments: &[Value]) -> Option<Value> {
        let sites = || arguments.iter().filter_map(|it| it.object()).map(|it| self.site(it));
        let named = || {
            let name = sites().find_map(|it| if let Site::Text(name) = it { Some(name) } else { None })?;
            let class = sites().find_map(|it| if let Site::Class(class) = it { Some(class) } else { None })?;
            Some(Site::Handle(instance_fields(self.classes, class).find(|it| it.reference.name == name)?.reference))
        };
        let site = sites().find(|it| matches!(it, Site::Handle(_))).or_else(named)?;
        Some(Value::of(self.intern(site)))
    }

    fn access(
        &mut self,
        mut state: State,
        operation: Operation,
        method: MethodRef,
        arguments: &[Value],
    ) -> Result<Returned, Box<State>> {
        let handle = arguments.iter().enumerate().find_map(|(position, it)| match self.site(it.object()?) {
            Site::Handle(field) => Some((position, field)),
            _ => None,
        });
        let unknown = method.result().map_or(Value::DEAD, Value::unknown);
        let (holder, field, operands) = match (handle, arguments) {
            (Some((0, field)), [_, holder, operands @ ..]) | (Some((2, field)), [_, holder, _, operands @ ..]) => {
                (*holder, field, operands)
            }
            (_, [_, holder, ..])
                if holder.object().is_some()
                    && holder.object() == state.subject
                    && !matches!(operation, Operation::Read) =>
            {
                self.may_write_all(&mut state);
                return Ok(vec![(state, unknown)]);
            }
            _ if matches!(operation, Operation::Read) => return Ok(vec![(state, unknown)]),
            _ => return Err(Box::new(state)),
        };
        let (old, kind) = (self.load(&state, holder, Slot::Field(field)), Kind::of(field.ty));
        let (new, result) = match (operation, operands) {
            (Operation::Read, _) => return Ok(vec![(state, old)]),
            (Operation::Write | Operation::Swap, &[new]) => (new, old),
            (Operation::CompareAndSet { is_weak }, &[expected, new]) => {
                let spurious = is_weak.then(|| state.clone());
                let [mut equal, other] = self.split(state, Comparison::Eq, kind, old, expected);
                equal.iter_mut().for_each(|state| self.store(state, holder, field, new));
                let ends = [(equal, 1), (other, 0), (spurious, 0)]
                    .into_iter()
                    .filter_map(|(state, answer)| Some((state?, answer)));
                return Ok(ends
                    .map(|(state, answer)| (Value { sources: state.last, ..Value::constant(answer) }, state))
                    .map(|(answer, state)| (state, answer))
                    .collect());
            }
            (Operation::Add { step, gives_sum }, _)
                if let Some(step) = step.map(Value::constant).or(operands.first().copied()) =>
            {
                let sum = self.binary(&state, BinaryOp::Add, kind, old, step);
                (sum, if gives_sum { sum } else { old })
            }
            _ => {
                operands.iter().for_each(|&it| self.let_go(&mut state, holder, it, Type::Reference(self.class)));
                (Value::unknown(field.ty), unknown)
            }
        };
        self.store(&mut state, holder, field, new);
        Ok(vec![(state, result)])
    }
}
