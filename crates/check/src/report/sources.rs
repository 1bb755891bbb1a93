//! Finds the source file and the line of a call. A file that cannot be read counts as not found.

use std::fs;
use std::path::{self, MAIN_SEPARATOR, Path, PathBuf};
use std::rc::Rc;

use jdpi_jvm::cfa::Cfas;
use jdpi_jvm::classpath::{ClassPath, MethodRef, Name, package_of};
use jdpi_support::text::decode;
use rustc_hash::FxHashMap;

use super::code::Code;
use super::excerpt::{Excerpt, Shown};
use super::layout::source_roots;
use super::line_hash::line_hashes;
use super::operands::Operands;
use crate::CallSite;

const MAX_BYTES: u64 = 16 << 20;

pub(super) struct Location {
    pub(super) site: CallSite,
    pub(super) file: Rc<SourceFile>,
    pub(super) line: Option<u32>,
    pub(super) excerpt: Option<Excerpt>,
    pub(super) operands: Operands,
}

impl Location {
    /// Whether it is a call, and not a `return`, a `throw` or a store.
    pub(super) fn is_call(&self) -> bool {
        !self.site.callee.name.is_empty()
    }

    /// Known if the line and its file are.
    pub(super) fn line_hash(&self) -> Option<&String> {
        self.file.line_hashes.get(self.line? as usize - 1)
    }

    /// In characters, from 1.
    pub(super) fn column(&self) -> Option<usize> {
        self.excerpt.as_ref().map(|it| it.text[..it.span.start].chars().count() + 1)
    }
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

pub(super) struct SourceFile {
    /// With `/` between its parts.
    pub(super) path: String,
    pub(super) base: Base,
    pub(super) lines: Vec<String>,
    pub(super) line_end: &'static str,
    line_hashes: Vec<String>,
}

impl SourceFile {
    fn new(path: String, base: Base, text: &str) -> SourceFile {
        let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let line_hashes = if base == Base::Package { Vec::new() } else { line_hashes(&text) };
        SourceFile { path, base, lines: text.lines().map(str::to_owned).collect(), line_end, line_hashes }
    }
}

pub struct Sources<'a> {
    pub(super) classes: &'a ClassPath,
    cfas: &'a Cfas<'a>,
    root: &'a Path,
    given: &'a [PathBuf],
    /// The folders to search for the classes of each input.
    roots: FxHashMap<&'a Path, Vec<PathBuf>>,
    files: FxHashMap<(Option<&'a Path>, String), Rc<SourceFile>>,
    methods: FxHashMap<MethodRef, Option<Rc<Code<'a>>>>,
}

impl<'a> Sources<'a> {
    /// `root` is canonical. The `given` folders are searched before those that the inputs suggest.
    pub fn new(classes: &'a ClassPath, cfas: &'a Cfas<'a>, root: &'a Path, given: &'a [PathBuf]) -> Self {
        let (roots, files, methods) = Default::default();
        Sources { classes, cfas, root, given, roots, files, methods }
    }

    pub(super) fn locate(&mut self, site: CallSite) -> Location {
        let (file, code) = (self.file_of(site.method.class), self.code(site.method));
        let class = self.classes.class(site.method.class).ok();
        let line = site.line.and_then(|line| class?.source_line(line)).filter(|&line| line > 0);
        let text = line.and_then(|line| file.lines.get(line as usize - 1));
        // A line past the end is inlined code whose source map is lost, or the file is out of date.
        let line = line.filter(|_| text.is_some() || file.base == Base::Package);
        let mut operands = code.and_then(|code| Some(Operands::of(&code, code.call(site)?))).unwrap_or_default();
        let excerpt = text.and_then(|text| Excerpt::new(text, site.callee, &operands));
        let is_static = self.classes.resolve_method(site.callee).is_some_and(|it| it.flags.is_static());
        if let Some(excerpt) = excerpt.as_ref().filter(|_| !is_static) {
            // What a loop runs over is the name of no other call's receiver.
            let written = excerpt.receiver().filter(|_| operands.is_hidden == (excerpt.shows == Shown::Iterated));
            operands.receiver = operands.receiver.or(written.map(str::to_owned));
        }
        Location { site, file, line, excerpt, operands }
    }

    pub(super) fn code(&mut self, method: MethodRef) -> Option<Rc<Code<'a>>> {
        let (classes, cfas) = (self.classes, self.cfas);
        let read = || {
            let method = classes.class(method.class).ok()?.method(method.name, method.descriptor)?;
            Some(Rc::new(Code::new(method, cfas.get(method).ok()?, classes.locals(method))))
        };
        self.methods.entry(method).or_insert_with(read).clone()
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
        let file = found.unwrap_or_else(|| SourceFile::new(key.1.clone(), Base::Package, ""));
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
        Some(SourceFile::new(path.to_string_lossy().replace(MAIN_SEPARATOR, "/"), base, &text))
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

/// What is not Unicode is read as Latin-1, which keeps at least the lines and the ASCII in them.
fn read(path: &Path) -> Option<String> {
    fs::metadata(path).ok().filter(|file| file.is_file() && file.len() <= MAX_BYTES)?;
    let bytes = fs::read(path).ok()?;
    Some(decode(&bytes).unwrap_or_else(|_| bytes.iter().copied().map(char::from).collect()))
}

/// Scala may declare a package in several clauses.
fn declares(text: &str, package: &str) -> bool {
    let clauses = text
        .split(['\n', '\r'])
        .filter_map(|line| line.trim().strip_prefix("package ")?.trim().split([';', ' ']).next());
    clauses.flat_map(|clause| clause.split('.')).eq(package.split('/'))
}
