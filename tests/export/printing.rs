//! Plans for people to read, and what no target can express.

use super::{folder, plan, source};
use crate::support::nut;

#[test]
fn a_plan_has_the_users_names_and_the_law_of_each_step() {
    plan(&folder(), &("Ohm", "u,i", "r,p", &[]), "")
        .says("r := u / i;  % u = i * r\n")
        .says("p := u * i;  % p = u * i\n");
}

#[test]
fn constraints_leave_one_formula_and_shared_terms_have_names() {
    let triangle = plan(&folder(), &("Triangle", "a,b,c", "alpha", &[]), "").out;
    assert!(triangle.contains("alpha := 2 * asin(") && !triangle.contains(" or "), "{triangle}");
    plan(&folder(), &("Quadratic", "a,b,c", "x", &[]), "").says("term1 := b + ").says("c / term1");
    plan(&folder(), &("Growth", "y", "x", &[]), "--emit c").says("x = log1p(y);");
    plan(&folder(), &("Cylinder", "surface,height", "radius", &[]), "").says("base.radius := ");
}

#[test]
fn the_law_with_the_plainest_formula_is_chosen() {
    let class = "class C { var a, b, x: num; rel x * (a + 1) - x = a * (2 * b + a) - a ^ 2; x = 2 * b; }";
    nut(class, "plan m.nut C --given a,b --find x").says("x := 2 * b;");
    nut("", "plan circuits Resistor --given p,r --find u,i").says("u := i * r;");
}

#[test]
fn checks_that_the_laws_imply_are_left_out_and_limits_stay() {
    let triangle = plan(&folder(), &("Triangle", "a,b,c", "alpha", &[]), "--emit python").out;
    assert!(!triangle.contains("beta") && triangle.lines().count() < 25, "{triangle}");
    plan(&folder(), &("Notch", "x", "y", &[]), "--emit python").says("z > 0").says("w < 1e13");
}

#[test]
fn the_nut_program_of_a_library_class_runs_by_itself() {
    let program = nut("", "plan geometry Circle --given radius --find diameter --emit nut").out;
    nut(&format!("{program}print(CirclePlan.plan(2))"), "run m.nut").says("4");
}

#[test]
fn arrays_are_given_as_lists() {
    let program = nut("", "plan finance InternalRate --given flows --find rate --emit python").out;
    assert_in_python(&program, "assert abs(compute([-100, 0, 144])['rate'] - 0.2) < 1e-9");
}

#[test]
fn indexed_laws_and_sums_are_loops() {
    let program = plan(&folder(), &("Deposits", "rate,paid", "balance,total", &[]), "--emit python").out;
    assert!(program.lines().count() < 45 && program.contains("for i in range("), "{program}");
    let check = "own = [1.0]\nfor k in range(2, 13): own.append(own[-1] * 1.5 + 1 / k)\nfound = compute(0.5, [1.0] * 12)\n\
                 assert found['balance'] == own and math.isclose(found['total'], sum(x * x for x in own))";
    assert_in_python(&program, check);
}

#[test]
fn subtasks_are_named_and_nested() {
    let text = plan(&folder(), &("Twice", "a.n,c", "a.total", &[]), "").out;
    let heads: Vec<_> = text.lines().filter(|line| line.ends_with('{')).collect();
    assert!(
        heads.len() == 2 && heads[0].starts_with("find_") && heads[1].starts_with("  find_b_part: b.k -> b.part"),
        "{text}"
    );
    assert!(text.contains("check b.part > 0;") && text.contains("a.total := run(find_"), "{text}");
}

#[test]
fn a_program_has_only_the_helpers_that_it_uses() {
    let program = plan(&folder(), &("Ohm", "i,r", "u", &[]), "--emit c").out;
    assert!(program.contains("double u = i * r;") && !program.contains("static"), "{program}");
}

#[test]
fn the_flow_of_data_is_a_graph() {
    let graph = plan(&folder(), &("Ohm", "i,r", "p", &[]), "--emit dot").out;
    assert_eq!((graph.matches("shape=box").count(), graph.matches(" -> ").count()), (2, 6), "{graph}");
}

#[test]
fn what_a_target_cannot_express_is_refused_by_name() {
    let cases = [
        ("a -> b { c_fun f }", "`c_fun`"),
        ("a -> b { wait 1; b := a }", "actors"),
        ("a -> b { print(a); b := a }", "`print`"),
        ("a -> b { t := 'x'; b := a }", "a text"),
    ];
    for (law, name) in cases {
        nut(&format!("class C {{ var a, b: num; rel {law}; }}"), "plan m.nut C --given a --emit python")
            .exits(2)
            .says(name)
            .says("m.nut:1:");
    }
    nut("class C { var a, b: integer; rel 3 * a + 4 * b = 7; a > 0; b > 0; }", "plan m.nut C --find a --emit c")
        .exits(2)
        .says("an integer program");
}

#[test]
fn the_repl_shows_the_last_plan() {
    crate::support::nut_in(folder().path(), "m.nut", "o := new Ohm u := 6, r := 3\no.compute(i)\n:plan")
        .says("i := u / r;");
}

#[test]
fn a_result_that_is_only_sometimes_a_plain_number_is_refused() {
    for relation in [
        "x -> t { t := 0; if x > 1 -> t := 20 [degC] fi }; t -> y { y := 1 [km] * (t / 1 [K]) }",
        "x -> y { y := if x > 5 -> 1 [m] || true -> 2 fi }",
        "x -> y { least := 2; if x > 5 -> least := 1 [m] fi; y := least }",
        "x -> ys { ys := [x, 2 * x] }; ys -> y { y := ys[1] + ys[2] }",
    ] {
        let class =
            format!("class C {{ var x: num; y: num [km]; vir t: num [degC]; ys: array of num [km]; rel {relation}; }}");
        nut(&class, "compute m.nut C x=3 --find y").exits(0);
        nut(&class, "plan m.nut C --given x --find y --emit python").exits(2).says("plain numbers");
    }
}

/// Runs an export to Python with some statements after it.
fn assert_in_python(program: &str, statements: &str) {
    let output =
        std::process::Command::new("python3").args(["-c", &format!("{program}\n{statements}")]).output().unwrap();
    assert!(output.status.success(), "{program}{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn arrays_and_complex_numbers_are_lists_in_their_declared_units() {
    let class = "class C { var a, b: array 2 of num [mm]; rel b = a + 1 [m]; }";
    let program = nut(class, "plan m.nut C --given a --find b --emit python").out;
    assert_in_python(&program, "assert all(map(math.isclose, compute([1, 2])['b'], [1001, 1002]))");
    let class = "class C { var a: array of num [mm]; b: num [m]; rel a -> b { b := a[1] + a[2] }; }";
    let program = nut(class, "plan m.nut C --given a --find b --emit python").out;
    assert_in_python(&program, "assert math.isclose(compute([1, 2])['b'], 0.003)");

    let case = ("Phasor", "u,z", "i[mA]", &[][..]);
    let program = plan(&folder(), &case, "--emit python").out;
    assert!(!program.contains("def laws"), "{program}");
    assert_in_python(&program, "assert abs(complex(*compute([1, 2], [3, 4])['i']) - 1e6 * (1 + 2j) / (3 + 4j)) < 1e-6");
    let program = source("Phasor") + &plan(&folder(), &case, "--emit nut").out;
    nut(&format!("{program}print(PhasorPlan.plan(1 + 2j, 3 + 4j))"), "run m.nut").prints("(440 + 80j) A");
}

#[test]
fn a_table_is_named_in_a_plan_and_listed_in_a_program() {
    let case = ("Pumped", "flow", "head", &[][..]);
    plan(&folder(), &case, "").says("head := spline(pump.flow, pump.head, flow);\n");
    plan(&folder(), &case, "--emit python").says("[42, 40, 35, 26, 12]").says("interpolate_cubic(");
    plan(&folder(), &case, "--emit latex").says("table");
    nut("", "plan statistics Sample --given count=30,xs --find mean").says("mean := mean(xs);");
}

#[test]
fn derived_formulas_are_tidy_and_nothing_idle_is_left() {
    let cylinder = plan(&folder(), &("Cylinder", "surface,height", "radius", &[]), "").out;
    assert!(cylinder.contains("surface / (pi * height + sqrt((pi * height) ^ 2 + 2 * pi * surface))"), "{cylinder}");
    assert!(!cylinder.contains("base.area :="), "{cylinder}");
    plan(&folder(), &("Term", "sum,rate,pay", "n", &[]), "").says("n := if rate == 0 -> sum / pay");
    plan(&folder(), &("Coil", "energy,c", "u", &[]), "").says("sqrt(2 * energy / c)");
    let program = plan(&folder(), &("Phasor", "z,i", "u", &[]), "--emit c").out;
    assert_eq!(program.matches("// u = z * i").count(), 1, "{program}");
}

#[test]
fn a_wave_number_and_a_harmonic_have_formulas() {
    let waves = "class C { var w, k, h: num; rel w ^ 2 = 9.81 * k * tanh(k * h); k > 0; h > 0; }";
    nut(waves, "plan m.nut C --given w,h --find k").says("k := dispersion_root(");
    nut(waves, &format!("compute m.nut C w={} h=2 --json", (9.81 * 0.7 * 1.4_f64.tanh()).sqrt())).has("k", 0.7);
    let harmonic = "class C { var y, a, x: num; rel y = cos(x) + a * cos(x) ^ 2; 0 < x < 9; }";
    nut(harmonic, "plan m.nut C --given y,a --find x").says("acos(");
}
