//! What is constant, what each law is to give, and which laws are left over.
//!
//! Here a value and its rates count as one unknown, since differentiating a law can turn it from one to another.

use super::pairing::Pairing;
use super::ties::Line;
use super::{Routine, id};
use crate::Layout;
use classes::{SlotId, Type};
use solver::integrate::Tie;
use solver::system::{Row, ValueId};
use solver::{Equation, Node};
use synth::{Incidence, Matching};

pub(super) struct Structure<'l> {
    pub layout: &'l Layout,
    /// For each value: its rate, if it is a state; whether it is constant; whether a line gives it.
    pub rates: Vec<Option<ValueId>>,
    pub is_constant: Vec<bool>,
    pub is_found: Vec<bool>,
    pub lines: Vec<Line>,
    /// Those that are only checked.
    pub surplus: Vec<Line>,
    pub routines: Vec<Routine>,
    pub invariants: Vec<(u32, Row<Equation>)>,
}

/// How readily an unknown is taken for a constant, least first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fixity {
    Rate,
    /// It stands alone on a side of an equation, or in one that has no products.
    Subject,
    Other,
    Sought,
}

impl<'l> Structure<'l> {
    pub fn new(layout: &'l Layout, known: &[SlotId]) -> Self {
        let count = layout.model.slot_count();
        let (lines, surplus, routines, invariants) = Default::default();
        let (rates, is_constant, is_found) = (vec![None; count], vec![false; count], vec![false; count]);
        let mut structure = Self { layout, rates, is_constant, is_found, lines, surplus, routines, invariants };
        layout.model.rates().into_iter().for_each(|(slot, rate)| structure.rates[slot.0 as usize] = Some(id(rate)));
        for &slot in known.iter().filter(|&&slot| Some(slot) != layout.model.clock()) {
            structure.is_constant[slot.0 as usize] = structure.rates[slot.0 as usize].is_none();
        }
        structure.gather_lines();
        structure.release_twins();
        structure.release_factors();
        structure
    }

    /// A value that only equals a state, as `der(x)` does in `v = der(x)`, is given as a start too.
    fn release_twins(&mut self) {
        for line in &self.lines {
            if let Tie::Equation(Row { shape, operands }) = &line.tie
                && let ([Node::Var(_)], [Node::Var(_)], &[a, b]) =
                    (shape.lhs().nodes(), shape.rhs().nodes(), &operands[..])
                && (self.rates[a.index()].is_some() || self.rates[b.index()].is_some())
            {
                let is_rate = |own: ValueId| self.layout.is_rate(SlotId(own.0));
                [a, b].into_iter().filter(|&own| is_rate(own)).for_each(|own| self.is_constant[own.index()] = false);
            }
        }
    }

    /// In `der(m * v)`, a given `v` is a start if it is the only one there that the rate could be of.
    fn release_factors(&mut self) {
        for line in &self.lines {
            let Tie::Equation(Row { shape, operands }) = &line.tie else { continue };
            let is_term = |own: ValueId| self.rates[own.index()].is_some() && self.layout.is_generated(SlotId(own.0));
            let mut constants = operands.iter().filter(|own| self.is_constant[own.index()]);
            if matches!(shape.lhs().nodes(), [Node::Var(var)] if is_term(operands[var.index()]))
                && !operands.iter().any(|&own| self.is_unknown(own))
                && let (Some(only), None) = (constants.next(), constants.next())
            {
                self.is_constant[only.index()] = false;
            }
        }
    }

    /// Whether a value is neither constant, nor a state, nor the time.
    pub fn is_unknown(&self, value: ValueId) -> bool {
        !self.is_constant[value.index()] && self.rates[value.index()].is_none() && !self.is_time(value)
    }

    pub fn is_time(&self, value: ValueId) -> bool {
        self.layout.model.clock() == Some(SlotId(value.0))
    }

    pub fn is_truth(&self, value: ValueId) -> bool {
        value.index() < self.layout.model.slot_count()
            && matches!(self.layout.model.slot_type(SlotId(value.0)), Type::Bool | Type::Text)
    }

    /// The unknowns that a line could give, with `stand_in` for each of its operands.
    pub fn choices(&self, line: &Line, stand_in: impl Fn(ValueId) -> ValueId) -> Incidence {
        let open = |value: ValueId| Some(stand_in(value)).filter(|&own| self.is_unknown(own)).map(ValueId::index);
        match line.output {
            Some(output) => open(output).into_iter().collect(),
            None => line.tie.operands().filter(|&value| !self.is_truth(value)).filter_map(open).collect(),
        }
    }

    fn highest(&self, mut value: ValueId) -> ValueId {
        while let Some(rate) = self.rates[value.index()] {
            value = rate;
        }
        value
    }

    /// Leaves as many lines as unknowns, in a way that lets each line have one.
    pub fn assign_roles(&mut self, sought: &[SlotId]) {
        let mut is_rate = vec![false; self.rates.len()];
        self.rates.iter().flatten().for_each(|rate| is_rate[rate.index()] = true);
        let mut lines = std::mem::take(&mut self.lines);
        lines.sort_by_cached_key(|line| {
            (line.output.is_some(), !line.tie.operands().any(|value| is_rate[value.index()]))
        });
        let rows: Vec<_> = lines.iter().map(|line| self.choices(line, |value| self.highest(value))).collect();
        let (mut pairing, mut users) = (Pairing::default(), vec![Incidence::new(); self.rates.len()]);
        pairing.grow(self.rates.len());
        for (at, line) in lines.into_iter().enumerate() {
            if pairing.pair(at, |row| rows[row].clone()) {
                rows[at].iter().for_each(|&column| users[column].push(self.lines.len()));
                self.lines.push(line);
            } else {
                self.surplus.push(line);
            }
        }
        let mut unknowns: Vec<_> = (0..users.len()).filter(|&column| !users[column].is_empty()).collect();
        if unknowns.len() > self.lines.len() {
            let fixities = self.fixities(&is_rate, sought);
            unknowns.sort_by_key(|&column| fixities[column]);
            let mut pairing = Pairing::default();
            pairing.grow(self.lines.len());
            unknowns.retain(|&column| pairing.pair(column, |column| users[column].clone()));
        }
        unknowns.into_iter().for_each(|column| self.is_found[column] = true);
        for value in (0..self.rates.len() as u32).map(ValueId) {
            self.is_constant[value.index()] |= self.is_unknown(value) && !self.is_found[value.index()];
        }
    }

    fn fixities(&self, is_rate: &[bool], sought: &[SlotId]) -> Vec<Fixity> {
        let mut fixities = vec![Fixity::Other; is_rate.len()];
        for line in &self.lines {
            let Tie::Equation(Row { shape, operands }) = &line.tie else { continue };
            let is_plain = shape.is_linear_in(|_| true);
            for (at, value) in operands.iter().enumerate() {
                let alone = [Node::Var(solver::VarId(at as u32))];
                if is_plain || shape.lhs().nodes() == alone || shape.rhs().nodes() == alone {
                    fixities[value.index()] = Fixity::Subject;
                }
            }
        }
        let guessed = self.layout.theory().guessed.iter().map(|atom| atom.0 as usize);
        for at in sought.iter().map(|slot| slot.0 as usize).chain(guessed) {
            fixities[at] = if fixities[at] == Fixity::Subject { Fixity::Subject } else { Fixity::Sought };
        }
        (0..is_rate.len()).filter(|&at| is_rate[at]).for_each(|at| fixities[at] = Fixity::Rate);
        fixities
    }

    /// Marks what follows from constants alone as constant, and returns the lines that are left to give the rest.
    pub fn moving_lines(&mut self) -> Vec<usize> {
        let is_still = |line: &Line| {
            !line.reads_time
                && line.tie.operands().all(|value| self.rates[value.index()].is_none() && !self.is_time(value))
        };
        let unknowns =
            |line: &Line| line.tie.operands().filter(|&value| self.is_unknown(value)).map(ValueId::index).collect();
        let rows: Vec<Incidence> = self.lines.iter().filter(|line| is_still(line)).map(unknowns).collect();
        let constants = Matching::new(&rows, self.rates.len()).blocks();
        constants.into_iter().flatten().for_each(|column| self.is_constant[column] = true);
        let moves = |&at: &usize| !self.choices(&self.lines[at], |value| self.highest(value)).is_empty();
        (0..self.lines.len()).filter(moves).collect()
    }
}
