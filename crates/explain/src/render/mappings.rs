//! Every object mapping in full, as text.

use cranelift_entity::EntityRef;
use itertools::Itertools;
use jdpi_dpi::rule::{Exit, ForeignCall, ObjectMapping, Origin, Store};
use jdpi_dpi::{Dpi, ErrorHeaps, Names, Roles};

use super::page::Page;

pub fn mappings(dpi: &Dpi) -> String {
    let (mut page, names, errors) = (Page::default(), Names::new(&dpi.signature), ErrorHeaps::of(dpi));
    let mut number = 0;
    let mut methods = None;
    for call in &dpi.transitions.calls {
        let roles = Roles::of(&dpi.signature, call);
        if methods.replace(&call.methods) != Some(&call.methods) {
            page.heading(&call.methods.iter().map(|&method| names.method(method)).join(", "));
        }
        match names.source(&roles, &call.objects).as_str() {
            "" => {}
            source => page.paragraph(2, &format!("on {source}")),
        }
        if call.outcomes.is_empty() {
            page.paragraph(4, "has no outcome: these objects cannot exist together, or the call never ends");
        }
        for mapping in &call.outcomes {
            number += 1;
            let heap = errors.reached_by(&roles, mapping).map(|heap| format!(" (heap {heap})")).unwrap_or_default();
            page.paragraph(4, &format!("#{number} {}{heap}", names.exit(&roles, &mapping.exit)));
            if mapping.after != call.objects {
                page.paragraph(6, &format!("then {}", names.instances(&roles, &mapping.after)));
            }
            write_details(&mut page, &roles, mapping);
        }
    }
    write_broadcasts(&mut page, dpi, &names);
    page.finish()
}

fn write_details(page: &mut Page, roles: &Roles, mapping: &ObjectMapping) {
    if let Exit::Fails(failure) = &mapping.exit {
        page.paragraph(6, &format!("thrown in {}", failure.thrown_in));
    }
    if let Some(id) = mapping.broadcast {
        let instances = (0..mapping.after.len()).map(|object| roles.role(object)).join(", ");
        page.paragraph(6, &format!("other objects change by broadcast {}({instances})", id.index()));
    }
    for ForeignCall { receiver, class, name, always, .. } in &mapping.foreign_calls {
        let receiver = match receiver {
            Origin::Argument(index) => format!("arg{index}"),
            Origin::Field { object, field } => format!("{}.{field}", roles.role(*object)),
            Origin::Elsewhere => "another object".to_owned(),
        };
        let verb = if *always { "calls" } else { "may call" };
        page.paragraph(6, &format!("{verb} {class}.{name} on {receiver}"));
    }
    for Store { object, field, argument } in &mapping.stores {
        let value = argument.map_or_else(|| "anything".to_owned(), |index| format!("arg{index}"));
        page.paragraph(6, &format!("stores {value} in {}.{field}", roles.role(*object)));
    }
    for &object in &mapping.exposed {
        page.paragraph(6, &format!("may let an untracked object keep {}", roles.role(object)));
    }
}

fn write_broadcasts(page: &mut Page, dpi: &Dpi, names: &Names) {
    let instance = |object| format!("instance{object}");
    for (id, broadcast) in &dpi.transitions.broadcasts {
        page.heading(&format!("broadcast {}({})", id.index(), (0..broadcast.instances).map(instance).join(", ")));
        for moved in &broadcast.moves {
            let view = |view| names.view(view, broadcast.instances, instance);
            let fates = moved.destinations.iter().enumerate();
            let fates = fates.map(|(i, to)| format!("{} {}", if i == 0 { "becomes" } else { "or" }, view(to)));
            let impossible = moved.destinations.is_empty().then(|| "cannot be there".to_owned());
            page.list(2, &format!("every {}", view(&moved.view)), fates.chain(impossible));
        }
    }
}
