//! The resources that a method opens and loses.

use jdpi_jvm::cfa::Located;
use jdpi_jvm::classpath::{FieldRef, Method, MethodRef, Name};

use crate::Resources;
use crate::depth::Depth;
use crate::trace::{Seed, Trace};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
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
    /// Whether any path closes it.
    pub is_ever_closed: bool,
    /// Whether any hands it on.
    pub is_handed_on: bool,
}

/// An instruction of the method.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    pub offset: u32,
    pub line: Option<u32>,
    pub callee: Option<MethodRef>,
}

/// How a resource is lost. Of several ways, the first is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Loss {
    /// A loop opens the next one, and nothing refers to this one any more.
    Replaced,
    Returned,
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
            let is_ever_closed = outcome.usage.closes || outcome.usage.closes_part;
            // One that is never closed is reported as such, in a loop too.
            let plainest = outcome.losses.iter().min_by_key(|&it| (is_ever_closed || it.0 != Loss::Returned, it));
            leaks.found.extend(plainest.map(|&(loss, lost, opened)| Leak {
                opened,
                ty: source.ty,
                variable: outcome.variable,
                closer,
                is_auto_closeable: self.is_auto_closeable(source.ty),
                loss,
                lost,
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
}
