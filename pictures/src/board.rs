//! The elements and windows of a running program.

use crate::shape::DEEPEST;
use crate::{BoundingBox, Content, Element, Graphic, Panel, Picture, Point, Style};
use hashbrown::HashSet;
use indexmap::IndexMap;
use std::collections::{BTreeMap, BTreeSet};

/// The window that is drawn in until one is opened.
const FIRST_WINDOW: &str = "picture";
/// How far from an element a click still hits it.
const REACH: f64 = 2.0;

/// What programs call an ident. A later element lies in front of an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ElementId(pub u64);

/// Gives the present values of links of type `L`, or `None` while one has no fitting value.
pub trait LinkReader<L> {
    /// A graphic of the same kind as `like`.
    fn graphic(&self, link: &L, like: &Graphic) -> Option<Graphic>;

    fn point(&self, link: &L) -> Option<Point>;

    fn style(&self, link: &L) -> Option<Style>;

    /// What a text panel shows.
    fn text(&self, link: &L) -> String;
}

/// What an element follows.
pub struct Links<L> {
    pub geometry: Option<L>,
    pub style: Option<L>,
    /// The place of a text.
    pub anchor: Option<L>,
    /// Whether a text shows its line ends as spaces.
    pub is_one_line: bool,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Ungroupable {
    #[error("there is no element {} in this picture, outside its groups", .0.0)]
    Missing(ElementId),
    #[error("groups cannot be nested more than {DEEPEST} deep")]
    Deep,
}

#[derive(Clone, Copy)]
enum Holder {
    Window(usize),
    Group(ElementId),
}

struct Placed<L> {
    /// A group's own graphic is empty.
    element: Element,
    members: BTreeSet<ElementId>,
    links: Links<L>,
    is_linkable: bool,
    holder: Holder,
    /// The levels of groups in it.
    depth: usize,
}

struct BoardWindow<L> {
    elements: BTreeSet<ElementId>,
    view: Option<BoundingBox>,
    /// What it shows in place of its elements.
    text: Option<L>,
    plot: Option<ElementId>,
}

impl<L> Default for BoardWindow<L> {
    fn default() -> Self {
        Self { elements: BTreeSet::new(), view: None, text: None, plot: None }
    }
}

/// Named windows of elements, which may follow links of type `L`. One window is the current one.
pub struct Board<L> {
    placed: BTreeMap<ElementId, Placed<L>>,
    windows: IndexMap<String, BoardWindow<L>>,
    /// The names of windows, row by row.
    rows: Vec<Vec<String>>,
    current: Option<usize>,
    last: u64,
    /// The number of elements at which the next sweep is due.
    crowded: usize,
}

impl<L> Default for Board<L> {
    fn default() -> Self {
        Self { placed: BTreeMap::new(), windows: IndexMap::new(), rows: Vec::new(), current: None, last: 0, crowded: 0 }
    }
}

impl<L> Board<L> {
    pub fn has_windows(&self) -> bool {
        !self.windows.is_empty()
    }

    /// Makes a window, which may be new, the current one. Without a `view` it keeps the one that it has.
    pub fn open(&mut self, name: &str, view: Option<BoundingBox>) {
        let position = self.select(name);
        let window = &mut self.windows[position];
        (window.view, window.text) = (view.or(window.view), None);
    }

    /// Makes a window a text panel.
    pub fn show_text(&mut self, name: &str, link: L) {
        self.windows.entry(name.to_owned()).or_default().text = Some(link);
    }

    /// Lays out the windows by name, row by row.
    pub fn arrange(&mut self, rows: Vec<Vec<String>>) {
        self.rows = rows;
    }

    fn select(&mut self, name: &str) -> usize {
        let entry = self.windows.entry(name.to_owned());
        let position = entry.index();
        entry.or_default();
        *self.current.insert(position)
    }

    fn position(&mut self) -> usize {
        self.current.unwrap_or_else(|| self.select(FIRST_WINDOW))
    }

    fn window(&mut self) -> &mut BoardWindow<L> {
        let position = self.position();
        &mut self.windows[position]
    }

    fn held_by(&mut self, holder: Holder) -> Option<&mut BTreeSet<ElementId>> {
        match holder {
            Holder::Window(position) => Some(&mut self.windows[position].elements),
            Holder::Group(group) => self.placed.get_mut(&group).map(|group| &mut group.members),
        }
    }

    /// The elements of all windows and groups.
    pub fn element_count(&self) -> usize {
        self.placed.len()
    }

    /// Puts an element in front of all others in the current window. Only a linkable one is found by its name.
    pub fn add(&mut self, element: Element, is_linkable: bool) -> ElementId {
        let holder = Holder::Window(self.position());
        self.add_to(holder, element, is_linkable).0
    }

    fn add_to(&mut self, holder: Holder, mut element: Element, is_linkable: bool) -> (ElementId, usize) {
        self.last += 1;
        let id = ElementId(self.last);
        let parts = if let Graphic::Group(parts) = &mut element.shape { Some(std::mem::take(parts)) } else { None };
        let links = Links { geometry: None, style: None, anchor: None, is_one_line: false };
        self.placed.insert(id, Placed { element, members: BTreeSet::new(), links, is_linkable, holder, depth: 0 });
        self.held_by(holder).map(|held| held.insert(id));
        let depth = parts.map_or(0, |parts| {
            1 + parts.into_iter().map(|part| self.add_to(Holder::Group(id), part, is_linkable).1).max().unwrap_or(0)
        });
        self.placed.entry(id).and_modify(|placed| placed.depth = depth);
        (id, depth)
    }

    /// Moves elements of the current window into a new group.
    pub fn group(&mut self, members: BTreeSet<ElementId>) -> Result<ElementId, Ungroupable> {
        if let Some(id) = members.iter().find(|id| !self.window().elements.contains(id)) {
            return Err(Ungroupable::Missing(*id));
        }
        let depth = 1 + members.iter().filter_map(|id| self.placed.get(id)).map(|own| own.depth).max().unwrap_or(0);
        if depth > DEEPEST {
            return Err(Ungroupable::Deep);
        }
        let group = self.add(Graphic::Group(Vec::new()).styled(Style::default()), false);
        for id in &members {
            self.window().elements.remove(id);
            self.placed.entry(*id).and_modify(|placed| placed.holder = Holder::Group(group));
        }
        self.placed.entry(group).and_modify(|placed| (placed.members, placed.depth) = (members, depth));
        Ok(group)
    }

    pub fn remove(&mut self, id: ElementId) {
        let Some(placed) = self.placed.remove(&id) else { return };
        self.held_by(placed.holder).map(|held| held.remove(&id));
        placed.members.into_iter().for_each(|member| self.remove(member));
    }

    /// Empties the current window.
    pub fn clear(&mut self) {
        std::mem::take(&mut self.window().elements).into_iter().for_each(|id| self.remove(id));
    }

    /// Removes the elements whose geometry will never have a value again, each time that their number has doubled.
    pub fn sweep(&mut self, is_over: impl Fn(&L) -> bool) {
        if self.placed.len() >= self.crowded {
            let over = self.placed.iter().filter(|(_, placed)| placed.links.geometry.as_ref().is_some_and(&is_over));
            over.map(|(id, _)| *id).collect::<Vec<_>>().into_iter().for_each(|id| self.remove(id));
            self.crowded = 2 * self.placed.len() + 1024;
        }
    }

    /// Removes the plot of the current window, which has at most one.
    pub fn remove_plot(&mut self) {
        self.window().plot.take().into_iter().for_each(|old| self.remove(old));
    }

    pub fn mark_plot(&mut self, id: ElementId) {
        self.window().plot = Some(id);
    }

    /// The elements of the current window that are in no group.
    pub fn outermost(&mut self) -> &BTreeSet<ElementId> {
        &self.window().elements
    }

    pub fn members(&self, group: ElementId) -> impl Iterator<Item = ElementId> {
        self.placed.get(&group).into_iter().flat_map(|placed| &placed.members).copied()
    }

    /// The last linkable element with this name.
    pub fn find_linkable(&self, name: &str) -> Option<(ElementId, &Element)> {
        let is_named = |placed: &Placed<L>| placed.is_linkable && placed.element.name.as_deref() == Some(name);
        self.placed.iter().rfind(|(_, placed)| is_named(placed)).map(|(id, placed)| (*id, &placed.element))
    }

    /// An element as it was put here, without its members and the values of its links.
    pub fn drawn(&self, id: ElementId) -> Option<&Element> {
        self.placed.get(&id).map(|placed| &placed.element)
    }

    /// Gives it a style that follows no link.
    pub fn restyle(&mut self, id: ElementId, style: Style) {
        self.placed.entry(id).and_modify(|placed| (placed.element.style, placed.links.style) = (style, None));
    }

    pub fn rename(&mut self, id: ElementId, name: &str) {
        self.placed.entry(id).and_modify(|placed| placed.element.name = Some(name.to_owned()));
    }

    pub fn is_linked(&self, id: ElementId) -> bool {
        self.placed.get(&id).is_some_and(|placed| placed.links.geometry.is_some())
    }

    pub fn link(&mut self, id: ElementId, change: impl FnOnce(&mut Links<L>)) {
        self.placed.entry(id).and_modify(|placed| change(&mut placed.links));
    }

    /// The links of an element and its members, or with none those of all elements and panels.
    pub fn links(&self, id: Option<ElementId>) -> Vec<&L> {
        let mut rest: Vec<_> = id.and_then(|id| self.placed.get(&id)).into_iter().collect();
        let mut links = Vec::new();
        if id.is_none() {
            links.extend(self.windows.values().filter_map(|window| window.text.as_ref()));
            rest.extend(self.windows.values().flat_map(|window| &window.elements).filter_map(|id| self.placed.get(id)));
        }
        while let Some(Placed { links: Links { geometry, style, anchor, .. }, members, .. }) = rest.pop() {
            links.extend([geometry, style, anchor].into_iter().flatten());
            rest.extend(members.iter().filter_map(|id| self.placed.get(id)));
        }
        links
    }

    /// Its style as it is now. While its link gives none, it has the one that it was drawn with.
    pub fn style(&self, id: ElementId, reader: &impl LinkReader<L>) -> Option<Style> {
        let Placed { element, links, .. } = self.placed.get(&id)?;
        Some(links.style.as_ref().and_then(|link| reader.style(link)).unwrap_or_else(|| element.style.clone()))
    }

    /// An element as it is now; none while what it is linked to lacks a value.
    pub fn element(&self, id: ElementId, reader: &impl LinkReader<L>) -> Option<Element> {
        let Placed { element: Element { name, shape, .. }, members, links, .. } = self.placed.get(&id)?;
        let mut shape = match (shape, &links.geometry) {
            (Graphic::Group(_), _) => Graphic::Group(self.elements(members, reader)),
            (_, Some(link)) => reader.graphic(link, shape)?,
            (_, None) => shape.clone(),
        };
        if let Graphic::Text(at, text) = &mut shape {
            *at = links.anchor.as_ref().map_or(Some(*at), |anchor| reader.point(anchor))?;
            if links.is_one_line {
                *text = text.replace('\n', " ");
            }
        }
        Some(Element { name: name.clone(), style: self.style(id, reader)?, shape })
    }

    fn elements(&self, ids: &BTreeSet<ElementId>, reader: &impl LinkReader<L>) -> Vec<Element> {
        ids.iter().filter_map(|&id| self.element(id, reader)).collect()
    }

    fn picture_in(&self, window: &BoardWindow<L>, reader: &impl LinkReader<L>) -> Picture {
        Picture { elements: self.elements(&window.elements, reader), view: window.view }
    }

    /// The picture in the current window.
    pub fn picture(&mut self, reader: &impl LinkReader<L>) -> Picture {
        let position = self.position();
        self.picture_in(&self.windows[position], reader)
    }

    /// All windows, row by row. Those that have not been arranged share a last row.
    pub fn panels(&self, reader: &impl LinkReader<L>) -> Vec<Vec<Panel>> {
        let panel = |name: &String| {
            let window = self.windows.get(name)?;
            let content = match &window.text {
                Some(link) => Content::Text(reader.text(link)),
                None => Content::Picture(self.picture_in(window, reader)),
            };
            Some(Panel { name: name.clone(), content })
        };
        let arranged: HashSet<_> = self.rows.iter().flatten().collect();
        let rest = self.windows.keys().filter(|name| !arranged.contains(name)).filter_map(panel).collect();
        let rows = self.rows.iter().map(|row| row.iter().filter_map(panel).collect::<Vec<_>>()).chain([rest]);
        rows.filter(|row| !row.is_empty()).collect()
    }

    /// The foremost element of a window whose bounding box holds the point.
    pub fn hit(&self, window: &str, at: Point, reader: &impl LinkReader<L>) -> Option<ElementId> {
        let is_hit = |id: &ElementId| {
            let room = self.element(*id, reader).and_then(|element| element.bounds());
            room.is_some_and(|room| room.widened(REACH).contains(at))
        };
        self.windows.get(window)?.elements.iter().copied().rfind(is_hit)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A link is a position in a list of the corners of unit squares.
    struct Corners(Vec<Option<Point>>);

    impl LinkReader<usize> for Corners {
        fn graphic(&self, link: &usize, _: &Graphic) -> Option<Graphic> {
            self.point(link).map(|corner| Graphic::Rect([corner, [1.0; 2]]))
        }

        fn point(&self, link: &usize) -> Option<Point> {
            self.0[*link]
        }

        fn style(&self, _: &usize) -> Option<Style> {
            None
        }

        fn text(&self, link: &usize) -> String {
            link.to_string()
        }
    }

    fn square(board: &mut Board<usize>) -> ElementId {
        board.add(Graphic::Rect([[0.0; 2], [1.0; 2]]).styled(Style::default()), false)
    }

    #[test]
    fn a_linked_element_is_where_its_link_says_and_hidden_without_a_value() {
        let mut board = Board::default();
        let (fixed, linked) = (square(&mut board), square(&mut board));
        board.link(linked, |links| links.geometry = Some(0));
        let hit = |corner, at| board.hit(FIRST_WINDOW, at, &Corners(vec![corner]));
        assert_eq!(hit(Some([0.0; 2]), [0.5; 2]), Some(linked));
        assert_eq!(hit(Some([50.0; 2]), [50.5; 2]), Some(linked));
        assert_eq!(hit(None, [0.5; 2]), Some(fixed));
    }

    #[test]
    fn a_group_owns_its_members() {
        let mut board = Board::default();
        let [first, second] = [(); 2].map(|()| square(&mut board));
        let group = board.group([first].into()).unwrap();
        assert_eq!(board.group([first, second].into()), Err(Ungroupable::Missing(first)));
        board.remove(group);
        assert_eq!((board.element_count(), board.outermost()), (1, &[second].into()));
    }
}
