//! Between the separate slots of a plan and the whole values that programs see.

use crate::fault::{Fault, Result};
use crate::layout::Layout;
use crate::machine::Machine;
use crate::value::Value;
use classes::ast::Assignment;
use classes::{ClassId, MemberKind, NodeId, Shape, SlotId, Type};

/// A component, with a number for each of its slots that takes part; what the numbers count is up
/// to the user.
pub(crate) enum Port {
    /// The node has the unit in which programs see it.
    Slot(Option<u32>, SlotId, NodeId),
    /// A port for each child, except aliases.
    Object(ClassId, Vec<Option<Port>>),
    Group(Vec<Port>),
}

impl Port {
    pub fn new(layout: &Layout, node: NodeId, number: &dyn Fn(SlotId) -> Option<u32>) -> Self {
        match layout.model.shape(node) {
            Shape::Slot(slot) => Self::Slot(number(slot), slot, node),
            Shape::Group(parts) => Self::Group(parts.iter().map(|&part| Self::new(layout, part, number)).collect()),
            Shape::Object(class, parts) => {
                let members = &layout.catalog.class(class).members;
                let is_alias = |at: usize| members.get(at).is_some_and(|member| member.kind == MemberKind::Alias);
                let port = |(at, &part)| (!is_alias(at)).then(|| Self::new(layout, part, number));
                Self::Object(class, parts.iter().enumerate().map(port).collect())
            }
        }
    }

    /// Visits the slots that take part.
    pub fn each(&self, visit: &mut dyn FnMut(u32, SlotId)) {
        match self {
            Self::Slot(number, slot, _) => number.iter().for_each(|&number| visit(number, *slot)),
            Self::Object(_, parts) => parts.iter().flatten().for_each(|part| part.each(visit)),
            Self::Group(parts) => parts.iter().for_each(|part| part.each(visit)),
        }
    }
}

impl Machine {
    /// The whole value, from the parts that `place` finds on the stack.
    pub(super) fn pack(&mut self, layout: &Layout, port: &Port, place: &dyn Fn(u32) -> usize) -> Result<Value> {
        Ok(match port {
            Port::Slot(Some(number), _, node) => {
                self.stack[place(*number)].clone().seen_in(layout.model.node_unit(*node))
            }
            Port::Slot(None, slot, _) => self.blank_value(layout.model.slot_type(*slot))?,
            Port::Group(parts) => {
                Value::structure(parts.iter().map(|part| self.pack(layout, part, place)).collect::<Result<_>>()?)
            }
            Port::Object(class, parts) => {
                let object = self.blank(*class)?;
                for (part, &node) in parts.iter().zip(object.nodes()) {
                    let Some(part) = part else { continue };
                    let value = self.pack(layout, part, place)?;
                    self.fill(&object.at(node), value)?;
                }
                object.into_value()
            }
        })
    }

    /// Assigns the parts of `value` that are not `nil` to the parts of `target` that are.
    pub(super) fn fill(&mut self, target: &crate::value::View, value: Value) -> Result<()> {
        match (target.shape(), value.view()) {
            (Shape::Object(ours, nodes), Some(source)) if matches!(source.shape(), Shape::Object(theirs, _) if theirs == ours) =>
            {
                let members = target.class().map_or(&[][..], |class| &class.members);
                let own = (0..nodes.len())
                    .filter(|&at| members.get(at).is_none_or(|member| member.kind != MemberKind::Alias));
                own.into_iter()
                    .try_for_each(|at| self.fill(&target.at(nodes[at]), source.at(source.nodes()[at]).read()))
            }
            _ if value.is_nil() || target.read().is_defined() => Ok(()),
            _ => self.assign(target, value, Assignment::Copy),
        }
    }

    /// Puts the parts of `value`, each checked against its class, where `place` says on the stack.
    /// `missing` makes the error for a part that has no value.
    pub(super) fn unpack(
        &mut self,
        layout: &Layout,
        port: &Port,
        value: Value,
        place: &dyn Fn(u32) -> usize,
        missing: &dyn Fn(String) -> Fault,
    ) -> Result<()> {
        match port {
            Port::Slot(None, ..) => {}
            Port::Slot(Some(number), slot, node) => {
                let name = || format!("`{}`", layout.name(*slot));
                let value = value.held_in(layout.model.node_unit(*node), &name)?;
                let value = self.coerce(value, layout.model.slot_type(*slot), Assignment::Copy, &name)?;
                if value.is_nil() {
                    return Err(missing(name()));
                }
                self.stack[place(*number)].set(value);
            }
            Port::Group(parts) => {
                let values = if value.is_nil() { Some(vec![Value::Nil; parts.len()]) } else { value.parts() };
                let Some(values) = values.filter(|values| values.len() == parts.len()) else {
                    return Err(Fault::failed(format!("a group of {} cannot be {}", parts.len(), value.brief())));
                };
                for (part, value) in parts.iter().zip(values) {
                    self.unpack(layout, part, value, place, missing)?;
                }
            }
            Port::Object(class, parts) => {
                let exact = value.view().filter(|view| matches!(view.shape(), Shape::Object(own, _) if own == *class));
                let object = match exact {
                    Some(object) => object,
                    None => {
                        let value = self
                            .coerce(value, &Type::Class(*class), Assignment::Copy, &|| "this parameter".to_owned())?;
                        let object = self.blank(*class)?;
                        self.assign(&object, value, Assignment::Copy).map(|()| object)?
                    }
                };
                for (part, &node) in parts.iter().zip(object.nodes()) {
                    if let Some(part) = part {
                        self.unpack(layout, part, object.at(node).read(), place, missing)?;
                    }
                }
            }
        }
        Ok(())
    }
}
