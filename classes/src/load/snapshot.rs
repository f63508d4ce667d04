//! What a load has read, so that it can be repeated where those files are not.

use super::locate::Package;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// The files and folders that a load has found.
#[derive(Clone, Debug, Default)]
pub struct Snapshot {
    /// The canonical form of each path, as that was written.
    pub places: BTreeMap<PathBuf, PathBuf>,
    /// By the canonical path.
    pub files: BTreeMap<PathBuf, Vec<u8>>,
    /// The sources in each folder, by its path as written.
    pub folders: BTreeMap<PathBuf, Vec<PathBuf>>,
}

impl Snapshot {
    pub(super) fn file(&self, path: &Path) -> Option<&Vec<u8>> {
        self.files.get(self.places.get(path)?)
    }

    pub(super) fn package(&self, path: PathBuf) -> Option<Package> {
        match self.folders.get(&path) {
            Some(files) => Some(Package::Folder(path, files.clone())),
            None => self.file(&path).map(|_| Package::File(path)),
        }
    }
}

/// Where files come from.
#[derive(Clone, Debug, Default)]
pub enum Storage {
    #[default]
    Disk,
    /// The disk, with a record of what is found there.
    Recorded(Arc<Mutex<Snapshot>>),
    /// Such a record, and not the disk.
    Replayed(Arc<Snapshot>),
}

impl Storage {
    /// All that it has recorded, or can replay.
    pub fn snapshot(&self) -> Snapshot {
        match self {
            Self::Disk => Snapshot::default(),
            Self::Recorded(snapshot) => snapshot.lock().unwrap_or_else(PoisonError::into_inner).clone(),
            Self::Replayed(snapshot) => Snapshot::clone(snapshot),
        }
    }

    pub(super) fn record(&self, change: impl FnOnce(&mut Snapshot)) {
        if let Self::Recorded(snapshot) = self {
            change(&mut snapshot.lock().unwrap_or_else(PoisonError::into_inner));
        }
    }

    pub(super) fn replayed(&self) -> Option<&Snapshot> {
        if let Self::Replayed(snapshot) = self { Some(snapshot) } else { None }
    }
}
