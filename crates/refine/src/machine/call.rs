//! Where a call goes, and whether it is worth stepping into.

use itertools::Itertools;
use jdpi_jvm::cfa::{Dispatch, Lambda};
use jdpi_jvm::classpath::{Method, MethodRef, Name, Relation, Type, object_class};
use jdpi_jvm::name;
use smallvec::SmallVec;

use super::branch::note_test;
use super::flow::Thrown;
use super::state::{Literal, State};
use super::{Machine, Site};
use crate::kinds::is_exception;
use crate::path::{ROOT, Slot};
use crate::precision::{Atom, Question};
use crate::value::{ObjectId, Target, Value};

impl<'a> Machine<'a> {
    /// The states in which a call returns, each with its result.
    pub(super) fn invoke(
        &mut self,
        mut state: State,
        dispatch: Dispatch,
        method: MethodRef,
        mut arguments: Vec<Value>,
        thrown: &mut Thrown,
    ) -> Vec<(State, Value)> {
        if dispatch != Dispatch::Static {
            let Some(present) = self.require(state, arguments[0], thrown) else { return Vec::new() };
            (state, arguments[0].content) = (present, crate::value::Content::present(arguments[0].target()));
        }
        let receiver = arguments.first().filter(|_| dispatch != Dispatch::Static).and_then(|it| it.object());
        if let Some((object, &lambda)) = receiver.and_then(|it| Some((it, self.lambdas.get(&it)?)))
            && lambda.method == method.name
            && lambda.target.name != "<init>"
            && let Some(all) = self.lambda_arguments(&state, object, lambda, &arguments[1..])
        {
            return self.invoke(state, lambda.dispatch, lambda.target, all, thrown);
        }
        if method.name == "<init>" && (method.class == object_class() || is_exception(self.classes, method.class)) {
            let text = |it: &Value| if let Site::Text(text) = self.site(it.object()?) { Some(text) } else { None };
            let first = method.parameters().iter().position(|&it| it == Type::Reference(name!("java/lang/String")));
            if let Some((object, message)) = receiver.zip(first.and_then(|at| text(&arguments[1 + at]))) {
                state.object_mut(object).message = Some(message);
            }
            return vec![(state, Value::DEAD)];
        }
        let classes = match receiver.and_then(|it| self.path_of(it)).filter(|&path| path != ROOT) {
            Some(path) => self.fact(path).0.helpers.iter().copied().map(Some).collect(),
            None => vec![receiver.and_then(|it| self.class_of(it).or_else(|| self.friend(it, method.class)))],
        };
        let targets = classes.into_iter().map(|class| self.target(dispatch, method, class));
        let targets: SmallVec<[_; 2]> = targets
            .collect::<SmallVec<[_; 2]>>()
            .into_iter()
            .dedup_by(|a, b| a.map(|it| it.reference) == b.map(|it| it.reference))
            .collect();
        let calls = std::iter::repeat_n((state, arguments), targets.len()).zip(targets);
        calls.flat_map(|((state, arguments), target)| self.call(state, method, target, arguments, thrown)).collect()
    }

    pub(super) fn call(
        &mut self,
        state: State,
        method: MethodRef,
        target: Option<&'a Method>,
        arguments: Vec<Value>,
        thrown: &mut Thrown,
    ) -> Vec<(State, Value)> {
        let state = match self.call_native(state, target.map_or(method, |it| it.reference), &arguments, thrown) {
            Ok(returned) => return returned,
            Err(state) => *state,
        };
        let code = target.and_then(|target| Some((target, self.body(target)?)));
        let code = code.filter(|&(target, body)| self.is_worth_a_step(&state, target, body, &arguments));
        match code {
            Some((target, body)) => {
                // A strategy that only throws is chosen by whatever has chosen the receiver.
                let chooser = arguments
                    .first()
                    .filter(|it| body.shape.only_throws() && !target.flags.is_static() && it.sources.state);
                let state = State { last: chooser.map_or(state.last, |it| it.sources), ..state };
                self.follow(state, target, body, &arguments, thrown)
            }
            None => {
                if target.is_none() && !arguments.is_empty() {
                    self.suspect_strategies(&state, method, arguments[0], thrown);
                }
                self.skip(state, method, target, arguments, thrown)
            }
        }
    }

    fn lambda_arguments(
        &self,
        state: &State,
        function: ObjectId,
        lambda: &Lambda,
        passed: &[Value],
    ) -> Option<Vec<Value>> {
        let stored = self.frozen.get(&function).map(|it| &**it).or(state.object(function))?;
        let count = lambda.target.parameters().len() + usize::from(lambda.dispatch != Dispatch::Static);
        let captures = (0..count.checked_sub(passed.len())?).map(|position| stored.get(Slot::Capture(position)));
        captures.chain(passed.iter().copied().map(Some)).collect()
    }

    /// The class behind a constant through which the JDK's packages reach into the subject's class.
    fn friend(&self, constant: ObjectId, ty: Name) -> Option<Name> {
        let classes = self.classes;
        let is_internal =
            matches!(self.site(constant), Site::Static(_)) && classes.in_jdk(ty) && !ty.starts_with("java");
        let owners = classes.lineage(self.class).filter(|&it| is_internal && classes.in_jdk(it));
        let nested = owners.flat_map(|it| classes.neighbours(it, Relation::NestedIn(it))).copied();
        nested.filter(|&it| classes.is_subtype(it, ty) == Some(true)).exactly_one().ok()
    }

    /// The method that a call runs, if that is known.
    fn target(&mut self, dispatch: Dispatch, method: MethodRef, receiver: Option<Name>) -> Option<&'a Method> {
        let classes = self.classes;
        if dispatch == Dispatch::Special && method.name != "<init>" {
            return classes.select_special(self.now.stack.last()?.method.class, method);
        }
        let is_virtual = matches!(dispatch, Dispatch::Virtual | Dispatch::Interface);
        *self.targets.entry((receiver.filter(|_| is_virtual), method)).or_insert_with(|| {
            let resolved = classes.resolve_method(method)?;
            let is_fixed = resolved.flags.is_private() || resolved.flags.is_final();
            match receiver {
                _ if !is_virtual || is_fixed || classes.class(method.class).is_ok_and(|it| it.flags.is_final()) => {
                    Some(resolved)
                }
                Some(class) if classes.is_subtype(class, method.class) == Some(true) => classes.select(class, resolved),
                _ => None,
            }
        })
    }

    /// Throws as a constant would that a field can hold and whose method only throws, so that refinement tells it apart.
    fn suspect_strategies(&mut self, state: &State, method: MethodRef, receiver: Value, thrown: &mut Thrown) {
        let Some((path, _)) = receiver.path().filter(|_| matches!(receiver.target(), Target::Unknown(_))) else {
            return;
        };
        for constant in self.fact(path).0.constants.clone() {
            let target = self.class_of(constant).and_then(|class| self.target(Dispatch::Virtual, method, Some(class)));
            let is_apart = self.precision.0.get(&path).is_some_and(|it| it.constants.contains(&constant));
            let code =
                target.and_then(|it| Some((it, self.body(it)?))).filter(|it| !is_apart && it.1.shape.only_throws());
            if let Some((target, body)) = code.filter(|_| self.may_go_deeper()) {
                let (mut state, atom) = (state.clone(), Atom { path, question: Question::Is(constant) });
                note_test(&mut state, Literal { atom: self.atoms.insert_full(atom).0 as u32, path, holds: true });
                state.last = crate::value::Sources { is_undecided: true, ..receiver.sources };
                let arguments: Vec<Value> = [Value::of(constant)]
                    .into_iter()
                    .chain(method.parameters().into_iter().map(Value::unknown))
                    .collect();
                self.follow(state, target, body, &arguments, thrown);
            }
        }
    }
}
