//! Names, types and member references, as class files spell them.

use std::cmp::Ordering;
use std::fmt;
use std::sync::LazyLock;

use itertools::Itertools;
use jdpi_support::memo::Memo;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// An interned string. Class names are in the JVM's internal form: `java/util/ArrayList$Itr`.
/// An array class is named by its descriptor: `[Ljava/lang/Object;`.
pub type Name = ustr::Ustr;

/// The type of a field, parameter or result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Type {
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct FieldRef {
    pub class: Name,
    pub name: Name,
    pub ty: Type,
}

/// A method. In an instruction `class` is the static type of the receiver; once resolved, it is
/// the class that declares the method.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct MethodRef {
    pub class: Name,
    pub name: Name,
    /// A well-formed method descriptor: `(ILjava/lang/Object;)V`.
    pub descriptor: Name,
}

impl Ord for FieldRef {
    fn cmp(&self, other: &Self) -> Ordering {
        order(self.class, other.class).then_with(|| order(self.name, other.name)).then_with(|| order(self.ty, other.ty))
    }
}

impl Ord for MethodRef {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_name = order(self.class, other.class).then_with(|| order(self.name, other.name));
        by_name.then_with(|| order(self.descriptor, other.descriptor))
    }
}

impl PartialOrd for FieldRef {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialOrd for MethodRef {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Equal names have one address, so only others need their text compared.
fn order<T: Ord>(a: T, b: T) -> Ordering {
    if a == b { Ordering::Equal } else { a.cmp(&b) }
}

struct Descriptor {
    parameters: Vec<Type>,
    result: Option<Type>,
}

/// The [`Name`] for a constant text. It is interned once, and not each time that it is needed.
#[macro_export]
macro_rules! name {
    ($text:expr) => {{
        static NAME: std::sync::LazyLock<$crate::classpath::Name> = std::sync::LazyLock::new(|| $text.into());
        *NAME
    }};
}

/// `java/lang/Object`.
pub fn object_class() -> Name {
    name!("java/lang/Object")
}

/// The name that `Class.getName` gives: `java.util.ArrayList$Itr`.
pub fn binary_name(class: Name) -> String {
    class.replace('/', ".")
}

/// The reverse of [`binary_name`].
pub fn internal_name(binary_name: &str) -> Name {
    Name::from(&binary_name.replace('.', "/"))
}

/// The package in internal form, `java/util`. The unnamed package is empty.
pub fn package_of(class: Name) -> &'static str {
    class.as_str().rsplit_once('/').map_or("", |(package, _)| package)
}

/// Whether a class is `outer`, or is named as one that is nested in it.
pub fn is_within(class: Name, outer: Name) -> bool {
    class.strip_prefix(outer.as_str()).is_some_and(|rest| rest.is_empty() || rest.starts_with('$'))
}

/// The type of `array[i]`, or `None` if this is no array class.
pub fn element_type(array_class: Name) -> Option<Type> {
    Type::parse(array_class.strip_prefix('[')?)
}

/// Whether this names a class or interface (JVMS 4.2.1). Such a name cannot climb out of a folder.
pub(super) fn is_class_name(name: &str) -> bool {
    let step = |previous, byte| match (previous, byte) {
        (b'/', b'/') | (_, b'.' | b';' | b'[') => None,
        _ => Some(byte),
    };
    name.bytes().try_fold(b'/', step).is_some_and(|last| last != b'/')
}

pub(super) fn is_method_descriptor(descriptor: &str) -> bool {
    let Some(mut rest) = descriptor.strip_prefix('(') else { return false };
    while let Some((_, tail)) = split_type(rest) {
        rest = tail;
    }
    rest.strip_prefix(')').is_some_and(|result| result == "V" || matches!(split_type(result), Some((_, ""))))
}

/// Splits off the field descriptor that `text` starts with.
fn split_type(text: &str) -> Option<(&str, &str)> {
    let element = text.trim_start_matches('[');
    let dimensions = text.len() - element.len();
    let length = match element.bytes().next()? {
        b'Z' | b'B' | b'C' | b'S' | b'I' | b'J' | b'F' | b'D' => 1,
        b'L' => element.find(';').filter(|&end| is_class_name(&element[1..end]))? + 1,
        _ => return None,
    };
    (dimensions <= 255).then(|| text.split_at(dimensions + length))
}

impl Type {
    /// Reads a field descriptor: `I`, `Ljava/lang/String;`, `[J`.
    pub fn parse(descriptor: &str) -> Option<Type> {
        let (_, "") = split_type(descriptor)? else { return None };
        Some(Type::of_valid(descriptor))
    }

    fn of_valid(descriptor: &str) -> Type {
        match descriptor.as_bytes()[0] {
            b'Z' => Type::Boolean,
            b'B' => Type::Byte,
            b'C' => Type::Char,
            b'S' => Type::Short,
            b'I' => Type::Int,
            b'J' => Type::Long,
            b'F' => Type::Float,
            b'D' => Type::Double,
            b'L' => Type::Reference(descriptor[1..descriptor.len() - 1].into()),
            _ => Type::Reference(descriptor.into()),
        }
    }

    /// The class of a reference, or that of an array's innermost elements.
    pub fn class(self) -> Option<Name> {
        let Type::Reference(class) = self else { return None };
        if class.starts_with('[') { Type::parse(class.trim_start_matches('['))?.class() } else { Some(class) }
    }

    /// The class of arrays with elements of this type.
    pub fn array_class(self) -> Name {
        match self {
            Type::Boolean => "[Z".into(),
            Type::Byte => "[B".into(),
            Type::Char => "[C".into(),
            Type::Short => "[S".into(),
            Type::Int => "[I".into(),
            Type::Long => "[J".into(),
            Type::Float => "[F".into(),
            Type::Double => "[D".into(),
            Type::Reference(array) if array.starts_with('[') => format!("[{array}").into(),
            Type::Reference(class) => format!("[L{class};").into(),
        }
    }
}

impl MethodRef {
    /// The declared parameters, without the receiver.
    pub fn parameters(&self) -> SmallVec<[Type; 6]> {
        SmallVec::from_slice(&self.descriptor().parameters)
    }

    /// `None` for `void`.
    pub fn result(&self) -> Option<Type> {
        self.descriptor().result
    }

    fn descriptor(&self) -> &'static Descriptor {
        // As the names are, these are kept for good.
        static PARSED: LazyLock<Memo<Name, Descriptor>> = LazyLock::new(Memo::default);
        PARSED.get(self.descriptor, || {
            // Class names may contain `)`, so only skipping the parameters finds the result.
            let (mut rest, mut parameters) = (self.descriptor.trim_start_matches('('), Vec::new());
            while let Some((parameter, tail)) = split_type(rest) {
                parameters.push(Type::of_valid(parameter));
                rest = tail;
            }
            Descriptor { parameters, result: Type::parse(rest.trim_start_matches(')')) }
        })
    }
}

/// Shows text from a class file or an archive with its control characters escaped.
pub(crate) struct Printable<T>(pub(crate) T);

impl<T: fmt::Display> fmt::Display for Printable<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&jdpi_support::text::printable(&self.0.to_string()))
    }
}

/// Java's spelling: `int`, `java.lang.String[]`.
impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match *self {
            Type::Boolean => "boolean",
            Type::Byte => "byte",
            Type::Char => "char",
            Type::Short => "short",
            Type::Int => "int",
            Type::Long => "long",
            Type::Float => "float",
            Type::Double => "double",
            Type::Reference(class) => {
                return match element_type(class) {
                    Some(element) => write!(f, "{element}[]"),
                    None => Printable(binary_name(class)).fmt(f),
                };
            }
        })
    }
}

/// `java.util.ArrayList.size`.
impl fmt::Display for FieldRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", Type::Reference(self.class), Printable(self.name))
    }
}

/// `java.util.ArrayList.add(int, java.lang.Object)`.
impl fmt::Display for MethodRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}({})", Type::Reference(self.class), Printable(self.name), self.parameters().iter().format(", "))
    }
}
