//! Call sequences that lead to a failure, found by running an interface, and written as Java.
//!
//! ```text
//! heap -> machine ---+                      +-> goal ---+
//!                     +-> side -> menu -> search         +-> script -> run -> jvm
//! types -> supply ----+                      +-> (diff) -+
//! ```
//!
//! An interface over-approximates, and knows nothing of most arguments. So an example is a claim until a JVM has
//! confirmed it, which happens only on request.

mod cost;
mod generator;
mod goal;
mod heap;
mod jvm;
mod machine;
mod menu;
mod repair;
mod run;
mod script;
mod search;
mod side;
mod step;
mod supply;
mod syntax;
mod types;

use std::fmt;

pub(crate) use cost::Cost;
pub use generator::ExampleGenerator;
pub(crate) use goal::Goal;
use itertools::Itertools;
use jdpi_dpi::rule::MethodId;
pub use jvm::Jvm;
pub(crate) use jvm::JvmError;
pub(crate) use machine::{Prediction, Reaction};
pub(crate) use repair::lesson;
pub(crate) use run::Run;
pub(crate) use script::Script;
pub(crate) use search::{Search, StateId, Trial};
pub(crate) use side::Library;
pub(crate) use step::Step;
pub(crate) use types::Types;

/// Java statements of which the last one throws.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Example {
    /// Sorted.
    pub(crate) imports: Vec<String>,
    pub(crate) lines: Vec<Line>,
    /// Whether the interface says that the last call must fail, and not just that it may.
    pub(crate) is_certain: bool,
    /// Whether it also says that each earlier call returns what is shown, and each argument is fit for use.
    pub(crate) is_assured: bool,
    pub status: Status,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Line {
    pub(crate) code: String,
    pub(crate) comment: Option<String>,
    /// `None` for a way to make an object that the spec gives.
    pub(crate) method: Option<MethodId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    NotRun,
    /// On a JVM, the last call threw as it should, and the others returned.
    Confirmed,
    /// With what happened instead, as a clause.
    Unconfirmed(String),
}

impl Example {
    /// Whether it is fit to show: a JVM has confirmed it, or none has run it and it leaves nothing to chance.
    pub(crate) fn is_trusted(&self) -> bool {
        self.status == Status::Confirmed || self.status == Status::NotRun && self.is_assured
    }

    /// The imports, a blank line, and the statements.
    pub(crate) fn java(&self) -> String {
        let imports = self.imports.iter().map(|import| format!("import {import};\n"));
        let statements = self.lines.iter().map(|line| format!("{line}\n"));
        imports.chain((!self.imports.is_empty()).then(|| "\n".to_owned())).chain(statements).join("")
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.code)?;
        self.comment.iter().try_for_each(|comment| write!(f, " // {comment}"))
    }
}
