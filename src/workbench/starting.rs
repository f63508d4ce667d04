//! New files and classes: models, schemes from the shipped ones, and saved calculations.

use super::calculator::AskedWith;
use super::source::{Source, Tabs};
use crate::Error;
use serde::Deserialize;
use serde_json::{Value as Json, json};

macro_rules! schemes {
    ($($title:literal $file:literal),*) => {
        [$(($title, include_str!(concat!("../../examples/schemes/", $file, ".nut")))),*]
    };
}

/// Each has `use` lines, and then one class.
const SCHEMES: [(&str, &str); 4] =
    schemes!["Bridge circuit" "bridge", "Pipe network" "network", "Gearbox" "gearbox", "Heat pump" "heat-pump"];

#[derive(Deserialize)]
pub(super) struct NewClass {
    name: String,
    /// The title of the scheme to start from; any other text for none.
    pattern: String,
    /// The text that it is added to; none for a new model.
    text: Option<String>,
}

#[derive(Deserialize)]
pub(super) struct Keeping {
    name: String,
    /// Whether to write it, and not only to return it.
    write: bool,
    #[serde(default)]
    replace: bool,
}

pub(super) fn patterns() -> Vec<&'static str> {
    SCHEMES.iter().map(|(title, _)| *title).collect()
}

/// The name of a file and that of a class, for what a person calls something: `my-pump.nut` and `MyPump`.
fn names(typed: &str) -> Result<(String, String), Error> {
    let stem = typed.trim().trim_end_matches(".nut");
    if !stem.starts_with(char::is_alphabetic) || !stem.chars().all(|it| it.is_alphanumeric() || " -_".contains(it)) {
        let help = "begin with a letter, and use letters, digits, `-` and `_`".to_owned();
        return Err(Error::usage(format!("`{stem}` cannot be a name"), help));
    }
    let words = stem.split([' ', '-', '_']).flat_map(|word| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters)
    });
    Ok((format!("{}.nut", stem.replace(' ', "-")), words.collect()))
}

/// A new class at the end of a text, or in a new file that becomes the source.
pub(super) fn start(tabs: &Tabs, source: &Source, NewClass { name, pattern, text }: NewClass) -> Result<Json, Error> {
    let (file, class) = names(&name)?;
    let pattern = SCHEMES.iter().find(|(title, _)| *title == pattern).map_or("class _ {\n}\n", |(_, text)| text);
    let line = |line: &str| match line.strip_prefix("class ").and_then(|rest| rest.split_once(' ')) {
        Some((_, rest)) => format!("class {class} {rest}"),
        None => line.to_owned(),
    };
    let Some(text) = text else {
        source.create(&file, &pattern.split_inclusive('\n').map(line).collect::<String>(), false)?;
        return tabs.adopt(&file).map(|()| json!({ "class": class }));
    };
    let model = source.model(None)?;
    let catalog = model.engine.catalog();
    if catalog.classes(model.scope, false).iter().any(|&id| *catalog.class(id).name == class) {
        return Err(Error::usage(format!("there is a class {class} already"), None));
    }
    let is_new = |line: &&str| !line.starts_with("use ") || !text.contains(line.trim_end());
    let added: String = pattern.split_inclusive('\n').filter(is_new).map(line).collect();
    // A main program need not end with a semicolon, so the class goes before it.
    let outline = classes::FileOutline::new(&text, catalog.limits()).unwrap_or_default();
    let after = outline.classes.last().map(|class| class.whole.end).or(outline.uses.last().and_then(|it| it.separator));
    let at = after.map_or(0, |after| text[after..].find('\n').map_or(text.len(), |end| after + end));
    let (before, rest) = (if at == 0 { String::new() } else { format!("{}\n\n", &text[..at]) }, &text[at..]);
    let gap = if rest.starts_with('\n') { "" } else { "\n" };
    Ok(json!({ "class": class, "text": format!("{before}{}{gap}{rest}", added.trim()) }))
}

/// A calculation as a file that stands beside the source.
pub(super) fn keep(source: &Source, AskedWith { asked, rest }: &AskedWith<Keeping>) -> Result<Json, Error> {
    let (calculation, (file, mut class)) = (asked.calculation(source)?, names(&rest.name)?);
    let solved = calculation.solve(&[], calculation.others(), false)?;
    let (catalog, base) = (&solved.layout.catalog, solved.layout.class());
    if calculation
        .model
        .class(&class)
        .is_ok_and(|id| !catalog.sources().name(catalog.class(id).span.file).ends_with(&file))
    {
        class += "Case";
    }
    let home = catalog.sources().name(base.span.file);
    let origin = match home.strip_prefix('<').and_then(|name| name.strip_suffix('>')) {
        Some(library) => library.to_owned(),
        None => format!("'{}'", home.rsplit(['/', '\\']).next().unwrap_or(home).replace('\'', "''")),
    };
    let text = solved.as_source(&file, &class, &origin);
    if origin.trim_matches('\'') == file {
        return Err(Error::usage(format!("`{file}` is the model itself"), "choose another name".to_owned()));
    }
    let is_there = rest.write && !rest.replace && source.beside(&file)?.exists();
    if rest.write && !is_there {
        source.create(&file, &text, rest.replace)?;
    }
    Ok(json!({ "file": file, "class": class, "text": text, "isThere": is_there }))
}
