//! Holds the bundled models against real JVMs.

use std::collections::BTreeSet;
use std::process::Command;

use itertools::Itertools;
use jdpi_jvm::classpath::{MethodRef, Name};

use super::super::typing::fold;
use super::super::{document, models};
use super::*;

/// A value that `Calls.java` printed. `number` is an object's identity, and 0 for null.
#[derive(Clone, Copy, Default)]
struct Value {
    number: i128,
    length: i128,
    class: Option<Name>,
}

impl Value {
    fn parse(text: &str) -> Value {
        match text.split(':').collect_tuple() {
            Some((class, length, identity)) => {
                Value { number: identity.parse().unwrap(), length: length.parse().unwrap(), class: Some(class.into()) }
            }
            None if text == "null" => Value::default(),
            None => Value { number: text.parse().unwrap(), ..Value::default() },
        }
    }
}

struct Call<'a> {
    classpath: &'a ClassPath,
    /// Whether it changed an argument, the receiver before and after, the arguments, and the result if there is one.
    values: Vec<Value>,
}

impl Call<'_> {
    fn variable(&self, expr: &Expr) -> Value {
        match expr {
            Expr::This => self.values[2],
            Expr::Argument(index) => self.values[index + 3],
            Expr::Result => *self.values.last().unwrap(),
            _ => panic!("`{expr}` is not a variable"),
        }
    }

    fn evaluate(&self, expr: &Expr) -> i128 {
        match expr {
            Expr::Null => 0,
            Expr::Bool(value) => (*value).into(),
            Expr::Int(value) => (*value).into(),
            Expr::Length(object) | Expr::Field(object, _) => self.variable(object).length,
            Expr::Old(_) => self.values[1].length,
            Expr::InstanceOf(value, sup) => {
                self.variable(value).class.is_some_and(|sub| self.classpath.is_subtype(sub, *sup).unwrap()).into()
            }
            Expr::Not(operand) => 1 - self.evaluate(operand),
            Expr::Binary(operator, left, right) => match (operator, self.evaluate(left), self.evaluate(right)) {
                (Operator::And, a, b) => a & b,
                (Operator::Or, a, b) => a | b,
                (Operator::Iff | Operator::Eq, a, b) => (a == b).into(),
                (Operator::Ne, a, b) => (a != b).into(),
                (Operator::Lt, a, b) => (a < b).into(),
                (Operator::Le, a, b) => (a <= b).into(),
                (_, a, b) => fold(*operator, a, b),
            },
            _ => self.variable(expr).number,
        }
    }

    fn is_allowed(&self, model: &Model, thrown: Option<&str>) -> bool {
        if self.values[0].number == 1 && !model.calls_back {
            return false;
        }
        for throw in model.throws.iter().flatten().filter(|throw| self.evaluate(&throw.when) == 1) {
            if thrown == Some(&throw.exception) || throw.certain {
                return thrown == Some(&throw.exception);
            }
        }
        if thrown.is_some() {
            return model.throws.is_none();
        }
        let (result, inputs) = self.values.split_last().unwrap();
        let is_new = inputs.iter().all(|input| input.class.is_none() || input.number != result.number);
        model.ensures.as_ref().is_none_or(|ensures| self.evaluate(ensures) == 1) && (is_new || !model.fresh)
    }
}

#[test]
fn the_models_allow_what_the_jvm_does() {
    let program = compile(&[("Calls.java", include_str!("Calls.java"))]);
    let files = models::BUNDLED.iter().map(|(name, text)| jdpi_support::yaml::parse(name, text).unwrap());
    let keys = files.flat_map(|file| document::read_models(&file).unwrap()).map(|draft| draft.method.value);
    // The methods of `VarHandle` and its like are judged through the DPIs of the classes that use them.
    let names = keys.map(|key| key.split('(').next().unwrap().to_owned()).filter(|name| !name.ends_with('*'));
    let names = names.unique().collect_vec();
    for (jdk, classpath) in jdks().iter().zip(each_jdk()) {
        let (_, models) = SpecSource::bare(&["java/lang/Object".into()]).resolve(&classpath).unwrap();
        let run = Command::new(jdk.home().join("bin/java"))
            .arg("-cp")
            .arg(program.path())
            .arg("Calls")
            .args(&names)
            .output()
            .unwrap();
        assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
        let log = String::from_utf8(run.stdout).unwrap();
        let mut unjudged: BTreeSet<&String> = names.iter().collect();
        for line in log.lines() {
            let (words, thrown) = line.split_once(" !").map_or((line, None), |(words, thrown)| (words, Some(thrown)));
            let mut words = words.split(' ');
            let (class, name, descriptor) = words.by_ref().map(Name::from).next_tuple().unwrap();
            let Some(model) = models.find(&classpath, MethodRef { class, name, descriptor }) else { continue };
            unjudged.remove(&model.name);
            let call = Call { classpath: &classpath, values: words.map(Value::parse).collect() };
            assert!(call.is_allowed(model, thrown), "on {}: {line}", jdk.home().display());
        }
        assert_eq!(unjudged, BTreeSet::new());
    }
}
