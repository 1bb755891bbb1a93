//! Methods against states.
//!
//! All calls start in one column, which is split by one question after another as long as that changes a cell.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use jdpi_dpi::rule::{Exit, Mappings, MethodId};
use jdpi_dpi::subheap;

use super::calls_on;
use crate::doc::page::{Availability, Block, Cell, Row, Table};
use crate::doc::prose::{Text, text};
use crate::doc::protocol::{Kind, Protocol};
use crate::doc::slug::Slugs;
use crate::render::rules::{Danger, Receiver};

const MOST_COLUMNS: usize = 10;

#[derive(Clone, Copy)]
enum Question<'q, 'a> {
    /// Whether this predicate of the callee holds.
    Own(usize),
    /// Whether an object that the callee reaches is in this danger.
    Related(&'q Danger<'a>),
}

/// How some calls can end.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Endings<'a> {
    occurs: bool,
    returns: bool,
    exceptions: BTreeSet<&'a str>,
}

struct Column<'q, 'a> {
    answers: Vec<(Question<'q, 'a>, bool)>,
    calls: Vec<&'a Mappings>,
    /// By method, as `add(int)`.
    cells: BTreeMap<&'q str, Endings<'a>>,
}

pub(super) fn blocks(protocol: &Protocol, kind: &Kind) -> Vec<Block> {
    let calls = calls_on(protocol, kind).into_iter().filter(|call| !call.outcomes.is_empty()).collect_vec();
    if calls.is_empty() {
        return Vec::new();
    }
    let methods: BTreeSet<MethodId> = calls.iter().flat_map(|call| &call.methods).copied().collect();
    let (questions, mut columns) = (questions(protocol, kind), vec![Column::new(protocol, Vec::new(), calls.clone())]);
    let split = |columns: &[Column<'_, '_>]| {
        let mut tries = questions.iter().cartesian_product(0..columns.len());
        tries.find(|&(&question, index)| columns[index].is_decided_by(protocol, question))
    };
    while let Some((&question, index)) = split(&columns).filter(|_| columns.len() < MOST_COLUMNS) {
        let halves = columns[index].halves(protocol, question);
        columns.splice(index..=index, halves);
    }
    let is_cut = split(&columns).is_some();
    columns.sort_by_key(|column| (column.is_related(), column.cells.values().filter(|it| !it.returns).count()));
    let mut verdicts = columns.iter().flat_map(|column| column.cells.values()).map(Endings::verdict);
    let has_other_throws = verdicts.contains(&Availability::ThrowsOtherwise);
    let note = text![
        "A method may throw where the outcome depends on more than the column tells. ",
        "An allowed call can still throw for a reason other than state, such as a bad argument.",
        has_other_throws.then(|| " A call that throws otherwise is sure to do so.".into()),
        columns.iter().any(Column::is_related).then(|| " The columns about other objects take precedence.".into()),
        is_cut.then(|| format!(" The table is cut to {MOST_COLUMNS} columns.").into()),
    ];
    let states = columns.iter().map(|column| column.heading(protocol, kind, &calls)).collect();
    let table = Table { states, rows: rows(protocol, &methods, &columns) };
    vec![Block::Heading("Methods".into()), Block::Table(table), Block::Aside(note)]
}

/// The dead ends come first, since little else matters there.
fn questions<'q, 'a>(protocol: &'q Protocol<'a>, kind: &Kind) -> Vec<Question<'q, 'a>> {
    let own = protocol.predicates(kind.first()).into_iter();
    let own = own.map(|concern| (concern.dead_end.is_none(), Question::Own(concern.predicate)));
    let related = protocol.dangers().filter(|(hazard, danger)| {
        let mut throwers = hazard.thrown.iter().flat_map(|thrown| &thrown.throwers);
        danger.classes.is_disjoint(&kind.classes)
            && throwers.any(|((_, receiver), methods)| {
                *receiver != Receiver::Itself && !protocol.words.callees(methods).is_disjoint(&kind.classes)
            })
    });
    let related = related.map(|(_, danger)| (!danger.cures.is_empty(), Question::Related(danger)));
    own.chain(related).sorted_by_key(|(is_passing, _)| *is_passing).map(|(_, question)| question).collect()
}

/// Methods with the same cells share a row. Those that fail in the most ways come first.
fn rows(protocol: &Protocol, methods: &BTreeSet<MethodId>, columns: &[Column]) -> Vec<Row> {
    let names = methods.iter().map(|&it| (protocol.methods.bare(it), protocol.methods.member(it))).sorted().dedup();
    let mut rows: BTreeMap<Vec<Endings>, Vec<String>> = BTreeMap::new();
    for overloads in names.collect_vec().chunk_by(|a, b| a.0 == b.0) {
        let cells = |member| columns.iter().map(|it| it.cells.get(member).cloned().unwrap_or_default()).collect_vec();
        let is_uniform = overloads.iter().map(|&(_, member)| cells(member)).all_equal();
        for &(bare, member) in &overloads[..if is_uniform { 1 } else { overloads.len() }] {
            rows.entry(cells(member)).or_default().push(if is_uniform { bare } else { member }.to_owned());
        }
    }
    let variety = |cells: &[Endings]| cells.iter().map(Endings::verdict).sorted().dedup().count();
    let rows = rows.into_iter().sorted_by_key(|(cells, names)| (variety(cells) == 1, names[0].clone()));
    let mut anchors = Slugs::default();
    let cell = |endings: &Endings| Cell {
        verdict: endings.verdict(),
        exceptions: endings.exceptions.iter().map(|name| protocol.exception(name)).collect(),
    };
    let rows = rows.map(|(cells, methods)| Row {
        anchor: anchors.claim(&format!("method {}", methods[0])),
        cells: cells.iter().map(cell).collect(),
        methods,
    });
    rows.collect()
}

impl Endings<'_> {
    fn verdict(&self) -> Availability {
        match (self.returns, self.exceptions.is_empty()) {
            (true, true) => Availability::Allowed,
            (true, false) => Availability::MayThrow,
            (false, true) if self.occurs => Availability::ThrowsOtherwise,
            (false, true) => Availability::Absent,
            (false, false) => Availability::Throws,
        }
    }
}

impl<'q, 'a> Column<'q, 'a> {
    fn new(protocol: &'q Protocol, answers: Vec<(Question<'q, 'a>, bool)>, calls: Vec<&'a Mappings>) -> Self {
        let mut cells: BTreeMap<&str, Endings> = BTreeMap::new();
        for group in calls.chunk_by(|a, b| a.methods == b.methods) {
            let exits = || group.iter().flat_map(|call| &call.outcomes).map(|mapping| &mapping.exit);
            let returns = exits().any(|exit| matches!(exit, Exit::Returns(_)));
            let failures = exits().filter_map(|exit| if let Exit::Fails(it) = exit { Some(it) } else { None });
            let exceptions: BTreeSet<&str> = failures.map(|failure| failure.exception.as_str()).collect();
            for &method in &group[0].methods {
                let cell = cells.entry(protocol.methods.member(method)).or_default();
                cell.occurs = true;
                cell.returns |= returns;
                cell.exceptions.extend(&exceptions);
            }
        }
        Self { answers, calls, cells }
    }

    fn halves(&self, protocol: &'q Protocol, question: Question<'q, 'a>) -> [Self; 2] {
        let (yes, no) = self.calls.iter().partition(|call| match question {
            Question::Own(predicate) => call.objects[0].label.holds(predicate),
            Question::Related(danger) => subheap(&call.objects, [0]).iter().any(|it| protocol.is_in(danger, it.label)),
        });
        let half = |(answer, calls)| Self::new(protocol, [&self.answers[..], &[(question, answer)]].concat(), calls);
        [(true, yes), (false, no)].map(half)
    }

    /// Whether the answer to a question changes the verdict on a method.
    fn is_decided_by(&self, protocol: &'q Protocol, question: Question<'q, 'a>) -> bool {
        let [yes, no] = self.halves(protocol, question);
        let differs =
            |(method, cell): (_, &Endings)| no.cells.get(method).is_some_and(|it| it.verdict() != cell.verdict());
        !self.is_related() && yes.cells.iter().any(differs)
    }

    fn is_related(&self) -> bool {
        self.answers.iter().any(|answer| matches!(answer, (Question::Related(_), true)))
    }

    /// Without the denials that follow from its other answers: `running`, not also `not stopped`.
    fn heading(&self, protocol: &Protocol, kind: &Kind, all: &[&Mappings]) -> Vec<Text> {
        let affirmed = self.answers.iter().filter_map(|answer| match answer {
            (Question::Own(predicate), true) => Some(*predicate),
            _ => None,
        });
        let labels = all.iter().map(|call| call.objects[0].label);
        let labels = labels.filter(|label| affirmed.clone().all(|predicate| label.holds(predicate))).collect_vec();
        let lines = self.answers.iter().filter_map(|&(question, answer)| match question {
            Question::Own(predicate) => labels
                .iter()
                .any(|label| label.holds(predicate))
                .then(|| protocol.state(kind.first(), predicate, answer)),
            Question::Related(danger) => answer.then(|| {
                let subject = protocol.types.any_of(&danger.classes);
                let state = danger
                    .classes
                    .first()
                    .and_then(|&class| Some(protocol.state(class, protocol.position(danger, class)?, danger.value)));
                text![format!("its {subject}: "), state]
            }),
        });
        let otherwise = if self.answers.is_empty() { "in any state" } else { "otherwise" };
        lines.unique().pad_using(1, |_| otherwise.into()).collect()
    }
}
