//! Identifies the build by its sources, and tells the binary where to find a Z3 that is not the system's.

#[path = "crates/logic/private_z3.rs"]
mod private_z3;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    link_packed_z3();
    private_z3::link();
    identify_build()
}

/// A cached DPI is good only for the code and the models that inferred it, and a cached check only for those of the check too.
fn identify_build() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    let crates =
        ["support", "jvm", "dpi", "spec", "logic", "refine", "infer"].map(|name| Path::new("crates").join(name));
    for path in crates.into_iter().chain(["jdk-models".into(), "Cargo.lock".into()]).filter(|path| path.exists()) {
        println!("cargo::rerun-if-changed={}", path.display());
        hash_tree(&path, &mut hasher)?;
    }
    println!("cargo::rustc-env=JDPI_BUILD={:016x}", hasher.finish());
    for path in ["crates/leak", "crates/check", "predicates", "src/cli/check"].map(Path::new) {
        println!("cargo::rerun-if-changed={}", path.display());
        hash_tree(path, &mut hasher)?;
    }
    println!("cargo::rustc-env=JDPI_CHECK_BUILD={:016x}", hasher.finish());
    Ok(())
}

fn hash_tree(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_file() {
        (path, fs::read(path)?).hash(hasher);
    } else if path.is_dir() {
        let mut children = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
        children.sort();
        children.iter().try_for_each(|child| hash_tree(child, hasher))?;
    }
    Ok(())
}

/// `scripts/dist` puts Z3 there. Every build looks there first, so any build can be packed as it is.
fn link_packed_z3() {
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        println!("cargo::rustc-link-arg=-Wl,-rpath,$ORIGIN/../lib/jdpi");
    }
}
