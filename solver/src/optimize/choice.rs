//! Choices from a list. The constraint `min(|x - a|, |x - b|, ...) == 0` has no slope to follow, so it gives way to a
//! whole number `k`, with `x` on the broken line through the sorted entries. That also relaxes to the range of the list.

use std::sync::Arc;

use expr::Interpolant;

use super::{Enumerated, Optimized};
use crate::system::{Row, Start, System, ValueId};
use crate::{Binary, Comparison, Constraint, Equation, Expr, Node, NodeId, Unary, VarId};

/// A constraint that is a choice for its term `x`.
struct Choice {
    constraint: usize,
    x: NodeId,
    /// Rising, and none twice.
    entries: Vec<f64>,
}

impl Choice {
    /// `values` are NaN for the unknowns.
    fn of(constraint: usize, row: &Row<Constraint>, values: &[f64]) -> Option<Self> {
        let (distance, shape) = (row.shape.lhs(), &row.shape);
        (shape.comparison() == Comparison::Equal && shape.rhs().nodes() == [Node::Const(0.into())]).then_some(())?;
        let (operands, mut known): (Vec<_>, _) =
            (row.operands.iter().map(|id| values[id.index()]).collect(), Vec::new());
        distance.evaluate_nodes(&operands, &mut known);
        let (mut open, mut x, mut entries) = (vec![distance.root()?], None, Vec::new());
        while let Some(id) = open.pop() {
            match distance.nodes()[id.index()] {
                Node::Binary(Binary::Min, a, b) => open.extend([a, b]),
                Node::Unary(Unary::Abs, difference) => {
                    let Node::Binary(Binary::Sub, own, entry) = distance.nodes()[difference.index()] else {
                        return None;
                    };
                    (*x.get_or_insert(own) == own && known[entry.index()].is_finite()).then_some(())?;
                    entries.push(known[entry.index()]);
                }
                _ => return None,
            }
        }
        entries.sort_by(f64::total_cmp);
        entries.dedup();
        Some(Self { constraint, x: x.filter(|x| known[x.index()].is_nan())?, entries })
    }

    /// `x = line(k)`, whose last variable is `k`. One more point beyond the end makes the last entry exact too.
    fn equation(&self, distance: &Expr, k: VarId) -> Equation {
        let (mut x, mut line) = (Expr::default(), Expr::default());
        for node in &distance.nodes()[..=self.x.index()] {
            x.push(node.clone());
        }
        let (first, last) = (self.entries[0], self.entries[self.entries.len() - 1]);
        let beyond = last + (last - first) / self.entries.len() as f64;
        let mut constant = |value: f64| line.push(expr::Constant::from_f64(value).map_or(Node::Undefined, Node::Const));
        let ys: Vec<_> = self.entries.iter().chain([&beyond]).map(|&entry| constant(entry)).collect();
        let ks: Vec<_> = (0..ys.len()).map(|k| constant(k as f64)).collect();
        let k = line.push(Node::Var(k));
        Interpolant::Linear.through(&mut line, &ks, &ys, k);
        Equation::new(x, line)
    }
}

/// A system in which each choice has become a whole number, after its own unknowns.
pub(super) struct Choices<'s> {
    original: &'s System,
    /// The position of each among the original constraints.
    constraints: Vec<usize>,
    pub system: System,
    values: Vec<f64>,
    errors: Vec<f64>,
    guesses: Vec<Option<f64>>,
}

impl<'s> Choices<'s> {
    /// `None` if it has no choice.
    pub fn of(original: &'s System, start: &Start) -> Option<Self> {
        original.constraints.iter().any(|row| row.shape.comparison() == Comparison::Equal).then_some(())?;
        let (count, mut known) = (original.unknowns, start.values.to_vec());
        known[..count].fill(f64::NAN);
        let choices: Vec<_> =
            original.constraints.iter().enumerate().filter_map(|(at, row)| Choice::of(at, row, &known)).collect();
        (!choices.is_empty()).then_some(())?;
        let mut system = System { unknowns: count + choices.len(), ..original.clone() };
        let operands = system.equations.iter_mut().flat_map(|row| &mut row.operands);
        let operands = operands.chain(system.constraints.iter_mut().flat_map(|row| &mut row.operands));
        let boxed = system.boxes.iter_mut().flat_map(|row| row.inputs.iter_mut().chain(&mut row.outputs));
        let expected = system.prior.iter_mut().flat_map(|prior| &mut prior.places);
        for id in operands.chain(boxed).chain(expected).chain(&mut system.integers).filter(|id| id.index() >= count) {
            id.0 += choices.len() as u32;
        }
        for (k, choice) in (count as u32..).map(ValueId).zip(&choices) {
            let bound = |comparison, end: usize| {
                let shape =
                    Constraint::new(Node::Var(VarId(0)).into(), comparison, Node::Const((end as i32).into()).into());
                Row { shape: Arc::new(shape), operands: [k].into_iter().collect() }
            };
            let row = std::mem::replace(&mut system.constraints[choice.constraint], bound(Comparison::GreaterEqual, 0));
            let shape = Arc::new(choice.equation(row.shape.lhs(), VarId(row.operands.len() as u32)));
            system.equations.push(Row { shape, operands: row.operands.into_iter().chain([k]).collect() });
            system.constraints.push(bound(Comparison::LessEqual, choice.entries.len() - 1));
            system.integers.push(k);
        }
        let wider = |numbers: &[f64]| match numbers.split_at_checked(count) {
            Some((unknown, known)) => [unknown, &vec![0.0; choices.len()], known].concat(),
            None => Vec::new(),
        };
        let guesses = (0..system.unknowns).map(|at| start.guesses.get(at).copied().flatten()).collect();
        let constraints = choices.iter().map(|choice| choice.constraint).collect();
        Some(Self { original, constraints, system, values: wider(start.values), errors: wider(start.errors), guesses })
    }

    pub fn start<'a>(&'a self, start: &Start<'a>) -> Start<'a> {
        Start { values: &self.values, errors: &self.errors, guesses: &self.guesses, ..*start }
    }

    /// An objective that is known stays so.
    pub fn objective(&self, id: ValueId) -> ValueId {
        if id.index() < self.original.unknowns { id } else { ValueId(id.0 + self.constraints.len() as u32) }
    }

    /// Puts a choice's constraint in the place of the rows that it has become.
    fn blame(&self, equations: &mut Vec<usize>, constraints: &mut Vec<usize>) {
        let added = |rows: &mut Vec<usize>, own: usize| {
            rows.extract_if(.., |at| *at >= own).map(|at| self.constraints[at - own]).collect::<Vec<_>>()
        };
        let added =
            [added(equations, self.original.equations.len()), added(constraints, self.original.constraints.len())];
        constraints.extend(added.concat());
        constraints.sort_unstable();
        constraints.dedup();
    }

    /// The outcome in terms of the original system.
    pub fn optimized(&self, mut outcome: Optimized) -> Optimized {
        match &mut outcome {
            Optimized::Best(best) => {
                best.point.truncate(self.original.unknowns);
                best.errors.truncate(self.original.unknowns);
                best.fixed.truncate(self.original.unknowns);
                best.binding.retain(|at| *at < self.original.constraints.len() && !self.constraints.contains(at));
            }
            Optimized::Infeasible { equations, constraints } => self.blame(equations, constraints),
            _ => {}
        }
        outcome
    }

    /// The outcome in terms of the original system.
    pub fn enumerated(&self, mut outcome: Enumerated) -> Enumerated {
        match &mut outcome {
            Enumerated::Points { points, fixed, .. } => {
                points.iter_mut().for_each(|point| point.truncate(self.original.unknowns));
                fixed.truncate(self.original.unknowns);
            }
            Enumerated::Infeasible { equations, constraints } => self.blame(equations, constraints),
            _ => {}
        }
        outcome
    }
}

/// Whether some unknown term of a system is to be chosen from a list.
pub fn has_choices(system: &System, start: &Start) -> bool {
    Choices::of(system, start).is_some()
}
