//! The code that a call may run.

use itertools::Itertools;
use jdpi_jvm::cfa::{Cfa, Dispatch, Statement};
use jdpi_jvm::classpath::{Method, MethodRef, Name, Relation};

use crate::Resources;

/// A call with more implementations than this is not followed.
const MAX_TARGETS: usize = 100;

/// Empty if the code is not known.
pub(crate) type Targets<'a> = Vec<&'a Method>;

#[derive(Clone, Copy)]
pub(crate) struct Call {
    pub(crate) caller: Name,
    pub(crate) dispatch: Dispatch,
    pub(crate) method: MethodRef,
    /// The receiver's class, if that is known exactly.
    pub(crate) receiver: Option<Name>,
}

impl Call {
    /// A call of just this method.
    pub(crate) fn of(method: &Method) -> Call {
        let dispatch = if method.flags.is_static() { Dispatch::Static } else { Dispatch::Special };
        Call { caller: method.reference.class, dispatch, method: method.reference, receiver: None }
    }

    /// Each with its offset.
    pub(crate) fn all_in(method: &Method, cfa: &Cfa) -> impl Iterator<Item = (u32, Call)> {
        let caller = method.reference.class;
        cfa.statements().filter_map(move |it| match it.op {
            Statement::Invoke { dispatch, method, .. } => {
                Some((it.offset, Call { caller, dispatch, method, receiver: None }))
            }
            _ => None,
        })
    }

    pub(crate) fn has_receiver(self) -> bool {
        self.dispatch != Dispatch::Static
    }

    /// The declared type of an operand. The receiver is the first.
    pub(crate) fn operand(self, at: usize) -> Option<Name> {
        match at.checked_sub(self.has_receiver().into()) {
            Some(at) => crate::kinds::class_of(*self.method.parameters().get(at)?),
            None => Some(self.method.class),
        }
    }
}

impl<'a> Resources<'a> {
    pub(crate) fn targets(&self, call: Call) -> Targets<'a> {
        let classes = self.classes;
        let Some(resolved) = classes.resolve_method(call.method) else { return Vec::new() };
        let only = match (call.dispatch, call.receiver) {
            (Dispatch::Special, _) if call.method.name != "<init>" => classes.select_special(call.caller, call.method),
            (Dispatch::Static | Dispatch::Special, _) => Some(resolved),
            _ if resolved.flags.is_private() || resolved.flags.is_final() => Some(resolved),
            (_, Some(class)) => classes.select(class, resolved),
            _ => return self.targets.get(call.method, || self.implementations(call.method.class, resolved)).clone(),
        };
        only.into_iter().filter(|it| it.has_code()).collect()
    }

    /// The method itself, and its overrides in its own library. A library's method does not depend on the program, so the
    /// JDK's, which a program overrides for all sorts of ends, stands for itself if it has code.
    fn implementations(&self, ty: Name, resolved: &'a Method) -> Targets<'a> {
        let classes = self.classes;
        let below = match () {
            () if classes.in_jdk(resolved.reference.class) && (resolved.has_code() || classes.in_jdk(ty)) => &[],
            () if classes.is_input(ty) => self.inputs_below(ty),
            () => classes.neighbours(ty, Relation::Extends(ty)),
        };
        let overrides = below.iter().filter_map(|&class| classes.select(class, resolved));
        let all = overrides.chain([resolved]).filter(|it| it.has_code()).unique_by(|it| it.reference).collect_vec();
        if all.len() > MAX_TARGETS { Vec::new() } else { all }
    }

    fn inputs_below(&self, ty: Name) -> &[Name] {
        let index = self.subtypes.get_or_init(|| {
            let inputs = self.classes.input_classes().into_iter();
            let pairs = inputs.flat_map(|class| self.classes.lineage(class).map(move |ty| (ty, class)));
            pairs.into_group_map().into_iter().collect()
        });
        index.get(&ty).map_or(&[], Vec::as_slice)
    }
}
