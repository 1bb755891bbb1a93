//! Why a call that an interface calls safe may still throw, just as it does with the other library.
//!
//! A step between "safe" and "fails" is then only a possible change, until a JVM has shown it.

use jdpi_dpi::rule::MethodId;
use jdpi_jvm::classpath::{Name, Type, internal_name};

use crate::example::{Library, Reaction, Step};

/// The JDK's guards are the same for both libraries, and the protocol of a single class has one only where it could
/// follow the JDK's object.
pub(super) fn may_miss_jdk_guard(Library { dpi, types }: Library, safe: &Reaction, failing: &Reaction) -> bool {
    let is_in_jdk = |class: &str| types.is_in_jdk(internal_name(class));
    dpi.caveats.has_lone_objects && !is_in_jdk(&dpi.spec.name) && failing.may_hide_in(safe, is_in_jdk)
}

/// Whether one of these methods runs code whose guards were not followed.
pub(super) fn has_unread_guard(Library { dpi, .. }: Library, methods: &[MethodId]) -> bool {
    methods.iter().any(|&method| dpi.unread_guards(method).next().is_some())
}

/// Whether these methods return in no state. No guard of the state then sets the libraries apart, and the other one may
/// refuse them too, in code that was not followed.
pub(super) fn are_always_refused(Library { dpi, .. }: Library, methods: &[MethodId]) -> bool {
    let mut returning = dpi.transitions.calls.iter().filter(|row| row.returns());
    !returning.any(|row| methods.iter().any(|method| row.methods.contains(method)))
}

/// Whether a sequence passes a resource and then closes something. A wrapper passes that on, and whether it then
/// refuses a call is up to the resource.
pub(super) fn closes_argument(library: Library, steps: impl Iterator<Item = Step<2>>) -> bool {
    let mut rest = steps.skip_while(|step| resources(library, step).next().is_none());
    rest.any(|step| step.member().name() == "close")
}

/// Whether a client can write the resources of a sequence itself, and the wrapper passes its calls straight to them.
/// There is then one that refuses nothing.
pub(super) fn can_choose_resource(library: Library, mut steps: impl Iterator<Item = Step<2>>) -> bool {
    let mut outcomes = library.dpi.transitions.calls.iter().flat_map(|row| &row.outcomes);
    let is_open = |class| library.types.class(class).is_some_and(|it| it.flags.is_abstract());
    outcomes.any(|it| it.foreign_calls.iter().any(|call| call.name == "close"))
        && steps.all(|step| resources(library, &step).all(is_open))
}

/// The types of the parameters of a step that can be closed.
pub(super) fn resources(Library { types, .. }: Library, step: &Step<2>) -> impl Iterator<Item = Name> {
    step.member().parameters().iter().filter_map(move |&ty| match ty {
        Type::Reference(class) if types.is_subtype(class, "java/lang/AutoCloseable".into()) => Some(class),
        _ => None,
    })
}
