//! The revised simplex method with bounds, on scaled data. It only proposes: `linear::certificate` checks what it says.
//!
//! The variables are the unknowns and then the value of each row, so that the rows say `A x - s = 0`. The dual method
//! leads to a feasible basis, with the costs shifted as far as it needs, and the primal method takes the shifts back.
//! Both break degeneracy by perturbation. The methods are those of Koberstein's thesis (2005).

mod dual;
mod primal;

use crate::Interrupt;
use crate::linear::{Scalar, SparseMatrix, UpdatedLu};
use crate::random::Random;
use crate::tolerances::{FEASIBLE_OVER_RESIDUE, PERTURBATIONS, PIVOTS_AGREE};

/// How often the two methods may take turns. Each turn perturbs a tenth as much as the one before.
const TURNS: i32 = 16;
/// So many steps in a row without progress call for a perturbation.
const STALL: usize = 40;

/// The ends of a variable, which may be infinite.
#[derive(Clone, Copy, Debug)]
pub(super) struct Range<N> {
    pub low: N,
    pub high: N,
}

impl<N: Scalar> Range<N> {
    pub fn new(low: f64, high: f64) -> Self {
        Self { low: low.into(), high: high.into() }
    }

    pub fn all() -> Self {
        Self::new(f64::NEG_INFINITY, f64::INFINITY)
    }

    pub fn width(self) -> N {
        self.high - self.low
    }

    pub fn is_all(self) -> bool {
        self.low.value().is_infinite() && self.high.value().is_infinite()
    }

    /// The end that lies the way of `sign`.
    pub fn end(self, sign: f64) -> N {
        if sign < 0.0 { self.low } else { self.high }
    }

    /// How far `value` is above the range, or if negative, below it.
    fn excess(self, value: N) -> N {
        let below = value - self.low;
        if below.value() < 0.0 {
            return below;
        }
        let above = value - self.high;
        if above.value() > 0.0 { above } else { N::default() }
    }
}

/// Where a variable is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Basic,
    Low,
    High,
    /// It has no bound.
    Zero,
}

/// What a run claims.
pub(super) enum Claim<N> {
    Optimal,
    /// The multiples of the rows whose sum no point can satisfy.
    Infeasible(Vec<N>),
    /// The rate of each variable along an edge on which the cost falls for ever.
    Unbounded(Vec<N>),
    Nothing,
}

pub(super) struct Simplex<N: Scalar> {
    rows: SparseMatrix<N>,
    columns: SparseMatrix<N>,
    /// As they are shifted and perturbed.
    ranges: Vec<Range<N>>,
    costs: Vec<N>,
    pub places: Vec<Place>,
    basic: Vec<usize>,
    factors: UpdatedLu<N>,
    is_factored: bool,
    pub values: Vec<N>,
    reduced: Vec<N>,
    /// The squared length of each row of the inverse of the basis.
    weights: Vec<f64>,
    /// Whether the basis is still the first one.
    is_cold: bool,
    perturbation: f64,
    steps_left: usize,
    random: Random,
    interrupt: Interrupt,
}

impl<N: Scalar> Simplex<N> {
    /// By how much a value or a reduced cost may be on the wrong side, and the least size of a pivot.
    const TOLERANCE: f64 = FEASIBLE_OVER_RESIDUE * N::RESIDUE;

    /// `rows` end with the entry of their own variable. `places` has one basic variable for each.
    pub fn new(rows: SparseMatrix<N>, places: &[Place], interrupt: Interrupt) -> Self {
        let count = places.len();
        let mut simplex = Self {
            columns: rows.transposed(count),
            ranges: Vec::new(),
            costs: Vec::new(),
            places: Vec::new(),
            basic: Vec::new(),
            factors: UpdatedLu::default(),
            is_factored: false,
            values: vec![N::default(); count],
            reduced: vec![N::default(); count],
            weights: Vec::new(),
            is_cold: true,
            perturbation: 0.0,
            steps_left: 0,
            random: Random::default(),
            interrupt,
            rows,
        };
        simplex.adopt(places);
        simplex.is_cold = true;
        simplex
    }

    /// Goes on from the basis that another has reached.
    pub fn adopt(&mut self, places: &[Place]) {
        if self.places.is_empty() || self.basic.iter().any(|&variable| places[variable] != Place::Basic) {
            self.basic = (0..places.len()).filter(|&variable| places[variable] == Place::Basic).collect();
            (self.weights, self.is_factored) = (vec![1.0; self.basic.len()], false);
        }
        (self.places, self.is_cold) = (places.to_vec(), false);
    }

    /// Makes the sum of the variables times their `costs` least.
    pub fn run(&mut self, ranges: &[Range<N>], costs: &[N]) -> Claim<N> {
        self.steps_left = 1000 + 30 * ranges.len();
        let first = PERTURBATIONS[usize::from(N::RESIDUE == 0.0)];
        for turn in 0..TURNS {
            (self.ranges, self.costs) = (ranges.to_vec(), costs.to_vec());
            self.perturbation = first * 0.1_f64.powi(turn);
            self.refresh();
            let claim = if self.most_infeasible().is_some() {
                if std::mem::take(&mut self.is_cold) {
                    self.prepare_dual(costs.iter().all(|cost| cost.is_zero()));
                }
                self.dual()
            } else if (0..ranges.len()).any(|variable| self.gain(variable) > Self::TOLERANCE) {
                self.primal()
            } else {
                return Claim::Optimal;
            };
            // A ray proves nothing until it starts from a point within the true bounds.
            let is_feasible =
                || self.values.iter().zip(ranges).all(|(&x, range)| range.excess(x).size() <= Self::TOLERANCE);
            match claim {
                Claim::Optimal => {}
                Claim::Unbounded(_) if !is_feasible() => {}
                claim => return claim,
            }
        }
        Claim::Nothing
    }

    /// The multiples of the rows that make the reduced costs of the basic variables zero.
    pub fn multipliers(&mut self) -> Vec<N> {
        let mut multipliers: Vec<N> = self.basic.iter().map(|&variable| self.costs[variable]).collect();
        self.factors.solve_transposed(&mut multipliers);
        multipliers
    }

    /// Computes the values and the reduced costs anew, and the factors if they need it.
    fn refresh(&mut self) {
        let unknowns = self.places.len() - self.basic.len();
        while !self.is_factored {
            let Err(gaps) = self.factors.factor(&self.columns, &self.basic) else { break };
            for &(place, _) in &gaps {
                self.places[self.basic[place]] = Place::Low;
            }
            for (place, row) in gaps {
                (self.basic[place], self.places[unknowns + row], self.weights[place]) =
                    (unknowns + row, Place::Basic, 1.0);
            }
        }
        self.is_factored = true;
        self.compute_values();
        self.reduced.clone_from(&self.costs);
        for (row, multiplier) in self.multipliers().into_iter().enumerate() {
            self.rows.add_row(row, -multiplier, &mut self.reduced);
        }
        self.basic.iter().for_each(|&variable| self.reduced[variable] = N::default());
    }

    fn compute_values(&mut self) {
        let mut sums = vec![N::default(); self.basic.len()];
        for variable in 0..self.places.len() {
            let Range { low, high } = self.ranges[variable];
            (self.places[variable], self.values[variable]) = match self.places[variable] {
                Place::Basic => continue,
                Place::High if high.value().is_finite() => (Place::High, high),
                _ if low.value().is_finite() => (Place::Low, low),
                _ if high.value().is_finite() => (Place::High, high),
                _ => (Place::Zero, N::default()),
            };
            self.columns.add_row(variable, -self.values[variable], &mut sums);
        }
        self.factors.solve(&mut sums);
        self.basic.iter().zip(sums).for_each(|(&variable, value)| self.values[variable] = value);
    }

    fn may_step(&mut self) -> bool {
        self.steps_left = self.steps_left.saturating_sub(1);
        self.steps_left > 0 && !self.interrupt.is_raised()
    }

    /// Whether a variable outside the basis can move the way of `sign`.
    #[inline]
    fn may_move(&self, variable: usize, sign: f64) -> bool {
        let has_room = || self.ranges[variable].width().value() > 0.0;
        match self.places[variable] {
            Place::Basic => false,
            Place::Low => sign > 0.0 && has_room(),
            Place::High => sign < 0.0 && has_room(),
            Place::Zero => true,
        }
    }

    /// The rate at which the cost falls if a variable leaves its bound, or zero.
    #[inline]
    fn gain(&self, variable: usize) -> f64 {
        let reduced = self.reduced[variable].value();
        if self.may_move(variable, -reduced) { reduced.abs() } else { 0.0 }
    }

    /// A small random amount, beside a number.
    fn nudge(&mut self, beside: N) -> N {
        (self.perturbation * (1.0 + beside.size()) * self.random.between(1.0, 2.0)).into()
    }

    /// The column of a variable in the tableau.
    fn column(&mut self, variable: usize) -> Vec<N> {
        let mut column = vec![N::default(); self.basic.len()];
        self.columns.row(variable).for_each(|(row, entry)| column[row] = entry);
        self.factors.solve(&mut column);
        column
    }

    /// A row of the inverse of the basis, and the entries of that row of the tableau for the variables outside the basis.
    fn row(&mut self, place: usize) -> (Vec<N>, Vec<(usize, N)>) {
        let (mut inverse, mut sums) = (vec![N::default(); self.basic.len()], vec![N::default(); self.places.len()]);
        inverse[place] = 1.0.into();
        self.factors.solve_transposed(&mut inverse);
        inverse.iter().enumerate().for_each(|(row, &weight)| self.rows.add_row(row, weight, &mut sums));
        let entries =
            sums.into_iter().enumerate().filter(|&(at, entry)| !entry.is_zero() && self.places[at] != Place::Basic);
        (inverse, entries.collect())
    }

    /// Whether a pivot is the same by its row and by its column. If not, and new factors may help, they are asked for.
    fn confirms(&mut self, by_row: N, by_column: N) -> bool {
        let agrees = (by_row - by_column).size() <= PIVOTS_AGREE * by_column.size();
        self.is_factored = agrees || self.factors.is_fresh();
        self.is_factored && by_row.value() * by_column.value() > 0.0
    }

    /// Changes a variable outside the basis, and with it those inside.
    fn shift(&mut self, variable: usize, change: N, column: &[N]) {
        self.values[variable] = self.values[variable] + change;
        for (&basic, &entry) in self.basic.iter().zip(column).filter(|(_, entry)| !entry.is_zero()) {
            self.values[basic] = self.values[basic] - change * entry;
        }
    }

    /// Takes `entering` into the basis at `place`. The variable that was there goes to its end the way of `sign`.
    fn pivot(&mut self, place: usize, entering: usize, sign: f64, column: &[N], row: &[(usize, N)]) {
        let leaving = self.basic[place];
        let end = self.ranges[leaving].end(sign);
        self.shift(entering, (self.values[leaving] - end) / column[place], column);
        let rate = self.reduced[entering] / column[place];
        row.iter().for_each(|&(variable, entry)| self.reduced[variable] = self.reduced[variable] - rate * entry);
        (self.values[leaving], self.reduced[leaving], self.reduced[entering]) = (end, -rate, N::default());
        (self.places[leaving], self.places[entering]) = (Place::at(sign), Place::Basic);
        self.basic[place] = entering;
        self.factors.exchange(place, column);
        self.is_factored = !self.factors.is_worn();
    }
}

impl Place {
    fn at(sign: f64) -> Self {
        if sign < 0.0 { Self::Low } else { Self::High }
    }
}

/// A variable that stops a step.
#[derive(Clone, Copy)]
struct Breakpoint<N> {
    at: usize,
    entry: N,
    /// The length of the step, which the tolerance lets be a little negative.
    ratio: N,
}

impl<N: Scalar> Breakpoint<N> {
    /// The longest step that keeps this variable within the tolerance.
    fn reach(&self) -> N {
        self.ratio + (Simplex::<N>::TOLERANCE / self.entry.size()).into()
    }

    fn is_within(&self, reach: N) -> bool {
        (self.ratio - reach).value() <= 0.0
    }
}

/// The first pass of Harris's ratio test.
fn least_reach<'a, N: Scalar + 'a>(breakpoints: impl Iterator<Item = &'a Breakpoint<N>>) -> N {
    breakpoints.map(Breakpoint::reach).min_by(|a, b| a.order(*b)).unwrap_or(f64::INFINITY.into())
}

/// Its second pass, among the breakpoints within reach.
fn steadiest<'a, N: Scalar + 'a>(breakpoints: impl Iterator<Item = &'a Breakpoint<N>>) -> Option<Breakpoint<N>> {
    breakpoints.max_by(|a, b| a.entry.size().total_cmp(&b.entry.size())).copied()
}
