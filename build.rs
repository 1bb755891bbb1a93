//! Embeds every YAML file of `predicates/` and `jdk-models/`, each folder as a table of `(stem, text)`,
//! and the compiled reference implementations as a table of `(class, bytes)`. It also
//! identifies the build by its sources, and tells the binary where to find a Z3 that is not the system's.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    for folder in ["predicates", "jdk-models"] {
        println!("cargo::rerun-if-changed={folder}");
        fs::write(out.join(format!("{folder}.rs")), table(Path::new(folder))?)?;
    }
    let mut classes = Vec::new();
    class_rows(Path::new("jdk-models/classes"), "", &mut classes)?;
    classes.sort();
    fs::write(out.join("classes.rs"), format!("&[{}]", classes.join(",\n")))?;
    identify_build()?;
    link_packed_z3();
    link_private_z3();
    Ok(())
}

/// A cached DPI is good only for the code and the models that inferred it.
fn identify_build() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    for path in ["src", "jdk-models", "Cargo.lock"].map(Path::new).into_iter().filter(|path| path.exists()) {
        println!("cargo::rerun-if-changed={}", path.display());
        hash_tree(path, &mut hasher)?;
    }
    println!("cargo::rustc-env=JDPI_BUILD={:016x}", hasher.finish());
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

/// The Z3 that `scripts/setup` installs where the system has none.
/// The run path lets the binary find the library from any folder, with no variable set.
fn link_private_z3() {
    println!("cargo::rerun-if-env-changed=JDPI_TOOLS");
    let tools =
        env::var_os("JDPI_TOOLS").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".local/share/jdpi")));
    if let Some(z3) = tools.and_then(|tools| tools.join("z3").canonicalize().ok()) {
        println!("cargo::rustc-link-search=native={}", z3.display());
        println!("cargo::rustc-link-arg=-Wl,-rpath,{}", z3.display());
    }
}

fn table(folder: &Path) -> io::Result<String> {
    let mut rows = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let stem = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".yaml"));
        if let Some(stem) = stem.filter(|stem| !stem.starts_with('.')) {
            rows.push(format!("({stem:?}, {:?})", fs::read_to_string(&path)?));
        }
    }
    rows.sort();
    Ok(format!("&[{}]", rows.join(",\n")))
}

fn class_rows(folder: &Path, package: &str, rows: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = format!("{package}{}", path.file_name().unwrap_or_default().display());
        if path.is_dir() {
            class_rows(&path, &format!("{name}/"), rows)?;
        } else if let Some(class) = name.strip_suffix(".class") {
            rows.push(format!("({class:?}, include_bytes!({:?}))", path.canonicalize()?));
        }
    }
    Ok(())
}
