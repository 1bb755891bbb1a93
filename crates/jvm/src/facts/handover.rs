//! The constraints of a call into a library, whose code is not part of the program.
//!
//! The call's *home* is its receiver, or else the object that it returns. The home keeps what the call is handed, and the
//! call hands out only views of the home, and what the home keeps.

use itertools::Itertools;

use super::constraints::Constraints;
use super::handed::Touch;
use super::library::{Role, Usage};
use super::location::{LocationData, Source};
use super::program::{Call, Variable};
use super::solver::{Edge, Filter, Node, Slot};
use crate::cfa::Dispatch;
use crate::classpath::{MethodRef, Name, Type, element_type, object_class};
use crate::conventions::Convention;

pub(super) struct Handover<'u> {
    pub(super) method: MethodRef,
    pub(super) usage: &'u Usage,
    pub(super) receiver: Option<Node>,
    /// The others that are not plain data, each with its position.
    pub(super) arguments: Vec<(usize, Node)>,
    pub(super) result: Option<Variable>,
    /// The node of the result's type, if that is not followed.
    typed_result: Option<Node>,
}

impl Handover<'_> {
    pub(super) fn gives_element(&self) -> bool {
        self.method.result() == Some(Type::Reference(object_class()))
    }

    pub(super) fn parameter(&self, position: usize) -> Type {
        let parameters = self.method.parameters();
        (position + parameters.len())
            .checked_sub(self.usage.roles.len())
            .map_or(Type::Reference(self.method.class), |it| parameters[it])
    }

    fn takes(&self, role: Role) -> bool {
        self.arguments.iter().any(|&(at, _)| self.usage.roles[at] == role)
    }

    pub(super) fn takes_code(&self) -> bool {
        self.takes(Role::Typed)
    }
}

impl Constraints<'_, '_> {
    pub(super) fn call_library(&mut self, call: Call) {
        if std::mem::replace(&mut self.program.calls[call].reaches_library, true) {
            return;
        }
        let data = &self.program.calls[call];
        let (method, usage) = (data.method, self.library.usage(data.dispatch, data.method));
        let positions = usize::from(data.dispatch != Dispatch::Static)..data.arguments.len();
        let positions = positions.filter(|&at| usage.roles.get(at).is_some_and(|&role| role != Role::Data));
        let handover = Handover {
            method,
            usage,
            receiver: data.receiver().and(data.handed(0)),
            arguments: positions.filter_map(|at| Some((at, data.argument(at)?))).collect(),
            result: data.result.filter(|&it| self.is_followed(it)),
            typed_result: data
                .result
                .filter(|&it| !self.is_followed(it) && !self.hierarchy.is_input(it.ty))
                .map(|it| it.node),
        };
        self.note_constructor(&handover);
        match (handover.receiver, handover.result) {
            (Some(original), Some(copy)) if method.name == "clone" => self.clone_of(original, copy),
            _ => self.hand_over(&handover),
        }
    }

    fn note_constructor(&mut self, call: &Handover) {
        let Some(node) = call.receiver.filter(|_| call.method.name == "<init>") else { return };
        let only = self.solver.pointees(node).iter().exactly_one().ok();
        if let Some(only) = only
            && let Source::New(constructor @ None) = &mut self.solver.locations[only.location()].source
        {
            *constructor = Some(call.method);
        }
    }

    fn clone_of(&mut self, original: Node, copy: Variable) {
        self.solver.locate(copy.node, LocationData { source: Source::Product, ..LocationData::outside() });
        for slot in [Slot::Elements, Slot::Held] {
            let kept = self.solver.node();
            self.solver.connect(original, Edge::Load(slot, kept, Filter::All));
            self.solver.connect(copy.node, Edge::Store(slot, kept));
        }
    }

    fn hand_over(&mut self, call: &Handover) {
        let is_stage = self.is_stage(call);
        let made = call.result.and_then(|result| match call.receiver {
            _ if element_type(result.ty).is_some() || is_stage => Some(self.made(LocationData::outside())),
            Some(_) => None,
            None => Some(self.products(call, result.ty)),
        });
        let made = made
            .or(call.typed_result.filter(|_| !call.usage.is_holders && !call.gives_element() && self.pass_on(call)));
        let keeper = call.receiver.filter(|_| !is_stage || made.is_none());

        let calls_receiver = call.receiver.is_some() && call.usage.may_call(0) && !call.usage.is_holders;
        if !call.arguments.is_empty() || made.is_some() || calls_receiver {
            let given = self.take_arguments(call, [made, keeper]);
            let pool = self.pool(call, given);
            made.into_iter().for_each(|made| self.fill(call, made, pool));
            keeper.into_iter().for_each(|it| self.solver.connect(it, Edge::Store(Slot::Elements, given)));
            let returned = self.use_arguments(call, pool, given);
            self.take_results(call, returned, given, made);
        }
        if let Some(result) = call.result {
            made.into_iter().for_each(|made| self.solver.connect(made, Edge::Copy(result.node, Filter::of(result.ty))));
            self.hand_back(call, result);
        }
    }

    fn gives_holder(&self, call: &Handover) -> bool {
        matches!(call.method.result(), Some(Type::Reference(ty)) if self.library.is(Convention::Holder, ty))
    }

    /// Whether the result keeps the call's functions, and what they return, to itself: as a stream does, and what it collects.
    fn is_stage(&self, call: &Handover) -> bool {
        let is_stream = || self.library.is(Convention::Stream, call.method.class);
        call.usage.is_holders && call.takes_code() && (self.gives_holder(call) || call.gives_element() && is_stream())
    }

    /// Puts the `pool` in a new object. A collector, or a library's own method, may first sort it into further holders.
    fn fill(&mut self, call: &Handover, made: Node, pool: Node) {
        self.solver.connect(made, Edge::Store(Slot::Elements, pool));
        let is_foreign =
            !self.library.classes.in_jdk(call.method.class) && self.gives_holder(call) && call.takes(Role::Elements);
        if is_foreign || call.gives_element() && self.is_stage(call) {
            let inner = self.made(LocationData::outside());
            for (holder, content) in [(made, inner), (inner, inner), (inner, pool)] {
                self.solver.connect(holder, Edge::Store(Slot::Elements, content));
            }
            let sources = call.arguments.iter().filter(|&&(at, _)| is_foreign && call.usage.touches[at].keeps);
            sources.for_each(|&(_, source)| self.solver.connect(inner, Edge::Store(Slot::Held, source)));
        }
    }

    /// Lets the result be what the receiver and the arguments hold, a view of the receiver, or an argument.
    fn hand_back(&mut self, call: &Handover, result: Variable) {
        let (usage, gives_element, filter) = (call.usage, call.gives_element(), Filter::of(result.ty));
        if let Some(receiver) = call.receiver {
            if gives_element {
                self.solver.connect(receiver, Edge::Load(Slot::Elements, result.node, filter));
            }
            // A tracked object may be among the elements of a holder that it returns.
            if !usage.is_holders && self.gives_holder(call) && self.library.oracle.tracks(call.method.class) {
                self.solver.connect(receiver, Edge::Store(Slot::Elements, receiver));
            }
            let may_be_part = result.ty == object_class() || self.library.is(Convention::Entry, result.ty);
            if !gives_element || may_be_part || !usage.is_holders {
                self.solver.connect(receiver, Edge::View(result.node));
            }
            if call.method.name.ends_with("ntrySet") && self.library.is(Convention::Keyed, call.method.class) {
                self.solver.connect(receiver, Edge::Entries);
            }
        }
        for &(at, argument) in call.arguments.iter().filter(|_| !usage.is_holders) {
            match usage.roles[at] {
                Role::Opaque if call.receiver.is_none() && gives_element => {
                    self.solver.connect(argument, Edge::Load(Slot::Elements, result.node, filter))
                }
                Role::Elements if gives_element => {
                    self.solver.connect(argument, Edge::Load(Slot::Elements, result.node, filter))
                }
                // What is added to a wrapper ends up in the container behind it.
                Role::Elements if usage.touches[at].keeps && self.gives_holder(call) && call.receiver.is_none() => {
                    let added = self.solver.node();
                    self.solver.connect(result.node, Edge::Load(Slot::Elements, added, Filter::All));
                    self.solver.connect(argument, Edge::Store(Slot::Elements, added));
                }
                _ => {}
            }
            if usage.returns.an_argument || gives_element && usage.returns.another {
                self.solver.connect(argument, Edge::Copy(result.node, filter));
            }
        }
        if usage.is_holders && gives_element {
            let defaults = call.arguments.iter().filter(|&&(at, _)| usage.roles[at] == Role::Element);
            defaults.for_each(|&(_, it)| self.solver.connect(it, Edge::Copy(result.node, filter)));
        }
    }

    /// Whether a result of a type that is not followed may be new, and so hold the arguments. It then holds the receiver too,
    /// or what a builder has gathered.
    fn pass_on(&mut self, call: &Handover) -> bool {
        let is_new = !call.usage.returns.classes.is_empty();
        if let Some((receiver, result)) = call.receiver.zip(call.typed_result) {
            if self.library.has_identity(call.method.class) && !self.hierarchy.is_input(call.method.class) {
                self.solver.connect(result, Edge::Store(Slot::Held, receiver));
            } else if is_new {
                let gathered = self.solver.node();
                self.solver.connect(receiver, Edge::Load(Slot::Held, gathered, Filter::All));
                self.solver.connect(result, Edge::Store(Slot::Held, gathered));
            }
        }
        is_new || call.receiver.is_none()
    }

    fn made(&mut self, data: LocationData) -> Node {
        let node = self.solver.node();
        self.solver.locate(node, data);
        node
    }

    /// The objects that a static method returns, other than its arguments.
    fn products(&mut self, call: &Handover, ty: Name) -> Node {
        let (returns, node) = (&call.usage.returns, self.solver.node());
        let is_plain = |class: Name| {
            let is_public =
                self.library.classes.class(class).is_ok_and(|it| it.flags.is_public() && !it.flags.is_final());
            is_public && self.library.classes.in_jdk(class) && self.library.is(Convention::Container, class)
        };
        let product = |class, is_opaque| LocationData { source: Source::Product, class, is_opaque };
        let known = returns.classes.iter().map(|&class| product(Some(class), !is_plain(class)));
        let other = (returns.another && !returns.a_global)
            .then(|| product(None, !call.usage.is_holders || ty == object_class()));
        known.chain(other).collect::<Vec<_>>().into_iter().for_each(|data| _ = self.solver.locate(node, data));
        if returns.a_global {
            let global = self.globals.get(&call.method).copied().unwrap_or_else(|| self.made(product(None, true)));
            self.globals.insert(call.method, global);
            self.solver.connect(global, Edge::Copy(node, Filter::All));
        }
        node
    }

    /// Lets the homes hold what they may call or change later, and gives the node of what they keep as elements.
    fn take_arguments(&mut self, call: &Handover, homes: [Option<Node>; 2]) -> Node {
        let (usage, given) = (call.usage, self.solver.node());
        let is_making = call.method.name == "<init>" || call.receiver.is_none();
        for &(at, argument) in &call.arguments {
            // A tracked object may put itself, or a function that calls it, in a holder that it fills.
            let fills = usage.roles[at] == Role::Elements && !usage.is_holders && usage.may_change(at);
            if let Some(receiver) = call.receiver.filter(|_| fills && self.library.oracle.tracks(call.method.class)) {
                self.solver.connect(argument, Edge::Store(Slot::Elements, receiver));
            }
            let (role, Touch { keeps, collects, .. }) = (usage.roles[at], &usage.touches[at]);
            match role {
                Role::Opaque if usage.is_holders || !self.library.hands_back(call.method.class) => {}
                Role::Opaque | Role::Element => self.solver.connect(argument, Edge::Copy(given, Filter::All)),
                Role::Elements
                    if call.receiver.is_none() || usage.is_holders || self.library.hands_back(call.method.class) =>
                {
                    let is_keyed =
                        matches!(call.parameter(at), Type::Reference(ty) if self.library.is(Convention::Keyed, ty));
                    self.solver.connect(
                        argument,
                        Edge::Load(Slot::Elements, given, if is_keyed { Filter::NoEntries } else { Filter::All }),
                    );
                    if self.may_flatten(call, at) {
                        let nested = self.solver.node();
                        self.solver.connect(argument, Edge::Load(Slot::Elements, nested, Filter::All));
                        self.solver.connect(nested, Edge::Load(Slot::Elements, given, Filter::All));
                    }
                }
                _ if *keeps || *collects => self.solver.connect(argument, Edge::Copy(given, Filter::Exact)),
                _ => {}
            }
            let holders = match () {
                () if usage.is_holders && (role != Role::Typed || Convention::Comparator.lists(call.parameter(at))) => {
                    &[]
                }
                () if usage.is_holders && call.method.name != "<init>" => &homes[..1],
                () if usage.is_holders => &homes[..],
                () if *keeps || *collects => &homes[..],
                // A new object may register itself with an argument, which links the two just as well.
                () if is_making && role == Role::Typed && usage.may_change(at) => &homes[..],
                () => &[],
            };
            // A library's own objects in its collections are parts of a model, and not wrapped.
            let mut held = argument;
            if !usage.is_holders && !keeps && !holders.is_empty() {
                held = self.solver.node();
                self.solver.connect(argument, Edge::Copy(held, Filter::Followed));
            }
            holders.iter().flatten().for_each(|&home| self.solver.connect(home, Edge::Store(Slot::Held, held)));
        }
        given
    }

    /// Whether a static method may join the holders that it gets in an array or, unless it is the JDK's, in a holder.
    fn may_flatten(&self, call: &Handover, position: usize) -> bool {
        let Type::Reference(ty) = call.parameter(position) else { return false };
        let is_nested = match element_type(ty) {
            Some(element) => matches!(element, Type::Reference(it) if self.library.is(Convention::Holder, it)),
            None => !self.library.classes.in_jdk(call.method.class),
        };
        is_nested && call.receiver.is_none() && self.gives_holder(call)
    }

    /// All the elements that the call has at hand.
    fn pool(&mut self, call: &Handover, given: Node) -> Node {
        let Some(receiver) = call
            .receiver
            .filter(|_| call.usage.is_holders || call.takes_code() || self.library.hands_back(call.method.class))
        else {
            return given;
        };
        let pool = self.solver.node();
        self.solver.connect(given, Edge::Copy(pool, Filter::All));
        let filter =
            if self.library.is(Convention::Keyed, call.method.class) { Filter::NoEntries } else { Filter::All };
        self.solver.connect(receiver, Edge::Load(Slot::Elements, pool, filter));
        pool
    }
}
