//! The laws that hold at each instant.

use super::roles::Structure;
use super::{Routine, id};
use crate::logic::{Meaning, slot};
use classes::ast::{Body, Expression, ExpressionKind};
use classes::{LawKind, Relation, SlotId};
use hashbrown::{HashMap, HashSet};
use solver::integrate::{Tie, repeated};
use solver::system::{Row, ValueId};
use solver::{Equation, Node, VarId};
use std::sync::Arc;
use synth::AxiomId;

/// The most equations among which repeats are looked for.
const MOST_COMPARED: usize = 150;

#[derive(Clone)]
pub(super) struct Line {
    pub law: u32,
    pub tie: Tie,
    /// What it gives, if it runs one way.
    pub output: Option<ValueId>,
    /// Whether it is a program that calls `now`.
    pub reads_time: bool,
}

fn calls_now(expr: &Expression) -> bool {
    let mut found = matches!(&expr.kind, ExpressionKind::Call(call) if &*call.name.text == "now");
    expr.for_each_operand(&mut |operand| found = found || calls_now(operand));
    found
}

fn reads_time(relation: Relation) -> bool {
    let LawKind::Procedure(procedure, _) = &relation.law.kind else { return false };
    let (Body::Program(statements), mut found) = (&procedure.body, false) else { return false };
    for statement in statements {
        statement.for_each_within(&mut |own| own.for_each_expression(&mut |expr| found |= calls_now(expr)));
    }
    found
}

impl Structure<'_> {
    pub fn gather_lines(&mut self) {
        let (layout, mut used) = (self.layout, HashSet::new());
        for (axiom, _) in layout.theory().axioms() {
            match (layout.meaning(axiom), layout.relation(axiom)) {
                (_, Some(relation)) if relation.law.is_once || relation.law.is_of_clock() => {}
                (Meaning::Equation { equation, .. }, _) => {
                    let row = Row {
                        shape: equation.shape.clone(),
                        operands: equation.slots.iter().copied().map(id).collect(),
                    };
                    self.lines.push(Line { law: axiom.0, tie: Tie::Equation(row), output: None, reads_time: false });
                }
                // A relation with compound weak parameters has an axiom for each.
                (Meaning::Procedure { relation: position }, Some(relation)) if !used.contains(position) => {
                    used.extend(self.add_procedure(axiom, relation).then_some(*position));
                }
                (&Meaning::Reach(reach), _) => {
                    self.is_constant[layout.model.reaches()[reach as usize].0.0 as usize] = true
                }
                _ => {}
            }
        }
        self.drop_repeats();
    }

    /// Says whether it has anything to give.
    fn add_procedure(&mut self, law: AxiomId, relation: Relation) -> bool {
        let axiom = self.layout.theory().axiom(law);
        let is_open = |own: &SlotId| self.is_unknown(id(*own));
        let missing = axiom.weak.iter().copied().map(slot).rfind(is_open);
        let outputs: Vec<_> = axiom.outputs.iter().copied().map(slot).filter(is_open).chain(missing).collect();
        if let (Some(truth), &[output]) = (&relation.law.truth, &outputs[..]) {
            let slots: Vec<_> = relation.operands.iter().filter_map(|&node| self.layout.slot_of(node)).collect();
            let mut operands: Vec<_> = slots.iter().copied().map(id).collect();
            operands.sort_unstable();
            operands.dedup();
            let variable = |slot: &SlotId| operands.binary_search(&id(*slot)).ok().map(|at| VarId(at as u32));
            let target = variable(&output).map_or(Node::Undefined, Node::Var);
            let shape = Arc::new(Equation::new(target.into(), truth.renamed(|var| variable(slots.get(var.index())?))));
            let tie = Tie::Equation(Row { shape, operands: operands.into() });
            self.lines.push(Line { law: law.0, tie, output: Some(id(output)), reads_time: false });
            return true;
        }
        let consulted = self.layout.logic().consulted.get(&law).into_iter().flat_map(|consulted| consulted.slots());
        let consulted = consulted.map(slot).filter(|own| !is_open(own));
        let mut inputs: Vec<_> =
            axiom.operands().map(slot).chain(consulted).filter(|own| !outputs.contains(own)).collect();
        inputs.sort_unstable();
        inputs.dedup();
        for &output in &outputs {
            let (number, inputs) = (self.routines.len(), inputs.iter().copied().map(id).collect());
            let tie = Tie::Routine { number, inputs, output: id(output) };
            self.lines.push(Line { law: law.0, tie, output: Some(id(output)), reads_time: reads_time(relation) });
        }
        let gives = !outputs.is_empty();
        self.routines.push(Routine { inputs, outputs });
        gives
    }

    /// A class may state a law in several forms, for the sake of one-step plans. Counted as so many, they would seem to tie
    /// states together. They are looked for within each object, and then in all of a small model.
    fn drop_repeats(&mut self) {
        let mut groups = HashMap::<_, Vec<usize>>::new();
        for (at, line) in self.lines.iter().enumerate() {
            if let Some(relation) = self.layout.relation(AxiomId(line.law)).filter(|it| it.indices.is_empty()) {
                groups.entry(relation.owner).or_default().push(at);
            }
        }
        let (mut verdicts, mut is_dropped) = (HashMap::new(), vec![false; self.lines.len()]);
        let mut sift = |group: &[usize], is_dropped: &mut [bool]| {
            let Some((positions, rows, size)) = self.core(group) else { return };
            let key: Vec<_> = rows.iter().map(|row| (Arc::as_ptr(&row.shape), row.operands.clone())).collect();
            let verdict = verdicts.entry(key).or_insert_with(|| repeated(&rows, size));
            positions.into_iter().zip(verdict).for_each(|(at, is_repeat)| is_dropped[at] = *is_repeat);
        };
        groups.values().for_each(|group| sift(group, &mut is_dropped));
        let rest: Vec<_> = (0..is_dropped.len()).filter(|&at| !is_dropped[at]).collect();
        sift(&rest, &mut is_dropped);
        let mut is_dropped = is_dropped.into_iter();
        self.lines.retain(|_| is_dropped.next() == Some(false));
    }

    /// Those of some equations that may repeat each other, the better ones first, over values of their own.
    fn core(&self, group: &[usize]) -> Option<(Vec<usize>, Vec<Row<Equation>>, usize)> {
        (2..=MOST_COMPARED).contains(&group.len()).then_some(())?;
        let equation = |&at: &usize| match &self.lines[at] {
            Line { tie: Tie::Equation(row), output: None, .. } => Some((at, row)),
            _ => None,
        };
        let mut rows: Vec<_> = group.iter().filter_map(equation).collect();
        loop {
            let (mut uses, before) = (HashMap::<ValueId, usize>::new(), rows.len());
            rows.iter().flat_map(|(_, row)| &row.operands).for_each(|&id| *uses.entry(id).or_default() += 1);
            rows.retain(|(_, row)| row.operands.iter().all(|id| uses[id] > 1));
            if rows.len() == before {
                break;
            }
        }
        (rows.len() > 1).then_some(())?;
        rows.sort_by_key(|(_, row)| {
            !row.shape.is_linear_in(|var| !self.is_constant[row.operands[var.index()].index()])
        });
        let mut numbers = HashMap::new();
        let mut local = |id: &ValueId| {
            let next = ValueId(numbers.len() as u32);
            *numbers.entry(*id).or_insert(next)
        };
        let renumbered = |(at, row): (usize, &Row<Equation>)| {
            (at, Row { shape: row.shape.clone(), operands: row.operands.iter().map(&mut local).collect() })
        };
        let (positions, rows) = rows.into_iter().map(renumbered).unzip();
        Some((positions, rows, numbers.len()))
    }
}
