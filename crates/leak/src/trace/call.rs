//! What a call does with the resource, and the call that makes it.

use jdpi_jvm::cfa::Reg;
use jdpi_jvm::classpath::{Name, Type, object_class};
use jdpi_jvm::conventions::{self, Convention};
use jdpi_jvm::name;

use super::state::{Origin, Phase, State, Value};
use super::{Seed, Tie, Trace};
use crate::kinds::{answer_when_open, class_of, is_close};
use crate::opening::{Opening, Recipient, Source};
use crate::targets::Call;
use crate::usage::Usage;
use crate::{Point, model};

impl Trace<'_, '_> {
    /// The result, unless the path ends here.
    pub(super) fn invoke(
        &mut self,
        state: &mut State,
        mut call: Call,
        operands: &[Reg],
        point: Point,
    ) -> Option<Value> {
        let resources = self.resources;
        call.receiver = operands.first().filter(|_| call.has_receiver()).and_then(|&it| match state[it].origin? {
            Origin::New(_) => state[it].ty,
            Origin::Parameter(0) => self.class,
            _ => None,
        });
        operands.iter().take(call.has_receiver().into()).for_each(|&it| state.learn(it, true));
        self.close_parent(state, call, operands)?;
        let is_on_open = state.phase == Phase::Open && operands.first().is_some_and(|&it| state[it].tie.is_some());
        if let Some(answer) = answer_when_open(call.method).filter(|_| is_on_open) {
            return Some(Value { is_set: Some(answer), ..Value::default() });
        }
        let tied = operands.iter().enumerate().filter_map(|(at, &it)| Some((at, state[it], state[it].tie?)));
        let usages: Vec<_> = tied.map(|(at, value, tie)| (value, tie, self.usage(call, at, value))).collect();
        if usages.iter().any(|(.., it)| it.closes_on_throw) {
            self.outcome.usage.closes_on_throw = true;
        } else if usages.iter().all(|(_, tie, usage)| leaves_duty_on_throw(call, *tie, usage)) {
            self.raise_in_call(state, call, point);
        }
        if conventions::exits(resources.classes, call.method) || resources.cfas.only_throws(call.method) {
            return None;
        }
        let ty = call.method.result().and_then(class_of);
        // What an object that is made here hands out is its own affair.
        let is_local = call.receiver.is_some()
            && operands.first().is_some_and(|&it| matches!(state[it].origin, Some(Origin::New(_))));
        let origin = (!is_local).then_some(Origin::Result(point.offset));
        let is_test = call.method.result() == Some(Type::Boolean) && state.phase == Phase::Open;
        let is_set = usages.iter().filter(|it| is_test && it.1.can_close()).find_map(|it| it.2.answer());
        let mut result = Value { origin, tie: None, ty, is_set };
        for (value, tie, usage) in usages {
            self.apply(state, call, operands, value, tie, &usage)?;
            result.tie = result.tie.max(usage.result.map(|it| tie.then(it)));
        }
        self.open(state, call, operands, point);
        match self.seed {
            Seed::Made { source, .. } if source.offset == point.offset && state.phase != Phase::Before => {
                self.replace(state, point)
            }
            Seed::Made { source, others } if source.offset == point.offset => {
                let tie = self.make(state, source, others, operands, point)?;
                match call.method.name == "<init>" {
                    true => state.copies(operands[0]).for_each(|it| it.tie = Some(tie)),
                    false => result.tie = Some(tie),
                }
            }
            _ => {}
        }
        Some(result)
    }

    /// The tie of the new object.
    fn make(
        &mut self,
        state: &mut State,
        source: Source,
        others: &[Source],
        operands: &[Reg],
        point: Point,
    ) -> Option<Tie> {
        let parent = source.opening.and_then(|it| it.parent).map(|at| state[operands[at]]);
        // A parent that is opened here has a trace of its own, and one that is kept sees to its only child.
        let is_only_child = source.opening.is_some_and(|it| it.is_only_child);
        let is_left_to = |parent: Value| match parent.origin {
            Some(Origin::Parameter(at)) => is_only_child && at == 0 && !self.method.flags.is_static(),
            Some(Origin::Field(..)) => is_only_child,
            Some(Origin::Result(offset)) => is_only_child || others.iter().any(|it| it.offset == offset),
            _ => true,
        };
        let is_on_this = point.callee.is_some_and(|it| it.name == "<init>")
            && state[operands[0]].origin == Some(Origin::Parameter(0));
        if parent.is_some_and(is_left_to)
            || is_on_this
            || source.opening.is_some_and(|it| state.rules_out(it, operands))
        {
            return None;
        }
        (state.parent, state.phase) = (parent.and_then(|it| it.origin), Phase::Empty);
        source.opening.into_iter().for_each(|it| state.open(point, Opening { unless_set: None, ..it }));
        Some(if self.resources.is_closeable(source.ty) { Tie::Itself } else { Tie::Agent })
    }

    /// A call may put a resource in an object that has none yet.
    fn open(&mut self, state: &mut State, call: Call, operands: &[Reg], point: Point) {
        let is_jdk = self.resources.classes.in_jdk(call.caller);
        let opening = |(at, &operand): (usize, &Reg)| {
            let value = state[operand];
            let is_ours = value.can_close() && at == 0 || is_jdk && value.tie.is_some_and(|it| it != Tie::Keeper);
            let opening = is_ours.then(|| self.resources.opening(call, Recipient::Operand(at), self.depth))??;
            let own_field = opening.unless_set.filter(|_| value.origin == Some(Origin::Parameter(0)));
            let is_set = own_field.is_some_and(|it| state.fields.contains(&(Origin::Field(Some(0), it), true)));
            (!is_set && !state.rules_out(opening, operands)).then_some(Opening { unless_set: own_field, ..opening })
        };
        if state.phase == Phase::Empty
            && let Some(opening) = operands.iter().enumerate().find_map(opening)
        {
            state.open(point, opening);
        }
    }

    fn close_parent(&mut self, state: &State, call: Call, operands: &[Reg]) -> Option<()> {
        let Some(parent) = state.parent else { return Some(()) };
        let closes = |(at, &operand): (usize, &Reg)| {
            let closes = || self.usage(call, at, Value { tie: Some(Tie::Itself), ..state[operand] }).may_close();
            match (state[operand].origin, parent) {
                (Some(origin), _) if origin == parent => closes(),
                (Some(Origin::Parameter(own)), Origin::Field(holder, _)) => {
                    holder == Some(own) && call.method.descriptor == "()V" && closes()
                }
                _ => false,
            }
        };
        let closes_static = || match parent {
            Origin::Field(None, field) if field.class == call.method.class && call.method.descriptor == "()V" => {
                self.resources.targets(call).into_iter().any(|it| self.resources.closes_static(it, field, self.depth))
            }
            _ => false,
        };
        if operands.iter().enumerate().any(closes) || closes_static() {
            self.close(state, Tie::Itself)
        } else {
            Some(())
        }
    }

    fn apply(
        &mut self,
        state: &mut State,
        call: Call,
        operands: &[Reg],
        value: Value,
        tie: Tie,
        usage: &Usage,
    ) -> Option<()> {
        // Code that closes it on some paths and hands it on along the others leaves the duty with the new owner.
        if !usage.passes_on() || usage.result == Some(Tie::Itself) && usage.closes {
            if usage.closes {
                self.close(state, tie)?;
            } else if usage.closes_part {
                self.close(state, Tie::Part)?;
            }
        }
        match self.owner_of_container(state, call, operands).filter(|_| usage.escapes && tie.can_close()) {
            Some(owner) => state
                .values
                .iter_mut()
                .filter(|it| it.origin == Some(owner))
                .for_each(|it| it.tie = it.tie.max(Some(Tie::Owner))),
            None if usage.escapes => self.escape(value)?,
            None => {}
        }
        for &(holder, outer) in &usage.holders {
            let is_made = holder == 0
                && call.method.name == "<init>"
                && matches!(state[operands[0]].origin, Some(Origin::New(_)));
            self.attach(state, operands[holder], value, tie.then(outer), is_made)?;
        }
        Some(())
    }

    /// The closeable parameter in whose field the call finds its receiver, if that is a container.
    fn owner_of_container(&self, state: &State, call: Call, operands: &[Reg]) -> Option<Origin> {
        let Origin::Field(Some(at), field) = state[*operands.first()?].origin? else { return None };
        let is_container =
            call.has_receiver() && Convention::Container.applies_to(self.resources.classes, call.method.class);
        (is_container && self.resources.is_closeable(field.class)).then_some(Origin::Parameter(at))
    }

    /// What a call does with one operand, which has a tie.
    pub(super) fn usage(&self, call: Call, at: usize, value: Value) -> Usage {
        let (resources, classes) = (self.resources, self.resources.classes);
        let is_receiver = at == 0 && call.has_receiver();
        let declaring = classes.resolve_method(call.method).map_or(call.method.class, |it| it.reference.class);
        let selected = call.receiver.and_then(|_| resources.targets(call).pop());
        let is_jdk = classes.in_jdk(selected.map_or(declaring, |it| it.reference.class));
        let is_closeable = |ty: Name| resources.is_closeable(ty);
        let is_keeper = value.tie == Some(Tie::Keeper);
        let yielding = |tie| Usage { result: Some(tie), ..Usage::default() };
        let result = call.method.result().and_then(class_of);
        let is_stream = |ty| Convention::Stream.applies_to(classes, ty);
        let is_stage = call.has_receiver() && is_stream(call.method.class) && result.is_some_and(is_stream);
        let is_to_container = !is_receiver && is_jdk && Convention::Holder.applies_to(classes, call.method.class);
        match () {
            () if is_receiver && is_close(call.method) => return Usage { closes: !is_keeper, ..Usage::default() },
            () if is_receiver && model::acquisition(classes, call.method).is_some_and(|it| it.1.parent.is_some()) => {
                return yielding(Tie::Keeper);
            }
            // Another closeable object takes it in, as a selector does a channel.
            () if is_receiver
                && is_jdk
                && result.is_some_and(|it| !is_closeable(it))
                && call.method.parameters().into_iter().filter_map(class_of).any(is_closeable) =>
            {
                return Usage::escaping();
            }
            // The stages of a stream share its close handlers.
            () if is_stage && (is_receiver || call.operand(at).is_some_and(|it| it == "java/lang/Runnable")) => {
                return yielding(Tie::Owner);
            }
            () if !is_receiver && value.tie == Some(Tie::Agent) && !(is_jdk && classes.in_jdk(call.caller)) => {
                return Usage::escaping();
            }
            // A container keeps its elements, and only runs its functions.
            () if is_to_container && call.operand(at) == Some(object_class()) => return Usage::escaping(),
            () if is_to_container && is_keeper => return Usage::default(),
            () => {}
        }
        let Some(mut usage) = resources.usage_in_call(call, at, self.depth) else {
            return match result.filter(|&it| is_closeable(it)) {
                _ if is_receiver && !is_jdk && value.tie != Some(Tie::Part) && !is_keeper => Usage::escaping(),
                _ if is_receiver && value.tie == Some(Tie::Agent) => Usage::escaping(),
                Some(_) if is_receiver => yielding(if is_keeper { Tie::Part } else { Tie::Owner }),
                None if is_receiver && result == Some(object_class()) && self.is_closeable(value) && !is_keeper => {
                    yielding(Tie::Part)
                }
                None if is_receiver => Usage::default(),
                _ if is_jdk && self.only_borrows(call) || is_keeper && self.is_closeable(value) => Usage::default(),
                _ => Usage::escaping(),
            };
        };
        // No object of the JDK hands itself over to be closed, and a wrapper is the only owner of what it wraps.
        usage.escapes &= !(is_jdk && (is_receiver || usage.passes_on()));
        usage.closes &= !is_keeper;
        usage
    }

    /// Whether an abstract method works on its argument at once, as its checked exceptions suggest, and returns no holder.
    fn only_borrows(&self, call: Call) -> bool {
        let classes = self.resources.classes;
        let declared =
            classes.resolve_method(call.method).map(|it| classes.declared_exceptions(it)).unwrap_or_default();
        !matches!(call.method.result(), Some(Type::Reference(_))) && declared.contains(&name!("java/io/IOException"))
    }
}

/// Whether the caller must still close the resource if a call throws. A getter of a view fails only once it is closed.
fn leaves_duty_on_throw(call: Call, tie: Tie, usage: &Usage) -> bool {
    let is_getter = call.method.descriptor.starts_with("()") && matches!(usage.result, Some(Tie::Owner | Tie::Part));
    let is_kept = !usage.holders.is_empty() && call.method.name != "<init>";
    !(usage.may_close() || usage.escapes && tie != Tie::Part || is_kept || is_getter)
}
