//! What else to give so that a free goal is fixed.
//!
//! Each unknown has a row of rates, one for each direction in which the solutions extend. Giving some unknowns fixes
//! a goal when its row is a combination of theirs.

use super::rank::Rank;
use super::{Advice, ValueId};
use crate::linear::{Elimination, Pattern, Perturbed, max_norm};
use crate::random::Random;
use crate::tolerances::{CANCELLED_RATE, CLEAR_OF_ZERO};

/// Beyond so many directions, or so many numbers in all, random combinations of them are kept.
const MAX_DIRECTIONS: usize = 64;
const MAX_RATES: usize = 1_000_000;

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
            rank.elimination().null_vector(share)
        });
        Self { unknowns: (0..scales.len() as u32).map(ValueId).collect(), vectors: vectors.collect(), is_sample }
    }

    pub fn is_empty(&self) -> bool {
        self.vectors.is_empty()
    }

    pub fn dimension(&self) -> usize {
        if self.is_sample { usize::MAX } else { self.vectors.len() }
    }

    pub fn moves(&self, unknown: usize) -> bool {
        self.vectors.iter().any(|vector| vector[unknown] != 0.0)
    }

    /// The advice for the goals in this part, unless it has no free one. It is empty if nothing else would help.
    pub fn advice(&self, goals: &hashbrown::HashSet<ValueId>, fixed: &[bool]) -> Option<Advice> {
        let free = (0..self.unknowns.len()).filter(|&at| !fixed[self.unknowns[at].index()]);
        let (wanted, others): (Vec<usize>, Vec<usize>) = free.partition(|&at| goals.contains(&self.unknowns[at]));
        let rates = |at: usize| self.vectors.iter().map(|vector| vector[at]).collect::<Vec<f64>>();
        let independent = |unknowns: &[usize]| {
            let mut span = RowSpace::of(&[], self.vectors.len());
            let (mut kept, mut rows) = (Vec::new(), Vec::new());
            for &at in unknowns {
                if !span.contains(&rates(at)) {
                    kept.push(at);
                    rows.push(rates(at));
                    span = RowSpace::of(&rows, self.vectors.len());
                }
            }
            kept
        };
        wanted.first()?;
        let wanted = independent(&wanted);
        let suffices = |given: &[usize]| {
            let span = RowSpace::of(&given.iter().map(|&at| rates(at)).collect::<Vec<_>>(), self.vectors.len());
            !wanted.is_empty() && wanted.iter().all(|&goal| span.contains(&rates(goal)))
        };
        let ids = |unknowns: Vec<usize>| unknowns.into_iter().map(|at| self.unknowns[at]).collect();
        let one_of: Vec<usize> = others.iter().copied().filter(|&at| wanted.len() == 1 && suffices(&[at])).collect();
        let mut together = if one_of.is_empty() { independent(&others) } else { Vec::new() };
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

/// The combinations of some rows, known by the null vectors that are orthogonal to them all.
struct RowSpace(Vec<Vec<f64>>);

impl RowSpace {
    fn of(rows: &[Vec<f64>], width: usize) -> Self {
        let (mut elimination, mut random) = (Elimination::default(), Random::default());
        let mut perturb = |&value: &f64| {
            let shift = |_| CANCELLED_RATE / CLEAR_OF_ZERO * random.about_one() * value;
            Perturbed { value, shifts: std::array::from_fn(shift) }
        };
        let entries: Vec<Perturbed> = rows.iter().flatten().map(&mut perturb).collect();
        elimination.factor(&Pattern::dense(rows.len(), width), &entries, (rows.len(), width), 1.0, None);
        Self(elimination.free.iter().map(|&free| elimination.null_vector(|column| f64::from(column == free))).collect())
    }

    fn contains(&self, row: &[f64]) -> bool {
        self.0.iter().all(|null| {
            let terms = row.iter().zip(null).map(|(rate, part)| rate * part);
            terms.clone().sum::<f64>().abs() <= CANCELLED_RATE * max_norm(terms)
        })
    }
}
