//! Works out the classes of aliases, each after the aliases that it goes through.

use super::kind::{Miss, follow};
use super::{Checked, Checker, Kind, expand_all};
use crate::ast::{Path, Segment};
use crate::class::Alias;
use crate::diagnostic::suggest;
use crate::syntax::tree::AliasPart;
use crate::{ClassId, Diagnostic, Type};
use hashbrown::HashSet;

/// A class, and the position of an alias among its members.
type AliasId = (ClassId, usize);

impl Checker<'_> {
    /// A depth-first search with its own stack, since a chain of aliases may be of any length.
    pub(super) fn resolve_aliases(&mut self, id: ClassId) {
        let mut stack: Vec<AliasId> = (0..self.registry.class(id).members.len()).rev().map(|at| (id, at)).collect();
        let mut started = HashSet::new();
        while let Some(alias @ (id, at)) = stack.pop() {
            let class = self.registry.class(id);
            if class.members[at].class != Type::Struct || class.details.groups.contains_key(&at) {
                continue;
            }
            started.insert(alias);
            match self.attempt(|checker| checker.resolve_alias(alias, &started)) {
                Some(awaited) if awaited.is_empty() => {}
                Some(awaited) => stack.extend([alias].into_iter().chain(awaited)),
                None => self.registry.class_mut(id).members[at].class = Type::Any,
            }
        }
    }

    /// Resolves an alias, or returns the aliases that must be resolved first.
    fn resolve_alias(&mut self, (id, at): AliasId, started: &HashSet<AliasId>) -> Checked<Vec<AliasId>> {
        let class = self.registry.class(id);
        let text = class.details.alias_texts[&class.members[at].name].clone();
        let mut parts = Vec::new();
        for part in &text.parts {
            match part {
                AliasPart::Path(path) if path.segments[0].is_relative() => {
                    return Err(Diagnostic::error(
                        "an alias names one element, so it cannot use `#curr` or `#next`",
                        path.span,
                    ));
                }
                AliasPart::Path(path) => parts.push(path.clone()),
                AliasPart::All(part) => {
                    let gathered = expand_all(self.registry, id, part, self.limits)?;
                    self.generate(gathered.len(), part.span)?;
                    if gathered.is_empty() {
                        self.doubt_empty_all(id, part);
                    }
                    parts.extend(gathered);
                }
            }
        }
        let (mut kinds, mut awaited, mut unit) = (Vec::new(), Vec::new(), None);
        for path in &parts {
            match follow(self.registry, id, path) {
                Ok(found) => {
                    unit = found.unit.filter(|_| !text.is_group).cloned();
                    kinds.push(found.kind);
                }
                Err(Miss::Wrong(error)) => return Err(error),
                Err(Miss::Waiting(id, at)) if started.contains(&(id, at)) => {
                    return Err(Diagnostic::error(
                        format!("the alias `{}` is defined by itself", text.name.text),
                        path.span,
                    ));
                }
                Err(Miss::Waiting(id, at)) => awaited.push((id, at)),
            }
        }
        if !awaited.is_empty() {
            return Ok(awaited);
        }
        let kind = if text.is_group { Kind::Group(Kind::group(kinds)) } else { kinds.remove(0) };
        if let Kind::Group(group) = &kind {
            if group.depth > self.limits.nesting {
                return Err(self.limits.too_deep("this group", text.name.span));
            }
            if group.size > self.limits.components {
                return Err(self.limits.too_large("this group", text.name.span));
            }
        }
        let class = self.registry.class_mut(id);
        class.members[at].class = kind.class().clone();
        class.members[at].unit = unit;
        class.details.aliases.push(Alias { member: at, parts, is_group: text.is_group });
        if let Kind::Group(_) = kind {
            class.details.groups.insert(at, kind);
        }
        Ok(Vec::new())
    }

    /// A base class may leave `all.x` for its subclasses to fill, but an `x` that no class has is a slip.
    pub(super) fn doubt_empty_all(&mut self, id: ClassId, part: &Path) {
        let Segment::Name(name) = &part.segments[0] else { return };
        let is_own = self.registry.class(id).details.whole.contains(part.span);
        let is_known = |(other, class): (usize, &std::sync::Arc<crate::Class>)| {
            let is_kin = self.registry.extends(ClassId(other as u32), id);
            class.member(name).is_some() && !is_kin
        };
        if is_own && !self.registry.classes.iter().enumerate().any(is_known) {
            self.warn(|registry| {
                let names = registry.classes.iter().flat_map(|class| &class.members).map(|member| &*member.name);
                Diagnostic::warning(format!("no component has a part `{name}`, so `all.{part}` is empty"), part.span)
                    .with_help(suggest(name, names))
            });
        }
    }
}
