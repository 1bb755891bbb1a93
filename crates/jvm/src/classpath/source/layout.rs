//! Where a packaged application keeps its own classes, and where its libraries.

use std::path::Path;

use super::tree::{Depth, ENTRY_LIMIT, Tree, has_extension};
use crate::classpath::Malformed;

/// Of an executable JAR and of a WAR. Each has `classes/` and `lib/`.
const APPLICATION_FOLDERS: [&str; 2] = ["BOOT-INF/", "WEB-INF/"];

/// Paths in an archive, or in a folder that one was unpacked to. A plain JAR has none of these.
#[derive(Default)]
pub(super) struct Layout {
    /// The folder of the application's classes. The classes at the top are then a launcher.
    pub(super) classes: Option<String>,
    /// The archives that hold the application's classes.
    pub(super) modules: Vec<String>,
    /// In the order of search.
    pub(super) libraries: Vec<String>,
}

impl Layout {
    pub(super) fn of(tree: &dyn Tree, file: &Path) -> Result<Layout, Malformed> {
        let mut layout = Layout::default();
        for folder in APPLICATION_FOLDERS {
            let classes = format!("{folder}classes/");
            if layout.classes.is_none() && tree.list(&classes, Depth::All)?.iter().any(|it| it.ends_with(".class")) {
                layout.classes = Some(classes);
            }
            layout.libraries.extend(libraries(tree, folder)?);
        }
        if tree.has_file("AndroidManifest.xml") && tree.has_file("classes.jar") {
            layout.modules.push("classes.jar".into());
            layout.libraries.extend(archives(tree, "libs/", &["jar"])?);
        } else if tree.has_file("META-INF/application.xml") || has_extension(&file.to_string_lossy(), &["ear"]) {
            layout.modules.extend(archives(tree, "", &["jar", "war"])?);
            layout.libraries.extend(archives(tree, "lib/", &["jar"])?);
        }
        Ok(layout)
    }
}

/// Unpacking loses their order, so an index may give it, in lines such as `- "BOOT-INF/lib/a.jar"`.
fn libraries(tree: &dyn Tree, folder: &str) -> Result<Vec<String>, Malformed> {
    let mut libraries = archives(tree, &format!("{folder}lib/"), &["jar"])?;
    libraries.extend(archives(tree, &format!("{folder}lib-provided/"), &["jar"])?);
    let index = format!("{folder}classpath.idx");
    if tree.has_file(&index) {
        let order = tree.read(&index, ENTRY_LIMIT).map_err(|cause| cause.at(format_args!("in {index}")))?;
        let order = String::from_utf8_lossy(&order);
        libraries.sort_by_cached_key(|library| order.find(library).unwrap_or(usize::MAX));
    }
    Ok(libraries)
}

fn archives(tree: &dyn Tree, folder: &str, extensions: &[&str]) -> Result<Vec<String>, Malformed> {
    let mut files = tree.list(folder, Depth::Direct)?;
    // macOS puts a file's attributes in a twin whose name starts with `._`.
    files.retain(|file| has_extension(file, extensions) && !file[folder.len()..].starts_with("._"));
    Ok(files)
}
