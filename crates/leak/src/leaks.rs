//! The resources that a method opens and loses.

use itertools::Itertools;
use jdpi_jvm::cfa::Located;
use jdpi_jvm::classpath::{FieldRef, Method, MethodRef, Name};
use serde::{Deserialize, Serialize};

use crate::Resources;
use crate::depth::Depth;
use crate::targets::Call;
use crate::trace::{Lost, Seed, Trace};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Leak {
    /// The call that opens it.
    pub opened: Point,
    pub ty: Name,
    /// The variable that holds it or its wrapper, if the class file has names.
    pub variable: Option<Name>,
    /// The method that would close it.
    pub closer: Name,
    pub is_auto_closeable: bool,
    pub loss: Loss,
    /// Where that happens.
    pub lost: Point,
    /// Whether the program is seen to go on without it. If it has no handler for the exception, only its callers know.
    pub is_survived: bool,
    /// Whether any path closes it.
    pub is_ever_closed: bool,
    /// Whether any hands it on.
    pub is_handed_on: bool,
}

/// An instruction of the method.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Point {
    pub offset: u32,
    pub line: Option<u32>,
    pub callee: Option<MethodRef>,
}

/// How a resource is lost. Of several ways, the first is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Loss {
    /// A loop opens the next one, and nothing refers to this one any more.
    Replaced,
    Returned,
    /// The method returns a closeable object that uses it and does not close it.
    Stranded,
    /// It is stored in a field that no code closes.
    Stored(FieldRef),
    /// An exception of this class is thrown while it is open, and no handler closes it.
    Thrown(Name),
}

#[derive(Default)]
pub struct Leaks {
    pub found: Vec<Leak>,
    /// The calls that open a resource with too many paths to follow.
    pub unfinished: Vec<Point>,
}

impl Point {
    pub(crate) fn of<T>(instruction: &Located<T>, callee: Option<MethodRef>) -> Point {
        Point { offset: instruction.offset, line: instruction.line, callee }
    }
}

impl Resources<'_> {
    pub fn leaks(&self, method: &Method) -> Leaks {
        let (mut leaks, depth) = (Leaks::default(), &Depth::full());
        let Ok(cfa) = self.cfas.get(method) else { return leaks };
        let sources = self.sources(method, cfa, |ty| self.is_closeable(ty) || !self.classes.in_jdk(ty), depth);
        for &source in &sources {
            let Some(closer) = self.closer(source.ty) else { continue };
            let Some(outcome) = Trace::run(self, method, Seed::Made { source, others: &sources }, None, depth) else {
                let mut calls = cfa.statements().filter(|it| it.offset == source.offset);
                leaks.unfinished.extend(calls.find_map(|it| Some(Point::of(it, Some(it.op.callee()?)))));
                continue;
            };
            let is_ever_closed = outcome.usage.may_close();
            // One that is never closed is reported as such, in a loop too.
            let losses = outcome.losses.iter().sorted_by_key(|&it| (is_ever_closed || it.loss != Loss::Returned, it));
            let is_survived = |it: &Lost| match it.loss {
                Loss::Thrown(exception) if it.unwinds => self.is_caught_above(method.reference, exception),
                _ => true,
            };
            let plainest = losses.unique_by(|it| (it.loss, it.unwinds)).find_or_first(|it| is_survived(it));
            let plainest = plainest.filter(|it| it.parent.is_none_or(|at| !self.is_opened_by_callers(method, at)));
            leaks.found.extend(plainest.map(|it @ &Lost { loss, at: lost, opened, variable, .. }| Leak {
                opened,
                ty: source.ty,
                variable,
                closer,
                is_auto_closeable: self.is_auto_closeable(source.ty),
                loss,
                lost,
                is_survived: is_survived(it),
                is_ever_closed,
                is_handed_on: outcome.usage.escapes || outcome.usage.passes_on(),
            }));
        }
        // A compiler copies a `finally` block.
        leaks.found.sort_by_key(|it| (it.opened.line, it.opened.callee, it.loss, it.opened.offset));
        leaks.found.dedup_by(|a, b| {
            a.opened.line.is_some() && (a.opened.line, a.opened.callee) == (b.opened.line, b.opened.callee)
        });
        leaks
    }

    /// Whether each caller of a private method opens an object like one of its parameters, and so answers for its children.
    fn is_opened_by_callers(&self, method: &Method, parameter: usize) -> bool {
        let (classes, wanted) = (self.classes, Call::of(method).operand(parameter));
        let own = classes.class(method.reference.class).into_iter().flat_map(|it| &it.methods);
        let bodies = own.filter(|_| method.flags.is_private()).filter_map(|it| Some((it, self.cfas.get(it).ok()?)));
        let mut callers = bodies.filter(|(_, cfa)| cfa.calls().any(|it| it.1 == method.reference)).peekable();
        let fits = |ty| wanted.is_some_and(|it| classes.is_subtype(ty, it) == Some(true));
        callers.peek().is_some()
            && callers.all(|(caller, cfa)| !self.sources(caller, cfa, fits, &Depth::full()).is_empty())
    }
}
