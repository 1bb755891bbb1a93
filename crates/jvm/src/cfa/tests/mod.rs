mod assembled;
mod compiled;
mod java_base;
mod stack;
mod verifier;

use itertools::Itertools;

use super::build::build;
use super::verify::verify;
use super::{Cfa, Item, Schedule};
use crate::classpath::{Class, Code, Malformed, Method};
use crate::testing::{Assembler, Bytecode};

fn translate(class: &Class, method: &Method) -> Result<Cfa, Malformed> {
    let cfa = build(method, &Code::decode(method, &class.pool)?, &class.pool)?;
    verify(&cfa, method)?;
    java_base::check_schedule(&cfa);
    Ok(cfa)
}

/// Adds the static method `f` to a class, and loads that.
fn load(mut class: Assembler, descriptor: &str, body: &Bytecode<'_>) -> Class {
    class.method(0x9, "f", descriptor, body);
    Class::parse(class.finish()).unwrap()
}

/// A class of Java 1.1.
fn old_class() -> Assembler {
    let mut class = Assembler::new("A", "java/lang/Object");
    class.version = 45;
    class
}

/// The CFA of `static int f(int, int)`, which has four locals.
fn assemble(code: &[u8], handlers: &[[u16; 3]]) -> Result<Cfa, Malformed> {
    let class = load(old_class(), "(II)I", &Bytecode { locals: 4, code, handlers });
    translate(&class, &class.methods[0])
}

/// Compares text forms, with any indentation.
#[track_caller]
fn assert_text(cfa: &Cfa, expected: &str) {
    let trim = |text: &str| text.trim().lines().map(str::trim).join("\n");
    assert!(trim(&cfa.to_string()) == trim(expected), "the CFA is\n{cfa}");
}

/// A loop is shown in parentheses, after its entries.
fn schedule(cfa: &Cfa) -> String {
    fn show(items: &[Item]) -> String {
        let mut shown = items.iter().map(|item| match item {
            Item::Block(block) => block.to_string(),
            Item::Loop(inner) => format!("{}:({})", inner.entries.iter().format(","), show(&inner.body)),
        });
        shown.join(" ")
    }
    show(&Schedule::of(cfa).items)
}
