//! What a program reads of its object beyond its specification: through `self`, or through a relation that it calls.
//!
//! It may do without such a value, so that is no input. But where a query can have the value, the program waits for it
//! like an input, and so runs again in a subtask that changes it.

use crate::logic::atom;
use crate::program::{Instruction, Subprogram, parameters};
use crate::situation::Situation;
use crate::{Layout, Program};
use classes::ast::{Body, Call, Expression, ExpressionKind, New, Procedure, Segment, Statement, StatementKind};
use classes::{Law, LawKind, NodeId, Shape};
use hashbrown::{HashMap, HashSet};
use std::sync::Arc;
use synth::{Axiom, AxiomId, SlotId, Theory};

/// The slots that a program may read, and that are not its parameters.
#[derive(Clone, Debug, Default)]
pub struct Consulted {
    named: Vec<SlotId>,
    /// Those of objects that it hands on whole. They are not computed for its sake.
    exposed: Vec<SlotId>,
}

impl Consulted {
    pub fn slots(&self) -> impl Iterator<Item = SlotId> {
        self.named.iter().chain(&self.exposed).copied()
    }
}

/// Follows the reads of one program, and of the relations that it calls.
struct ReadFinder<'l> {
    layout: &'l Layout,
    named: Vec<NodeId>,
    exposed: Vec<NodeId>,
    /// Each relation with its owner: those that have been met, and those still to be read.
    met: HashSet<(NodeId, *const Law)>,
    rest: Vec<(NodeId, &'l Arc<Law>)>,
}

impl<'l> ReadFinder<'l> {
    /// The component of `owner` that an expression names or is a part of, and whether it is all of it.
    fn component(&self, owner: NodeId, expr: &Expression) -> Option<(NodeId, bool)> {
        let path = expr.as_path()?.segments;
        let mut node = if is_self(&path[0]) { owner } else { self.layout.model.child(owner, &path[0])? };
        for segment in &path[1..] {
            let Some(part) = self.layout.model.child(node, segment) else { return Some((node, false)) };
            node = part;
        }
        Some((node, true))
    }

    fn statement(&mut self, owner: NodeId, law: &Law, procedure: &Procedure, statement: &Statement) {
        statement.for_each_expression(&mut |expr| self.expression(owner, law, expr));
        // A hole in the call of a subtask leaves an input as it is outside.
        if let StatementKind::Subtask { number, arguments, .. } = &statement.kind
            && let Some(subtask) = procedure.subtasks.get(*number as usize - 1).filter(|it| it.class.is_none())
        {
            let left =
                subtask.inputs.iter().enumerate().filter(|(at, _)| arguments.get(*at).is_none_or(Option::is_none));
            self.named.extend(left.filter_map(|(_, path)| self.layout.model.find(owner, &path.segments)));
        }
    }

    fn expression(&mut self, owner: NodeId, law: &Law, expr: &Expression) {
        if let ExpressionKind::Call(call) = &expr.kind {
            return self.call(owner, law, call);
        }
        if let ExpressionKind::New(new) = &expr.kind
            && let New::Function { body, .. } = &**new
        {
            return self.expression(owner, law, body);
        }
        let Some(path) = expr.as_path() else {
            return expr.for_each_operand(&mut |operand| self.expression(owner, law, operand));
        };
        let is_in_parameter = |own: &classes::ast::Path| {
            own.segments.len() < path.segments.len() && path.segments.starts_with(&own.segments)
        };
        match self.component(owner, expr) {
            Some((node, _)) if node == owner => self.exposed.push(node),
            Some((node, _)) if is_self(&path.segments[0]) || law.operands.iter().any(is_in_parameter) => {
                self.named.push(node);
            }
            _ => {}
        }
    }

    fn call(&mut self, owner: NodeId, law: &Law, call: &Call) {
        call.arguments.iter().flatten().filter(|_| !call.takes_goals()).for_each(|it| self.expression(owner, law, it));
        let receiver = match &call.receiver {
            None => owner,
            Some(receiver) => match self.component(owner, receiver) {
                Some((node, true)) if self.layout.class_of(node).is_some() => node,
                Some((node, _)) => return self.named.push(node),
                None => return self.held(owner, law, receiver),
            },
        };
        let Some(callee) = self.layout.class_of(receiver).and_then(|class| class.law(&call.name.text)) else {
            let name = Segment::Name(call.name.text.clone());
            let is_prog = |&node: &NodeId| matches!(self.layout.model.shape(node), Shape::Slot(slot) if !self.layout.model.slot_type(slot).is_number());
            self.named.extend(self.layout.model.child(receiver, &name).filter(is_prog));
            let plans = call.takes_goals() || matches!(&*call.name.text, "compute" | "produce");
            return self.exposed.extend(plans.then_some(receiver));
        };
        let (skipped, parameters) = match &callee.kind {
            LawKind::Procedure(own, _) => (own.subtasks.len(), parameters(&own.inputs, &own.weak, &own.outputs)),
            _ => (0, parameters(&[], &callee.operands, &[])),
        };
        let is_omitted = |at: usize| call.arguments.get(skipped + at).is_none_or(Option::is_none);
        let omitted = parameters.iter().enumerate().filter(|(at, it)| (it.input || it.weak) && is_omitted(*at));
        let omitted: Vec<_> = omitted.filter_map(|(_, it)| self.layout.model.find(receiver, &it.path)).collect();
        // An equation is solved for its only part that has no argument.
        if omitted.len() > 1 || matches!(callee.kind, LawKind::Procedure(..)) {
            self.named.extend(omitted);
        }
        if skipped > 0 || matches!(&callee.kind, LawKind::Procedure(own, _) if matches!(own.body, Body::Synthesized)) {
            self.exposed.push(receiver);
        }
        if self.met.insert((receiver, Arc::as_ptr(callee))) {
            self.rest.push((receiver, callee));
        }
    }

    /// A receiver may lie in any component, as in `pumps[i].head(flow)`.
    fn held(&mut self, owner: NodeId, law: &Law, receiver: &Expression) {
        match (self.component(owner, receiver), &receiver.kind) {
            (Some((node, _)), _) => self.named.push(node),
            (None, ExpressionKind::Field(whole, _)) => self.held(owner, law, whole),
            (None, ExpressionKind::Index(whole, index)) => {
                self.held(owner, law, whole);
                self.expression(owner, law, index);
            }
            _ => self.expression(owner, law, receiver),
        }
    }

    /// The slots in these components, with the virtual ones.
    fn slots(&self, mut nodes: Vec<NodeId>, taken: &mut HashSet<SlotId>) -> Vec<SlotId> {
        let (mut slots, mut seen) = (Vec::new(), HashSet::new());
        while let Some(node) = nodes.pop() {
            match self.layout.model.shape(node) {
                Shape::Slot(slot) => slots.extend(Some(atom(slot)).filter(|&slot| taken.insert(slot))),
                Shape::Object(_, parts) | Shape::Group(parts) => {
                    nodes.extend(parts.iter().filter(|&&it| seen.insert(it)))
                }
            }
        }
        slots
    }
}

fn is_self(segment: &Segment) -> bool {
    matches!(segment, Segment::Name(name) if &**name == "self")
}

impl Layout {
    /// What the program of a relation of `owner` consults, if it names any component. `parameters` are its own.
    pub fn consulted_by(&self, owner: NodeId, law: &Arc<Law>, parameters: &[NodeId]) -> Option<Consulted> {
        let (met, rest) = (HashSet::from([(owner, Arc::as_ptr(law))]), vec![(owner, law)]);
        let mut finder = ReadFinder { layout: self, named: Vec::new(), exposed: Vec::new(), met, rest };
        while let Some((owner, law)) = finder.rest.pop() {
            if let LawKind::Procedure(procedure, _) = &law.kind
                && let Body::Program(statements) = &procedure.body
            {
                let mut visit = |statement: &Statement| finder.statement(owner, law, procedure, statement);
                statements.iter().for_each(|statement| statement.for_each_within(&mut visit));
            }
        }
        (!finder.named.is_empty() || !finder.exposed.is_empty()).then(|| {
            let taken = &mut self.atoms(parameters).into_iter().collect();
            let named = finder.slots(finder.named.clone(), taken);
            Consulted { named, exposed: finder.slots(finder.exposed.clone(), taken) }
        })
    }
}

impl Program {
    /// The step, and those of its subtasks at any depth.
    pub fn steps_within<'p>(
        &'p self,
        body: &'p Subprogram,
        step: &'p Instruction,
    ) -> Vec<(&'p Subprogram, &'p Instruction)> {
        let (mut steps, mut seen, mut next) = (vec![(body, step)], HashSet::new(), 0);
        while let Some(&(_, step)) = steps.get(next) {
            let bodies = step.subtasks().iter().filter(|site| seen.insert(site.body)).map(|site| self.body(site.body));
            steps.extend(bodies.flat_map(|body| body.steps.iter().map(move |step| (body, step))));
            next += 1;
        }
        steps
    }

    /// The slots of `body` that the programs of a step consult, in its subtasks too.
    pub fn consulted_by(&self, body: &Subprogram, step: &Instruction) -> Vec<SlotId> {
        let consulted = &body.layout.logic().consulted;
        if consulted.is_empty() {
            return Vec::new();
        }
        let own =
            self.steps_within(body, step).into_iter().filter(|(inner, _)| Arc::ptr_eq(&inner.layout, &body.layout));
        own.flat_map(|(_, step)| &step.axioms).filter_map(|id| consulted.get(id)).flat_map(Consulted::slots).collect()
    }
}

/// `theory`, with what its programs can have of what they consult among their inputs.
pub(crate) fn ordered(situation: &Situation, layout: &Layout, theory: &Theory) -> Theory {
    let (Situation { known, supposed, .. }, consulted) = (situation, &layout.logic().consulted);
    let wanted = consulted.iter().flat_map(|(&id, own)| theory.axiom(id).operands().chain(own.named.iter().copied()));
    let wanted: HashSet<_> = wanted.collect();
    let reached = |root: &Theory, known: &HashSet<SlotId>| situation.derivable(root, known, &wanted);
    let outside = reached(theory, known);
    let inside = if supposed.len() == known.len() { outside.clone() } else { reached(theory, supposed) };
    let serving = leading_to(theory, situation.posed.clone(), known);
    let mut awaited = HashMap::new();
    for (&id, own) in consulted {
        let (derivable, present) = if serving.contains(&id) { (&inside, supposed) } else { (&outside, known) };
        let varied = || theory.axiom(id).subtasks.iter().filter(|it| it.theory.is_none()).flat_map(|it| &it.inputs);
        let can_have = |slot: &&SlotId| {
            if varied().any(|own| own == *slot) { outside.contains(*slot) } else { derivable.contains(*slot) }
        };
        let named = own.named.iter().filter(can_have);
        awaited.insert(id, named.chain(own.exposed.iter().filter(|slot| present.contains(*slot))).copied().collect());
    }
    // A program does not wait for what follows only from its own results.
    loop {
        let candidate = with_inputs(theory, &awaited);
        let (there, mut is_settled) = (reached(&candidate, supposed), true);
        for (&id, slots) in &mut awaited {
            let axiom = theory.axiom(id);
            let lacking = axiom.weak.iter().filter(|slot| !there.contains(*slot)).count();
            if lacking <= 1 && axiom.inputs.iter().all(|slot| there.contains(slot)) {
                is_settled &= slots.iter().all(|slot| there.contains(slot));
                slots.retain(|slot| there.contains(slot));
            }
        }
        if is_settled {
            return candidate;
        }
    }
}

fn with_inputs(theory: &Theory, more: &HashMap<AxiomId, Vec<SlotId>>) -> Theory {
    let extended = |(id, axiom): (AxiomId, &Axiom)| {
        let inputs = axiom.inputs.iter().chain(more.get(&id).into_iter().flatten()).copied().collect();
        Axiom { inputs, ..axiom.clone() }
    };
    theory.with_axioms(theory.axioms().map(extended).collect())
}

/// The axioms that could help to reach `goals` from the `known` slots.
fn leading_to(theory: &Theory, mut goals: Vec<SlotId>, known: &HashSet<SlotId>) -> HashSet<AxiomId> {
    let (mut axioms, mut seen) = (HashSet::new(), HashSet::new());
    while let Some(slot) = goals.pop() {
        let operands = theory.giving(slot).filter(|&id| axioms.insert(id)).flat_map(|id| theory.axiom(id).operands());
        goals.extend(operands.filter(|slot| !known.contains(slot) && seen.insert(*slot)));
    }
    axioms
}
