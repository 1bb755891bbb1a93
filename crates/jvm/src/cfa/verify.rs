//! Checks a CFA without trusting the code that built it.
//!
//! This is also what rejects bytecode that misuses a local variable. Classes of references are not checked.

use std::cell::LazyCell;

use cranelift_entity::{EntityRef, SecondaryMap};
use itertools::Itertools;
use petgraph::algo::kosaraju_scc;
use smallvec::{SmallVec, smallvec};

use super::{Block, BlockData, Cfa, Dispatch, Kind, Reg, Statement, Terminator};
use crate::classpath::{Malformed, Method, MethodRef, malformed};

/// For each register, the kind of value that it holds on every path, if there is one.
type State = SmallVec<[Option<Kind>; 32]>;

/// What an operation needs of each operand. `None` accepts any kind.
type Needs = SmallVec<[Option<Kind>; 4]>;

pub(super) fn verify(cfa: &Cfa, method: &Method) -> Result<(), Malformed> {
    verify_ranges(cfa)?;
    verify_order(cfa)?;
    verify_kinds(cfa, method)
}

fn verify_ranges(cfa: &Cfa) -> Result<(), Malformed> {
    if cfa.blocks.is_empty() {
        return malformed!("there is no entry");
    }
    let mut registers = cfa.parameters.clone();
    for (block, data) in cfa.blocks.iter() {
        if let Some(target) = data.edges().find(|&target| target == cfa.entry() || !cfa.blocks.is_valid(target)) {
            return malformed!("{block} cannot lead to {target}");
        }
        if !data.handlers.is_empty() && !data.may_throw() {
            return malformed!("{block} has handlers but cannot throw");
        }
        registers.extend(data.statements.iter().filter_map(|statement| statement.op.destination()));
        registers.extend(data.handlers.iter().map(|handler| handler.exception));
    }
    match registers.into_iter().find(|register| register.index() >= cfa.register_count) {
        Some(register) => malformed!("{register} is out of range"),
        None => Ok(()),
    }
}

/// In reverse postorder, each block comes after a predecessor, and only edges on a cycle go back.
fn verify_order(cfa: &Cfa) -> Result<(), Malformed> {
    let components = LazyCell::new(|| {
        let (graph, mut components) =
            (cfa.subgraph(&cfa.blocks.keys().collect_vec()), SecondaryMap::<Block, usize>::new());
        for (index, nodes) in kosaraju_scc(&graph).into_iter().enumerate() {
            nodes.into_iter().for_each(|node| components[graph[node]] = index);
        }
        components
    });
    let mut is_reached = SecondaryMap::<Block, bool>::new();
    for (block, data) in cfa.blocks.iter() {
        if block != cfa.entry() && !is_reached[block] {
            return malformed!("{block} comes before all its predecessors");
        }
        for target in data.edges() {
            if target <= block && components[target] != components[block] {
                return malformed!("{block} leads back to {target} outside a loop");
            }
            is_reached[target] = true;
        }
    }
    Ok(())
}

fn verify_kinds(cfa: &Cfa, method: &Method) -> Result<(), Malformed> {
    if Kind::of_parameters(method).count() != cfa.parameters.len() {
        return malformed!("the parameters do not match the descriptor");
    }
    let mut initial: State = smallvec![None; cfa.register_count];
    for (register, kind) in cfa.parameters.iter().zip(Kind::of_parameters(method)) {
        initial[register.index()] = Some(kind);
    }
    let mut states = SecondaryMap::<Block, Option<State>>::new();
    states[cfa.entry()] = Some(initial);
    let mut pending = std::collections::BTreeSet::from([cfa.entry()]);
    while let Some(block) = pending.pop_first() {
        let data = &cfa.blocks[block];
        let mut state = State::from_slice(states[block].as_deref().unwrap_or_default());
        let thrown = run(data, &mut state, method.reference)?;
        pending.extend(cfa.successors(block).filter(|&successor| meet(&mut states[successor], &state)));
        for handler in &data.handlers {
            let mut caught = State::from_slice(thrown.as_deref().unwrap_or_default());
            caught[handler.exception.index()] = Some(Kind::Reference);
            pending.extend(meet(&mut states[handler.target], &caught).then_some(handler.target));
        }
    }
    Ok(())
}

/// Keeps what both states agree on, and tells whether that changed `known`.
fn meet(known: &mut Option<State>, other: &State) -> bool {
    let Some(known) = known else {
        *known = Some(State::from_slice(other));
        return true;
    };
    let conflicts = known.iter_mut().zip(other).filter(|(known, other)| known.is_some() && *known != *other);
    conflicts.map(|(known, _)| *known = None).count() > 0
}

/// Advances `state` over a block, and returns what holds wherever it throws to a handler.
fn run(block: &BlockData, state: &mut State, method: MethodRef) -> Result<Option<State>, Malformed> {
    let mut thrown = None;
    for statement in &block.statements {
        let operands = statement.op.operands();
        let (needs, result) = signature(&statement.op);
        check(state, &operands, &needs, statement.offset)?;
        if !block.handlers.is_empty() && statement.op.may_throw() {
            meet(&mut thrown, state);
        }
        match (&statement.op, statement.op.destination(), result) {
            (Statement::Copy { to, from }, ..) => state[to.index()] = state[from.index()],
            (_, Some(to), Some(kind)) => state[to.index()] = Some(kind),
            (_, None, None) => {}
            _ => return malformed!("at offset {}, the result does not match the descriptor", statement.offset),
        }
    }
    let terminator = &block.terminator;
    check(state, &terminator.op.operands(), &terminator_needs(&terminator.op, method), terminator.offset)?;
    if terminator.op.throws() {
        meet(&mut thrown, state);
    }
    Ok(thrown)
}

fn check(state: &State, operands: &[Reg], needs: &Needs, offset: u32) -> Result<(), Malformed> {
    if operands.len() != needs.len() {
        return malformed!("at offset {offset}, there are {} operands instead of {}", operands.len(), needs.len());
    }
    for (register, &need) in operands.iter().zip(needs) {
        match (state.get(register.index()).copied().flatten(), need) {
            (None, _) => return malformed!("at offset {offset}, {register} is not defined on every path"),
            (Some(kind), Some(need)) if kind != need => {
                return malformed!("at offset {offset}, {register} is of kind {kind}, not {need}");
            }
            _ => {}
        }
    }
    Ok(())
}

fn needs(kinds: impl IntoIterator<Item = Kind>) -> Needs {
    kinds.into_iter().map(Some).collect()
}

/// The kinds of a statement's operands and result.
fn signature(statement: &Statement) -> (Needs, Option<Kind>) {
    use Kind::{Int, Reference};
    let call = |receiver: Option<Kind>, method: &MethodRef| {
        let parameters = method.parameters().into_iter().map(Kind::of);
        (needs(receiver.into_iter().chain(parameters)), method.result().map(Kind::of))
    };
    match statement {
        Statement::Constant { value, .. } => (needs([]), Some(value.kind())),
        Statement::Copy { .. } => (smallvec![None], None),
        Statement::Negate { kind, .. } => (needs([*kind]), Some(*kind)),
        Statement::Binary { op, kind, .. } => (needs([*kind, op.kinds(*kind).0]), Some(op.kinds(*kind).1)),
        Statement::Convert { from, into, .. } => (needs([*from]), Some(Kind::of(*into))),
        Statement::New { .. } => (needs([]), Some(Reference)),
        Statement::NewArray { lengths, .. } => (needs(lengths.iter().map(|_| Int)), Some(Reference)),
        Statement::ArrayLength { .. } | Statement::InstanceOf { .. } => (needs([Reference]), Some(Int)),
        Statement::ArrayLoad { element, .. } => (needs([Reference, Int]), Some(Kind::of(*element))),
        Statement::ArrayStore { element, .. } => (needs([Reference, Int, Kind::of(*element)]), None),
        Statement::GetField { field, .. } => (needs([Reference]), Some(Kind::of(field.ty))),
        Statement::PutField { field, .. } => (needs([Reference, Kind::of(field.ty)]), None),
        Statement::GetStatic { field, .. } => (needs([]), Some(Kind::of(field.ty))),
        Statement::PutStatic { field, .. } => (needs([Kind::of(field.ty)]), None),
        Statement::CheckCast { .. } | Statement::MonitorEnter { .. } | Statement::MonitorExit { .. } => {
            (needs([Reference]), None)
        }
        Statement::Invoke { dispatch, method, .. } => {
            call((*dispatch != Dispatch::Static).then_some(Reference), method)
        }
        Statement::Lambda { captures, .. } => (smallvec![None; captures.len()], Some(Reference)),
        Statement::Concat { operands, .. } => (needs(operands.iter().map(|&(_, ty)| Kind::of(ty))), Some(Reference)),
        Statement::Dynamic { site, .. } => call(None, site),
    }
}

fn terminator_needs(terminator: &Terminator, method: MethodRef) -> Needs {
    match *terminator {
        Terminator::Goto(_) => needs([]),
        Terminator::If { kind, right, .. } => needs(std::iter::once(kind).chain(right.map(|_| kind))),
        Terminator::Switch { .. } => needs([Kind::Int]),
        Terminator::Return(_) => needs(method.result().map(Kind::of)),
        Terminator::Throw(_) => needs([Kind::Reference]),
    }
}
