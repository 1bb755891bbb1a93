//! Which calls leave their caller with something to close.

use itertools::Itertools;
use jdpi_jvm::cfa::{Cfa, Statement};
use jdpi_jvm::classpath::{FieldRef, Method, Name};

use crate::depth::Depth;
use crate::kinds::class_of;
use crate::targets::Call;
use crate::trace::{Seed, Trace};
use crate::{Resources, model};

/// The object that gets what a call acquires.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Recipient {
    Result,
    /// The receiver is the first.
    Operand(usize),
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Opening {
    /// The operand whose closing closes the new resource too.
    pub(crate) parent: Option<usize>,
    /// Whether the parent also closes it when it makes the next.
    pub(crate) is_only_child: bool,
    /// An operand that must be set, or must not be.
    pub(crate) flag: Option<(usize, bool)>,
    /// A field of the receiver that must be `null`, as in `if (in == null) in = open()`.
    pub(crate) unless_set: Option<FieldRef>,
}

/// A call that makes an object which owes a close, at once or after a later call on it.
#[derive(Clone, Copy)]
pub(crate) struct Source {
    pub(crate) offset: u32,
    pub(crate) ty: Name,
    /// `None` if a later call opens it.
    pub(crate) opening: Option<Opening>,
}

impl Resources<'_> {
    /// Whether, on some path of some code that it may run, a call opens a resource and gives it to this object alone.
    pub(crate) fn opening(&self, call: Call, recipient: Recipient, depth: &Depth) -> Option<Opening> {
        if let Some((given, opening)) = model::acquisition(self.classes, call.method) {
            return (given == recipient).then_some(opening);
        }
        let class = call.receiver.filter(|_| recipient == Recipient::Operand(0));
        let openings = self.targets(call).into_iter().filter_map(|method| {
            let find = |depth: &Depth| self.opening_in(method, recipient, class, depth);
            self.openings.get((method.reference, recipient, class), depth, find)?
        });
        either(openings)
    }

    fn opening_in(&self, method: &Method, recipient: Recipient, class: Option<Name>, depth: &Depth) -> Option<Opening> {
        let cfa = self.cfas.get(method).ok()?;
        let handed_on = || {
            let Recipient::Operand(at) = recipient else { return None };
            let own = Call::of(method);
            self.may_open_later(method, cfa, own.operand(at)?, class, depth).then_some(Seed::Unopened(at))
        };
        let sources = self.sources(method, cfa, |_| true, depth);
        let seeds = sources.iter().map(|&source| Seed::Made { source, others: &sources });
        let seeds = seeds.chain(std::iter::once_with(handed_on).flatten());
        let outcomes = seeds.filter_map(|seed| Trace::run(self, method, seed, class, depth));
        either(outcomes.flat_map(|it| it.openings).filter(|it| it.0 == recipient).map(|it| it.1))
    }

    pub(crate) fn sources(
        &self,
        method: &Method,
        cfa: &Cfa,
        counts: impl Fn(Name) -> bool,
        depth: &Depth,
    ) -> Vec<Source> {
        let made =
            cfa.statements().filter_map(|it| if let Statement::New { class, .. } = it.op { Some(class) } else { None });
        let made = made.collect_vec();
        let source = |(offset, call): (u32, Call)| {
            let (ty, recipient, class) = match call.method.name == "<init>" {
                true => {
                    (*made.iter().find(|&&it| it == call.method.class)?, Recipient::Operand(0), Some(call.method.class))
                }
                false => (class_of(call.method.result()?)?, Recipient::Result, None),
            };
            if !self.may_hold(ty) || !counts(ty) {
                return None;
            }
            let opening = self.opening(Call { receiver: class, ..call }, recipient, depth);
            // Any other result may have an owner already.
            let is_new = class.is_some() || model::holds_descriptor(self.classes, ty);
            let is_late = || is_new && self.may_open_later(method, cfa, ty, class, depth);
            (opening.is_some() || is_late()).then_some(Source { offset, ty, opening })
        };
        Call::all_in(method, cfa).filter_map(source).collect()
    }

    /// Whether a method has a call that may put a resource in an object of a type.
    fn may_open_later(&self, method: &Method, cfa: &Cfa, ty: Name, class: Option<Name>, depth: &Depth) -> bool {
        let classes = self.classes;
        let is_above = |above: Name| classes.is_subtype(class.unwrap_or(ty), above) == Some(true);
        Call::all_in(method, cfa).any(|(_, call)| {
            let is_own = is_above(call.method.class) && call.has_receiver();
            let is_on_another = call.method.name == "<init>" && method.reference.name != "<init>";
            let call = Call { receiver: class.filter(|_| is_own), ..call };
            let operands = if classes.in_jdk(method.reference.class) { 0..2 } else { 0..usize::from(is_own) };
            let may_be_it = |&at: &usize| call.operand(at).is_some_and(|it| at == 0 && is_own || self.may_hold(it));
            !is_on_another
                && operands.filter(may_be_it).any(|at| self.opening(call, Recipient::Operand(at), depth).is_some())
        })
    }
}

/// The first, under the conditions that all have in common.
fn either(mut openings: impl Iterator<Item = Opening>) -> Option<Opening> {
    let mut first = openings.next()?;
    while (first.flag.is_some() || first.unless_set.is_some())
        && let Some(other) = openings.next()
    {
        first.flag = first.flag.filter(|_| first.flag == other.flag);
        first.unless_set = first.unless_set.filter(|_| first.unless_set == other.unless_set);
    }
    Some(first)
}
