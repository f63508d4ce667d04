//! Where searches begin.

use std::f64::consts::PI;
use std::sync::Arc;

use super::batch::Window;
use super::model::Evaluator;
use super::part::Part;
use super::sequence::Sequence;
use crate::Bounds;
use crate::random::Random;

/// How often the unknowns of an undefined row are drawn again.
const REDRAWS: usize = 40;
/// How often a whole start is drawn again that is on the wrong side of a constraint between unknowns.
const REJECTIONS: usize = 3;

/// Where a start takes the values of the unknowns from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Draw {
    /// About 1.
    Unit,
    /// The sizes of the numbers that stand beside each in its equations.
    Data,
    Zero,
    /// Anywhere in a finite range, and otherwise from the data.
    Uniform,
    /// Those numbers nearly as they are, as a year, a temperature or a coordinate would be.
    Offset,
    Opposite,
    /// Of either sign, and of one size for all.
    Common,
    /// Of any order of magnitude, each for itself.
    Wide,
    Signed,
}

/// The order of the draws, which repeats. Its length is odd, so that each comes both with and without formulas.
const CYCLE: [Draw; 9] = {
    use Draw::*;
    [Unit, Data, Zero, Uniform, Opposite, Offset, Common, Wide, Signed]
};

/// A fixed sequence of ever more varied points. It does not depend on the guesses, except beside a procedure.
pub(super) struct Starts {
    /// Where solutions can be.
    pub ranges: Vec<Bounds>,
    pub drawn: usize,
    random: Random,
}

impl Starts {
    pub fn new(ranges: Vec<Bounds>) -> Self {
        Self { ranges, drawn: 0, random: Random::default() }
    }

    /// The guesses, with about 1 where there is none.
    pub fn guessed(&mut self, model: &mut Evaluator) -> Vec<f64> {
        let value = |unknown: usize| match model.guess(unknown) {
            Some(guess) if self.ranges[unknown].contains(guess) => guess,
            guess => {
                let value = guess.unwrap_or_else(|| self.unit(model, unknown));
                self.inside(unknown, value)
            }
        };
        (0..model.part.width()).map(value).collect()
    }

    pub fn next(&mut self, model: &mut Evaluator) -> (Vec<f64>, Draw) {
        let draw = CYCLE[self.drawn % CYCLE.len()];
        let x = self.within_constraints(model, |starts, model| starts.draw(model, draw));
        self.drawn += 1;
        (x, draw)
    }

    /// The guesses of the `held` unknowns, and for the others fractions that keep the constraints if they easily can.
    pub fn fractions(&mut self, model: &mut Evaluator, held: &[bool]) -> Vec<f64> {
        self.drawn += 1;
        self.within_constraints(model, |starts, model| {
            let value = |unknown: usize| {
                let guess = model.guess(unknown).filter(|_| held.get(unknown) == Some(&true));
                let value = guess.unwrap_or_else(|| starts.random.between(0.1, 1.0).powi(2));
                starts.inside(unknown, value)
            };
            (0..model.part.width()).map(value).collect()
        })
    }

    fn within_constraints(
        &mut self,
        model: &mut Evaluator,
        draw: impl Fn(&mut Self, &Evaluator) -> Vec<f64>,
    ) -> Vec<f64> {
        let part = model.part;
        let between = (0..part.system.constraints.len()).filter(|at| part.pattern.row(part.height + at).len() > 1);
        let mut x = draw(self, model);
        for _ in 0..REJECTIONS {
            if between.clone().any(|constraint| model.breaks(constraint, &x)) {
                x = draw(self, model);
            }
        }
        x
    }

    /// The formulas that are to complete the last start, which is every other one.
    pub fn sequence(&self, part: &Part) -> Option<Arc<Sequence>> {
        self.drawn.is_multiple_of(2).then(|| part.sequence(vec![false; part.width()]))
    }

    fn draw(&mut self, model: &Evaluator, draw: Draw) -> Vec<f64> {
        let (part, decades) = (model.part, 2.0 + (self.drawn as f64 / 8.0).min(8.0));
        let common = 10_f64.powf(self.random.between(-decades, decades) / 2.0);
        let value = |unknown: usize| {
            let (role, range) = (part.roles[unknown], self.ranges[unknown]);
            let is_angle = role.is_angle() || (role.in_angle && self.random.between(0.0, 3.0) < 2.0);
            let sign = if self.random.between(0.0, 4.0) < 1.0 { -1.0 } else { 1.0 };
            let value = match (draw, model.guess(unknown).filter(|_| !part.outputs.is_empty())) {
                // A procedure is not run far from its guesses.
                (_, Some(guess)) => guess + guess.abs().max(0.1) * self.random.between(-0.1, 0.1) * self.drawn as f64,
                (Draw::Zero, _) if self.drawn < CYCLE.len() => 0.0,
                _ if is_angle && self.drawn > 0 => self.random.between(-PI, PI),
                (Draw::Unit, _) if self.drawn == 0 => self.unit(model, unknown),
                (Draw::Unit, _) => self.random.between(-1.0, 3.0),
                (Draw::Zero, _) => common.min(common.recip()) * self.random.between(0.0, 1.0),
                (Draw::Uniform, _) if range.is_finite() => self.random.between(range.low, range.high),
                (Draw::Data | Draw::Uniform, _) => self.datum(model, unknown) * self.random.between(0.1, 1.5),
                (Draw::Offset, _) => {
                    let offset = self.random.about_one() * 10_f64.powf(self.random.between(-4.0, -0.5));
                    self.datum(model, unknown) * (1.0 + offset)
                }
                (Draw::Opposite, _) => -self.random.between(0.5, 3.0),
                (Draw::Common, _) => common * self.random.between(-2.0, 2.0),
                (Draw::Wide, _) => sign * 10_f64.powf(self.random.between(-decades, decades)),
                (Draw::Signed, _) => sign * self.datum(model, unknown) * self.random.between(0.1, 1.5),
            };
            self.inside(unknown, value)
        };
        (0..part.width()).map(value).collect()
    }

    /// Unknowns that start equal would often stay so.
    fn unit(&mut self, model: &Evaluator, unknown: usize) -> f64 {
        self.random.between(0.8, 1.2) * if model.part.roles[unknown].is_angle() { 0.2 } else { 1.0 }
    }

    /// A point whose unknowns are about as large as those of `centre`.
    pub fn around(&mut self, model: &mut Evaluator, centre: &[f64]) -> Vec<f64> {
        let (flips, spread) = (self.random.between(-0.5, 0.7), self.random.between(0.2, 2.0));
        let value = |(unknown, &value): (usize, &f64)| {
            let sign = if self.random.between(0.0, 1.0) < flips { -1.0 } else { 1.0 };
            let size = if value == 0.0 { self.datum(model, unknown) } else { value };
            let drawn = match model.part.roles[unknown].in_angle && value.abs() <= PI {
                true => self.random.between(-PI, PI),
                false => sign * size * self.random.between(-spread, spread).exp(),
            };
            self.inside(unknown, drawn)
        };
        centre.iter().enumerate().map(value).collect()
    }

    /// The size of some known value or literal that stands beside the unknown.
    fn datum(&mut self, model: &Evaluator, unknown: usize) -> f64 {
        let rows = model.part.holders.row(unknown).iter().take(8);
        let sizes = rows.flat_map(|&row| model.data(row).take(16));
        sizes.map(|size| (self.random.bits(), size)).min_by_key(|&(lot, _)| lot).map_or(1.0, |(_, size)| size)
    }

    fn inside(&mut self, unknown: usize, value: f64) -> f64 {
        let Bounds { low, high } = self.ranges[unknown];
        let depth = |bound: f64| if value == 0.0 { 1e-3 } else { value.abs() }.max(0.1 * bound.abs());
        let (near, sign) = if value <= low { (low, 1.0) } else { (high, -1.0) };
        match high - low {
            _ if (low < value && value < high) || low > high => value,
            width if width < 1e3 * depth(near) => low + width * self.random.between(0.05, 0.95),
            _ => near + sign * depth(near),
        }
    }

    /// Moves the unknowns of rows that are undefined or overflow.
    pub fn make_defined(&mut self, model: &mut Evaluator, x: &mut [f64]) {
        let part = model.part;
        let (mut budget, window) = (4 * REDRAWS + 8 * part.height, &mut Window::new(part));
        if !part.batches.is_empty() && (0..part.height).all(|row| model.residual_in(window, row, x).is_finite()) {
            return;
        }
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
                        let value = match self.random.between(0.0, 4.0) {
                            _ if residual.is_infinite() && redraw < 8 => x[unknown] / 8.0,
                            _ if redraw < 2 => x[unknown] + 0.1 * x[unknown].abs().max(0.1) * self.random.about_one(),
                            fraction @ ..1.0 => fraction,
                            ..2.0 => self.random.about_one() * 10_f64.powf(self.random.between(-4.0, 4.0)),
                            _ => self.datum(model, unknown) * self.random.between(0.2, 3.0),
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
