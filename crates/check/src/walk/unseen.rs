//! Calls that are not stepped into. Each has the effects that the facts give the program's innermost call.

use jdpi_jvm::cfa::Dispatch;
use jdpi_jvm::classpath::{MethodRef, Type};
use jdpi_jvm::facts::{Call, Run};

use super::Walk;
use super::blame::weigh_answers;
use super::flow::THROWABLE;
use crate::havoc::Motion;
use crate::heap::{AbstractHeap, Id, Value};
use crate::verdict::Cause;

impl<'p> Walk<'p, '_> {
    /// The call at hand, if it is the program's own instruction and not one that a lambda or a library makes for it.
    pub(super) fn own_call(&self, method: MethodRef) -> Option<Call> {
        let own =
            self.stack.last().filter(|it| !it.is_calling_back && it.call.is_some_and(|site| site.callee == method));
        own.filter(|_| self.delegating.is_empty())?.at.call
    }

    /// What stands for the effects of the call at hand. `None` if it may do anything.
    pub(super) fn run_at_hand(&self) -> Option<Run> {
        let own = self.stack.iter().rev().find(|it| it.facts.is_some())?;
        let call = own.at.call.filter(|&call| !self.program.runs_anything(call))?;
        Some(Run { call, is_indirect: own.is_calling_back })
    }

    /// Whether the program's own code may be behind the library's method that is being called.
    pub(super) fn may_run_own_code(&self) -> bool {
        let Some(call) = self.stack.iter().rev().find(|it| it.facts.is_some()).and_then(|it| it.at.call) else {
            return true;
        };
        self.program.call(call).runs_own_code || self.program.runs_anything(call)
    }

    /// Notes that the program's methods behind the call at hand are passed by, but for those that are `stepped` into.
    pub(super) fn skip(&mut self, stepped: &[MethodRef]) {
        let call = self.stack.last().filter(|_| !self.task.focus.is_empty()).and_then(|it| it.at.call);
        let targets = call.into_iter().flat_map(|call| &self.program.call(call).targets[..]);
        self.found.skipped.extend(targets.filter(|it| !stepped.contains(it)));
    }

    /// A call of a known method, whose code is passed by.
    pub(super) fn pass_by(
        &mut self,
        mut heap: AbstractHeap<'p>,
        dispatch: Dispatch,
        method: MethodRef,
    ) -> AbstractHeap<'p> {
        self.let_equals_read(&mut heap, method);
        let is_own =
            |value: &Value| value.object().and_then(|id| heap.objects[id].tracked()).is_some_and(|it| it.is_original);
        if heap.top().iter().any(is_own) && self.program.may_fail_inside(dispatch, method) {
            self.own_verdict().into_iter().for_each(|verdict| verdict.hands_over = true);
        }
        let is_quiet = || {
            let is_library = self.own_call(method).is_none() && !self.program.is_input(method.class);
            self.program.is_objects(method) || is_library && self.program.usage(dispatch, method).is_quiet()
        };
        if !is_quiet() {
            return self.call_unknown(heap);
        }
        self.skip(&[]);
        self.hand_over(&mut heap);
        self.throw(&heap, THROWABLE);
        heap.returning(Value::Any)
    }

    /// An unseen `equals` calls methods of its argument, and even `get` changes a map that keeps its order of access.
    fn let_equals_read(&self, heap: &mut AbstractHeap<'p>, method: MethodRef) {
        let is_equals = method.name == "equals" && method.descriptor.ends_with("Ljava/lang/Object;)Z");
        if let Some(&argument) = heap.top().last().filter(|_| {
            is_equals && (method.parameters().len() > 1 || !self.program.is_data(Type::Reference(method.class)))
        }) {
            heap.share(argument);
            let read = heap.footprint(argument.object());
            heap.havoc(
                self.protocols,
                self.suspect(),
                |id, _| if read.contains(&id) { Motion::Itself } else { Motion::None },
            );
        }
    }

    /// A call that may keep its arguments.
    pub(super) fn call_unknown(&mut self, heap: AbstractHeap<'p>) -> AbstractHeap<'p> {
        self.skip(&[]);
        self.call_for_effects(heap)
    }

    pub(super) fn call_for_effects(&mut self, mut heap: AbstractHeap<'p>) -> AbstractHeap<'p> {
        self.hand_over(&mut heap);
        self.forget(&mut heap, &[]);
        self.throw(&heap, THROWABLE);
        heap.returning(Value::Any)
    }

    /// The same for a call that may also do anything to the objects that it is handed.
    pub(super) fn call_blindly(&mut self, mut heap: AbstractHeap<'p>) -> AbstractHeap<'p> {
        self.hand_over(&mut heap);
        let handed = heap.reach(heap.top().iter().filter_map(|it| it.object()));
        heap.havoc(
            self.protocols,
            self.suspect(),
            |id, _| if handed.contains(&id) { Motion::Itself } else { Motion::None },
        );
        self.call_unknown(heap)
    }

    /// The call that a note names for a state that the call at hand may lead to.
    pub(super) fn suspect(&self) -> Option<Cause> {
        Some(Cause::Doubt(self.stack.first().filter(|_| !self.own_calls.is_empty())?.call?.offset))
    }

    fn hand_over(&self, heap: &mut AbstractHeap) {
        heap.top().to_vec().into_iter().for_each(|argument| heap.share(argument));
        weigh_answers(heap, false);
    }

    /// Allows for the effects of the call at hand on all but the `spared` tracked objects.
    pub(super) fn forget(&self, heap: &mut AbstractHeap<'p>, spared: &[Id]) {
        self.havoc_objects(heap, spared);
        let (program, run) = (self.program, self.run_at_hand());
        heap.doubt_fields(|field| match run {
            Some(run) if program.is_input(field.class) => program.writes(run.call, field),
            _ => !program.is_stable(field),
        });
    }

    /// The same, but for fields. A foreign call is taken not to re-enter the objects that make it.
    pub(super) fn havoc_objects(&self, heap: &mut AbstractHeap<'p>, spared: &[Id]) {
        let callers = self.delegating.iter().flat_map(|&frame| &heap.frames[frame]);
        let (callers, run): (Vec<Id>, _) = (callers.filter_map(|value| value.object()).collect(), self.run_at_hand());
        heap.havoc(self.protocols, self.suspect(), |id, object| match run {
            _ if spared.contains(&id) || callers.contains(&id) => Motion::None,
            Some(run) => self.program.motion(run, object),
            None => Motion::Itself,
        });
    }

    /// Whether two objects may be one, or one a view of the other.
    pub(super) fn may_alias(&self, heap: &AbstractHeap, a: Id, b: Id) -> bool {
        let (ours, theirs) = (&heap.objects[a].origins, &heap.objects[b].origins);
        let overlap = || ours.iter().any(|&a| theirs.iter().any(|&b| self.program.overlap(a, b)));
        heap.may_alias(a, b) && (ours.is_empty() || theirs.is_empty() || overlap())
    }
}
