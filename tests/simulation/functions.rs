//! Lists, maps and texts.

use crate::support::run;

#[test]
fn a_map_takes_any_simple_key_and_keeps_their_order() {
    run("m := map('b', 1); m[2] := 'x'; m[[1, 2]] := true; m['b'] := m['b'] + 1; print(m, length(m), keys(m), has(m, 2), m['no'], get(m, 'no', 0))")
        .prints("map('b', 2, 2, 'x', [1, 2], true) 3 ['b', 2, [1, 2]] true nil 0");
}

#[test]
fn maps_are_copied_and_compared_like_other_values() {
    run("a := map(1, [1], 2, 2); b := a; b[1][1] := 5; print(a[1], a == map(2, 2, 1, [1]), a == b, a == [[1], 2], remove(b, 1), b)").prints("[1] true false false [5] map(2, 2)");
}

#[test]
fn push_makes_the_array_that_is_missing_and_spares_a_callers() {
    run("push(a, 1); m := map(); push(m['k'], 2); f := new prog v -> n { push(v, 9); n := length(v) }; print(f(a), a, m, pop(a), a)").says("2 [] map('k', [2]) 1 []");
    run("f := new prog v -> n { push(v, 9); n := length(v) }; a := [1]; print(f(a)); print(a)").prints("2\n[1]");
}

#[test]
fn sort_is_stable_and_takes_a_key() {
    run("print(sort([3, 1, 2]), sort([[2, 'a'], [1, 'z'], [1, 'b']]), sort(['bb', 'c', 'aa'], new prog t -> n { n := -length(t) }), sort([1 [km], 5 [m]]))")
        .prints("[1, 2, 3] [[1, 'b'], [1, 'z'], [2, 'a']] ['bb', 'aa', 'c'] [5 m, 1 km]");
    run("print(sort([1, 'a']))").exits(1).says("cannot put 1 and 'a' in order");
}

#[test]
fn lists_can_be_cut_joined_and_mapped() {
    run("v := range(1, 5); print(slice(v, 2, 3), slice(v, 9), reverse(concat([0], slice(v, 5))), find(v, 4), each(v, new prog x -> y { y := x * x }), filter(v, new prog x -> y { y := x > 3 }))")
        .prints("[2, 3] [] [5, 0] 4 [1, 4, 9, 16, 25] [4, 5]");
}

#[test]
fn texts_can_be_split_joined_and_formatted() {
    run("print(split(' a  B '), split('a,,b', ','), join([1, 'x'], '-'), upper('é'), format(2 / 3 * 1 [m], 2), format(-0.001, 1), number(' 1e3'), number('x'))")
        .prints("['a', 'B'] ['a', '', 'b'] 1-x É 0.67 m 0.0 1000 nil");
}
