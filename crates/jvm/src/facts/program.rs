//! The program as the analyses see it: procedures, their calls, and the nodes that hold their references.

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{EntitySet, PrimaryMap, entity_impl};
use jdpi_support::graph::depth_first;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::solver::Node;
use super::values::Point;
use crate::cfa::Dispatch;
use crate::classpath::{FieldRef, MethodRef, Name};

/// A method of the inputs, or a lambda, which is one call of its target.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Procedure(u32);
entity_impl!(Procedure, "proc");

/// A call in a procedure.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Call(u32);
entity_impl!(Call, "call");

/// A parameter, or a statement that defines a reference.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Definition(u32);
entity_impl!(Definition, "def");

#[derive(Default)]
pub(super) struct Program {
    pub(super) procedures: PrimaryMap<Procedure, ProcedureData>,
    pub(super) calls: PrimaryMap<Call, CallData>,
    pub(super) definitions: PrimaryMap<Definition, (Variable, Derivation)>,
}

/// A node, with the declared type of its references.
#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub(super) node: Node,
    pub(super) ty: Name,
}

pub(super) struct ProcedureData {
    /// For a lambda, the method that creates it.
    pub(super) method: MethodRef,
    pub(super) is_lambda: bool,
    /// The receiver, or the lambda itself, is the first. Plain data has no variable.
    pub(super) parameters: Vec<Option<Variable>>,
    pub(super) result: Option<Variable>,
    pub(super) calls: Vec<Call>,
    pub(super) lambdas: Vec<Procedure>,
    /// The fields that it writes in objects that were there before it began.
    pub(super) writes: Vec<FieldRef>,
    /// The program's classes that it instantiates, and the nodes of the other objects that it allocates.
    pub(super) instantiates: Vec<Name>,
    pub(super) allocates: Vec<Node>,
    /// Whether it runs code that cannot be read.
    pub(super) runs_anything: bool,
    /// The reference that each statement defines and the call that it makes, sorted.
    pub(super) points: Vec<(Point, PackedOption<Node>, PackedOption<Call>)>,
}

pub(super) struct CallData {
    pub(super) caller: Procedure,
    pub(super) dispatch: Dispatch,
    pub(super) method: MethodRef,
    pub(super) arguments: Box<[Option<Operand>]>,
    pub(super) result: Option<Variable>,
    /// Sorted.
    pub(super) targets: SmallVec<[Procedure; 4]>,
    /// Whether it may run a library's code.
    pub(super) reaches_library: bool,
    /// The receivers on which it does, if there may be others.
    pub(super) library_receiver: Option<Node>,
}

#[derive(Clone)]
pub(super) struct Operand {
    pub(super) node: Node,
    pub(super) definitions: SmallVec<[Definition; 2]>,
}

/// Where a definition gets its object.
#[derive(Clone)]
pub(super) enum Derivation {
    Parameter(usize),
    New,
    Cast(SmallVec<[Definition; 2]>),
    Result(Call),
    /// A field, an array or a capture.
    Heap,
}

impl ProcedureData {
    pub(super) fn new(method: MethodRef, parameters: Vec<Option<Variable>>, result: Option<Variable>) -> ProcedureData {
        let (calls, lambdas, writes, instantiates, allocates, points) = Default::default();
        let (is_lambda, runs_anything) = (false, false);
        ProcedureData {
            method,
            is_lambda,
            parameters,
            result,
            calls,
            lambdas,
            writes,
            instantiates,
            allocates,
            runs_anything,
            points,
        }
    }
}

impl Program {
    /// The procedures that code outside the program calls: the `known` ones, and those that the program's calls do not
    /// lead to. Of a cycle that nothing else calls, any may be the first.
    pub(super) fn entries(&self, known: impl IntoIterator<Item = Procedure>) -> EntitySet<Procedure> {
        let callees = |procedure: Procedure| {
            let data = &self.procedures[procedure];
            data.calls.iter().flat_map(|&call| &self.calls[call].targets).chain(&data.lambdas).copied()
        };
        let (mut called, mut entries, mut reached) = (EntitySet::new(), EntitySet::new(), EntitySet::new());
        called.extend(self.procedures.keys().flat_map(callees));
        entries.extend(self.procedures.keys().filter(|&it| !called.contains(it)).chain(known));
        depth_first(entries.iter(), callees, |procedure| reached.insert(procedure));
        entries.extend(self.procedures.keys().filter(|&it| !reached.contains(it)));
        entries
    }

    /// The definitions that an operand comes from, through casts and through the results that `base` gives an operand for.
    pub(super) fn roots<'s>(
        &'s self,
        operand: &Operand,
        base: impl Fn(Call) -> Option<&'s Operand>,
    ) -> SmallVec<[Definition; 4]> {
        let sources = |definition: Definition| match self.definitions[definition].1 {
            Derivation::Cast(ref sources) => Some(sources),
            Derivation::Result(call) => base(call).map(|operand| &operand.definitions),
            _ => None,
        };
        let mut all = SmallVec::new();
        depth_first(
            operand.definitions.iter().copied(),
            |it| sources(it).into_iter().flatten().copied(),
            |it| {
                let is_new = !all.contains(&it);
                all.extend(is_new.then_some(it));
                is_new
            },
        );
        all.retain(|definition| sources(*definition).is_none());
        all
    }
}

impl CallData {
    pub(super) fn argument(&self, position: usize) -> Option<Node> {
        self.arguments.get(position)?.as_ref().map(|it| it.node)
    }

    /// The same, as far as a library's code gets it.
    pub(super) fn handed(&self, position: usize) -> Option<Node> {
        self.library_receiver.filter(|_| position == 0).or(self.argument(position))
    }

    pub(super) fn receiver(&self) -> Option<Node> {
        self.argument(0).filter(|_| self.dispatch != Dispatch::Static)
    }
}
