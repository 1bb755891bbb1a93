//! Whether a call can refuse to do its work, as far as the shape of its code tells.
//!
//! A method *raises* if it, or code that it calls, throws an exception on purpose that is neither an `Error` nor a
//! complaint about a `null` or illegal argument. No condition is looked at, so the answer errs towards `true`.

use jdpi_support::graph::BottomUp;

use super::{Cfa, Cfas, Statement, Terminator};
use crate::classpath::{ClassPath, Method, MethodRef, Name, Type, object_class, package_of};

const THROWABLE: &str = "java/lang/Throwable";
const NOT_ABOUT_STATE: [&str; 3] =
    ["java/lang/Error", "java/lang/NullPointerException", "java/lang/IllegalArgumentException"];

pub struct Raises<'a> {
    classes: &'a ClassPath,
    cfas: &'a Cfas<'a>,
    known: BottomUp<MethodRef, bool>,
}

impl<'a> Raises<'a> {
    pub fn new(classes: &'a ClassPath, cfas: &'a Cfas<'a>) -> Raises<'a> {
        Raises { classes, cfas, known: BottomUp::default() }
    }

    /// Whether a call raises on a receiver of exactly the method's class. Abstract and native code may.
    pub fn call(&self, call: MethodRef) -> bool {
        *self.known.get(call, |call| match self.classes.resolve_method(call).map(|it| (it, self.cfas.get(it))) {
            Some((_, Ok(cfa))) => (self.throws(cfa), self.callees(call.class, cfa).collect()),
            Some((method, Err(_))) => (!has_no_state(method), Vec::new()),
            None => (true, Vec::new()),
        })
    }

    fn throws(&self, cfa: &Cfa) -> bool {
        let obtained = cfa.blocks.values().flat_map(|block| &block.statements).filter_map(|it| match it.op {
            Statement::New { class, .. } | Statement::CheckCast { class, .. } => Some(Type::Reference(class)),
            Statement::GetField { field, .. } | Statement::GetStatic { field, .. } => Some(field.ty),
            Statement::Invoke { method, .. } => method.result(),
            _ => None,
        });
        let is_refusal = |ty| {
            matches!(ty, Type::Reference(class)
                if self.is_a(class, THROWABLE) && !NOT_ABOUT_STATE.iter().any(|other| self.is_a(class, other)))
        };
        cfa.blocks.values().any(|block| matches!(block.terminator.op, Terminator::Throw(_))) && { obtained }
            .any(is_refusal)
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
