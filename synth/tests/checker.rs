use crate::support::{Classes, query, slots};
use synth::{Action, BodyId, Plan};

/// The rule that the plan `1a 3n 0s{|1a 2t}` breaks once it is spoiled.
fn broken(spoil: impl FnOnce(&mut Plan)) -> &'static str {
    let (problem, query) = (Classes::new(&["[i>t]n>s; i>a; a>t; a>n"]), query("i", "s"));
    let mut plan = synth::plan(&problem, &query).unwrap();
    spoil(&mut plan);
    synth::check(&problem, &query, &plan).unwrap_err().rule
}

#[test]
fn steps_out_of_order_or_missing_are_found() {
    assert_eq!(broken(|plan| plan.bodies[0].steps.swap(0, 1)), "inputs are bound");
    assert_eq!(broken(|plan| plan.bodies[1].steps.truncate(1)), "outputs are bound");
    assert_eq!(broken(|plan| plan.bodies[1].captures = slots("s").into_vec()), "what is captured has a value");
}

#[test]
fn a_stale_capture_is_found() {
    let capture = |plan: &mut Plan| {
        plan.bodies[1].steps.remove(0);
        plan.bodies[1].captures = slots("a").into_vec();
    };
    assert_eq!(broken(capture), "no subtask reads what was computed from an old input");
}

#[test]
fn a_dependent_subtask_that_uses_itself_is_found() {
    let recurse = |plan: &mut Plan| {
        let steps = plan.bodies[0].steps[1..].to_vec();
        assert!(matches!(&steps[1].action, Action::Apply { subtasks, .. } if subtasks[..] == [BodyId(1)]));
        plan.bodies[1].steps.extend(steps);
    };
    assert_eq!(broken(recurse), "only independent subtasks recurse");
}
