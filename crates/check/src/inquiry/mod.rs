//! All that a walk learns from the program's code, as questions.
//!
//! The facts and the code are private to this module, and each question is noted for the method that is being judged.
//! Given the same protocols, its walks go the same way whenever the answers are the same. So a
//! [`Ledger`] can keep their verdicts over an edit.

mod declarations;
mod ledger;
mod motion;
mod origins;
mod question;
mod reentry;

use std::hash::Hash;

use jdpi_jvm::cfa::{Cfa, Cfas, Dispatch, Error, Raises, Refusal};
use jdpi_jvm::classpath::{ClassPath, FieldRef, Method, MethodRef, Name};
use jdpi_jvm::facts::{Call, CallFacts, Facts, Library, MethodFacts, Origin, Run, Usage};
use jdpi_support::digest::Digest;
use jdpi_support::graph::BottomUp;
use jdpi_support::memo::Memo;
use jdpi_support::notebook::Notebook;
pub use ledger::Ledger;
pub(crate) use ledger::Record;
pub(crate) use origins::Profile;

use self::motion::{Motions, Subject};
use self::origins::Profiles;
use self::question::{Answer, Key, Question};
use super::program::Program;
use super::protocols::{Protocols, Thrower};

pub(super) struct Inquiry<'p> {
    library: Library<'p>,
    facts: Option<Facts<'p>>,
    cfas: &'p Cfas<'p>,
    raises: Raises<'p>,
    callbacks: BottomUp<MethodRef, bool>,
    motions: Motions,
    profiles: Profiles,
    ancestries: Memo<Name, Digest>,
    members: Memo<Name, Digest>,
    fields: Memo<FieldRef, ()>,
    subjects: Memo<Subject, ()>,
    answers: Memo<Question, Answer>,
}

thread_local! {
    /// The positions of the answers that this thread has had. A walk stays on its thread.
    static ASKED: Notebook<u32> = const { Notebook::closed() };
}

impl<'p> Inquiry<'p> {
    pub(super) fn new(classes: &'p ClassPath, cfas: &'p Cfas<'p>, protocols: &'p Protocols<'p>) -> Inquiry<'p> {
        let (callbacks, motions, profiles, ancestries, members, fields, subjects, answers) = Default::default();
        let (library, facts, raises) = (Library::new(classes, cfas, protocols), None, Raises::new(classes, cfas));
        Inquiry {
            library,
            facts,
            cfas,
            raises,
            callbacks,
            motions,
            profiles,
            ancestries,
            members,
            fields,
            subjects,
            answers,
        }
    }
}

/// Each of these is as in [`Facts`].
impl<'p> Program<'p> {
    pub(super) fn code(&self, method: &Method) -> Result<&'p Cfa, &'p Error> {
        self.ask(Question::Code(method.reference.class));
        self.inquiry.cfas.get(method)
    }

    /// Only [`callers`](Self::callers) may read whether it is an entry.
    pub(super) fn facts(&self, method: MethodRef) -> Option<&MethodFacts> {
        if self.is_input(method.class) {
            self.ask(Question::Facts(method));
        }
        self.inquiry.facts().method(method)
    }

    /// Also tells whether outside code may call it.
    pub(super) fn callers(&self, method: MethodRef) -> (Vec<MethodRef>, bool) {
        self.ask(Question::Callers(method));
        self.inquiry.callers(method)
    }

    /// A call comes from the facts of its method, whose answer has this too.
    pub(super) fn call(&self, call: Call) -> &CallFacts {
        self.inquiry.facts().call(call)
    }

    pub(super) fn runs_anything(&self, call: Call) -> bool {
        self.inquiry.facts().runs_anything(call)
    }

    pub(super) fn usage(&self, dispatch: Dispatch, method: MethodRef) -> &Usage {
        self.ask(Question::Usage(dispatch, method));
        self.inquiry.library.usage(dispatch, method)
    }

    pub(super) fn classes_below(&self, ty: Name) -> &[Name] {
        if self.is_input(ty) {
            self.ask(Question::Below(ty));
        }
        self.inquiry.facts().classes_below(ty)
    }

    pub(super) fn own_classes(&self, origin: Origin) -> impl Iterator<Item = Name> {
        self.ask(Question::OwnClasses(origin));
        self.inquiry.facts().own_classes(origin)
    }

    pub(super) fn refusal(&self, method: MethodRef) -> Refusal {
        self.ask(Question::Refusal(method));
        self.inquiry.raises.refusal(method)
    }

    pub(super) fn overlap(&self, a: Origin, b: Origin) -> bool {
        a == b || self.holds(Question::Overlap(a.min(b), a.max(b)))
    }

    pub(super) fn is_stable(&self, field: FieldRef) -> bool {
        self.holds(Question::IsStable(field))
    }

    /// Of a call that cannot [run anything](Self::runs_anything).
    pub(super) fn writes(&self, call: Call, field: FieldRef) -> bool {
        self.call(call).runs_own_code && self.holds(Question::Writes(call, key(&self.inquiry.fields, field)))
    }

    pub(super) fn instantiates(&self, call: Call, class: Name) -> bool {
        self.holds(Question::Instantiates(call, class))
    }

    /// Also counts an object of one of the origin's [own classes](Self::own_classes).
    pub(super) fn supplies(&self, call: Call, origin: Origin) -> bool {
        self.holds(Question::Supplies(call, origin))
    }

    /// Whether a call may take an object of an origin to a state from which there is no way back.
    pub(super) fn may_end(&self, call: Call, origin: Origin) -> bool {
        self.holds(Question::Ends(call, origin))
    }

    /// Whether what a call runs may add to or remove from a container of an origin.
    pub(super) fn may_restructure(&self, run: Run, origin: Option<Origin>) -> bool {
        self.holds(Question::Restructures(run, origin))
    }

    /// Whether the code of a class may get at the fields of another object, of a type.
    pub(super) fn uses_fields_of(&self, class: Name, ty: Name) -> bool {
        self.holds(Question::UsesFields(class, ty))
    }

    /// Whether a library's method may run code that the program has left with it. Its class is that of the receiver.
    pub(super) fn may_call_back(&self, method: MethodRef) -> bool {
        self.holds(Question::CallsBack(method))
    }
}

/// What discovery has found beside the protocols. A new call in the program can change it. Each is as in [`Protocols`].
impl Program<'_> {
    pub(super) fn unanalysed(&self, method: MethodRef) -> impl Iterator<Item = Thrower> {
        self.ask(Question::Unanalysed(method));
        self.protocols.unanalysed(method)
    }

    pub(super) fn untried(&self, method: MethodRef) -> impl Iterator<Item = Thrower> {
        self.ask(Question::Unanalysed(method));
        self.protocols.untried(method)
    }

    pub(super) fn is_unproved(&self, method: MethodRef) -> bool {
        self.holds(Question::IsUnproved(method))
    }

    pub(super) fn is_protocol_type(&self, ty: Name) -> bool {
        self.holds(Question::IsProtocolType(ty))
    }

    pub(super) fn is_general(&self, ty: Name) -> bool {
        self.holds(Question::IsGeneral(ty))
    }
}

impl Program<'_> {
    /// Works out the facts. Only questions that take none may be asked `meanwhile`.
    pub(super) fn solve<T: Send>(&mut self, meanwhile: impl FnOnce(&Program) -> T + Send) -> T {
        let (facts, result) = Facts::new(&self.inquiry.library, || meanwhile(self));
        self.inquiry.facts = Some(facts);
        result
    }

    fn holds(&self, question: Question) -> bool {
        *self.ask(question) == Answer::Yes
    }

    fn ask(&self, question: Question) -> &Answer {
        let (position, answer) = self.answer(question);
        ASKED.with(|it| it.note([position]));
        answer
    }

    fn answer(&self, question: Question) -> (u32, &Answer) {
        let (position, answer) = self.inquiry.answers.get_full(question, || self.work_out(question));
        (position as u32, answer)
    }
}

impl<'p> Inquiry<'p> {
    fn facts(&self) -> &Facts<'p> {
        self.facts.as_ref().expect("the facts are worked out before any walk")
    }

    fn callers(&self, method: MethodRef) -> (Vec<MethodRef>, bool) {
        self.facts().method(method).map_or((Vec::new(), true), |it| (self.facts().callers(it), it.is_entry))
    }
}

fn key<T: Eq + Hash>(table: &Memo<T, ()>, value: T) -> Key {
    table.get_full(value, || ()).0 as Key
}
