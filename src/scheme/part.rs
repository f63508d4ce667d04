//! A part of a scheme, with its pins.

use super::geometry::{Area, GridPoint, PITCH, Placement};
use super::symbols::{Symbol, symbol};
use classes::{Catalog, Class, ClassId, PortKind, PortMember, Type};
use serde::Serialize;

/// The components that a box without ports offers as pins.
const MOST_OFFERED: usize = 10;
/// The mean width of a letter of a label, and the height of its line.
pub(super) const LETTER: i32 = 7;
pub(super) const LINE: i32 = 15;

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum PartKind {
    Object,
    /// A component of the class itself that is wired to a part.
    Value,
    /// A port of the class itself.
    Port,
}

pub(crate) struct Pin {
    /// Of the port or the component, within the part.
    pub name: String,
    pub is_port: bool,
    /// For a port: its components, each with whether it is `through`.
    pub members: Vec<(String, bool)>,
    pub(super) at: GridPoint,
    /// The step that leads away from the part.
    pub(super) outward: GridPoint,
}

pub(crate) struct Part {
    /// A port has `port ` before its name, since a component may have the same.
    pub name: String,
    pub kind: PartKind,
    pub class: Option<ClassId>,
    pub class_name: String,
    /// Whether it is declared in the class itself, and not inherited.
    pub is_own: bool,
    pub place: Placement,
    pub pins: Vec<Pin>,
    /// It is a box without one.
    pub(super) symbol: Option<&'static Symbol>,
    pub(super) body: Area,
}

pub(super) fn holds_objects(catalog: &Catalog, mut class: &Type) -> bool {
    while let Type::Array { element, .. } = class {
        class = element;
    }
    matches!(class, &Type::Class(id) if !catalog.class(id).is_complex())
}

/// The port that a port is only another name for.
pub(super) fn true_port<'c>(class: &'c Class, mut name: &'c str) -> &'c str {
    for _ in &class.ports {
        let Some(PortKind::Same(None, other)) = class.port(name).map(|port| &port.kind) else { break };
        name = &other.text;
    }
    name
}

/// The class of the part at the end of some names.
pub(super) fn class_within<'c, 'n>(
    catalog: &'c Catalog,
    class: &'c Class,
    names: impl IntoIterator<Item = &'n str>,
) -> Option<&'c Class> {
    names.into_iter().try_fold(class, |class, name| {
        let mut own = &class.members[class.member(name)?].class;
        while let Type::Array { element, .. } = own {
            own = element;
        }
        if let &Type::Class(id) = own { Some(&**catalog.class(id)) } else { None }
    })
}

/// The components of a port, which may be that of a part, as in `first.plus`.
pub(super) fn port_members(catalog: &Catalog, class: &Class, port: &str) -> Option<Vec<(String, bool)>> {
    let mut path: Vec<String> = port.split('.').map(str::to_owned).collect();
    for _ in 0..catalog.limits().nesting {
        let name = path.pop()?;
        match &class_within(catalog, class, path.iter().map(String::as_str))?.port(&name)?.kind {
            PortKind::Same(part, other) => {
                path.extend(
                    part.iter().flat_map(|part| &part.segments).map(|it| classes::dotted(std::slice::from_ref(it))),
                );
                path.push(other.text.to_string());
            }
            PortKind::Members(members) => {
                let prefix: String = path.iter().flat_map(|name| [name, "."]).collect();
                let member = |it: &PortMember| (format!("{prefix}{}", it.component), it.is_through);
                return Some(members.iter().map(member).collect());
            }
        }
    }
    None
}

fn symbol_of(catalog: &Catalog, id: ClassId, ports: &[&str]) -> Option<&'static Symbol> {
    let mut line: Vec<_> = catalog.class(id).ancestors.iter().copied().chain([id]).collect();
    line.sort_by_key(|&id| std::cmp::Reverse(catalog.class(id).ancestors.len()));
    let of_library = |class: &Class| {
        let package = catalog.sources().name(class.span.file).strip_prefix('<')?.strip_suffix('>')?;
        symbol(&format!("{package}.{}", class.name))
    };
    let fits =
        |symbol: &&Symbol| symbol.pins.len() == ports.len() && symbol.pins.iter().all(|(name, _)| ports.contains(name));
    line.into_iter().find_map(|id| of_library(catalog.class(id))).filter(fits)
}

fn width(text: &str) -> i32 {
    LETTER * text.chars().count().min(40) as i32
}

impl Pin {
    pub(super) fn new(name: &str, members: Option<Vec<(String, bool)>>) -> Self {
        let (is_port, members) = (members.is_some(), members.unwrap_or_default());
        Self { name: name.to_owned(), is_port, members, at: [0; 2], outward: [1, 0] }
    }
}

impl Part {
    fn new(name: String, kind: PartKind, is_own: bool, pins: Vec<Pin>) -> Self {
        let (class, class_name, place, symbol, body) = Default::default();
        Self { name, kind, class, class_name, is_own, place, pins, symbol, body }
    }

    pub(super) fn object(catalog: &Catalog, name: &str, class: &Type, is_own: bool) -> Self {
        let mut part = Self::new(name.to_owned(), PartKind::Object, is_own, Vec::new());
        part.class_name = catalog.type_name(class).replace("array 0 of", "array of");
        let &Type::Class(id) = class else { return part };
        let class = catalog.class(id);
        let ports = class.ports.iter().map(|port| &*port.name.text).filter(|&port| true_port(class, port) == port);
        let ports: Vec<_> = ports.collect();
        (part.class, part.symbol) = (Some(id), symbol_of(catalog, id, &ports));
        let pin = |port: &&str| Pin::new(port, Some(port_members(catalog, class, port).unwrap_or_default()));
        part.pins.extend(ports.iter().map(pin));
        if ports.is_empty() && part.symbol.is_none() {
            let numbers = class.proper().iter().filter(|member| member.class.is_number() && !member.is_generated());
            part.pins.extend(numbers.take(MOST_OFFERED).map(|member| Pin::new(&member.name, None)));
        }
        part
    }

    pub(super) fn value(name: &str) -> Self {
        Self::new(name.to_owned(), PartKind::Value, false, vec![Pin::new("", None)])
    }

    pub(super) fn port(name: &str, is_own: bool) -> Self {
        Self::new(format!("port {name}"), PartKind::Port, is_own, vec![Pin::new("", Some(Vec::new()))])
    }

    /// Its name as the text has it.
    pub fn title(&self) -> &str {
        self.name.strip_prefix("port ").unwrap_or(&self.name)
    }

    /// What a wire names a pin by: `r1.plus` for a port, and `=r1.r` for a component.
    pub fn end(&self, pin: &Pin) -> String {
        let dot = if pin.name.is_empty() { "" } else { "." };
        format!("{}{}{dot}{}", if pin.is_port { "" } else { "=" }, self.title(), pin.name)
    }

    /// The first letters of the name of a new part of its class.
    pub fn prefix(&self) -> String {
        self.symbol.map_or_else(|| self.class_name.to_lowercase(), |symbol| symbol.prefix.to_owned())
    }

    /// The components that are mostly given.
    pub fn inputs(&self) -> &[&str] {
        self.symbol.map_or(&[], |symbol| symbol.inputs)
    }

    /// Gives it its size, and each pin its place, once it has all its pins.
    pub(super) fn arrange_pins(&mut self) {
        match (self.kind, self.symbol) {
            (PartKind::Object, Some(symbol)) => self.arrange_on(symbol),
            (PartKind::Object, None) => self.arrange_on_box(),
            _ => (self.body, self.pins[0].at) = (Area::of([-8, -8, PITCH, 8]), [1, 0]),
        }
    }

    /// Pins that the symbol lacks go below and above it, in turn.
    fn arrange_on(&mut self, symbol: &Symbol) {
        let Area { low, high } = symbol.body;
        let rows = [(high[1] + 8).div_euclid(PITCH) + 1, (low[1] - 8).div_euclid(PITCH)];
        let columns = (0..).map(|count: i32| (count + 1) / 2 * if count % 2 == 0 { -2 } else { 2 });
        let is_taken = |&[x, y]: &GridPoint| symbol.pins.iter().any(|(_, at)| at[0] == x && at[1] * y > 0);
        let mut spare = columns.flat_map(|x| rows.map(|y| [x, y])).filter(|at| !is_taken(at));
        self.body = symbol.body;
        for pin in &mut self.pins {
            let own = symbol.pins.iter().find(|(name, _)| pin.is_port && *name == pin.name).map(|(_, at)| *at);
            pin.at = own.or_else(|| spare.next()).unwrap_or_default();
            let [x, y] = pin.at.map(|at| at * PITCH);
            let is_beside = own.is_some() && (x <= low[0] || x >= high[0]);
            pin.outward = if is_beside { [x.signum(), 0] } else { [0, y.signum()] };
            self.body = self.body.join(Area::between([x, y], [x, y]));
        }
    }

    /// What leads in is on the left, and what leads out on the right; or else the second half is.
    fn arrange_on_box(&mut self) {
        let leads_out =
            |pin: &Pin| pin.is_port && (pin.name.contains("out") || ["minus", "cold"].contains(&&*pin.name));
        let (is_told, half) = (self.pins.iter().any(leads_out), self.pins.len().div_ceil(2));
        let sides: Vec<_> =
            self.pins.iter().enumerate().map(|(at, pin)| if is_told { leads_out(pin) } else { at >= half }).collect();
        let of_side =
            |side: bool| self.pins.iter().zip(&sides).filter(move |(_, own)| **own == side).map(|(pin, _)| pin);
        let names: i32 =
            [false, true].iter().map(|&side| of_side(side).map(|pin| width(&pin.name)).max().unwrap_or(0)).sum();
        let rows = of_side(false).count().max(of_side(true).count()) as i32;
        let reach = (names.max(width(&self.class_name)) / 2 + 24 + PITCH) / PITCH;
        let (top, mut next) = (-(rows - 1).max(0) / 2, [0, 0]);
        for (pin, is_right) in self.pins.iter_mut().zip(sides) {
            pin.outward = [if is_right { 1 } else { -1 }, 0];
            pin.at = [pin.outward[0] * reach, top + next[usize::from(is_right)]];
            next[usize::from(is_right)] += 1;
        }
        self.body = Area::of([-reach * PITCH, top * PITCH - 34, reach * PITCH, (top + rows - 1) * PITCH + 13]);
    }

    /// The side on which its label is expected, counted as [`Area::beside`] does: the first that has no pin.
    pub(super) fn label_side(&self, place: Placement) -> usize {
        let is_free = |side: &GridPoint| self.pins.iter().all(|pin| place.turned(pin.outward) != *side);
        [[0, -1], [1, 0], [0, 1], [-1, 0]].iter().position(is_free).unwrap_or(0)
    }

    /// Where its label is expected. That does not depend on values, so nothing moves when they change.
    pub(super) fn label_room(&self, place: Placement) -> Area {
        let (lines, longest) = match self.symbol {
            Some(Symbol { inputs, outputs, .. }) => (
                inputs.len() + outputs.len(),
                inputs.iter().chain(*outputs).map(|name| width(name) + 12 * LETTER).max(),
            ),
            None if self.kind == PartKind::Port => (0, None),
            None => (if self.kind == PartKind::Value { 1 } else { 3 }, Some(15 * LETTER)),
        };
        let size = [longest.unwrap_or(0).max(width(self.title())), LINE * (1 + lines as i32)];
        place.area(self.body).beside(size)[self.label_side(place)]
    }
}
