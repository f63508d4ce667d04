//! The fields and laws of a class, for its calculator.

use super::calculator::Asked;
use super::source::Source;
use crate::Error;
use crate::calculation::{Calculation, Field, MOST_FIELDS, Sheet, Solved, fields, is_alike, is_of_fluids};
use classes::{Span, Unit};
use hashbrown::HashSet;
use runtime::Layout;
use serde_json::{Value as Json, json};

/// What the page knows a law by.
pub(super) fn law_id(layout: &Layout, span: Span) -> String {
    layout.catalog.sources().place(span)
}

/// Its text on one line, without the body of a procedure.
pub(super) fn law(layout: &Layout, span: Span) -> Json {
    let text = layout.catalog.sources().text(span).split_whitespace().collect::<Vec<_>>().join(" ");
    let text = text.split_once('{').map_or(text.clone(), |(head, _)| format!("{head}{{ … }}"));
    json!({ "id": law_id(layout, span), "text": text })
}

/// A field, with the unit that it has until another is chosen.
pub(super) fn field(solved: &Solved, field: &Field) -> Json {
    let (layout, unit) = (&solved.layout, solved.calculation.usual_unit(&field.name));
    let kind = match () {
        () if field.holds_parts(layout) => "parts",
        () if field.is_array(layout) => "array",
        () if layout.slot_of(field.node).is_none() => "complex",
        () => "single",
    };
    json!({
        "name": field.name,
        "kind": kind,
        "isNumber": field.is_number(layout),
        "isVirtual": field.is_virtual(layout),
        "unit": unit.as_ref().map(ToString::to_string),
        "units": [],
        "dimension": unit.map(|unit| Unit::coherent(unit.dimension()).to_string()),
        "initial": solved.initial(&field.name).map(|shown| shown.with_unit()).unwrap_or_default(),
        "comment": field.comment(layout),
    })
}

pub(super) fn describe(source: &Source, Asked { library, sheet }: &Asked) -> Result<Json, Error> {
    let sheet = Sheet { class: sheet.class.clone(), degrees: true, ..Sheet::default() };
    let calculation = Calculation::new(source.model(library.as_deref())?, &sheet)?;
    let start = calculation.unsolved(Error::told(crate::Status::Underdetermined))?;
    let (layout, scope) = (&start.layout, calculation.model.scope);
    let known: Vec<_> = layout.catalog.units(scope).iter().filter_map(|name| calculation.find_unit(name)).collect();
    let with_units = |own: &Field| {
        let (mut described, unit) = (field(&start, own), calculation.usual_unit(&own.name));
        let alike = known.iter().filter(|other| unit.as_ref().is_some_and(|unit| is_alike(unit, other)));
        described["units"] = if calculation.is_angle(&own.name) {
            json!(["deg", "rad"])
        } else {
            alike.map(ToString::to_string).collect()
        };
        described
    };
    let (mut seen, (fields, more)) = (HashSet::new(), fields(layout, &[]));
    let is_state = |field: &&Field| {
        let node = calculation.wanted(&field.name).ok().map(|wanted| wanted.node);
        let names = &calculation.layout;
        node.and_then(|node| names.slot_of(names.first_element(node).unwrap_or(node)))
            .is_some_and(|it| names.is_state(it))
    };
    let states: Vec<_> = fields.iter().filter(is_state).map(|field| &field.name).collect();
    let spans: Vec<_> = calculation
        .layout
        .theory()
        .axioms()
        .filter_map(|(axiom, _)| Some(calculation.layout.law(axiom).filter(|law| !law.is_absolute_zero())?.span))
        .filter(|span| seen.insert(*span))
        .collect();
    Ok(json!({
        "comment": layout.catalog.documentation(layout.class().whole()),
        "fields": fields.iter().map(with_units).collect::<Vec<_>>(),
        "moreFields": more,
        "isTimed": layout.model.is_timed(),
        "states": states,
        "hasFluids": spans.iter().any(|&span| is_of_fluids(layout, span)),
        "laws": spans.iter().take(MOST_FIELDS).map(|&span| law(layout, span)).collect::<Vec<_>>(),
    }))
}
