//! Moves operations from the unknown's side to the other, keeping every branch.
//!
//! The rules are implications, so they cannot merge classes: egg matches them, and they are chained from the goal.

use egg::{Id, Language, Searcher};

use super::graph::Graph;
use super::pattern::{Bindings, K, LETTERS, T, U};
use super::rules::{self, Converse, Outcome, Rule};
use super::term::Term;
use super::{Cycle, Derivation, Formula, TURNS, UNKNOWN};
use crate::{Binary, Expr, Node, Unary};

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
    /// A conjunction under which its roots are those of the first goal, if one is known.
    pub proviso: Option<Id>,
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
    /// Whether it has used Lambert's function or a trisection.
    pub is_exotic: bool,
    goals_left: u32,
    pub saturations_left: u32,
}

/// Formulas for the unknown of `left - right`, the root of `residual`.
pub(crate) fn derive(residual: &Expr) -> Option<Derivation> {
    let mut graph = Graph::default();
    let classes = graph.import(residual, Graph::variable);
    let Some(&Node::Binary(_, left, right)) = residual.nodes().last() else { return None };
    Some(Solver::isolate(graph, classes[left.index()], classes[right.index()])?.finish())
}

impl Solver {
    /// With the distinct solutions of `left = right`.
    pub fn isolate(mut graph: Graph, left: Id, right: Id) -> Option<Self> {
        let (term, target) = match (graph.has_unknown(left), graph.has_unknown(right)) {
            (_, false) => (left, right),
            (false, true) => (right, left),
            (true, true) => (graph.sub(left, right), graph.int(0)),
        };
        let (unknown, proviso) = (graph.variable(UNKNOWN), Some(graph.int(1)));
        let (solutions, guards) = Default::default();
        let mut solver = Self {
            unknown,
            graph,
            solutions,
            guards,
            is_exotic: false,
            goals_left: MAX_GOALS,
            saturations_left: MAX_SATURATIONS,
        };
        solver.solve(Goal { term, target, phase: None, proviso })?;
        for found in std::mem::take(&mut solver.solutions) {
            match solver.solutions.iter_mut().find(|old| (old.target, old.phase) == (found.target, found.phase)) {
                Some(old) => old.proviso = old.proviso.filter(|_| *old == found),
                None if *solver.graph.term(found.target) == Term::Undefined => {}
                None => solver.solutions.push(found),
            }
        }
        solver.guards.sort_unstable();
        solver.guards.dedup();
        Some(solver)
    }

    fn finish(mut self) -> Derivation {
        let mut formulas = Vec::new();
        for solution in &self.solutions {
            let cycle = solution.phase.map(|phase| {
                let line = self.graph.polynomial(phase, self.unknown).filter(|line| line.len() == 2);
                Cycle { phase: self.graph.export(phase), frequency: line.map(|line| self.graph.export(line[1])) }
            });
            formulas.push(Formula { value: self.graph.export(solution.target), cycle });
        }
        Derivation { formulas, guards: self.guards.iter().map(|&guard| self.graph.export(guard)).collect() }
    }

    /// Records that the steps from here on assume `term` to be defined and not zero.
    pub fn guard(&mut self, term: Id) {
        let extent = self.graph.extent(term);
        if !(extent.is_defined && extent.interval.abs().low >= f64::MIN_POSITIVE) {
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
        while goal.term != self.unknown && self.graph.has_unknown(goal.term) {
            let found = self.find(&rules::OPERATORS, goal).or_else(|| self.find_for_functions(goal));
            let Some((rule, bindings)) = found else { return self.collect(goal) };
            if !rule.peels() {
                return self.attempt(|solver| solver.apply(rule, &bindings, goal)).or_else(|| self.collect(goal));
            }
            goal = self.follow(rule, &rule.outcomes[0], &bindings, goal)?;
        }
        if goal.term == self.unknown {
            self.solutions.push(goal);
            return (self.solutions.len() <= MAX_SOLUTIONS).then_some(());
        }
        // A flat piece: it has no root, unless every value is one. An undefined piece has none at all.
        if *self.graph.term(goal.term) != Term::Undefined {
            let difference = self.graph.sub(goal.term, goal.target);
            self.guard(difference);
        }
        Some(())
    }

    /// Most equations have no function, and need not wait for those rules to be made.
    fn find_for_functions(&mut self, goal: Goal) -> Option<(&'static Rule, Bindings)> {
        let is_call = |id: Id| match *self.graph.term(id) {
            Term::Unary(op, _) => op != Unary::Neg,
            Term::Binary(op, _) => op.function().is_some(),
            _ => false,
        };
        (is_call(goal.term) || self.graph.term(goal.term).all(is_call)).then(|| self.find(&rules::FUNCTIONS, goal))?
    }

    /// The first of the rules that applies.
    pub fn find(&mut self, rules: &'static [Rule], goal: Goal) -> Option<(&'static Rule, Bindings)> {
        // Here terms are only ever added, so there is nothing to rebuild.
        self.graph.egraph.clean = true;
        let graph = &self.graph;
        rules::headed(rules, graph.term(goal.term)).find_map(|rule| {
            (rule.sides[1].nodes() == [Node::Var(T)] || graph.is_zero(goal.target)).then_some(())?;
            let found = rule.searcher.search_eclass_with_limit(&graph.egraph, goal.term, 1)?;
            let bindings = graph.bindings(found.substs.first()?, goal.target)?;
            rule.condition
                .as_ref()
                .is_none_or(|condition| graph.proves(condition, &bindings))
                .then_some((rule, bindings))
        })
    }

    /// Solves each outcome of a rule.
    pub fn apply(&mut self, rule: &Rule, bindings: &Bindings, goal: Goal) -> Step {
        rule.outcomes.iter().try_for_each(|outcome| {
            let next = self.follow(rule, outcome, bindings, goal)?;
            self.solve(next)
        })
    }

    /// Solves a normal form for `u`, given its coefficients from `k` on.
    pub fn solve_form(&mut self, form: &Rule, u: Id, coefficients: &[Id], goal: Goal) -> Step {
        let mut bindings = [goal.target; LETTERS.len()];
        bindings[U.index()] = u;
        bindings[K.index()..][..coefficients.len()].copy_from_slice(coefficients);
        self.apply(form, &bindings, goal)
    }

    fn follow(&mut self, rule: &Rule, outcome: &Outcome, bindings: &Bindings, goal: Goal) -> Option<Goal> {
        if let Some(guard) = &rule.guard {
            let guard = self.graph.instantiate(guard, bindings);
            self.guard(guard);
        }
        let graph = &mut self.graph;
        let [term, mut target] = outcome.sides.each_ref().map(|side| graph.instantiate(side, bindings));
        let mut phase = goal.phase;
        if let Some(period) = &rule.period {
            // One formula can count the periods of one angle only.
            goal.phase.is_none().then_some(())?;
            let (period, turns) = (graph.instantiate(period, bindings), graph.variable(TURNS));
            let shift = graph.mul(period, turns);
            (target, phase) = (graph.add(target, shift), Some(graph.div(term, period)));
        }
        let proviso = goal.proviso.and_then(|earlier| match &outcome.converse {
            Converse::Always => Some(earlier),
            Converse::Provided(own) if graph.proves(own, bindings) => Some(earlier),
            Converse::Provided(own) => {
                let own = graph.instantiate(own, bindings);
                Some(graph.binary(Binary::And, earlier, own))
            }
            Converse::Unknown => None,
        });
        Some(Goal { term, target, phase, proviso })
    }

    pub fn divide(&mut self, a: Id, divisor: Id) -> Id {
        self.guard(divisor);
        self.graph.div(a, divisor)
    }
}
