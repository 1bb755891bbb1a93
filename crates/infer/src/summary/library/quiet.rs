//! Methods that are handed a tracked object, and do nothing to it that matters.
//!
//! A *quiet* method uses no significant field, makes no protocol failure, lets no tracked object go, and
//! calls none of the client's. It need not be followed, which spares the solver such things as the
//! rebalancing of a tree. The values that must not go astray are *marked*.

use std::collections::BTreeSet;

use cranelift_entity::SecondaryMap;
use jdpi_jvm::cfa::{Block, Cfa, Reg, Statement, Terminator};
use jdpi_jvm::classpath::{MethodRef, Name, Type};
use rustc_hash::FxHashSet;

use super::{Library, OBJECT};

/// A method, and a bit for each of its arguments that is marked. The receiver is the first.
type Visit = (MethodRef, u64);

impl Library<'_> {
    pub(in crate::summary) fn is_quiet(&self, method: MethodRef, marked: impl IntoIterator<Item = bool>) -> bool {
        let effects = self.effects(method);
        if effects.changes || effects.observes || effects.raises || !effects.allocates.is_empty() {
            return false;
        }
        self.keeps_marks(method, marked, true)
    }

    /// Whether a method lets no marked value go, whatever it reads and writes in them.
    pub(in crate::summary) fn is_confined(&self, method: MethodRef, marked: impl IntoIterator<Item = bool>) -> bool {
        self.keeps_marks(method, marked, false)
    }

    fn keeps_marks(&self, method: MethodRef, marked: impl IntoIterator<Item = bool>, quietly: bool) -> bool {
        let Some(start) = bits(marked).map(|marks| (method, marks)) else { return false };
        *self.quiet.get((start, quietly), || {
            let (mut seen, mut pending) = (FxHashSet::from_iter([start]), vec![start]);
            while let Some(visit) = pending.pop() {
                let Some(callees) = self.passes_marks(visit, quietly) else { return false };
                pending.extend(callees.into_iter().filter(|&callee| seen.insert(callee)));
            }
            true
        })
    }

    /// The calls to which a method passes marked values. `None` if it does anything else with one.
    fn passes_marks(&self, (method, marks): Visit, quietly: bool) -> Option<Vec<Visit>> {
        let cfa: &Cfa = self.cfas.get(self.classes.resolve_method(method)?).ok()?;
        let mut entering: SecondaryMap<Block, BTreeSet<Reg>> = SecondaryMap::new();
        entering[cfa.entry()] =
            cfa.parameters.iter().zip(0..64).filter(|(_, at)| marks >> at & 1 == 1).map(|it| *it.0).collect();
        let (mut pending, mut callees): (BTreeSet<Block>, _) = (cfa.blocks.keys().collect(), Vec::new());
        while let Some(block) = pending.pop_first() {
            let (data, mut marked) = (&cfa.blocks[block], entering[block].clone());
            let mut ever = marked.clone();
            for statement in &data.statements {
                let marks_result = self.use_marks(method.class, &statement.op, &marked, quietly, &mut callees)?;
                match statement.op.destination() {
                    Some(to) if marks_result => _ = marked.insert(to) | ever.insert(to),
                    Some(to) => _ = marked.remove(&to),
                    None => {}
                }
            }
            if matches!(data.terminator.op, Terminator::Return(Some(it)) | Terminator::Throw(it) if marked.contains(&it))
            {
                return None;
            }
            let handlers = data.handlers.iter().map(|handler| (handler.target, &ever));
            for (next, marks) in cfa.successors(block).map(|next| (next, &marked)).chain(handlers) {
                pending.extend((!marks.is_subset(&entering[next])).then_some(next));
                entering[next].extend(marks);
            }
        }
        Some(callees)
    }

    /// Whether the result of a statement is marked. `None` if the statement is not quiet.
    fn use_marks(
        &self,
        class: Name,
        statement: &Statement,
        marked: &BTreeSet<Reg>,
        quietly: bool,
        callees: &mut Vec<Visit>,
    ) -> Option<bool> {
        match *statement {
            _ if !statement.operands().iter().any(|operand| marked.contains(operand)) => Some(false),
            Statement::Copy { .. } => Some(true),
            Statement::GetField { field, .. } if !quietly => Some(self.may_hold_state(field.ty)),
            Statement::GetField { field, .. } => {
                let field = self.classes.resolve_field(field)?.reference;
                (!self.is_significant(field) && !self.may_hold_state(field.ty)).then(|| self.is_callable(field.ty))
            }
            Statement::PutField { value, .. } => (!marked.contains(&value)).then_some(false),
            Statement::CheckCast { .. }
            | Statement::InstanceOf { .. }
            | Statement::MonitorEnter { .. }
            | Statement::MonitorExit { .. } => Some(false),
            Statement::Invoke { method, .. } if self.is_engine(method.class) => Some(false),
            Statement::Invoke { method, ref arguments, .. }
                if self.any_model(method).is_some_and(|model| {
                    let only_reads =
                        !model.keeps && !model.calls_back && model.ensures.is_none() && !self.is_related(method.class);
                    only_reads || model.reflects && !arguments.iter().skip(2).any(|argument| marked.contains(argument))
                }) =>
            {
                Some(false)
            }
            Statement::Invoke { method, .. } if method.class == OBJECT && method.name == "getClass" => Some(false),
            Statement::Invoke { dispatch, method, ref arguments, .. } => {
                let marks = bits(arguments.iter().map(|argument| marked.contains(argument)))?;
                let targets = self.callees(class, dispatch, method);
                let is_closed = !targets.is_empty() && !self.is_open_call(dispatch, method);
                callees.extend(targets.into_iter().map(|target| (target, marks)));
                (is_closed && !matches!(method.result(), Some(ty @ Type::Reference(_)) if self.may_hold_state(ty)))
                    .then_some(false)
            }
            _ => None,
        }
    }
}

fn bits(flags: impl IntoIterator<Item = bool>) -> Option<u64> {
    flags.into_iter().zip(0..).filter(|&(flag, _)| flag).map(|(_, at)| 1_u64.checked_shl(at)).sum()
}
