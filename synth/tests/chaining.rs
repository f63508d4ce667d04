use quickcheck::{Gen, QuickCheck};
use std::collections::BTreeSet;
use synth::{Action, Axiom, AxiomId, Goals, Kind, Query, SlotId, Theory};

const SLOTS: u32 = 8;

fn slots(mask: u8) -> impl Iterator<Item = SlotId> + Clone {
    (0..SLOTS).filter(move |bit| mask >> bit & 1 == 1).map(SlotId)
}

fn procedures(masks: &[(u8, u8, u8, u8)]) -> Vec<Axiom> {
    let axiom = |&(a, b, c, d): &(u8, u8, u8, u8)| {
        let inputs = a & b & c;
        Axiom {
            weak: slots(a & d & !inputs).collect(),
            ..Axiom::rule(Kind::Procedure, slots(inputs), slots(b & !a & !d))
        }
    };
    masks.iter().map(axiom).collect()
}

fn naive_fixed_point(axioms: &[Axiom], mut known: BTreeSet<SlotId>) -> BTreeSet<SlotId> {
    for _ in 0..SLOTS {
        for axiom in axioms {
            let lacking = axiom.weak.iter().filter(|slot| !known.contains(slot)).count();
            if lacking <= 1 && axiom.inputs.iter().all(|slot| known.contains(slot)) {
                known.extend(axiom.weak.iter().chain(&axiom.outputs));
            }
        }
    }
    known
}

#[test]
fn planner_reaches_what_a_naive_fixed_point_reaches() {
    fn agrees(masks: Vec<(u8, u8, u8, u8)>, a: u8, b: u8) -> bool {
        let axioms = procedures(&masks[..masks.len().min(6)]);
        let expected = naive_fixed_point(&axioms, slots(a & b).collect());
        let query = Query { goals: Goals::Any(slots(u8::MAX).collect()), ..Query::new(slots(a & b), []) };
        let plan = synth::plan(&Theory::new(SLOTS as usize, axioms), &query).unwrap();
        plan.root().outputs.iter().copied().collect::<BTreeSet<_>>() == expected
    }
    QuickCheck::new().rng(Gen::from_size_and_seed(20, 1)).tests(2000).quickcheck(agrees as fn(_, _, _) -> bool);
}

#[test]
fn a_procedure_that_no_goal_needs_is_left_out() {
    let [a, b, c] = [0, 1, 2].map(SlotId);
    let theory = Theory::new(3, vec![Axiom::rule(Kind::Procedure, [a], [c]), Axiom::rule(Kind::Procedure, [a], [b])]);
    let plan = synth::plan(&theory, &Query::new([a], [b])).unwrap();
    let used: Vec<_> = plan.root().steps.iter().flat_map(|step| step.axioms()).collect();
    assert_eq!(used, [&AxiomId(1)]);
}

#[test]
fn equations_past_the_goal_are_followed_to_their_constraints() {
    let [a, b, c] = [0, 1, 2].map(SlotId);
    let axioms = vec![Axiom::equation([a, b]), Axiom::equation([b, c]), Axiom::rule(Kind::Constraint, [c], [])];
    let plan = synth::plan(&Theory::new(3, axioms), &Query::new([a], [b])).unwrap();
    let steps = &plan.root().steps;
    assert_eq!(steps.iter().map(|step| step.needed).collect::<Vec<_>>(), [true, false, false]);
    assert_eq!(steps[2].action, Action::Check(AxiomId(2)));
}
