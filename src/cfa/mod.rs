//! Control-flow automata: bytecode in register form, with exception edges and source lines.

mod ir;

pub(crate) use ir::*;
