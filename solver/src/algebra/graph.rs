//! The e-graph, with the cheapest term and the extent of each class kept up to date as an analysis.

use egg::{Analysis, DidMerge, EGraph, Id, Language};
use hashbrown::{HashMap, HashSet};

use super::pattern::Bindings;
use super::term::Term;
use super::{Extent, UNKNOWN};
use crate::{BigRational, Binary, Constant, Expr, Node, NodeId, Unary, VarId};

/// Of a term written out as a tree, compared field by field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cost {
    /// Of the unknown.
    pub occurrences: u64,
    /// Operations on the unknown that are not rational.
    pub functions: u64,
    pub size: u64,
}

/// Of a class: its cheapest term, and the values that it can have.
#[derive(Debug)]
pub(super) struct Summary {
    pub cost: Cost,
    pub term: Term,
    pub extent: Extent,
}

impl Summary {
    pub fn constant(&self) -> Option<&Constant> {
        if let Term::Const(constant) = &self.term { Some(constant) } else { None }
    }
}

/// Extraction by cost, constant folding, and the interval analysis.
#[derive(Debug, Default)]
pub(super) struct Extraction {
    /// The seeds of the interval analysis.
    pub variables: Vec<Extent>,
}

impl Analysis<Term> for Extraction {
    type Data = Summary;

    fn make(egraph: &mut EGraph<Term, Self>, term: &Term, _: Id) -> Summary {
        let term = term.fold(|id| egraph[id].data.constant()).map_or_else(|| term.clone(), Term::Const);
        let own = Cost { occurrences: (term == Term::Var(UNKNOWN)).into(), functions: 0, size: 1 };
        let mut cost = term.children().iter().map(|&id| egraph[id].data.cost).fold(own, |sum, cost| Cost {
            occurrences: sum.occurrences.saturating_add(cost.occurrences),
            functions: sum.functions.saturating_add(cost.functions),
            size: sum.size.saturating_add(cost.size),
        });
        let is_function = match term {
            Term::Unary(op, _) => op != Unary::Neg,
            Term::Call(_) => true,
            Term::Binary(Binary::Pow, [_, n]) => egraph[n].data.constant().and_then(Constant::as_integer).is_none(),
            _ => false,
        };
        cost.functions = cost.functions.saturating_add((is_function && cost.occurrences > 0).into());
        let node = term.to_node(|id| NodeId(usize::from(id) as u32));
        let extent = Extent::of_node(&node, &egraph.analysis.variables, |id| egraph[id.index().into()].data.extent);
        Summary { cost, term, extent }
    }

    fn merge(&mut self, kept: &mut Summary, other: Summary) -> DidMerge {
        let change = DidMerge(other.cost < kept.cost, kept.cost < other.cost);
        // The extent of either term holds the values of both.
        if change.0 {
            *kept = other;
        }
        change
    }

    fn modify(egraph: &mut EGraph<Term, Self>, id: Id) {
        if let Some(constant) = egraph[id].data.constant() {
            let literal = egraph.add(Term::Const(constant.clone()));
            egraph.union(id, literal);
        }
    }
}

/// Terms, each seen as the cheapest member of its class.
#[derive(Debug, Default)]
pub(crate) struct Graph {
    pub(super) egraph: EGraph<Term, Extraction>,
}

impl Graph {
    /// For variables that have these extents.
    pub(super) fn within(variables: Vec<Extent>) -> Self {
        Self { egraph: EGraph::new(Extraction { variables }) }
    }

    pub(super) fn extent(&self, id: Id) -> Extent {
        self.egraph[id].data.extent
    }

    /// Whether the interval analysis shows that a condition of a rule always holds.
    pub(super) fn proves(&self, condition: &Expr, bindings: &Bindings) -> bool {
        Extent::of(condition, &bindings.map(|class| self.extent(class))).is_certain()
    }

    pub(super) fn term(&self, id: Id) -> &Term {
        &self.egraph[id].data.term
    }

    pub(super) fn cost(&self, id: Id) -> Cost {
        self.egraph[id].data.cost
    }

    pub(super) fn has_unknown(&self, id: Id) -> bool {
        self.cost(id).occurrences > 0
    }

    pub(super) fn constant(&self, id: Id) -> Option<&Constant> {
        self.egraph[id].data.constant()
    }

    pub(super) fn integer(&self, id: Id) -> Option<i32> {
        self.constant(id)?.as_integer()
    }

    pub(super) fn is_zero(&self, id: Id) -> bool {
        self.integer(id) == Some(0)
    }

    pub(super) fn operand(&self, id: Id, of: Unary) -> Option<Id> {
        match *self.term(id) {
            Term::Unary(op, a) if op == of => Some(a),
            _ => None,
        }
    }

    pub(super) fn operands(&self, id: Id, of: Binary) -> Option<[Id; 2]> {
        match *self.term(id) {
            Term::Binary(op, operands) if op == of => Some(operands),
            _ => None,
        }
    }

    /// The classes under `root`, once each and operands first, going below only those that `descend` accepts.
    pub(super) fn post_order(&self, root: Id, descend: impl Fn(Id) -> bool) -> Vec<Id> {
        let (mut order, mut seen) = (Vec::new(), HashSet::new());
        let mut stack = vec![(self.egraph.find(root), false)];
        while let Some((id, expanded)) = stack.pop() {
            if expanded {
                order.push(id);
            } else if seen.insert(id) {
                stack.push((id, true));
                if descend(id) {
                    stack.extend(self.term(id).children().iter().rev().map(|&child| (self.egraph.find(child), false)));
                }
            }
        }
        order
    }

    /// The classes under `root` that hold the unknown, operands first.
    pub(super) fn spine(&self, root: Id) -> Vec<Id> {
        let mut order = self.post_order(root, |id| self.has_unknown(id));
        order.retain(|&id| self.has_unknown(id));
        order
    }

    /// `root` with some classes that hold the unknown replaced.
    pub(super) fn replace(&mut self, root: Id, replacements: &[(Id, Id)]) -> Id {
        let mut new: HashMap<Id, Id> = replacements.iter().copied().collect();
        for id in self.post_order(root, |id| self.has_unknown(id) && !new.contains_key(&id)) {
            if self.has_unknown(id) && !new.contains_key(&id) {
                let term = self.term(id).clone().map_children(|child| *new.get(&child).unwrap_or(&child));
                new.insert(id, self.build(term));
            }
        }
        *new.get(&root).unwrap_or(&root)
    }

    pub fn variable(&mut self, var: VarId) -> Id {
        self.egraph.add(Term::Var(var))
    }

    /// Adds an expression, simplified, and returns the class of each of its nodes.
    pub fn import(&mut self, expr: &Expr, mut variable: impl FnMut(&mut Self, VarId) -> Id) -> Vec<Id> {
        let mut classes = Vec::with_capacity(expr.nodes().len());
        for node in expr.nodes() {
            let class = match *node {
                Node::Var(var) => variable(self, var),
                _ => self.build(Term::from_node(node, |operand| classes[operand.index()])),
            };
            classes.push(class);
        }
        classes
    }

    /// The cheapest term of a class. Its literals are decimals without a sign, which any printer can write.
    pub fn export(&self, root: Id) -> Expr {
        let (mut expr, mut nodes) = (Expr::default(), HashMap::new());
        for id in self.post_order(root, |_| true) {
            let node = match self.term(id) {
                Term::Const(constant) => push_literal(&mut expr, constant),
                term => expr.push(term.to_node(|child| nodes[&self.egraph.find(child)])),
            };
            nodes.insert(id, node);
        }
        expr.finished()
    }
}

fn push_literal(expr: &mut Expr, constant: &Constant) -> NodeId {
    if constant.value() < 0.0 {
        let magnitude = push_literal(expr, &constant.negated());
        return expr.push(Node::Unary(Unary::Neg, magnitude));
    }
    if !constant.is_decimal() {
        let (above, below) = constant.exact().into_raw();
        if above.bits() + below.bits() <= 16 {
            let [a, b] = [above, below].map(|n| expr.push(Node::Const(Constant::from_ratio(BigRational::from(n)))));
            return expr.push(Node::Binary(Binary::Div, a, b));
        }
    }
    expr.push(Node::Const(constant.clone()))
}
