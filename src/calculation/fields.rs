//! The values of a class that a person is shown.

use classes::ast::Segment;
use classes::{Member, MemberKind, NodeId, Shape, Type};
use hashbrown::HashSet;
use runtime::Layout;

/// More are of no use to a person.
pub(crate) const MOST_FIELDS: usize = 400;

/// A single value, an array of them, or a complex number. The elements and parts of those are fields too.
pub(crate) struct Field {
    pub name: String,
    pub path: Vec<Segment>,
    pub node: NodeId,
}

fn member<'l>(layout: &'l Layout, path: &[Segment]) -> Option<&'l Member> {
    let (Segment::Name(name), holder) = path.split_last()? else { return None };
    let class = layout.class_of(layout.resolve(NodeId::ROOT, holder).ok()?)?;
    class.members.get(class.member(name)?)
}

/// Whether a text is of the library of real fluids.
pub(crate) fn is_of_fluids(layout: &Layout, span: classes::Span) -> bool {
    layout.catalog.sources().name(span.file) == "<properties>"
}

fn complex_at(layout: &Layout, path: &[Segment]) -> Option<NodeId> {
    let node = layout.resolve(NodeId::ROOT, path).ok().filter(|_| !path.is_empty())?;
    layout.class_of(node)?.is_complex().then_some(node)
}

impl Field {
    fn new(path: &[Segment], node: NodeId) -> Self {
        Self { name: runtime::write_path(path), path: path.to_vec(), node }
    }

    pub fn comment(&self, layout: &Layout) -> Option<String> {
        layout.catalog.documentation(member(layout, &self.path).filter(|_| !self.is_piece(layout))?.span)
    }

    /// Whether it is virtual, or a rate, or lies in a part that is virtual.
    pub fn is_virtual(&self, layout: &Layout) -> bool {
        let is_virtual = |length| member(layout, &self.path[..length]).is_some_and(|it| it.kind == MemberKind::Virtual);
        self.is_rate() || (1..=self.path.len()).any(is_virtual)
    }

    /// Whether another field shows it too, as an element or as a part of a complex number.
    pub fn is_piece(&self, layout: &Layout) -> bool {
        self.path
            .split_last()
            .is_some_and(|(last, whole)| matches!(last, Segment::Index(_)) || complex_at(layout, whole).is_some())
    }

    /// Whether it is a property of the state of a part, beyond those that tables of cycles have.
    pub fn is_minor(&self, layout: &Layout) -> bool {
        let member = member(layout, &self.path).filter(|member| is_of_fluids(layout, member.span));
        self.path.len() > 2 && member.is_some_and(|member| ["rho", "v", "u"].contains(&&*member.name))
    }

    pub fn is_rate(&self) -> bool {
        self.path.last() == Some(&Segment::Rate)
    }

    pub fn is_element(&self) -> bool {
        self.path.iter().any(|segment| matches!(segment, Segment::Index(_)))
    }

    pub fn is_number(&self, layout: &Layout) -> bool {
        layout.node_type(self.node).is_some_and(Type::is_number)
    }

    pub fn is_array(&self, layout: &Layout) -> bool {
        layout.model.is_array(self.node) || matches!(layout.node_type(self.node), Some(Type::Array { .. }))
    }

    /// Whether it is an array of objects that has not been laid out, and so has nothing to show.
    pub fn holds_parts(&self, layout: &Layout) -> bool {
        let mut class = layout.node_type(self.node).filter(|_| self.is_array(layout));
        while let Some(Type::Array { element, .. }) = class {
            class = Some(element);
        }
        matches!(class, Some(Type::Class(_)))
    }
}

fn add_elements(layout: &Layout, path: &mut Vec<Segment>, node: NodeId, found: &mut Vec<Field>, most: usize) {
    let Shape::Group(elements) = layout.model.shape(node) else { return };
    for (&element, index) in elements.iter().zip(1..) {
        if found.len() >= most {
            return;
        }
        path.push(Segment::Index(index));
        found.extend(layout.slot_of(element).map(|_| Field::new(path, element)));
        add_elements(layout, path, element, found, most);
        path.pop();
    }
}

/// Those whose names begin with `within`: one for each slot, under the shortest of its names. Also how many there is no
/// room for.
pub(crate) fn fields(layout: &Layout, within: &[Segment]) -> (Vec<Field>, usize) {
    let mut found = Vec::new();
    layout.each_value(&mut |path, node| {
        if path.starts_with(within) && layout.node_type(node) != Some(&Type::Prog) {
            found.push(Field::new(path, node));
            let most = found.len() + MOST_FIELDS;
            add_elements(layout, &mut path.to_vec(), node, &mut found, most);
        }
    });
    let (mut found, mut seen) = ((0..).zip(found).collect::<Vec<(usize, _)>>(), HashSet::new());
    found.sort_by_key(|(position, field)| (field.path.len(), *position));
    found.retain(|(_, field)| layout.slot_of(field.node).is_none_or(|slot| seen.insert(slot)));
    let more = found.drain(found.len().min(MOST_FIELDS)..).count();
    let depth = |field: &Field| field.path.len() - usize::from(field.is_piece(layout) || field.is_rate());
    found.sort_by_cached_key(|(position, field)| (depth(field) > 1, *position));
    let mut fields = Vec::new();
    for (_, field) in found {
        if let Some((_, whole)) = field.path.split_last().filter(|(last, _)| **last == Segment::Name("re".into())) {
            fields.extend(complex_at(layout, whole).map(|node| Field::new(whole, node)));
        }
        fields.push(field);
    }
    (fields, more)
}
