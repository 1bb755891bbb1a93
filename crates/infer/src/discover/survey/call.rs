//! Calls: those that lead on to the object's state are followed.

use jdpi_jvm::cfa::{Dispatch, Lambda};
use jdpi_jvm::classpath::{Method, MethodRef, Name, Type, object_class};
use jdpi_jvm::conventions::Convention;
use jdpi_spec::Expr;
use jdpi_support::names::outermost;

use super::Surveyor;
use crate::discover::condition::{Value, atom, enum_cases, fields_of, type_of};
use crate::discover::delegates::Delegation;

/// How many calls deep a static method is followed just because it may make the result.
const MAX_FACTORY_DEPTH: usize = 3;
/// The operations of a helper like `checkState`.
const MAX_CHECK_SIZE: usize = 40;

impl<'a> Surveyor<'_, 'a> {
    pub(super) fn call(&mut self, dispatch: Dispatch, method: MethodRef, arguments: Vec<Value>) -> Value {
        let (discovery, classes) = (self.search.discovery, self.search.classes);
        let receiver = arguments.first().filter(|_| dispatch != Dispatch::Static);
        let path = receiver.and_then(Value::expr);
        self.calls_out = self.calls_out || dispatch == Dispatch::Interface && !discovery.holds_data(method.class);
        let cases = path.map(|path| enum_cases(classes, path)).unwrap_or_default();
        if !cases.is_empty() && matches!(method.result(), Some(Type::Boolean | Type::Int)) {
            return Value::Flag(cases.into());
        }
        if let Some(observed) = receiver.filter(|_| path.is_some()).and_then(|it| discovery.observed(it, method)) {
            return observed;
        }
        let may_make = receiver.is_none()
            && matches!(method.result(), Some(Type::Reference(_)))
            && self.running.iter().filter(|it| it.name != "<init>").count() < MAX_FACTORY_DEPTH
            && self.is_near(method.class);
        let is_on_argument = matches!(path, Some(Expr::Argument(_))) && self.running.len() == 1;
        if receiver == Some(&Value::Element) {
            // An iterator or an entry comes from a call of this very method.
            let is_prepared = Convention::Passive.applies_to(classes, method.class);
            let delegation = Delegation { callee: method, field: None, surveyed: None, is_prepared };
            self.survey.delegations.insert((self.entry, delegation));
        }
        if !may_make && !is_on_argument && !arguments.iter().any(|it| self.leads_on(it)) {
            return if receiver == Some(&Value::Element) { Value::Element } else { Value::Any };
        }
        if method.name == "clone" && path == Some(&Expr::This) {
            self.survey.shared.extend(discovery.instance_fields(self.class).map(|field| field.reference));
        }
        if let Some(held @ Expr::Field(object, field)) = path
            && **object == Expr::This
            && !self.tested.iter().any(|test| matches!(atom(test), Expr::Binary(_, tested, _) if **tested == *held))
        {
            self.survey.dereferenced.insert((self.entry, *field));
        }
        if let Some(Type::Reference(ty)) = path.and_then(type_of) {
            self.survey.called_types.insert(ty);
        }
        let target = self.target(dispatch, method, receiver);
        if arguments.iter().any(|it| it.expr() == Some(&Expr::This)) {
            self.survey.escapes_to.insert(target.map_or(method.class, |target| target.reference.class));
        }
        if let Some(Expr::Field(object, field)) = path
            && **object == Expr::This
            && !discovery.are_shipped_together(method.class, self.class)
            && method.class != object_class()
        {
            self.survey.unseen.insert((*field, method));
        }
        let target = target.filter(|target| target.has_code() && self.is_followed(target, &arguments));
        let field = path.and_then(fields_of).and_then(|mut fields| fields.pop());
        if let Some(field) = field {
            let is_prepared = !self.called_fields.insert(field);
            let surveyed = target.map(|_| self.class_of_value(&arguments[0]));
            let delegation = Delegation { callee: method, field: Some(field), surveyed, is_prepared };
            self.survey.delegations.insert((self.entry, delegation));
        }
        if let Some(target) = target {
            return self.run(target, arguments);
        }
        // What a wrapped object answers is data, unless it is a container. What any other part answers is state.
        let is_state = matches!(path, Some(Expr::Field(..))) && discovery.holds_data(method.class)
            || field.is_some_and(|field| !discovery.is_wrapped(field, method.class));
        match self.unseen(method, arguments, usize::from(dispatch != Dispatch::Static)) {
            Value::Any if is_state => Value::Element,
            result => result,
        }
    }

    /// Of other libraries, only inherited code is followed, and helpers that may check a fact about the state.
    fn is_followed(&self, target: &Method, arguments: &[Value]) -> bool {
        let method = target.reference;
        match target.flags.is_static() {
            _ if self.only_makes && method.name != "<init>" && !matches!(method.result(), Some(Type::Reference(_))) => {
                false
            }
            _ if self.is_near(method.class) => true,
            true => {
                arguments.iter().any(|it| it.is_truth() || it.expr().is_some_and(|it| !it.field_reads().is_empty()))
                    && self.search.discovery.cfas.get(target).is_ok_and(|cfa| cfa.size() <= MAX_CHECK_SIZE)
            }
            false => {
                method.class != object_class()
                    && self.search.classes.is_subtype(self.class_of_value(&arguments[0]), method.class) == Some(true)
                    && self.is_near(self.class_of_value(&arguments[0]))
            }
        }
    }

    fn class_of_value(&self, value: &Value) -> Name {
        let made = value.made().map(|object| self.made[object].class);
        made.or_else(|| self.class_of(value.expr()?)).unwrap_or_else(object_class)
    }

    /// Whether a class is of the surveyed one's library, or is nested in the same class as the running method.
    fn is_near(&self, class: Name) -> bool {
        self.running.last().is_some_and(|running| outermost(&running.class) == outermost(&class))
            || self.search.discovery.is_at_hand(class, self.class)
    }

    pub(super) fn leads_on(&self, value: &Value) -> bool {
        match *value {
            Value::Any | Value::Constant | Value::Element => false,
            Value::Exact(ref expr) => {
                matches!(**expr, Expr::This | Expr::Field(..) | Expr::Length(_) | Expr::Binary(..))
            }
            Value::Order(_) | Value::Flag(_) => true,
            Value::Made(object) => self.made[object].leads_on || self.kept.iter().any(|it| it.1 == object),
        }
    }

    /// A lambda is taken to run where it is made.
    pub(super) fn lambda(&mut self, lambda: &Lambda, captures: Vec<Value>) -> Value {
        if !captures.iter().any(|it| self.leads_on(it)) {
            return Value::Any;
        }
        captures.iter().for_each(|capture| self.share(capture));
        let earlier = std::mem::take(&mut self.written);
        self.call(lambda.dispatch, lambda.target, captures);
        let object = self.make(object_class(), false);
        self.made.last_mut().into_iter().for_each(|made| (made.writes, made.leads_on) = (self.written.clone(), true));
        self.written.extend(earlier);
        object
    }

    /// The result, or the object under construction, may hold the declared arguments, which begin at `first`.
    fn unseen(&mut self, method: MethodRef, mut arguments: Vec<Value>, first: usize) -> Value {
        let constructed = arguments.drain(..first).find_map(|it| it.made()).filter(|_| method.name == "<init>");
        arguments.iter().for_each(|argument| self.share(argument));
        arguments.retain(|it| it.made().is_some() && self.leads_on(it) || it.expr() == Some(&Expr::This));
        let is_foreign = matches!(method.result(), Some(Type::Reference(ty)) if !self.is_near(ty));
        let result = if is_foreign && !arguments.is_empty() { self.make(object_class(), false) } else { Value::Any };
        if let Some(holder) = constructed.or(result.made()).filter(|_| !arguments.is_empty()) {
            (self.made[holder].handed, self.made[holder].leads_on) = (arguments, true);
        }
        result
    }

    fn target(&self, dispatch: Dispatch, method: MethodRef, receiver: Option<&Value>) -> Option<&'a Method> {
        let classes = self.search.classes;
        let resolved = classes.resolve_method(method)?;
        let class = match receiver.filter(|_| dispatch != Dispatch::Special) {
            None => return Some(resolved),
            Some(&Value::Made(object)) => self.made[object].class,
            Some(value) => match value.expr()? {
                Expr::Argument(_) => return Some(resolved),
                path => self.class_of(path)?,
            },
        };
        match classes.is_subtype(class, method.class) {
            Some(true) => classes.select(class, resolved),
            _ => Some(resolved),
        }
    }

    fn class_of(&self, path: &Expr) -> Option<Name> {
        let (discovery, root) = (self.search.discovery, self.search.root);
        let is_near = |&class: &Name| discovery.is_at_hand(class, self.class);
        match (path, type_of(path)) {
            (Expr::This, _) => Some(self.class),
            (_, Some(Type::Reference(ty))) if self.class != root && discovery.is_own_supertype(ty, root) => Some(root),
            (Expr::Field(_, field), Some(Type::Reference(ty))) => {
                self.survey.helpers.get(field).copied().filter(is_near).or(Some(ty).filter(is_near))
            }
            _ => None,
        }
    }
}
