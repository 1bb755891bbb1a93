//! What code that is not run may do to the subject's fields.
//!
//! Only code that knows the subject's class, or one of the library's types above it, is searched. The rest gets at the
//! subject through a general interface, which counts at the call that hands it over.

use std::collections::VecDeque;
use std::rc::Rc;

use indexmap::IndexMap;
use itertools::Itertools;
use jdpi_jvm::cfa::{Cfa, Cfas, Constant, Dispatch, Kind, Statement};
use jdpi_jvm::classpath::{ClassPath, FieldRef, Method, MethodRef, Name, Type, element_type, object_class, package_of};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::kinds::is_exception;
use crate::natives::{Native, Operation, is_box, model_of, operation};
use crate::outside::OtherWrite;
use crate::range::Range;
use crate::value::Content;

/// How code can get at the subject.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Way {
    Helpers,
    /// It has the subject as this type.
    As(Name),
    /// It has an object of this class that holds the subject.
    Holder(Name),
    Call(MethodRef),
}

#[derive(Default)]
pub(crate) struct Effects {
    pub(crate) writes: IndexMap<FieldRef, Write, FxBuildHasher>,
    /// The fields whose box may get a value, and nothing else.
    pub(crate) boxed: Vec<(FieldRef, Content)>,
    /// The fields that get a new array, and nothing else.
    pub(crate) renewed: Vec<FieldRef>,
    /// The fields that are read where their object may be changed or passed on.
    pub(crate) uses: Vec<FieldRef>,
    /// Whether a method that reads a field which can change also makes an exception, or has a condition checked.
    pub(crate) has_guard: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Write {
    pub(crate) content: Content,
    /// How many calls lead to the nearest store.
    pub(crate) distance: usize,
}

pub(crate) struct EffectTable<'a> {
    classes: &'a ClassPath,
    cfas: &'a Cfas<'a>,
    class: Name,
    /// The types by which code knows that it may have the subject.
    types: Vec<Name>,
    acquainted: FxHashMap<Name, bool>,
    local: FxHashMap<MethodRef, Rc<Local<'a>>>,
    whole: FxHashMap<Way, Rc<Effects>>,
}

/// A method's own effects, its callees, and the methods of the objects that it makes.
type Local<'a> = (Effects, Vec<&'a Method>, Vec<&'a Method>);

/// The distance of code that runs only if someone calls an object which was made on the way.
pub(crate) const LATER: usize = 1000;

impl Effects {
    pub(crate) fn as_writes_by(&self, writer: Name) -> impl Iterator<Item = OtherWrite> {
        let renewed = self.renewed.iter().map(|&field| (field, Some(Content::any(field.ty, 0))));
        let used = self.uses.iter().chain(self.boxed.iter().map(|it| &it.0)).map(|&field| (field, None));
        let all = self.writes.iter().map(|(&field, write)| (field, Some(write.content))).chain(renewed).chain(used);
        all.map(move |(field, content)| OtherWrite { field, content, writer })
    }

    pub(crate) fn may_change(&self) -> bool {
        !(self.writes.is_empty() && self.renewed.is_empty() && self.boxed.is_empty() && self.uses.is_empty())
    }

    pub(crate) fn write(&mut self, field: FieldRef, content: Content, distance: usize) {
        let known = self.writes.entry(field).or_insert(Write { content, distance });
        known.content = match (known.content, content) {
            (Content::Number(a), Content::Number(b)) => Content::Number(a.join(b)),
            (a, b) if a == b => a,
            _ => Content::any(field.ty, 0),
        };
    }
}

impl<'a> EffectTable<'a> {
    pub(crate) fn new(classes: &'a ClassPath, cfas: &'a Cfas<'a>, class: Name) -> Self {
        let is_telling =
            |&ty: &Name| ty != object_class() && (!classes.in_jdk(ty) || package_of(ty) == package_of(class));
        let is_class = |&ty: &Name| !classes.in_jdk(ty) || classes.class(ty).is_ok_and(|it| !it.flags.is_interface());
        let types = classes.lineage(class).filter(is_telling).filter(is_class).collect();
        let (acquainted, local, whole) = Default::default();
        EffectTable { classes, cfas, class, types, acquainted, local, whole }
    }

    pub(crate) fn of(&mut self, way: Way) -> Rc<Effects> {
        if let Some(known) = self.whole.get(&way) {
            return known.clone();
        }
        let roots = match way {
            Way::Helpers => Vec::new(),
            Way::As(ty) => self.methods_as(ty),
            Way::Holder(class) => self.methods_of(class),
            Way::Call(method) => self.classes.resolve_method(method).into_iter().collect(),
        };
        let mut seen: FxHashSet<MethodRef> = roots.iter().map(|it| it.reference).collect();
        let (mut all, mut pending) = (Effects::default(), VecDeque::from_iter(roots.into_iter().map(|it| (it, 0))));
        let mut later = Vec::new();
        while let Some((method, distance)) = pending.pop_front().or_else(|| {
            std::iter::from_fn(|| later.pop()).find(|it: &&Method| seen.insert(it.reference)).map(|it| (it, LATER))
        }) {
            let (own, callees, offered) = &*self.local(method);
            later.extend(offered);
            own.writes.iter().for_each(|(&field, write)| all.write(field, write.content, distance));
            all.renewed.extend(own.renewed.iter().filter(|it| !all.renewed.contains(it)).collect_vec());
            all.boxed.extend(own.boxed.iter().filter(|it| !all.boxed.contains(it)).collect_vec());
            all.uses.extend(&own.uses);
            all.has_guard |= own.has_guard;
            pending.extend(callees.iter().filter(|it| seen.insert(it.reference)).map(|&it| (it, distance + 1)));
        }
        all.uses = all.uses.into_iter().unique().collect();
        self.whole.entry(way).or_insert(Rc::new(all)).clone()
    }

    /// What the method's own instructions do.
    pub(crate) fn direct(&mut self, method: &'a Method) -> Vec<OtherWrite> {
        self.local(method).0.as_writes_by(method.reference.class).collect()
    }

    pub(crate) fn has_own_guard(&mut self, method: &'a Method) -> bool {
        self.local(method).0.has_guard
    }

    fn methods_as(&self, ty: Name) -> Vec<&'a Method> {
        let types =
            self.classes.lineage(ty).filter(|&it| it != object_class()).filter_map(|it| self.classes.class(it).ok());
        let is_own = self.types.contains(&ty);
        let declared =
            types.flat_map(|it| &it.methods).filter(|it| !it.flags.is_static() && it.reference.name != "<init>");
        let open =
            declared.filter(|it| it.flags.is_public() || is_own && !it.flags.is_private() && !it.flags.is_protected());
        open.filter_map(|it| self.classes.select(self.class, it)).collect()
    }

    fn methods_of(&self, class: Name) -> Vec<&'a Method> {
        let types = self.classes.lineage(class).filter(|&it| it == class || !self.classes.in_jdk(it));
        let methods = types.filter_map(|it| self.classes.class(it).ok()).flat_map(|it| &it.methods);
        methods.filter(|it| !it.flags.is_static() && !it.flags.is_private() && it.reference.name != "<init>").collect()
    }

    fn is_own(&self, ty: Name) -> bool {
        ty != object_class() && self.classes.is_subtype(self.class, ty) == Some(true)
    }

    pub(crate) fn is_acquainted(&mut self, class: Name) -> bool {
        let (classes, types) = (self.classes, &self.types);
        let names = || classes.class(class).is_ok_and(|it| types.iter().any(|&ty| classes.names(it, ty)));
        let may_know = || classes.in_jdk(class) == classes.in_jdk(self.class);
        *self.acquainted.entry(class).or_insert_with(|| {
            classes.is_subtype(self.class, class) == Some(true) && class != object_class() || may_know() && names()
        })
    }

    fn local(&mut self, method: &'a Method) -> Rc<Local<'a>> {
        if let Some(known) = self.local.get(&method.reference) {
            return known.clone();
        }
        let found = self.cfas.get(method).map(|cfa| self.scan(method, cfa)).unwrap_or_default();
        self.local.entry(method.reference).or_insert(Rc::new(found)).clone()
    }

    fn scan(&mut self, method: &'a Method, cfa: &Cfa) -> Local<'a> {
        let (classes, mut effects, mut callees) = (self.classes, Effects::default(), Vec::new());
        let (mut reads_state, mut may_refuse, mut offered) = (false, false, Vec::new());
        let mut in_boxes = Vec::new();
        let is_inside = self.is_own(method.reference.class);
        for block in cfa.blocks.values() {
            let (mut constant, mut array) = (None, None);
            for statement in block.statements.iter().map(|it| &it.op) {
                let (previous, fresh) = (constant.take(), array.take());
                match *statement {
                    Statement::Constant { to, ref value } => constant = content_of(value).map(|it| (to, it)),
                    Statement::NewArray { to, .. } => array = Some(to),
                    Statement::Invoke { to, method, .. } if matches!(model_of(method), Some(Native::Grow)) => {
                        array = to
                    }
                    Statement::Invoke { method, ref arguments, .. }
                        if is_box(method.class) && method.name != "<init>" =>
                    {
                        let constant = previous.filter(|it| Some(&it.0) == arguments.last()).map(|it| it.1);
                        match operation(method) {
                            Some(Operation::Read) => {}
                            Some(Operation::Write | Operation::Swap | Operation::CompareAndSet { .. }) => {
                                in_boxes.push((method.class, constant))
                            }
                            _ => in_boxes.push((method.class, None)),
                        }
                    }
                    Statement::CheckCast { .. } => array = fresh,
                    Statement::GetField { field, .. } | Statement::PutField { field, .. } => {
                        let may_be_own =
                            self.is_own(field.class) || classes.is_subtype(field.class, self.class) == Some(true);
                        let Some(field) = may_be_own.then(|| classes.resolve_field(field)).flatten() else { continue };
                        if matches!(*statement, Statement::PutField { value, .. } if fresh == Some(value) && method.reference.name != "<init>")
                        {
                            effects.renewed.push(field.reference);
                        } else if let Statement::PutField { value, .. } = *statement {
                            let stored = previous.filter(|it| it.0 == value).map(|it| it.1);
                            effects.write(field.reference, stored.unwrap_or(Content::any(field.reference.ty, 0)), 0);
                        } else {
                            effects.uses.push(field.reference);
                            reads_state |= !field.flags.is_final() || matches!(field.reference.ty, Type::Reference(_));
                        }
                    }
                    Statement::New { class, .. } if is_exception(classes, class) => may_refuse = true,
                    Statement::New { class, .. } if !self.is_own(class) && self.is_acquainted(class) => {
                        offered.extend(self.methods_of(class));
                    }
                    _ => {}
                }
            }
        }
        for (dispatch, callee) in cfa.calls() {
            may_refuse |=
                dispatch == Dispatch::Static && callee.descriptor.starts_with("(Z") && callee.result().is_none();
            let is_virtual = matches!(dispatch, Dispatch::Virtual | Dispatch::Interface);
            let makes_another =
                callee.name == "<init>" && self.is_own(callee.class) && method.reference.name != "<init>";
            if self.types.contains(&callee.class) || is_inside && self.is_own(callee.class) {
                let resolved = classes.resolve_method(callee).filter(|_| !makes_another);
                callees
                    .extend(resolved.and_then(|it| if is_virtual { classes.select(self.class, it) } else { Some(it) }));
            } else if self.is_acquainted(callee.class) {
                callees.extend(classes.resolve_method(callee));
            }
        }
        for &field in effects.uses.iter().unique() {
            let stored = in_boxes.iter().filter(|it| field.ty == Type::Reference(it.0));
            let any =
                |class| crate::kinds::instance_fields(classes, class).next().map(|it| Content::any(it.reference.ty, 0));
            effects.boxed.extend(stored.filter_map(|&(class, content)| Some((field, content.or_else(|| any(class))?))));
        }
        effects.uses =
            effects.uses.into_iter().unique().filter(|field| may_use(classes, method, cfa, field.ty)).collect();
        effects.has_guard = reads_state && may_refuse;
        (effects, callees.into_iter().unique_by(|it| it.reference).collect(), offered)
    }
}

/// Whether code has an instruction that may change an object of a type, or pass it on.
fn may_use(classes: &ClassPath, method: &Method, cfa: &Cfa, ty: Type) -> bool {
    let Type::Reference(class) = ty else { return false };
    let is_related = |other: Name| {
        classes.is_subtype(class, other) != Some(false) || classes.is_subtype(other, class) != Some(false)
    };
    let fits = |other: Type| matches!(other, Type::Reference(other) if other != object_class() && is_related(other));
    let is_array = element_type(class).is_some();
    let uses = |statement: &Statement| match *statement {
        Statement::ArrayStore { element, .. } => {
            is_array && element_type(class).map(Kind::of) == Some(Kind::of(element))
        }
        Statement::PutField { field, .. } => fits(field.ty) || is_related(field.class),
        Statement::GetField { field, .. } => matches!(field.ty, Type::Reference(_)) && is_related(field.class),
        Statement::Invoke { dispatch, method, .. } => {
            let takes =
                |ty| fits(ty) || is_array && ty == Type::Reference(object_class()) && dispatch == Dispatch::Static;
            dispatch != Dispatch::Static && !is_box(method.class) && fits(Type::Reference(method.class))
                || method.parameters().into_iter().any(takes)
        }
        Statement::Lambda { ref lambda, .. } => {
            fits(Type::Reference(lambda.target.class)) || lambda.target.parameters().into_iter().any(fits)
        }
        _ => false,
    };
    method.reference.result().is_some_and(fits)
        || cfa.blocks.values().flat_map(|it| &it.statements).any(|it| uses(&it.op))
}

fn content_of(constant: &Constant) -> Option<Content> {
    match *constant {
        Constant::Null => Some(Content::NULL),
        Constant::Int(number) => Some(Content::Number(Range::exactly(number.into()))),
        Constant::Long(number) => Some(Content::Number(Range::exactly(number))),
        _ => None,
    }
}
