//! Gives names to the terms that several formulas of a body have in common.

use super::Outline;
use expr::{Binary, Builder, Expr, Node, NodeId, Unary, VarId};
use hashbrown::{HashMap, HashSet};

/// A term with fewer nodes reads as well as a name does. A function counts twice.
const LEAST_SIZE: usize = 5;

impl Outline<'_> {
    /// A term gets its name before the first step in which every root needs it, so it is defined if a root is.
    pub fn share_terms(&mut self) {
        let mut builder = Builder::default();
        let mut import = |formula: &Expr| builder.import(formula, Builder::variable).pop().unwrap_or(NodeId(0));
        let roots_of = |entry: &super::Entry| -> Vec<_> {
            let roots = entry.form.iter().flat_map(|form| &form.roots);
            roots.map(|root| import(root.periodic.as_ref().unwrap_or(&root.value))).collect()
        };
        let roots: Vec<_> = self.entries.iter().map(roots_of).collect();
        let (mut uses, mut sizes) = (vec![0; builder.graph().nodes().len()], Vec::<usize>::new());
        for node in builder.graph().nodes() {
            let own = if matches!(node, Node::Unary(op, _) if *op != Unary::Neg) { 2 } else { 1 };
            sizes.push(node.operands().fold(own, |sum: usize, operand| sum.saturating_add(sizes[operand.index()])));
            node.operands().for_each(|operand| uses[operand.index()] += 1);
        }
        roots.iter().flatten().for_each(|root| uses[root.index()] += 1);

        let (mut names, mut next) = (HashMap::<NodeId, VarId>::new(), self.turns().0 + 1);
        for (entry, roots) in self.entries.iter_mut().zip(roots) {
            let needs = roots.iter().map(|&root| evaluated(builder.graph(), root, &names));
            let mut common: Vec<_> = needs.reduce(|a, b| &a & &b).into_iter().flatten().collect();
            common.sort_unstable();
            let is_single = entry.is_single();
            for id in common {
                let is_shared =
                    uses[id.index()] > 1 && sizes[id.index()] >= LEAST_SIZE && !(is_single && id == roots[0]);
                let term = Some(id).filter(|_| is_shared).map(|id| written(builder.graph(), id, &names));
                // A truth value would be taken for a number, and a term of numerals needs no name.
                if let Some(term) = term.filter(|term| is_worth_a_name(term, VarId(self.body.slots.len() as u32))) {
                    entry.shared.push((VarId(next), term));
                    names.insert(id, VarId(next));
                    next += 1;
                }
            }
            for root in entry.form.iter_mut().flat_map(|form| &mut form.roots) {
                for formula in [&mut root.value].into_iter().chain(&mut root.periodic) {
                    let id = builder.import(formula, Builder::variable).pop().unwrap_or(NodeId(0));
                    *formula = written(builder.graph(), id, &names);
                }
            }
            let is_rounded = matches!(&entry.step.operation, plans::program::Operation::Solve(solve) if solve.integer);
            if is_single && !is_rounded && sizes[roots[0].index()] >= LEAST_SIZE {
                names.insert(roots[0], VarId(entry.step.writes.start.0));
            }
        }
    }
}

fn is_worth_a_name(term: &Expr, turns: VarId) -> bool {
    let is_truth = matches!(
        term.nodes().last(),
        Some(Node::Unary(Unary::Not, _) | Node::Binary(Binary::And | Binary::Or | Binary::Compare(_), ..))
    );
    !is_truth && term.nodes().len() > 2 && term.variables().next().is_some() && term.variables().all(|var| var != turns)
}

/// The nodes without a name that are evaluated whenever `root` is.
fn evaluated(graph: &Expr, root: NodeId, names: &HashMap<NodeId, VarId>) -> HashSet<NodeId> {
    let (mut found, mut rest) = (HashSet::new(), vec![root]);
    while let Some(id) = rest.pop() {
        if !names.contains_key(&id) && found.insert(id) {
            match &graph.nodes()[id.index()] {
                Node::If(first, ..) | Node::Binary(Binary::And | Binary::Or, first, _) => rest.push(*first),
                node => rest.extend(node.operands()),
            }
        }
    }
    found
}

/// The term of a node, with the names of those that have one.
fn written(graph: &Expr, root: NodeId, names: &HashMap<NodeId, VarId>) -> Expr {
    let (mut term, mut places, mut rest) = (Expr::default(), HashMap::new(), vec![root]);
    while let Some(&id) = rest.last() {
        let node = names.get(&id).map_or_else(|| graph.nodes()[id.index()].clone(), |&name| Node::Var(name));
        let waiting = rest.len();
        rest.extend(node.operands().rev().filter(|operand| !places.contains_key(operand)));
        if rest.len() == waiting {
            rest.pop();
            if !places.contains_key(&id) {
                places.insert(id, term.push(node.map_operands(|operand| places[&operand])));
            }
        }
    }
    term
}
