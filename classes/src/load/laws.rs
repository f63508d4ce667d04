//! Laws without a class, one on each line.

use super::{Loader, Site, add_text};
use crate::syntax::{self, tree::ClassText};
use crate::{Diagnostic, Loaded, Severity, ast::Name};

/// The name of the class that holds them, which reads well in messages.
pub const LOOSE_LAWS: &str = "these laws";

impl Loader<'_> {
    /// Each text has a name for reports. The files that it names are looked for beside that.
    pub fn load_laws(&mut self, texts: &[(String, String)]) -> Result<Loaded, Vec<Diagnostic>> {
        let (scope, mut class) = (self.main_scope("laws"), None);
        for (name, text) in texts {
            let whole = add_text(self.sources, name, text, self.limits).map_err(|error| vec![error])?;
            let class = class.get_or_insert_with(|| {
                ClassText::named(Name { text: LOOSE_LAWS.into(), span: whole.part(0, 0) }, whole)
            });
            let path = self.here().join(name);
            let site = Site { scope, origin: self.files.origin(&path), folder: path.parent().map(ToOwned::to_owned) };
            self.mentions_complex |= super::complex::is_mentioned(text);
            let mut start = 0;
            for line in self.sources.text(whole).to_owned().split_inclusive('\n') {
                match syntax::parse_laws(self.sources, whole.part(start, start + line.len()), self.limits) {
                    Ok(mut file) => {
                        class.relations.append(&mut file.laws);
                        self.enter(file, &site);
                    }
                    Err(errors) => self.errors.extend(errors),
                }
                start += line.len();
            }
        }
        match class.filter(|class| !class.relations.is_empty()) {
            Some(mut class) => {
                super::measured::take_measurements(&mut class, &|expr| self.sources.text(expr.span).to_owned());
                self.declare(ClassText { is_loose: true, ..class }, scope);
            }
            None if self.errors.is_empty() => {
                self.errors.push(Diagnostic::new(Severity::Error, "there is no law to solve", None))
            }
            None => {}
        }
        self.finish(scope, Vec::new())
    }
}
