//! The opening rules: for each state in which calls fail, a few sentences.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_dpi::rule::{ClassId, MethodId, PredicateSignature};

use super::vocabulary::Vocabulary;
use crate::render::page::{Page, list};
use crate::render::rules::{
    Calls, Certainty, Danger, Ending, Literal, Pitfall, Receiver, Rule, Strength, Thrown, hazards,
};

/// A longer list of methods is cut. The classes' sections have them all.
const MOST_METHODS: usize = 12;

pub(super) fn write(page: &mut Page, dpi: &Dpi, words: &Vocabulary, rules: &[Rule]) {
    page.heading("Rules");
    let hazards = hazards(dpi, rules, &words.owners, &|_, _| false);
    for (hazard, number) in hazards.iter().zip(1..) {
        Passage { words, hazard }.write(page, number);
        page.line(0, "");
    }
    let sure_failures = |rule: &Rule| {
        rule.failures.iter().filter(|c| c.certainty == Certainty::Always && matches!(c.what, Ending::Fails(_))).count()
    };
    let mut notes = vec![match hazards.is_empty() {
        true => "No call has a protocol failure in any tracked state.",
        false => "A change is certain only if the call returns.",
    }];
    if rules.iter().any(|rule| sure_failures(rule) > 1) {
        notes.push("A call that breaks two rules throws just once.");
    }
    page.clauses(2, notes);
    page.paragraph(2, "Any call may also throw for a reason other than state, such as a bad argument or a callback.");
    let writers = dpi.caveats.other_writers.iter().map(|writer| words.names.class(&writer.class)).collect_vec();
    if !writers.is_empty() {
        page.paragraph(2, &format!("The rules do not cover changes made through {}.", list(&writers, "or")));
    }
}

/// Each rule in one line. Those by which a call only may fail share the last.
pub(super) fn headlines(dpi: &Dpi, words: &Vocabulary, rules: &[Rule]) -> Vec<String> {
    let hazards = hazards(dpi, rules, &words.owners, &|_, _| false);
    let (sure, unsure): (Vec<&Pitfall>, Vec<_>) = hazards.iter().partition(|hazard| hazard.is_sure());
    let others = unsure.iter().flat_map(|hazard| &hazard.thrown).flat_map(|thrown| &thrown.exceptions);
    let others = others.copied().unique().collect_vec();
    let others =
        (!others.is_empty()).then(|| format!("In states that are not told apart: {}", words.exceptions(&others)));
    sure.into_iter().map(|hazard| Passage { words, hazard }.headline()).chain(others).collect()
}

struct Passage<'p, 'a> {
    words: &'p Vocabulary<'a>,
    hazard: &'p Pitfall<'a>,
}

/// Of the lines below a rule's first.
const INDENT: usize = 5;

impl Passage<'_, '_> {
    fn headline(&self) -> String {
        let thrown = self.words.exceptions(&self.hazard.thrown[0].exceptions);
        let when = |danger: &Danger| {
            format!(
                "{thrown} when {} is {}",
                self.words.any_of(danger.classes.iter().copied()),
                state(danger, danger.value)
            )
        };
        self.hazard.danger.as_ref().map_or_else(|| thrown.clone(), when)
    }

    fn write(&self, page: &mut Page, number: usize) {
        page.paragraph(2, &format!("{number}. {}", self.headline()));
        let Some(danger) = &self.hazard.danger else { return self.write_throwers(page) };
        let (bad, good) = (state(danger, danger.value), state(danger, !danger.value));
        let meaning = danger.predicate.map(|PredicateSignature { name, definition }| match name == definition {
            true => format!("`{name}` is its field of that name."),
            false => format!("`{name}` means {definition}."),
        });
        let start = danger.initially.map(|value| format!("A new one is {}.", state(danger, value)));
        page.clauses(INDENT, meaning.into_iter().chain(start));
        self.write_throwers(page);
        for (((result, provided), _), methods) in &danger.tests {
            let names = self.names(methods, &Receiver::Itself);
            let calls = names.iter().map(|name| format!("{}()", name.trim_end_matches("()"))).collect_vec();
            let methods = list(&calls, "or");
            let provided = self.proviso(provided);
            page.paragraph(INDENT, &format!("{methods} returning {result} shows that it is {good}{provided}."));
        }
        write_list(page, &format!("It becomes {bad} after"), &self.setters(&danger.causes, |s| s == Strength::Sure));
        write_list(page, &format!("It may become {bad} after"), &self.setters(&danger.causes, |s| s != Strength::Sure));
        write_list(page, &format!("It becomes {good} after"), &self.setters(&danger.cures, |s| s == Strength::Sure));
        match (danger.cures.is_empty(), danger.value || danger.causes.is_empty()) {
            (true, true) => page.paragraph(INDENT, &format!("Once it is {bad}, it stays so.")),
            (true, false) => page.paragraph(INDENT, &format!("No call makes it {good} again.")),
            (false, _) => {}
        }
    }

    fn write_throwers(&self, page: &mut Page) {
        self.write_thrown(page, &self.hazard.thrown[0], ["Thrown by", "May be thrown by"]);
        for thrown in &self.hazard.thrown[1..] {
            let exceptions = self.words.exceptions(&thrown.exceptions);
            let [sure, unsure] = ["is", "may be"].map(|verb| format!("{exceptions} {verb} thrown by"));
            self.write_thrown(page, thrown, [&sure, &unsure]);
        }
    }

    fn write_thrown(&self, page: &mut Page, thrown: &Thrown, [sure, unsure]: [&str; 2]) {
        for (certainty, lead) in [(Certainty::Always, sure), (Certainty::May, unsure)] {
            let throwers = thrown.throwers.iter().filter(|(((other, _), _), _)| *other == certainty);
            let items = throwers.map(|(((_, also), receiver), methods)| {
                let on = match receiver {
                    Receiver::Itself | Receiver::Other => String::new(),
                    _ => format!(" {}", self.place(receiver, methods)),
                };
                format!("{}{on}{}", self.methods(methods, receiver, "and"), self.proviso(also))
            });
            write_list(page, lead, &items.collect_vec());
        }
    }

    fn setters(&self, calls: &Calls<Strength>, is_wanted: impl Fn(Strength) -> bool) -> Vec<String> {
        let wanted = calls.iter().filter(|((strength, _), _)| is_wanted(*strength));
        let items = wanted.map(|((strength, receiver), methods)| {
            let proviso = if *strength == Strength::OnlyOnThrow { ", if that throws" } else { "" };
            format!("{} {}{proviso}", self.methods(methods, receiver, "or"), self.place(receiver, methods))
        });
        items.collect()
    }

    fn place(&self, receiver: &Receiver, methods: &BTreeSet<MethodId>) -> String {
        let callees = || self.words.callees(methods);
        match receiver {
            Receiver::Itself => "on it".to_owned(),
            Receiver::Owner(class) => format!("on its {}", self.words.class(*class)),
            Receiver::Sibling(class) => {
                let callee = match !callees().is_disjoint(self.classes()) {
                    true => format!("another {}", self.words.classes(callees(), "or")),
                    false => self.words.any_of(callees()),
                };
                format!("on {callee} of its {}", self.words.class(*class))
            }
            Receiver::Dependent => format!("on {} that refers to it", self.words.any_of(callees())),
            Receiver::Holder(path) => format!("with it as {path}"),
            Receiver::Other => "on other objects".to_owned(),
        }
    }

    fn methods(&self, methods: &BTreeSet<MethodId>, receiver: &Receiver, conjunction: &str) -> String {
        let mut names = self.names(methods, receiver);
        if names.len() > MOST_METHODS + 1 {
            let cut = names.split_off(MOST_METHODS);
            names.push(format!("{} more", cut.len()));
        }
        list(&names, conjunction)
    }

    /// A method goes without its class where the receiver tells it.
    fn names(&self, methods: &BTreeSet<MethodId>, receiver: &Receiver) -> Vec<String> {
        let classes = match receiver {
            Receiver::Itself => self.classes().clone(),
            Receiver::Owner(_) | Receiver::Sibling(_) | Receiver::Dependent => self.words.callees(methods),
            Receiver::Holder(_) | Receiver::Other => BTreeSet::new(),
        };
        let classes = classes.iter().map(|&class| self.words.signature.classes[class].name.as_str()).collect_vec();
        self.words.methods(methods, &classes)
    }

    fn classes(&self) -> &BTreeSet<ClassId> {
        const NONE: &BTreeSet<ClassId> = &BTreeSet::new();
        self.hazard.danger.as_ref().map_or(NONE, |danger| &danger.classes)
    }

    fn proviso(&self, literals: &[Literal]) -> String {
        match literals.iter().map(|literal| self.words.literal(literal, |_| None)).join(" && ").as_str() {
            "" => String::new(),
            all => format!(", if {all}"),
        }
    }
}

fn state(danger: &Danger, value: bool) -> String {
    let state = danger.predicate.map_or("in this state".to_owned(), |it| format!("`{}`", it.name));
    format!("{}{state}", if value { "" } else { "not " })
}

/// One sentence, or a lead with several items below it.
fn write_list(page: &mut Page, lead: &str, items: &[String]) {
    if let [only] = items {
        return page.paragraph(INDENT, &format!("{lead} {only}."));
    }
    page.list(INDENT, lead, items.iter().map(|item| format!("- {item}")));
}
