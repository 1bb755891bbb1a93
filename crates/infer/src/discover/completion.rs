//! Completes a partial spec. All that it says is kept, and comes before what is discovered.

use itertools::Itertools;
use jdpi_spec::{Expr, Spec, SpecSource, TrackedClass};
use jdpi_support::yaml::{self, Node, Value, scalar};

use super::naming::Predicate;
use super::proposal::{Bounds, Member};
use super::{Discovery, GroupSearch, Proposal};

/// The keys of a partial spec that its completion writes anew.
const REWRITTEN: [&str; 4] = ["format", "classes", "entries", "discover"];

impl Discovery<'_> {
    /// `spec` is what `source` resolves to.
    pub(crate) fn complete(&self, source: &SpecSource, spec: &Spec) -> Proposal {
        let mut whole = Proposal {
            members: spec.classes.iter().map(given_member).collect(),
            entries: spec.entries.clone(),
            bounds: Bounds { is_local: true, ..Bounds::default() },
            hidden: Vec::new(),
            is_bounded: false,
            effort: None,
            given: other_keys(source),
            guarded: Vec::new(),
        };
        let mut found: Vec<Proposal> = Vec::new();
        for class in spec.classes.iter().filter(|class| !class.is_abstract).map(|class| class.name) {
            if !found.iter().any(|earlier| earlier.has(class)) {
                found.extend(self.propose(class).or_else(|| GroupSearch::new(self, class).group()));
            }
        }
        found.into_iter().for_each(|proposal| whole.absorb(proposal));
        whole
    }
}

impl Proposal {
    fn absorb(&mut self, other: Proposal) {
        for member in other.members {
            let Some(own) = self.members.iter_mut().find(|own| own.class == member.class) else {
                self.members.push(member);
                continue;
            };
            own.methods = member.methods;
            own.references.extend(member.references);
            own.owns.extend(member.owns);
            own.caches.extend(member.caches);
            own.predicates.extend(member.predicates);
            own.guesses.extend(member.guesses);
            own.callbacks.extend(member.callbacks);
        }
        self.entries = self.entries.iter().copied().chain(other.entries).unique().collect();
        self.bounds.inside.extend(other.bounds.inside);
        self.bounds.hidden.extend(other.bounds.hidden);
        self.bounds.is_local &= other.bounds.is_local;
        self.guarded.extend(other.guarded);
    }
}

fn given_member(class: &TrackedClass) -> Member {
    let predicates = class.predicates.iter().map(|it| Predicate {
        name: it.name.clone(),
        condition: it.condition.expr.clone(),
        reason: "It was given.".to_owned(),
        is_guard: true,
    });
    let fields = |all: &[_]| all.iter().map(|&field| class.show(&Expr::This.field(field))).collect();
    Member {
        class: class.name,
        is_subclassed: class.is_abstract,
        references: class.references.iter().map(|it| (it.field, class.name)).collect(),
        owns: class.owns.iter().map(|it| it.object.clone().field(it.field)).collect(),
        caches: class.caches.clone(),
        predicates: predicates.collect(),
        given: vec![
            ("invariants", class.invariants.iter().map(|it| it.text.clone()).collect()),
            ("holds", fields(&class.holds)),
            ("ignores", fields(&class.ignores)),
        ],
        ..Member::default()
    }
}

fn other_keys(source: &SpecSource) -> String {
    let Ok(Node { value: Value::Mapping(pairs), .. }) = yaml::parse(&source.name, &source.text) else {
        return String::new();
    };
    let kept = pairs.iter().filter(|(key, _)| !REWRITTEN.contains(&key.value.as_str()));
    kept.map(|(key, value)| format!("{}: {}\n", key.value, on_one_line(value))).collect()
}

fn on_one_line(node: &Node) -> String {
    match &node.value {
        Value::Nothing => "{}".to_owned(),
        Value::Scalar(text) => scalar(text),
        Value::List(items) => format!("[{}]", items.iter().map(on_one_line).join(", ")),
        Value::Mapping(pairs) => {
            let pairs = pairs.iter().map(|(key, value)| format!("{}: {}", scalar(&key.value), on_one_line(value)));
            format!("{{{}}}", pairs.format(", "))
        }
    }
}
