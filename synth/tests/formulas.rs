//! Families of formulas whose status in intuitionistic logic is known, after Dyckhoff's benchmarks.

use crate::support::Classes;
use std::collections::{BTreeMap, BTreeSet};
use synth::{Axiom, Failure, Kind, Query, SlotId, Subtask, Theory};

type Formula = usize;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Node {
    Atom(char, usize),
    False,
    And(Formula, Formula),
    Or(Formula, Formula),
    Implies(Formula, Formula),
}

#[derive(Default)]
struct Formulas {
    nodes: std::cell::RefCell<(Vec<Node>, BTreeMap<Node, Formula>)>,
}

impl Formulas {
    fn node(&self, node: Node) -> Formula {
        let (nodes, ids) = &mut *self.nodes.borrow_mut();
        *ids.entry(node).or_insert_with(|| {
            nodes.push(node);
            nodes.len() - 1
        })
    }

    fn atom(&self, letter: char, index: usize) -> Formula {
        self.node(Node::Atom(letter, index))
    }

    fn implies(&self, a: Formula, b: Formula) -> Formula {
        self.node(Node::Implies(a, b))
    }

    fn not(&self, a: Formula) -> Formula {
        self.implies(a, self.node(Node::False))
    }

    /// `a`, under two negations if the formula is to be `spoiled`.
    fn weakened(&self, a: Formula, spoiled: bool) -> Formula {
        if spoiled { self.not(self.not(a)) } else { a }
    }

    fn iff(&self, a: Formula, b: Formula) -> Formula {
        self.node(Node::And(self.implies(a, b), self.implies(b, a)))
    }

    fn join(&self, how: fn(Formula, Formula) -> Node, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let parts: Vec<_> = parts.into_iter().collect();
        parts.into_iter().rev().reduce(|rest, part| self.node(how(part, rest))).unwrap()
    }

    /// A slot for each subformula, and axioms for the rules of natural deduction that its polarity calls for.
    fn pose(&self, premises: Vec<Formula>, conclusion: Formula) -> (Classes, Query) {
        let nodes = &self.nodes.borrow().0;
        let slot = |formula: Formula| SlotId(formula as u32);
        let rule = |supposed: &[(Formula, Formula)], inputs: &[Formula], output: Formula| {
            let subtask =
                |&(a, b)| Subtask { theory: None, inputs: [slot(a)][..].into(), outputs: [slot(b)][..].into() };
            let inputs: BTreeSet<_> = inputs.iter().copied().map(slot).collect();
            let rule = Axiom::rule(Kind::Procedure, inputs, [slot(output)]);
            Axiom { subtasks: supposed.iter().map(subtask).collect(), ..rule }
        };
        let (mut axioms, mut cases, mut goals) = (Vec::new(), Vec::new(), BTreeSet::from([conclusion]));
        let mut rest: Vec<_> = [(conclusion, true)].into_iter().chain(premises.iter().map(|&it| (it, false))).collect();
        let mut seen = BTreeSet::new();
        while let Some((x, wanted)) = rest.pop() {
            if !seen.insert((x, wanted)) {
                continue;
            }
            match (nodes[x], wanted) {
                (Node::False, false) => cases.push((x, vec![])),
                (Node::Atom(..) | Node::False, _) => {}
                (Node::And(a, b), true) => axioms.push(rule(&[], &[a, b], x)),
                (Node::And(a, b), false) => axioms.extend([rule(&[], &[x], a), rule(&[], &[x], b)]),
                (Node::Or(a, b), true) => axioms.extend([rule(&[], &[a], x), rule(&[], &[b], x)]),
                (Node::Or(a, b), false) => cases.push((x, vec![a, b])),
                (Node::Implies(a, b), false) => axioms.push(rule(&[], &[x, a], b)),
                (Node::Implies(a, b), true) => {
                    goals.insert(b);
                    axioms.push(rule(&[(a, b)], &[], x));
                }
            }
            match nodes[x] {
                Node::And(a, b) | Node::Or(a, b) => rest.extend([(a, wanted), (b, wanted)]),
                Node::Implies(a, b) => rest.extend([(a, !wanted), (b, wanted)]),
                _ => {}
            }
        }
        for (x, parts) in cases {
            let case = |&goal: &Formula| rule(&parts.iter().map(|&it| (it, goal)).collect::<Vec<_>>(), &[x], goal);
            axioms.extend(goals.iter().map(case));
        }
        let known: BTreeSet<_> = premises.into_iter().map(slot).collect();
        (Classes::of(vec![Theory::new(nodes.len(), axioms)]), Query::new(known, [slot(conclusion)]))
    }
}

/// A theorem of size `n`, unless it is spoiled.
type Family = fn(&Formulas, usize, bool) -> (Classes, Query);

fn de_bruijn(f: &Formulas, n: usize, spoiled: bool) -> (Classes, Query) {
    let count = 2 * n + usize::from(!spoiled);
    let all = f.join(Node::And, (0..count).map(|i| f.atom('p', i)));
    let premises = (0..count).map(|i| f.implies(f.iff(f.atom('p', i), f.atom('p', (i + 1) % count)), all)).collect();
    let other = f.atom('q', 0);
    f.pose(premises, if spoiled { f.join(Node::Or, [other, all, f.not(other)]) } else { all })
}

fn pigeons(f: &Formulas, n: usize, spoiled: bool) -> (Classes, Query) {
    let sits = |pigeon: usize, hole: usize| f.atom('o', pigeon * n + hole);
    let somewhere =
        |pigeon| f.join(Node::Or, (0..n).map(|hole| f.weakened(sits(pigeon, hole), spoiled && hole + 1 == n)));
    let pairs = (0..n).flat_map(|hole| (0..n).flat_map(move |a| (a + 1..=n).map(move |b| (hole, a, b))));
    let clash = f.join(Node::Or, pairs.map(|(hole, a, b)| f.node(Node::And(sits(a, hole), sits(b, hole)))));
    f.pose((0..=n).map(somewhere).collect(), clash)
}

fn contractions(f: &Formulas, n: usize, spoiled: bool) -> (Classes, Query) {
    let (all, goal) = (f.join(Node::And, (0..n).map(|i| f.atom('p', i))), f.atom('f', 0));
    let denials = (0..n).map(|i| f.implies(f.weakened(f.atom('p', i), spoiled && i == 0), goal));
    f.pose(vec![f.implies(f.join(Node::Or, [all].into_iter().chain(denials)), goal)], goal)
}

fn long_normal_proofs(f: &Formulas, n: usize, spoiled: bool) -> (Classes, Query) {
    let p = |i| f.atom('p', i);
    let steps = (1..=n).map(|i| f.implies(p(i), f.implies(p(i), p(i - 1))));
    f.pose(steps.chain([f.weakened(p(n), spoiled)]).collect(), p(0))
}

fn korn_kreitz(f: &Formulas, n: usize, spoiled: bool) -> (Classes, Query) {
    let (a, b) = (|i| f.atom('a', i), |i| f.weakened(f.atom('b', i), spoiled));
    let ends = [f.implies(a(0), f.atom('f', 0)), f.implies(f.implies(b(n), f.atom('b', 0)), a(n))];
    let steps = (1..=n).map(|i| f.implies(f.implies(b(i - 1), a(i)), a(i - 1)));
    f.pose(ends.into_iter().chain(steps).collect(), f.atom('f', 0))
}

fn equivalences(f: &Formulas, n: usize, spoiled: bool) -> (Classes, Query) {
    let a = |i| f.atom('a', i);
    let up = (1..n).fold(f.weakened(a(0), spoiled), |rest, i| f.iff(rest, a(i)));
    let down = (1..n).fold(a(0), |rest, i| f.iff(a(i), rest));
    f.pose(Vec::new(), f.iff(up, down))
}

const FAMILIES: [(&str, Family); 6] = [
    ("de Bruijn", de_bruijn),
    ("pigeons", pigeons),
    ("contractions", contractions),
    ("long normal proofs", long_normal_proofs),
    ("Korn and Kreitz", korn_kreitz),
    ("equivalences", equivalences),
];

#[test]
fn theorems_have_plans_and_their_spoiled_forms_have_none() {
    for (name, family) in FAMILIES {
        for n in 1..=4 {
            let (problem, query) = family(&Formulas::default(), n, false);
            assert_eq!(synth::check(&problem, &query, &synth::plan(&problem, &query).unwrap()), Ok(()), "{name} {n}");
            let (problem, query) = family(&Formulas::default(), n, true);
            assert!(matches!(synth::plan(&problem, &query), Err(Failure::NoPlan(_))), "{name} {n}");
        }
    }
}

#[test]
fn large_members_are_decided_with_little_work() {
    for (name, family) in FAMILIES {
        for spoiled in [false, true] {
            let (problem, query) =
                family(&Formulas::default(), if name == "pigeons" && !spoiled { 7 } else { 10 }, spoiled);
            let decided = synth::decide(&Classes { limit: 3_000_000, ..problem }, &query);
            assert_eq!(
                decided.map_err(|failure| failure == Failure::Limit),
                if spoiled { Err(false) } else { Ok(()) },
                "{name}"
            );
        }
    }
}

#[test]
fn work_grows_slowly_on_nested_implications_and_on_cases_behind_the_goal() {
    let f = &Formulas::default();
    let (a, b, goal, n) = (|i| f.atom('a', i), |i| f.atom('b', i), f.atom('f', 0), 30);
    let mut parts = vec![f.implies(a(0), goal), f.implies(f.implies(b(n), b(0)), a(n))];
    parts.extend((1..=n).map(|i| f.implies(f.implies(b(i - 1), a(i)), a(i - 1))));
    let orders = [f.join(Node::And, parts.clone()), f.join(Node::And, parts.into_iter().rev())];
    let (problem, query) = f.pose(Vec::new(), f.join(Node::And, orders.map(|all| f.implies(all, goal))));
    assert_eq!(synth::decide(&Classes { limit: 1_000_000, ..problem }, &query), Ok(()));

    let (problem, query) = pigeons(&Formulas::default(), 14, true);
    let theory = synth::Problem::theory(&problem, synth::TheoryId::ROOT);
    let renamed = SlotId(theory.slot_count() as u32);
    let last = Axiom::rule(Kind::Procedure, query.goals.slots().iter().copied(), [renamed]);
    let axioms = theory.axioms().map(|(_, axiom)| axiom.clone()).chain([last]).collect();
    let problem = Classes { limit: 10_000_000, ..Classes::of(vec![Theory::new(renamed.index() + 1, axioms)]) };
    assert!(matches!(synth::decide(&problem, &Query::new(query.known, [renamed])), Err(Failure::NoPlan(_))));
}
