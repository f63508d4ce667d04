//! What the Python package needs beyond the API. It is no part of that, and changes with the package.
//!
//! An outcome that is not a column of numbers is JSON, which extends that of the command.

mod asking;
mod describing;
mod following;
mod frames;
mod running;
mod supervisor;

pub use crate::table::{Cells, Frame};
pub use asking::{Asking, Entry, Wishes};
pub use classes::Snapshot;
pub use following::{Course, Rows};
pub use frames::{Data, Residuals};
pub use running::student;
pub use supervisor::Supervisor;

use crate::{Error, Model, Options, Status};
use classes::Storage;
use std::path::PathBuf;
use std::sync::Arc;

/// As in the command's JSON.
pub fn status_name(status: Status) -> &'static str {
    if status == Status::Interrupted { "interrupted" } else { crate::json::status_name(status) }
}

/// What a model is loaded from.
pub enum Source {
    /// A file, a folder or a library.
    Path(String),
    /// A name for reports, and a text.
    Text(String, String),
    /// One on each line.
    Laws(String),
}

/// A model that is still to be loaded.
pub struct Loading {
    options: Options,
}

impl Loading {
    /// With a snapshot, files are read from that alone. The limits are named like the flags, as in `max_steps`.
    pub fn new(search: Vec<PathBuf>, limits: &[(String, f64)], snapshot: Option<Snapshot>) -> Result<Self, Error> {
        let mut options = Options::default();
        options.files.search = search;
        options.files.storage =
            snapshot.map_or_else(|| Storage::Recorded(Arc::default()), |own| Storage::Replayed(Arc::new(own)));
        for &(ref name, amount) in limits {
            let (Options { limits, settings, .. }, count) = (&mut options, amount as usize);
            let wrong = |what: &str| Err(Error::usage(format!("`{name}` must be {what}"), None));
            match &**name {
                "tolerance" if (0.0..1.0).contains(&amount) => settings.tolerance = amount,
                "tolerance" => return wrong("a number from 0 to below 1, such as 1e-3"),
                "max_file_size" => limits.file_size = count,
                "max_nesting" => limits.nesting = count,
                "max_components" => limits.components = count,
                "max_depth" => settings.depth = count,
                "max_length" => settings.length = count,
                "max_search" => settings.search = count as u64,
                "max_steps" => settings.steps = Some(count as u64),
                _ => return Err(Error::usage(format!("there is no option `{name}`"), None)),
            }
            if name != "tolerance" && (amount < 1.0 || amount.fract() != 0.0) {
                return wrong("a whole number above 0");
            }
        }
        Ok(Self { options })
    }

    /// The one for all work on this model.
    pub fn supervisor(&self) -> Supervisor {
        Supervisor::new(self.options.cancellation.clone(), self.options.limits.stack())
    }

    /// Reads and checks it.
    pub fn load(&self, source: &Source) -> Result<Session, Error> {
        let options = &self.options;
        let model = match source {
            Source::Path(path) => Model::load(path, options),
            Source::Text(name, text) => Model::from_text(name, text, options),
            Source::Laws(laws) => Model::read(options, |catalog| catalog.load_laws(&[("laws".into(), laws.clone())])),
        };
        Ok(Session { model: model?, storage: options.files.storage.clone() })
    }
}

/// The name of the class that [`Source::Laws`] make.
pub const LOOSE_LAWS: &str = classes::LOOSE_LAWS;

/// A model, with the files that it was read from.
pub struct Session {
    /// The model itself.
    pub model: Model,
    storage: Storage,
}

impl Session {
    /// The files as they were when they were read.
    pub fn snapshot(&self) -> Snapshot {
        self.storage.snapshot()
    }
}
