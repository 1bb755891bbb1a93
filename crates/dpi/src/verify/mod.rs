//! A separate check of an interface: well-formed as in the paper's section 4.3, and inductive.
//!
//! It shares the primitives of `ideal` with the engine and nothing of its strategy. The empty heap is
//! in every ideal, so an inductive H0 includes every heap that the mappings can reach.

mod against;
mod effort;
#[cfg(test)]
mod tests;

use std::fmt;

pub use against::verify_against;
use itertools::Itertools;
use jdpi_support::text::printable;
use rustc_hash::{FxHashMap, FxHashSet};

use super::sources::footprint;
use super::{Dpi, Names, Roles, Sources, structure};
use crate::ideal::{Cast, Footprint, NestedGraph};
use crate::rule::{Mappings, ObjectMapping};

/// A reason not to trust an interface. It displays as one line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    pub(crate) kind: ViolationKind,
    text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ViolationKind {
    /// A reference dangles, an object changes its class, a role is wrong, or the like.
    Structure,
    /// A mapping starts from objects that H0 does not have.
    ForeignSource,
    /// H0 allows a call that has no mapping.
    Incomplete,
    /// A mapping leads out of H0.
    NotInductive,
    /// The package can do something that no mapping allows.
    Unsound,
    /// Induction was not checked, because that could take exponential time.
    TooComplex,
}

impl Violation {
    pub(super) fn structure(text: String) -> Self {
        Self { kind: ViolationKind::Structure, text }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&printable(&self.text))
    }
}

/// Empty if the interface is well-formed and inductive. That it is safe in the paper's sense follows:
/// every source comes from H0, which is no error heap.
pub fn verify(dpi: &Dpi) -> Vec<Violation> {
    Checker::run(dpi, |checker| [checker.foreign_sources(), checker.missing_calls(), checker.escapes()].concat())
}

struct Checker<'a> {
    dpi: &'a Dpi,
    names: Names<'a>,
    sources: Sources<'a>,
}

impl<'a> Checker<'a> {
    /// All other checks rely on the structure.
    fn run(dpi: &'a Dpi, check: impl FnOnce(&Self) -> Vec<Violation>) -> Vec<Violation> {
        match structure::check(dpi) {
            Ok(()) => check(&Self { dpi, names: Names::new(&dpi.signature), sources: Sources::of(dpi) }),
            Err(fault) => vec![Violation::structure(fault)],
        }
    }

    fn foreign_sources(&self) -> Vec<Violation> {
        let foreign = self.dpi.transitions.calls.iter().filter(|call| self.sources.casts(call).is_empty());
        let text = |call| format!("{} has mappings, but H0 has no such objects", self.call(call));
        foreign.map(|call| Violation { kind: ViolationKind::ForeignSource, text: text(call) }).collect()
    }

    fn missing_calls(&self) -> Vec<Violation> {
        let calls = self.dpi.transitions.calls.iter().map(|call| (call, footprint(call))).collect_vec();
        let listed: FxHashSet<_> =
            calls.iter().flat_map(|(call, at)| call.methods.iter().map(move |&m| (m, at))).collect();
        let possible =
            self.dpi.signature.methods.keys().flat_map(|m| self.sources.footprints(m).map(move |at| (m, at)));
        let violation = |(method, at): (_, &Footprint)| {
            let (objects, arguments) = (at.objects.clone(), at.arguments.clone());
            let call = Mappings { methods: vec![method], objects, arguments, outcomes: Vec::new() };
            Violation { kind: ViolationKind::Incomplete, text: format!("{} has no mapping", self.call(&call)) }
        };
        possible.filter(|call| !listed.contains(call)).map(violation).collect()
    }

    fn escapes(&self) -> Vec<Violation> {
        if let Some(text) = self.complexity() {
            return vec![Violation {
                kind: ViolationKind::TooComplex,
                text: format!("it is too complex to check: {text}"),
            }];
        }
        let (mut violations, mut verdicts) = (Vec::new(), FxHashMap::default());
        for call in &self.dpi.transitions.calls {
            let casts = self.sources.casts(call);
            for mapping in call.outcomes.iter().filter(|m| m.broadcast.is_some() || m.after != call.objects) {
                let verdict = verdicts.entry((casts.as_ptr(), &mapping.after, mapping.broadcast));
                if let Some(escape) = verdict.or_insert_with(|| casts.iter().find_map(|c| self.escape(c, mapping))) {
                    let outcome = self.names.exit(&Roles::of(&self.dpi.signature, call), &mapping.exit);
                    let text = format!("when {} {outcome}, it leads out of H0, to {escape}", self.call(call));
                    violations.push(Violation { kind: ViolationKind::NotInductive, text });
                }
            }
        }
        violations
    }

    fn complexity(&self) -> Option<String> {
        if effort::has_too_many_twins(&self.dpi.heap) {
            return Some("a scope of H0 has too many nodes that look alike".to_owned());
        }
        let explodes = |call: &&Mappings| {
            let broadcasts = call.outcomes.iter().filter_map(|mapping| mapping.broadcast).unique();
            let mut pairs = broadcasts.cartesian_product(self.sources.casts(call));
            pairs.any(|(id, cast)| effort::has_too_many_results(cast, &self.dpi.transitions.broadcasts[id]))
        };
        let call = self.dpi.transitions.calls.iter().find(explodes)?;
        Some(format!("{} leaves other objects in too many combinations of states", self.call(call)))
    }

    /// Describes a heap that the mapping makes of the cast and that H0 does not include.
    fn escape(&self, cast: &Cast, mapping: &ObjectMapping) -> Option<String> {
        let graphs = cast.rewrite(&mapping.after, |view| self.dpi.destinations(mapping, &view.to_vec()).to_vec());
        graphs.iter().find(|graph| !graph.is_included_in(&self.dpi.heap)).map(|graph| self.what_is_new(graph))
    }

    fn what_is_new(&self, graph: &NestedGraph) -> String {
        let heap = &self.dpi.heap;
        let known: FxHashSet<_> = heap.nodes().map(|node| heap.view(node)).collect();
        match graph.nodes().map(|node| graph.view(node)).filter(|view| !known.contains(view)).min_by_key(Vec::len) {
            Some(view) => self.names.view(&view, 0, |_| String::new()),
            None => "a number or a sharing of objects that H0 does not allow".to_owned(),
        }
    }

    fn call(&self, call: &Mappings) -> String {
        self.names.call(&Roles::of(&self.dpi.signature, call), call)
    }
}
