//! The content of a page. All text goes through `html!`, which escapes it.

use std::collections::BTreeSet;

use itertools::Itertools;
use jdpi_support::text::printable;
use maud::{Markup, html};

use super::file;
use crate::doc::page::{Availability, Block, Headline, RuleCard, Table, status};
use crate::doc::prose::{Span, Text};
use crate::example::{Example, Status};

pub(super) fn blocks(blocks: &[Block]) -> Markup {
    // Two protocols can have a rule of one name.
    let mut taken = BTreeSet::new();
    let mut anchors = |ids: &[String]| {
        html! { @for id in ids.iter().filter(|&id| taken.insert(id.clone())) { span.anchor id=(id) {} } }
    };
    let runs = blocks.chunk_by(|a, b| matches!((a, b), (Block::Figure(_), Block::Figure(_))));
    let mut block = |block: &Block| match block {
        Block::Heading(heading) => html! { h2 { (text(heading)) } },
        Block::Paragraph(words) => html! { p { (text(words)) } },
        Block::Aside(words) => html! { p.aside { (text(words)) } },
        Block::List(items) => list(items),
        Block::Rule(card) => html! { article.rule { (anchors(&card.headline.ids)) (rule(card)) } },
        Block::Headlines(rules) => html! {
            ul.headlines {
                @for it in rules { li { (anchors(&it.ids)) (text(&it.title)) p.aside { (text(&it.gist)) } } }
            }
        },
        Block::Figure(it) => html! {
            figure { .scroll tabindex="0" { (it.svg.inline()) } figcaption { (text(&it.caption)) } }
        },
        Block::Table(methods) => html! { .scroll tabindex="0" { (table(methods)) } },
    };
    html! {
        @for run in runs {
            @if let Block::Figure(_) = run[0] { .figures { @for it in run { (block(it)) } } } @else { (block(&run[0])) }
            "\n"
        }
    }
}

fn rule(card: &RuleCard) -> Markup {
    let Headline { ids, shown, title, gist } = &card.headline;
    html! {
        .heading {
            h2 { (text(title)) }
            a.id href={ "#" (ids[0]) } title="Link to this rule" { (ids[0]) }
        }
        .body {
            div { p { (text(gist)) } p.aside { (text(&card.remarks)) } }
            @if let Some((first, others)) = card.examples.split_first() {
                .examples {
                    (example(first))
                    @if !others.is_empty() {
                        details { summary { "Examples of its other causes" } @for it in others { (example(it)) } }
                    }
                }
            }
        }
        details {
            summary { "All calls" }
            dl { @for (heading, items) in &card.details { dt { (text(heading)) } dd { (list(items)) } } }
            @if shown.len() > 1 { p.aside { "Findings of this rule have the ids " (shown.join(", ")) "." } }
        }
    }
}

fn example(example: &Example) -> Markup {
    let last = example.lines.len().saturating_sub(1);
    html! {
        .example {
            pre tabindex="0" { code {
                @if !example.imports.is_empty() {
                    span.line.comment { (example.imports.iter().map(|it| format!("import {it};")).join(" ")) "\n" }
                }
                @for (index, line) in example.lines.iter().enumerate() {
                    span.line.fails[index == last] {
                        (line.code) @if let Some(comment) = &line.comment { " " span.comment { "// " (comment) } } "\n"
                    }
                }
            } }
            p.status.confirmed[matches!(example.status, Status::Confirmed)] { (text(&status(example))) }
        }
    }
}

fn table(table: &Table) -> Markup {
    let class = |verdict| match verdict {
        Availability::Allowed => "allowed",
        Availability::MayThrow => "may",
        Availability::Absent | Availability::ThrowsOtherwise => "never",
        Availability::Throws => "throws",
    };
    html! {
        table {
            thead { tr {
                th scope="col" { "Methods" }
                @for lines in &table.states { th scope="col" { @for line in lines { div { (text(line)) } } } }
            } }
            tbody { @for row in &table.rows {
                tr id=(row.anchor) {
                    th scope="row" {
                        (printable(&row.methods.join(", ")))
                    }
                    @for cell in &row.cells {
                        td class=(class(cell.verdict)) {
                            (cell.verdict.words()) small { (breakable(&cell.exceptions.join(" or "))) }
                        }
                    }
                }
            } }
        }
    }
}

/// Lets a line break before each word of a name in camel case.
pub(super) fn breakable(name: &str) -> Markup {
    let letters = printable(name).chars().collect_vec();
    let words = letters.chunk_by(|a, b| !(a.is_lowercase() && b.is_uppercase()));
    html! { @for word in words { (String::from_iter(word)) wbr; } }
}

fn list(items: &[Text]) -> Markup {
    html! { ul { @for item in items { li { (text(item)) } } } }
}

fn text(all: &Text) -> Markup {
    html! {
        @for span in all.spans() {
            @match span {
                Span::Words(words) => (words),
                Span::Code(name) => code { (name) },
                Span::Link(label, to) => a href=(to.url(file)) { (text(label)) },
            }
        }
    }
}
