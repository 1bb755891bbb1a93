//! The roles that objects play in a call (paper, section 4.2).

use std::fmt;

use crate::rule::{EntryKind, Mappings, MethodSignature, Signature, Target};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Callee,
    /// The declared parameter at this position.
    Arg(usize),
    /// An object that the callee or an argument reaches.
    Scope(usize),
    /// An object that the call creates.
    New(usize),
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Role::Callee => write!(f, "callee"),
            Role::Arg(i) => write!(f, "arg{i}"),
            Role::Scope(i) => write!(f, "scope{i}"),
            Role::New(i) => write!(f, "new{i}"),
        }
    }
}

/// Who plays what in one call.
///
/// Unlike in the paper, one object may be the callee and several arguments at once. It then goes by
/// the first of its roles.
pub struct Roles {
    /// The callee, if any, and then the tracked arguments.
    slots: Vec<(Role, Target)>,
    footprint: Vec<Role>,
}

impl Roles {
    pub fn of(signature: &Signature, call: &Mappings) -> Self {
        Self::new(&signature.methods[call.methods[0]], call.objects.len(), &call.arguments)
    }

    pub(crate) fn new(method: &MethodSignature, footprint: usize, arguments: &[Target]) -> Self {
        let callee = matches!(method.kind, EntryKind::Instance(_)).then_some((Role::Callee, Target::Object(0)));
        let arguments = method.parameters.iter().zip(arguments).map(|(p, &target)| (Role::Arg(p.index), target));
        let slots: Vec<_> = callee.into_iter().chain(arguments).collect();
        let mut scopes = 0;
        let role = |object| match slots.iter().find(|&&(_, target)| target == Target::Object(object)) {
            Some(&(role, _)) => role,
            None => {
                scopes += 1;
                Role::Scope(scopes - 1)
            }
        };
        let footprint = (0..footprint).map(role).collect();
        Self { slots, footprint }
    }

    /// The first role of the object at this position of a source or a destination.
    pub fn role(&self, object: usize) -> Role {
        self.footprint.get(object).copied().unwrap_or_else(|| Role::New(object - self.footprint.len()))
    }

    /// What the client chose: the callee, if any, and then the tracked arguments.
    pub fn slots(&self) -> &[(Role, Target)] {
        &self.slots
    }

    pub fn arguments(&self) -> impl Iterator<Item = (Role, Target)> {
        self.slots.iter().copied().filter(|&(role, _)| role != Role::Callee)
    }

    /// The tracked objects among the slots. The footprint is all that they reach.
    pub(crate) fn roots(&self) -> impl Iterator<Item = usize> {
        self.slots.iter().filter_map(|&(_, target)| target.position())
    }
}
