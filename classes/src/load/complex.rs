//! The class `complex`. There is one for each unit, whose `re` and `im` are declared in it.

use super::Loader;
use crate::ast::{ClassName, Text, TypeName, UnitText};
use crate::check::Draft;
use crate::registry::Registry;
use crate::syntax::{self, Statements};
use crate::{Class, ClassId, ScopeId};
use std::sync::Arc;

const TEXT: &str = "% A complex number.\nclass complex { var re, im: num; }";

/// Whether a text may need the class. Few do, and the others are spared it.
pub(super) fn is_mentioned(text: &str) -> bool {
    text.contains("complex")
        || text.match_indices('j').any(|(at, _)| text[..at].ends_with(|c: char| c.is_ascii_digit() || c == '.'))
}

impl Registry {
    /// The class of the complex numbers that have no declared unit, if any text may need it.
    pub(crate) fn plain_complex(&self) -> Option<ClassId> {
        self.complex.get(&(None, "complex".into())).copied()
    }

    /// The class `complex` that a name means, unless the user has one. With a unit, the name has that in brackets.
    pub(crate) fn complex_named(&self, scope: ScopeId, class: &ClassName) -> Option<ClassId> {
        let name = &class.name.text;
        let is_free = || class.package.is_none() && self.candidates(scope, None, name).is_empty();
        let key = (Some(scope).filter(|_| &**name != "complex"), name.clone());
        name.starts_with("complex").then(|| self.complex.get(&key).copied()).flatten().filter(|_| is_free())
    }
}

impl Loader<'_> {
    /// Drafts the plain class, and moves the unit of each declaration into a class of its own.
    pub(super) fn draft_complex(&mut self, scope: ScopeId) {
        self.complex("complex".into(), scope, None);
        for at in 0..self.drafts.len() {
            let (scope, mut declarations) =
                (self.drafts[at].scope, std::mem::take(&mut self.drafts[at].text.declarations));
            for declaration in &mut declarations {
                if let TypeName::Class(class) = &mut declaration.class
                    && self.registry.complex_named(scope, class).is_some()
                    && let Some(unit) = declaration.unit.take()
                {
                    class.name.text = format!("complex [{}]", unit.text).into();
                    self.complex(class.name.text.clone(), scope, Some(unit));
                }
            }
            self.drafts[at].text.declarations = declarations;
        }
    }

    fn complex(&mut self, name: Text, scope: ScopeId, unit: Option<Box<UnitText>>) {
        let key = (unit.is_some().then_some(scope), name.clone());
        // A unit may have been defined again since an earlier load.
        if self.registry.complex.get(&key).is_some_and(|&id| unit.is_none() || id >= self.first_new) {
            return;
        }
        let span = self.sources.add("<complex>", TEXT.to_owned());
        let file = syntax::parse_file(self.sources, span, Statements::Calls, self.limits);
        let Some(mut text) =
            file.map_err(|errors| self.errors.extend(errors)).ok().and_then(|mut file| file.classes.pop())
        else {
            return;
        };
        (text.name.text, text.declarations[0].unit) = (name, unit);
        let (id, mut class) =
            (ClassId(self.registry.classes.len() as u32), Class::named(&text.name, text.whole, scope));
        class.details.is_complex = true;
        self.registry.classes.push(Arc::new(class));
        self.registry.complex.insert(key, id);
        self.drafts.push(Draft { id, scope, text, supers: Vec::new() });
    }
}
