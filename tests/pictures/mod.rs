//! Drawing, plotting, and the files that they give.

mod plots;

use crate::support::{Folder, root};

/// Runs a program that uses `graphics`, and gives the picture that it ends with.
fn drawn(program: &str) -> String {
    let folder = Folder::new().with("m.nut", format!("use graphics; {program}; save_pict('out')"));
    assert_eq!(folder.nut("run m.nut").exits(0).err, "");
    read(&folder, "out.svg")
}

fn read(folder: &Folder, name: &str) -> String {
    std::fs::read_to_string(folder.path().join(name)).unwrap()
}

fn run(program: &str) -> crate::support::Outcome {
    crate::support::run(&format!("use graphics; {program}"))
}

/// The words of each text element.
fn texts(svg: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    document
        .descendants()
        .filter(|node| node.has_tag_name("tspan"))
        .map(|node| node.text().unwrap_or_default().to_owned())
        .collect()
}

#[test]
fn elements_tell_their_type_geometry_name_and_order() {
    run("f := new Frame; l := new Line [1, 2], [3, 4]; r := new Rect 5, 6, 7, 8; s := 'hi';
         a := gr_line(f, l, 0); b := gr_rect(f, r, 1); c := gr_oval(f, r, 0); d := gr_text(f, l.p1, s, 1);
         e := gr_poly(f, [[0, 0], [1, 5]], 0); put_name('box', b);
         print(get_type(a), get_type(b), get_type(c), get_type(d), get_type(e));
         print(get_line(a).p2.y, get_rect(b).dx, get_oval(c).y, get_text(d), get_poly(e)[2].y);
         print(get_name(b), get_name(a), get_status(a), get_status(b), get_status(d), get_ID(3) == c);
         g := gr_group([a, c]); print(get_type(g), get_group(g, 2) == c, get_ID(1) == b, get_ID(4) == g);
         del_elem(b); print(get_ID(1) == d)")
    .prints("line rect oval text poly\n4 7 6 hi 5\nbox nil 0 1 0 true\ngroup true true true\ntrue");
}

#[test]
fn a_wrong_ident_is_warned_of_and_gives_nothing() {
    run("a := gr_rect(nil, [0, 0, 1, 1]); print(get_line(a), get_type(9), get_ID(2), gr_group([a, 7]), get_group(a, 1));
         del_pict(); print(get_status(a), add_pict('none'), link_name('x', a))")
    .prints("nil nil 0 0 0\n0 0 0")
    .says("there is no element 9")
    .says("cannot read `none.svg`");
    run("gr_line(nil, [1, 2])").exits(1).says("not a Line");
    run("gr_rect('reddish', [0, 0, 1, 1])").exits(1).says("is not a colour");
    run("save_pict('m.nut')").exits(1).says("not the name of a picture");
    run("gr_rect(new Frame color := 1, fillPatt := 1, [0, 0, 1, 1])").exits(2).says("put it in brackets");
}

#[test]
fn a_linked_element_follows_its_name_and_another_does_not() {
    run("r := new Rect 0, 0, 1, 1; n := 1; rs := [r, r]; k := 2;
         linked := gr_rect(nil, r, 1); fixed := gr_rect(nil, r, 0); second := gr_rect(nil, rs[k], 1);
         label := gr_text(nil, [0, 0], n, 0); w := 3; wide is new Rect 0, 0, 2 * w, 1; defined := gr_oval(nil, wide, 1);
         r.dx := 5; n := 42; k := 1; rs[2].dy := 9; w := 10;
         print(get_rect(linked).dx, get_rect(fixed).dx, get_rect(second).dy, get_text(label), get_oval(defined).dx)")
    .prints("5 1 9 42 20");
}

#[test]
fn the_depiction_of_an_actor_moves_and_ends_with_it() {
    let walkers = "class W { var body: Rect; life: num;
                     on start { gr_oval(nil, body, 1); body := [0, 0, 2, 2]; wait 1; body.x := life; wait life; terminate } }
                   a := spawn W life := 1; b := spawn W life := 7; simulate(5)";
    let svg = drawn(walkers);
    assert_eq!(svg.matches("<ellipse").count(), 1);
    assert!(svg.contains("cx=\"8\""), "{svg}");
}

#[test]
fn transforms_compose_through_groups_and_a_frame_moves_what_it_frames() {
    let svg = drawn(
        "a := gr_line((new Frame factorX := 2, orgY := 5), [[1, 0], [3, 0]]);
                     put_frame((new Frame angle := pi / 2, orgX := 100), gr_group([a]))",
    );
    assert!(svg.contains("points=\"95,2 95,6\""), "{svg}");
    run("a := gr_rect('red', [10, 20, 30, 40]); f := get_frame(a); print(f.x, f.dy, f.color);
         f.x := 0; f.dy := 80; put_frame(f, a); f := get_frame(a); print(f.x, f.y, f.dx, f.dy)")
    .prints("10 40 4\n0 20 30 80");
}

const DRAWING: &str = "a := gr_rect((new Frame color := '#123456', fill := 'red', angle := 0.1, react := 1), [0.1, 2, 30, 40]);
    b := gr_text((new Frame fontSize := 2), [5, 5], '<b>&\"x\"\n  two'); put_name('a \"box\"', a);
    g := gr_group([a, b]); gr_poly('blue', [[0, 0], [1 / 3, 9]]); gr_oval(nil, [1, 2, 3, 4]); gr_line(nil, [[0, 0], [9, 9]])";

#[test]
fn a_saved_picture_is_read_back_whole() {
    let svg = drawn(DRAWING);
    assert_eq!(texts(&svg), ["<b>&\"x\"", "  two"]);
    let folder = Folder::new().with("one.svg", &svg).with("m.nut", "add_pict('one'); save_pict('two.svg')");
    folder.nut("run m.nut").exits(0);
    assert_eq!(read(&folder, "two.svg"), svg);
}

#[test]
fn a_picture_of_format_1_opens_and_its_names_can_be_linked() {
    let program = "use graphics; ids := link_pict('old', [100, 200]); print(length(ids), get_frame(ids[1]).color);
                   r := new Rect 0, 0, 7, 8; id := link_name('a \"box\"', r); r.dx := 9; print(get_rect(id).dx, get_frame(id).color);
                   room := add_pict('old', [-5, 6]); print(room.x, room.y); print(link_name('a \"box\"', 'text'))";
    let old = std::fs::read(root().join("tests/pictures/format-1.svg")).unwrap();
    Folder::new()
        .with("old.svg", old)
        .with("m.nut", program)
        .nut("run m.nut")
        .prints("4 0\n9 #123456\n-5 6\n0")
        .says("cannot follow a text");
}

#[test]
fn a_file_that_is_not_ours_or_is_damaged_is_refused_with_its_cause() {
    let deep = format!("<svg data-nut='1'>{}", "<g data-kind='group' x='/>'>".repeat(100_000));
    let files = [
        ("<svg/>", "did not write it"),
        ("<svg data-nut='2'/>", "format 2"),
        ("<svg data-nut='1'>\n<rect data-kind='rect' data-at='1 2 nan 4'/></svg>", "line 2 is damaged"),
        ("<svg", "not XML"),
        (&deep, "nested more than 64"),
    ];
    for (text, cause) in files {
        Folder::new()
            .with("p.svg", text)
            .with("m.nut", "print(add_pict('p'))")
            .nut("run m.nut")
            .prints("0")
            .says(cause);
    }
}

#[test]
fn a_film_has_a_frame_for_each_time_and_thins_a_long_run() {
    let frames = |steps: u32| {
        let program = format!(
            "class Clock {{ var n: num; on start {{ n := 0; gr_text(nil, [0, 0], n, 0); gr_panel('</template>', '<script>');
               for k to {steps} do wait 1; n := k od }} }} c := spawn Clock"
        );
        let folder = Folder::new().with("m.nut", program);
        folder.nut("run m.nut --frames f.html").exits(0);
        let html = read(&folder, "f.html");
        assert!(html.contains(&format!("data-time=\"{steps}\"")) && html.matches("<script").count() == 1);
        html.matches("</template>").count()
    };
    assert_eq!(frames(5), 6);
    assert!((200..=401).contains(&frames(5000)));
    crate::support::nut("print(1)", "run m.nut --frames f.html").exits(2).says("draws nothing");
}

#[test]
fn a_sequence_diagram_has_the_actors_and_their_messages_in_order() {
    let program =
        "class Echo { on Ping(other, n) when n > 0 { send other.Ping(self, n - 1) after 2 } on Ping(other, 0) { } }
                   a := spawn Echo; b := spawn Echo; send a.Ping(b, 1)";
    let folder = Folder::new().with("m.nut", program);
    folder.nut("run m.nut --sequence s.svg").prints("");
    assert_eq!(
        texts(&read(&folder, "s.svg")),
        ["main", "Echo#1", "Echo#2", "0", "Ping(Echo#2, 1)", "2", "Ping(Echo#1, 0)"]
    );
}
