//! What a library's method asks of its callers.

use jdpi_jvm::cfa::Dispatch;
use jdpi_jvm::classpath::{Method, MethodRef, Name};

use crate::Resources;
use crate::depth::Depth;
use crate::kinds::class_of;
use crate::opening::Recipient;
use crate::targets::Call;
use crate::trace::Tie;

/// A call gives an object that its caller must close.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Obligation {
    pub method: MethodRef,
    /// The type of the object, and the method that closes it.
    pub ty: Name,
    pub closer: Name,
    pub owing: Owing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Owing {
    /// The call makes the object, and opens a resource for it.
    Made,
    /// The same, and closing an object of this type, which the call is made on or gets, closes it too.
    Child(Name),
    /// The call opens a resource for its receiver.
    Opened,
    /// The object takes over an argument. It owes what that does, and closes it.
    Wrapping,
}

impl Resources<'_> {
    pub fn obligation(&self, method: &Method) -> Option<Obligation> {
        let (own, depth) = (Call::of(method), &Depth::full());
        let (MethodRef { class, name, .. }, has_receiver) = (own.method, own.has_receiver());
        let (call, made, recipient) = match (name == "<init>", own.method.result().and_then(class_of)) {
            (true, _) => (Call { receiver: Some(class), ..own }, Some(class), Recipient::Operand(0)),
            (_, result) if has_receiver => (Call { dispatch: Dispatch::Virtual, ..own }, result, Recipient::Result),
            (_, result) => (own, result, Recipient::Result),
        };
        let of_product = |ty: Name| {
            let owing = match self.opening(call, recipient, depth) {
                Some(opening) => opening.parent.and_then(|at| call.operand(at)).map_or(Owing::Made, Owing::Child),
                None => (self.is_closeable(ty) && self.wraps(call, depth)).then_some(Owing::Wrapping)?,
            };
            Some((ty, owing))
        };
        let of_receiver = || {
            let may_open = has_receiver && recipient == Recipient::Result && self.may_hold(class);
            may_open.then(|| self.opening(call, Recipient::Operand(0), depth))?.map(|_| (class, Owing::Opened))
        };
        let (ty, owing) = made.filter(|&ty| self.may_hold(ty)).and_then(of_product).or_else(of_receiver)?;
        Some(Obligation { method: call.method, ty, closer: self.closer(ty)?, owing })
    }

    /// Whether closing what a call makes closes one of its arguments.
    fn wraps(&self, call: Call, depth: &Depth) -> bool {
        let arguments = (0..call.method.parameters().len()).map(|at| at + usize::from(call.has_receiver()));
        let closeable = arguments.filter(|&at| call.operand(at).is_some_and(|it| self.is_closeable(it)));
        closeable.filter_map(|at| self.usage_in_call(call, at, depth)).any(|usage| match call.receiver {
            Some(class) => usage.holders.contains(&(0, Tie::Owner)) && self.closes_what_it_holds(class, depth),
            None => usage.result == Some(Tie::Owner),
        })
    }

    /// Whether the `close()` of just this class may close something in its fields.
    pub(crate) fn closes_what_it_holds(&self, class: Name, depth: &Depth) -> bool {
        self.close_of(class).is_none_or(|close| {
            let usage = self.usage(close, 0, Some(class), depth);
            usage.may_close() || usage.escapes
        })
    }
}
