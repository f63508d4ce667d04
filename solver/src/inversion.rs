//! An equation turned around for one unknown.

use std::sync::{Arc, OnceLock};

use egg::Id;
use expr::{Ball, Long, Longs};
use smallvec::SmallVec;

use crate::algebra::{FIRST_PARAMETER, Graph, TURNS};
use crate::inverter::Template;
use crate::shape::Parameter;
use crate::tape::Tape;
use crate::{Equation, Expr, Knowns, Outcome, Scratch, Search, VarId, numeric};

/// One formula for the unknown. Its value is a candidate, which may be undefined or fail the equation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Branch {
    /// Over the equation's variables and `period`. Equal subterms are one node.
    pub formula: Expr,
    /// A variable, one past the highest of the equation, that stands for any whole number.
    pub period: Option<VarId>,
    /// `formula` with `period` at zero, simplified. The same as `formula` if there is no period.
    pub principal: Expr,
}

/// An equation solved for one unknown; see [`Inverter`](crate::Inverter).
#[derive(Debug)]
pub struct Inversion {
    equation: Arc<Equation>,
    unknown: VarId,
    template: Arc<Template>,
    parameters: Box<[Parameter]>,
    tape: OnceLock<Option<Tape>>,
    branches: OnceLock<Box<[Branch]>>,
}

impl Inversion {
    pub(crate) fn new(equation: Arc<Equation>, unknown: VarId, template: Arc<Template>, with: Vec<Parameter>) -> Self {
        Self { equation, unknown, template, parameters: with.into(), tape: OnceLock::new(), branches: OnceLock::new() }
    }

    /// The equation.
    pub fn equation(&self) -> &Arc<Equation> {
        &self.equation
    }

    /// The variable that it is solved for.
    pub fn unknown(&self) -> VarId {
        self.unknown
    }

    pub(crate) fn template(&self) -> &Template {
        &self.template
    }

    pub(crate) fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// Replaces the contents of `out` with the distinct roots inside the bounds, best first.
    ///
    /// Each has twelve right digits, unless a function that has only floats leaves it fewer. A hole counts if the
    /// equation holds there in the limit, and a near miss within the tolerance if there is nothing else.
    /// The best is the nearest to the guess; without one, principal values of a periodic formula come first, and among
    /// equals those that are not negative, by size.
    #[inline]
    pub fn solve(&self, knowns: &mut Knowns, search: &Search, scratch: &mut Scratch, out: &mut Vec<Ball>) -> Outcome {
        out.clear();
        match self.tape().and_then(|tape| tape.run(knowns, search, &mut scratch.balls, out)) {
            Some(outcome) => outcome,
            None => numeric::solve(self, knowns, search, &mut scratch.workspace, out),
        }
    }

    /// The same in plain floats, each of which stands for its [plainest](Longs::plainest) number.
    pub fn roots(&self, values: &mut [f64], search: &Search, scratch: &mut Scratch, out: &mut Vec<f64>) -> Outcome {
        let balls: SmallVec<[Ball; 16]> = values.iter().map(|&value| Ball::typed(value)).collect();
        let longs = &mut |longs: Longs| values.iter().map(|&value| longs.plainest(value)).collect();
        let mut roots = std::mem::take(&mut scratch.roots);
        let outcome = self.solve(&mut Knowns::new(&balls, longs), search, scratch, &mut roots);
        out.clear();
        out.extend(roots.iter().map(|root| root.value));
        scratch.roots = roots;
        outcome
    }

    /// The root that [`solve`](Self::solve) has put in the ball `near`, at the precision of `longs` and of the `values`.
    pub fn refine(&self, near: Ball, values: Vec<Long>, longs: Longs) -> Long {
        numeric::refine(self, near, values, longs)
    }

    #[inline]
    pub(crate) fn tape(&self) -> Option<&Tape> {
        self.tape.get_or_init(|| self.compile()).as_ref()
    }

    fn compile(&self) -> Option<Tape> {
        self.template.is_plain().then_some(())?;
        Tape::compile(&self.equation, &self.parameters, &self.template.residual, self.template.derivation()?)
    }

    /// Whether a formula has a period, so that [`Search::more_periods`] can give more roots.
    pub fn is_periodic(&self) -> bool {
        self.template.derivation().is_some_and(|found| found.formulas.iter().any(|formula| formula.cycle.is_some()))
    }

    /// The formulas, for printing and export. Empty when there is none.
    pub fn branches(&self) -> &[Branch] {
        self.branches.get_or_init(|| self.instantiate().into())
    }

    /// Over the equation's variables: where one of these is zero or undefined, the formulas may miss roots.
    pub(crate) fn guards(&self) -> Vec<Expr> {
        let Some(derivation) = self.template.derivation() else { return Vec::new() };
        let mut graph = Graph::default();
        let (classes, zero) = (self.import_sides(&mut graph), graph.int(0));
        derivation.guards.iter().map(|guard| self.fill(guard, zero, &classes, &mut graph)).collect()
    }

    fn import_sides(&self, graph: &mut Graph) -> [Vec<Id>; 2] {
        [self.equation.lhs(), self.equation.rhs()].map(|side| graph.import(side, Graph::variable))
    }

    /// Puts the equation's own subterms into an expression of the template.
    fn fill(&self, expr: &Expr, turns: Id, classes: &[Vec<Id>; 2], graph: &mut Graph) -> Expr {
        let filled = graph.import(expr, |_, var| {
            if var == TURNS {
                return turns;
            }
            let Parameter { side, node, .. } = self.parameters[(var.0 - FIRST_PARAMETER) as usize];
            classes[usize::from(side)][node.index()]
        });
        filled.last().map(|&root| graph.export(root)).unwrap_or_default()
    }

    fn instantiate(&self) -> Vec<Branch> {
        let Some(derivation) = self.template.derivation() else { return Vec::new() };
        let sides = [self.equation.lhs(), self.equation.rhs()];
        let highest = sides.into_iter().flat_map(Expr::variables).fold(self.unknown, VarId::max);
        let period = VarId(highest.0.saturating_add(1));
        let mut graph = Graph::default();
        let classes = self.import_sides(&mut graph);
        let (turns, zero) = (graph.variable(period), graph.int(0));
        let mut branches = Vec::new();
        for formula in &derivation.formulas {
            let [general, principal] =
                [turns, zero].map(|turns| self.fill(&formula.value, turns, &classes, &mut graph));
            let branch = Branch { formula: general, period: formula.cycle.as_ref().map(|_| period), principal };
            let is_void = branch.formula.variables().next().is_none()
                && branch.formula.evaluate_nodes(&[], &mut Vec::new()).is_nan();
            if !is_void && !branches.contains(&branch) {
                branches.push(branch);
            }
        }
        branches
    }
}
