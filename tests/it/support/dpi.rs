//! A DPI as a script would read it, by `docs/guide/dpi-format.md`.

use std::collections::BTreeMap;

use serde::Deserialize;

pub(crate) type State = BTreeMap<String, bool>;
/// Null, `foreign`, `unknown` or the name of an object.
pub(crate) type Target = Option<String>;
pub(crate) type Refs = BTreeMap<String, Target>;

#[derive(Clone, Deserialize)]
pub(crate) struct Dpi {
    /// The text that it was read from.
    #[serde(skip)]
    pub(crate) json: String,
    pub(crate) spec: Spec,
    pub(crate) classes: Vec<Class>,
    pub(crate) methods: Vec<Method>,
    pub(crate) labels: Vec<Label>,
    pub(crate) heaps: Vec<Heap>,
    pub(crate) mappings: Vec<Mapping>,
    pub(crate) broadcasts: Vec<Broadcast>,
}

#[derive(Clone, Deserialize)]
pub(crate) struct Spec {
    pub(crate) text: String,
}

#[derive(Clone, Deserialize)]
pub(crate) struct Class {
    pub(crate) name: String,
    pub(crate) supertypes: Vec<String>,
    pub(crate) predicates: Vec<Predicate>,
    pub(crate) references: Vec<String>,
}

#[derive(Clone, Deserialize)]
pub(crate) struct Predicate {
    pub(crate) name: String,
    pub(crate) definition: String,
}

#[derive(Clone, Deserialize)]
pub(crate) struct Method {
    pub(crate) id: String,
    pub(crate) class: String,
    pub(crate) name: String,
    pub(crate) descriptor: String,
    pub(crate) kind: String,
    pub(crate) callee: Option<String>,
    #[serde(default)]
    pub(crate) parameters: Vec<Parameter>,
}

#[derive(Clone, Deserialize)]
pub(crate) struct Parameter {
    pub(crate) index: usize,
    pub(crate) accepts_foreign: bool,
}

#[derive(Clone, Deserialize)]
pub(crate) struct Label {
    pub(crate) id: String,
    pub(crate) class: String,
    pub(crate) state: State,
}

#[derive(Clone, Deserialize)]
pub(crate) struct Heap {
    pub(crate) id: String,
    pub(crate) error: Option<ErrorMark>,
    #[serde(default)]
    pub(crate) scopes: Vec<Scope>,
    pub(crate) nodes: Vec<Node>,
}

#[derive(Clone, Deserialize)]
pub(crate) struct ErrorMark {
    pub(crate) exception: String,
    pub(crate) callee: Option<String>,
}

#[derive(Clone, Deserialize)]
pub(crate) struct Scope {
    pub(crate) id: String,
    pub(crate) parent: Option<String>,
}

#[derive(Clone, Deserialize)]
pub(crate) struct Node {
    pub(crate) id: String,
    pub(crate) class: String,
    pub(crate) state: State,
    pub(crate) level: usize,
    pub(crate) scope: Option<String>,
    pub(crate) refs: Refs,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Mapping {
    pub(crate) methods: Vec<String>,
    pub(crate) source: Vec<Instance>,
    #[serde(default)]
    pub(crate) arguments: Refs,
    pub(crate) exit: Exit,
    pub(crate) result: Option<Returned>,
    pub(crate) failure: Option<Failure>,
    pub(crate) destination: Vec<Instance>,
    pub(crate) broadcast: Option<usize>,
    #[serde(default)]
    pub(crate) foreign_calls: Vec<ForeignCall>,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct ForeignCall {
    pub(crate) receiver: serde_json::Value,
    pub(crate) class: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Exit {
    Returns,
    Fails,
    Throws,
    Never,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Returned {
    Boolean(bool),
    Reference(Target),
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Failure {
    pub(crate) exception: String,
    pub(crate) heap: String,
}

/// An object of a mapping, or of a move, where it has no role.
#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Instance {
    #[serde(default)]
    pub(crate) role: String,
    pub(crate) label: String,
    #[serde(default)]
    pub(crate) refs: Refs,
}

#[derive(Clone, Deserialize)]
pub(crate) struct Broadcast {
    pub(crate) id: usize,
    pub(crate) moves: Vec<Move>,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) struct Move {
    pub(crate) from: Vec<Instance>,
    pub(crate) to: Vec<Vec<Instance>>,
}

impl Dpi {
    pub(crate) fn parse(json: String) -> Dpi {
        let dpi: Dpi = serde_json::from_str(&json).expect("the JSON is a DPI");
        Dpi { json, ..dpi }
    }

    pub(crate) fn h0(&self) -> &Heap {
        &self.heaps[0]
    }

    pub(crate) fn label(&self, id: &str) -> &Label {
        self.labels.iter().find(|label| label.id == id).expect("the label is listed")
    }

    pub(crate) fn mappings_of<'d>(&'d self, method: &str) -> impl Iterator<Item = &'d Mapping> + use<'d> {
        let method = method.to_owned();
        self.mappings.iter().filter(move |mapping| mapping.methods.contains(&method))
    }

    pub(crate) fn moves(&self, mapping: &Mapping) -> &[Move] {
        let broadcast = |id| self.broadcasts.iter().find(|broadcast| broadcast.id == id).expect("it is listed");
        mapping.broadcast.map_or(&[], |id| &broadcast(id).moves)
    }
}

impl Heap {
    pub(crate) fn node(&self, id: &str) -> Option<&Node> {
        self.nodes.iter().find(|node| node.id == id)
    }

    /// The positions of the scopes around a node, innermost first.
    pub(crate) fn scopes_around(&self, node: &Node) -> Vec<usize> {
        let position = |id: &Option<String>| self.scopes.iter().position(|scope| Some(&scope.id) == id.as_ref());
        std::iter::successors(position(&node.scope), |&inner| position(&self.scopes[inner].parent)).collect()
    }
}
