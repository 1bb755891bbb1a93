//! Gathers the flat list of stored mappings into calls, and notices when one is missing.

use std::collections::BTreeMap;

use cranelift_entity::EntityRef;
use itertools::Itertools;

use super::format::{self as stored, Document};
use super::read::{Reader, target};
use super::table::{Read, Table, each, require};
use crate::rule::{
    Broadcast, Exit, Failure, ForeignCall, Mappings, MethodId, Move, MovesId, ObjectMapping, Origin, Returned, Store,
    Transitions,
};
use crate::{ErrorHeap, Names, Role, Roles};

pub(super) fn transitions(reader: &Reader, document: &Document, errors: &Table<ErrorHeap>) -> Read<Transitions> {
    let methods = Table::positions("method", document.methods.iter().map(|method| &method.id))?;
    let broadcasts: BTreeMap<_, _> =
        document.broadcasts.iter().zip(0..).map(|(b, i)| (b.id, MovesId::new(i))).collect();
    require(broadcasts.len() == document.broadcasts.len(), || "two broadcasts have the same id".to_owned())?;
    let items = Items { reader, methods, broadcasts, errors };
    let items = each("mappings", &document.mappings, |item| items.item(item))?;
    let key =
        |(_, item): &(usize, Item)| (item.call.methods.clone(), item.call.objects.clone(), item.call.arguments.clone());
    let calls = items.into_iter().enumerate().into_group_map_by(key).into_values().sorted_by_key(|items| items[0].0);
    let calls = calls.map(|items| gather(reader, items.into_iter().map(|(_, item)| item).collect()));
    Ok(Transitions {
        calls: calls.collect::<Read<_>>()?,
        broadcasts: each("broadcasts", &document.broadcasts, |moves| broadcast(reader, moves))?.into_iter().collect(),
    })
}

/// A call with at most one of its outcomes.
struct Item {
    call: Mappings,
    outcome: usize,
    of: usize,
}

fn gather(reader: &Reader, mut items: Vec<Item>) -> Read<Mappings> {
    items.sort_by_key(|item| item.outcome);
    let Item { call, of, .. } = &items[0];
    let numbers = items.iter().map(|item| (item.outcome, item.of));
    if !numbers.eq((1.min(*of)..=*of).map(|outcome| (outcome, *of))) {
        let (names, roles) = (Names::new(&reader.signature), Roles::of(&reader.signature, call));
        let listed = items.iter().map(|item| format!("{} of {}", item.outcome, item.of)).join(", ");
        return Err(format!(
            "a mapping is missing or repeated: {} has the outcomes {listed}",
            names.call(&roles, call)
        ));
    }
    let outcomes = items.iter_mut().filter_map(|item| item.call.outcomes.pop()).collect();
    Ok(Mappings { outcomes, ..items.swap_remove(0).call })
}

struct Items<'r> {
    reader: &'r Reader<'r>,
    methods: Table<'r, usize>,
    broadcasts: BTreeMap<usize, MovesId>,
    errors: &'r Table<'r, ErrorHeap>,
}

impl Items<'_> {
    fn item(&self, item: &stored::Mapping) -> Read<Item> {
        let mut call = self.call(item)?;
        let roles = Roles::of(&self.reader.signature, &call);
        for (index, instance) in item.source.iter().enumerate().chain(item.destination.iter().enumerate()) {
            let role = roles.role(index).to_string();
            require(instance.role == role, || format!("`{}` is in the place of `{role}`", instance.role))?;
        }
        let is_never = item.exit == stored::Exit::Never;
        require(is_never == (item.of == 0), || "`exit` is `never` exactly if a call has 0 outcomes".to_owned())?;
        if !is_never {
            call.outcomes.push(self.mapping(item, &call, &roles)?);
        }
        Ok(Item { call, outcome: item.outcome, of: item.of })
    }

    fn call(&self, item: &stored::Mapping) -> Read<Mappings> {
        let methods = item.methods.iter().map(|id| self.methods.get(id).copied().map(MethodId::new));
        let methods: Vec<MethodId> = methods.collect::<Read<_>>()?;
        let parameters = &self.reader.signature.methods[*methods.first().ok_or("it has no method")?].parameters;
        let names = Table::positions("role", item.source.iter().map(|instance| &instance.role))?;
        let objects = self.reader.objects(item.source.iter().map(|instance| &instance.object), &[], &names)?;
        require(item.arguments.len() <= parameters.len(), || "it has too many arguments".to_owned())?;
        let argument =
            |role: String| target(item.arguments.get(&role).ok_or(format!("`{role}` has no value"))?, &names);
        let arguments = parameters.iter().map(|p| argument(Role::Arg(p.index).to_string())).collect::<Read<_>>()?;
        Ok(Mappings { methods, objects, arguments, outcomes: Vec::new() })
    }

    fn mapping(&self, item: &stored::Mapping, call: &Mappings, roles: &Roles) -> Read<ObjectMapping> {
        require(item.destination.len() >= item.source.len(), || "an object disappears".to_owned())?;
        let names = Table::positions("role", item.destination.iter().map(|instance| &instance.role))?;
        let broadcast = |id| self.broadcasts.get(&id).copied().ok_or_else(|| format!("there is no broadcast {id}"));
        let mapping = ObjectMapping {
            exit: exit(item, &names)?,
            after: self.reader.objects(item.destination.iter().map(|to| &to.object), &call.objects, &names)?,
            broadcast: item.broadcast.map(broadcast).transpose()?,
            foreign_calls: each("foreign_calls", &item.foreign_calls, |call| foreign_call(call, &names))?,
            exposed: each("exposed", &item.exposed, |role| names.get(role).copied())?,
            stores: each("stores", &item.stores, |item| store(item, &names))?,
        };
        if let Some(stored::Failure { heap, .. }) = &item.failure {
            require(roles.roots().all(|root| root < call.objects.len()), || "it has no callee".to_owned())?;
            let is_reached = ErrorHeap::of(roles, &mapping).as_ref() == Some(self.errors.get(heap)?);
            require(is_reached, || format!("it does not lead to the error heap `{heap}`"))?;
        }
        Ok(mapping)
    }
}

fn exit(item: &stored::Mapping, names: &Table<usize>) -> Read<Exit> {
    Ok(match (item.exit, &item.result, &item.failure) {
        (stored::Exit::Returns, result, None) => Exit::Returns(match result {
            None => Returned::Anything,
            Some(stored::Returned::Boolean(value)) => Returned::Boolean(*value),
            Some(stored::Returned::Reference(to)) => Returned::Reference(target(to, names)?),
        }),
        (stored::Exit::Fails, None, Some(failure)) => Exit::Fails(Failure {
            exception: failure.exception.clone(),
            thrown_in: failure.thrown_in.clone(),
            is_incidental: failure.incidental,
            message: failure.message.clone(),
        }),
        (stored::Exit::Throws, None, None) => Exit::Throws,
        _ => return Err("`result` or `failure` does not fit `exit`".to_owned()),
    })
}

fn foreign_call(call: &stored::ForeignCall, names: &Table<usize>) -> Read<ForeignCall> {
    let receiver = match &call.receiver {
        stored::Receiver::Argument(index) => Origin::Argument(*index),
        stored::Receiver::Field { role, name } => Origin::Field { object: *names.get(role)?, field: name.clone() },
        stored::Receiver::Elsewhere => Origin::Elsewhere,
    };
    Ok(ForeignCall {
        receiver,
        class: call.class.clone(),
        name: call.name.clone(),
        descriptor: call.descriptor.clone(),
        always: call.always,
    })
}

fn store(store: &stored::Store, names: &Table<usize>) -> Read<Store> {
    Ok(Store { object: *names.get(&store.role)?, field: store.field.clone(), argument: store.argument })
}

fn broadcast(reader: &Reader, broadcast: &stored::Broadcast) -> Read<Broadcast> {
    let instances = broadcast.instances;
    let mut moves = each("moves", &broadcast.moves, |moved| {
        let names = (0..instances + moved.from.len()).map(|i| stored::name_in_move(i, instances)).collect_vec();
        let names = Table::positions("object", &names)?;
        let view = reader.objects(&moved.from, &[], &names)?;
        Ok(Move { destinations: each("to", &moved.to, |to| reader.objects(to, &view, &names))?, view })
    })?;
    moves.sort();
    Ok(Broadcast { instances, moves })
}
