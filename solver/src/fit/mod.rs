//! Nonlinear regression: the parameters with which a model is nearest to some data, by least squares.
//!
//! | step | module |
//! | --- | --- |
//! | reduce any number of rows to a triangle, and go downhill, with variable projection | `descent` |
//! | draw starts from the scales of the data | `starts` |
//! | look for the lowest minimum, first on a sample of the rows | `search` |
//! | choose among minima that are about as low | `choice` |
//! | say whether the point is a minimum, and whether the data fix it | `verdict` |
//! | evaluate formulas and roots with their derivatives, over batches of rows | `formulas`, `root` |

mod choice;
mod descent;
mod formulas;
mod root;
mod search;
mod starts;
mod verdict;

pub use formulas::{Formulas, Sketch, closed};
pub use search::fit;

use crate::Bounds;

/// Takes the number of a measured series, and for one of its observations some derivatives and then a value.
pub type Lines<'l> = dyn FnMut(usize, &[f64]) + 'l;

/// A model with its data. A row has an observation of each measured series, or of some.
pub trait Regression {
    fn rows(&self) -> usize;

    /// Where a row lies along the main variable of the data.
    fn abscissa(&self, row: usize) -> f64;

    /// Gives each weighted residual of some rows, after its derivatives `by` some parameters. False if one has no value.
    fn residuals(&mut self, parameters: &[f64], by: &[usize], rows: &[usize], lines: &mut Lines) -> bool;

    /// Gives each constraint that is broken: its derivatives by all parameters and its excess, as parts of its terms.
    fn breaches(&mut self, _parameters: &[f64], _rows: &[usize], _lines: &mut Lines) {}

    /// Whether the residuals are affine in these parameters, whatever the others are.
    fn is_linear_in(&self, parameters: &[usize]) -> bool;

    /// Whether it is known to have no kink.
    fn is_smooth(&self) -> bool;

    /// The relative errors of its values, and of its derivatives.
    fn precision(&self) -> [f64; 2];

    /// Lets it be quicker and less precise, while starts are compared.
    fn set_rough(&mut self, _is_rough: bool) {}

    /// About how many operations it has done.
    fn work(&self) -> u64;

    fn is_interrupted(&self) -> bool;
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub guess: Option<f64>,
    /// What to try first without one.
    pub typical: f64,
    pub bounds: Bounds,
}

/// The sizes that the data suggest.
#[derive(Clone, Debug, Default)]
pub struct Magnitudes {
    /// The least and the greatest value of each column, the main variable first.
    pub ranges: Vec<[f64; 2]>,
    /// The distance between neighbouring values of the main variable.
    pub step: f64,
    /// Those of the laws and of the givens.
    pub constants: Vec<f64>,
    /// The root mean square of the weighted observations.
    pub size: f64,
    /// The same of their distances from their mean.
    pub spread: f64,
}

/// The result of [`fit`].
#[derive(Clone, Debug)]
pub enum Fitted {
    Least(Minimum),
    /// These parameters were moved, and the fit stayed as good.
    Undetermined(Vec<usize>),
    /// The best point that was reached, which is no minimum, and the parameters that were still on their way.
    NotConverged(Vec<f64>, Vec<usize>),
    /// At no point did all rows have values and derivatives. This one came nearest.
    Undefined(Vec<f64>),
}

#[derive(Clone, Debug, Default)]
pub struct Minimum {
    pub point: Vec<f64>,
    /// The sum of the squares of the residuals.
    pub rss: f64,
    /// A row for each parameter. Their products are the covariances, for residuals whose variance is 1.
    pub factors: Vec<Vec<f64>>,
    /// The parameters that a bound holds.
    pub bounded: Vec<usize>,
    /// Whether another constraint holds the point.
    pub is_constrained: bool,
    /// Whether the sum has a kink there, so that the factors are those of one side.
    pub is_kinked: bool,
    /// Whether neighbouring residuals are more alike than chance would have them.
    pub has_pattern: bool,
    pub rival: Option<Rival>,
}

/// Another minimum that the data do not rule out.
#[derive(Clone, Debug)]
pub struct Rival {
    pub point: Vec<f64>,
    pub rss: f64,
    /// Whether the two sums are the same. If not, this is the lower only where guesses chose the other.
    pub is_as_good: bool,
}

/// How the `free` parameters of a minimum at `point` move with each of some `held` ones, to first order.
pub fn response(model: &mut dyn Regression, point: &[f64], free: &[usize], held: &[usize]) -> Option<Vec<Vec<f64>>> {
    let (by, rows) = ([free, held].concat(), (0..model.rows()).collect::<Vec<_>>());
    let mut triangle = crate::linear::Triangle::new(by.len() + 1);
    model.residuals(point, &by, &rows, &mut |_, line| triangle.push(line)).then_some(())?;
    let (triangle, columns) = (triangle.finish()?, (0..free.len()).collect::<Vec<_>>());
    Some((free.len()..by.len()).map(|right| triangle.cancel(&columns, right, 0.0).0).collect())
}
