//! Which component a title names, and in which unit.

use crate::{Error, Model, givens};
use classes::{NodeId, Type, Unit};
use hashbrown::HashMap;
use runtime::Layout;
use std::sync::Arc;
use tables::heading::{self, Heading, Notation};
use tables::{Vocabulary, cell};

/// A shorter name is too easily like another.
const SHORTEST_WORD: usize = 4;

/// The names of a class's components and of a model's units.
pub(crate) struct Names {
    model: Model,
    pub layout: Arc<Layout>,
    /// By their lower case.
    folded: HashMap<String, Vec<String>>,
}

/// What a title says.
pub(super) struct Naming<'n> {
    /// As it was written.
    pub name: &'n str,
    /// The components that it may be.
    pub candidates: Vec<&'n str>,
    pub unit: Option<String>,
    /// Whether it may as well be a name of the user's own, like `d_in`.
    pub is_doubtful: bool,
}

/// A component that a title may have been meant for.
pub(super) struct Resemblance<'n> {
    pub name: &'n str,
    /// Whether the two also start alike, as a misspelt, shortened or annotated name does.
    pub is_close: bool,
}

fn fold(name: &str) -> String {
    heading::identifier(&name.to_lowercase())
}

impl Names {
    pub fn new(model: &Model, layout: Arc<Layout>) -> Self {
        let mut folded = HashMap::<_, Vec<_>>::new();
        layout.each_value(&mut |path, _| {
            let name = runtime::write_path(path);
            folded.entry(fold(&name)).or_default().push(name);
        });
        Self { model: model.clone(), layout, folded }
    }

    /// Reads a table as far as the header that names most components.
    pub fn open(&self, name: &str, bytes: tables::Bytes, format: &tables::Format) -> Result<tables::Reader, Error> {
        let (is_name, is_unit) = (|title: &str| self.is_name(title), |text: &str| self.unit(text).is_some());
        Ok(tables::Reader::open(name, bytes, format, &Vocabulary { is_name: &is_name, is_unit: &is_unit })?)
    }

    pub fn is_name(&self, title: &str) -> bool {
        self.naming(title).is_some()
    }

    pub(super) fn node(&self, name: &str) -> Option<NodeId> {
        self.layout.resolve(NodeId::ROOT, &runtime::read_path(name)).ok()
    }

    fn unit(&self, text: &str) -> Option<Arc<Unit>> {
        self.layout.catalog.unit(self.model.scope, text, None).ok()
    }

    fn declared(&self, name: &str) -> Option<&Arc<Unit>> {
        self.layout.model.node_unit(self.node(name)?)
    }

    fn candidates<'n>(&'n self, name: &'n str) -> Vec<&'n str> {
        match self.node(name) {
            Some(_) => vec![name],
            None => self.folded.get(&fold(name)).into_iter().flatten().map(String::as_str).collect(),
        }
    }

    /// The unit that a header means for a component: `C` is `degC` for a temperature, and `€/h` is `EUR/h` for one
    /// that has a unit. For one that has none, money is a plain number.
    fn meant(&self, name: &str, written: &str) -> Option<String> {
        let (first, rest) = written.split_at(written.find('/').unwrap_or(written.len()));
        match (self.declared(name), cell::currency(first.trim())) {
            (Some(own), _) if own.dimension().is_temperature() && matches!(written, "C" | "F") => {
                Some(format!("deg{written}"))
            }
            (Some(own), Some(code)) if !own.is_one() && self.unit(written).is_none() => Some(format!("{code}{rest}")),
            (None, Some(_)) => None,
            _ => Some(written.to_owned()),
        }
    }

    fn fits(&self, name: &str, text: &str, notation: Notation) -> bool {
        match (notation, self.unit(text), self.declared(name)) {
            (Notation::Square, ..) | (Notation::Round, Some(_), _) => true,
            (_, None, _) => false,
            (_, Some(unit), Some(own)) => own.dimension() == unit.dimension(),
            (_, Some(unit), None) if unit.dimension().is_none() => !unit.is_one(),
            // With no dimension to go by, `x_t`, `flow_in` and `width_min` are names of their own.
            (Notation::Suffix, ..) if name.chars().count() < SHORTEST_WORD || matches!(text, "in" | "min") => false,
            _ => self.may_have(name, text),
        }
    }

    /// Whether a component is a number that has no unit.
    pub(super) fn is_plain(&self, name: &str) -> bool {
        givens::class_of(&self.layout, name) == Some(&Type::Num) && self.declared(name).is_none()
    }

    /// Whether the laws leave a plain number free to be in a unit that has a dimension.
    pub(super) fn may_have(&self, name: &str, unit: &str) -> bool {
        let measured = self.model.measured(&self.layout, &[format!("{name}[{unit}]")]).ok();
        measured.zip(self.node(name)).is_some_and(|(layout, node)| layout.model.node_unit(node).is_some())
    }

    pub(super) fn naming<'n>(&'n self, title: &'n str) -> Option<Naming<'n>> {
        let whole = Naming { name: title, candidates: self.candidates(title), unit: None, is_doubtful: false };
        if !whole.candidates.is_empty() {
            return Some(whole);
        }
        heading::splits(title).into_iter().find_map(|split| {
            let candidates = self.candidates(split.name);
            let unit = self.meant(candidates.first()?, &split.unit);
            let fits = unit.as_ref().is_none_or(|unit| self.fits(candidates[0], unit, split.notation));
            fits.then_some(Naming { name: split.name, candidates, unit, is_doubtful: split.notation > Notation::Round })
        })
    }

    /// The name of a component with the unit that a heading gives it, in its title or in a row of units.
    pub(super) fn with_unit(&self, name: &str, unit: Option<String>, heading: &Heading) -> Result<String, Error> {
        let is_number = self.node(name).is_some_and(|node| runtime::is_number(&self.layout, node));
        let below = Some(heading::bare_unit(&heading.below)).filter(|below| is_number && !cell::is_blank(below));
        match (unit, below.and_then(|below| self.meant(name, below))) {
            (Some(above), Some(below)) if self.unit(&above) != self.unit(&below) => Err(Error::usage(
                format!("the column `{}` has the unit `{}` under it", heading.title, cell::quoted(&below)),
                "give its unit once".to_owned(),
            )),
            (above, below) => Ok(above.or(below).map_or(name.to_owned(), |unit| format!("{name}[{unit}]"))),
        }
    }

    /// The one of the components that `is_free` admits which a title comes nearest to.
    pub(super) fn resemblance(&self, title: &str, is_free: &dyn Fn(&str) -> bool) -> Option<Resemblance<'_>> {
        let title = title.to_lowercase();
        let words = |text: &str| {
            text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
        };
        let (whole, stem) = (words(&title), words(title.split(['(', '[', ',']).next().unwrap_or_default()));
        let is_word = |text: &str| text.chars().count() >= SHORTEST_WORD;
        let closeness = |name: &str| {
            let own = words(&name.to_lowercase());
            let is_misspelt = |text: &str| is_word(text) && classes::nearest(text, [&*own]).is_some();
            if stem == own || is_word(&own) && whole.starts_with(&own) || is_word(&stem) && own.starts_with(&stem) {
                Some(true)
            } else if is_misspelt(&stem) || stem.rsplit_once('_').is_some_and(|(start, _)| is_misspelt(start)) {
                Some(stem.chars().next() == own.chars().next())
            } else {
                let is_within = is_word(&own) && whole.contains(&own) || whole.starts_with(&format!("{own}_"));
                (is_within || own.ends_with(&format!("_{stem}"))).then_some(false)
            }
        };
        let all = self.folded.values().flatten().filter(|_| !stem.is_empty());
        let near = all.filter_map(|name| Some(Resemblance { name, is_close: closeness(name)? }));
        near.filter(|near| is_free(near.name))
            .min_by_key(|near| (!near.is_close, near.name.len().abs_diff(stem.len()), near.name))
    }
}
