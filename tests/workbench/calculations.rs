//! What the form offers: digits, angles, guesses, optima, arrays, uncertainty, cases, plots, and saving.

use super::Server;
use crate::support::{Folder, nut_in};
use serde_json::{Value as Json, json};

const DEBT: &str = "class C { var n: integer; rate: num; payment: num [m]; owed: array n + 1 of num [m];
  rel for k := 1 to n do owed[k + 1] = owed[k] * (1 + rate) - payment od; }";

fn with(mut request: Json, more: Json) -> Json {
    request.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    request
}

fn sheet(givens: Json) -> Json {
    json!({ "class": "C", "givens": givens, "degrees": true, "digits": 6 })
}

fn geometry(class: &str, givens: Json) -> Json {
    with(sheet(givens), json!({ "library": "geometry", "class": class }))
}

#[test]
fn all_angles_of_a_class_are_in_degrees_and_nothing_else_is() {
    let server = Server::start(Folder::new(), "--no-open");
    for (class, angles) in [("RightTriangle", &["alpha", "beta"][..]), ("RegularPolygon", &["angle"]), ("Circle", &[])]
    {
        let form = server.call("form", geometry(class, json!([])));
        let found = form["fields"].as_array().unwrap().iter().filter(|field| field["unit"] == "deg");
        assert_eq!(found.map(|field| field["name"].as_str().unwrap()).collect::<Vec<_>>(), angles);
    }
    let solved = server.call("solve", geometry("RightTriangle", json!([["c", "2"], ["beta", "60"]])));
    assert_eq!((&solved["solutions"][0]["alpha"], &solved["solutions"][0]["b"]), (&json!("30"), &json!("1.73205")));
}

#[test]
fn no_zero_passes_for_a_digit_and_no_rounding_for_a_value() {
    let server = Server::of("class C { var a, b: num; t, u: num [K]; rel b = a / 3; u = t + 0.1 [K]; }");
    let b = |a: &str| server.call("solve", sheet(json!([["a", a]])))["solutions"][0]["b"].clone();
    assert_eq!([b("1"), b("1e8"), b("1e11")], ["0.333333", "33333333", "3.33333e10"]);
    let cold = server.call("solve", with(sheet(json!([["t", "273.05"]])), json!({ "units": { "u": "degC" } })));
    assert_eq!(cold["solutions"][0]["u"], "0");
}

#[test]
fn a_solved_form_asks_for_nothing() {
    let request = json!({ "library": "circuits", "class": "Resistor", "givens": [["u", "6"], ["r", "3"]] });
    let solved = Server::start(Folder::new(), "--no-open").call("solve", request);
    assert_eq!((&solved["lack"], &solved["isComplete"]), (&Json::Null, &json!(true)));
}

#[test]
fn a_conflict_offers_only_the_givens_whose_loss_ends_it() {
    let server = Server::of("class C { var a, b, c, d: num; init b := 2; rel c = a + b; a >= 0; d > 0; }");
    let droppable = server.call("solve", sheet(json!([["a", "5"], ["c", "1"], ["d", "1"]])))["droppable"].clone();
    let told = droppable.as_array().unwrap().iter().map(|it| json!([it["name"], it["instead"], it["hasDefault"]]));
    assert_eq!(told.collect::<Json>(), json!([["c", "7", false], ["b", "-4", false]]));
}

#[test]
fn guesses_choose_a_root_and_an_objective_the_free_values() {
    let server = Server::of("fun sq(x) = x ^ 2; class C { var x, y: num; rel y = sq(x - 1) + 2; }");
    let guessed = server.call("solve", with(sheet(json!([["y", "6"]])), json!({ "guesses": [["x", "-5"]] })));
    assert_eq!(guessed["solutions"][0]["x"], "-1");
    let best = server.call("solve", with(sheet(json!([])), json!({ "minimize": "y" })));
    assert_eq!(best["solutions"][0], json!({ "x": "1", "y": "2" }));
}

#[test]
fn an_array_is_given_and_shown_whole_or_by_its_elements_in_the_unit_of_its_field() {
    let server = Server::of(DEBT);
    let solve = |givens| server.call("solve", with(sheet(givens), json!({ "units": { "owed": "cm" } })));
    let sized = solve(json!([["n", "2"]]));
    let names = sized["elements"].as_array().unwrap().iter().map(|field| field["name"].as_str().unwrap());
    assert_eq!(names.collect::<Vec<_>>(), ["owed[1]", "owed[2]", "owed[3]"]);
    let forwards = solve(json!([["n", "2"], ["rate", "0.5"], ["payment", "1"], ["owed[1]", "400"]]));
    assert_eq!(forwards["solutions"][0], json!({ "owed": "[400, 500, 650]", "owed[2]": "500", "owed[3]": "650" }));
    assert_eq!(solve(json!([["rate", "0.5"], ["owed", "[400, nil, 650]"]]))["solutions"][0]["payment"], "1");
    let givens = json!([["n", "2"], ["rate", "0.5"], ["payment", "1"], ["owed[1]", "4"]]);
    let plot = |x: &str, y: &str| server.call("plot", with(sheet(givens.clone()), json!({ "x": x, "y": y })));
    assert_eq!(plot("", "owed")["lines"][0]["points"], json!([[1.0, 4.0], [2.0, 5.0], [3.0, 6.5]]));
    assert_eq!(plot("payment", "owed[3]")["lines"][0]["points"][0], json!([0.0, 9.0]));
}

#[test]
fn a_complex_number_is_one_field() {
    let server = Server::of("class C { var z: complex [ohm]; u: complex [V]; i: complex [A]; rel u = z * i; }");
    let units = json!({ "units": { "z": "kohm", "i": "mA" } });
    let solved = server.call("solve", with(sheet(json!([["z", "3+4j"], ["u", "25"]])), units));
    assert_eq!(solved["solutions"][0], json!({ "i": "3 - 4j", "i.re": "3", "i.im": "-4" }));
}

#[test]
fn uncertainties_are_carried_into_the_unit_of_the_field() {
    let server = Server::of("class C { var a, b, c: num [m]; init b := 2 ± 0.04; rel c = a + b; }");
    let units = json!({ "units": { "a": "cm", "c": "mm" } });
    let solved = server.call("solve", with(sheet(json!([["a", "100±3"]])), units));
    assert_eq!(solved["solutions"][0]["c"], "3000 ± 50");
    assert!((solved["budgets"]["c"][0][1].as_f64().unwrap() - 0.64).abs() < 1e-9, "{solved}");
}

#[test]
fn cases_spread_ranges_keep_blanks_and_tell_their_failures() {
    let cases = json!({ "inputs": ["a", "b"], "results": ["c"], "rows": [["5..9:4", "12"], ["", ""], ["-1", ""]] });
    let request = with(geometry("RightTriangle", json!([["a", "3"], ["b", "4"]])), cases);
    let rows = Server::start(Folder::new(), "--no-open").call("cases", request)["rows"].clone();
    let values: Json = rows.as_array().unwrap().iter().map(|row| row["values"].clone()).collect();
    assert_eq!(values, json!([["5", "12", "13"], ["9", "12", "15"], ["3", "4", "5"], []]));
    assert!(rows[3]["failure"].as_str().unwrap().contains("a > 0"));
}

#[test]
fn a_line_has_a_gap_at_a_pole_or_a_jump_and_none_at_a_peak() {
    for (formula, gaps, highest) in [
        ("1 / (x - 0.777)", 1, 50.0),
        ("1 / (x - 0.777) ^ 2", 1, 300.0),
        ("tan(5 * x)", 3, 50.0),
        ("floor(x + 0.223)", 2, 2.0),
        ("1 / ((x - 0.777) ^ 2 + 1e-5)", 0, 1e5),
        ("atan(500 * (x - 0.777))", 0, 2.0),
    ] {
        let server = Server::of(&format!("class C {{ var x, y: num; rel y = {formula}; }}"));
        let request = json!({ "class": "C", "givens": [["x", "1"]], "x": "x", "y": "y", "range": ["0", "2"] });
        let points = server.call("plot", request)["lines"][0]["points"].as_array().unwrap().clone();
        let runs = points.split(|point| point[1].is_null()).filter(|run| !run.is_empty());
        assert_eq!(runs.count(), gaps + 1, "{formula}");
        assert!(points.iter().filter_map(|point| point[1].as_f64()).all(|y| y.abs() <= highest), "{formula}");
    }
}

const TANK: &str = "class C { var level: num [m]; inflow: num [m/s]; tau: num [min]; init level := 0;
  rel der(level) = inflow - level / tau; }";

#[test]
fn a_run_is_plotted_until_it_has_settled_or_swung_a_few_times() {
    let plot = |class: &str, givens, y: &str, end: &str| {
        let choice = json!({ "x": "now()", "y": y, "range": ["", end], "units": { "level": "cm" } });
        let plot = Server::of(class).call("plot", with(sheet(givens), choice));
        let points: Vec<[f64; 2]> = serde_json::from_value(plot["lines"][0]["points"].clone()).expect("a line");
        (points, plot["axes"][0]["unit"].clone())
    };
    for (end, expected) in [("", 10.0), ("3 min", 3.0)] {
        let (points, unit) = plot(TANK, json!([["inflow", "0.01"], ["tau", "2"]]), "level", end);
        assert_eq!((points.last().unwrap()[0], unit), (expected, json!("min")));
        assert!(points.iter().all(|[time, level]| (level - 120.0 * (1.0 - (-time / 2.0).exp())).abs() < 1e-3));
    }
    let swing = "class C { var x, v: num; rel der(x) = v; der(v) = -x; }";
    let (points, _) = plot(swing, json!([["x", "1"], ["v", "0"]]), "x", "");
    assert!((12.0..=50.0).contains(&points.last().unwrap()[0]), "{:?}", points.last());
}

#[test]
fn uncertain_givens_give_a_plot_its_band() {
    let server = Server::of(TANK);
    let band = |x: &str, steady: bool| {
        let choice = json!({ "x": x, "y": "level", "range": ["1", "4"], "units": { "level": "cm" }, "steady": steady });
        let plot = server.call("plot", with(sheet(json!([["inflow", "0.01±0.001"], ["tau", "2"]])), choice));
        serde_json::from_value::<Vec<[f64; 3]>>(plot["bands"][0].clone()).expect("a band")
    };
    // The level is in proportion to the inflow.
    for band in [band("tau", true), band("now()", false)] {
        assert!(band.len() > 50 && band.iter().all(|[_, level, reach]| (reach / level - 0.1).abs() < 1e-3), "{band:?}");
    }
}

#[test]
fn a_steady_state_is_found_and_saved() {
    let (server, asked) = (Server::of(TANK), sheet(json!([["inflow", "0.01"], ["tau", "2"]])));
    let asked = with(asked, json!({ "steady": true, "name": "still", "write": true }));
    assert_eq!(server.call("solve", asked.clone())["solutions"][0]["level"], "1.2");
    server.call("keep", asked);
    server.folder.nut("compute still.nut Still --json").has("level", 1.2);
    server.folder.nut("run still.nut").says("level = 1.2 m");
}

#[test]
fn a_saved_calculation_gives_the_chosen_root_to_the_command_and_the_repl() {
    let server = Server::start(Folder::new(), "--no-open");
    for solution in 0..2 {
        let asked = geometry("Triangle", json!([["a", "7"], ["b", "8"], ["alpha", "60"]]));
        let c = server.call("solve", asked.clone())["solutions"][solution]["c"].as_str().unwrap().to_owned();
        let saving = json!({ "name": "roof", "write": true, "replace": true, "solution": solution, "solutions": 2 });
        assert_eq!(server.call("keep", with(asked, saving))["class"], "Roof");
        assert!(["3", "5"].contains(&&*c));
        server.folder.nut("compute roof.nut Roof --json").has("c", c.parse().unwrap());
        server.folder.nut("run roof.nut").exits(0).says(&format!("c = {c}\n"));
        nut_in(server.folder.path(), "roof.nut", "answer.c * 1000\n").says(&format!("{c}000"));
    }
}

#[test]
fn every_kind_of_given_can_be_saved() {
    let server = Server::of(
        "class C { var t: num [degC]; z: complex [ohm]; xs: array of num [m]; name: text; g, part, free, y: num;
           init g := 1; rel y = t / 1 [K] + abs(z) / 1 [ohm] + sum(xs) / 1 [m] + part + (free - 1) ^ 2; g = 2 * y; }",
    );
    let givens = json!([
        ["t", "-4±0.9 degF"],
        ["z", "3-4j kohm"],
        ["xs", "[50, 150] cm"],
        ["name", "it's"],
        ["g", "nil"],
        ["part", "25%"]
    ]);
    let saving = json!({ "name": "case", "write": true, "minimize": "y" });
    let saved = server.call("keep", with(sheet(givens), saving));
    let outcome = server.folder.nut("compute case.nut Case --minimize y --json");
    assert_eq!(outcome.code, 0, "{saved} {outcome:?}");
    assert!((outcome.has("g", 2.0 * 5255.4).json()["uncertainties"]["y"].as_f64().unwrap() - 0.5).abs() < 1e-6);
    server.folder.nut("run case.nut").exits(0).says("y = 5255.4");
}
