//! Linear equations over the exponents of dimensions, solved by sparse elimination as they come.

use crate::units::{Exponent, accumulate};
use crate::{Dimension, NodeId, Span};

/// A known dimension times powers of the dimensions of some nodes.
#[derive(Clone, Debug, Default)]
pub struct Product {
    pub known: Dimension,
    unknown: Vec<(NodeId, Exponent)>,
    /// Factors that are raised to an exponent which is no number, by the hash of that. They must cancel in their law.
    pub raised: Vec<(u64, Product)>,
}

impl Product {
    pub fn of(dimension: &Dimension) -> Self {
        Self { known: dimension.clone(), ..Self::default() }
    }

    pub fn with_raised(self, exponent: u64, base: Self) -> Self {
        Self { raised: vec![(exponent, base)], ..self }
    }

    pub fn as_known(&self) -> Option<&Dimension> {
        (self.unknown.is_empty() && self.raised.is_empty()).then_some(&self.known)
    }
}

pub struct System {
    /// What each eliminated node equals, and the law that said so. It names only nodes that were
    /// free then, so there is no cycle.
    solved: Vec<Option<(Product, Span)>>,
    /// How many laws and solutions name each node. Eliminating the least used keeps products short.
    uses: Vec<u32>,
    /// The number of factors that have been handled.
    pub work: usize,
}

impl System {
    pub fn new(uses: Vec<u32>) -> Self {
        Self { solved: vec![None; uses.len()], uses, work: 0 }
    }

    /// The dimension of a node that has no declared unit.
    pub fn node(&mut self, node: NodeId) -> Product {
        self.reduce(&Product { unknown: vec![(node, Exponent::ONE)], ..Product::default() })
    }

    /// The law from which a node has its dimension.
    pub fn reason(&self, node: NodeId) -> Option<Span> {
        self.solved[node.0 as usize].as_ref().map(|&(_, span)| span)
    }

    /// Multiplies a product by a power of another.
    pub fn absorb(&mut self, product: &mut Product, other: &Product, power: Exponent) {
        self.work += other.unknown.len();
        product.known.absorb(&other.known, power);
        accumulate(&mut product.unknown, &other.unknown, power);
        for (exponent, base) in &other.raised {
            self.work += product.raised.len();
            let at = product.raised.iter().position(|(own, _)| own == exponent).unwrap_or_else(|| {
                product.raised.push((*exponent, Product::default()));
                product.raised.len() - 1
            });
            self.absorb(&mut product.raised[at].1, base, power);
        }
    }

    /// The same product in terms of free nodes. The solutions that it passes are reduced too.
    pub fn reduce(&mut self, product: &Product) -> Product {
        self.work += product.unknown.len();
        let mut stack: Vec<_> = self.stale(product).collect();
        while let Some(&node) = stack.last() {
            let Some((solution, span)) = self.solved[node.0 as usize].take() else { break };
            let depth = stack.len();
            stack.extend(self.stale(&solution));
            let solution = if stack.len() > depth {
                solution
            } else {
                stack.pop();
                self.substitute(&solution)
            };
            self.solved[node.0 as usize] = Some((solution, span));
        }
        self.substitute(product)
    }

    /// The nodes of a product whose solutions name nodes that are no longer free.
    fn stale(&self, product: &Product) -> impl Iterator<Item = NodeId> {
        let solution = |node: NodeId| self.solved[node.0 as usize].as_ref().map(|(solution, _)| solution);
        let is_stale = move |product: &Product| product.unknown.iter().any(|&(node, _)| solution(node).is_some());
        product.unknown.iter().map(|&(node, _)| node).filter(move |&node| solution(node).is_some_and(is_stale))
    }

    fn substitute(&mut self, product: &Product) -> Product {
        let free = product.unknown.iter().filter(|(node, _)| self.solved[node.0 as usize].is_none());
        let mut result =
            Product { known: product.known.clone(), unknown: free.copied().collect(), raised: product.raised.clone() };
        for &(node, power) in &product.unknown {
            if let Some(entry) = self.solved[node.0 as usize].take() {
                self.absorb(&mut result, &entry.0, power);
                self.solved[node.0 as usize] = Some(entry);
            }
        }
        result
    }

    /// Makes the raised factors of two products equal, or gives the dimension of one that stays apart.
    pub fn cancel(&mut self, left: &Product, right: &Product, span: Span) -> Result<(), Dimension> {
        let one = Product::default();
        for (own, other) in [(left, right), (right, left)] {
            for (exponent, base) in &own.raised {
                self.work += other.raised.len();
                let twin = other.raised.iter().find(|(known, _)| known == exponent).map_or(&one, |(_, twin)| twin);
                self.equate(base, twin, span)?;
            }
        }
        Ok(())
    }

    /// Makes two products equal but for their raised factors, or gives the quotient by which they differ whatever the free nodes are.
    pub fn equate(&mut self, left: &Product, right: &Product, span: Span) -> Result<(), Dimension> {
        let mut quotient = left.clone();
        self.absorb(&mut quotient, right, -Exponent::ONE);
        let mut quotient = self.reduce(&quotient);
        let least_used = (0..quotient.unknown.len()).min_by_key(|&at| self.uses[quotient.unknown[at].0.0 as usize]);
        let Some(at) = least_used else { return if quotient.known.is_none() { Ok(()) } else { Err(quotient.known) } };
        let (pivot, power) = quotient.unknown.remove(at);
        let mut solution = Product::default();
        self.absorb(&mut solution, &quotient, -power.inverse());
        for (node, _) in &solution.unknown {
            self.uses[node.0 as usize] = self.uses[node.0 as usize].saturating_add(self.uses[pivot.0 as usize]);
        }
        self.solved[pivot.0 as usize] = Some((solution, span));
        Ok(())
    }
}
