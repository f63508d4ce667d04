//! The flags that queries share.

use crate::givens::{self, Given};
use crate::{Error, Model, Query, Value};

#[derive(clap::Args)]
pub(super) struct Steering {
    /// A starting value, which also chooses among roots
    #[arg(long, value_name = "NAME=VALUE")]
    pub guess: Vec<String>,
    /// Choose the free values to make this component least
    #[arg(long, value_name = "NAME", conflicts_with = "maximize")]
    pub minimize: Option<String>,
    /// Choose the free values to make this component greatest
    #[arg(long, value_name = "NAME")]
    pub maximize: Option<String>,
    /// Take every rate that is not given to be 0
    #[arg(long)]
    pub steady: bool,
}

impl Steering {
    /// A query with these flags and the givens in `words`, which are returned too; it has no goals yet.
    pub fn query(&self, model: &Model, class: &str, words: &[String]) -> Result<(Query, Vec<Given>), Error> {
        let (cleared, givens): (Vec<_>, Vec<_>) =
            givens::read_all(model, class, words)?.into_iter().partition(|given| given.value == Value::Nil);
        let mut query = if self.steady { model.query(class).steady() } else { model.query(class) };
        query = query.given(givens.iter().map(|given| &given.name)).without(cleared.iter().map(|given| &given.name));
        query = with_guesses(query, model, class, &self.guess)?;
        query = self.minimize.iter().fold(query, |query, name| query.minimize(name));
        Ok((self.maximize.iter().fold(query, |query, name| query.maximize(name)), givens))
    }
}

pub(super) fn with_guesses(mut query: Query, model: &Model, class: &str, words: &[String]) -> Result<Query, Error> {
    for guess in givens::read_all(model, class, words)? {
        query = query.guess(&guess.name, guess.as_guess()?);
    }
    Ok(query)
}
