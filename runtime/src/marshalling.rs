//! Between the separate registers of a plan and the whole values that procedures see.

use crate::fault::{Fault, Result};
use crate::heap::Heap;
use crate::layout::Layout;
use crate::value::{Value, View};
use classes::ast::Assignment;
use classes::{MemberKind, Shape, Type};
use plans::execute::RegisterValue;
use plans::program::Marshalling;

/// The whole value, from the parts that `get` finds.
pub(crate) fn pack<Place: Copy>(
    heap: &Heap,
    layout: &Layout,
    marshalling: &Marshalling<Place>,
    get: &dyn Fn(Place) -> RegisterValue<Value>,
) -> Result<Value> {
    Ok(match marshalling {
        Marshalling::Slot(Some(place), _, node) => Value::from(get(*place)).seen_in(layout.model.node_unit(*node)),
        Marshalling::Slot(None, slot, _) => heap.blank_value(layout.model.slot_type(*slot))?,
        Marshalling::Group(parts) => {
            Value::structure(parts.iter().map(|part| pack(heap, layout, part, get)).collect::<Result<_>>()?)
        }
        Marshalling::Object(class, parts) => {
            let object = heap.blank(*class)?;
            for (part, &node) in parts.iter().zip(object.nodes()) {
                let Some(part) = part else { continue };
                fill(heap, &object.at(node), pack(heap, layout, part, get)?)?;
            }
            object.into_value()
        }
    })
}

/// Assigns the parts of `value` that are neither `nil` nor computed to the parts of `target` that are `nil`.
pub(crate) fn fill(heap: &Heap, target: &View, value: Value) -> Result<()> {
    match (target.shape(), value.view()) {
        (Shape::Object(ours, nodes), Some(source)) if matches!(source.shape(), Shape::Object(theirs, _) if theirs == ours) =>
        {
            let members = target.class().map_or(&[][..], |class| &class.members);
            let own =
                (0..nodes.len()).filter(|&at| members.get(at).is_none_or(|member| member.kind != MemberKind::Alias));
            own.map(|at| (target.at(nodes[at]), source.at(source.nodes()[at])))
                .filter(|(_, from)| from.origin().is_none())
                .try_for_each(|(to, from)| fill(heap, &to, from.read()))
        }
        _ if value.is_nil() || target.read().is_defined() => Ok(()),
        _ => heap.assign(target, value, Assignment::Copy),
    }
}

/// Gives the parts of `value`, each checked against its class, to `put`. `missing` makes the error for a part that
/// has no value.
pub(crate) fn unpack<Place: Copy>(
    heap: &Heap,
    layout: &Layout,
    marshalling: &Marshalling<Place>,
    value: Value,
    put: &mut dyn FnMut(Place, RegisterValue<Value>),
    missing: &dyn Fn(String) -> Fault,
) -> Result<()> {
    match marshalling {
        Marshalling::Slot(None, ..) => {}
        Marshalling::Slot(Some(place), slot, node) => {
            let name = || format!("`{}`", layout.name(*slot));
            let value = value.held_in(layout.model.node_unit(*node), &name)?;
            let value = heap.coerce(value, layout.model.slot_type(*slot), Assignment::Copy, &name)?;
            if value.is_nil() {
                return Err(missing(name()));
            }
            put(*place, value.into());
        }
        Marshalling::Group(parts) => {
            let values = if value.is_nil() { Some(vec![Value::Nil; parts.len()]) } else { value.parts() };
            let Some(values) = values.filter(|values| values.len() == parts.len()) else {
                return Err(Fault::failed(format!("a group of {} cannot be {}", parts.len(), value.brief())));
            };
            for (part, value) in parts.iter().zip(values) {
                unpack(heap, layout, part, value, put, missing)?;
            }
        }
        Marshalling::Object(class, parts) => {
            let exact = value.view().filter(|view| matches!(view.shape(), Shape::Object(own, _) if own == *class));
            let object = match exact {
                Some(object) => object,
                None => {
                    let name = || "this parameter".to_owned();
                    let value = heap.coerce(value, &Type::Class(*class), Assignment::Copy, &name)?;
                    let object = heap.blank(*class)?;
                    heap.assign(&object, value, Assignment::Copy).map(|()| object)?
                }
            };
            for (part, &node) in parts.iter().zip(object.nodes()) {
                if let Some(part) = part {
                    unpack(heap, layout, part, object.at(node).read(), put, missing)?;
                }
            }
        }
    }
    Ok(())
}
