//! What a run spends its steps on.
//!
//! Each activation has an allowance for its own steps and those of its callees, apart from the costliest one, so a method
//! that only passes a call on never runs out. One that does is run again with fewer callees. If that fails too, one that stores
//! to a tracked field hurries on through its own code, and any other is cut off: the rest of it has its effects. So the guards at the start of a method are always read.

use jdpi_jvm::classpath::{Method, MethodRef, Name, Type, object_class};
use jdpi_jvm::conventions::{self, Convention};
use jdpi_jvm::name;

use super::flow::{Activation, Body};
use super::state::State;
use super::{Machine, Mode, Site};
use crate::effects::Way;
use crate::kinds::is_data;
use crate::path::{Path, ROOT, Slot};
use crate::value::{ObjectId, Target, Value};

/// The allowance of a method that makes the subject or stores to a tracked field.
pub(crate) const FULL: usize = 2_500;

/// The size of a getter or of `ensureOpen`, and that of a helper which formats its message itself.
const TINY: usize = 14;
const SMALL: usize = 50;

/// The steps of a callee that a frugal method still follows, and of one that has a guard.
const CHEAP: usize = 60;
const CHEAP_GUARD: usize = 400;

/// The steps for each of its own statements that a method gets once it follows only the tiniest callees.
const HURRIED: usize = 16;

const NEAR: usize = 3;
const MAX_DEPTH: usize = 14;

/// What the runs so far have shown of a method.
#[derive(Clone, Copy, Default)]
pub(super) struct Cost {
    pub(super) steps: usize,
    /// Whether it has run out, and so follows fewer callees.
    pub(super) is_frugal: bool,
}

/// The steps of one activation.
pub(super) struct Account {
    pub(super) is_frugal: bool,
    /// Whether it and all its callers are on the way to a store that matters.
    is_needed: bool,
    /// The machine's steps at which it runs out.
    pub(super) limit: usize,
    pub(super) costliest: usize,
}

impl<'a> Machine<'a> {
    pub(super) fn open_account(&mut self, method: MethodRef) -> Account {
        let is_needed = self.now.mode != Mode::Call && self.now.stack.is_empty()
            || self.is_making(method)
            || self.is_near_a_store(method);
        let allowance = if is_needed && self.allowance > 0 {
            if self.is_lean(method) {
                4 * FULL
            } else if self.class == object_class() {
                FULL / 4
            } else {
                FULL
            }
        } else {
            self.allowance
        };
        let is_objects =
            self.classes.class(object_class()).is_ok_and(|it| it.method(method.name, method.descriptor).is_some());
        let allowance =
            if is_objects && method.name != "<init>" && !is_needed { allowance.min(CHEAP) } else { allowance };
        let is_frugal = self.costs.get(&method).is_some_and(|it| it.is_frugal);
        Account { is_frugal, is_needed, limit: self.spent + allowance, costliest: 0 }
    }

    /// Whether a method has little code of its own, so that its steps are those of its callees.
    fn is_lean(&self, method: MethodRef) -> bool {
        self.now.mode == Mode::Call
            && self
                .classes
                .resolve_method(method)
                .and_then(|it| self.body(it))
                .is_some_and(|it| it.shape.size <= 2 * SMALL)
    }

    pub(super) fn is_spent(&self) -> bool {
        self.now.stack.last().is_some_and(|it| self.spent > it.account.limit + it.account.costliest)
    }

    /// Whether a frugal method that is on the way to a store that matters may still run its own code, past its allowance.
    pub(super) fn may_hurry_on(&self, body: Body) -> bool {
        self.now.stack.last().is_some_and(|Activation { account, .. }| {
            let last = account.limit + account.costliest + HURRIED * body.shape.size;
            account.is_frugal && account.is_needed && !self.watched.is_empty() && self.spent <= last
        })
    }

    pub(super) fn may_go_deeper(&self) -> bool {
        self.now.stack.len() < MAX_DEPTH
    }

    pub(super) fn is_worth_a_step(
        &mut self,
        state: &State,
        target: &'a Method,
        body: Body,
        arguments: &[Value],
    ) -> bool {
        let (classes, method, depth) = (self.classes, target.reference, self.now.stack.len());
        let is_running = self.now.stack.iter().any(|it| it.method == method);
        let is_lock = !target.flags.is_static() && crate::kinds::is_lock(classes, method.class);
        let is_opaque = || {
            is_data(classes, Type::Reference(method.class)) && !target.flags.is_static()
                || conventions::waits(classes, method)
                || is_lock && depth > 0 && arguments.first().is_some_and(|it| it.object() != state.subject)
        };
        let is_wording = state.blame.is_some() && method.result() == Some(Type::Reference(name!("java/lang/String")));
        if !self.may_go_deeper() || is_running || is_wording && !body.shape.only_throws() || is_opaque() {
            return false;
        }
        let cost = self.costs.get(&method).map_or(body.shape.size, |it| it.steps);
        let is_unwinding = state.blame.is_some_and(|it| !self.now.blames[it].sources.state) && cost > CHEAP;
        if self.is_spent() || is_unwinding {
            return cost <= TINY || body.shape.only_throws();
        }
        let is_lavish = self.now.stack.last().is_some_and(|it| !it.account.is_frugal) && self.allowance >= SMALL * 2;
        let is_small =
            body.shape.size <= SMALL && (is_lavish || cost <= CHEAP) || body.shape.size <= TINY && cost <= CHEAP_GUARD;
        let receiver = arguments.first().filter(|_| !target.flags.is_static());
        if self.is_making(method) || is_small && body.shape.only_throws() {
            return true;
        } else if self.class == object_class() && self.now.mode != Mode::Initializer && method.name == "<init>" {
            // With no subject, a run is only there to find the class of the result.
            return false;
        }
        if state.subject.is_some() && arguments.iter().any(|it| it.object() == state.subject) {
            let is_own = receiver.is_some_and(|it| it.object() == state.subject);
            let is_worthy = |it: &mut Self| {
                if is_lavish { it.matters(method) } else { cost <= CHEAP_GUARD && it.effects.has_own_guard(target) }
            };
            return is_small || is_own && is_worthy(self) || self.is_near_a_store(method);
        }
        match receiver.map(|it| it.target()) {
            None => {
                let tells = |it: &Value| {
                    it.sources.state || it.object().is_some_and(|it| !matches!(self.site(it), Site::Text(_)))
                };
                let is_check = method.result().is_none_or(|ty| !is_data(classes, ty)) || arguments.is_empty();
                let is_known = arguments.iter().all(|it| !it.sources.outside);
                let is_setting =
                    self.now.mode == Mode::Initializer && is_known && method.result() == Some(Type::Boolean);
                is_setting
                    || is_small
                        && (self.now.mode == Mode::Initializer || is_check || is_known || arguments.iter().any(tells))
            }
            Some(Target::Object(object)) if self.is_constant(object) => is_small,
            Some(Target::Object(object)) => {
                let is_container =
                    || classes.in_jdk(method.class) && Convention::Container.applies_to(classes, method.class);
                let is_new = method.name == "<init>";
                self.is_watched(state, object)
                    || is_small && (is_new || arguments.len() == 1 || !is_container())
                    || is_lavish
                        && !is_container()
                        && (self.path_of(object).is_some() && depth < 5 || is_new && depth < 3)
            }
            // A question to what may be a helper shows refinement that the helper is worth telling apart.
            Some(_) => {
                let path =
                    receiver.and_then(|it| it.path()).map(|it| it.0).filter(|&it| self.paths.own_field(it).is_some());
                body.shape.size <= TINY
                    && method.descriptor == "()Z"
                    && path.is_some_and(|it| !self.fact(it).0.helpers.is_empty())
            }
        }
    }

    /// Whether a method may give the object that the run is there to make, or is one of its constructors.
    fn is_making(&self, method: MethodRef) -> bool {
        let Mode::Making(wanted) = self.now.mode else { return false };
        let is_below = |sub: Name, ty: Name| ty != object_class() && self.classes.is_subtype(sub, ty) == Some(true);
        match method.result() {
            Some(Type::Reference(ty)) => is_below(ty, wanted),
            _ => method.name == "<init>" && is_below(self.class, method.class),
        }
    }

    /// Whether a method on the subject may test or change its state, or answer a question about it.
    fn matters(&mut self, method: MethodRef) -> bool {
        let effects = self.effects.of(Way::Call(method));
        effects.has_guard || effects.may_change() || method.result() == Some(Type::Boolean)
    }

    /// Whether a method stores to a tracked field within a few more calls, as do all that are running.
    fn is_near_a_store(&mut self, method: MethodRef) -> bool {
        let depth = self.now.stack.len().min(1);
        self.now.stack.last().is_none_or(|it| it.account.is_needed)
            && self.nearest_store(method).is_some_and(|it| it + depth <= NEAR)
    }

    /// How many calls lead from a method to a store to a tracked field.
    fn nearest_store(&mut self, method: MethodRef) -> Option<usize> {
        if self.watched.is_empty() || !self.effects.is_acquainted(method.class) {
            return None;
        }
        let effects = self.effects.of(Way::Call(method));
        let is_watched =
            |field| self.paths.find(Path::Slot(ROOT, Slot::Field(field))).is_some_and(|it| self.watched.contains(&it));
        effects.writes.iter().filter(|it| is_watched(*it.0)).map(|it| it.1.distance).min()
    }

    /// Whether an object is a helper with a tracked path, or is being made to be one.
    fn is_watched(&self, state: &State, object: ObjectId) -> bool {
        let class = self.class_of(object);
        let holds = |&path: &_| match self.paths[path] {
            Path::Slot(parent, Slot::Field(field)) if parent != ROOT => match self.path_of(object) {
                Some(own) => own == parent,
                None => class.is_some_and(|it| self.classes.is_subtype(it, field.class) == Some(true)),
            },
            _ => false,
        };
        state.object(object).is_none_or(|it| !it.is_leaked) && self.watched.iter().any(holds)
    }
}
