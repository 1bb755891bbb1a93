//! The text of a Java file, as far as an edit needs to understand it. Positions count its bytes.

use std::ops::Range;

use super::Edit;
use crate::report::excerpt::is_word;
use crate::report::sources::SourceFile;

pub(super) struct Java<'a> {
    file: &'a SourceFile,
    /// The lines, each with a `\n`. A comment is blanks, and a literal is all quotes.
    pub(super) code: String,
    /// Where each line starts.
    starts: Vec<usize>,
}

impl<'a> Java<'a> {
    pub(super) fn new(file: &'a SourceFile) -> Self {
        let code = masked(&(file.lines.join("\n") + "\n"));
        let starts = [0].into_iter().chain(code.match_indices('\n').map(|(at, _)| at + 1)).collect();
        Java { file, code, starts }
    }

    /// Without its end. The line is one of the file's.
    pub(super) fn line(&self, number: u32) -> Range<usize> {
        self.starts[number as usize - 1]..self.starts[number as usize] - 1
    }

    /// The position of the first code from here on.
    pub(super) fn skip_blanks(&self, at: usize) -> usize {
        self.code.len() - self.code[at..].trim_start().len()
    }

    /// The position after these tokens, if they come next.
    pub(super) fn after(&self, at: usize, tokens: &[&str]) -> Option<usize> {
        tokens.iter().try_fold(at, |at, token| {
            let rest = self.code[at..].trim_start().strip_prefix(token)?;
            (!token.ends_with(is_word) || !rest.starts_with(is_word)).then(|| self.code.len() - rest.len())
        })
    }

    /// Whether a statement can be put in before the code at this position, and will then run just before it.
    pub(super) fn starts_statement(&self, at: usize) -> bool {
        let continues = ["else", "catch", "finally", "while", "case", "default", "instanceof"];
        let mut depth = 0;
        let opening = self.code[..at].rfind(|c| {
            depth += i32::from(matches!(c, '(' | '[' | '{')) - i32::from(matches!(c, ')' | ']' | '}'));
            depth == 1
        });
        // The brace of an array's elements comes after `]`, `=`, `,` or another brace.
        let head = opening.filter(|&it| self.code[it..].starts_with('{')).map(|it| self.code[..it].trim_end());
        head.is_some_and(|head| head.ends_with(|c| is_word(c) || matches!(c, ')' | '>' | ':')))
            && self.code[..at].trim_end().ends_with([';', '{', '}'])
            && self.code[at..].starts_with(is_word)
            && continues.iter().all(|word| self.after(at, &[word]).is_none())
    }

    /// How the file can name a class, given as `java.util.Iterator`.
    pub(super) fn class<'n>(&self, name: &'n str) -> &'n str {
        let is_imported =
            self.code.lines().any(|line| line.trim().strip_prefix("import ") == Some(&format!("{name};")));
        name.rsplit('.').next().filter(|_| is_imported).unwrap_or(name)
    }

    /// A name that the file gives to nothing else.
    pub(super) fn fresh_name(&self, stem: &str) -> String {
        let words: Vec<&str> =
            self.code.split(|c| !is_word(c) && c != '.').filter_map(|it| it.split('.').next()).collect();
        let mut names = [stem.to_owned()].into_iter().chain((2..).map(|number| format!("{stem}{number}")));
        names.find(|name| !words.contains(&name.as_str())).expect("there are more names than words")
    }

    /// The span is within one line.
    pub(super) fn replace(&self, span: Range<usize>, text: String) -> Edit {
        let index = self.index_of(span.start);
        Edit { line: index as u32 + 1, span: span.start - self.starts[index]..span.end - self.starts[index], text }
    }

    /// Puts code on a line of its own before the line that has this position.
    pub(super) fn insert_line(&self, at: usize, text: &str) -> Edit {
        let start = self.starts[self.index_of(at)];
        self.replace(start..start, format!("{}{text}{}", self.indent(at), self.file.line_end))
    }

    /// Puts code after a position: on a new line that is indented like the one of `model`, unless more code follows.
    pub(super) fn insert_after(&self, at: usize, model: usize, text: &str) -> Edit {
        let index = self.index_of(at);
        let rest = &self.file.lines[index][at - self.starts[index]..];
        if rest.trim().is_empty() || rest.trim_start().starts_with("//") {
            let end = at + rest.len();
            self.replace(end..end, format!("{}{}{text}", self.file.line_end, self.indent(model)))
        } else {
            self.replace(at..at, format!(" {text}"))
        }
    }

    pub(super) fn is_one_line(&self, span: Range<usize>) -> bool {
        !self.code[span].contains('\n')
    }

    fn indent(&self, at: usize) -> &str {
        let line = self.file.lines.get(self.index_of(at)).map_or("", String::as_str);
        &line[..line.len() - line.trim_start().len()]
    }

    fn index_of(&self, at: usize) -> usize {
        self.starts.partition_point(|&start| start <= at) - 1
    }
}

/// The same bytes and lines, without the content of comments and literals.
fn masked(text: &str) -> String {
    const DELIMITERS: [(&str, &str); 5] = [("//", "\n"), ("/*", "*/"), ("\"\"\"", "\"\"\""), ("\"", "\""), ("'", "'")];
    let (mut code, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(next) = rest.chars().next() {
        let Some((open, close)) = DELIMITERS.into_iter().find(|(open, _)| rest.starts_with(open)) else {
            code.push(next);
            rest = &rest[next.len_utf8()..];
            continue;
        };
        let (bytes, is_comment, mut end) = (rest.as_bytes(), next == '/', open.len());
        while end < bytes.len() && !bytes[end..].starts_with(close.as_bytes()) {
            end += if bytes[end] == b'\\' && !is_comment { 2 } else { 1 };
        }
        let end = bytes.len().min(end + close.len());
        let filler = if is_comment { ' ' } else { '"' };
        code.extend(bytes[..end].iter().map(|&byte| if byte == b'\n' { '\n' } else { filler }));
        rest = &rest[end..];
    }
    code
}

#[cfg(test)]
mod tests {
    use super::masked;

    #[test]
    fn comments_and_literals_hide_no_code_and_fake_none() {
        assert_eq!(masked("a('\"', \"é\\\"//\"); // \"\nb/* ;\n*/c"), "a(\"\"\", \"\"\"\"\"\"\"\");     \nb    \n  c");
        assert_eq!(masked("\"\"\"\n\" {\n\"\"\";\"\\"), "\"\"\"\n\"\"\"\n\"\"\";\"\"");
    }
}
