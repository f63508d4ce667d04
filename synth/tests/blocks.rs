use crate::support::{Classes, planned, query, show, slots};
use synth::{Action, Axiom, AxiomId, Failure, Kind, Query, SlotId, Theory};

/// Sides `abc`, angles `xyz`, area `s` and perimeter `p`.
const TRIANGLE: &str = "=xyz; =aybx; =bzcy; =azcx; =abcx; =abcy; =abcz; s=abz; p=abc; ?a; ?b; ?c";

/// The needed blocks that are planned one after another, if each turns out to fix nothing.
fn replans(text: &str, known: &str, goals: &str) -> Vec<String> {
    let (problem, mut query, mut tried) = (Classes::new(&[text]), query(known, goals), Vec::new());
    while let Ok(mut plan) = synth::plan(&problem, &query) {
        plan.bodies[0].steps.retain(|step| step.needed && matches!(step.action, Action::Block { .. }));
        plan.bodies[0].steps.truncate(1);
        let all = plan.root().steps[0].axioms().to_vec();
        let is_law = |&id: &AxiomId| problem.theories[0].axiom(id).kind != Kind::Constraint;
        let laws: Vec<_> = all.iter().copied().filter(is_law).collect();
        query.stuck.push(if laws.is_empty() { all } else { laws });
        tried.push(show(&plan));
        assert!(tried.len() < 10, "{tried:?}");
    }
    tried
}

#[test]
fn blocks_come_in_order_with_chaining_between() {
    assert_eq!(planned("=uvw; =uvw; =xya; =xy; x>w; =ug", "a", "g"), "Matched(2,3xy) 4w Matched(0,1uv) 5g");
}

#[test]
fn a_block_lists_spare_equations_and_constraints() {
    assert_eq!(planned("=xy; ?xa; =xya; =xy; ?xz", "a", "x"), "Matched(0,1,2,3xy)");
}

#[test]
fn the_smallest_block_is_taken_among_redundant_equations() {
    assert_eq!(planned("=xz; =yz; =xyw; =zw; =xyw; =zw", "", "w").split(' ').next(), Some("Matched(3,5wz)"));
}

#[test]
fn a_block_past_the_goal_only_checks() {
    assert_eq!(planned("=ab; =xyb; =xy; =xz", "a", "b"), "0b Matched(~1,2xy) ~3z");
}

#[test]
fn a_stuck_block_is_widened_and_then_left_open() {
    let tried = replans("=xy; =xy; =xyz; =xyz; =xuv", "", "x");
    assert_eq!(tried, ["Matched(0,1xy)", "Matched(0,1,2,3xyz)", "Open(0,1,2,3,4uvxyz)"]);
}

#[test]
fn a_triangle_with_too_few_facts_is_given_up_soon() {
    for (known, goal) in [("xy", "a"), ("ab", "s"), ("a", "s"), ("", "p"), ("sp", "a")] {
        assert!(replans(TRIANGLE, known, goal).len() <= 3, "{known}");
    }
}

#[test]
fn too_few_equations_or_only_constraints_make_an_open_block() {
    assert_eq!(replans("=xyz; =xy; =uv", "", "z"), ["Open(0,1xyz)"]);
    assert_eq!(replans("?x; ?xa", "a", "x"), ["Open(0,1x)"]);
    assert!(replans("?x", "", "x").is_empty());
    assert_eq!(planned("=xyz; =xy; z>w", "", "w"), "Open(0,1xyz) 2w");
}

#[test]
fn a_procedure_is_iterated_only_from_a_guess() {
    let problem = Classes::new(&["x>y; =xyk"]);
    let guessing = |known| Query { guessed: slots("x").into_vec(), ..query(known, "x") };
    assert_eq!(show(&synth::plan(&problem, &guessing("k")).unwrap()), "Matched(0,1xy)");
    assert_eq!(show(&synth::plan(&problem, &guessing("y")).unwrap()), "Matched(0x) ~1k");
    assert!(matches!(synth::decide(&problem, &query("y", "x")), Err(Failure::NoPlan(_))));
}

#[test]
fn an_optimum_takes_all_that_is_connected_with_the_objective() {
    let problem = Classes::new(&["a>k; p=xyk; ?xz; z>w; ?w; x>r; =uv"]);
    let best = |known| Query { objective: Some(slots("p")[0]), ..query(known, "r") };
    assert_eq!(show(&synth::plan(&problem, &best("a")).unwrap()), "0k Optimum(1,2,3,4pwxyz) 5r");
    assert_eq!(show(&synth::plan(&problem, &best("axy")).unwrap()), "0k 5r 1p");
}

/// Equations over the given slots, in an order that does not help.
fn shuffled(count: u32, rows: impl Iterator<Item = Vec<u32>>) -> Theory {
    let mut axioms: Vec<_> = rows.map(|row| Axiom::equation(row.into_iter().map(SlotId))).collect();
    for at in 0..axioms.len() {
        axioms.swap(at, at * 7919 % 10007 % (at + 1));
    }
    Theory::new(count as usize, axioms)
}

#[test]
fn a_long_band_is_one_block() {
    let n = 20_000;
    let theory = shuffled(n, (0..n).map(|i| (i.max(1) - 1..n.min(i + 2)).collect()));
    let plan = synth::plan(&theory, &Query::new([], [SlotId(0)])).unwrap();
    assert_eq!(plan.root().steps.iter().map(|step| step.outputs().len()).collect::<Vec<_>>(), [n as usize]);
}

#[test]
fn a_long_sequence_of_pairs_is_solved_pair_by_pair() {
    let n = 10_000;
    let theory = shuffled(2 * n + 1, (0..2 * n).map(|i| (i / 2 * 2..i / 2 * 2 + 3).collect()));
    let plan = synth::plan(&theory, &Query::new([SlotId(0)], [SlotId(2 * n)])).unwrap();
    assert_eq!(plan.root().steps.len(), n as usize);
}
