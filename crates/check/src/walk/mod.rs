//! The forward analysis of one method.
//!
//! A call takes a heap whose top frame holds its arguments, and gives the heaps in which it returns,
//! whose top frame holds the result alone. The heaps in which it throws go to [`Walk::thrown`].

mod blame;
mod bystander;
mod call;
mod callback;
mod coverage;
mod delegate;
mod elements;
mod flow;
mod guard;
mod library;
mod mapping;
mod pattern;
mod premise;
mod recursion;
mod row;
mod standin;
mod statement;
mod step;
mod unknown;
mod unseen;

use std::cell::LazyCell;
use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use jdpi_jvm::cfa::{Cfa, Handler};
use jdpi_jvm::classpath::{Method, MethodRef, Name, Type, internal_name};
use jdpi_jvm::facts::{MethodFacts, PointFacts};
use jdpi_jvm::name;
use rustc_hash::FxHashSet;

use self::delegate::Trust;
use self::recursion::Recursion;
use super::finding::CallSite;
use super::heap::{AbstractHeap, Id, Tracked};
use super::program::Program;
use super::protocols::Protocols;
use super::subjects::Subjects;
use super::verdict::{Alarm, Cause, Danger, Verdict, Verdicts};

/// What some walks are for, and what they may cost.
#[derive(Clone, Copy)]
pub(super) struct Task<'t> {
    /// The method whose calls get verdicts.
    pub(super) judged: MethodRef,
    /// The methods that lead there, which are always stepped into.
    pub(super) focus: &'t FxHashSet<MethodRef>,
    /// Other code is stepped into only if it bears on these.
    pub(super) subjects: Option<&'t Subjects>,
    /// Whether the first method is run twice on one receiver. Only the second run is judged.
    pub(super) is_repeated: bool,
    /// The steps in the first method and in the focus, and those in other code.
    pub(super) steps: usize,
    pub(super) detour: usize,
}

#[derive(Default)]
pub(super) struct Findings {
    pub(super) verdicts: Verdicts,
    /// The program's methods that were called without being stepped into.
    pub(super) skipped: FxHashSet<MethodRef>,
}

/// Runs a method from unknown arguments, and tells how many steps that took. There are no findings if it takes too many.
///
/// Several classes may fit a receiver, and all of them at once for each of several objects would be too many heaps. So
/// each walk takes its turn among the candidates, and the verdicts of all turns are joined.
pub(super) fn walk<'p>(
    program: &'p Program<'p>,
    method: &'p Method,
    cfa: &'p Cfa,
    task: Task,
) -> (Option<Findings>, usize) {
    let (mut all, mut own, mut detours, mut turns) = (Findings::default(), 0, 0, 0_usize..1);
    while let Some(turn) = turns.next() {
        // The first walk of a method may take its steps for each turn. A finer one shares them, and the later turns share a detour.
        let steps = if task.subjects.is_some() { task.steps.saturating_sub(own) } else { task.steps };
        let task = Task { steps, detour: task.detour / turns.end.saturating_sub(1).max(1), ..task };
        let mut walk = Walk::new(program, task, turn);
        walk.start(method, cfa);
        (own, detours) = (own + task.steps - walk.budget, detours + task.detour - walk.detour);
        if walk.budget == 0 {
            return (None, own + detours);
        }
        turns.end = turns.end.max(walk.turns);
        all.verdicts.absorb(walk.found.verdicts);
        all.skipped.extend(walk.found.skipped);
    }
    (Some(all), own + detours)
}

struct Walk<'p, 't> {
    program: &'p Program<'p>,
    protocols: &'p Protocols<'p>,
    task: Task<'t>,
    stack: Vec<Activation<'p>>,
    /// The calls of the first method, if notes are to name those that leave a doubt.
    own_calls: Vec<CallSite>,
    /// Heaps that no handler has been offered yet, each with its exception's class or a superclass.
    thrown: Vec<(AbstractHeap<'p>, Name)>,
    /// Each with whether its last call is one that was left out.
    causes: IndexSet<(Vec<CallSite>, bool)>,
    found: Findings,
    /// The steps that the running code may still take, and those left for code outside the focus.
    budget: usize,
    detour: usize,
    is_on_detour: bool,
    /// The methods for which a detour was too short.
    too_long: FxHashSet<MethodRef>,
    recursions: Vec<Recursion<'p>>,
    /// The lambdas that are running, by their targets.
    lambdas: Vec<MethodRef>,
    /// Which candidate an object of unknown class is taken for, and the most that one had.
    turn: usize,
    turns: usize,
    /// The frames that hold the objects of the library calls that are making foreign calls.
    delegating: Vec<usize>,
    trust: Trust,
    /// Whether the objects of the call at hand may be in a state that the walk's first method was given.
    is_latent: bool,
    /// By a call of that method, the judged calls under it that are sure to fail in some state.
    breaches: BTreeMap<CallSite, Vec<(CallSite, Alarm)>>,
    /// The calls of that method that return, and the judged calls under them that do.
    returned: BTreeSet<(CallSite, CallSite)>,
}

/// Whether a call fails in a state that its objects may have.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Certainty {
    Possible,
    /// If they are of the classes that they are tracked as.
    Likely,
    Sure,
}

struct Activation<'p> {
    method: MethodRef,
    /// `None` in a library's code.
    facts: Option<&'p MethodFacts>,
    /// Of the statement at hand.
    at: PointFacts,
    /// The call that it is making.
    call: Option<CallSite>,
    /// Whether it drops the result of that call.
    drops_result: bool,
    /// Whether it branches on that result, and whether it fails if there is one.
    tests_result: bool,
    must_throw: bool,
    /// Whether that call is running the callbacks that it was handed.
    is_calling_back: bool,
    /// Whether nothing that it calls is blamed: it is a helper that has passed a test for
    /// [work that is done once](Walk::is_once_only), or it is trying one of several targets.
    is_blameless: bool,
    handlers: &'p [Handler],
}

impl<'p, 't> Walk<'p, 't> {
    fn new(program: &'p Program<'p>, task: Task<'t>, turn: usize) -> Walk<'p, 't> {
        let (stack, thrown, causes, found, too_long, recursions, lambdas, delegating, breaches, returned) =
            Default::default();
        Walk {
            program,
            protocols: program.protocols,
            task,
            stack,
            own_calls: Vec::new(),
            thrown,
            causes,
            found,
            budget: task.steps,
            detour: task.detour,
            is_on_detour: false,
            too_long,
            recursions,
            lambdas,
            turn,
            turns: 1,
            delegating,
            trust: Trust::Full,
            is_latent: false,
            breaches,
            returned,
        }
    }

    fn start(&mut self, method: &'p Method, cfa: &'p Cfa) {
        if self.task.subjects.is_some() && self.task.focus.is_empty() {
            self.own_calls.extend(CallSite::all_in(method.reference, cfa).map(|it| it.1));
        }
        let mut heap = AbstractHeap::new();
        let receiver =
            (!method.flags.is_static()).then(|| self.unknown(&mut heap, Type::Reference(method.reference.class)));
        heap.frames.push(receiver.into_iter().collect());
        if self.task.is_repeated {
            let returned = self.call_from_outside(heap, method, cfa);
            self.found.verdicts = Verdicts::default();
            for mut heap in returned {
                heap.frames.pop().into_iter().flatten().for_each(|result| heap.share(result));
                heap.doubt_fields(|field| !self.program.is_stable(field));
                self.call_from_outside(heap, method, cfa);
            }
            return;
        }
        self.call_from_outside(heap, method, cfa);
        for (call, breaches) in std::mem::take(&mut self.breaches) {
            let never_returns = |site| !self.returned.contains(&(call, call)) && !self.returned.contains(&(call, site));
            for (site, alarm) in breaches.into_iter().filter(|&(site, _)| never_returns(site)) {
                self.found.verdicts.at(site).breached = true;
                self.found.verdicts.at(site).raise_alarm(true, alarm);
            }
        }
    }

    /// Runs a method on unknown arguments, and on the receiver in the top frame if it needs one.
    fn call_from_outside(
        &mut self,
        mut heap: AbstractHeap<'p>,
        method: &'p Method,
        cfa: &'p Cfa,
    ) -> Vec<AbstractHeap<'p>> {
        let mut arguments =
            if self.task.is_repeated { heap.top().to_vec() } else { heap.frames.pop().unwrap_or_default() };
        arguments.extend(method.reference.parameters().into_iter().map(|ty| self.unknown(&mut heap, ty)));
        let origins = self.program.facts(method.reference).into_iter().flat_map(|it| &it.parameters);
        arguments.iter().zip(origins).for_each(|(&argument, &origin)| heap.locate(argument, origin));
        heap.frames.push(arguments);
        self.run(heap, method, cfa)
    }

    /// The calls of the program that lead to the one at hand, which is the last.
    fn chain(&self) -> Vec<CallSite> {
        let own = self.stack.iter().filter(|activation| self.program.is_input(activation.method.class));
        own.filter_map(|activation| activation.call).collect()
    }

    /// Whether the running code is part of a protocol's implementation, to which that protocol's objects are plain ones.
    fn is_inside(&self, protocol: usize) -> bool {
        self.stack.last().is_some_and(|activation| self.protocols.is_inside(activation.method.class, protocol))
    }

    /// The number of the chain of calls that ends in the one at hand.
    fn cause_here(&mut self, is_omission: bool) -> u32 {
        self.causes.insert_full((self.chain(), is_omission)).0 as u32
    }

    /// The program's call at hand, if it is one of those that are judged.
    fn judged_site(&self) -> Option<CallSite> {
        let innermost = self.stack.iter().rev().find(|activation| activation.facts.is_some())?;
        innermost.call.filter(|_| innermost.method == self.task.judged)
    }

    fn own_verdict(&mut self) -> Option<&mut Verdict> {
        Some(self.found.verdicts.at(self.judged_site()?))
    }

    fn raise_alarm(&mut self, exception: &str, danger: Danger, certainty: Certainty, cause: Option<Cause>) {
        let Some(site) = self.judged_site() else { return };
        let (certainty, cause) =
            if self.trust == Trust::Full { (certainty, cause) } else { (Certainty::Possible, None) };
        let class = internal_name(exception);
        let is_unchecked = self.program.classes.is_subtype(class, name!("java/lang/RuntimeException")) == Some(true);
        let mut handlers = self.stack.iter().flat_map(|activation| activation.handlers);
        let is_expected = (is_unchecked || self.stack.iter().any(|it| it.must_throw))
            && handlers.any(|handler| handler.catches == Some(class));
        let suspect = self.own_calls.iter().copied().find(|call| cause == Some(Cause::Doubt(call.offset)));
        let (cause, is_omission) = match cause {
            Some(Cause::Call(chain) | Cause::Answer(chain)) => self.causes[chain as usize].clone(),
            Some(Cause::Question(_) | Cause::Doubt(_)) | None => Default::default(),
        };
        let mut callers = self.chain();
        callers.pop();
        let mut alarm = Alarm {
            exception: exception.to_owned(),
            danger,
            callers,
            cause,
            is_omission,
            suspect,
            is_belated: false,
            is_second: self.task.is_repeated,
        };
        let is_nested = !alarm.callers.is_empty();
        if is_nested && certainty == Certainty::Sure && !is_expected {
            self.breaches.entry(alarm.callers[0]).or_default().push((site, alarm.clone()));
        }
        // The program's own classes are passed to helpers whose paths depend on much that is not followed, as in a parser.
        let is_own = matches!(danger, Danger::State { protocol, hazard }
            if self.protocols.is_discovered(protocol) && self.program.is_input(self.protocols[protocol].classes[hazard.class].name));
        if alarm.cause.is_empty() || is_nested && (is_own || is_expected) {
            (alarm.callers, alarm.cause, alarm.is_omission) = Default::default();
        }
        let verdict = self.found.verdicts.at(site);
        verdict.expected |= is_expected && !is_nested;
        verdict.latent |= self.is_latent;
        verdict.raise_alarm(certainty != Certainty::Possible, alarm);
    }

    /// Raises an alarm that no state and no call explains.
    fn doubt(&mut self, exception: &str, danger: Danger) {
        self.raise_alarm(exception, danger, Certainty::Possible, None);
    }

    /// Lets a heap throw, if anything could catch it.
    fn throw(&mut self, heap: &AbstractHeap<'p>, class: &str) {
        let class = LazyCell::new(|| Name::from(class));
        let mut handlers = self.stack.iter().flat_map(|activation| activation.handlers);
        if !self.delegating.is_empty() || handlers.any(|handler| self.catches(handler, *class) != Some(false)) {
            self.thrown.push((heap.clone(), *class));
        }
    }

    /// The same on a path that nothing shows to be taken. There, no call is blamed for the state of these objects, or of any.
    fn throw_blameless(&mut self, heap: &AbstractHeap<'p>, class: &str, objects: Option<&[Id]>) {
        let before = self.thrown.len();
        self.throw(heap, class);
        for (heap, _) in &mut self.thrown[before..] {
            match objects {
                Some(objects) => heap.clear_causes(objects),
                None => heap.each_tracked_mut().for_each(Tracked::clear_causes),
            }
        }
    }

    /// Whether a handler catches all exceptions of this class, or none. `None` if it may catch some.
    fn catches(&self, handler: &Handler, class: Name) -> Option<bool> {
        let Some(caught) = handler.catches else { return Some(true) };
        let classes = self.program.classes;
        classes.is_subtype(class, caught).filter(|&all| all || classes.is_subtype(caught, class) == Some(false))
    }
}
