//! Recursive classes, laid out only as far as a query needs.

use super::Compiled;
use crate::fault::{Fault, Result, Status};
use crate::layout::Layout;
use crate::logic::{atom, slot};
use crate::machine::Machine;
use crate::value::View;
use classes::ast::Segment;
use classes::{ClassId, NodeId, Shape, SlotId, Type, Unfolding};
use std::sync::Arc;
use synth::{Checks, Failure, Goals, Query};

/// How many folded components may be laid out beyond those that hold values.
const MOST_GUESSED: usize = 150;

pub(super) type Planning = std::result::Result<Arc<Compiled>, Failure>;

/// The folded components that laws look into.
fn frontier(layout: &Layout) -> Vec<(SlotId, ClassId)> {
    let holders = layout.model.reaches().iter().filter_map(|(_, holder, _)| match layout.model.slot_type(*holder) {
        Type::Class(class) => Some((*holder, *class)),
        _ => None,
    });
    let mut holders: Vec<_> = holders.collect();
    holders.sort_unstable();
    holders.dedup();
    holders
}

fn path_of(layout: &Layout, slot: SlotId) -> Vec<Segment> {
    layout.model.path(layout.model.slot_node(slot))
}

impl Machine {
    /// The layout in which each of `paths` has a node, and each object that `view` holds in a folded
    /// component, as far as laws look into it, has its own.
    pub(super) fn layout_for(
        &mut self,
        class: ClassId,
        view: Option<&View>,
        paths: &[Vec<Segment>],
    ) -> Result<Arc<Layout>> {
        let mut layout = self.engine.layout(class)?;
        let mut unfolding = Unfolding::new();
        let mut rest: Vec<_> = view
            .filter(|_| !layout.model.reaches().is_empty())
            .map(|view| (Vec::new(), view.clone(), layout.clone()))
            .into_iter()
            .collect();
        while let Some((prefix, view, own)) = rest.pop() {
            for (holder, class) in frontier(&own) {
                let path = path_of(&own, holder);
                if let Some(held) =
                    self.follow(&view, &path, crate::code::Access::Read)?.and_then(|part| part.read().view())
                {
                    let path = [&prefix[..], &path].concat();
                    unfolding.extend((1..=path.len()).map(|length| path[..length].to_vec()));
                    if path.len() > MOST_GUESSED || unfolding.len() > 1_000_000 {
                        return Err(too_deep(&layout));
                    }
                    rest.push((path, held, self.engine.layout(class)?));
                }
            }
        }
        loop {
            if unfolding != layout.unfolding {
                layout = self.engine.unfolded(class, unfolding.clone())?;
            }
            for path in paths {
                let mut node = NodeId::ROOT;
                for (depth, segment) in path.iter().enumerate() {
                    if layout.is_folded(node) {
                        unfolding.extend([path[..depth].to_vec(), layout.model.path(node)]);
                    }
                    let Some(child) = layout.model.child(node, segment) else { break };
                    node = child;
                }
            }
            if unfolding == layout.unfolding {
                return Ok(layout);
            }
        }
    }

    /// Plans the query that `pose` makes for a layout, unfolding further while that could help.
    pub(super) fn plan_unfolding<T>(
        &mut self,
        mut layout: Arc<Layout>,
        mut pose: impl FnMut(&mut Self, &Arc<Layout>) -> Result<(Query, T)>,
    ) -> Result<(Planning, T)> {
        let mut guessed = 0;
        loop {
            let (query, posed) = pose(self, &layout)?;
            let kept = (!layout.model.reaches().is_empty()).then(|| query.clone());
            let planning = self.engine.plan(&layout, query)?;
            let falls_short = |query: &Query| match &planning {
                Ok(compiled) => compiled.is_open() && matches!(query.goals, Goals::All(_)),
                Err(failure) => matches!(failure, Failure::NoPlan(_)),
            };
            let Some(query) = kept.filter(falls_short) else { return Ok((planning, posed)) };
            let live = self.live_frontier(&layout, &query)?;
            let hoped = layout
                .model
                .reaches()
                .iter()
                .filter(|(_, holder, _)| live.contains(holder))
                .map(|(reach, ..)| atom(*reach));
            let mut hopeful = Query { checks: Checks::None, ..query.clone() };
            hopeful.known.extend(hoped.filter(|reach| !query.known.contains(reach)));
            if live.is_empty() || !self.engine.plan(&layout, hopeful)?.is_ok_and(|found| !found.is_open()) {
                return Ok((planning, posed));
            }
            guessed += live.len();
            if guessed > MOST_GUESSED {
                return Err(too_deep(&layout));
            }
            let mut unfolding = layout.unfolding.clone();
            unfolding.extend(live.iter().map(|&holder| path_of(&layout, holder)));
            layout = self.engine.unfolded(layout.model.class(), unfolding)?;
        }
    }

    /// The folded components that could yield something: one of their parts can be computed from
    /// outside, or their class computes something from nothing.
    fn live_frontier(&mut self, layout: &Arc<Layout>, query: &Query) -> Result<Vec<SlotId>> {
        let reachable = |layout: &Arc<Layout>, known: &[synth::SlotId], goals: Vec<synth::SlotId>| {
            let query =
                Query { goals: Goals::Any(goals), checks: Checks::None, ..Query::new(known.iter().copied(), []) };
            Ok::<_, Fault>(self.engine.plan(layout, query)?.map(|found| found.sure_outputs()).unwrap_or_default())
        };
        let reaches = layout.model.reaches();
        let fed = reachable(layout, &query.known, reaches.iter().map(|(reach, ..)| atom(*reach)).collect())?;
        let mut live = Vec::new();
        for (holder, class) in frontier(layout) {
            let own = self.engine.layout(class)?;
            let read = reaches.iter().filter(|(_, from, _)| *from == holder);
            let is_fed = read.clone().any(|(reach, ..)| fed.iter().any(|&atom| slot(atom) == *reach));
            let nodes = read.filter_map(|(_, _, path)| own.resolve(NodeId::ROOT, path).ok());
            let slots = nodes
                .filter_map(|node| if let Shape::Slot(slot) = own.model.shape(node) { Some(atom(slot)) } else { None });
            let goals: Vec<_> = slots.chain(own.model.reaches().iter().map(|(reach, ..)| atom(*reach))).collect();
            if is_fed || !reachable(&own, &own.theory().initial, goals)?.is_empty() {
                live.push(holder);
            }
        }
        Ok(live)
    }
}

fn too_deep(layout: &Layout) -> Fault {
    let message = format!("{} would have to be unfolded past the limit of {MOST_GUESSED} levels", layout.class().name);
    Fault::new(Status::Limit, message).with_help("an independent subtask can recurse to any depth".to_owned())
}
