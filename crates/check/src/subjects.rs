//! The objects that some calls in doubt are made on. Only code that bears on them is worth stepping into.

use itertools::Itertools;
use jdpi_jvm::cfa::{Cfa, Statement};
use jdpi_jvm::classpath::{MethodRef, Name};
use jdpi_jvm::facts::{Call, Origin, Point};
use rustc_hash::FxHashSet;

use super::finding::CallSite;
use super::heap::{AbstractObject, Class};
use super::program::Program;

pub(super) struct Subjects {
    origins: Vec<Origin>,
    /// The program's own, whose objects have no origins.
    classes: Vec<Name>,
    /// Those, and the program's classes among the objects of the origins.
    all_classes: FxHashSet<Name>,
}

impl Subjects {
    pub(super) fn of(program: &Program, method: MethodRef, cfa: &Cfa, sites: &[CallSite]) -> Subjects {
        let (mut origins, mut classes) = (Vec::new(), Vec::new());
        let statements = cfa.blocks.iter().flat_map(|(block, data)| {
            data.statements.iter().enumerate().map(move |(index, it)| (Point::new(block, index), it))
        });
        for (point, statement) in statements.filter(|(_, it)| sites.iter().any(|site| site.offset == it.offset)) {
            let (callee, facts) = match statement.op {
                Statement::Invoke { method: callee, .. } => (callee, program.facts(method).map(|it| it.at(point))),
                _ => continue,
            };
            let Some(call) = facts.and_then(|it| it.call).map(|call| program.call(call)) else { continue };
            let tracked = program.protocols.receivers(callee).map(|(kind, id)| (kind.protocol, id));
            for (protocol, id) in tracked.chain(program.protocols.method(callee.class, callee)) {
                let (signature, first) =
                    (&program.protocols[protocol].dpi.signature, call.arguments.len() - callee.parameters().len());
                origins
                    .extend(signature.methods[id].parameters.iter().filter_map(|it| call.arguments[first + it.index]));
                let names = program.protocols[protocol].classes.values().map(|it| it.name);
                classes.extend(names.filter(|_| program.is_input(callee.class)));
            }
            origins.extend(call.arguments.first().copied().flatten());
        }
        let (origins, classes) =
            (origins.into_iter().unique().collect_vec(), classes.into_iter().unique().collect_vec());
        let held = origins.iter().flat_map(|&origin| program.own_classes(origin));
        Subjects { all_classes: held.chain(classes.iter().copied()).collect(), origins, classes }
    }

    pub(super) fn overlap(&self, program: &Program, origin: Origin) -> bool {
        self.origins.iter().any(|&own| program.overlap(own, origin))
    }

    pub(super) fn may_include(&self, program: &Program, object: &AbstractObject) -> bool {
        let class = match (object.tracked(), object.class(program.protocols)) {
            (_, Class::Exact(class)) => Some(class),
            (tracked, _) => tracked.map(|it| program.protocols.facts(it.kind).name),
        };
        let is_anywhere =
            object.origins.is_empty() && object.tracked().is_some() && !class.is_some_and(|it| program.is_input(it));
        is_anywhere
            || class.is_some_and(|it| self.all_classes.contains(&it))
            || object.origins.iter().any(|&it| self.overlap(program, it))
    }

    /// Whether a method may take one of them to a state from which there is no way back.
    pub(super) fn may_be_ended(&self, program: &Program, method: MethodRef) -> bool {
        let mut calls = program.facts(method).into_iter().flat_map(|it| it.calls());
        let code = program.classes.resolve_method(method).and_then(|it| program.code(it).ok());
        code.into_iter().flat_map(Cfa::calls).any(|(_, callee)| program.protocols.ends(callee))
            || calls.any(|call| self.origins.iter().any(|&origin| program.may_end(call, origin)))
    }

    /// Whether a call may make one of them, or put one in a field.
    pub(super) fn may_come_from(&self, program: &Program, call: Call) -> bool {
        self.origins.iter().any(|&origin| program.supplies(call, origin))
            || self.classes.iter().any(|&class| program.instantiates(call, class))
    }
}
