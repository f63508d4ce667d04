//! Where a table is written to, and in which form.

use crate::{Error, files};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use tables::numeral::DecimalMark;
use tables::{Dialect, Origin, workbook};

pub(crate) struct Output {
    /// `None` for standard output.
    path: Option<PathBuf>,
    pub dialect: Dialect,
    /// What is written before the header.
    above: Vec<u8>,
    sheet: String,
}

impl Output {
    /// Over its own input, a table is written as that was saved, unless `separator` or `mark` says otherwise.
    pub fn new(
        path: Option<&Path>,
        input: Option<(&Path, &Origin)>,
        separator: Option<u8>,
        mark: Option<DecimalMark>,
    ) -> Result<Self, Error> {
        let path = path.filter(|path| *path != Path::new("-"));
        let own = input.filter(|(input, _)| path.is_some_and(|path| files::is_same(input, path))).map(|(_, own)| own);
        let origin = input.map(|(_, origin)| origin);
        let dialect = if path.map(is_workbook).transpose()?.unwrap_or_default() {
            Dialect { separator: None, mark: origin.map_or(DecimalMark::Point, |origin| origin.dialect.mark) }
        } else {
            let mark = mark.or(own.map(|own| own.dialect.mark)).unwrap_or(DecimalMark::Point);
            let usual = if mark == DecimalMark::Comma { b';' } else { b',' };
            Dialect { separator: separator.or(own.and_then(|own| own.dialect.separator)).or(Some(usual)), mark }
        };
        Ok(Self {
            path: path.map(Path::to_owned),
            dialect,
            above: own.map(|own| own.above(dialect)).unwrap_or_default(),
            sheet: origin.and_then(|origin| origin.sheet.clone()).unwrap_or_else(|| "Sheet1".to_owned()),
        })
    }

    /// Has `fill` write the header and the rows.
    pub fn write<T>(&self, fill: impl FnOnce(&mut dyn Write) -> Result<T, Error>) -> Result<T, Error> {
        let rows = |out: &mut dyn Write| out.write_all(&self.above).map_err(Error::from).and_then(|()| fill(out));
        match (&self.path, self.dialect.separator) {
            (None, _) => rows(&mut io::stdout()).and_then(|filled| Ok(io::stdout().flush().map(|()| filled)?)),
            (Some(path), Some(_)) => files::replace(path, rows),
            (Some(path), None) => files::replace(path, |out| workbook::write(&self.sheet, out, rows)),
        }
    }
}

/// Whether a path asks for a workbook. One that is there already may hold nothing that would be lost.
fn is_workbook(path: &Path) -> Result<bool, Error> {
    let refuse = |why: String, help: &str| Error::usage(format!("`{}` {why}", path.display()), help.to_owned());
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if matches!(&*extension, "ods" | "xls" | "xlsm" | "xlsb") {
        return Err(refuse("names a format that is not written".to_owned(), "end the name with .xlsx or .csv"));
    }
    let (old, mut start) = (|| std::fs::File::open(path).ok(), Vec::new());
    if path.is_file()
        && old().is_some_and(|old| old.take(4).read_to_end(&mut start).is_ok())
        && workbook::is_workbook(&start)
    {
        let at_stake =
            if extension == "xlsx" { old().and_then(|old| workbook::at_stake(Box::new(old))) } else { Some("sheets") };
        if let Some(what) = at_stake {
            return Err(refuse(format!("is a workbook whose {what} would be lost"), "write to a new file"));
        }
    }
    Ok(extension == "xlsx")
}
