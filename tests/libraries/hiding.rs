//! Hides the values of a consistent state in every way, and judges what comes back.
//!
//! The states of a class are a surface with the state's givens as its coordinates. A value is determined by
//! others just when its gradient along that surface lies in the span of theirs.

use super::states::{self, State};
use nut::{Model, Options, Status, Value};

/// Ways to hide values that are tried for one state.
const MOST_WAYS: u64 = 40;

struct Known {
    name: String,
    value: f64,
    gradient: Vec<f64>,
}

fn ask(
    model: &Model,
    class: &str,
    givens: &[(&str, f64)],
    hidden: &[&str],
    goal: Option<&str>,
) -> Result<Vec<(String, f64)>, nut::Error> {
    let query = model.query(class).given(givens.iter().map(|(name, _)| name)).without(hidden);
    let values: Vec<Value> = givens.iter().map(|(_, value)| (*value).into()).collect();
    let answer = goal.into_iter().fold(query, |query, goal| query.find([goal])).prepare()?.run(&values)?;
    Ok(answer.iter().map(|(name, value)| (name.to_owned(), value.as_number().unwrap())).collect())
}

/// Every value of the state once, the givens first.
fn surface(model: &Model, state: &State) -> Vec<Known> {
    let whole = |givens: &[(&str, f64)]| {
        let computed = ask(model, state.class, givens, &[], None)?;
        Ok::<_, nut::Error>(
            givens.iter().map(|(name, value)| ((*name).to_owned(), *value)).chain(computed).collect::<Vec<_>>(),
        )
    };
    let known = |(name, value)| Known { name, value, gradient: Vec::new() };
    let mut all: Vec<_> = whole(&state.givens).unwrap().into_iter().map(known).collect();
    for at in 0..state.givens.len() {
        let moved = [1e-5, -1e-5].map(|step| {
            let mut givens = state.givens.clone();
            givens[at].1 *= 1.0 + step;
            whole(&givens)
        });
        // A whole number does not move.
        let [Ok(above), Ok(below)] = moved else { return Vec::new() };
        for ((known, above), below) in all.iter_mut().zip(above).zip(below) {
            known.gradient.push((above.1 - below.1) / 2e-5 / known.value.abs().max(1e-300));
        }
    }
    let is_copy = |at: usize| {
        all[..at].iter().any(|earlier| earlier.value == all[at].value && earlier.gradient == all[at].gradient)
    };
    let copies: Vec<_> = (0..all.len()).map(is_copy).collect();
    all.into_iter().zip(copies).filter(|(_, is_copy)| !is_copy).map(|(known, _)| known).collect()
}

/// The length of what is left of `gradient` outside the span of `shown`.
fn outside(gradient: &[f64], shown: &[&Known]) -> f64 {
    let length = |vector: &[f64]| vector.iter().map(|x| x * x).sum::<f64>().sqrt();
    let reduce = |vector: &[f64], basis: &[Vec<f64>]| {
        basis.iter().fold(vector.to_vec(), |rest, axis| {
            let along: f64 = rest.iter().zip(axis).map(|(a, b)| a * b).sum();
            rest.iter().zip(axis).map(|(a, b)| a - along * b).collect()
        })
    };
    let mut basis = Vec::new();
    for known in shown {
        let rest = reduce(&known.gradient, &basis);
        basis.extend((length(&rest) > 1e-6).then(|| rest.iter().map(|x| x / length(&rest)).collect()));
    }
    length(&reduce(gradient, &basis))
}

fn faults(state: &State) -> Vec<String> {
    let model = Model::load(state.package, &Options::default()).unwrap();
    let (all, mut faults) = (surface(&model, state), Vec::new());
    let mut seed = 12_345u64;
    let mut below = |bound: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) as usize % bound
    };
    let ways = 1u64.checked_shl(all.len() as u32).unwrap_or(u64::MAX);
    for way in 0..ways.min(MOST_WAYS) {
        let is_shown = |at: &usize| {
            if ways <= MOST_WAYS { way >> at & 1 == 1 } else { below(2 * all.len()) <= 2 * state.givens.len() }
        };
        let shown: Vec<_> = (0..all.len()).filter(is_shown).map(|at| &all[at]).collect();
        let hidden: Vec<_> = all.iter().filter(|known| shown.iter().all(|own| own.name != known.name)).collect();
        let Some(goal) = hidden.get(below(hidden.len().max(1))) else { continue };
        let mut givens: Vec<_> = shown.iter().map(|known| (known.name.as_str(), known.value)).collect();
        let names: Vec<_> = hidden.iter().map(|known| known.name.as_str()).collect();
        let freedom = outside(&goal.gradient, &shown);
        let case = format!("{} {givens:?} for {} = {}", state.class, goal.name, goal.value);
        match ask(&model, state.class, &givens, &names, Some(&goal.name)) {
            Ok(_) if freedom > 1e-3 => faults.push(format!("{case}: answered, but it is free")),
            Ok(found) if (found[0].1 - goal.value).abs() <= 1e-6 * goal.value.abs() => {}
            // Another solution must satisfy every law together with what was shown.
            Ok(found) => {
                givens.push((&goal.name, found[0].1));
                let rest: Vec<_> = names.iter().copied().filter(|name| *name != goal.name).collect();
                let verdict = ask(&model, state.class, &givens, &rest, None)
                    .err()
                    .filter(|error| error.status() != Status::Underdetermined);
                faults.extend(verdict.map(|error| format!("{case}: gave {}, but {}", found[0].1, error.message())));
            }
            Err(error) if error.status() == Status::Underdetermined && freedom > 1e-7 => {}
            Err(error) => faults.push(format!("{case}: {:?} {}", error.status(), error.message())),
        }
    }
    faults
}

fn check(package: &str) {
    let faults: Vec<_> = states::all().iter().filter(|state| state.package == package).flat_map(faults).collect();
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}

#[test]
fn geometry_gives_back_what_is_hidden_or_says_that_it_cannot() {
    check("geometry");
}

#[test]
fn finance_gives_back_what_is_hidden_or_says_that_it_cannot() {
    check("finance");
}

#[test]
fn circuits_gives_back_what_is_hidden_or_says_that_it_cannot() {
    check("circuits");
}

#[test]
fn mechanics_gives_back_what_is_hidden_or_says_that_it_cannot() {
    check("mechanics");
}

#[test]
fn thermal_gives_back_what_is_hidden_or_says_that_it_cannot() {
    check("thermal");
}

#[test]
fn fluids_gives_back_what_is_hidden_or_says_that_it_cannot() {
    check("fluids");
}
