//! Tearing: with one unknown taken as known, the others follow by formula, and one equation in one unknown is left.
//! All of its roots can be found.

use std::sync::Arc;

use super::model::Evaluator;
use super::part::is_linear;
use super::{Row, System};
use crate::{Bounds, Equation, Expr, Inversion, Inverter, Node, NodeId, Outcome, Search, VarId};

const MAX_UNKNOWNS: usize = 8;
const MAX_EQUATIONS: usize = 16;
const MAX_NODES: usize = 200;
/// The number of ways to choose among the formulas.
const MAX_ROUTES: usize = 4;
/// How many of the equations that are left over are tried, since some may say nothing new.
const MAX_CLOSERS: usize = 4;

/// All expressions here are over the system's values, so that `VarId` and `ValueId` agree.
#[derive(Debug)]
pub(super) struct Tearing {
    pub unknown: usize,
    steps: Vec<Substitution>,
    routes: Vec<Route>,
}

/// An unknown that follows from an equation.
#[derive(Debug)]
struct Substitution {
    row: usize,
    unknown: usize,
    inversion: Arc<Inversion>,
}

/// One choice of a formula for each step.
#[derive(Debug)]
struct Route {
    formulas: Vec<Expr>,
    /// `guard = 0`, for each guard of a step.
    guards: Vec<(usize, Arc<Inversion>)>,
    /// The equations that are left over, by row.
    closers: Vec<(usize, Arc<Inversion>)>,
}

/// Candidates for solutions.
pub(super) struct Roots {
    pub points: Vec<Vec<f64>>,
    /// Whether every solution is among them.
    pub is_complete: bool,
    /// The equations that they come from.
    pub equations: Vec<usize>,
}

impl Tearing {
    pub fn new(system: &System, inverter: &Inverter) -> Option<Self> {
        let nodes = |row: &Row<Equation>| row.shape.lhs().nodes().len() + row.shape.rhs().nodes().len();
        let fits = system.unknowns <= MAX_UNKNOWNS
            && (system.unknowns..=MAX_EQUATIONS).contains(&system.equations.len())
            && system.equations.iter().map(nodes).sum::<usize>() <= MAX_NODES
            && system.boxes.is_empty()
            && system.prior.is_none();
        fits.then_some(())?;
        let (_, unknown, steps) = [true, false].into_iter().find_map(|only_linear| {
            let orders = (0..system.unknowns).filter_map(|unknown| {
                order(system, inverter, unknown, only_linear).map(|(cost, steps)| (cost, unknown, steps))
            });
            orders.min_by_key(|&(cost, ..)| cost)
        })?;
        let count: usize = steps.iter().map(|step| step.inversion.branches().len()).product();
        (count <= MAX_ROUTES).then_some(())?;
        let routes = (0..count).map(|choice| Route::new(system, inverter, unknown, &steps, choice)).collect();
        Some(Self { unknown, steps, routes })
    }

    pub fn roots(&self, model: &mut Evaluator, bounds: Bounds) -> Roots {
        let (width, tolerance) = (model.part.width(), model.start.tolerance);
        let more_periods = model.start.more && !model.part.roles[self.unknown].is_angle();
        let search = Search { bounds, guess: model.guess(self.unknown), tolerance, more_periods };
        let equations = self.steps.iter().map(|step| step.row).collect();
        let mut found = Roots { points: Vec::new(), is_complete: true, equations };
        let (mut values, mut roots) = (model.start.values.to_vec(), Vec::new());
        values.resize(values.len().max(width), 0.0);
        for route in &self.routes {
            found.is_complete = found.is_complete && self.misses_nothing(route, model, &mut values, &search);
            let closed = route.closers.iter().find_map(|(row, closer)| {
                match closer.roots(&mut values, &search, model.scratch, &mut roots) {
                    Outcome::Roots { complete, .. } => Some((*row, complete)),
                    Outcome::NoRoot => {
                        (!self.nearly_holds(closer.equation(), model, &mut values)).then_some((*row, true))
                    }
                    Outcome::AnyValue | Outcome::NotConverged => None,
                }
            });
            found.is_complete &= closed.is_some_and(|(_, is_complete)| is_complete);
            found.equations.extend(closed.map(|(row, _)| row));
            for &root in &roots {
                if self.follow(route, self.steps.len(), root, model, &mut values) {
                    found.points.push(values[..width].to_vec());
                }
            }
        }
        found
    }

    /// Whether an equation without a root is within the tolerance at ordinary values, as is one that repeats others
    /// but for the rounding of the givens.
    fn nearly_holds(&self, equation: &Equation, model: &mut Evaluator, values: &mut [f64]) -> bool {
        [0.618, -0.618, 7.39, -7.39, 0.0213].into_iter().any(|sample| {
            values[self.unknown] = sample;
            equation.holds(values, model.start.tolerance, model.scratch)
        })
    }

    /// Takes the first `count` steps from a value of the torn unknown. False if a formula is undefined.
    fn follow(&self, route: &Route, count: usize, from: f64, model: &mut Evaluator, values: &mut [f64]) -> bool {
        values[self.unknown] = from;
        self.steps[..count].iter().zip(&route.formulas).all(|(step, formula)| {
            values[step.unknown] = formula.evaluate(values, model.scratch) + 0.0;
            values[step.unknown].is_finite()
        })
    }

    /// Whether no step has a root where its formulas degenerate.
    fn misses_nothing(&self, route: &Route, model: &mut Evaluator, values: &mut [f64], search: &Search) -> bool {
        let (part, mut places, mut roots) = (model.part, Vec::new(), Vec::new());
        route.guards.iter().all(|(index, guard)| {
            let equation = guard.equation();
            if equation.lhs().variables().all(|var| var.index() != self.unknown) {
                let is_defined = equation.sides(values, model.scratch).are_finite();
                return is_defined && !equation.holds(values, search.tolerance, model.scratch);
            }
            let outcome = guard.roots(values, search, model.scratch, &mut places);
            let step = &self.steps[*index];
            matches!(outcome, Outcome::NoRoot | Outcome::Roots { complete: true, .. })
                && places.iter().all(|&place| {
                    !self.follow(route, *index, place, model, values) || {
                        model.load(&part.system.equations[step.row].operands, values);
                        let anywhere = &Search { tolerance: search.tolerance, ..Search::default() };
                        step.inversion.roots(&mut model.operands, anywhere, model.scratch, &mut roots)
                            == Outcome::NoRoot
                    }
                })
        })
    }
}

/// The steps by which all unknowns follow from `torn`, each time the simplest, and how much trouble they are.
fn order(system: &System, inverter: &Inverter, torn: usize, only_linear: bool) -> Option<(usize, Vec<Substitution>)> {
    let (mut is_open, mut steps, mut total) = (vec![true; system.unknowns], Vec::<Substitution>::new(), 0);
    is_open[torn] = false;
    while is_open.contains(&true) {
        let choices = system.equations.iter().enumerate().filter_map(|(index, row)| {
            let mut open = row.operands.iter().enumerate().filter(|(_, id)| is_open.get(id.index()) == Some(&true));
            let (position, id) = open.next().filter(|_| open.next().is_none())?;
            let var = VarId(position as u32);
            let is_plain = row.shape.is_linear_in(|other| other == var);
            (is_plain || !only_linear).then_some(())?;
            let inversion = inverter.invert(&row.shape, var);
            let branches = inversion.branches();
            ((1..=2).contains(&branches.len()) && branches.iter().all(|branch| branch.period.is_none()))
                .then_some(())?;
            let is_unknown = |var: VarId| row.operands.get(var.index()).is_some_and(|id| id.index() < system.unknowns);
            let cost = if is_linear(&row.shape, &row.operands, system.unknowns) {
                0
            } else {
                let may_degenerate = inversion.guards().iter().any(|guard| guard.variables().any(is_unknown));
                1 + 2 * usize::from(may_degenerate) + 4 * usize::from(!is_plain) * branches.len()
            };
            Some((cost, Substitution { row: index, unknown: id.index(), inversion }))
        });
        let (cost, step) = choices.min_by_key(|&(cost, _)| cost)?;
        is_open[step.unknown] = false;
        total += cost;
        steps.push(step);
    }
    Some((total, steps))
}

impl Route {
    /// The digits of `choice` pick the formulas.
    fn new(system: &System, inverter: &Inverter, torn: usize, steps: &[Substitution], mut choice: usize) -> Self {
        let mut terms = Terms { arena: Expr::default(), places: vec![None; system.unknowns], last: None };
        let invert = |lhs: Expr, rhs: Expr| inverter.invert(&Arc::new(Equation::new(lhs, rhs)), VarId(torn as u32));
        let (mut formulas, mut guards, mut zero) = (Vec::new(), Vec::new(), Expr::default());
        zero.push(Node::Const(0.into()));
        for (index, step) in steps.iter().enumerate() {
            let (row, branches) = (&system.equations[step.row], step.inversion.branches());
            for guard in step.inversion.guards() {
                guards.push((index, invert(terms.substitute(&guard, row), zero.clone())));
            }
            formulas.push(terms.substitute(&branches[choice % branches.len()].principal, row));
            terms.places[step.unknown] = terms.last;
            choice /= branches.len();
        }
        let mut closers: Vec<(usize, [Expr; 2])> = (system.equations.iter().enumerate())
            .filter(|&(index, _)| steps.iter().all(|step| step.row != index))
            .map(|(index, row)| (index, [row.shape.lhs(), row.shape.rhs()].map(|side| terms.substitute(side, row))))
            .collect();
        closers.sort_by_key(|(_, [lhs, rhs])| lhs.nodes().len() + rhs.nodes().len());
        let closers = closers.into_iter().take(MAX_CLOSERS).map(|(row, [lhs, rhs])| (row, invert(lhs, rhs))).collect();
        Self { formulas, guards, closers }
    }
}

/// Expressions in the torn unknown and the known values.
struct Terms {
    arena: Expr,
    /// The formula of each unknown that has one.
    places: Vec<Option<NodeId>>,
    /// The root of the expression last substituted.
    last: Option<NodeId>,
}

impl Terms {
    /// An expression over the variables of `row`, with the formulas put in.
    fn substitute(&mut self, expr: &Expr, row: &Row<Equation>) -> Expr {
        let mut places: Vec<NodeId> = Vec::with_capacity(expr.nodes().len());
        for node in expr.nodes() {
            places.push(match node {
                Node::Var(var) => match row.operands.get(var.index()) {
                    Some(id) => (self.places.get(id.index()).copied().flatten())
                        .unwrap_or_else(|| self.arena.push(Node::Var(VarId(id.0)))),
                    None => self.arena.push(Node::Undefined),
                },
                _ => self.arena.push(node.map_operands(|operand| places[operand.index()])),
            });
        }
        self.last = places.last().copied();
        self.last.map(|root| self.extract(root)).unwrap_or_default()
    }

    /// The nodes that `root` needs.
    fn extract(&self, root: NodeId) -> Expr {
        let nodes = &self.arena.nodes()[..=root.index()];
        let mut is_used = vec![false; nodes.len()];
        is_used[root.index()] = true;
        for (index, node) in nodes.iter().enumerate().rev() {
            if is_used[index] {
                node.operands().for_each(|operand| is_used[operand.index()] = true);
            }
        }
        let (mut expr, mut places) = (Expr::default(), vec![root; nodes.len()]);
        for (index, node) in nodes.iter().enumerate().filter(|&(index, _)| is_used[index]) {
            places[index] = expr.push(node.map_operands(|operand| places[operand.index()]));
        }
        expr
    }
}
