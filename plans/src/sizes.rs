//! Layouts with the elements of arrays, and what it takes to choose one.

use crate::logic::atom;
use crate::{Fault, Layout, Planner, Program, Result, Status, read_path, split_unit};
use classes::ast::Segment;
use classes::{ClassId, Need, NodeId, OpenSize, Shape, Sizes, Sizing, SlotId, Type};
use std::sync::Arc;

impl Planner {
    /// The same class, with its arrays laid out in another way.
    pub fn resized(&self, layout: &Layout, sizing: Sizing) -> Result<Arc<Layout>> {
        self.laid_out(layout.model.class(), layout.unfolding.clone(), sizing)
    }

    /// The specimen in which each of `paths` has a node, if any size gives it one.
    pub fn specimen<'p>(
        &self,
        whole: &Arc<Layout>,
        paths: impl Iterator<Item = &'p Vec<Segment>> + Clone,
    ) -> Result<Arc<Layout>> {
        let mut sizes = Sizes::default();
        let mut layout = if whole.model.is_indexed() {
            self.resized(whole, Sizing::Specimen(sizes.clone()))?
        } else {
            whole.clone()
        };
        loop {
            let arrays =
                paths.clone().filter_map(|path| layout.first_closed(path)).map(|(node, _)| layout.model.path(node));
            let new: Vec<_> = arrays.filter(|path| sizes.lengths(path).is_none()).collect();
            if new.is_empty() {
                return Ok(layout);
            }
            new.into_iter().for_each(|path| sizes.set_lengths(path, Vec::new()));
            layout = self.resized(whole, Sizing::Specimen(sizes.clone()))?;
        }
    }

    /// The specimen in which the elements of all arrays that laws speak of have names.
    pub fn names(&self, class: ClassId) -> Result<Arc<Layout>> {
        let whole = self.layout(class)?;
        let first = |open: &OpenSize| [whole.model.path(open.node), vec![Segment::Index(1)]].concat();
        let elements: Vec<_> = whole.model.open_sizes().iter().map(first).collect();
        self.specimen(&whole, elements.iter())
            .or_else(|fault| if whole.model.is_indexed() { Err(fault) } else { Ok(whole) })
    }
}

impl Layout {
    pub fn slot_of(&self, node: NodeId) -> Option<SlotId> {
        if let Shape::Slot(slot) = self.model.shape(node) { Some(slot) } else { None }
    }

    /// The class of a node that is a slot.
    pub fn node_type(&self, node: NodeId) -> Option<&Type> {
        self.slot_of(node).map(|slot| self.model.slot_type(slot))
    }

    /// The first element of an array of single values, in all its dimensions.
    pub fn first_element(&self, mut node: NodeId) -> Option<NodeId> {
        self.model.is_array(node).then_some(())?;
        while self.model.is_array(node) {
            node = self.model.child(node, &Segment::Index(1))?;
        }
        self.slot_of(node).map(|_| node)
    }

    /// Whether it has an array of objects, which may lead back to its own class.
    pub fn has_arrays_of_objects(&self) -> bool {
        let holds_objects =
            |class: &Type| matches!(class, Type::Array { length: 1.., element } if matches!(**element, Type::Class(_)));
        (0..self.model.slot_count() as u32).any(|slot| holds_objects(self.model.slot_type(SlotId(slot))))
    }

    /// The way to a node without its indices, which is the same for all sizes and all elements.
    pub fn family(&self, node: NodeId) -> Vec<Segment> {
        self.model.path(node).into_iter().filter(|segment| !matches!(segment, Segment::Index(_))).collect()
    }

    /// The array on a path that is still one slot, and the index that follows it.
    fn first_closed(&self, path: &[Segment]) -> Option<(NodeId, u32)> {
        let mut node = NodeId::ROOT;
        for segment in path {
            if let (Some(Type::Array { .. }), &Segment::Index(index)) = (self.node_type(node), segment) {
                return Some((node, index));
            }
            node = self.model.child(node, segment)?;
        }
        None
    }

    /// The path of a name. After a single number, `[1]` is a unit and no index.
    pub fn path_without_unit(&self, name: &str) -> Vec<Segment> {
        let mut path = read_path(split_unit(name).0);
        let is_single =
            |whole: &[Segment]| self.resolve(NodeId::ROOT, whole).is_ok_and(|node| crate::is_number(self, node));
        if path.split_last().is_some_and(|(last, whole)| *last == Segment::Index(1) && is_single(whole)) {
            path.pop();
        }
        path
    }

    /// The sizes that its laws leave open, and the arrays whose elements `paths` name.
    pub fn open_sizes_for<'p>(&self, paths: impl Iterator<Item = &'p Vec<Segment>>) -> Vec<OpenSize> {
        let mut open = self.model.open_sizes().to_vec();
        for (node, highest) in paths.filter_map(|path| self.first_closed(path)) {
            match open.iter_mut().find(|own| self.slot_of(own.node) == self.slot_of(node)) {
                Some(own) => (own.need, own.highest) = (Need::Required, own.highest.max(highest)),
                None => {
                    let span = self.class().span;
                    open.push(OpenSize {
                        node,
                        need: Need::Required,
                        span,
                        highest,
                        is_measured: false,
                        is_declared: false,
                    });
                }
            }
        }
        open
    }

    /// Whether an array lies within one of `goals`, or some law speaks of it. No goals ask for everything.
    pub fn bears_on(&self, array: NodeId, goals: &[Vec<Segment>]) -> bool {
        let (path, own) = (self.model.path(array), self.slot_of(array).map(atom));
        goals.is_empty()
            || goals.iter().any(|goal| path.starts_with(goal))
            || self.theory().axioms().any(|(_, axiom)| axiom.operands().any(|operand| Some(operand) == own))
    }
}

/// Refuses a plan in which a subtask would give a size another value.
pub(crate) fn check_fixed(program: &Program) -> Result<()> {
    let layout = &program.root().layout;
    let Sizing::Known(sizes) = &layout.sizing else { return Ok(()) };
    let subtasks = || program.bodies[1..].iter().filter(|body| body.layout.serial == layout.serial);
    for (path, _) in sizes.numbers().filter(|_| program.bodies.len() > 1) {
        let slot = layout.model.find(NodeId::ROOT, path).and_then(|node| layout.slot_of(node));
        let is_new = |body: &crate::program::Subprogram| {
            slot.and_then(|slot| body.register(slot))
                .is_some_and(|at| at < body.captures.start || at >= body.captures.end)
        };
        if subtasks().any(is_new) {
            let message =
                format!("a size or an index depends on `{}`, so a subtask cannot vary it", crate::write_path(path));
            return Err(Fault::new(Status::Error, message)
                .with_help("`nut table --sweep` asks for each value in turn".to_owned()));
        }
    }
    Ok(())
}
