//! The constraints of the program's own code.
//!
//! A field is one node, whichever object has it. References are *followed* from place to place only if their declared type
//! is the JDK's, a holder or part of a protocol. One of any other type stands for all objects of that type, which keeps
//! the sets small, and calls on it go by the class hierarchy.

use cranelift_entity::{EntitySet, SecondaryMap};
use itertools::Itertools;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::hierarchy::Hierarchy;
use super::library::{Library, parameter_types};
use super::location::{Location, LocationData, Pointee, Source};
use super::program::{Call, CallData, Definition, Derivation, Operand, Procedure, ProcedureData, Program, Variable};
use super::solver::{Edge, Filter, Node, Slot, Solver};
use super::values::{DefUse, Sources, Step, Value};
use crate::cfa::{Dispatch, Lambda, Statement};
use crate::classpath::{FieldRef, Method, MethodRef, Name, Type, element_type, object_class, package_of};
use crate::conventions::Convention;

/// Whether an `invokedynamic` is that of a record or a switch, which only compares and prints.
pub fn only_reads(site: MethodRef) -> bool {
    package_of(site.class) == "java/lang/runtime"
}

pub(super) struct Constraints<'h, 'c> {
    pub(super) library: &'h Library<'c>,
    pub(super) hierarchy: &'h Hierarchy<'h, 'c>,
    pub(super) solver: Solver<'c>,
    pub(super) program: Program,
    pub(super) methods: FxHashMap<MethodRef, Procedure>,
    pub(super) fields: FxHashMap<FieldRef, Variable>,
    pub(super) entries: EntitySet<Procedure>,
    /// The objects that a library keeps in static fields, by the method that returns them.
    pub(super) globals: FxHashMap<MethodRef, Node>,
    /// The fields that get an object, and those that are written after their own object was made.
    pub(super) written: FxHashSet<FieldRef>,
    rewritten: FxHashSet<FieldRef>,
    pub(super) lambdas: SecondaryMap<Procedure, Option<&'c Lambda>>,
    /// By each type of the inputs that they implement.
    pub(super) lambdas_of: FxHashMap<Name, Vec<Procedure>>,
    locations: FxHashMap<Name, Location>,
    instances: FxHashMap<Name, Node>,
    caught: Node,
}

/// The definitions of the method whose constraints are being added.
struct Scope {
    procedure: Procedure,
    definitions: FxHashMap<Value, Definition>,
}

impl<'h, 'c> Constraints<'h, 'c> {
    pub(super) fn of(library: &'h Library<'c>, hierarchy: &'h Hierarchy<'h, 'c>) -> Constraints<'h, 'c> {
        let mut solver = Solver::new(library.classes);
        let caught = solver.node();
        solver.locate(caught, LocationData::outside());
        let (program, methods, fields, entries, globals, written, rewritten, lambdas, lambdas_of, locations, instances) =
            Default::default();
        let mut all = Constraints {
            library,
            hierarchy,
            solver,
            program,
            methods,
            fields,
            entries,
            globals,
            written,
            rewritten,
            lambdas,
            lambdas_of,
            locations,
            instances,
            caught,
        };
        let inputs = library.classes.input_classes();
        let declared = inputs.iter().filter_map(|&name| library.classes.class(name).ok()).flat_map(|it| &it.methods);
        let declared = declared.filter(|method| !method.flags.is_abstract()).collect_vec();
        declared.iter().for_each(|method| all.declare(method));
        // The constraints of some methods are added while the next ones are read.
        let mut ready = Vec::new();
        for chunk in declared.chunks(512).chain([&[][..]]) {
            let read = || chunk.par_iter().map(|method| (method.reference, library.def_use(method))).collect();
            ready = rayon::join(|| ready.into_iter().for_each(|(method, body)| all.define(method, body)), read).1;
        }
        all
    }

    pub(super) fn solved(mut self) -> Self {
        self.program.calls.keys().collect_vec().into_iter().for_each(|call| self.dispatch(call));
        self.solver.locations.keys().collect_vec().into_iter().for_each(|location| self.expose(location));
        self.let_outside_in(&self.library.classes.input_classes());
        self.propagate();
        // An object that no instruction accounts for, as one that reflection or a library's own code has put there.
        let receivers =
            self.program.calls.iter().filter(|it| self.needs_receiver(it.0)).filter_map(|it| it.1.receiver());
        for node in receivers.unique().filter(|&node| self.solver.is_empty(node)).collect_vec() {
            self.solver.locate(node, LocationData::outside());
        }
        self.propagate();
        self
    }

    fn needs_receiver(&self, call: Call) -> bool {
        let data = &self.program.calls[call];
        !self.library.is_objects(data.method) && (data.reaches_library || data.targets.is_empty())
    }

    fn declare(&mut self, method: &Method) {
        let dispatch = if method.flags.is_static() { Dispatch::Static } else { Dispatch::Special };
        let parameters = parameter_types(dispatch, method.reference).into_iter().map(|ty| self.variable(ty)).collect();
        let result = method.reference.result().and_then(|ty| self.variable(ty));
        let procedure = self.program.procedures.push(ProcedureData::new(method.reference, parameters, result));
        self.methods.insert(method.reference, procedure);
    }

    fn variable(&mut self, ty: Type) -> Option<Variable> {
        match ty {
            _ if self.library.is_data(ty) => None,
            Type::Reference(ty) if !self.follows(ty) => Some(Variable { node: self.instances(ty), ty }),
            Type::Reference(ty) => Some(Variable { node: self.solver.node(), ty }),
            _ => None,
        }
    }

    /// The node of all objects of a type that is not followed. Of the program's own, it has those that a library can call.
    fn instances(&mut self, ty: Name) -> Node {
        if let Some(&node) = self.instances.get(&ty) {
            return node;
        }
        let (node, hierarchy) = (self.solver.node(), self.hierarchy);
        for &class in hierarchy.below(ty).iter().filter(|&&class| hierarchy.is_visible(class)) {
            let data = LocationData { source: Source::Instance, class: Some(class), is_opaque: true };
            let location = *self.locations.entry(class).or_insert_with(|| self.solver.locations.push(data));
            self.solver.add(node, Pointee::of(location));
        }
        self.instances.insert(ty, node);
        if !hierarchy.is_input(ty) {
            let location =
                self.solver.locate(node, LocationData { source: Source::Type, class: Some(ty), is_opaque: true });
            for &above in self.library.classes.supertypes(ty).iter().filter(|&&it| !self.follows(it)).collect_vec() {
                let all = self.instances(above);
                self.solver.add(all, Pointee::of(location));
            }
        }
        node
    }

    /// Whether anything is learnt from what flows into a variable.
    pub(super) fn is_followed(&self, variable: Variable) -> bool {
        self.follows(variable.ty)
    }

    pub(super) fn is_rewritten(&self, field: FieldRef) -> bool {
        self.rewritten.contains(&field)
    }

    fn follows(&self, ty: Name) -> bool {
        !self.hierarchy.is_input(ty) && self.library.has_identity(ty)
    }

    pub(super) fn assign(&mut self, from: Option<Node>, to: Option<Variable>) {
        if let Some((from, to)) = from.zip(to.filter(|&to| self.is_followed(to))) {
            self.solver.connect(from, Edge::Copy(to.node, Filter::of(to.ty)));
        }
    }

    pub(super) fn comes_from_outside(&mut self, variable: Option<Variable>) {
        if let Some(variable) = variable.filter(|&it| self.is_followed(it)) {
            self.solver.locate(variable.node, LocationData::outside());
        }
    }

    fn field(&mut self, field: FieldRef) -> (FieldRef, Option<Variable>) {
        let field = self.library.classes.resolve_field(field).map_or(field, |it| it.reference);
        let variable = self.fields.get(&field).copied().or_else(|| self.variable(field.ty));
        self.fields.extend(variable.map(|variable| (field, variable)));
        (field, variable)
    }

    fn define(&mut self, method: MethodRef, body: Option<DefUse<'c>>) {
        let procedure = self.methods[&method];
        let Some(body) = body else {
            self.program.procedures[procedure].runs_anything = true;
            return self.comes_from_outside(self.program.procedures[procedure].result);
        };
        let mut scope = Scope { procedure, definitions: FxHashMap::default() };
        let parameters = self.program.procedures[procedure].parameters.iter().enumerate();
        let parameters =
            parameters.filter_map(|(at, it)| Some((Value::Parameter(at as u32), (*it)?, Derivation::Parameter(at))));
        let caught = (Value::Caught, Variable { node: self.caught, ty: object_class() }, Derivation::Heap);
        let mut defined = parameters.chain([caught]).collect_vec();
        for (step, at) in body.steps.iter().zip(0..) {
            let (variable, derivation) = match *step.statement {
                Statement::GetField { field, .. } | Statement::GetStatic { field, .. } => {
                    (self.field(field).1, Derivation::Heap)
                }
                Statement::Lambda { .. } => {
                    (step.result.map(|ty| Variable { node: self.solver.node(), ty }), Derivation::New)
                }
                Statement::New { .. } | Statement::NewArray { .. } => (self.result(step), Derivation::New),
                _ => (self.result(step), Derivation::Heap),
            };
            defined.extend(variable.filter(|_| step.result.is_some()).map(|it| (Value::Step(at), it, derivation)));
        }
        for (value, variable, derivation) in defined {
            scope.definitions.insert(value, self.program.definitions.push((variable, derivation)));
        }
        let is_point = |step: &&Step| step.result.is_some() || step.statement.callee().is_some();
        self.program.procedures[procedure].points.reserve_exact(body.steps.iter().filter(is_point).count());
        for (step, at) in body.steps.iter().zip(0..) {
            self.add_step(&scope, step, scope.definitions.get(&Value::Step(at)).copied());
        }
        let returned = self.operand(&scope, &body.returned).map(|it| it.node);
        self.assign(returned, self.program.procedures[procedure].result);
    }

    fn result(&mut self, step: &Step) -> Option<Variable> {
        self.variable(Type::Reference(step.result?))
    }

    fn operand(&mut self, scope: &Scope, sources: &Sources) -> Option<Operand> {
        let definitions: SmallVec<_> =
            sources.iter().filter_map(|value| scope.definitions.get(value).copied()).collect();
        let nodes = definitions.iter().map(|&it| self.program.definitions[it].0.node);
        let node = match nodes.clone().all_equal_value() {
            Ok(only) => only,
            Err(_) if definitions.is_empty() => return None,
            Err(_) => {
                let all = self.solver.node();
                nodes.unique().for_each(|node| self.solver.connect(node, Edge::Copy(all, Filter::All)));
                all
            }
        };
        Some(Operand { node, definitions })
    }

    fn add_step(&mut self, scope: &Scope, step: &Step<'c>, defined: Option<Definition>) {
        let (procedure, result) = (scope.procedure, defined.map(|it| self.program.definitions[it].0));
        let operands = step.operands.iter().map(|sources| self.operand(scope, sources)).collect_vec();
        let node = |position: usize| operands[position].as_ref().map(|it| it.node);
        let (mut call, mut derivation) = (None, None);
        match *step.statement {
            Statement::New { class, .. } | Statement::NewArray { class, .. } => self.allocate(procedure, class, result),
            Statement::CheckCast { .. } => {
                self.assign(node(0), result);
                derivation = Some(Derivation::Cast(operands[0].iter().flat_map(|it| it.definitions.clone()).collect()));
            }
            Statement::ArrayLoad { .. } => {
                if let Some((array, to)) = node(0).zip(result.filter(|&it| self.is_followed(it))) {
                    self.solver.connect(array, Edge::Load(Slot::Elements, to.node, Filter::of(to.ty)));
                }
            }
            Statement::ArrayStore { .. } => node(0)
                .zip(node(2))
                .into_iter()
                .for_each(|(array, value)| self.solver.connect(array, Edge::Store(Slot::Elements, value))),
            Statement::PutField { field, .. } | Statement::PutStatic { field, .. } => {
                let ((field, variable), value) = (self.field(field), node(operands.len() - 1));
                self.assign(value, variable);
                self.written.extend(value.map(|_| field));
                let is_constructor = self.program.procedures[procedure].method.name == "<init>";
                let is_new = |&definition: &Definition| match self.program.definitions[definition].1 {
                    Derivation::Parameter(position) => position == 0 && is_constructor,
                    ref other => matches!(other, Derivation::New),
                };
                if !matches!(operands[..], [Some(ref holder), _] if holder.definitions.iter().all(is_new)) {
                    self.program.procedures[procedure].writes.push(field);
                    self.rewritten.insert(field);
                }
            }
            Statement::Invoke { dispatch, method, .. } => {
                call = Some(self.add_call(procedure, dispatch, method, operands, result));
                derivation = call.map(Derivation::Result);
            }
            Statement::Lambda { ref lambda, .. } => self.add_lambda(procedure, lambda, &operands, result),
            Statement::Dynamic { site, .. } => {
                self.program.procedures[procedure].runs_anything |= !only_reads(site);
                self.comes_from_outside(result);
            }
            _ => {}
        }
        if let Some((defined, derivation)) = defined.zip(derivation) {
            self.program.definitions[defined].1 = derivation;
        }
        if result.is_some() || call.is_some() {
            self.program.procedures[procedure].points.push((step.point, result.map(|it| it.node).into(), call.into()));
        }
    }

    fn allocate(&mut self, procedure: Procedure, class: Name, result: Option<Variable>) {
        let Some(result) = result else { return };
        if self.hierarchy.is_input(class) {
            return self.program.procedures[procedure].instantiates.push(class);
        }
        if !self.is_followed(result) {
            return;
        }
        // An array of arrays may come with its elements.
        let is_opaque = match element_type(class) {
            Some(element) => matches!(element, Type::Reference(element) if element_type(element).is_some()),
            None => !(self.library.classes.in_jdk(class) && self.library.is(Convention::Holder, class)),
        };
        self.solver.locate(result.node, LocationData { source: Source::New(None), class: Some(class), is_opaque });
        self.program.procedures[procedure].allocates.push(result.node);
    }

    fn add_call(
        &mut self,
        caller: Procedure,
        dispatch: Dispatch,
        method: MethodRef,
        arguments: Vec<Option<Operand>>,
        result: Option<Variable>,
    ) -> Call {
        let data = CallData {
            caller,
            dispatch,
            method,
            arguments: arguments.into(),
            result,
            targets: SmallVec::new(),
            reaches_library: false,
            library_receiver: None,
        };
        let call = self.program.calls.push(data);
        self.program.procedures[caller].calls.push(call);
        call
    }

    fn add_lambda(
        &mut self,
        creator: Procedure,
        lambda: &'c Lambda,
        captures: &[Option<Operand>],
        value: Option<Variable>,
    ) {
        let (target, constructs) = (lambda.target, lambda.target.name == "<init>");
        let types = parameter_types(lambda.dispatch, target).into_iter().skip(usize::from(constructs) + captures.len());
        let parameters = [None].into_iter().chain(types.map(|ty| self.variable(ty))).collect_vec();
        let result = if constructs { Some(Type::Reference(target.class)) } else { target.result() };
        let result = result.and_then(|ty| self.variable(ty));
        let data = ProcedureData::new(self.program.procedures[creator].method, parameters.clone(), result);
        let procedure = self.program.procedures.push(ProcedureData { is_lambda: true, ..data });
        self.program.procedures[creator].lambdas.push(procedure);
        self.lambdas[procedure] = Some(lambda);

        let made = constructs.then_some((result, Derivation::New));
        let captured = captures
            .iter()
            .map(|it| (it.as_ref().map(|it| Variable { node: it.node, ty: object_class() }), Derivation::Heap));
        let passed = parameters.into_iter().enumerate().skip(1).map(|(at, it)| (it, Derivation::Parameter(at)));
        let arguments = made.into_iter().chain(captured).chain(passed).map(|(variable, derivation)| {
            let definition = self.program.definitions.push((variable?, derivation));
            Some(Operand { node: variable?.node, definitions: [definition].into_iter().collect() })
        });
        let mut arguments = arguments.collect_vec();
        arguments.resize(parameter_types(lambda.dispatch, target).len(), None);
        if constructs {
            self.allocate(procedure, target.class, result);
        }
        self.add_call(procedure, lambda.dispatch, target, arguments, result.filter(|_| !constructs));

        let Some(value) = value else { return };
        let class = Some(value.ty).filter(|_| lambda.interfaces.len() == 1);
        let location =
            self.solver.locate(value.node, LocationData { source: Source::Lambda(procedure), class, is_opaque: false });
        let types = lambda.interfaces.iter().flat_map(|&ty| self.library.classes.lineage(ty)).unique().collect_vec();
        let is_visible = types.iter().any(|&ty| ty != object_class() && !self.hierarchy.is_input(ty));
        for ty in types.into_iter().filter(|&ty| !self.follows(ty)).collect_vec() {
            self.lambdas_of.entry(ty).or_default().push(procedure);
            let node = self.instances(ty);
            is_visible.then(|| self.solver.add(node, Pointee::of(location)));
        }
    }
}
