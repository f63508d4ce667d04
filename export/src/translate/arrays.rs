//! Arrays that are laid out with a slot for each element: as parameters, as results, and as lists in between.

use super::{Result, Scope, Translation};
use crate::Target;
use crate::roll::Elements;
use crate::syntax::{Function, Kind, Statement, Term, TermId, Variable};
use classes::ast::Segment;
use classes::{NodeId, Shape, SlotId, Unit};
use expr::{Binary, Comparison};
use hashbrown::HashMap;
use plans::{Layout, Wanted, write_path};
use std::sync::Arc;

/// What C's lists hold.
pub(super) const LONGEST_IN_C: usize = 1024;

/// A result of a function: one slot, or the elements of an array.
pub(super) struct Output {
    pub slots: Vec<SlotId>,
    pub is_array: bool,
    /// In which it leaves.
    pub unit: Option<Arc<Unit>>,
}

impl Translation<'_> {
    /// The slots of a given or a goal; those of a matrix row by row. A complex number is a list of its two parts.
    pub(super) fn port(&self, layout: &Layout, wanted: &Wanted, unit: Option<Arc<Unit>>) -> Result<Output> {
        let (mut slots, mut rest): (_, Vec<NodeId>) = (Vec::new(), vec![wanted.node]);
        let is_complex = |node| layout.real_part(node).is_some();
        let is_array = layout.model.is_array(wanted.node) || is_complex(wanted.node);
        while let Some(node) = rest.pop() {
            match layout.model.shape(node) {
                Shape::Slot(slot) if self.kind_of(layout, slot)? == Kind::Number || !is_array => slots.push(slot),
                Shape::Group(parts) if layout.model.is_array(node) => rest.extend(parts.iter().rev()),
                Shape::Object(_, parts) if is_complex(node) => rest.extend(parts.iter().rev()),
                _ => {
                    return Err(
                        self.refuse(&format!("`{}`, which is no number or array of numbers,", wanted.name), None)
                    );
                }
            }
        }
        Ok(Output { slots, is_array, unit })
    }

    pub(super) fn kind_of_port(&self, layout: &Layout, port: &Output) -> Result<Kind> {
        port.slots.first().filter(|_| !port.is_array).map_or(Ok(Kind::List), |&slot| self.kind_of(layout, slot))
    }

    /// NUT is left with a variable for each element, since it hands them to classes by name.
    pub(super) fn rolled(&mut self, mut function: Function, elements: Elements) -> Function {
        if self.target != Target::Nut && !elements.places.is_empty() {
            function.roll(&mut self.module.terms, elements);
        }
        function
    }

    /// Binds the elements of a given array to the items of a list in SI.
    pub(super) fn bind_items(
        &mut self,
        scope: &mut Scope,
        (name, list): (&str, &Variable),
        slots: &[SlotId],
        out: &mut Vec<Statement>,
    ) -> Result<()> {
        let terms = &mut self.module.terms;
        let (whole, length) = (terms.read(list), terms.add(Term::Index(slots.len())));
        let count = terms.add(Term::Count(whole));
        let condition = terms.binary(Binary::Compare(Comparison::Equal), count, length);
        out.push(Statement::Require { condition, failure: format!("{name} must have {} elements", slots.len()) });
        for (index, &slot) in slots.iter().enumerate() {
            let target = self.bind(scope, slot)?;
            if self.target == Target::Nut {
                let position = self.module.terms.number(index as f64 + 1.0);
                out.push(Statement::Assign { target, value: self.element(list, position) });
            } else {
                scope.items.insert(target.name, (list.clone(), index));
            }
        }
        Ok(())
    }

    /// The value of a result in its unit, once it is checked.
    pub(super) fn result(&mut self, scope: &mut Scope, output: &Output, out: &mut Vec<Statement>) -> TermId {
        let list = output.is_array.then(|| scope.local("result", Kind::List));
        let mut value = self.term(Term::List(Vec::new()));
        out.extend(list.clone().map(|target| Statement::Assign { target, value }));
        for &slot in &output.slots {
            value = self.read_slot(scope, slot);
            let is_unchecked =
                self.module.terms.kind(value) == Kind::Number && (scope.finite.insert(slot) || output.is_array);
            if is_unchecked && self.target != Target::Nut {
                out.push(self.require_finite(value, format!("{} has no single value", scope.family_name(slot))));
            }
            value = self.convert_any(scope, value, output.unit.as_ref(), false, out);
            out.extend(list.clone().map(|list| Statement::Push { list, value }));
        }
        list.map_or(value, |list| self.module.terms.read(&list))
    }

    /// Gives each family of elements a list, in which they lie row by row.
    pub(super) fn elements(&self, scope: &mut Scope) -> Result<Elements> {
        let mut elements = Elements { places: std::mem::take(&mut scope.items), lists: Vec::new() };
        let mut members: Vec<_> = scope.slots.iter().map(|(&slot, variable)| (slot, variable.clone())).collect();
        members.sort_unstable_by_key(|(slot, _)| slot.0);
        let (mut families, mut positions) = (Vec::<(String, Vec<(Variable, Vec<usize>)>)>::new(), HashMap::new());
        for (slot, variable) in
            members.into_iter().filter(|(_, own)| own.kind == Kind::Number && !elements.places.contains_key(&own.name))
        {
            let index = |segment| if let Segment::Index(index) = segment { Some(index as usize - 1) } else { None };
            let indices: Vec<_> = scope.path(slot).into_iter().filter_map(index).collect();
            if !indices.is_empty() {
                let position = *positions.entry(scope.family_name(slot)).or_insert(families.len());
                families.extend((position == families.len()).then(|| (scope.family_name(slot), Vec::new())));
                families[position].1.push((variable, indices));
            }
        }
        for (name, members) in families {
            let extent = |dimension: usize| {
                members.iter().filter_map(|(_, at)| at.get(dimension)).max().map_or(1, |most| most + 1)
            };
            let extents: Vec<_> = (0..members[0].1.len()).map(extent).collect();
            let (list, length) = (scope.local(&name, Kind::List), extents.iter().product());
            if self.target == Target::C && length > LONGEST_IN_C {
                return Err(self.refuse(&format!("`{name}`, with more than {LONGEST_IN_C} elements,"), None));
            }
            for (variable, indices) in members {
                let index = indices.iter().zip(&extents).fold(0, |before, (index, extent)| before * extent + index);
                elements.places.insert(variable.name, (list.clone(), index));
            }
            elements.lists.push((list, length));
        }
        Ok(elements)
    }
}

impl Scope {
    fn path(&self, slot: SlotId) -> Vec<Segment> {
        self.layout.model.path(self.layout.model.slot_node(slot))
    }

    /// The name of a slot without its indices.
    pub(super) fn family_name(&self, slot: SlotId) -> String {
        let mut path = self.path(slot);
        path.retain(|segment| !matches!(segment, Segment::Index(_)));
        write_path(&path)
    }
}
