//! The questions that walks ask, and how each is answered.

use cranelift_entity::EntityRef;
use itertools::Itertools;
use jdpi_jvm::cfa::Dispatch;
use jdpi_jvm::classpath::{FieldRef, MethodRef, Name};
use jdpi_jvm::facts::{Call, Change, Origin, Run};
use jdpi_support::digest::Digest;
use serde::{Deserialize, Serialize};

use crate::havoc::Motion;
use crate::program::Program;
use crate::protocol::Kind;

/// The position of a field or a subject in its table. Most questions have one, and many the same.
pub(super) type Key = u32;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) enum Question {
    Code(Name),
    Facts(MethodRef),
    Callers(MethodRef),
    Usage(Dispatch, MethodRef),
    Refusal(MethodRef),
    CallsBack(MethodRef),
    Unanalysed(MethodRef),
    IsUnproved(MethodRef),
    IsProtocolType(Name),
    IsGeneral(Name),
    Below(Name),
    IsStable(FieldRef),
    UsesFields(Name, Name),
    Profile(Origin),
    OwnClasses(Origin),
    Invariant(Origin, Kind),
    Overlap(Origin, Origin),
    Writes(Call, Key),
    Instantiates(Call, Name),
    Supplies(Call, Origin),
    Ends(Call, Origin),
    Restructures(Run, Option<Origin>),
    ChangesOwnObjects(Run, Origin),
    ChangesStateBelow(Run, Name),
    Moves(Run, Option<Origin>, Key),
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) enum Answer {
    No,
    Yes,
    Motion(Motion),
    /// Of a larger value, which the asker reads for itself.
    Digest(Box<Digest>),
    Facts(Box<MethodView>),
}

/// The facts of a method. Calls and origins are numbered anew in each run, so they are apart from the rest.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct MethodView {
    pub(super) rest: Digest,
    pub(super) calls: Vec<Call>,
    pub(super) origins: Vec<Origin>,
}

impl Program<'_> {
    pub(super) fn work_out(&self, question: Question) -> Answer {
        let facts = || self.inquiry.facts();
        match question {
            Question::Code(class) => digest(&self.code_digest(class)),
            Question::Facts(method) => self.view(method).map_or(Answer::No, |view| Answer::Facts(Box::new(view))),
            Question::Callers(method) => digest(&self.inquiry.callers(method)),
            Question::Usage(dispatch, method) => {
                let usage = self.inquiry.library.usage(dispatch, method);
                let used =
                    (0..usage.roles.len()).map(|at| (usage.may_use(at), usage.may_change(at), usage.may_call(at)));
                digest(&(
                    usage.is_holders,
                    usage.is_quiet(),
                    &usage.roles,
                    used.collect_vec(),
                    usage.calls().collect_vec(),
                ))
            }
            Question::Refusal(method) => digest(&(self.inquiry.raises.refusal(method) as u8)),
            Question::CallsBack(method) => self.calls_back(method).into(),
            Question::Unanalysed(method) => match self.protocols.unanalysed(method).collect_vec() {
                throwers if throwers.is_empty() => Answer::No,
                throwers => {
                    digest(&(&throwers, self.members(throwers.iter().flat_map(|it| it.1.into_iter().chain([it.0])))))
                }
            },
            Question::IsUnproved(method) => self.protocols.unproved.contains(&method).into(),
            Question::IsProtocolType(ty) => self.protocols.is_protocol_type(ty).into(),
            Question::IsGeneral(ty) => self.protocols.is_general(ty).into(),
            Question::Below(ty) => {
                digest(&(facts().classes_below(ty), self.members(facts().classes_below(ty).iter().copied())))
            }
            Question::UsesFields(class, ty) => self.names_field_of(class, ty).into(),
            Question::IsStable(field) => facts().is_stable(field).into(),
            Question::Profile(origin) => {
                let profile = self.profile_of(&[origin].into_iter().collect());
                digest(&(profile, self.members(profile.classes.iter().copied())))
            }
            Question::OwnClasses(origin) => digest(&facts().own_classes(origin).sorted().collect_vec()),
            Question::Invariant(origin, kind) => digest(self.invariant_of(origin, kind)),
            Question::Overlap(a, b) => facts().overlap(a, b).into(),
            Question::Writes(call, field) => facts().writes(call, self.inquiry.fields.at(field as usize).0).into(),
            Question::Instantiates(call, class) => facts().instantiates(call, class).into(),
            Question::Supplies(call, origin) => (facts().supplies(call, origin)
                || facts().own_classes(origin).any(|it| facts().instantiates(call, it)))
            .into(),
            Question::Ends(call, origin) => {
                let ends = |change| matches!(change, Change::Call(callee) if self.protocols.ends(callee));
                facts().changes(Run { call, is_indirect: false }, Some(origin)).any(ends).into()
            }
            Question::Restructures(run, origin) => facts().changes(run, origin).any(|it| self.restructures(it)).into(),
            Question::ChangesOwnObjects(run, origin) => facts().changes_own_objects(run, origin).into(),
            Question::ChangesStateBelow(run, ty) => {
                facts().classes_below(ty).iter().any(|&class| facts().changes_state_of(run, class)).into()
            }
            Question::Moves(run, origin, subject) => {
                Answer::Motion(self.motion_of(run, origin, &self.inquiry.subjects.at(subject as usize).0))
            }
        }
    }

    fn names_field_of(&self, class: Name, ty: Name) -> bool {
        let classes = self.classes;
        let is_below = |sub, above| classes.is_subtype(sub, above) == Some(true);
        let mut named =
            classes.lineage(class).filter_map(|it| classes.class(it).ok()).flat_map(|it| classes.named_fields(it));
        named.any(|field| {
            !is_below(class, field.class)
                && (is_below(ty, field.class) || is_below(field.class, ty))
                && classes.resolve_field(field).is_none_or(|it| !it.flags.is_static())
        })
    }

    fn view(&self, method: MethodRef) -> Option<MethodView> {
        let (facts, mut origins) = (self.inquiry.facts(), Vec::new());
        let own = facts.method(method)?;
        let mut has = |origin: &Option<Origin>| origin.inspect(|&it| origins.push(it)).is_some();
        let parameters = own.parameters.iter().map(&mut has).collect_vec();
        let points = own.points().map(|(point, at)| {
            let call = at.call.map(|id| {
                let call = facts.call(id);
                let flags = (call.has_other_targets, call.runs_own_code, facts.runs_anything(id));
                (call.arguments.iter().map(&mut has).collect_vec(), &call.targets[..], call.receiver, flags)
            });
            (point.block.index(), point.index, has(&at.result), call)
        });
        let rest = Digest::of_value(&(parameters, points.collect_vec()));
        Some(MethodView { rest, calls: own.calls().collect(), origins })
    }
}

impl Question {
    pub(super) fn takes_no_facts(self) -> bool {
        use Question::*;
        matches!(self, Code(_) | Usage(..) | Refusal(_) | CallsBack(_) | Unanalysed(_) | UsesFields(..))
    }

    /// The same question in the numbers of another run. `None` if one has no counterpart there.
    pub(super) fn renumbered(
        mut self,
        call: impl Fn(Call) -> Option<Call>,
        origin: impl Fn(Origin) -> Option<Origin>,
    ) -> Option<Question> {
        use Question::*;
        let (calls, origins) = match &mut self {
            Code(_) | Facts(_) | Callers(_) | Usage(..) | Refusal(_) | CallsBack(_) | Below(_) | IsStable(_)
            | UsesFields(..) | Unanalysed(_) | IsUnproved(_) | IsProtocolType(_) | IsGeneral(_) => (None, [None, None]),
            Profile(a) | OwnClasses(a) | Invariant(a, _) => (None, [Some(a), None]),
            Overlap(a, b) => (None, [Some(a), Some(b)]),
            Writes(call, _) | Instantiates(call, _) | ChangesStateBelow(Run { call, .. }, _) => {
                (Some(call), [None, None])
            }
            Supplies(call, a) | Ends(call, a) | ChangesOwnObjects(Run { call, .. }, a) => (Some(call), [Some(a), None]),
            Restructures(Run { call, .. }, a) | Moves(Run { call, .. }, a, _) => (Some(call), [a.as_mut(), None]),
        };
        if let Some(own) = calls {
            *own = call(*own)?;
        }
        for own in origins.into_iter().flatten() {
            *own = origin(*own)?;
        }
        Some(self)
    }

    /// The same question for other tables of fields and subjects.
    pub(super) fn rekeyed(self, field: impl FnOnce(Key) -> Key, subject: impl FnOnce(Key) -> Key) -> Question {
        match self {
            Question::Writes(call, key) => Question::Writes(call, field(key)),
            Question::Moves(run, origin, key) => Question::Moves(run, origin, subject(key)),
            other => other,
        }
    }
}

impl From<bool> for Answer {
    fn from(holds: bool) -> Answer {
        if holds { Answer::Yes } else { Answer::No }
    }
}

fn digest(value: &impl Serialize) -> Answer {
    Answer::Digest(Box::new(Digest::of_value(value)))
}
