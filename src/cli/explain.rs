//! `jdpi explain`.

use std::path::PathBuf;

use itertools::Itertools;
use jdpi_check::GeneralRule;
use jdpi_dpi::Dpi;
use jdpi_explain::doc::{Contents, Manual, View, rule_ids};
use jdpi_explain::example::ExampleGenerator;
use jdpi_explain::render::Overview;
use jdpi_infer::{Cache, Group, RuleHomes, Supply, load_spec};
use jdpi_jvm::cfa::Cfas;
use jdpi_support::text::printable;
use jdpi_support::yaml::suggest;

use super::arguments::Environment;
use super::doc::is_dpi;
use super::progress::Meter;
use super::{Conclusion, Failure, infer, output};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Options {
    /// The name in a finding's brackets, such as `stale-iterator`, or an id from a baseline
    rule: String,
    /// The library: JARs, Maven coordinates, class folders, or `.json` files written by `jdpi infer -o` [default: the JDK]
    #[arg(value_name = "INPUT|DPI")]
    inputs: Vec<PathBuf>,
    /// The spec that the check was given
    #[arg(long = "spec", value_name = "NAME|FILE")]
    specs: Vec<PathBuf>,
}

/// Looks for one rule in one interface after another.
struct Lookup<'a> {
    name: &'a str,
    generator: &'a ExampleGenerator,
    /// The names of the other rules that were seen.
    others: Vec<String>,
    /// Whether findings can have the name, even if no rule has.
    is_state: bool,
}

pub(super) fn run(options: &Options, environment: &Environment) -> Result<Conclusion, Failure> {
    let name = options.rule.to_lowercase();
    let text = match GeneralRule::named(&name) {
        Some(rule) => rule.explanation().replacen('\n', &format!(" [{}]\n", printable(&name)), 1),
        None => of_library(&name, options, environment)?,
    };
    output::print(&text)?;
    Ok(Conclusion::Clean)
}

/// The interfaces are tried in the order in which a check uses them, and each is only inferred when its turn comes.
fn of_library(name: &str, options: &Options, environment: &Environment) -> Result<String, Failure> {
    let (stored, libraries): (Vec<PathBuf>, Vec<PathBuf>) = options.inputs.iter().cloned().partition(|it| is_dpi(it));
    let generator = ExampleGenerator { classes: Some(environment.open(&libraries)?), jvm: None };
    let classes = generator.classes.as_ref().expect("they have just been opened");
    let (cfas, homes) = (Cfas::new(classes), RuleHomes::new(classes, name));
    let mut lookup = Lookup { name, generator: &generator, others: Vec::new(), is_state: false };
    let meter = Meter::default();
    let mut supply = Supply::new(classes, &cfas, Cache::locate(None, env!("JDPI_BUILD")), &meter);
    stored.iter().try_for_each(|file| supply.add_stored(file))?;
    options.specs.iter().try_for_each(|spec| supply.add_spec(&load_spec(spec, classes)?))?;
    if let Some(text) = lookup.among(&supply.interfaces) {
        return Ok(text);
    }
    for spec in homes.specs() {
        let known = supply.interfaces.len();
        supply.add_spec(&spec)?;
        if let Some(text) = lookup.among(&supply.interfaces[known..]) {
            return Ok(text);
        }
    }
    for selected in homes.classes().iter().filter(|selected| !selected.is_empty()) {
        let groups: Vec<Group> = infer::discover(classes, selected);
        if let Some(text) = lookup.among(groups.iter().filter_map(|group| Some(&group.result.as_ref().ok()?.0))) {
            return Ok(text);
        }
    }
    Err(lookup.failure(options.inputs.is_empty()).into())
}

impl Lookup<'_> {
    fn among<'d>(&mut self, dpis: impl IntoIterator<Item = &'d Dpi>) -> Option<String> {
        // One at a time, since a manual of several leaves out those of hidden classes.
        dpis.into_iter().filter(|dpi| dpi.has_failures()).find_map(|dpi| {
            let overview = Overview { protocols: vec![(dpi, false)], ..Overview::default() };
            let contents = Contents::new(&overview, View::Public, self.generator.classes.as_ref());
            let manual = Manual::new(&contents);
            self.others.extend(manual.rule_names().map(str::to_owned));
            let ids = rule_ids(dpi, self.name);
            self.is_state |= !ids.is_empty();
            manual.explain(&[vec![self.name.to_owned()], ids].concat(), self.generator)
        })
    }

    fn failure(&self, is_jdk_alone: bool) -> String {
        if self.is_state {
            return format!(
                "`{}` names a state that has no rule of its own, as it does not by itself make a call fail\n  \
                 = help: `jdpi infer --internals` gives each failure with all its conditions",
                printable(self.name)
            );
        }
        let general = GeneralRule::ALL.map(GeneralRule::name);
        let known = self.others.iter().map(String::as_str).chain(general).unique();
        let near = suggest(self.name, "the rules that were seen", known);
        let input = if is_jdk_alone { "\n  = help: for a library's rule, also give its JAR or its DPI" } else { "" };
        format!("no rule is called `{}`\n  = help: {}{input}", printable(self.name), printable(&near))
    }
}
