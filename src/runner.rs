//! What every front end runs a query with.

use crate::{Error, Model, Value};
use runtime::{Machine, Others, Propagation};

/// A prepared query and a machine to run it on, for one thread.
pub(crate) struct Runner {
    model: Model,
    machine: Machine,
    prepared: runtime::Prepared,
    pub answer: runtime::Answer,
    /// The uncertainties of each solution of the answer; none if no given has one.
    pub propagations: Vec<Propagation>,
}

#[cfg(feature = "binding")]
impl Runner {
    /// What the last call of [`Self::ask`] gave.
    pub fn answer(&self) -> &runtime::Answer {
        &self.answer
    }

    /// Why first order may mislead about that answer.
    pub fn doubt(&self) -> Option<String> {
        let doubt = self.propagations.iter().find_map(|own| own.doubt.as_ref())?;
        Some(format!("{doubt}; --samples 10000 shows the spread"))
    }

    /// Refuses a plan that only looks determined.
    pub fn check_rank(&mut self) -> Result<(), Error> {
        self.machine.check_rank(&mut self.prepared).map_err(|fault| self.model.error(&fault))
    }

    /// Has the givens read from their texts, which may have more digits than a float.
    pub fn read_as_written(&mut self, givens: &[Option<String>]) {
        self.prepared.read_as_written(givens);
    }

    /// Has answers worked out as fractions, from the givens as they were written.
    pub fn want_fractions(&mut self, givens: Vec<Option<String>>) {
        self.prepared.want_fractions(givens);
    }
}

impl Runner {
    pub fn new(model: Model, machine: Machine, prepared: runtime::Prepared) -> Self {
        Self { model, machine, prepared, answer: runtime::Answer::default(), propagations: Vec::new() }
    }

    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn prepared(&self) -> &runtime::Prepared {
        &self.prepared
    }

    /// See [`Machine::sketch`].
    pub fn sketch(
        &self,
        givens: &[Value],
        varying: (&[usize], usize),
        has_starts: bool,
    ) -> Result<(solver::fit::Formulas, bool), Error> {
        self.machine.sketch(&self.prepared, givens, varying, has_starts).map_err(|fault| self.model.error(&fault))
    }

    /// See [`Machine::differentiate`].
    pub fn differentiate(&mut self, givens: &[Value], at: (&[f64], &[usize]), out: &mut [f64]) -> Result<(), Error> {
        self.fit(givens)?;
        self.machine.differentiate(&mut self.prepared, givens, at, out).map_err(|fault| self.model.error(&fault))
    }

    /// Makes the plan one for the sizes that these givens have.
    pub fn fit(&mut self, givens: &[Value]) -> Result<(), Error> {
        self.machine.fit(&mut self.prepared, givens).map_err(|fault| self.model.error(&fault))
    }

    /// Runs a query of [`Timing::Course`] through time.
    pub fn trajectory(
        &mut self,
        givens: &[Value],
        schedule: runtime::Schedule,
        listener: &mut dyn runtime::Listener,
    ) -> Result<runtime::Ending, Error> {
        self.fit(givens)?;
        let ending = match self.prepared.is_uncertain(givens) {
            true => self.machine.uncertain_trajectory(&mut self.prepared, givens, schedule, listener),
            false => self.machine.trajectory(&self.prepared, givens, schedule, listener),
        };
        ending.map_err(|fault| self.model.error(&fault))
    }

    /// Answers the points of a batch that are beyond doubt, and marks them.
    pub fn ask_batch(&mut self, givens: &[runtime::Column], goals: &mut [&mut [f64]], done: &mut [bool]) {
        self.machine.ask_batch(&self.prepared, givens, goals, done);
    }

    pub fn ask(&mut self, givens: &[Value], others: Others, traced: bool) -> Result<&runtime::Answer, Error> {
        self.fit(givens)?;
        self.propagations.clear();
        let outcome = match self.prepared.is_uncertain(givens) {
            true => self
                .machine
                .measure(&self.prepared, givens, others, &mut self.answer)
                .map(|own| self.propagations = own),
            false => self.machine.ask(&self.prepared, givens, others, traced, &mut self.answer),
        };
        outcome.map(|()| &self.answer).map_err(|fault| self.model.error(&fault))
    }

    /// For each seed and count, the numbers of so many samples.
    pub fn sample(
        &mut self,
        givens: &[Value],
        batches: impl Iterator<Item = (u64, usize)>,
    ) -> Result<Vec<Vec<f64>>, Error> {
        self.fit(givens)?;
        self.machine.sample(&self.prepared, givens, batches).map_err(|fault| self.model.error(&fault))
    }
}
