//! What `make dist` packs, and `jdpi manual`.

use std::env::consts::ARCH;
use std::fs;
use std::process::Command;

use tempfile::TempDir;

use super::install::DIST;
use crate::support::JDK17;
use crate::support::run::{Run, jdpi};

#[test]
fn the_archive_runs_from_any_folder_with_its_own_z3() {
    let name = format!("jdpi-{}-linux-{ARCH}", env!("CARGO_PKG_VERSION"));
    let folder = TempDir::new().unwrap();
    Command::new("tar").arg("-xf").arg(DIST.join(format!("{name}.tar.gz"))).current_dir(&folder).succeeds();
    let home = folder.path().canonicalize().unwrap().join("moved here");
    fs::rename(folder.path().join(name), &home).unwrap();
    let link = folder.path().join("link");
    std::os::unix::fs::symlink(home.join("bin/jdpi"), &link).unwrap();

    let mut command = Command::new(link);
    command.env_clear().env("LD_DEBUG", "libs").args(["infer", "--spec", "arraylist", "--jdk"]).arg(JDK17.home());
    let printed = command.exits_with(0);
    assert!(printed.out.contains("ConcurrentModificationException"));
    let loaded: Vec<_> =
        printed.err.lines().filter(|line| line.contains("calling init") && line.contains("libz3")).collect();
    assert!(matches!(loaded[..], [only] if only.contains(home.to_str().unwrap())), "{loaded:?}");

    for (file, text) in [
        ("man/man1/jdpi.1", "jdpi\\-check(1)"),
        ("man/man1/jdpi-check.1", "\\-\\-classpath"),
        ("bash-completion/completions/jdpi", "--write-baseline"),
        ("zsh/site-functions/_jdpi", "#compdef jdpi"),
        ("fish/vendor_completions.d/jdpi.fish", "complete -c jdpi"),
        ("doc/jdpi/LICENSE", "MIT"),
        ("doc/jdpi/licenses/z3/LICENSE", "Microsoft"),
        ("doc/jdpi/licenses/crates.txt", "rayon"),
    ] {
        assert!(fs::read_to_string(home.join("share").join(file)).unwrap().contains(text), "{file}");
    }
}

#[test]
fn a_man_page_of_no_command_is_an_error() {
    let printed = jdpi(["manual", "chek"]).exits_with(2);
    assert!(printed.err.contains("`chek`") && printed.err.contains("`check`"), "{}", printed.err);
}
