//! What can be done to a scheme, as changes of its text.

use super::draft::SourceDraft;
use super::nets::NetEnd;
use super::{Net, Part, PartKind, Placement, Scheme};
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
    scheme: &'e Scheme,
    calculation: &'e Calculation,
    library: &'e dyn Fn(&str) -> Result<Model, Error>,
    draft: SourceDraft,
    places: Vec<(String, Placement)>,
}

fn refuse<T>(message: String, help: &str) -> Result<T, Error> {
    Err(Error::usage(message, (!help.is_empty()).then(|| help.to_owned())))
}

fn head(name: &str) -> &str {
    name.trim_start_matches('=').split(['.', '[']).next().unwrap_or_default()
}

fn is_path(text: &str) -> bool {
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

    fn net(&self, end: &str) -> Option<&'e Net> {
        let scheme = self.scheme;
        let is_it = |own: &NetEnd| {
            let part = &scheme.parts[own.part];
            own.name == end || !own.name.starts_with('=') && part.end(&part.pins[own.pin]) == end
        };
        scheme.nets.iter().find(|net| net.ends.iter().any(is_it))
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

    /// The `connect`s of the class that name any of these, with what each names.
    fn connections(&self, names: &[&str]) -> Vec<(EntryOutline, Vec<String>)> {
        let listed = self.draft.entries(&["rel"]).filter_map(|entry| {
            let EntryForm::Connection(ports) = &entry.form else { return None };
            Some((entry.clone(), ports.iter().map(|port| self.draft.word(&port.range)).collect::<Vec<_>>()))
        });
        listed.filter(|(_, ports)| ports.iter().any(|port| names.contains(&&**port))).collect()
    }

    /// Has one `connect` for each group instead of those that name any of `old`. The first of those is kept if it can be.
    fn reconnect(&mut self, old: &[&str], groups: &[Vec<&str>]) -> Result<(), Error> {
        let mut groups = groups.iter().filter(|group| group.len() > 1);
        let kept = self.connections(old).first().and_then(|_| groups.next());
        for (entry, _) in self.connections(old).iter().skip(usize::from(kept.is_some())).rev() {
            self.draft.remove_entry(entry)?;
        }
        while let Some((kept, (entry, ports))) = kept.and_then(|kept| Some((kept, self.connections(old).pop()?))) {
            let EntryForm::Connection(items) = &entry.form else { break };
            match (
                kept.iter().find(|end| !ports.iter().any(|port| port == *end)),
                ports.iter().position(|it| !kept.contains(&&**it)),
            ) {
                (Some(new), _) => {
                    self.draft.replace(entry.item.range.end..entry.item.range.end, &format!(", {new}"))?
                }
                (None, Some(at)) => self.draft.remove_item(items, at)?,
                (None, None) => break,
            }
        }
        groups.try_for_each(|group| self.draft.add_entry("rel", &format!("connect {}", group.join(", "))))
    }

    fn join(&mut self, [a, b]: &[String; 2]) -> Result<(), Error> {
        let nets = [a, b].map(|end| self.net(end));
        if a == b || nets[0].zip(nets[1]).is_some_and(|(a, b)| std::ptr::eq(a, b)) {
            return refuse("these two are joined already".to_owned(), "");
        }
        match [a, b].map(|end| end.strip_prefix('=')) {
            [Some(a), Some(b)] => return self.draft.add_entry("rel", &format!("{a} = {b}")),
            [None, None] => {}
            _ => {
                return refuse(
                    "a port can only be wired to another port".to_owned(),
                    "wire a component of its part instead",
                );
            }
        }
        let mut ends: Vec<&str> = Vec::new();
        for (end, net) in [a, b].into_iter().zip(nets) {
            let own =
                net.map(|net| net.ends.iter().filter(|end| end.passes_on.is_none()).map(|end| &*end.name).collect());
            ends.extend(own.unwrap_or_else(|| vec![&**end]));
        }
        self.reconnect(&ends, std::slice::from_ref(&ends))
    }

    /// Takes out each equality of two components for which `goes` holds.
    fn unlink(&mut self, goes: &dyn Fn(&str, &str) -> bool) -> Result<(), Error> {
        let goes = |a: &str, b: &str| is_path(a) && is_path(b) && (goes(a, b) || goes(b, a));
        loop {
            let word = |range: &TextRange| self.draft.word(range);
            let is_link =
                |entry: &&EntryOutline| matches!(&entry.form, EntryForm::Equality(a, b) if goes(&word(a), &word(b)));
            let amended = self.draft.entries(&["var", "vir"]).find_map(|entry| {
                let EntryForm::Declaration { names, amendments, .. } = &entry.form else { return None };
                let [name] = &names[..] else { return None };
                let at = amendments.iter().position(|own| {
                    own.target.as_ref().is_some_and(|target| {
                        word(&(target.end..own.value.start)) == "="
                            && goes(&format!("{}.{}", word(&name.range), word(target)), &word(&own.value))
                    })
                })?;
                Some((amendments.iter().map(|own| own.item.clone()).collect::<Vec<_>>(), at))
            });
            let law = self.draft.entries(&["rel"]).find(is_link).cloned();
            match (law, amended) {
                (Some(law), _) => self.draft.remove_entry(&law)?,
                (_, Some((items, at))) => self.draft.remove_item(&items, at)?,
                _ => return Ok(()),
            }
        }
    }

    /// The entry of a port that passes on another, and the place of that other's name.
    fn passing_port(&self, name: &str) -> Result<(EntryOutline, [TextRange; 2]), Error> {
        let found = self.draft.entries(&["port"]).find_map(|entry| match &entry.form {
            EntryForm::Equality(own, other) if self.draft.word(own) == name => {
                Some((entry.clone(), [own.clone(), other.clone()]))
            }
            _ => None,
        });
        found.map_or_else(
            || refuse(format!("the port `{name}` has components of its own"), "change it in the source"),
            Ok,
        )
    }

    /// Parts a net into groups. `group` says to which an end goes, if to any.
    fn split(&mut self, net: &Net, group: &dyn Fn(&NetEnd) -> Option<Vec<bool>>) -> Result<(), Error> {
        let class = self.scheme.class();
        if !net.laws.iter().all(|&law| class.whole().contains(law)) {
            return refuse(format!("this wire is inherited by {}", class.name), "change it in the class that has it");
        }
        let of = |name: &str| net.ends.iter().find(|end| end.name.trim_start_matches('=') == name).map(group);
        let mut keys: Vec<_> = net.ends.iter().filter_map(group).collect();
        keys.sort();
        keys.dedup();
        let members = |key: &Vec<bool>| {
            let ends = net.ends.iter().filter(|end| end.passes_on.is_none() && group(end).as_ref() == Some(key));
            ends.map(|end| &*end.name).collect::<Vec<_>>()
        };
        if !net.is_junction() {
            self.unlink(&|a, b| of(a).is_some() && of(b).is_some())?;
            let groups: Vec<_> = keys.iter().map(members).collect();
            let mut pairs = groups.iter().flat_map(|ends| ends.windows(2));
            return pairs
                .try_for_each(|pair| self.draft.add_entry("rel", &format!("{} = {}", &pair[0][1..], &pair[1][1..])));
        }
        for (end, inner) in net.ends.iter().filter_map(|end| Some((end, end.passes_on.as_ref()?))) {
            let (entry, [_, other]) = self.passing_port(&end.name)?;
            match group(end).and_then(|key| members(&key).first().copied()) {
                None => self.draft.remove_entry(&entry)?,
                Some(first) if of(inner) != Some(group(end)) => self.draft.replace(other, first)?,
                Some(_) => {}
            }
        }
        let all: Vec<_> = net.ends.iter().map(|end| &*end.name).collect();
        self.reconnect(&all, &keys.iter().map(members).collect::<Vec<_>>())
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
