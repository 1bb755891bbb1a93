//! Recognises the bootstrap methods whose meaning the JDK specifies.

use super::op::Linkage;
use crate::cfa::{Dispatch, Lambda};
use crate::classpath::{CallSite, Loadable, Malformed, Name, Pool, Type};

const SERIALIZABLE: i32 = 1;
const MARKERS: i32 = 2;
const BRIDGES: i32 = 4;

/// A site whose arguments its bootstrap method would refuse is left [`Linkage::Unknown`].
pub(super) fn link(site: &CallSite<'_>, pool: &Pool) -> Result<Linkage, Malformed> {
    let Some(Type::Reference(result)) = site.signature.result() else { return Ok(Linkage::Unknown) };
    Ok(match (site.bootstrap.class.as_str(), site.bootstrap.name.as_str()) {
        ("java/lang/invoke/StringConcatFactory", "makeConcat" | "makeConcatWithConstants") => Linkage::Concat,
        ("java/lang/invoke/LambdaMetafactory", "metafactory" | "altMetafactory") => {
            let arguments: Result<Vec<_>, _> = site.arguments.iter().map(|&index| pool.loadable(index)).collect();
            lambda(result, site.signature.name, &arguments?, pool).map_or(Linkage::Unknown, Linkage::Lambda)
        }
        _ => Linkage::Unknown,
    })
}

fn lambda(interface: Name, method: Name, arguments: &[Loadable], pool: &Pool) -> Option<Box<Lambda>> {
    let [Loadable::MethodType(erased), Loadable::MethodHandle(kind, member), _, ref extras @ ..] = *arguments else {
        return None;
    };
    let dispatch = match kind {
        5 => Dispatch::Virtual,
        6 => Dispatch::Static,
        7 | 8 => Dispatch::Special,
        9 => Dispatch::Interface,
        _ => return None,
    };
    let target = pool.method(member).ok()?;
    let mut lambda = Lambda { interfaces: vec![interface], method, descriptors: vec![erased], target, dispatch };
    if let [Loadable::Int(flags), ref lists @ ..] = *extras {
        add_extras(&mut lambda, flags, lists)?;
    }
    Some(Box::new(lambda))
}

/// What `altMetafactory` adds: marker interfaces, bridges and `Serializable`.
fn add_extras(lambda: &mut Lambda, flags: i32, lists: &[Loadable]) -> Option<()> {
    let (markers, rest) = counted_list(flags & MARKERS != 0, lists)?;
    let (bridges, _) = counted_list(flags & BRIDGES != 0, rest)?;
    for marker in markers {
        let Loadable::Class(interface) = *marker else { return None };
        lambda.interfaces.push(interface);
    }
    for bridge in bridges {
        let Loadable::MethodType(descriptor) = *bridge else { return None };
        lambda.descriptors.push(descriptor);
    }
    let serializable = Name::from("java/io/Serializable");
    if flags & SERIALIZABLE != 0 && !lambda.interfaces.contains(&serializable) {
        lambda.interfaces.push(serializable);
    }
    Some(())
}

/// Splits off a count and that many arguments, if the list is present.
fn counted_list(is_present: bool, arguments: &[Loadable]) -> Option<(&[Loadable], &[Loadable])> {
    match *arguments {
        _ if !is_present => Some((&[], arguments)),
        [Loadable::Int(count), ref rest @ ..] => rest.split_at_checked(count.try_into().ok()?),
        _ => None,
    }
}
