//! Whether a call can refuse to do its work, as far as the shape of its code tells.
//!
//! A method *raises* if it, or code that it calls, throws an exception on purpose that is neither an `Error` nor a
//! complaint about a `null` or illegal argument. No condition is looked at, so the answer errs towards `true`.

use jdpi_support::graph::{BottomUp, Join};

use super::{Cfa, Cfas, Statement, Terminator};
use crate::classpath::{ClassPath, Method, MethodRef, Name, Type, object_class, package_of};
use crate::conventions::{Convention, checks_index};

const THROWABLE: &str = "java/lang/Throwable";
const NOT_ABOUT_STATE: [&str; 3] =
    ["java/lang/Error", "java/lang/NullPointerException", "java/lang/IllegalArgumentException"];

/// The gravest reason for which a call may be refused.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Refusal {
    Never,
    /// An index that is out of bounds, which may be the fault of the argument or of the state.
    Index,
    State,
}

impl Join for Refusal {
    fn join(&mut self, other: &Refusal) {
        *self = (*self).max(*other);
    }

    fn is_top(&self) -> bool {
        *self == Refusal::State
    }
}

pub struct Raises<'a> {
    classes: &'a ClassPath,
    cfas: &'a Cfas<'a>,
    known: BottomUp<MethodRef, Refusal>,
}

impl<'a> Raises<'a> {
    pub fn new(classes: &'a ClassPath, cfas: &'a Cfas<'a>) -> Raises<'a> {
        Raises { classes, cfas, known: BottomUp::default() }
    }

    /// How a call may be refused by a receiver of exactly the method's class. Abstract and native code may refuse anything.
    pub fn refusal(&self, call: MethodRef) -> Refusal {
        *self.known.get(call, |call| match self.classes.resolve_method(call).map(|it| (it, self.cfas.get(it))) {
            _ if checks_index(self.classes, call) => (Refusal::Index, Vec::new()),
            Some((_, Ok(cfa))) => (self.throws(cfa), self.callees(call.class, cfa).collect()),
            Some((method, Err(_))) if has_no_state(method) => (Refusal::Never, Vec::new()),
            _ => (Refusal::State, Vec::new()),
        })
    }

    pub fn call(&self, call: MethodRef) -> bool {
        self.refusal(call) != Refusal::Never
    }

    fn throws(&self, cfa: &Cfa) -> Refusal {
        let obtained = cfa.blocks.values().flat_map(|block| &block.statements).filter_map(|it| match it.op {
            Statement::New { class, .. } | Statement::CheckCast { class, .. } => Some(Type::Reference(class)),
            Statement::GetField { field, .. } | Statement::GetStatic { field, .. } => Some(field.ty),
            Statement::Invoke { method, .. } => method.result(),
            _ => None,
        });
        let refusal = |ty| match ty {
            Type::Reference(class) if self.is_a(class, THROWABLE) => match () {
                () if NOT_ABOUT_STATE.iter().any(|other| self.is_a(class, other)) => Refusal::Never,
                () if Convention::BadArgument.applies_to(self.classes, class) => Refusal::Index,
                () => Refusal::State,
            },
            _ => Refusal::Never,
        };
        let throws = cfa.blocks.values().any(|block| matches!(block.terminator.op, Terminator::Throw(_)));
        obtained.filter(|_| throws).map(refusal).max().unwrap_or(Refusal::Never)
    }

    /// The calls in the code of an object of class `own`, but for those that make messages and exceptions, or compare.
    fn callees(&self, own: Name, cfa: &Cfa) -> impl Iterator<Item = MethodRef> {
        let object = self.classes.class(object_class()).ok();
        let is_incidental = move |callee: MethodRef| {
            let is_value = package_of(callee.class) == "java/lang"
                && self.classes.class(callee.class).is_ok_and(|class| class.flags.is_final());
            is_value
                || self.is_a(callee.class, THROWABLE)
                || callee.name != "<init>"
                    && object.is_some_and(|it| it.method(callee.name, callee.descriptor).is_some())
        };
        cfa.calls()
            .filter(move |&(_, callee)| !is_incidental(callee))
            .map(move |(dispatch, callee)| self.cfas.as_called_by(own, dispatch, callee))
    }

    fn is_a(&self, class: Name, ty: &str) -> bool {
        self.classes.is_subtype(class, ty.into()) == Some(true)
    }
}

fn has_no_state(native: &Method) -> bool {
    native.flags.is_static() || native.reference.class == object_class()
}
