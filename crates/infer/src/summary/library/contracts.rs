//! Which model applies to a call.

use jdpi_jvm::classpath::{MethodRef, Name, binary_name};
use jdpi_spec::Model;

use super::Library;

impl<'a> Library<'a> {
    /// `caller` is the class whose instance method makes the call.
    pub(in crate::summary) fn model(&self, caller: Option<Name>, method: MethodRef) -> Option<&'a Model> {
        let fits = |wanted| caller.is_some_and(|caller| self.is_subtype(caller, wanted));
        self.any_model(method).filter(|model| model.caller.is_none_or(fits))
    }

    /// Whether the spec has a model that stands in for the code of a call, whatever that does.
    /// A public method of a tracked class inherits none.
    pub(in crate::summary) fn has_contract(&self, caller: Option<Name>, method: MethodRef) -> bool {
        let is_public = || self.classes.resolve_method(method).is_some_and(|it| it.flags.is_public());
        let is_inherited = |model: &Model| model.name != format!("{}.{}", binary_name(method.class), method.name);
        let is_exempt = |model| self.class_id(method.class).is_some() && is_public() && is_inherited(model);
        self.model(caller, method)
            .is_some_and(|model| model.is_contract && model.children.is_none() && !is_exempt(model))
    }
}
