//! No text makes loading or flattening panic, and what is flattened is well formed.

use crate::support::render;
use classes::{Catalog, Context, Files, LawKind, Limits, Model, NodeId, Shape, SlotId, Unfolding};
use quickcheck::{Arbitrary, Gen, QuickCheck};

/// Valid programs, with a blank between any two tokens.
const PROGRAMS: [&str; 3] = [
    "class P { var x , y : num ; u : any ; rel r : x = 2 * y ; 0 < x < 5 ; guess x := 1 ; init y := 2 ; }
     class Q { super P ; var p : P x = y , 3 ; q : Q ; 1 .. 3 : P ; alias g = ( all . x , y ) ; k = q . p ;
     rel #next . x = #curr . y ; u = p ; y = sum ( g ) + k . x ; }",
    "class P { var x , y : num ; u : text ; rel [ x -> y ] [ P |- y -> x ] x -- y -> u { subtask 1 ( x , k ) } ;
     g : x -> y { spec } u = rech ( x ) ; y = if x > 0 -> 1 || true -> x ^ 2 fi ; on M ( 1 , k ) when k { wait 1 } }",
    "p := new P x := 1 , 'é' ; k : for x := 1 to 3 do if x == 2 -> exit k fi od ; send p . M ( , [ 1 ] ) after 2 [s] ;
     q <- new array 2 of num ; g is new prog x -> y { y := - x } watch g { keep p . x }",
];

fn below(random: &mut Gen, bound: usize) -> usize {
    usize::arbitrary(random) % bound
}

fn pick<'t>(random: &mut Gen, choices: &[&'t str]) -> &'t str {
    random.choose(choices).unwrap()
}

/// A valid program with a few tokens dropped, added or replaced.
#[derive(Clone, Debug)]
struct Mutant(String);

impl Arbitrary for Mutant {
    fn arbitrary(random: &mut Gen) -> Self {
        let vocabulary: Vec<_> =
            PROGRAMS.iter().flat_map(|program| program.split_whitespace()).chain(["'", "%", "#"]).collect();
        let mut tokens: Vec<_> = pick(random, &PROGRAMS).split_whitespace().collect();
        for _ in 0..=below(random, 3) {
            let at = below(random, tokens.len());
            match below(random, 3) {
                0 => drop(tokens.remove(at)),
                1 => tokens.insert(at, pick(random, &vocabulary)),
                _ => tokens[at] = pick(random, &vocabulary),
            }
        }
        Self(tokens.join(" "))
    }
}

/// Classes that parse, tied together at random by equivalences and aliases.
#[derive(Clone, Debug)]
struct Tangle(String);

impl Arbitrary for Tangle {
    fn arbitrary(random: &mut Gen) -> Self {
        const NAMES: [&str; 16] =
            ["x", "u", "w", "u.x", "u.u", "w.u.x", "p", "p.u", "p.p", "p.p.x", "p.g", "p.k", "g", "g.#1", "k", "#1"];
        let mut class = |name: &str| {
            let (held, element) = (pick(random, &["A", "B", "any"]), pick(random, &["A", "num", "any"]));
            let [a, b, c, d] = [(); 4].map(|()| pick(random, &NAMES));
            let (part, alias) = (pick(random, &NAMES[..10]), pick(random, &NAMES[..10]));
            let second = [format!("{c} = {d}"), format!("{c} > 0"), format!("{c} -> #curr {{ }}")];
            let second = random.choose(&second).unwrap();
            format!(
                "class {name} {{ var x: num; u, w: any; p: {held}; 1..2: {element};
                 alias g = ({part}, w); k = {alias}; rel {a} = {b}; {second}; init {d} := 1; }}"
            )
        };
        Self(class("A") + &class("B"))
    }
}

fn assert_well_formed(model: &Model) {
    for slot in (0..model.slot_count() as u32).map(SlotId) {
        assert!(matches!(model.shape(model.slot_node(slot)), Shape::Slot(found) if found == slot));
    }
    for node in (0..model.node_count() as u32).map(NodeId) {
        let found = model.find(NodeId::ROOT, &model.path(node)).expect("a node's path leads somewhere");
        if let Shape::Slot(slot) = model.shape(node) {
            assert!(matches!(model.shape(found), Shape::Slot(same) if same == slot));
        }
    }
    for relation in (0..model.relation_count()).map(|index| model.relation(index)) {
        let all_slots = relation.operands.iter().all(|&node| matches!(model.shape(node), Shape::Slot(_)));
        assert!(all_slots || matches!(relation.law.kind, LawKind::Procedure(..)));
    }
}

/// Loads and flattens all that it can, and tells whether the text loaded.
fn exercise(text: &str) -> bool {
    let mut catalog = Catalog::new(Files::default(), Limits::default());
    catalog.is_incomplete(text);
    let outcome = catalog.load_text("test.nut", text, Context::File);
    let Ok(loaded) = outcome.map_err(|errors| render(&catalog, &errors)) else { return false };
    render(&catalog, &loaded.warnings);
    for class in catalog.classes(loaded.scope, true) {
        catalog.documentation(catalog.class(class).span);
        match catalog.flatten(class, &Unfolding::new()) {
            Ok(model) => assert_well_formed(&model),
            Err(error) => drop(render(&catalog, &[error])),
        }
    }
    true
}

fn check<T: Arbitrary + std::fmt::Debug>(property: fn(T)) {
    QuickCheck::new().rng(Gen::from_size_and_seed(60, 7)).tests(1000).quickcheck(property);
}

#[test]
fn the_programs_that_are_mutated_are_valid() {
    assert!(PROGRAMS.into_iter().all(exercise));
}

#[test]
fn no_bytes_or_characters_cause_a_panic() {
    check(|(bytes, text): (Vec<u8>, String)| {
        exercise(&classes::decode(&bytes).text);
        exercise(&text);
    });
}

#[test]
fn no_mutated_program_causes_a_panic() {
    check(|Mutant(text)| {
        exercise(&text);
    });
}

#[test]
fn tangled_classes_flatten_to_a_sound_model_or_an_error() {
    check(|Tangle(text)| {
        exercise(&text);
    });
}
