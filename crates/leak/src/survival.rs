//! Whether the program goes on after an exception.

use itertools::Itertools;
use jdpi_jvm::cfa::Block;
use jdpi_jvm::classpath::{Method, MethodRef, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Resources;

/// The calls in the inputs, by the callee's name and descriptor.
pub(crate) type Callers<'a> = FxHashMap<(Name, Name), Vec<Site<'a>>>;

pub(crate) struct Site<'a> {
    caller: &'a Method,
    block: Block,
    /// The class that the instruction names.
    named: Name,
}

impl<'a> Resources<'a> {
    /// Whether the inputs have a handler, in a method that leads to this one, which catches an exception and can return.
    pub(crate) fn is_caught_above(&self, method: MethodRef, exception: Name) -> bool {
        let is_related =
            |a, b| self.classes.is_subtype(a, b) == Some(true) || self.classes.is_subtype(b, a) == Some(true);
        let (mut pending, mut seen) = (vec![method], FxHashSet::from_iter([method]));
        while let Some(callee) = pending.pop() {
            let sites = self.callers().get(&(callee.name, callee.descriptor)).into_iter().flatten();
            for site in sites.filter(|it| is_related(it.named, callee.class)) {
                let Ok(cfa) = self.cfas.get(site.caller) else { continue };
                let mut handlers = cfa.blocks[site.block]
                    .handlers
                    .iter()
                    .filter(|it| it.catches.is_some_and(|it| is_related(it, exception)));
                if handlers.any(|it| cfa.returning(|_| false).contains(it.target)) {
                    return true;
                }
                pending.extend(seen.insert(site.caller.reference).then_some(site.caller.reference));
            }
        }
        false
    }

    fn callers(&self) -> &Callers<'a> {
        self.callers.get_or_init(|| {
            let inputs = self.classes.input_classes().into_iter().filter_map(|it| self.classes.class(it).ok());
            let bodies = inputs.flat_map(|it| &it.methods).filter_map(|it| Some((it, self.cfas.get(it).ok()?)));
            let blocks = bodies.flat_map(|(caller, cfa)| cfa.blocks.iter().map(move |it| (caller, it)));
            let sites = blocks.flat_map(|(caller, (block, data))| {
                let calls = data.statements.iter().filter_map(|it| it.op.callee());
                calls.map(move |it| ((it.name, it.descriptor), Site { caller, block, named: it.class }))
            });
            sites.into_group_map().into_iter().collect()
        })
    }
}
