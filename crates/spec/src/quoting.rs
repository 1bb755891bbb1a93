//! Names for the fields that Java cannot name, which obfuscators make: `` `null` ``, `` `a b` ``.
//!
//! A class file may also have two fields of one name. The type then tells them apart: `` `a:boolean` ``.

use jdpi_jvm::classpath::{ClassPath, FieldRef};

use super::lexer::is_word;

const KEYWORDS: [&str; 6] = ["null", "true", "false", "this", "super", "instanceof"];

/// The word for a field, which is enough unless its class has a namesake.
pub(super) fn word(field: FieldRef) -> String {
    // An observer's name ends in parentheses.
    let name = field.name.strip_suffix("()").unwrap_or(&field.name);
    let is_plain = name.starts_with(|c: char| !c.is_ascii_digit()) && name.chars().all(is_word);
    if name.len() < field.name.len() || is_plain && !KEYWORDS.contains(&name) {
        field.name.to_string()
    } else {
        format!("`{}`", field.name)
    }
}

/// The word that tells a field from all others that its class declares.
pub fn field_word(classes: &ClassPath, field: FieldRef) -> String {
    let mut declared = classes.class(field.class).into_iter().flat_map(|class| &class.fields);
    if declared.any(|other| other.reference.name == field.name && other.reference.ty != field.ty) {
        format!("`{}:{}`", field.name, field.ty)
    } else {
        word(field)
    }
}

/// Whether a word in a condition fits a field.
pub(super) fn names(word: &str, field: FieldRef) -> bool {
    let Some(quoted) = word.strip_prefix('`').and_then(|rest| rest.strip_suffix('`')) else {
        return field.name == word;
    };
    quoted.strip_prefix(field.name.as_str()).is_some_and(|rest| rest.is_empty() || rest == format!(":{}", field.ty))
}
