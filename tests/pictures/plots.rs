//! Plots from programs and from tables.

use super::{drawn, read, run, texts};
use crate::support::Folder;

/// The numbers in an attribute of each element that has this colour.
fn numbers(svg: &str, colour: &str, attribute: &str) -> Vec<Vec<f64>> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let coloured = document
        .descendants()
        .filter(|node| [node.attribute("fill"), node.attribute("stroke")].contains(&Some(colour)));
    coloured
        .filter_map(|node| {
            Some(node.attribute(attribute)?.split([' ', ',']).map(|number| number.parse().unwrap()).collect())
        })
        .collect()
}

const BLUE: &str = "#3b7dd8";

#[test]
fn a_line_has_its_points_in_proportion_and_axes_with_names_and_units() {
    let svg = drawn("time := [0 [s], 1 [s], 4 [s]]; speed := [0 [km/h], 10 [m/s], 18 [km/h]]; plot_line(time, speed)");
    let words = texts(&svg);
    assert!(["time [s]", "speed [km/h]", "35"].iter().all(|word| words.contains(&word.to_string())), "{words:?}");
    let [x0, y0, x1, y1, x2, y2] = numbers(&svg, BLUE, "points")[0][..] else { panic!("{svg}") };
    assert!(((x1 - x0) / (x2 - x0) - 0.25).abs() < 1e-3 && ((y2 - y0) / (y1 - y0) - 0.5).abs() < 1e-3);
}

#[test]
fn nil_is_a_gap_and_a_new_plot_replaces_the_last() {
    let svg = drawn("plot_scatter([1, 2], [1, 2]); plot_line([1, 2, 3, 4, 5], [1, 2, nil, 2, 1], 'a<b', 'y')");
    assert_eq!((numbers(&svg, BLUE, "points").len(), svg.contains("<ellipse")), (2, false));
    assert!(texts(&svg).contains(&"a<b".to_owned()));
}

#[test]
fn bars_bins_and_slices_are_as_large_as_their_values() {
    let heights = |program: &str| {
        let heights = numbers(&drawn(program), BLUE, "height").concat();
        heights.iter().map(|height| (100.0 * height / heights[0]).round()).collect::<Vec<_>>()
    };
    assert_eq!(heights("plot_bar(['a', 'b', 'c'], [4, -2, 1])"), [100.0, 50.0, 25.0]);
    assert_eq!(heights("plot_histogram([0, 0.1, 0.2, 0.9, 1.5, 2.1, 3], 3)"), [100.0, 25.0, 50.0]);
    assert_eq!(
        texts(&drawn("plot_pie(['a', 'b'], [3 [kg], 1000 [g]], 'mass')")),
        ["mass", "a: 3 kg (75%)", "b: 1 kg (25%)"]
    );
}

#[test]
fn empty_flat_and_extreme_data_give_a_well_formed_plot() {
    let data = [
        "[]",
        "[0]",
        "[5, 5]",
        "[1, 1 + 1e-15]",
        "[-1e308, 1.7e308]",
        "[5e-324, 1e-323]",
        "[1e-300, 1e300]",
        "[nil, nil]",
    ];
    for values in data {
        for call in
            ["plot_line(v, v)", "plot_scatter(v, v)", "plot_bar(v, v)", "plot_histogram(v)", "plot_histogram(v, 7)"]
        {
            let svg = drawn(&format!("v := {values}; {call}"));
            assert!(!texts(&svg).is_empty() && !svg.contains("NaN") && !svg.contains("inf"), "{call} of {values}");
        }
    }
}

#[test]
fn data_that_cannot_be_plotted_is_refused() {
    run("plot_line([1, 2], [1])").exits(1).says("1 values for 2 places");
    run("plot_line([1, 2], [1 [m], 1 [s]])").exits(1).says("cannot combine 1 m and 1 s");
    run("plot_line([1], ['a'])").exits(1).says("array of numbers");
    run("plot_pie(['a'], [-1])").exits(1).says("negative");
}

#[test]
fn a_table_plots_each_goal_with_a_line_for_each_value_of_another_sweep() {
    let folder = Folder::new().with("t.csv", "u,r\n1,2\n3,1\n2,2\n");
    folder.nut("table circuits Resistor --sweep r=1,2 --sweep u=0..5 --find i,p --plot p.svg").exits(0);
    let svg = read(&folder, "p.svg");
    let count = |word: &str| texts(&svg).iter().filter(|text| text.starts_with(word)).count();
    assert_eq!([count("u [V]"), count("i [A]"), count("p [W]"), count("r = 2")], [2, 1, 1, 2]);
    assert_eq!(numbers(&svg, BLUE, "points").iter().map(Vec::len).collect::<Vec<_>>(), [12, 12]);

    folder.nut("table circuits Resistor t.csv --plot p.svg --axes i,u").exits(0);
    assert_eq!(numbers(&read(&folder, "p.svg"), BLUE, "cx").len(), 3);
    folder.nut("table circuits Resistor t.csv --plot p.svg --axes u,q").exits(2).says("no column `q`");
}
