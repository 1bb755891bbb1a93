//! What exceptions say of their cause by custom, for specs without `errors`.

use crate::classpath::{ClassPath, Name};

const ABOUT_ARGUMENTS: [&str; 2] = ["java/lang/IllegalArgumentException", "java/lang/IndexOutOfBoundsException"];

pub(crate) fn blames_an_argument(classes: &ClassPath, exception: Name) -> bool {
    ABOUT_ARGUMENTS.iter().any(|&class| classes.is_subtype(exception, class.into()) == Some(true))
}

pub(crate) fn blames_the_state(classes: &ClassPath, exception: Name) -> bool {
    classes.is_subtype(exception, "java/lang/IllegalStateException".into()) == Some(true)
}
