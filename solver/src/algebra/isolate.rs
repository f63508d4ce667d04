//! Moves operators from the unknown's side to the other, keeping every branch.

use egg::Id;
use expr::{Inverse, formula};

use super::graph::Graph;
use super::term::Term;
use super::{Cycle, Derivation, Formula, TURNS, UNKNOWN};
use crate::{Binary, Expr, Node, Unary, VarId};

/// Bounds the goals tried for one equation, and with them the depth of recursion.
const MAX_GOALS: u32 = 160;
const MAX_SOLUTIONS: usize = 40;
const MAX_SATURATIONS: u32 = 3;

/// `term = target`, where the target is free of the unknown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Goal {
    pub term: Id,
    pub target: Id,
    /// The [`Cycle::phase`], once the target holds [`TURNS`].
    pub phase: Option<Id>,
}

impl Goal {
    pub fn with(self, term: Id, target: Id) -> Self {
        Self { term, target, ..self }
    }
}

/// A step gives `None` when it does not lead to formulas for all roots.
pub(super) type Step = Option<()>;

pub(super) struct Solver {
    pub graph: Graph,
    pub unknown: Id,
    /// Goals whose term is the unknown.
    pub solutions: Vec<Goal>,
    guards: Vec<Id>,
    goals_left: u32,
    pub saturations_left: u32,
}

/// Formulas for the unknown of `left - right`, the root of `residual`.
pub(crate) fn derive(residual: &Expr) -> Option<Derivation> {
    let mut graph = Graph::default();
    let classes = graph.import(residual, Graph::variable);
    let Some(&Node::Binary(_, left, right)) = residual.nodes().last() else { return None };
    let (left, right) = (classes[left.index()], classes[right.index()]);
    let (term, target) = match (graph.has_unknown(left), graph.has_unknown(right)) {
        (_, false) => (left, right),
        (false, true) => (right, left),
        (true, true) => (*classes.last()?, graph.int(0)),
    };
    let mut solver = Solver {
        unknown: graph.variable(UNKNOWN),
        graph,
        solutions: Vec::new(),
        guards: Vec::new(),
        goals_left: MAX_GOALS,
        saturations_left: MAX_SATURATIONS,
    };
    solver.solve(Goal { term, target, phase: None })?;
    Some(solver.finish())
}

impl Solver {
    fn finish(mut self) -> Derivation {
        let mut formulas = Vec::new();
        for (place, solution) in self.solutions.iter().enumerate() {
            if self.solutions[..place].contains(solution) || *self.graph.term(solution.target) == Term::Undefined {
                continue;
            }
            let cycle = solution.phase.map(|phase| {
                let line = self.graph.fraction(phase, self.unknown).filter(|line| line.below.is_empty());
                let line = line.and_then(|line| self.graph.expand(&line.above)).filter(|line| line.len() == 2);
                Cycle { phase: self.graph.export(phase), frequency: line.map(|line| self.graph.export(line[1])) }
            });
            formulas.push(Formula { value: self.graph.export(solution.target), cycle });
        }
        self.guards.sort_unstable();
        self.guards.dedup();
        Derivation { formulas, guards: self.guards.iter().map(|&guard| self.graph.export(guard)).collect() }
    }

    /// Records that the steps from here on assume `term` to be defined and not zero.
    pub fn guard(&mut self, term: Id) {
        if self.graph.constant(term).is_none_or(|constant| constant.value() == 0.0) {
            self.guards.push(term);
        }
    }

    /// Runs `step`, and forgets what it recorded if it fails.
    pub fn attempt(&mut self, step: impl FnOnce(&mut Self) -> Step) -> Step {
        let (solutions, guards) = (self.solutions.len(), self.guards.len());
        let result = step(self);
        if result.is_none() {
            self.solutions.truncate(solutions);
            self.guards.truncate(guards);
        }
        result
    }

    pub fn solve(&mut self, mut goal: Goal) -> Step {
        self.goals_left = self.goals_left.checked_sub(1)?;
        while let Some(inner) = self.peel(goal) {
            goal = inner;
        }
        if goal.term == self.unknown {
            self.solutions.push(goal);
            return (self.solutions.len() <= MAX_SOLUTIONS).then_some(());
        }
        if !self.graph.has_unknown(goal.term) {
            // A flat piece: it has no root, unless every value is one. An undefined piece has none at all.
            if *self.graph.term(goal.term) != Term::Undefined {
                let difference = self.graph.sub(goal.term, goal.target);
                self.guard(difference);
            }
            return Some(());
        }
        self.attempt(|solver| solver.branch(goal)).or_else(|| self.collect(goal))
    }

    pub fn solve_either_sign(&mut self, goal: Goal) -> Step {
        self.solve(goal)?;
        let negated = self.graph.neg(goal.target);
        self.solve(goal.with(goal.term, negated))
    }

    /// Undoes the outermost operator, if it has one inverse and only one operand holds the unknown.
    fn peel(&mut self, goal: Goal) -> Option<Goal> {
        let (graph, t) = (&mut self.graph, goal.target);
        let (inner, target) = match *graph.term(goal.term) {
            Term::Unary(op, u) if graph.has_unknown(u) => (u, undo_unary(graph, op, t)?),
            Term::Binary(op, [a, b]) => match (graph.has_unknown(a), graph.has_unknown(b)) {
                (true, false) => (a, self.undo_left(op, b, t)?),
                (false, true) => (b, self.undo_right(op, a, t)?),
                _ => return None,
            },
            _ => return None,
        };
        Some(goal.with(inner, target))
    }

    /// `u` from `u op k = t`.
    fn undo_left(&mut self, op: Binary, k: Id, t: Id) -> Option<Id> {
        let graph = &mut self.graph;
        Some(match op {
            Binary::Add => graph.sub(t, k),
            Binary::Sub => graph.add(t, k),
            Binary::Div => graph.mul(t, k),
            Binary::Mul => self.divide(t, k),
            Binary::Pow => {
                graph.constant(k)?;
                let inverse = graph.recip(k);
                match graph.integer(k) {
                    Some(3) => graph.apply(Unary::Cbrt, t),
                    Some(n) if n % 2 == 0 => return None,
                    Some(_) => {
                        let (sign, magnitude) = (graph.apply(Unary::Sign, t), graph.apply(Unary::Abs, t));
                        let root = graph.pow(magnitude, inverse);
                        graph.mul(sign, root)
                    }
                    None if graph.constant(k)?.value().fract() == 0.0 => return None,
                    None => graph.pow(t, inverse),
                }
            }
            _ => self.undo_function(op, 0, k, t)?,
        })
    }

    /// `u` from `k op u = t`.
    fn undo_right(&mut self, op: Binary, k: Id, t: Id) -> Option<Id> {
        let graph = &mut self.graph;
        Some(match op {
            Binary::Add | Binary::Mul => return self.undo_left(op, k, t),
            Binary::Sub => graph.sub(k, t),
            Binary::Div => {
                self.guard(k);
                self.graph.div(k, t)
            }
            Binary::Pow => {
                let (above, below) = (graph.apply(Unary::Ln, t), graph.apply(Unary::Ln, k));
                self.divide(above, below)
            }
            _ => self.undo_function(op, 1, k, t)?,
        })
    }

    /// The operand at `place` of a function whose other operand is `k` and whose value is `t`.
    fn undo_function(&mut self, op: Binary, place: usize, k: Id, t: Id) -> Option<Id> {
        let Inverse::Unique(inverse) = op.function()?.inverses[place] else { return None };
        self.guard(k);
        self.graph.instantiate(inverse, k, t)
    }

    pub fn divide(&mut self, a: Id, divisor: Id) -> Id {
        self.guard(divisor);
        self.graph.div(a, divisor)
    }

    /// Undoes an outermost operator that has several inverses.
    fn branch(&mut self, goal: Goal) -> Step {
        let (graph, t) = (&mut self.graph, goal.target);
        match *graph.term(goal.term) {
            Term::Unary(op, u) => match op.function()?.inverses {
                [Inverse::EitherSign(inverse)] => {
                    let root = graph.instantiate(inverse, t, t)?;
                    self.solve_either_sign(goal.with(u, root))
                }
                _ => self.solve_angle(op, goal.with(u, t)),
            },
            Term::Binary(Binary::Pow, [u, k]) if !graph.has_unknown(k) => {
                let inverse = graph.recip(k);
                let root = graph.pow(t, inverse);
                if graph.integer(k).is_some() {
                    return self.solve_either_sign(goal.with(u, root));
                }
                // The exponent may turn out whole, and then the base may be negative.
                let magnitude = graph.apply(Unary::Abs, t);
                let other = graph.pow(magnitude, inverse);
                let other = graph.neg(other);
                self.guard(k);
                self.solve(goal.with(u, root))?;
                self.solve(goal.with(u, other))
            }
            Term::Binary(Binary::Atan2, [y, x]) if graph.has_unknown(y) && graph.has_unknown(x) => {
                let (sine, cosine) = (graph.apply(Unary::Sin, t), graph.apply(Unary::Cos, t));
                let (left, right) = (graph.mul(y, cosine), graph.mul(x, sine));
                let (cross, zero) = (graph.sub(left, right), graph.int(0));
                self.solve(goal.with(cross, zero))
            }
            Term::Binary(Binary::Mul, [a, b]) if graph.is_zero(t) => {
                self.solve(goal.with(a, t))?;
                self.solve(goal.with(b, t))
            }
            Term::Binary(Binary::Div, [a, _]) if graph.is_zero(t) => self.solve(goal.with(a, t)),
            _ => None,
        }
    }

    /// `op(goal.term) = goal.target`. One formula can count the periods of one angle only.
    pub fn solve_angle(&mut self, op: Unary, goal: Goal) -> Step {
        goal.phase.is_none().then_some(())?;
        let graph = &mut self.graph;
        let [Inverse::Periodic { principal, period }] = op.function()?.inverses else { return None };
        let mut instantiate = |text: &str| graph.instantiate(text, goal.target, goal.target);
        let angles = principal.iter().map(|angle| instantiate(angle)).collect::<Option<Vec<_>>>()?;
        let period = instantiate(period)?;
        let turns = graph.variable(TURNS);
        let (shift, phase) = (graph.mul(period, turns), graph.div(goal.term, period));
        angles.into_iter().try_for_each(|angle| {
            let target = self.graph.add(angle, shift);
            self.solve(Goal { term: goal.term, target, phase: Some(phase) })
        })
    }
}

/// `u` from `op(u) = t`, for a one-to-one function.
fn undo_unary(graph: &mut Graph, op: Unary, t: Id) -> Option<Id> {
    match op.function().map(|function| function.inverses) {
        Some([Inverse::Unique(inverse)]) => graph.instantiate(inverse, t, t),
        _ => (op == Unary::Neg).then(|| graph.neg(t)),
    }
}

impl Graph {
    /// An inverse from the table of functions, given the function's other operand and its value.
    fn instantiate(&mut self, inverse: &str, other: Id, value: Id) -> Option<Id> {
        const VALUE: VarId = VarId(2);
        self.import(&formula(inverse), |_, var| if var == VALUE { value } else { other }).pop()
    }
}
