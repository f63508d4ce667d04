//! Random theories, against the rules of the calculus applied to every set of slots.

use crate::support::Classes;
use quickcheck::{Gen, QuickCheck};
use synth::{Action, Axiom, BlockKind, Failure, Goals, Kind, Plan, Query, SlotId, Slots, Subtask, Theory, TheoryId};

const SLOTS: u32 = 7;

struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: u32) -> u32 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as u32 % bound
    }

    fn slots(&mut self, least: u32, most: u32) -> Slots {
        let count = least + self.below(most - least + 1);
        members((0..count).fold(0, |set, _| set | 1 << self.below(SLOTS)))
    }

    fn axiom(&mut self) -> Axiom {
        let kind = self.below(10);
        if kind < 2 {
            return Axiom::equation(self.slots(2, 4));
        }
        let mut axiom = Axiom::rule(Kind::Procedure, self.slots(u32::from(kind < 5), 2), self.slots(1, 1 + kind % 2));
        if self.below(6) == 0 {
            axiom.weak = members(mask(&self.slots(2, 3)) & !mask(&axiom.inputs));
        }
        let subtask = |_| Subtask {
            theory: (self.below(6) == 0).then(|| TheoryId(self.below(2))),
            inputs: self.slots(u32::from(kind > 5), 2),
            outputs: self.slots(1, 1 + kind % 2),
        };
        axiom.subtasks = (0..kind.saturating_sub(2) / 3).map(subtask).collect();
        axiom
    }

    fn theory(&mut self) -> Theory {
        let mut theory = Theory::new(SLOTS as usize, (0..3 + self.below(8)).map(|_| self.axiom()).collect());
        theory.initial = self.slots(0, 2).into_vec();
        theory
    }
}

fn mask(slots: &[SlotId]) -> usize {
    slots.iter().fold(0, |set, slot| set | 1 << slot.0)
}

fn members(set: usize) -> Slots {
    (0..SLOTS).filter(|bit| set >> bit & 1 == 1).map(SlotId).collect()
}

/// Unknowns that some equations hold alone, and of which each part occurs in enough of them (Hall's condition).
fn matched(theory: &Theory, known: usize) -> usize {
    let equations = theory.axioms().filter(|(_, axiom)| axiom.kind == Kind::Equation);
    let rows: Vec<_> = equations.map(|(_, axiom)| mask(&axiom.weak) & !known).collect();
    let unions = (1..1usize << rows.len()).map(|chosen| {
        rows.iter().enumerate().filter(|(at, _)| chosen >> at & 1 == 1).fold(0, |set, (_, row)| set | row)
    });
    // The smallest set that has as many equations as members meets the condition.
    let is_tight =
        |&set: &usize| rows.iter().filter(|&&row| row != 0 && row & !set == 0).count() >= set.count_ones() as usize;
    unions.filter(|&set| set != 0).filter(is_tight).min_by_key(|set| set.count_ones()).unwrap_or(0)
}

/// What follows from each set, the larger sets first.
fn closures(theory: &Theory, solvable: &[&Subtask]) -> Vec<usize> {
    let mut closures = vec![0; 1 << SLOTS];
    for set in (0..1 << SLOTS).rev() {
        let follows = |subtask: &Subtask| match (subtask.theory, set | mask(&subtask.inputs)) {
            (Some(_), _) => solvable.contains(&subtask),
            (None, larger) => mask(&subtask.outputs) & !(if larger == set { set } else { closures[larger] }) == 0,
        };
        let applies = |axiom: &&Axiom| {
            mask(&axiom.inputs) & !set == 0
                && (mask(&axiom.weak) & !set).count_ones() <= 1
                && axiom.subtasks.iter().all(follows)
        };
        let axioms = theory.axioms().map(|(_, axiom)| axiom).filter(applies);
        let next = axioms.fold(set | matched(theory, set), |set, axiom| set | mask(&axiom.weak) | mask(&axiom.outputs));
        closures[set] = if next == set { set } else { closures[next] };
    }
    closures
}

fn root_closures(theories: &[Theory]) -> Vec<usize> {
    let subtasks = theories.iter().flat_map(Theory::axioms).flat_map(|(_, axiom)| &axiom.subtasks);
    let mut solvable: Vec<_> = subtasks.filter(|subtask| subtask.theory.is_some()).collect();
    loop {
        let mut tables: Vec<_> = theories.iter().map(|theory| closures(theory, &solvable)).collect();
        let before = solvable.len();
        solvable.retain(|subtask| {
            let id = subtask.theory.unwrap().0 as usize;
            mask(&subtask.outputs) & !tables[id][mask(&subtask.inputs) | mask(&theories[id].initial)] == 0
        });
        if solvable.len() == before {
            return tables.swap_remove(0);
        }
    }
}

fn is_open(plan: &Plan) -> bool {
    plan.root().steps.iter().any(|step| matches!(step.action, Action::Block { kind: BlockKind::Open, .. }))
}

fn agrees(seed: u64) -> bool {
    let dice = &mut Dice(seed);
    let problem = Classes::of(vec![dice.theory(), dice.theory()]);
    let closures = root_closures(&problem.theories);
    for goal in (0..SLOTS).map(SlotId) {
        let mut query = Query::new(dice.slots(0, 3), [goal]);
        if dice.below(4) == 0 {
            query.derived.extend(query.known.first().map(|&slot| (slot, dice.slots(1, 2).into_vec())));
        }
        let follows = |more: &[SlotId]| closures[mask(&query.known) | mask(more)] >> goal.0 & 1 == 1;
        let plan = synth::plan(&problem, &query);
        assert_eq!(plan.as_ref().is_ok_and(|plan| !is_open(plan)), follows(&[]), "seed {seed}: {query:?}");
        assert_eq!(plan.map_or(Ok(()), |plan| synth::check(&problem, &query, &plan)), Ok(()));
        match synth::decide(&problem, &query) {
            Err(Failure::NoPlan(advice)) => {
                let singles = (0..SLOTS).map(SlotId).filter(|&slot| slot != goal && follows(&[slot]));
                assert_eq!(advice.one_of, singles.collect::<Vec<_>>(), "seed {seed}: {query:?}");
                assert!(!follows(&[]) && (advice.together.is_empty() || follows(&advice.together)));
            }
            outcome => assert!(outcome.is_ok() && follows(&[])),
        }
        let step = Query { goals: Goals::Toward(vec![goal]), ..query.clone() };
        if let Ok(plan) = synth::plan(&problem, &step) {
            assert_eq!(mask(&plan.root().outputs) & !closures[mask(&query.known)], 0);
        }
        query.goals = Goals::Any(members(usize::MAX).into_vec());
        let plan = synth::plan(&problem, &query).unwrap();
        let (reached, expected) = (mask(&plan.root().outputs), closures[mask(&query.known)]);
        assert_eq!(if is_open(&plan) { reached & expected } else { reached }, expected, "seed {seed}: {query:?}");
    }
    true
}

#[test]
fn plans_and_advice_agree_with_brute_force() {
    QuickCheck::new().rng(Gen::from_size_and_seed(100, 1)).tests(200).quickcheck(agrees as fn(_) -> bool);
}
