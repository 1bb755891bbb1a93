//! What sort of class a name stands for.

use jdpi_jvm::classpath::{ClassPath, Field, Name, Type, element_type, object_class, package_of};
use jdpi_jvm::name;

pub(crate) fn is_exception(classes: &ClassPath, class: Name) -> bool {
    classes.is_subtype(class, name!("java/lang/Throwable")) == Some(true)
}

pub(crate) fn is_unchecked(classes: &ClassPath, exception: Name) -> bool {
    classes.is_subtype(exception, name!("java/lang/RuntimeException")) == Some(true)
}

/// An `Error` says that the library or the JVM is at fault, and not the client.
pub(crate) fn is_error(classes: &ClassPath, exception: Name) -> bool {
    classes.is_subtype(exception, name!("java/lang/Error")) == Some(true)
}

/// Whether values of a type lead to no other object: numbers, strings and their like, and arrays of these.
pub(crate) fn is_data(classes: &ClassPath, ty: Type) -> bool {
    let Type::Reference(class) = ty else { return true };
    match element_type(class) {
        Some(element) => is_data(classes, element),
        None => package_of(class) == "java/lang" && classes.class(class).is_ok_and(|it| it.flags.is_final()),
    }
}

/// Whether objects of just this class can have a protocol. Enums, exceptions and data are values.
pub fn can_have_protocol(classes: &ClassPath, class: Name) -> bool {
    classes.class(class).is_ok_and(|it| !it.flags.is_abstract() && !it.flags.is_enum())
        && class != object_class()
        && !is_data(classes, Type::Reference(class))
        && !is_exception(classes, class)
}

pub(crate) fn instance_fields(classes: &ClassPath, class: Name) -> impl Iterator<Item = &Field> {
    let types = classes.lineage(class).filter_map(|ty| classes.class(ty).ok());
    types.flat_map(|class| &class.fields).filter(|field| !field.flags.is_static())
}

/// A class takes its own locks and gives them back within a call, so they are no part of its protocol.
pub(crate) fn is_lock(classes: &ClassPath, class: Name) -> bool {
    classes.in_jdk(class) && jdpi_jvm::conventions::Convention::Lock.applies_to(classes, class)
}
