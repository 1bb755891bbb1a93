//! Java expressions as data, and as text.
//!
//! Names and values come from class files and specs, which anyone can write. They become source text only here,
//! as an identifier or a literal, so none can add a token of its own.

use std::collections::BTreeMap;

use itertools::Itertools;
use jdpi_jvm::classpath::{MethodRef, Name, Type, element_type};

use super::types::Types;

const KEYWORDS: &str = "_ abstract assert boolean break byte case catch char class const continue default do double \
    else enum extends false final finally float for goto if implements import instanceof int interface long native new \
    null package private protected public return short static strictfp super switch synchronized this throw throws \
    transient true try void volatile while";

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Expr {
    /// A value of a primitive type.
    Number(Type, i64),
    Text(String),
    /// Any short text.
    Letter,
    /// Any class.
    Class,
    /// The value of an environment variable.
    Environment(String),
    Null(Name),
    /// It stands for an object that no way is known to make.
    Missing(Name),
    Variable(String),
    Cast(Name, Box<Expr>),
    Constant(Name, Name),
    /// An array of this class, with one element.
    Array(Name),
    /// It implements this method by doing nothing.
    Lambda(MethodRef),
    Call(Callee, Vec<Expr>),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Callee {
    New(Name),
    Static(Name, Name),
    Method(Box<Expr>, Name),
}

pub(super) fn is_identifier(name: &str) -> bool {
    identifier(name) == name
}

/// The name itself if it is an identifier, and otherwise a similar one.
pub(super) fn identifier(name: &str) -> String {
    let name: String = name.chars().map(|c| if c.is_alphanumeric() || c == '$' { c } else { '_' }).collect();
    let starts_well = name.starts_with(|first: char| !first.is_numeric());
    if starts_well && !KEYWORDS.split_whitespace().contains(&name.as_str()) { name } else { format!("_{name}_") }
}

/// A string literal in ASCII. The compiler reads `\u` escapes first, so they cannot be used for line ends or quotes.
fn quoted(text: &str) -> String {
    let escaped = text.encode_utf16().map(|unit| match u8::try_from(unit) {
        Ok(byte @ (b'"' | b'\\')) => format!("\\{}", char::from(byte)),
        Ok(byte @ b' '..=b'~') => char::from(byte).to_string(),
        Ok(byte @ ..=0x7F) => format!("\\{byte:03o}"),
        _ => format!("\\u{unit:04x}"),
    });
    format!("\"{}\"", escaped.format(""))
}

fn number(ty: Type, value: i64) -> String {
    match ty {
        Type::Boolean => (value != 0).to_string(),
        Type::Byte | Type::Char | Type::Short => format!("({ty}) {value}"),
        Type::Long => format!("{value}L"),
        Type::Float => format!("{value}f"),
        Type::Double => format!("{value}.0"),
        Type::Int | Type::Reference(_) => value.to_string(),
    }
}

/// What a method that does nothing returns.
fn nothing(ty: Type) -> String {
    if matches!(ty, Type::Reference(_)) { "null".to_owned() } else { number(ty, 0) }
}

/// Writes the expressions of one example.
pub(super) struct Printer<'a> {
    types: Types<'a>,
    /// The class that each simple name stands for, by its package.
    imports: BTreeMap<String, String>,
    /// What [`Expr::Letter`] is written as.
    pub(super) letter: char,
}

impl<'a> Printer<'a> {
    pub(super) fn new(types: Types<'a>) -> Self {
        Printer { types, imports: BTreeMap::new(), letter: 'a' }
    }

    pub(super) fn imports(&self) -> Vec<String> {
        let needed = self.imports.iter().filter(|(_, package)| !matches!(package.as_str(), "" | "java.lang"));
        needed.map(|(class, package)| format!("{package}.{class}")).sorted().collect()
    }

    pub(super) fn class(&mut self, class: Name) -> String {
        if let Some(element) = element_type(class) {
            return format!("{}[]", self.ty(element));
        }
        let (package, name) = class.rsplit_once('/').unwrap_or(("", &class));
        let package = package.split_terminator('/').map(identifier).join(".");
        let is_nested = self.types.class(class).is_none_or(|class| class.inner_flags.is_some());
        let path = name.split(|c| c == '$' && is_nested).map(identifier).collect_vec();
        let is_imported = *self.imports.entry(path[0].clone()).or_insert_with(|| package.clone()) == package;
        if is_imported || package.is_empty() { path.join(".") } else { format!("{package}.{}", path.join(".")) }
    }

    fn ty(&mut self, ty: Type) -> String {
        match ty {
            Type::Reference(class) => self.class(class),
            primitive => primitive.to_string(),
        }
    }

    pub(super) fn expr(&mut self, expr: &Expr) -> String {
        match expr {
            Expr::Number(ty, value) => number(*ty, *value),
            Expr::Text(text) => quoted(text),
            Expr::Letter => quoted(&self.letter.to_string()),
            Expr::Environment(name) => format!("{}.getenv({})", self.class("java/lang/System".into()), quoted(name)),
            Expr::Null(class) | Expr::Missing(class) => format!("({}) null", self.class(*class)),
            Expr::Class => "String.class".to_owned(),
            Expr::Variable(name) => identifier(name),
            Expr::Cast(class, operand) => format!("(({}) {})", self.class(*class), self.expr(operand)),
            Expr::Constant(class, name) => format!("{}.{}", self.class(*class), identifier(name)),
            Expr::Array(class) => format!("new {}", self.class(*class).replacen("[]", "[1]", 1)),
            Expr::Lambda(method) => {
                let body = method.result().map_or("{ }".to_owned(), nothing);
                match method.parameters().len() {
                    1 => format!("x -> {body}"),
                    count => format!("({}) -> {body}", (1..=count).map(|n| format!("x{n}")).join(", ")),
                }
            }
            Expr::Call(Callee::New(class), arguments) => self.creation(*class, arguments),
            Expr::Call(Callee::Static(class, name), arguments) => {
                format!("{}.{}({})", self.class(*class), identifier(name), self.list(arguments))
            }
            Expr::Call(Callee::Method(receiver, name), arguments) => {
                format!("{}.{}({})", self.receiver(receiver), identifier(name), self.list(arguments))
            }
        }
    }

    fn receiver(&mut self, expr: &Expr) -> String {
        let text = self.expr(expr);
        if matches!(expr, Expr::Null(_) | Expr::Missing(_)) { format!("({text})") } else { text }
    }

    fn list(&mut self, arguments: &[Expr]) -> String {
        arguments.iter().map(|argument| self.expr(argument)).join(", ")
    }

    fn creation(&mut self, class: Name, arguments: &[Expr]) -> String {
        if self.types.class(class).is_some_and(|class| class.flags.is_abstract()) {
            let methods = self.types.abstract_methods(class).into_iter().map(|it| self.stub(it) + " ").join("");
            return format!("new {}({}) {{ {methods}}}", self.class(class), self.list(arguments));
        }
        let diamond = if self.types.type_parameters(class).is_empty() { "" } else { "<>" };
        match arguments {
            [outer, rest @ ..] if self.types.is_inner(class) => {
                let name = identifier(class.rsplit('$').next().unwrap_or_default());
                format!("{}.new {name}{diamond}({})", self.receiver(outer), self.list(rest))
            }
            _ => format!("new {}{diamond}({})", self.class(class), self.list(arguments)),
        }
    }

    fn stub(&mut self, method: MethodRef) -> String {
        let parameters =
            method.parameters().into_iter().zip(1..).map(|(ty, n)| format!("{} x{n}", self.ty(ty))).join(", ");
        let (result, body) = match method.result() {
            // A caller that is told that nothing was read may ask again for ever.
            Some(Type::Int) => (self.ty(Type::Int), "return 1; ".to_owned()),
            Some(ty) => (self.ty(ty), format!("return {}; ", nothing(ty))),
            None => ("void".to_owned(), String::new()),
        };
        format!("public {result} {}({parameters}) {{ {body}}}", identifier(&method.name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_texts_add_no_tokens() {
        let text = Expr::Text("\"); exit(); //\n\\u0022 é𝑥".to_owned());
        let call = Expr::Call(Callee::Static("a;b/int/C$1 d".into(), "run(); exit\\u0028".into()), vec![text]);
        let mut printer = Printer::new(Types(None));
        assert_eq!(
            printer.expr(&call),
            r#"C._1_d_.run____exit_u0028("\"); exit(); //\012\\u0022 \u00e9\ud835\udc65")"#
        );
        assert_eq!(printer.imports(), ["a_b._int_.C"]);
    }

    #[test]
    fn a_second_class_of_one_name_is_written_in_full() {
        let mut printer = Printer::new(Types(None));
        let written = ["a/List", "b/List", "[[La/List$Itr;", "java/lang/String"].map(|it| printer.class(it.into()));
        assert_eq!(written, ["List", "b.List", "List.Itr[][]", "String"]);
        assert_eq!(printer.imports(), ["a.List"]);
    }
}
