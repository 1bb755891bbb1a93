//! The input is the body of one method: a byte for the number of handlers, three bytes for each, and the code.

use jdpi_jvm::cfa::{Cfas, Liveness, Schedule};
use jdpi_jvm::classpath::ClassPath;
use jdpi_jvm::testing::{Assembler, Bytecode};

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let seeds: [&[u8]; _] = [
        // A loop that counts down.
        &[0, 0x1B, 0x99, 0, 9, 0x84, 1, 0xFF, 0xA7, 0xFF, 0xF9, 0x1B, 0xAC],
        // A division with a handler.
        &[1, 0, 3, 4, 0x1B, 0x1B, 0x6C, 0xAC, 0x57, 0x03, 0xAC],
        // A subroutine that is called twice.
        &[0, 0xA8, 0, 8, 0xA8, 0, 5, 0x1B, 0xAC, 0x3A, 4, 0xA9, 4],
        // A table switch.
        &[0, 0x1B, 0xAA, 0, 0, 0, 0, 0, 19, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 21, 0x03, 0xAC, 0x04, 0xAC],
        // Wide values on the stack.
        &[0, 0x1B, 0x20, 0x5D, 0x58, 0x57, 0x88, 0xAC],
        // A monitor, and an array.
        &[0, 0x2A, 0xC2, 0x1B, 0xBC, 10, 0xBE, 0x2A, 0xC3, 0xAC],
    ];
    seeds.map(<[u8]>::to_vec).into()
}

pub(super) fn run(bytes: &[u8]) -> bool {
    let Some((count, rest)) = bytes.split_first() else { return false };
    let Some((rows, code)) = rest.split_at_checked(3 * usize::from(count % 8)) else { return false };
    let handlers: Vec<[u16; 3]> = rows.as_chunks().0.iter().map(|row| row.map(u16::from)).collect();
    let mut class = class_with_constants();
    class.method(0x1, "f", "(IJ)I", &Bytecode { locals: 8, code, handlers: &handlers });
    let classes = ClassPath::of_class("A".into(), &class.finish());
    let method = &classes.class("A".into()).expect("only the code is arbitrary").methods[0];
    let cfas = Cfas::new(&classes);
    let Ok(cfa) = cfas.get(method) else { return false };
    Liveness::of(cfa);
    assert!(!Schedule::of(cfa).items.is_empty() && !cfa.to_string().is_empty());
    true
}

/// It has one of each kind for instructions to refer to.
fn class_with_constants() -> Assembler {
    let mut class = Assembler::new("A", "java/lang/Object");
    class.constant(3, &[0, 0, 0, 7]);
    class.named(8, "text");
    class.named(7, "[[I");
    let owner = class.named(7, "A");
    for (tag, name, descriptor) in [(9, "n", "J"), (9, "next", "LA;"), (10, "<init>", "()V"), (11, "g", "(ID)LA;")] {
        class.member(tag, owner, name, descriptor);
    }
    let (ty, body) = (class.named(16, "()V"), class.handle("A", "body", "(I)V"));
    let lambda = class.handle("java/lang/invoke/LambdaMetafactory", "metafactory", "()V");
    let concat = class.handle("java/lang/invoke/StringConcatFactory", "makeConcat", "()V");
    class.dynamic(18, lambda, &[ty, body, ty], "(I)Ljava/lang/Runnable;");
    class.dynamic(18, concat, &[], "(IJ)Ljava/lang/String;");
    class.dynamic(17, body, &[], "D");
    class
}
