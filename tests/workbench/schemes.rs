//! Schemes: what is drawn, and what edits do to the text.

use super::Server;
use crate::support::{Folder, root};
use serde_json::{Value as Json, json};

const DIVIDER: &str = "\
% Notes on the file.
use circuits;

% A divider.
class C {
  var supply: Source emf := 12; % from the mains
      % The two arms.
      upper: Resistor r := 100;
      lower: Resistor r := 300;
      ground: Ground;
  rel connect supply.plus, upper.plus; % the rail
      connect upper.minus, lower.plus;
      connect lower.minus, supply.minus, ground.pin;
}
";

impl Server {
    fn try_edit(&self, edit: Json) -> Json {
        let reply = self.call("edit", json!({ "class": "C", "edit": edit }));
        if reply["text"].is_string() {
            self.call("check", json!({ "file": "m.nut", "text": reply["text"] }));
        }
        reply
    }

    /// The new text, without the comments that hold places.
    #[track_caller]
    fn edit(&self, edit: Json) -> String {
        let reply = self.try_edit(edit);
        let text = reply["text"].as_str().unwrap_or_else(|| panic!("{reply}"));
        text.split_inclusive('\n').filter(|line| !line.contains("% scheme:")).collect()
    }

    fn add(&self, library: Option<&str>, class: &str) -> String {
        let part = json!({ "library": library, "class": class, "place": { "at": [0, 0] } });
        self.edit(json!({ "kind": "add", "parts": [part], "wires": [] }))
    }

    fn join(&self, from: &str, to: &str) -> String {
        self.edit(json!({ "kind": "join", "ends": [from, to] }))
    }

    fn give(&self, name: &str, text: &str) -> String {
        self.edit(json!({ "kind": "give", "name": name, "text": text }))
    }

    fn remove(&self, parts: &[&str], cuts: &[&[&str]]) -> String {
        self.edit(json!({ "kind": "remove", "parts": parts, "cuts": cuts }))
    }

    fn scheme(&self, class: &str) -> Json {
        self.call("scheme", json!({ "class": class }))
    }
}

fn result(scheme: &Json, name: &str) -> f64 {
    let mut fields = scheme["parts"].as_array().unwrap().iter().flat_map(|part| part["fields"].as_array().unwrap());
    let text = fields.find(|field| field["name"] == name).and_then(|field| field["result"].as_str());
    text.unwrap_or_else(|| panic!("no `{name}` in {}", scheme["outcome"])).parse().unwrap()
}

/// The text of each element of a class in a picture.
fn texts(scheme: &Json, class: &str) -> Vec<String> {
    let picture = roxmltree::Document::parse(scheme["picture"].as_str().unwrap()).unwrap();
    let own = picture.descendants().filter(|node| node.attribute("class") == Some(class));
    own.map(|node| node.attribute("data-end").or(node.text()).unwrap_or_default().replace('\u{a0}', " ")).collect()
}

#[test]
fn a_circuit_is_built_by_edits_into_the_text_that_a_person_would_write() {
    let server = Server::of("class C {\n}\n");
    for class in ["Source", "Resistor", "Ground"] {
        server.add(Some("circuits"), class);
    }
    let open = server.scheme("C");
    assert_eq!((texts(&open, "missing"), texts(&open, "pin open").len()), (vec!["emf = ?".into(), "r = ?".into()], 5));
    for (from, to) in [("v1.plus", "r1.plus"), ("r1.minus", "v1.minus"), ("ground1.pin", "v1.minus")] {
        server.join(from, to);
    }
    server.give("v1.emf", "9");
    let expected = "use circuits;\n\nclass C {\n  var v1: Source emf := 9;\n      r1: Resistor r := 4.5 [kohm];\n      \
                    ground1: Ground;\n  rel connect v1.plus, r1.plus;\n      connect r1.minus, v1.minus, ground1.pin;\n}\n";
    assert_eq!(server.give("r1.r", "4.5 kohm"), expected);
    assert!(texts(&server.scheme("C"), "result").contains(&"i = 2 mA".to_owned()));
}

#[test]
fn an_edit_leaves_all_other_text_as_it_was() {
    let server = Server::of(DIVIDER);
    let place = json!({ "at": [3, -40], "turn": 1, "isMirrored": true });
    assert_eq!(server.edit(json!({ "kind": "place", "places": [["upper", place]] })), DIVIDER);
    assert_eq!(server.scheme("C")["parts"][1]["place"], place);
    assert_eq!(server.give("upper.r", "200"), DIVIDER.replace("100", "200"));
    assert_eq!(server.give("upper.r", ""), DIVIDER.replace(" r := 100", ""));
    assert_eq!(server.give("upper.r", "100"), DIVIDER);
    assert_eq!(server.remove(&[], &[&["ground.pin"]]), DIVIDER.replace(", ground.pin", ""));
    assert_eq!(server.join("lower.minus", "ground.pin"), DIVIDER);
    let without = DIVIDER.replace("      lower: Resistor r := 300;\n", "").replace("lower.minus, ", "");
    assert_eq!(server.remove(&["lower"], &[]), without.replace("      connect upper.minus, lower.plus;\n", ""));
    let rest = server.remove(&["supply", "upper", "ground"], &[]);
    assert!(
        ["% Notes on the file.", "% A divider.", "% The two arms.", "% the rail"].iter().all(|it| rest.contains(it))
    );
    assert_eq!(server.scheme("C")["parts"], json!([]));
}

#[test]
fn classes_on_one_line_and_shared_declarations_can_be_edited() {
    let server = Server::of(
        "use circuits; class C { var a, b, c: Resistor r := 5; rel connect a.minus, b.plus; connect b.plus, c.plus }",
    );
    assert!(server.give("b.r", "7").contains("init b.r := 7;"));
    let text = server.remove(&["b"], &[]);
    assert!(
        text.contains("var a, c: Resistor r := 5; rel connect a.minus, c.plus;") && !text.contains("init"),
        "{text}"
    );
}

#[test]
fn a_name_is_changed_wherever_it_means_the_part_and_nowhere_else() {
    let rest = |name: &str| {
        format!(
            "class Outer {{ var c: C {name}.r := 1; upper: num; rel upper = c.{name}.u; }}\n\
             class Heir {{ super C; rel {name}.p <= 5; }} % upper\n"
        )
    };
    let server = Server::of(&format!("{DIVIDER}{}", rest("upper")));
    let renamed = server.edit(json!({ "kind": "rename", "part": "upper", "name": "top" }));
    assert_eq!(renamed, DIVIDER.replace("upper", "top") + &rest("top"));
    for name in ["lower", "two words", "x; y: num", "nil"] {
        assert!(
            server.try_edit(json!({ "kind": "rename", "part": "top", "name": name }))["problems"].is_array(),
            "{name}"
        );
    }
    let refusal = server.try_edit(json!({ "kind": "remove", "parts": ["top"], "cuts": [] }));
    assert!(refusal["problems"][0]["notes"][0].as_str().unwrap().contains("top"), "{refusal}");
}

#[test]
fn components_of_one_dimension_can_be_wired_and_others_cannot() {
    let server = Server::of(
        "use mechanics;\nclass C {\n  var s: Spring stiffness := 50, stretch := 0.2;\n      b: Body mass := 4;\n}\n",
    );
    assert!(server.try_edit(json!({ "kind": "join", "ends": ["=s.force", "=b.speed"] }))["problems"].is_array());
    assert!(server.join("=s.force", "=b.force").contains("  rel s.force = b.force;\n"));
    assert_eq!(result(&server.scheme("C"), "b.acceleration"), 2.5);
    assert!(!server.remove(&[], &[&["=b.force"]]).contains("rel"));
}

#[test]
fn a_scheme_with_exposed_ports_is_a_part_of_another() {
    let pair = "class Pair { var a: Resistor r := 1; b: Resistor r := 3; rel connect a.minus, b.plus; }";
    let server = Server::of(&format!("use circuits; {}", pair.replace("Pair", "C")));
    server.edit(json!({ "kind": "expose", "end": "a.plus" }));
    let text = server.edit(json!({ "kind": "expose", "end": "b.minus" })).replace("class C", "class Pair");
    let server = Server::of(&format!("{text}\nclass C {{ var v: Source emf := 8, low := 0; }}"));
    server.add(None, "Pair");
    server.join("v.plus", "pair1.plus");
    server.join("v.minus", "pair1.minus");
    assert_eq!(result(&server.scheme("C"), "pair1.b.u"), 6.0);
}

#[test]
fn a_class_that_two_libraries_have_is_named_with_its_library() {
    let server = Server::of("use fluids;\nclass C {\n  var old: Pump;\n}\n");
    assert!(server.add(Some("cycles"), "Pump").contains("var old: fluids.Pump;\n      pump1: cycles.Pump;"));
}

#[test]
fn a_conflict_is_marked_at_its_values() {
    let scheme = Server::of(&DIVIDER.replace("r := 300", "r := 300, i := 1")).scheme("C");
    assert!(texts(&scheme, "wrong").contains(&"i = 1 A".to_owned()), "{:?}", texts(&scheme, "wrong"));
    let droppable = scheme["outcome"]["droppable"].as_array().unwrap();
    assert_eq!(droppable.iter().find(|given| given["name"] == "lower.i").unwrap()["instead"], "0.03\u{a0}A");
}

/// The points of the grid that each net passes, each with whether it does so across.
fn stretches(scheme: &Json) -> Vec<(String, [i32; 2], bool)> {
    let (picture, mut found) = (roxmltree::Document::parse(scheme["picture"].as_str().unwrap()).unwrap(), Vec::new());
    for wire in picture.descendants().filter(|node| node.attribute("class") == Some("wire")) {
        let numbers = wire.last_element_child().unwrap().attribute("d").unwrap().split(['M', 'L', ' ']);
        let numbers: Vec<i32> = numbers.filter_map(|number| number.parse().ok()).collect();
        for ends in numbers.windows(4).step_by(2) {
            assert!(ends[0] == ends[2] || ends[1] == ends[3]);
            let along = |axis: usize| (ends[axis].min(ends[axis + 2])..=ends[axis].max(ends[axis + 2])).step_by(20);
            let net = wire.parent().unwrap().attribute("data-net").unwrap();
            found.extend(along(0).flat_map(|x| along(1).map(move |y| (net.to_owned(), [x, y], ends[1] == ends[3]))));
        }
    }
    found
}

#[test]
fn the_shipped_schemes_are_solved_and_can_be_laid_out_without_wires_that_run_together() {
    // By Kirchhoff's laws in fractions; by the torque through both ratios; by Colebrook in SciPy; by CoolProp.
    for (file, class, name, expected) in [
        ("bridge", "Bridge", "meter.i", -4.0 / 4775.0),
        ("gearbox", "Conveyor", "motor.torque", 120.0 / (4.5 * 3.5 * 0.97 * 0.97)),
        ("network", "Network", "pump.flow", 0.0423349586),
        ("heat-pump", "HeatPump", "compressor.power", 1852.51877),
    ] {
        let text = std::fs::read_to_string(root().join(format!("examples/schemes/{file}.nut"))).unwrap();
        let bare: String = text.split_inclusive('\n').filter(|line| !line.contains("% scheme:")).collect();
        for scheme in [&text, &bare].map(|text| Server::of(text).scheme(class)) {
            assert!((result(&scheme, name) / expected - 1.0).abs() < 1e-6, "{name} is {}", result(&scheme, name));
            assert!(texts(&scheme, "pin open").is_empty() && texts(&scheme, "missing").is_empty(), "{file}");
            let all = stretches(&scheme);
            assert!(all.iter().all(|a| all.iter().all(|b| a.0 == b.0 || (a.1, a.2) != (b.1, b.2))), "{file}");
        }
    }
}

#[test]
fn the_parts_of_the_libraries_of_networks_have_symbols() {
    let icons = Server::start(Folder::new(), "--no-open").call("icons", json!({}))["icons"].clone();
    for (library, classes) in [
        ("circuits", "Resistor Source CurrentSource Ground Diode Impedance AcInductor AcCapacitor AcSource"),
        ("fluids", "Pipe Pump Reservoir Demand"),
        ("cycles", "Pump Compressor Turbine Valve Heater Cooler Exchanger Mixer Splitter Separator"),
        ("mechanics", "Motor Brake Gear GearPair Gearbox"),
    ] {
        for class in classes.split(' ') {
            assert!(
                icons[library][class].as_str().is_some_and(|svg| roxmltree::Document::parse(svg).is_ok()),
                "{class}"
            );
        }
    }
}

#[test]
fn a_text_on_a_part_stays_text() {
    let scheme = Server::of("class N { var t: text; } class C { var n: N t := '<b>&\"'; }").scheme("C");
    assert_eq!(texts(&scheme, "given"), ["t = '<b>&\"'"]);
}
