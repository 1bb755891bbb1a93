//! Embeds every YAML file of `predicates/` and `jdk-models/`, each folder as a table of `(stem, text)`.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    for name in ["predicates", "jdk-models"] {
        let folder = Path::new("../..").join(name);
        println!("cargo::rerun-if-changed={}", folder.display());
        fs::write(out.join(format!("{name}.rs")), table(&folder)?)?;
    }
    Ok(())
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
