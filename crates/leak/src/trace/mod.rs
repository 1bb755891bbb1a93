//! Follows one object along the paths of one method.
//!
//! A state has each register's [`Tie`] to the object, and what is known of flags and `null`s. A path ends where the object
//! may be closed or escapes, so one that reaches an exit with the object open has lost it, or hands it to the caller.

mod branch;
mod call;
mod exception;
mod exit;
mod state;
mod statement;

use std::cell::OnceCell;
use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, EntitySet, SecondaryMap};
use jdpi_jvm::cfa::{Block, Cfa, Liveness, Reg};
use jdpi_jvm::classpath::{FieldRef, Locals, Method, Name};

pub(crate) use self::state::Tie;
use self::state::{Origin, Phase, State, Value};
use crate::depth::Depth;
use crate::opening::{Opening, Recipient, Source};
use crate::targets::Call;
use crate::usage::Usage;
use crate::{Loss, Point, Resources};

/// A trace gives up after running each block so many times on average.
const ROUNDS: usize = 40;

/// The object to follow.
#[derive(Clone, Copy)]
pub(crate) enum Seed<'s> {
    Parameter(usize),
    /// A parameter that holds nothing until a call opens it.
    Unopened(usize),
    /// Whatever is read from a field.
    Field(FieldRef),
    /// `others` are all the sources of the method.
    Made {
        source: Source,
        others: &'s [Source],
    },
}

#[derive(Default)]
pub(crate) struct Outcome {
    pub(crate) usage: Usage,
    /// Who has the open resource when the method returns, if that is just one object.
    pub(crate) openings: Vec<(Recipient, Opening)>,
    pub(crate) losses: Vec<Lost>,
}

/// One path on which the resource is lost.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Lost {
    pub(crate) loss: Loss,
    /// Whether the method ends by an exception.
    pub(crate) unwinds: bool,
    pub(crate) at: Point,
    pub(crate) opened: Point,
    pub(crate) variable: Option<Name>,
    /// The parameter whose closing would close it.
    pub(crate) parent: Option<usize>,
}

pub(crate) struct Trace<'t, 'a> {
    resources: &'t Resources<'a>,
    depth: &'t Depth,
    method: &'t Method,
    /// The class of `this`, if that is known exactly.
    class: Option<Name>,
    cfa: &'t Cfa,
    seed: Seed<'t>,
    liveness: Liveness,
    returning: EntitySet<Block>,
    locals: OnceCell<Locals>,
    /// Those at the start of each block, each with whether it is still to be run.
    states: SecondaryMap<Block, Vec<(State, bool)>>,
    pending: BTreeSet<Block>,
    block: Block,
    outcome: Outcome,
}

impl<'t, 'a> Trace<'t, 'a> {
    /// `None` if the method has no code that can be read, or too many paths.
    pub(crate) fn run(
        resources: &'t Resources<'a>,
        method: &'t Method,
        seed: Seed<'t>,
        class: Option<Name>,
        depth: &'t Depth,
    ) -> Option<Outcome> {
        let cfa = resources.cfas.get(method).ok()?;
        let (liveness, returning, block) = (Liveness::of(cfa), cfa.returning(|_| false), cfa.entry());
        let (locals, states, pending, outcome) = Default::default();
        let mut trace = Trace {
            resources,
            depth,
            method,
            class,
            cfa,
            seed,
            liveness,
            returning,
            locals,
            states,
            pending,
            block,
            outcome,
        };
        trace.jump(block, trace.start());
        let mut runs = 0..ROUNDS * cfa.blocks.len();
        while let Some(block) = trace.pending.pop_first() {
            let new =
                trace.states[block].iter_mut().filter_map(|(it, is_new)| std::mem::take(is_new).then(|| it.clone()));
            trace.block = block;
            for state in new.collect::<Vec<_>>() {
                runs.next()?;
                trace.run_block(state);
            }
        }
        Some(trace.outcome)
    }

    fn start(&self) -> State {
        let (phase, given) = match self.seed {
            Seed::Parameter(at) => (Phase::Open, Some(at)),
            Seed::Unopened(at) => (Phase::Empty, Some(at)),
            Seed::Field(_) => (Phase::Open, None),
            Seed::Made { .. } => (Phase::Before, None),
        };
        let mut values = vec![Value::default(); self.cfa.register_count];
        for (at, register) in self.cfa.parameters.iter().enumerate() {
            let ty = self.class.filter(|_| at == 0).or(Call::of(self.method).operand(at));
            let tie = (given == Some(at)).then_some(Tie::Itself);
            values[register.index()] = Value { origin: Some(Origin::Parameter(at)), tie, ty, is_set: None };
            values.push(values[register.index()]);
        }
        State {
            phase,
            values,
            fields: Vec::new(),
            parent: None,
            opened: None,
            variable: None,
            thrown: None,
            stored: None,
        }
    }

    fn run_block(&mut self, mut state: State) -> Option<()> {
        let data = &self.cfa.blocks[self.block];
        for statement in &data.statements {
            self.note_variable(&mut state, statement.offset);
            self.statement(&mut state, statement)?;
        }
        self.note_variable(&mut state, data.terminator.offset);
        self.terminator(state, &data.terminator);
        Some(())
    }

    fn jump(&mut self, target: Block, mut state: State) {
        for register in (0..self.cfa.register_count).map(Reg::new) {
            if !self.liveness.is_live(target, register) {
                state[register] = Value::default();
            }
        }
        let known = &mut self.states[target];
        match known.iter_mut().find(|it| it.0.is_like(&state)) {
            Some((like, is_new)) => *is_new |= like.absorb(&state),
            None => known.push((state, true)),
        }
        self.pending.extend(known.iter().any(|it| it.1).then_some(target));
    }

    fn note_variable(&self, state: &mut State, offset: u32) {
        if state.variable.is_none() && self.is_reported() {
            let locals = self.locals.get_or_init(|| self.resources.classes.locals(self.method));
            let holders = state.values[..self.cfa.register_count].iter().enumerate();
            let mut own = holders.filter(|(_, it)| it.can_close() && !matches!(it.origin, Some(Origin::Parameter(_))));
            state.variable = own.find_map(|(slot, _)| locals.name(slot, offset));
        }
    }

    /// Whether a loss can be a finding.
    fn is_reported(&self) -> bool {
        matches!(self.seed, Seed::Made { .. }) && self.resources.classes.is_input(self.method.reference.class)
    }

    fn is_constructor(&self) -> bool {
        self.method.reference.name == "<init>"
    }
}
