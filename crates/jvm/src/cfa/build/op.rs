//! Stack operations: bytecode without its short forms, with constants and jump targets looked up.

use crate::cfa::{BinaryOp, Comparison, Constant, Dispatch, Kind, Lambda};
use crate::classpath::{FieldRef, MethodRef, Name, Type};

/// The position of an operation in its method. It is not an offset in bytes.
pub(super) type Position = usize;

pub(super) enum Op {
    Straight(Straight),
    Jump(Jump),
}

/// An operation after which the next one runs.
pub(super) enum Straight {
    Nop,
    Constant(Constant),
    Load(Kind, u16),
    Store(Kind, u16),
    Increment(u16, i32),
    Pop {
        words: usize,
    },
    /// Copies the top `words` to beneath the `depth` words under them.
    Dup {
        words: usize,
        depth: usize,
    },
    Swap,
    Negate(Kind),
    Binary(BinaryOp, Kind),
    Convert(Kind, Type),
    New(Name),
    NewArray {
        class: Name,
        dimensions: usize,
    },
    ArrayLength,
    ArrayLoad(Type),
    ArrayStore(Type),
    GetField(FieldRef),
    PutField(FieldRef),
    GetStatic(FieldRef),
    PutStatic(FieldRef),
    CheckCast(Name),
    InstanceOf(Name),
    MonitorEnter,
    MonitorExit,
    Invoke(Dispatch, MethodRef),
    /// An `invokedynamic`, with the call site's signature.
    Dynamic(Linkage, MethodRef),
}

/// What a bootstrap method makes of its call site.
pub(super) enum Linkage {
    Lambda(Box<Lambda>),
    Concat,
    Unknown,
}

/// An operation that ends a block.
pub(super) enum Jump {
    Goto(Position),
    If { comparison: Comparison, kind: Kind, has_right: bool, target: Position },
    Switch { cases: Vec<(i32, Position)>, default: Position },
    Jsr(Position),
    Ret(u16),
    Return(Option<Kind>),
    Throw,
}

impl Jump {
    /// The positions that the operation names.
    pub(super) fn targets(&self) -> Vec<Position> {
        match *self {
            Jump::Goto(target) | Jump::If { target, .. } | Jump::Jsr(target) => vec![target],
            Jump::Switch { ref cases, default } => cases.iter().map(|case| case.1).chain([default]).collect(),
            Jump::Ret(_) | Jump::Return(_) | Jump::Throw => Vec::new(),
        }
    }
}
