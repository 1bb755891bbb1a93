//! Resolves the dotted names in a condition to fields, constants and a model's variables.
//!
//! As in Java, a name is a field before it is a class. Access is not checked.

use std::iter;

use itertools::Itertools;
use jdpi_jvm::classpath::{Class, ClassPath, Field, FieldRef, Name, Type, package_of};
use jdpi_support::names::unqualified;
use jdpi_support::yaml::{Checked, Mistake, Place, suggest};

use super::expr::{Expr, observer_field};
use super::names::enclosing;
use super::quoting;
use super::syntax::Word;
use super::typing::{Checker, Sort, Typed, boolean, number};

/// What a condition can name.
pub(super) struct Scope {
    pub(super) class: Name,
    pub(super) has_this: bool,
    /// In a model: `arg0` and so on, and perhaps `result`.
    pub(super) variables: Vec<(Expr, Type)>,
    /// In a model any reference has a `.length`, and there are old values.
    pub(super) is_model: bool,
}

impl Scope {
    /// The scope of a predicate or an invariant.
    pub(super) fn object(class: Name) -> Self {
        Scope { class, has_this: true, variables: Vec::new(), is_model: false }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn path(&self, words: &[Word], peer: Option<Name>) -> Checked<Typed> {
        let (start, used) = self.start(words, peer)?;
        words[used..].iter().try_fold(start, |object, word| self.select(object, word))
    }

    /// The value that a path starts with, and how many words name it.
    fn start(&self, words: &[Word], peer: Option<Name>) -> Checked<(Typed, usize)> {
        let first = &words[0];
        let variable = self.scope.variables.iter().find(|(variable, _)| variable.to_string() == first.text);
        let mut holders = enclosing(self.scope.class).chain(peer);
        let value = match first.text {
            "null" => Typed { expr: Expr::Null, sort: Sort::Null },
            "true" | "false" => boolean(Expr::Bool(first.text == "true")),
            "this" => self.this(first)?,
            _ if let Some((variable, ty)) = variable => self.typed(variable.clone(), *ty, first)?,
            _ if let Some(field) = holders.find_map(|class| self.visible(class, first.text)) => {
                self.own(field, first)?
            }
            _ => return self.qualified(words, peer),
        };
        Ok((value, 1))
    }

    /// A field that needs no qualifier: any of this class, or a static one of another.
    fn visible(&self, class: Name, name: &str) -> Option<&'a Field> {
        self.field(class, name).filter(|field| class == self.scope.class || field.flags.is_static())
    }

    /// A path that starts with a class or `super`, and then one of its fields.
    fn qualified(&self, words: &[Word], peer: Option<Name>) -> Checked<(Typed, usize)> {
        let mut unknown = None;
        for (count, word) in words.iter().enumerate().skip(1) {
            let (written, place) = self.joined(&words[..count]);
            let Some(class) = self.class_near(&written, &place, peer)? else { continue };
            match self.field(class.name, word.text) {
                Some(field) => return Ok((self.own(field, word)?, count + 1)),
                None => unknown = Some(self.unknown_field(class.name, word)),
            }
        }
        Err(unknown.unwrap_or_else(|| self.unknown_name(words, peer)))
    }

    /// A static field, or a field of `this`.
    fn own(&self, field: &Field, word: &Word) -> Checked<Typed> {
        if field.flags.is_static() {
            return self.constant(field, word);
        }
        let owner = field.reference.class;
        if self.names.classpath.is_subtype(self.scope.class, owner) != Some(true) {
            let message = format!("`{}` is not static", field.reference);
            return Err(self.mistake(&word.span, message, "read it through a field that refers to the object"));
        }
        self.typed(Expr::Field(Box::new(self.this(word)?.expr), field.reference), field.reference.ty, word)
    }

    fn select(&self, object: Typed, word: &Word) -> Checked<Typed> {
        let Sort::Object(class) = object.sort else {
            let message = format!("{} has no field `{}`", object.sort.describe(), word.text);
            return Err(self.mistake(&word.span, message, format!("remove `.{}`", word.text)));
        };
        if word.is_call {
            let observer = self.observer(class, word)?;
            return self.typed(object.expr.field(observer), observer.ty, word);
        }
        match self.field(class, word.text) {
            Some(field) if field.flags.is_static() => self.constant(field, word),
            Some(field) => self.typed(Expr::Field(Box::new(object.expr), field.reference), field.reference.ty, word),
            None if word.text == "length" && (class.starts_with('[') || self.scope.is_model) => {
                Ok(number(Expr::Length(Box::new(object.expr))))
            }
            None => Err(self.unknown_field(class, word)),
        }
    }

    /// The field that stands for a method's result.
    fn observer(&self, class: Name, word: &Word) -> Checked<FieldRef> {
        let classpath = self.names.classpath;
        let types = iter::once(class).chain(classpath.supertypes(class).iter().copied());
        let methods = types.filter_map(|name| classpath.class(name).ok()).flat_map(|class| &class.methods);
        let observers = methods.filter(|it| !it.flags.is_static()).filter_map(|it| observer_field(it.reference));
        let (observers, name) = (observers.collect_vec(), format!("{}()", word.text));
        observers.iter().copied().find(|observer| observer.name == name.as_str()).ok_or_else(|| {
            let message = format!("`{}` has no method `{name}` with a result", Type::Reference(class));
            self.mistake(&word.span, message, suggest(&name, "its observers", observers.iter().map(|it| it.name)))
        })
    }

    fn constant(&self, field: &Field, word: &Word) -> Checked<Typed> {
        if !field.flags.is_final() {
            let message = format!("`{}` is static and not final", field.reference);
            return Err(self.mistake(&word.span, message, "only objects are tracked; use their fields, or constants"));
        }
        let expr = match (field.constant, field.reference.ty) {
            (Some(value), Type::Boolean) => Expr::Bool(value != 0),
            (Some(value), _) => Expr::Int(value),
            (None, _) => Expr::Static(field.reference),
        };
        self.typed(expr, field.reference.ty, word)
    }

    fn this(&self, word: &Word) -> Checked<Typed> {
        if !self.scope.has_this {
            return Err(self.mistake(&word.span, "a static method has no `this`", "its parameters start at `arg0`"));
        }
        Ok(Typed { expr: Expr::This, sort: Sort::Object(self.scope.class) })
    }

    fn typed(&self, expr: Expr, ty: Type, word: &Word) -> Checked<Typed> {
        match ty {
            Type::Boolean => Ok(boolean(expr)),
            Type::Byte | Type::Char | Type::Short | Type::Int | Type::Long => Ok(number(expr)),
            Type::Reference(class) => Ok(Typed { expr, sort: Sort::Object(class) }),
            Type::Float | Type::Double => {
                let help = "floating point is not tracked; use booleans, whole numbers and references";
                Err(self.mistake(&word.span, format!("`{}` is a {ty}", word.text), help))
            }
        }
    }

    fn field(&self, class: Name, name: &str) -> Option<&'a Field> {
        fields(self.names.classpath, class).find(|field| quoting::names(name, field.reference))
    }

    /// A class as the source of the scope's class would name it.
    pub(super) fn class(&self, written: &str, place: &Place) -> Checked<Option<&'a Class>> {
        self.class_near(written, place, None)
    }

    fn class_near(&self, written: &str, place: &Place, peer: Option<Name>) -> Checked<Option<&'a Class>> {
        let (classpath, own) = (self.names.classpath, self.scope.class);
        if written == "super" {
            return Ok(classpath.class(own).ok().and_then(|class| classpath.class(class.superclass?).ok()));
        }
        let outer = enclosing(own).chain(classpath.supertypes(own).iter().copied()).map(|class| format!("{class}$"));
        if let Some(class) =
            outer.chain([package_of(own).into()]).find_map(|prefix| self.names.find_in(&prefix, written))
        {
            return Ok(Some(class));
        }
        let types = fields(classpath, own).filter_map(|field| match field.reference.ty {
            Type::Reference(class) => Some(class),
            _ => None,
        });
        let known = types.chain(classpath.supertypes(own).iter().copied()).chain(peer);
        self.names.importing(known).find(written, place)
    }

    fn unknown_field(&self, class: Name, word: &Word) -> Mistake {
        let message = format!("`{}` has no field `{}`", Type::Reference(class), word.text);
        let help = match self.names.classpath.class(class) {
            _ if class.starts_with('[') => "an array has only `length`".into(),
            Err(missing) => format!("{missing}; add it with --classpath"),
            Ok(_) => suggest(word.text, "its fields", self.field_names(class)),
        };
        self.mistake(&word.span, message, help)
    }

    fn unknown_name(&self, words: &[Word], peer: Option<Name>) -> Mistake {
        let (word, class) = (&words[0], self.scope.class);
        let mut links = fields(self.names.classpath, class).filter(|field| !field.flags.is_static());
        let link = links.find(
            |link| matches!(link.reference.ty, Type::Reference(target) if self.field(target, word.text).is_some()),
        );
        let variables = self.scope.variables.iter().map(|(variable, _)| variable.to_string());
        let constants = peer.into_iter().flat_map(|peer| fields(self.names.classpath, peer));
        let constants = constants.filter(|field| field.flags.is_enum()).map(|field| field.reference.name.to_string());
        let choices = variables.chain(constants).chain(self.field_names(class).map(str::to_owned)).collect_vec();
        let help = match link {
            Some(link) => format!("did you mean `{}.{}`?", link.reference.name, word.text),
            None => suggest(word.text, "the names here", choices),
        };
        let what =
            if words.len() > 1 && word.text.starts_with(char::is_uppercase) { "class or field" } else { "field" };
        self.mistake(&word.span, format!("unknown {what} `{}` in `{}`", word.text, unqualified(class.as_str())), help)
    }

    /// Instance fields first.
    fn field_names(&self, class: Name) -> impl Iterator<Item = &'static str> {
        let usable = |field: &&Field| !field.flags.is_static() || field.flags.is_final() && !field.flags.is_synthetic();
        let fields = fields(self.names.classpath, class).filter(usable).sorted_by_key(|field| field.flags.is_static());
        fields.map(|field| field.reference.name.as_str())
    }
}

/// The declared and inherited fields. One that hides another comes before it.
fn fields(classpath: &ClassPath, class: Name) -> impl Iterator<Item = &Field> {
    let types = iter::once(class).chain(classpath.supertypes(class).iter().copied());
    types.filter_map(|name| classpath.class(name).ok()).flat_map(|class| &class.fields)
}
