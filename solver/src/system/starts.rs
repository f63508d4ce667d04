//! Where searches begin.

use std::f64::consts::PI;

use super::model::Evaluator;
use crate::Bounds;
use crate::random::Random;

/// How often the unknowns of an undefined row are drawn again.
const REDRAWS: usize = 40;

/// A fixed sequence of points inside the bounds: first the guesses, then ever more varied ones.
pub(super) struct Starts {
    pub bounds: Vec<Bounds>,
    random: Random,
}

impl Starts {
    pub fn new(model: &mut Evaluator) -> Self {
        Self { bounds: model.bounds(), random: Random::default() }
    }

    pub fn draw(&mut self, model: &mut Evaluator, attempt: usize) -> Vec<f64> {
        let part = model.part;
        let spread = 2.0 + (attempt as f64 / 8.0).min(8.0);
        let common = 10_f64.powf(self.random.between(-spread, spread) / 2.0);
        let mut x = Vec::with_capacity(part.width());
        for unknown in 0..part.width() {
            let (random, guess) = (&mut self.random, model.guess(unknown));
            // Unknowns that start equal would often stay so.
            let role = part.roles[unknown];
            let is_angle = role.is_angle() || (role.in_angle && !attempt.is_multiple_of(3));
            let usual = guess.unwrap_or_else(|| random.between(0.8, 1.2) * if is_angle { 0.2 } else { 1.0 });
            let sign = if random.between(0.0, 1.0) < 0.25 { -1.0 } else { 1.0 };
            let value = match attempt % 7 {
                _ if attempt == 0 => usual,
                // A procedure is not run far from its guesses.
                _ if guess.is_some() && !part.outputs.is_empty() => {
                    usual + usual.abs().max(0.1) * random.between(-0.1, 0.1) * attempt as f64
                }
                _ if attempt == 2 => 0.0,
                _ if is_angle && (attempt > 1 || guess.is_none()) => random.between(-PI, PI),
                1 => self.beside(model, unknown),

                2 => common.min(common.recip()) * random.between(0.0, 1.0),
                3 => -usual * random.between(0.5, 3.0),
                4 => common * random.between(-2.0, 2.0),
                5 => sign * self.beside(model, unknown),
                6 => sign * 10_f64.powf(random.between(-spread, spread)),
                _ => usual + usual.abs().max(0.1) * random.between(-2.0, 2.0),
            };
            x.push(self.inside(unknown, value));
        }
        self.make_defined(model, &mut x);
        x
    }

    /// A point whose unknowns are about as large as those of `solution`.
    pub fn around(&mut self, model: &mut Evaluator, solution: &[f64]) -> Vec<f64> {
        let flips = self.random.between(-0.5, 0.7);
        let mut x = solution.to_vec();
        for (unknown, value) in x.iter_mut().enumerate() {
            let sign = if self.random.between(0.0, 1.0) < flips { -1.0 } else { 1.0 };
            let size = if *value == 0.0 { self.beside(model, unknown) } else { *value };
            let drawn = match model.part.roles[unknown].in_angle && value.abs() <= PI {
                true => self.random.between(-PI, PI),
                false => sign * size * self.random.between(-1.5, 1.5).exp(),
            };
            *value = self.inside(unknown, drawn);
        }
        self.make_defined(model, &mut x);
        x
    }

    /// About as large as some known value or literal that stands beside the unknown.
    fn beside(&mut self, model: &Evaluator, unknown: usize) -> f64 {
        let rows = model.part.holders.row(unknown).iter().take(8);
        let sizes = rows.flat_map(|&row| model.data(row).take(16));
        let picked = sizes.map(|size| (self.random.bits(), size)).min_by_key(|&(lot, _)| lot);
        picked.map_or(1.0, |(_, size)| size) * self.random.between(0.1, 1.5)
    }

    fn inside(&mut self, unknown: usize, value: f64) -> f64 {
        let Bounds { low, high } = self.bounds[unknown];
        let depth = |bound: f64| if value == 0.0 { 1e-3 } else { value.abs() }.max(0.1 * bound.abs());
        match (low.is_finite(), high.is_finite()) {
            _ if (low < value && value < high) || low > high => value,
            (true, true) => low + (high - low) * self.random.between(0.05, 0.95),
            (true, false) => low + depth(low),
            (false, _) => high - depth(high),
        }
    }

    /// Moves the unknowns of rows that are undefined or overflow.
    fn make_defined(&mut self, model: &mut Evaluator, x: &mut [f64]) {
        let part = model.part;
        let mut budget = 4 * REDRAWS + 8 * part.height;
        for _ in 0..4 {
            let before = budget;
            for row in 0..part.height {
                for redraw in 0..REDRAWS {
                    let residual = model.residual(row, x);
                    if residual.is_finite() || budget == 0 {
                        break;
                    }
                    budget -= 1;
                    for &unknown in part.pattern.row(row) {
                        let value = match redraw % 4 {
                            _ if residual.is_infinite() && redraw < 8 => x[unknown] / 8.0,
                            _ if redraw < 2 => x[unknown] + 0.1 * x[unknown].abs().max(0.1) * self.random.about_one(),
                            0 => self.random.between(0.0, 1.0),
                            1 => self.random.about_one() * 10_f64.powf(self.random.between(-4.0, 4.0)),
                            _ => 2.0 * self.beside(model, unknown),
                        };
                        x[unknown] = self.inside(unknown, value);
                    }
                }
            }
            if budget == before {
                return;
            }
        }
    }
}
