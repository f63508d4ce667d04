//! What the caller supplies: limits, the tolerance, foreign functions and a place to write.

use crate::fault::{Fault, Result};
use crate::value::{Datum, show_number};
use classes::Diagnostic;
use pictures::{Point, Scene};
use std::sync::Arc;

/// Bytes that take longer to fill than it takes to ask whether there is room for them.
const LARGE: usize = 1 << 20;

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
    /// Says whether the process may take so many more bytes; `--max-memory`. It is asked only of large amounts.
    pub memory: fn(usize) -> Result<()>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            tolerance: 1e-6,
            depth: 1_000_000,
            length: 50_000_000,
            search: 500_000_000,
            steps: None,
            memory: |_| Ok(()),
        }
    }
}

impl Settings {
    #[inline(always)]
    pub(crate) fn reserve(&self, bytes: usize) -> Result<()> {
        if bytes < LARGE { Ok(()) } else { (self.memory)(bytes) }
    }
    /// Refuses an array, a text or a queue of this length if it is past the limit.
    #[inline(always)]
    pub(crate) fn allow_length(&self, length: f64) -> Result<usize> {
        if length > self.length as f64 {
            return Err(too_long(length, self.length));
        }
        Ok(length as usize)
    }
}

#[cold]
fn too_long(length: f64, most: usize) -> Fault {
    Fault::limit(&format!("a length of {}", show_number(length)), most, "--max-length")
}

const NO_FILES: &str = "programs have no files here";

/// Where a running program's words go. The runtime does no other output.
pub trait Host {
    /// One line of `print`, without its end.
    fn print(&mut self, line: &str) -> std::io::Result<()>;

    fn warn(&mut self, warning: &Diagnostic);

    /// A handler takes a message, in a machine that [traces](crate::Machine::trace_messages) them.
    fn deliver(&mut self, _: &Delivery) {}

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

/// A point of a run at which the host has a say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    /// All that was due at this time has run, and the clock is about to move.
    Tick,
    /// The program has called `reshow`.
    Reshow,
    /// It has printed a line.
    Print,
    /// It has done some thousand loop rounds and calls.
    Busy,
    /// It has ended, and only input can make it do more.
    Idle,
}

/// What a host wants at a [`Moment`]. It is asked again until it lets the run go on.
#[derive(Clone, Debug)]
pub enum Cue {
    Go,
    /// Has the scene passed to [`Host::show`].
    Show,
    /// Not for a moment in the middle of a statement: `Print` or `Busy`.
    Input(UserInput),
    Stop,
}

/// What the user has done in a window.
#[derive(Clone, Debug)]
pub enum UserInput {
    /// `action` is `down`, `drag` or `up`.
    Mouse {
        window: String,
        action: String,
        at: Point,
        button: u8,
    },
    Key {
        window: String,
        name: String,
    },
}

/// The variables that clicks and keys set.
pub(crate) const INPUT_VARIABLES: [&str; 2] = ["mouse", "key"];

/// A message at the moment when a handler takes it.
#[derive(Clone, Debug)]
pub struct Delivery {
    /// As `print` writes it.
    pub time: String,
    /// An actor, such as `Teller#3`, or `main`.
    pub sender: String,
    pub receiver: String,
    /// Such as `Serve(2, 'a')`.
    pub message: String,
}

/// A Rust function behind `c_fun`: from the inputs and weak parameters, to the weak ones and outputs.
pub type Foreign = Arc<dyn Fn(&[Datum]) -> std::result::Result<Vec<Datum>, String> + Send + Sync>;
