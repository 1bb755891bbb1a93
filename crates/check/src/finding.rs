//! What a check finds, as data.

use std::collections::BTreeSet;

use jdpi_jvm::cfa::{Cfa, Dispatch, Statement};
use jdpi_jvm::classpath::{MethodRef, Name};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// Not proved safe, and nothing in the program is to blame.
    Note,
    /// On some path, the program's own earlier calls lead to a state in which the call throws.
    Warning,
    /// The call throws whenever it is reached.
    Error,
}

/// A call in the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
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

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Finding {
    /// The call that may throw.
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
    /// The binary name of the exception.
    pub(crate) exception: String,
    /// One sentence without a full stop, with code in backticks. It may hold any text from class files.
    pub(crate) message: String,
    /// The calls that lead from where the analysis began to the method of `call`, outermost first.
    pub(crate) callers: Vec<CallSite>,
    /// The earlier call to blame, last, after the calls that lead to its method. Empty if there is none.
    pub(crate) cause: Vec<CallSite>,
    /// Whether that call is to blame for not being made, since it is in an `assert`.
    pub(crate) is_omission: bool,
    /// A way that works, if the interface shows one. Worded like `message`.
    pub(crate) help: Option<String>,
}

/// Why a call that could break a protocol has no finding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Unchecked {
    /// No interface is known to cover the receiver's class.
    NoInterface,
    /// The calling method has too many paths or states.
    Budget,
    /// The guards that are followed are passed, but the callee also depends on other state, such as a helper's.
    OtherState,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    /// Sorted by call. A call has at most one.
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
