//! Measures a model before any of it is built.

use super::instantiate::repeats;
use super::{Laid, Way};
use crate::class::Setup;
use crate::registry::Registry;
use crate::{Class, ClassId, Limits, Type};
use hashbrown::HashMap;

/// Laws and their operands are allowed this many times the room of the components.
const LINKS_PER_COMPONENT: usize = 8;

#[derive(Clone, Copy)]
struct Size {
    parts: usize,
    /// Instances of laws, aliases, initializations and guesses, with their operands.
    links: usize,
    height: usize,
    /// Whether it holds a recursive component, so that its size depends on where it lies.
    is_recursive: bool,
}

struct Counter<'c> {
    registry: &'c Registry,
    limits: &'c Limits,
    root: &'c Class,
    known: HashMap<ClassId, Size>,
}

/// The number of deep components of a class, if it is within the limits.
pub fn count(registry: &Registry, class: ClassId, way: &mut Way, limits: &Limits) -> Laid<usize> {
    let mut counter = Counter { registry, limits, root: registry.class(class), known: HashMap::new() };
    Ok(counter.measure(class, way)?.parts)
}

impl Counter<'_> {
    fn measure(&mut self, id: ClassId, way: &mut Way) -> Laid<Size> {
        let known = self.known.get(&id).copied();
        if way.classes.len() + known.map_or(1, |size| size.height) > self.limits.nesting {
            return Err(self.limits.too_deep(&format!("`{}`", self.root.name), self.root.span));
        }
        if let Some(size) = known {
            return Ok(size);
        }
        let class = self.registry.class(id);
        let length = class.members.len() + class.row_length() as usize;
        let mut size = self.check(Size { parts: length, links: links(class), height: 1, is_recursive: false })?;
        way.classes.push(id);
        for at in 0..length {
            let in_row = at >= class.members.len();
            let is_alias = !in_row && class.members[at].kind == crate::MemberKind::Alias;
            let (Type::Class(inner), false) = (way.type_at(class, at), is_alias) else {
                if in_row && way.unfolding.held.is_empty() { break } else { continue }
            };
            way.path.push(class.segment_at(at));
            size.is_recursive |= way.is_recursive(inner);
            let part = if way.is_folded(inner) { None } else { Some(self.measure(inner, way)?) };
            way.path.pop();
            let Some(part) = part else { continue };
            // Only an unfolding can make the elements of a row differ.
            let copies = if in_row && way.unfolding.parts.is_empty() { length - at } else { 1 };
            size = self.check(Size {
                parts: size.parts.saturating_add(part.parts.saturating_mul(copies)),
                links: size.links.saturating_add(part.links.saturating_mul(copies)),
                height: size.height.max(part.height + 1),
                is_recursive: size.is_recursive || part.is_recursive,
            })?;
            if copies > 1 {
                break;
            }
        }
        way.classes.pop();
        if !size.is_recursive && way.unfolding.held.is_empty() {
            self.known.insert(id, size);
        }
        Ok(size)
    }

    fn check(&self, size: Size) -> Laid<Size> {
        if size.parts > self.limits.components || size.links / LINKS_PER_COMPONENT > self.limits.components {
            return Err(self.limits.too_large(&format!("`{}`", self.root.name), self.root.span));
        }
        Ok(size)
    }
}

/// The links of one object, without those of its parts.
fn links(class: &Class) -> usize {
    let details = &class.details;
    let inits = details.setup.iter().filter_map(|step| match step {
        Setup::Assign(init, _) => Some(std::slice::from_ref(&init.target)),
        Setup::Component(_) => None,
    });
    let lists = (class.laws.iter().map(|law| &*law.operands))
        .chain(details.guesses.iter().map(|guess| &*guess.operands))
        .chain(details.aliases.iter().map(|alias| &*alias.parts))
        .chain(inits);
    lists.map(|paths| (paths.len() + 1).saturating_mul(repeats(class, paths) as usize)).fold(0, usize::saturating_add)
}
