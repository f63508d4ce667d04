//! Queries: put together, prepared once, and run for any values.

use crate::answer::Goals;
use crate::printed::Printed;
use crate::runner::Runner;
use crate::{Answer, Error, Model, Value};
use runtime::{Machine, Others, Question, Timing};
use solver::optimize::Sense;
use std::cell::RefCell;
use std::sync::{Arc, Weak};

/// Which components of a class are given, and which are asked for; see [`Model::query`].
///
/// A name may be deep (`engine.shaft.speed`), and may carry a unit (`speed[mph]`) in which its numbers
/// are then read or written. Otherwise they are in its declared unit. The unit of a given also fixes the dimension of a
/// plain number that the laws leave open.
#[derive(Clone)]
#[must_use]
pub struct Query {
    model: Model,
    class: String,
    givens: Vec<String>,
    measured: Vec<String>,
    cleared: Vec<String>,
    fixed: Vec<(String, Value)>,
    goals: Option<Vec<String>>,
    guesses: Vec<(String, f64)>,
    objective: Option<(String, Sense)>,
    timing: Timing,
}

fn owned(names: impl IntoIterator<Item = impl AsRef<str>>) -> impl Iterator<Item = String> {
    names.into_iter().map(|name| name.as_ref().to_owned())
}

impl Model {
    /// A query of the class called `name` or `package.name`, with nothing given yet.
    pub fn query(&self, class: &str) -> Query {
        let (givens, measured, cleared, fixed, goals, guesses, objective) = Default::default();
        Query {
            model: self.clone(),
            class: class.to_owned(),
            givens,
            measured,
            cleared,
            fixed,
            goals,
            guesses,
            objective,
            timing: Timing::Instant,
        }
    }
}

impl Query {
    /// Adds components whose values will be given, in this order.
    pub fn given(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.givens.extend(owned(names));
        self
    }

    /// Adds components to find. Without any call of this, all that can be computed is found.
    pub fn find(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.goals.get_or_insert_default().extend(owned(names));
        self
    }

    /// Leaves out the initial values of these components.
    pub fn without(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.cleared.extend(owned(names));
        self
    }

    /// Sets a starting value, which also chooses among roots.
    pub fn guess(mut self, name: &str, value: f64) -> Self {
        self.guesses.push((name.to_owned(), value));
        self
    }

    /// Has the free values chosen to make this component least.
    pub fn minimize(mut self, name: &str) -> Self {
        self.objective = Some((name.to_owned(), Sense::Minimize));
        self
    }

    /// Has the free values chosen to make this component greatest.
    pub fn maximize(mut self, name: &str) -> Self {
        self.objective = Some((name.to_owned(), Sense::Maximize));
        self
    }

    /// Finds the plan, or says why there is none.
    pub fn prepare(&self) -> Result<Prepared, Error> {
        let printed = Printed::default();
        let runner = self.runner_with(Machine::new(self.model.engine.clone(), Box::new(printed.clone())))?;
        let goal = |goal: &runtime::Wanted| (goal.name.clone(), goal.unit.as_ref().map(ToString::to_string));
        let shared =
            Arc::new(Shared { query: self.clone(), goals: runner.prepared().goals().iter().map(goal).collect() });
        keep(&shared, runner, printed);
        Ok(Prepared(shared))
    }

    pub(crate) fn timed(self, timing: Timing) -> Self {
        Self { timing, ..self }
    }

    fn question(&self) -> Result<Question, Error> {
        Ok(Question {
            scope: Some(self.model.scope),
            measured: self.measured.clone(),
            cleared: self.cleared.clone(),
            fixed: self.fixed.clone(),
            guesses: self.guesses.clone(),
            objective: self.objective.clone(),
            timing: self.timing,
            ..Question::new(self.model.class(&self.class)?, self.givens.clone(), self.goals.clone())
        })
    }

    pub(crate) fn model(&self) -> &Model {
        &self.model
    }

    /// Has the units of these names fix open dimensions, whether they are given or not.
    pub(crate) fn measuring(self, measured: Vec<String>) -> Self {
        Self { measured, ..self }
    }

    pub(crate) fn given_names(&self) -> &[String] {
        &self.givens
    }

    pub(crate) fn class(&self) -> &str {
        &self.class
    }

    /// One of the same class, with nothing given.
    pub(crate) fn anew(&self) -> Self {
        self.model.query(&self.class)
    }

    /// Takes its goals away. A fit has an objective of its own.
    pub(crate) fn for_fit(mut self) -> Result<(Self, Vec<String>), Error> {
        let goals = self.goals.take().unwrap_or_default();
        match self.objective {
            Some(_) => {
                Err(Error::plain(crate::Status::Error, "a fit cannot have an objective besides its sum of squares"))
            }
            None => Ok((self, goals)),
        }
    }

    /// With only its first givens, and no goals.
    pub(crate) fn for_goals(mut self, givens: usize) -> Self {
        self.givens.truncate(givens);
        let timing = if self.timing == Timing::Course { Timing::Instant } else { self.timing };
        Self { goals: None, timing, ..self }
    }

    pub(crate) fn runner_with(&self, mut machine: Machine) -> Result<Runner, Error> {
        let prepared = machine.prepare(&self.question()?).map_err(|fault| self.model.error(&fault))?;
        Ok(Runner::new(self.model.clone(), machine, prepared))
    }
}

#[cfg(feature = "binding")]
impl Query {
    /// Makes a value part of the plan.
    pub(crate) fn fixing(mut self, name: String, value: Value) -> Self {
        self.fixed.push((name, value));
        self
    }

    /// Says why there is no plan for typical values, if there is none.
    pub(crate) fn decide(&self, mut machine: Machine) -> Result<(), Error> {
        machine.decide(&self.question()?).map_err(|fault| self.model.error(&fault))
    }
}

type Kept = (Weak<Shared>, Box<Runner>, Printed);

struct Shared {
    query: Query,
    goals: Goals,
}

thread_local! {
    /// This thread's machine for each prepared query that it has run.
    static RUNNERS: RefCell<Vec<Kept>> = RefCell::default();
}

fn keep(shared: &Arc<Shared>, runner: impl Into<Box<Runner>>, printed: Printed) {
    // While a thread is ending there is nowhere to keep it, and nothing is lost but time.
    let _ = RUNNERS.try_with(|runners| {
        let mut runners = runners.borrow_mut();
        runners.retain(|(owner, ..)| owner.strong_count() > 0);
        runners.push((Arc::downgrade(shared), runner.into(), printed));
    });
}

/// A query with its plan. Threads can share one, and clones are cheap.
#[derive(Clone)]
pub struct Prepared(Arc<Shared>);

impl Prepared {
    /// The answer for a value of each given. Of several solutions it is the preferred one.
    pub fn run(&self, givens: &[Value]) -> Result<Answer, Error> {
        let mut answer = Answer::default();
        self.run_into(givens, &mut answer).map(|()| answer)
    }

    /// The same into an earlier answer. A plan of formulas then runs with no allocation.
    /// After a failure `answer` holds no values.
    pub fn run_into(&self, givens: &[Value], answer: &mut Answer) -> Result<(), Error> {
        answer.values.clear();
        (answer.propagation, answer.samples) = (None, 0);
        self.with_runner(|runner, printed| {
            let found = runner.ask(givens, Others::Ignore, false)?;
            answer.values.extend_from_slice(&found.values);
            answer.errors.clone_from(&found.errors);
            answer.printed = printed.take();
            answer.propagation = runner.propagations.pop().map(Box::new);
            if !answer.goals.as_ref().is_some_and(|goals| Arc::ptr_eq(goals, &self.0.goals)) {
                answer.goals = Some(self.0.goals.clone());
            }
            Ok(())
        })
    }

    /// Each solution that can be found, the preferred one first, and whether there can be no others.
    pub fn run_all(&self, givens: &[Value]) -> Result<(Vec<Answer>, bool), Error> {
        self.with_runner(|runner, printed| {
            runner.ask(givens, Others::All, false)?;
            let (found, mut propagations) = (&runner.answer, runner.propagations.drain(..));
            let answer = |values: &Vec<Value>| Answer {
                propagation: propagations.next().map(Box::new),
                samples: 0,
                errors: if std::ptr::eq(values, &found.values) { found.errors.clone() } else { Vec::new() },
                goals: Some(self.0.goals.clone()),
                values: values.clone(),
                printed: printed.take(),
            };
            Ok(([&found.values].into_iter().chain(&found.others).map(answer).collect(), !found.incomplete))
        })
    }

    /// [`Self::run`], with the uncertainties that `count` normal samples of the givens show, and with
    /// [intervals](Answer::interval). They are drawn on all cores, and the same `seed` gives the same.
    pub fn sample(&self, givens: &[Value], count: usize, seed: u64) -> Result<Answer, Error> {
        let mut answer = self.run(givens)?;
        let none = || Error::plain(crate::Status::Error, "samples need a given with an uncertainty");
        let propagation = answer.propagation.as_mut().ok_or_else(none)?;
        (answer.samples, _) = crate::uncertainty::sample(&self.0.query, givens, (count, seed), propagation)?;
        Ok(answer)
    }

    pub(crate) fn goals(&self) -> &Goals {
        &self.0.goals
    }

    /// One that no other run has used. What its programs print is dropped.
    pub(crate) fn new_runner(&self) -> Result<Runner, Error> {
        let query = &self.0.query;
        if query.model.engine.cancellation().is_requested() {
            return Err(query.model.error(&runtime::Fault::interrupted()));
        }
        query.runner_with(Machine::new(query.model.engine.clone(), Box::new(Printed::default())))
    }

    /// The runner is out of the thread's list while it runs, so a `c_fun` may run queries too.
    pub(crate) fn with_runner<T>(
        &self,
        work: impl FnOnce(&mut Runner, &Printed) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let kept = RUNNERS.try_with(|runners| {
            let mut runners = runners.borrow_mut();
            let position = runners.iter().rposition(|(owner, ..)| owner.as_ptr() == Arc::as_ptr(&self.0))?;
            Some(runners.swap_remove(position))
        });
        let (mut runner, printed) = match kept {
            Ok(Some((_, runner, printed))) => (runner, printed),
            _ => {
                let (query, printed) = (&self.0.query, Printed::default());
                let machine = Machine::new(query.model.engine.clone(), Box::new(printed.clone()));
                (Box::new(query.runner_with(machine)?), printed)
            }
        };
        drop(printed.take());
        let outcome = work(&mut runner, &printed);
        keep(&self.0, runner, printed);
        outcome
    }
}
