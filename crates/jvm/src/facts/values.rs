//! For each reference that a method uses, the definitions that it may come from. Copies are looked through.

use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, SecondaryMap};
use smallvec::{SmallVec, smallvec};

use crate::cfa::{Block, BlockData, Cfa, Liveness, Reg, Statement, Terminator};
use crate::classpath::{Name, Type, object_class};

/// A statement of a method.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point {
    pub block: Block,
    pub index: u32,
}

impl Point {
    pub fn new(block: Block, index: usize) -> Point {
        Point { block, index: index as u32 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Value {
    /// The receiver is the first.
    Parameter(u32),
    Caught,
    /// A position in [`DefUse::steps`].
    Step(u32),
}

/// Sorted. It is empty for `null` and for plain data.
pub(super) type Sources = SmallVec<[Value; 2]>;

/// A statement that makes, moves or calls something.
pub(super) struct Step<'c> {
    pub(super) point: Point,
    pub(super) statement: &'c Statement,
    pub(super) operands: SmallVec<[Sources; 2]>,
    /// The type of the reference that it defines, which is that of a cast if one comes straight after. `None` if no
    /// other step uses it.
    pub(super) result: Option<Name>,
}

pub(super) struct DefUse<'c> {
    /// Sorted by their points.
    pub(super) steps: Vec<Step<'c>>,
    pub(super) returned: Sources,
}

impl<'c> DefUse<'c> {
    /// `parameters` has the type of each, the receiver first.
    pub(super) fn of(cfa: &'c Cfa, parameters: &[Type], is_data: impl Fn(Type) -> bool) -> DefUse<'c> {
        let steps = cfa.blocks.iter().flat_map(|(block, data)| {
            let is_data = &is_data;
            (0..data.statements.len()).filter_map(move |index| step(Point::new(block, index), data, is_data))
        });
        let mut registers = vec![Sources::new(); cfa.register_count];
        for ((register, &ty), position) in cfa.parameters.iter().zip(parameters).zip(0..) {
            registers[register.index()].extend((!is_data(ty)).then_some(Value::Parameter(position)));
        }
        let mut pass = Pass {
            found: DefUse { steps: steps.collect(), returned: Sources::new() },
            liveness: (cfa.blocks.len() > 1).then(|| Liveness::of(cfa)),
            entries: SecondaryMap::new(),
            pending: BTreeSet::new(),
        };
        pass.jump(cfa.entry(), &registers);
        while let Some(block) = pass.pending.pop_first() {
            pass.run(cfa, block);
        }
        let mut found = pass.found;
        let operands = found.steps.iter().flat_map(|step| &step.operands).chain([&found.returned]);
        let mut is_used = vec![false; found.steps.len()];
        for &value in operands.flatten() {
            if let Value::Step(at) = value {
                is_used[at as usize] = true;
            }
        }
        found.steps.iter_mut().zip(is_used).for_each(|(step, is_used)| _ = step.result.take_if(|_| !is_used));
        found
    }
}

fn step<'c>(point: Point, block: &'c BlockData, is_data: impl Fn(Type) -> bool) -> Option<Step<'c>> {
    let statement = &block.statements[point.index as usize].op;
    let declared = match *statement {
        Statement::New { class, .. } | Statement::NewArray { class, .. } => Some(Type::Reference(class)),
        Statement::CheckCast { class, .. } => Some(Type::Reference(class)),
        Statement::GetField { field, .. } | Statement::GetStatic { field, .. } => Some(field.ty),
        Statement::ArrayLoad { element, .. } => Some(element),
        Statement::Lambda { ref lambda, .. } => Some(Type::Reference(lambda.interfaces[0])),
        Statement::Invoke { method, .. } | Statement::Dynamic { site: method, .. } => method.result(),
        Statement::PutField { .. } | Statement::PutStatic { .. } | Statement::ArrayStore { .. } => None,
        _ => return None,
    };
    let cast = block.statements.get(point.index as usize + 1).and_then(|next| match next.op {
        Statement::CheckCast { object, class } if statement.destination() == Some(object) => Some(class),
        _ => None,
    });
    let result = match declared {
        Some(Type::Reference(ty)) => Some(cast.filter(|_| ty == object_class()).unwrap_or(ty)),
        _ => None,
    };
    let result = result.filter(|&ty| !is_data(Type::Reference(ty)));
    Some(Step { point, statement, operands: smallvec![Sources::new(); statement.operands().len()], result })
}

struct Pass<'c> {
    found: DefUse<'c>,
    /// A method of one block needs none.
    liveness: Option<Liveness>,
    /// The registers at the start of each block that has been reached.
    entries: SecondaryMap<Block, Option<Vec<Sources>>>,
    pending: BTreeSet<Block>,
}

impl Pass<'_> {
    fn run(&mut self, cfa: &Cfa, block: Block) {
        let (data, mut registers) = (&cfa.blocks[block], self.entries[block].clone().unwrap_or_default());
        let mut next = self.found.steps.partition_point(|step| step.point.block < block);
        // All that each register holds at some time in the block, which is what a handler may find there.
        let mut ever = (!data.handlers.is_empty()).then(|| registers.clone());
        for (index, statement) in data.statements.iter().map(|it| &it.op).enumerate() {
            let mut defined = Sources::new();
            if let Some(step) = self.found.steps.get_mut(next).filter(|it| it.point == Point::new(block, index)) {
                step.operands =
                    statement.operands().iter().map(|it| Sources::from_slice(&registers[it.index()])).collect();
                defined.extend(step.result.map(|_| Value::Step(next as u32)));
                next += 1;
            }
            let (to, defined) = match *statement {
                Statement::Copy { to, from } => (Some(to), registers[from.index()].clone()),
                Statement::CheckCast { object, .. } => (Some(object), defined),
                _ => (statement.destination(), defined),
            };
            if let Some(to) = to {
                ever.iter_mut().for_each(|ever| _ = merge(&mut ever[to.index()], &defined));
                registers[to.index()] = defined;
            }
        }
        if let Terminator::Return(Some(result)) = data.terminator.op {
            merge(&mut self.found.returned, &registers[result.index()]);
        }
        cfa.successors(block).for_each(|target| self.jump(target, &registers));
        for (handler, mut registers) in data.handlers.iter().zip(ever.iter().cycle().cloned()) {
            registers[handler.exception.index()] = smallvec![Value::Caught];
            self.jump(handler.target, &registers);
        }
    }

    fn jump(&mut self, target: Block, registers: &[Sources]) {
        let mut grew = self.entries[target].is_none();
        let known = self.entries[target].get_or_insert_with(|| vec![Sources::new(); registers.len()]);
        for (register, sources) in registers.iter().enumerate().filter(|(_, sources)| !sources.is_empty()) {
            let is_live = self.liveness.as_ref().is_none_or(|it| it.is_live(target, Reg::new(register)));
            grew |= is_live && merge(&mut known[register], sources);
        }
        self.pending.extend(grew.then_some(target));
    }
}

/// Tells whether `into` grew.
fn merge(into: &mut Sources, from: &Sources) -> bool {
    let before = into.len();
    for &value in from {
        if let Err(position) = into.binary_search(&value) {
            into.insert(position, value);
        }
    }
    into.len() > before
}
