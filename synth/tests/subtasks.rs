use crate::support::{Classes, letters, no_plan, planned, query, show, slots};
use synth::{Action, Axiom, AxiomId, Failure, Goals, Kind, Query, SlotId, Subtask, Theory};

#[test]
fn a_parameter_is_captured() {
    assert_eq!(planned("[i>t]n>s; t=io", "no", "s"), "0s{o|1t}");
}

#[test]
fn a_given_output_is_derived_again_and_the_parameter_stays() {
    assert_eq!(planned("[i>t]n>s; =tio", "noit", "s"), "~1 0s{o|1t}");
}

#[test]
fn an_output_that_no_relation_ties_to_the_inputs_is_captured() {
    assert_eq!(planned("[i>t]n>s", "nt", "s"), "0s{t|}");
    assert_eq!(planned("[i>t]n>s; a>t", "na", "s"), "1t 0s{t|}");
}

#[test]
fn what_was_computed_from_an_old_input_is_computed_again() {
    assert_eq!(planned("[i>t]n>s; i>a; a>t; a>n", "i", "s"), "1a 3n 0s{|1a 2t}");
}

#[test]
fn what_an_earlier_plan_computed_from_an_old_input_is_not_captured() {
    let problem = Classes::new(&["[i>t]n>s; =aio; ai>t"]);
    let query = Query { derived: vec![(slots("a")[0], slots("io").into_vec())], ..query("naio", "s") };
    assert_eq!(show(&synth::plan(&problem, &query).unwrap()), "~1 0s{o|1a 2t}");
}

#[test]
fn a_contradicted_given_is_given_up_if_it_is_the_subject_or_the_only_one() {
    assert_eq!(planned("[x>z]n>s; y=xk; yx>z", "nxyk", "s"), "~1 0s{k|1y 2z}");
    assert_eq!(planned("[x>z]n>s; =yx; yx>z", "nxy", "s"), "~1 0s{|1y 2z}");
    assert_eq!(planned("[x>z]n>s; x>y; yx>z", "nxy", "s"), "0s{|1y 2z}");
}

#[test]
fn a_computed_value_is_given_up_before_the_subject_and_a_constant_after_it() {
    assert_eq!(planned("[x>z]n>s; k=xy; w=y; y>z", "nxkw", "s"), "~1y ~2 0s{k|1y 3z}");
    assert_eq!(planned("[x>z]n>s; =hxg; g=; h>z", "nxh", "s"), "2g ~1 0s{g|1h 3z}");
}

#[test]
fn a_given_that_may_be_stale_is_not_checked() {
    assert_eq!(planned("[x>z]n>s; =xab; xa>z", "nab", "s"), "~1x 0s{a|2z}");
}

#[test]
fn a_spare_law_is_checked_and_does_not_unseat_a_parameter() {
    assert_eq!(planned("[x>y]n>s; =yxk; k=xy; ?y; ?k", "nk", "s"), "~4 0s{k|1y ~2 ~3} Matched(~1,2,3xy)");
}

#[test]
fn a_constraint_past_the_output_is_followed_inside() {
    assert_eq!(planned("[x>y]n>s; =xy; =yz; ?zm", "nm", "s"), "0s{m|1y ~2z ~3}");
}

#[test]
fn invariant_steps_run_outside() {
    assert_eq!(planned("[i>t]n>s; a>f; =tfi", "na", "s"), "1f 0s{f|2t}");
    assert_eq!(planned("[i>t]n>s; [j>u]n>f; j>u; fi>t", "n", "s"), "1f{|2u} 0s{f|3t}");
}

#[test]
fn an_inner_loop_is_run_again_whatever_is_known_outside() {
    for known in ["n", "ni", "nt", "nit", "nij"] {
        assert_eq!(planned("[i>t]n>s; [j>u]i>t; ij>u", known, "s"), "0s{|1t{i|2u}}", "{known}");
    }
}

#[test]
fn a_relation_is_used_inside_its_own_subtask() {
    let plan = planned("[y>a]>b; [a>b]y>x; xy>a", "", "b");
    assert_eq!(plan, "0b{|1x{|0b{a|}} 2a}");
}

#[test]
fn peirces_law_has_no_plan() {
    assert_eq!(letters(&no_plan(&Classes::new(&["[a>b]>a"]), &query("", "a")).goals), "a");
}

#[test]
fn an_independent_subtask_may_use_itself() {
    let plan = synth::plan(&Classes::new(&["[0:n>f]n>f"]), &query("n", "f")).unwrap();
    assert_eq!(plan.bodies.len(), 2);
    assert_eq!(plan.bodies[1].steps, plan.root().steps);
}

#[test]
fn recursion_does_not_count_an_assumption_that_fails() {
    let problem = Classes::new(&["[1:n>f]>g", "[2:n>f]n>f", "[1:n>f]nm>f"]);
    assert_eq!(letters(&no_plan(&problem, &query("nm", "g")).goals), "g");
}

#[test]
fn an_independent_subtask_recurses_only_if_it_must() {
    let plan = synth::plan(&Classes::new(&["[1:n>f]>g", "[1:n>f]n>f; [a>b]n>f; a>b"]), &query("", "g")).unwrap();
    assert_eq!(show(&plan), "0g{|1f{|2b}}");
}

#[test]
fn an_independent_subtask_captures_initial_values_and_overrides_those_contradicted() {
    let mut problem = Classes::new(&["[1:r>a]>g", "d=r; p>k; dk>a"]);
    problem.theories[1].initial = slots("dp").into_vec();
    assert_eq!(show(&synth::plan(&problem, &query("", "g")).unwrap()), "0g{p|1k 0d 2a}");
}

#[test]
fn an_equation_that_is_stuck_outside_is_still_used_inside() {
    let stuck = |known| Query { stuck: vec![vec![AxiomId(1)]], ..query(known, "s") };
    assert_eq!(show(&synth::plan(&Classes::new(&["[i>t]n>s; t=io"]), &stuck("no")).unwrap()), "0s{o|1t}");
    assert_eq!(show(&synth::plan(&Classes::new(&["[ir>u]n>s; u=ir"]), &stuck("nui")).unwrap()), "0s{|1u}");
}

#[test]
fn a_body_is_not_reused_once_its_capture_has_been_derived_from_its_input() {
    let (problem, query) = (Classes::new(&["[d>g]df>c; [e>c]de>b; =dfg; =ef"]), query("d", "bcg"));
    assert_eq!(synth::check(&problem, &query, &synth::plan(&problem, &query).unwrap()), Ok(()));
}

#[test]
fn a_block_is_solved_inside_a_subtask() {
    assert_eq!(planned("[i>x]n>s; =xyi; =xyk; ?y", "nk", "s"), "0s{k|Matched(1,2,3xy)}");
}

#[test]
fn one_step_toward_a_goal_is_the_first_that_helps() {
    let problem = Classes::new(&["a>d; b>c; [i>e]a>b; [i>t]a>b; a>b; i>t"]);
    let toward = |known| Query { goals: Goals::Toward(slots("c").into_vec()), ..query(known, "") };
    assert_eq!(show(&synth::plan(&problem, &toward("a")).unwrap()), "3b{|5t}");
    assert_eq!(show(&synth::plan(&problem, &toward("ab")).unwrap()), "1c");
    assert!(matches!(synth::plan(&problem, &toward("abc")), Err(Failure::NoPlan(_))));
}

/// Level `k` is a loop over `2k` that gives `2k + 1`, and has `width` subtasks that each need level `k + 1`.
fn nest(depth: u32, width: usize) -> Theory {
    let level = |k: u32| {
        let [input, output] = [2 * k + 2, 2 * k + 3].map(|slot| [SlotId(slot)][..].into());
        let subtasks = vec![Subtask { theory: None, inputs: input, outputs: output }; width].into();
        Axiom { subtasks, ..Axiom::rule(Kind::Procedure, [SlotId(2 * k)], [SlotId(2 * k + 1)]) }
    };
    let last = Axiom::rule(Kind::Procedure, [SlotId(2 * depth)], [SlotId(2 * depth + 1)]);
    Theory::new(2 * depth as usize + 2, (0..depth).map(level).chain([last]).collect())
}

#[test]
fn deep_nests_share_their_bodies() {
    let plan = synth::plan(&nest(2000, 2), &Query::new([SlotId(0)], [SlotId(1)])).unwrap();
    assert_eq!(plan.bodies.len(), 2001);
    assert!(matches!(&plan.root().steps[0].action, Action::Apply { subtasks, .. } if subtasks[0] == subtasks[1]));
}

#[test]
fn a_row_of_loops_takes_linear_work_from_either_end() {
    let n = 2000;
    let cell = |k: u32| {
        let [from, index, term, to] = [0, 1, 2, 3].map(|at| SlotId(3 * k + at));
        let subtask = Subtask { theory: None, inputs: [index][..].into(), outputs: [term][..].into() };
        let sum = Axiom { subtasks: [subtask].into(), ..Axiom::rule(Kind::Procedure, [], [to]) };
        [sum, Axiom::equation([from, index, term])]
    };
    for axioms in [(0..n).flat_map(cell).collect(), (0..n).rev().flat_map(cell).collect()] {
        let problem =
            Classes { limit: 1000 * u64::from(n), ..Classes::of(vec![Theory::new(3 * n as usize + 1, axioms)]) };
        let plan = synth::plan(&problem, &Query::new([SlotId(0)], [SlotId(3 * n)])).unwrap();
        assert_eq!(plan.bodies.len(), n as usize + 1);
        assert!(matches!(synth::decide(&problem, &Query::new([], [SlotId(3 * n)])), Err(Failure::NoPlan(_))));
    }
}

#[test]
fn a_search_that_is_cut_short_does_not_say_that_there_is_no_plan() {
    let problem = Classes { limit: 1000, ..Classes::of(vec![nest(200, 1)]) };
    assert_eq!(synth::plan(&problem, &Query::new([SlotId(0)], [SlotId(1)])), Err(Failure::Limit));
}
