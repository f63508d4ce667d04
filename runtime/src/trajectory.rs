//! What is asked of a run through time, and what it tells.

use crate::fault::Result;
use crate::value::Datum;
use plans::Wanted;

/// How a question takes the rates of its class.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Timing {
    /// They are components like any other.
    #[default]
    Instant,
    /// They are all 0.
    Steady,
    /// The givens are a start, for [`Machine::trajectory`](crate::Machine::trajectory).
    Course,
    /// Only the laws of such a run are wanted, so it needs no start.
    Rates,
}

/// How closely a trajectory is followed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Accuracy {
    /// To at least this many digits, if that can be done. Each value is rounded to those on which two runs agree.
    Digits(u32),
    /// By one run with this tolerance for each step. Its values are neither checked nor rounded.
    Tolerance(f64),
}

impl Default for Accuracy {
    fn default() -> Self {
        Self::Digits(6)
    }
}

/// The times of a run, which are in seconds if its class has units.
pub struct Schedule<'t> {
    /// Those of its rows, in order, up to the `end`. One before the start is passed over.
    pub times: &'t mut dyn Iterator<Item = f64>,
    pub end: f64,
    pub accuracy: Accuracy,
    /// Of one run. Without it, only the limit of the engine counts.
    pub most_steps: Option<u64>,
}

/// The columns at one time.
#[derive(Clone, Debug, Default)]
pub struct Sample {
    pub time: f64,
    /// A bound on the error of that, where a `terminate` has chosen it, and else 0.
    pub time_error: f64,
    /// In the units of the columns; `nil` where there is no value, or no right digit.
    pub values: Vec<Datum>,
    /// For each, an estimate of its error if it has fewer than twelve right digits, and else 0.
    pub errors: Vec<f64>,
    /// If givens have uncertainties: that of each value, or NaN where there is none, and then that of the time.
    pub uncertainties: Vec<f64>,
}

/// Is told of a run as it goes.
pub trait Listener {
    /// The single values that the goals consist of, before the first row.
    fn columns(&mut self, _columns: &[Wanted]) -> Result<()> {
        Ok(())
    }

    fn row(&mut self, sample: &Sample) -> Result<()>;

    /// Now and then in a long run: the time that it has come to.
    fn progress(&mut self, _time: f64) {}
}

/// How a run has ended.
#[derive(Clone, Debug, Default)]
pub struct Ending {
    /// Whether a `terminate` has ended it. Its last row is then at that time.
    pub is_terminated: bool,
    /// Those of the finest run.
    pub steps: u64,
    pub notes: Vec<String>,
}
