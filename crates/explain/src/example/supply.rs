//! Arguments for the calls of an example: from the spec's samples, or else the plainest that the type allows.

use itertools::Itertools;
use jdpi_dpi::Dpi;
use jdpi_jvm::classpath::{Class, Method, MethodRef, Name, Type, object_class};
use jdpi_spec::SpecSource;

use super::cost::{self, Cost};
use super::syntax::{Callee, Expr};
use super::types::{Selector, Types};

/// A sample can read only the environment variables that were set for jdpi.
const VARIABLE_PREFIX: &str = "JDPI_";

/// A constructor or a static method, with sample values.
struct Maker {
    made: Name,
    class: Name,
    name: Name,
    values: Vec<String>,
}

pub(super) struct Supply<'a> {
    types: Types<'a>,
    /// By the name of a method.
    values: Vec<(String, Vec<String>)>,
    makers: Vec<Maker>,
}

impl<'a> Supply<'a> {
    /// The samples of earlier interfaces win.
    pub(super) fn new<'d>(types: Types<'a>, dpis: impl Iterator<Item = &'d Dpi>) -> Self {
        let mut supply = Supply { types, values: Vec::new(), makers: Vec::new() };
        let specs = dpis.map(|dpi| SpecSource { name: dpi.spec.name.clone(), text: dpi.spec.text.clone() });
        for sample in specs.flat_map(|spec| spec.samples()) {
            match sample.maker {
                Some((made, class, name)) => supply.makers.push(Maker { made, class, name, values: sample.values }),
                None => supply.values.push((sample.key, sample.values)),
            }
        }
        supply
    }

    /// An argument for each parameter, and whether the spec has a sample for them.
    pub(super) fn arguments(&self, selector: &Selector) -> (Vec<Expr>, bool) {
        let sample = self.values.iter().find(|(name, _)| *name == selector.name.as_str());
        let sampled = sample.and_then(|(_, values)| {
            let mut values = values.iter();
            let argument = |&ty: &Type| match takes_literal(ty).then(|| values.next()).flatten() {
                Some(value) => literal(value, ty),
                None => Some(self.any(ty)),
            };
            selector.parameters.iter().map(argument).collect::<Option<Vec<_>>>()
        });
        let is_sampled = sampled.is_some();
        (sampled.unwrap_or_else(|| selector.parameters.iter().map(|&ty| self.any(ty)).collect()), is_sampled)
    }

    /// The spec's way to make an object of a class, and the type of that expression.
    pub(super) fn sample(&self, made: Name) -> Option<(Expr, Name)> {
        let Maker { class, name, values, .. } = self.makers.iter().find(|maker| maker.made == made)?;
        let declared = self.types.class(*class).into_iter().flat_map(|class| &class.methods);
        let mut fitting = declared.filter(|it| it.reference.name == *name && it.flags.is_public()).filter_map(|it| {
            let parameters = Some(it.reference.parameters()).filter(|all| all.len() == values.len())?;
            let arguments = values.iter().zip(parameters).map(|(value, ty)| literal(value, ty));
            Some((arguments.collect::<Option<_>>()?, it.reference.result()))
        });
        let untyped =
            || (values.iter().filter_map(|value| literal(value, Type::Reference(object_class()))).collect(), None);
        let (arguments, result) = fitting.next().unwrap_or_else(untyped);
        let ty = if let Some(Type::Reference(ty)) = result { ty } else { made };
        Some((Expr::Call(callee(*class, *name), arguments), ty))
    }

    pub(super) fn any(&self, ty: Type) -> Expr {
        let Type::Reference(name) = ty else { return Expr::Number(ty, 0) };
        if takes_literal(ty) {
            return Expr::Letter;
        }
        if name == "java/lang/Class" {
            return Expr::Class;
        }
        if name.starts_with('[') {
            return Expr::Array(name);
        }
        let sampled = self.sample(name).map(|(expr, _)| expr);
        let class = || self.types.class(name).filter(|_| self.types.is_public(name));
        sampled.or_else(|| self.plainest(class()?)).unwrap_or(Expr::Missing(name))
    }

    fn plainest(&self, class: &Class) -> Option<Expr> {
        let own = Type::Reference(class.name);
        if class.flags.is_enum() {
            return Some(Expr::Constant(class.name, class.fields.iter().find(|it| it.flags.is_enum())?.reference.name));
        }
        if let ([only], true) = (&self.types.abstract_methods(class.name)[..], class.flags.is_interface()) {
            return Some(Expr::Lambda(*only));
        }
        let makes_one = |method: &&Method| match method.reference.name.as_str() {
            _ if !method.flags.is_public() || method.flags.is_synthetic() => false,
            "<init>" => !class.flags.is_abstract() && !self.types.is_inner(class.name),
            _ => method.flags.is_static() && method.reference.result() == Some(own),
        };
        let makers =
            class.methods.iter().filter(makes_one).map(|method| (method.reference, method.reference.parameters()));
        let plain =
            makers.filter(|(_, parameters)| parameters.len() <= 1 && parameters.iter().all(|&ty| takes_literal(ty)));
        let (method, parameters) =
            plain.min_by_key(|(method, parameters)| (parameters.len(), method.name != "<init>"))?;
        Some(Expr::Call(callee(class.name, method.name), parameters.into_iter().map(|ty| self.any(ty)).collect_vec()))
    }
}

pub(super) fn callee(class: Name, name: Name) -> Callee {
    if name == "<init>" { Callee::New(class) } else { Callee::Static(class, name) }
}

/// A second choice for an argument: one for zero, and for an abstract type a subclass whose methods do nothing.
pub(super) fn alternative(types: Types, ty: Type, first: &Expr) -> Expr {
    let can_be_extended = |class: &Class| {
        let plain = MethodRef { class: class.name, name: "<init>".into(), descriptor: "()V".into() };
        let has_plain = class.method(plain.name, plain.descriptor).is_some() && !types.is_hidden(plain);
        class.flags.is_abstract() && types.is_public(class.name) && (has_plain || class.flags.is_interface())
    };
    match (first, ty) {
        (&Expr::Number(ty, 0), _) => Expr::Number(ty, 1),
        (Expr::Call(..) | Expr::Missing(_), Type::Reference(class))
            if types.class(class).is_some_and(can_be_extended) =>
        {
            Expr::Call(Callee::New(class), Vec::new())
        }
        _ => first.clone(),
    }
}

/// How much an argument burdens the reader.
pub(super) fn price(argument: &Expr) -> Cost {
    match argument {
        Expr::Missing(_) => cost::MISSING_ARGUMENT,
        Expr::Number(..) | Expr::Text(_) | Expr::Letter | Expr::Environment(_) | Expr::Variable(_) => cost::LITERAL,
        _ => cost::MADE_ARGUMENT,
    }
}

fn takes_literal(ty: Type) -> bool {
    let Type::Reference(class) = ty else { return true };
    matches!(class.as_str(), "java/lang/Object" | "java/lang/String" | "java/lang/CharSequence")
}

/// A number or a truth value is no `String`, so that it selects the overload that was meant.
fn literal(value: &str, ty: Type) -> Option<Expr> {
    let takes_any = ty == Type::Reference(object_class());
    if let Ok(truth) = value.parse::<bool>() {
        return (takes_any || ty == Type::Boolean).then_some(Expr::Number(Type::Boolean, truth.into()));
    }
    match (value.parse::<i64>(), ty) {
        (Ok(number), _) if takes_any => Some(Expr::Number(Type::Int, number)),
        (Ok(_), Type::Boolean | Type::Reference(_)) => None,
        (Ok(number), _) => Some(Expr::Number(ty, number)),
        (Err(_), _) if !matches!(ty, Type::Reference(_)) || !takes_literal(ty) => None,
        (Err(_), _) => Some(match value.strip_prefix('$').filter(|name| name.starts_with(VARIABLE_PREFIX)) {
            Some(name) => Expr::Environment(name.to_owned()),
            None => Expr::Text(value.to_owned()),
        }),
    }
}
