//! The containers that class files come in.

mod archive;
mod entry;
mod folder;
mod image;
mod layout;
mod manifest;
mod order;
mod span;
mod tree;
mod versions;

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;
use jdpi_support::digest::Digest;
use rayon::prelude::*;

pub(super) use self::order::Order;
pub(super) use self::tree::ENTRY_LIMIT;
use self::tree::{Depth, Loaded, Tree, has_extension};
use self::versions::versioned;
use super::names::is_class_name;
use super::{Malformed, Name};

/// Stands for the path of the classes that are part of jdpi.
pub(super) const EMBEDDED: &str = "(bundled with jdpi)";
/// The class files under `jdk-models/`, which the build embeds.
pub static EMBEDDED_CLASSES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/classes.rs"));

/// One place to look for classes and resources. Class names and packages must be valid.
pub(super) struct Source {
    /// For an archive inside another, `app.jar!/BOOT-INF/lib/a.jar`.
    pub(super) path: PathBuf,
    pub(super) is_jdk: bool,
    /// Whether it is a jmod or a runtime image, whose packages the class path cannot add to.
    pub(super) is_module: bool,
    tree: Arc<dyn Tree>,
    /// The folders at which packages start, in the order of search. All but the last are for some releases only.
    roots: Vec<String>,
}

/// Which classes of a source are meant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Scope {
    All,
    Package(Name),
    /// A package and its subpackages.
    Below(Name),
}

impl Source {
    fn new(path: &Path, tree: Arc<dyn Tree>, root: &str) -> Source {
        Source { path: path.to_owned(), is_jdk: false, is_module: false, tree, roots: vec![root.to_owned()] }
    }

    fn module(path: &Path, tree: Arc<dyn Tree>, root: &str) -> Source {
        Source { is_jdk: true, is_module: true, ..Source::new(path, tree, root) }
    }

    fn embedded() -> Source {
        Source::of_classes(EMBEDDED, EMBEDDED_CLASSES.iter().map(|&(class, bytes)| (class, Cow::Borrowed(bytes))))
    }

    pub(super) fn of_classes(
        name: &str,
        classes: impl IntoIterator<Item = (&'static str, Cow<'static, [u8]>)>,
    ) -> Source {
        Source::new(name.as_ref(), Arc::new(Loaded::new(classes)), "")
    }

    /// False only if it has no class of this package.
    pub(super) fn may_have(&self, package: &str) -> bool {
        self.roots.iter().any(|root| self.tree.may_have_files(&folder(root, package)))
    }

    pub(super) fn contains(&self, class: Name) -> bool {
        is_class(&class) && self.file_of(class).is_ok()
    }

    /// With the [digest](Self::digest) of those very bytes, unless they were packed.
    pub(super) fn read(&self, class: Name) -> Result<(Vec<u8>, Option<Digest>), Malformed> {
        let bytes = self.tree.read(&self.file_of(class)?, ENTRY_LIMIT)?;
        let digest = self.tree.digest_of(&bytes);
        Ok((bytes, digest))
    }

    /// It changes whenever the class file does.
    pub(super) fn digest(&self, class: Name) -> Result<Digest, Malformed> {
        self.tree.digest(&self.file_of(class)?)
    }

    /// It changes whenever a class file or a file in `META-INF` does, and not if the source is moved.
    pub(super) fn whole_digest(&self) -> Option<Digest> {
        let of_files = || {
            let paths = self.tree.list("", Depth::All).ok()?.into_iter().sorted();
            let read = paths.filter(|path| path.ends_with(".class") || path.contains("META-INF/")).collect_vec();
            let digests = read.par_iter().map(|path| Some(format!("{} {path}", self.tree.digest(path).ok()?)));
            Some(Digest::of_parts(digests.collect::<Option<Vec<_>>>()?))
        };
        let content = if self.path.is_file() { Digest::of_file(&self.path).ok() } else { of_files() }?;
        Some(Digest::of(format!("{content} {} {} {:?}", self.is_jdk, self.is_module, self.roots)))
    }

    /// Sorted.
    pub(super) fn list(&self, scope: Scope) -> Result<Vec<Name>, Malformed> {
        let (package, depth) = match scope {
            Scope::All => ("", Depth::All),
            Scope::Package(package) => (package.as_str(), Depth::Direct),
            Scope::Below(package) => (package.as_str(), Depth::All),
        };
        let files = self.files(package, depth)?;
        let classes = files.iter().filter_map(|file| file.strip_suffix(".class")).filter(|name| is_class(name));
        Ok(classes.sorted_unstable().dedup().map(Name::from).collect())
    }

    /// Each class file with its path in the tree, whichever release it is for.
    pub(super) fn class_files(&self) -> Result<Vec<(Name, String)>, Malformed> {
        let base = self.roots.last().map_or("", String::as_str);
        let class_in = |path: &str| {
            let name = path.strip_prefix(base)?.strip_suffix(".class")?;
            let name = versioned(name).map_or(name, |(_, name)| name);
            is_class(name).then(|| Name::from(name))
        };
        Ok(self.tree.list(base, Depth::All)?.into_iter().filter_map(|path| Some((class_in(&path)?, path))).collect())
    }

    /// Any file, by its path below the root. `None` if there is none.
    pub(super) fn resource(&self, path: &str, limit: u64) -> Option<Result<Vec<u8>, Malformed>> {
        self.locate(path).map(|path| self.tree.read(&path, limit))
    }

    /// The paths of the files directly in a folder that have one of the extensions, sorted.
    pub(super) fn resources(&self, folder: &str, extensions: &[&str]) -> Result<Vec<String>, Malformed> {
        let files = self.files(folder, Depth::Direct)?.into_iter();
        Ok(files.filter(|file| has_extension(file, extensions)).sorted().dedup().collect())
    }

    /// What to call a resource in a message.
    pub(super) fn name_of(&self, path: &str) -> PathBuf {
        self.name_of_file(self.locate(path).as_deref().unwrap_or(path))
    }

    /// What to call a file in a message, by its path in the tree.
    pub(super) fn name_of_file(&self, path: &str) -> PathBuf {
        if self.path.is_dir() { self.path.join(path) } else { entry::inside(&self.path, path) }
    }

    /// The path in the tree of the class file that counts.
    pub(super) fn file_of(&self, class: Name) -> Result<String, Malformed> {
        self.locate(&format!("{class}.class")).ok_or_else(|| Malformed::new("the file is gone"))
    }

    fn locate(&self, path: &str) -> Option<String> {
        self.roots.iter().map(|root| format!("{root}{path}")).find(|path| self.tree.has_file(path))
    }

    /// Their paths below the root.
    fn files(&self, package: &str, depth: Depth) -> Result<Vec<String>, Malformed> {
        let mut files = Vec::new();
        for root in &self.roots {
            let listed = self.tree.list(&folder(root, package), depth)?;
            files.extend(listed.iter().filter_map(|path| path.strip_prefix(root)).map(str::to_owned));
        }
        Ok(files)
    }
}

fn folder(root: &str, package: &str) -> String {
    [root, package, if package.is_empty() { "" } else { "/" }].concat()
}

/// Whether a file of this name, with `.class` after it, holds a class. A folder for packaging is no package.
fn is_class(name: &str) -> bool {
    let is_packaging = ["META-INF/", "BOOT-INF/", "WEB-INF/"].iter().any(|folder| name.starts_with(folder));
    is_class_name(name) && !is_packaging && !is_declaration(name)
}

/// Whether this file declares a module or a package, and not a class.
fn is_declaration(name: &str) -> bool {
    matches!(name.rsplit('/').next(), Some("module-info" | "package-info"))
}
