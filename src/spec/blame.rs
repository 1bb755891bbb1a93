//! Which exceptions are no protocol failures by custom, for specs without `errors`.

use crate::classpath::{ClassPath, Name};

const ABOUT_ARGUMENTS: [&str; 2] = ["java/lang/IllegalArgumentException", "java/lang/IndexOutOfBoundsException"];

pub(crate) fn blames_an_argument(classes: &ClassPath, exception: Name) -> bool {
    ABOUT_ARGUMENTS.iter().any(|&class| classes.is_subtype(exception, class.into()) == Some(true))
}
