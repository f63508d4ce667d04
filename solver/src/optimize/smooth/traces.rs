//! Optima whose amounts span many orders, as in a chemical equilibrium. A trace does not show in the cost, so no descent can
//! place it; but its derivative is of ordinary size. So Newton's method is applied to the conditions of Lagrange, in the
//! logarithms of the amounts, with the damping of Gordon and McBride (1994). The largest amounts are the ones that the equations
//! are solved for (the optimized basis of Smith and Missen, 1982), so that a balance among traces keeps its digits.

use super::graph::Graph;
use super::state::State;
use crate::linear::{Extended, Scalar, dot, max_norm, solve_definite};
use crate::optimize::model::{Context, Formulation};
use crate::tolerances::{LEAST_AMOUNT, LOGARITHMIC_STEPS, SETTLED_STEP, TRACE};
use crate::{Bounds, Node, Unary};

const STEPS: usize = 1000;

/// A strict local minimum.
pub(super) struct Equilibrium {
    pub state: State,
    /// How far each free value may be off.
    pub errors: Vec<f64>,
    /// Whether some term of an equation is a trace beside another.
    pub has_traces: bool,
}

/// An equation that is solved for one free value.
struct SolvedRow {
    basic: usize,
    /// The coefficients, then the constant, then the multiple of each condition that went into it.
    entries: Vec<Extended>,
}

/// A change of one free value by a unit, with what the equations make of the basic ones.
type Tangent = Vec<(usize, f64)>;

/// A step, and what it has shown.
struct NewtonStep {
    change: Vec<f64>,
    /// How large each value can grow before it takes much from a basic one.
    rooms: Vec<f64>,
    is_convex: bool,
    /// A value that is held on a bound, and would rather leave it.
    released: Option<usize>,
    multipliers: Vec<f64>,
}

pub(super) struct LagrangeNewton<'a> {
    model: &'a Formulation,
    graph: &'a Graph,
    x: Vec<f64>,
    /// Whether a value is positive, and moves by factors.
    is_amount: Vec<bool>,
    /// Whether the laws are undefined where it is zero.
    is_singular: Vec<bool>,
    /// For an amount that only one equation has, and that not linear, as a mole fraction may be: that equation.
    follows: Vec<Option<usize>>,
    bounds: Vec<Bounds>,
    is_held: Vec<bool>,
    /// The conditions that hold as equations.
    active: Vec<usize>,
}

impl Graph {
    /// Whether it is smooth, and takes a logarithm.
    pub fn suits_traces(&self) -> bool {
        let is_logarithm = |node: &Node| matches!(node, Node::Unary(Unary::Ln | Unary::Log10 | Unary::Log2, _));
        self.kinks.is_empty() && self.inputs.len() == self.free.len() && self.expr.nodes().iter().any(is_logarithm)
    }
}

impl<'a> LagrangeNewton<'a> {
    /// `ranges` say where each free value is known to lie. `None` if the start is undefined, or no value is singular at zero.
    pub fn new(
        model: &'a Formulation,
        graph: &'a Graph,
        ranges: &[Bounds],
        x: Vec<f64>,
        context: &mut Context,
    ) -> Option<Self> {
        let State { x, limits, .. } = graph.at(x, &[], context)?;
        let places = 0..x.len();
        let is_undefined = |at: usize| graph.roughly_at([&x[..at], &[0.0], &x[at + 1..]].concat(), context).is_none();
        let is_singular: Vec<bool> = places.clone().map(is_undefined).collect();
        let may_vanish = |at: usize| {
            let is_strict =
                |&rule: &usize| model.rules[rule].relation.is_strict() && model.rules[rule].unknowns.len() == 1;
            graph.bounds[at].low == 0.0 && !model.watchers[graph.free[at]].iter().any(is_strict)
        };
        let is_amount: Vec<bool> = places
            .clone()
            .map(|at| x[at] > 0.0 && (is_singular[at] || (ranges[at].low >= 0.0 && !may_vanish(at))))
            .collect();
        let floored = |(bounds, &is_amount): (&Bounds, _)| match is_amount {
            true => Bounds { low: bounds.low.max(LEAST_AMOUNT), ..*bounds },
            false => *bounds,
        };
        let bounds = graph.bounds.iter().zip(&is_amount).map(floored).collect();
        let active: Vec<usize> = (0..graph.conditions.len()).filter(|&at| graph.conditions[at].is_equality).collect();
        let mut follows = vec![None; x.len()];
        for at in places.filter(|&at| is_amount[at]) {
            let holders: Vec<usize> = active.iter().copied().filter(|&it| limits[it].normal[at] != 0.0).collect();
            let is_curved = |only: usize| graph.conditions[only].rule.is_some_and(|rule| model.lines[rule].is_none());
            if let [only] = holders[..]
                && is_curved(only)
                && !follows.contains(&Some(only))
            {
                follows[at] = Some(only);
            }
        }
        let is_held = vec![false; x.len()];
        is_singular.contains(&true).then_some(Self {
            model,
            graph,
            x,
            is_amount,
            is_singular,
            follows,
            bounds,
            is_held,
            active,
        })
    }

    pub fn solve(mut self, context: &mut Context) -> Option<Equilibrium> {
        let mut was_settled = false;
        for _ in 0..STEPS {
            (!context.is_interrupted()).then_some(())?;
            let state = self.caught_up(context)?;
            let step = self.step(&state, context)?;
            let largest = max_norm(&self.x);
            let unit = |at: usize| self.x[at].abs() + if self.is_amount[at] { 0.0 } else { TRACE * largest };
            let size = max_norm((0..self.x.len()).map(|at| step.change[at] / unit(at)));
            let is_settled = size <= SETTLED_STEP;
            match step.released.filter(|_| size < TRACE.sqrt()) {
                Some(place) => (self.is_held[place], was_settled) = (false, false),
                None if is_settled && self.changes_conditions(&state, &step.multipliers) => was_settled = false,
                None if is_settled && was_settled => {
                    return step.is_convex.then(|| self.finish(state, &step.change))?;
                }
                None => {
                    self.advance(&step);
                    was_settled = is_settled;
                }
            }
        }
        None
    }

    /// The state, once each amount that follows an equation has taken a Newton step towards it.
    fn caught_up(&mut self, context: &mut Context) -> Option<State> {
        let state = self.graph.at(self.x.clone(), &[], context)?;
        for (at, limit) in self.follows.iter().enumerate().filter_map(|(at, &own)| Some((at, &state.limits[own?]))) {
            let moved = self.x[at] - limit.value / limit.normal[at];
            self.x[at] = self.bounds[at].nearest(moved.max(f64::EPSILON * self.x[at]));
        }
        if self.x == state.x { Some(state) } else { self.graph.at(self.x.clone(), &[], context) }
    }

    /// Takes in an inequality that is broken, or lets go of one that does not press.
    fn changes_conditions(&mut self, state: &State, multipliers: &[f64]) -> bool {
        let conditions = &self.graph.conditions;
        let is_broken = |at: &usize| !self.active.contains(at) && state.limits[*at].value > 0.0;
        if let Some(broken) = (0..conditions.len()).find(is_broken) {
            self.active.push(broken);
            return true;
        }
        let slack = self.active.iter().position(|&at| !conditions[at].is_equality && multipliers[at] < 0.0);
        slack.map(|position| self.active.remove(position)).is_some()
    }

    fn finish(&self, state: State, change: &[f64]) -> Option<Equilibrium> {
        let mut errors: Vec<f64> = change.iter().map(|part| 2.0 * part.abs()).collect();
        for at in (0..self.x.len()).filter(|&at| self.x[at] == LEAST_AMOUNT) {
            // Only a singular amount is sure to have a best value above zero.
            self.is_singular[at].then_some(())?;
            errors[at] = LEAST_AMOUNT;
        }
        let has_traces = self.active.iter().any(|&condition| {
            let term = |at: usize| (state.limits[condition].normal[at] * self.x[at]).abs();
            let largest = max_norm((0..self.x.len()).map(term));
            (0..self.x.len()).any(|at| self.is_amount[at] && term(at) > 0.0 && term(at) < TRACE * largest)
        });
        Some(Equilibrium { state, errors, has_traces })
    }

    /// The coefficients and the constant of a condition: as they were written if it is linear, and else at the point.
    fn linearized(&self, state: &State, condition: usize) -> Vec<Extended> {
        let written =
            self.graph.conditions[condition].rule.and_then(|rule| self.model.lines[rule].as_ref()).and_then(|line| {
                let mut entries = vec![Extended::default(); self.x.len()];
                for &(unknown, coefficient) in &line.terms {
                    entries[self.graph.free.binary_search(&unknown).ok()?] = coefficient;
                }
                entries.push(line.constant);
                Some(entries)
            });
        written.unwrap_or_else(|| {
            let limit = &state.limits[condition];
            let terms = limit.normal.iter().zip(&self.x);
            let constant =
                terms.fold(limit.value.into(), |sum: Extended, (&entry, &x)| sum - Extended::from(entry) * x.into());
            limit.normal.iter().map(|&entry| entry.into()).chain([constant]).collect()
        })
    }

    /// Gauss-Jordan elimination, in which the pivot of each row is its largest term.
    fn echelon(&self, state: &State) -> Vec<SolvedRow> {
        let (count, largest) = (self.x.len(), max_norm(&self.x));
        let size = |at: usize| match (self.is_held[at], self.is_amount[at]) {
            _ if self.follows[at].is_some() => f64::INFINITY,
            (true, _) => 0.0,
            (false, true) => self.x[at],
            (false, false) => largest,
        };
        let clear = |entries: &mut [Extended], by: &SolvedRow| {
            let multiple = entries[by.basic];
            entries.iter_mut().zip(&by.entries).for_each(|(entry, &other)| *entry = *entry - multiple * other);
        };
        let mut rows: Vec<SolvedRow> = Vec::new();
        for (position, &condition) in self.active.iter().enumerate() {
            let mut entries = self.linearized(state, condition);
            entries.extend((0..self.active.len()).map(|other| Extended::from(f64::from(other == position))));
            rows.iter().for_each(|row| clear(&mut entries, row));
            let terms = (0..count).filter(|&at| !entries[at].is_zero()).map(|at| (entries[at].size() * size(at), at));
            let Some((_, basic)) = terms.max_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            let row = SolvedRow { basic, entries: entries.iter().map(|&entry| entry / entries[basic]).collect() };
            rows.iter_mut().for_each(|earlier| clear(&mut earlier.entries, &row));
            rows.push(row);
        }
        rows
    }

    /// The null-space method.
    fn step(&mut self, state: &State, context: &mut Context) -> Option<NewtonStep> {
        let (count, rows) = (self.x.len(), self.echelon(state));
        let (mut change, mut multipliers) = (vec![0.0; count], vec![0.0; self.graph.conditions.len()]);
        for SolvedRow { basic, entries } in &rows {
            self.is_held[*basic] = false;
            change[*basic] =
                -self.x.iter().zip(entries).fold(entries[count], |sum, (&x, &entry)| sum + entry * x.into()).value();
            for (&condition, multiple) in self.active.iter().zip(&entries[count + 1..]) {
                multipliers[condition] -= state.gradient[*basic] * multiple.value();
            }
        }
        let hessian = self.graph.hessian(state, &multipliers, context);
        let tangent = |at: usize| -> Tangent {
            let basics =
                rows.iter().filter(|row| !row.entries[at].is_zero()).map(|row| (row.basic, -row.entries[at].value()));
            [(at, 1.0)].into_iter().chain(basics).collect()
        };
        let tangents = (0..count).filter(|&at| rows.iter().all(|row| row.basic != at)).map(tangent);
        let (held, open): (Vec<Tangent>, Vec<Tangent>) = tangents.partition(|tangent| self.is_held[tangent[0].0]);
        let along =
            |tangent: &Tangent, vector: &[f64]| tangent.iter().map(|&(at, part)| part * vector[at]).sum::<f64>();
        let gradient_after = |change: &[f64]| -> Vec<f64> {
            state.gradient.iter().zip(&hessian).map(|(derivative, row)| derivative + dot(row, change)).collect()
        };
        let images: Vec<Vec<f64>> =
            open.iter().map(|tangent| hessian.iter().map(|row| along(tangent, row)).collect()).collect();
        let gradient = gradient_after(&change);
        let mut lengths: Vec<f64> = open.iter().map(|tangent| -along(tangent, &gradient)).collect();
        let is_convex = solve_definite(|i, j| along(&open[i], &images[j]), &mut lengths)?;
        let (mut rooms, largest) = (vec![0.0; count], max_norm(&self.x));
        for (tangent, length) in open.iter().zip(lengths) {
            tangent.iter().for_each(|&(at, part)| change[at] += length * part);
            let amounts =
                tangent[1..].iter().filter(|&&(basic, _)| self.is_amount[basic] && self.follows[basic].is_none());
            rooms[tangent[0].0] = amounts.map(|&(basic, part)| self.x[basic] / part.abs()).fold(largest, f64::min);
        }
        let gradient = gradient_after(&change);
        let pull = |tangent: &Tangent| {
            let at = tangent[0].0;
            (along(tangent, &gradient) * if self.x[at] == self.bounds[at].low { -1.0 } else { 1.0 }, at)
        };
        let released =
            held.iter().map(pull).filter(|&(pull, _)| pull > 0.0).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, at)| at);
        change.iter().all(|part| part.is_finite()).then_some(NewtonStep {
            change,
            rooms,
            is_convex,
            released,
            multipliers,
        })
    }

    /// Takes as much of a step as changes no amount that matters by a large factor, and lets no trace become one that does.
    fn advance(&mut self, step: &NewtonStep) {
        let [major, minor] = LOGARITHMIC_STEPS;
        let to_bound = |at: usize| {
            let Bounds { low, high } = self.bounds[at];
            ((if step.change[at] < 0.0 { low } else { high }) - self.x[at]) / step.change[at]
        };
        let most = |at: usize| {
            let (rate, share) = (step.change[at] / self.x[at], self.x[at] / step.rooms[at]);
            match self.is_amount[at] {
                false => to_bound(at),
                true if self.follows[at].is_some() => 1.0,
                true if share > TRACE => major / rate.abs(),
                true if rate > 0.0 => (TRACE.sqrt() / share).ln() / rate,
                true => 1.0,
            }
        };
        let limits: Vec<f64> =
            (0..self.x.len()).map(|at| if step.change[at] == 0.0 { f64::INFINITY } else { most(at) }).collect();
        let share = limits.iter().copied().fold(1.0, f64::min);
        for (at, (x, &change)) in self.x.iter_mut().zip(&step.change).enumerate() {
            let moved = match self.is_amount[at] {
                true => *x * (share * change / *x).clamp(-minor, minor).exp(),
                false if limits[at] <= share => f64::INFINITY.copysign(change),
                false => *x + share * change,
            };
            *x = self.bounds[at].nearest(moved);
            self.is_held[at] |= *x != moved;
        }
    }
}
