//! Files that are written whole or not at all.

use crate::{Error, Model};
use std::fs;
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

/// As many as a system follows.
const MOST_LINKS: usize = 40;

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Where the links from a path end, which may be nowhere yet. `None` for a name of something that is open already,
/// such as `/dev/stdout`.
fn destination(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = fs::canonicalize(folder_of(&path))?;
        if folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")) {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(Some(path)),
        }
    }
    Err(io::ErrorKind::InvalidInput.into())
}

/// Has `fill` write to a new file that then takes the place of `path`, with its permissions. A link is
/// followed, and what is no regular file, such as a pipe, is added to.
///
/// The new file has no name until it is whole, so nothing is left of it however the process ends.
pub(crate) fn replace<T>(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<T, Error>) -> Result<T, Error> {
    let failed = |error: io::Error| Error::usage(format!("cannot write `{}`: {}", path.display(), error.kind()), None);
    let old = fs::metadata(path).ok();
    let Some(target) = destination(path).map_err(failed)?.filter(|_| old.as_ref().is_none_or(fs::Metadata::is_file))
    else {
        let mut out = BufWriter::new(fs::OpenOptions::new().append(true).open(path).map_err(failed)?);
        return fill(&mut out).and_then(|filled| out.flush().map(|()| filled).map_err(failed));
    };
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(failed(io::ErrorKind::PermissionDenied.into()));
    }
    let unnamed = tempfile::tempfile_in(folder_of(&target)).map_err(failed)?;
    let mut out = BufWriter::new(&unnamed);
    let filled = fill(&mut out)?;
    out.into_inner().map_err(io::IntoInnerError::into_error).map_err(failed)?;
    let mut builder = tempfile::Builder::new();
    let draft = builder.prefix(".nut-").make_in(folder_of(&target), |path| name(&unnamed, path, old.as_ref()));
    draft.map_err(failed)?.persist(&target).map_err(|error| failed(error.error))?;
    Ok(filled)
}

/// Gives a file a name, or else copies it to one, and the permissions of `old`.
fn name(mut unnamed: &fs::File, path: &Path, old: Option<&fs::Metadata>) -> io::Result<()> {
    let permit = |file: &fs::File| old.map_or(Ok(()), |old| file.set_permissions(old.permissions()));
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{AtFlags, CWD, linkat};
        permit(unnamed).and_then(|()| unnamed.sync_data())?;
        let open = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(unnamed));
        if linkat(CWD, open, CWD, path, AtFlags::SYMLINK_FOLLOW).is_ok() {
            return Ok(());
        }
    }
    let mut copy = fs::File::create_new(path)?;
    let copied = permit(&copy).and_then(|()| unnamed.rewind()).and_then(|()| io::copy(&mut unnamed, &mut copy));
    copied.and_then(|_| copy.sync_data()).inspect_err(|_| drop(fs::remove_file(path)))
}

pub(crate) fn write(path: &Path, text: &str) -> Result<(), Error> {
    replace(path, |out| Ok(out.write_all(text.as_bytes())?))
}

/// Whether two paths lead to one regular file.
pub(crate) fn is_same(first: &Path, second: &Path) -> bool {
    let [first, second] = [first, second].map(|path| fs::canonicalize(path).ok());
    first.is_some_and(|first| first.is_file() && Some(first) == second)
}

/// Refuses a path for output that is one of the files of a model.
pub(crate) fn spare(model: &Model, path: &Path) -> Result<(), Error> {
    if model.engine.catalog().sources().names().any(|source| is_same(source.as_ref(), path)) {
        let message = format!("`{}` is a part of the model, and would be written over", path.display());
        return Err(Error::usage(message, "choose another name for the output".to_owned()));
    }
    Ok(())
}

/// No more than this is read of a picture.
const LARGEST_PICTURE: u64 = 256 << 20;

/// Reads a picture for a program. Only a regular file will do, since a pipe might never end.
pub(crate) fn read_picture(path: &Path) -> io::Result<String> {
    let metadata = fs::metadata(path).map_err(|error| io::Error::from(error.kind()))?;
    if !metadata.is_file() || metadata.len() > LARGEST_PICTURE {
        return Err(io::Error::other("it is not a file of up to 256 MB"));
    }
    fs::read(path).map(|bytes| classes::decode(&bytes).text)
}

pub(crate) fn write_picture(path: &Path, svg: &str) -> io::Result<()> {
    // The program's own message names the file.
    write(path, svg).map_err(|error| io::Error::other(error.message().rsplit("`: ").next().unwrap_or_default()))
}
