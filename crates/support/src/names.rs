//! Short forms of a class's name, whether dots or slashes set off its package.

/// `ArrayList$Itr` for `java.util.ArrayList$Itr`.
pub fn unqualified(name: &str) -> &str {
    name.rsplit(['.', '/']).next().unwrap_or(name)
}

/// `ArrayList.Itr`, as Java source has it.
pub fn simple_name(name: &str) -> String {
    unqualified(name).replace('$', ".")
}

/// `Itr`. An anonymous class keeps its enclosing classes.
pub fn innermost(name: &str) -> &str {
    let name = unqualified(name);
    name.rsplit('$').next().filter(|inner| inner.starts_with(char::is_alphabetic)).unwrap_or(name)
}
