//! A client that uses every item of the public API.

use nut::{Answer, Error, Model, Options, Prepared, Query, Status, Value};

const MODEL: &str = "use gear;
class Trip { var way: num [km]; time: num [min]; speed: num [km/h]; init time := 30; rel way = speed * time; }
class Square { var x, y: num; rel y = x ^ 2; }
class Box { var x, y: num; rel y = 2 * x; 1 <= x <= 3; }
class Slope { var rise, run, length: num; rel rise, run -> length { c_fun norm }; }
class Tag { var name, label: text; is_on: bool; xs: array of num; far: any;
  rel name, is_on, xs -> label, far { print('tagged'); label := name + '!'; far := length(xs) * 1 [km] }; }
class Spin { var a, b: num; rel a -> b { do true -> b := a od }; }
class Loose { var a: num; rel a = undeclared; }
print((new Gear teeth := 12).teeth)";

fn model() -> Model {
    let parts = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/e2d5ac7/parts");
    let options: Options = Options::default().tolerance(1e-3).max_steps(100_000_u64).search(parts).search("elsewhere");
    Model::from_text("client.nut", MODEL, &options.clone()).unwrap()
}

fn is_near(found: Option<f64>, expected: f64) -> bool {
    found.is_some_and(|found| (found - expected).abs() <= 1e-9 * expected.abs())
}

#[test]
fn a_model_is_loaded_and_run() -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
    let (printed, warnings): (String, Vec<String>) = (model().run()?, model().warnings());
    assert_eq!(printed, "12\n");
    assert!(warnings.iter().any(|warning| warning.contains("undeclared")));
    let circle = Model::load("geometry", &Options::default())?.query("Circle").given(["radius"]).prepare()?;
    assert!(is_near(circle.run(&[Value::from(2.0)])?.number("diameter"), 4.0));
    Ok(())
}

#[test]
fn a_query_is_put_together_and_answered() -> Result<(), Error> {
    let query: Query = model().query("Trip").given(vec![String::from("way")]).find(["speed[m/s]"]);
    let prepared: Prepared = query.clone().prepare()?;
    let mut answer: Answer = prepared.run(&[36.0.into()])?;
    assert!(is_near(answer.number("speed"), 20.0) && answer.unit("speed") == Some("m/s"));
    prepared.clone().run_into(&[18.0.into()], &mut answer)?;
    let goals: Vec<(&str, &Value)> = answer.iter().collect();
    assert!(goals.len() == 1 && goals[0].0 == "speed" && is_near(goals[0].1.as_number(), 10.0));
    assert_eq!(Answer::default().get("speed"), None);
    let open = query.without(["time"]).prepare().and_then(|open| open.run(&[36.0.into()]));
    assert_eq!(open.unwrap_err().status(), Status::Underdetermined);

    let square = model().query("Square").given(["y"]).find(["x"]).guess("x", -1.0).prepare()?;
    let (answers, is_complete): (Vec<Answer>, bool) = square.run_all(&[9.0.into()])?;
    assert!(is_complete && is_near(answers[0].number("x"), -3.0) && is_near(answers[1].number("x"), 3.0));
    assert!(is_near(model().query("Box").minimize("y").prepare()?.run(&[])?.number("y"), 2.0));
    assert!(is_near(model().query("Box").maximize("y").prepare()?.run(&[])?.number("y"), 6.0));
    model().query("Square").given(["x", "y"]).prepare()?.run(&[2.0.into(), 4.001.into()]).map(drop)
}

#[test]
fn values_of_every_kind_go_in_and_out() -> Result<(), Error> {
    let givens = [Value::Text("a".into()), Value::Bool(true), Value::List(vec![Value::Number(1.0), 2.0.into()])];
    let answer = model().query("Tag").given(["name", "is_on", "xs"]).prepare()?.run(&givens)?;
    assert_eq!(answer.get("label"), Some(&Value::Text("a!".into())));
    assert_eq!(answer.get("far"), Some(&Value::Quantity(2.0, "km".into())));
    assert_eq!(answer.printed(), "tagged\n");
    assert_eq!(
        (Value::default(), Value::List(givens.to_vec()).to_string()),
        (Value::Nil, "['a', true, [1, 2]]".into())
    );
    Ok(())
}

#[test]
fn a_registered_function_is_called() -> Result<(), Error> {
    let model = model();
    model.clone().register("norm", |values: &[Value]| match values {
        [Value::Number(a), Value::Number(b)] if *a >= 0.0 => Ok(vec![a.hypot(*b).into()]),
        _ => Err(String::from("downhill")),
    });
    let length = model.query("Slope").given(["rise", "run"]).prepare()?;
    assert_eq!(length.run(&[3.0.into(), 4.0.into()])?.number("length"), Some(5.0));
    let error = length.run(&[(-3.0).into(), 4.0.into()]).unwrap_err();
    assert!(error.status() == Status::Failed && error.message().contains("downhill"));
    Ok(())
}

#[test]
fn a_failure_has_a_status_a_message_and_a_report() {
    let status = |class: &str, given: &str| {
        model()
            .query(class)
            .given([given])
            .prepare()
            .and_then(|query| query.run(&[(-1.0).into()]))
            .unwrap_err()
            .status()
    };
    assert_eq!([status("Square", "y"), status("Spin", "a")], [Status::Contradictory, Status::Limit]);
    let Err(error) = Model::from_text("bad.nut", "x := ;", &Options::default()) else { panic!() };
    let (message, report): (String, String) = (error.message(), error.to_string());
    assert!(error.status() == Status::Error && message.starts_with("bad.nut:1:6") && report.contains("x := ;"));
    let closed = Error::from(std::io::Error::from(std::io::ErrorKind::BrokenPipe)).status();
    let others = std::collections::HashSet::from([Status::NotConverged, Status::Unbounded, Status::Interrupted]);
    assert!(closed == Status::Closed && !others.contains(&closed));
}

#[test]
fn threads_share_everything() {
    fn is_shared<T: Send + Sync + Clone + 'static>(value: T) -> T {
        value
    }
    fn is_shown<T: std::fmt::Debug>(value: T) -> T {
        value
    }
    is_shown(is_shared((Options::default(), Answer::default(), Value::Nil, Status::Error, None::<Error>)));
    let square = is_shared(is_shared(is_shared(model()).query("Square").given(["x"])).prepare().unwrap());
    let answer = std::thread::spawn(move || square.run(&[3.0.into()])).join().unwrap();
    assert_eq!(answer.unwrap().number("y"), Some(9.0));
}
