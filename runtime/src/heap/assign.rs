//! Assignment to declared components, with the checks of their classes.

use super::Heap;
use crate::fault::{Fault, Result};
use crate::layout::write_path;
use crate::provenance::{self, Contents};
use crate::value::{Cell, List, Value, View};
use classes::ast::{Assignment, Path, Segment};
use classes::{ClassId, MemberKind, Shape, Type};

impl Heap {
    /// Stores `value`, which for `:=` nothing else holds. A compound component keeps its own slots:
    /// `:=` fills them, and `<-` links them to those of the other object.
    pub fn assign(&self, target: &View, value: Value, how: Assignment) -> Result<()> {
        if let (Shape::Slot(slot), Value::Num(number)) = (target.shape(), &value)
            && target.unit().is_none()
            && matches!(target.object.layout.model.slot_type(slot), Type::Num)
            && target.object.try_set_num(slot, *number)
        {
            return Ok(());
        }
        let (mut pairs, is_new_whole) = (Vec::new(), !value.is_nil() && !matches!(target.shape(), Shape::Slot(_)));
        keeps_laws(target, &value)?;
        self.assign_part(target, value, how, &mut pairs)?;
        if is_new_whole && !target.object.is_plain() {
            target.each_slot(&mut |slot| target.object.cell(slot).disown_former());
        }
        provenance::carry_over(&pairs, Contents::Moved);
        Ok(())
    }

    /// `pairs` gets each slot that was filled from a slot, after its source.
    pub(super) fn assign_part(
        &self,
        target: &View,
        value: Value,
        how: Assignment,
        pairs: &mut Vec<(Cell, Cell)>,
    ) -> Result<()> {
        let layout = &target.object.layout;
        let name = || format!("`{}`", write_path(&layout.model.path(target.node)));
        let Shape::Slot(slot) = target.shape() else {
            let how = if stand_for(target, &value) { Assignment::Reference } else { how };
            return self.assign_whole(target, value, how, pairs).map_err(|mismatch| match mismatch {
                Mismatch::Fault(fault) => fault,
                Mismatch::Value(value) => wrong_class(&name(), &target.clone().into_value().kind(), &value),
            });
        };
        let value = self.coerce(value.held_in(target.unit(), &name)?, layout.model.slot_type(slot), how, &name)?;
        target.object.cell(slot).give(value);
        Ok(())
    }

    fn assign_whole(
        &self,
        target: &View,
        value: Value,
        how: Assignment,
        pairs: &mut Vec<(Cell, Cell)>,
    ) -> std::result::Result<(), Mismatch> {
        let (members, row) = target.children();
        let is_alias = |at: usize| target.class().is_some_and(|class| class.members[at].kind == MemberKind::Alias);
        let own = members.iter().enumerate().filter(|(at, _)| !is_alias(*at)).map(|(at, &node)| (at, target.at(node)));
        let elements = row.iter().map(|&node| target.at(node));
        let proper = target.proper_parts().count();
        let values = match (&value, value.view()) {
            (Value::Nil, _) => vec![Value::Nil; members.len() + row.len()],
            (Value::List(list), _)
                if !list.is_map() && (proper..=members.len() + usize::from(!row.is_empty())).contains(&list.len()) =>
            {
                let mut values = list.items.borrow().clone();
                let in_row = values.get(members.len()).and_then(Value::parts).unwrap_or_default();
                values.resize(members.len(), Value::Nil);
                [values, in_row].concat()
            }
            (_, Some(source)) => {
                let by_name = related(target, &source);
                if !by_name && source.proper_parts().count() != proper {
                    return Err(Mismatch::Value(value));
                }
                let (theirs, their_row) = source.children();
                let counterpart = |at: usize| match (target.class(), source.class()) {
                    (Some(ours), Some(class)) if by_name => class.member(&ours.members[at].name).map(|at| theirs[at]),
                    _ => theirs.get(at).copied().filter(|_| at < proper),
                };
                let row_pairs = elements.enumerate().map(|(at, part)| (part, their_row.get(at).copied()));
                let mut parts: Vec<_> = own.map(|(at, part)| (part, counterpart(at))).chain(row_pairs).collect();
                // A part without a counterpart may share its slot with one that has one.
                parts.sort_by_key(|(_, from)| from.is_some());
                for (part, from) in parts {
                    self.assign_from(&part, from.map(|node| source.at(node)), how, pairs)?;
                }
                return Ok(());
            }
            (Value::Num(_) | Value::Quantity(_) | Value::Uncertain(_), _)
                if proper == 1 && target.class().is_some() =>
            {
                vec![value]
            }
            (Value::Num(_) | Value::Quantity(_) | Value::Uncertain(_), _)
                if target.class().is_some_and(|class| class.is_complex()) =>
            {
                vec![value, Value::Num(0.0)]
            }
            _ => return Err(Mismatch::Value(value)),
        };
        let row_parts = elements.enumerate().map(|(at, part)| (members.len() + at, part));
        let mut parts: Vec<_> =
            own.chain(row_parts).map(|(at, part)| (part, values.get(at).cloned().unwrap_or_default())).collect();
        parts.sort_by_key(|(_, value)| !value.is_nil());
        for (part, value) in parts {
            self.assign_part(&part, value, how, pairs)?;
        }
        Ok(())
    }

    /// Moves the components of an object into those of the same name in one of another class.
    pub fn carry_components(&self, old: &View, new: &View) -> Result<()> {
        let mut pairs = Vec::new();
        let members = new.class().into_iter().flat_map(|class| class.members.iter().zip(new.nodes()));
        for (member, &node) in members.filter(|(member, _)| member.kind != MemberKind::Alias) {
            let source = old.class().and_then(|class| class.member(&member.name)).map(|at| old.at(old.nodes()[at]));
            if source.as_ref().is_some_and(|source| !source.read().is_nil()) {
                self.assign_from(&new.at(node), source, Assignment::Copy, &mut pairs)?;
            }
        }
        provenance::carry_over(&pairs, Contents::Moved);
        Ok(())
    }

    fn assign_from(
        &self,
        target: &View,
        source: Option<View>,
        how: Assignment,
        pairs: &mut Vec<(Cell, Cell)>,
    ) -> Result<()> {
        let value = source.as_ref().map(View::read).unwrap_or_default();
        let (Shape::Slot(to), Some((source, Shape::Slot(from)))) =
            (target.shape(), source.as_ref().map(|s| (s, s.shape())))
        else {
            return self.assign_part(target, value, how, pairs);
        };
        let from = source.object.cell(from);
        if how == Assignment::Copy {
            self.assign_part(target, value, how, pairs)?;
            pairs.push((from, target.object.cell(to)));
        } else if !from.is(&target.object.cell(to)) {
            let name = || format!("`{}`", target.object.layout.name(to));
            self.coerce(value, target.object.layout.model.slot_type(to), how, &name)?;
            target.object.put(to, Value::Link(from.object, from.slot));
            // A copy must look for the origins of its values.
            target.object.edit_notes(|_| ());
        }
        Ok(())
    }

    /// `value` as a value of `class`, or an error about the thing called `name`.
    pub fn coerce(&self, value: Value, class: &Type, how: Assignment, name: &dyn Fn() -> String) -> Result<Value> {
        match (class, &value) {
            (_, Value::Nil)
            | (Type::Any, _)
            | (Type::Num, Value::Num(_))
            | (Type::Bool, Value::Bool(_))
            | (Type::Text, Value::Text(_))
            | (Type::Prog, Value::Prog(_))
            | (Type::Struct, Value::List(_)) => return Ok(value),
            (Type::Num, Value::Quantity(quantity)) if !quantity.unit.dimension().is_none() => return Ok(value),
            (Type::Num, Value::Uncertain(own)) => return own.around(|nominal| self.coerce(nominal, class, how, name)),
            (Type::Num | Type::Integer, _) => match value.number() {
                Some(number) if *class == Type::Num => return Ok(Value::Num(number)),
                Some(number) => {
                    if let Some(whole) = plans::whole(number) {
                        return Ok(Value::Num(whole));
                    }
                }
                None => {}
            },
            (Type::Array { element, .. }, Value::List(list)) if !list.is_map() => {
                if list.element.as_ref() == Some(element) {
                    return Ok(value);
                }
                let items = list.items.borrow().clone();
                let name = || format!("an element of {}", name());
                let items =
                    items.into_iter().map(|item| self.coerce(item, element, how, &name)).collect::<Result<_>>()?;
                return Ok(if how == Assignment::Copy {
                    Value::List(List::new(items, Some((**element).clone())))
                } else {
                    value
                });
            }
            (Type::Class(class), _) if is_instance(&value, *class) => return Ok(value),
            (Type::Class(_), Value::Actor(_)) => return Ok(value),
            (Type::Class(class), _) => {
                let object = self.blank(*class)?;
                match self.assign_whole(&object, value.clone(), how, &mut Vec::new()) {
                    Ok(()) => return Ok(object.into_value()),
                    Err(Mismatch::Fault(fault)) => return Err(fault),
                    Err(Mismatch::Value(_)) => {}
                }
            }
            _ => {}
        }
        Err(wrong_class(&name(), &format!("of class {}", self.engine.catalog().type_name(class)), &value))
    }
}

/// Refuses an object of a subclass whose further laws the component would drop, where they still have something to
/// give it.
fn keeps_laws(target: &View, value: &Value) -> Result<()> {
    let (Shape::Object(id, _), Some(ours), Value::Object(..), Some(source)) =
        (target.shape(), target.class(), value, value.view())
    else {
        return Ok(());
    };
    let Some(theirs) = source.class().filter(|class| class.ancestors.contains(&id)) else { return Ok(()) };
    provenance::refresh([&source.object]);
    let layout = &source.object.layout;
    let is_open = |path: &&Path| {
        let is_ours = matches!(&path.segments[0], Segment::Name(name) if ours.member(name).is_some());
        let atoms = layout.atoms(layout.model.find(source.node, &path.segments).as_slice());
        let mut cells = atoms.into_iter().map(|atom| source.object.cell(plans::logic::slot(atom)));
        is_ours && cells.any(|cell| cell.get().is_nil() || cell.is_stale())
    };
    let further = theirs.laws.iter().filter(|law| ours.laws.iter().all(|own| own.span != law.span));
    let Some(open) = further.flat_map(|law| &law.operands).find(is_open) else { return Ok(()) };
    let (name, ours, theirs) = (write_path(&target.object.layout.model.path(target.node)), &ours.name, &theirs.name);
    let message = format!("`{name}` is of class {ours}, and would lose the laws of {theirs} for `{open}`");
    Err(Fault::failed(message)
        .with_help(format!("declare `{name}` as `any` or as {theirs}, or compute `{open}` first")))
}

/// Notes whether a compound component now stands for an actor, and says so. One that no longer does
/// lets go of the actor's slots, so that what is assigned to it does not reach them.
fn stand_for(target: &View, value: &Value) -> bool {
    let is_actor = matches!(value, Value::Actor(_));
    if target.actor().is_some() {
        target.object.edit_notes(|notes| notes.actors.retain(|(node, _)| *node != target.node));
        target.each_slot(&mut |slot| target.object.put(slot, Value::Nil));
    }
    if is_actor {
        target.object.edit_notes(|notes| notes.actors.push((target.node, value.clone())));
    }
    is_actor
}

enum Mismatch {
    /// The value as a whole does not fit.
    Value(Value),
    Fault(Fault),
}

impl From<Fault> for Mismatch {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

fn wrong_class(name: &str, class: &str, value: &Value) -> Fault {
    let shown = match value {
        Value::List(list) => format!("{} of {}", value.kind(), list.len()),
        Value::Object(..) | Value::Prog(_) => value.kind(),
        _ => value.brief(),
    };
    Fault::failed(format!("{name} is {class}, so it cannot be {shown}"))
}

fn is_instance(value: &Value, of: ClassId) -> bool {
    value.view().is_some_and(|view| match view.shape() {
        Shape::Object(class, _) => class == of || view.class().is_some_and(|class| class.ancestors.contains(&of)),
        _ => false,
    })
}

impl Value {
    /// `isa`, where [`Type::Struct`] stands for any array or structure.
    pub(crate) fn is_a(&self, class: &Type) -> bool {
        match (class, self) {
            (Type::Class(class), _) => is_instance(self, *class),
            (Type::Integer, Self::Num(number)) => number.fract() == 0.0,
            (Type::Struct, Self::List(list)) => !list.is_map(),
            (Type::Any, _) => !self.is_nil(),
            (Type::Num, Self::Num(_) | Self::Quantity(_) | Self::Uncertain(_))
            | (Type::Bool, Self::Bool(_))
            | (Type::Text, Self::Text(_))
            | (Type::Prog, Self::Prog(_)) => true,
            _ => false,
        }
    }
}

/// Whether the class of one is the other's, or extends it.
fn related(a: &View, b: &View) -> bool {
    let extends = |a: &View, b: &View| matches!(b.shape(), Shape::Object(class, _) if is_instance(&a.clone().into_value(), class));
    extends(a, b) || extends(b, a)
}
