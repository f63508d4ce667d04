//! Queries: one, a batch, or only the plan.

use super::Session;
use crate::givens::{self, Given};
use crate::printed::Printed;
use crate::runner::Runner;
use crate::{Answers, Column, Error, Query, Value, emit, json, uncertainty};
use classes::Type;
use runtime::{Machine, Others, Wanted};
use serde_json::{Map, Value as Json, json};

/// A longer list is left to the caller to abridge.
const LONGEST_WRITTEN_LIST: usize = 20;

/// A given or a guess.
pub enum Entry {
    /// In the unit of its name, or else of its component.
    Value(Value),
    /// As it would be typed after `name=`.
    Words(String),
}

/// What the words and the flags of a command say.
#[expect(missing_docs, reason = "they are named like the flags")]
pub struct Asking {
    pub class: String,
    pub givens: Vec<(String, Entry)>,
    pub find: Option<Vec<String>>,
    pub guesses: Vec<(String, Entry)>,
    pub minimize: Option<String>,
    pub maximize: Option<String>,
    pub steady: bool,
}

/// What only a single query can be asked for.
#[expect(missing_docs, reason = "they are named like the flags")]
pub struct Wishes {
    pub all: bool,
    pub exact: bool,
    pub samples: Option<usize>,
    pub seed: u64,
}

fn values(givens: &[Given]) -> Vec<Value> {
    givens.iter().map(|given| given.value.clone()).collect()
}

fn is_long(value: &Value) -> bool {
    matches!(value, Value::List(items) if items.len() > LONGEST_WRITTEN_LIST || items.iter().any(is_long))
}

impl Session {
    fn read(&self, class: &str, entries: &[(String, Entry)]) -> Result<Vec<Given>, Error> {
        let layout = self.model.names(class)?;
        let read = |(name, entry): &(String, Entry)| match entry {
            Entry::Words(words) => givens::read(&self.model, &layout, name, words),
            Entry::Value(value) => {
                let exact = value.nominal().as_number().map(|number| format!("{number:e}"));
                Ok(Given { name: name.clone(), value: value.clone(), exact, doubt: None })
            }
        };
        entries.iter().map(read).collect()
    }

    /// With the guesses and the objective, but neither givens nor goals.
    fn steered(&self, asking: &Asking) -> Result<Query, Error> {
        let mut query = self.model.query(&asking.class);
        if asking.steady {
            query = query.steady();
        }
        for guess in self.read(&asking.class, &asking.guesses)? {
            query = query.guess(&guess.name, guess.as_guess()?);
        }
        query = asking.minimize.iter().fold(query, |query, name| query.minimize(name));
        Ok(asking.maximize.iter().fold(query, |query, name| query.maximize(name)))
    }

    /// Without goals. A given that is `nil` leaves out an initial value, and is not returned.
    pub(super) fn giving(&self, asking: &Asking) -> Result<(Query, Vec<Given>), Error> {
        let (cleared, givens): (Vec<_>, Vec<_>) =
            self.read(&asking.class, &asking.givens)?.into_iter().partition(|given| given.value == Value::Nil);
        let query = self.steered(asking)?.without(cleared.iter().map(|given| &given.name));
        Ok((query.given(givens.iter().map(|given| &given.name)), givens))
    }

    pub(super) fn query(&self, asking: &Asking) -> Result<(Query, Vec<Given>), Error> {
        let (query, givens) = self.giving(asking)?;
        Ok((asking.find.iter().fold(query, Query::find), givens))
    }

    pub(super) fn runner(&self, query: &Query, printed: &Printed) -> Result<Runner, Error> {
        query.runner_with(Machine::new(self.model.engine.clone(), Box::new(printed.clone())))
    }

    /// One query. Its samples may have been [`drawn`](Self::draw) elsewhere.
    pub fn compute(&self, asking: &Asking, wishes: &Wishes, drawn: Option<Vec<f64>>) -> Result<String, Error> {
        let ((query, givens), printed) = (self.query(asking)?, Printed::default());
        let mut runner = self.runner(&query, &printed)?;
        let (doubts, values) = (givens::doubts(runner.prepared().layout(), &givens), values(&givens));
        let texts: Vec<_> = givens.into_iter().map(|given| given.exact).collect();
        runner.read_as_written(&texts);
        if wishes.exact {
            runner.want_fractions(texts);
        }
        let others = if wishes.all { Others::All } else { Others::One };
        runner.ask(&values, others, false).map_err(|error| error.with_notes(&doubts))?;
        let mut notes = runner.notes(wishes.all);
        match (wishes.samples, runner.propagations.first_mut()) {
            (None, _) => notes.extend(runner.doubt()),
            (Some(_), None) => {
                let help = "write one as '50±0.1' or '50+/-0.1'".to_owned();
                return Err(Error::usage("samples need a given with an uncertainty", help));
            }
            (Some(count), Some(first)) => {
                let draw = || uncertainty::draw(&query, &values, (count, wishes.seed), (0, 1));
                let rows = || drawn.map_or_else(draw, |drawn| Ok(vec![drawn]));
                notes.extend(uncertainty::spread(&self.model, count, first, rows)?.1);
            }
        }
        let written = |(position, values): (usize, &Vec<Value>)| {
            let goals = runner.prepared().goals().iter().zip(values).enumerate();
            let short = goals.filter(|(_, (_, value))| !is_long(value));
            let texts = short.filter_map(|(at, (goal, value))| {
                Some((goal.name.clone(), json!(runner.written(position, at, value)?)))
            });
            Json::from(texts.collect::<Map<_, _>>())
        };
        let (answer, mut outcome) = (runner.answer(), json::solved(&runner, wishes.all, notes));
        let solutions = [&answer.values].into_iter().chain(answer.others.iter().filter(|_| wishes.all));
        outcome["written"] = solutions.enumerate().map(written).collect();
        outcome["doubts"] = json!(doubts);
        outcome["printed"] = json!(printed.take());
        Ok(outcome.to_string())
    }

    /// The numbers of one `part`, from 0 and of so many, of the samples of a query.
    pub fn draw(&self, asking: &Asking, samples: (usize, u64), part: (usize, usize)) -> Result<Vec<f64>, Error> {
        let (query, givens) = self.query(asking)?;
        Ok(uncertainty::draw(&query, &values(&givens), samples, part)?.concat())
    }

    /// The `units` of the goals of a query, its `doubts`, and whether a batch `is_enough` for all that it gives.
    pub fn goals(&self, asking: &Asking) -> Result<String, Error> {
        let (query, givens) = self.query(asking)?;
        let runner = self.runner(&query, &Printed::default())?;
        let (prepared, layout) = (runner.prepared(), runner.prepared().layout());
        let is_number = |goal: &Wanted| {
            let slot = layout.slot_of(goal.node);
            slot.is_some_and(|slot| matches!(layout.model.slot_type(slot), Type::Num | Type::Integer | Type::Bool))
        };
        let may_vary = asking.find.is_none() && self.model.layout(&asking.class)?.model.is_indexed();
        let is_enough = prepared.goals().iter().all(is_number) && !may_vary && !prepared.is_uncertain(&values(&givens));
        let unit = |goal: &Wanted| (goal.name.clone(), json!(goal.unit.as_ref().map(ToString::to_string)));
        let units: Map<_, _> = prepared.goals().iter().map(unit).collect();
        Ok(json!({ "units": units, "is_enough": is_enough, "doubts": givens::doubts(layout, &givens) }).to_string())
    }

    /// The query with `numbers` in place of the givens of these names.
    pub fn batch(&self, asking: &Asking, numbers: &[(&str, &[f64])]) -> Result<Answers, Error> {
        let (query, givens) = self.query(asking)?;
        let column = |given: Given| match numbers.iter().find(|(name, _)| *name == given.name) {
            Some((_, numbers)) => Column::Numbers(numbers),
            None => Column::Fixed(given.value),
        };
        query.prepare()?.run_batch(&givens.into_iter().map(column).collect::<Vec<_>>())
    }

    /// The plan for these `names`, or its export to a `target`. The values of the givens are part of the plan.
    pub fn plan(&self, asking: &Asking, names: &[String], target: Option<&str>) -> Result<String, Error> {
        let fixed = self.read(&asking.class, &asking.givens)?.into_iter();
        let query = fixed.fold(self.steered(asking)?.given(names), |query, own| query.fixing(own.name, own.value));
        let query = match &asking.find {
            Some(goals) => query.find(goals),
            None if asking.steady => query,
            None => query.with_rates(&asking.class)?,
        };
        let mut runner = self.runner(&query, &Printed::default())?;
        runner.fit(&vec![Value::Nil; names.len()])?;
        runner.check_rank()?;
        let (prepared, program) = (runner.prepared(), runner.prepared().program());
        if let Some(target) = target {
            let unknown = |error: serde_json::Error| Error::usage(error.to_string().replace("variant", "target"), None);
            return emit::emit(&self.model, prepared, serde_json::from_value(json!(target)).map_err(unknown)?);
        }
        let typeset = |step: export::PlannedStep| json!([step.outputs, step.formulas, step.laws]);
        let planned = if prepared.motion().is_some() { Vec::new() } else { export::planned_steps(program) };
        let typeset: Vec<_> = planned.into_iter().map(typeset).collect();
        let steps = json::steps(prepared, &program.steps());
        Ok(json!({ "program": emit::readable(prepared), "steps": steps, "typeset": typeset }).to_string())
    }
}
