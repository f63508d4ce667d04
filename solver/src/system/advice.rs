//! What else to give so that a free goal is fixed.
//!
//! Each unknown has a row of rates, one for each direction in which the solutions extend. Giving some unknowns fixes
//! a goal when its row is a combination of theirs.

use super::random::Random;
use super::rank::Rank;
use super::{Advice, ValueId};

/// Beyond so many directions, or so many numbers in all, random combinations of them are kept.
const MAX_DIRECTIONS: usize = 64;
const MAX_RATES: usize = 1_000_000;
/// A difference this small beside its terms is taken for zero.
const CANCELLED: f64 = 1e-5;

/// A basis of the null space of one part.
#[derive(Clone, Debug, Default)]
pub(super) struct Directions {
    /// The unknowns of the part, in order.
    pub unknowns: Vec<ValueId>,
    pub vectors: Vec<Vec<f64>>,
    /// Whether the null space is larger than the vectors span.
    is_sample: bool,
}

impl Directions {
    pub fn of(rank: &Rank, scales: &[f64]) -> Self {
        let (free, random) = (rank.free(), &mut Random::default());
        if free.is_empty() {
            return Self::default();
        }
        let most = (MAX_RATES / scales.len()).clamp(4, MAX_DIRECTIONS);
        let is_sample = free.len() > most;
        let vectors = free.iter().take(most).map(|&axis| {
            let share =
                |column: usize| scales[column] * if is_sample { random.about_one() } else { f64::from(column == axis) };
            rank.elimination.null_vector(share)
        });
        Self { unknowns: (0..scales.len() as u32).map(ValueId).collect(), vectors: vectors.collect(), is_sample }
    }

    pub fn is_empty(&self) -> bool {
        self.vectors.is_empty()
    }

    pub fn moves(&self, unknown: usize) -> bool {
        self.vectors.iter().any(|vector| vector[unknown] != 0.0)
    }

    /// The advice for the goals in this part, unless it has no free one. It is empty if nothing else would help.
    pub fn advice(&self, goals: &hashbrown::HashSet<ValueId>, fixed: &[bool]) -> Option<Advice> {
        let free = (0..self.unknowns.len()).filter(|&at| !fixed[self.unknowns[at].index()]);
        let (wanted, others): (Vec<usize>, Vec<usize>) = free.partition(|&at| goals.contains(&self.unknowns[at]));
        let rates = |at: usize| self.vectors.iter().map(|vector| vector[at]).collect::<Vec<f64>>();
        let span = |unknowns: &[usize]| {
            let mut span = Span::default();
            let independent: Vec<usize> = unknowns.iter().copied().filter(|&at| span.add(rates(at))).collect();
            (span, independent)
        };
        wanted.first()?;
        let wanted = span(&wanted).1;
        let suffices = |given: &[usize]| {
            let span = span(given).0;
            !wanted.is_empty() && wanted.iter().all(|&goal| span.pivot_of(&mut rates(goal)).is_none())
        };
        let ids = |unknowns: Vec<usize>| unknowns.into_iter().map(|at| self.unknowns[at]).collect();
        let one_of: Vec<usize> = others.iter().copied().filter(|&at| wanted.len() == 1 && suffices(&[at])).collect();
        let mut together = if one_of.is_empty() { span(&others).1 } else { Vec::new() };
        if !suffices(&together) {
            together.clear();
        }
        for index in (0..together.len()).rev() {
            let dropped = together.remove(index);
            if !suffices(&together) {
                together.insert(index, dropped);
            }
        }
        if self.is_sample && together.len() == self.vectors.len() {
            together.clear();
        }
        Some(Advice { one_of: ids(one_of), together: ids(together) })
    }
}

/// Independent rows in echelon form, each with the position of its pivot.
#[derive(Default)]
struct Span(Vec<(usize, Vec<f64>)>);

impl Span {
    /// Reduces a row by the others, and returns the position of the largest entry left.
    fn pivot_of(&self, row: &mut [f64]) -> Option<usize> {
        for (pivot, other) in &self.0 {
            let factor = row[*pivot] / other[*pivot];
            for (rate, other) in row.iter_mut().zip(other) {
                let rest = *rate - factor * other;
                *rate = if rest.abs() <= CANCELLED * rate.abs() { 0.0 } else { rest };
            }
        }
        (0..row.len()).filter(|&at| row[at] != 0.0).max_by(|&a, &b| row[a].abs().total_cmp(&row[b].abs()))
    }

    /// Whether the row was new.
    fn add(&mut self, mut row: Vec<f64>) -> bool {
        let pivot = if self.0.len() < row.len() { self.pivot_of(&mut row) } else { None };
        self.0.extend(pivot.map(|pivot| (pivot, row)));
        pivot.is_some()
    }
}
