//! The fixpoint over a method's blocks.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, SecondaryMap};
use jdpi_jvm::cfa::{Block, BlockData, Cfa, Comparison, Liveness, Reg, Statement, Terminator};
use jdpi_jvm::classpath::Method;
use jdpi_jvm::facts::{Point, PointFacts};

use super::blame::{pass_guards, weigh_answers};
use super::guard::{is_tested, must_throw};
use super::{Activation, Walk};
use crate::disjuncts::Disjuncts;
use crate::finding::CallSite;
use crate::heap::{AbstractHeap, Body, Class, Value};

pub(super) const THROWABLE: &str = "java/lang/Throwable";

struct Frame<'p> {
    cfa: &'p Cfa,
    liveness: &'p Liveness,
    /// How many frames its heaps have.
    depth: usize,
    heaps: SecondaryMap<Block, Disjuncts<'p>>,
    pending: BTreeSet<Block>,
    returns: Disjuncts<'p>,
    is_once_only: bool,
}

impl Frame<'_> {
    /// Whether nothing reads the result of the statement at a position.
    fn drops_result(&self, block: &BlockData, position: usize) -> bool {
        let Some(result) = block.statements[position].op.destination() else { return true };
        for later in block.statements[position + 1..].iter().map(|statement| &statement.op) {
            if later.operands().contains(&result) || later.destination() == Some(result) {
                return !later.operands().contains(&result);
            }
        }
        // A handler may get its exception in the same register.
        let is_overwritten = |next| block.handlers.iter().any(|it| it.target == next && it.exception == result);
        !block.terminator.op.operands().contains(&result)
            && !block.edges().any(|next| self.liveness.is_live(next, result) && !is_overwritten(next))
    }
}

impl<'p> Walk<'p, '_> {
    /// Steps into a method.
    pub(super) fn run(
        &mut self,
        mut heap: AbstractHeap<'p>,
        method: &'p Method,
        cfa: &'p Cfa,
    ) -> Vec<AbstractHeap<'p>> {
        let arguments = std::mem::replace(heap.top_mut(), vec![Value::Any; cfa.register_count]);
        cfa.parameters
            .iter()
            .zip(arguments)
            .for_each(|(register, argument)| heap.top_mut()[register.index()] = argument);
        let mut frame = Frame {
            cfa,
            liveness: self.program.liveness(method.reference, cfa),
            depth: heap.frames.len(),
            heaps: SecondaryMap::new(),
            pending: BTreeSet::new(),
            returns: Disjuncts::default(),
            is_once_only: false,
        };
        let facts = self.program.facts(method.reference);
        self.jump(&mut frame, cfa.entry(), heap);
        let (outer, mut uncaught) = (std::mem::take(&mut self.thrown), Vec::new());
        while let Some(block) = frame.pending.pop_first().filter(|_| self.budget > 0) {
            let data = &cfa.blocks[block];
            self.stack.push(Activation {
                method: method.reference,
                facts,
                at: PointFacts::default(),
                call: None,
                drops_result: false,
                tests_result: false,
                must_throw: false,
                is_calling_back: false,
                is_blameless: frame.is_once_only,
                handlers: &data.handlers,
            });
            let heaps = frame.heaps[block].take_new();
            self.run_block(&mut frame, block, heaps);
            self.stack.pop();
            self.catch(&mut frame, data);
            uncaught.append(&mut self.thrown);
        }
        self.thrown = outer;
        if !self.delegating.is_empty() || self.stack.iter().any(|activation| !activation.handlers.is_empty()) {
            self.thrown.append(&mut uncaught);
        }
        frame.returns.into_heaps()
    }

    fn run_block(&mut self, frame: &mut Frame<'p>, id: Block, mut heaps: Vec<AbstractHeap<'p>>) {
        let block = &frame.cfa.blocks[id];
        for (position, statement) in block.statements.iter().enumerate() {
            let Some(budget) = self.budget.checked_sub(heaps.len()).filter(|_| !heaps.is_empty()) else {
                self.budget *= usize::from(heaps.is_empty());
                return;
            };
            self.budget = budget;
            let own = self.stack.len() - 1;
            let method = self.stack[own].method;
            let point = Point::new(id, position);
            self.stack[own].at = self.stack[own].facts.map(|facts| facts.at(point)).unwrap_or_default();
            self.stack[own].call = match statement.op {
                Statement::Invoke { method: callee, .. } => {
                    Some(CallSite { method, offset: statement.offset, line: statement.line, callee })
                }
                _ => None,
            };
            self.stack[own].drops_result = self.stack[own].call.is_some() && frame.drops_result(block, position);
            if self.stack[own].call.is_some() {
                (self.stack[own].tests_result, self.stack[own].must_throw) =
                    (is_tested(block, position), must_throw(block, position));
            }
            let (before, mut after) = (heaps.len(), Vec::new());
            heaps.into_iter().for_each(|heap| self.statement(heap, &statement.op, &mut after));
            if let Some(site) = self.stack[own].call.filter(|_| !after.is_empty()) {
                self.note_return(site);
            }
            heaps = if after.len() > before { self.merged(after) } else { after };
        }
        heaps.into_iter().for_each(|heap| self.terminator(frame, heap, block));
    }

    /// Whether the running method is neither the judged one nor on the way to it.
    fn is_in_helper(&self) -> bool {
        self.stack.last().is_some_and(|it| it.method != self.task.judged && !self.task.focus.contains(&it.method))
            && self.stack.len() > 1
    }

    fn note_return(&mut self, site: CallSite) {
        let (is_first, is_judged) = (self.stack.len() == 1, site.method == self.task.judged);
        if is_judged {
            self.found.verdicts.at(site).returns = true;
        }
        self.returned.extend(self.stack[0].call.filter(|_| is_first || is_judged).map(|first| (first, site)));
    }

    pub(super) fn merged(&self, heaps: Vec<AbstractHeap<'p>>) -> Vec<AbstractHeap<'p>> {
        let mut set = Disjuncts::default();
        heaps.into_iter().for_each(|heap| _ = set.add(heap, self.protocols));
        set.into_heaps()
    }

    fn jump(&mut self, frame: &mut Frame<'p>, target: Block, mut heap: AbstractHeap<'p>) {
        for (register, value) in heap.top_mut().iter_mut().enumerate() {
            if *value != Value::Any && !frame.liveness.is_live(target, Reg::new(register)) {
                *value = Value::Any;
            }
        }
        pass_guards(&mut heap, target);
        self.budget = self.budget.saturating_sub(1);
        if frame.heaps[target].add(heap, self.protocols) {
            frame.pending.insert(target);
        }
    }

    /// Sends what a block threw to its handlers, and leaves what may get past them.
    fn catch(&mut self, frame: &mut Frame<'p>, block: &BlockData) {
        'thrown: for (mut heap, class) in std::mem::take(&mut self.thrown) {
            heap.frames.truncate(frame.depth);
            for handler in &block.handlers {
                let catches = self.catches(handler, class);
                if catches != Some(false) {
                    let mut caught = heap.clone();
                    caught.top_mut()[handler.exception.index()] = Value::Any;
                    self.jump(frame, handler.target, caught);
                }
                if catches == Some(true) {
                    continue 'thrown;
                }
            }
            self.thrown.push((heap, class));
        }
    }

    fn terminator(&mut self, frame: &mut Frame<'p>, mut heap: AbstractHeap<'p>, block: &BlockData) {
        match block.terminator.op {
            Terminator::Goto(target) => self.jump(frame, target, heap),
            Terminator::If { comparison, left, right, then, otherwise, .. } => {
                let values = (heap.top()[left.index()], right.map_or(Value::NULL, |right| heap.top()[right.index()]));
                weigh_answers(&mut heap, true);
                let decided = compare(&heap, comparison, values.0, values.1);
                frame.is_once_only |= decided.is_none()
                    && self.is_in_helper()
                    && self.stack.iter().all(|it| !it.is_calling_back)
                    && self.is_once_only(frame.cfa, block, left);
                let ways = [(true, then), (false, otherwise)].into_iter().filter(|&(holds, _)| decided != Some(!holds));
                for ((holds, target), mut heap) in ways.clone().zip(std::iter::repeat_n(heap, ways.count())) {
                    if values.1 == Value::NULL && matches!(comparison, Comparison::Eq | Comparison::Ne) {
                        learn(&mut heap, left, holds == (comparison == Comparison::Eq));
                    }
                    if holds {
                        self.blame_assert(&mut heap, block, &frame.cfa.blocks[otherwise]);
                    }
                    self.jump(frame, target, heap);
                }
            }
            Terminator::Switch { key, ref cases, default } => {
                weigh_answers(&mut heap, false);
                let targets: BTreeSet<Block> = match heap.top()[key.index()] {
                    Value::Int(key) => [cases.iter().find(|case| case.0 == key).map_or(default, |case| case.1)].into(),
                    _ => cases.iter().map(|case| case.1).chain([default]).collect(),
                };
                targets.into_iter().for_each(|target| self.jump(frame, target, heap.clone()));
            }
            Terminator::Return(result) => {
                // What the analysed method itself returns is of no use.
                if self.stack.len() > 1 || self.task.is_repeated {
                    let result = result.map_or(Value::Any, |result| heap.top()[result.index()]);
                    frame.returns.add(heap.returning(result), self.protocols);
                }
            }
            Terminator::Throw(exception) => {
                let exception = heap.top()[exception.index()];
                heap.share(exception);
                match exception.object().map(|id| heap.objects[id].class(self.protocols)) {
                    Some(Class::Exact(class)) => self.throw(&heap, &class),
                    _ => self.throw(&heap, THROWABLE),
                }
            }
        }
    }
}

/// The result of a comparison, if it is known.
fn compare(heap: &AbstractHeap, comparison: Comparison, left: Value, right: Value) -> Option<bool> {
    // A library may cache an object that its interface has as a new one each time, such as a view.
    // The JVM may do the same with a lambda.
    let is_distinct = |id: usize| {
        let object = &heap.objects[id];
        !object.shared && !object.may_be_null && matches!(object.body, Body::Plain { .. })
    };
    let order = match (left, right) {
        (Value::Int(left), Value::Int(right)) => Some(left.cmp(&right)),
        (Value::Object(_) | Value::Enum(_), _) if left == right => Some(Ordering::Equal),
        _ => None,
    };
    let differ = match (left, right) {
        (Value::NonZero | Value::Text(_), Value::NULL) => true,
        (Value::Object(id), Value::NULL) => !heap.objects[id].may_be_null,
        (Value::Enum(a), Value::Enum(b)) => a != b,
        (Value::Object(a), Value::Object(b)) => a != b && (is_distinct(a) || is_distinct(b)),
        _ => false,
    };
    match comparison {
        Comparison::Eq | Comparison::Ne if differ => Some(comparison == Comparison::Ne),
        Comparison::Eq => order.map(Ordering::is_eq),
        Comparison::Ne => order.map(Ordering::is_ne),
        Comparison::Lt => order.map(Ordering::is_lt),
        Comparison::Le => order.map(Ordering::is_le),
        Comparison::Gt => order.map(Ordering::is_gt),
        Comparison::Ge => order.map(Ordering::is_ge),
    }
}

/// Notes whether a register is zero, so that a second test of it goes the same way.
fn learn(heap: &mut AbstractHeap, register: Reg, is_zero: bool) {
    match (heap.top()[register.index()], is_zero) {
        (Value::Object(id), false) => heap.dereference(id),
        (Value::Any, false) => heap.top_mut()[register.index()] = Value::NonZero,
        (_, true) => heap.top_mut()[register.index()] = Value::NULL,
        (_, false) => {}
    }
}
