//! What is served: the files of the source with their unsaved drafts, and the libraries.

use super::{QUERY_STEPS, lock, problem};
use crate::describe::{self, Package};
use crate::{Error, Model, Options, files, scheme};
use hashbrown::HashMap;
use serde::Deserialize;
use serde_json::{Value as Json, json};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

#[derive(Deserialize)]
pub(super) struct Named {
    file: String,
}

#[derive(Deserialize)]
pub(super) struct Draft {
    file: String,
    text: String,
    /// For saving: the version that the user has seen, and so agrees to replace.
    version: Option<String>,
}

/// What a loaded model is good for: the drafts, and when each file that is near or was read was last changed.
type Stamp = (Vec<(PathBuf, String)>, Vec<(PathBuf, Option<SystemTime>)>);

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|file| file.modified()).ok()
}

/// The source as one tab of the browser sees it.
pub(super) struct Source {
    /// As the user wrote it.
    name: Option<String>,
    /// The folder that it is or is in; a library has none.
    folder: Option<PathBuf>,
    options: Options,
    drafts: Mutex<Vec<(PathBuf, String)>>,
    loaded: Mutex<Option<(Stamp, Result<Model, Error>)>>,
    libraries: Arc<Mutex<HashMap<&'static str, Model>>>,
    /// Whether it belongs to one tab, and not to all clients that name none.
    is_private: bool,
}

/// The drafts of one tab are nothing to the others.
pub(super) struct Tabs {
    common: Mutex<Arc<Source>>,
    named: Mutex<HashMap<String, Arc<Source>>>,
}

impl Tabs {
    pub fn new(source: Source) -> Self {
        Self { common: Mutex::new(Arc::new(source)), named: Mutex::default() }
    }

    /// Serves a new file from now on, where only libraries were served.
    pub fn adopt(&self, file: &str) -> Result<(), Error> {
        let mut common = lock(&self.common);
        if common.folder.is_none() {
            *common = Arc::new(Source::open(Some(file), &common.options)?);
            lock(&self.named).clear();
        }
        Ok(())
    }

    pub fn source(&self, tab: Option<String>) -> Arc<Source> {
        let common = lock(&self.common).clone();
        let Some(tab) = tab else { return common };
        let mut named = lock(&self.named);
        if !named.contains_key(&tab) {
            named.retain(|_, source| Arc::strong_count(source) > 1 || !lock(&source.drafts).is_empty());
        }
        let new = || {
            let Source { name, folder, options, libraries, loaded, .. } = &*common;
            Arc::new(Source {
                name: name.clone(),
                folder: folder.clone(),
                options: options.clone(),
                drafts: Mutex::default(),
                loaded: Mutex::new(lock(loaded).clone()),
                libraries: libraries.clone(),
                is_private: true,
            })
        };
        named.entry(tab).or_insert_with(new).clone()
    }
}

/// Whether the user's files call a function that draws, or use the library of shapes.
fn draws(model: &Model) -> bool {
    let catalog = model.engine.catalog();
    let is_drawing = |name: &str| name.starts_with("gr_") || name.starts_with("plot_") || name.ends_with("_pict");
    catalog.sources().texts().any(|(name, text)| {
        let outline = (!name.starts_with('<')).then(|| classes::FileOutline::new(text, catalog.limits())).flatten();
        name == "<graphics>" || outline.is_some_and(|own| own.calls.iter().any(|call| is_drawing(&text[call.clone()])))
    })
}

fn version(bytes: &[u8]) -> String {
    let mut hasher = DefaultHasher::new();
    bytes.hash(&mut hasher);
    format!("{:x}", hasher.finish())
}

/// Where a file really is, if that is inside the folder. It need not exist.
pub(super) fn inside(folder: Option<&Path>, path: &Path) -> std::io::Result<PathBuf> {
    let outside = || std::io::Error::other("it is not in the folder of the source");
    let (folder, path) = (folder.ok_or_else(outside)?.canonicalize()?, Path::new(".").join(path));
    let real = match (path.parent(), path.file_name()) {
        (Some(parent), Some(name)) if path.symlink_metadata().is_err() => {
            parent.canonicalize().map(|parent| parent.join(name))
        }
        _ => path.canonicalize(),
    };
    real.ok().filter(|real| real.starts_with(&folder)).ok_or_else(outside)
}

impl Source {
    pub fn open(name: Option<&str>, options: &Options) -> Result<Self, Error> {
        let (path, mut options) = (name.map(Path::new).filter(|path| path.exists()), options.clone());
        let folder =
            path.map(|path| Path::new(".").join(if path.is_dir() { path } else { path.parent().unwrap_or(path) }));
        options.files.root = Some(folder.clone().unwrap_or_else(|| ".".into()));
        let (drafts, loaded, libraries) = Default::default();
        let source =
            Self { name: name.map(str::to_owned), folder, options, drafts, loaded, libraries, is_private: false };
        match source.model(None) {
            Err(error) if name.is_some() && source.paths().is_empty() => Err(error),
            _ => Ok(source),
        }
    }

    fn query_options(&self) -> Options {
        let mut options = self.options.clone().max_steps(self.options.settings.steps.unwrap_or(QUERY_STEPS));
        if options.settings.search == runtime::Settings::default().search {
            options.settings.search /= 10;
        }
        options
    }

    /// The files that can be edited.
    fn paths(&self) -> Vec<PathBuf> {
        let path = self.name.as_ref().filter(|_| self.folder.is_some()).map(Path::new);
        let mut paths = path
            .map_or(Vec::new(), |path| if path.is_dir() { classes::nut_files(path) } else { vec![path.to_owned()] });
        paths.retain(|path| inside(self.folder(), path).is_ok());
        paths
    }

    pub fn folder(&self) -> Option<&Path> {
        self.folder.as_deref()
    }

    fn load(&self, mut options: Options) -> Result<Model, Error> {
        options.files.drafts.extend(lock(&self.drafts).iter().cloned());
        Model::load(self.name.as_deref().ok_or_else(|| Error::usage("no source is served", None))?, &options)
    }

    /// The source as it would be with this text for a file.
    pub fn with_draft(&self, file: &str, text: &str) -> Result<Model, Error> {
        let (mut options, path) = (self.query_options(), self.path(file)?);
        options.files.drafts.push((path, text.to_owned()));
        self.load(options)
    }

    pub fn can_edit(&self, file: &str) -> bool {
        self.path(file).is_ok()
    }

    /// Where a file of this name is in the folder of the source, or else in the present one.
    pub fn beside(&self, file: &str) -> Result<PathBuf, Error> {
        let folder = self.folder().unwrap_or(Path::new("."));
        inside(Some(folder), &folder.join(file))
            .map_err(|error| Error::usage(format!("cannot write `{file}`: {error}"), None))
    }

    /// Writes a file there. It only ever takes the place of a saved calculation.
    pub fn create(&self, file: &str, text: &str, may_replace: bool) -> Result<(), Error> {
        let path = self.beside(file)?;
        if path.exists() && !may_replace {
            return Err(Error::usage(format!("there is a file `{file}` already"), "choose another name".to_owned()));
        }
        let is_kept = std::fs::read(&path).is_ok_and(|old| old.starts_with(crate::calculation::SAVED.as_bytes()));
        if path.exists() && !is_kept {
            let message = format!("`{file}` is not a saved calculation, and would be written over");
            return Err(Error::usage(message, "choose another name".to_owned()));
        }
        files::write(&path, text)
    }

    /// The source as it is in the editor, with no limit on the length of a run but the user's.
    pub fn program(&self) -> Result<Model, Error> {
        self.load(self.options.clone())
    }

    /// A library, or else the source as it is in the editor, for queries.
    pub fn model(&self, library: Option<&str>) -> Result<Model, Error> {
        if let Some(name) = library {
            let package = Package::all()
                .find(|package| package.name == name)
                .ok_or_else(|| Error::usage(format!("there is no library `{name}`"), None))?;
            let known = lock(&self.libraries).get(name).cloned();
            let model = known.map_or_else(|| package.load(&self.query_options()), Ok)?;
            return Ok(lock(&self.libraries).entry(package.name).or_insert(model).clone());
        }
        let known = lock(&self.loaded).clone();
        let (drafts, nearby) = (lock(&self.drafts).clone(), self.nearby());
        let is_current = |(old, files): &Stamp| {
            *old == drafts && files.starts_with(&nearby) && files.iter().all(|(path, time)| modified(path) == *time)
        };
        if let Some((_, model)) = known.filter(|(stamp, _)| is_current(stamp)) {
            return model;
        }
        let model = self.load(self.query_options());
        let sources =
            model.as_ref().map_or_else(|it| it.diagnostics().1.clone(), |it| it.engine.catalog().sources().clone());
        let read = sources.names().map(|name| (PathBuf::from(name), modified(name.as_ref())));
        *lock(&self.loaded) = Some(((drafts, nearby.into_iter().chain(read).collect()), model.clone()));
        model
    }

    /// The folder, which changes when a file is added, and the sources in it.
    fn nearby(&self) -> Vec<(PathBuf, Option<SystemTime>)> {
        let paths =
            self.folder.iter().flat_map(|folder| classes::nut_files(folder).into_iter().chain([folder.clone()]));
        paths.map(|path| (path.clone(), modified(&path))).collect()
    }

    fn problems(&self) -> Vec<Json> {
        match self.model(None) {
            _ if self.name.is_none() => Vec::new(),
            Ok(model) => {
                model.warnings.iter().map(|warning| problem::one(warning, model.engine.catalog().sources())).collect()
            }
            Err(error) => problem::all(&error),
        }
    }

    /// The source first, and then the other libraries.
    pub fn listing(&self) -> Json {
        let package = |title: &str, library: Option<&str>| {
            let classes = self.model(library).map(|model| describe::summaries(&model, false)).unwrap_or_default();
            let classes: Vec<_> =
                classes.iter().map(|(name, summary)| json!({ "name": name, "summary": summary })).collect();
            json!({ "title": title, "library": library, "classes": classes })
        };
        let is_source = |name: &str| self.folder.is_none() && self.name.as_deref() == Some(name);
        let libraries = Package::all().filter(|own| !is_source(own.name)).map(|own| package(own.name, Some(own.name)));
        let packages: Vec<_> = self.name.iter().map(|name| package(name, None)).chain(libraries).collect();
        let shown = Package::all().filter(|own| is_source(own.name)).map(|own| format!("<{}>", own.name));
        let files: Vec<_> = self.paths().iter().map(|path| path.display().to_string()).chain(shown).collect();
        let has_main = self.model(None).is_ok_and(|model| model.has_main);
        // The class with the most laws is the likeliest to be wanted.
        let first = self
            .model(Package::all().next().map(|own| own.name).filter(|_| self.name.is_none()))
            .ok()
            .and_then(|model| {
                let catalog = model.engine.catalog();
                let classes = catalog.classes(model.scope, false).into_iter().rev().map(|class| catalog.class(class));
                classes.max_by_key(|class| class.laws.len()).map(|class| class.name.to_string())
            });
        let model = self.model(None).ok();
        let schemes = model.iter().flat_map(|model| {
            let catalog = model.engine.catalog();
            let classes = catalog.classes(model.scope, false).into_iter().map(|class| catalog.class(class));
            classes
                .filter(|class| scheme::has_places(&catalog, class))
                .map(|it| it.name.to_string())
                .collect::<Vec<_>>()
        });
        json!({
            "first": first,
            "source": self.name,
            "packages": packages,
            "files": files,
            "hasMain": has_main,
            "draws": has_main && model.as_ref().is_some_and(draws),
            "schemes": schemes.collect::<Vec<_>>(),
            "canEdit": !self.paths().is_empty(),
            "patterns": super::starting::patterns(),
            "diagnostics": self.problems(),
        })
    }

    /// Only a name from the listing leads to a file.
    fn path(&self, file: &str) -> Result<PathBuf, Error> {
        let path = self
            .paths()
            .into_iter()
            .find(|path| path.display().to_string() == file)
            .and_then(|path| inside(self.folder(), &path).ok());
        path.ok_or_else(|| Error::usage(format!("`{file}` is not a file of the source"), None))
    }

    fn keep_draft(&self, path: &Path, text: Option<String>) {
        let mut drafts = lock(&self.drafts);
        drafts.retain(|(own, _)| own != path);
        drafts.extend(text.map(|text| (path.to_owned(), text)));
    }

    /// Reads a file from the disk, which ends this tab's draft of it.
    pub fn read(&self, Named { file }: &Named) -> Result<Json, Error> {
        if let Some(package) = Package::all().find(|package| *file == format!("<{}>", package.name)) {
            return Ok(json!({ "text": package.text, "version": null }));
        }
        let path = self.path(file)?;
        let bytes = std::fs::read(&path)
            .map_err(|error| Error::usage(format!("cannot read `{file}`: {}", error.kind()), None))?;
        if self.is_private {
            self.keep_draft(&path, None);
        }
        Ok(json!({ "text": classes::decode(&bytes).text, "version": version(&bytes) }))
    }

    /// Takes a draft, on which queries and runs work from now on.
    pub fn check(&self, Draft { file, text, .. }: Draft) -> Result<Json, Error> {
        self.keep_draft(&self.path(&file)?, Some(text));
        Ok(self.listing())
    }

    /// Saves, unless the file is not the version that the user has seen. It keeps its kind of line end.
    pub fn save(&self, Draft { file, text, version: seen }: Draft) -> Result<Json, Error> {
        let path = self.path(&file)?;
        // No other save comes between the look and the write.
        static SAVING: Mutex<()> = Mutex::new(());
        let _saving = lock(&SAVING);
        let old = std::fs::read(&path).unwrap_or_default();
        if seen != Some(version(&old)) {
            return Ok(json!({ "isSaved": false, "version": version(&old) }));
        }
        let text = if old.windows(2).any(|pair| pair == b"\r\n") { text.replace('\n', "\r\n") } else { text };
        files::write(&path, &text)?;
        self.keep_draft(&path, None);
        Ok(json!({ "isSaved": true, "version": version(text.as_bytes()) }))
    }
}
