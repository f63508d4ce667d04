//! The exact, sparse Jacobian of the rates, and the linear systems of implicit steps.
//!
//! Gradients in the states are carried forward through the formulas. The unknowns of a block, and a value that would
//! spread a long gradient, become columns of their own instead, each with a row that is to stay 0.

use std::ops::Range;

use hashbrown::HashMap;

use super::Dynamics;
use super::dynamics::{Rule, Source, Step};
use super::evaluate::Instant;
use crate::linear::{Lu, Pattern};
use crate::system::ValueId;

/// The longest gradient that is carried into other formulas.
const LONGEST_GRADIENT: usize = 24;

/// Adds the derivative of a rule in an operand, times an entry of that operand's gradient, to an entry of its own.
#[derive(Debug)]
struct Link {
    to: u32,
    operand: u32,
    from: u32,
}

/// How a row of the matrix comes from a gradient `g`, where `e` is 1 on the diagonal.
#[derive(Clone, Copy, Debug, PartialEq)]
enum RowKind {
    /// `e - multiple * g`
    State,
    /// `e - g`
    Formula,
    /// `-g`
    Residual,
}

#[derive(Debug, Default)]
pub(super) struct Sparsity {
    /// The column of each entry of all gradients.
    columns: Vec<u32>,
    /// The value of each column, and the entry that is its own gradient.
    units: Vec<(ValueId, usize)>,
    /// A step, a rule of it, and the end of its links.
    rules: Vec<(usize, usize, usize)>,
    links: Vec<Link>,
    rows: Vec<(RowKind, Range<usize>)>,
    /// Each row has the columns of its gradient, and then its diagonal if it lacks that.
    pattern: Pattern,
}

struct Tracer {
    sparsity: Sparsity,
    gradients: Vec<Range<usize>>,
    entry_of: HashMap<u32, u32>,
}

impl Tracer {
    fn add_column(&mut self, value: ValueId) {
        let Sparsity { columns, units, .. } = &mut self.sparsity;
        self.gradients[value.index()] = columns.len()..columns.len() + 1;
        units.push((value, columns.len()));
        columns.push(units.len() as u32 - 1);
    }

    fn trace(&mut self, place: (usize, usize), rule: &Rule, is_residual: bool) -> Range<usize> {
        let Sparsity { columns, links, rules, .. } = &mut self.sparsity;
        let (start, output) = (columns.len(), is_residual && matches!(rule.source, Source::Routine(..)));
        for (operand, id) in (0..).zip(rule.operands().iter().chain(output.then_some(&rule.target))) {
            for from in self.gradients[id.index()].clone() {
                let column = columns[from];
                let to = *self.entry_of.entry(column).or_insert_with(|| {
                    columns.push(column);
                    columns.len() as u32 - 1
                });
                links.push(Link { to, operand, from: from as u32 });
            }
        }
        columns[start..].iter().for_each(|column| _ = self.entry_of.remove(column));
        rules.push((place.0, place.1, links.len()));
        start..columns.len()
    }
}

impl Sparsity {
    fn new(dynamics: &Dynamics) -> Self {
        let (states, gradients) = (&dynamics.description.states, vec![0..0; dynamics.size]);
        let mut tracer = Tracer { sparsity: Self::default(), gradients, entry_of: HashMap::new() };
        states.iter().for_each(|state| tracer.add_column(state.value));
        let (needed, mut is_read) =
            (dynamics.needed_by(states.iter().map(|state| state.rate)), vec![false; dynamics.size]);
        for rule in needed.iter().flat_map(|&at| dynamics.steps[at].rules()) {
            rule.operands().iter().filter(|&&id| id != rule.target).for_each(|id| is_read[id.index()] = true);
        }
        let mut further = Vec::new();
        for at in needed {
            match &dynamics.steps[at] {
                Step::Assign(rule) => {
                    let gradient = tracer.trace((at, 0), rule, false);
                    tracer.gradients[rule.target.index()] = gradient.clone();
                    if gradient.len() > LONGEST_GRADIENT && is_read[rule.target.index()] {
                        tracer.add_column(rule.target);
                        further.push((RowKind::Formula, gradient));
                    }
                }
                Step::Solve(block) => {
                    block.unknowns.iter().for_each(|&unknown| tracer.add_column(unknown));
                    let rules = block.rules.iter().enumerate();
                    further.extend(rules.map(|(row, rule)| (RowKind::Residual, tracer.trace((at, row), rule, true))));
                }
            }
        }
        let Tracer { mut sparsity, gradients, .. } = tracer;
        let rates = states.iter().map(|state| (RowKind::State, gradients[state.rate.index()].clone()));
        sparsity.rows = rates.chain(further).collect();
        for (row, (kind, gradient)) in sparsity.rows.iter().enumerate() {
            let columns = sparsity.columns[gradient.clone()].iter().map(|&column| column as usize);
            let lacks_diagonal = *kind != RowKind::Residual && columns.clone().all(|column| column != row);
            sparsity.pattern.push_row(columns.chain(lacks_diagonal.then_some(row)));
        }
        sparsity
    }
}

impl Dynamics {
    fn sparsity(&self) -> &Sparsity {
        self.sparsity.get_or_init(|| Sparsity::new(self))
    }
}

pub(super) struct Jacobian {
    entries: Vec<f64>,
    /// The largest that the value of each column has been.
    scales: Vec<f64>,
    matrix: Vec<f64>,
    factors: Lu,
    side: Vec<f64>,
}

impl Jacobian {
    pub fn new(dynamics: &Dynamics) -> Self {
        let Sparsity { columns, pattern, .. } = dynamics.sparsity();
        let size = pattern.height();
        let [entries, scales, matrix, side] = [columns.len(), size, pattern.entries(size), size].map(|n| vec![0.0; n]);
        Self { entries, scales, matrix, factors: Lu::new(pattern, size), side }
    }

    pub fn update(&mut self, dynamics: &Dynamics, instant: &mut Instant) {
        let (sparsity, partials, mut start) = (dynamics.sparsity(), &mut Vec::new(), 0);
        self.entries.fill(0.0);
        for (&(value, entry), scale) in sparsity.units.iter().zip(&mut self.scales) {
            (self.entries[entry], *scale) = (1.0, scale.max(instant.values[value.index()].abs()));
        }
        for &(step, rule, end) in &sparsity.rules {
            let links = &sparsity.links[std::mem::replace(&mut start, end)..end];
            let is_linked = |operand| links.iter().any(|link| link.operand as usize == operand);
            instant.differentiate(&dynamics.steps[step].rules()[rule], is_linked, partials);
            for &Link { to, operand, from } in links {
                let partial = partials.get(operand as usize).copied().unwrap_or(-1.0);
                self.entries[to as usize] += partial * self.entries[from as usize];
            }
        }
    }

    pub fn factor(&mut self, dynamics: &Dynamics, multiple: f64) {
        let Sparsity { rows, pattern, .. } = dynamics.sparsity();
        for (row, (kind, gradient)) in rows.iter().enumerate() {
            let (weight, entries) =
                (if *kind == RowKind::State { multiple } else { 1.0 }, &self.entries[gradient.clone()]);
            for (place, (entry, &column)) in self.matrix[pattern.span(row)].iter_mut().zip(pattern.row(row)).enumerate()
            {
                let unit = f64::from(column == row && *kind != RowKind::Residual);
                *entry = unit - weight * entries.get(place).copied().unwrap_or(0.0);
            }
        }
        let largest = self.scales.iter().fold(f64::MIN_POSITIVE.sqrt(), |largest, scale| scale.max(largest));
        let scale = |column: usize| if self.scales[column] > 0.0 { self.scales[column] } else { largest };
        self.factors.factor(pattern, &self.matrix, scale);
    }

    pub fn solve(&mut self, vector: &mut [f64]) -> bool {
        if vector.len() == self.side.len() {
            return self.factors.solve(vector);
        }
        self.side.fill(0.0);
        self.side[..vector.len()].copy_from_slice(vector);
        let is_solved = self.factors.solve(&mut self.side);
        vector.copy_from_slice(&self.side[..vector.len()]);
        is_solved
    }
}
