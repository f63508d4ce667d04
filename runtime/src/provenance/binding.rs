//! Where the slots of a class's model live in the object that is to compute.

use super::derivation::Source;
use super::staleness::{computed_within, doubt_actors, refresh};
use crate::fault::{Fault, Result, Status};
use crate::layout::Layout;
use crate::value::{Cell, Object, Value, View};
use classes::ast::Segment;
use classes::{ClassId, MemberKind, NodeId, Shape, SlotId};
use hashbrown::HashMap;
use std::rc::Rc;
use std::sync::Arc;

/// The ways to the parts of objects that may have to run initializations.
pub(crate) trait ObjectGraph {
    fn new_object(&mut self, class: ClassId) -> Result<View>;

    fn copy(&self, value: &Value) -> Result<Value>;

    /// The component at the end of `path`, if all objects on the way are there.
    fn find_part(&mut self, from: &View, path: &[Segment]) -> Result<Option<View>>;

    /// The same, with the objects that are missing made.
    fn make_part(&mut self, from: &View, path: &[Segment]) -> Result<Option<View>>;
}

pub(crate) struct Binding {
    pub layout: Arc<Layout>,
    pub view: View,
    /// `None` for a slot inside a folded component that has no object yet.
    cells: Vec<Option<Cell>>,
    /// The value of each slot that is fully defined and up to date; `nil` for the others.
    pub(super) values: Vec<Value>,
    pub(super) arrays: super::elements::BoundArrays,
    stale: Vec<SlotId>,
    /// The same inside the values of slots.
    stale_within: Vec<Cell>,
    /// Components that are equivalent across a fold have a cell each. These are the further ones, which mirror the first.
    twins: Vec<(SlotId, Cell)>,
    /// For each folded component's object, the cell that holds it.
    holders: HashMap<*const Object, Cell>,
    /// For each slot that lives in another object, the link to it.
    links: HashMap<SlotId, Cell>,
}

impl Binding {
    pub fn cell(&self, slot: SlotId) -> Option<&Cell> {
        self.cells.get(slot.0 as usize)?.as_ref()
    }

    /// `nil` unless it is known.
    pub fn value(&self, slot: SlotId) -> &Value {
        &self.values[slot.0 as usize]
    }

    /// The slots whose computed values are out of date.
    pub fn stale(&self) -> &[SlotId] {
        &self.stale
    }

    /// Their cells, and those with such values inside the others.
    pub fn stale_cells(&self) -> impl Iterator<Item = &Cell> {
        self.stale.iter().filter_map(|&slot| self.cell(slot)).chain(&self.stale_within)
    }

    pub fn cells(&self) -> impl Iterator<Item = (SlotId, &Cell)> {
        (0..).map(SlotId).zip(&self.cells).filter_map(|(slot, cell)| Some((slot, cell.as_ref()?)))
    }

    /// Each slot with its cell and a further one.
    pub fn twins(&self) -> impl Iterator<Item = (SlotId, &Cell, &Cell)> {
        self.twins.iter().filter_map(|(slot, twin)| Some((*slot, self.cell(*slot)?, twin)))
    }

    /// Tells of two cells of one slot that were given different values.
    pub fn discord(&self, tolerance: f64) -> Option<Fault> {
        self.twins().filter(|(.., twin)| twin.origin().is_none() && twin.get().is_defined()).find_map(
            |(slot, cell, twin)| {
                let [a, b] = [cell, twin].map(|it| it.get().seen_in(it.object.layout.model.slot_unit(it.slot)));
                let message =
                    || format!("`{}` is given as both {} and {}", self.layout.name(slot), a.brief(), b.brief());
                let fault = || {
                    Fault::new(Status::Contradictory, message())
                        .with_note("equivalent components have one value".into())
                };
                (!cell.get().agrees(&twin.get(), tolerance)).then(fault)
            },
        )
    }

    /// Counts only the slots that `keeps` accepts as known.
    pub fn restrict(&mut self, keeps: impl Fn(SlotId) -> bool) {
        (0..)
            .map(SlotId)
            .zip(&mut self.values)
            .filter(|(slot, _)| !keeps(*slot))
            .for_each(|(_, value)| *value = Value::Nil);
    }

    pub fn known(&self) -> impl Iterator<Item = SlotId> {
        (0..).map(SlotId).zip(&self.values).filter(|(_, value)| !value.is_nil()).map(|(slot, _)| slot)
    }

    /// The known slots that were computed from a value that has since become `nil`.
    pub fn orphans(&self) -> impl Iterator<Item = SlotId> {
        self.known().filter(|&slot| self.cell(slot).and_then(Cell::origin).is_some_and(|origin| origin.is_orphan()))
    }

    fn place(&mut self, ours: SlotId, object: &Rc<Object>, theirs: SlotId) {
        let cell = object.cell(theirs);
        if !Rc::ptr_eq(&cell.object, object) {
            self.links.insert(ours, Cell { object: object.clone(), slot: theirs });
        }
        self.cells[ours.0 as usize] = Some(cell);
    }

    /// The link and the folded components on the way to a slot. Another object in one of them changes the slot.
    pub(super) fn holders(&self, slot: SlotId) -> impl Iterator<Item = Source> {
        let (link, holder) = (self.links.get(&slot), |cell: &Cell| self.holders.get(&Rc::as_ptr(&cell.object)));
        let folds = std::iter::successors(link.or(self.cell(slot)).and_then(holder), move |cell| holder(cell));
        let link = link.zip(self.cell(slot)).map(|(link, target)| Source::link(link, target));
        link.into_iter().chain(folds.take(self.holders.len()).map(|cell| Source::new(cell, cell.get())))
    }

    /// The slots that hold an object with parts still missing.
    pub fn partial(&self) -> impl Iterator<Item = SlotId> {
        let is_partial = |cell: &Cell| matches!(cell.get(), whole @ Value::Object(..) if !whole.is_defined());
        (0..self.cells.len() as u32).map(SlotId).filter(move |&slot| self.cell(slot).is_some_and(is_partial))
    }

    pub fn is_computed(&self, slot: SlotId) -> bool {
        self.cell(slot).map_or(self.arrays.is_computed(slot), |cell| cell.origin().is_some())
    }

    /// Counts all that was computed as out of date.
    pub fn forget_computed(&mut self) {
        let computed: Vec<_> = self.known().filter(|&slot| self.is_computed(slot)).collect();
        self.forget(computed);
    }

    /// Counts the values of these slots as out of date.
    pub fn forget(&mut self, slots: impl IntoIterator<Item = SlotId>) {
        for slot in slots {
            self.values[slot.0 as usize] = Value::Nil;
            self.stale.push(slot);
        }
    }

    /// Each computed slot with those that it was computed from, if the class has subtasks to care.
    pub fn derived(&self) -> Vec<(synth::SlotId, Vec<synth::SlotId>)> {
        if !self.layout.logic().has_subtasks {
            return Vec::new();
        }
        let key = |cell: &Cell| (Rc::as_ptr(&cell.object), cell.slot);
        let slots: HashMap<_, _> = self.cells().map(|(slot, cell)| (key(cell), plans::logic::atom(slot))).collect();
        let with_sources = |slot: SlotId| {
            let origin = self.cell(slot)?.origin()?;
            let sources = origin.sources.iter().filter_map(|source| slots.get(&key(&source.cell()?)).copied());
            Some((plans::logic::atom(slot), sources.collect()))
        };
        self.known().filter_map(with_sources).collect()
    }

    /// What was computed from an actor is out of date if it `doubts_actors`.
    pub fn new(objects: &mut dyn ObjectGraph, layout: &Arc<Layout>, view: &View, doubts_actors: bool) -> Result<Self> {
        let count = layout.model.slot_count();
        let mut binding = Self {
            layout: layout.clone(),
            view: view.clone(),
            cells: vec![None; count],
            values: vec![Value::Nil; count],
            stale: Vec::new(),
            stale_within: Vec::new(),
            twins: Vec::new(),
            arrays: Default::default(),
            holders: HashMap::new(),
            links: HashMap::new(),
        };
        if view.node == NodeId::ROOT && Arc::ptr_eq(layout, &view.object.layout) && layout.model.reaches().is_empty() {
            (0..count as u32).map(SlotId).for_each(|slot| binding.place(slot, &view.object, slot));
        } else {
            binding.bind_node(objects, NodeId::ROOT, view.clone(), true)?;
            for (reach, ..) in layout.model.reaches() {
                let path = layout.model.path(layout.model.slot_node(*reach));
                if let Ok(Some(part)) = objects.find_part(view, &path) {
                    for length in 1..path.len() {
                        objects.find_part(view, &path[..length])?.inspect(|holder| _ = binding.enter(holder));
                    }
                    binding.bind_node(objects, layout.model.slot_node(*reach), part, true)?;
                }
            }
        }
        binding.read_values(objects, doubts_actors).map(|()| binding)
    }

    /// Takes the values as a new object with the same givens would have them, and those computed that still stand.
    fn read_values(&mut self, objects: &dyn ObjectGraph, doubts_actors: bool) -> Result<()> {
        for (.., twin) in
            self.twins().filter(|(_, cell, twin)| cell.origin().is_none() && !cell.get().equals(&twin.get()))
        {
            twin.origin().into_iter().for_each(|origin| origin.outdate());
        }
        let within = self.cells().map(|(slot, cell)| (slot, computed_within(&cell.get())));
        let within: HashMap<_, _> = within.filter(|(_, cells)| !cells.is_empty()).collect();
        let mut owners: Vec<_> =
            self.cells.iter().flatten().chain(within.values().flatten()).map(|it| &it.object).collect();
        owners.dedup_by_key(|object| Rc::as_ptr(object));
        owners.iter().filter(|_| doubts_actors).for_each(|owner| doubt_actors(owner));
        refresh(owners);
        for (slot, cell) in (0..).map(SlotId).zip(&self.cells) {
            let Some(cell) = cell else { continue };
            if cell.is_stale() {
                self.stale.push(slot);
                continue;
            }
            let (mut value, before) = (cell.get(), self.stale_within.len());
            self.stale_within.extend(within.get(&slot).into_iter().flatten().filter(|it| it.is_stale()).cloned());
            if self.stale_within.len() > before {
                value = objects.copy(&value)?;
                computed_within(&value).iter().filter(|it| it.is_stale()).for_each(|it| it.give(Value::Nil));
            }
            self.values[slot.0 as usize] = Some(value).filter(Value::is_defined).unwrap_or_default();
        }
        self.finish_arrays();
        Ok(())
    }

    /// The object that a slot holds, whose replacement is then watched for.
    fn enter(&mut self, holder: &View) -> Option<View> {
        let Shape::Slot(slot) = holder.shape() else { return None };
        let held = holder.object.get(slot).view()?;
        self.holders.insert(Rc::as_ptr(&held.object), holder.object.cell(slot));
        Some(held)
    }

    /// `real` is false inside an object that was made only to show its initial values.
    pub(super) fn bind_node(
        &mut self,
        objects: &mut dyn ObjectGraph,
        node: NodeId,
        mut part: View,
        mut real: bool,
    ) -> Result<()> {
        let layout = self.layout.clone();
        let rate = |layout: &Layout, node| layout.model.find(node, &[Segment::Rate]);
        if layout.model.is_timed()
            && let Some((ours, theirs)) = rate(&layout, node).zip(rate(&part.object.layout, part.node))
        {
            self.bind_node(objects, ours, part.at(theirs), real)?;
        }
        let (class, nodes) = match (layout.model.shape(node), part.shape()) {
            (Shape::Slot(ours), Shape::Slot(theirs)) if real => {
                let rank = |cell: &Cell| if cell.get().is_nil() { 0 } else { 1 + u8::from(cell.origin().is_none()) };
                let (mut twin, earlier) = (part.object.cell(theirs), self.cell(ours).cloned());
                if earlier.as_ref().is_none_or(|earlier| rank(earlier) < rank(&twin)) {
                    self.place(ours, &part.object, theirs);
                    twin = earlier.unwrap_or(twin);
                }
                if !self.cell(ours).is_some_and(|cell| cell.is(&twin)) {
                    self.twins.push((ours, twin));
                }
                return Ok(());
            }
            (Shape::Slot(ours), theirs) => {
                // A slot holds a number in SI, and not the quantity that a program would read.
                let value = if let Shape::Slot(theirs) = theirs { part.object.get(theirs) } else { part.read() };
                self.values[ours.0 as usize] = Some(value).filter(Value::is_defined).unwrap_or_default();
                return Ok(());
            }
            (Shape::Group(_), _) if layout.model.is_array(node) => return self.bind_array(objects, node, &part, real),
            (Shape::Group(_), _) => return Ok(()),
            (Shape::Object(class, nodes), _) => (class, nodes),
        };
        if let Shape::Slot(_) = part.shape() {
            part = match self.enter(&part) {
                Some(held) => held,
                None => {
                    real = false;
                    objects.new_object(class)?
                }
            };
        }
        let members = &layout.catalog.class(class).members;
        let (their_members, their_row) = part.children();
        for (position, &node) in nodes.iter().enumerate() {
            let theirs = match members.get(position) {
                Some(member) if member.kind == MemberKind::Alias => None,
                Some(member) => part.class().and_then(|class| class.member(&member.name)).map(|at| their_members[at]),
                None => their_row.get(position - members.len()).copied(),
            };
            if let Some(theirs) = theirs {
                self.bind_node(objects, node, part.at(theirs), real)?;
            }
        }
        Ok(())
    }

    /// The cell of a slot, with any folded components on the way to it made.
    pub fn materialize(&mut self, objects: &mut dyn ObjectGraph, slot: SlotId) -> Result<Option<Cell>> {
        if self.cell(slot).is_none() && (slot.0 as usize) < self.cells.len() {
            let path = self.layout.model.path(self.layout.model.slot_node(slot));
            // The time, and the rate of an element, have no place in an object.
            let number = path.iter().rfind(|segment| **segment != Segment::Rate);
            if !matches!(number, Some(Segment::Index(_) | Segment::Now))
                && let Some(part) = objects.make_part(&self.view, &path)?
                && let Shape::Slot(theirs) = part.shape()
            {
                self.cells[slot.0 as usize] = Some(part.object.cell(theirs));
            }
        }
        Ok(self.cell(slot).cloned())
    }
}
