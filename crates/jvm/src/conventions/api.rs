//! Which classes are a library's API.

use super::LISTS;
use crate::classpath::{Class, ClassPath, Name, object_class};

/// Whether clients are meant to name a class. One that is missing is taken to be so.
pub fn is_api(classes: &ClassPath, class: Name) -> bool {
    let is_internal = class.split('/').rev().skip(1).any(|part| LISTS.internal_packages.iter().any(|it| *it == part))
        || classes.in_jdk(class) && class.starts_with("sun/");
    let mut around = classes.around_class(class).map(|it| it.class);
    !is_internal && around.all(Class::is_public)
}

/// The supertype with the most methods that clients can name, if one has a method to speak of.
pub fn api_type(classes: &ClassPath, class: Name) -> Option<Name> {
    let methods =
        |ty| classes.lineage(ty).filter_map(|ty| classes.class(ty).ok()).map(|it| it.methods.len()).sum::<usize>();
    let is_rich = |ty| ty != object_class() && classes.class(ty).is_ok_and(|it| it.methods.len() > 1);
    let above = classes.supertypes(class).iter().copied().filter(|&ty| is_api(classes, ty) && is_rich(ty));
    if is_api(classes, class) { Some(class) } else { above.rev().max_by_key(|&ty| methods(ty)) }
}
