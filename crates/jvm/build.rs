//! Embeds the compiled reference implementations, as a table of `(class, bytes)`.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets OUT_DIR"));
    let (folder, mut classes) = (Path::new("../../jdk-models/classes"), Vec::new());
    println!("cargo::rerun-if-changed={}", folder.display());
    class_rows(folder, "", &mut classes)?;
    classes.sort();
    fs::write(out.join("classes.rs"), format!("&[{}]", classes.join(",\n")))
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
