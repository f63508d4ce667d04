//! Formulas for people and for other programs, with all left out that the extents of the variables rule out.

use egg::Id;
use expr::Interval;
use hashbrown::HashSet;

use super::graph::Graph;
use super::isolate::{Goal, Solver};
use super::products::tidied;
use super::rewrites::polished;
use super::term::Term;
use super::{Extent, FIRST_PARAMETER, TURNS, UNKNOWN};
use crate::{Binary, Comparison, Equation, Expr, Node, Unary, VarId};

/// The periods on each side of zero that are looked at one by one.
const NEAR_TURNS: i32 = 8;
/// More periods than this are better written as one formula.
const MOST_PERIODS: usize = 2;
/// Nor are periods written out where that would give more formulas than this.
const MOST_FORMULAS: usize = 4;

/// The roots of an equation, over its own variables.
#[derive(Clone, Debug)]
pub struct ClosedForm {
    pub roots: Vec<ClosedRoot>,
    /// Whether the formulas may overflow or divide by zero where iteration finds a root.
    pub is_fragile: bool,
}

#[derive(Clone, Debug)]
pub struct ClosedRoot {
    pub value: Expr,
    /// Its values in all periods. The variable after the equation's last counts them, and `value` has it at zero.
    pub periodic: Option<Expr>,
    /// Where these are true and the formula is defined, its value is a root. `None` if only the equation can tell.
    pub provisos: Option<Vec<Expr>>,
    pub extent: Extent,
}

/// A reason why a term may have no value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Hazard {
    Zero(Id),
    Undefined(Id),
}

impl ClosedForm {
    /// The formulas for `unknown`, given an extent for each variable. Roots outside the unknown's may be left out.
    pub fn new(equation: &Equation, unknown: VarId, variables: &[Extent]) -> Option<Self> {
        let sides = [equation.lhs(), equation.rhs()];
        let inward = |var: VarId| Some(if var == unknown { UNKNOWN } else { VarId(FIRST_PARAMETER + var.0) });
        let outward = |var: VarId| Some(VarId(var.0.checked_sub(FIRST_PARAMETER).unwrap_or(variables.len() as u32)));
        let extents = [&[Extent::ALL; FIRST_PARAMETER as usize], variables].concat();
        let finish = |formula: &Expr| polished(formula, &extents).renamed(outward);
        let occurrences = sides.iter().flat_map(|side| side.variables()).filter(|&var| var == unknown).count();
        if let Some(lone) = sides.iter().position(|side| side.nodes() == [Node::Var(unknown)] && occurrences == 1) {
            // A simpler formula may round to the other side of a jump, and is not what the reader wrote.
            let value = finish(&sides[1 - lone].renamed(inward));
            let extent = Extent::by_cases(&value, variables);
            let root = ClosedRoot { extent, value, periodic: None, provisos: Some(Vec::new()) };
            return Some(Self { roots: vec![root], is_fragile: false });
        }

        let mut graph = Graph::within(extents.clone());
        let sides = sides.map(|side| side.renamed(inward));
        let [(left, first), (right, second)] = sides.each_ref().map(|side| graph.hazards(side));
        let Solver { mut graph, solutions, is_exotic, .. } = Solver::isolate(graph, left, right)?;
        // The rules see to the hazards on the way to an unknown that occurs once.
        let is_inherited = |&&(Hazard::Zero(id) | Hazard::Undefined(id)): &&Hazard| {
            !graph.has_unknown(id)
                || graph.cost(left).occurrences + graph.cost(right).occurrences > 1
                || occurrences > 1
        };
        let inherited: Vec<_> = first.iter().chain(&second).filter(is_inherited).copied().collect();

        let bounds = *variables.get(unknown.index())?;
        let mut candidates = graph.within_bounds(&solutions, bounds, MOST_PERIODS);
        if candidates.len() > MOST_FORMULAS {
            candidates = graph.within_bounds(&solutions, bounds, 1);
        }

        let mut is_fragile = false;
        let root = |goal: Goal| {
            let general = graph.export(goal.target);
            let own = graph.hazards(&general).1;
            let overflows = general.nodes().iter().any(|node| matches!(node, Node::Unary(Unary::Exp, _)));
            is_fragile |= is_exotic && (overflows || own.iter().any(|hazard| matches!(hazard, Hazard::Zero(_))));
            let is_safe = inherited.iter().all(|hazard| own.contains(hazard));
            let provisos = goal.proviso.filter(|_| is_safe).map(|proviso| graph.open_provisos(proviso, &own));
            let principal = graph.at_turns(goal.target, 0);
            ClosedRoot {
                value: finish(&tidied(&graph.export(principal), &extents)),
                periodic: goal.phase.map(|_| finish(&tidied(&general, &extents))),
                provisos: provisos.map(|all| all.iter().map(finish).collect()),
                extent: graph.extent(goal.target),
            }
        };
        let roots = candidates.into_iter().map(root).collect();
        Some(Self { roots, is_fragile })
    }
}

impl Graph {
    /// The class of an expression, and the ways in which it may lack a value that the extents do not rule out.
    fn hazards(&mut self, expr: &Expr) -> (Id, HashSet<Hazard>) {
        let (classes, mut hazards) = (self.import(expr, Self::variable), HashSet::new());
        let mut is_evaluated = vec![false; classes.len()];
        is_evaluated[classes.len() - 1] = true;
        for (index, node) in expr.nodes().iter().enumerate().rev() {
            if !is_evaluated[index] {
                continue;
            }
            let is_lazy = matches!(node, Node::If(..) | Node::Binary(Binary::And | Binary::Or, ..));
            let operand = |id: crate::NodeId| {
                let extent = self.extent(classes[id.index()]);
                Extent { is_defined: extent.is_defined || !is_lazy, ..extent }
            };
            match *node {
                Node::Binary(Binary::Div, _, divisor) => {
                    hazards.extend(self.doubtful_factors(classes[divisor.index()]).into_iter().map(Hazard::Zero));
                }
                _ if Extent::of_node(node, &[], operand).is_defined => {}
                _ => drop(hazards.insert(Hazard::Undefined(classes[index]))),
            }
            node.operands().for_each(|id| is_evaluated[id.index()] |= !is_lazy);
        }
        (classes[classes.len() - 1], hazards)
    }

    /// The factors of a term that may be zero.
    fn doubtful_factors(&self, root: Id) -> Vec<Id> {
        let (mut factors, mut rest, mut seen) = (Vec::new(), vec![root], HashSet::new());
        while let Some(id) = rest.pop() {
            match *self.term(id) {
                _ if self.extent(id).excludes_zero || !seen.insert(id) => {}
                Term::Binary(Binary::Mul, [a, b]) => rest.extend([b, a]),
                Term::Unary(Unary::Neg | Unary::Abs | Unary::Sqrt, a) | Term::Binary(Binary::Div, [a, _]) => {
                    rest.push(a)
                }
                Term::Binary(Binary::Pow, [a, n]) if self.constant(n).is_some() => rest.push(a),
                _ => factors.push(id),
            }
        }
        factors
    }

    /// The parts of a conjunction that neither the extents nor the formula's own hazards see to.
    fn open_provisos(&mut self, conjunction: Id, hazards: &HashSet<Hazard>) -> Vec<Expr> {
        let (mut open, mut rest) = (Vec::new(), vec![conjunction]);
        while let Some(id) = rest.pop() {
            match *self.term(id) {
                _ if self.extent(id).excludes_zero => {}
                Term::Binary(Binary::And, [a, b]) => rest.extend([b, a]),
                Term::Binary(op @ Binary::Compare(Comparison::NotEqual), [product, zero]) => {
                    for factor in self.doubtful_factors(product) {
                        if [factor, self.neg(factor)].iter().all(|&own| !hazards.contains(&Hazard::Zero(own))) {
                            open.push(self.binary(op, factor, zero));
                        }
                    }
                }
                _ => open.push(id),
            }
        }
        let mut seen = HashSet::new();
        open.into_iter().filter(|&id| seen.insert(id)).map(|id| self.export(id)).collect()
    }

    fn at_turns(&mut self, formula: Id, turns: i32) -> Id {
        let variable = |graph: &mut Self, var| if var == TURNS { graph.int(turns) } else { graph.variable(var) };
        self.import(&self.export(formula), variable).pop().unwrap_or(formula)
    }

    /// The solutions that may give a root in the bounds that no other gives.
    fn within_bounds(&mut self, solutions: &[Goal], bounds: Extent, most_periods: usize) -> Vec<Goal> {
        let mut all: Vec<_> = solutions.iter().flat_map(|&goal| self.periods(goal, bounds, most_periods)).collect();
        all.retain(|goal| !self.extent(goal.target).intersection(bounds).is_empty());
        let is_own = |goal: &Goal| !all.iter().any(|other| self.covers(other.target, goal.target, bounds));
        all.iter().copied().filter(is_own).collect()
    }

    /// A solution for each period that meets the bounds, if those are at `most` so many.
    fn periods(&mut self, solution: Goal, bounds: Extent, most: usize) -> Vec<Goal> {
        let mut variables = self.egraph.analysis.variables.clone();
        let mut meets = |formula: &Expr, turns: Interval| {
            variables[TURNS.index()] = turns.into();
            !Extent::of(formula, &variables).intersection(bounds).is_empty()
        };
        let far = Interval::at_least(f64::from(NEAR_TURNS + 1));
        let Some(formula) = solution.phase.map(|_| self.export(solution.target)) else { return vec![solution] };
        let near: Vec<_> =
            (-NEAR_TURNS..=NEAR_TURNS).filter(|&turns| meets(&formula, Interval::point(turns.into()))).collect();
        let holds_turns = |proviso| self.export(proviso).variables().any(|var| var == TURNS);
        let solution = Goal { proviso: solution.proviso.filter(|&proviso| !holds_turns(proviso)), ..solution };
        if meets(&formula, far) || meets(&formula, -far) || near.len() > most {
            return vec![solution];
        }
        near.into_iter()
            .map(|turns| Goal { target: self.at_turns(solution.target, turns), phase: None, ..solution })
            .collect()
    }

    /// Whether `minor` only touches the bounds, at the fold where it meets `major`: as `-sqrt(y)` meets `sqrt(y)`.
    fn covers(&self, major: Id, minor: Id, bounds: Extent) -> bool {
        let skeleton = |root: Id| -> HashSet<Id> {
            let part = |id: Id| match *self.term(id) {
                Term::Const(_) | Term::Pi => None,
                Term::Binary(Binary::Div, [_, divisor]) => Some(divisor).filter(|&id| !self.extent(id).excludes_zero),
                Term::Var(_) => Some(id),
                _ => Some(id).filter(|&id| !self.is_arithmetic(id)),
            };
            self.post_order(root, |_| true).into_iter().filter_map(part).collect()
        };
        let Some(contact) = self.extent(minor).contact(bounds) else { return false };
        self.extent(major).contact(bounds).is_none()
            && self.extent(major).ends_at(contact)
            && skeleton(major) == skeleton(minor)
    }
}
