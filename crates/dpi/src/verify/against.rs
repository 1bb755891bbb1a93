//! Holds an interface's mappings against what a package says now.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{Checker, Violation, ViolationKind};
use crate::rule::{Call, Exit, ForeignCall, Mappings, Object, ObjectMapping, Outcome, Package, Returned, Store};
use crate::{Dpi, Roles};

/// The outcomes and moves of `package` that the interface lacks. It may allow for more than `package` does.
///
/// The package must have the interface's signature. Only the calls that have mappings are asked
/// about; that no others are possible is for [`verify`](super::verify) to show.
pub fn verify_against(dpi: &Dpi, package: &mut dyn Package) -> Vec<Violation> {
    Checker::run(dpi, |checker| {
        loop {
            let revision = package.revision();
            let violations = checker.pass(package);
            if package.revision() == revision {
                return violations;
            }
        }
    })
}

/// A bystander's view, and a state that the package can leave it in.
type Fate<'v> = (&'v Vec<Object>, Vec<Object>);

impl Checker<'_> {
    fn pass(&self, package: &mut dyn Package) -> Vec<Violation> {
        let calls = &self.dpi.transitions.calls;
        let questions = calls.iter().flat_map(|Mappings { methods, objects, arguments, .. }| {
            methods.iter().map(|&method| Call { method, objects: objects.clone(), arguments: arguments.clone() })
        });
        let mut answers = package.outcomes(&questions.collect_vec()).into_iter();
        let mut violations = Vec::new();
        for call in calls {
            let answers = call.methods.iter().zip(answers.by_ref()).collect_vec();
            let mut methods_with: BTreeMap<&Outcome, Vec<_>> = BTreeMap::new();
            for (method, outcomes) in &answers {
                outcomes.iter().for_each(|outcome| methods_with.entry(outcome).or_default().push(**method));
            }
            for (outcome, methods) in methods_with {
                if let Some(lack) = self.lack(package, call, outcome) {
                    let call = self.call(&Mappings { methods, ..call.clone() });
                    let text = format!("no mapping allows that {call} {lack}");
                    violations.push(Violation { kind: ViolationKind::Unsound, text });
                }
            }
        }
        violations
    }

    /// Describes what the outcome does that no single mapping of the call allows.
    fn lack(&self, package: &mut dyn Package, call: &Mappings, outcome: &Outcome) -> Option<String> {
        let candidates = call.outcomes.iter().filter(|mapping| allows(mapping, outcome)).collect_vec();
        let roles = Roles::of(&self.dpi.signature, call);
        let exit = || self.names.exit(&roles, &outcome.exit);
        if candidates.is_empty() {
            return Some(format!("{}{}", exit(), self.aftermath(&roles, call, outcome)));
        }
        if outcome.broadcast.is_none() && candidates.iter().any(|mapping| mapping.broadcast.is_none()) {
            return None;
        }
        let views = self.sources.views(call, &outcome.after);
        let fates = views.iter().flat_map(|view| fates(package, outcome, view)).collect_vec();
        let surprise = |mapping| fates.iter().find(|(view, to)| !self.dpi.destinations(mapping, view).contains(to));
        let (view, to) = candidates.into_iter().map(surprise).collect::<Option<Vec<_>>>()?[0];
        let describe = |view| self.names.view(view, outcome.after.len(), |object| roles.role(object).to_string());
        let fate = if *view == to { "stays as it is".to_owned() } else { format!("becomes {}", describe(to)) };
        Some(format!("{} while another {} {fate}", exit(), describe(view)))
    }

    fn aftermath(&self, roles: &Roles, call: &Mappings, outcome: &Outcome) -> String {
        let changes = (outcome.after != call.objects).then(|| self.names.instances(roles, &outcome.after));
        let changes = changes.map(|after| format!(" and leaves {after}"));
        let calls = outcome.foreign_calls.iter().map(|call| format!(" and calls {}.{}", call.class, call.name));
        let exposed = outcome.exposed.iter().map(|&object| format!(" and exposes {}", roles.role(object)));
        let stores = outcome.stores.iter().map(|to| format!(" and writes {}.{}", roles.role(to.object), to.field));
        changes.into_iter().chain(calls).chain(stores).chain(exposed).collect()
    }
}

/// Whether the mapping allows all of the outcome, short of its broadcast.
fn allows(mapping: &ObjectMapping, outcome: &Outcome) -> bool {
    let ends_alike = match (&mapping.exit, &outcome.exit) {
        (Exit::Returns(Returned::Anything), Exit::Returns(_)) => true,
        (Exit::Fails(stored), Exit::Fails(found)) => stored.exception == found.exception,
        (stored, found) => stored == found,
    };
    ends_alike
        && mapping.after == outcome.after
        && allows_calls(&mapping.foreign_calls, &outcome.foreign_calls)
        && allows_stores(&mapping.stores, &outcome.stores)
        && outcome.exposed.iter().all(|object| mapping.exposed.contains(object))
}

/// Every call that is found is allowed for, and every call that is promised is made.
fn allows_calls(stored: &[ForeignCall], found: &[ForeignCall]) -> bool {
    found.iter().all(|call| stored.contains(call) || stored.contains(&ForeignCall { always: false, ..call.clone() }))
        && stored.iter().all(|call| !call.always || found.contains(call))
}

/// Likewise for stores.
fn allows_stores(stored: &[Store], found: &[Store]) -> bool {
    found.iter().all(|store| stored.contains(store) || stored.contains(&Store { argument: None, ..store.clone() }))
        && stored.iter().all(|store| store.argument.is_none() || found.contains(store))
}

fn fates<'v>(package: &mut dyn Package, outcome: &Outcome, view: &'v Vec<Object>) -> Vec<Fate<'v>> {
    match outcome.broadcast {
        Some(broadcast) => package.bystanders(broadcast, view).iter().map(|to| (view, to.clone())).collect(),
        None => vec![(view, view.clone())],
    }
}
