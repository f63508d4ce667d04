//! The laws beside the data, as a regression. All numbers here are in SI.

use super::laws::{Laws, Take};
use solver::fit::{Lines, Magnitudes, Minimum, Regression};

/// The rows on which the plan itself must bear out the formulas.
const CHECKED_ROWS: usize = 500;
/// It must agree with them within this part of a residual's standard deviation, or within this part of the value.
const AGREEMENT: [f64; 2] = [1e-4, 1e-10];
/// The slope along a column is taken over this part of its uncertainty.
const NUDGE: f64 = 1e-2;

pub(crate) struct Residuals {
    pub laws: Laws,
    /// The values of the givens that have uncertainties, which follow the parameters as variables.
    pub held: Vec<f64>,
    /// Those that are given, and then the measured ones, whose blanks are filled from the rows before.
    pub columns: Vec<Vec<f64>>,
    /// For each measured column, one over each uncertainty, or over the size of its unit. A blank has 0.
    pub weights: Vec<Vec<f64>>,
    /// Whether the measured values have uncertainties.
    pub is_weighted: bool,
    /// The position of the given column with the most values.
    pub main: Option<usize>,
    /// Each given column that has uncertainties, moved up and down by a little of them.
    pub nudged: Vec<(usize, [Vec<f64>; 2])>,
    /// Whether those count.
    pub is_orthogonal: bool,
}

pub(super) fn nudged(numbers: &[f64], spread: impl Fn(usize) -> f64) -> [Vec<f64>; 2] {
    [NUDGE, -NUDGE].map(|part| numbers.iter().enumerate().map(|(row, number)| number + part * spread(row)).collect())
}

impl Residuals {
    pub fn inputs(&self) -> usize {
        self.columns.len() - self.weights.len()
    }

    /// Lends the variables at a point.
    pub(super) fn with_variables<T>(
        &mut self,
        point: &[f64],
        work: impl FnOnce(&mut Laws, super::laws::Variables) -> T,
    ) -> T {
        let columns: Vec<_> = self.columns.iter().map(Vec::as_slice).collect();
        work(&mut self.laws, (&[point, &self.held].concat(), &columns))
    }

    pub(super) fn predict(&mut self, point: &[f64], by: &[usize], rows: &[usize], take: &mut Take) -> bool {
        self.with_variables(point, |laws, at| laws.predict(at, by, rows, take))
    }

    /// Has the uncertainties of the given columns count from now on, and says whether there are any.
    pub fn weigh_inputs(&mut self) -> bool {
        self.is_orthogonal = !self.nudged.is_empty();
        self.is_orthogonal
    }

    /// Whether the plan, with all its checks and digits, gives what the formulas do.
    pub fn is_borne_out(&mut self, Minimum { point, rss, .. }: &Minimum) -> bool {
        let (count, mut lines) = (self.rows(), Vec::new());
        let rows: Vec<_> = (0..count).step_by(count.div_ceil(CHECKED_ROWS)).collect();
        if !self.laws.has_formulas || !self.predict(point, &[], &rows, &mut |_, line| lines.push(line.to_vec())) {
            return true;
        }
        let deviation = (rss / (count * self.weights.len()) as f64).sqrt();
        rows.into_iter().zip(lines).all(|(row, line)| {
            let own = self.with_variables(point, |laws, at| laws.ask(at, &[], row));
            let agrees = |((a, b), weights): ((&f64, f64), &Vec<f64>)| {
                (a - b).abs() * weights[row] <= AGREEMENT[0] * deviation || (a - b).abs() <= AGREEMENT[1] * a.abs()
            };
            own.is_ok_and(|own| own.iter().zip(line).zip(&self.weights).all(agrees))
        })
    }

    pub fn magnitudes(&self) -> Magnitudes {
        let range = |at: usize| {
            self.columns[at]
                .iter()
                .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], &own| [low.min(own), high.max(own)])
        };
        let order = self.main.into_iter().chain((0..self.columns.len()).filter(|&at| Some(at) != self.main));
        let (mut squares, mut deviations, mut count) = (0.0, 0.0, 0.0);
        for (values, weights) in self.columns[self.inputs()..].iter().zip(&self.weights) {
            let weighted = || values.iter().zip(weights).filter(|(_, weight)| **weight > 0.0);
            let mean = weighted().map(|(own, weight)| own * weight * weight).sum::<f64>()
                / weighted().map(|(_, own)| own * own).sum::<f64>();
            for (value, weight) in weighted() {
                (squares, count) = (squares + (value * weight).powi(2), count + 1.0);
                deviations += ((value - mean) * weight).powi(2);
            }
        }
        let gaps = self.main.iter().flat_map(|&at| self.columns[at].windows(2)).map(|pair| (pair[1] - pair[0]).abs());
        Magnitudes {
            ranges: order.map(range).collect(),
            step: gaps.filter(|&gap| gap > 0.0).take(CHECKED_ROWS).fold(f64::INFINITY, f64::min),
            constants: self
                .laws
                .formulas
                .constants()
                .chain(self.held.iter().copied())
                .filter(|own| own.is_normal())
                .collect(),
            size: (squares / count).sqrt(),
            spread: (deviations / count).sqrt(),
        }
    }

    /// Each residual over the uncertainty that its row's givens add to its own (effective variance; Orear, 1982).
    fn orthogonal(&mut self, point: &[f64], by: &[usize], rows: &[usize], lines: &mut Lines) -> bool {
        let (width, goals, inputs) = (by.len() + 1, self.weights.len(), self.inputs());
        let all = |this: &mut Self| {
            let mut values = Vec::new();
            this.predict(point, by, rows, &mut |_, line| values.extend_from_slice(line)).then_some(values)
        };
        let Some(mut values) = all(self) else { return false };
        // The variance of each value, after half its derivatives.
        let mut variances = vec![0.0; values.len()];
        for at in 0..self.nudged.len() {
            let sides = [0, 1].map(|side| {
                let swap = |this: &mut Self| {
                    let (column, sides) = &mut this.nudged[at];
                    std::mem::swap(&mut this.columns[*column], &mut sides[side]);
                };
                swap(self);
                (all(self), swap(self)).0
            });
            let [Some(above), Some(below)] = sides else { return false };
            let moves: Vec<f64> =
                above.iter().zip(below).map(|(above, below)| (above - below) / (2.0 * NUDGE)).collect();
            for (sums, moves) in variances.chunks_mut(width).zip(moves.chunks(width)) {
                sums.iter_mut().zip(moves).for_each(|(sum, own)| *sum += own * moves[by.len()]);
            }
        }
        for (position, (line, sums)) in values.chunks_mut(width).zip(variances.chunks(width)).enumerate() {
            let (row, goal) = (rows[position / goals], position % goals);
            let weight = self.weights[goal][row];
            let variance = sums[by.len()] + if self.is_weighted { weight.powi(-2) } else { 0.0 };
            let gap = line[by.len()] - self.columns[inputs + goal][row];
            line.iter_mut().zip(sums).for_each(|(own, sum)| *own = (*own - gap * sum / variance) / variance.sqrt());
            line[by.len()] = gap / variance.sqrt();
            if weight > 0.0 {
                lines(goal, line);
            }
        }
        true
    }
}

impl Regression for Residuals {
    fn rows(&self) -> usize {
        self.weights[0].len()
    }

    fn abscissa(&self, row: usize) -> f64 {
        self.main.map_or(row as f64, |at| self.columns[at][row])
    }

    fn residuals(&mut self, point: &[f64], by: &[usize], rows: &[usize], lines: &mut Lines) -> bool {
        if self.is_orthogonal {
            return self.orthogonal(point, by, rows, lines);
        }
        // The plan may take long to refuse a wild start, so its rows wait until the formulas have found a good one.
        let is_plain = |row: &usize| self.laws.special.binary_search(row).is_err();
        let has_fewer =
            self.laws.is_rough && self.laws.has_formulas && (1..rows.len() / 2).contains(&self.laws.special.len());
        let fewer: Option<Vec<_>> = has_fewer.then(|| rows.iter().copied().filter(is_plain).collect());
        let (rows, columns): (_, Vec<_>) =
            (fewer.as_deref().unwrap_or(rows), self.columns.iter().map(Vec::as_slice).collect());
        let (measured, weights) = (&columns[self.inputs()..], &self.weights);
        self.laws.predict((&[point, &self.held].concat(), &columns), by, rows, &mut |row, all| {
            for (goal, line) in
                all.chunks_exact_mut(by.len() + 1).enumerate().filter(|(goal, _)| weights[*goal][row] > 0.0)
            {
                line[by.len()] -= measured[goal][row];
                line.iter_mut().for_each(|entry| *entry *= weights[goal][row]);
                lines(goal, line);
            }
        })
    }

    fn breaches(&mut self, point: &[f64], rows: &[usize], lines: &mut Lines) {
        if self.laws.formulas.has_constraints() {
            self.with_variables(point, |laws, at| laws.formulas.breaches(at, rows, lines));
        }
    }

    fn is_linear_in(&self, parameters: &[usize]) -> bool {
        self.laws.has_formulas && !self.is_orthogonal && self.laws.formulas.is_linear_in(parameters)
    }

    fn is_smooth(&self) -> bool {
        self.laws.has_formulas && self.laws.formulas.is_smooth()
    }

    fn precision(&self) -> [f64; 2] {
        self.laws.precision().map(|own| if self.is_orthogonal { own.max(f64::EPSILON / NUDGE) / NUDGE } else { own })
    }

    fn set_rough(&mut self, is_rough: bool) {
        self.laws.is_rough = is_rough;
    }

    fn work(&self) -> u64 {
        self.laws.work()
    }

    fn is_interrupted(&self) -> bool {
        self.laws.check_interrupt().is_err()
    }
}
