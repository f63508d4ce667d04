//! The dual method, with the steepest edge (Forrest and Goldfarb, 1992) and the ratio test that flips bounds.

use super::{Breakpoint, Claim, Place, Range, STALL, Simplex, least_reach, steadiest};
use crate::linear::Scalar;
use crate::tolerances::{LEAST_EDGE_WEIGHT, STEADY_PIVOT};

/// The bound of a free variable in the first phase. It is wide, so that such a variable enters the basis early.
const FREE_REACH: f64 = 1000.0;

impl<N: Scalar> Simplex<N> {
    /// The first phase: the basis that is best among the directions in which a point could go for ever has no reduced
    /// cost that a flip cannot mend, if any basis has none.
    pub(super) fn prepare_dual(&mut self, has_no_costs: bool) {
        if has_no_costs {
            self.perturbation = 1.0;
        }
        let is_stuck = |at: usize| self.gain(at) > Self::TOLERANCE && self.ranges[at].width().value().is_infinite();
        if (0..self.places.len()).any(is_stuck) {
            let direction = |(range, &place): (&Range<N>, &Place)| {
                let reach = |end: N| f64::from(end.value().is_infinite());
                match place {
                    Place::Basic if range.is_all() => *range,
                    Place::Zero => Range::new(-FREE_REACH, FREE_REACH),
                    _ => Range::new(-reach(range.low), reach(range.high)),
                }
            };
            let directions = self.ranges.iter().zip(&self.places).map(direction).collect();
            let ranges = std::mem::replace(&mut self.ranges, directions);
            self.compute_values();
            self.perturb_costs();
            self.dual();
            self.ranges = ranges;
            self.refresh();
        }
        self.perturb_costs();
    }

    /// Leads to a basis that is feasible, and best for the costs as they end up.
    pub(super) fn dual(&mut self) -> Claim<N> {
        self.mend_costs();
        let mut stalled = 0;
        while self.may_step() {
            if !self.is_factored {
                self.refresh();
                self.mend_costs();
            }
            let Some((place, excess)) = self.most_infeasible() else { return Claim::Optimal };
            let sign = excess.value().signum();
            let (inverse, row) = self.row(place);
            let Some((entering, flips)) = self.ratio_test(&row, sign, excess * sign.into()) else {
                if self.factors.is_fresh() {
                    return Claim::Infeasible(inverse.into_iter().map(|weight| weight * sign.into()).collect());
                }
                self.is_factored = false;
                continue;
            };
            let column = self.column(entering.at);
            if !self.confirms(entering.entry, column[place]) {
                if self.is_factored {
                    return Claim::Nothing;
                }
                continue;
            }
            if entering.ratio.value() < 0.0 {
                self.set_reduced(entering.at, N::default());
            }
            stalled = if self.reduced[entering.at].size() <= Self::TOLERANCE { stalled + 1 } else { 0 };
            self.update_weights(place, inverse, &column);
            self.flip(&flips);
            self.pivot(place, entering.at, sign, &column, &row);
            if stalled >= STALL {
                self.perturb_costs();
                stalled = 0;
            }
        }
        Claim::Nothing
    }

    /// The place in the basis whose edge is steepest, and by how much its variable is out of range.
    pub(super) fn most_infeasible(&self) -> Option<(usize, N)> {
        let (mut steepest, mut found) = (-1.0, None);
        for (place, (&variable, weight)) in self.basic.iter().zip(&self.weights).enumerate() {
            let excess = self.ranges[variable].excess(self.values[variable]);
            let size = excess.size();
            if size > Self::TOLERANCE && size * size > steepest * weight {
                (steepest, found) = (size * size / weight, Some((place, excess)));
            }
        }
        found
    }

    /// The entering variable, and those that go to their other bound. `slope` is how far the leaving one is out of range.
    fn ratio_test(&self, row: &[(usize, N)], sign: f64, mut slope: N) -> Option<(Breakpoint<N>, Vec<usize>)> {
        let stops = row
            .iter()
            .filter(|&&(at, entry)| entry.size() > Self::TOLERANCE && self.may_move(at, sign * entry.value()));
        let mut open: Vec<Breakpoint<N>> =
            stops.map(|&(at, entry)| Breakpoint { at, entry, ratio: self.reduced[at] / entry * sign.into() }).collect();
        let relief =
            |stop: &Breakpoint<N>| self.ranges[stop.at].width() * stop.entry * stop.entry.value().signum().into();
        let farthest = least_reach(open.iter().filter(|stop| (relief(stop) - slope).value() >= 0.0));
        open.retain(|stop| stop.is_within(farthest));
        open.sort_unstable_by(|a, b| a.ratio.order(b.ratio).then(a.at.cmp(&b.at)));
        let (mut start, mut choices) = (0, Vec::new());
        while start < open.len() && slope.value() > Self::TOLERANCE {
            let (mut end, mut reach) = (start + 1, open[start].reach());
            while let Some(next) = open.get(end).filter(|next| next.is_within(reach)) {
                (end, reach) = (end + 1, std::cmp::min_by(reach, next.reach(), |a, b| a.order(*b)));
            }
            choices.extend(steadiest(open[start..end].iter()).map(|stop| (start, stop)));
            slope = open[start..end].iter().fold(slope, |slope, stop| slope - relief(stop));
            start = end;
        }
        (slope.value() <= Self::TOLERANCE).then_some(())?;
        // A shorter step is taken for the sake of a larger pivot.
        let least = STEADY_PIVOT * steadiest(choices.iter().map(|(_, stop)| stop))?.entry.size().min(1.0);
        let (start, stop) = choices.into_iter().rfind(|(_, stop)| stop.entry.size() >= least)?;
        Some((stop, open[..start].iter().map(|stop| stop.at).collect()))
    }

    fn update_weights(&mut self, place: usize, mut inverse: Vec<N>, column: &[N]) {
        let own: f64 = inverse.iter().map(|entry| entry.value() * entry.value()).sum();
        self.factors.solve(&mut inverse);
        let reciprocal = column[place].value().recip();
        let usable = |weight: f64| if weight.is_finite() { weight.max(LEAST_EDGE_WEIGHT) } else { 1.0 };
        for ((weight, entry), product) in self.weights.iter_mut().zip(column).zip(inverse) {
            if !entry.is_zero() {
                let share = entry.value() * reciprocal;
                *weight = usable(*weight + share * (share * own - 2.0 * product.value()));
            }
        }
        self.weights[place] = usable(own * reciprocal * reciprocal);
    }

    fn flip(&mut self, variables: &[usize]) {
        if variables.is_empty() {
            return;
        }
        let mut changes = vec![N::default(); self.basic.len()];
        for &variable in variables {
            let sign = if self.places[variable] == Place::Low { 1.0 } else { -1.0 };
            let end = self.ranges[variable].end(sign);
            self.columns.add_row(variable, end - self.values[variable], &mut changes);
            (self.places[variable], self.values[variable]) = (Place::at(sign), end);
        }
        self.factors.solve(&mut changes);
        self.basic.iter().zip(changes).for_each(|(&basic, change)| self.values[basic] = self.values[basic] - change);
    }

    /// Makes the basis dual feasible: by a flip where there is another bound, and else by a shift of the cost.
    fn mend_costs(&mut self) {
        let wrong = (0..self.places.len()).filter(|&at| self.gain(at) > Self::TOLERANCE);
        let (flips, shifts): (Vec<_>, Vec<_>) = wrong.partition(|&at| self.ranges[at].width().value().is_finite());
        self.flip(&flips);
        for variable in shifts {
            self.set_reduced(variable, N::default());
            self.perturb_cost(variable);
        }
    }

    fn perturb_costs(&mut self) {
        self.mend_costs();
        (0..self.places.len()).for_each(|variable| self.perturb_cost(variable));
    }

    fn perturb_cost(&mut self, variable: usize) {
        let reduced = self.reduced[variable];
        let nudge = match self.places[variable] {
            Place::Low if self.may_move(variable, 1.0) => self.nudge(reduced),
            Place::High if self.may_move(variable, -1.0) => -self.nudge(reduced),
            _ => return,
        };
        self.set_reduced(variable, reduced + nudge);
    }

    fn set_reduced(&mut self, variable: usize, reduced: N) {
        self.costs[variable] = self.costs[variable] + (reduced - self.reduced[variable]);
        self.reduced[variable] = reduced;
    }
}
