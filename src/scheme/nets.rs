//! Which pins the laws of a class join.

use super::Scheme;
use super::part::{Part, Pin, port_members, true_port};
use classes::ast::{Path, Segment};
use classes::{Law, LawKind, PortKind, Span, dotted};
use solver::Node;

/// A pin as a law names it.
#[derive(Clone, PartialEq)]
pub(crate) struct NetEnd {
    /// As [`Part::end`] writes it.
    pub name: String,
    pub part: usize,
    pub pin: usize,
    /// For a port of the class that only passes on that of a part: the name of that.
    pub passes_on: Option<String>,
}

/// A junction of ports, or components that are equal.
#[derive(Default)]
pub(crate) struct Net {
    pub ends: Vec<NetEnd>,
    pub laws: Vec<Span>,
}

impl Net {
    pub fn is_junction(&self) -> bool {
        self.ends.first().is_some_and(|end| !end.name.starts_with('='))
    }
}

/// The two components of a law that only says that they are equal.
fn equated(law: &Law) -> Option<&[Path; 2]> {
    let is_name = |side: &solver::Expr| matches!(side.nodes(), [Node::Var(_)]);
    let is_plain = match &law.kind {
        LawKind::Equation(left, right) => is_name(left) && is_name(right),
        kind => matches!(kind, LawKind::Equivalence),
    };
    <&[Path; 2]>::try_from(&*law.operands).ok().filter(|[a, b]| is_plain && a.segments[0] != b.segments[0])
}

impl Scheme {
    fn part_named(&mut self, name: &str, new: impl FnOnce() -> Part) -> usize {
        self.position(name).unwrap_or_else(|| {
            self.parts.push(new());
            self.parts.len() - 1
        })
    }

    fn pin_named(&mut self, part: usize, new: Pin) -> usize {
        let pins = &mut self.parts[part].pins;
        pins.iter().position(|pin| pin.is_port == new.is_port && pin.name == new.name).unwrap_or_else(|| {
            pins.push(new);
            pins.len() - 1
        })
    }

    fn own_port(&mut self, name: &str) -> NetEnd {
        let class = self.class().clone();
        let port = true_port(&class, name);
        let is_own = class.port(port).is_some_and(|port| class.whole().contains(port.span));
        let part = self.part_named(&format!("port {port}"), || Part::port(port, is_own));
        NetEnd { name: name.to_owned(), part, pin: 0, passes_on: None }
    }

    fn port_end(&mut self, path: &Path, port: &str) -> Option<NetEnd> {
        let part = self.position(&dotted(&path.segments[..1]))?;
        let class = self.catalog.class(self.parts[part].class?).clone();
        let within = match &path.segments[1..] {
            [] => true_port(&class, port).to_owned(),
            rest => format!("{}.{port}", dotted(rest)),
        };
        let members = port_members(&self.catalog, &class, &within).unwrap_or_default();
        let pin = self.pin_named(part, Pin::new(&within, Some(members)));
        Some(NetEnd { name: format!("{path}.{port}"), part, pin, passes_on: None })
    }

    /// A component that a port begins with is wired at that port.
    fn component_end(&mut self, path: &Path) -> NetEnd {
        let (name, within) = (format!("={path}"), dotted(&path.segments[1..]));
        let object = self.position(&dotted(&path.segments[..1])).filter(|&at| self.parts[at].class.is_some());
        let Some(part) = object.filter(|_| !within.is_empty()) else {
            let part = object.unwrap_or_else(|| self.part_named(&name[1..], || Part::value(&name[1..])));
            return NetEnd { name, part, pin: self.pin_named(part, Pin::new("", None)), passes_on: None };
        };
        let begins = |pin: &Pin| {
            pin.members.first().is_some_and(|(first, _)| *first == within || first.starts_with(&format!("{within}.")))
        };
        let pin = self.parts[part].pins.iter().position(begins);
        NetEnd {
            name,
            part,
            pin: pin.unwrap_or_else(|| self.pin_named(part, Pin::new(&within, None))),
            passes_on: None,
        }
    }

    fn ends_of(&mut self, law: &Law) -> Option<Vec<NetEnd>> {
        if law.operands.iter().any(|path| path.segments.iter().any(Segment::is_relative)) {
            return None;
        }
        if let LawKind::Connection(terminals) = &law.kind {
            let end = |terminal: &classes::Terminal| match terminal.part {
                Some(at) => self.port_end(&law.operands[at], &terminal.port.text),
                None => Some(self.own_port(&terminal.port.text)),
            };
            return terminals.iter().map(end).collect();
        }
        let is_of_object =
            |path: &Path| self.position(&dotted(&path.segments[..1])).is_some_and(|at| self.parts[at].class.is_some());
        let paths = equated(law).filter(|paths| paths.iter().any(is_of_object))?;
        Some(paths.iter().map(|path| self.component_end(path)).collect())
    }

    fn join(&mut self, ends: Vec<NetEnd>, law: Span) {
        let mut joined = Net { ends: Vec::new(), laws: vec![law] };
        let is_same = |a: &NetEnd, b: &NetEnd| match [a, b].map(|end| end.name.starts_with('=')) {
            [false, false] => (a.part, a.pin) == (b.part, b.pin),
            _ => a.name == b.name,
        };
        for net in self.nets.extract_if(.., |net| net.ends.iter().any(|old| ends.iter().any(|new| is_same(old, new)))) {
            joined.ends.extend(net.ends);
            joined.laws.extend(net.laws);
        }
        for end in ends {
            match joined.ends.iter_mut().find(|old| old.name == end.name) {
                Some(old) => old.passes_on = old.passes_on.take().or(end.passes_on),
                None => joined.ends.push(end),
            }
        }
        self.nets.push(joined);
    }

    pub(super) fn read_nets(&mut self) {
        let class = self.class().clone();
        for law in class.laws.iter().filter(|law| law.implied.is_none() && !law.is_absolute_zero()) {
            match self.ends_of(law) {
                Some(ends) => self.join(ends, law.span),
                None => {
                    let mut words = self.catalog.sources().text(law.span).split_whitespace();
                    self.lacks_wires |= words.any(|word| word == "connect");
                    self.other_laws.push(law.span);
                }
            }
        }
        self.other_laws.dedup();
        for port in &class.ports {
            if let PortKind::Same(Some(part), name) = &port.kind
                && let Some(inner) = self.port_end(part, &name.text)
            {
                let own = NetEnd { passes_on: Some(inner.name.clone()), ..self.own_port(&port.name.text) };
                self.join(vec![inner, own], port.span);
            }
        }
    }
}
