//! Which walks a method gets: the cheapest first, and finer ones only for the calls that stay in doubt.
//!
//! 1. The method alone, with each other call replaced by its effects.
//! 2. The same, stepping into the code that bears on the objects in doubt.
//! 3. A doubt about what the method is given is a precondition. So each caller is walked too, down into the method, and
//!    its own callers if the doubt stays. A call is proved if every way into its method meets the precondition.
//! 4. Outside code may call a method again, so what its first run leaves in the fields must serve for a second.
//!
//! Each is sound alone, so one that runs out of steps leaves the verdict of the one before.

use std::collections::{BTreeMap, VecDeque};

use jdpi_jvm::cfa::Cfa;
use jdpi_jvm::classpath::{Method, MethodRef};
use rustc_hash::FxHashSet;

use super::finding::CallSite;
use super::inquiry::Record;
use super::program::Program;
use super::subjects::Subjects;
use super::verdict::{Verdict, Verdicts};
use super::walk::{Findings, Task, walk};

/// The steps that the walks of a method may take in its own code: one for each statement and heap.
const OWN_STEPS: usize = 30_000;
/// The steps that one walk may take in the code that it steps into.
const DETOUR_STEPS: usize = 2_400;
/// The steps for all the walks from a method's callers.
const CALLER_STEPS: usize = 3_000;
/// The steps for all the walks of a second call.
const REPEAT_STEPS: usize = 1_000;

/// The walks of a method, unless it needs none. `earlier` are ones that are known to go the same way now.
pub(super) fn walk_if_risky<'p>(
    program: &'p Program<'p>,
    method: &'p Method,
    cfa: &'p Cfa,
    earlier: Option<Record>,
) -> Option<Record> {
    let creates = |callee| program.protocols.effects(callee).is_some_and(|it| it.creates);
    let is_risky = cfa.calls().any(|(dispatch, callee)| {
        program.may_fail(dispatch, callee) || program.may_fail_inside(dispatch, callee) || creates(callee)
    });
    is_risky.then(|| earlier.unwrap_or_else(|| Record::of(program, method, || walks(program, method, cfa))))
}

/// The verdicts on all of a method's calls. One that a library may refuse, and that no walk has judged, is not checked.
pub(super) fn complete(program: &Program, method: &Method, cfa: &Cfa, mut verdicts: Verdicts) -> Verdicts {
    for (dispatch, site) in CallSite::all_in(method.reference, cfa) {
        if program.may_be_refused(site.method.class, dispatch, site.callee) {
            let verdict = verdicts.at(site);
            verdict.uncovered |= !verdict.checked && (!verdict.harmless || verdict.unvouched);
        }
    }
    verdicts.prune();
    verdicts
}

fn walks<'p>(program: &'p Program<'p>, method: &'p Method, cfa: &'p Cfa) -> Verdicts {
    let (judged, focus) = (method.reference, FxHashSet::default());
    let task = Task {
        judged,
        focus: &focus,
        subjects: None,
        is_repeated: false,
        steps: OWN_STEPS.max(20 * cfa.size()),
        detour: 0,
    };
    let Some(Findings { mut verdicts, .. }) = walk(program, method, cfa, task).0 else {
        return given_up(program, judged, cfa);
    };
    let doubts = verdicts.sites(judged, cfa, Verdict::is_in_doubt);
    if doubts.is_empty() {
        return verdicts;
    }
    let subjects = Subjects::of(program, judged, cfa, &doubts);
    let task = Task { subjects: Some(&subjects), detour: DETOUR_STEPS, ..task };
    if let Some(mut finer) = walk(program, method, cfa, task).0 {
        doubts.iter().for_each(|&site| verdicts.at(site).refine(finer.verdicts.take(site)));
    }
    let latent = verdicts.sites(judged, cfa, Verdict::is_latent);
    if !latent.is_empty() {
        let subjects = Subjects::of(program, judged, cfa, &latent);
        Ascent::new(program, judged, latent).run(&subjects, &mut verdicts);
    }
    verdicts
}

fn given_up(program: &Program, method: MethodRef, cfa: &Cfa) -> Verdicts {
    let mut verdicts = Verdicts::default();
    for (dispatch, site) in CallSite::all_in(method, cfa) {
        verdicts.at(site).over_budget = program.may_fail(dispatch, site.callee);
    }
    verdicts
}

/// The search up the call graph for the callers that meet or break a method's preconditions.
struct Ascent<'p> {
    program: &'p Program<'p>,
    judged: MethodRef,
    sites: Vec<CallSite>,
    /// The methods from which some of the calls are still in doubt. Walks step into them.
    focus: FxHashSet<MethodRef>,
    pending: VecDeque<MethodRef>,
    seen: FxHashSet<MethodRef>,
    /// For each call that no way in has left in doubt for good, all that was seen on the ways that prove it.
    proofs: BTreeMap<CallSite, Option<Verdict>>,
    /// The methods that the walks behind these proofs call without stepping in.
    skipped: FxHashSet<MethodRef>,
    /// Those of the focus that outside code may call again and again.
    repeated: Vec<MethodRef>,
    steps: usize,
}

impl<'p> Ascent<'p> {
    fn new(program: &'p Program<'p>, judged: MethodRef, sites: Vec<CallSite>) -> Ascent<'p> {
        let (focus, pending, skipped, repeated) = Default::default();
        let (seen, proofs) = ([judged].into_iter().collect(), sites.iter().map(|&site| (site, None)).collect());
        Ascent { program, judged, sites, focus, pending, seen, proofs, skipped, repeated, steps: CALLER_STEPS }
    }

    fn run(mut self, subjects: &Subjects, verdicts: &mut Verdicts) {
        self.climb(self.judged, &self.sites.clone());
        while let Some(root) = self.pending.pop_front() {
            match self.walk(root, subjects, false) {
                Some(found) => self.weigh(root, found, verdicts),
                None => self.proofs.clear(),
            }
        }
        let (program, repeated) = (self.program, std::mem::take(&mut self.repeated));
        self.steps = REPEAT_STEPS;
        for root in repeated.into_iter().filter(|&root| subjects.may_be_ended(program, root)) {
            let Some(mut found) = self.walk(root, subjects, true) else { continue };
            for &site in &self.sites {
                found
                    .verdicts
                    .take(site)
                    .filter(Verdict::is_doomed)
                    .iter()
                    .for_each(|it| verdicts.at(site).adopt_blame(it));
            }
        }
        if self.skipped.is_disjoint(&self.focus) {
            self.proofs.into_iter().for_each(|(site, proof)| verdicts.at(site).refine(proof));
        }
    }

    fn walk(&mut self, root: MethodRef, subjects: &Subjects, is_repeated: bool) -> Option<Findings> {
        let (program, steps) = (self.program, Some(self.steps).filter(|&steps| steps > 0)?);
        let method = program.classes.resolve_method(root)?;
        let (judged, focus, detour) = (self.judged, &self.focus, steps.min(DETOUR_STEPS));
        let task = Task { judged, focus, subjects: Some(subjects), is_repeated, steps, detour };
        let (found, spent) = walk(program, method, program.code(method).ok()?, task);
        self.steps = steps.saturating_sub(spent);
        found
    }

    fn weigh(&mut self, root: MethodRef, mut found: Findings, verdicts: &mut Verdicts) {
        let (is_whole, mut open) = (found.skipped.is_disjoint(&self.focus), Vec::new());
        for &site in &self.sites {
            let verdict = found.verdicts.take(site);
            verdict.iter().for_each(|verdict| verdicts.at(site).adopt_blame(verdict));
            match (verdict, self.proofs.get_mut(&site)) {
                (verdict, _) if !is_whole || verdict.as_ref().is_some_and(Verdict::is_latent) => open.push(site),
                (Some(verdict), _) if verdict.has_alarm() => _ = self.proofs.remove(&site),
                (Some(verdict), Some(proof)) => proof.get_or_insert_default().absorb(verdict),
                _ => {}
            }
        }
        if open.len() < self.sites.len() {
            self.skipped.extend(found.skipped);
        }
        if !open.is_empty() {
            self.climb(root, &open);
        }
    }

    /// Leaves the calls that are `open` from a method to its callers.
    fn climb(&mut self, method: MethodRef, open: &[CallSite]) {
        let (callers, is_entry) = self.program.callers(method);
        if is_entry {
            self.proofs.retain(|site, _| !open.contains(site));
            self.repeated.extend(self.program.is_service(method).then_some(method));
        }
        self.focus.insert(method);
        self.pending.extend(callers.into_iter().filter(|&caller| self.seen.insert(caller)));
    }
}
