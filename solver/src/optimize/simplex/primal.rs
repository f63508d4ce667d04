//! The primal method, with Devex pricing and the ratio test of Harris (1973).

use super::{Breakpoint, Claim, Place, STALL, Simplex, least_reach, steadiest};
use crate::linear::Scalar;

/// The reference framework starts anew when a weight has grown to this.
const MOST_WEIGHT: f64 = 1e8;

impl<N: Scalar> Simplex<N> {
    /// Leads from a feasible basis to one that is best for the bounds as they end up.
    pub(super) fn primal(&mut self) -> Claim<N> {
        let (mut weights, mut stalled) = (vec![1.0; self.places.len()], 0);
        while self.may_step() {
            if !self.is_factored {
                self.refresh();
                (0..self.basic.len()).for_each(|place| self.admit(self.basic[place], Self::TOLERANCE));
            }
            let gains =
                (0..self.places.len()).map(|at| (at, self.gain(at))).filter(|&(_, gain)| gain > Self::TOLERANCE);
            let best = gains.map(|(at, gain)| (at, gain * gain / weights[at])).max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((entering, _)) = best else { return Claim::Optimal };
            let (sign, column) = (-self.reduced[entering].value().signum(), self.column(entering));
            let stops = self.stops(&column, sign);
            let (reach, width) = (least_reach(stops.iter()), self.ranges[entering].width());
            if width.value().is_finite() && (width - reach).value() <= 0.0 {
                self.shift(entering, width * sign.into(), &column);
                (self.places[entering], self.values[entering]) = (Place::at(sign), self.ranges[entering].end(sign));
                continue;
            }
            let Some(Breakpoint { at: place, entry, ratio }) = steadiest(stops.iter().filter(|it| it.is_within(reach)))
            else {
                if self.factors.is_fresh() {
                    return Claim::Unbounded(self.edge(entering, sign, &column));
                }
                self.is_factored = false;
                continue;
            };
            let (leaving, (_, row)) = (self.basic[place], self.row(place));
            let by_row = row.iter().find(|&&(at, _)| at == entering).map_or(N::default(), |&(_, entry)| entry);
            if !self.confirms(by_row, column[place]) {
                if self.is_factored {
                    return Claim::Nothing;
                }
                continue;
            }
            if ratio.value() < 0.0 {
                self.admit(leaving, 0.0);
            }
            let weight = weights[entering] / (entry.value() * entry.value());
            if weights[entering] > MOST_WEIGHT {
                weights.fill(1.0);
            } else {
                row.iter().for_each(|&(at, entry)| weights[at] = weights[at].max(weight * entry.value().powi(2)));
                weights[leaving] = weight.max(1.0);
            }
            self.pivot(place, entering, entry.value(), &column, &row);
            self.weights[place] = 1.0;
            stalled = if (ratio * entry).size() <= Self::TOLERANCE { stalled + 1 } else { 0 };
            if stalled >= STALL {
                self.perturb_ranges();
                stalled = 0;
            }
        }
        Claim::Nothing
    }

    /// The basic variables that near a bound as a variable with this column moves the way of `sign`, with their rates.
    fn stops(&self, column: &[N], sign: f64) -> Vec<Breakpoint<N>> {
        let moving = column.iter().enumerate().filter(|(_, entry)| entry.size() > Self::TOLERANCE);
        let stops = moving.map(|(at, &entry)| {
            let (variable, entry) = (self.basic[at], -entry * sign.into());
            Breakpoint { at, entry, ratio: (self.ranges[variable].end(entry.value()) - self.values[variable]) / entry }
        });
        stops.filter(|stop| stop.ratio.value().is_finite()).collect()
    }

    fn edge(&self, entering: usize, sign: f64, column: &[N]) -> Vec<N> {
        let mut rates = vec![N::default(); self.places.len()];
        rates[entering] = sign.into();
        self.basic.iter().zip(column).for_each(|(&variable, &entry)| rates[variable] = -entry * sign.into());
        rates
    }

    /// Shifts a bound to the value of its variable, if that is beyond it by more than `margin`.
    fn admit(&mut self, variable: usize, margin: f64) {
        let (range, value) = (&mut self.ranges[variable], self.values[variable]);
        match range.excess(value).value() {
            excess if excess < -margin => range.low = value,
            excess if excess > margin => range.high = value,
            _ => {}
        }
    }

    fn perturb_ranges(&mut self) {
        for place in 0..self.basic.len() {
            let variable = self.basic[place];
            let range = self.ranges[variable];
            self.ranges[variable].low = range.low - self.nudge(range.low);
            self.ranges[variable].high = range.high + self.nudge(range.high);
        }
    }
}
