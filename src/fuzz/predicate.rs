//! The input is a condition on the fields of a real class or, if it starts with `format`, a whole spec.

use jdpi_spec::{Expr, Spec, SpecSource};
use jdpi_support::text::decode;

use super::platform;

const SPEC: &str = "format: 1
package: java.util
classes:
  ArrayList: {predicates: &all {empty: size == 0}}
  ArrayList.Itr:
    references: [this$0]
    predicates:
      stale: !(expectedModCount == this$0.modCount)
  LinkedList: {predicates: *all}
errors: [NoSuchElementException]
";

pub(super) fn seeds() -> Vec<Vec<u8>> {
    let seeds = [
        "expectedModCount == `this$0`.`modCount:int`",
        "!(cursor < this$0.elementData.length) || lastRet >= -1 && true",
        "(cursor & 0xFF) << 2 != 'a' => ~lastRet % 3L > Integer.MAX_VALUE",
        "this.this$0 != null && this$0.elementData instanceof java.lang.String[]",
        SPEC,
    ];
    seeds.map(Vec::from).into()
}

pub(super) fn run(bytes: &[u8]) -> bool {
    let Ok(text) = decode(bytes) else { return false };
    if text.starts_with("format") {
        return resolve(text).is_some();
    }
    let Some(read) = condition(&text) else { return false };
    assert_eq!(condition(&read.to_string()), Some(read), "it is printed as something else");
    true
}

fn condition(text: &str) -> Option<Expr> {
    let quoted = serde_json::Value::from(text);
    let spec =
        resolve(format!("format: 1\nclasses:\n  java.util.ArrayList$Itr:\n    predicates:\n      p: {quoted}\n"))?;
    Some(spec.classes[0].predicates.first()?.condition.expr.clone())
}

fn resolve(text: String) -> Option<Spec> {
    let resolved = SpecSource { name: "spec.yaml".into(), text }.resolve(platform());
    resolved.map(|(spec, _)| spec).inspect_err(|error| assert!(error.to_string().contains("spec.yaml"), "{error}")).ok()
}
