use crate::support::{Classes, letters, no_plan, query};
use synth::{Axiom, AxiomId, Query, SlotId, Theory};

#[test]
fn every_single_given_that_would_do_is_named() {
    let advice = no_plan(&Classes::new(&["ab>g; c>b; de>b; f>h"]), &query("a", "ag"));
    assert_eq!([advice.goals, advice.one_of, advice.together].map(|slots| letters(&slots)), ["g", "bc", ""]);
}

#[test]
fn givens_that_do_only_together_are_as_few_as_can_be() {
    let advice = synth::advise(&Classes::new(&["=gabc; a>b"]), &query("", "g"));
    assert_eq!([advice.one_of, advice.together].map(|slots| letters(&slots)), ["", "ac"]);
}

#[test]
fn only_what_a_user_can_give_is_advised() {
    let mut problem = Classes::new(&["z>g; a>z"]);
    problem.theories[0].givable = 25;
    assert_eq!(letters(&no_plan(&problem, &query("", "g")).one_of), "a");
}

#[test]
fn a_stuck_block_is_no_way_to_a_goal() {
    let query = Query { stuck: vec![vec![AxiomId(0), AxiomId(1)]], ..query("", "x") };
    assert_eq!(letters(&no_plan(&Classes::new(&["=xy; =xy"]), &query).one_of), "y");
}

#[test]
fn a_missing_parameter_of_a_subtask_is_named() {
    let advice = no_plan(&Classes::new(&["[i>t]n>s; t=io"]), &query("n", "s"));
    assert_eq!([&advice.one_of, &advice.subtasks[0].lacking].map(|slots| letters(slots)), ["ot", "o"]);
}

#[test]
fn failed_subtasks_are_listed_from_the_outside_in() {
    let problem = Classes::new(&["[i>t]n>s; [j>u][1:a>b]i>t; jk>u", "ac>b"]);
    let failed = no_plan(&problem, &query("n", "s")).subtasks;
    let told: Vec<_> =
        failed.iter().map(|it| (it.axiom.0, it.position, letters(&it.unreached), letters(&it.lacking))).collect();
    let expected = [(0, 0, "t", ""), (1, 0, "u", "k"), (1, 1, "b", "c")];
    assert_eq!(told, expected.map(|(axiom, position, a, b)| (axiom, position, a.to_owned(), b.to_owned())));
}

#[test]
fn advice_on_a_long_chain_starts_with_what_is_nearest() {
    let theory = Theory::new(20_001, (0..20_000).map(|i| Axiom::equation([SlotId(i), SlotId(i + 1)])).collect());
    assert_eq!(synth::advise(&theory, &Query::new([], [SlotId(0)])).one_of[..2], [SlotId(1), SlotId(2)]);
}
