//! A class as a picture: its parts as symbols, and its `connect`s and equalities as wires.
//!
//! The source text is the only store. A scheme is read from a checked class, with the places of its parts from comments,
//! and an edit is a change of that text. The workbench and reports both show what is drawn here.
//!
//! | module | job |
//! | --- | --- |
//! | `part`, `symbols` | what each part looks like, and where its pins are |
//! | `nets` | which pins are joined |
//! | `placing`, `routing` | places for parts that have none; the ways of wires |
//! | `labels`, `drawing` | the values beside parts and wires; SVG |
//! | `edit`, `rewiring`, `rename`, `draft` | changes of a scheme, as changes of its text |

mod draft;
mod drawing;
mod edit;
mod geometry;
mod labels;
mod nets;
mod part;
mod placing;
mod rename;
mod rewiring;
mod routing;
mod symbols;

pub(crate) use drawing::icon;
pub(crate) use edit::{Edit, Editor};
pub(crate) use geometry::Placement;
pub(crate) use labels::Annotations;
pub(crate) use nets::Net;
pub(crate) use part::{Part, PartKind};

use crate::{Error, Model};
use classes::{Catalog, Class, ClassId, Span, Type};
use hashbrown::HashMap;
use std::sync::Arc;

/// A picture of more is of no use to a person.
const MOST_PARTS: usize = 200;

pub(crate) struct Scheme {
    catalog: Arc<Catalog>,
    id: ClassId,
    pub parts: Vec<Part>,
    pub nets: Vec<Net>,
    /// The laws of the class that no wire stands for.
    pub other_laws: Vec<Span>,
    /// Whether one of those is a `connect`.
    pub lacks_wires: bool,
}

/// The places that the comments of a class and of its ancestors give.
fn written_places(catalog: &Catalog, class: &Class) -> HashMap<String, Placement> {
    let mut line: Vec<&Class> = class.ancestors.iter().map(|&id| &**catalog.class(id)).chain([class]).collect();
    line.sort_by_key(|class| class.ancestors.len());
    let lines = line.into_iter().flat_map(|class| catalog.sources().text(class.whole()).lines());
    lines.filter_map(Placement::read_line).flatten().collect()
}

impl Scheme {
    /// `moved` has places that count before those of the text.
    pub fn new(model: &Model, name: &str, moved: &[(String, Placement)]) -> Result<Self, Error> {
        let (id, catalog) = (model.class(name)?, model.engine.catalog());
        let class = catalog.class(id).clone();
        let is_object = |member: &&classes::Member| {
            member.kind != classes::MemberKind::Alias
                && !member.is_generated()
                && part::holds_objects(&catalog, &member.class)
        };
        let named = class
            .members
            .iter()
            .filter(is_object)
            .map(|member| Part::object(&catalog, &member.name, &member.class, class.whole().contains(member.span)));
        let row = class.row.iter().filter(|(element, _)| matches!(element, Type::Class(_)));
        let row = row.flat_map(|(element, length)| (1..=*length).map(move |index| (element, format!("#{index}"))));
        let row = row.map(|(element, name)| Part::object(&catalog, &name, element, false));
        let parts: Vec<_> = named.chain(row).take(MOST_PARTS + 1).collect();
        if parts.len() > MOST_PARTS {
            let message = format!("{name} has more than {MOST_PARTS} parts, which is too many for a scheme");
            return Err(Error::usage(message, "gather some of them in a class of their own".to_owned()));
        }
        let mut places = written_places(&catalog, &class);
        places.extend(moved.iter().map(|(name, place)| (name.clone(), place.bounded())));
        let mut scheme = Self { catalog, id, parts, nets: Vec::new(), other_laws: Vec::new(), lacks_wires: false };
        scheme.read_nets();
        scheme.parts.iter_mut().for_each(Part::arrange_pins);
        let known: Vec<_> = scheme.parts.iter().map(|part| places.get(&part.name).copied()).collect();
        let placed = placing::place(&scheme, &known);
        scheme.parts.iter_mut().zip(placed).for_each(|(part, place)| part.place = place);
        Ok(scheme)
    }

    pub fn class(&self) -> &Arc<Class> {
        self.catalog.class(self.id)
    }

    /// Whether it was drawn by someone, or has a junction.
    pub fn is_network(&self) -> bool {
        has_places(&self.catalog, self.class()) || self.nets.iter().any(Net::is_junction)
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.parts.iter().position(|part| part.name == name)
    }

    /// Whether anything is joined to this pin of this part.
    fn is_wired(&self, part: usize, pin: usize) -> bool {
        self.nets.iter().flat_map(|net| &net.ends).any(|end| (end.part, end.pin) == (part, pin))
    }
}

/// Whether a class was drawn as a scheme.
pub(crate) fn has_places(catalog: &Catalog, class: &Class) -> bool {
    !written_places(catalog, class).is_empty()
}
