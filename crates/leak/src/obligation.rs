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

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Owing {
    /// The call makes the object, and opens a resource for it.
    Made,
    /// The same, and closing an object of this type, which the call is made on or gets, closes it too.
    Child(Name),
    /// The call opens a resource for its receiver.
    Opened,
    /// The object takes over an argument of this type. It owes what that does, and closes it.
    Wrapping(Name),
}

impl Resources<'_> {
    /// `class` is the one through which the method is called.
    pub fn obligation(&self, class: Name, method: &Method) -> Option<Obligation> {
        let (reference, depth) = (method.reference, &Depth::full());
        let is_constructor = reference.name == "<init>";
        let dispatch =
            if is_constructor || method.flags.is_static() { Call::of(method).dispatch } else { Dispatch::Virtual };
        let call = Call { dispatch, method: MethodRef { class, ..reference }, ..Call::of(method) };
        let owed = |ty: Name, owing| Some(Obligation { method: call.method, ty, closer: self.closer(ty)?, owing });
        let (made, recipient, call) = match is_constructor {
            true => (Some(class), Recipient::Operand(0), Call { receiver: Some(class), ..call }),
            false => (reference.result().and_then(class_of), Recipient::Result, call),
        };
        if let Some(ty) = made.filter(|&ty| self.may_hold(ty)) {
            if let Some(opening) = self.opening(call, recipient, depth) {
                return owed(ty, opening.parent.and_then(|at| call.operand(at)).map_or(Owing::Made, Owing::Child));
            }
            let arguments = (0..reference.parameters().len()).map(|at| at + usize::from(call.has_receiver()));
            let mut arguments =
                arguments.filter_map(|at| Some((at, call.operand(at).filter(|&it| self.is_closeable(it))?)));
            let is_taken = |&(at, _): &(usize, Name)| {
                let usage = self.usage_in_call(call, at, depth).unwrap_or_default();
                let tie = if is_constructor {
                    usage.holders.iter().filter(|it| it.0 == 0).map(|it| it.1).max()
                } else {
                    usage.result
                };
                matches!(tie, Some(Tie::Owner | Tie::Agent))
                    && (!is_constructor || self.closes_what_it_holds(ty, depth))
            };
            if let Some((_, argument)) = arguments.find(is_taken).filter(|_| self.is_closeable(ty)) {
                return owed(ty, Owing::Wrapping(argument));
            }
        }
        let is_opened = call.has_receiver()
            && !is_constructor
            && self.may_hold(class)
            && self.opening(call, Recipient::Operand(0), depth).is_some();
        is_opened.then(|| owed(class, Owing::Opened))?
    }

    /// Whether the `close()` of just this class may close something in its fields.
    pub(crate) fn closes_what_it_holds(&self, class: Name, depth: &Depth) -> bool {
        self.close_of(class).is_none_or(|close| {
            let usage = self.usage(close, 0, Some(class), depth);
            usage.closes_part || usage.closes || usage.escapes
        })
    }
}
