//! Recursive calls, by a summary that is iterated to its fixpoint.
//!
//! The callers' registers are replaced by one frame of the objects in them, the *cutpoints*. A deeper call then meets the
//! same heap as this one, and takes the results that are known so far.

use itertools::Itertools;
use jdpi_jvm::cfa::Cfa;
use jdpi_jvm::classpath::{Method, MethodRef};

use super::Walk;
use super::flow::THROWABLE;
use crate::disjuncts::Disjuncts;
use crate::heap::{AbstractHeap, Value};

pub(super) struct Recursion<'p> {
    method: MethodRef,
    entry: AbstractHeap<'p>,
    exits: Disjuncts<'p>,
    is_used: bool,
}

impl<'p> Walk<'p, '_> {
    /// Steps into a method. `None` if it is running already, and its heap does not settle.
    pub(super) fn enter(
        &mut self,
        heap: AbstractHeap<'p>,
        method: &'p Method,
        cfa: &'p Cfa,
    ) -> Option<Vec<AbstractHeap<'p>>> {
        if self.stack.iter().all(|activation| activation.method != method.reference) {
            return Some(self.run(heap, method, cfa));
        }
        if !self.delegating.is_empty() {
            return None;
        }
        let callers = &heap.frames[..heap.frames.len() - 1];
        let cutpoints = callers.iter().flatten().filter_map(|value| value.object()).unique().collect_vec();
        let mut entry = heap.clone();
        entry.frames = vec![cutpoints.iter().copied().map(Value::Object).collect(), heap.top().to_vec()];
        entry.normalize();
        let thrown = self.thrown.len();
        let mut exits = self.summary(entry, method, cfa)?;
        for exit in exits.iter_mut().chain(self.thrown[thrown..].iter_mut().map(|(heap, _)| heap)) {
            let restore = |&value: &Value| {
                value
                    .object()
                    .and_then(|id| cutpoints.iter().position(|&it| it == id))
                    .map_or(value, |at| exit.frames[0][at])
            };
            let restored = callers.iter().map(|frame| frame.iter().map(restore).collect()).collect_vec();
            exit.frames.splice(..1, restored);
        }
        Some(exits)
    }

    fn summary(&mut self, entry: AbstractHeap<'p>, method: &'p Method, cfa: &'p Cfa) -> Option<Vec<AbstractHeap<'p>>> {
        if let Some(known) = self.recursions.iter_mut().find(|it| it.method == method.reference) {
            if known.entry != entry {
                return None;
            }
            known.is_used = true;
            let exits = known.exits.clone().into_heaps();
            let mut thrown = entry;
            thrown.top().to_vec().into_iter().for_each(|argument| thrown.share(argument));
            self.forget(&mut thrown, &[]);
            self.throw_blameless(&thrown, THROWABLE, None);
            return Some(exits);
        }
        let own = self.recursions.len();
        self.recursions.push(Recursion {
            method: method.reference,
            entry: entry.clone(),
            exits: Disjuncts::default(),
            is_used: false,
        });
        loop {
            let exits = self.run(entry.clone(), method, cfa);
            let recursion = &mut self.recursions[own];
            let grew = exits.into_iter().filter(|exit| recursion.exits.add(exit.clone(), self.protocols)).count() > 0;
            if !grew || !recursion.is_used || self.budget == 0 {
                return self.recursions.pop().map(|it| it.exits.into_heaps());
            }
        }
    }
}
