//! `nut report`

use crate::support::{Folder, Outcome, nut};

/// The words of the article, without markup. It must be well formed.
fn words(outcome: &Outcome) -> String {
    let page = &outcome.exits(0).out;
    let article =
        roxmltree::Document::parse(&page[page.find("<article").unwrap()..page.find("</body>").unwrap()]).unwrap();
    let texts = article.descendants().filter(roxmltree::Node::is_text).filter_map(|node| node.text());
    texts.collect::<String>().replace(['\u{a0}', '\u{2061}', ' ', '\n'], "")
}

#[track_caller]
fn has_in_order(words: &str, parts: &[&str]) {
    parts.iter().fold(words, |rest, part| rest.split_once(part).unwrap_or_else(|| panic!("no `{part}` in {words}")).1);
}

const TRIP: &str = "% A short trip.\nclass Trip {\n var v: num [km/h]; % the mean speed\n s: num [km]; t: num [min];
  rel s = v * t; t < 2 [h]; }";

#[test]
fn a_report_has_comments_givens_results_steps_and_checks() {
    let report = words(&nut(TRIP, "report m.nut Trip v=72 's=1800 m' --title 'To work'"));
    let steps = ["Calculation", "Laws=v⋅t", "Formulat=sv", "Numberst=180020=90s", "Resultt=1.5min"];
    has_in_order(&report, &["Towork", "Ashorttrip.", "Given", "72km/hthemeanspeed", "1800m", "Results", "1.5min"]);
    has_in_order(&report, &[&steps[..], &["Checks", "t<7200", "907200✓"]].concat());
}

#[test]
fn a_report_shows_the_steps_that_were_taken_and_not_those_that_were_given_up() {
    let class = "class C { var a, x, y, z: num; rel a * x = y; x ^ 3 + x = z; }";
    let report = words(&nut(class, "report m.nut C a=0 y=0 z=10 --find x"));
    has_in_order(&report, &["Results", "xx2", "Calculation", "x3+x=z"]);
    assert!(!report.contains("x=ya"), "{report}");
}

#[test]
fn named_goals_have_the_numbers_of_the_steps_between() {
    let class = "class C { var a, b, c, other: num; rel b = 2 * a; c = b ^ 2; other = a + 1; }";
    let report = words(&nut(class, "report m.nut C a=3 --find c"));
    has_in_order(&report, &["Results", "cc36", "b=2⋅3=6", "c=62=36"]);
    assert!(!report.contains("other"));
}

#[test]
fn uncertain_givens_have_their_steps_and_a_budget() {
    let report = words(&nut("class C { var a, b, c: num; rel c = a + b; }", "report m.nut C a=1±0.03 b=2±0.04"));
    has_in_order(&report, &["3.00±0.05", "Uncertainty", "b64.0%,a36.0%", "Calculation", "c=1+2=3"]);
}

#[test]
fn a_report_has_its_scheme_and_plots_loads_nothing_and_keeps_text_as_text() {
    let text = "use circuits;\n% <script>x</script>\nclass C { var v: Source emf := 6, low := 0; r: Resistor r := 3; note: text;
      rel connect v.plus, r.plus; connect v.minus, r.minus; }";
    let outcome = nut(text, "report m.nut C 'note=<img src=x>' --title </title><b> --plot 'r.i:r.r=1..5 kohm'");
    has_in_order(
        &words(&outcome),
        &["</title><b>", "<script>x</script>", "Scheme", "i=2A", "<imgsrc=x>", "Plots", "r.r[kohm]"],
    );
    let page = outcome.out.replace("xmlns=\"http://www.w3.org/2000/svg\"", "");
    assert!(["<script", "<img", "<link", "://", "url(", "href"].iter().all(|load| !page.contains(load)));
}

#[test]
fn no_report_is_written_without_an_answer_or_over_the_model() {
    let folder = Folder::new().with("m.nut", TRIP);
    folder.nut("report m.nut Trip v=72 -o out.html").exits(1).says("cannot compute");
    folder.nut("report m.nut Trip v=1 s=100 -o out.html").exits(1).says("does not hold");
    folder.nut("report m.nut Trip v=72 s=1 --plot t:t -o out.html").exits(2).says("not given");
    folder.nut("report m.nut Trip v=72 s=1 -o m.nut").exits(2).says("written over");
    assert!(!folder.path().join("out.html").exists());
    folder.nut("report m.nut Trip v=72 s=1 -o out.html").prints("");
    assert!(folder.path().join("out.html").exists());
}
