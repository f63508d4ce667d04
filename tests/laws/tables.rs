//! Tables from files, curves through them, look-ups and choices.

use crate::support::{Folder, Outcome, compute, nut, nut_in, run};

const SIZES: &str = "name,bore [mm],price\nDN15,16,4\nDN25,27,8\nDN20,21,5.5\nDN32,36,11\n";

fn with_sizes(source: &str) -> Folder {
    Folder::new().with("sizes.csv", SIZES).with("m.nut", format!("table sizes from 'sizes.csv'; {source}"))
}

#[track_caller]
fn lists(outcome: &Outcome, name: &str, expected: &[f64]) {
    let solutions = outcome.json()["solutions"].as_array().unwrap_or_else(|| panic!("{outcome:?}")).clone();
    let mut found: Vec<_> = solutions.iter().map(|solution| solution[name].as_f64().unwrap()).collect();
    found.sort_by(f64::total_cmp);
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-8;
    assert!(found.len() == expected.len() && found.iter().zip(expected).all(is_near), "{outcome:?}");
}

#[test]
fn a_broken_line_gives_every_root_also_at_its_corners_and_in_the_units_beside_it() {
    let source =
        "class C { var t: num [degC]; p: num [kPa]; rel p = interpolate([300, 400, 500, 600], [1, 5, 2, 3], t); }";
    compute(source, "C t=350").has("p", 3.0);
    lists(&compute(source, "C p=3 --all"), "t", &[350.0, 400.0 + 200.0 / 3.0, 600.0]);
    lists(&compute(source, "C p=5 --all"), "t", &[400.0]);
    compute(source, "C t=601").is("contradictory").says("outside the table");
    compute(source, "C p=0.5").is("contradictory");
}

#[test]
fn a_table_in_an_arm_that_is_not_taken_sets_no_bounds() {
    let source =
        "class C { var x, y: num; rel y = if x < 5 -> interpolate([2, 1, 0], [0, 10, 30], x) || true -> x fi; }";
    compute(source, "C x=7").has("y", 7.0);
    compute(source, "C x=0.5").has("y", 20.0);
    compute(source, "C x=3").is("contradictory");
}

/// The values are those of SciPy's `PchipInterpolator`.
#[test]
fn a_spline_is_the_monotone_cubic_in_laws_over_arrays_and_in_programs() {
    let (xs, ys) = ("[0,1,2.5,3,5]", "[0,2,1,1.5,8]");
    let source = format!(
        "class C {{ var x, y: num; rel y = spline({xs}, {ys}, x); }}
         class A {{ var xs, ys: array of num; x, y: num; rel y = spline(xs, ys, x); }}"
    );
    for query in ["C".to_owned(), format!("A xs={xs} ys={ys}")] {
        compute(&source, &format!("{query} x=4")).has("y", 3.833_244_680_851_064);
        lists(&compute(&source, &format!("{query} y=1.2 --all")), "x", &[0.421_899_23, 2.069_288_91, 2.780_512_09]);
    }
    run(&format!("print(spline({xs}, {ys}, 4))")).prints("3.83324468085");
}

#[test]
fn arrays_are_consulted_in_every_direction() {
    let source = "class A { var xs: array of num [m]; ys: array of num [s]; x: num [cm]; y: num; rel y = interpolate(xs, ys, x); }
                  class L { var xs, ys: array of num; x, y: num; rel y = lookup(xs, ys, x); }";
    compute(source, "A xs=[3,1,0] ys=[0,8,10] y=4").has("x", 200.0);
    compute(source, "A xs=[0,1,3] ys=[10,nil,0] x=200 y=4 --find ys[2]").has("ys[2]", 8.0);
    compute(source, "A xs=[0,3,1] ys=[1,2,3] x=50").is("contradictory").says("neither rises nor falls");
    compute(source, "A xs=[0,1,3] ys=[1,2,3] x=400").is("contradictory").says("outside the table");
    compute(source, "A xs=[0,1,3] ys=[1,2] x=50").says("the length of `ys` is 3");
    compute(source, "L xs=[5,2,9] ys=[1,7,3] x=9").has("y", 3.0);
    compute(source, "L xs=[5,2,9] ys=[1,7,3] y=7").has("x", 2.0);
    compute(source, "L xs=[5,2,9] ys=[1,7,3] --maximize y").has("x", 2.0);
}

#[test]
fn a_row_is_found_by_its_name_or_by_any_of_its_values_or_chosen() {
    let folder = with_sizes(
        "class Sized { var name: text; bore: num [cm]; rel bore = lookup(sizes.name, sizes.bore, name); }
         class P { super Sized; var cost, length: num; rel cost = length * lookup(sizes.name, sizes.price, name); bore >= 2; }",
    );
    let ask = |query: &str| folder.nut(&format!("compute m.nut P {query}"));
    ask("name=DN25 length=2").prints("bore = 2.7 cm\ncost = 16");
    ask("name=DN25 cost=24 --find length").prints("length = 3");
    ask("cost=22 length=2 --find name").prints("name = 'DN32'");
    ask("length=2 --minimize cost --find name,cost").prints("name = 'DN20'\ncost = 11");
    ask("bore=3 --json").is("contradictory").says("no row of the table fits");
    ask("name=DN99 --find bore").exits(1).says("'DN99' is not among the keys");
    assert!(!ask("--find bore").exits(1).err.contains("row of"));
}

#[test]
fn in_is_a_constraint_that_fixes_a_value_only_where_one_entry_is_left() {
    let source = "class C { var x, least: num; rel x in [8, 2, 5]; x >= least; }";
    compute(source, "C x=4").is("contradictory").says("none of those in the list");
    compute(source, "C least=6 --find x").has("x", 8.0);
    compute(source, "C least=3 --find x").is("underdetermined");
    lists(&compute(source, "C least=3 --find x --all"), "x", &[5.0, 8.0]);
    compute(source, "C least=9 --minimize x").is("contradictory").says("x in [8, 2, 5]");
    run("print(2 in [1, 2], 'a' in map('b', 1), 100 [cm] in [1 [m]])").prints("true false true");
}

#[test]
fn the_best_of_several_choices_is_that_of_trying_them_all() {
    let series = [10.0, 12.0, 15.0, 18.0, 22.0, 27.0, 33.0, 39.0, 47.0, 56.0, 68.0, 82.0];
    let miss = |a: f64, b: f64| (a / (a + b) - 0.37).powi(2) + a / 1e7;
    let best = series.iter().flat_map(|&a| series.map(|b| miss(a, b))).fold(f64::INFINITY, f64::min);
    let source = format!(
        "class D {{ var a, b, miss: num; rel a in {series:?}; b in {series:?}; miss = (a / (a + b) - 0.37) ^ 2 + a / 1e7; }}"
    );
    compute(&source, "D --minimize miss").has("miss", best);
}

#[test]
fn columns_are_arrays_in_programs_and_in_loops() {
    let folder = with_sizes(
        "class C { var t: array 4 of num [mm]; total: num; rel for i := 1 to 4 do t[i] = 2 * sizes.bore[i] od; total = sum(sizes.price); }
         copy := sizes.price; copy[1] := 0; print(sizes.price[1], length(sizes.name), lookup(sizes.name, sizes.bore, 'DN20'))",
    );
    folder.nut("compute m.nut C --find t[2],total --json").has("t[2]", 54.0).has("total", 28.5);
    folder.nut("run m.nut").prints("4 4 21 mm");
    with_sizes("sizes.price[1] := 0").nut("run m.nut").exits(2).says("cannot be changed");
    nut_in(folder.path(), "", "table t from 'sizes.csv'\n:save work\n").exits(0);
    nut_in(folder.path(), "work.nut", "t.bore[1]\n").prints("16 mm");
}

#[test]
fn a_faulty_table_is_refused_with_its_place() {
    let law = |law: &str| format!("class C {{ var x, y: num; rel {law}; }}");
    for (source, words) in [
        (
            law("y = interpolate(sizes.bore, sizes.price, x)"),
            "entries 2 and 3 of the first list of `interpolate` are out of order",
        ),
        (law("y = interpolate(sizes.bor, sizes.price, x)"), "did you mean `bore`?"),
        (law("y = interpolate([1, 2], [1, 2, 3], x)"), "have 2 and 3 entries"),
        (law("y = spline([1], [1], x)"), "at least two points"),
        (law("y = lookup([1, 1], [1, 2], x)"), "are equal"),
        (law("y = lookup(sizes.name, sizes.price, 'DN26')"), "did you mean 'DN2"),
        (law("y = sizes"), "only its columns have values"),
        ("table other from 'none.csv';".to_owned(), "there is no file `none.csv`"),
        ("table sizes from 'sizes.csv';".to_owned(), "defined twice"),
    ] {
        with_sizes(&source).nut("check m.nut").exits(2).says(words).says("m.nut:1:");
    }
    let folder = Folder::new().with("t.csv", "a [furlongs]\n1\n").with("m.nut", "table t from 't.csv';");
    folder.nut("check m.nut").exits(2).says("in the column `a [furlongs]`");
    nut("table t from sizes;", "check m.nut").exits(2).says("the name of a file in single quotes");
}

#[test]
fn an_optimum_is_found_through_a_long_table() {
    let rows: String = (0..=250).map(|x| format!("{x},{}\n", x * (400 - x))).collect();
    let folder = Folder::new().with("t.csv", format!("x,y\n{rows}"));
    let source = "table t from 't.csv'; class C { var x, y: num; rel y = interpolate(t.x, t.y, x); }";
    folder.with("m.nut", source).nut("compute m.nut C --maximize y --json").has("x", 200.0).has("y", 40_000.0);
}

#[test]
fn tables_and_arrays_serve_the_api_and_no_output_replaces_a_table() {
    let folder = with_sizes(
        "class C { var names: text; count: integer; price: num; cost: array count of num;
           rel price = lookup(sizes.name, sizes.price, names); for k to count do cost[k] = k * price od; }",
    );
    let model = nut::Model::load(folder.path().join("m.nut").to_str().unwrap(), &nut::Options::default()).unwrap();
    let query = model.query("C").given(["names", "count"]).find(["cost"]).prepare().unwrap();
    for (name, count, expected) in [("DN20", 2.0, "[5.5, 11]"), ("DN15", 3.0, "[4, 8, 12]")] {
        let answer = query.run(&[nut::Value::Text(name.to_owned()), count.into()]).unwrap();
        assert_eq!(answer.get("cost").unwrap().to_string(), expected);
    }
    folder.nut("table m.nut C names=DN15 --sweep count=1,2 -o sizes.csv").exits(2).says("would be written over");
}
