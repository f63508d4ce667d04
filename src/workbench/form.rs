//! The fields and laws of a class, for its calculator.

use super::source::Source;
use crate::{Error, Model};
use classes::ast::Segment;
use classes::{Member, MemberKind, NodeId, SlotId, Span, Type};
use hashbrown::HashSet;
use runtime::{Layout, Meaning};
use serde::Deserialize;
use serde_json::{Value as Json, json};
use solver::{Node, Unary};
use std::sync::Arc;

/// A form with more is of no use to a person.
const MOST_FIELDS: usize = 400;

#[derive(Deserialize)]
pub(super) struct Choice {
    /// None for a class of the source.
    library: Option<String>,
    pub class: String,
}

impl Choice {
    pub fn open(&self, source: &Source) -> Result<(Model, Arc<Layout>), Error> {
        let model = source.model(self.library.as_deref())?;
        model.layout(&self.class).map(|layout| (model, layout))
    }
}

pub(super) struct Field {
    pub name: String,
    path: Vec<Segment>,
    node: NodeId,
    pub slot: SlotId,
}

/// One for each slot, under the shortest of its names; and how many there is no room for.
pub(super) fn fields(layout: &Layout) -> (Vec<Field>, usize) {
    let mut fields = Vec::new();
    layout.each_node(&mut |path, node, slot| {
        fields.push((fields.len(), Field { name: runtime::write_path(path), path: path.to_vec(), node, slot }))
    });
    fields.sort_by_key(|(position, field)| (field.path.len(), *position));
    let mut seen = HashSet::new();
    fields.retain(|(_, field)| seen.insert(field.slot) && *layout.model.slot_type(field.slot) != Type::Prog);
    let more = fields.drain(fields.len().min(MOST_FIELDS)..).count();
    fields.sort_by_key(|(position, field)| (field.path.len() > 1, *position));
    (fields.into_iter().map(|(_, field)| field).collect(), more)
}

/// The slots that some equation takes the sine, the cosine or the tangent of.
pub(super) fn angles(layout: &Layout) -> HashSet<SlotId> {
    let mut angles = HashSet::new();
    for (axiom, _) in layout.theory().axioms() {
        let Meaning::Equation { equation, .. } = layout.meaning(axiom) else { continue };
        for nodes in [equation.shape.lhs().nodes(), equation.shape.rhs().nodes()] {
            angles.extend(nodes.iter().filter_map(|node| match node {
                Node::Unary(Unary::Sin | Unary::Cos | Unary::Tan, angle)
                    if let Node::Var(variable) = nodes[angle.index()] =>
                {
                    equation.slots.get(variable.index())
                }
                _ => None,
            }));
        }
    }
    angles
}

/// What the page knows a law by.
pub(super) fn law_id(layout: &Layout, span: Span) -> String {
    layout.catalog.sources().place(span)
}

fn member<'l>(layout: &'l Layout, path: &[Segment]) -> Option<&'l Member> {
    let (Segment::Name(name), holder) = path.split_last()? else { return None };
    let class = layout.class_of(layout.resolve(NodeId::ROOT, holder).ok()?)?;
    class.members.get(class.member(name)?)
}

pub(super) fn describe(source: &Source, choice: &Choice) -> Result<Json, Error> {
    let (model, layout) = choice.open(source)?;
    let (catalog, (fields, more), angles) = (&layout.catalog, fields(&layout), angles(&layout));
    let slots: Vec<_> = fields.iter().map(|field| field.slot).collect();
    let initial = super::calculator::machine(&model)
        .initial_values(layout.model.class(), &slots)
        .map_err(|fault| model.error(&fault))?;
    let known: Vec<_> =
        catalog.units(model.scope).iter().filter_map(|name| catalog.unit(model.scope, name, None).ok()).collect();
    let field = |(field, initial): (&Field, crate::Value)| {
        let (unit, member) = (layout.model.node_unit(field.node), member(&layout, &field.path));
        let is_angle = unit.map_or(angles.contains(&field.slot), |unit| ["rad", "deg"].contains(&&*unit.to_string()));
        let alike = known.iter().filter(|other| {
            unit.is_some_and(|unit| unit.dimension() == other.dimension() && unit.confusion(other).is_none())
        });
        let units: Vec<_> =
            if is_angle { vec!["deg".into(), "rad".into()] } else { alike.map(ToString::to_string).collect() };
        let initial = match (initial, unit) {
            (crate::Value::Number(si), Some(unit)) => format!("{} {unit}", runtime::show_number(unit.from_si(si))),
            (crate::Value::Number(number), None) => runtime::show_number(number),
            _ => String::new(),
        };
        json!({
            "name": field.name,
            "isNumber": layout.model.slot_type(field.slot).is_number(),
            "isVirtual": member.is_some_and(|member| member.kind == MemberKind::Virtual),
            "unit": if is_angle { Some("deg".to_owned()) } else { unit.map(ToString::to_string) },
            "units": units,
            "initial": initial,
            "comment": member.and_then(|member| catalog.documentation(member.span)),
        })
    };
    let mut seen = HashSet::new();
    let spans = layout
        .theory()
        .axioms()
        .filter_map(|(axiom, _)| Some(layout.law(axiom).filter(|law| !law.is_absolute_zero())?.span))
        .filter(|span| seen.insert(*span));
    let law = |span: Span| {
        let words: Vec<_> = catalog.sources().text(span).split_whitespace().collect();
        let text = words.join(" ");
        json!({ "id": law_id(&layout, span), "text": text.split_once('{').map_or(text.clone(), |(head, _)| format!("{head}{{ … }}")) })
    };
    Ok(json!({
        "comment": catalog.documentation(layout.class().whole()),
        "fields": fields.iter().zip(initial).map(field).collect::<Vec<_>>(),
        "moreFields": more,
        "laws": spans.take(MOST_FIELDS).map(law).collect::<Vec<_>>(),
    }))
}
