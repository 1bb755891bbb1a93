//! Calls that no interface describes, and whether to step into their code.

use itertools::Itertools;
use jdpi_jvm::cfa::{Cfa, Dispatch, Terminator};
use jdpi_jvm::classpath::{Method, MethodRef, Type};

use super::Walk;
use crate::havoc::Motion;
use crate::heap::{AbstractHeap, AbstractObject, Class, Id, STATICS, Value};

impl<'p> Walk<'p, '_> {
    pub(super) fn call_code(
        &mut self,
        heap: AbstractHeap<'p>,
        dispatch: Dispatch,
        method: MethodRef,
        receiver: Option<Id>,
    ) -> Vec<AbstractHeap<'p>> {
        receiver.into_iter().for_each(|id| self.note_uncovered(method, &heap.objects[id]));
        if self.task.subjects.is_none() {
            return vec![self.pass_by(heap, dispatch, method)];
        }
        let (program, classes) = (self.program, self.program.classes);
        let call = self.own_call(method).map(|call| program.call(call));
        let target = match (receiver.map(|id| self.class_of(&heap.objects[id], method)), call) {
            (Some(Class::Exact(class)), _) => classes.resolve_method(method).and_then(|it| classes.select(class, it)),
            (_, Some(call)) if call.targets.len() == 1 && !call.has_other_targets => {
                classes.resolve_method(call.targets[0])
            }
            (_, Some(call)) if call.targets.iter().any(|it| self.task.focus.contains(it)) => {
                return self.call_each(heap, &call.targets, call.has_other_targets);
            }
            _ => self.stack.last().and_then(|caller| program.only_target(caller.method.class, dispatch, method)),
        };
        let code = target.and_then(|target| Some((target, program.code(target).ok()?)));
        let heaps = code.and_then(|(target, cfa)| match self.task.focus.contains(&target.reference) {
            true => self.enter(heap.clone(), target, cfa),
            false => self.is_worth_a_detour(&heap, dispatch, target, cfa).then(|| self.detour(&heap, target, cfa))?,
        });
        heaps.unwrap_or_else(|| vec![self.pass_by(heap, dispatch, method)])
    }

    /// Steps into those of several targets that are in the focus.
    fn call_each(&mut self, heap: AbstractHeap<'p>, targets: &[MethodRef], has_others: bool) -> Vec<AbstractHeap<'p>> {
        let (program, mut stepped, mut heaps) = (self.program, Vec::new(), Vec::new());
        let own = self.stack.len() - 1;
        let was_blameless = self.stack[own].is_blameless;
        self.stack[own].is_blameless |= targets.len() > 1;
        for &target in targets.iter().filter(|it| self.task.focus.contains(it)).collect_vec() {
            let code = program.classes.resolve_method(target).and_then(|it| Some((it, program.code(it).ok()?)));
            if let Some(returned) = code.and_then(|(method, cfa)| self.enter(heap.clone(), method, cfa)) {
                heaps.extend(returned);
                stepped.push(target);
            }
        }
        self.stack[own].is_blameless = was_blameless;
        self.skip(&stepped);
        heaps.extend((has_others || stepped.len() < targets.len()).then(|| self.call_for_effects(heap)));
        heaps
    }

    /// Steps into a method outside the focus, for half of the steps that are left for such code. `None` if they run out.
    fn detour(&mut self, heap: &AbstractHeap<'p>, target: &'p Method, cfa: &'p Cfa) -> Option<Vec<AbstractHeap<'p>>> {
        if self.is_on_detour {
            return self.enter(heap.clone(), target, cfa);
        }
        let (allowance, thrown) = (self.detour / 2, self.thrown.len());
        let outer = std::mem::replace(&mut self.budget, allowance);
        self.is_on_detour = true;
        let heaps = self.enter(heap.clone(), target, cfa);
        self.is_on_detour = false;
        let left = std::mem::replace(&mut self.budget, outer);
        self.detour -= allowance - left;
        if left == 0 {
            self.thrown.truncate(thrown);
            self.too_long.insert(target.reference);
        }
        heaps.filter(|_| left > 0)
    }

    pub(super) fn is_subject(&self, object: &AbstractObject) -> bool {
        self.task.subjects.is_some_and(|subjects| subjects.may_include(self.program, object))
    }

    /// Whether a method's code may tell more about the subjects than its effects do.
    fn is_worth_a_detour(&self, heap: &AbstractHeap, dispatch: Dispatch, target: &Method, cfa: &Cfa) -> bool {
        let (program, method) = (self.program, target.reference);
        let is_library = || program.classes.class(method.class).is_ok_and(|class| self.protocols.is_own_code(class));
        if self.too_long.contains(&method) || !self.is_on_detour && self.detour < 2 * cfa.size() || is_library() {
            return false;
        }
        let result = self.stack.last().and_then(|it| it.at.result);
        let gives_subject = result.zip(self.task.subjects).is_some_and(|(origin, it)| it.overlap(program, origin));
        is_guard(heap, target, cfa)
            || if program.is_input(method.class) {
                gives_subject || self.bears_on_subjects(heap, method, cfa)
            } else {
                let makes = matches!(method.result(), Some(Type::Reference(ty)) if self.program.is_protocol_type(ty));
                let is_wanted = gives_subject || self.stack.last().is_some_and(|it| it.facts.is_none());
                dispatch == Dispatch::Static && makes && is_wanted || self.is_handed_a_subject(heap, dispatch, method)
            }
    }

    fn is_handed_a_subject(&self, heap: &AbstractHeap, dispatch: Dispatch, method: MethodRef) -> bool {
        let dispatch = if dispatch == Dispatch::Static { dispatch } else { Dispatch::Special };
        let is_subject = |id: Id| heap.objects[id].tracked().is_some() && self.is_subject(&heap.objects[id]);
        let mut handed = heap.top().iter().positions(|it| heap.reach(it.object()).into_iter().any(is_subject));
        handed.any(|position| self.program.usage(dispatch, method).may_use(position))
    }

    fn bears_on_subjects(&self, heap: &AbstractHeap, method: MethodRef, cfa: &Cfa) -> bool {
        let arguments = heap.top().iter().filter_map(|value| value.object()).collect_vec();
        let subjects = |roots: &[Id]| {
            heap.reach(roots.iter().copied()).into_iter().filter(|&id| self.is_subject(&heap.objects[id]))
        };
        let gives_object = method.result().is_some_and(|ty| self.is_followed(ty));
        let tells = gives_object || method.result() == Some(Type::Boolean);
        let constructs = method.name == "<init>" && arguments.first().is_some_and(|&id| !heap.objects[id].shared);
        let run = self.run_at_hand();
        let is_moved = |id: Id| run.is_none_or(|run| self.program.motion(run, &heap.objects[id]) != Motion::None);
        constructs
            || gives_object && cfa.calls().next().is_none()
            || subjects(&arguments)
                .any(|id| tells || !heap.objects[id].shared || arguments.contains(&id) || is_moved(id))
            || subjects(&[STATICS]).any(is_moved)
            || run.zip(self.task.subjects).is_some_and(|(run, subjects)| subjects.may_come_from(self.program, run.call))
    }
}

/// Whether a method may be there to end a path: it never returns, or is told a known truth value and gives nothing back.
fn is_guard(heap: &AbstractHeap, target: &Method, cfa: &Cfa) -> bool {
    let terminators = || cfa.blocks.values().map(|block| &block.terminator.op);
    let parameters = target.reference.parameters().into_iter().rev().zip(heap.top().iter().rev());
    let is_told = parameters.into_iter().any(|(ty, value)| ty == Type::Boolean && matches!(value, Value::Int(_)));
    !terminators().any(|it| matches!(it, Terminator::Return(_)))
        || is_told && target.reference.result().is_none() && target.reference.name != "<init>" && cfa.blocks.len() > 1
}
