//! Propositional clauses, and the search for values that satisfy them (Davis, Putnam, Logemann and Loveland).

use crate::Result;
use std::ops::Not;

/// A variable or its negation, which differ in the lowest bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Literal(u32);

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Literal {
    pub fn when(self, truth: bool) -> Self {
        if truth { self } else { !self }
    }

    fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, Default)]
pub(crate) struct Clauses {
    clauses: Vec<Vec<Literal>>,
    /// For each literal, the clauses that have it.
    occurrences: Vec<Vec<usize>>,
}

/// For each literal, whether it is true.
pub(crate) struct Valuation(Vec<bool>);

impl Valuation {
    pub fn holds(&self, literal: Literal) -> bool {
        self.0[literal.index()]
    }
}

impl Clauses {
    pub fn variable(&mut self) -> Literal {
        self.occurrences.extend([Vec::new(), Vec::new()]);
        Literal(self.occurrences.len() as u32 - 2)
    }

    pub fn require_any(&mut self, literals: Vec<Literal>) {
        literals.iter().for_each(|literal| self.occurrences[literal.index()].push(self.clauses.len()));
        self.clauses.push(literals);
    }

    /// A literal that is true just when all of these are (Tseitin's encoding).
    pub fn all(&mut self, literals: &[Literal]) -> Literal {
        let all = self.variable();
        literals.iter().for_each(|&literal| self.require_any(vec![!all, literal]));
        self.require_any(literals.iter().map(|&literal| !literal).chain([all]).collect());
        all
    }

    pub fn any(&mut self, literals: &[Literal]) -> Literal {
        !self.all(&literals.iter().map(|&literal| !literal).collect::<Vec<_>>())
    }

    pub fn same(&mut self, a: Literal, b: Literal) -> Literal {
        let same = self.variable();
        for (x, y) in [(true, true), (true, false), (false, true), (false, false)] {
            self.require_any(vec![!a.when(x), !b.when(y), same.when(x == y)]);
        }
        same
    }

    /// Values that make the clauses and the `assumed` literals true, if there are any. `tick` may end the search.
    pub fn satisfy(&self, assumed: &[Literal], tick: &mut dyn FnMut() -> Result<()>) -> Result<Option<Valuation>> {
        let mut truths = vec![false; self.occurrences.len()];
        // Each decision whose other value is untried, with the length that the trail had.
        let (mut trail, mut decisions) = (Vec::new(), Vec::new());
        let units = self.clauses.iter().filter(|clause| clause.len() == 1).flatten();
        let (mut pending, mut next): (Vec<_>, _) = (assumed.iter().chain(units).copied().collect(), 0);
        loop {
            tick()?;
            if self.propagate(pending, &mut truths, &mut trail) {
                let Some(open) = (next..truths.len()).step_by(2).find(|&at| !truths[at] && !truths[at + 1]) else {
                    return Ok(Some(Valuation(truths)));
                };
                decisions.push((Literal(open as u32), trail.len()));
                (pending, next) = (vec![Literal(open as u32)], open);
            } else {
                let Some((tried, length)) = decisions.pop() else { return Ok(None) };
                trail.drain(length..).for_each(|literal| truths[literal.index()] = false);
                (pending, next) = (vec![!tried], tried.index());
            }
        }
    }

    /// Unit propagation; says whether it has met no conflict.
    fn propagate(&self, mut pending: Vec<Literal>, truths: &mut [bool], trail: &mut Vec<Literal>) -> bool {
        while let Some(literal) = pending.pop() {
            if truths[(!literal).index()] {
                return false;
            }
            if std::mem::replace(&mut truths[literal.index()], true) {
                continue;
            }
            trail.push(literal);
            for &clause in &self.occurrences[(!literal).index()] {
                let mut possible = self.clauses[clause].iter().filter(|&&own| !truths[(!own).index()]);
                match (possible.next(), possible.next()) {
                    (None, _) => return false,
                    (Some(&last), None) => pending.push(last),
                    _ => {}
                }
            }
        }
        true
    }
}
