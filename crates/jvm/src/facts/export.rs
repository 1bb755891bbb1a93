//! What the facts keep of the solved constraints.

use std::sync::Arc;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::constraints::Constraints;
use super::origin::Origins;
use super::program::{Call, CallData, Definition, Derivation, Procedure};
use super::solver::Node;
use super::{CallFacts, MethodFacts, Receiver};
use crate::classpath::MethodRef;

/// As in [`MethodFacts`].
#[derive(Clone, Default)]
pub(super) struct Callers {
    methods: Vec<u32>,
    is_entry: bool,
}

impl Constraints<'_, '_> {
    /// The results and fields that code outside the program can read.
    pub(super) fn exposed(&self) -> Vec<Node> {
        let classes = self.library.classes;
        let results = self.program.procedures.iter().filter(|&(procedure, data)| {
            let flags = || classes.resolve_method(data.method).map(|it| it.flags);
            data.result.is_some()
                && (self.entries.contains(procedure) || flags().is_none_or(|it| it.is_public() || it.is_protected()))
        });
        let fields = self.fields.iter().filter(|&(&field, _)| {
            classes.resolve_field(field).is_none_or(|it| it.flags.is_public() || it.flags.is_protected())
        });
        results.filter_map(|(_, data)| data.result).chain(fields.map(|(_, &it)| it)).map(|it| it.node).collect()
    }

    /// The sorted methods, and the callers of each procedure by their positions there.
    pub(super) fn callers(&self) -> (Vec<MethodRef>, SecondaryMap<Procedure, Callers>) {
        let (mut ranked, mut all) = (Vec::new(), SecondaryMap::<Procedure, Callers>::new());
        self.entries.iter().for_each(|entry| all[entry].is_entry = true);
        for caller in self.program.procedures.values().sorted_unstable_by_key(|it| it.method) {
            ranked.extend((ranked.last() != Some(&caller.method)).then_some(caller.method));
            let rank = ranked.len() as u32 - 1;
            for &callee in caller.calls.iter().flat_map(|&call| &self.program.calls[call].targets) {
                let Callers { methods, is_entry } = &mut all[callee];
                methods.extend((methods.last() != Some(&rank)).then_some(rank));
                *is_entry |= caller.is_lambda;
            }
        }
        (ranked, all)
    }

    pub(super) fn method_facts(
        &self,
        origins: &mut Origins,
        mut callers: SecondaryMap<Procedure, Callers>,
    ) -> FxHashMap<MethodRef, MethodFacts> {
        let methods = self.program.procedures.iter().filter(|(_, data)| !data.is_lambda).map(|(procedure, data)| {
            let mut origin = |node: Option<_>| origins.of(&self.solver, node?);
            let Callers { methods: callers, is_entry } = std::mem::take(&mut callers[procedure]);
            let parameters = data.parameters.iter().map(|it| origin(it.map(|it| it.node))).collect();
            let points = data.points.iter().map(|&(at, node, call)| (at, origin(node.expand()).into(), call)).collect();
            (data.method, MethodFacts { parameters, callers: callers[..].into(), is_entry, points })
        });
        methods.collect()
    }

    /// All that takes neither origins nor effects.
    pub(super) fn call_facts(&self) -> PrimaryMap<Call, CallFacts> {
        let (program, mut uses) = (&self.program, SecondaryMap::<Definition, u32>::new());
        let operands = program.calls.values().flat_map(|data| data.arguments.iter().flatten());
        operands.flat_map(|operand| program.roots(operand, |_| None)).for_each(|root| uses[root] += 1);
        let mut lists = FxHashMap::<&[Procedure], (Arc<[MethodRef]>, bool)>::default();
        let calls = program.calls.values().map(|data| {
            let (targets, has_lambdas) = lists.entry(&data.targets).or_insert_with(|| {
                let targets = data.targets.iter().map(|&target| &program.procedures[target]);
                let methods = targets.clone().filter(|it| !it.is_lambda).map(|it| it.method).sorted();
                (methods.collect(), targets.clone().any(|it| it.is_lambda))
            });
            CallFacts {
                arguments: Box::default(),
                targets: targets.clone(),
                has_other_targets: data.reaches_library || *has_lambdas,
                runs_own_code: false,
                receiver: self
                    .receivers(data)
                    .map(|it| self.way_to(data.caller, it, uses[it]))
                    .max()
                    .unwrap_or_default(),
                is_open: data.reaches_library && self.library.usage(data.dispatch, data.method).runs_anything,
            }
        });
        calls.collect()
    }

    /// The definitions that a call's first argument comes from.
    fn receivers(&self, call: &CallData) -> impl Iterator<Item = Definition> {
        call.arguments.iter().take(1).flatten().flat_map(|operand| self.program.roots(operand, |_| None))
    }

    /// `uses` is the number of arguments that the definition is.
    fn way_to(&self, caller: Procedure, definition: Definition, uses: u32) -> Receiver {
        let program = &self.program;
        let is_this =
            |it: Definition| matches!(program.definitions[it].1, Derivation::Parameter(0)) && self.has_receiver(caller);
        let is_on_this = |call: &CallData| {
            call.receiver().is_some() && self.has_receiver(caller) && self.receivers(call).all(is_this)
        };
        match program.definitions[definition].1 {
            Derivation::Result(call) if uses == 1 && is_on_this(&program.calls[call]) => Receiver::Stored,
            Derivation::Result(_) if uses == 1 => Receiver::Temporary,
            Derivation::Result(_) | Derivation::New => Receiver::Local,
            Derivation::Parameter(_) if !is_this(definition) => Receiver::Parameter,
            Derivation::Parameter(_) | Derivation::Cast(_) | Derivation::Heap => Receiver::Stored,
        }
    }

    fn has_receiver(&self, procedure: Procedure) -> bool {
        let method = self.library.classes.resolve_method(self.program.procedures[procedure].method);
        method.is_some_and(|it| !it.flags.is_static())
    }
}
