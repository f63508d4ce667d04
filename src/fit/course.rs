//! Rows that are times of trajectories. Those that agree in their other givens lie on one.

use super::laws::{Laws, Take, Variables};
use crate::{Error, Status};
use runtime::{Accuracy, Fault, Listener, Sample, Schedule};

/// The tolerance of a run and the most steps that it may take: to compare starts, and to settle on a minimum.
const ROUGH: (f64, u64) = (1e-6, 3_000);
const FINE: (f64, u64) = (1e-11, 200_000);
/// About what a step costs, and what it costs to begin a run.
const WORK_PER_STEP: u64 = 400;
const WORK_PER_RUN: u64 = 10_000;

/// The name of the column of times.
pub(crate) const CLOCK: &str = "now";

struct Numbers(Vec<f64>);

impl Listener for Numbers {
    fn row(&mut self, sample: &Sample) -> Result<(), Fault> {
        self.0.extend(sample.values.iter().map(|value| value.as_number().unwrap_or(f64::NAN)));
        Ok(())
    }
}

impl Laws {
    /// The goals at one time after the other.
    fn follow(&mut self, values: &[f64], times: &[f64]) -> Result<Vec<f64>, Error> {
        let ((tolerance, most), end) = (if self.is_rough { ROUGH } else { FINE }, times[times.len() - 1]);
        let (accuracy, mut numbers) = (Accuracy::Tolerance(tolerance), Numbers(Vec::new()));
        let schedule = Schedule { times: &mut times.iter().copied(), end, accuracy, most_steps: Some(most) };
        self.give(values)?;
        let ending = self.runner.trajectory(&self.givens, schedule, &mut numbers);
        self.work += WORK_PER_RUN + WORK_PER_STEP * ending.as_ref().map_or(ROUGH.1, |ending| ending.steps);
        let (is_terminated, goals, mut numbers) = (ending?.is_terminated, self.goals(), numbers.0);
        if is_terminated || numbers.len() != times.len() * goals.len() || !numbers.iter().all(|own| own.is_finite()) {
            let message = "its time lies before the start of the run or after its end, or the run has no value there";
            return Err(Error::plain(Status::Failed, message));
        }
        numbers.iter_mut().zip(goals.iter().cycle()).for_each(|(number, goal)| *number = goal.in_si(*number));
        Ok(numbers)
    }

    /// The lines of some rows, which all lie on one trajectory and are in the order of their times.
    pub(super) fn lines(&mut self, at: Variables, by: &[usize], rows: &[usize]) -> Result<Vec<f64>, Error> {
        let clock = at.1[self.variables.len() - at.0.len()];
        let times: Vec<f64> = rows.iter().map(|&row| clock[row]).collect();
        let mut values: Vec<f64> = at.0.iter().copied().chain(at.1.iter().map(|column| column[rows[0]])).collect();
        let line = |value: f64| std::iter::repeat_n(f64::NAN, by.len()).chain([value]);
        let mut lines: Vec<f64> = self.follow(&values, &times)?.into_iter().flat_map(line).collect();
        self.difference(&mut values, by, &mut lines, &|laws, values| laws.follow(values, &times))?;
        Ok(lines)
    }

    /// The positions among some rows of those of each trajectory, in the order of their times.
    pub(super) fn runs(&self, (constants, columns): Variables, rows: &[usize]) -> Vec<Vec<usize>> {
        let count = self.variables.len() - constants.len();
        let key = |at: usize, count: usize| columns[..count].iter().map(move |column| column[rows[at]]);
        let mut order: Vec<usize> = (0..rows.len()).collect();
        order.sort_by(|&a, &b| key(a, count + 1).partial_cmp(key(b, count + 1)).unwrap_or(std::cmp::Ordering::Equal));
        order.chunk_by(|&a, &b| key(a, count).eq(key(b, count))).map(<[usize]>::to_vec).collect()
    }

    pub(super) fn predict_in_time(&mut self, at: Variables, by: &[usize], rows: &[usize], take: &mut Take) -> bool {
        let width = self.goals().len() * (by.len() + 1);
        let mut all = vec![0.0; width * rows.len()];
        for run in self.runs(at, rows) {
            let Ok(lines) = self.lines(at, by, &run.iter().map(|&own| rows[own]).collect::<Vec<_>>()) else {
                return false;
            };
            run.iter()
                .zip(lines.chunks(width))
                .for_each(|(own, line)| all[own * width..][..width].copy_from_slice(line));
        }
        rows.iter().zip(all.chunks_mut(width)).for_each(|(&row, line)| take(row, line));
        true
    }
}
