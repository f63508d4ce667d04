//! What classes are made of, and how their relations are classified.

use crate::support::{assert_refused, class, join, laws, load};
use classes::Type;

const POINT: &str = "class Point { var x, y: num; }";

fn members(text: &str) -> String {
    join(class(text).members.iter().map(|member| member.name.to_string()))
}

/// The laws of a class with components of many kinds.
fn read(relations: &str) -> Vec<String> {
    laws(&with_components(relations))
}

fn with_components(relations: &str) -> String {
    format!(
        "{POINT} class Meter {{ var value: num; vir note: text; }}
         class A {{ var a, b, c: num; n: integer; u: any; on: bool; s, t: text; p, q: Point; m: Meter;
                        v: array of num; f: prog; rel {relations} }}"
    )
}

#[test]
fn proper_components_come_first_and_inherited_ones_first_among_them() {
    let text =
        "class B { vir v: num; var b: num; } class A { alias k = a; vir w: num; rel z = a; var a: num; super B; }";
    assert_eq!(members(text), "b z a v k w");
}

#[test]
fn a_diamond_is_inherited_once() {
    let class = class(
        "class Top { var x: num; u: any; rel x > 0; u = 2 * x; on M() { } }
         class L { super Top; var u: num; } class R { super Top; on M(a) { } } class D { super L, R; }",
    );
    assert_eq!((class.members.len(), class.laws.len(), class.ancestors.len()), (2, 2, 3));
    assert_eq!(class.members[1].class, Type::Num);
    assert_eq!(class.handlers.iter().map(|handler| handler.parameters.len()).collect::<Vec<_>>(), [1, 0]);
}

#[test]
fn only_an_any_can_be_declared_again() {
    assert_refused("class B { var x: num; } class A { super B; var x: num; }", "already inherits");
    assert_refused("class A { var x: any; vir x: num; }", "declared twice");
    assert_refused("class B { var x: num; } class C { var x: text; } class A { super B; C; }", "two different");
    assert_eq!(members("class B { var x: num; } class C { var x: num; } class A { super B; C; }"), "x");
}

#[test]
fn a_relation_cannot_be_overridden() {
    assert_refused("class B { var x: num; rel r: x > 0; } class A { super B; rel r: x > 1; }", "two relations");
}

#[test]
fn a_law_on_an_any_is_read_anew_when_it_becomes_concrete() {
    let base = "class B { var a, b, c: any; rel a = b + c; }";
    assert_eq!(laws(base), ["a = (b + c)"]);
    assert_eq!(laws(&format!("{base} class A {{ super B; var a, b, c: text; }}")), ["b c -> a"]);
    assert_refused(
        &format!("{POINT} class B {{ var at: any; rel at.z > 0; }} class A {{ super B; var at: Point; }}"),
        "no component `z`",
    );
}

#[test]
fn an_undeclared_name_in_any_declarative_part_is_an_any_with_a_warning() {
    let text = format!(
        "{POINT} class A {{ var p: Point a; rel b > 0; [c -> d] -> e {{ local := 1 }}; e = Point.f(pi);
         alias k = f.x; init g := h; guess i := 1; }}"
    );
    assert_eq!(members(&text), "p a b c d e f g h i k");
    assert_eq!(load(&text).1.warnings.len(), 9);
}

#[test]
fn pi_and_integer_give_way_to_declarations() {
    assert_eq!(laws("class A { var x: num; rel x = pi; }"), ["x = PI"]);
    assert_eq!(laws("class A { var x, pi: num; rel x = pi; }"), ["same x pi"]);
    assert_eq!(class("class A { var n: integer; }").members[0].class, Type::Integer);
    assert!(matches!(class("class integer { } class A { var n: integer; }").members[0].class, Type::Class(_)));
}

#[test]
fn two_compatible_names_are_an_equivalence() {
    assert_eq!(read("a = n; p = q; u = p; s = t"), ["same a n", "same p q", "same u p", "same s t"]);
    for relation in ["a = s", "a = on", "p = m"] {
        assert_refused(&with_components(relation), "cannot be equal");
    }
    assert_refused(&with_components("p = v"), "this is a single value, and the other side has several");
}

#[test]
fn an_object_with_one_number_stands_for_it() {
    assert_eq!(read("a = m; 2 * m > b"), ["a = m.value", "(2 * m.value) > b"]);
}

#[test]
fn a_formula_in_pieces_is_an_equation() {
    assert_eq!(read("a = if on & b < 0 -> 1 || true -> mod(c, 2) fi"), ["a = If((on & (b < 0)) 1 Mod(c 2))"]);
    assert_eq!(read("a = if 0 < b < 1 -> c fi"), ["a = If(((0 < b) & (b < 1)) c ?)"]);
}

#[test]
fn what_is_no_formula_runs_one_way_from_all_that_it_reads() {
    assert_eq!(
        read("a = v[n] + length(s); rech(p.x) + t = s; on = a > b; a = f(q); p = new Point a, b; u = p.compute(x)"),
        ["v n s -> a", "p.x t -> s", "a b -> on", "f q -> a", "a b -> p", "p -> u"]
    );
    assert_eq!(read("a = if s == 'x' -> 1 || true -> b fi; a = sum(v)"), ["s b -> a", "v -> a"]);
}

#[test]
fn a_one_way_equation_needs_a_fitting_name_on_one_side() {
    assert_refused(&with_components("2 * a = length(s)"), "cannot stand in a formula");
    assert_refused(&with_components("a = 2 * p"), "not a number");
    assert_refused(&with_components("a = self.b"), "only the components");
    assert_refused(&with_components("s = a + 1"), "cannot equal a number");
}

#[test]
fn conditions_split_into_constraints() {
    assert_eq!(read("0 < a <= 5 & b /= c"), ["0 < a", "a <= 5", "b /= c"]);
    assert_eq!(read("a < 0 | ~on"), ["((a < 0) | (~on)) /= 0"]);
    assert_refused(&with_components("a + b"), "not a condition");
}

#[test]
fn aggregates_expand_over_all_groups_and_arguments() {
    assert_eq!(
        read(
            "a = sum(all.x); a = mean(b, all.y); a = count(all.x) * product(b, c); a = min(b, c, 1); a = max(g); alias g = (b, c)"
        ),
        [
            "a = (p.x + q.x)",
            "a = (((b + p.y) + q.y) / 3)",
            "a = (2 * (b * c))",
            "a = Min(Min(b c) 1)",
            "a = Max(g.#1 g.#2)"
        ]
    );
}

#[test]
fn all_takes_in_the_row_and_what_a_subclass_adds_but_no_alias() {
    let base = format!(
        "{POINT} class B {{ var t: num; p: Point; 1..: Point; alias k = p; first = #1.x; rel t = sum(all.x); }}"
    );
    assert_eq!(laws(&base), ["t = (p.x + #1.x)"]);
    assert_eq!(
        laws(&format!("{base} class A {{ super B; vir q: Point; init #2.y := 0; }}")),
        ["t = (((p.x + q.x) + #1.x) + #2.x)"]
    );
}

#[test]
fn an_all_that_nothing_could_fill_is_warned_of() {
    assert_eq!(load(&format!("{POINT} class A {{ var t: num; rel t = sum(all.z); }}")).1.warnings.len(), 1);
    assert!(load(&format!("{POINT} class A {{ var t: num; rel t = sum(all.x); }}")).1.warnings.is_empty());
}

#[test]
fn a_row_is_as_long_as_its_bound_or_its_highest_index() {
    assert_eq!(class("class A { var 1..: num; x: num; rel -> x { x := #7 }; #2 = 1; }").row, Some((Type::Num, 7)));
    assert_eq!(class("class B { var 1..: num; } class A { super B; var 1..9: num; }").row, Some((Type::Num, 9)));
    assert_eq!(
        class("class B { var 1..9: num; } class A { var 1..: num; b: B #9 := 1; rel b.#8 = #2; }").row_length(),
        2
    );
    assert_refused("class A { var 1..3: num; rel #4 = 1; }", "has 3 elements");
    assert_refused("class A { var 1..3: num; 1..3: num; }", "only one row");
}

#[test]
fn an_alias_has_the_class_of_what_it_names_in_any_order() {
    let class = class(&format!("{POINT} class A {{ alias c = b.x; b = g.#2; g = (n, p); var n: integer; p: Point; }}"));
    assert_eq!(class.members[class.member("c").unwrap()].class, Type::Num);
    assert_refused("class A { alias a = b; b = (a); }", "by itself");
}

#[test]
fn specifications_are_checked() {
    assert_refused(&with_components("[a -> b] -> c {spec}"), "cannot have subtasks");
    assert_refused(&with_components("-- a, b {spec}"), "cannot have weak");
    assert_refused(&with_components("a, a -> b { }"), "listed twice");
    assert_refused(&with_components("[Point |- x -> z] -> b { }"), "no component `z`");
    assert_eq!(read("a -> a { }"), ["a -> a"]);
}
