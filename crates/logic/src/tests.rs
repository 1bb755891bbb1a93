use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

const INT: Range = Range::signed(32);

const SOLVERS: [fn(&Terms, Term) -> Solver; 2] = [Solver::new, Solver::direct];

/// An operation of the machine, and the same on terms.
type Operation = (fn(i32, i32) -> i32, fn(&mut Terms, Term, Term) -> Term);

const OPERATIONS: [Operation; 11] = [
    (i32::wrapping_add, Terms::add),
    (i32::wrapping_sub, Terms::sub),
    (i32::wrapping_mul, Terms::mul),
    (|a, b| if b == 0 { 0 } else { a.wrapping_div(b) }, Terms::div),
    (|a, b| if b == 0 { 0 } else { a.wrapping_rem(b) }, Terms::rem),
    (|a, b| a & b, Terms::bit_and),
    (|a, b| a | b, Terms::bit_or),
    (|a, b| a ^ b, Terms::bit_xor),
    (|a, b| i32::from(a < b), |terms, a, b| as_bit(terms, Terms::lt, a, b)),
    (|a, b| i32::from(a == b), |terms, a, b| as_bit(terms, Terms::eq, a, b)),
    (i32::max, |terms, a, b| {
        let less = terms.le(a, b);
        terms.ite(less, b, a)
    }),
];

fn as_bit(terms: &mut Terms, compare: fn(&mut Terms, Term, Term) -> Term, a: Term, b: Term) -> Term {
    let condition = compare(terms, a, b);
    terms.bit(condition)
}

fn interesting() -> impl Strategy<Value = i32> {
    prop_oneof![-4..9, Just(i32::MAX), Just(i32::MIN), Just(-256), Just(0xf0), any::<i32>()]
}

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    /// Neither the simplifier, nor a range, nor the translation rules out what the machine computes.
    #[test]
    fn terms_admit_the_machines_result(
        inputs in prop::collection::vec((interesting(), any::<bool>()), 3),
        steps in prop::collection::vec((0..OPERATIONS.len(), any::<prop::sample::Index>(), any::<prop::sample::Index>()), 1..6),
    ) {
        let mut terms = Terms::new();
        let mut values: Vec<(i32, Term)> = Vec::new();
        for (value, known) in inputs {
            values.push((value, if known { terms.int(value) } else { terms.int_variable(INT) }));
        }
        for (operation, a, b) in steps {
            let ((concrete, symbolic), a, b) = (OPERATIONS[operation], *a.get(&values), *b.get(&values));
            let exact = symbolic(&mut terms, a.1, b.1);
            values.push((concrete(a.0, b.0), terms.wrap(exact, INT)));
        }
        let equalities: Vec<Term> = values.iter().map(|&(value, term)| {
            let value = terms.int(value);
            terms.eq(term, value)
        }).collect();
        let all = terms.all(equalities);
        let impossible = terms.not(all);
        for solver in SOLVERS {
            prop_assert_ne!(solver(&terms, Term::TRUE).refute(&[], &[impossible], 1), Refutation::AllHold);
        }
    }

    /// The circuit, with its conflicts from Z3, finds just what Z3 finds alone.
    #[test]
    fn the_two_solvers_agree(steps in prop::collection::vec((0..7, any::<[prop::sample::Index; 3]>()), 1..14)) {
        let mut terms = Terms::new();
        let function = terms.function(Range::new(-9, 9));
        let mut numbers = vec![terms.int(1), terms.int(2), terms.int_variable(INT), terms.int_variable(Range::new(0, 3))];
        let mut conditions = vec![terms.bool_variable()];
        for (operation, [a, b, c]) in steps {
            let (x, y, test) = (*a.get(&numbers), *b.get(&numbers), *c.get(&conditions));
            match operation {
                0 => numbers.push(terms.ite(test, x, y)),
                1 => numbers.push(terms.add(x, y)),
                2 => numbers.push(terms.apply(function, x)),
                3 => conditions.push(terms.le(x, y)),
                4 => conditions.push(terms.implies(test, *a.get(&conditions))),
                _ => conditions.push(terms.eq(x, y)),
            }
        }
        let choices: Vec<Choice> = conditions.into_iter().map(|condition| vec![condition]).collect();
        let [lazy, direct] = SOLVERS.map(|solver| solver(&terms, Term::TRUE).solutions(Term::TRUE, &choices, &[], &[], &mut || true));
        prop_assert!(lazy.is_some());
        prop_assert_eq!(lazy, direct);
    }
}

#[test]
fn a_boolean_survives_its_trip_through_an_int() {
    let mut terms = Terms::new();
    let condition = terms.bool_variable();
    let bit = terms.bit(condition);
    assert_eq!(terms.ne(bit, Term::ZERO), condition);
}

#[test]
fn addition_wraps_and_masks_are_exact() {
    let mut terms = Terms::new();
    let (x, four) = (terms.int_variable(INT), terms.int(4));
    let next = terms.offset(x, 1);
    let next = terms.wrap(next, INT);
    let grows = terms.lt(x, next);
    let set = terms.bit_or(x, four);
    let tested = terms.bit_and(set, four);
    let is_set = terms.eq(tested, four);
    for solver in SOLVERS {
        let mut solver = solver(&terms, Term::TRUE);
        assert_eq!(solver.refute(&[], &[is_set, grows], 2), Refutation::Refuted(vec![1]));
        assert_eq!(solver.refute(&[], &[is_set], 1), Refutation::AllHold);
    }
}

#[test]
fn a_shared_term_is_visited_once() {
    let mut terms = Terms::new();
    let (x, y) = (terms.int_variable(INT), terms.int_variable(INT));
    let mixed = (0..64).fold(x, |mixed, _| {
        let product = terms.mul(mixed, y);
        let product = terms.wrap(product, INT);
        let mixed = terms.bit_xor(product, mixed);
        terms.wrap(mixed, INT)
    });
    let atoms = [terms.is_zero(mixed), terms.is_zero(y)];
    assert_eq!(terms.entangled(&atoms), [atoms]);
}

#[test]
fn solutions_list_each_combination_with_its_possible_events() {
    let mut terms = Terms::new();
    let (x, five) = (terms.int_variable(INT), terms.int(5));
    let sign = vec![terms.lt(x, Term::ZERO), terms.is_zero(x)];
    let events = [terms.eq(x, five)];
    let solution = |value, event| Solution { values: vec![value], events: vec![event] };
    for solver in SOLVERS {
        let exact =
            solver(&terms, Term::TRUE).solutions(Term::TRUE, std::slice::from_ref(&sign), &events, &[], &mut || true);
        assert_eq!(exact.unwrap(), [solution(0, false), solution(1, false), solution(2, true)]);
    }
    let rough = Solver::propositional(&terms, Term::TRUE).solutions(Term::TRUE, &[sign], &events, &[], &mut || true);
    assert_eq!(rough.unwrap(), [solution(0, true), solution(1, true), solution(2, true)]);
}

#[test]
fn a_solver_takes_its_facts_with_it_but_not_the_ranges() {
    let mut terms = Terms::new();
    let (x, y) = (terms.int_variable(Range::new(0, 3)), terms.int_variable(Range::new(3, 9)));
    let (equal, both_three) = (terms.eq(x, y), terms.int(6));
    let sum = terms.add(x, y);
    let claim = terms.eq(sum, both_three);
    for solver in SOLVERS.repeat(2) {
        assert_eq!(solver(&terms, equal).refute(&[], &[claim], 1), Refutation::AllHold);
        assert_eq!(solver(&terms, Term::TRUE).refute(&[], &[claim], 1), Refutation::Refuted(vec![0]));
    }
}

#[test]
fn only_comparisons_that_no_chain_links_to_an_anchor_are_loosened() {
    let mut terms = Terms::new();
    let ([anchor, near, far], five) = ([INT; 3].map(|range| terms.int_variable(range)), terms.int(5));
    terms.le(anchor, near);
    let [about_near, about_far] = [near, far].map(|it| [terms.lt(it, Term::ZERO), terms.lt(it, five)]);
    terms.focus_on([anchor]);
    let follows = |[premise, claim]: [Term; 2]| Solver::new(&terms, premise).refute(&[], &[claim], 1);
    assert_eq!(follows(about_near), Refutation::AllHold);
    assert_eq!(follows(about_far), Refutation::Refuted(vec![0]));
}

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    /// Where the graph of differences decides, Z3 agrees, and finds its conflict to be one.
    #[test]
    fn differences_agree_with_z3(steps in prop::collection::vec((0..8, -2..3_i32, any::<[prop::sample::Index; 2]>()), 2..12)) {
        let mut terms = Terms::new();
        let (small, mut atoms) = (Range::new(-2, 1), Vec::new());
        let function = terms.function(small);
        let mut numbers = vec![Term::ZERO, terms.int_variable(small), terms.int_variable(small), terms.int_variable(INT)];
        for (operation, offset, [a, b]) in steps {
            let (x, y) = (terms.offset(*a.get(&numbers), offset.into()), *b.get(&numbers));
            match operation {
                0 => numbers.push(terms.wrap(x, if y == Term::ZERO { INT } else { small })),
                1 | 2 => numbers.push(terms.apply(function, x)),
                3 | 4 => atoms.push(terms.le(x, y)),
                5 => atoms.push(terms.eq(x, y)),
                _ => atoms.push(terms.ne(x, y)),
            }
        }
        let is_atom = |term| matches!(terms.node(term), term::Node::AtMostZero(_) | term::Node::IsZero(_));
        atoms.retain(|&it| if let term::Node::Not(atom) = *terms.node(it) { is_atom(atom) } else { is_atom(it) });
        let can_hold = |atoms: &[Term]| smt::Smt::default().conflict(&terms, atoms).ok().unwrap().is_none();
        match difference::conflict(&terms, &atoms) {
            Some(Some(core)) => prop_assert!(core.iter().all(|it| atoms.contains(it)) && !can_hold(&core)),
            Some(None) => prop_assert!(can_hold(&atoms)),
            None => prop_assume!(false),
        }
    }
}
