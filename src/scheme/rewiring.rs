//! The edits that join and part nets.

use super::edit::{Editor, is_path, refuse};
use super::nets::{Net, NetEnd};
use crate::Error;
use classes::{EntryForm, EntryOutline, TextRange};

impl<'e> Editor<'e> {
    fn net(&self, end: &str) -> Option<&'e Net> {
        let scheme = self.scheme;
        let is_it = |own: &NetEnd| {
            let part = &scheme.parts[own.part];
            own.name == end || !own.name.starts_with('=') && part.end(&part.pins[own.pin]) == end
        };
        scheme.nets.iter().find(|net| net.ends.iter().any(is_it))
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

    pub(super) fn join(&mut self, [a, b]: &[String; 2]) -> Result<(), Error> {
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
    pub(super) fn passing_port(&self, name: &str) -> Result<(EntryOutline, [TextRange; 2]), Error> {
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
    pub(super) fn split(&mut self, net: &Net, group: &dyn Fn(&NetEnd) -> Option<Vec<bool>>) -> Result<(), Error> {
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
}
