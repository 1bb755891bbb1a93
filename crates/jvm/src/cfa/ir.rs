//! The register form of a method.
//!
//! Every local variable and operand-stack slot is a register, and a `long` or `double` takes one.
//! Registers are not in SSA form: one may hold values of different kinds at different places.

use cranelift_entity::{PrimaryMap, entity_impl};
use serde::{Deserialize, Serialize};

use crate::classpath::{FieldRef, MethodRef, Name, Type};

/// A local variable or an operand-stack slot.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
pub struct Reg(u32);
entity_impl!(Reg, "r");

/// A basic block.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
pub struct Block(u32);
entity_impl!(Block, "b");

/// The control-flow automaton of one method.
#[derive(Debug, Serialize)]
pub struct Cfa {
    /// The reachable blocks, in reverse postorder. The first is the entry and has no predecessor.
    pub blocks: PrimaryMap<Block, BlockData>,
    /// Where the arguments arrive, the receiver first.
    pub parameters: Vec<Reg>,
    pub register_count: usize,
}

#[derive(Debug, Serialize)]
pub struct BlockData {
    pub statements: Vec<Located<Statement>>,
    pub terminator: Located<Terminator>,
    /// Where an exception from any statement, or from the terminator, goes. The first match wins.
    /// A statement that throws has not written its destination.
    pub handlers: Vec<Handler>,
}

/// An operation and where it came from.
#[derive(Debug, Serialize)]
pub struct Located<T> {
    pub op: T,
    /// The offset of the bytecode instruction.
    pub offset: u32,
    /// It is left out of digests, so an edit does not change those of the methods below it.
    #[serde(skip)]
    pub line: Option<u32>,
}

/// An exception edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Handler {
    /// `None` catches everything.
    pub catches: Option<Name>,
    /// The register that holds the exception on arrival.
    pub exception: Reg,
    pub target: Block,
}

/// The JVM's computational types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
pub enum Kind {
    Int,
    Long,
    Float,
    Double,
    Reference,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub enum Constant {
    Null,
    Int(i32),
    Long(i64),
    Float(f32),
    Double(f64),
    /// Two literals have the same name exactly when they are the same string.
    String(Name),
    Class(Name),
    /// A method type, a method handle or a dynamically computed constant, of this type.
    Linked(Type),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Shl,
    Shr,
    UnsignedShr,
    And,
    Or,
    Xor,
    /// `lcmp`, `fcmpl` and `dcmpl`: -1, 0 or 1, and -1 for NaN.
    CompareLow,
    /// `fcmpg` and `dcmpg`: 1 for NaN.
    CompareHigh,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Dispatch {
    Static,
    /// A constructor, a private method or a `super` call.
    Special,
    Virtual,
    Interface,
}

/// A function object made by `LambdaMetafactory`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Lambda {
    /// The functional interface, then any marker interfaces.
    pub interfaces: Vec<Name>,
    /// The name of the interface method.
    pub method: Name,
    /// Its erased descriptor, then those of any bridges.
    pub descriptors: Vec<Name>,
    /// What a call runs, given the captured values and then the call's arguments, boxed or unboxed
    /// as needed. A target named `<init>` is a constructor reference.
    pub target: MethodRef,
    pub dispatch: Dispatch,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub enum Statement {
    Constant {
        to: Reg,
        value: Constant,
    },
    Copy {
        to: Reg,
        from: Reg,
    },
    Negate {
        to: Reg,
        kind: Kind,
        operand: Reg,
    },
    /// `kind` is that of the left operand.
    Binary {
        to: Reg,
        op: BinaryOp,
        kind: Kind,
        left: Reg,
        right: Reg,
    },
    Convert {
        to: Reg,
        from: Kind,
        into: Type,
        operand: Reg,
    },
    New {
        to: Reg,
        class: Name,
    },
    /// `class` is the array class; there is one length for each dimension that is allocated.
    NewArray {
        to: Reg,
        class: Name,
        lengths: Vec<Reg>,
    },
    ArrayLength {
        to: Reg,
        array: Reg,
    },
    /// `element` is `Byte` for both byte and boolean arrays, and `Object` for all references.
    ArrayLoad {
        to: Reg,
        element: Type,
        array: Reg,
        index: Reg,
    },
    ArrayStore {
        element: Type,
        array: Reg,
        index: Reg,
        value: Reg,
    },
    GetField {
        to: Reg,
        object: Reg,
        field: FieldRef,
    },
    PutField {
        object: Reg,
        field: FieldRef,
        value: Reg,
    },
    GetStatic {
        to: Reg,
        field: FieldRef,
    },
    PutStatic {
        field: FieldRef,
        value: Reg,
    },
    CheckCast {
        object: Reg,
        class: Name,
    },
    InstanceOf {
        to: Reg,
        object: Reg,
        class: Name,
    },
    MonitorEnter {
        object: Reg,
    },
    MonitorExit {
        object: Reg,
    },
    /// The receiver, if any, is the first argument.
    Invoke {
        to: Option<Reg>,
        dispatch: Dispatch,
        method: MethodRef,
        arguments: Vec<Reg>,
    },
    Lambda {
        to: Reg,
        lambda: Box<Lambda>,
        captures: Vec<Reg>,
    },
    /// String concatenation, which calls `toString` on each operand that is an object.
    Concat {
        to: Reg,
        operands: Vec<(Reg, Type)>,
    },
    /// Any other `invokedynamic`. `site` has the bootstrap method's class, and the call site's name
    /// and descriptor.
    Dynamic {
        to: Option<Reg>,
        site: MethodRef,
        arguments: Vec<Reg>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Ge,
    Gt,
    Le,
}

impl Comparison {
    pub fn negated(self) -> Comparison {
        match self {
            Comparison::Eq => Comparison::Ne,
            Comparison::Ne => Comparison::Eq,
            Comparison::Lt => Comparison::Ge,
            Comparison::Ge => Comparison::Lt,
            Comparison::Gt => Comparison::Le,
            Comparison::Le => Comparison::Gt,
        }
    }

    /// The same with its operands swapped.
    pub fn mirrored(self) -> Comparison {
        match self {
            Comparison::Lt => Comparison::Gt,
            Comparison::Gt => Comparison::Lt,
            Comparison::Le => Comparison::Ge,
            Comparison::Ge => Comparison::Le,
            symmetric => symmetric,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub enum Terminator {
    Goto(Block),
    /// Compares ints or references. Without `right`, compares with zero or `null`.
    If {
        comparison: Comparison,
        kind: Kind,
        left: Reg,
        right: Option<Reg>,
        then: Block,
        otherwise: Block,
    },
    Switch {
        key: Reg,
        cases: Vec<(i32, Block)>,
        default: Block,
    },
    Return(Option<Reg>),
    Throw(Reg),
}
