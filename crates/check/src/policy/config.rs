//! `jdpi.yaml`. `docs/guide/check.md` is the user's view.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use jdpi_support::yaml::{self, Checked, Node, suggest};

use super::suppress::Suppression;
use super::{FailingLeaks, Filter, Pattern, Threshold};

const FORMAT: u64 = 1;

/// Its paths lead from the current folder.
#[derive(Default)]
pub struct Config {
    pub level: Option<Threshold>,
    pub fail_on: Option<Threshold>,
    pub fail_on_leaks: Option<FailingLeaks>,
    pub baseline: Option<PathBuf>,
    /// Files, and names of bundled specs.
    pub specs: Vec<PathBuf>,
    pub dpis: Vec<PathBuf>,
    pub sources: Vec<PathBuf>,
    pub filter: Filter,
}

impl Config {
    pub const FILE_NAME: &str = "jdpi.yaml";

    pub fn read(path: &Path) -> Result<Config, yaml::Error> {
        let (name, text) = (path.display().to_string(), yaml::read("the config file", path)?);
        let folder = path.parent().unwrap_or(path);
        Config::from_node(&yaml::parse(&name, &text)?, folder).map_err(|mistake| mistake.in_file(&name, &text))
    }

    fn from_node(root: &Node, folder: &Path) -> Checked<Config> {
        root.check_format(FORMAT)?;
        let [_, level, fail_on, fail_on_leaks, baseline, specs, dpis, sources, exclude, suppress] = root.record([
            "format",
            "level",
            "fail-on",
            "fail-on-leaks",
            "baseline",
            "specs",
            "dpis",
            "sources",
            "exclude",
            "suppress",
        ])?;
        let path = |node: &Node| Ok(folder.join(node.text("a path")?.value));
        let spec = |node: &Node| {
            let name = node.text("a path or a bundled spec")?.value;
            let file = folder.join(&name);
            Ok(if file.is_file() || name.contains(['.', '/']) { file } else { name.into() })
        };
        Ok(Config {
            level: level.map(|node| threshold(node, Threshold::LEVELS)).transpose()?,
            fail_on: fail_on.map(|node| threshold(node, Threshold::NAMES)).transpose()?,
            fail_on_leaks: fail_on_leaks.map(failing_leaks).transpose()?,
            baseline: baseline.map(path).transpose()?,
            specs: list(specs, spec)?,
            dpis: list(dpis, path)?,
            sources: list(sources, path)?,
            filter: Filter { excluded: list(exclude, pattern)?, suppressions: list(suppress, suppression)? },
        })
    }
}

fn list<T>(node: Option<&Node>, read: impl Fn(&Node) -> Checked<T>) -> Checked<Vec<T>> {
    node.into_iter().flat_map(Node::items).map(read).try_collect()
}

fn threshold(node: &Node, names: &[&str]) -> Checked<Threshold> {
    let name = node.text("a level")?.value;
    Threshold::named(&name)
        .filter(|_| names.contains(&name.as_str()))
        .ok_or_else(|| node.place.mistake(format!("`{name}` is not a level"), suggest(&name, "the levels", names)))
}

fn failing_leaks(node: &Node) -> Checked<FailingLeaks> {
    let name = node.text("`never`, `normal` or `all`")?.value;
    let help = || suggest(&name, "the choices", FailingLeaks::NAMES);
    FailingLeaks::named(&name).ok_or_else(|| node.place.mistake(format!("`{name}` is no choice of leaks"), help()))
}

fn pattern(node: &Node) -> Checked<Pattern> {
    Ok(Pattern::new(&node.text("a name or a pattern")?.value))
}

fn suppression(node: &Node) -> Checked<Suppression> {
    let [class, method, rule, _reason] = node.record(["class", "method", "rule", "reason"])?;
    if class.is_none() && rule.is_none() {
        return Err(node.place.mistake("this suppression has neither `class` nor `rule`", "add one of them, or both"));
    }
    if let Some(method) = method
        && method.text("a method name")?.value.contains('(')
    {
        return Err(method.place.mistake("a method is named without its parameters", "remove the parentheses"));
    }
    let [class, method, rule] = [class, method, rule].map(|node| node.map(pattern).transpose());
    Ok(Suppression { class: class?, method: method?, rule: rule? })
}
