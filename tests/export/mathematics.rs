//! Plans as typeset mathematics.

use crate::support::nut;
use classes::{Catalog, Context, Files, Limits};
use plans::{Planner, logic::atom};

#[test]
fn latex_has_fractions_roots_greek_letters_and_indices() {
    let class = "class C { var alpha, x_0, span: num; rel x_0 = span ^ 2 / alpha; span > 0; }";
    nut(class, "plan m.nut C --given x_0,alpha --find span --emit latex")
        .says("\\mathrm{span} &= \\sqrt{x_{0} \\cdot \\alpha}")
        .says("\\text{from } x_{0} = \\frac{\\mathrm{span}^{2}}{\\alpha}")
        .says("\\end{align*}");
}

#[test]
fn a_worked_step_has_the_law_the_root_that_was_taken_and_its_numbers() {
    let mut catalog = Catalog::new(Files::default(), Limits::default());
    let text = "class C { var area: num [m^2]; x: num [m]; rel area = x ^ 2; x < 1; }";
    let scope = catalog.load_text("m.nut", text, Context::File).unwrap().scope;
    let class = catalog.find(scope, None, "C").unwrap();
    let planner = Planner::new(catalog, 1e-6, u64::MAX, Default::default());
    let layout = planner.layout(class).unwrap();
    let [area, x] = ["area", "x"].map(|name| layout.objective(&plans::read_path(name)).unwrap());
    let program = planner.plan(&layout, synth::Query::new([atom(area)], [atom(x)])).unwrap().ok().unwrap();

    let steps = export::worked_steps(&program, &|slot| Some(if slot == x { -1.5 } else { 2.25 }), 6);
    let words =
        |markup: &String| markup.split('<').filter_map(|part| Some(part.split_once('>')?.1)).collect::<String>();
    assert_eq!(words(&steps[0].laws[0]), "area=x2");
    assert!(steps[0].formula.as_ref().unwrap().contains("<mo>−</mo><msqrt><mrow><mi>area</mi>"));
    assert_eq!(words(steps[0].numbers.as_ref().unwrap()), "x=−2.25=−1.5\u{a0}m");
    assert_eq!(words(steps[1].numbers.as_ref().unwrap()), "−1.5&lt;1");
}
