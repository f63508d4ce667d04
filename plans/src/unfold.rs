//! Recursive classes, laid out only as far as a query needs.

use crate::logic::{atom, slot};
use crate::{Fault, Layout, Planner, Planning, Result, Status};
use classes::ast::Segment;
use classes::{ClassId, NodeId, Shape, Sizing, SlotId, Type, Unfolding};
use std::sync::Arc;
use synth::{Checks, Failure, Goals, Query};

/// How many folded components may be laid out beyond those that hold values.
const MOST_GUESSED: usize = 150;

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

impl Planner {
    /// What must be laid out for the objects that the folded components of `whole` hold, as far as laws look into
    /// them. `part` gives the object at a path in another, if there is one.
    pub fn held_parts<T>(
        &self,
        class: ClassId,
        whole: T,
        mut part: impl FnMut(&T, &[Segment]) -> Result<Option<T>>,
    ) -> Result<Unfolding> {
        let (layout, mut unfolding) = (self.layout(class)?, Unfolding::new());
        if layout.model.reaches().is_empty() {
            return Ok(unfolding);
        }
        let mut rest = vec![(Vec::new(), whole, layout.clone())];
        while let Some((prefix, object, own)) = rest.pop() {
            for (holder, class) in frontier(&own) {
                let path = path_of(&own, holder);
                if let Some(held) = part(&object, &path)? {
                    let path = [&prefix[..], &path].concat();
                    unfolding.parts.extend((1..=path.len()).map(|length| path[..length].to_vec()));
                    if path.len() > MOST_GUESSED || unfolding.parts.len() > 1_000_000 {
                        return Err(too_deep(&layout));
                    }
                    rest.push((path, held, self.layout(class)?));
                }
            }
        }
        Ok(unfolding)
    }

    /// `layout`, with objects of these classes in the places of `any` components.
    pub fn holding(&self, layout: &Layout, held: Vec<(Vec<Segment>, ClassId)>) -> Result<Arc<Layout>> {
        let mut unfolding = layout.unfolding.clone();
        unfolding.held.extend(held);
        self.laid_out(layout.model.class(), unfolding, layout.sizing.clone())
    }

    /// The layout that has at least `unfolding`, and a node for each of `paths`.
    pub fn layout_for(&self, class: ClassId, mut unfolding: Unfolding, paths: &[Vec<Segment>]) -> Result<Arc<Layout>> {
        let mut layout = self.layout(class)?;
        loop {
            if unfolding != layout.unfolding {
                layout = self.laid_out(class, unfolding.clone(), Sizing::Whole)?;
            }
            for path in paths {
                let mut node = NodeId::ROOT;
                for (depth, segment) in path.iter().enumerate() {
                    if layout.is_folded(node) {
                        unfolding.parts.extend([path[..depth].to_vec(), layout.model.path(node)]);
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
    pub fn plan_unfolding<T>(
        &self,
        mut layout: Arc<Layout>,
        mut pose: impl FnMut(&Arc<Layout>) -> Result<(Query, T)>,
    ) -> Result<(Planning, T)> {
        let mut guessed = 0;
        loop {
            let (query, posed) = pose(&layout)?;
            let kept = (!layout.model.reaches().is_empty()).then(|| query.clone());
            let planning = self.plan(&layout, query)?;
            let falls_short = |query: &Query| match &planning {
                Ok(program) => program.is_open() && matches!(query.goals, Goals::All(_)),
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
            if live.is_empty() || !self.plan(&layout, hopeful)?.is_ok_and(|found| !found.is_open()) {
                return Ok((planning, posed));
            }
            guessed += live.len();
            if guessed > MOST_GUESSED {
                return Err(too_deep(&layout));
            }
            let mut unfolding = layout.unfolding.clone();
            unfolding.parts.extend(live.iter().map(|&holder| path_of(&layout, holder)));
            layout = self.laid_out(layout.model.class(), unfolding, layout.sizing.clone())?;
        }
    }

    /// The folded components that could yield something: one of their parts can be computed from
    /// outside, or their class computes something from nothing.
    fn live_frontier(&self, layout: &Arc<Layout>, query: &Query) -> Result<Vec<SlotId>> {
        let reachable = |layout: &Arc<Layout>, known: &[synth::SlotId], goals: Vec<synth::SlotId>| {
            let query =
                Query { goals: Goals::Any(goals), checks: Checks::None, ..Query::new(known.iter().copied(), []) };
            Ok::<_, Fault>(self.plan(layout, query)?.map(|found| found.sure_outputs()).unwrap_or_default())
        };
        let reaches = layout.model.reaches();
        let fed = reachable(layout, &query.known, reaches.iter().map(|(reach, ..)| atom(*reach)).collect())?;
        let mut live = Vec::new();
        for (holder, class) in frontier(layout) {
            let own = self.layout(class)?;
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
