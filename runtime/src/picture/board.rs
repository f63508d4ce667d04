//! The elements and windows of a running program.

use super::link::Link;
use super::shape::DEEPEST;
use super::{Bounds, Element, Picture, Shape};
use crate::machine::Machine;
use indexmap::IndexMap;
use std::collections::{BTreeMap, BTreeSet};

/// The window that a program draws in until it names one.
const FIRST_WINDOW: &str = "picture";

/// What programs call an ident. A later element lies in front of an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ElementId(pub u64);

#[derive(Clone, Copy, PartialEq)]
enum Holder {
    Window(usize),
    Group(ElementId),
}

pub(super) struct Item {
    /// A group's own shape is empty.
    pub element: Element,
    pub members: BTreeSet<ElementId>,
    /// What gives its geometry, and for a text what gives its place.
    pub link: Option<Link>,
    pub anchor: Option<Link>,
    /// Whether `link_pict` made it.
    pub is_linkable: bool,
    /// Whether a text shows its line ends as spaces.
    pub is_one_line: bool,
    holder: Holder,
    /// The levels of groups in it.
    depth: usize,
}

#[derive(Default)]
pub(super) struct Window {
    pub elements: BTreeSet<ElementId>,
    pub view: Option<Bounds>,
    /// What a text panel shows.
    pub text: Option<Link>,
    pub plot: Option<ElementId>,
}

#[derive(Default)]
pub(crate) struct Board {
    pub(super) items: BTreeMap<ElementId, Item>,
    pub(super) windows: IndexMap<String, Window, hashbrown::DefaultHashBuilder>,
    /// The names of windows, row by row.
    pub(super) layout: Vec<Vec<String>>,
    /// The names among the arguments of the running call, by position.
    pub(super) passed: Vec<(usize, Link)>,
    /// Whether the host wants to hear of each moment, and how many inputs it has given.
    pub(crate) is_watched: bool,
    pub(super) inputs: u64,
    current: Option<usize>,
    last: u64,
    /// The number of items at which those of ended actors are next cleared away.
    crowded: usize,
}

impl Board {
    pub(crate) fn forget_names(&mut self) {
        self.passed.clear();
    }

    /// Makes a window, which may be new, the one that is drawn in.
    pub(super) fn open(&mut self, name: &str) -> usize {
        let entry = self.windows.entry(name.to_owned());
        let position = entry.index();
        entry.or_default();
        *self.current.insert(position)
    }

    fn position(&mut self) -> usize {
        self.current.unwrap_or_else(|| self.open(FIRST_WINDOW))
    }

    pub(super) fn window(&mut self) -> &mut Window {
        let position = self.position();
        &mut self.windows[position]
    }

    fn held_by(&mut self, holder: Holder) -> Option<&mut BTreeSet<ElementId>> {
        match holder {
            Holder::Window(position) => Some(&mut self.windows[position].elements),
            Holder::Group(group) => self.items.get_mut(&group).map(|group| &mut group.members),
        }
    }

    /// Puts an element in front of all others in the window.
    pub(super) fn add(&mut self, element: Element, is_linkable: bool) -> ElementId {
        if self.items.len() >= self.crowded {
            let is_over = |item: &Item| item.link.as_ref().is_some_and(Link::is_over);
            let over: Vec<_> = self.items.iter().filter(|(_, item)| is_over(item)).map(|(id, _)| *id).collect();
            over.into_iter().for_each(|id| self.remove(id));
            self.crowded = 2 * self.items.len() + 1024;
        }
        let holder = Holder::Window(self.position());
        self.add_to(holder, element, is_linkable).0
    }

    fn add_to(&mut self, holder: Holder, mut element: Element, is_linkable: bool) -> (ElementId, usize) {
        self.last += 1;
        let id = ElementId(self.last);
        let parts = if let Shape::Group(parts) = &mut element.shape { Some(std::mem::take(parts)) } else { None };
        let item = Item {
            element,
            members: BTreeSet::new(),
            link: None,
            anchor: None,
            is_linkable,
            is_one_line: false,
            holder,
            depth: 0,
        };
        self.items.insert(id, item);
        self.held_by(holder).map(|held| held.insert(id));
        let depth = parts.map_or(0, |parts| {
            1 + parts.into_iter().map(|part| self.add_to(Holder::Group(id), part, is_linkable).1).max().unwrap_or(0)
        });
        self.items.entry(id).and_modify(|item| item.depth = depth);
        (id, depth)
    }

    /// Moves elements of the window into a new group, or says why it cannot.
    pub(super) fn group(&mut self, members: BTreeSet<ElementId>) -> Result<ElementId, String> {
        if let Some(ElementId(id)) = members.iter().find(|id| !self.window().elements.contains(id)) {
            return Err(format!("there is no element {id} in this picture, outside its groups"));
        }
        let depth = 1 + members.iter().filter_map(|id| self.items.get(id)).map(|item| item.depth).max().unwrap_or(0);
        if depth > DEEPEST {
            return Err(format!("groups cannot be nested more than {DEEPEST} deep"));
        }
        let holder = Holder::Window(self.position());
        let (group, _) = self.add_to(holder, Shape::Group(Vec::new()).styled(Default::default()), false);
        for id in &members {
            self.window().elements.remove(id);
            self.items.entry(*id).and_modify(|item| item.holder = Holder::Group(group));
        }
        self.items.entry(group).and_modify(|item| (item.members, item.depth) = (members, depth));
        Ok(group)
    }

    pub(super) fn remove(&mut self, id: ElementId) {
        let Some(item) = self.items.remove(&id) else { return };
        self.held_by(item.holder).map(|held| held.remove(&id));
        item.members.into_iter().for_each(|member| self.remove(member));
    }
}

impl Machine {
    /// An element as it is now; none while what it is linked to lacks a value.
    pub(super) fn element_now(&self, id: ElementId) -> Option<Element> {
        let Item { element: Element { name, style, shape }, members, link, anchor, is_one_line, .. } =
            self.board.items.get(&id)?;
        let mut shape = match (shape, link) {
            (Shape::Group(_), _) => Shape::Group(members.iter().filter_map(|&id| self.element_now(id)).collect()),
            (_, Some(link)) => shape.following(&link.read(self))?,
            (_, None) => shape.clone(),
        };
        if let (Shape::Text(at, _), Some(anchor)) = (&mut shape, anchor) {
            *at = super::geometry::point(&anchor.read(self))?;
        }
        if let (Shape::Text(_, text), true) = (&mut shape, is_one_line) {
            *text = text.replace('\n', " ");
        }
        Some(Element { name: name.clone(), style: style.clone(), shape })
    }

    pub(super) fn picture_in(&self, window: &Window) -> Picture {
        Picture { elements: window.elements.iter().filter_map(|&id| self.element_now(id)).collect(), view: window.view }
    }

    /// The picture that is being drawn.
    pub(super) fn picture_now(&mut self) -> Picture {
        let position = self.board.position();
        self.picture_in(&self.board.windows[position])
    }
}
