//! Tearing of a block of any size: an order in which most unknowns follow from a few others, each by one formula.
//!
//! It completes a start, and keeps the unknowns in step with each other during an iteration.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use expr::Call;
use smallvec::{SmallVec, smallvec};

use super::model::Evaluator;
use super::part::Part;
use crate::{Bounds, Equation, Expr, Inversion, Inverter, Node, Search, VarId};

/// How many unknowns are tried for each tear, to see from which the most others follow.
const CANDIDATES: usize = 32;

/// How a row gives its last unknown, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Formula {
    /// The unknown is one side, or the output of a procedure.
    Definition,
    Linear,
    /// It occurs once.
    Inverse,
}

#[derive(Debug)]
struct Link {
    row: usize,
    unknown: usize,
    inversion: Option<Arc<Inversion>>,
    /// The inverse of the supplied function that is the right side.
    supplied: Option<Expr>,
}

#[derive(Debug)]
pub(super) struct Sequence {
    /// The unknowns that were taken as known from the outset.
    pub seeds: Vec<bool>,
    links: Vec<Link>,
    /// The row of each unknown that has a link.
    sources: Vec<Option<usize>>,
}

impl Sequence {
    pub fn new(part: &Part, seeds: Vec<bool>) -> Self {
        Self::by_merit(part, seeds, &[])
    }

    /// One in which an unknown is torn only when those of a higher merit are all set.
    pub fn by_merit(part: &Part, seeds: Vec<bool>, merits: &[u8]) -> Self {
        let merit = |unknown: usize| merits.get(unknown).copied();
        let open = (0..part.height).map(|row| part.pattern.row(row).len()).collect();
        let mut chain = Chaining { part, is_set: vec![false; seeds.len()], open, trail: Vec::new() };
        (0..seeds.len()).filter(|&unknown| seeds[unknown]).for_each(|unknown| chain.set(unknown, None));
        chain.follow(0..part.height);
        let mut tears = tears_by_shape(part);
        tears.sort_by_key(|&unknown| merit(unknown));
        while !tears.is_empty() {
            let (mark, mut tried) = (chain.trail.len(), Vec::new());
            while let Some(unknown) = tears.pop_if(|_| tried.len() < CANDIDATES) {
                if !chain.is_set[unknown] {
                    chain.tear(unknown);
                    tried.push((chain.trail.len(), unknown));
                    chain.undo(mark);
                }
            }
            tried.reverse();
            let best = tried.iter().max_by_key(|&&(reach, unknown)| (merit(unknown), reach));
            best.into_iter().for_each(|&(_, unknown)| chain.tear(unknown));
            tears.extend(tried.into_iter().map(|(_, unknown)| unknown).filter(|&unknown| !chain.is_set[unknown]));
        }
        let inverter = Inverter::default();
        let link = |(unknown, source): (usize, Option<(usize, Formula)>)| {
            let (row, formula) = source?;
            let inverse = variable(part, row, unknown).filter(|_| formula == Formula::Inverse);
            let supplied = inverse.and_then(|var| supplied_inverse(&part.system.equations[row].shape, var));
            let inverse = inverse.filter(|_| supplied.is_none());
            let inversion = inverse.map(|var| inverter.invert(&part.system.equations[row].shape, var));
            Some(Link { row, unknown, inversion, supplied })
        };
        let (links, mut sources): (Vec<_>, _) =
            (chain.trail.into_iter().filter_map(link).collect(), vec![None; seeds.len()]);
        links.iter().for_each(|link| sources[link.unknown] = Some(link.row));
        Self { links, sources, seeds }
    }

    /// The row that an unknown follows from, unless it is torn or a seed.
    pub fn source(&self, unknown: usize) -> Option<usize> {
        self.sources[unknown]
    }

    /// Whether some unknown follows from others.
    pub fn has_formulas(&self) -> bool {
        !self.links.is_empty()
    }

    /// Computes the unknowns that follow. Each takes the root that is nearest to it, and stays where there is none.
    pub fn apply(&self, model: &mut Evaluator, x: &mut [f64], bounds: &[Bounds]) {
        let (part, mut roots) = (model.part, Vec::new());
        model.work += 3 * part.cost;
        for &Link { row, unknown, ref inversion, ref supplied } in &self.links {
            let bounds = bounds.get(unknown).copied().unwrap_or(Bounds::ALL);
            let value = match part.equation(row).zip(variable(part, row, unknown)) {
                None => x[unknown] - model.residual(row, x),
                Some(((equation, ids), var)) => {
                    model.load(ids, x);
                    if let Some(formula) = supplied {
                        formula.evaluate(&model.operands, model.scratch)
                    } else if let Some(inversion) = inversion {
                        let search = Search { bounds, guess: Some(x[unknown]), ..Search::default() };
                        inversion.roots(&mut model.operands, &search, model.scratch, &mut roots);
                        roots.first().copied().unwrap_or(f64::NAN)
                    } else {
                        let mut gradient: SmallVec<[f64; 12]> = smallvec![0.0; ids.len()];
                        model.operands[var.index()] = 0.0;
                        let sides = equation.gradient(&model.operands, model.scratch, &mut gradient);
                        (sides.right - sides.left) / gradient[var.index()] + 0.0
                    }
                }
            };
            if value.is_finite() && bounds.contains(value) {
                x[unknown] = value;
            }
        }
    }
}

fn variable(part: &Part, row: usize, unknown: usize) -> Option<VarId> {
    part.equation(row)?.1.iter().position(|id| id.index() == unknown).map(|at| VarId(at as u32))
}

/// The variable that is a whole side, the left one first.
fn subject(equation: &Equation) -> Option<VarId> {
    let bare = |side: &Expr| if let [Node::Var(var)] = side.nodes() { Some(*var) } else { None };
    bare(equation.lhs()).or_else(|| bare(equation.rhs()))
}

/// A formula for `var`, where one variable equals a supplied function of others that has an inverse in it.
fn supplied_inverse(equation: &Equation, var: VarId) -> Option<Expr> {
    let ([subject @ Node::Var(_)], [operands @ .., Node::Call(call)]) =
        (equation.lhs().nodes(), equation.rhs().nodes())
    else {
        return None;
    };
    let own = Node::Var(var);
    (*subject != own && operands.iter().filter(|node| **node == own).count() == 1).then_some(())?;
    let callee = call.callee.function().inverse(call.operands.iter().position(|id| operands[id.index()] == own)?)?;
    let mut formula = Expr::default();
    for node in operands {
        formula.push(if *node == own { subject } else { node }.clone());
    }
    formula.push(Node::Call(Box::new(Call { callee, operands: call.operands.clone() })));
    Some(formula)
}

fn formula(part: &Part, row: usize, unknown: usize) -> Option<Formula> {
    let Some((equation, _)) = part.equation(row) else {
        let (index, position) = part.outputs[row - part.system.equations.len()];
        let procedure = &part.system.boxes[index];
        let output = procedure.outputs[position];
        return (output.index() == unknown && !procedure.inputs.contains(&output)).then_some(Formula::Definition);
    };
    let var = variable(part, row, unknown)?;
    if equation.is_linear_in(|other| other == var) {
        return Some(if subject(equation) == Some(var) { Formula::Definition } else { Formula::Linear });
    }
    if supplied_inverse(equation, var).is_some() {
        return Some(Formula::Inverse);
    }
    let nodes = || equation.lhs().nodes().iter().chain(equation.rhs().nodes());
    let is_invertible = nodes().all(|node| node.is_smooth() && !matches!(node, Node::Call(_)));
    (is_invertible && nodes().filter(|node| **node == Node::Var(var)).count() == 1).then_some(Formula::Inverse)
}

/// The best last: an unknown that no row defines, and among those one that is in many rows.
fn tears_by_shape(part: &Part) -> Vec<usize> {
    let mut is_defined = vec![false; part.width()];
    let subjects = part.system.equations.iter().filter_map(|row| row.operands.get(subject(&row.shape)?.index()));
    for id in subjects.chain(part.system.boxes.iter().flat_map(|row| &row.outputs)) {
        is_defined.get_mut(id.index()).into_iter().for_each(|is_defined| *is_defined = true);
    }
    let rows = |unknown: usize| part.holders.row(unknown).iter().filter(|&&row| row < part.height).count();
    let mut order: Vec<usize> = (0..part.width()).collect();
    order.sort_by_cached_key(|&unknown| (!is_defined[unknown], rows(unknown), Reverse(unknown)));
    order
}

/// Forward chaining that can be undone.
struct Chaining<'a> {
    part: &'a Part,
    is_set: Vec<bool>,
    /// How many unknowns of each row are not set.
    open: Vec<usize>,
    /// The unknowns that are set, each with the row that it follows from.
    trail: Vec<(usize, Option<(usize, Formula)>)>,
}

impl<'a> Chaining<'a> {
    fn rows(&self, unknown: usize) -> impl Iterator<Item = usize> + use<'a> {
        let part = self.part;
        part.holders.row(unknown).iter().copied().filter(move |&row| row < part.height)
    }

    fn set(&mut self, unknown: usize, source: Option<(usize, Formula)>) {
        self.is_set[unknown] = true;
        self.trail.push((unknown, source));
        self.rows(unknown).for_each(|row| self.open[row] -= 1);
    }

    fn undo(&mut self, mark: usize) {
        for (unknown, _) in self.trail.split_off(mark) {
            self.is_set[unknown] = false;
            self.rows(unknown).for_each(|row| self.open[row] += 1);
        }
    }

    fn tear(&mut self, unknown: usize) {
        self.set(unknown, None);
        self.follow(self.rows(unknown));
    }

    /// Sets all that follows from these rows, and from those that this leaves with one unknown.
    fn follow(&mut self, rows: impl Iterator<Item = usize>) {
        let mut ready: BinaryHeap<_> = rows.filter_map(|row| self.last_of(row)).collect();
        while let Some(Reverse((formula, _, row, unknown))) = ready.pop() {
            if !self.is_set[unknown] {
                self.set(unknown, Some((row, formula)));
                ready.extend(self.rows(unknown).filter_map(|row| self.last_of(row)));
            }
        }
    }

    /// The last unknown of a row, if that has a formula for it. The best formula goes first, and then the earliest.
    fn last_of(&self, row: usize) -> Option<Reverse<(Formula, usize, usize, usize)>> {
        (self.open[row] == 1).then_some(())?;
        let unknown = *self.part.pattern.row(row).iter().find(|&&unknown| !self.is_set[unknown])?;
        Some(Reverse((formula(self.part, row, unknown)?, self.trail.len(), row, unknown)))
    }
}
