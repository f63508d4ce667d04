//! Finds and reads files, folders and embedded libraries. All of the crate's I/O is here.

use crate::diagnostic::suggest;
use crate::{Diagnostic, Files, Limits, Severity};
use std::io::Read;
use std::path::{Path, PathBuf};

/// What identifies a package, however it was reached.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    Disk(PathBuf),
    Library(&'static str),
}

pub enum Package {
    File(PathBuf),
    /// A folder, and its `.nut` files in order.
    Folder(PathBuf, Vec<PathBuf>),
    Library(&'static str, &'static str),
}

impl Package {
    pub fn origin(&self, files: &Files) -> Origin {
        match self {
            Self::File(path) | Self::Folder(path, _) => files.origin(path),
            Self::Library(name, _) => Origin::Library(name),
        }
    }

    pub fn name(&self) -> String {
        match self {
            Self::File(path) | Self::Folder(path, _) => stem(path),
            Self::Library(name, _) => (*name).to_owned(),
        }
    }
}

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn error(message: String) -> Diagnostic {
    Diagnostic::new(Severity::Error, message, None)
}

/// The sources in a folder, in order.
pub fn nut_files(folder: &Path) -> Vec<PathBuf> {
    let entries = Path::new(".").join(folder).read_dir().into_iter().flatten().flatten();
    let names = entries.map(|entry| entry.file_name()).filter(|name| !name.as_encoded_bytes().starts_with(b"."));
    let is_source = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "nut") && path.is_file();
    let mut files: Vec<_> = names.map(|name| folder.join(name)).filter(is_source).collect();
    files.sort();
    files
}

impl Files {
    fn canonical(&self, path: &Path) -> PathBuf {
        let found = match self.storage.replayed() {
            Some(snapshot) => snapshot.places.get(path).cloned(),
            None => path.canonicalize().ok(),
        };
        let Some(canonical) = found else { return path.to_owned() };
        self.storage.record(|snapshot| drop(snapshot.places.insert(path.to_owned(), canonical.clone())));
        canonical
    }

    pub(super) fn origin(&self, path: &Path) -> Origin {
        Origin::Disk(self.canonical(path))
    }

    /// Whether `path` may be read. What is outside the root is treated as if it were not there.
    fn permits(&self, path: &Path) -> bool {
        let Some(root) = &self.root else { return true };
        let Ok(path) = Path::new(".").join(path).canonicalize() else { return false };
        let mut folders = self.search.iter().chain([root]).filter_map(|folder| folder.canonicalize().ok());
        folders.any(|folder| path.starts_with(folder))
    }

    /// The file or the folder of sources at exactly this path.
    pub(super) fn at(&self, path: PathBuf) -> Option<Package> {
        if let Some(snapshot) = self.storage.replayed() {
            snapshot.package(path)
        } else if !self.permits(&path) {
            None
        } else if path.is_dir() {
            let files = nut_files(&path);
            (!files.is_empty()).then(|| {
                self.storage.record(|snapshot| drop(snapshot.folders.insert(path.clone(), files.clone())));
                Package::Folder(path, files)
            })
        } else {
            path.is_file().then_some(Package::File(path))
        }
    }

    /// A source that the user names directly, which may also be a pipe.
    pub(super) fn source(&self, source: &str, here: &Path) -> Result<Package, Diagnostic> {
        let path = Path::new(source);
        let permitted = self.permits(path) && self.storage.replayed().is_none();
        if permitted && path.exists() && !path.is_dir() {
            return Ok(Package::File(path.to_owned()));
        }
        if let Some(package) = self.at(path.to_owned()).or_else(|| self.named(source, Some(here), None)) {
            return Ok(package);
        }
        if permitted && path.is_dir() {
            return Err(error(format!("the folder `{source}` has no .nut files")));
        }
        Err(self.missing(source, "file, folder or library", Some(here)))
    }

    /// The package that `use name;` means in a file of `folder`, other than the `user` itself.
    ///
    /// A library has no folder, and sees only other libraries.
    pub(super) fn named(&self, name: &str, folder: Option<&Path>, user: Option<&Origin>) -> Option<Package> {
        let folders =
            folder.into_iter().flat_map(|folder| [folder].into_iter().chain(self.search.iter().map(PathBuf::as_path)));
        let paths = folders.flat_map(|folder| [folder.join(format!("{name}.nut")), folder.join(name)]);
        let is_source = |package: &Package| !matches!(package, Package::File(path) if path.extension().is_none());
        let library = self.libraries.iter().find(|(known, _)| *known == name);
        paths
            .filter_map(|path| self.at(path))
            .find(|package| is_source(package) && Some(&package.origin(self)) != user)
            .or(library.map(|&(name, text)| Package::Library(name, text)))
    }

    /// The file that `use 'name';` means in a file of `folder`.
    pub(super) fn quoted(&self, name: &str, folder: Option<&Path>) -> Option<Package> {
        let mut folders = [folder?].into_iter().chain(self.search.iter().map(PathBuf::as_path));
        folders.find_map(|folder| self.at(folder.join(name)))
    }

    /// The file that `table ... from 'name';` means in a file of `folder`. A pipe will not do, since it might never end.
    pub(super) fn data(&self, name: &str, folder: Option<&Path>) -> Result<PathBuf, Diagnostic> {
        let folders = folder.into_iter().chain(self.search.iter().map(PathBuf::as_path));
        let is_file = |path: &PathBuf| matches!(self.at(path.clone()), Some(Package::File(_)));
        folders.map(|folder| folder.join(name)).find(is_file).ok_or_else(|| {
            let mut missing = error(format!("there is no file `{name}`"));
            missing.notes.extend(self.root.iter().map(|root| format!("no file outside `{}` is read", root.display())));
            missing.with_help("a table is looked for beside the file that names it".to_owned())
        })
    }

    pub(super) fn missing(&self, name: &str, what: &str, folder: Option<&Path>) -> Diagnostic {
        let folders = folder.into_iter().chain(self.search.iter().map(PathBuf::as_path));
        let files = folders.filter(|folder| self.permits(folder)).flat_map(nut_files);
        let extension = if name.ends_with(".nut") { ".nut" } else { "" };
        let nearby: Vec<_> = files.map(|file| stem(&file) + extension).collect();
        let libraries = || self.libraries.iter().map(|&(name, _)| name);
        let bare = name.strip_suffix(".nut").filter(|&bare| libraries().any(|library| library == bare));
        let help = suggest(name, libraries().chain(nearby.iter().map(String::as_str)))
            .or(bare.map(|bare| format!("did you mean the library `{bare}`?")));
        let mut diagnostic = error(format!("there is no {what} `{name}`")).with_help(help);
        diagnostic.notes.extend(self.root.iter().map(|root| format!("no file outside `{}` is read", root.display())));
        diagnostic
    }

    pub(super) fn read(&self, path: &Path, limits: &Limits) -> Result<Vec<u8>, Diagnostic> {
        let name = path.display().to_string();
        if !self.permits(path) {
            return Err(error(format!("`{name}` leads outside the folders that may be read")));
        }
        if let Some(snapshot) = self.storage.replayed() {
            return snapshot.file(path).cloned().ok_or_else(|| error(format!("there is no copy of `{name}`")));
        }
        let mut bytes = Vec::new();
        match self.drafts.iter().find(|(own, _)| path.canonicalize().is_ok_and(|path| path == *own)) {
            Some((_, draft)) => bytes.extend(draft.bytes()),
            None => std::fs::File::open(path)
                .and_then(|file| file.take(limits.file_size as u64 + 1).read_to_end(&mut bytes))
                .map(drop)
                .map_err(|cause| error(format!("cannot read `{name}`: {cause}")))?,
        }
        if bytes.len() > limits.file_size {
            return Err(limits.too_long(&name));
        }
        let canonical = self.canonical(path);
        self.storage.record(|snapshot| {
            snapshot.places.insert(path.to_owned(), canonical.clone());
            snapshot.files.insert(canonical, bytes.clone());
        });
        Ok(bytes)
    }
}
