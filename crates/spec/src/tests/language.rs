//! What conditions mean, and how they print.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn expr(condition: &str) -> Expr {
    spec(&with_predicate(condition)).classes[0].predicates[0].condition.expr.clone()
}

#[track_caller]
fn reads(cases: &[(&str, &str)]) {
    for (written, printed) in cases {
        assert_eq!(expr(written).to_string(), *printed);
        assert_eq!(expr(printed), expr(written), "`{printed}` reads differently");
    }
}

#[test]
fn precedence_is_javas() {
    reads(&[
        ("((size + 1) * 2) > (total - (flags - 1))", "total - (flags - 1) < (size + 1) * 2"),
        ("(size - 1) - flags >= 0", "0 <= size - 1 - flags"),
        ("closed || (busy && (size == 0))", "closed || busy && size == 0"),
        ("(closed || busy) && !(size == 0)", "(closed || busy) && !(size == 0)"),
        ("closed => busy => size < 1", "!closed || (!busy || size < 1)"),
        ("(flags | (size ^ (1 & flags))) != (size << 2) >> 1", "(flags | size ^ 1 & flags) != size << 2 >> 1"),
        ("-size < ~flags % +2", "0 - size < (-1 - flags) % 2"),
        ("closed != busy", "!(closed == busy)"),
        ("closed ^ busy & true | false", "!(closed == (busy && true)) || false"),
    ]);
    assert!(matches!(expr("closed == busy"), Expr::Binary(Operator::Iff, ..)));
    assert!(matches!(expr("size == flags"), Expr::Binary(Operator::Eq, ..)));
}

#[test]
fn literals_and_constants_fold() {
    let cases = [
        ("0x1F", 31),
        ("0xFFFFFFFF", -1),
        ("0xFFFF_FFFFL", 0xFFFF_FFFF),
        ("0b101", 5),
        ("017", 15),
        ("1_000L", 1000),
        ("'a'", 97),
        ("'!'", 33),
        (r"'\n'", 10),
        (r"'\''", 39),
        (r"'\\'", 92),
        (r"'\0'", 0),
        (r"'\u00e9'", 0xE9),
        ("-7 / 2", -3),
        ("-7 % 2", -1),
        ("(MASK | Shop.MASK << 1)", 24),
        ("~shop.Shop.MASK", -9),
        ("Integer.MAX_VALUE + 1", 1 << 31),
        ("java.lang.Long.MIN_VALUE", i64::MIN),
    ];
    for (written, value) in cases {
        let Expr::Binary(_, _, right) = expr(&format!("total == {written}")) else { panic!("{written}") };
        assert_eq!(*right, Expr::Int(value), "{written}");
    }
}

#[test]
fn paths_and_classes_resolve() {
    reads(&[
        ("this.parent.items.length > 0", "0 < parent.items.length"),
        ("parent == this || null != tag", "parent == this || null != tag"),
        ("state == OPEN", "state == Shop$State.OPEN"),
        ("SHUT != parent.state", "Shop$State.SHUT != parent.state"),
        ("state == State.OPEN", "state == Shop$State.OPEN"),
        ("state == shop.Shop.State.OPEN", "state == Shop$State.OPEN"),
        ("unit == DAYS", "unit == TimeUnit.DAYS"),
        ("tag == NONE || DEBUG", "tag == Shop.NONE || false"),
        ("tag instanceof Till", "tag instanceof shop.Shop$Till"),
        ("!(tag instanceof int[][])", "!(tag instanceof int[][])"),
        ("items instanceof String[]", "items instanceof java.lang.String[]"),
    ]);
}

#[test]
fn yaml_does_not_get_in_the_way() {
    reads(&[
        ("!closed", "!closed"),
        ("! closed && !parent.closed # no tag", "!closed && !parent.closed"),
        ("!closed || busy", "!closed || busy"),
        ("!!(closed)", "!!closed"),
        ("'!closed'", "!closed"),
        ("true", "true"),
        (">\n        closed\n        && busy", "closed && busy"),
    ]);
    let spec = spec("classes:\n  Shop: {predicates: {null: !closed, 'on': busy}, invariants: [!busy, true]}");
    assert_eq!(outline(&spec), ["shop/Shop [] [null on]"]);
    assert_eq!(spec.classes[0].invariants[0].text, "!busy");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 1000, ..ProptestConfig::default() })]

    #[test]
    fn any_text_is_refused_or_prints_back(
        text in r#"(size|closed|parent|null|[01]|==|=>|&&|<<|[-!~()<&*./ '"\\:#\[\]{}>|é\n]| instanceof |      ){1,9}"#
    ) {
        match resolve(&with_predicate(&text)) {
            Ok((spec, _)) => {
                let read = &spec.classes[0].predicates[0].condition.expr;
                prop_assert_eq!(&expr(&read.to_string()), read);
            }
            Err(error) => prop_assert!(error.to_string().contains("--> spec.yaml:")),
        }
    }
}
