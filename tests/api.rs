//! The library, as a program that embeds it sees it.

use nut::{Answer, Model, Options, Status, Value};

fn model(text: &str) -> Model {
    Model::from_text("m.nut", text, &Options::default()).unwrap()
}

const SQUARE: &str = "class Square { var side, area: num; rel area = side ^ 2; }";

#[test]
fn threads_share_a_prepared_query() {
    let side = model(SQUARE).query("Square").given(["area"]).find(["side"]).prepare().unwrap();
    std::thread::scope(|threads| {
        for first in 0..4 {
            let side = &side;
            threads.spawn(move || {
                for n in (first..200).step_by(4).map(f64::from) {
                    assert_eq!(side.run(&[(n * n).into()]).unwrap().number("side"), Some(n));
                }
            });
        }
    });
}

#[test]
fn a_failure_leaves_no_old_value_in_a_reused_answer() {
    let side = model(SQUARE).query("Square").given(["area"]).prepare().unwrap();
    let mut answer = Answer::default();
    side.run_into(&[4.0.into()], &mut answer).unwrap();
    assert_eq!(side.run_into(&[(-4.0).into()], &mut answer).unwrap_err().status(), Status::Contradictory);
    assert_eq!(answer.number("side"), None);
}

#[test]
fn every_solution_can_be_listed() {
    let (answers, complete) =
        model(SQUARE).query("Square").given(["area"]).prepare().unwrap().run_all(&[9.0.into()]).unwrap();
    assert_eq!(
        (answers.iter().map(|answer| answer.number("side").unwrap()).collect(), complete),
        (vec![3.0, -3.0], true)
    );
}

#[test]
fn wrong_givens_are_errors() {
    let area = model(SQUARE).query("Square").given(["side"]).prepare().unwrap();
    for givens in [&[][..], &[f64::NAN.into()], &[Value::Text("3".into())], &[Value::Nil]] {
        assert_eq!(area.run(givens).unwrap_err().status(), Status::Error, "{givens:?}");
    }
}

#[test]
fn a_registered_function_may_run_a_query_and_may_fail() {
    let side = model(SQUARE).query("Square").given(["area"]).prepare().unwrap();
    let outer = model("class C { var a, b: num; rel a -> b { c_fun root }; }");
    outer.register("root", move |values| {
        Ok(vec![side.run(values).map_err(|error| error.message())?.get("side").unwrap().clone()])
    });
    let b = outer.query("C").given(["a"]).prepare().unwrap();
    assert_eq!(b.run(&[49.0.into()]).unwrap().number("b"), Some(7.0));
    assert_eq!(b.run(&[(-1.0).into()]).unwrap_err().status(), Status::Failed);
}

#[test]
fn a_main_program_returns_what_it_printed_and_can_be_bounded() {
    assert_eq!(model("print(1 + 1)").run().unwrap(), "2\n");
    let endless = Model::from_text("m.nut", "do true -> x := 1 od", &Options::default().max_steps(100_000)).unwrap();
    assert_eq!(endless.run().unwrap_err().status(), Status::Limit);
}

const CHECKED: &str = "class C { var a, b, c, d, e: num; rel c * b = a; d = sqrt(c) + a; e - d = 1 / (a - 3); d < 50; b /= 7; a + b >= -1; }";

#[test]
fn a_plan_that_is_run_often_gives_what_it_gave_at_first() {
    let prepare = || {
        Model::from_text("m.nut", CHECKED, &Options::default())
            .unwrap()
            .query("C")
            .given(["a", "b"])
            .find(["e", "c"])
            .prepare()
            .unwrap()
    };
    let hot = prepare();
    (0..500).for_each(|_| drop(hot.run(&[Value::Number(4.0), Value::Number(1.0)]).unwrap()));
    let values = [0.0, -0.0, 1.0, -1.0, 3.0, 3.0 + 1e-13, 4.0, 7.0, 0.1, 60.0, 1e-300, 1e300];
    for givens in values.iter().flat_map(|&a| values.map(|b| [a, b].map(Value::Number))) {
        let outcome = |plan: &nut::Prepared| {
            plan.run(&givens).map(|answer| format!("{answer:?}")).map_err(|error| error.message())
        };
        assert_eq!(outcome(&hot), outcome(&prepare()), "{givens:?}");
    }
}

#[test]
fn a_plan_of_formulas_runs_again_without_allocating() {
    let model = Model::from_text("m.nut", CHECKED, &Options::default()).unwrap();
    let (plan, mut answer) =
        (model.query("C").given(["a", "b"]).find(["e"]).prepare().unwrap(), nut::Answer::default());
    let mut run =
        || (0..200).for_each(|_| plan.run_into(&[Value::Number(4.0), Value::Number(1.0)], &mut answer).unwrap());
    run();
    assert_eq!((allocation_counter::measure(run).count_total, answer.number("e")), (0, Some(7.0)));
}
