//! What can be done to a scheme, as changes of its text.

use super::draft::SourceDraft;
use super::nets::NetEnd;
use super::{Part, PartKind, Placement, Scheme};
use crate::calculation::Calculation;
use crate::{Error, Model};
use classes::{EntryForm, EntryOutline, TextRange, Type};
use serde::Deserialize;

/// Ends are written as [`Part::end`] does.
#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub(crate) enum Edit {
    /// The ends of `wires` have the names that `parts` had where they were copied.
    Add {
        parts: Vec<NewPart>,
        wires: Vec<Vec<String>>,
    },
    Place {
        places: Vec<(String, Placement)>,
    },
    /// Forgets all places.
    Arrange,
    /// Each list of `cuts` is parted from the rest of its net.
    Remove {
        parts: Vec<String>,
        cuts: Vec<Vec<String>>,
    },
    Rename {
        part: String,
        name: String,
    },
    Join {
        ends: [String; 2],
    },
    /// Makes a port of a part one of the class.
    Expose {
        end: String,
    },
    /// An empty text takes the value away.
    Give {
        name: String,
        text: String,
    },
}

#[derive(Deserialize)]
pub(crate) struct NewPart {
    #[serde(default)]
    name: String,
    /// None for a class that the file can see.
    library: Option<String>,
    class: String,
    place: Placement,
    /// Components, with the source text of their values.
    #[serde(default)]
    givens: Vec<(String, String)>,
}

pub(crate) struct Editor<'e> {
    pub(super) scheme: &'e Scheme,
    calculation: &'e Calculation,
    library: &'e dyn Fn(&str) -> Result<Model, Error>,
    pub(super) draft: SourceDraft,
    places: Vec<(String, Placement)>,
}

pub(super) fn refuse<T>(message: String, help: &str) -> Result<T, Error> {
    Err(Error::usage(message, (!help.is_empty()).then(|| help.to_owned())))
}

fn head(name: &str) -> &str {
    name.trim_start_matches('=').split(['.', '[']).next().unwrap_or_default()
}

pub(super) fn is_path(text: &str) -> bool {
    text.starts_with(char::is_alphabetic)
        && text.chars().all(|letter| letter.is_alphanumeric() || "_.".contains(letter))
}

impl<'e> Editor<'e> {
    /// `library` loads one by its name.
    pub fn new(
        scheme: &'e Scheme,
        calculation: &'e Calculation,
        library: &'e dyn Fn(&str) -> Result<Model, Error>,
    ) -> Result<Self, Error> {
        let (class, catalog) = (scheme.class(), &scheme.catalog);
        let draft = SourceDraft::new(catalog.sources().whole(class.span.file), &class.name, *catalog.limits())?;
        let places = scheme.parts.iter().map(|part| (part.name.clone(), part.place)).collect();
        Ok(Self { scheme, calculation, library, draft, places })
    }

    /// The new text of the file, and the parts that are new in it. It may have errors.
    pub fn apply(mut self, edit: &Edit) -> Result<(String, Vec<String>), Error> {
        let mut new = Vec::new();
        match edit {
            Edit::Add { parts, wires } => new = self.add(parts, wires)?,
            Edit::Place { places } => {
                for (name, place) in &mut self.places {
                    *place = places.iter().find(|(own, _)| own == name).map_or(*place, |(_, new)| new.bounded());
                }
            }
            Edit::Arrange => self.places.clear(),
            Edit::Remove { parts, cuts } => self.remove(parts, cuts)?,
            Edit::Rename { part, name } => new.push(self.rename(part, name.trim())?),
            Edit::Join { ends } => self.join(ends)?,
            Edit::Expose { end } => {
                let port = end.rsplit('.').next().unwrap_or_default();
                let name = self.fresh(port, |name| self.scheme.class().port(name).is_some(), true);
                self.draft.add_entry("port", &format!("{name} = {end}"))?;
                new.push(format!("port {name}"));
            }
            Edit::Give { name, text } => return self.give(name, text.trim()).map(|()| (self.draft.text, new)),
        }
        self.draft.set_places(&self.places)?;
        Ok((self.draft.text, new))
    }

    fn part(&self, name: &str) -> Result<&'e Part, Error> {
        let part = self.scheme.parts.iter().find(|part| part.name == name);
        part.map_or_else(|| refuse(format!("the scheme has no part `{name}`"), ""), Ok)
    }

    fn fresh(&self, like: &str, is_taken: impl Fn(&str) -> bool, may_be_bare: bool) -> String {
        let stem = like.trim_end_matches(|letter: char| letter.is_ascii_digit());
        let numbered = (1 + u32::from(may_be_bare)..).map(|number| format!("{stem}{number}"));
        may_be_bare
            .then(|| like.to_owned())
            .into_iter()
            .chain(numbered)
            .find(|name| !is_taken(name))
            .unwrap_or_default()
    }

    /// The name by which the file knows the class of a new part, and how such parts are named.
    fn introduce(&mut self, part: &NewPart) -> Result<(String, String), Error> {
        let (catalog, scope) = (&self.scheme.catalog, self.scheme.class().scope());
        let model = part.library.as_deref().map_or_else(|| Ok(self.calculation.model.clone()), self.library)?;
        let (id, theirs) = (model.class(&part.class)?, model.engine.catalog());
        let prefix = Part::object(&theirs, "", &Type::Class(id), true).prefix();
        let Some(library) = &part.library else { return Ok((part.class.clone(), prefix)) };
        let others = |name: &str| catalog.find(scope, None, name).ok().filter(|&id| catalog.package(id) != library);
        let used = self.draft.file.uses.iter().map(|item| self.draft.word(&item.range)["use".len()..].to_owned());
        let is_rival = |package: String| {
            (self.library)(&package).is_ok_and(|it| package != *library && it.class(&part.class).is_ok())
        };
        let is_ambiguous = others(&part.class).is_some() || used.into_iter().any(is_rival);
        // What the library has too must now say which package it is from.
        let entries = self.draft.file.classes.iter().flat_map(|class| &class.sections).flat_map(|it| &it.entries);
        let qualified = entries.filter_map(|entry| {
            let EntryForm::Declaration { class, .. } = &entry.form else { return None };
            let name = self.draft.word(class);
            let id = others(&name).filter(|&id| catalog.class(id).scope() != scope && model.class(&name).is_ok())?;
            Some((class.clone(), format!("{}.{name}", catalog.package(id))))
        });
        self.draft.splice(qualified.collect())?;
        self.draft.add_use(library)?;
        Ok((if is_ambiguous { format!("{library}.{}", part.class) } else { part.class.clone() }, prefix))
    }

    fn add(&mut self, parts: &[NewPart], wires: &[Vec<String>]) -> Result<Vec<String>, Error> {
        let mut names = Vec::new();
        for part in parts {
            let (class, prefix) = self.introduce(part)?;
            let is_taken = |name: &str| self.scheme.class().member(name).is_some() || names.iter().any(|it| it == name);
            let name =
                self.fresh(if part.name.is_empty() { &prefix } else { &part.name }, is_taken, !part.name.is_empty());
            let givens: Vec<_> = part.givens.iter().map(|(name, value)| format!(" {name} := {value}")).collect();
            self.draft.add_entry("var", &format!("{name}: {class}{}", givens.join(",")))?;
            self.places.push((name.clone(), part.place.bounded()));
            names.push(name);
        }
        let renamed = |end: &String| {
            let at = parts.iter().position(|part| part.name == head(end))?;
            Some(end.trim_start_matches('=').replacen(head(end), &names[at], 1))
        };
        for wire in wires {
            match &wire.iter().filter_map(renamed).collect::<Vec<_>>()[..] {
                [first, rest @ ..] if wire[0].starts_with('=') => {
                    rest.iter().try_for_each(|other| self.draft.add_entry("rel", &format!("{first} = {other}")))?;
                }
                ends @ [_, _, ..] => self.draft.add_entry("rel", &format!("connect {}", ends.join(", ")))?,
                _ => {}
            }
        }
        Ok(names)
    }

    fn remove(&mut self, names: &[String], cuts: &[Vec<String>]) -> Result<(), Error> {
        let parts = names.iter().map(|name| self.part(name)).collect::<Result<Vec<_>, _>>()?;
        if let Some(part) = parts.iter().find(|part| part.kind != PartKind::Value && !part.is_own) {
            return refuse(
                format!("`{}` is not declared by name in this class", part.title()),
                "change it in the source",
            );
        }
        let scheme = self.scheme;
        let group = |end: &NetEnd| {
            (!names.contains(&scheme.parts[end.part].name))
                .then(|| cuts.iter().map(|cut| cut.contains(&end.name)).collect::<Vec<_>>())
        };
        for net in
            scheme.nets.iter().filter(|net| net.ends.iter().any(|end| group(end).is_none_or(|it| it.contains(&true))))
        {
            self.split(net, &group)?;
        }
        for part in parts.iter().filter(|part| part.kind == PartKind::Object) {
            let is_its = |entry: &&EntryOutline, draft: &SourceDraft| matches!(&entry.form, EntryForm::Assignment(target, _) if head(&draft.word(target)) == part.name);
            let own: Vec<_> =
                self.draft.entries(&["init", "guess"]).filter(|it| is_its(it, &self.draft)).cloned().collect();
            own.iter().rev().try_for_each(|entry| self.draft.remove_entry(entry))?;
            match self.draft.declaration(&part.name) {
                Some((EntryOutline { form: EntryForm::Declaration { names, .. }, .. }, at)) if names.len() > 1 => {
                    self.draft.remove_item(&names, at)?;
                }
                entry => entry.iter().try_for_each(|(entry, _)| self.draft.remove_entry(entry))?,
            }
        }
        self.places.retain(|(name, _)| !names.contains(name));
        Ok(())
    }

    fn rename(&mut self, old: &str, new: &str) -> Result<String, Error> {
        let (part, class) = (self.part(old)?, self.scheme.class());
        let is_port = part.kind == PartKind::Port;
        if !is_path(new) || new.contains('.') {
            return refuse(format!("`{new}` cannot be a name"), "a name is a letter, and then letters, digits and `_`");
        } else if if is_port { class.port(new).is_some() } else { class.member(new).is_some() } {
            return refuse(format!("{} has a `{new}` already", class.name), "");
        } else if is_port {
            let (_, [name, _]) = self.passing_port(part.title())?;
            self.draft.replace(name, new)?;
        } else if self.draft.declaration(old).is_some() {
            self.draft.splice(self.scheme.renamings(&self.draft, old, new))?;
        } else {
            return refuse(format!("`{old}` is not declared by name in this class"), "change it in the source");
        }
        let new = if is_port { format!("port {new}") } else { new.to_owned() };
        self.places.iter_mut().filter(|(name, _)| name == old).for_each(|(name, _)| name.clone_from(&new));
        Ok(new)
    }

    /// A value goes where the old one stands, or else among the amendments of its part, or else in an `init` section.
    fn give(&mut self, name: &str, text: &str) -> Result<(), Error> {
        if name.starts_with("der(") {
            return refuse("a rate has no initial value".to_owned(), "give it in the form, or write a law for it");
        }
        let given = (!text.is_empty()).then(|| self.calculation.given(name, text)).transpose()?;
        let value = given.map(|given| self.calculation.literal(&given));
        let init = self.draft.entries(&["init"]).rev().find_map(|entry| match &entry.form {
            EntryForm::Assignment(target, old) if self.draft.word(target) == name => Some((entry.clone(), old.clone())),
            _ => None,
        });
        let is_written = init.is_some();
        match (init, &value) {
            (Some((_, old)), Some(value)) => return self.draft.replace(old, value),
            (Some((entry, _)), None) => self.draft.remove_entry(&entry)?,
            _ => {}
        }
        let within = name.strip_prefix(head(name)).and_then(|rest| rest.strip_prefix('.'));
        let declared =
            self.draft.declaration(head(name)).zip(within).and_then(|((entry, _), within)| match entry.form {
                EntryForm::Declaration { names, amendments, .. }
                    if names.len() == 1 && amendments.iter().all(|it| it.target.is_some()) =>
                {
                    Some((entry.item.range.end, amendments, within))
                }
                _ => None,
            });
        let Some((end, amendments, within)) = declared else {
            // A value that is inherited, or shared with other parts, can only be overruled.
            let value = value.or_else(|| (!is_written).then(|| "nil".to_owned()));
            return value.iter().try_for_each(|value| self.draft.add_entry("init", &format!("{name} := {value}")));
        };
        let is_link = |value: &TextRange| {
            is_path(&self.draft.word(value)) && self.scheme.class().member(head(&self.draft.word(value))).is_some()
        };
        let at = amendments
            .iter()
            .rposition(|own| own.target.iter().any(|it| self.draft.word(it) == within) && !is_link(&own.value));
        match (at, value) {
            (Some(at), Some(value)) => self.draft.replace(amendments[at].value.clone(), &value),
            (Some(at), None) => {
                self.draft.remove_item(&amendments.iter().map(|own| own.item.clone()).collect::<Vec<_>>(), at)
            }
            (None, Some(value)) => self
                .draft
                .replace(end..end, &format!("{} {within} := {value}", if amendments.is_empty() { "" } else { "," })),
            (None, None) => Ok(()),
        }
    }
}
