//! The last pass over a class: its laws and handlers, inherited and its own.

use super::members::fixed_length;
use super::relation::Reader;
use super::{Checked, Checker, Draft};
use crate::ast::{Path, Segment, Text};
use crate::diagnostic::suggest;
use crate::syntax::tree::{Declared, EntryId, Form, Relation};
use crate::{ClassId, Diagnostic, Handler, Law, LawKind, ScopeId};
use hashbrown::{HashMap, HashSet};
use std::sync::Arc;

/// The names of a class's relations, and for each whether it is a procedure.
pub type RelationNames = HashMap<Text, bool>;

/// The laws of a class, as they are gathered.
struct Gathered {
    id: ClassId,
    names: RelationNames,
    laws: Vec<Arc<Law>>,
    index: HashMap<Text, usize>,
}

impl Checker<'_> {
    pub(super) fn gather_laws(&mut self, mut draft: Draft) {
        let names = self.relation_names(&draft);
        let mut gathered = Gathered { id: draft.id, names, laws: Vec::new(), index: HashMap::new() };
        self.attempt(|checker| checker.inherit_laws(&mut gathered, &draft));
        self.gather_ties(&mut draft, &gathered.names);
        self.gather_sized(&draft, &gathered.names);
        let equivalences = self.gather_setup(&mut draft);
        for relation in equivalences.into_iter().chain(std::mem::take(&mut draft.text.relations)) {
            self.attempt(|checker| checker.add_relation(&mut gathered, Arc::new(relation), draft.scope));
        }
        self.gather_guesses(&mut draft, &gathered.names);
        let handlers = self.attempt(|checker| checker.gather_handlers(draft)).unwrap_or_default();
        let class = self.registry.class_mut(gathered.id);
        for law in &gathered.laws {
            if let LawKind::Procedure(_, subtasks) = &law.kind {
                class.details.builds_on.extend(subtasks.iter().filter_map(|subtask| subtask.class));
            }
        }
        class.details.builds_on.sort_unstable();
        class.details.builds_on.dedup();
        class.details.law_index = gathered.index;
        class.laws = gathered.laws;
        class.handlers = handlers;
        class.details.has_units = class.names_a_unit();
    }

    /// The declarations of the arrays whose lengths are formulas, inherited and its own.
    fn gather_sized(&mut self, draft: &Draft, names: &RelationNames) {
        let mut seen = HashSet::new();
        let inherited = draft.supers.iter().flat_map(|&parent| &self.registry.class(parent).details.sized);
        let mut sized: Vec<_> = inherited.filter(|schema| seen.insert(Arc::as_ptr(schema))).cloned().collect();
        for declaration in &draft.text.declarations {
            let lengths = declaration
                .array
                .as_deref()
                .filter(|lengths| lengths.iter().any(|length| fixed_length(length).is_none()));
            let Some(lengths) = lengths else { continue };
            self.attempt(|checker| {
                let Declared::Names(arrays) = &declaration.declared else {
                    return Err(Diagnostic::error("the arrays of a row have a fixed length", declaration.span));
                };
                for array in arrays {
                    let mut reader = Reader::new(checker.registry, draft.id, draft.scope, names, checker.limits);
                    let path = Path::single(Segment::Name(array.text.clone()), array.span);
                    sized.push(reader.declaration(path, lengths, declaration.span)?);
                }
                Ok(())
            });
        }
        self.registry.class_mut(draft.id).details.sized = sized;
    }

    fn relation_names(&self, draft: &Draft) -> RelationNames {
        let supers = draft.supers.iter().map(|&parent| self.registry.class(parent));
        let inherited = supers.flat_map(|parent| {
            let is_procedure = |at: usize| matches!(parent.laws[at].kind, LawKind::Procedure(..));
            parent.details.law_index.iter().map(move |(name, &at)| (name.clone(), is_procedure(at)))
        });
        let own = draft.text.relations.iter().filter_map(|relation| {
            Some((relation.name.as_ref()?.text.clone(), matches!(relation.form, Form::Procedure(_))))
        });
        inherited.chain(own).collect()
    }

    fn overridden_laws(&self, draft: &Draft) -> Checked<Vec<EntryId>> {
        let supers = || draft.supers.iter().map(|&parent| self.registry.class(parent));
        let mut entries: Vec<_> = supers().flat_map(|parent| &parent.details.overridden).copied().collect();
        for name in &draft.text.overrides {
            let before = entries.len();
            entries.extend(supers().filter_map(|parent| Some(parent.law(&name.text)?.origin)));
            if entries.len() == before {
                let inherited = supers().flat_map(|parent| &parent.laws).filter_map(|law| law.name.as_deref());
                let message = format!("`{}` inherits no relation `{}` to override", draft.text.name.text, name.text);
                return Err(Diagnostic::error(message, name.span).with_help(suggest(&name.text, inherited)));
            }
        }
        entries.sort_unstable();
        entries.dedup();
        Ok(entries)
    }

    fn inherit_laws(&mut self, gathered: &mut Gathered, draft: &Draft) -> Checked<()> {
        // In a diamond, one side may have read a law anew, so laws are told apart by their places.
        let overridden = self.overridden_laws(draft)?;
        let mut seen: HashSet<_> = overridden.iter().copied().collect();
        self.registry.class_mut(draft.id).details.overridden = overridden;
        for &parent in &draft.supers {
            let parent = self.registry.class(parent).clone();
            self.generate(parent.laws.len(), draft.text.name.span)?;
            for pieces in parent.laws.chunk_by(|a, b| a.origin == b.origin) {
                if !seen.insert(pieces[0].origin) {
                    continue;
                }
                let added = match &pieces[0].text {
                    Some(text) => self.add_relation(gathered, text.clone(), pieces[0].scope),
                    None => self.add_laws(gathered, pieces.to_vec()),
                };
                added.map_err(|mut error: Diagnostic| {
                    error.notes.push(format!("`{}` inherits this from `{}`", draft.text.name.text, parent.name));
                    error
                })?;
            }
        }
        Ok(())
    }

    fn add_relation(&mut self, gathered: &mut Gathered, relation: Arc<Relation>, scope: ScopeId) -> Checked<()> {
        let mut reader = Reader::new(self.registry, gathered.id, scope, &gathered.names, self.limits);
        let laws = reader.relation(&relation)?;
        let (expanded, empty, doubts) = (reader.expanded, reader.empty_alls, reader.doubts);
        if self.registry.class(gathered.id).details.whole.contains(relation.span) {
            doubts.into_iter().for_each(|doubt| self.warn(|_| doubt));
        }
        self.generate(expanded, relation.span)?;
        for part in empty {
            self.doubt_empty_all(gathered.id, &part);
        }
        self.add_laws(gathered, laws)
    }

    /// Adds the laws that one entry stands for.
    fn add_laws(&self, gathered: &mut Gathered, pieces: Vec<Arc<Law>>) -> Checked<()> {
        if let Some(law) = pieces.first()
            && let Some(name) = &law.name
        {
            if let Some(&other) = gathered.index.get(name) {
                let message = format!("`{}` has two relations named `{name}`", self.registry.class(gathered.id).name);
                let is_inherited = !self.registry.class(gathered.id).whole().contains(gathered.laws[other].span);
                let help =
                    is_inherited.then(|| format!("`override {name}: ...` takes the place of an inherited relation"));
                return Err(self.clash(message, law.span, gathered.laws[other].span).with_help(help));
            }
            gathered.index.insert(name.clone(), gathered.laws.len());
        }
        gathered.laws.extend(pieces);
        Ok(())
    }

    fn gather_handlers(&mut self, draft: Draft) -> Checked<Vec<Arc<Handler>>> {
        let scope = draft.scope;
        let own = draft.text.handlers.into_iter().map(|text| {
            Arc::new(Handler {
                name: text.name,
                parameters: text.parameters,
                guard: text.guard,
                body: text.body,
                scope,
            })
        });
        let mut handlers: Vec<_> = own.collect();
        for &parent in &draft.supers {
            self.generate(self.registry.class(parent).handlers.len(), draft.text.name.span)?;
            handlers.extend(self.registry.class(parent).handlers.iter().cloned());
        }
        // Keeping the last of each puts a shared ancestor after all the classes that extend it.
        let mut seen = HashSet::new();
        handlers.reverse();
        handlers.retain(|handler| seen.insert(Arc::as_ptr(handler)));
        handlers.reverse();
        Ok(handlers)
    }
}
