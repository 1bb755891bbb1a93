//! Format 1, as it is on disk. The comments here are the descriptions in `docs/dpi.schema.json`.
//!
//! Every later release must read what these types write. So add only optional keys, and never
//! rename a key or change its meaning. Readers ignore the keys that they do not know.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub(super) const VERSION: u64 = 1;
pub(super) const FOREIGN: &str = "foreign";
pub(super) const UNKNOWN: &str = "unknown";

/// What references in a move call the object at this position.
pub(super) fn name_in_move(object: usize, instances: usize) -> String {
    object.checked_sub(instances).map_or_else(|| format!("instance{object}"), |other| format!("other{other}"))
}

/// The Dynamic Package Interface of a Java package: its heaps, and how each call changes them.
#[derive(Serialize, Deserialize, JsonSchema)]
#[schemars(title = "jdpi interface")]
pub(super) struct Document {
    /// The version of this format.
    #[schemars(range(min = 1, max = 1))]
    pub(super) format: u64,
    pub(super) spec: Spec,
    /// The tracked classes.
    pub(super) classes: Vec<Class>,
    /// The methods that clients can call.
    pub(super) methods: Vec<Method>,
    /// The states that objects are in, anywhere in this file.
    pub(super) labels: Vec<Label>,
    /// The covering heap H0, and then the error heaps.
    pub(super) heaps: Vec<Heap>,
    /// One item for each way in which each call on H0 can end.
    pub(super) mappings: Vec<Mapping>,
    /// What mappings do to the objects outside their call.
    pub(super) broadcasts: Vec<Broadcast>,
    /// What holds of every object between public calls.
    pub(super) invariants: Vec<Invariant>,
    /// Classes that are not tracked, yet can create tracked objects or change their state.
    pub(super) other_writers: Vec<OtherWriter>,
    /// Methods that may fail for a state which the predicates do not show.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) unread_guards: Vec<UnreadGuard>,
    /// Returns that need one answer from a test of an argument. The mappings hold without them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) premises: Vec<Premise>,
    /// Whether each mapping speaks of its callee alone, and leaves open what the call does to other objects.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) lone_objects: bool,
    /// What clients can name. Without it, that is guessed from the types that methods return.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) surface: Option<Surface>,
    /// Where the analysis gave up and allowed for anything.
    pub(super) imprecisions: Vec<Imprecision>,
    /// What was not proved. If one is false, the interface may be wrong.
    pub(super) assumptions: Vec<Assumption>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Premise {
    pub(super) class: String,
    pub(super) name: String,
    pub(super) descriptor: String,
    /// The predicates of the callee that hold before and after the call, one to a bit, the first one lowest.
    pub(super) change: [u32; 2],
    /// The position among the declared parameters.
    pub(super) argument: usize,
    /// The class and the name of a boolean method with no parameter.
    pub(super) test: [String; 2],
    pub(super) answer: bool,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Surface {
    /// The type by which clients know a class, for each tracked class and each exception that has another name to them.
    pub(super) types: BTreeMap<String, String>,
    /// The tracked classes that clients cannot name.
    pub(super) hidden_classes: Vec<String>,
    /// The ids of the methods that they cannot call through those types.
    pub(super) hidden_methods: Vec<String>,
}

/// The spec that chose the classes, predicates and references.
#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Spec {
    pub(super) name: String,
    /// Its YAML source.
    pub(super) text: String,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Class {
    /// The binary name, as all class names here: `java.util.ArrayList$Itr`.
    pub(super) name: String,
    /// All proper supertypes.
    pub(super) supertypes: Vec<String>,
    /// The class is abstract, and stands for the client's own subclasses.
    #[serde(default, rename = "abstract", skip_serializing_if = "std::ops::Not::not")]
    pub(super) is_abstract: bool,
    pub(super) predicates: Vec<Predicate>,
    /// The names of the tracked reference fields.
    pub(super) references: Vec<String>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Predicate {
    pub(super) name: String,
    /// In the predicate language.
    pub(super) definition: String,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Method {
    /// What mappings call it. Unique in this file, and not meant to be parsed.
    pub(super) id: String,
    /// The class that the client calls it on.
    pub(super) class: String,
    /// As in the class file, so `<init>` for a constructor.
    pub(super) name: String,
    pub(super) descriptor: String,
    pub(super) kind: MethodKind,
    /// The callee's tracked class, if it is not `class`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) callee: Option<String>,
    /// The parameters through which tracked objects take part in the call.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) parameters: Vec<Parameter>,
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum MethodKind {
    /// Has no callee, and returns the new object.
    Constructor,
    /// Has no tracked callee.
    Static,
    /// Is called on a tracked object.
    Instance,
}

/// A parameter that takes null, an object of one of `classes`, or perhaps a foreign one.
#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Parameter {
    /// The position among the declared parameters, from 0: the `i` of the role `arg<i>`.
    pub(super) index: usize,
    pub(super) classes: Vec<String>,
    pub(super) accepts_foreign: bool,
}

/// A class and the truth of its predicates.
#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Label {
    /// What objects call it: the class and the predicates that hold. Unique in this file, and not meant to be parsed.
    pub(super) id: String,
    pub(super) class: String,
    pub(super) state: BTreeMap<String, bool>,
}

/// A nested graph. It stands for every heap got by copying each scope any number of times.
#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Heap {
    pub(super) id: String,
    /// Present in an error heap, which has all of H0 beside the nodes that it lists.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) error: Option<ErrorMark>,
    /// The starred scopes, each behind its parent.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) scopes: Vec<Scope>,
    pub(super) nodes: Vec<Node>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct ErrorMark {
    pub(super) exception: String,
    /// The node of the callee that threw, if the call has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) callee: Option<String>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Scope {
    pub(super) id: String,
    /// The enclosing scope, or null at the top.
    pub(super) parent: Option<String>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Node {
    /// Unique in its heap.
    pub(super) id: String,
    pub(super) class: String,
    pub(super) state: BTreeMap<String, bool>,
    /// The number of scopes around it.
    pub(super) level: usize,
    /// The innermost of them, or null for a single object.
    pub(super) scope: Option<String>,
    /// What each tracked field holds. Objects are named by their nodes' ids.
    pub(super) refs: References,
}

/// What a reference holds: null, `foreign` (an object of no tracked class), `unknown` (any object),
/// or the name of an object.
#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Target(pub(super) Option<String>);

pub(super) type References = BTreeMap<String, Target>;

/// One outcome of one call. Items with equal `methods`, `source` and `arguments` are of one call.
#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Mapping {
    /// The ids of methods that behave alike.
    pub(super) methods: Vec<String>,
    /// Which outcome of its call this is, from 1. It is 0 if the call has none.
    pub(super) outcome: usize,
    /// How many outcomes its call has.
    pub(super) of: usize,
    /// The callee, the arguments and all that they reach, in depth-first order.
    pub(super) source: Vec<Instance>,
    /// The value of each tracked parameter, by its role.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) arguments: References,
    pub(super) exit: Exit,
    /// What it returns, if anything is known about that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) result: Option<Returned>,
    /// Present exactly if `exit` is `fails`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) failure: Option<Failure>,
    /// The source's objects in the same order, and then the new ones.
    pub(super) destination: Vec<Instance>,
    /// The id of its effect on other objects. Without one, they stay as they are.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) broadcast: Option<usize>,
    /// The calls that it may make on objects that are not tracked.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) foreign_calls: Vec<ForeignCall>,
    /// The roles of the objects that an untracked object may hold from now on.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) exposed: Vec<String>,
    /// Its writes to fields through which foreign calls are made. Any other is unchanged or has become null.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) stores: Vec<Store>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Store {
    /// The role of the object whose field it is.
    pub(super) role: String,
    pub(super) field: String,
    /// The position of the declared parameter that the field holds from now on. Null if it may hold anything.
    pub(super) argument: Option<usize>,
}

/// An object that takes part in a call.
#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Instance {
    /// `callee`, `arg<i>`, `scope<i>` or `new<i>`: the first that applies. References name it by this.
    pub(super) role: String,
    #[serde(flatten)]
    pub(super) object: Object,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Object {
    /// The id of its label.
    pub(super) label: String,
    /// What its tracked fields hold. After a call, only the fields that change are listed.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) refs: References,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum Exit {
    /// The call returns normally.
    Returns,
    /// A protocol failure: a throw that the objects' state decides.
    Fails,
    /// Any other throw: a bad argument, the environment, or foreign code.
    Throws,
    /// The call has no outcome: its objects cannot exist together, or it never ends.
    Never,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum Returned {
    Boolean(bool),
    Reference(Target),
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Failure {
    /// The exception that the client sees, or a superclass of it.
    pub(super) exception: String,
    /// The method in which it started.
    pub(super) thrown_in: String,
    /// Whether it is a failure only because the call cannot return. With weaker predicates it is a plain throw.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) incidental: bool,
    /// The text that the exception is made with, if that is a constant.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) message: Option<String>,
    /// The id of the error heap that it leads to.
    pub(super) heap: String,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct ForeignCall {
    pub(super) receiver: Receiver,
    /// The receiver's static type.
    pub(super) class: String,
    pub(super) name: String,
    pub(super) descriptor: String,
    /// The call is certainly made, and returns normally. Otherwise it may be made any number of times.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) always: bool,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(super) enum Receiver {
    /// The declared parameter at this position.
    Argument(usize),
    /// What a field of the object with this role held when the call began.
    Field { role: String, name: String },
    /// Anything else: an element, or the result of another foreign call.
    Elsewhere,
}

/// The changes to bystanders, the objects outside a call. One that no move matches stays as it is.
#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Broadcast {
    pub(super) id: usize,
    /// The length of the `destination` of the mappings that use it. References name those objects `instance<i>`.
    pub(super) instances: usize,
    pub(super) moves: Vec<Move>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Move {
    /// A bystander and the other bystanders that it reaches. References name them `other<i>`.
    pub(super) from: Vec<Object>,
    /// The states that they can take together. Empty if they cannot exist beside this outcome.
    pub(super) to: Vec<Vec<Object>>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Invariant {
    pub(super) class: String,
    /// In the predicate language.
    pub(super) text: String,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct OtherWriter {
    pub(super) class: String,
    /// The names of the methods that create or change tracked objects.
    pub(super) methods: Vec<String>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct UnreadGuard {
    pub(super) class: String,
    pub(super) name: String,
    pub(super) descriptor: String,
    /// What it throws. Null if the guard, if there is one, is in a helper that the class looks after, or in code that was not followed.
    pub(super) exception: Option<String>,
    /// Whether the guard is that of an object to which the method hands the call.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) delegated: bool,
    /// Why the guard was not read.
    pub(super) text: String,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Imprecision {
    pub(super) reason: Reason,
    /// The method or class at which it happened.
    pub(super) place: String,
    pub(super) text: String,
}

#[derive(Serialize, Deserialize, JsonSchema)]
pub(super) struct Assumption {
    pub(super) kind: AssumptionKind,
    pub(super) text: String,
}

/// Declares the stored twin of an enum of `rule`, so that a change there cannot alter the format unnoticed.
macro_rules! stored_enum {
    ($name:ident: $($variant:ident),*) => {
        #[derive(Clone, Copy, Serialize, Deserialize, JsonSchema)]
        #[serde(rename_all = "snake_case")]
        pub(super) enum $name { $($variant),* }

        impl From<crate::rule::$name> for $name {
            fn from(value: crate::rule::$name) -> Self {
                match value { $(crate::rule::$name::$variant => Self::$variant),* }
            }
        }

        impl From<$name> for crate::rule::$name {
            fn from(value: $name) -> Self {
                match value { $($name::$variant => Self::$variant),* }
            }
        }
    };
}

stored_enum!(Reason: SolverLimit, Budget, Recursion, MissingClass, Reentry, CoarseWidening);
stored_enum!(
    AssumptionKind: OneThread, NoReflection, NoOverriding, NoVirtualMachineError, NoOverflow, NoReentry,
    NoDirectWrite, NoOtherWriter, Model, Invariant, Declared
);
