//! The interface as a counter program (paper, section 5.4). `docs/guide/dpi-format.md` gives its meaning.
//!
//! An object counts towards a node that looks like it, down to all that it reaches. So an object
//! changes its counter also when only something that it refers to changes.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use jdpi_dpi::ideal::Node;
use jdpi_dpi::rule::{Mappings, Object, ObjectMapping};
use jdpi_dpi::{Dpi, ErrorHeaps, Names, Roles, Sources, subheap};

use super::page::Page;

const LEGEND: [&str; 7] = [
    "A counter is the number of objects that its node stands for. All start at 0, in H0.",
    "`a|b` is either counter. A transition's updates happen at once, on the old values.",
    "`move 1` moves an object of the call, `move all` all others, and each picks its destination.",
    "`move some` moves only a part, such as the callee's own iterators. Counters do not know how many",
    "that is, so it may be any number: the program allows more than the mappings do.",
    "An error location has H0's counters and marks the failed objects among them.",
    "The client may catch the exception.",
];

pub fn counter(dpi: &Dpi) -> String {
    let program = Program::new(dpi);
    let mut page = Page::default();
    LEGEND.iter().for_each(|line| page.line(0, &format!("// {line}")));
    program.write_declarations(&mut page);
    let mut number = 0;
    for call in &dpi.transitions.calls {
        for mapping in &call.outcomes {
            number += 1;
            program.write_transition(&mut page, number, call, mapping);
        }
    }
    page.finish()
}

/// The counters that an object may count towards.
type Counters = BTreeSet<Node>;

struct Program<'a> {
    dpi: &'a Dpi,
    names: Names<'a>,
    errors: ErrorHeaps,
    sources: Sources<'a>,
    by_shape: BTreeMap<Vec<Object>, Counters>,
}

impl<'a> Program<'a> {
    fn new(dpi: &'a Dpi) -> Self {
        let by_shape =
            dpi.heap.nodes().into_grouping_map_by(|&node| dpi.heap.view(node)).collect().into_iter().collect();
        Self {
            dpi,
            names: Names::new(&dpi.signature),
            errors: ErrorHeaps::of(dpi),
            sources: Sources::of(dpi),
            by_shape,
        }
    }

    fn write_declarations(&self, page: &mut Page) {
        let heap = &self.dpi.heap;
        page.line(0, "");
        for node in heap.nodes() {
            let object = self.names.object(heap.object(node), |target| format!("n{target}"));
            page.line(0, &format!("counter {node}  // {object}@{}", heap.level(node)));
        }
        page.line(0, "");
        page.line(0, "location H0");
        for (name, error) in self.errors.iter() {
            let callee = error.has_callee.then(|| format!(" on {}", either(&self.counters(&error.instances, 0))));
            page.line(0, &format!("location {name}  // {}{}", error.exception, callee.unwrap_or_default()));
            page.line(0, &format!("catch {name} -> H0"));
        }
    }

    fn write_transition(&self, page: &mut Page, number: usize, call: &Mappings, mapping: &ObjectMapping) {
        let roles = Roles::of(&self.dpi.signature, call);
        let to = self.errors.reached_by(&roles, mapping).unwrap_or_else(|| "H0".to_owned());
        let what = format!("{} {}", self.names.group(&call.methods), self.names.exit(&roles, &mapping.exit));
        page.line(0, "");
        page.line(0, &format!("transition t{number}: H0 -> {to}  // {what}"));
        let before = (0..call.objects.len()).map(|object| self.counters(&call.objects, object)).collect_vec();
        if !before.is_empty() {
            let needs = before.iter().sorted().dedup_with_count();
            page.line(
                2,
                &format!("guard {}", needs.map(|(n, sum)| format!("{} >= {n}", sum.iter().join(" + "))).join(" && ")),
            );
        }
        for object in 0..mapping.after.len() {
            let (after, role) = (self.counters(&mapping.after, object), roles.role(object));
            match before.get(object) {
                Some(before) if *before == after => {}
                Some(before) => page.line(2, &format!("move 1 {} -> {}  // {role}", either(before), either(&after))),
                None => page.line(2, &format!("add 1 {}  // {role}", either(&after))),
            }
        }
        if mapping.broadcast.is_some() || mapping.after[..call.objects.len()] != call.objects {
            self.transfers(call, mapping).for_each(|transfer| page.line(2, &transfer));
        }
    }

    fn transfers(&self, call: &Mappings, mapping: &ObjectMapping) -> impl Iterator<Item = String> {
        let instances = mapping.after.len();
        let before = [&call.objects[..], &mapping.after[call.objects.len()..]].concat();
        // For each counter, where its bystanders can go: one set for each view.
        let mut fates: BTreeMap<Counters, BTreeSet<Counters>> = BTreeMap::new();
        for view in self.sources.views(call, &mapping.after) {
            let counters = |objects: &[Object], view: &[Object]| self.counters(&[objects, view].concat(), instances);
            let to: Counters =
                self.dpi.destinations(mapping, &view).iter().flat_map(|to| counters(&mapping.after, to)).collect();
            fates.entry(counters(&before, &view)).or_default().insert(to);
        }
        fates.into_iter().filter_map(|(from, mut fates)| {
            let some_stay = fates.remove(&from);
            let to: Counters = fates.into_iter().flatten().collect();
            let share = if some_stay { "some" } else { "all" };
            (!to.is_subset(&from)).then(|| format!("move {share} {} -> {}", either(&from), either(&to)))
        })
    }

    fn counters(&self, objects: &[Object], object: usize) -> Counters {
        self.by_shape.get(&subheap(objects, [object])).cloned().unwrap_or_default()
    }
}

/// Only an interface that is not inductive has objects without a counter.
fn either(counters: &Counters) -> String {
    if counters.is_empty() { "?".to_owned() } else { counters.iter().join("|") }
}
