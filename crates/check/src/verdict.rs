//! What was seen at each call, and the findings that follow.

use std::collections::BTreeMap;

use itertools::{Either, Itertools};
use jdpi_dpi::Hazard;
use jdpi_jvm::cfa::Cfa;
use jdpi_jvm::classpath::{MethodRef, Name, binary_name};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use super::advice;
use super::finding::{CallSite, Finding, Level, Problem, Report, Silence, Unchecked};
use super::protocol::Kind;
use super::protocols::{Protocols, Thrower};

/// Why an object is in a state. The number is that of a chain of calls in one walk, which ends in the one to blame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cause {
    /// The call led there.
    Call(u32),
    /// The call is a test that showed it, and the program has just branched on the answer.
    Answer(u32),
    /// The same before the branch, when it is no evidence yet.
    Question(u32),
    /// Nothing shows that it is in that state, but the judged method's call at this offset may have led there.
    Doubt(u32),
}

impl Cause {
    pub(super) fn is_doubt(self) -> bool {
        matches!(self, Cause::Doubt(_))
    }
}

/// A way in which a call may fail.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Alarm {
    pub(super) exception: String,
    pub(super) danger: Danger,
    pub(super) callers: Vec<CallSite>,
    pub(super) cause: Vec<CallSite>,
    pub(super) is_omission: bool,
    /// With no cause, a call that may have led to the state.
    pub(super) suspect: Option<CallSite>,
    /// Whether the cause is a test that comes only after the call.
    pub(super) is_belated: bool,
    /// Whether the cause lies in an earlier run of the outermost method.
    pub(super) is_second: bool,
}

impl Alarm {
    /// One that nothing is to blame for.
    pub(super) fn new(exception: String, danger: Danger) -> Alarm {
        let (callers, cause, is_omission, suspect, is_belated, is_second) = Default::default();
        Alarm { exception, danger, callers, cause, is_omission, suspect, is_belated, is_second }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) enum Danger {
    /// An object of the call has this hazard.
    State { protocol: usize, hazard: Hazard },
    /// No one predicate decides it.
    Undecided,
    /// The call runs other code, which may change the object under it.
    Callback(Name),
    /// The call is passed on to a wrapped object about which nothing is known.
    Wrapped(Kind),
    /// The objects are linked in a way that the interface does not describe.
    Unfamiliar,
    /// The receiver may be of this class, whose state is not followed here.
    Untried(Name),
}

/// All that was seen at one call.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Verdict {
    /// Whether it was held against an interface.
    pub(super) checked: bool,
    /// Whether the receiver may be of a class that no interface covers.
    pub(super) uncovered: bool,
    /// A class without an interface that is seen to reach the call, or what it wraps, and whose code may refuse it.
    pub(super) stranger: Option<Name>,
    /// Whether some receiver cannot refuse it in any state, and whether some other may.
    pub(super) harmless: bool,
    pub(super) unvouched: bool,
    /// A class that the receiver may have, and in which the call may fail for a state that no walk follows.
    pub(super) untried: Option<Thrower>,
    /// Whether an interface's contract stood in for the receiver's own class.
    pub(super) by_contract: bool,
    /// Whether it may fail for a state that its method's callers have a say in.
    pub(super) latent: bool,
    /// Whether it hands an object in a known state to a library's code, which may fail on it.
    pub(super) hands_over: bool,
    /// Whether it fails whenever some caller makes one of its calls.
    pub(super) breached: bool,
    /// Whether one of its objects may be in a state that no mapping shows, through another writer or a callback.
    pub(super) strayed: bool,
    /// Whether the callee also depends on a state that is not followed, such as a helper's.
    pub(super) unproved: bool,
    pub(super) over_budget: bool,
    /// Whether it can return, when its own method is analysed.
    pub(super) returns: bool,
    /// Whether a mapping lets it return.
    pub(super) passes: bool,
    /// What it does on the objects that the walk saw being made.
    pub(super) on_made: Fate,
    /// The same for a reference implementation. That stands for other libraries, so no real one's leniency counts for it.
    pub(super) on_reference: Fate,
    /// Whether its receiver is a link in a chain of calls, which nothing else can have used.
    pub(super) is_link: bool,
    /// Whether its own method catches the very exception, as a test of it would.
    pub(super) expected: bool,
    /// The weightiest, and whether the call cannot return in that state.
    alarm: Option<Box<(bool, Alarm)>>,
}

/// Whether a mapping lets a call return, and whether one makes it fail in its own method.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Fate {
    pub(super) passes: bool,
    pub(super) fails: bool,
}

impl Fate {
    pub(super) fn absorb(&mut self, other: Fate) {
        (self.passes, self.fails) = (self.passes || other.passes, self.fails || other.fails);
    }
}

/// Those on the calls of one method, by their offsets.
#[derive(Default)]
pub(super) struct Verdicts(pub(super) BTreeMap<u32, Verdict>);

impl Verdict {
    pub(super) fn raise_alarm(&mut self, is_fatal: bool, alarm: Alarm) {
        let weight = |(is_fatal, it): &(bool, Alarm)| {
            (
                it.cause.is_empty(),
                it.is_second,
                it.cause.is_empty() && it.callers.is_empty(),
                !is_fatal,
                it.callers.len(),
                it.cause.len(),
                it.suspect.is_none(),
            )
        };
        let new = (is_fatal, alarm);
        if self.alarm.as_deref().is_none_or(|old| weight(&new).cmp(&weight(old)).then_with(|| new.cmp(old)).is_lt()) {
            self.alarm = Some(Box::new(new));
        }
    }

    fn level(&self) -> Option<Level> {
        let (is_fatal, alarm) = self.alarm.as_deref()?;
        Some(match () {
            () if self.expected => Level::Note,
            () if *is_fatal && self.checked && !self.returns && !self.over_budget => Level::Error,
            () if !alarm.cause.is_empty()
                || self.breached
                || *is_fatal && [self.on_made, self.on_reference].iter().any(|it| it.fails && !it.passes) =>
            {
                Level::Warning
            }
            () => Level::Note,
        })
    }

    fn silence(&self) -> Silence {
        match () {
            () if self.over_budget => Silence::Unchecked(Unchecked::Budget),
            () if !self.checked => Silence::Unchecked(Unchecked::NoInterface),
            () if self.unproved => Silence::Unchecked(Unchecked::OtherState),
            () if self.uncovered => Silence::ProvedIfCovered,
            () if self.by_contract => Silence::ProvedByContract,
            () => Silence::Proved,
        }
    }

    /// Whether a closer look may prove the call, or find who is to blame.
    pub(super) fn is_in_doubt(&self) -> bool {
        self.alarm.is_some() || self.checked && self.uncovered || self.hands_over
    }

    pub(super) fn is_latent(&self) -> bool {
        self.latent && self.level().is_some_and(|level| level != Level::Error)
    }

    /// Whether it fails in every state, on each class that an interface has.
    pub(super) fn is_doomed(&self) -> bool {
        self.level() == Some(Level::Error) || self.level() == Some(Level::Warning) && self.checked && !self.passes
    }

    pub(super) fn has_alarm(&self) -> bool {
        self.alarm.is_some()
    }

    /// Takes the place of what a coarser walk saw. A call that a finer one does not reach cannot fail.
    pub(super) fn refine(&mut self, finer: Option<Verdict>) {
        // How a library's code uses an object is its own affair, unless the program is to blame for a failure there.
        if self.hands_over && self.alarm.is_none() && finer.as_ref().and_then(Verdict::level) <= Some(Level::Note) {
            return;
        }
        *self = finer.unwrap_or(Verdict { checked: self.checked, harmless: true, ..Verdict::default() });
    }

    /// Takes over the blame that a walk from a caller has found.
    pub(super) fn adopt_blame(&mut self, other: &Verdict) {
        if let Some((_, alarm)) = other.alarm.as_deref().filter(|(_, it)| !it.cause.is_empty() || other.breached) {
            self.breached |= other.breached;
            self.raise_alarm(self.alarm.as_ref().is_some_and(|it| it.0) && self.returns, alarm.clone());
        }
    }

    pub(super) fn absorb(&mut self, other: Verdict) {
        self.checked |= other.checked;
        self.uncovered |= other.uncovered;
        self.stranger = self.stranger.max(other.stranger);
        self.harmless |= other.harmless;
        self.unvouched |= other.unvouched;
        self.untried = self.untried.max(other.untried);
        self.by_contract |= other.by_contract;
        self.latent |= other.latent;
        self.hands_over |= other.hands_over;
        self.breached |= other.breached;
        self.strayed |= other.strayed;
        self.unproved |= other.unproved;
        self.over_budget |= other.over_budget;
        self.returns |= other.returns;
        self.passes |= other.passes;
        self.on_made.absorb(other.on_made);
        self.on_reference.absorb(other.on_reference);
        self.is_link |= other.is_link;
        self.expected |= other.expected;
        other.alarm.into_iter().for_each(|it| self.raise_alarm(it.0, it.1));
    }
}

impl Verdicts {
    pub(super) fn at(&mut self, site: CallSite) -> &mut Verdict {
        self.0.entry(site.offset).or_default()
    }

    pub(super) fn absorb(&mut self, other: Verdicts) {
        other.0.into_iter().for_each(|(offset, verdict)| self.0.entry(offset).or_default().absorb(verdict));
    }

    pub(super) fn take(&mut self, site: CallSite) -> Option<Verdict> {
        self.0.remove(&site.offset)
    }

    /// Sorted.
    pub(super) fn sites(&self, method: MethodRef, cfa: &Cfa, counts: fn(&Verdict) -> bool) -> Vec<CallSite> {
        let all = CallSite::all_in(method, cfa).map(|it| it.1);
        all.filter(|site| self.0.get(&site.offset).is_some_and(counts)).sorted_by_key(|it| it.offset).dedup().collect()
    }

    /// Drops the calls about which there is nothing to say.
    pub(super) fn prune(&mut self) {
        self.0.retain(|_, verdict| {
            verdict.checked || verdict.uncovered || verdict.unproved || verdict.over_budget || verdict.alarm.is_some()
        });
    }

    /// Adds the findings of a method to a report, and its calls that have none.
    pub(super) fn conclude(self, protocols: &Protocols, method: MethodRef, cfa: &Cfa, report: &mut Report) {
        let verdicts = self.sites(method, cfa, |_| true).into_iter().zip_eq(self.0.into_values()).collect_vec();
        // A compiler copies a `finally` block. It is only an error if each copy is.
        let returning: FxHashSet<_> = verdicts
            .iter()
            .filter(|(site, it)| it.returns && site.line.is_some())
            .map(|(site, _)| line(site))
            .collect();
        let judge = |(site, mut verdict): (CallSite, Verdict)| {
            let strayed = (verdict.strayed && verdict.alarm.is_none()).then(|| protocols.untried(site.callee).next());
            let stranger = verdict.stranger.filter(|_| verdict.checked && verdict.alarm.is_none());
            let untried = verdict.untried.filter(|_| !verdict.checked).or(strayed.flatten());
            if let Some((class, thrown)) = untried.or(stranger.map(|class| (class, None))) {
                verdict.raise_alarm(false, Alarm::new(exception_name(thrown), Danger::Untried(class)));
            }
            if verdict.is_link && verdict.level() == Some(Level::Note) {
                return Either::Right((site, Silence::Unchecked(Unchecked::OtherState)));
            }
            let Some((mut level, (_, alarm))) = verdict.level().zip(verdict.alarm.take().map(|it| *it)) else {
                return Either::Right((site, verdict.silence()));
            };
            if level == Level::Error && returning.contains(&line(&site)) {
                level = if alarm.cause.is_empty() { Level::Note } else { Level::Warning };
            }
            Either::Left(advice::finding(protocols, site, level, alarm))
        };
        for judged in verdicts.into_iter().map(judge) {
            judged.either(|finding| report.findings.push(finding), |silence| report.silent.push(silence));
        }
    }
}

/// Of the warnings with one rule and one cause, all but the first become notes.
pub(super) fn demote_repeats(findings: &mut [Finding]) {
    let mut reported = FxHashSet::default();
    for finding in findings.iter_mut().filter(|finding| finding.level == Level::Warning) {
        // Each call that runs a harmful callback needs its own repair.
        let callback = matches!(finding.problem, Problem::Callback { .. }).then_some(finding.call.method);
        if !reported.insert((finding.rule.clone(), finding.cause.last().map(line), callback)) {
            finding.level = Level::Note;
        }
    }
}

/// What the copies of a call have in common.
fn line(site: &CallSite) -> (MethodRef, Option<u32>, MethodRef) {
    (site.method, site.line, site.callee)
}

pub(super) fn exception_name(thrown: Option<Name>) -> String {
    thrown.map_or("java.lang.RuntimeException".to_owned(), binary_name)
}
