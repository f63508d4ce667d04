//! `nut solve`, and the REPL as a calculator.

use crate::support::{Folder, nut_in};

#[test]
fn laws_need_no_class_and_may_start_with_a_minus() {
    Folder::new().nut("solve '-x + y = 1' 'x ^ 2 + y = 7' 'x < 0' --json").has("x", -3.0).has("y", -2.0);
    Folder::new().nut("solve 'x + y = 4' 'p = x * y' --maximize p --find p").prints("p = 4");
    Folder::new().nut("solve 'z * (1 + 1j) = 2'").prints("z.re = 1\nz.im = -1");
    Folder::new().nut("solve 'x + y = 4' --json").exits(1).is("underdetermined");
}

#[test]
fn a_file_has_a_law_on_each_line_and_its_errors_have_their_lines() {
    let laws = "% a fall\nfun half(x) = x / 2\n\nh = half(g) * t ^ 2 % from rest\ng = 10 [m/s^2]; t > 0\n";
    let folder = Folder::new().with("fall.txt", laws).with("bad.txt", "x = 1\ny = (2\n");
    folder.nut("solve -f fall.txt 'h = 20 [m]' --find t").prints("t = 2 s");
    folder.nut("solve -f bad.txt").exits(2).says("bad.txt:2:");
    folder.nut("solve -f none.txt").exits(2).says("cannot read `none.txt`");
    folder.nut("solve ';'").exits(2).says("there is no law");
    nut_in(folder.path(), "solve -f -", "2 * x = 6\n").prints("x = 3");
}

#[test]
fn the_repl_converts_and_remembers_its_last_value() {
    let enter = |entries| nut_in(Folder::new().path(), "", entries);
    enter("5 [V] / 2 [mA]\nans * 2 -> ohm\n-> Mohm\n2 [N] * 3 [m]\n100 [degC] -> degF\n")
        .prints("2.5 kohm\n5000 ohm\n0.005 Mohm\n6 N*m\n212 degF");
    enter("ans := 7\n1 + 1\nans\nhelp := 3\nhelp\nif true -> print(1) fi\n").prints("2\n7\n3\n1");
    enter("3 [m] -> s\n").exits(1).says("cannot show 3 m in s");
    enter("help\nhelp functions\nuse geometry\nhelp Circle\n")
        .exits(0)
        .says(":describe")
        .says("bessel_j")
        .says("radius");
}

#[test]
fn a_name_with_an_index_is_an_array() {
    Folder::new().nut("solve 'h[2] = h[1] + w' 'h[1] = 5' 'w = 2' --find h").prints("h = [5, 7]");
    Folder::new().nut("solve 't[1, 2] = 2 * t[2, 1]' 't[2, 1] = 4' --find t[1,2]").prints("t[1,2] = 8");
}
