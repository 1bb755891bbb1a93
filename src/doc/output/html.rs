//! Pages as a site that works from a disk. A browser loads no data from there, so data comes as scripts.

use std::collections::BTreeSet;

use itertools::Itertools;
use maud::{DOCTYPE, Markup, html};

use super::search;
use crate::doc::page::{Block, Chapter, Headline, INDEX, RuleCard, Table, Verdict, status};
use crate::doc::picture::Svg;
use crate::doc::prose::{Span, Text};
use crate::example::{Example, Status};
use crate::text::printable;

const STYLES: [&str; 4] = [
    Svg::STYLE,
    include_str!("../assets/site.css"),
    include_str!("../assets/blocks.css"),
    include_str!("../assets/playground.css"),
];
const PLAYGROUND: [&str; 2] = [include_str!("../assets/machine.js"), include_str!("../assets/playground.js")];

pub(in crate::doc) fn file(page: &str) -> String {
    format!("{page}.html")
}

pub(super) fn files(title: &str, chapters: &[Chapter]) -> Vec<(String, String)> {
    let assets = [
        ("jdpi.css", STYLES.join("\n")),
        ("jdpi.js", include_str!("../assets/site.js").to_owned()),
        ("jdpi-playground.js", PLAYGROUND.join("\n")),
        ("jdpi-search.js", format!("const SEARCH_INDEX = {};\n", search::index(chapters))),
    ];
    let mut files = Vec::from(assets.map(|(name, text)| (name.to_owned(), text)));
    for chapter in chapters {
        let frame = Frame { site: title, chapters, chapter };
        for page in &chapter.pages {
            files.push((file(&page.name), frame.around(&page.name, &page.title, blocks(&page.blocks))));
        }
        if let Some((name, model)) = &chapter.playground {
            files.push((format!("{name}.js"), format!("const MODEL = {model};\n")));
            files
                .push((file(name), frame.around(name, &format!("Playground for {}", chapter.title), playground(name))));
        }
    }
    files
}

/// What all pages of a chapter have around their content.
struct Frame<'f> {
    site: &'f str,
    chapters: &'f [Chapter],
    chapter: &'f Chapter,
}

impl Frame<'_> {
    fn around(&self, page: &str, title: &str, content: Markup) -> String {
        let markup = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    title { (printable(title)) @if title != self.site { " · " (printable(self.site)) } }
                    link rel="icon" href="data:,";
                    link rel="stylesheet" href="jdpi.css";
                    script src="jdpi.js" {}
                    script src="jdpi-search.js" defer {}
                }
                body {
                    a.skip href="#_content" { "Skip to the content" }
                    (self.header())
                    .columns {
                        nav aria-label="Pages" { (self.menu(page)) }
                        main #_content tabindex="-1" {
                            h1 { (printable(title)) }
                            (content)
                            footer { "Inferred from bytecode by jdpi " (env!("CARGO_PKG_VERSION")) "." }
                        }
                    }
                }
            }
        };
        markup.into_string() + "\n"
    }

    fn header(&self) -> Markup {
        html! {
            header {
                a.site href=(file(INDEX)) { (printable(self.site)) }
                .search role="search" {
                    input #_search type="search" placeholder="Search (press /)" autocomplete="off"
                        aria-label="Search" role="combobox" aria-controls="_results" aria-expanded="false";
                    ul #_results role="listbox" aria-label="Results" hidden {}
                }
                button #_theme type="button" aria-label="Switch between light and dark" title="Light or dark" { "◐" }
            }
        }
    }

    /// The overview lists the protocols, and a protocol its own pages.
    fn menu(&self, current: &str) -> Markup {
        let has_overview = self.chapters.len() > 1;
        let mut links = self.chapter.pages.iter().map(|page| (&*page.name, &*page.label)).collect_vec();
        if let Some((name, _)) = &self.chapter.playground {
            links.insert(1, (name, "Playground"));
        }
        if has_overview && current == INDEX {
            links.extend(self.chapters[1..].iter().map(|chapter| (&*chapter.pages[0].name, &*chapter.title)));
        }
        html! {
            @if has_overview && current != INDEX {
                a.up href=(file(INDEX)) { "← Overview" }
                strong { (breakable(&self.chapter.title)) }
            }
            @for (page, label) in links {
                a href=(file(page)) aria-current=[(page == current).then_some("page")] { (breakable(label)) }
            }
        }
    }
}

fn playground(name: &str) -> Markup {
    html! {
        p { "Choose calls one by one. The objects change as the protocol says, and no code of the library runs." }
        p.aside {
            "A call is " span.fact.allowed { "allowed" } ", or it " span.fact.may { "? may throw" } ", or it "
            span.fact.throws { "✕ throws" } ". A number counts the other methods that behave alike. "
            "Methods that are the same in every state and change nothing are shown only when you look for them."
        }
        noscript { p { "The playground needs JavaScript." } }
        #_playground {}
        script src={ (name) ".js" } {}
        script src="jdpi-playground.js" {}
    }
}

fn blocks(blocks: &[Block]) -> Markup {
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
    let Headline { ids, title, gist } = &card.headline;
    html! {
        .heading {
            h2 { (text(title)) }
            a.id href={ "#" (ids[0]) } title="Link to this rule" { (ids[0]) }
        }
        .body {
            div { p { (text(gist)) } p.aside { (text(&card.remarks)) } }
            @if let Some(first) = card.examples.first() { (example(first)) }
        }
        details {
            summary { "All calls" }
            dl { @for (heading, items) in &card.details { dt { (text(heading)) } dd { (list(items)) } } }
            @for other in card.examples.iter().skip(1) { (example(other)) }
            @if ids.len() > 1 { p.aside { "Findings of this rule have the ids " (ids.join(", ")) "." } }
        }
    }
}

fn example(example: &Example) -> Markup {
    let last = example.lines.len().saturating_sub(1);
    html! {
        .example {
            pre tabindex="0" { code {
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
        Verdict::Allowed => "allowed",
        Verdict::MayThrow => "may",
        Verdict::Absent | Verdict::ThrowsOtherwise => "never",
        Verdict::Throws => "throws",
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
fn breakable(name: &str) -> Markup {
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
