//! What a query gives.

use crate::Value;
use runtime::{Estimate, Propagation};
use std::sync::Arc;

/// The name and the unit of each goal.
pub(crate) type Goals = Arc<[(String, Option<String>)]>;

/// The values of the goals in one solution.
#[derive(Clone, Debug, Default)]
pub struct Answer {
    pub(crate) goals: Option<Goals>,
    pub(crate) values: Vec<Value>,
    pub(crate) errors: Vec<f64>,
    pub(crate) printed: String,
    pub(crate) propagation: Option<Box<Propagation>>,
    pub(crate) samples: usize,
}

impl Answer {
    pub(crate) fn of_fit(goals: Vec<(String, Option<String>)>, values: Vec<Value>, propagation: Propagation) -> Self {
        Self { goals: Some(goals.into()), values, propagation: Some(Box::new(propagation)), ..Self::default() }
    }

    /// Each goal that has a value, in the order in which they were asked for or declared.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        let names = self.goals.iter().flat_map(|goals| goals.iter()).map(|(name, _)| name.as_str());
        names.zip(&self.values).filter(|(_, value)| **value != Value::Nil)
    }

    /// The value of the goal with this name, which is written without a unit.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.iter().find(|(own, _)| *own == name).map(|(_, value)| value)
    }

    /// The same, if it is a number.
    pub fn number(&self, name: &str) -> Option<f64> {
        self.get(name)?.as_number()
    }

    /// A bound on the error of the goal's number, if that has fewer than twelve right digits. It is rounded to those.
    pub fn error(&self, name: &str) -> Option<f64> {
        let position = self.goals.as_ref()?.iter().position(|(own, _)| own == name)?;
        self.errors.get(position).copied().filter(|&error| error > 0.0 && error.is_finite())
    }

    fn estimate(&self, name: &str) -> Option<&Estimate> {
        self.propagation.as_ref()?.estimates.iter().find(|own| own.name == name && !own.value.is_nan())
    }

    /// The standard uncertainty of a goal, or of an element such as `t[3]`, in its unit. There is none if no given has
    /// one, or if first order says nothing of the spread.
    pub fn uncertainty(&self, name: &str) -> Option<f64> {
        Some(self.estimate(name)?.uncertainty).filter(|uncertainty| uncertainty.is_finite())
    }

    /// The share of each given in the variance of a goal, to first order, the largest first.
    pub fn budget(&self, name: &str) -> Vec<(&str, f64)> {
        self.propagation.as_ref().zip(self.estimate(name)).map(|(all, own)| all.budget(own)).unwrap_or_default()
    }

    /// The correlation of two goals that both have an uncertainty, to first order.
    pub fn correlation(&self, first: &str, second: &str) -> Option<f64> {
        let [a, b] = [&self.estimate(first)?.terms, &self.estimate(second)?.terms];
        Some(a.times(a.uncertainty().recip()).dot(b) / b.uncertainty()).filter(|own| own.is_finite() && !a.is_empty())
    }

    /// Why first order may mislead, if it may. [`Prepared::sample`] then shows the spread.
    pub fn doubt(&self) -> Option<&str> {
        self.propagation.as_ref()?.doubt.as_deref()
    }

    /// The range in which a goal lies for 95% of the samples.
    pub fn interval(&self, name: &str) -> Option<[f64; 2]> {
        Some(self.estimate(name)?.spread?.interval)
    }

    /// How many of the samples had an answer.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// The unit that the goal's number is in, if it has one.
    pub fn unit(&self, name: &str) -> Option<&str> {
        self.goals.as_ref()?.iter().find(|(own, _)| own == name)?.1.as_deref()
    }

    /// What the programs of the plan printed.
    pub fn printed(&self) -> &str {
        &self.printed
    }
}
