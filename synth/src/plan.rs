//! The one form of a plan, read by the executor, the checker and every printer.

use crate::{AxiomId, SlotId, Slots, TheoryId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BodyId(pub u32);

/// Procedures that call each other. The first answers the query, and the others solve subtasks;
/// several steps may share one, and one for an independent subtask may use itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub bodies: Vec<Body>,
}

impl Plan {
    pub fn root(&self) -> &Body {
        &self.bodies[0]
    }

    pub fn body(&self, id: BodyId) -> &Body {
        &self.bodies[id.0 as usize]
    }
}

/// A function over slots. Within it a slot is bound once, as an input, a capture or the output of a
/// step, and before it is read; so nothing that it computes is seen outside but its outputs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Body {
    pub theory: TheoryId,
    /// The inputs of the subtask in its order; for the root, the known slots of the query.
    pub inputs: Vec<SlotId>,
    /// Values taken from the body whose step has the subtask, where they are bound before that step.
    /// For an independent subtask they are initial values of the fresh object.
    pub captures: Vec<SlotId>,
    /// Those of them that come from a parameter which was fitted to old values of the inputs, and stands all the same.
    pub fitted: Vec<SlotId>,
    pub steps: Vec<Step>,
    /// The outputs of the subtask in its order; for the root, the goals.
    pub outputs: Vec<SlotId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub action: Action,
    /// Whether an output of the body depends on it. The other steps only check, and run no program.
    pub needed: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    /// Uses an axiom. `outputs` are those of its weak slots and outputs that were not yet bound, and
    /// `subtasks` has a body for each of its subtasks. In the body of a subtask, an output that has
    /// its value from elsewhere is left out even if it is not bound.
    Apply { axiom: AxiomId, outputs: Slots, subtasks: Box<[BodyId]> },
    /// Solves axioms together for `unknowns`. They are every equation and constraint that has no
    /// other unbound operand, spare ones too, and any procedures that are to be iterated. `subtasks` has the
    /// bodies of those, in order; they may capture unknowns.
    Block { kind: BlockKind, axioms: Box<[AxiomId]>, unknowns: Box<[SlotId]>, subtasks: Box<[BodyId]> },
    /// Tests an equation or a constraint whose operands are all bound.
    Check(AxiomId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockKind {
    /// Each unknown can be matched with an equation of its own.
    Matched,
    /// Too few equations: only the values can show which unknowns they fix.
    Open,
    /// The unknowns are chosen to make the query's objective, one of them, best.
    Optimum,
}

impl Step {
    /// The slots that the step binds.
    pub fn outputs(&self) -> &[SlotId] {
        self.action.outputs()
    }

    pub fn axioms(&self) -> &[AxiomId] {
        self.action.axioms()
    }
}

impl Action {
    pub(crate) fn bodies(&self) -> &[BodyId] {
        match self {
            Action::Apply { subtasks, .. } | Action::Block { subtasks, .. } => subtasks,
            Action::Check(_) => &[],
        }
    }

    pub(crate) fn outputs(&self) -> &[SlotId] {
        match self {
            Action::Apply { outputs, .. } => outputs,
            Action::Block { unknowns, .. } => unknowns,
            Action::Check(_) => &[],
        }
    }

    pub(crate) fn axioms(&self) -> &[AxiomId] {
        match self {
            Action::Apply { axiom, .. } | Action::Check(axiom) => std::slice::from_ref(axiom),
            Action::Block { axioms, .. } => axioms,
        }
    }
}
