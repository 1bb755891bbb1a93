//! An interface as the playground runs it. `assets/data.d.ts` describes the format.
//!
//! It keeps what a reader can see, and so needs a hundredth of the space: foreign calls go, as do the throws that
//! are no protocol failures. What is then equal is stored once.

use std::hash::Hash;

use cranelift_entity::EntityRef;
use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use jdpi_dpi::rule::{ClassId, EntryKind, Exit, Mappings, MethodId, Object, ObjectMapping, Returned, Target};
use jdpi_support::text::printable;
use serde_json::{Value, json};

use super::output::html_file;
use super::pages::title;
use super::protocol::Protocol;

/// Each call's source and its outcomes, as positions in their tables.
type Rows = Vec<[usize; 2]>;

pub(super) fn model(protocol: &Protocol) -> String {
    let (signature, transitions) = (&protocol.dpi.signature, &protocol.dpi.transitions);
    let (mut sources, mut endings, mut heaps) = (IndexSet::new(), IndexSet::new(), IndexSet::new());
    let mut rows_of: IndexMap<&[MethodId], Rows> = IndexMap::new();
    for call in &transitions.calls {
        let outcomes =
            visible(call).map(|(exit, it)| (ending(protocol, exit), intern(&mut heaps, &it.after), it.broadcast));
        let outcomes = intern(&mut endings, outcomes.unique().collect_vec());
        let row = [intern(&mut sources, (&call.objects, &call.arguments)), outcomes];
        rows_of.entry(&call.methods).or_default().push(row);
    }
    let mut groups: IndexMap<_, Vec<MethodId>> = IndexMap::new();
    for (methods, rows) in rows_of {
        let first = &signature.methods[methods[0]];
        groups.entry((&first.class, first.kind, &first.parameters, rows)).or_default().extend(methods);
    }
    let groups = groups.into_iter().map(|((_, _, _, rows), methods)| group(protocol, methods, &rows));
    let endings = endings.iter().map(|outcomes| {
        outcomes.iter().map(|(ending, after, moves)| json!([ending, after, moves.map(EntityRef::index)])).collect_vec()
    });
    let broadcasts = transitions.broadcasts.values().map(|broadcast| {
        let moves = broadcast.moves.iter();
        moves
            .map(|it| json!([objects(&it.view), it.destinations.iter().map(|to| objects(to)).collect_vec()]))
            .collect_vec()
    });
    let sources = sources.iter().map(|(footprint, arguments)| json!([objects(footprint), targets(arguments)]));
    let model = json!({
        "classes": signature.classes.keys().map(|id| class(protocol, id)).collect_vec(),
        "groups": groups.collect_vec(),
        "sources": sources.collect_vec(),
        "endings": endings.collect_vec(),
        "heaps": heaps.iter().map(|heap| objects(heap)).collect_vec(),
        "broadcasts": broadcasts.collect_vec(),
    });
    model.to_string()
}

/// The outcomes that are no mere throws. A result that tells nothing about the objects counts as any.
fn visible(call: &Mappings) -> impl Iterator<Item = (&Exit, &ObjectMapping)> {
    call.outcomes.iter().filter(|mapping| mapping.exit != Exit::Throws).map(|mapping| {
        let has = |result| {
            let alike =
                call.outcomes.iter().filter(|it| (&it.after, it.broadcast) == (&mapping.after, mapping.broadcast));
            alike.map(|it| &it.exit).contains(&Exit::Returns(result))
        };
        let is_mute = match mapping.exit {
            Exit::Returns(Returned::Boolean(result)) => has(Returned::Boolean(!result)),
            Exit::Returns(Returned::Reference(Target::Foreign | Target::Unknown)) => true,
            Exit::Returns(Returned::Reference(Target::Null)) => has(Returned::Reference(Target::Foreign)),
            _ => false,
        };
        (if is_mute { &Exit::Returns(Returned::Anything) } else { &mapping.exit }, mapping)
    })
}

fn intern<T: Eq + Hash>(table: &mut IndexSet<T>, item: T) -> usize {
    table.insert_full(item).0
}

fn class(protocol: &Protocol, id: ClassId) -> Value {
    let (class, shown) = (protocol.class(id), protocol.predicates(id));
    let dangers = protocol.named.iter().flat_map(|rule| {
        let (url, title) = (protocol.address(rule).url(html_file), title(protocol, rule).plain());
        let own = rule.hazards.iter().filter(|hazard| hazard.class == id);
        own.map(move |it| json!({"predicate": it.predicate, "value": it.value, "rule": url, "title": title}))
    });
    let states = (0..class.predicates.len()).map(|predicate| {
        let words = || [false, true].map(|holds| protocol.state(id, predicate, holds).plain());
        shown.iter().any(|it| it.predicate == predicate).then(words)
    });
    let references = class.references.iter().map(|field| protocol.is_internal().then(|| printable(field)));
    json!({
        "name": printable(if protocol.shown().contains(&id) { protocol.types.public(id) } else { "Object" }),
        "states": states.collect_vec(),
        "references": references.collect_vec(),
        "dangers": dangers.collect_vec(),
    })
}

fn group(protocol: &Protocol, mut methods: Vec<MethodId>, rows: &Rows) -> Value {
    methods.sort_by_key(|&method| protocol.methods.obscurity(method));
    let first = &protocol.dpi.signature.methods[methods[0]];
    let callee = if let EntryKind::Instance(class) = first.kind { Some(class.index()) } else { None };
    let name = |method| {
        if callee.is_some() { protocol.methods.member(method).into() } else { protocol.methods.qualified(method) }
    };
    let parameters = first.parameters.iter().map(|it| {
        let classes = it.classes.iter().map(|class| class.index()).collect_vec();
        json!({"index": it.index, "classes": classes, "foreign": it.accepts_foreign})
    });
    json!({
        "callee": callee,
        "methods": methods.into_iter().map(|method| printable(&name(method)).into_owned()).unique().collect_vec(),
        "parameters": parameters.collect_vec(),
        "rows": rows,
    })
}

fn ending(protocol: &Protocol, exit: &Exit) -> Value {
    match exit {
        Exit::Fails(failure) => json!(printable(&protocol.exception(&failure.exception))),
        Exit::Returns(Returned::Boolean(result)) => json!(result),
        Exit::Returns(Returned::Reference(to)) => json!(target(*to)),
        Exit::Returns(Returned::Anything) | Exit::Throws => Value::Null,
    }
}

fn objects(objects: &[Object]) -> Vec<Vec<i64>> {
    let label = |object: &Object| [object.label.class.index() as i64, object.label.valuation.into()];
    objects.iter().map(|object| label(object).into_iter().chain(targets(&object.references)).collect()).collect()
}

fn targets(targets: &[Target]) -> Vec<i64> {
    targets.iter().copied().map(target).collect()
}

fn target(target: Target) -> i64 {
    match target {
        Target::Null => -1,
        Target::Foreign => -2,
        Target::Unknown => -3,
        Target::Object(position) => position as i64,
    }
}
