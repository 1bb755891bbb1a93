//! The names of a method's local variables, which `javac -g` records.
//!
//! The JVM runs a method whatever the table holds, so a damaged one counts as far as it can be read.

use std::ops::Range;

use classfile_parser::attribute_info::code_attribute_parser;

use super::parse::{is_named, table};
use super::{ClassPath, Method, Name};

#[derive(Default)]
pub struct Locals {
    /// How many slots there are, with or without names. They are the first registers of the method's CFA.
    pub slots: usize,
    /// A slot, the offsets at which it holds a variable, and that variable's name.
    scopes: Vec<(usize, Range<u32>, Name)>,
}

impl Locals {
    /// The variable that the instruction at `offset` finds in a slot.
    pub fn name(&self, slot: usize, offset: u32) -> Option<Name> {
        self.scopes.iter().find(|(own, scope, _)| *own == slot && scope.contains(&offset)).map(|&(.., name)| name)
    }
}

impl ClassPath {
    pub fn locals(&self, method: &Method) -> Locals {
        let code = method.code.as_ref().and_then(|bytes| code_attribute_parser(bytes).ok());
        let Some(((_, code), class)) = code.zip(self.class(method.reference.class).ok()) else {
            return Locals::default();
        };
        let tables = code.attributes.iter().filter(|it| is_named(&class.pool, it, "LocalVariableTable"));
        let scopes = tables.flat_map(|it| table(&it.info)).filter_map(|[start, length, name, _, slot]| {
            let scope = u32::from(start)..u32::from(start) + u32::from(length);
            Some((slot.into(), scope, class.pool.name(name).ok()?))
        });
        Locals { slots: code.max_locals.into(), scopes: scopes.collect() }
    }
}
