//! The flags for uncertain givens, and how their results are written.

use super::arguments::count;
use crate::runner::Runner;
use crate::{Error, Query, Value, terminal};
use runtime::{Propagation, show_measured};

/// The givens that a budget lists for one goal.
const MOST_SHARES: usize = 20;

#[derive(clap::Args)]
#[command(next_help_heading = "Givens with an uncertainty, such as a=50+/-0.1")]
pub(super) struct Spreading {
    /// Also print the share of each given in the variance of each result
    #[arg(long)]
    pub budget: bool,
    /// Draw so many normal samples of the givens, in place of first order
    #[arg(long, value_name = "N", value_parser = count, conflicts_with = "all")]
    samples: Option<usize>,
    /// The seed of the samples
    #[arg(long, value_name = "N", requires = "samples")]
    seed: Option<u64>,
}

impl Spreading {
    /// Draws any samples for the answer that `runner` has. Returns what there is to note of its uncertainties.
    pub fn apply(&self, query: &Query, runner: &mut Runner, givens: &[Value]) -> Result<Vec<String>, Error> {
        match (self.samples, runner.propagations.first_mut()) {
            (Some(count), Some(first)) => {
                Ok(crate::uncertainty::sample(query, givens, (count, self.seed.unwrap_or(0)), first)?.1)
            }
            (_, None) if self.budget || self.samples.is_some() => Err(Error::usage(
                format!("{} needs a given with an uncertainty", if self.budget { "--budget" } else { "--samples" }),
                "write one as a=50±0.1 or a=50+/-0.1".to_owned(),
            )),
            _ => Ok(runner.doubt().into_iter().collect()),
        }
    }
}

pub(super) fn write_budget(runner: &Runner, propagation: &Propagation) -> Result<(), Error> {
    for estimate in &propagation.estimates {
        let (shares, whole) = (propagation.budget(estimate), estimate.terms.uncertainty());
        let unit = runner.prepared().goals()[estimate.goal].unit.as_ref().map(|unit| format!(" {unit}"));
        let (listed, unit) = (&shares[..shares.len().min(MOST_SHARES)], unit.unwrap_or_default());
        let Some(width) = listed.iter().map(|(name, _)| name.chars().count()).max() else { continue };
        terminal::say(&format!(
            "\n{} = {}{unit}, by its givens:",
            estimate.name,
            show_measured(estimate.value, whole)
        ))?;
        for (name, share) in listed {
            let own = whole * share.sqrt();
            let own = runtime::show_to_uncertainty(own, own);
            terminal::say(&format!("  {name:width$}  {:5.1}%  ± {own}{unit}", 100.0 * share))?;
        }
        if shares.len() > MOST_SHARES {
            terminal::say(&format!("  and {} more", shares.len() - MOST_SHARES))?;
        }
    }
    Ok(())
}
