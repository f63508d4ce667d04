//! The scheme of a class with its values, the classes that can be put into it, and edits.

use super::calculator::{Asked, AskedWith, text, verdict};
use super::source::Source;
use super::{form, problem};
use crate::calculation::{Calculation, Field, Provenance, Sheet, fields};
use crate::describe::{self, Package};
use crate::scheme::{Annotations, Edit, Editor, Net, Part, Placement, Scheme, icon};
use crate::{Error, Model};
use classes::ast::ExpressionKind;
use serde::Deserialize;
use serde_json::{Value as Json, json};

#[derive(Deserialize)]
pub(super) struct Moved {
    places: Vec<(String, Placement)>,
}

#[derive(Deserialize)]
pub(super) struct Editing {
    edit: Edit,
}

fn field(values: &Annotations, field: &Field) -> Json {
    let (solved, name) = (values.solved, &field.name);
    let written = values.written(name).filter(|_| solved.calculation.position(name).is_none());
    let source = |span| solved.layout.catalog.sources().text(span);
    let (shown, provenance) = text(solved, name).unzip();
    let typed = match written.map(|value| &value.kind) {
        Some(ExpressionKind::Nil) => Some("nil".to_owned()),
        Some(ExpressionKind::Quantity(number, unit)) => Some(format!("{} {}", source(number.span), unit.text)),
        _ if !values.is_stated(name) => None,
        _ => solved.show_as_given(name).map(|own| {
            let is_plain =
                own.unit == solved.show(name).and_then(|shown| shown.unit) && solved.calculation.has_unit(name);
            if is_plain { own.text } else { own.with_unit() }
        }),
    };
    let mut described = form::field(solved, field);
    described["typed"] = json!(typed);
    described["result"] = json!(shown.as_ref().filter(|_| provenance == Some(Provenance::Result)));
    described["initial"] = json!(shown.filter(|_| provenance != Some(Provenance::Result)).unwrap_or_default());
    described["written"] = json!(written.map(|value| source(value.span)));
    described["isWrong"] = json!(values.is_wrong(name));
    described
}

fn part(values: &Annotations, part: &Part) -> Json {
    let catalog = &values.solved.layout.catalog;
    let class = part.class.map(|id| catalog.class(id));
    let library = part.class.and_then(|id| {
        Package::all().find(|own| catalog.sources().name(catalog.class(id).span.file) == format!("<{}>", own.name))
    });
    json!({
        "name": part.name,
        "title": part.title(),
        "kind": part.kind,
        "class": part.class_name,
        "library": library.map(|package| package.name),
        "comment": class.map(|class| describe::summary(catalog.documentation(class.whole()).as_deref())),
        "place": part.place,
        "inputs": part.inputs(),
        "ports": part.pins.iter().filter(|pin| pin.is_port).map(|pin| part.end(pin)).collect::<Vec<_>>(),
        "fields": values.fields(part).iter().map(|own| field(values, own)).collect::<Vec<_>>(),
    })
}

fn net(values: &Annotations, scheme: &Scheme, net: &Net) -> Json {
    let value = |name: String| Some((values.solved.show(&name)?.typeset(), name));
    json!({
        "ends": net.ends.iter().map(|end| json!({ "name": end.name, "part": scheme.parts[end.part].name })).collect::<Vec<_>>(),
        "values": values.carried(scheme, net).into_iter().filter_map(value).collect::<Vec<_>>(),
    })
}

/// What cannot be read in the form is left out here.
pub(super) fn draw(source: &Source, Asked { library, sheet }: &Asked) -> Result<Json, Error> {
    let calculation = Calculation::read(source.model(library.as_deref())?, sheet)?;
    let scheme = Scheme::new(&calculation.model, &sheet.class, &[])?;
    let solved = calculation.solve(&[], calculation.others(), false)?;
    let (values, layout) = (Annotations::new(&solved), &solved.layout);
    let (drawing, fields) = (scheme.draw(Some(&values)), fields(layout, &[]).0);
    let own = fields.iter().filter(|field| field.path.len() == 1 && !field.holds_parts(layout));
    let file = layout.catalog.sources().name(scheme.class().span.file);
    let mut outcome = verdict(&solved, &fields);
    if !calculation.faults.is_empty() {
        outcome["failure"] = calculation.faults.iter().flat_map(|(_, error)| problem::all(error)).collect();
    }
    Ok(json!({
        "layers": drawing.layers(),
        "picture": drawing.file(),
        "bounds": drawing.bounds,
        "file": source.can_edit(file).then_some(file),
        "parts": scheme.parts.iter().map(|own| part(&values, own)).collect::<Vec<_>>(),
        "nets": scheme.nets.iter().map(|own| net(&values, &scheme, own)).collect::<Vec<_>>(),
        "fields": own.map(|own| field(&values, own)).collect::<Vec<_>>(),
        "laws": scheme.other_laws.iter().map(|&span| form::law(layout, span)).collect::<Vec<_>>(),
        "lacksWires": scheme.lacks_wires,
        "outcome": outcome,
    }))
}

/// Only the wires, for parts that are being dragged.
pub(super) fn wires(source: &Source, AskedWith { asked, rest }: &AskedWith<Moved>) -> Result<Json, Error> {
    let scheme = Scheme::new(&source.model(asked.library.as_deref())?, &asked.sheet.class, &rest.places)?;
    Ok(json!({ "wires": scheme.draw(None).wires }))
}

/// The symbols of the classes that have them, by library and class.
pub(super) fn icons(source: &Source) -> Json {
    let of = |model: Model| {
        let catalog = model.engine.catalog();
        let classes = catalog.classes(model.scope, false).into_iter();
        classes
            .filter_map(|id| Some((catalog.class(id).name.to_string(), json!(icon(&catalog, id)?))))
            .collect::<Json>()
    };
    let libraries = [None].into_iter().chain(Package::all().map(|package| Some(package.name)));
    let icons = libraries.filter_map(|library| Some((library.unwrap_or_default(), of(source.model(library).ok()?))));
    json!({ "icons": icons.collect::<Json>() })
}

/// The text of the file before and after an edit. One that would leave an error is refused.
pub(super) fn edit(source: &Source, AskedWith { asked, rest }: &AskedWith<Editing>) -> Result<Json, Error> {
    let sheet = Sheet { givens: Vec::new(), guesses: Vec::new(), ..asked.sheet.clone() };
    let calculation = Calculation::read(source.model(asked.library.as_deref())?, &sheet)?;
    let scheme = Scheme::new(&calculation.model, &sheet.class, &[])?;
    let (sources, file) = (calculation.layout.catalog.sources(), scheme.class().span.file);
    if !source.can_edit(sources.name(file)) {
        let help = "start a new model, and use it there as a part".to_owned();
        return Err(Error::usage(format!("{} belongs to a library, which cannot be changed", sheet.class), help));
    }
    let (text, new) = Editor::new(&scheme, &calculation, &|name| source.model(Some(name)))?.apply(&rest.edit)?;
    let tried = source.with_draft(sources.name(file), &text).and_then(|model| {
        let fault = model.engine.check_layout(model.class(&sheet.class)?);
        fault.map_or(Ok(()), |fault| Err(model.error(&fault.into())))
    });
    if let Err(error) = tried {
        let (diagnostics, sources) = error.diagnostics();
        let first = diagnostics.iter().find(|diagnostic| diagnostic.severity != classes::Severity::Warning);
        let mut refusal = first.map(|first| problem::one(first, sources)).unwrap_or_default();
        let line =
            first.and_then(|first| sources.whole(first.span?.file).lines().nth(sources.line_column(first.span?).0 - 1));
        let lines = line.map(|line| format!("The change was not made, because of `{}`", line.trim()));
        (refusal["place"], refusal["help"], refusal["notes"]) = (Json::Null, Json::Null, json!(Vec::from_iter(lines)));
        return Ok(json!({ "problems": [refusal] }));
    }
    Ok(json!({ "file": sources.name(file), "before": sources.whole(file), "text": text, "parts": new }))
}
