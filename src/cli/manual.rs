//! `jdpi manual`: the man pages and the shells' completions, made from the options that the commands declare.

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;
use jdpi_support::text::printable;
use jdpi_support::yaml::suggest;

use super::arguments::Arguments;
use super::{Conclusion, Failure, output};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Options {
    /// Print the man page of this command [default: that of jdpi itself]
    #[arg(value_name = "COMMAND")]
    topic: Option<String>,
    /// Print this shell's completions instead
    #[arg(long, value_name = "SHELL", conflicts_with = "topic")]
    completions: Option<Shell>,
}

pub(super) fn run(options: &Options) -> Result<Conclusion, Failure> {
    let mut jdpi = Arguments::command().disable_help_subcommand(true);
    // This hands the global options down to each command.
    jdpi.build();
    let mut text = Vec::new();
    match options.completions {
        Some(shell) => clap_complete::generate(shell, &mut jdpi, "jdpi", &mut text),
        None => {
            let topic = options.topic.as_deref().map_or(Ok(&jdpi), |name| command(&jdpi, name))?;
            Man::new(topic.clone()).source(concat!("jdpi ", env!("CARGO_PKG_VERSION"))).render(&mut text)?;
        }
    }
    output::print(&String::from_utf8(text)?)?;
    Ok(Conclusion::Clean)
}

fn command<'a>(jdpi: &'a clap::Command, name: &str) -> Result<&'a clap::Command, Failure> {
    jdpi.find_subcommand(name).ok_or_else(|| {
        let help = suggest(name, "the commands", jdpi.get_subcommands().map(clap::Command::get_name));
        format!("no command is called `{}`\n  = help: {help}", printable(name)).into()
    })
}
