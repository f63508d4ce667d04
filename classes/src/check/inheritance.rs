//! Resolves superclasses, and orders classes so that each comes after its own.

use super::{Checked, Checker, Draft};
use crate::{ClassId, Diagnostic};
use hashbrown::{HashMap, HashSet};

impl Checker<'_> {
    /// A depth-first topological sort, which also fills in each class's ancestors.
    pub(super) fn order_by_inheritance(&mut self, drafts: Vec<Draft>) -> Vec<Draft> {
        let ids: Vec<_> = drafts.iter().map(|draft| draft.id).collect();
        let mut waiting: HashMap<_, _> = drafts.into_iter().map(|draft| (draft.id, draft)).collect();
        let (mut ordered, mut open) = (Vec::new(), HashSet::new());
        for id in ids {
            let mut stack: Vec<(Draft, usize)> = waiting.remove(&id).map(|draft| (draft, 0)).into_iter().collect();
            while let Some((mut draft, next)) = stack.pop() {
                open.insert(draft.id);
                let Some(name) = draft.text.supers.get(next) else {
                    open.remove(&draft.id);
                    self.attempt(|checker| checker.gather_ancestors(&draft));
                    ordered.push(draft);
                    continue;
                };
                let parent = self.attempt(|checker| {
                    let parent = checker.registry.resolve(draft.scope, name)?;
                    if !open.contains(&parent) {
                        return Ok(parent);
                    }
                    let circle =
                        stack.iter().map(|(draft, _)| draft).chain([&draft]).skip_while(|draft| draft.id != parent);
                    Err(circle_error(circle.collect(), name.name.span))
                });
                draft.supers.extend(parent);
                stack.push((draft, next + 1));
                stack.extend(parent.and_then(|parent| waiting.remove(&parent)).map(|draft| (draft, 0)));
            }
        }
        ordered
    }

    fn gather_ancestors(&mut self, draft: &Draft) -> Checked<()> {
        let (mut ancestors, mut generation) = (Vec::<ClassId>::new(), 0);
        for &id in &draft.supers {
            let parent = self.registry.class(id);
            generation = generation.max(parent.details.generation + 1);
            ancestors.push(id);
            ancestors.extend(&parent.ancestors);
            self.generate(parent.ancestors.len(), draft.text.name.span)?;
        }
        if generation > self.limits.nesting {
            return Err(self.limits.too_deep("this line of superclasses", draft.text.name.span));
        }
        let mut seen = HashSet::new();
        ancestors.retain(|&id| seen.insert(id));
        let class = self.registry.class_mut(draft.id);
        class.ancestors = ancestors;
        class.details.generation = generation;
        class.details.builds_on.clone_from(&draft.supers);
        Ok(())
    }
}

fn circle_error(circle: Vec<&Draft>, span: crate::Span) -> Diagnostic {
    const SHOWN: usize = 8;
    let mut names: Vec<_> = circle.iter().take(SHOWN).map(|draft| &*draft.text.name.text).collect();
    let first = names.first().copied().unwrap_or_default();
    names.extend((circle.len() > SHOWN).then_some("..."));
    let mut error = Diagnostic::error(format!("`{first}` inherits from itself"), span);
    error.notes.push(format!("the circle is {} -> {first}", names.join(" -> ")));
    error
}
