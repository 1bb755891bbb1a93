//! Explores the call sequences of a client, the cheapest first, on `N` libraries in step.
//!
//! A sequence goes on only through calls that return in each library. The client sees what a call returns, so a
//! state stands for the calls so far and for the results that they are assumed to give.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use cranelift_entity::SecondaryMap;
use indexmap::IndexMap;
use indexmap::map::Entry;
use itertools::Itertools;
use jdpi_dpi::rule::{ClassId, EntryKind, MethodId, MethodSignature};
use jdpi_jvm::classpath::Name;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cost::{self, Cost};
use super::machine::{Answer, Argument, Belief, Machine, Operands, Prediction, Reaction};
use super::menu::{self, Offer};
use super::side::{Library, Side};
use super::step::{Sight, Step};
use super::supply;

/// A state with more heaps is too vague to be worth its time.
const MAX_HEAPS: usize = 64;
/// The most ways to choose the tracked arguments of one call.
const MAX_CHOICES: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct StateId(usize);

#[derive(Clone, PartialEq, Eq, Hash)]
struct State<const N: usize> {
    beliefs: [Belief; N],
    /// The type of each variable.
    types: Vec<[Name; N]>,
    /// Whether a call on the way here was not known to be safe.
    is_doubtful: bool,
}

/// The cheapest way to a state so far.
struct Route<const N: usize> {
    cost: Cost,
    last: Option<(StateId, Step<N>)>,
    is_visited: bool,
}

/// One call, tried in one state.
pub(crate) struct Trial<'a, const N: usize> {
    pub(crate) step: Step<N>,
    pub(crate) reactions: [Reaction<'a>; N],
    /// The other states that it leads to.
    pub(crate) onward: Vec<(Step<N>, StateId)>,
}

type Classes<const N: usize> = [Vec<ClassId>; N];

pub(crate) struct Search<'a, const N: usize> {
    pub(super) sides: [Side<'a>; N],
    max_variables: usize,
    /// What each step costs beside its own price.
    stride: Cost,
    /// Whether a call can link objects that were made apart. If not, one of them is enough.
    links: bool,
    roots: Rc<[Offer<N>]>,
    menus: FxHashMap<([Name; N], Classes<N>), Rc<[Offer<N>]>>,
    states: IndexMap<State<N>, Route<N>, FxBuildHasher>,
    queue: BinaryHeap<Reverse<(Cost, StateId)>>,
    /// The length of the shortest sequence that was left out for its size.
    shortest_cut: Option<usize>,
    work: usize,
}

impl<'a, const N: usize> Search<'a, N> {
    /// Shorter sequences come first, however clumsy, so that the [horizon](Self::horizon) is as far as it can be.
    pub(crate) fn by_length(libraries: [Library<'a>; N], max_variables: usize) -> Self {
        Search { stride: cost::STRIDE, ..Self::by_cost(libraries, max_variables, &SecondaryMap::new()) }
    }

    /// The `penalties` are for the first library's methods.
    pub(super) fn by_cost(
        libraries: [Library<'a>; N],
        max_variables: usize,
        penalties: &SecondaryMap<MethodId, Cost>,
    ) -> Self {
        let mut sides = libraries.map(|library| Side::new(library, &libraries));
        sides[0].penalties = penalties.clone();
        let slots = |it: &MethodSignature| it.parameters.len() + usize::from(matches!(it.kind, EntryKind::Instance(_)));
        let start = State { beliefs: [(); N].map(|()| vec![Machine::START]), types: Vec::new(), is_doubtful: false };
        Search {
            max_variables,
            stride: 0,
            links: libraries.iter().flat_map(|it| it.dpi.signature.methods.values()).any(|method| slots(method) > 1),
            roots: menu::roots(&sides).into(),
            sides,
            menus: FxHashMap::default(),
            states: IndexMap::from_iter([(start, Route { cost: 0, last: None, is_visited: false })]),
            queue: BinaryHeap::from([Reverse((0, StateId(0)))]),
            shortest_cut: None,
            work: 0,
        }
    }

    /// Tries every call in the cheapest state that has not been visited.
    pub(crate) fn visit(&mut self) -> Option<(StateId, Vec<Trial<'a, N>>)> {
        let id = std::iter::from_fn(|| self.queue.pop())
            .map(|Reverse((_, id))| id)
            .find(|id| !self.states[id.0].is_visited)?;
        self.states[id.0].is_visited = true;
        let state = self.state(id).clone();
        let classes_of =
            |variable| std::array::from_fn(|at| self.sides[at].machine.classes(&state.beliefs[at], variable));
        let classes: Vec<Classes<N>> = (0..state.types.len()).map(classes_of).collect();
        let mut trials = Vec::new();
        for callee in [None].into_iter().chain((0..classes.len()).map(Some)) {
            let offers = callee.map_or(self.roots.clone(), |callee| self.menu(state.types[callee], &classes[callee]));
            for offer in offers.iter() {
                let mut steps = self.steps(offer, callee, &classes);
                if steps.len() > MAX_CHOICES {
                    steps.truncate(MAX_CHOICES);
                    self.cut(id);
                }
                trials.extend(steps.into_iter().map(|step| self.attempt(id, &state, step)));
            }
        }
        Some((id, trials))
    }

    /// Whether a client makes its objects by the same calls in each library.
    pub(crate) fn shares_roots(&self) -> bool {
        let mut members = self.roots.iter().flat_map(|offer| offer.iter());
        members.all(|member| member.0.iter().map(|form| (form.owner, &form.selector)).all_equal())
    }

    pub(crate) fn cost(&self, id: StateId) -> Cost {
        self.states[id.0].cost
    }

    pub(crate) fn variables(&self, id: StateId) -> usize {
        self.state(id).types.len()
    }

    pub(crate) fn is_doubtful(&self, id: StateId) -> bool {
        self.state(id).is_doubtful
    }

    /// The cheapest calls that lead to a state.
    pub(crate) fn path(&self, id: StateId) -> Vec<Step<N>> {
        self.backwards(id).cloned().collect_vec().into_iter().rev().collect()
    }

    pub(crate) fn backwards(&self, id: StateId) -> impl Iterator<Item = &Step<N>> {
        let last = |id: StateId| self.states[id.0].last.as_ref();
        std::iter::successors(last(id), move |(id, _)| last(*id)).map(|(_, step)| step)
    }

    /// How many times a call has been tried in a heap. It does not depend on the machine.
    pub(crate) fn work(&self) -> usize {
        self.work
    }

    /// The length up to which all sequences have been tried. `None` if there are no others.
    pub(crate) fn horizon(&self) -> Option<usize> {
        let waiting = self.states.values().positions(|route| !route.is_visited);
        waiting.map(|id| self.backwards(StateId(id)).count()).chain(self.shortest_cut).min()
    }

    fn state(&self, id: StateId) -> &State<N> {
        self.states.get_index(id.0).expect("ids are positions").0
    }

    fn cut(&mut self, id: StateId) {
        self.shortest_cut = self.shortest_cut.into_iter().chain([self.backwards(id).count()]).min();
    }

    fn menu(&mut self, types: [Name; N], classes: &Classes<N>) -> Rc<[Offer<N>]> {
        let menu = self.menus.entry((types, classes.clone()));
        menu.or_insert_with(|| menu::methods(&self.sides, types, classes).into()).clone()
    }

    /// A step for each choice of tracked arguments, and at most one more than [`MAX_CHOICES`].
    fn steps(&self, offer: &Offer<N>, callee: Option<usize>, classes: &[Classes<N>]) -> Vec<Step<N>> {
        let forms = &offer[0].0;
        let tracked = (0..N).flat_map(|at| {
            let methods = forms[at].methods.iter().map(move |&it| &self.sides[at].library.dpi.signature.methods[it]);
            methods.flat_map(move |method| method.parameters.iter().map(move |it| (it.index, (at, it))))
        });
        let choices = tracked.into_group_map().into_iter().sorted_by_key(|(index, _)| *index).map(|(index, slots)| {
            let fits = |variable: &Classes<N>| {
                slots.iter().all(|(at, slot)| {
                    !variable[*at].is_empty() && variable[*at].iter().all(|class| slot.classes.contains(class))
                })
            };
            let variables = classes.iter().positions(fits).map(|it| (Argument::Variable(it), cost::LITERAL));
            let foreign = forms[0].arguments.get(index).filter(|_| slots.iter().all(|(_, slot)| slot.accepts_foreign));
            let others = foreign.map(|it| (Argument::Foreign, supply::price(it))).into_iter();
            let all = variables.chain(others).chain([(Argument::Null, cost::NULL_ARGUMENT)]);
            all.map(|(argument, cost)| ((index, argument), cost)).collect_vec()
        });
        let step = |choice: Vec<((usize, Argument), Cost)>| {
            let (arguments, costs): (Vec<_>, Vec<Cost>) = choice.into_iter().unzip();
            Step::new(offer.clone(), Operands { callee, arguments }, costs.iter().sum())
        };
        choices.multi_cartesian_product().take(MAX_CHOICES + 1).map(step).collect()
    }

    fn attempt(&mut self, id: StateId, state: &State<N>, step: Step<N>) -> Trial<'a, N> {
        self.work += state.beliefs.iter().map(Vec::len).sum::<usize>();
        let forms = &step.member().0;
        let reactions: [Reaction; N] = std::array::from_fn(|at| {
            self.sides[at].machine.call(&state.beliefs[at], &forms[at].methods, &step.operands)
        });
        let is_safe = reactions.iter().all(|reaction| reaction.verdict() == Some(Prediction::Safe));
        let has_room = state.types.len() < self.max_variables
            && (self.links || state.types.is_empty() || step.operands.variables().next().is_some());
        let mut onward = Vec::new();
        for sight in Sight::worth_telling(&reactions).filter(|&sight| sight != Sight::Kept || has_room) {
            let beliefs: [Belief; N] = std::array::from_fn(|at| {
                let returns = reactions[at].returns.iter().filter(|it| sight.admits(it.answer));
                let heaps =
                    returns.map(|&it| if sight == Sight::Kept { self.sides[at].machine.keep(it) } else { it.heap });
                heaps.sorted().dedup().collect()
            });
            if beliefs.iter().any(Vec::is_empty) || beliefs == state.beliefs {
                continue;
            }
            if beliefs.iter().any(|belief| belief.len() > MAX_HEAPS) {
                self.cut(id);
                continue;
            }
            let mut answers = reactions.iter().flat_map(|reaction| &reaction.returns).map(|it| it.answer);
            let is_sure = sight == Sight::Nothing || answers.all(|it| it != Answer::Anything && sight.admits(it));
            let mut step = step.seeing(sight, !is_sure, !is_safe);
            step.is_query = sight != Sight::Kept && reactions.iter().all(|reaction| !reaction.changes_heap);
            let mut types = state.types.clone();
            types.extend((sight == Sight::Kept).then(|| forms.each_ref().map(|form| form.result)));
            let next = self.reach(id, &step, State { beliefs, types, is_doubtful: false });
            onward.push((step, next));
        }
        Trial { step, reactions, onward }
    }

    fn reach(&mut self, from: StateId, step: &Step<N>, mut state: State<N>) -> StateId {
        let is_doubtful = step.is_doubtful || self.is_doubtful(from);
        let route = Route {
            cost: self.cost(from) + self.stride + step.cost(),
            last: Some((from, step.clone())),
            is_visited: false,
        };
        if is_doubtful && let Some(surer) = self.states.get_index_of(&state) {
            return StateId(surer);
        }
        state.is_doubtful = is_doubtful;
        let entry = self.states.entry(state);
        let id = StateId(entry.index());
        if !matches!(&entry, Entry::Occupied(known) if known.get().cost <= route.cost) {
            self.queue.push(Reverse((route.cost, id)));
            entry.insert_entry(route);
        }
        id
    }
}
