//! What is known of a value: what it may be, which part of the state it is, and what it was worked out from.

use cranelift_entity::entity_impl;
use jdpi_jvm::classpath::Type;

use crate::path::PathId;
use crate::range::Range;

/// One object. Its [`Site`](crate::machine::Site) says which.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct ObjectId(u32);
entity_impl!(ObjectId, "object");

/// The [ways](crate::effects::Way) in which code that gets hold of an object can change the subject, one to a bit.
pub(crate) type Ways = u64;

/// The way through a helper of the subject that has been handed out.
pub(crate) const HELPERS: Ways = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Value {
    pub(crate) content: Content,
    /// Values with the same number, unless that is 0, are copies. A test of one is a test of all.
    pub(crate) number: u32,
    pub(crate) alias: Alias,
    pub(crate) sources: Sources,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Content {
    /// Floating-point numbers are [`Range::ANY`].
    Number(Range),
    Reference {
        may_be_null: bool,
        target: Target,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Target {
    Nothing,
    Object(ObjectId),
    Unknown(Ways),
}

/// What a value equals, in terms of the state before the call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Alias {
    None,
    /// What the path held, plus a constant.
    Path(PathId, i32),
    /// The declared parameter at this position.
    Argument(u8),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Sources {
    /// Whether it depends on the subject's state, and on which path if there is just one.
    pub(crate) state: bool,
    pub(crate) path: Option<PathId>,
    /// Whether it depends on an argument or on code that is not followed.
    pub(crate) outside: bool,
    /// Whether it is the outcome of a test that could have gone either way.
    pub(crate) is_undecided: bool,
    /// Whether arithmetic gave it, so that it may be one of an endless series.
    pub(crate) is_computed: bool,
    /// Whether it is some of the bits of a number.
    pub(crate) is_masked: bool,
}

impl Content {
    pub(crate) const NULL: Content = Content::Reference { may_be_null: true, target: Target::Nothing };

    pub(crate) fn any(ty: Type, ways: Ways) -> Content {
        match ty {
            Type::Reference(_) => Content::Reference { may_be_null: true, target: Target::Unknown(ways) },
            _ => Content::Number(Range::of(ty)),
        }
    }

    pub(crate) fn zero(ty: Type) -> Content {
        match ty {
            Type::Reference(_) => Content::NULL,
            Type::Float | Type::Double => Content::Number(Range::ANY),
            _ => Content::Number(Range::exactly(0)),
        }
    }

    pub(crate) fn present(target: Target) -> Content {
        Content::Reference { may_be_null: false, target }
    }

    pub(crate) fn range(self) -> Range {
        if let Content::Number(range) = self { range } else { Range::ANY }
    }

    /// Whether it may be `null`, and what else. A lambda's number may be boxed on its way.
    pub(crate) fn reference(self) -> (bool, Target) {
        match self {
            Content::Reference { may_be_null, target } => (may_be_null, target),
            Content::Number(_) => (true, Target::Unknown(0)),
        }
    }

    /// What holds of a value of which both hold. If nothing can, it is the other.
    pub(crate) fn narrowed(self, other: Content) -> Content {
        match (self, other) {
            (Content::Number(own), Content::Number(range)) => Content::Number(own.meet(range).unwrap_or(range)),
            (Content::Reference { may_be_null: own, target: kept }, Content::Reference { may_be_null, target }) => {
                let target =
                    if matches!(target, Target::Unknown(_)) && kept != Target::Nothing { kept } else { target };
                Content::Reference { may_be_null: may_be_null && (own || target == Target::Nothing), target }
            }
            _ => self,
        }
    }
}

impl Value {
    /// What a register holds that is not read again.
    pub(crate) const DEAD: Value = Value::new(Content::Number(Range::ANY), Sources::NONE);

    pub(crate) const fn new(content: Content, sources: Sources) -> Value {
        Value { content, number: 0, alias: Alias::None, sources }
    }

    pub(crate) fn constant(number: i64) -> Value {
        Value::new(Content::Number(Range::exactly(number)), Sources::NONE)
    }

    pub(crate) fn of(object: ObjectId) -> Value {
        Value::new(Content::present(Target::Object(object)), Sources::NONE)
    }

    pub(crate) fn unknown(ty: Type) -> Value {
        Value::new(Content::any(ty, 0), Sources::OUTSIDE)
    }

    pub(crate) fn range(self) -> Range {
        self.content.range()
    }

    pub(crate) fn target(self) -> Target {
        self.content.reference().1
    }

    pub(crate) fn object(self) -> Option<ObjectId> {
        if let Target::Object(object) = self.target() { Some(object) } else { None }
    }

    pub(crate) fn path(self) -> Option<(PathId, i64)> {
        if let Alias::Path(path, offset) = self.alias { Some((path, offset.into())) } else { None }
    }
}

impl Sources {
    pub(crate) const NONE: Sources =
        Sources { state: false, path: None, outside: false, is_undecided: false, is_computed: false, is_masked: false };
    pub(crate) const OUTSIDE: Sources = Sources { outside: true, ..Sources::NONE };
    pub(crate) const STATE: Sources = Sources { state: true, ..Sources::NONE };

    pub(crate) fn of(path: PathId) -> Sources {
        Sources { path: Some(path), ..Sources::STATE }
    }

    pub(crate) fn and(self, other: Sources) -> Sources {
        Sources {
            state: self.state || other.state,
            path: match (self.state, other.state) {
                (true, true) => self.path.filter(|_| self.path == other.path),
                _ => self.path.or(other.path),
            },
            outside: self.outside || other.outside,
            is_undecided: self.is_undecided || other.is_undecided,
            is_computed: self.is_computed || other.is_computed,
            is_masked: self.is_masked || other.is_masked,
        }
    }

    pub(crate) fn is_state_alone(self) -> bool {
        self.state && !self.outside
    }
}
