//! What can be told of a class or a field without a survey.

use std::path::Path;

use jdpi_jvm::cfa::Statement;
use jdpi_jvm::classpath::{Class, Field, Method, MethodRef, Name, Type, object_class, package_of};
use jdpi_jvm::name;
use jdpi_spec::observer_field;

use super::Discovery;
use super::condition::Value;

impl Discovery<'_> {
    /// Whether `ty` is a class of the same library that `class` is or extends.
    pub(super) fn is_own_supertype(&self, ty: Name, class: Name) -> bool {
        self.classes.is_subtype(class, ty) == Some(true) && ty != object_class() && self.are_shipped_together(ty, class)
    }

    /// Within the JDK, that takes one package.
    pub(super) fn are_shipped_together(&self, a: Name, b: Name) -> bool {
        let classes = self.classes;
        let home = |class| {
            self.known
                .homes
                .get(class, || (classes.source_of(class), if classes.in_jdk(class) { package_of(class) } else { "" }))
        };
        let same = |(a, a_package): &(Option<&Path>, _), (b, b_package): &(Option<&Path>, _)| {
            a_package == b_package && a.map(Path::as_os_str) == b.map(Path::as_os_str)
        };
        a == b || same(home(a), home(b))
    }

    /// Whether a class is of the library of its `user`, or of one beside the JDK from which that inherits code.
    pub(super) fn is_at_hand(&self, class: Name, user: Name) -> bool {
        let bases = self.known.foreign_bases.get(user, || {
            let above = self.classes.supertypes(user).iter().copied();
            let above = above.filter(|&ty| !self.classes.in_jdk(ty) && !self.are_shipped_together(ty, user));
            above.filter(|&ty| self.classes.class(ty).is_ok_and(|it| !it.flags.is_interface())).collect()
        });
        [user].iter().chain(bases).any(|&it| self.are_shipped_together(class, it))
    }

    pub(super) fn can_be_tracked(&self, class: &Class) -> bool {
        !class.flags.is_abstract() && self.is_stateful_kind(class)
    }

    /// Whether an argument of this type may have state that the methods of `user` test.
    pub(super) fn may_have_state(&self, ty: Name, user: Name) -> bool {
        !ty.starts_with('[')
            && self.are_shipped_together(ty, user)
            && self.classes.class(ty).is_ok_and(|class| !class.flags.is_interface() && self.is_stateful_kind(class))
    }

    /// Enums, exceptions and the language's own final classes, such as `String`, are values.
    fn is_stateful_kind(&self, class: &Class) -> bool {
        let is_value = class.flags.is_enum() || class.flags.is_final() && package_of(class.name) == "java/lang";
        !is_value && class.name != object_class() && !self.is_exception(class.name)
    }

    /// Whether this is a string, or a class of the JDK that keeps what it is given by the bundled models.
    pub(super) fn holds_data(&self, class: Name) -> bool {
        let stores = |method: &Method| {
            let model = self.models.find(self.classes, MethodRef { class, ..method.reference });
            model.is_some_and(|model| model.keeps && !model.calls_back || !model.modifies.is_empty())
                || class == "java/lang/String"
        };
        let types = self.classes.lineage(class).filter_map(|ty| self.classes.class(ty).ok());
        let mut methods = types.flat_map(|it| &it.methods).filter(|it| it.flags.is_public() && !it.flags.is_static());
        let is_kept = |method: &Method| method.reference.name != "<init>" && stores(method);
        *self.known.containers.get(class, || self.classes.in_jdk(class) && methods.any(is_kept))
    }

    pub(super) fn is_exception(&self, class: Name) -> bool {
        self.classes.is_subtype(class, name!("java/lang/Throwable")) == Some(true)
    }

    pub(super) fn instance_fields(&self, class: Name) -> impl Iterator<Item = &Field> {
        let types = self.classes.lineage(class).filter_map(|ty| self.classes.class(ty).ok());
        types.flat_map(|class| &class.fields).filter(|field| !field.flags.is_static())
    }

    /// The class of a `static final` field's object, if that is the field's own class and has no fields.
    pub(super) fn stateless_constant(&self, field: &Field) -> Option<Name> {
        let class = field.reference.class;
        let Type::Reference(ty) = field.reference.ty else { return None };
        let fits = field.flags.is_final() && self.classes.is_subtype(class, ty) == Some(true);
        let home = self.classes.class(class).ok().filter(|_| fits && self.instance_fields(class).next().is_none())?;
        let initializer = self.cfas.get(home.method("<clinit>".into(), "()V".into())?).ok()?;
        let mut statements = initializer.blocks.values().flat_map(|block| &block.statements);
        statements.any(|it| matches!(it.op, Statement::New { class: made, .. } if made == class)).then_some(class)
    }

    /// The result of a call that reads a flag which a bundled model lets a spec observe.
    pub(super) fn observed(&self, receiver: &Value, method: MethodRef) -> Option<Value> {
        let class = (method.descriptor == "()Z" && self.classes.in_jdk(method.class)).then_some(method.class)?;
        let (methods, observer) = (&self.classes.class(class).ok()?.methods, observer_field(method)?);
        let constructors = methods.iter().filter(|it| it.reference.name == "<init>");
        let models = constructors.filter_map(|it| self.models.find(self.classes, it.reference));
        models.flat_map(|model| &model.modifies).any(|it| it.field == observer).then(|| receiver.field(observer))
    }
}
