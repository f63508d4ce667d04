//! Equations between truth values, in any direction.
//!
//! Each runs forwards as a program. Those that share components form a *circuit*, which gives what that leaves unknown,
//! as far as the values force it.

mod clauses;

use crate::logic::{self, atom};
use crate::situation::Situation;
use crate::{Layout, Result};
use classes::ast::{BinaryOp, Body, Comparison, Expression, ExpressionKind, StatementKind, UnaryOp};
use classes::{LawKind, Relation, Shape, Type};
use clauses::{Clauses, Literal};
use hashbrown::{HashMap, HashSet};
use std::collections::BTreeMap;
use std::sync::Arc;
use synth::{Axiom, AxiomId, Kind, SlotId, Theory};

#[derive(Debug, Default)]
pub struct Circuit {
    /// Positions among the relations of the model.
    pub relations: Vec<u32>,
    clauses: Clauses,
    literals: BTreeMap<SlotId, Literal>,
    /// What stands alone on one side of an equation.
    subjects: HashSet<SlotId>,
    /// Whether running its equations forwards leaves one of them unused.
    has_spare: bool,
}

/// The axioms of a circuit, which say nothing until a query [activates](activated) them.
pub(crate) struct Wiring {
    pub circuit: Arc<Circuit>,
    /// Solves it; solves it inside subtasks; checks givens against it.
    pub axioms: [AxiomId; 3],
}

/// The sides of a relation that is an equation over nothing but truth values, and its slots.
fn sides<'r>(layout: &Layout, relation: Relation<'r>) -> Option<([&'r Expression; 2], Vec<SlotId>)> {
    let LawKind::Procedure(procedure, _) = &relation.law.kind else { return None };
    let Body::Program(statements) = &procedure.body else { return None };
    let sides = match &statements.first().filter(|only| only.span == procedure.span)?.kind {
        StatementKind::Assign { target, value, .. } => [target, value],
        StatementKind::Expression(Expression { kind: ExpressionKind::Chain(left, right), .. }) => [left, &right[0].1],
        _ => return None,
    };
    let slot = |&node| match layout.model.shape(node) {
        Shape::Slot(slot) if *layout.model.slot_type(slot) == Type::Bool => Some(atom(slot)),
        _ => None,
    };
    Some((sides, relation.operands.iter().map(slot).collect::<Option<_>>()?))
}

impl Circuit {
    /// Those of a model.
    pub(crate) fn all(layout: &Layout) -> Vec<Self> {
        let is_logical = |&at: &u32| Self::default().add(layout, at).is_some();
        let slots_of = |at: u32| sides(layout, layout.model.relation(at as usize)).map(|(_, slots)| slots);
        let equations: Vec<_> = (0..layout.model.relation_count() as u32).filter(is_logical).collect();
        let mut users = HashMap::<SlotId, Vec<u32>>::new();
        for &at in &equations {
            slots_of(at).into_iter().flatten().for_each(|slot| users.entry(slot).or_default().push(at));
        }
        let (mut circuits, mut seen) = (Vec::new(), HashSet::new());
        for first in equations {
            let (mut circuit, mut rest) = (Self::default(), vec![first]);
            while let Some(at) = rest.pop() {
                if seen.insert(at) && circuit.add(layout, at).is_some() {
                    rest.extend(slots_of(at).into_iter().flatten().filter_map(|slot| users.remove(&slot)).flatten());
                }
            }
            circuits.extend((!circuit.relations.is_empty()).then_some(circuit));
        }
        circuits
    }

    /// Takes in a relation, if it is an equation of logic.
    fn add(&mut self, layout: &Layout, at: u32) -> Option<()> {
        let relation = layout.model.relation(at as usize);
        let (sides, slots) = sides(layout, relation)?;
        let slot_of = |expr: &Expression| {
            let path = expr.as_path()?;
            Some(slots[relation.law.operands.iter().position(|own| own.segments == path.segments)?])
        };
        let (left, right) = (self.encode(sides[0], &slot_of)?, self.encode(sides[1], &slot_of)?);
        self.clauses.require_any(vec![left, !right]);
        self.clauses.require_any(vec![!left, right]);
        self.has_spare |= slot_of(sides[0]).is_none_or(|subject| !self.subjects.insert(subject));
        self.relations.push(at);
        Some(())
    }

    fn encode(&mut self, expr: &Expression, slot_of: &dyn Fn(&Expression) -> Option<SlotId>) -> Option<Literal> {
        if let Some(slot) = slot_of(expr) {
            return Some(*self.literals.entry(slot).or_insert_with(|| self.clauses.variable()));
        }
        Some(match &expr.kind {
            ExpressionKind::Bool(truth) => self.clauses.all(&[]).when(*truth),
            ExpressionKind::Unary(UnaryOp::Not, operand) => !self.encode(operand, slot_of)?,
            ExpressionKind::Chain(first, rest) => {
                let operands = [&**first].into_iter().chain(rest.iter().map(|(_, operand)| operand));
                let operands = operands.map(|operand| self.encode(operand, slot_of)).collect::<Option<Vec<_>>>()?;
                match rest[0].0 {
                    BinaryOp::And => self.clauses.all(&operands),
                    BinaryOp::Or => self.clauses.any(&operands),
                    _ => {
                        let compare = |(pair, (op, _)): (&[Literal], &(BinaryOp, _))| match op {
                            BinaryOp::Compare(Comparison::Equal) => Some(self.clauses.same(pair[0], pair[1])),
                            BinaryOp::Compare(Comparison::NotEqual) => Some(!self.clauses.same(pair[0], pair[1])),
                            _ => None,
                        };
                        let pairs = operands.windows(2).zip(rest).map(compare).collect::<Option<Vec<_>>>()?;
                        self.clauses.all(&pairs)
                    }
                }
            }
            ExpressionKind::If(arms) if matches!(arms.last()?.0.kind, ExpressionKind::Bool(true)) => {
                let mut result = !self.clauses.all(&[]);
                for (guard, value) in arms.iter().rev() {
                    let (guard, value) = (self.encode(guard, slot_of)?, self.encode(value, slot_of)?);
                    let cases = [self.clauses.all(&[guard, value]), self.clauses.all(&[!guard, result])];
                    result = self.clauses.any(&cases);
                }
                result
            }
            _ => return None,
        })
    }

    /// The value that each of the `wanted` slots is forced to have, if it is; nothing if the `given` ones fit no values.
    pub(crate) fn force(
        &self,
        given: impl Iterator<Item = (classes::SlotId, bool)>,
        wanted: impl Iterator<Item = classes::SlotId>,
        tick: &mut dyn FnMut() -> Result<()>,
    ) -> Result<Option<Vec<Option<bool>>>> {
        let literal = |slot| self.literals[&logic::atom(slot)];
        let mut assumed: Vec<_> = given.map(|(slot, truth)| literal(slot).when(truth)).collect();
        let Some(first) = self.clauses.satisfy(&assumed, tick)? else { return Ok(None) };
        let wanted: Vec<_> = wanted.map(literal).collect();
        let mut forced: Vec<_> = wanted.iter().map(|&literal| Some(first.holds(literal))).collect();
        for at in 0..wanted.len() {
            let Some(truth) = forced[at] else { continue };
            assumed.push(wanted[at].when(!truth));
            let other = self.clauses.satisfy(&assumed, tick)?;
            assumed.pop();
            let Some(other) = other else {
                assumed.push(wanted[at].when(truth));
                continue;
            };
            forced
                .iter_mut()
                .zip(&wanted)
                .for_each(|(own, &literal)| _ = own.take_if(|it| *it != other.holds(literal)));
        }
        Ok(Some(forced))
    }
}

/// The theory of a layout, in which each circuit takes what the query can have without it, and gives the rest.
pub(crate) fn activated(situation: &Situation, layout: &Layout) -> Theory {
    let (theory, wirings) = (layout.theory(), &layout.logic().circuits);
    let wires = wirings.iter().flat_map(|wiring| wiring.circuit.literals.keys()).copied().collect();
    let outside = situation.derivable(theory, &situation.known, &wires);
    let has_subtasks = situation.supposed.len() > situation.known.len();
    let inside = has_subtasks.then(|| situation.derivable(theory, &situation.supposed, &wires));
    let mut axioms: Vec<_> = theory.axioms().map(|(_, axiom)| axiom.clone()).collect();
    for Wiring { circuit, axioms: [solve, solve_inside, check] } in wirings {
        let split =
            |there: &HashSet<SlotId>| circuit.literals.keys().copied().partition::<Vec<_>, _>(|it| there.contains(it));
        let varies = |inside: &&HashSet<_>| split(inside) != split(&outside);
        for (id, there) in [(solve, Some(&outside)), (solve_inside, inside.as_ref().filter(varies))] {
            let Some((inputs, outputs)) = there.map(split) else { continue };
            let is_stuck = situation.query.stuck.iter().any(|laws| laws[..] == [*id]);
            if !is_stuck && (!inputs.is_empty() || circuit.has_spare) {
                axioms[id.index()] = Axiom::rule(Kind::Procedure, inputs, outputs);
            }
        }
        let (given, _) = split(&situation.known);
        if circuit.has_spare || given.iter().any(|slot| circuit.subjects.contains(slot)) {
            axioms[check.index()] = Axiom::rule(Kind::Constraint, given, []);
        }
    }
    theory.with_axioms(axioms)
}
