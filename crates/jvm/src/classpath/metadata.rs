//! How a class was written: its annotations, and what each method and class is declared in.
//!
//! The JVM runs a class whatever these attributes hold, so a damaged one counts as far as it can be read.

use std::iter;

use classfile_parser::attribute_info::AttributeInfo;
use classfile_parser::code_attribute::Instruction;
use jdpi_support::names::innermost;

use super::parse::{attribute, is_named, table, u16_at};
use super::{Class, ClassPath, Code, Loadable, Method, MethodRef, Name, Pool, Type};

const ANNOTATIONS: [&str; 2] = ["RuntimeVisibleAnnotations", "RuntimeInvisibleAnnotations"];
/// Bounds the nesting of declarations and of annotations, which a damaged class can make endless.
const MAX_DEPTH: usize = 64;

pub(super) fn is_metadata(pool: &Pool, attribute: &AttributeInfo) -> bool {
    let mut kept = ANNOTATIONS.into_iter().chain([
        "EnclosingMethod",
        "Exceptions",
        "InnerClasses",
        "Signature",
        "SourceDebugExtension",
    ]);
    kept.any(|name| is_named(pool, attribute, name))
}

/// An annotation with class or runtime retention.
pub struct Annotation {
    class: Name,
    /// The strings in its element `value`.
    pub values: Vec<String>,
}

impl Annotation {
    pub fn name(&self) -> &str {
        innermost(&self.class)
    }
}

/// A class, or one of its methods.
#[derive(Clone, Copy)]
pub struct Declaration<'a> {
    pub class: &'a Class,
    pub method: Option<&'a Method>,
}

impl ClassPath {
    /// A method and all that it is written in, innermost first. A lambda is in the method that creates it.
    pub fn around_method(&self, method: MethodRef) -> impl Iterator<Item = Declaration<'_>> {
        self.outwards(self.declaration(method.class, Some(method)))
    }

    /// A class and all that it is written in, innermost first.
    pub fn around_class(&self, class: Name) -> impl Iterator<Item = Declaration<'_>> {
        self.outwards(self.declaration(class, None))
    }

    /// The classes in a method's `throws` clause.
    pub fn declared_exceptions(&self, method: &Method) -> Vec<Name> {
        let Ok(Class { pool, .. }) = self.class(method.reference.class) else { return Vec::new() };
        let rows = attribute(pool, &method.metadata, "Exceptions").into_iter().flat_map(table);
        rows.filter_map(|[class]| pool.class(class).ok()).collect()
    }

    /// Whether a declared parameter is a type variable or an array of one. Errs towards `true`.
    pub fn is_generic_parameter(&self, method: &Method, index: usize) -> bool {
        let Ok(class) = self.class(method.reference.class) else { return true };
        let Some(signature) = class.signature_of(method) else { return false };
        let variables = signature.map(|signature| type_variables(&signature)).unwrap_or_default();
        variables.len() != method.reference.parameters().len() || variables[index]
    }

    fn outwards<'a>(&'a self, start: Option<Declaration<'a>>) -> impl Iterator<Item = Declaration<'a>> {
        let parent = |&Declaration { class, method }: &Declaration<'a>| match method {
            Some(method) => Some(Declaration { class, method: class.creator_of(method) }),
            None => class.enclosure().and_then(|(outer, method)| self.declaration(outer, method)),
        };
        iter::successors(start, parent).take(MAX_DEPTH)
    }

    fn declaration(&self, class: Name, method: Option<MethodRef>) -> Option<Declaration<'_>> {
        let class = self.class(class).ok()?;
        Some(Declaration { class, method: method.and_then(|method| class.method(method.name, method.descriptor)) })
    }
}

impl Declaration<'_> {
    pub fn annotations(self) -> Vec<Annotation> {
        let (pool, metadata) = (&self.class.pool, self.method.map_or(&self.class.metadata, |method| &method.metadata));
        let read = |bytes| {
            let mut reader = Reader { pool, bytes };
            (0..reader.number().unwrap_or(0)).map_while(move |_| reader.annotation(0))
        };
        ANNOTATIONS.iter().filter_map(|name| attribute(pool, metadata, name)).flat_map(read).collect()
    }
}

impl Class {
    /// Its type parameters and generic supertypes (JVMS 4.7.9.1), if it has any.
    pub fn signature(&self) -> Option<String> {
        let index = u16_at(attribute(&self.pool, &self.metadata, "Signature")?, 0)?;
        Some(self.pool.name(index).ok()?.to_string())
    }

    /// The generic signature of one of its methods, if that has one. `Some(None)` if it is damaged.
    pub(super) fn signature_of(&self, method: &Method) -> Option<Option<Name>> {
        let bytes = attribute(&self.pool, &method.metadata, "Signature")?;
        Some(u16_at(bytes, 0).and_then(|index| self.pool.name(index).ok()))
    }

    /// The class that this one is declared in and, if it is local or anonymous, the method.
    pub(super) fn enclosure(&self) -> Option<(Name, Option<MethodRef>)> {
        let pool = &self.pool;
        if let Some(bytes) = attribute(pool, &self.metadata, "EnclosingMethod") {
            let outer = pool.class(u16_at(bytes, 0)?).ok()?;
            return Some((outer, pool.method_of(outer, u16_at(bytes, 2)?).ok()));
        }
        let mut rows = table(attribute(pool, &self.metadata, "InnerClasses")?);
        let [_, outer, _, _] = rows.find(|&[inner, _, _, _]| pool.class(inner).is_ok_and(|name| name == self.name))?;
        Some((pool.class(outer).ok()?, None))
    }

    /// If `body` is that of a lambda, the method that creates the lambda. Kotlin does not flag them as synthetic.
    fn creator_of(&self, body: &Method) -> Option<&Method> {
        if !body.flags.is_synthetic() && !body.reference.name.contains("$lambda") {
            return None;
        }
        let is_body = |&argument: &u16| {
            matches!(self.pool.loadable(argument), Ok(Loadable::MethodHandle(_, member))
                if self.pool.method(member).is_ok_and(|method| method == body.reference))
        };
        let creates = |(_, instruction): &(u32, Instruction)| {
            matches!(*instruction, Instruction::Invokedynamic(site)
                if self.pool.call_site(site).is_ok_and(|site| site.arguments.iter().any(is_body)))
        };
        let mut written = self.methods.iter().filter(|method| method.reference.name != "$deserializeLambda$");
        written.find(|method| Code::decode(method, &self.pool).is_ok_and(|code| code.instructions.iter().any(creates)))
    }
}

/// For each parameter of a method signature (JVMS 4.7.9.1), whether it is a type variable or an array of one.
fn type_variables(signature: &str) -> Vec<bool> {
    let parameters = signature.bytes().skip_while(|&byte| byte != b'(').skip(1).take_while(|&byte| byte != b')');
    let (mut variables, mut nesting, mut is_in_name) = (Vec::new(), 0, false);
    for byte in parameters {
        match byte {
            b'<' => nesting += 1,
            b'>' => nesting -= 1,
            b';' => is_in_name = nesting > 0,
            _ if is_in_name || byte == b'[' => {}
            _ => {
                variables.push(byte == b'T');
                is_in_name = matches!(byte, b'T' | b'L');
            }
        }
    }
    variables
}

/// Reads the structures of JVMS 4.7.16.
struct Reader<'a> {
    pool: &'a Pool,
    bytes: &'a [u8],
}

impl Reader<'_> {
    fn number(&mut self) -> Option<u16> {
        u16_at(self.bytes.split_off(..2)?, 0)
    }

    fn annotation(&mut self, depth: usize) -> Option<Annotation> {
        let Type::Reference(class) = self.pool.field_type(self.number()?).ok()? else { return None };
        let mut values = Vec::new();
        for _ in 0..self.number()? {
            let is_value = self.pool.name(self.number()?).ok()? == "value";
            let strings = self.strings(depth)?;
            values.extend(strings.into_iter().filter(|_| is_value));
        }
        Some(Annotation { class, values })
    }

    /// Reads an element's value, and keeps the strings in it.
    fn strings(&mut self, depth: usize) -> Option<Vec<String>> {
        let mut strings = Vec::new();
        match self.bytes.split_off_first().filter(|_| depth < MAX_DEPTH)? {
            b's' => strings.push(self.pool.name(self.number()?).ok()?.to_string()),
            b'[' => {
                for _ in 0..self.number()? {
                    strings.extend(self.strings(depth + 1)?);
                }
            }
            b'@' => _ = self.annotation(depth + 1)?,
            b'e' => _ = self.bytes.split_off(..4)?,
            _ => _ = self.number()?,
        }
        Some(strings)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_whole_parameter_counts_as_a_type_variable() {
        let signature = "<T:Ljava/lang/Object;>(ITT;[TT;Ljava/util/Map<TT;LTree;>.Entry<*>;[[JLTree;)TT;";
        assert_eq!(super::type_variables(signature), [false, true, true, false, false, false]);
    }
}
