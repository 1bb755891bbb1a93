//! What a check finds, as data.

use std::collections::BTreeSet;

use jdpi_dpi::Term;
use jdpi_jvm::cfa::{Cfa, Dispatch, Statement};
use jdpi_jvm::classpath::{MethodRef, Name};
use jdpi_leak::Leak;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Level {
    /// Not proved safe, and nothing in the program is to blame.
    Note,
    /// On some path, the program's own earlier calls lead to a state in which the call throws.
    Warning,
    /// The call throws whenever it is reached.
    Error,
}

/// A call in the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct CallSite {
    /// The method that the call is in. It belongs to one of the inputs.
    pub(crate) method: MethodRef,
    pub(crate) offset: u32,
    pub(crate) line: Option<u32>,
    /// The callee as the instruction names it.
    pub(crate) callee: MethodRef,
}

impl CallSite {
    pub(super) fn all_in(method: MethodRef, cfa: &Cfa) -> impl Iterator<Item = (Dispatch, CallSite)> {
        cfa.blocks.values().flat_map(|block| &block.statements).filter_map(move |statement| match statement.op {
            Statement::Invoke { dispatch, method: callee, .. } => {
                Some((dispatch, CallSite { method, offset: statement.offset, line: statement.line, callee }))
            }
            _ => None,
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Finding {
    /// The call that may throw, or that opens a resource.
    pub(crate) call: CallSite,
    pub level: Level,
    /// The id of the broken rule, which baselines store, in lower case with hyphens: `arraylist-itr-not-sync`.
    pub(crate) rule: String,
    /// What a user calls the rule, in public terms: `stale-iterator`. Several rules can have one name.
    pub(crate) name: String,
    /// Whether discovery has named it.
    pub(crate) is_discovered: bool,
    /// The rule in one sentence, the same for all its findings.
    pub(crate) rule_text: String,
    /// The binary name of the exception. It is empty for a leak on a path with none.
    pub(crate) exception: String,
    /// The simple name of its public type.
    pub(crate) thrown: String,
    pub(crate) problem: Problem,
    /// The calls that lead from where the analysis began to the method of `call`, outermost first.
    pub(crate) callers: Vec<CallSite>,
    /// The earlier call to blame, last, after the calls that lead to its method. Empty if there is none.
    pub(crate) cause: Vec<CallSite>,
    pub(crate) repair: Option<Repair>,
}

impl Finding {
    pub(crate) fn leak(&self) -> Option<&Leak> {
        if let Problem::Leak(leak) = &self.problem { Some(leak) } else { None }
    }
}

/// Why a call may fail. A text is the simple name of a public type.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Problem {
    State(State),
    /// No one state decides it.
    Undecided,
    /// The call runs code that may change its receiver, or the source of the stream that this is.
    Callback {
        ty: String,
        is_stream: bool,
    },
    /// The receiver passes the call on to an object about which nothing is known.
    Wrapped(String),
    /// The receiver, or what it wraps, may be of a class whose state is not followed here.
    Untried(String),
    /// The objects are linked in a way that the interface does not describe.
    Unfamiliar,
    /// It does not fail, but opens a resource that is not closed.
    Leak(Leak),
}

/// An object in a state in which the call fails.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct State {
    /// The simple name of the object's public type.
    pub(crate) ty: String,
    pub(crate) holder: Holder,
    pub(crate) term: Term,
    pub(crate) evidence: Evidence,
    pub(crate) is_iterator: bool,
    /// Whether its class is neither the JDK's nor one that stands for an interface of the JDK.
    pub(crate) is_of_library: bool,
    /// Whether the rule is that of one subclass of the class that is called, and the object may be of another.
    pub(crate) is_one_subclass: bool,
}

/// Where the program has an object, going by the declared types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Holder {
    Receiver,
    Argument(usize),
    /// It is the receiver of the call to blame.
    Blamed,
    Unknown,
}

/// What the cause of a finding has to do with the state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Evidence {
    /// There is no cause.
    None,
    /// There is none, but this call may have led to the state.
    Suspect(CallSite),
    /// It led to the state. `is_on_owner` if it is a call on an object that the failing one belongs to.
    Call { is_on_owner: bool },
    /// It is a test, which gave this answer.
    Answer(bool),
    /// It is a test for the state, and comes only after the failing call.
    LaterTest,
    /// It would have ended the state, but is in an `assert`.
    Omission,
    /// It led to the state in an earlier run of the outermost method.
    EarlierRun,
}

/// A way that works. A text is the name of a method, or the simple name of a type.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Repair {
    LeaveAssert,
    /// The later test belongs before the call.
    TestEarlier,
    /// The object has a namesake of the blamed call, which does it no harm.
    OwnMethod {
        ty: String,
        method: String,
    },
    /// The blamed call is on the object's maker, which stays usable but serves one product at a time.
    SecondMaker {
        maker: String,
        product: String,
    },
    /// The call is safe where a test has given this answer.
    Guard {
        test: String,
        answer: bool,
    },
    /// The same, for a test that also moves the object on.
    Advance {
        test: String,
        answer: bool,
    },
    /// Each of these ends the state.
    Cure(Vec<String>),
    /// The call belongs before the blamed or suspected one, or on another object. `is_final` if no call ends the state.
    Reorder {
        is_final: bool,
    },
    /// The object comes from code that is not seen, which is all the doubt.
    MakeHere,
    /// The change belongs outside the callback. `has_copies` if the receiver is a container.
    LeaveCallback {
        has_copies: bool,
    },
}

/// Why a call that could break a protocol has no finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Silence {
    /// It can fail in some state, and is proved not to here.
    Proved,
    /// The same, if the receiver keeps the contract of the interface through which it is called.
    ProvedByContract,
    /// The same, but the receiver may also be of a class that no interface covers.
    ProvedIfCovered,
    Unchecked(Unchecked),
}

impl Silence {
    pub(crate) fn is_proved(self) -> bool {
        matches!(self, Silence::Proved | Silence::ProvedByContract)
    }
}

/// Why a call that could break a protocol was not checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Unchecked {
    /// No interface is known to cover the receiver's class.
    NoInterface,
    /// The calling method has too many paths or states.
    Budget,
    /// The guards that are followed are passed, but the callee also depends on other state, such as a helper's.
    OtherState,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Report {
    /// Sorted by call. A call has at most one, beside a leak.
    pub findings: Vec<Finding>,
    /// The calls that could break a protocol and have no finding, sorted.
    pub(crate) silent: Vec<(CallSite, Silence)>,
    /// The classes that were checked.
    pub(crate) classes: usize,
    /// Classes that the program needs and that are not on the class path, or are damaged.
    pub(crate) missing: BTreeSet<Name>,
    /// Classes and methods of the inputs that could not be read, each with its cause.
    pub skipped: Vec<String>,
}

impl Report {
    pub(crate) fn absorb(&mut self, other: Report) {
        self.append(other);
        self.findings.sort_by_key(|it| it.call);
        self.silent.sort();
    }

    /// The same, if all the calls of the other come later.
    pub(crate) fn append(&mut self, other: Report) {
        self.findings.extend(other.findings);
        self.silent.extend(other.silent);
        self.classes += other.classes;
        self.missing.extend(other.missing);
        self.skipped.extend(other.skipped);
    }
}
