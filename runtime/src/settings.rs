//! What the caller supplies: limits, the tolerance, foreign functions and a place to write.

use crate::Datum;
use crate::picture::{Cue, Moment, Scene};
use classes::Diagnostic;
use std::sync::Arc;

/// Limits and the tolerance.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Two sides agree within this part of the size of their terms; `--tolerance`.
    pub tolerance: f64,
    /// Calls in progress; `--max-depth`.
    pub depth: usize,
    /// Elements of an array, or bytes of a text; `--max-length`.
    pub length: usize,
    /// Work in one search for a plan or among roots; `--max-search`.
    pub search: u64,
    /// Loop rounds and calls in one run; `--max-steps`.
    pub steps: Option<u64>,
}

impl Default for Settings {
    fn default() -> Self {
        Self { tolerance: 1e-6, depth: 1_000_000, length: 50_000_000, search: 500_000_000, steps: None }
    }
}

const NO_FILES: &str = "programs have no files here";

/// Where a running program's words go. The runtime does no other output.
pub trait Host {
    /// One line of `print`, without its end.
    fn print(&mut self, line: &str) -> std::io::Result<()>;

    fn warn(&mut self, warning: &Diagnostic);

    /// A handler takes a message, in a machine that [traces](crate::Machine::trace_messages) them.
    fn deliver(&mut self, _: &crate::Delivery) {}

    /// The simulated clock is about to show this time, in seconds if times have units.
    fn pace(&mut self, _time: f64) {}

    /// What is to happen at this moment, in a machine that [follows cues](crate::Machine::follow_cues). It may block.
    fn cue(&mut self, _: Moment) -> Cue {
        Cue::Go
    }

    fn show(&mut self, _: Scene) {}

    /// The text of the file that `add_pict` or `link_pict` names.
    fn read_picture(&mut self, _name: &str) -> std::io::Result<String> {
        Err(std::io::Error::other(NO_FILES))
    }

    fn write_picture(&mut self, _name: &str, _svg: &str) -> std::io::Result<()> {
        Err(std::io::Error::other(NO_FILES))
    }
}

/// A Rust function behind `c_fun`: from the inputs and weak parameters, to the weak ones and outputs.
pub type Foreign = Arc<dyn Fn(&[Datum]) -> Result<Vec<Datum>, String> + Send + Sync>;
