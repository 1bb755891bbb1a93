//! The verifier notices each kind of fault in a CFA.

use cranelift_entity::EntityRef;

use super::{load, old_class, translate};
use crate::cfa::verify::verify;
use crate::cfa::{Block, Cfa, Reg, Terminator};
use crate::testing::Bytecode;

fn goto(cfa: &mut Cfa, from: usize, to: usize) {
    cfa.blocks[Block::new(from)].terminator.op = Terminator::Goto(Block::new(to));
}

#[test]
fn rejects_edited_automata() {
    // b0: if r0 == 0 then b2 else b1;  b1: r0 = 1, goto b2;  b2: return r0
    let class =
        load(old_class(), "(I)I", &Bytecode { locals: 1, code: b"\x1A\x99\0\x05\x04\x3B\x1A\xAC", handlers: &[] });
    let error = |edit: fn(&mut Cfa)| {
        let mut cfa = translate(&class, &class.methods[0]).unwrap();
        edit(&mut cfa);
        verify(&cfa, &class.methods[0]).unwrap_err().to_string()
    };
    assert_eq!(error(|cfa| goto(cfa, 1, 9)), "b1 cannot lead to b9");
    assert_eq!(error(|cfa| goto(cfa, 1, 0)), "b1 cannot lead to b0");
    assert_eq!(error(|cfa| goto(cfa, 0, 2)), "b1 comes before all its predecessors");
    let reverse = |cfa: &mut Cfa| {
        goto(cfa, 2, 1);
        cfa.blocks[Block::new(1)].terminator.op = Terminator::Return(Some(Reg::new(0)));
    };
    assert_eq!(error(reverse), "b2 leads back to b1 outside a loop");
    assert_eq!(error(|cfa| cfa.register_count = 0), "r0 is out of range");
    assert_eq!(error(|cfa| cfa.parameters.clear()), "the parameters do not match the descriptor");
    assert_eq!(error(|cfa| cfa.blocks.clear()), "there is no entry");
}
