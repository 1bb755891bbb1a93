//! Source lines with labels, in the form that `annotate-snippets` lays out.

use annotate_snippets::{Annotation, AnnotationKind, Snippet};
use itertools::Itertools;
use jdpi_support::text::printable;

use super::excerpt::MAX_BYTES;
use super::labels::Label;

/// The labels are in one file.
pub(super) fn snippet<'a>(labels: &[&'a Label<'a>]) -> Option<Snippet<'a, Annotation<'a>>> {
    let file = &labels.first()?.at.file;
    let marks = labels.iter().filter_map(|it| Some((it.at.line? as usize, it.at.excerpt.as_ref()?, it)));
    let marks = marks.sorted_by_key(|&(line, ..)| line).collect_vec();
    let first = marks.first()?.0;
    let (mut source, mut annotations) = (String::new(), Vec::new());
    let mut previous = first;
    for (line, on_line) in &marks.iter().chunk_by(|&&(line, ..)| line) {
        // One line between two labels is shown. More are folded, so their text is not needed.
        match file.lines.get(previous).filter(|text| line == previous + 2 && text.len() <= MAX_BYTES) {
            Some(between) => source.extend(["\n", &displayed(between.trim_end()), "\n"]),
            None if line == previous + 2 => source.push_str("\n...\n"),
            None => source.push_str(&"\n".repeat(line - previous)),
        }
        for &(_, excerpt, label) in on_line {
            let [start, end] =
                [excerpt.span.start, excerpt.span.end].map(|at| source.len() + displayed(&excerpt.text[..at]).len());
            let kind = if label.is_failure { AnnotationKind::Primary } else { AnnotationKind::Context };
            annotations.push(kind.span(start..end).label(printable(&label.text)));
        }
        source.push_str(&displayed(file.lines[line - 1].trim_end()));
        previous = line;
    }
    Some(Snippet::source(source).line_start(first).path(printable(&file.path)).annotations(annotations))
}

/// The renderer widens tabs itself.
fn displayed(source: &str) -> String {
    source.split('\t').map(printable).join("\t")
}
