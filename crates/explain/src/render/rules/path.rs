//! Access paths, by which rules name the objects of a call: `this`, `this$0`, `arg0.owner`.

use std::collections::{BTreeSet, VecDeque};
use std::fmt;

use jdpi_dpi::rule::{Mappings, Object, Signature, Target};
use jdpi_dpi::{Role, Roles};

/// What is reached from the callee or an argument when the call begins.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Path<'a> {
    pub(crate) root: Role,
    pub(crate) fields: Vec<&'a str>,
}

impl<'a> Path<'a> {
    pub(crate) fn is_callee(&self) -> bool {
        self.root == Role::Callee && self.fields.is_empty()
    }

    pub(crate) fn then(&self, field: &'a str) -> Self {
        Self { root: self.root, fields: [&self.fields[..], &[field]].concat() }
    }
}

/// As in the callee's own code, so without `this.`.
impl fmt::Display for Path<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match (self.root, self.fields.join(".").as_str()) {
            (Role::Callee, "") => write!(f, "this"),
            (Role::Callee, fields) => write!(f, "{fields}"),
            (root, "") => write!(f, "{root}"),
            (root, fields) => write!(f, "{root}.{fields}"),
        }
    }
}

/// One call of a group of methods: one of the cases that a condition tells apart.
pub(super) struct Case<'a> {
    pub(super) signature: &'a Signature,
    pub(super) call: &'a Mappings,
    roles: Roles,
    /// For each object, its shortest path from the first slot that reaches it.
    names: Vec<Path<'a>>,
}

impl<'a> Case<'a> {
    pub(super) fn new(signature: &'a Signature, call: &'a Mappings) -> Self {
        let roles = Roles::of(signature, call);
        let mut names: Vec<Option<Path>> = vec![None; call.objects.len()];
        for &(root, target) in roles.slots() {
            let mut queue = VecDeque::from([(Path { root, fields: Vec::new() }, target)]);
            while let Some((path, target)) = queue.pop_front() {
                if let Target::Object(object) = target
                    && names[object].is_none()
                {
                    queue.extend(fields(signature, &call.objects[object]).map(|(field, to)| (path.then(field), to)));
                    names[object] = Some(path);
                }
            }
        }
        let names = names.into_iter().map(|name| name.expect("the slots reach the footprint")).collect();
        Self { signature, call, roles, names }
    }

    /// The path by which rules name an object of the footprint.
    pub(super) fn name(&self, object: usize) -> &Path<'a> {
        &self.names[object]
    }

    /// Paths to every slot and to every field of every object. Their values determine the call.
    pub(super) fn paths(&self) -> BTreeSet<Path<'a>> {
        let slots = self.roles.slots().iter().map(|&(root, _)| Path { root, fields: Vec::new() });
        let objects = self.call.objects.iter().zip(&self.names);
        slots
            .chain(objects.flat_map(|(o, name)| fields(self.signature, o).map(|(field, _)| name.then(field))))
            .collect()
    }

    /// The path's value, unless it goes through something that lacks the next field.
    pub(super) fn value(&self, path: &Path) -> Option<Target> {
        let &(_, root) = self.roles.slots().iter().find(|&&(role, _)| role == path.root)?;
        follow(self.signature, root, &path.fields, |object| &self.call.objects[object])
    }

    pub(super) fn object(&self, path: &Path) -> Option<&'a Object> {
        self.value(path)?.position().map(|object| &self.call.objects[object])
    }
}

pub(super) fn follow<'o>(
    signature: &Signature,
    start: Target,
    path: &[&str],
    object: impl Fn(usize) -> &'o Object,
) -> Option<Target> {
    path.iter().try_fold(start, |at, name| field(signature, object(at.position()?), name))
}

pub(super) fn fields<'a>(signature: &'a Signature, object: &Object) -> impl Iterator<Item = (&'a str, Target)> {
    let names = signature.classes[object.label.class].references.iter().map(String::as_str);
    names.zip(object.references.iter().copied())
}

pub(super) fn field(signature: &Signature, object: &Object, name: &str) -> Option<Target> {
    fields(signature, object).find(|&(field, _)| field == name).map(|(_, target)| target)
}

pub(super) fn predicate(signature: &Signature, object: &Object, name: &str) -> Option<bool> {
    let index = signature.classes[object.label.class].predicates.iter().position(|p| p.name == name)?;
    Some(object.label.holds(index))
}
