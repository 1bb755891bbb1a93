//! The constraints of the functions that a library's method is handed, and of the containers that it fills.

use super::constraints::Constraints;
use super::handover::Handover;
use super::library::Role;
use super::solver::{Edge, Filter, Node, Slot};
use crate::classpath::{Type, element_type};
use crate::conventions::Convention;

impl Constraints<'_, '_> {
    /// Runs the functions among the arguments on the `pool`, and lets the call fill the containers among them. Gives the
    /// node of what the functions return.
    pub(super) fn use_arguments(&mut self, call: &Handover, pool: Node, given: Node) -> Node {
        let (usage, returned) = (call.usage, self.solver.node());
        let receiver = call.receiver.filter(|_| !usage.is_holders).map(|node| (0, node));
        let is_native = self.library.classes.resolve_method(call.method).is_some_and(|it| it.flags.is_native());
        let offered = self.solver.node();
        self.solver.connect(pool, Edge::Copy(offered, Filter::All));
        receiver.into_iter().for_each(|(_, it)| self.solver.connect(it, Edge::View(offered)));
        for (at, argument) in call.arguments.iter().copied().chain(receiver) {
            let touch = &usage.touches[at];
            if touch.calls || (touch.keeps || touch.collects) && usage.roles[at] == Role::Typed {
                let functions = if usage.is_holders { self.open_up(argument) } else { argument };
                if Convention::Collector.lists(call.parameter(at)) {
                    self.collect(functions, pool, returned);
                }
                self.solver.connect(functions, Edge::Store(Slot::Arguments, offered));
                self.solver.connect(functions, Edge::Load(Slot::Results, returned, Filter::All));
            }
            let is_container = usage.roles[at] == Role::Elements && receiver != Some((at, argument));
            // Only native code, such as `arraycopy`, takes an `Object` for an array.
            if is_native && usage.roles[at] == Role::Opaque && call.method.result().is_none() {
                self.solver.connect(argument, Edge::Load(Slot::Elements, given, Filter::All));
                self.solver.connect(argument, Edge::Store(Slot::Elements, given));
            } else if is_container && (!touch.own.is_empty() || self.may_fill_array(call, at)) {
                self.solver.connect(argument, Edge::Store(Slot::Elements, pool));
            }
        }
        returned
    }

    /// A function with all that it is composed of.
    fn open_up(&mut self, function: Node) -> Node {
        let all = self.solver.node();
        self.solver.connect(function, Edge::Copy(all, Filter::All));
        self.solver.connect(all, Edge::Load(Slot::Held, all, Filter::All));
        all
    }

    /// The containers among a collector's parts get the `pool`, and count as `returned`.
    fn collect(&mut self, parts: Node, pool: Node, returned: Node) {
        let containers = self.solver.node();
        self.solver.connect(parts, Edge::Copy(containers, Filter::Containers));
        self.solver.connect(containers, Edge::Store(Slot::Elements, pool));
        self.solver.connect(containers, Edge::Copy(returned, Filter::All));
    }

    /// What the call's functions have `returned` becomes an element, and so does what is in it, unless a container keeps it whole.
    pub(super) fn take_results(&mut self, call: &Handover, returned: Node, given: Node, made: Option<Node>) {
        self.solver.connect(returned, Edge::Copy(given, Filter::All));
        if !call.takes_code() {
            return;
        }
        if !self.library.is(Convention::Container, call.method.class) {
            self.solver.connect(returned, Edge::Load(Slot::Elements, given, Filter::All));
        }
        if let Some(result) = call.result.filter(|_| call.gives_element()) {
            self.solver.connect(returned, Edge::Copy(result.node, Filter::of(result.ty)));
        }
        // A collector holds the containers that it is supplied with.
        if call.method.result().is_some_and(|ty| Convention::Collector.lists(ty))
            && call.method.parameters().into_iter().any(|ty| Convention::Supplier.lists(ty))
        {
            made.into_iter().for_each(|made| self.solver.connect(made, Edge::Store(Slot::Held, returned)));
        }
    }

    /// An array of variable arguments is only read.
    fn may_fill_array(&self, call: &Handover, position: usize) -> bool {
        let is_variable = self.library.classes.resolve_method(call.method).is_some_and(|it| it.flags.is_varargs());
        matches!(call.parameter(position), Type::Reference(ty) if element_type(ty).is_some())
            && !(is_variable && position + 1 == call.usage.roles.len())
    }
}
