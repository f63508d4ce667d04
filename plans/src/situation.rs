//! The axioms that depend on what a query can have: programs that consult components, circuits, and states.

use crate::logic::Meaning;
use crate::planner::Theories;
use crate::{Layout, circuit, consulted, states};
use hashbrown::{HashMap, HashSet};
use std::sync::Arc;
use synth::{Action, Axiom, BlockKind, Checks, Goals, Problem, Query, SlotId, Theory, TheoryId};

/// What is known in one theory of a problem.
pub(crate) struct Situation<'s> {
    problem: &'s dyn Problem,
    pub query: &'s Query,
    pub known: HashSet<SlotId>,
    /// Those, and the inputs of its subtasks.
    pub supposed: HashSet<SlotId>,
    /// The outputs of its subtasks.
    pub posed: Vec<SlotId>,
}

impl<'s> Situation<'s> {
    fn new(problem: &'s dyn Problem, layout: &Layout, query: &'s Query) -> Self {
        let is_posed = |id, axiom: &Axiom| {
            !matches!(layout.meaning(id), Meaning::Ready(_)) || query.goals.slots().contains(&axiom.outputs[0])
        };
        let axioms = layout.theory().axioms().filter(|&(id, axiom)| is_posed(id, axiom));
        let subtasks: Vec<_> = axioms.flat_map(|(_, axiom)| &axiom.subtasks).filter(|it| it.theory.is_none()).collect();
        Self {
            problem,
            query,
            known: query.known.iter().copied().collect(),
            supposed: subtasks.iter().flat_map(|subtask| &subtask.inputs).chain(&query.known).copied().collect(),
            posed: subtasks.iter().flat_map(|subtask| &subtask.outputs).copied().collect(),
        }
    }

    /// The `known` slots, and those of the `wanted` that surely follow from them in `theory`.
    pub fn derivable(&self, theory: &Theory, known: &HashSet<SlotId>, wanted: &HashSet<SlotId>) -> HashSet<SlotId> {
        let sorted = |slots: &HashSet<SlotId>| {
            let mut slots: Vec<_> = slots.iter().copied().collect();
            slots.sort_unstable();
            slots
        };
        let (goals, stuck, guessed) =
            (Goals::Any(sorted(wanted)), self.query.stuck.clone(), self.query.guessed.clone());
        let query = Query { goals, checks: Checks::None, stuck, guessed, ..Query::new(sorted(known), []) };
        let plan = synth::plan(&Rooted { problem: self.problem, root: theory }, &query);
        let steps = plan.iter().flat_map(|plan| &plan.root().steps);
        let sure = steps.take_while(|step| !matches!(step.action, Action::Block { kind: BlockKind::Open, .. }));
        sure.flat_map(|step| step.outputs()).chain(known).copied().collect()
    }
}

/// A problem with another theory as its root.
struct Rooted<'t> {
    problem: &'t dyn Problem,
    root: &'t Theory,
}

impl Problem for Rooted<'_> {
    fn theory(&self, id: TheoryId) -> &Theory {
        if id == TheoryId::ROOT { self.root } else { self.problem.theory(id) }
    }

    fn work_limit(&self) -> u64 {
        self.problem.work_limit()
    }

    fn is_interrupted(&self) -> bool {
        self.problem.is_interrupted()
    }
}

/// The theories that are not as their layouts have them, for this query. For `advice`, any property of a state may yet be given.
pub(crate) fn adapted_theories(theories: &Theories, query: &Query, advice: bool) -> HashMap<TheoryId, Theory> {
    let adapt = |(&id, layout): (&TheoryId, &Arc<Layout>)| {
        let (has_circuits, consults) = (!layout.logic().circuits.is_empty(), !layout.logic().consulted.is_empty());
        let has_states = !advice && !layout.logic().states.is_empty();
        (has_circuits || consults || has_states).then_some(())?;
        let axioms = theories.layouts.values().flat_map(|layout| layout.theory().axioms());
        let posed = axioms.flat_map(|(_, axiom)| &axiom.subtasks).filter(|subtask| subtask.theory == Some(id));
        let known = layout.theory().initial.iter().chain(posed.flat_map(|subtask| &subtask.inputs)).copied();
        let fresh = Query::new(known, []);
        let situation = Situation::new(theories, layout, if id == TheoryId::ROOT { query } else { &fresh });
        let wired = has_circuits.then(|| circuit::activated(&situation, layout));
        let ordered =
            consults.then(|| consulted::ordered(&situation, layout, wired.as_ref().unwrap_or(layout.theory())));
        let theory = ordered.or(wired);
        let lean = has_states.then(|| states::one_way(&situation, layout, theory.as_ref().unwrap_or(layout.theory())));
        Some((id, lean.or(theory)?))
    };
    theories.layouts.iter().filter_map(adapt).collect()
}
