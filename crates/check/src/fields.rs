//! What all the writers of a field put in it, where access control shows them all.

use jdpi_jvm::cfa::{Cfa, Constant, Reg, Statement, Terminator};
use jdpi_jvm::classpath::{Field, FieldRef, Method, MethodRef, Name, Type};
use rustc_hash::FxHashMap;

use super::heap::Class;
use super::program::Program;

/// How deep factory methods are followed to the class that they make.
const FACTORY_DEPTH: usize = 2;

#[derive(Clone, Copy)]
pub(super) struct FieldFacts {
    /// Whether it is only set while its object or class is initialized.
    pub(super) is_stable: bool,
    /// What is known of the objects in it. `None` before any is stored.
    class: Option<Class>,
}

impl FieldFacts {
    pub(super) fn class(self) -> Class {
        self.class.unwrap_or(Class::Unknown)
    }
}

impl Program<'_> {
    /// The facts about a resolved field.
    pub(super) fn field_facts(&self, field: FieldRef) -> FieldFacts {
        let facts = self.fields.get(field.class, || self.scan_writers(field.class));
        facts.get(&field).copied().unwrap_or(FieldFacts { is_stable: false, class: None })
    }

    fn scan_writers(&self, name: Name) -> FxHashMap<FieldRef, FieldFacts> {
        let Ok(class) = self.classes.class(name) else { return FxHashMap::default() };
        let is_closed = |field: &&Field| field.flags.is_final() || field.flags.is_private() && self.is_input(name);
        let closed = class.fields.iter().filter(is_closed);
        let mut facts: FxHashMap<_, _> =
            closed.map(|field| (field.reference, FieldFacts { is_stable: true, class: None })).collect();
        let mates =
            self.nest(name).iter().filter(|&&mate| mate != name).filter_map(|&mate| self.classes.class(mate).ok());
        for method in
            [class].into_iter().chain(mates).flat_map(|class| &class.methods).filter(|method| method.has_code())
        {
            let initializes = method.reference.class == name && method.reference.name.starts_with('<');
            if !initializes && !self.is_input(name) {
                continue;
            }
            let Ok(cfa) = self.cfas.get(method) else { return FxHashMap::default() };
            self.each_store(method, cfa, FACTORY_DEPTH, &mut |target, stored| {
                if let Some((field, is_own)) = target
                    && let Some(facts) = facts.get_mut(&field)
                {
                    facts.is_stable &= initializes && is_own;
                    facts.class = facts.class.into_iter().chain(stored).reduce(|a, b| a.join(b, self.protocols));
                }
            });
        }
        facts
    }

    /// Tells each store and each return, as `None`, with the class of its value. `null` has none. A store comes with
    /// whether it is to `this`, or to a static field from an initializer.
    fn each_store(
        &self,
        method: &Method,
        cfa: &Cfa,
        depth: usize,
        tell: &mut dyn FnMut(Option<(FieldRef, bool)>, Option<Class>),
    ) {
        let this = cfa.receiver(method);
        for block in cfa.blocks.values() {
            let mut known: FxHashMap<Reg, Source> = this.map(|this| (this, Source::This)).into_iter().collect();
            let class = |known: &FxHashMap<Reg, Source>, register| match known.get(&register) {
                Some(Source::Null) => None,
                Some(&Source::New(class)) => Some(Class::Exact(class)),
                Some(&Source::Call(factory)) if depth > 0 => self.made_by(factory, depth - 1),
                _ => Some(Class::Unknown),
            };
            for statement in &block.statements {
                let source = match statement.op {
                    Statement::Constant { value: Constant::Null, .. } => Some(Source::Null),
                    Statement::New { class, .. } => Some(Source::New(class)),
                    Statement::Copy { from, .. } => known.get(&from).copied(),
                    Statement::Invoke { dispatch, method: callee, to: Some(_), .. }
                        if self.may_return_tracked(callee) =>
                    {
                        self.only_target(method.reference.class, dispatch, callee).map(Source::Call)
                    }
                    Statement::PutField { field, value, .. } | Statement::PutStatic { field, value } => {
                        let field = self.classes.resolve_field(field).map_or(field, |field| field.reference);
                        let is_own = match statement.op {
                            // Only `this` is ever under a final field that is written, wherever it lay on the stack.
                            Statement::PutField { object, .. } => {
                                matches!(known.get(&object), Some(Source::This))
                                    || self.classes.resolve_field(field).is_some_and(|it| it.flags.is_final())
                            }
                            _ => method.reference.name == "<clinit>",
                        };
                        tell(Some((field, is_own)), class(&known, value));
                        None
                    }
                    _ => None,
                };
                if let Some(to) = statement.op.destination() {
                    known.remove(&to);
                    known.extend(source.map(|source| (to, source)));
                }
            }
            if let Terminator::Return(Some(value)) = block.terminator.op {
                tell(None, class(&known, value));
            }
        }
    }

    fn made_by(&self, factory: &Method, depth: usize) -> Option<Class> {
        let Ok(cfa) = self.cfas.get(factory) else { return Some(Class::Unknown) };
        let mut made: Option<Class> = None;
        self.each_store(factory, cfa, depth, &mut |field, class| {
            made = made.into_iter().chain(class.filter(|_| field.is_none())).reduce(|a, b| a.join(b, self.protocols));
        });
        made
    }

    pub(super) fn may_return_tracked(&self, method: MethodRef) -> bool {
        matches!(method.result(), Some(Type::Reference(ty)) if self.protocols.is_protocol_type(ty))
    }
}

#[derive(Clone, Copy)]
enum Source<'p> {
    This,
    Null,
    New(Name),
    Call(&'p Method),
}
