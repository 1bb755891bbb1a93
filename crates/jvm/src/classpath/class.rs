//! A parsed class and its members.

use classfile_parser::attribute_info::AttributeInfo;

use super::pool::Pool;
use super::{FieldRef, Malformed, MethodRef, Name};

/// The access flags of a class, field or method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Flags(pub u16);

macro_rules! flags {
    ($($test:ident = $bit:literal,)*) => {
        impl Flags {
            $(pub fn $test(self) -> bool { self.0 & $bit != 0 })*
        }
    };
}

flags! {
    is_public = 0x0001,
    is_private = 0x0002,
    is_protected = 0x0004,
    is_static = 0x0008,
    is_final = 0x0010,
    is_varargs = 0x0080,
    is_volatile = 0x0040,
    is_native = 0x0100,
    is_interface = 0x0200,
    is_abstract = 0x0400,
    is_synthetic = 0x1000,
    is_enum = 0x4000,
}

#[derive(Debug)]
pub struct Class {
    pub name: Name,
    /// The flags that the JVM enforces. To it, a nested class is public or package-private.
    pub flags: Flags,
    /// For a nested class, the flags that it has in the source.
    pub inner_flags: Option<Flags>,
    /// `None` for `Object` only.
    pub superclass: Option<Name>,
    pub interfaces: Vec<Name>,
    pub fields: Vec<Field>,
    pub methods: Vec<Method>,
    /// The class whose private members this one shares, if it is another.
    pub nest_host: Option<Name>,
    pub source_file: Option<Name>,
    /// The major version of the class file: 45 for Java 1.1, 69 for Java 25.
    pub(crate) version: u16,
    /// Other crates read it in [parts](super::Part).
    pub(crate) pool: Pool,
    pub(crate) is_input: bool,
    /// The attributes that say how it was written, which are decoded on demand.
    pub(super) metadata: Vec<AttributeInfo>,
}

#[derive(Debug)]
pub struct Field {
    pub reference: FieldRef,
    pub flags: Flags,
    /// The `ConstantValue` of a static field of integral or boolean type.
    pub constant: Option<i64>,
}

#[derive(Debug)]
pub struct Method {
    pub reference: MethodRef,
    pub flags: Flags,
    /// Among the methods of its class.
    pub(super) position: u16,
    pub(super) is_input: bool,
    /// The `Code` attribute, which is decoded on demand.
    pub(super) code: Option<Vec<u8>>,
    pub(super) metadata: Vec<AttributeInfo>,
}

impl Class {
    pub fn parse(bytes: Vec<u8>) -> Result<Class, Malformed> {
        super::parse::parse(bytes)
    }

    /// Whether it is declared public. A nested class's own flags do not tell.
    pub fn is_public(&self) -> bool {
        self.inner_flags.unwrap_or(self.flags).is_public()
    }

    /// The method that this class itself declares.
    pub fn method(&self, name: Name, descriptor: Name) -> Option<&Method> {
        self.methods.iter().find(|method| method.reference.name == name && method.reference.descriptor == descriptor)
    }
}

impl Method {
    pub fn has_code(&self) -> bool {
        self.code.is_some()
    }
}
