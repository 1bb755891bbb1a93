//! Finds the source file and the line of a call. A file that cannot be read counts as not found.

use std::fs;
use std::path::{self, MAIN_SEPARATOR, Path, PathBuf};
use std::rc::Rc;

use jdpi_jvm::classpath::{ClassPath, Name, package_of};
use jdpi_support::text::decode;
use rustc_hash::FxHashMap;

use super::excerpt::Excerpt;
use super::layout::source_roots;
use super::line_hash::line_hashes;
use crate::CallSite;

const MAX_BYTES: u64 = 16 << 20;

pub(super) struct Location {
    pub(super) site: CallSite,
    /// With `/` between its parts.
    pub(super) path: String,
    pub(super) base: Base,
    pub(super) line: Option<u32>,
    pub(super) excerpt: Option<Excerpt>,
    /// Known if the line and its file are.
    pub(super) line_hash: Option<String>,
}

/// What a path starts from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Base {
    Root,
    /// The file is outside the root.
    Absolute,
    /// The file was not found, so the path is its package and its name.
    Package,
}

struct SourceFile {
    path: String,
    base: Base,
    lines: Vec<String>,
    line_hashes: Vec<String>,
}

pub struct Sources<'a> {
    classes: &'a ClassPath,
    root: &'a Path,
    given: &'a [PathBuf],
    /// The folders to search for the classes of each input.
    roots: FxHashMap<&'a Path, Vec<PathBuf>>,
    files: FxHashMap<(Option<&'a Path>, String), Rc<SourceFile>>,
}

impl<'a> Sources<'a> {
    /// `root` is canonical. The `given` folders are searched before those that the inputs suggest.
    pub fn new(classes: &'a ClassPath, root: &'a Path, given: &'a [PathBuf]) -> Self {
        Sources { classes, root, given, roots: FxHashMap::default(), files: FxHashMap::default() }
    }

    pub(super) fn locate(&mut self, site: CallSite) -> Location {
        let file = self.file_of(site.method.class);
        let class = self.classes.class(site.method.class).ok();
        let line = site.line.and_then(|line| class?.source_line(line)).filter(|&line| line > 0);
        let text = line.and_then(|line| file.lines.get(line as usize - 1));
        // A line past the end is inlined code whose source map is lost, or the file is out of date.
        let line = line.filter(|_| text.is_some() || file.base == Base::Package);
        let excerpt = text.and_then(|text| Excerpt::new(text, site.callee));
        let line_hash = line.and_then(|line| file.line_hashes.get(line as usize - 1)).cloned();
        Location { site, path: file.path.clone(), base: file.base, line, excerpt, line_hash }
    }

    /// The given folders that have the source of no input class.
    pub fn unmatched(&self) -> impl Iterator<Item = &Path> {
        let inputs = self.classes.input_classes();
        let has_source =
            move |root| inputs.iter().any(|&it| find(&[root], package_of(it), &self.path_of(it)).is_some());
        self.given.iter().filter(move |&root| !has_source(root)).map(PathBuf::as_path)
    }

    fn file_of(&mut self, class: Name) -> Rc<SourceFile> {
        let (input, package) = (self.classes.source_of(class), package_of(class));
        let key = (input, self.path_of(class));
        if let Some(file) = self.files.get(&key) {
            return file.clone();
        }
        let found = self.search(input, package, &key.1);
        let absent =
            || SourceFile { path: key.1.clone(), base: Base::Package, lines: Vec::new(), line_hashes: Vec::new() };
        let file = found.unwrap_or_else(absent);
        self.files.entry(key).or_insert(Rc::new(file)).clone()
    }

    /// The package and the name of a class's source file.
    fn path_of(&self, class: Name) -> String {
        format!("{}/{}", package_of(class), self.file_name(class)).trim_start_matches('/').to_owned()
    }

    /// A class file can claim any name, so only its last part counts. Without one, Java's convention does.
    fn file_name(&self, class: Name) -> String {
        let claimed = self.classes.class(class).ok().and_then(|class| class.source_file);
        let last = claimed.and_then(|name| name.as_str().rsplit(['/', '\\', ':']).next());
        last.filter(|name| Path::new(name).extension().is_some()).map(str::to_owned).unwrap_or_else(|| {
            let outermost = self.classes.around_class(class).last().map_or(class, |outer| outer.class.name);
            format!("{}.java", outermost.rsplit('/').next().unwrap_or_default())
        })
    }

    fn search(&mut self, input: Option<&'a Path>, package: &str, path: &str) -> Option<SourceFile> {
        // For an archive inside another, the nearest that exists is the outer one's folder.
        let existing = |input: &Path| path::absolute(input).ok()?.ancestors().find_map(|it| it.canonicalize().ok());
        let suggest = |input: &Path| existing(input).map(|input| source_roots(&input)).unwrap_or_default();
        let suggested = input.map(|input| &*self.roots.entry(input).or_insert_with(|| suggest(input)));
        let roots: Vec<&PathBuf> = self.given.iter().chain(suggested.into_iter().flatten()).collect();
        let (file, text) = find(&roots, package, path)?;
        let (path, base) = file.strip_prefix(self.root).map_or((&*file, Base::Absolute), |path| (path, Base::Root));
        let (lines, line_hashes) = (text.lines().map(str::to_owned).collect(), line_hashes(&text));
        Some(SourceFile { path: path.to_string_lossy().replace(MAIN_SEPARATOR, "/"), base, lines, line_hashes })
    }
}

/// A file and its text. It may leave out the outer folders of its package, as is usual in Kotlin, if it
/// declares the package.
fn find(roots: &[&PathBuf], package: &str, path: &str) -> Option<(PathBuf, String)> {
    let mut starts = [0].into_iter().chain(path.match_indices('/').map(|(at, _)| at + 1));
    starts.find_map(|start| {
        roots.iter().find_map(|root| {
            let file = root.join(&path[start..]);
            let text = read(&file).filter(|_| file.starts_with(root))?;
            (start == 0 || declares(&text, package)).then_some((root.canonicalize().ok()?.join(&path[start..]), text))
        })
    })
}

/// Each line end becomes `\n`. What is not Unicode is read as Latin-1, which keeps at least the lines and the
/// ASCII in them.
fn read(path: &Path) -> Option<String> {
    fs::metadata(path).ok().filter(|file| file.is_file() && file.len() <= MAX_BYTES)?;
    let bytes = fs::read(path).ok()?;
    let text = decode(&bytes).unwrap_or_else(|_| bytes.iter().copied().map(char::from).collect());
    Some(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// Scala may declare a package in several clauses.
fn declares(text: &str, package: &str) -> bool {
    let clauses = text.lines().filter_map(|line| line.trim().strip_prefix("package ")?.trim().split([';', ' ']).next());
    clauses.flat_map(|clause| clause.split('.')).eq(package.split('/'))
}
