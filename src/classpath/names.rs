//! Names, types and member references, as class files spell them.

/// An interned string. Class names are in the JVM's internal form: `java/util/ArrayList$Itr`.
/// An array class is named by its descriptor: `[Ljava/lang/Object;`.
pub(crate) type Name = ustr::Ustr;

/// The type of a field, parameter or result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Type {
    Boolean,
    Byte,
    Char,
    Short,
    Int,
    Long,
    Float,
    Double,
    /// A class, interface or array class.
    Reference(Name),
}

/// A field. In an instruction `class` is the static type of the receiver; once resolved, it is
/// the class that declares the field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FieldRef {
    pub(crate) class: Name,
    pub(crate) name: Name,
    pub(crate) ty: Type,
}

/// A method. In an instruction `class` is the static type of the receiver; once resolved, it is
/// the class that declares the method.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct MethodRef {
    pub(crate) class: Name,
    pub(crate) name: Name,
    /// A well-formed method descriptor: `(ILjava/lang/Object;)V`.
    pub(crate) descriptor: Name,
}
