//! What code may do with a resource that it is handed, or finds in a field.

use jdpi_jvm::cfa::Statement;
use jdpi_jvm::classpath::{FieldRef, Method, Name, Relation};
use smallvec::SmallVec;

use crate::Resources;
use crate::depth::Depth;
use crate::targets::Call;
use crate::trace::{Seed, Tie, Trace};

/// What happens on some path. Each part errs towards `true`.
#[derive(Clone, Default)]
pub(crate) struct Usage {
    /// Whether the object is closed on the way to a return, and whether something in its fields is.
    pub(crate) closes: bool,
    pub(crate) closes_part: bool,
    /// Whether either is closed on the way to a throw.
    pub(crate) closes_on_throw: bool,
    /// Whether it goes where it is not followed.
    pub(crate) escapes: bool,
    pub(crate) result: Option<Tie>,
    /// Whether a boolean result may be false, and whether it may be true.
    pub(crate) answers: [bool; 2],
    /// The other operands that keep it.
    pub(crate) holders: SmallVec<[(usize, Tie); 2]>,
}

impl Usage {
    pub(crate) fn escaping() -> Usage {
        Usage { escapes: true, ..Usage::default() }
    }

    pub(crate) fn may_close(&self) -> bool {
        self.closes || self.closes_part
    }

    /// Whether the result or another operand can close it afterwards.
    pub(crate) fn passes_on(&self) -> bool {
        self.result.into_iter().chain(self.holders.iter().map(|it| it.1)).any(Tie::can_close)
    }

    /// Whether the code closes the object, or leaves other code a way to.
    pub(crate) fn may_lead_to_close(&self) -> bool {
        self.may_close() || self.escapes || self.passes_on()
    }

    /// What a test answers for every open resource.
    pub(crate) fn answer(&self) -> Option<bool> {
        let is_whole = !(self.may_close() || self.escapes);
        (is_whole && self.answers[0] != self.answers[1]).then_some(self.answers[1])
    }

    fn join(mut self, other: Usage) -> Usage {
        self.closes |= other.closes;
        self.closes_part |= other.closes_part;
        self.closes_on_throw |= other.closes_on_throw;
        self.escapes |= other.escapes;
        self.result = self.result.max(other.result);
        self.answers = [0, 1].map(|at| self.answers[at] || other.answers[at]);
        self.holders.extend(other.holders);
        self
    }
}

impl Resources<'_> {
    /// `class` is that of the receiver, if it is known exactly. Only recursion gets to the end of the depth, and it does
    /// nothing there that it has not done on the way.
    pub(crate) fn usage(&self, method: &Method, operand: usize, class: Option<Name>, depth: &Depth) -> Usage {
        let follow = |depth: &Depth| {
            Trace::run(self, method, Seed::Parameter(operand), class, depth).map_or_else(Usage::escaping, |it| it.usage)
        };
        self.usages
            .get((method.reference, operand, class), depth, follow)
            .unwrap_or_else(|| Usage { answers: [true; 2], ..Usage::default() })
    }

    /// `None` if the code that the call runs is not known.
    pub(crate) fn usage_in_call(&self, call: Call, operand: usize, depth: &Depth) -> Option<Usage> {
        let class = call.receiver.filter(|_| operand == 0);
        self.targets(call).into_iter().map(|it| self.usage(it, operand, class, depth)).reduce(Usage::join)
    }

    /// Whether any code may close what a resolved field holds.
    pub(crate) fn is_ever_closed(&self, field: FieldRef, depth: &Depth) -> bool {
        let classes = self.classes;
        let is_hidden = classes.resolve_field(field).is_some_and(|it| it.flags.is_private() || it.flags.is_synthetic());
        let search = |depth: &Depth| {
            let host = classes.around_class(field.class).last().map_or(field.class, |it| it.class.name);
            let nest = classes.neighbours(host, Relation::NestedIn(host)).iter().copied().chain([host]);
            let readers = nest.filter_map(|it| classes.class(it).ok()).filter(|it| classes.mentions(it, field.name));
            readers.flat_map(|it| &it.methods).filter(|it| self.reads(it, field)).any(|reader| {
                Trace::run(self, reader, Seed::Field(field), None, depth).is_none_or(|it| it.usage.may_lead_to_close())
            })
        };
        !is_hidden || self.closed_fields.get((field, None), depth, search).unwrap_or(true)
    }

    /// Whether a method itself closes what a static field holds.
    pub(crate) fn closes_static(&self, method: &Method, field: FieldRef, depth: &Depth) -> bool {
        let follow = |depth: &Depth| {
            Trace::run(self, method, Seed::Field(field), None, depth).is_none_or(|it| it.usage.may_close())
        };
        self.closed_fields.get((field, Some(method.reference)), depth, follow).unwrap_or(true)
    }

    fn reads(&self, method: &Method, wanted: FieldRef) -> bool {
        let mut statements = self.cfas.get(method).into_iter().flat_map(|cfa| cfa.statements());
        statements.any(|it| matches!(it.op, Statement::GetField { field, .. } if field == wanted))
    }
}
