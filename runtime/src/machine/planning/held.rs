//! Lays out the objects that `any` components hold, so that their laws take part in planning.

use crate::code::Access;
use crate::fault::Result;
use crate::layout::Layout;
use crate::machine::Machine;
use crate::value::{Value, View};
use classes::ast::Segment;
use classes::{ClassId, NodeId, Shape, SlotId, Type};
use hashbrown::HashSet;
use plans::logic::{atom, slot};
use std::sync::Arc;

/// Objects that hold each other more deeply than this are only values from there on.
const DEEPEST: usize = 32;

/// The `any` slots that a law or a goal reads, and that no program replaces.
fn candidates(layout: &Layout, goals: &[Vec<Segment>]) -> Vec<SlotId> {
    let (model, theory) = (&layout.model, layout.theory());
    let mut slots: Vec<_> =
        (0..model.slot_count() as u32).map(SlotId).filter(|&it| *model.slot_type(it) == Type::Any).collect();
    if slots.is_empty() {
        return slots;
    }
    let mut wanted: HashSet<_> = theory.axioms().flat_map(|(_, axiom)| &axiom.inputs).copied().map(slot).collect();
    let deepest =
        |path: &[Segment]| path.iter().fold(NodeId::ROOT, |node, part| model.child(node, part).unwrap_or(node));
    let nodes: Vec<_> = match goals {
        [] => vec![NodeId::ROOT],
        _ => goals.iter().map(|path| deepest(path)).collect(),
    };
    wanted.extend(layout.atoms(&nodes).into_iter().map(slot));
    slots.retain(|&own| wanted.contains(&own) && theory.giving(atom(own)).next().is_none());
    slots
}

/// Whether its laws could add anything to what it was given.
fn is_open(held: &View) -> bool {
    let mut is_open = false;
    held.each_slot(&mut |slot| {
        let cell = held.object.cell(slot);
        is_open |= cell.origin().is_some() || !cell.get().is_defined();
    });
    is_open
}

impl Machine {
    /// `layout`, with the objects in `view` that matter to its laws or to the `goals` in the places of their components.
    pub(super) fn with_held(
        &mut self,
        mut layout: Arc<Layout>,
        view: &View,
        goals: &[Vec<Segment>],
    ) -> Result<Arc<Layout>> {
        let mut seen: HashSet<_> = [view.clone().into_value().identity()].into_iter().collect();
        for _ in 0..DEEPEST {
            let mut found: Vec<(Vec<Segment>, ClassId)> = Vec::new();
            for slot in candidates(&layout, goals) {
                let path = layout.model.path(layout.model.slot_node(slot));
                let part = self.follow(view, &path, Access::Read).ok().flatten().filter(|part| part.origin().is_none());
                let Some(value @ Value::Object(..)) = part.map(|part| part.read()) else { continue };
                let is_entered = |goal: &Vec<Segment>| goal.len() > path.len() && goal.starts_with(&path);
                if let Some(held) = value.view().filter(|held| is_open(held) || goals.iter().any(is_entered))
                    && let Shape::Object(class, _) = held.shape()
                    && seen.insert(value.identity())
                {
                    found.push((path, class));
                }
            }
            // Where the laws do not fit the objects, running them says why.
            let Some(Ok(wider)) = (!found.is_empty()).then(|| self.engine.planner.holding(&layout, found)) else {
                break;
            };
            layout = wider;
        }
        Ok(layout)
    }
}
