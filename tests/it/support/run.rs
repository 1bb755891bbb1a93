//! Processes, and what they must exit with.

use std::env;
use std::process::Command;

use super::JDK17;

/// The binary under test, or the one in `JDPI_TEST_BINARY`. Its default JDK is 17.
pub(crate) fn jdpi<const N: usize>(arguments: [&str; N]) -> Command {
    let mut command = Command::new(env::var_os("JDPI_TEST_BINARY").unwrap_or(env!("CARGO_BIN_EXE_jdpi").into()));
    command.env("JAVA_HOME", JDK17.home()).args(arguments);
    command
}

pub(crate) struct Printed {
    pub(crate) out: String,
    pub(crate) err: String,
}

pub(crate) trait Run {
    /// Runs the command and asserts its exit code.
    fn exits_with(&mut self, code: i32) -> Printed;

    /// The standard output of a command that must exit with 0.
    #[track_caller]
    fn succeeds(&mut self) -> String {
        self.exits_with(0).out
    }
}

impl Run for Command {
    #[track_caller]
    fn exits_with(&mut self, code: i32) -> Printed {
        let output = self.output().unwrap_or_else(|error| panic!("{self:?} does not start: {error}"));
        let [out, err] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
        assert_eq!(output.status.code(), Some(code), "{self:?}\n{err}\n{out:.2000}");
        Printed { out, err }
    }
}
