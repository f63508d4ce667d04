//! What a dotted name leads to, and which of those things can be equivalent.

use super::Checked;
use crate::ast::{Path, Segment};
use crate::diagnostic::suggest;
use crate::registry::Registry;
use crate::{ClassId, Diagnostic, Limits, MemberKind, Type, Unit, dotted};
use hashbrown::HashSet;
use std::sync::Arc;

/// A [`Type`] in which a group has its parts.
#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Plain(Type),
    Group(Arc<Group>),
}

#[derive(Debug)]
pub(crate) struct Group {
    pub parts: Vec<Kind>,
    /// Levels of groups in it, itself included.
    pub depth: usize,
    /// Its parts, with those of the groups in it.
    pub size: usize,
}

impl Kind {
    pub fn group(parts: Vec<Kind>) -> Arc<Group> {
        let groups = || parts.iter().filter_map(|part| if let Kind::Group(group) = part { Some(group) } else { None });
        let depth = groups().map(|group| group.depth).max().unwrap_or(0) + 1;
        let size = groups().map(|group| group.size).fold(parts.len(), usize::saturating_add);
        Arc::new(Group { parts, depth, size })
    }

    pub fn class(&self) -> &Type {
        match self {
            Self::Plain(class) => class,
            Self::Group(_) => &Type::Struct,
        }
    }
}

/// The end of a dotted name.
pub struct Found<'r> {
    pub kind: Kind,
    pub unit: Option<&'r Arc<Unit>>,
    /// Whether the way led through an `any` or a group, which a subclass may see differently.
    pub is_open: bool,
}

pub enum Miss {
    /// The way leads through this member, an alias whose class is not yet known.
    Waiting(ClassId, usize),
    Wrong(Diagnostic),
}

/// Follows a name from an object of class `from`.
pub fn follow<'r>(registry: &'r Registry, from: ClassId, path: &Path) -> Result<Found<'r>, Miss> {
    let mut found = Found { kind: Kind::Plain(Type::Class(from)), unit: None, is_open: false };
    for (at, segment) in path.segments.iter().enumerate() {
        let wrong = || Miss::Wrong(no_such_part(registry, &found.kind, path, at));
        (found.kind, found.unit) = match (&found.kind, segment) {
            _ if segment.is_relative() && at > 0 => return Err(wrong()),
            (Kind::Plain(Type::Num | Type::Any), Segment::Rate) | (_, Segment::Now) => (Kind::Plain(Type::Num), None),
            (Kind::Plain(Type::Any), _) => (Kind::Plain(Type::Any), None),
            (Kind::Plain(Type::Array { element, .. }), Segment::Index(_) | Segment::Subscript(_)) => {
                (Kind::Plain(Type::clone(element)), found.unit)
            }
            (Kind::Group(group), &Segment::Element(index)) => {
                (group.parts.get((index as usize).wrapping_sub(1)).ok_or_else(wrong)?.clone(), None)
            }
            (&Kind::Plain(Type::Class(id)), _) => {
                let class = registry.class(id);
                let relative = (segment.is_relative() && class.row.is_some()).then_some(class.members.len());
                let position = relative.or_else(|| class.position(segment)).ok_or_else(wrong)?;
                let kind = match class.type_at(position) {
                    Type::Struct => class.details.groups.get(&position).ok_or(Miss::Waiting(id, position))?.clone(),
                    other => Kind::Plain(other.clone()),
                };
                (kind, class.unit_at(position))
            }
            _ => return Err(wrong()),
        };
        found.is_open |= matches!(found.kind, Kind::Plain(Type::Any) | Kind::Group(_));
    }
    Ok(found)
}

/// Follows a name once the classes of all aliases are known.
pub fn resolve<'r>(registry: &'r Registry, from: ClassId, path: &Path) -> Checked<Found<'r>> {
    follow(registry, from, path).map_err(|miss| match miss {
        Miss::Wrong(error) => error,
        Miss::Waiting(..) => Diagnostic::error(format!("`{path}` is defined by itself"), path.span),
    })
}

fn no_such_part(registry: &Registry, whole: &Kind, path: &Path, at: usize) -> Diagnostic {
    let (owner, part) = (dotted(&path.segments[..at]), &path.segments[at]);
    let (message, help) = match (whole, part) {
        _ if part.is_relative() && at > 0 => (format!("`{part}` can only begin a name"), None),
        (_, Segment::Index(_) | Segment::Subscript(_)) => (format!("`{owner}` is not an array"), None),
        (_, Segment::Rate) => {
            let class = registry.type_name(whole.class());
            (format!("`{owner}` is of class {class}, so it has no rate"), Some("`der` takes a `num`".to_owned()))
        }
        (Kind::Group(group), _) => (
            format!("the group `{owner}` has no part `{part}`"),
            Some(format!("its {} parts are named by position, as in `{owner}.#1`", group.parts.len())),
        ),
        (&Kind::Plain(Type::Class(id)), _) => {
            let class = registry.class(id);
            match (part, &class.row) {
                (Segment::Name(name), _) => {
                    let names = || class.members.iter().map(|member| &*member.name);
                    let list = || format!("its components are: {}", names().collect::<Vec<_>>().join(", "));
                    let help = suggest(name, names()).or_else(|| (1..=12).contains(&class.members.len()).then(list));
                    (format!("`{}` has no component `{name}`", class.name), help)
                }
                (_, Some((_, length))) => {
                    (format!("the row of `{}` has {length} elements, so there is no `{part}`", class.name), None)
                }
                (_, None) => (
                    format!("`{}` has no row, so there is no `{part}`", class.name),
                    Some("a row is declared like `var 1..5: num;`".to_owned()),
                ),
            }
        }
        (Kind::Plain(class), _) => {
            (format!("`{owner}` is of class {}, which has no part `{part}`", registry.type_name(class)), None)
        }
    };
    Diagnostic::error(message, path.span).with_help(help)
}

/// The names that `all.part` stands for: those in components that are no aliases, then in the row.
pub(crate) fn expand_all(registry: &Registry, id: ClassId, part: &Path, limits: &Limits) -> Checked<Vec<Path>> {
    let class = registry.class(id);
    let has_part = |holder: &Type| match (holder, part.segments.first()) {
        (&Type::Class(holder), Some(first)) => registry.class(holder).position(first).is_some(),
        _ => false,
    };
    let length = class.row.as_ref().filter(|(element, _)| has_part(element)).map_or(0, |&(_, length)| length);
    if length as usize > limits.components {
        return Err(limits.too_large(&format!("`all.{part}`"), part.span));
    }
    let members = class.members.iter().filter(|member| member.kind != MemberKind::Alias && has_part(&member.class));
    let holders = members.map(|member| Segment::Name(member.name.clone())).chain((1..=length).map(Segment::Element));
    Ok(holders.map(|holder| Path::single(holder, part.span).join(&part.segments)).collect())
}

/// The positions of the parts that two equivalent objects share, if their classes allow it.
///
/// By name where one class extends the other, and otherwise the proper components in order. Of
/// their rows, at most `elements` pairs are listed.
pub(crate) fn paired_positions(
    registry: &Registry,
    a: ClassId,
    b: ClassId,
    elements: u32,
) -> Option<Vec<(usize, usize)>> {
    let (left, right) = (registry.class(a), registry.class(b));
    let mut pairs: Vec<_> = if registry.extends(a, b) || registry.extends(b, a) {
        let named = left.members.iter().enumerate().filter(|(_, member)| member.kind != MemberKind::Alias);
        named.filter_map(|(at, member)| Some((at, right.member(&member.name)?))).collect()
    } else if left.proper().len() == right.proper().len() && left.row_length() == right.row_length() {
        (0..left.proper().len()).map(|at| (at, at)).collect()
    } else {
        return None;
    };
    let shared = left.row_length().min(right.row_length()).min(elements) as usize;
    pairs.extend((0..shared).map(|at| (left.members.len() + at, right.members.len() + at)));
    Some(pairs)
}

/// Whether two components can share their values. Each pair of classes is looked at once.
pub fn compatible(registry: &Registry, a: &Kind, b: &Kind) -> bool {
    let mut work = vec![(a.clone(), b.clone())];
    let (mut classes, mut groups) = (HashSet::new(), HashSet::new());
    let address = |kind: &Kind| match kind {
        Kind::Group(group) => Ok(Arc::as_ptr(group)),
        Kind::Plain(Type::Class(id)) => Err(Some(*id)),
        Kind::Plain(_) => Err(None),
    };
    let parts = |kind: &Kind| match kind {
        Kind::Group(group) => Some(group.parts.clone()),
        &Kind::Plain(Type::Class(id)) => {
            Some(registry.class(id).proper().iter().map(|member| Kind::Plain(member.class.clone())).collect())
        }
        Kind::Plain(_) => None,
    };
    while let Some((a, b)) = work.pop() {
        match (&a, &b) {
            (&Kind::Plain(Type::Class(a)), &Kind::Plain(Type::Class(b))) => {
                if a != b && classes.insert((a, b)) {
                    let Some(pairs) = paired_positions(registry, a, b, 1) else { return false };
                    let part = |id, at| Kind::Plain(registry.class(id).type_at(at).clone());
                    work.extend(pairs.into_iter().map(|(i, j)| (part(a, i), part(b, j))));
                }
            }
            _ if a.class() != &Type::Struct && b.class() != &Type::Struct => {
                if a.class().meet(b.class()).is_none() {
                    return false;
                }
            }
            (Kind::Plain(Type::Any), _) | (_, Kind::Plain(Type::Any)) => {}
            _ if !groups.insert((address(&a), address(&b))) => {}
            _ => match (parts(&a), parts(&b)) {
                (Some(a), Some(b)) if a.len() == b.len() => work.extend(a.into_iter().zip(b)),
                _ => return false,
            },
        }
    }
    true
}
