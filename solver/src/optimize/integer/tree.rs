//! The open parts of a search, and how one is split.

use std::collections::VecDeque;

use crate::Bounds;
use crate::linear::Scalar;
use crate::optimize::domains::Domains;
use crate::optimize::linear::{Estimate, LinearProgram, NoOptimum, cost_of};
use crate::optimize::model::{Context, Formulation, Goal};
use crate::optimize::rule::LARGEST_WHOLE;
use crate::tolerances::NEARLY_WHOLE;

/// A search of an endless range gives up after this many nodes, whatever the work limit.
const ENDLESS_NODES: u64 = 100_000;
/// A range of more values is halved; from a smaller one, single values are taken.
const FEW: f64 = 16.0;
/// Propagation may crawl over a range of more values, so the linear program is asked too.
const WIDE: f64 = 200.0;

/// Depth first, but the endless end of a range waits until all else is done, so that every point has its turn.
pub(super) struct Tree<'a> {
    model: &'a Formulation,
    program: LinearProgram,
    stack: Vec<Domains>,
    waiting: VecDeque<Domains>,
    /// The nodes that the context had left at the outset.
    allowance: u64,
    /// Whether some integer has no bound that could be found.
    pub is_endless: bool,
    /// Whether numbers too large for `f64` were left out.
    pub is_truncated: bool,
}

impl<'a> Tree<'a> {
    pub fn new(model: &'a Formulation, context: &mut Context) -> Self {
        let (stack, waiting, program) = (Vec::new(), VecDeque::new(), LinearProgram::of(model));
        let mut tree =
            Self { model, program, stack, waiting, allowance: context.nodes, is_endless: false, is_truncated: false };
        let root = Domains::of(model, context).and_then(|root| tree.bounded(root, context));
        tree.is_endless = root.iter().any(|root| model.integers.iter().any(|&at| !root.bounds[at].is_finite()));
        tree.stack.extend(root);
        tree
    }

    /// Finds the bounds that only several lines together imply.
    fn bounded(&mut self, mut domains: Domains, context: &mut Context) -> Option<Domains> {
        for &unknown in self.model.integers.iter() {
            for sign in [1.0, -1.0] {
                let Bounds { low, high } = domains.bounds[unknown];
                if (if sign > 0.0 { low } else { high }).is_finite() {
                    continue;
                }
                match self.relax(&domains, Some(Goal { unknown, sign })) {
                    Ok(Estimate { bound, .. }) => {
                        let edge = sign * (bound.value() - NEARLY_WHOLE);
                        let bounds = if sign > 0.0 { Bounds { low: edge, high } } else { Bounds { low, high: edge } };
                        domains = domains.within(unknown, bounds, self.model, context)?;
                    }
                    Err(NoOptimum::Infeasible) => return None,
                    Err(_) => {}
                }
            }
        }
        Some(domains)
    }

    /// The next part, unless none is left or the work is used up.
    pub fn next(&mut self, context: &mut Context) -> Option<Domains> {
        let is_spent = context.nodes == 0 || (self.is_endless && self.allowance - context.nodes >= ENDLESS_NODES);
        if is_spent || context.is_interrupted() {
            return None;
        }
        let domains = self.stack.pop().or_else(|| self.waiting.pop_front())?;
        context.nodes -= 1;

        Some(domains)
    }

    /// The part that comes next.
    pub fn peek(&self) -> Option<&Domains> {
        self.stack.last().or(self.waiting.front())
    }

    /// The best point of the linear rules, with the integers taken for reals within their domains.
    pub fn relax(&mut self, domains: &Domains, goal: Option<Goal>) -> Result<Estimate, NoOptimum> {
        for &unknown in self.model.integers.iter() {
            self.program.set_bounds(unknown, domains.bounds[unknown]);
        }
        self.program.estimate(&cost_of(goal))
    }

    /// Whether the linear rules together rule out a part in which `unknown` has a wide range.
    pub fn is_void(&mut self, domains: &Domains, unknown: usize) -> bool {
        domains.count(unknown) > WIDE
            && self.program.height() > 1
            && matches!(self.relax(domains, None), Err(NoOptimum::Infeasible))
    }

    /// The open integer with the fewest values, among those that are `eligible`.
    pub fn narrowest(&self, domains: &Domains, eligible: impl Fn(usize) -> bool) -> Option<usize> {
        let open = self.model.integers.iter().copied().filter(|&at| !domains.is_fixed(at) && eligible(at));
        let keyed = open.map(|at| (domains.count(at), domains.bounds[at].nearest(0.0).abs(), at));
        keyed.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|(.., at)| at)
    }

    /// Splits the range of `unknown` so that its preferred values come first, or those that promise the lower cost.
    pub fn split(&mut self, domains: Domains, unknown: usize, goal: Option<Goal>, context: &mut Context) {
        let bounds = domains.bounds[unknown];
        let target = bounds.nearest(self.model.guesses[unknown].unwrap_or(0.0).round());
        let taken = match bounds.high - bounds.low {
            f64::INFINITY => (3.0 * target.abs()).max(FEW),
            width if width > FEW => (width / 2.0).floor(),
            _ => 0.0,
        };
        let (last_below, is_lower_first) = match target {
            _ if target == bounds.low => ((target + taken).min(LARGEST_WHOLE - 1.0), true),
            _ if target == bounds.high => ((target - taken - 1.0).max(-LARGEST_WHOLE), false),
            _ => (target - 1.0, false),
        };
        self.split_at(domains, unknown, last_below, is_lower_first, goal, context);
    }

    /// Splits the range of `unknown` after `last_below`.
    pub fn split_at(
        &mut self,
        domains: Domains,
        unknown: usize,
        last_below: f64,
        is_lower_first: bool,
        goal: Option<Goal>,
        context: &mut Context,
    ) {
        let Bounds { low, high } = domains.bounds[unknown];
        let mut halves = [Bounds { low, high: last_below }, Bounds { low: last_below + 1.0, high }];
        if !is_lower_first {
            halves.reverse();
        }
        let mut parts = Vec::with_capacity(2);
        for (half, domains) in halves.into_iter().zip([domains.clone(), domains]) {
            let Some(part) = domains.within(unknown, half, self.model, context) else { continue };
            if self.model.integers.iter().any(|&at| part.bounds[at].nearest(0.0).abs() >= LARGEST_WHOLE) {
                self.is_truncated = true;
            } else if part.bounds[unknown].is_finite() {
                parts.push(part);
            } else {
                self.waiting.push_back(part);
            }
        }
        if let (Some(goal), [first, second]) = (goal, &parts[..])
            && least_cost(second, goal) < least_cost(first, goal)
        {
            parts.reverse();
        }
        self.stack.extend(parts.into_iter().rev());
    }
}

pub(super) fn least_cost(domains: &Domains, goal: Goal) -> f64 {
    let Bounds { low, high } = domains.bounds[goal.unknown];
    if goal.sign > 0.0 { low } else { -high }
}
