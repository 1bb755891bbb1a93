//! What javac's output becomes.

use std::sync::LazyLock;

use cranelift_entity::EntityRef;
use itertools::Itertools;

use super::{assert_text, schedule, translate};
use crate::cfa::{Block, Cfa, Constant, Liveness, Reg, Statement};
use crate::classpath::Class;
use crate::testing;

const SOURCE: &str = r#"class A {
    long count;
    int sum(int[] a) {
        int sum = 0;
        for (int i = 0; i < a.length; i++) sum += a[i];
        return sum;
    }
    long bump(long[] a, int i) { return count++ + a[i++]--; }
    static double mix(int i, long l, float f) { return -(l >>> i) % f < 1 ? (byte) i : 2.5; }
    static int choose(int i) {
        switch (i) { case 1: case 2: return 5; case 4: i = 6; }
        switch (i) { case -1000: return 7; default: return 8; }
    }
    static int guard(Object o, int fallback) {
        try { return ((String) o).length(); } catch (ClassCastException e) { return fallback; }
    }
    void locked() { synchronized (this) { count = 0; } }
    static int calm(int i) { try { i++; } finally { i--; } return i; }
    static Object link(int i, String s) {
        java.util.function.Supplier<Object> a = () -> s + i, b = s::length, c = A::new;
        return s + i;
    }
    static void grid(int n) { for (int i = 0; i < n; i++) for (int j = 0; j < n; j++) n--; }
    static void texts(String s) { s = "\uD800"; s = "\uD801"; s = "\uFFFD"; s = "\uFFFDd800"; s = "\0\uD83D\uDE00"; }
}"#;

static CLASS: LazyLock<Class> = LazyLock::new(|| {
    Class::parse(std::fs::read(testing::compile(&[("A.java", SOURCE)]).path().join("A.class")).unwrap()).unwrap()
});

fn cfa(name: &str) -> Cfa {
    translate(&CLASS, CLASS.methods.iter().find(|method| method.reference.name == name).unwrap()).unwrap()
}

#[test]
fn loads_and_stores_leave_no_copies() {
    let cfa = cfa("sum");
    assert_text(
        &cfa,
        "b0(r0, r1):
           r2 = 0
           r3 = 0
           goto b1
         b1:
           r5 = length r1
           if r3 >= r5 then b3 else b2
         b2:
           r5 = int r1[r3]
           r2 = int r2 + r5
           r5 = 1
           r3 = int r3 + r5
           goto b1
         b3:
           return r2",
    );
    assert_eq!(cfa.size(), 11);
    assert_eq!(cfa.blocks.values().map(|block| block.terminator.line.unwrap()).collect_vec(), [5, 5, 5, 6]);
    assert_eq!(cfa.blocks[cfa.entry()].statements[0].line, Some(4));
    assert_eq!(CLASS.source_file.unwrap(), "A.java");
}

#[test]
fn old_values_survive_their_updates() {
    assert_text(
        &cfa("bump"),
        "b0(r0, r1, r2):
           r4 = r0.count
           r6 = 1L
           r5 = long r4 + r6
           r0.count = r5
           r7 = 1
           r6 = int r2 + r7
           r7 = r2
           r2 = r6
           r6 = long r1[r7]
           r8 = 1L
           r8 = long r6 - r8
           long r1[r7] = r8
           r3 = long r4 + r6
           return r3",
    );
}

#[test]
fn arithmetic_keeps_its_kinds() {
    assert_text(
        &cfa("mix"),
        "b0(r0, r1, r3):
           r4 = long r1 >>> r0
           r4 = long -r4
           r4 = long r4 as float
           r4 = float r4 % r3
           r5 = 1.0F
           r4 = float r4 cmpg r5
           if r4 >= 0 then b2 else b1
         b1:
           r4 = int r0 as byte
           r4 = int r4 as double
           goto b3
         b2:
           r4 = 2.5D
           goto b3
         b3:
           return r4",
    );
}

#[test]
fn switches() {
    assert_text(
        &cfa("choose"),
        "b0(r0):
           switch r0, 1 -> b1, 2 -> b1, 4 -> b2, else b3
         b1:
           r1 = 5
           return r1
         b2:
           r0 = 6
           goto b3
         b3:
           switch r0, -1000 -> b4, else b5
         b4:
           r1 = 7
           return r1
         b5:
           r1 = 8
           return r1",
    );
}

#[test]
fn what_a_handler_reads_is_live_where_it_may_be_entered() {
    let cfa = cfa("guard");
    assert_text(
        &cfa,
        "b0(r0, r1):
           cast r0 to java.lang.String
           r3 = virtual java.lang.String.length() [r0]
           goto b1
           catch java.lang.ClassCastException r3 -> b2
         b1:
           return r3
         b2:
           r2 = r3
           return r1",
    );
    let liveness = Liveness::of(&cfa);
    let live = |block| (0..cfa.register_count).filter(|&index| liveness.is_live(block, Reg::new(index))).collect_vec();
    assert_eq!(cfa.blocks.keys().map(live).collect_vec(), [vec![0, 1], vec![3], vec![1, 3]]);
    assert_eq!(cfa.successors(cfa.entry()).collect_vec(), [Block::new(1)]);
}

#[test]
fn handlers_that_cover_themselves_make_no_loop() {
    assert_text(
        &cfa("locked"),
        "b0(r0):
           r1 = r0
           lock r0
           goto b1
         b1:
           r4 = 0L
           r0.count = r4
           unlock r1
           goto b2
           catch any r3 -> b4
         b2:
           goto b3
         b3:
           return
         b4:
           r2 = r3
           unlock r1
           goto b5
         b5:
           throw r2",
    );
    assert!(!cfa("calm").to_string().contains("throw"));
}

#[test]
fn lambdas_and_concatenation() {
    assert_text(
        &cfa("link"),
        "b0(r0, r1):
           r2 = lambda java.util.function.Supplier -> static A.lambda$link$0(java.lang.String, int) [r1, r0]
           r6 = static java.util.Objects.requireNonNull(java.lang.Object) [r1]
           r3 = lambda java.util.function.Supplier -> virtual java.lang.String.length() [r1]
           r4 = lambda java.util.function.Supplier -> special A.<init>() []
           r5 = concat [r1, r0]
           return r5",
    );
}

#[test]
fn loops_nest() {
    assert_eq!(schedule(&cfa("grid")), "b0 b1:(b1 b2 b3:(b3 b4) b5) b6");
}

#[test]
fn different_strings_stay_different() {
    let cfa = cfa("texts");
    let texts = cfa.blocks[cfa.entry()].statements.iter().map(|statement| match statement.op {
        Statement::Constant { value: Constant::String(text), .. } => text.as_str(),
        _ => panic!("{cfa}"),
    });
    assert_eq!(
        texts.collect_vec(),
        ["\u{FFFD}d800", "\u{FFFD}d801", "\u{FFFD}fffd", "\u{FFFD}fffdd800", "\0\u{1F600}"]
    );
}
