//! Files that are written whole or not at all.

use crate::Error;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// Has `fill` write to a new file that then takes the place of `path`, with its permissions. A link is
/// followed, and what is no regular file, such as a pipe, is written directly.
pub(crate) fn replace<T>(path: &Path, fill: impl FnOnce(&mut dyn Write) -> Result<T, Error>) -> Result<T, Error> {
    let failed = |error: io::Error| Error::usage(format!("cannot write `{}`: {}", path.display(), error.kind()), None);
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file() || old.permissions().readonly()) {
        let mut out = BufWriter::new(fs::OpenOptions::new().write(true).open(path).map_err(failed)?);
        if old.as_ref().is_some_and(fs::Metadata::is_file) {
            return Err(failed(io::ErrorKind::PermissionDenied.into()));
        }
        return fill(&mut out).and_then(|filled| out.flush().map(|()| filled).map_err(failed));
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Made like any new file, and not with the private mode that a temporary one gets.
    let create = |path: &Path| fs::File::create_new(path);
    let draft = tempfile::Builder::new().prefix(".nut-").make_in(folder, create).map_err(failed)?;
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions()).map_err(failed)?;
    }
    let mut out = BufWriter::new(draft.as_file());
    let filled = fill(&mut out)?;
    out.into_inner().map_err(io::IntoInnerError::into_error).and_then(fs::File::sync_data).map_err(failed)?;
    draft.persist(&target).map_err(|error| failed(error.error))?;
    Ok(filled)
}

pub(crate) fn write(path: &Path, text: &str) -> Result<(), Error> {
    replace(path, |out| Ok(out.write_all(text.as_bytes())?))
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
