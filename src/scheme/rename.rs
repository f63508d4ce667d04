//! Renames a component, wherever its file names it.

use super::Scheme;
use super::draft::{SourceDraft, Splices};
use super::part::class_within;
use classes::{Class, ClassId, TextRange};

impl Scheme {
    pub(super) fn renamings(&self, draft: &SourceDraft, old: &str, new: &str) -> Splices {
        let (catalog, text) = (&self.catalog, |range: &TextRange| &draft.text[range.clone()]);
        let is_ours = |class: &Class| class.span == self.class().span || class.ancestors.contains(&self.id);
        let mut ranges = Vec::new();
        for outline in &draft.file.classes {
            let Ok(id) = catalog.find(self.class().scope(), None, text(&outline.name)) else { continue };
            for path in &outline.paths {
                let is_it = |&at: &usize| {
                    text(&path[at]) == old
                        && class_within(catalog, catalog.class(id), path[..at].iter().map(text)).is_some_and(is_ours)
                };
                ranges.extend((0..path.len()).filter(is_it).map(|at| path[at].clone()));
            }
        }
        // A program does not say of which class its objects are. A name that nothing else has can only mean this.
        let mut classes = (0..catalog.class_count() as u32).map(|id| catalog.class(ClassId(id)));
        let is_shared = classes.any(|class| !is_ours(class) && class.member(old).is_some() || *class.name == *old);
        let is_taken = draft.file.other_names.iter().any(|name| text(name) == new);
        let is_called = draft.file.calls.iter().any(|name| text(name) == old);
        if !is_shared && !is_taken && !is_called {
            ranges.extend(draft.file.other_names.iter().filter(|name| text(name) == old).cloned());
        }
        ranges.into_iter().map(|range| (range, new.to_owned())).collect()
    }
}
