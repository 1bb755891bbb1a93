//! A script as a program, and what a run of it shows.

use itertools::Itertools;

use super::Status;
use super::script::{Script, plain_name};

/// How a run of a script ended. Lines count from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Run {
    Returned,
    /// With the exception's class and its superclasses.
    Threw(usize, Vec<String>),
    /// The line did not give the result that the script assumes.
    Strayed(usize),
    NotCompiled,
    /// It was over the time limit, or it ended the JVM.
    Unfinished,
}

impl Run {
    /// Reads a report of `Harness.java`.
    pub(super) fn parse(report: &str) -> Run {
        let mut words = report.split(' ');
        match (words.next(), words.next().and_then(|line| line.parse().ok())) {
            (Some("returned"), _) => Run::Returned,
            (Some("threw"), Some(line)) => Run::Threw(line, words.map(str::to_owned).collect()),
            (Some("strayed"), Some(line)) => Run::Strayed(line),
            (Some("uncompiled"), _) => Run::NotCompiled,
            _ => Run::Unfinished,
        }
    }

    /// As `line 3 threw IOException`.
    pub(crate) fn describe(&self) -> String {
        match self {
            Run::Returned => "its last line returned".to_owned(),
            Run::Threw(line, classes) => {
                format!("line {} threw {}", line + 1, plain_name(classes.first().map_or("", String::as_str)))
            }
            Run::Strayed(line) => format!("line {} gave another result", line + 1),
            Run::NotCompiled => "it does not compile against the class path".to_owned(),
            Run::Unfinished => "it did not finish".to_owned(),
        }
    }
}

impl Script {
    /// The source of a class for `Harness.java` to run. Its statements are those that the reader sees.
    pub(super) fn program(&self, class: &str) -> String {
        let imports = self.example.imports.iter().map(|import| format!("import {import};\n")).join("");
        let statements = self.example.lines.iter().zip(&self.results).enumerate().map(|(index, (line, result))| {
            let statement = match result {
                Some(result) => format!("if ({} != {result}) return false;", line.code.trim_end_matches(';')),
                None => line.code.clone(),
            };
            format!("$Line[0] = {index}; {statement}\n")
        });
        let method = "public static boolean run(int[] $Line) throws java.lang.Throwable";
        format!("{imports}public class {class} {{\n{method} {{\n{}return true;\n}}\n}}\n", statements.format(""))
    }

    /// Confirmed if the last line threw as it should, and no other did.
    pub(crate) fn status(&self, run: &Run) -> Status {
        let is_expected = |classes: &[String]| match &self.exceptions[..] {
            // A class or a method that is not there says nothing of a protocol.
            [] => !classes.iter().any(|class| class == "java.lang.LinkageError"),
            expected => expected.iter().any(|exception| classes.contains(exception)),
        };
        match run {
            Run::Threw(line, classes) if line + 1 == self.results.len() && is_expected(classes) => Status::Confirmed,
            _ => Status::Unconfirmed(run.describe()),
        }
    }
}
