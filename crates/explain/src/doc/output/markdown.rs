//! Pages as GitHub's Markdown, with each picture in a file of its own.

use itertools::Itertools;

use crate::doc::page::{Availability, Block, Cell, Chapter, Headline, INDEX, Page, RuleCard, Table, status};
use crate::doc::prose::{self, Address, Span, Text, joined};
use crate::example::Example;

pub(super) fn file(page: &str) -> String {
    format!("{}.md", if page == INDEX { "README" } else { page })
}

pub(super) fn files(chapters: &[Chapter]) -> Vec<(String, String)> {
    let mut files = Vec::new();
    for (index, chapter) in chapters.iter().enumerate() {
        for page in &chapter.pages {
            let up = (index > 0).then(|| Text::from("Overview").linked(Address::page(INDEX)));
            let others = chapter.pages.iter().filter(|other| other.name != page.name);
            let menu = up.into_iter().chain(others.map(|other| Text::from(&*other.label).linked(other.address())));
            let mut writer = Writer { page, pictures: Vec::new() };
            let blocks = page.blocks.iter().map(|block| writer.block(block));
            let parts = [format!("# {}", text(&page.title.as_str().into())), text(&joined(menu, " · "))];
            let whole = parts.into_iter().chain(blocks).filter(|part| !part.is_empty()).join("\n\n");
            files.push((file(&page.name), whole + "\n"));
            files.extend(writer.pictures);
        }
    }
    files
}

struct Writer<'w> {
    page: &'w Page,
    /// The files of the figures so far.
    pictures: Vec<(String, String)>,
}

impl Writer<'_> {
    fn block(&mut self, block: &Block) -> String {
        match block {
            Block::Heading(heading) => format!("## {}", text(heading)),
            Block::Paragraph(words) | Block::Aside(words) => text(words),
            Block::List(items) => list(items, ""),
            Block::Rule(card) => rule(card),
            Block::Headlines(rules) => rules
                .iter()
                .map(|it| format!("- {}{}. {}", anchors(&it.ids), text(&it.title), text(&it.gist)))
                .join("\n"),
            Block::Figure(figure) => {
                let name = format!("{}_{}.svg", self.page.name, self.pictures.len() + 1);
                self.pictures.push((name.clone(), figure.svg.standalone()));
                format!("![{}]({name})\n\n{}", words(&figure.svg.description), text(&figure.caption))
            }
            Block::Table(methods) => table(methods),
        }
    }
}

fn rule(card: &RuleCard) -> String {
    let Headline { ids, shown, title, gist } = &card.headline;
    let names = prose::text!["Rule ", joined(shown.iter().map(prose::code), ", "), "."];
    let remarks = joined([card.remarks.clone(), names], " ");
    let opening = [anchors(ids), format!("## {}", text(title)), text(gist), text(&remarks)];
    let details = card.details.iter().map(|(heading, items)| format!("- {}\n{}", text(heading), list(items, "  ")));
    let details = format!("<details><summary>All calls</summary>\n\n{}\n\n</details>", details.format("\n"));
    opening.into_iter().chain(card.examples.iter().map(example)).chain([details]).join("\n\n")
}

fn example(example: &Example) -> String {
    let java = example.java();
    let longest = java.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat((longest + 1).max(3));
    format!("{fence}java\n{}\n{fence}\n\n{}.", java.trim_end(), text(&status(example)))
}

/// A rule's id is made of letters, digits and hyphens.
fn anchors(ids: &[String]) -> String {
    ids.iter().map(|id| format!(r#"<a id="{id}"></a>"#)).join("")
}

fn table(table: &Table) -> String {
    let line = |first: String, cells: Vec<String>| format!("| {first} | {} |", cells.join(" | "));
    let heading = table.states.iter().map(|lines| text(&joined(lines.iter().cloned(), ", ")));
    let rule = vec!["---".to_owned(); table.states.len()];
    let cell = |Cell { verdict, exceptions }: &Cell| {
        let mark = if *verdict == Availability::Throws { "**" } else { "" };
        format!("{mark}{}{mark} {}", verdict.words(), text(&exceptions.join(" or ").into())).trim_end().to_owned()
    };
    let rows = table.rows.iter().map(|row| {
        line(text(&joined(row.methods.iter().map(prose::code), ", ")), row.cells.iter().map(cell).collect())
    });
    [line("Methods".to_owned(), heading.collect()), line("---".to_owned(), rule)].into_iter().chain(rows).join("\n")
}

fn list(items: &[Text], indent: &str) -> String {
    items.iter().map(|item| format!("{indent}- {}", text(item))).join("\n")
}

fn text(all: &Text) -> String {
    let span = |span: &Span| match span {
        Span::Words(plain) => words(plain),
        // A backtick would end a code span, and a bar the cell of a table.
        Span::Code(name) if name.contains(['`', '|']) || name.is_empty() => format!("<code>{}</code>", words(name)),
        Span::Code(name) => format!("`{name}`"),
        Span::Link(label, to) => format!("[{}]({})", text(label), to.url(file)),
    };
    all.spans().iter().map(span).collect::<String>().trim().to_owned()
}

/// Escapes all that could start a mark, a block or a link.
fn words(plain: &str) -> String {
    let mut escaped = String::new();
    for (at, c) in plain.char_indices() {
        let (before, after) = (&plain[..at], &plain[at + c.len_utf8()..]);
        let is_special = match c {
            '-' | '+' | '=' => before.trim().is_empty(),
            '.' | ')' => before.ends_with("www") || before.trim().parse::<u32>().is_ok(),
            ':' => after.starts_with(|next: char| next != ' '),
            _ => r"\`*_[]{}#|~!$@".contains(c),
        };
        match c {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            _ => escaped.extend(is_special.then_some('\\').into_iter().chain([c])),
        }
    }
    escaped
}
