//! For the build script of each package whose programs load Z3: Cargo passes no run path on to dependents.

use std::env;
use std::path::PathBuf;

/// The Z3 that `scripts/setup` installs where the system has none.
/// The run path lets the binary find the library from any folder, with no variable set.
pub(crate) fn link() {
    println!("cargo::rerun-if-env-changed=JDPI_TOOLS");
    let tools =
        env::var_os("JDPI_TOOLS").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".local/share/jdpi")));
    if let Some(z3) = tools.and_then(|tools| tools.join("z3").canonicalize().ok()) {
        println!("cargo::rustc-link-search=native={}", z3.display());
        println!("cargo::rustc-link-arg=-Wl,-rpath,{}", z3.display());
    }
}
