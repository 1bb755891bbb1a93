//! Builds each method's CFA once.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use jdpi_support::digest::Digest;
use jdpi_support::memo::Memo;

use super::build::build;
use super::verify::verify;
use super::{Cfa, Dispatch, Terminator};
use crate::classpath::{ClassPath, Code, Malformed, Method, MethodRef, Name, Part, Printable};

/// Why a method has no CFA.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0} is abstract or native")]
    NoCode(MethodRef),
    #[error("{}: cannot read the code of {method}: {cause}", Printable(file.display()))]
    Malformed { file: PathBuf, method: MethodRef, cause: Malformed },
}

/// The CFAs of the methods on a class path.
pub struct Cfas<'cp> {
    class_path: &'cp ClassPath,
    built: Arc<Memo<MethodRef, Result<Cfa, Error>>>,
    digests: Arc<Memo<(Name, Part), Digest>>,
}

impl<'cp> Cfas<'cp> {
    pub fn new(class_path: &'cp ClassPath) -> Self {
        Cfas { class_path, built: Arc::default(), digests: Arc::default() }
    }

    /// The same CFAs, for a view of the same class path that keeps a journal.
    pub fn through<'view>(&self, view: &'view ClassPath) -> Cfas<'view> {
        Cfas { class_path: view, built: self.built.clone(), digests: self.digests.clone() }
    }

    pub(crate) fn classes(&self) -> &'cp ClassPath {
        self.class_path
    }

    /// Every CFA handed out has passed the verifier.
    pub fn get(&self, method: &Method) -> Result<&Cfa, &Error> {
        self.class_path.read_code(method);
        self.built.get(method.reference, || self.load(method)).as_ref()
    }

    /// It changes whenever that part of a class does, and not with the lines of the source.
    pub fn digest(&self, class: Name, part: Part) -> Digest {
        *self.digests.get((class, part), || match (self.class_path.class(class), part) {
            (Ok(class), Part::Code(position)) => {
                let method = class.methods.get(usize::from(position));
                Digest::of_value(&method.map(|it| (it.reference, it.flags.0, self.get(it).ok())))
            }
            (Ok(class), _) => self.class_path.digest_of_part(class, part),
            (Err(_), _) => Digest::of("absent"),
        })
    }

    /// Whether this is a helper like `void fail()`, which no subclass is likely to override.
    pub fn only_throws(&self, method: MethodRef) -> bool {
        let helper = method.result().is_none().then(|| self.class_path.resolve_method(method)).flatten();
        let cfa = helper.filter(|it| !it.flags.is_public() || it.flags.is_static()).and_then(|it| self.get(it).ok());
        cfa.is_some_and(|cfa| !cfa.blocks.values().any(|block| matches!(block.terminator.op, Terminator::Return(_))))
    }

    /// A callee in code that runs on an object of class `own`. Inherited code calls that class's overrides.
    pub fn as_called_by(&self, own: Name, dispatch: Dispatch, callee: MethodRef) -> MethodRef {
        let is_own = dispatch == Dispatch::Virtual && self.class_path.supertypes(own).contains(&callee.class);
        if is_own { MethodRef { class: own, ..callee } } else { callee }
    }

    fn load(&self, method: &Method) -> Result<Cfa, Error> {
        if !method.has_code() {
            return Err(Error::NoCode(method.reference));
        }
        self.translate(method).map_err(|cause| {
            let file = self.class_path.source_of(method.reference.class).map(Path::to_owned).unwrap_or_default();
            Error::Malformed { file, method: method.reference, cause }
        })
    }

    fn translate(&self, method: &Method) -> Result<Cfa, Malformed> {
        let pool = &self.class_path.class(method.reference.class).map_err(Malformed::new)?.pool;
        let cfa = build(method, &Code::decode(method, pool)?, pool)?;
        verify(&cfa, method)?;
        Ok(cfa)
    }
}
