//! Steps that repeat for one index after another, found again as loops so that they can be printed as such.

use super::{Instruction, Operation, Register, Subprogram};
use crate::{Layout, write_path};
use classes::ast::Segment;
use classes::{NodeId, SlotId};
use std::sync::Arc;
use synth::AxiomId;

/// A round of a loop has at most this many steps.
const LONGEST_ROUND: usize = 24;
/// Fewer rounds are clearer when written out.
const FEWEST_ROUNDS: usize = 3;

/// Steps that differ only in their indices, which go up or down evenly from round to round.
pub struct Loop {
    /// The position of its first step.
    pub start: usize,
    /// The number of steps in a round.
    pub period: usize,
    pub rounds: usize,
    pub variable: String,
    /// The value of the variable in the first round, and what each round adds to it.
    pub first: i64,
    pub step: i64,
    /// Each operand of the first round that changes, with what a round adds to each of its indices.
    strides: Vec<(Register, Vec<i64>)>,
}

/// The name of a slot without its indices, and those. The value of a counter is its one index.
fn indexed(layout: &Layout, slot: SlotId) -> (Vec<Segment>, Vec<i64>) {
    if let Some(value) = layout.model.counter(slot) {
        return (Vec::new(), vec![value as i64]);
    }
    let node = layout.model.slot_node(slot);
    let index = |segment| if let Segment::Index(index) = segment { Some(i64::from(index)) } else { None };
    (layout.family(node), layout.model.path(node).into_iter().filter_map(index).collect())
}

fn operands(step: &Instruction) -> Option<&[Register]> {
    match &step.operation {
        _ if step.flash.is_some() => None,
        Operation::Solve(solve) => Some(&solve.operands),
        Operation::Check(check) => Some(&check.operands),
        _ => None,
    }
}

impl Subprogram {
    /// What must be added to the indices of each operand of one step to give those of another of the same kind.
    fn strides(&self, from: &Instruction, to: &Instruction) -> Option<Vec<(Register, Vec<i64>)>> {
        let (ours, theirs) = (operands(from)?, operands(to)?);
        let laws = [from, to].map(|step| self.layout.law(step.axioms[0]).map(Arc::as_ptr));
        let unknown = |step: &Instruction| operands(step)?.iter().position(|&at| at >= step.writes.start);
        (laws[0] == laws[1] && ours.len() == theirs.len() && unknown(from) == unknown(to)).then_some(())?;
        let stride = |(&a, &b): (&Register, &Register)| {
            let [(family, before), (other, after)] = [a, b].map(|at| indexed(&self.layout, self.slot(at)));
            (family == other).then(|| (a, after.iter().zip(before).map(|(after, before)| after - before).collect()))
        };
        ours.iter().zip(theirs).map(stride).collect()
    }

    /// The loops among some of its steps, in order.
    pub fn loops(&self, steps: &[&Instruction]) -> Vec<Loop> {
        let (mut loops, mut start) = (Vec::new(), 0);
        while start < steps.len() && self.layout.model.is_indexed() {
            let found = (1..=LONGEST_ROUND).find_map(|period| self.loop_at(steps, start, period));
            start += found.as_ref().map_or(1, |found| found.period * found.rounds);
            loops.extend(found);
        }
        loops
    }

    fn loop_at(&self, steps: &[&Instruction], start: usize, period: usize) -> Option<Loop> {
        let between = |round: usize| {
            let pair = steps.get(start + round * period..start + (round + 2) * period)?;
            let strides = (0..period).map(|at| self.strides(pair[at], pair[at + period]));
            strides.collect::<Option<Vec<_>>>().map(|strides| strides.concat())
        };
        let mut strides = between(0)?;
        let is_even = |next: Vec<(Register, Vec<i64>)>| next.iter().map(|it| &it.1).eq(strides.iter().map(|it| &it.1));
        let rounds = 2 + (1..).take_while(|&round| between(round).is_some_and(is_even)).count();
        strides.retain(|(_, stride)| stride.iter().any(|&by| by != 0));
        let (variable, first, step) = self.counter_of(steps[start], steps[start + period], strides.first()?)?;
        let is_whole = strides.iter().flat_map(|(_, stride)| stride).all(|by| by % step == 0);
        let is_single =
            strides.iter().all(|(at, by)| strides.iter().all(|(other, theirs)| at != other || by == theirs));
        (rounds >= FEWEST_ROUNDS && is_whole && is_single).then_some(Loop {
            start,
            period,
            rounds,
            variable,
            first,
            step,
            strides,
        })
    }

    /// The variable of the law's own loop that moves, or else one for the first index that does.
    fn counter_of(
        &self,
        from: &Instruction,
        to: &Instruction,
        moving: &(Register, Vec<i64>),
    ) -> Option<(String, i64, i64)> {
        let (ours, theirs) = (self.layout.relation(from.axioms[0])?, self.layout.relation(to.axioms[0])?);
        let own = ours.law.loops.iter().zip(ours.indices.iter().zip(theirs.indices));
        if let Some((name, (&a, &b))) = own.into_iter().find(|(name, (a, b))| a != b && !name.is_empty()) {
            return Some((name.to_string(), a.into(), i64::from(b) - i64::from(a)));
        }
        let name = ["i", "k", "index", "i_"].into_iter().find(|name| self.layout.class().member(name).is_none())?;
        let indices = indexed(&self.layout, self.slot(moving.0)).1;
        indices.into_iter().zip(&moving.1).find(|(_, by)| **by != 0).map(|(first, &by)| (name.to_owned(), first, by))
    }
}

impl Loop {
    /// `for i := 9 step -1 to 2`
    pub fn heading(&self) -> String {
        let step = if self.step == 1 { String::new() } else { format!(" step {}", self.step) };
        format!(
            "for {} := {}{step} to {}",
            self.variable,
            self.first,
            self.first + self.step * (self.rounds as i64 - 1)
        )
    }

    /// The name of an operand of the first round in terms of the variable, as in `t[i + 1]`.
    pub fn name(&self, body: &Subprogram, register: Register) -> String {
        let (layout, slot) = (&body.layout, body.slot(register));
        let Some((_, strides)) = self.strides.iter().find(|(own, _)| *own == register) else {
            return layout.name(slot);
        };
        let formula = |(index, by): (i64, &i64)| {
            let (factor, name) = (by / self.step, &self.variable);
            let term = if factor.abs() == 1 { name.clone() } else { format!("{} * {name}", factor.abs()) };
            match (factor, index - factor * self.first) {
                (0, _) => index.to_string(),
                (..0, offset) => format!("{offset} - {term}"),
                (_, 0) => term,
                (_, offset) => format!("{term} {} {}", if offset < 0 { '-' } else { '+' }, offset.abs()),
            }
        };
        let mut formulas = indexed(layout, slot).1.into_iter().zip(strides).map(formula);
        if layout.model.counter(slot).is_some() {
            return formulas.map(|value| if value == self.variable { value } else { format!("({value})") }).collect();
        }
        let write = |segment: Segment| match segment {
            Segment::Index(_) => Segment::Name(format!("[{}]", formulas.next().unwrap_or_default()).into()),
            other => other,
        };
        write_path(&layout.model.path(layout.model.slot_node(slot)).into_iter().map(write).collect::<Vec<_>>())
    }
}

/// Joins the neighbours in a list that `follows` accepts; gives the first and the last of each run, and its length.
fn runs<T: Copy>(items: impl IntoIterator<Item = T>, follows: impl Fn(T, T) -> bool) -> Vec<(T, T, usize)> {
    let mut runs: Vec<(T, T, usize)> = Vec::new();
    for item in items {
        match runs.last_mut().filter(|(_, last, _)| follows(*last, item)) {
            Some((_, last, length)) => (*last, *length) = (item, *length + 1),
            None => runs.push((item, item, 1)),
        }
    }
    runs
}

impl Layout {
    /// The names of some slots but for counters and preset fluids, with elements in a row as `t[2] ... t[9]`.
    pub fn names_in_runs(&self, slots: impl IntoIterator<Item = SlotId>) -> Vec<String> {
        let nodes = slots.into_iter().filter(|&slot| self.model.counter(slot).is_none() && !self.is_preset_fluid(slot));
        let nodes = nodes.map(|slot| self.model.slot_node(slot));
        let follows = |a: NodeId, b: NodeId| self.model.is_next_element(a, b);
        let write = |(first, last, length): (NodeId, NodeId, usize)| match length {
            1 => vec![self.node_name(first)],
            2 => vec![self.node_name(first), self.node_name(last)],
            _ => vec![format!("{} ... {}", self.node_name(first), self.node_name(last))],
        };
        runs(nodes, follows).into_iter().flat_map(write).collect()
    }

    /// Some axioms, with all rounds of one law of a loop as the first of them and words that tell of the rest.
    pub fn laws_in_runs(&self, axioms: &[AxiomId]) -> Vec<(AxiomId, String)> {
        let (mut groups, mut positions) = (Vec::<(AxiomId, AxiomId, usize)>::new(), hashbrown::HashMap::new());
        for &axiom in axioms {
            let key = self.relation(axiom).filter(|relation| !relation.indices.is_empty());
            let known =
                key.map(|relation| *positions.entry((relation.owner, relation.law.span)).or_insert(groups.len()));
            match known.and_then(|at| groups.get_mut(at)) {
                Some((_, last, count)) => (*last, *count) = (axiom, *count + 1),
                None => groups.push((axiom, axiom, 1)),
            }
        }
        let rest = |(first, last, count): (AxiomId, AxiomId, usize)| {
            let round = self.relation(last).filter(|_| count > 1).and_then(|last| last.law.round(last.indices));
            let rest = round.map(|round| format!(" ... {} ({count} times)", round.trim_start_matches("for ")));
            (first, rest.unwrap_or_default())
        };
        groups.into_iter().map(rest).collect()
    }

    /// The text of the law behind an axiom, which names no round and no element.
    pub fn law_of_every_round(&self, axiom: AxiomId) -> String {
        let text = self.law(axiom).map(|law| self.catalog.sources().text(law.span));
        text.unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
    }
}
