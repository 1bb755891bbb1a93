//! What `doc` and `diff` need to write examples, and to run them with `--confirm`.

use std::path::PathBuf;

use jdpi_explain::example::{ExampleGenerator, Jvm};

use super::Failure;
use super::arguments::Environment;

/// `libraries` are inputs as the user named them. Examples can be written with no JDK, though with less care for types.
pub(super) fn generator(
    environment: &Environment,
    libraries: &[PathBuf],
    confirm: bool,
) -> Result<ExampleGenerator, Failure> {
    if !confirm && libraries.is_empty() && !environment.is_given() {
        return Ok(ExampleGenerator { classes: environment.open(libraries).ok(), jvm: None });
    }
    let classes = environment.open(libraries)?;
    let files = environment.files(libraries)?;
    let class_path = [files.inputs, files.class_path].concat();
    let jvm = if confirm { Some(Jvm::new(&environment.jdk()?, &class_path)?) } else { None };
    Ok(ExampleGenerator { classes: Some(classes), jvm })
}
