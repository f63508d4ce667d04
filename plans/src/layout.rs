//! A flat model, with the names of its parts and its axioms.

use crate::Result;
use crate::logic::Logic;
use classes::ast::Segment;
use classes::{
    Catalog, Class, ClassId, Diagnostic, MemberKind, Model, NodeId, Severity, Shape, Sizing, SlotId, Span, Type,
    Unfolding,
};
use hashbrown::{HashMap, HashSet};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

pub struct Layout {
    pub model: Model,
    pub catalog: Arc<Catalog>,
    pub unfolding: Unfolding,
    pub sizing: Sizing,
    /// Tells it from all other layouts; from 1.
    pub serial: u64,
    /// That of the layout whose slots it has kept, if it has other laws than its class; and else its own.
    pub origin: u64,
    logic: OnceLock<Logic>,
    pub(crate) timeless: OnceLock<Arc<Self>>,
}

/// How an initialization stands to the earlier ones of its slot.
pub enum Precedence {
    Prevails,
    /// It is left out.
    Yields,
    /// It replaces the one of this equivalent component only because it comes later.
    Contests(NodeId),
}

/// `car.engine.speed`, `#3.x`, `t[2,3]`
pub fn write_path(path: &[Segment]) -> String {
    classes::dotted(path)
}

/// The numbers of `2, 3`.
pub(crate) fn read_indices(text: &str) -> Option<Vec<u32>> {
    let is_whole = |index: &&str| !index.is_empty() && index.bytes().all(|byte| byte.is_ascii_digit());
    text.split(',')
        .map(|index| Some(index.trim()).filter(is_whole).map(|index| index.parse().unwrap_or(u32::MAX)))
        .collect()
}

/// The inverse of [`write_path`].
pub fn read_path(text: &str) -> Vec<Segment> {
    let (mut text, mut order) = (text.trim(), 0);
    while let Some(number) = text.strip_prefix("der(").and_then(|rest| rest.strip_suffix(')')) {
        (text, order) = (number.trim(), order + 1);
    }
    if text == "now()" && order == 0 {
        return vec![Segment::Now];
    }
    let mut path = Vec::new();
    for mut part in text.split('.').map(str::trim) {
        let head = path.len();
        while let Some((name, indices)) = part.strip_suffix(']').and_then(|rest| rest.rsplit_once('['))
            && let Some(indices) = read_indices(indices)
        {
            path.splice(head..head, indices.into_iter().map(Segment::Index));
            part = name.trim_end();
        }
        let element = part.strip_prefix('#').and_then(|index| index.parse().ok());
        path.insert(head, element.map_or_else(|| Segment::Name(part.into()), Segment::Element));
    }
    path.extend(std::iter::repeat_n(Segment::Rate, order));
    path
}

pub fn no_component(class: &Class, name: &str, span: Option<Span>) -> Diagnostic {
    const MOST: usize = 12;
    let names = || class.members.iter().map(|member| &*member.name);
    let help = match classes::nearest(name, names()) {
        Some(near) => Some(format!("did you mean `{near}`?")),
        None if (1..=MOST).contains(&class.members.len()) => {
            Some(format!("its components are {}", names().collect::<Vec<_>>().join(", ")))
        }
        None => None,
    };
    Diagnostic::new(Severity::Error, format!("{} has no component `{name}`", class.name), span).with_help(help)
}

impl Layout {
    pub(crate) fn new(catalog: Arc<Catalog>, class: ClassId, unfolding: Unfolding, sizing: Sizing) -> Result<Self> {
        Ok(Self::of(catalog.flatten_sized(class, &unfolding, &sizing)?, catalog, unfolding, sizing))
    }

    /// One with a changed copy of its model.
    pub(crate) fn derived(&self, model: Model) -> Arc<Self> {
        let own = Self::of(model, self.catalog.clone(), self.unfolding.clone(), self.sizing.clone());
        Arc::new(Self { origin: self.origin, ..own })
    }

    fn of(model: Model, catalog: Arc<Catalog>, unfolding: Unfolding, sizing: Sizing) -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(1);
        let serial = COUNT.fetch_add(1, Ordering::Relaxed);
        Self {
            model,
            catalog,
            unfolding,
            sizing,
            serial,
            origin: serial,
            logic: OnceLock::new(),
            timeless: OnceLock::new(),
        }
    }

    pub fn class(&self) -> &Arc<Class> {
        self.catalog.class(self.model.class())
    }

    /// The class of a node that is an object.
    pub fn class_of(&self, node: NodeId) -> Option<&Arc<Class>> {
        match self.model.shape(node) {
            Shape::Object(class, _) => Some(self.catalog.class(class)),
            _ => None,
        }
    }

    pub fn is_folded(&self, node: NodeId) -> bool {
        matches!(self.model.shape(node), Shape::Slot(slot) if matches!(self.model.slot_type(slot), Type::Class(_)))
    }

    pub fn logic(&self) -> &Logic {
        self.logic.get_or_init(|| Logic::new(self))
    }

    /// How each initialization stands to the earlier ones. A part's default yields to a value that its owner has given
    /// under an equivalent name, and a part of the same class that comes later does not bring it back. A library's default
    /// yields to the property of a state that it is joined with.
    pub fn precedences(&self) -> impl Iterator<Item = Precedence> {
        let (model, mut setters, mut done) = (&self.model, HashMap::new(), HashSet::new());
        let is_within = |part, whole| part != whole && model.path(part).starts_with(&model.path(whole));
        let properties = std::cell::LazyCell::new(|| self.property_slots());
        model.inits().iter().map(move |init| {
            let target = model.find(init.owner, &init.target);
            let Some((node, Shape::Slot(slot))) = target.map(|node| (node, model.shape(node))) else {
                return Precedence::Prevails;
            };
            if self.catalog.is_library(init.scope) && properties.contains(&slot) {
                return Precedence::Yields;
            }
            let is_again = !done.insert((slot, Arc::as_ptr(&init.value)));
            let precedence = match setters.get(&slot) {
                Some(&(setter, _)) if setter != init.owner && is_again || is_within(init.owner, setter) => {
                    return Precedence::Yields;
                }
                Some(&(setter, rival)) if rival != node && !is_within(setter, init.owner) => {
                    Precedence::Contests(rival)
                }
                _ => Precedence::Prevails,
            };
            setters.insert(slot, (init.owner, node));
            precedence
        })
    }

    /// The shortest name of a slot.
    pub fn name(&self, slot: SlotId) -> String {
        self.node_name(self.model.slot_node(slot))
    }

    pub fn node_name(&self, node: NodeId) -> String {
        write_path(&self.model.path(node))
    }

    /// The node at the end of `path`, which may be a reach.
    pub fn resolve(&self, from: NodeId, path: &[Segment]) -> std::result::Result<NodeId, Diagnostic> {
        let mut node = from;
        for (depth, segment) in path.iter().enumerate() {
            if *segment == Segment::Rate {
                node = self.model.find(node, &[Segment::Rate]).ok_or_else(|| self.no_rate(node, &path[..=depth]))?;
                continue;
            }
            if let Shape::Slot(holder) = self.model.shape(node) {
                let reach =
                    self.model.reaches().iter().find(|(_, from, rest)| *from == holder && rest == &path[depth..]);
                if let Some((slot, ..)) = reach {
                    return Ok(self.model.slot_node(*slot));
                }
            }
            let name = || write_path(&path[depth..=depth]);
            node = self.model.child(node, segment).ok_or_else(|| match self.class_of(node) {
                _ if matches!(segment, Segment::Index(_)) => self.no_element(node, &path[..=depth]),
                Some(class) => no_component(class, &name(), None),
                None => {
                    let message = format!("`{}` has no component `{}`", write_path(&path[..depth]), name());
                    Diagnostic::new(Severity::Error, message, None)
                }
            })?;
        }
        Ok(node)
    }

    fn no_rate(&self, node: NodeId, path: &[Segment]) -> Diagnostic {
        let message = format!("no law speaks of `{}`", write_path(path));
        let first = || write_path(&[&self.model.path(node)[..], &[Segment::Index(1), Segment::Rate]].concat());
        let help = self.model.is_array(node).then(|| format!("the elements have the rates, as in `{}`", first()));
        Diagnostic::new(Severity::Error, message, None).with_help(help)
    }

    fn no_element(&self, node: NodeId, path: &[Segment]) -> Diagnostic {
        let (element, array) = (write_path(path), write_path(&path[..path.len() - 1]));
        let message = match self.model.shape(node) {
            _ if path.ends_with(&[Segment::Index(0)]) => {
                format!("there is no `{element}`: elements are counted from 1")
            }
            Shape::Group(parts) => format!("there is no `{element}`: the length of `{array}` is {}", parts.len()),
            _ => format!("there is no `{element}`: `{array}` is not an array"),
        };
        Diagnostic::new(Severity::Error, message, None)
    }

    /// The slot of a component that is to be made best.
    pub fn objective(&self, path: &[Segment]) -> Result<SlotId> {
        match self.model.shape(self.resolve(NodeId::ROOT, path)?) {
            Shape::Slot(slot) if matches!(self.model.slot_type(slot), Type::Num | Type::Integer | Type::Any) => {
                Ok(slot)
            }
            _ => {
                let message = format!("`{}` is not a number, so it has no best value", write_path(path));
                Err(Diagnostic::new(Severity::Error, message, None).into())
            }
        }
    }

    /// The slots that must have values for `node` to have one, in order; some may repeat.
    pub fn leaves(&self, node: NodeId, out: &mut Vec<SlotId>) {
        let parts = match self.model.shape(node) {
            Shape::Slot(slot) => return out.push(slot),
            Shape::Group(parts) => parts,
            Shape::Object(class, parts) => {
                let members = &self.catalog.class(class).members;
                &parts[..members.partition_point(|member| member.kind == MemberKind::Proper)]
            }
        };
        let is_group = matches!(self.model.shape(node), Shape::Group(_));
        // A folded component would make its holder wait for an endless value.
        for &part in parts.iter().filter(|&&part| is_group || !self.is_folded(part)) {
            self.leaves(part, out);
        }
    }

    /// Whether only a component that the checker has added has this slot.
    pub(crate) fn is_generated(&self, slot: SlotId) -> bool {
        let path = self.model.path(self.model.slot_node(slot));
        let Some((Segment::Name(name), owner)) = path.split_last() else { return false };
        let class = self.model.find(NodeId::ROOT, owner).and_then(|owner| self.class_of(owner));
        class.is_some_and(|class| class.member(name).is_some_and(|at| class.members[at].is_generated()))
    }

    /// Visits each way to name a slot, with the node that it leads to, in the order of declaration. Aliases of objects
    /// and groups are not entered.
    pub fn each_node(&self, visit: &mut dyn FnMut(&[Segment], NodeId, SlotId)) {
        self.each_value(&mut |path, node| self.slot_of(node).into_iter().for_each(|slot| visit(path, node, slot)));
    }

    /// The same for all that is shown as one value: slots, and arrays whose elements are slots.
    pub fn each_value(&self, visit: &mut dyn FnMut(&[Segment], NodeId)) {
        self.walk(NodeId::ROOT, &mut Vec::new(), visit);
    }

    fn walk(&self, node: NodeId, path: &mut Vec<Segment>, visit: &mut dyn FnMut(&[Segment], NodeId)) {
        let (class, parts) = match self.model.shape(node) {
            Shape::Slot(_) => {
                visit(path, node);
                if let Some(rate) = self.model.is_timed().then(|| self.model.find(node, &[Segment::Rate])).flatten() {
                    path.push(Segment::Rate);
                    self.walk(rate, path, visit);
                    path.pop();
                }
                return;
            }
            Shape::Group(_) if self.first_element(node).is_some() => return visit(path, node),
            Shape::Group(parts) if self.model.is_array(node) => {
                for (&part, index) in parts.iter().zip(1..) {
                    path.push(Segment::Index(index));
                    self.walk(part, path, visit);
                    path.pop();
                }
                return;
            }
            Shape::Group(_) => return,
            Shape::Object(class, parts) => (self.catalog.class(class), parts),
        };
        for (position, &part) in parts.iter().enumerate() {
            path.push(match class.members.get(position) {
                Some(member) if member.kind == MemberKind::Alias && self.class_of(part).is_some() => continue,
                Some(member) if member.is_generated() => continue,
                Some(member) => Segment::Name(member.name.clone()),
                None => Segment::Element((position - class.members.len()) as u32 + 1),
            });
            self.walk(part, path, visit);
            path.pop();
        }
    }
}
