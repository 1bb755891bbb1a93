//! What a type says about resources.

use jdpi_jvm::classpath::{Method, MethodRef, Name, Type, object_class};
use jdpi_jvm::conventions::Convention;
use jdpi_jvm::name;

use crate::depth::Depth;
use crate::{Resources, model};

const CLOSE: &str = "close";

/// How many fields may lie between an object and a closeable one that it holds.
const MAX_NESTING: u8 = 2;

pub(crate) fn is_close(method: MethodRef) -> bool {
    method.name == CLOSE && method.descriptor.starts_with("()")
}

/// What an open resource answers, if this is one of the usual tests for that.
pub(crate) fn answer_when_open(method: MethodRef) -> Option<bool> {
    match method.name.as_str() {
        _ if method.descriptor != "()Z" => None,
        "isClosed" => Some(false),
        "isOpen" | "isConnected" => Some(true),
        _ => None,
    }
}

pub(crate) fn class_of(ty: Type) -> Option<Name> {
    if let Type::Reference(class) = ty { Some(class) } else { None }
}

impl<'a> Resources<'a> {
    pub(crate) fn close_of(&self, class: Name) -> Option<&'a Method> {
        let close = self.classes.resolve_method(MethodRef { class, name: CLOSE.into(), descriptor: "()V".into() });
        close.filter(|it| it.flags.is_public() && !it.flags.is_static())
    }

    /// Whether it has a public `close()`, as each `AutoCloseable` does.
    pub(crate) fn is_closeable(&self, ty: Name) -> bool {
        *self.closeable.get(ty, || self.close_of(ty).is_some())
    }

    pub(crate) fn is_auto_closeable(&self, ty: Name) -> bool {
        self.classes.is_subtype(ty, name!("java/lang/AutoCloseable")) == Some(true)
    }

    /// Whether its objects can be closed, or have a field that leads to such an object.
    pub(crate) fn may_hold(&self, ty: Name) -> bool {
        self.holds_within(ty, MAX_NESTING)
    }

    fn holds_within(&self, ty: Name, nesting: u8) -> bool {
        let is_in_field = || {
            let classes = self.classes.lineage(ty).filter_map(|it| self.classes.class(it).ok());
            let fields = classes.flat_map(|it| &it.fields).filter(|it| !it.flags.is_static());
            fields.filter_map(|it| class_of(it.reference.ty)).any(|it| self.holds_within(it, nesting - 1))
        };
        *self.holding.get((ty, nesting), || {
            self.is_closeable(ty) || model::holds_descriptor(self.classes, ty) || nesting > 0 && is_in_field()
        })
    }

    /// The same, or whether the type is too general to tell.
    pub(crate) fn may_lead_on(&self, ty: Name) -> bool {
        let is_interface = || self.classes.class(ty).is_ok_and(|it| it.flags.is_interface());
        ty == object_class() || self.may_hold(ty) || is_interface() && !Convention::Holder.applies_to(self.classes, ty)
    }

    /// The method by which a caller closes an object of a type: `close`, or else one that closes what the object holds.
    pub(crate) fn closer(&self, ty: Name) -> Option<Name> {
        *self.closers.get(ty, || {
            let own = self.classes.lineage(ty).filter(|&it| !self.classes.in_jdk(it));
            let methods = own.filter_map(|it| self.classes.class(it).ok()).flat_map(|it| &it.methods);
            let is_offered = |it: &&Method| {
                !(it.flags.is_private() || it.flags.is_protected() || it.flags.is_static())
                    && it.reference.descriptor == "()V"
                    && it.reference.name != "<init>"
            };
            let closes = |it: &&Method| self.usage(it, 0, Some(ty), &Depth::full()).closes_part;
            let size = |it: &&Method| self.cfas.get(it).map_or(usize::MAX, |cfa| cfa.size());
            let other = || methods.filter(is_offered).filter(closes).min_by_key(size);
            self.close_of(ty).or_else(other).map(|it| it.reference.name)
        })
    }
}
