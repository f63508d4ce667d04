//! Branch and bound for any model with integers. Intervals and linear programs give bounds that are sure; a smooth
//! relaxation gives one that is only local.

use super::tree::Tree;
use crate::Bounds;
use crate::linear::Scalar;
use crate::optimize::domains::Domains;
use crate::optimize::linear::NoOptimum;
use crate::optimize::model::{Context, Formulation, Goal, Verdict};
use crate::optimize::rule::Relation;
use crate::optimize::{Best, smooth, solve_reals};

/// Costs that differ by less than this part of their size are equal.
const SAME: f64 = 1e-12;
/// Up to this many whole points are tried one by one rather than bounded by a smooth relaxation.
const FEW_POINTS: f64 = 32.0;
/// A smooth problem counts as this many nodes, besides its work.
const SMOOTH_NODES: u64 = 100;
/// A best integer beyond this, in an endless range, may be on its way to infinity.
const FAR: f64 = 1e11;

pub(super) fn solve(model: &Formulation, goal: Goal, context: &mut Context) -> Verdict {
    let tree = Tree::new(model, context);
    let (is_linear, has_choices) = (model.is_linear(), has_real_choices(model));
    let mut search = BranchAndBound {
        model,
        goal,
        tree,
        best: None,
        approached: f64::INFINITY,
        receding: None,
        is_sure: true,
        is_local: false,
    };
    while let Some(domains) = search.tree.next(context) {
        let Some(domains) = search.promising(domains, context) else { continue };
        let Some(narrowest) = search.tree.narrowest(&domains, |_| true) else {
            search.visit(&domains.corner(), context);
            continue;
        };
        let points: f64 = model.integers.iter().map(|&at| domains.count(at)).product();
        let relaxed = if is_linear {
            search.tree.relax(&domains, Some(goal)).map(|relaxed| (relaxed.bound.value(), relaxed.point))
        } else if search.tree.is_void(&domains, narrowest) {
            continue;
        } else if has_choices && points > FEW_POINTS {
            search.relax_smoothly(&domains, context).map(|point| (goal.cost(&point), point))
        } else {
            Err(NoOptimum::Undecided)
        };
        match relaxed {
            Err(NoOptimum::Infeasible) => {}
            Ok((cost, point)) => search.split_near(domains, cost, &point, narrowest, context),
            Err(_) => search.tree.split(domains, narrowest, Some(goal), context),
        }
    }
    search.verdict(context)
}

/// Whether some real unknown is left to choose once the integers have values.
pub(super) fn has_real_choices(model: &Formulation) -> bool {
    let mut known: Vec<bool> = model.pinned.iter().zip(&model.whole).map(|(pinned, whole)| pinned | whole).collect();
    let mut queue: Vec<usize> = (0..model.rules.len()).collect();
    while let Some(at) = queue.pop() {
        let mut open = model.rules[at].unknowns.iter().filter(|&&unknown| !known[unknown]);
        if let (Relation::Equal, Some(&last), None) = (model.rules[at].relation, open.next(), open.next()) {
            known[last] = true;
            queue.extend(&model.watchers[last]);
        }
    }
    known.contains(&false)
}

struct BranchAndBound<'a> {
    model: &'a Formulation,
    goal: Goal,
    tree: Tree<'a>,
    best: Option<Best>,
    /// The least cost that is approached and not taken.
    approached: f64,
    /// The point that has it, if that is not proved.
    receding: Option<Vec<f64>>,
    /// Whether every part that was left out is known to hold no point.
    is_sure: bool,
    is_local: bool,
}

impl BranchAndBound<'_> {
    /// The highest cost that is still of interest: ties are, until one is found.
    fn cutoff(&self) -> f64 {
        let Some(best) = &self.best else { return self.approached };
        let cost = self.goal.cost(&best.point);
        let margin = SAME * cost.abs().max(f64::MIN_POSITIVE.sqrt());
        self.approached.min(if best.tied { cost - margin } else { cost + margin })
    }

    fn promising(&self, domains: Domains, context: &mut Context) -> Option<Domains> {
        let cutoff = self.cutoff();
        (cutoff > f64::NEG_INFINITY).then_some(())?;
        let bounds = if self.goal.sign > 0.0 {
            Bounds { high: cutoff, ..Bounds::ALL }
        } else {
            Bounds { low: -cutoff, ..Bounds::ALL }
        };
        domains.within(self.goal.unknown, bounds, self.model, context)
    }

    fn relax_smoothly(&mut self, domains: &Domains, context: &mut Context) -> Result<Vec<f64>, NoOptimum> {
        self.is_local = true;
        let mut bounds = self.model.bounds();
        self.model.integers.iter().for_each(|&at| bounds[at] = domains.bounds[at]);
        context
            .charged(SMOOTH_NODES, |context| smooth::relax(self.model, self.goal, &bounds, domains, context))
            .ok_or(NoOptimum::Undecided)
    }

    /// Splits at the integer that is least whole in a relaxed point, unless its `cost` is too high.
    fn split_near(&mut self, domains: Domains, cost: f64, point: &[f64], narrowest: usize, context: &mut Context) {
        if cost - 0.5 * SAME * cost.abs() > self.cutoff() + self.relaxation_error(cost) {
            return;
        }
        let fraction = |at: usize| (point[at] - point[at].round()).abs();
        let open = self.model.integers.iter().copied().filter(|&at| !domains.is_fixed(at));
        let unknown = open.max_by(|&a, &b| fraction(a).total_cmp(&fraction(b))).filter(|&at| fraction(at) > 1e-6);
        if unknown.is_none() {
            self.visit(point, context);
        }
        let unknown = unknown.unwrap_or(narrowest);
        let Bounds { low, high } = domains.bounds[unknown];
        let last_below = (point[unknown] + 1e-6).floor().min(high - 1.0).max(low);
        self.tree.split_at(domains, unknown, last_below, point[unknown] - last_below < 0.5, None, context);
    }

    /// What a relaxed cost may be too high by. Once there is a tie, a part that seems no better is let go.
    fn relaxation_error(&self, cost: f64) -> f64 {
        if self.best.as_ref().is_some_and(|best| best.tied) { 0.0 } else { 1e-9 * cost.abs() + 1e-12 }
    }

    /// Solves for the reals, with the integers of `point`.
    fn visit(&mut self, point: &[f64], context: &mut Context) {
        let rest = self.model.holding(point, context);
        let solve = |context: &mut Context| solve_reals(&rest, Some(self.goal), context);
        match if !rest.is_linear() && rest.pinned.contains(&false) {
            context.charged(SMOOTH_NODES, solve)
        } else {
            solve(context)
        } {
            Verdict::Best(found) => {
                self.is_local |= found.local;
                let cost = self.goal.cost(&found.point);
                self.best = Some(match self.best.take() {
                    None => found,
                    Some(best) => match self.goal.cost(&best.point) - cost {
                        gain if gain > SAME * cost.abs() => found,
                        gain if gain < -SAME * cost.abs() => best,
                        _ if self.model.integers.iter().all(|&at| best.point[at] == found.point[at]) => best,
                        _ => best.tied_with(found, self.model),
                    },
                });
            }
            Verdict::Unattained(cost) if cost < self.approached => (self.approached, self.receding) = (cost, None),
            Verdict::Receding(point) if self.goal.cost(&point) < self.approached => {
                (self.approached, self.receding, self.is_local) = (self.goal.cost(&point), Some(point), true);
            }
            Verdict::Receding(_) => self.is_local = true,
            Verdict::Unattained(_) | Verdict::Infeasible => {}
            Verdict::Unknown | Verdict::Limit => self.is_sure = false,
        }
    }

    /// Whether the cost is lower still at twice the integers that are far, as it is on the way to an asymptote.
    fn falls_beyond(&self, best: &Best, context: &mut Context) -> bool {
        let farther: Vec<f64> =
            best.point.iter().map(|&value| if value.abs() > FAR { 2.0 * value } else { value }).collect();
        let found = solve_reals(&self.model.holding(&farther, context), Some(self.goal), context);
        matches!(found, Verdict::Best(other) if self.goal.cost(&other.point) < self.goal.cost(&best.point))
    }

    fn verdict(self, context: &mut Context) -> Verdict {
        let is_cut_short = self.tree.peek().is_some();
        let far = self.best.as_ref().filter(|best| self.model.integers.iter().any(|&at| best.point[at].abs() > FAR));
        let runs_away =
            self.tree.is_endless && far.is_some_and(|best| self.tree.is_truncated || self.falls_beyond(best, context));
        match self.best {
            _ if self.approached == f64::NEG_INFINITY => Verdict::Unattained(self.approached),
            // A linear model that gets here has no improving ray, so its best point is merely too large.
            Some(_) if self.tree.is_truncated && self.model.is_linear() => Verdict::Limit,
            Some(best) if runs_away => Verdict::Receding(best.point),
            _ if is_cut_short => Verdict::Limit,
            Some(best) if self.goal.cost(&best.point) <= self.approached + SAME * self.approached.abs() => {
                Verdict::Best(Best { local: self.is_local || !self.is_sure || self.tree.is_truncated, ..best })
            }
            _ if let Some(point) = self.receding => Verdict::Receding(point),
            _ if self.approached.is_finite() && self.is_sure && !self.is_local => Verdict::Unattained(self.approached),
            _ if self.approached.is_finite() => Verdict::Unknown,
            _ if self.tree.is_truncated => Verdict::Limit,
            _ if self.is_sure => Verdict::Infeasible,
            _ => Verdict::Unknown,
        }
    }
}
