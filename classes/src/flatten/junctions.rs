//! Gathers connected ports into junctions, and gives each its laws, as Modelica does with its connection sets.

use super::instantiate::repeats;
use super::unify::View;
use super::{Join, Laid, Layout};
use crate::ast::{Expression, Name, Path};
use crate::model::Instance;
use crate::{Diagnostic, Law, LawKind, NodeId, PortKind, PortMember, Shape, SlotId, Span, Terminal, Type};
use expr::{Binary, Expr, Node, Unary, VarId};
use hashbrown::HashMap;
use std::sync::Arc;

/// A port of one object, as one side of it sees it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct End {
    object: NodeId,
    port: usize,
    /// What flows into the object flows out of a junction that is inside it.
    is_inside: bool,
}

/// A `connect` of one object, with the node of each of its operands.
pub struct Connection {
    pub owner: NodeId,
    pub law: Arc<Law>,
    pub parts: Vec<NodeId>,
}

/// A union-find forest of ends, each with the first `connect` that names it and the object that has that.
#[derive(Default)]
struct Forest {
    numbers: HashMap<End, usize>,
    ends: Vec<(End, NodeId, Arc<Law>)>,
    links: Vec<usize>,
}

impl Forest {
    fn add(&mut self, end: End, owner: NodeId, law: &Arc<Law>) -> usize {
        *self.numbers.entry(end).or_insert_with(|| {
            self.links.push(self.ends.len());
            self.ends.push((end, owner, law.clone()));
            self.ends.len() - 1
        })
    }

    fn root(&mut self, mut at: usize) -> usize {
        while self.links[at] != at {
            self.links[at] = self.links[self.links[at]];
            at = self.links[at];
        }
        at
    }

    /// The earliest end stays the root.
    fn unite(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        self.links[a.max(b)] = a.min(b);
    }
}

/// A value at a junction, and whether it counts with a minus.
type Signed = (NodeId, bool);

/// An equation of a junction: the sum of these values is 0.
pub struct Balance {
    owner: NodeId,
    connection: Arc<Law>,
    terms: Vec<Signed>,
}

/// The initial value that each cell has, by its address.
type Initial = HashMap<SlotId, *const Expression>;

impl Layout<'_> {
    /// Makes the plain members of each junction share their slots, and returns the equations that are left to say.
    pub(super) fn join_ports(&mut self) -> Laid<Vec<Balance>> {
        let mut forest = self.connection_sets()?;
        let mut junctions: Vec<Vec<usize>> = vec![Vec::new(); forest.ends.len()];
        for at in 0..forest.ends.len() {
            junctions[forest.root(at)].push(at);
        }
        let mut initial = if junctions.is_empty() { Initial::new() } else { self.initial_values() };
        let mut balances = Vec::new();
        for junction in junctions.iter().filter(|junction| !junction.is_empty()) {
            let (_, owner, connection) = &forest.ends[junction[0]];
            let balance = |terms| Balance { owner: *owner, connection: connection.clone(), terms };
            let ends: Vec<_> = junction.iter().map(|&at| forest.ends[at].0).collect();
            for (is_through, values) in self.places(&ends, connection.span)? {
                if is_through {
                    balances.push(balance(values));
                    continue;
                }
                let (first, is_negated) = values[0];
                for &(other, minus) in &values[1..] {
                    let join = Join { owner: *owner, nodes: [first, other], span: connection.span };
                    if minus != is_negated || !self.share(join, &mut initial)? {
                        balances.push(balance(vec![(first, is_negated), (other, !minus)]));
                    }
                }
            }
        }
        Ok(balances)
    }

    fn connection_sets(&mut self) -> Laid<Forest> {
        let mut connections = std::mem::take(&mut self.connections);
        for at in 0..self.objects.len() {
            let (owner, id) = self.objects[at];
            let class = self.registry.class(id);
            for law in class.laws.iter().filter(|law| matches!(law.kind, LawKind::Connection(_))) {
                for current in 1..=repeats(class, &law.operands) {
                    let parts = law.operands.iter().map(|part| self.walk(owner, part, current));
                    connections.push(Connection { owner, law: law.clone(), parts: parts.collect::<Laid<_>>()? });
                }
            }
        }
        let mut forest = Forest::default();
        for Connection { owner, law, parts } in connections {
            let (LawKind::Connection(terminals), mut first) = (&law.kind, None) else { continue };
            for Terminal { part, port } in terminals {
                let end = self.end(part.map_or(owner, |at| parts[at]), port, part.is_none())?;
                let number = forest.add(end, owner, &law);
                forest.unite(*first.get_or_insert(number), number);
            }
        }
        Ok(forest)
    }

    /// The port that a name leads to, through those that only pass on a part's.
    fn end(&mut self, node: NodeId, name: &Name, is_inside: bool) -> Laid<End> {
        let port = match (self.view(node), self.tree.shape(node)) {
            (View::Whole(object), _) if let Shape::Object(id, _) = self.tree.shape(object) => {
                let class = self.registry.class(id);
                class.details.port_index.get(&name.text).map(|&port| (object, port, &class.ports[port].kind))
            }
            _ => None,
        };
        match port {
            Some((object, port, PortKind::Members(_))) => Ok(End { object, port, is_inside }),
            Some((object, _, PortKind::Same(None, other))) => self.end(object, other, is_inside),
            Some((object, _, PortKind::Same(Some(part), other))) => {
                let part = self.walk(object, part, 0)?;
                self.end(part, other, false)
            }
            None => {
                let message = format!("`{}` is of the class that holds it, so it cannot be connected", self.name(node));
                Err(Diagnostic::error(message, name.span))
            }
        }
    }

    /// The values that meet at each place of a junction, and whether they flow. An object has a place for each number.
    fn places(&mut self, ends: &[End], span: Span) -> Laid<Vec<(bool, Vec<Signed>)>> {
        let mut places: Vec<(bool, Vec<Signed>)> = Vec::new();
        for (position, end) in ends.iter().enumerate() {
            let Shape::Object(id, _) = self.tree.shape(end.object) else { continue };
            let PortKind::Members(members) = &self.registry.class(id).ports[end.port].kind else { continue };
            let mut values = Vec::new();
            for &PortMember { ref component, is_through, is_negated } in members {
                let node = self.walk(end.object, component, 0)?;
                let minus = is_negated != (is_through && end.is_inside);
                values.extend(self.scalars(node).into_iter().map(|scalar| (is_through, (scalar, minus))));
            }
            if position == 0 {
                places = values.iter().map(|&(is_through, _)| (is_through, Vec::new())).collect();
            }
            if !places.iter().map(|place| place.0).eq(values.iter().map(|value| value.0)) {
                let [a, b] = [ends[0], *end].map(|end| self.name(end.object));
                return Err(Diagnostic::error(
                    format!("the ports of `{a}` and `{b}` that meet here do not match"),
                    span,
                ));
            }
            places.iter_mut().zip(values).for_each(|(place, (_, value))| place.1.push(value));
        }
        Ok(places)
    }

    /// A node, or the proper parts of it and of them that are neither objects nor groups.
    fn scalars(&mut self, node: NodeId) -> Vec<NodeId> {
        let View::Whole(whole) = self.view(node) else { return vec![node] };
        let parts = match self.tree.shape(whole) {
            Shape::Object(id, parts) => parts[..self.registry.class(id).proper().len()].to_vec(),
            Shape::Group(parts) => parts.to_vec(),
            Shape::Slot(_) => Vec::new(),
        };
        parts.into_iter().flat_map(|part| self.scalars(part)).collect()
    }

    fn initial_values(&mut self) -> Initial {
        let (mut inits, mut initial) = (Vec::new(), Initial::new());
        self.list_inits(NodeId::ROOT, &mut inits);
        for init in inits {
            let target = init.target.iter().try_fold(init.owner, |node, segment| self.tree.child(node, segment));
            for scalar in target.map(|target| self.scalars(target)).unwrap_or_default() {
                if let View::Cell(cell) = self.view(scalar) {
                    initial.insert(cell, Arc::as_ptr(&init.value));
                }
            }
        }
        initial
    }

    /// Gives two values one slot, unless they are numbers with initial values of their own: one would silently take
    /// the place of the other. Numbers in arrays stay apart too, since each element is an object of its own.
    fn share(&mut self, join: Join, initial: &mut Initial) -> Laid<bool> {
        let [a, b] = join.nodes.map(|node| match self.view(node) {
            view @ View::Cell(cell) if self.class_of(view).is_number() => initial.get(&cell).copied(),
            _ => None,
        });
        let is_element = |node| {
            let view = self.view(node);
            self.class_of(view).is_number() && self.tree.is_in_array(node)
        };
        if a.zip(b).is_some_and(|(a, b)| a != b) || join.nodes.into_iter().any(is_element) {
            return Ok(false);
        }
        let first = join.nodes[0];
        self.merge(join)?;
        if let (View::Cell(cell), Some(value)) = (self.view(first), a.or(b)) {
            initial.insert(cell, value);
        }
        Ok(true)
    }

    pub(super) fn instantiate_balances(&mut self, balances: Vec<Balance>) -> Laid<()> {
        for Balance { owner, connection, terms } in balances {
            let (span, depth) = (connection.span, self.tree.node(owner).depth as usize);
            let (mut sum, mut paths) = (Expr::default(), Vec::new());
            for (var, &(node, minus)) in (0..).zip(&terms) {
                let view = self.view(node);
                if !matches!(self.class_of(view), Type::Num | Type::Integer | Type::Any) {
                    let message =
                        format!("`{}` is not a number, so it cannot add up at this junction", self.name(node));
                    return Err(Diagnostic::error(message, span));
                }
                let (so_far, term) = (sum.root(), sum.push(Node::Var(VarId(var))));
                match so_far {
                    Some(so_far) => sum.push(Node::Binary(if minus { Binary::Sub } else { Binary::Add }, so_far, term)),
                    None if minus => sum.push(Node::Unary(Unary::Neg, term)),
                    None => term,
                };
                let path = self.tree.path(node);
                paths.push(Path { segments: path[depth.min(path.len() - 1)..].into(), span });
            }
            let kind = LawKind::Equation(sum, Node::Const(0.into()).into());
            let law = Arc::new(Law { kind, operands: paths.into(), ..connection.without_content() });
            let start = self.operands.len() as u32;
            self.operands.extend(terms.iter().map(|&(node, _)| node));
            self.instances.push(Instance { law, owner, start, end: self.operands.len() as u32, indices: 0 });
        }
        Ok(())
    }
}
