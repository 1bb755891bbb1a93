//! The fixpoint: apply every call to every state, until a whole pass finds nothing new.

use std::iter::zip;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::agenda::{Agenda, Site, Task, size};
use super::answers::{Answers, Families, FamilyId, HeapChange, families, stays};
use super::states::{Heap, StateId, States};
use super::transitions::transitions;
use super::{Cover, Unbounded};
use crate::ideal::{Cast, Footprint, NestedGraph, Scope};
use crate::rule::{BroadcastId, Package, Signature, Target};

/// The work after which widening turns coarse, counted in nodes of the graphs that were built.
const BUDGET: usize = 2_000_000;

/// A broadcast can split a scope into exponentially many in the number of its members.
/// So widening also turns coarse when a scope has more than these.
const MAX_MEMBERS: usize = 16;

/// The steps of a search that cost nothing extra: of a test of inclusion, or of listing the calls on a state.
const FREE_STEPS: usize = 20_000;

/// What it costs to list one more call, in nodes.
const CAST_COST: usize = 16;

/// Computes the covering set and the object mappings. Equal answers give equal results.
pub fn saturate(signature: &Signature, package: &mut dyn Package) -> Result<Cover, Unbounded> {
    saturate_within(signature, package, BUDGET)
}

pub(super) fn saturate_within(
    signature: &Signature,
    package: &mut dyn Package,
    budget: usize,
) -> Result<Cover, Unbounded> {
    let families = families(signature);
    let mut saturation = Saturation {
        families: &families,
        answers: Answers::new(package, &families),
        states: States::new(),
        settled: FxHashSet::default(),
        budget,
        coarse: false,
    };
    while saturation.pass()? {}
    Ok(Cover {
        heap: saturation.states.heap().graph.canonical(),
        transitions: transitions(signature, &families, &saturation.answers),
        coarse: saturation.coarse,
    })
}

struct Saturation<'a> {
    families: &'a Families,
    answers: Answers<'a>,
    states: States,
    /// Broadcasts of which this pass has seen all that they do to copies of a state outside the call.
    settled: FxHashSet<(BroadcastId, StateId)>,
    budget: usize,
    coarse: bool,
}

/// A call that has just made a state grow, and may well do so again: that makes twins.
struct Growth {
    family: FamilyId,
    footprint: Footprint,
    site: Site,
    effect: HeapChange,
}

impl Growth {
    /// The same call in the grown state, or failing that the most urgent one that looks the same.
    fn find_again<'t, 'a>(&self, tasks: &'t [Task<'a>]) -> Option<&'t Task<'a>> {
        let alike = tasks.iter().filter(|task| task.family == self.family && *task.cast.footprint() == self.footprint);
        alike.min_by_key(|task| task.site != self.site)
    }
}

impl Saturation<'_> {
    /// Tries every call on every state, new ones too. Says whether anything changed.
    fn pass(&mut self) -> Result<bool, Unbounded> {
        let start = (self.states.additions(), self.answers.revision());
        self.answers.start_pass();
        self.settled.clear();
        self.call_without_objects();
        let mut explored = FxHashSet::default();
        while let Some(state) = self.largest_state(&explored).filter(|_| self.answers.affords(0)) {
            explored.insert(self.explore(state)?);
        }
        Ok(start != (self.states.additions(), self.answers.revision()))
    }

    /// Large states come first because they make small ones redundant.
    fn largest_state(&self, explored: &FxHashSet<StateId>) -> Option<StateId> {
        let open = self.states.live().filter(|(id, _)| !explored.contains(id));
        open.max_by_key(|&(id, graph)| (size(graph, graph.root()), id)).map(|(id, _)| id)
    }

    /// Tries the constructors and static methods with no tracked object as an argument.
    fn call_without_objects(&mut self) {
        let heap = self.states.heap();
        let mut casts = Vec::new();
        for (id, family) in self.families.iter().filter(|(_, family)| family.slots.callee.is_none()) {
            let mut slots = family.slots.clone();
            slots.arguments.iter_mut().for_each(|slot| slot.classes.clear());
            casts.extend(heap.graph.casts(&slots).into_iter().map(|cast| (id, cast)));
        }
        let questions = casts.iter().map(|(family, cast)| (*family, cast.footprint())).collect_vec();
        for ((_, cast), behaviour) in zip(&casts, self.answers.behaviours(&questions)) {
            behaviour.effects.iter().for_each(|effect| self.apply(&heap, cast, effect));
        }
    }

    /// Tries the calls on a state, and goes on with the larger one whenever it grows. Gives the last.
    fn explore(&mut self, mut state: StateId) -> Result<StateId, Unbounded> {
        let (mut agenda, mut growth, mut next_check) = (Agenda::default(), None, 0);
        loop {
            // The search for long paths is costly, so it waits until the state has grown by an eighth.
            let graph = self.states.graph(state);
            if graph.node_count() >= next_check {
                next_check = graph.node_count() + graph.node_count() / 8;
                if let Some((class, reference)) = graph.runaway_reference() {
                    return Err(Unbounded { class, reference });
                }
            }
            growth = self.advance(state, &mut agenda, growth);
            if growth.is_none() {
                return Ok(state);
            }
            state = self.states.latest(state);
        }
    }

    /// Repeats the last growth and then works through the agenda, until the state is replaced.
    fn advance(&mut self, state: StateId, agenda: &mut Agenda, last: Option<Growth>) -> Option<Growth> {
        let heap = self.states.heap();
        let families = self.families;
        let tasks = self.search(CAST_COST, |limit| agenda.tasks(&heap, state, families, limit))?;
        // A new kind of object is a bystander to the calls known so far, which may refute its invariants.
        if tasks.iter().filter(|task| self.answers.is_new_shape(task.cast.footprint())).count() > 0 {
            tasks.iter().for_each(|task| self.answers.announce(task.family, &task.cast));
        }
        let behaviours =
            self.answers.behaviours(&tasks.iter().map(|task| (task.family, task.cast.footprint())).collect_vec());
        if let Some(last) = last
            && let Some(task) = last.find_again(&tasks)
        {
            self.apply(&heap, &task.cast, &last.effect);
            if !self.states.is_live(state) {
                return Some(Growth { site: task.site, ..last });
            }
        }
        for (place, (task, behaviour)) in zip(&tasks, behaviours).enumerate() {
            for effect in &behaviour.effects {
                self.apply(&heap, &task.cast, effect);
                if !self.states.is_live(state) {
                    let footprint = task.cast.footprint().clone();
                    return Some(Growth { family: task.family, footprint, site: task.site, effect: effect.clone() });
                }
            }
            if tasks.get(place + 1).is_none_or(|next| next.site != task.site) {
                agenda.finish(task.site);
            }
        }
        None
    }

    /// Covers the heaps after one effect, unless the cast is of a state that has grown since.
    fn apply(&mut self, heap: &Heap, cast: &Cast<'_>, effect: &HeapChange) {
        if !self.answers.affords(0) || !cast.participants().all(|node| self.states.is_live(heap.owner(node))) {
            return;
        }
        let Some(broadcast) = effect.broadcast else {
            return self.cover(&cast.keeping(&[]).replace(&effect.after));
        };
        let mut affected = Vec::new();
        for &(state, scope) in &heap.states {
            if self.is_affected(&heap.graph, state, scope, broadcast, effect.after.len()) {
                affected.push(scope);
            }
        }
        for graph in cast.keeping(&affected).rewrite(&effect.after, |view| self.answers.bystanders(broadcast, view)) {
            self.cover(&graph);
        }
    }

    /// Whether the copies of a state outside the call need to be rewritten along with it.
    /// Once is enough, unless they may come to refer to the call's objects.
    fn is_affected(
        &mut self,
        graph: &NestedGraph,
        state: StateId,
        scope: Scope,
        broadcast: BroadcastId,
        instances: usize,
    ) -> bool {
        if !self.states.is_live(state) || self.settled.contains(&(broadcast, state)) {
            return false;
        }
        let (mut changes, mut attaches) = (false, false);
        for node in graph.nodes_within(scope) {
            let view = graph.view(node).iter().map(|object| object.renumbered(|index| instances + index)).collect_vec();
            let destinations = self.answers.bystanders(broadcast, &view);
            if !stays(&view, &destinations) {
                let mut references = destinations.iter().flatten().flat_map(|object| &object.references);
                attaches |= references.any(|&target| matches!(target, Target::Object(index) if index < instances));
                changes = true;
            }
        }
        if !attaches {
            self.settled.insert((broadcast, state));
        }
        changes
    }

    /// Grows the states until they include the graph.
    fn cover(&mut self, graph: &NestedGraph) {
        self.budget = self.budget.saturating_sub(graph.node_count());
        if !self.answers.affords(graph.node_count() + self.states.heap().graph.node_count() / 2) || self.covers(graph) {
            return;
        }
        for component in graph.components() {
            if !self.covers(&component) {
                let state = self.widen(&component);
                self.states.add(state);
                self.budget = self.budget.saturating_sub(self.states.heap().graph.node_count());
            }
        }
    }

    fn covers(&mut self, graph: &NestedGraph) -> bool {
        let heap = self.states.heap();
        self.search(1, |steps| graph.is_included_within(&heap.graph, steps)).unwrap_or(true)
    }

    /// A long search is paid for as it goes. If the package cannot afford it, no result will be used.
    fn search<T>(&mut self, price: usize, within: impl Fn(usize) -> Option<T>) -> Option<T> {
        let mut steps = FREE_STEPS;
        loop {
            match within(steps) {
                None if self.answers.affords(steps.saturating_mul(price)) => steps = steps.saturating_mul(4),
                result => return result,
            }
        }
    }

    fn widen(&mut self, component: &NestedGraph) -> NestedGraph {
        let state = component.widen();
        self.coarse |= self.budget == 0 || state.scopes().any(|scope| state.members(scope).len() > MAX_MEMBERS);
        if self.coarse { self.states.join(&state) } else { state }
    }
}
