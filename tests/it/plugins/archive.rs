//! What `make dist` packs, and `jdpi manual`.

use std::env::consts::ARCH;
use std::fs;
use std::process::Command;

use itertools::Itertools;
use jdpi_jvm::testing::write;
use tempfile::TempDir;

use super::install::DIST;
use crate::support::run::{Run, jdpi};
use crate::support::{JDK17, project};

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
fn a_z3_above_the_floor_is_no_release() {
    let folder = TempDir::new().unwrap();
    let cc = |arguments: &str| Command::new("cc").args(arguments.split(' ')).current_dir(&folder).succeeds();
    let versions = ["GLIBC_2.3", "GLIBC_2.28", "GLIBC_2.29", "GLIBC_ABI_DT_RELR", "GLIBCXX_3.4.9", "GLIBCXX_3.4.26"];
    let each = |text: fn(usize, &str) -> String| versions.iter().enumerate().map(|(n, name)| text(n, name)).join("\n");
    let functions = each(|n, _| format!("void f{n}(void) {{}}"));
    let calls = each(|n, _| format!("void f{n}(void); f{n}();"));
    write(folder.path(), "system.map", each(|n, name| format!("{name} {{ f{n}; }};")));
    write(folder.path(), "system.c", functions);
    write(folder.path(), "z3.c", format!("void solve(void) {{ {calls} }}"));
    write(
        folder.path(),
        "jdpi.c",
        "void solve(void); int puts(const char *); int main(void) { solve(); puts(\"jdpi 1\"); }",
    );
    cc("-shared -fPIC system.c -o libsystem.so -Wl,--version-script=system.map");
    cc("-shared -fPIC z3.c -o libz3.so -L. -lsystem -Wl,-rpath,$ORIGIN");
    cc("jdpi.c -o jdpi -L. -lz3 -Wl,-rpath,$ORIGIN");

    let out = folder.path().join("dist");
    let printed = Command::new(project("scripts/dist")).arg(folder.path().join("jdpi")).arg(&out).exits_with(1);
    assert!(printed.err.contains("libz3.so needs GLIBCXX_3.4.26 GLIBC_2.29 GLIBC_ABI_DT_RELR,"), "{}", printed.err);
    assert_eq!(fs::read_dir(out).unwrap().count(), 0);
}

#[test]
fn a_man_page_of_no_command_is_an_error() {
    let printed = jdpi(["manual", "chek"]).exits_with(2);
    assert!(printed.err.contains("`chek`") && printed.err.contains("`check`"), "{}", printed.err);
}
