//! Bytecode that today's javac does not write, and bytecode that is malformed.

use tempfile::TempDir;

use super::stack::run;
use super::{assemble, assert_text, load, old_class, schedule, translate};
use crate::cfa::{Cfas, Statement};
use crate::classpath::Class;
use crate::testing::{self, Bytecode, write};

#[test]
fn a_subroutine_is_copied_for_each_jsr() {
    // try { r0 = r0 / r1; } finally { r0 += 10; } return r0;
    let code = [
        0x1A, 0x1B, 0x6C, 0x3B, // 0: the body
        0xA8, 0, 11, 0x1A, 0xAC, // 4: jsr 15, return r0
        0x4D, 0xA8, 0, 5, 0x2C, 0xBF, // 9: astore 2, jsr 15, rethrow
        0x4E, 0x84, 0, 10, 0xA9, 3, // 15: astore 3, iinc, ret 3
    ];
    let cfa = assemble(&code, &[[0, 4, 9]]).unwrap();
    assert_eq!(run(&cfa, [6, 3]), Some(12));
    let text = cfa.to_string();
    assert_eq!([" + ", "return r0", "throw r2"].map(|part| text.matches(part).count()), [2, 1, 1], "{text}");
    assert!(!schedule(&cfa).contains('('));
}

#[test]
fn subroutines_nest_and_may_be_wide() {
    let code = [
        0xC9, 0, 0, 0, 10, 0xA8, 0, 5, 0x1A, 0xAC, // 0: jsr_w 10, jsr 10, return r0
        0x4D, 0xA8, 0, 10, 0xA8, 0, 7, 0xC4, 0xA9, 0, 2, // 10: astore 2, jsr 21, jsr 21, wide ret 2
        0xC4, 0x3A, 0, 3, 0xC4, 0x84, 0, 0, 1, 0, 0xA9, 3, // 21: wide astore 3, wide iinc by 256, ret 3
    ];
    assert_eq!(run(&assemble(&code, &[]).unwrap(), [1, 0]), Some(1025));
}

#[test]
fn code_after_a_jump_out_of_a_subroutine_is_not_copied() {
    // 40 times: jsr 6, goto 16; 6: astore 2, if r1 == 0 goto 16, iinc, ret 2. Each leaves by two ways.
    let unit = [0xA8, 0, 6, 0xA7, 0, 13, 0x4D, 0x1B, 0x99, 0, 8, 0x84, 0, 1, 0xA9, 2];
    let cfa = assemble(&[&unit.repeat(40)[..], &[0x1A, 0xAC]].concat(), &[]).unwrap();
    assert_eq!([run(&cfa, [0, 0]), run(&cfa, [0, 1])], [Some(0), Some(40)]);
    assert!(cfa.blocks.len() <= 5 * 40 + 1);
}

#[test]
fn copying_subroutines_has_a_limit() {
    // Each of 30 subroutines calls the next one twice.
    let mut code = vec![0xA8, 0, 4, 0xB1];
    for local in 0..30 {
        code.extend([0x3A, local, 0xA8, 0, 8, 0xA8, 0, 5, 0xA9, local]);
    }
    code.extend([0x3A, 30, 0xA9, 30]);
    let class = load(old_class(), "()V", &Bytecode { locals: 31, code: &code, handlers: &[] });
    let error = translate(&class, &class.methods[0]).unwrap_err().to_string();
    assert!(error.ends_with("copying the subroutines takes more than 200000 instructions"), "{error}");
}

#[test]
fn a_loop_at_the_start_gets_an_entry() {
    let cfa = assemble(&[0xC8, 0, 0, 0, 0, 0x1A, 0xAC], &[]).unwrap();
    assert_text(&cfa, "b0(r0, r1):\n goto b1\n b1:\n goto b1");
    assert_eq!(schedule(&cfa), "b0 b1:(b1)");
}

#[test]
fn an_irreducible_loop_has_several_entries() {
    // if r0 == 0 goto 7; 4: r1++; 7: if r1 < 0 goto 4; return r1
    let cfa = assemble(&[0x1A, 0x99, 0, 6, 0x84, 1, 1, 0x1B, 0x9B, 0xFF, 0xFC, 0x1B, 0xAC], &[]).unwrap();
    assert_eq!(schedule(&cfa), "b0 b1,b2:(b1 b2) b3");
}

#[test]
fn loops_nest_up_to_the_limit() {
    let nested = |depth: i16| {
        let back_edges = (0..depth).flat_map(|level| [[0x1A, 0x99], (-2 - 5 * level).to_be_bytes()].concat());
        assemble(&[vec![0; depth as usize], back_edges.collect(), vec![0x1A, 0xAC]].concat(), &[])
    };
    assert_eq!(schedule(&nested(2).unwrap()), "b0 b1:(b1 b2:(b2) b3) b4");
    assert_eq!(schedule(&nested(1000).unwrap()).matches('(').count(), 1000);
    assert_eq!(nested(1001).unwrap_err().to_string(), "the method has more than 1000 loops");
}

#[test]
fn linked_constants_and_unknown_call_sites() {
    let mut class = old_class();
    class.version = 71;
    let bootstrap = class.handle("p/Boot", "strap", "()V");
    let [_, long] = class.dynamic(17, bootstrap, &[], "J");
    let [_, site] = class.dynamic(18, bootstrap, &[], "(JLjava/lang/Object;Ljava/lang/Object;)I");
    let [_, method_type] = class.named(16, "()V");
    let code = [0x14, 0, long, 0x12, method_type, 0x12, bootstrap[1], 0xBA, 0, site, 0, 0, 0xAC];
    let class = load(class, "()I", &Bytecode { code: &code, ..Bytecode::default() });
    assert_text(
        &translate(&class, &class.methods[0]).unwrap(),
        "b0():
           r0 = linked long
           r1 = linked java.lang.invoke.MethodType
           r2 = linked java.lang.invoke.MethodHandle
           r0 = dynamic p.Boot.site(long, java.lang.Object, java.lang.Object) [r0, r1, r2]
           return r0",
    );
}

#[test]
fn a_lambda_has_its_markers_and_bridges() {
    let mut class = old_class();
    let factory = class.handle("java/lang/invoke/LambdaMetafactory", "altMetafactory", "()V");
    let (erased, target) = (class.named(16, "()LB;"), class.handle("A", "body", "()LB;"));
    let [flags, one] = [7_i32, 1].map(|value| class.constant(3, &value.to_be_bytes()));
    let arguments = [erased, target, erased, flags, one, class.named(7, "Marker"), one, class.named(16, "()LC;")];
    let [_, whole] = class.dynamic(18, factory, &arguments, "()LFace;");
    let [_, cut] = class.dynamic(18, factory, &arguments[..7], "()LFace;");
    let code = [0xBA, 0, whole, 0, 0, 0xBA, 0, cut, 0, 0, 0xB1];
    let class = load(class, "()V", &Bytecode { code: &code, ..Bytecode::default() });
    let cfa = translate(&class, &class.methods[0]).unwrap();
    let statements = &cfa.blocks[cfa.entry()].statements;
    let Statement::Lambda { lambda, .. } = &statements[0].op else { panic!("{cfa}") };
    assert_eq!(lambda.interfaces, ["Face", "Marker", "java/io/Serializable"]);
    assert_eq!(lambda.descriptors, ["()LB;", "()LC;"]);
    assert!(matches!(statements[1].op, Statement::Dynamic { .. }));
}

#[test]
fn malformed_code_is_an_error() {
    let whole_range = b"\x1A\xAA\0\0\0\0\0\0\x80\0\0\0\x7F\xFF\xFF\xFF";
    let cases: [(&[u8], &str); _] = [
        (b"", "the code is 0 bytes long"),
        (b"\x1A\xAC\xFE", "the instruction at offset 2 (opcode 0xfe) is invalid"),
        (b"\x11\0", "the instruction at offset 0 (opcode 0x11) is invalid"),
        (whole_range, "the instruction at offset 1 (opcode 0xaa) is invalid"),
        (b"\x1A\xAB\0\0\0\0\0\0\xFF\xFF\xFF\xFF", "the instruction at offset 1 (opcode 0xab) is invalid"),
        (b"\xA7\0\x01", "at offset 0, the target 1 is not the start of an instruction"),
        (b"\xA7\xFF\xFF", "at offset 0, the target -1 is not the start of an instruction"),
        (b"\xB2\0\0", "at offset 0, constant 0 is not a field"),
        (b"\x12\xFF", "at offset 0, constant 255 is not a loadable constant"),
        (b"\x1A\xBC\x03", "at offset 1, 3 is no array type"),
        (b"\x1A", "at offset 0, control runs off the end of the code"),
        (b"\xAC", "at offset 0, the stack is empty"),
        (b"\x01\xAC", "at offset 1, the top of the stack is not of kind int"),
        (b"\x09\x59", "at offset 1, a long or double is split"),
        (b"\x15\x04", "at offset 0, local variable 4 is out of range"),
        (b"\x03\xA7\xFF\xFF", "at offset 1, paths reach offset 0 with different stacks"),
        (b"\xA8\0\0", "paths reach offset 0 with different stacks"),
        (b"\xA9\x01", "at offset 0, local variable 1 holds no return address"),
        (b"\x1C\xAC", "at offset 1, r2 is not defined on every path"),
        (b"\x2A\xBF", "at offset 1, r0 is of kind int, not reference"),
        (b"\x01\xB0", "at offset 1, r4 is of kind reference, not int"),
        (b"\xB1", "at offset 0, there are 0 operands instead of 1"),
    ];
    for (code, expected) in cases {
        let error = assemble(code, &[]).unwrap_err().to_string();
        assert!(error.ends_with(expected), "{code:x?}: {error}");
    }
}

#[test]
fn a_handler_does_not_see_the_result_of_what_threw() {
    // try { r2 = r0 / r1; return r2; } catch (any) { return r2; }
    let code = [0x1A, 0x1B, 0x6C, 0x3D, 0x1C, 0xAC, 0x1C, 0xAC];
    assert_eq!(assemble(&code, &[[0, 6, 6]]).unwrap_err().to_string(), "at offset 7, r2 is not defined on every path");
}

#[test]
fn an_error_names_the_file_and_the_method() {
    let (folder, mut class) = (TempDir::new().unwrap(), old_class());
    class.method(0x9, "f", "()I", &Bytecode { code: &[0xAC], ..Bytecode::default() });
    let file = write(folder.path(), "A.class", class.finish());
    let cp = testing::class_path(&file);
    let cfas = Cfas::new(&cp);
    let error = |class: &str| cfas.get(&cp.class(class.into()).unwrap().methods[0]).unwrap_err().to_string();
    assert_eq!(
        error("A"),
        format!("{}: cannot read the code of A.f(): at offset 0, the stack is empty", file.display())
    );
    assert_eq!(error("java/lang/Runnable"), "java.lang.Runnable.run() is abstract or native");
}

#[test]
fn no_changed_byte_causes_a_panic() {
    let source = "class A { long n; Runnable f(int i, String s) {
        try { switch (i) { case 1: case 2: case 3: n++; break; default: s += i; } } finally { n = new int[i][2].length; }
        synchronized (this) { while (i-- > 0) n <<= 1; }
        return this::notify; } }";
    let original = std::fs::read(testing::compile(&[("A.java", source)]).path().join("A.class")).unwrap();
    let (mut built, mut refused) = (0, 0);
    for (at, change) in itertools::iproduct!(0..original.len(), [1, 2, 0x10, 0x80, 0xFF]) {
        let mut bytes = original.clone();
        bytes[at] ^= change;
        let Ok(class) = Class::parse(bytes) else { continue };
        for method in &class.methods {
            match translate(&class, method) {
                Ok(cfa) => built += usize::from(!cfa.to_string().is_empty()),
                Err(_) => refused += 1,
            }
        }
    }
    assert!(built > 1000 && refused > 1000, "{built} built, {refused} refused");
}
