//! `:save`

use super::Repl;
use crate::{Error, files, terminal};
use classes::Preamble;
use std::path::{Path, PathBuf};

/// How a saved file starts. Only a file that starts so is ever replaced.
const HEADING: &str = "% Saved by the nut REPL, format ";

impl Repl {
    pub(super) fn save(&mut self, name: &str) -> Result<(), Error> {
        let path = if Path::new(name).extension().is_some() {
            PathBuf::from(name)
        } else {
            PathBuf::from(format!("{name}.nut"))
        };
        if std::fs::read(&path).is_ok_and(|old| !old.is_empty() && !classes::decode(&old).text.starts_with(HEADING)) {
            let message = format!("`{}` exists, and was not written by :save", path.display());
            return Err(Error::usage(message, "choose another name, or remove the file".to_owned()));
        }
        let folder =
            std::path::absolute(&path).ok().and_then(|path| path.parent()?.canonicalize().ok()).unwrap_or_default();
        let (catalog, scope) = (self.start.engine.catalog(), self.start.scope);
        let saved = self.machine.save(scope).map_err(|fault| self.start.error(&fault))?;
        let format = if saved.keeps_roots { 2 } else { 1 };
        let mut lines = vec![format!("{HEADING}{format}. `:load` restores this work.")];
        let quoted = |file: &PathBuf| {
            let file = file.canonicalize().unwrap_or_else(|_| file.clone());
            format!("'{}'", file.strip_prefix(&folder).unwrap_or(&file).display().to_string().replace('\'', "''"))
        };
        // Of the lines for one unit, the last is in force.
        let mut written = indexed(self.preamble.iter().map(|line| match line {
            Preamble::Package(name) => (format!("use {name};"), format!("use {name};")),
            Preamble::File(file) => (quoted(file), format!("use {};", quoted(file))),
            Preamble::Table(name, file) => (format!("table {name}"), format!("table {name} from {};", quoted(file))),
            Preamble::Unit(name, span) => (name.to_string(), format!("unit {};", catalog.sources().text(*span))),
            Preamble::Fun(name, span) => (format!("fun {name}"), format!("{};", catalog.sources().text(*span))),
        }));
        lines.append(&mut written);
        for class in catalog.classes(scope, false) {
            let whole = catalog.class(class).whole();
            lines.push(String::new());
            lines.extend(
                catalog
                    .documentation(whole)
                    .iter()
                    .flat_map(|text| text.lines())
                    .map(|line| format!("% {}", line.replace('%', " percent"))),
            );
            lines.push(catalog.sources().text(whole).to_owned());
        }

        lines.push(String::new());
        lines.extend(saved.statements.iter().map(|statement| format!("{statement};")));
        files::write(&path, &(lines.join("\n") + "\n"))?;
        saved.left_out.iter().for_each(|what| terminal::tell(&format!("warning: not saved: {what}")));
        terminal::tell(&format!("saved to {}", path.display()));
        Ok(())
    }
}

/// The last text for each key, in the order of the keys' first mention.
fn indexed(entries: impl Iterator<Item = (String, String)>) -> Vec<String> {
    let mut kept: Vec<(String, String)> = Vec::new();
    for (key, text) in entries {
        match kept.iter_mut().find(|(own, _)| *own == key) {
            Some(entry) => entry.1 = text,
            None => kept.push((key, text)),
        }
    }
    kept.into_iter().map(|(_, text)| text).collect()
}
