//! Methods as specs name them: `Class.method` for all overloads, or `Class.method(I)V` for one.

use std::iter;

use itertools::Itertools;
use jdpi_jvm::classpath::{Method, Name, Type};
use jdpi_support::yaml::{Checked, Place, Text, suggest};

use super::names::Names;

const CONSTRUCTOR: &str = "<init>";

pub(super) struct MethodPattern<'a> {
    pub(super) class: &'a str,
    pub(super) name: &'a str,
    pub(super) descriptor: Option<&'a str>,
    place: &'a Place,
}

impl<'a> MethodPattern<'a> {
    pub(super) fn parse(text: &'a Text) -> Checked<Self> {
        let (path, descriptor) = text.value.split_at(text.value.find('(').unwrap_or(text.value.len()));
        let Some((class, name)) = path.rsplit_once(['.', '#']) else {
            let help = "write `Class.method`, or one overload as `Class.method(ILjava/lang/String;)V`";
            return Err(text.place.mistake(format!("`{}` does not name a class and a method", text.value), help));
        };
        let descriptor = Some(descriptor).filter(|descriptor| !descriptor.is_empty());
        Ok(MethodPattern { class, name, descriptor, place: &text.place })
    }

    /// The class as named, and the methods that match: at least one, each the nearest declaration.
    pub(super) fn resolve<'c>(&self, names: &Names<'c>) -> Checked<(Name, Vec<&'c Method>)> {
        let class = names.class(self.class, &self.place.part(0..self.class.len()))?.name;
        let types = iter::once(class).chain(names.classpath.supertypes(class).iter().copied());
        let methods = types.filter_map(|name| names.classpath.class(name).ok()).flat_map(|class| &class.methods);
        let is_member = |method: &&Method| {
            method.reference.class == class || !method.flags.is_private() && method.reference.name != CONSTRUCTOR
        };
        let members = methods.filter(is_member).collect_vec();

        let name_span = self.class.len() + 1..self.class.len() + 1 + self.name.len();
        let overloads = members.iter().copied().filter(|method| method.reference.name == self.name);
        let overloads = overloads.unique_by(|method| method.reference.descriptor).collect_vec();
        if overloads.is_empty() {
            let choices =
                members.iter().filter(|method| !method.flags.is_synthetic()).map(|method| method.reference.name);
            let message = format!("`{}` has no method `{}`", Type::Reference(class), self.name);
            return Err(self.place.part(name_span).mistake(message, suggest(self.name, "its methods", choices)));
        }
        let Some(descriptor) = self.descriptor else { return Ok((class, overloads)) };
        match overloads.iter().find(|method| method.reference.descriptor == descriptor) {
            Some(method) => Ok((class, vec![method])),
            None => {
                let help =
                    suggest(descriptor, "its descriptors", overloads.iter().map(|method| method.reference.descriptor));
                let place = self.place.part(name_span.end..self.place.span.end);
                Err(place.mistake(format!("`{}` has no overload `{descriptor}`", self.name), help))
            }
        }
    }
}
