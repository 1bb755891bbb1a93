//! Runs the driver in `tests/java/judge`, and reads what it saw.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;
use std::{fmt, fs, iter};

use itertools::Itertools;
use jdpi_jvm::classpath::Jdk;
use jdpi_jvm::testing::write;
use serde::Deserialize;
use tempfile::TempDir;

use crate::support::dpi::{Class, Dpi, State};
use crate::support::java::java;
use crate::support::run::Run;

/// A call, and the heap after it.
#[derive(Deserialize)]
pub(super) struct Step {
    pub(super) method: String,
    /// All its arguments, for people.
    shown: String,
    /// The callee and the tracked arguments.
    pub(super) roles: BTreeMap<String, Value>,
    pub(super) exit: Ending,
    pub(super) heap: Vec<Object>,
}

#[derive(PartialEq, Eq, Hash, Deserialize)]
pub(super) struct Object {
    pub(super) class: String,
    pub(super) state: State,
    pub(super) refs: BTreeMap<String, Value>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Value {
    Null,
    Foreign,
    /// A position in the heap, which an object keeps for the whole walk.
    Object(usize),
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Ending {
    /// It returned nothing, or a number.
    Plain,
    Boolean(bool),
    Reference(Value),
    /// `classes` has the exception's class, and then all above it.
    Thrown {
        classes: Vec<String>,
        by_library: bool,
    },
}

/// The parts of a spec that its DPI does not repeat.
#[derive(Deserialize)]
pub(super) struct Spec {
    #[serde(default)]
    package: String,
    classes: BTreeMap<String, Option<Listed>>,
    errors: Option<Vec<String>>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Listed {
    predicates: BTreeMap<String, serde_yaml::Value>,
    references: Vec<String>,
    caches: Vec<String>,
}

impl Spec {
    pub(super) fn of(dpi: &Dpi) -> Spec {
        serde_yaml::from_str(&dpi.spec.text).expect("the DPI holds its spec")
    }

    pub(super) fn is_error(&self, exception: &str) -> bool {
        self.errors.iter().flatten().any(|written| is_called(exception, written))
    }

    pub(super) fn has_caches(&self) -> bool {
        self.classes.values().flatten().any(|listed| !listed.caches.is_empty())
    }

    /// The class under which something of `class` is listed. Its field names are read there.
    fn owner<'c>(&self, class: &'c Class, lists: impl Fn(&Listed) -> bool) -> &'c str {
        let is_owner = |name: &&String| {
            self.classes.iter().any(|(written, listed)| is_called(name, written) && listed.as_ref().is_some_and(&lists))
        };
        let own = iter::once(&class.name).chain(&class.supertypes).filter(|name| name.starts_with(&self.package));
        own.into_iter().find(is_owner).unwrap_or(&class.name)
    }
}

fn is_called(binary_name: &str, written: &str) -> bool {
    let dotted = |name: &str| format!(".{}", name.replace('$', "."));
    dotted(binary_name).ends_with(&dotted(written.trim_end_matches('?')))
}

pub(super) fn record(library: Option<&Path>, dpi: &Dpi, jdk: &Jdk, seed: i64, walks: usize) -> Vec<Vec<Step>> {
    record_with(java(jdk, library), dpi, seed, walks)
}

pub(super) fn record_with(mut driver: Command, dpi: &Dpi, seed: i64, walks: usize) -> Vec<Vec<Step>> {
    let folder = TempDir::new().unwrap();
    let (plan, trace) = (write(folder.path(), "plan", plan(dpi)), folder.path().join("trace"));
    driver.current_dir(folder.path()).arg("-XX:-OmitStackTraceInFastThrow").args(opens(dpi));
    driver.arg("judge.Walks").arg(plan).arg(&trace).args([seed.to_string(), walks.to_string()]).succeeds();
    fs::read_to_string(trace).unwrap().lines().map(|walk| serde_json::from_str(walk).unwrap()).collect()
}

/// The JVM only warns of a package that is not in `java.base`.
fn opens(dpi: &Dpi) -> impl Iterator<Item = String> {
    let classes = dpi.classes.iter().flat_map(|class| iter::once(&class.name).chain(&class.supertypes));
    let packages = classes.filter_map(|class| Some(class.rsplit_once('.')?.0)).chain(["java.io", "java.util"]);
    packages.unique().map(|package| format!("--add-opens=java.base/{package}=ALL-UNNAMED"))
}

/// See `Plan.java`.
fn plan(dpi: &Dpi) -> String {
    let spec = Spec::of(dpi);
    let mut lines = Vec::new();
    for class in &dpi.classes {
        lines.push(format!("class\t{}", class.name));
        for predicate in &class.predicates {
            let owner = spec.owner(class, |listed| listed.predicates.contains_key(&predicate.name));
            let text = predicate.definition.replace(['\t', '\r', '\n'], " ");
            lines.push(format!("predicate\t{}\t{owner}\t{text}", predicate.name));
        }
        for name in &class.references {
            lines.push(format!("reference\t{name}\t{}", spec.owner(class, |listed| listed.references.contains(name))));
        }
    }
    for method in dpi.methods.iter().filter(|method| method.name != "<clinit>") {
        let callee = if method.kind == "instance" { method.callee.as_ref().unwrap_or(&method.class) } else { "" };
        lines.push(["method", &method.id, &method.class, &method.name, &method.descriptor, callee].join("\t"));
        lines.extend(method.parameters.iter().map(|p| format!("parameter\t{}\t{}", p.index, p.accepts_foreign)));
    }
    lines.join("\n")
}

impl Step {
    /// Whether a tracked object is among its arguments, where a foreign call can fail on it.
    pub(super) fn passes_tracked(&self) -> bool {
        self.shown.matches('#').count()
            > self.roles.iter().filter(|(role, value)| *role != "callee" && matches!(value, Value::Object(_))).count()
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let callee = self.roles.get("callee").map(|callee| format!(" on {callee}")).unwrap_or_default();
        write!(f, "{}{callee} with ({}) ", self.method, self.shown)?;
        match &self.exit {
            Ending::Plain => write!(f, "returns"),
            Ending::Boolean(result) => write!(f, "returns {result}"),
            Ending::Reference(result) => write!(f, "returns {result}"),
            Ending::Thrown { classes, .. } => write!(f, "throws {}", classes[0]),
        }
    }
}

impl fmt::Display for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let holding = self.state.iter().filter(|(_, holds)| **holds).map(|(name, _)| name);
        write!(f, "{}{{{}}}", self.class, holding.format(","))?;
        self.refs.iter().try_for_each(|(field, value)| write!(f, " {field}={value}"))
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Null => write!(f, "null"),
            Value::Foreign => write!(f, "foreign"),
            Value::Object(position) => write!(f, "#{position}"),
        }
    }
}
