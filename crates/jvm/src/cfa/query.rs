//! What operations read, write and lead to.

use cranelift_entity::{EntityRef, EntitySet};
use itertools::Itertools;
use petgraph::graph::DiGraph;
use smallvec::{SmallVec, smallvec};

use super::{BinaryOp, Block, BlockData, Cfa, Constant, Dispatch, Kind, Located, Reg, Statement, Terminator};
use crate::classpath::{Method, MethodRef, Type};

impl Cfa {
    /// In the order of the blocks.
    pub fn statements(&self) -> impl Iterator<Item = &Located<Statement>> {
        self.blocks.values().flat_map(|block| &block.statements)
    }

    /// What it calls or makes a lambda of, in the order of the blocks.
    pub fn calls(&self) -> impl Iterator<Item = (Dispatch, MethodRef)> {
        self.statements().filter_map(|statement| match statement.op {
            Statement::Invoke { dispatch, method, .. } => Some((dispatch, method)),
            Statement::Lambda { ref lambda, .. } => Some((lambda.dispatch, lambda.target)),
            _ => None,
        })
    }

    pub fn entry(&self) -> Block {
        Block::new(0)
    }

    /// The targets of a block's terminator, each once. Handlers are not among them.
    pub fn successors(&self, block: Block) -> impl Iterator<Item = Block> + use<> {
        let mut targets = self.blocks[block].terminator.op.targets();
        targets.sort_unstable();
        targets.dedup();
        targets.into_iter()
    }

    /// The blocks from which normal edges lead to a return.
    pub fn returning(&self, never_returns: impl Fn(MethodRef) -> bool) -> EntitySet<Block> {
        let stops =
            |it: &Located<Statement>| matches!(it.op, Statement::Invoke { method, .. } if never_returns(method));
        let passable: Vec<_> =
            self.blocks.iter().rev().filter(|(_, data)| !data.statements.iter().any(stops)).collect();
        let (mut returning, mut grew) = (EntitySet::new(), true);
        while std::mem::take(&mut grew) {
            for &(block, data) in &passable {
                if matches!(data.terminator.op, Terminator::Return(_))
                    || self.successors(block).any(|next| returning.contains(next))
                {
                    grew |= returning.insert(block);
                }
            }
        }
        returning
    }

    /// The register that holds `this` throughout a method.
    pub fn receiver(&self, method: &Method) -> Option<Reg> {
        let this = *self.parameters.first().filter(|_| !method.flags.is_static())?;
        self.statements().all(|statement| statement.op.destination() != Some(this)).then_some(this)
    }

    /// The call, if all that the method does is to make it with its own parameters and return the result.
    pub fn forwarded(&self) -> Option<(Dispatch, MethodRef)> {
        let block = self.blocks.values().exactly_one().ok().filter(|it| it.handlers.is_empty())?;
        match (&block.statements[..], &block.terminator.op) {
            (
                [Located { op: Statement::Invoke { to, dispatch, method, arguments }, .. }],
                Terminator::Return(result),
            ) if *arguments == self.parameters && to == result => Some((*dispatch, *method)),
            _ => None,
        }
    }

    /// The number of statements and terminators.
    pub fn size(&self) -> usize {
        self.blocks.values().map(|block| block.statements.len() + 1).sum()
    }

    /// The normal and exception edges among `blocks`, which are sorted. Nodes come in the same order.
    pub(super) fn subgraph(&self, blocks: &[Block]) -> DiGraph<Block, ()> {
        let mut graph = DiGraph::with_capacity(blocks.len(), 2 * blocks.len());
        let nodes: Vec<_> = blocks.iter().map(|&block| graph.add_node(block)).collect();
        for (&block, &node) in blocks.iter().zip(&nodes) {
            for target in self.blocks[block].edges().filter_map(|target| blocks.binary_search(&target).ok()) {
                graph.add_edge(node, nodes[target], ());
            }
        }
        graph
    }
}

impl BlockData {
    /// The targets of the normal edges and then of the exception edges, with repeats.
    pub fn edges(&self) -> impl Iterator<Item = Block> {
        self.terminator.op.targets().into_iter().chain(self.handlers.iter().map(|handler| handler.target))
    }

    pub(crate) fn may_throw(&self) -> bool {
        self.terminator.op.throws() || self.statements.iter().any(|statement| statement.op.may_throw())
    }
}

/// The one list of destinations, for shared and for mutable statements.
macro_rules! destination {
    ($statement:expr) => {
        match $statement {
            Statement::Constant { to, .. }
            | Statement::Copy { to, .. }
            | Statement::Negate { to, .. }
            | Statement::Binary { to, .. }
            | Statement::Convert { to, .. }
            | Statement::New { to, .. }
            | Statement::NewArray { to, .. }
            | Statement::ArrayLength { to, .. }
            | Statement::ArrayLoad { to, .. }
            | Statement::GetField { to, .. }
            | Statement::GetStatic { to, .. }
            | Statement::InstanceOf { to, .. }
            | Statement::Lambda { to, .. }
            | Statement::Concat { to, .. } => Some(to),
            Statement::Invoke { to, .. } | Statement::Dynamic { to, .. } => to.into_iter().next(),
            Statement::ArrayStore { .. }
            | Statement::PutField { .. }
            | Statement::PutStatic { .. }
            | Statement::CheckCast { .. }
            | Statement::MonitorEnter { .. }
            | Statement::MonitorExit { .. } => None,
        }
    };
}

impl Statement {
    pub fn callee(&self) -> Option<MethodRef> {
        if let Statement::Invoke { method, .. } = *self { Some(method) } else { None }
    }

    /// The register written, after all operands are read. It may be one of them.
    pub fn destination(&self) -> Option<Reg> {
        destination!(self).copied()
    }

    pub(super) fn destination_mut(&mut self) -> Option<&mut Reg> {
        destination!(self)
    }

    /// The registers read, in the order of the operand stack.
    pub fn operands(&self) -> SmallVec<[Reg; 4]> {
        match *self {
            Statement::Constant { .. } | Statement::New { .. } | Statement::GetStatic { .. } => smallvec![],
            Statement::Copy { from: only, .. }
            | Statement::Negate { operand: only, .. }
            | Statement::Convert { operand: only, .. }
            | Statement::ArrayLength { array: only, .. }
            | Statement::GetField { object: only, .. }
            | Statement::PutStatic { value: only, .. }
            | Statement::CheckCast { object: only, .. }
            | Statement::InstanceOf { object: only, .. }
            | Statement::MonitorEnter { object: only }
            | Statement::MonitorExit { object: only } => smallvec![only],
            Statement::Binary { left, right, .. } => smallvec![left, right],
            Statement::ArrayLoad { array, index, .. } => smallvec![array, index],
            Statement::ArrayStore { array, index, value, .. } => smallvec![array, index, value],
            Statement::PutField { object, value, .. } => smallvec![object, value],
            Statement::NewArray { lengths: ref all, .. }
            | Statement::Invoke { arguments: ref all, .. }
            | Statement::Lambda { captures: ref all, .. }
            | Statement::Dynamic { arguments: ref all, .. } => SmallVec::from_slice(all),
            Statement::Concat { ref operands, .. } => operands.iter().map(|&(operand, _)| operand).collect(),
        }
    }

    /// Errs towards `true`: failures to link, to initialise a class and to allocate all count.
    /// `MonitorExit` does not, since monitors are taken to be balanced.
    pub fn may_throw(&self) -> bool {
        match self {
            Statement::Constant { value, .. } => matches!(value, Constant::Class(_) | Constant::Linked(_)),
            Statement::Binary { op, kind, .. } => {
                matches!((op, kind), (BinaryOp::Div | BinaryOp::Rem, Kind::Int | Kind::Long))
            }
            Statement::Copy { .. }
            | Statement::Negate { .. }
            | Statement::Convert { .. }
            | Statement::MonitorExit { .. } => false,
            _ => true,
        }
    }
}

impl Terminator {
    pub fn operands(&self) -> SmallVec<[Reg; 4]> {
        match *self {
            Terminator::Goto(_) => smallvec![],
            Terminator::If { left, right, .. } => std::iter::once(left).chain(right).collect(),
            Terminator::Switch { key: only, .. } | Terminator::Throw(only) => smallvec![only],
            Terminator::Return(result) => result.into_iter().collect(),
        }
    }

    pub(super) fn throws(&self) -> bool {
        matches!(self, Terminator::Throw(_))
    }

    fn targets(&self) -> SmallVec<[Block; 4]> {
        match *self {
            Terminator::Goto(target) => smallvec![target],
            Terminator::If { then, otherwise, .. } => smallvec![then, otherwise],
            Terminator::Switch { ref cases, default, .. } => cases.iter().map(|case| case.1).chain([default]).collect(),
            Terminator::Return(_) | Terminator::Throw(_) => smallvec![],
        }
    }
}

impl Kind {
    /// The kind that holds values of a type.
    pub fn of(ty: Type) -> Kind {
        match ty {
            Type::Boolean | Type::Byte | Type::Char | Type::Short | Type::Int => Kind::Int,
            Type::Long => Kind::Long,
            Type::Float => Kind::Float,
            Type::Double => Kind::Double,
            Type::Reference(_) => Kind::Reference,
        }
    }

    /// The kinds of a method's parameters, the receiver first.
    pub(super) fn of_parameters(method: &Method) -> impl Iterator<Item = Kind> {
        let receiver = (!method.flags.is_static()).then_some(Kind::Reference);
        receiver.into_iter().chain(method.reference.parameters().into_iter().map(Kind::of))
    }

    /// How many of the JVM's slots a value takes.
    pub(super) fn words(self) -> usize {
        if matches!(self, Kind::Long | Kind::Double) { 2 } else { 1 }
    }
}

impl Constant {
    pub(crate) fn kind(&self) -> Kind {
        match *self {
            Constant::Int(_) => Kind::Int,
            Constant::Long(_) => Kind::Long,
            Constant::Float(_) => Kind::Float,
            Constant::Double(_) => Kind::Double,
            Constant::Null | Constant::String(_) | Constant::Class(_) => Kind::Reference,
            Constant::Linked(ty) => Kind::of(ty),
        }
    }
}

impl BinaryOp {
    /// The kinds of the right operand and of the result, given that of the left operand.
    pub(super) fn kinds(self, left: Kind) -> (Kind, Kind) {
        match self {
            BinaryOp::Shl | BinaryOp::Shr | BinaryOp::UnsignedShr => (Kind::Int, left),
            BinaryOp::CompareLow | BinaryOp::CompareHigh => (left, Kind::Int),
            _ => (left, left),
        }
    }
}
