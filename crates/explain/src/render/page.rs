//! Lines for a terminal: escaped, indented and wrapped.

use jdpi_support::text::printable;

const WIDTH: usize = 100;
/// How much further a wrapped line's continuation is indented.
pub(super) const HANG: usize = 4;

#[derive(Default)]
pub(crate) struct Page(String);

impl Page {
    /// Starts a section, behind an empty line.
    pub(crate) fn heading(&mut self, text: &str) {
        if !self.0.is_empty() {
            self.0.push('\n');
        }
        self.paragraph(0, text);
    }

    /// A heading and its items, if there are any.
    pub(crate) fn section(&mut self, heading: &str, items: impl IntoIterator<Item = String>) {
        for (index, item) in items.into_iter().enumerate() {
            if index == 0 {
                self.heading(heading);
            }
            self.paragraph(2, &item);
        }
    }

    /// A lead and its items below it, if there are any.
    pub(super) fn list(&mut self, indent: usize, lead: &str, items: impl IntoIterator<Item = String>) {
        for (index, item) in items.into_iter().enumerate() {
            if index == 0 {
                self.paragraph(indent, lead);
            }
            self.paragraph(indent + 2, &item);
        }
    }

    /// Items with a mark between them, broken only there if they fit. `hang` indents further lines.
    pub(super) fn series(&mut self, indent: usize, hang: usize, items: &[String], mark: char) {
        if let [first @ .., last] = items {
            self.wrap(indent, hang, first.iter().map(|item| format!("{item}{mark}")).chain([last.clone()]));
        }
    }

    pub(crate) fn paragraph(&mut self, indent: usize, text: &str) {
        self.clauses(indent, [text]);
    }

    /// A paragraph that is broken between its clauses where that helps, and else between words.
    pub(super) fn clauses(&mut self, indent: usize, clauses: impl IntoIterator<Item = impl AsRef<str>>) {
        self.wrap(indent, HANG, clauses);
    }

    fn wrap(&mut self, indent: usize, hang: usize, clauses: impl IntoIterator<Item = impl AsRef<str>>) {
        let mut column = None;
        for clause in clauses {
            let clause = printable(clause.as_ref());
            let is_short = indent + hang + clause.chars().count() <= WIDTH;
            for piece in clause.splitn(if is_short { 1 } else { usize::MAX }, ' ') {
                let width = piece.chars().count();
                let (gap, start) = match column {
                    None => (" ".repeat(indent), indent),
                    Some(column) if column + 1 + width <= WIDTH => (" ".to_owned(), column + 1),
                    Some(_) => (format!("\n{}", " ".repeat(indent + hang)), indent + hang),
                };
                self.0.extend([&gap, piece]);
                column = Some(start + width);
            }
        }
        self.0.push('\n');
    }

    /// A line that stays whole, however long.
    pub(super) fn line(&mut self, indent: usize, text: &str) {
        self.0.extend([&" ".repeat(indent), &*printable(text), "\n"]);
    }

    pub(crate) fn finish(self) -> String {
        self.0
    }
}

/// As `a, b and c`.
pub(crate) fn list(items: &[impl AsRef<str>], conjunction: &str) -> String {
    let items: Vec<&str> = items.iter().map(AsRef::as_ref).collect();
    match &items[..] {
        [first @ .., last] if !first.is_empty() => format!("{} {conjunction} {last}", first.join(", ")),
        _ => items.concat(),
    }
}

/// As `a` and `|| (b && c)`: the pieces of a disjunction of conjunctions.
pub(super) fn disjunction(cubes: &[Vec<String>]) -> impl Iterator<Item = String> {
    cubes.iter().enumerate().map(|(index, cube)| {
        let (or, all) = (if index == 0 { "" } else { "|| " }, cube.join(" && "));
        if cubes.len() > 1 && cube.len() > 1 { format!("{or}({all})") } else { format!("{or}{all}") }
    })
}

/// As `1 class` or `2 classes`.
pub fn count(number: usize, noun: &str) -> String {
    let ending = if noun.ends_with('s') { "es" } else { "s" };
    format!("{number} {noun}{}", if number == 1 { "" } else { ending })
}

/// As `a List` or `an Iterator`.
pub(crate) fn indefinite(class: &str) -> String {
    format!("{} {class}", if class.starts_with(['A', 'E', 'I', 'O']) { "an" } else { "a" })
}
