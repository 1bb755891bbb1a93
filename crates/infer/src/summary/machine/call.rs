//! Calls whose target is known: whether to follow one, and following it.

use jdpi_dpi::rule::Reason;
use jdpi_jvm::cfa::Statement;
use jdpi_jvm::classpath::{Method, MethodRef, Name, Type};
use jdpi_jvm::name;
use jdpi_logic::Term;

use super::blame::{Grade, Taint};
use super::state::{State, Value};
use super::{Machine, describe};
use crate::summary::library::{Body, OBJECT, STRING, THROWABLE};

/// The operations of one execution after which no more calls are followed.
const OPERATION_BUDGET: usize = 200_000;
/// The same for its terms, which can grow much faster.
const TERM_BUDGET: usize = 200_000;
/// Past this many terms, only the helpers that make an exception are followed.
const LARGE: usize = 10_000;
const MAX_DEPTH: usize = 60;
const MAX_UNFOLDINGS: usize = 4;
/// A helper is a callee that touches no tracked object, but may compute or throw for its caller.
const MAX_HELPER_DEPTH: usize = 6;
const MAX_HELPER_SIZE: usize = 150;
/// Helpers this small are followed whatever they are passed, to see that they do not throw.
const TINY: usize = 30;

pub(super) struct Activation {
    pub(super) method: MethodRef,
    receiver: Option<Term>,
    is_helper: bool,
}

impl<'a> Machine<'a, '_> {
    pub(super) fn call_entry(&mut self, state: &mut State, method: &'a Method, arguments: &[Value]) -> Option<Value> {
        match self.library.body(method) {
            Ok(body) => self.enter(state, method, body, arguments, false),
            Err(_) => self.call(state, method, arguments),
        }
    }

    pub(super) fn call(&mut self, state: &mut State, method: &'a Method, arguments: &[Value]) -> Option<Value> {
        if let Some(result) = self.intrinsic(state, method.reference, arguments) {
            return result;
        }
        let (reference, has_receiver) = (method.reference, !method.flags.is_static());
        if let Some(model) = self.model_of_children(reference, false) {
            return self.visit_children(state, reference, model, arguments);
        }
        let acts_on_state = has_receiver
            && self.carries(arguments[0])
            && (method.has_code() || self.library.is_related(reference.class));
        // A model of an overridden method does not speak for an override that is known to matter.
        let model = self.model(reference);
        let is_modelled = model.is_some_and(|model| {
            let is_own = model.name == describe(reference);
            if model.reflects {
                true
            } else if acts_on_state {
                is_own && !method.has_code()
            } else {
                is_own || !self.library.is_relevant(reference)
            }
        });
        if is_modelled || self.has_contract(reference) || self.is_opaque(method, arguments) {
            return self.opaque(state, reference, has_receiver, arguments);
        }
        if !self.matters(method, arguments) {
            return match self.helper(state, method, arguments) {
                Some(body) => self.enter(state, method, body, arguments, true),
                None => self.opaque(state, reference, has_receiver, arguments),
            };
        }
        match self.library.body(method) {
            Ok(body) if self.is_quiet(method, body, arguments) => Some(self.skip(state, reference, arguments)),
            Ok(body) => self.follow(state, method, body, arguments),
            Err(_) if !acts_on_state && !method.has_code() => self.opaque(state, reference, has_receiver, arguments),
            Err(cause) => self.give_up(state, reference, arguments, Reason::MissingClass, &cause.to_string()),
        }
    }

    /// Whether the spec rules out following a method. Tiny helpers like `requireNonNull` are the exception.
    fn is_opaque(&self, method: &'a Method, arguments: &[Value]) -> bool {
        let (library, class) = (self.library, method.reference.class);
        let own = receiver(method, arguments).and_then(|receiver| self.cx.exact_class(receiver));
        if own.is_some_and(|own| own != class && library.in_scope(own) && library.is_engine(class)) {
            return false;
        }
        let is_tiny = || {
            method.flags.is_static()
                && library.classes.in_jdk(class)
                && library.body(method).is_ok_and(|body| body.cfa.size() <= TINY && !body.flow.has_loop())
        };
        library.is_engine_method(method)
            || library.observers_of(class).next().is_some() && !library.is_related(class)
            || library.is_outside(class) && !is_tiny()
    }

    /// Whether a call that matters by what it is handed can be skipped. One that calls nothing is cheap, and may be a getter.
    fn is_quiet(&mut self, method: &'a Method, body: Body, arguments: &[Value]) -> bool {
        let (library, reference) = (self.library, method.reference);
        let types = reference.parameters().into_iter().rev().map(Some).chain([None]);
        let marked = arguments.iter().rev().zip(types);
        let marked: Vec<bool> =
            marked.map(|(&value, ty)| self.carries(value) || ty.is_some_and(|ty| library.is_callable(ty))).collect();
        let mut statements = body.cfa.blocks.values().flat_map(|block| &block.statements);
        let is_leaf = body.cfa.size() <= TINY && !statements.any(|it| matches!(it.op, Statement::Invoke { .. }));
        !is_leaf
            && reference.name != "<init>"
            && library.is_quiet(reference, marked.into_iter().rev())
            && !self.meets_carrier(library.effects(reference).open_calls.iter().copied().collect())
    }

    pub(super) fn is_running_on(&self, object: Term) -> bool {
        self.stack.iter().any(|activation| activation.receiver == Some(object)) || self.called_back.contains(&object)
    }

    /// A method that is called back on an object may be out of sight itself, and be handed that object again.
    pub(super) fn running_on<T>(&mut self, object: Term, call: impl FnOnce(&mut Self) -> T) -> T {
        self.called_back.push(object);
        let result = call(self);
        self.called_back.pop();
        result
    }

    /// The object whose method is running.
    pub(super) fn caller(&self) -> Option<Term> {
        self.stack.last()?.receiver
    }

    /// Whether a call can touch a tracked object, or fail because of one.
    pub(super) fn matters(&mut self, method: &'a Method, arguments: &[Value]) -> bool {
        arguments.iter().any(|&argument| self.carries(argument))
            || self.library.is_relevant(method.reference)
            || self.is_check(method, arguments)
            || self.meets_carrier(self.library.effects(method.reference).open_calls.iter().copied().collect())
    }

    /// Whether this is like `check(!closed, message)`: it is passed a fact about the state, and has a way to throw.
    fn is_check(&self, method: &'a Method, arguments: &[Value]) -> bool {
        let mut parameters = method.reference.parameters().into_iter().rev().zip(arguments.iter().rev());
        parameters.any(|(ty, argument)| ty == Type::Boolean && argument.taint.has(Taint::STATE))
            && (method.flags.is_static() || self.library.in_scope(method.reference.class))
            && self
                .library
                .body(method)
                .is_ok_and(|body| body.cfa.blocks.keys().any(|block| body.flow.is_doomed(block)))
    }

    /// The code of a callee that is worth following though it touches no tracked object: it makes an
    /// exception, or it is passed state and so may feed a guard or be one.
    fn helper(&self, state: &State, method: &'a Method, arguments: &[Value]) -> Option<Body<'a>> {
        let reference = method.reference;
        let is_exception = |class| self.library.is_subtype(class, name!(THROWABLE));
        // There is nothing more to learn of an exception whose type is one of the spec's `errors`.
        let is_listed = matches!(reference.result(), Some(Type::Reference(it)) if is_exception(it) && self.is_listed_class(it, false));
        let makes_exception = match reference.result() {
            Some(Type::Reference(result)) => is_exception(result),
            _ => reference.name == "<init>" && is_exception(reference.class),
        };
        let is_near = self.library.in_scope(reference.class);
        let reads_state = arguments.iter().any(|argument| argument.taint.has(Taint::STATE));
        let limit = match state.blame.cause {
            _ if is_listed => return None,
            _ if makes_exception => MAX_HELPER_SIZE,
            _ if self.is_large() => return None,
            _ if reads_state && is_near => MAX_HELPER_SIZE,
            None if reads_state && method.flags.is_static() => MAX_HELPER_SIZE,
            _ if is_near || reference.name == "<init>" && state.blame.cause.is_none() => TINY,
            _ => return None,
        };
        let depth = self.stack.iter().filter(|activation| activation.is_helper).count();
        let is_running = self.stack.iter().any(|activation| activation.method == reference);
        let body = (depth < MAX_HELPER_DEPTH && !is_running).then(|| self.library.body(method))?.ok()?;
        (body.cfa.size() <= limit && !body.flow.has_loop() && !self.has_spent(2)).then_some(body)
    }

    fn is_large(&self) -> bool {
        !self.library.spec.guesses && self.cx.terms.count() > LARGE || self.is_past_effort()
    }

    fn is_past_effort(&self) -> bool {
        self.library.spec.effort.is_some_and(|effort| self.cx.terms.count() > effort)
    }

    fn is_far_past_effort(&self) -> bool {
        self.library.spec.effort.is_some_and(|effort| self.cx.terms.count() / 2 > effort)
    }

    fn has_spent(&self, budgets: usize) -> bool {
        self.operations > budgets * OPERATION_BUDGET || self.cx.terms.count() > budgets * TERM_BUDGET
    }

    fn follow(&mut self, state: &mut State, method: &'a Method, body: Body, arguments: &[Value]) -> Option<Value> {
        if self.has_spent(1) || self.stack.len() > MAX_DEPTH {
            return self.give_up(
                state,
                method.reference,
                arguments,
                Reason::Budget,
                "there is too much code to follow",
            );
        }
        if self.is_past_effort() && body.cfa.size() > TINY || self.is_far_past_effort() {
            return self.approximate(state, method, arguments);
        }
        // Calls among tracked objects that are known by name mostly end soon, as when each closes the other.
        // So a small method may run twice at once on one object.
        let receiver = receiver(method, arguments).filter(|&it| self.cx.tracked_class(it).is_some());
        let since = self.start_of_recursion();
        let running = || self.stack[since..].iter().filter(|activation| activation.method == method.reference);
        let is_recursion = match receiver {
            Some(_) => {
                running().filter(|it| it.receiver == receiver).count() > usize::from(body.cfa.size() <= MAX_HELPER_SIZE)
                    || running().count() > MAX_UNFOLDINGS
            }
            None => running().next().is_some(),
        };
        let is_running = receiver.is_some() && running().any(|it| it.receiver == receiver);
        if is_running && self.library.only_reads(method.reference) {
            // The outer run meets all the checks that this one can, and in the same state.
            self.may_throw(state, Grade::Accident);
            Some(self.skip(state, method.reference, arguments))
        } else if is_running && !self.is_large() && !self.is_feasible(state) {
            None
        } else if is_recursion || self.is_recursing(method.reference) {
            self.recurse(state, method, body, arguments)
        } else {
            self.enter(state, method, body, arguments, false)
        }
    }

    pub(super) fn enter(
        &mut self,
        state: &mut State,
        method: &Method,
        body: Body,
        arguments: &[Value],
        is_helper: bool,
    ) -> Option<Value> {
        self.notes.inlined.insert(method.reference);
        self.stack.push(Activation { method: method.reference, receiver: receiver(method, arguments), is_helper });
        let result = self.run(state, body, arguments);
        self.stack.pop();
        result
    }

    /// Runs a method whose meaning is the JVM's own. The outer `None` says that it is not one.
    fn intrinsic(&mut self, state: &mut State, method: MethodRef, arguments: &[Value]) -> Option<Option<Value>> {
        let receiver = *arguments.first()?;
        let result = match (method.class.as_str(), method.name.as_str()) {
            (OBJECT, "<init>") => Value::NOTHING,
            (OBJECT, "getClass") => Value { term: self.cx.class_of(receiver.term), ..receiver },
            (OBJECT, "wait" | "notify" | "notifyAll") => {
                self.may_throw(state, Grade::Unrelated);
                Value::NOTHING
            }
            (OBJECT, "clone") if self.carries(receiver) => return Some(self.clone_object(state, method, receiver)),
            (_, "<init>") if self.is_plain_exception(method) => {
                self.inherit_cause(receiver.term, &arguments[1..]);
                Value::NOTHING
            }
            _ => return None,
        };
        Some(Some(result))
    }

    /// Whether this constructs one of the JDK's exceptions from no more than a message and a cause.
    fn is_plain_exception(&self, constructor: MethodRef) -> bool {
        let is_plain = |ty: &Type| matches!(ty, Type::Reference(class) if *class == STRING || *class == THROWABLE);
        self.is_jdk_exception(constructor.class) && constructor.parameters().iter().all(is_plain)
    }

    pub(super) fn is_jdk_exception(&self, class: Name) -> bool {
        self.library.is_subtype(class, name!(THROWABLE))
            && self.library.classes.in_jdk(class)
            && !self.library.is_related(class)
    }

    fn clone_object(&mut self, state: &mut State, method: MethodRef, original: Value) -> Option<Value> {
        let Some(class) = self.cx.exact_class(original.term).filter(|class| !class.starts_with('[')) else {
            return self.give_up(state, method, &[original], Reason::Budget, "the class of the clone is not known");
        };
        let is_cloneable = self.cx.is_instance(original.term, name!("java/lang/Cloneable"));
        self.require(state, is_cloneable, "java/lang/CloneNotSupportedException", Grade::Unrelated)?;
        let copy = Value::reference(self.allocate(state, class), Taint::NONE);
        for field in self.library.instance_fields(class) {
            let value = self.get_field(state, original, field)?;
            self.put_field(state, copy, field, value)?;
        }
        Some(copy)
    }
}

fn receiver(method: &Method, arguments: &[Value]) -> Option<Term> {
    arguments.first().filter(|_| !method.flags.is_static()).map(|receiver| receiver.term)
}
